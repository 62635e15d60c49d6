//! Places for the nodes of a graph that has no coordinates.
//!
//! Each component is laid out from its hop distances to a few pivots (Brandes and Pich's pivot
//! MDS), in time and memory that grow with the edges. Eigenvectors of L would put most nodes of a
//! road or power network on one spot.

use std::borrow::Cow;

use faer::{Mat, Par};
use gsp_core::{Laplacian, dense, dot, ensure_memory};

use crate::{Error, Graph};

const UNSEEN: u32 = u32::MAX;
const PIVOTS: usize = 40;
/// A large component shows only its outline, for which fewer pivots do.
const OUTLINE_PIVOTS: usize = 20;
/// A component of up to this many nodes is small enough to show the detail that relaxing adds.
const RELAXED_NODES: usize = 20_000;
const RELAXATIONS: usize = 60;

impl Graph {
    /// Where to draw the nodes: their coordinates if known, else a layout of the edges.
    ///
    /// # Errors
    /// If the layout does not fit in memory.
    pub fn layout(&self) -> Result<Cow<'_, [[f64; 2]]>, Error> {
        if let Some(coordinates) = self.coordinates() {
            return Ok(coordinates.into());
        }
        let (nodes, laplacian) = (self.nodes(), self.laplacian());
        let bytes = nodes * (4 * PIVOTS + 160) + 8 * laplacian.edge_count();
        ensure_memory("laying out the graph", bytes as f64)?;
        let (mut components, mut index_of) = (Vec::new(), vec![UNSEEN; nodes]);
        for root in 0..nodes {
            if index_of[root] == UNSEEN {
                components.push(Component::around(root as u32, laplacian, &mut index_of));
            }
        }
        components.sort_by_key(|component| std::cmp::Reverse(component.members.len()));

        // Each component gets a square with an area of its node count, on shelves.
        let mut places = vec![[0.0; 2]; self.nodes()];
        let width = 1.3 * (self.nodes() as f64).sqrt();
        let (mut left, mut top, mut shelf) = (0.0, 0.0, 0.0f64);
        for component in components {
            let members = &component.members;
            let side = (members.len() as f64).sqrt();
            if left + side > width {
                (left, top, shelf) = (0.0, top - shelf, 0.0);
            }
            for (&node, [x, y]) in members.iter().zip(in_unit_square(component.places()?)) {
                places[node as usize] = [left + side * x, top - side * y];
            }
            (left, shelf) = (left + side, shelf.max(side));
        }
        Ok(places.into())
    }
}

