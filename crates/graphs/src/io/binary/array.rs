//! A binary file's matrices: choosing one, and reading it as entries or as points.

use gsp_core::ensure_memory;
use series::files::bytes::{Scalar, Values};
use series::files::foreign;
use series::nodes::roster::Names;
use series::points::Points;
use series::stages::{Fault, Notes, quoted, some_of};
use series::words::headings::is_one_of;
use series::{Setting, refuse};

use crate::Positions;
use crate::io::content::Content;
use crate::io::distances::Weights;
use crate::io::entries::{Entries, Listing, check_size, check_square};
use crate::io::options::{GraphOptions, ReadAs};
use crate::limits::MAX_NODES;

/// What GSPBOX, PyGSP, the SuiteSparse collection and NetworkX call the nodes' coordinates.
pub(super) const COORDINATE_NAMES: [&str; 5] = ["coords", "coord", "coordinates", "xy", "pos"];

#[derive(Debug, Clone, Copy)]
pub(super) enum Storage<'a> {
    Dense {
        by_rows: bool,
    },
    /// CSR or CSC.
    Compressed {
        by_rows: bool,
        starts: Values<'a>,
        indices: Values<'a>,
    },
    Triplets {
        rows: Values<'a>,
        columns: Values<'a>,
    },
}

/// A real matrix. Its parts need not agree in length yet.
#[derive(Debug, Clone, Copy)]
pub(super) struct Matrix<'a> {
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) storage: Storage<'a>,
    pub(super) values: Values<'a>,
}

