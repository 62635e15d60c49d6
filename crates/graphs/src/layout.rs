//! Places for the nodes of a graph that has no coordinates.
//!
//! Each component is laid out from its hop distances to a few pivots (Brandes and Pich's pivot
//! MDS), in time and memory that grow with the edges. Eigenvectors of L would put most nodes of a
//! road or power network on one spot.

use std::borrow::Cow;

use faer::{Mat, Par};
use gsp_core::{Laplacian, dense, dot, ensure_memory};

use crate::{Error, Graph};

const PIVOTS: usize = 40;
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
        ensure_memory("laying out the graph", (self.nodes() * (4 * PIVOTS + 64)) as f64)?;
        let of_node = self.laplacian().components().of_node;
        let mut order: Vec<usize> = (0..self.nodes()).collect();
        order.sort_by_key(|&node| of_node[node]);
        let mut components: Vec<&[usize]> =
            order.chunk_by(|&a, &b| of_node[a] == of_node[b]).collect();
        components.sort_by_key(|members| std::cmp::Reverse(members.len()));
        let mut index_of = vec![0; self.nodes()];
        for (index, &node) in components.iter().flat_map(|members| members.iter().enumerate()) {
            index_of[node] = index;
        }

        // Each component gets a square with an area of its node count, on shelves.
        let mut places = vec![[0.0; 2]; self.nodes()];
        let width = 1.3 * (self.nodes() as f64).sqrt();
        let (mut left, mut top, mut shelf) = (0.0, 0.0, 0.0f64);
        for members in components {
            let side = (members.len() as f64).sqrt();
            if left + side > width {
                (left, top, shelf) = (0.0, top - shelf, 0.0);
            }
            let component = Component { laplacian: self.laplacian(), members, index_of: &index_of };
            for (&node, [x, y]) in members.iter().zip(in_unit_square(component.places()?)) {
                places[node] = [left + side * x, top - side * y];
            }
            (left, shelf) = (left + side, shelf.max(side));
        }
        Ok(places.into())
    }
}

struct Component<'a> {
    laplacian: &'a Laplacian,
    members: &'a [usize],
    /// Each node's index among the members of its component.
    index_of: &'a [usize],
}

impl Component<'_> {
    fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> {
        self.laplacian.row(self.members[index]).0.iter().map(|&node| self.index_of[node as usize])
    }

    fn hops_from(&self, start: usize) -> Vec<u32> {
        let (mut hops, mut queue, mut next) = (vec![u32::MAX; self.members.len()], vec![start], 0);
        hops[start] = 0;
        while let Some(&index) = queue.get(next) {
            for other in self.neighbours(index) {
                if hops[other] == u32::MAX {
                    hops[other] = hops[index] + 1;
                    queue.push(other);
                }
            }
            next += 1;
        }
        hops
    }

    /// Pivots, each as far as can be from the earlier ones, and the hops from each.
    fn pivots(&self) -> Vec<(usize, Vec<u32>)> {
        let mut nearest = vec![u32::MAX; self.members.len()];
        let pivots = (0..PIVOTS.min(nearest.len())).map(|_| {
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
}