/// A copy of a connected component, in which a node is its index among the members.
struct Component {
    members: Vec<u32>,
    /// Where each member's neighbours start, and then their total.
    offsets: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Component {
    /// The component of `root`, whose members get their entries in `index_of`.
    ///
    /// A large one is in breadth-first order, so that a search finds neighbours close in memory.
    fn around(root: u32, laplacian: &Laplacian, index_of: &mut [u32]) -> Self {
        let mut component = Self::grown(vec![root], laplacian, index_of);
        if (3..=RELAXED_NODES).contains(&component.members.len()) {
            // Relaxing sweeps over the members, and sweeps away from one node would skew it.
            component.members.sort_unstable();
            component = Self::grown(component.members, laplacian, index_of);
        }
        component
    }

    /// The `members`, and then the unseen nodes that they lead to.
    fn grown(mut members: Vec<u32>, laplacian: &Laplacian, index_of: &mut [u32]) -> Self {
        (0..).zip(&members).for_each(|(index, &node)| index_of[node as usize] = index);
        let (mut offsets, mut neighbours) = (vec![0], Vec::new());
        while offsets.len() <= members.len() {
            // A level's rows are copied first, so that their loads do not wait for each other.
            let (level, start) = (&members[offsets.len() - 1..], neighbours.len());
            for &node in level {
                neighbours.extend(laplacian.row(node as usize).0.iter().copied());
                offsets.push(neighbours.len());
            }
            for other in &mut neighbours[start..] {
                let index = &mut index_of[*other as usize];
                if *index == UNSEEN {
                    *index = members.len() as u32;
                    members.push(*other);
                }
                *other = *index;
            }
        }
        Self { members, offsets, neighbours }
    }

    fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> {
        let row = &self.neighbours[self.offsets[index]..self.offsets[index + 1]];
        row.iter().map(|&other| other as usize)
    }

    fn hops_from(&self, start: usize) -> Vec<u32> {
        let size = self.members.len();
        let (mut hops, mut queue) = (vec![UNSEEN; size], vec![start as u32; size + 1]);
        hops[start] = 0;
        let mut end = 1;
        for next in 0..size {
            let index = queue[next] as usize;
            let further = hops[index] + 1;
            // No branch asks whether a node is new, since the processor could not guess it.
            for other in self.neighbours(index) {
                queue[end] = other as u32;
                end += usize::from(hops[other] == UNSEEN);
                hops[other] = hops[other].min(further);
            }
        }
        hops
    }

    /// Pivots, each as far as can be from the earlier ones, and the hops from each.
    fn pivots(&self) -> Vec<(usize, Vec<u32>)> {
        let mut nearest = vec![u32::MAX; self.members.len()];
        let most = if nearest.len() <= RELAXED_NODES { PIVOTS } else { OUTLINE_PIVOTS };
        let pivots = (0..most.min(nearest.len())).map(|_| {
            let pivot = (0..nearest.len()).max_by_key(|&index| nearest[index]).unwrap_or(0);
            let hops = self.hops_from(pivot);
            nearest
                .iter_mut()
                .zip(&hops)
                .for_each(|(nearest, &hops)| *nearest = hops.min(*nearest));
            (pivot, hops)
        });
        pivots.collect()
    }

    fn places(&self) -> Result<Vec<[f64; 2]>, Error> {
        let size = self.members.len();
        if size <= 2 {
            return Ok((0..size).map(|index| [index as f64, 0.0]).collect());
        }
        let pivots = self.pivots();
        let square = |hops: u32| f64::from(hops).powi(2);
        let mean_square =
            |hops: &[u32]| hops.iter().copied().map(square).sum::<f64>() / size as f64;
        let means: Vec<f64> = pivots.iter().map(|(_, hops)| mean_square(hops)).collect();
        let centred_row = |index: usize| {
            let mut row: Vec<f64> = pivots
                .iter()
                .zip(&means)
                .map(|((_, hops), mean)| square(hops[index]) - mean)
                .collect();
            let mean = row.iter().sum::<f64>() / row.len() as f64;
            row.iter_mut().for_each(|entry| *entry -= mean);
            row
        };
        let mut gram = Mat::zeros(pivots.len(), pivots.len());
        for row in (0..size).step_by(size.div_ceil(RELAXED_NODES)).map(centred_row) {
            for (j, &factor) in row.iter().enumerate() {
                gram.col_as_slice_mut(j)
                    .iter_mut()
                    .zip(&row)
                    .for_each(|(sum, entry)| *sum += factor * entry);
            }
        }
        let (values, vectors) = dense::symmetric_eigen(gram.as_ref(), Par::Seq)?;
        let (first, second) = (pivots.len() - 1, pivots.len() - 2);
        let scale = |axis: usize| values[axis].max(1e-6 * values[first]).powf(-0.25);
        let place = |row: Vec<f64>| {
            [first, second].map(|axis| scale(axis) * dot(&row, vectors.col_as_slice(axis)))
        };
        let mut places: Vec<[f64; 2]> = (0..size).map(centred_row).map(place).collect();
        if size <= RELAXED_NODES {
            self.relax(&mut places, &pivots);
        }
        Ok(places)
    }

    /// Stress majorisation on the distances to neighbours and pivots, which parts twin nodes.
    fn relax(&self, places: &mut [[f64; 2]], pivots: &[(usize, Vec<u32>)]) {
        let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
        let (pivot, hops) = &pivots[0];
        let drawn: f64 = places.iter().map(|&place| distance(place, places[*pivot])).sum();
        let zoom = hops.iter().copied().map(f64::from).sum::<f64>() / drawn.max(1e-9);
        for (index, [x, y]) in places.iter_mut().enumerate() {
            // Turning by the golden angle gives twins different starts.
            let (sin, cos) = (2.4 * index as f64).sin_cos();
            (*x, *y) = (zoom * *x + 0.5 * cos, zoom * *y + 0.5 * sin);
        }
        let stands_for = (places.len() as f64 / pivots.len() as f64).sqrt();
        for index in (0..RELAXATIONS).flat_map(|_| 0..self.members.len()) {
            let far = pivots.iter().filter(|(_, hops)| hops[index] > 1);
            let far = far.map(|(pivot, hops)| (*pivot, f64::from(hops[index]), stands_for));
            let (mut sum, mut total) = ([0.0; 2], 0.0);
            for (other, hops, count) in
                self.neighbours(index).map(|other| (other, 1.0, 1.0)).chain(far)
            {
                let (here, there, weight) = (places[index], places[other], count / (hops * hops));
                let stretch = hops / distance(here, there).max(1e-9);
                (0..2).for_each(|i| sum[i] += weight * (there[i] + stretch * (here[i] - there[i])));
                total += weight;
            }
            places[index] = sum.map(|sum| sum / total);
        }
    }
}

/// Centres points in the unit square, at one scale and with a margin.
fn in_unit_square(places: Vec<[f64; 2]>) -> impl Iterator<Item = [f64; 2]> {
    let bounds = [0, 1].map(|axis| {
        let values = places.iter().map(|place| place[axis]);
        (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max))
    });
    let extent = bounds.iter().map(|(low, high)| high - low).fold(1e-9, f64::max);
    let fill = if places.len() < 10 { 0.6 } else { 0.92 };
    places.into_iter().map(move |place| {
        [0, 1].map(|axis| {
            0.5 + fill * (place[axis] - bounds[axis].0.midpoint(bounds[axis].1)) / extent
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_is_drawn_as_a_grid_and_no_two_nodes_coincide() {
        let across = (0..400).filter(|node| node % 20 < 19).map(|node| (node, node + 1, 1.0));
        let down = (0..380).map(|node| (node, node + 20, 1.0));
        let star = (401..406).map(|leaf| (400, leaf, 1.0));
        let edges: Vec<_> = across.chain(down).chain(star).chain([(406, 407, 1.0)]).collect();
        let graph = Graph::new(Laplacian::from_edges(410, &edges).unwrap());
        let places = graph.layout().unwrap();
        let distance =
            |a: usize, b: usize| (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]);
        let lengths = edges[..760].iter().map(|&(a, b, _)| distance(a as usize, b as usize));
        assert!(lengths.fold(0.0, f64::max) < distance(0, 399) / 15.0);
        assert!((0..410).all(|a| (0..a).all(|b| distance(a, b) > 0.1)));
    }

    #[test]
    fn a_large_grid_with_scattered_numbers_is_drawn_as_a_grid() {
        let (side, nodes) = (150, 150 * 150);
        assert!(nodes as usize > RELAXED_NODES);
        let number = |node: u32| (node * 7919 + 11) % nodes;
        let across = (0..nodes).filter(|node| node % side < side - 1).map(|node| (node, node + 1));
        let down = (0..nodes - side).map(|node| (node, node + side));
        let edges = Vec::from_iter(across.chain(down).map(|(a, b)| (number(a), number(b), 1.0)));
        let graph = Graph::new(Laplacian::from_edges(nodes as usize, &edges).unwrap());
        let places = graph.layout().unwrap();
        let distance = |a: u32, b: u32| {
            let ([x, y], [u, v]) = (places[a as usize], places[b as usize]);
            (x - u).hypot(y - v)
        };
        let longest = edges.iter().map(|&(a, b, _)| distance(a, b)).fold(0.0, f64::max);
        for (from, to) in [(0, nodes - 1), (side - 1, nodes - side)] {
            assert!(distance(number(from), number(to)) > 100.0 * longest);
        }
    }
}
