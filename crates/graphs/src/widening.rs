//! A graph that is widened by further points.

use std::collections::HashMap;
use std::sync::Arc;

use gsp_core::{Laplacian, ensure_memory};
use series::Loaded;
use series::stages::Notes;

use crate::further::extent::{Extent, in_plane, turns_towards};
use crate::further::{FurtherPoints, Grid};
use crate::graph::Names;
use crate::{Error, Graph, PointTree, Positions};

/// What a node takes in a graph: its name, its place twice, and its empty row of the Laplacian.
const BYTES_PER_NODE: f64 = 130.0;

impl FurtherPoints {
    /// The nodes of another graph, such as [`read_points`](crate::io::read_points) gives.
    ///
    /// # Errors
    /// If it has no coordinates.
    pub fn with_nodes_of(self, graph: &Graph) -> Result<Self, Error> {
        let names = match &graph.names {
            Names::Labels(labels) => Some(labels.clone()),
            Names::Numbered { .. } => None,
        };
        Ok(self.with_listed(names, graph.places()?.clone()))
    }
}

impl Graph {
    /// The points that were added by [`Graph::with_further_points`].
    pub fn further(&self) -> Option<&FurtherPoints> {
        self.further.as_deref()
    }

    /// The number of nodes that are not further points. They come first.
    pub fn stations(&self) -> usize {
        self.further().map_or(self.nodes(), |further| further.stations)
    }

    /// The stations' coordinates, which further points need.
    ///
    /// # Errors
    /// If there are none.
    pub fn places(&self) -> Result<&Positions, Error> {
        let problem = "further points need coordinates, and the graph has none: give a file of \
            points, or GraphML with coordinates";
        self.positions().ok_or_else(|| Error::Data(problem.to_owned()))
    }

    /// This graph and then the `points`, as nodes without edges.
    ///
    /// A listed point with the name and the place of a station is that station. If others have a
    /// name that is taken, it gets `at_` in front.
    ///
    /// # Errors
    /// If the graph has no coordinates or has further points already, or if the points' coordinates
    /// are of another kind or lie nowhere near the stations.
    pub fn with_further_points(&self, mut points: FurtherPoints) -> Result<Loaded<Self>, Error> {
        let (own, stations) = (self.places()?, self.nodes());
        if self.further.is_some() {
            return Err(Error::Data("the graph has further points: add them all at once".into()));
        }
        let (list, mut notes) = (points.list.take(), Notes::new());
        let most = stations
            + list.as_ref().map_or(0, |(_, places)| places.len())
            + points.grid().map_or(0, Grid::len);
        ensure_memory(&format!("a network of {most} points"), BYTES_PER_NODE * most as f64)?;
        let mut names = Vec::with_capacity(most);
        names.extend((0..stations).map(|node| self.name(node).into_owned()));
        let mut values = Vec::with_capacity(most * own.dimensions());
        values.extend((0..stations).flat_map(|node| own.as_given(node)));

        (points.stations, points.rows) = (stations, Vec::new());
        if let Some((given, places)) = list {
            check_listed(own, &places, &mut notes)?;
            let numbered = || (1..=places.len()).map(|number| format!("point{number}")).collect();
            let given: Vec<String> = given.unwrap_or_else(numbered);
            if given.len() != places.len() {
                return Err(Error::Count {
                    what: "names",
                    given: given.len(),
                    nodes: places.len(),
                });
            }
            let station_of: HashMap<&str, usize> = names.iter().map(|n| &**n).zip(0..).collect();
            let is_station = |row: usize| {
                station_of
                    .get(&*given[row])
                    .is_some_and(|&s| own.as_given(s) == places.as_given(row))
            };
            points.rows = (0..places.len()).filter(|&row| !is_station(row)).collect();
            if let known @ 1.. = places.len() - points.rows.len() {
                notes.skipped(format!("{known} of the listed points are stations already"));
            }
            names.extend(points.rows.iter().map(|&row| given[row].clone()));
            values.extend(points.rows.iter().flat_map(|&row| places.as_given(row)));
        }
        let named = names.len();
        if let Some(grid) = points.grid() {
            check_kind(own, (grid.is_degrees(), 2), "the grid's cells")?;
            for cell @ [row, column] in grid.cells() {
                let [x, y] = grid.centre(cell);
                let turns =
                    if grid.is_degrees() && x.abs() > 180.0 { turns_towards(x, 0.0) } else { 0.0 };
                values.extend([x + turns, y]);
                names.push(format!("r{}c{}", row + 1, column + 1));
            }
        }
        make_distinct(&mut names, stations, named).into_iter().for_each(|note| notes.changed(note));

        let name = |node: usize| format!("{:?}", names[node]);
        let positions = Positions::named(own.dimensions(), values, own.is_degrees(), name)?;
        let edges: Vec<_> = self.laplacian().edges().collect();
        let mut wide = Self::new(Laplacian::from_edges(names.len(), &edges)?)
            .with_labels(names)?
            .with_positions(positions)?;
        (wide.is_from_positions, wide.further) = (self.is_from_positions, Some(Arc::new(points)));
        Ok(Loaded::new(wide, notes, String::new()))
    }