/// What a file holds.
pub(super) struct Variables<'a> {
    /// The real matrices. A struct's field is called `struct.field`, and a lone matrix nothing.
    pub(super) matrices: Vec<(String, Matrix<'a>)>,
    /// NumPy's vectors, each as one row.
    pub(super) vectors: Vec<(String, Matrix<'a>)>,
    /// NumPy's vectors of text.
    pub(super) texts: Vec<(String, Vec<String>)>,
    /// NumPy's arrays of more dimensions than two.
    pub(super) cubes: Vec<Cube>,
    /// The number of a matrix' first row.
    pub(super) first: usize,
}

impl<'a> Variables<'a> {
    pub(super) fn of(matrices: Vec<(String, Matrix<'a>)>, first: usize) -> Self {
        Self { matrices, vectors: Vec::new(), texts: Vec::new(), cubes: Vec::new(), first }
    }
}

/// An array of three dimensions or more, which is not read.
pub(super) struct Cube {
    /// Empty in an `.npy` file.
    pub(super) name: String,
    pub(super) shape: Vec<usize>,
}

impl Cube {
    /// Says how to make a matrix that keeps the axis whose length `is_nodes`.
    pub(super) fn refusal(&self, is_nodes: &dyn Fn(usize) -> bool) -> Fault {
        let Self { name, shape } = self;
        let mut axes: Vec<usize> = (0..shape.len()).collect();
        axes.sort_by_key(|&axis| std::cmp::Reverse((is_nodes(shape[axis]), shape[axis])));
        let behind_first =
            shape[1..].iter().try_fold(1usize, |all, &length| all.checked_mul(length));
        let index = (0..shape.len()).map(|axis| if axes[..2].contains(&axis) { ":" } else { "0" });
        let cut = match !is_nodes(shape[axes[0]]) && behind_first.is_some_and(is_nodes) {
            true => format!(".reshape({}, -1)", shape[0]),
            false => format!("[{}]", Vec::from_iter(index).join(", ")),
        };
        let member = if name.is_empty() { String::new() } else { format!("[{}]", quoted(name)) };
        Fault::new(format!(
            "the array has shape {shape:?}, and a matrix has two dimensions. Save the one that \
             you mean, such as numpy.save(\"matrix.npy\", numpy.load(file){member}{cut})"
        ))
    }
}

/// PyTorch Geometric's list of edges, if the file has one: two rows of integers, or their transpose
/// under such a name.
pub(super) fn edge_index(
    variables: &Variables,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Option<Entries>, Fault> {
    let is_wanted = options.read_as == Some(ReadAs::Edges);
    let is_list = |(name, matrix): &&(String, Matrix)| {
        let is_named = is_one_of(name, "edgeindex edges edgelist");
        let is_whole = !matches!(matrix.values.scalar, Scalar::Single | Scalar::Double);
        let is_alone =
            variables.matrices.len() == 1 && is_whole && matrix.rows == 2 && matrix.columns > 2;
        let has_other =
            || variables.matrices.iter().any(|(_, m)| m.rows == m.columns && m.rows > 2);
        matrix.is_dense()
            && (matrix.rows == 2 || matrix.columns == 2)
            && options.variable.as_ref().map_or_else(
                || is_wanted || is_alone || (is_named && !has_other()),
                |wanted| wanted == name && (is_wanted || matrix.rows != matrix.columns),
            )
    };
    let is_meant = !options.points && options.read_as != Some(ReadAs::Matrix);
    let Some((_, matrix)) = variables.matrices.iter().find(is_list).filter(|_| is_meant) else {
        return Ok(None);
    };
    let (ends, first) = (matrix.dense()?, variables.first);
    let edges = ends.len() / 2;
    let is_node =
        |end: &f64| end.fract() == 0.0 && (first as f64..(MAX_NODES + first) as f64).contains(end);
    if ends.is_empty() || !ends.iter().all(is_node) {
        refuse!(
            "a list of edges holds the numbers of nodes, from {first}, and this array has \
             others: correct it"
        );
    }
    let beside = |names: &str| {
        variables
            .vectors
            .iter()
            .chain(&variables.matrices)
            .find(|(name, _)| is_one_of(name, names))
            .map(|(_, matrix)| matrix)
    };
    let weights = beside("edgeweight edgeweights weight weights")
        .filter(|m| m.is_dense() && m.values.len() == edges && !options.ignores_weights());
    // A node without edges is known only from the arrays that have a row for each.
    let declared = beside("x pos").map_or(0, |matrix| matrix.rows);
    let nodes =
        declared.max(ends.iter().fold(0.0, |most: f64, &end| most.max(end)) as usize + 1 - first);
    check_size(nodes as u64, edges as u64)?;
    let end = |edge: usize, end: usize| {
        (ends[if matrix.rows == 2 { end * edges + edge } else { 2 * edge + end }] as usize - first)
            as u32
    };
    let list = (0..edges)
        .map(|edge| (end(edge, 0), end(edge, 1), weights.map_or(1.0, |w| w.values.get(edge))));
    notes.assumed(format!(
        "read the {} × {} array as the two ends of each edge",
        matrix.rows, matrix.columns
    ));
    let mut entries =
        Entries::new(nodes, Names::Numbered { first }, Listing::Edges, list.collect());
    entries.weights = if weights.is_some() { Weights::Named } else { Weights::Absent };
    let places = beside("pos").filter(|points| points.rows == nodes);
    entries.positions =
        places.and_then(|points| Positions::cartesian(points.columns, points.places().ok()?).ok());
    Ok(Some(entries))
}

impl Matrix<'_> {
    /// Calls `visit(row, column, value)` on each entry that is not zero.
    fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) -> Result<(), Fault> {
        let stored = self.values.len();
        let mut visit = |by_rows: bool, outer, inner, slot| match self.values.get(slot) {
            0.0 => {}
            value if by_rows => visit(outer, inner, value),
            value => visit(inner, outer, value),
        };
        let sizes =
            |by_rows| if by_rows { (self.rows, self.columns) } else { (self.columns, self.rows) };
        match self.storage {
            Storage::Dense { by_rows } => {
                if self.rows.checked_mul(self.columns) != Some(stored) {
                    return Err(Fault::damaged("a matrix' values do not fill its shape"));
                }
                let inner = sizes(by_rows).1;
                (0..stored).for_each(|slot| visit(by_rows, slot / inner, slot % inner, slot));
            }
            Storage::Compressed { by_rows, starts, indices } => {
                let (outers, inners) = sizes(by_rows);
                let mut start = starts.index(0, 1)?;
                for outer in 0..outers {
                    let end = starts.index(outer + 1, stored + 1)?;
                    if end < start {
                        return Err(Fault::damaged("a sparse matrix' pointers go backwards"));
                    }
                    for slot in start..end {
                        visit(by_rows, outer, indices.index(slot, inners)?, slot);
                    }
                    start = end;
                }
            }
            Storage::Triplets { rows, columns } => {
                if rows.len() != stored || columns.len() != stored {
                    return Err(Fault::damaged("a sparse matrix' parts differ in length"));
                }
                for slot in 0..stored {
                    let row = rows.index(slot, self.rows)?;
                    visit(true, row, columns.index(slot, self.columns)?, slot);
                }
            }
        }
        Ok(())
    }

    pub(super) fn is_dense(&self) -> bool {
        matches!(self.storage, Storage::Dense { .. })
    }

    /// Every value, row after row.
    pub(super) fn dense(&self) -> Result<Vec<f64>, Fault> {
        // The shape is checked before it sizes anything.
        let size = self.rows.checked_mul(self.columns).filter(|&size| size == self.values.len());
        let size = size.ok_or_else(|| Fault::damaged("a matrix' values do not fill its shape"))?;
        ensure_memory("reading the array", 8.0 * size as f64)?;
        let mut values = vec![0.0; size];
        self.for_each(|row, column, value| values[row * self.columns + column] = value)?;
        Ok(values)
    }

    fn could_be_points(&self) -> bool {
        self.is_dense() && (2..=3).contains(&self.columns)
    }

    fn places(&self) -> Result<Vec<f64>, Fault> {
        // A square matrix is far likelier a graph than as many points as features.
        if !self.could_be_points()
            && (!self.is_dense() || self.columns < 2 || self.rows <= self.columns)
        {
            refuse!(
                "the matrix is {} × {}, but coordinates are a dense matrix with a row for each \
                 point. For an adjacency matrix, leave out ",
                self.rows,
                self.columns;
                Setting::new("points")
            );
        }
        check_size(self.rows as u64, 0)?;
        self.dense()
    }

    /// The matrix as what `options` asks for, with nodes numbered from `first`.
    pub(super) fn content(&self, first: usize, options: &GraphOptions) -> Result<Content, Fault> {
        let names = Names::Numbered { first };
        if options.points {
            return Ok(Content::Points(Points::numbered(first, self.columns, self.places()?)));
        }
        check_square(self.rows as u64, self.columns as u64)?;
        check_size(self.rows as u64, 0)?;
        let mut count = 0;
        self.for_each(|_, _, _| count += 1)?;
        check_size(self.rows as u64, count as u64)?;
        let mut list = Vec::with_capacity(count);
        self.for_each(|row, column, value| list.push((row as u32, column as u32, value)))?;
        Ok(Content::Entries(Entries::new(self.rows, names, Listing::Matrix, list)))
    }
}

/// Reads the variable that `options` names, or else the only one that can be meant. A struct's
/// field is called `struct.field`.
pub(super) fn choose(
    variables: &[(String, Matrix)],
    first: usize,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Content, Fault> {
    let suits = |matrix: &Matrix| match options.points {
        true if variables.iter().any(|(_, other)| other.could_be_points()) => {
            matrix.could_be_points()
        }
        true => matrix.is_dense() && (4..matrix.rows).contains(&matrix.columns),
        false => matrix.rows == matrix.columns && matrix.rows > 1,
    };
    let wanted = options.variable.as_deref();
    if wanted.is_none() && variables.iter().any(|(name, _)| name == "mpc.branch") {
        return Err(foreign::not_read("a MATPOWER case", foreign::MATPOWER));
    }
    let within = |name: &str, owner: &str| {
        name.strip_prefix(owner).is_some_and(|rest| rest.starts_with('.'))
    };
    let mut candidates: Vec<&(String, Matrix)> = variables
        .iter()
        .filter(|(name, matrix)| match wanted {
            Some(wanted) => name == wanted || (within(name, wanted) && suits(matrix)),
            None => suits(matrix),
        })
        .collect();
    // In a GSPBOX struct, W holds the weights: its A and L are derived from them.
    let owners: std::collections::HashSet<&str> =
        candidates.iter().filter_map(|(name, _)| name.strip_suffix(".W")).collect();
    candidates.retain(|(name, _)| {
        name.rsplit_once('.').is_none_or(|(owner, field)| field == "W" || !owners.contains(owner))
    });
    let (name, matrix) = match candidates[..] {
        [only] => only,
        [] => {
            let lacking = match wanted {
                Some(wanted) => format!("no real matrix called {}", quoted(wanted)),
                None if options.points => "no real matrix of 2 or 3 columns".to_owned(),
                None => "no real, square matrix".to_owned(),
            };
            let shapes =
                variables.iter().map(|(name, m)| format!("{name} ({} × {})", m.rows, m.columns));
            let held = if variables.is_empty() { "none".to_owned() } else { some_of(shapes) };
            refuse!(
                "the file holds {lacking}; its real matrices are: {held}. Save the adjacency \
                 matrix in it, or use ";
                Setting::new("points");
                " for coordinates"
            );
        }
        _ => refuse!(
            "the file holds several matrices that could be the graph: {}. Name one with ",
            some_of(candidates.iter().map(|(name, _)| name));
            Setting::to("variable", "NAME")
        ),
    };
    if wanted != Some(name) && variables.len() > 1 {
        notes.assumed(format!("read the variable {}", quoted(name)));
    }
    let mut content = matrix.content(first, options)?;
    if let Content::Entries(entries) = &mut content {
        let owner = &name[..name.rfind('.').map_or(0, |dot| dot + 1)];
        let beside = variables.iter().find(|(other, points)| {
            let field = other.strip_prefix(owner).map(|field| field.trim_start_matches("aux."));
            field.is_some_and(|field| COORDINATE_NAMES.contains(&field))
                && points.rows == matrix.rows
        });
        entries.positions = beside.and_then(|(_, points)| {
            Positions::cartesian(points.columns, points.places().ok()?).ok()
        });
    }
    Ok(content)
}