    /// For each node from the `known`th on, the nearest of those before it.
    ///
    /// # Errors
    /// If the graph has no coordinates.
    ///
    /// # Panics
    /// Unless `known` is from 1 to the number of nodes.
    pub fn nearest_among_first(&self, known: usize) -> Result<Vec<usize>, Error> {
        let (dimensions, places) = self.places()?.in_space();
        let (first, rest) = places.split_at(known * dimensions);
        let tree = PointTree::new(dimensions, first);
        Ok(rest.chunks(dimensions).map(|place| tree.nearest(place, 1)[0].0).collect())
    }

    /// Each node's first two coordinates, for a map. Longitudes are counted so that the date line
    /// does not part the stations, or the grid if there is one.
    pub fn on_map(&self) -> Option<Vec<[f64; 2]>> {
        let positions = self.positions()?;
        let mut places: Vec<_> = (0..self.nodes()).map(|node| in_plane(positions, node)).collect();
        if positions.is_degrees() {
            let centre = match self.further().and_then(FurtherPoints::grid) {
                Some(grid) => grid.centre([0, grid.size()[0] / 2])[0],
                None => Extent::of(positions).centre()[0],
            };
            places.iter_mut().for_each(|[x, _]| *x += turns_towards(*x, centre));
        }
        Some(places)
    }
}

fn check_kind(stations: &Positions, other: (bool, usize), what: &str) -> Result<(), Error> {
    let own = (stations.is_degrees(), stations.dimensions());
    if own == other {
        return Ok(());
    }
    let [own, other] = [own, other].map(|(is_degrees, dimensions)| match is_degrees {
        true => "longitudes and latitudes".to_owned(),
        false => format!("{dimensions} plain coordinates"),
    });
    Err(Error::Data(format!(
        "the stations have {own}, and {what} {other}: give both the same, under the same headings"
    )))
}

/// Refuses points in other coordinates, and notes those that no station is near.
fn check_listed(own: &Positions, listed: &Positions, notes: &mut Notes) -> Result<(), Error> {
    check_kind(own, (listed.is_degrees(), listed.dimensions()), "the listed points")?;
    let extent = Extent::of(own);
    let turns = |x| if own.is_degrees() { turns_towards(x, extent.centre()[0]) } else { 0.0 };
    let places = (0..listed.len()).map(|row| in_plane(listed, row)).map(|[x, y]| [x + turns(x), y]);
    if !listed.is_empty() {
        extent.check_near(Extent::around(places.clone()), "the listed points")?;
    }
    let remote = places.filter(|&place| extent.remoteness(Extent::around([place])) > 1.0).count();
    if remote > 0 {
        notes.doubted(format!(
            "{remote} of the listed points lie far outside the stations ({extent}), which say \
             little about them. Check their coordinates"
        ));
    }
    Ok(())
}

/// Puts `at_` before each name past the `stations` until it is free. Those past the `named` ones are
/// cells, which differ from each other.
fn make_distinct(names: &mut [String], stations: usize, named: usize) -> Option<String> {
    let mut taken: std::collections::HashSet<String> = names[..stations].iter().cloned().collect();
    let mut changed = Vec::new();
    for (node, name) in names.iter_mut().enumerate().skip(stations) {
        if taken.contains(name) {
            changed.push(node);
        }
        while taken.contains(name) {
            name.insert_str(0, "at_");
        }
        if node < named {
            taken.insert(name.clone());
        }
    }
    let example = &names[*changed.first()?];
    Some(format!(
        "{} further points have the name of another place, and are renamed, as {example:?}",
        changed.len()
    ))
}
