//! Cutting a graph into compact regions of like size.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gsp_core::{Components, Laplacian};

use crate::error::Error;

/// Some of a network's nodes, and the edges among them.
pub(super) struct Region<'a> {
    pub nodes: Vec<usize>,
    pub laplacian: Cow<'a, Laplacian>,
}

impl<'a> Region<'a> {
    pub fn whole(laplacian: &'a Laplacian) -> Self {
        Self { nodes: (0..laplacian.nodes()).collect(), laplacian: Cow::Borrowed(laplacian) }
    }

    pub fn components(self, components: &Components) -> Result<Vec<Self>, Error> {
        match components.sizes.len() {
            1 => Ok(vec![self]),
            count => self.split(&components.of_node, count),
        }
    }

    fn split(&self, piece_of: &[u32], pieces: usize) -> Result<Vec<Self>, Error> {
        let mut members = vec![(Vec::new(), Vec::new()); pieces];
        let mut places = Vec::with_capacity(piece_of.len());
        for (&node, &piece) in self.nodes.iter().zip(piece_of) {
            let nodes = &mut members[piece as usize].0;
            places.push(nodes.len() as u32);
            nodes.push(node);
        }
        for (a, b, weight) in self.laplacian.edges() {
            let (a, b) = (a as usize, b as usize);
            if piece_of[a] == piece_of[b] {
                members[piece_of[a] as usize].1.push((places[a], places[b], weight));
            }
        }
        let region = |(nodes, edges): (Vec<usize>, Vec<_>)| {
            Ok(Self { laplacian: Cow::Owned(Laplacian::from_edges(nodes.len(), &edges)?), nodes })
        };
        members.into_iter().map(region).collect()
    }
}

/// Two regions that grow in turn from nodes far apart.
pub(super) fn halve(region: Region) -> Result<Vec<Region>, Error> {
    let (laplacian, size) = (&*region.laplacian, region.nodes.len());
    let degrees = laplacian.degrees();
    let hub = (0..size).max_by(|&a, &b| degrees[a].total_cmp(&degrees[b])).unwrap_or(0);
    let farthest = |order: &[usize]| order.last().copied().unwrap_or(0);
    let from_end = grow(laplacian, &[farthest(&grow(laplacian, &[hub])[0])]).swap_remove(0);
    let mut half = grow(laplacian, &[from_end[0], farthest(&from_end)]).swap_remove(0);
    // Behind a hub or a bridge one of them is soon shut in. Then the half nearer to one end serves,
    // made up with nodes of other components.
    if 8 * half.len().min(size - half.len()) < size {
        half = [from_end.clone(), crate::numbers::others(size, &from_end)].concat();
        half.truncate(size / 2);
    }
    let mut side = vec![1; size];
    half.iter().for_each(|&node| side[node] = 0);
    region.split(&side, 2)
}

/// The nodes that each seed claims, nearest first, when the seeds take turns. A weak edge is long.
fn grow(laplacian: &Laplacian, seeds: &[usize]) -> Vec<Vec<usize>> {
    let mut is_claimed = vec![false; laplacian.nodes()];
    // The bits of a float that is not negative are ordered as the float is.
    let mut fronts: Vec<_> =
        seeds.iter().map(|&seed| BinaryHeap::from([Reverse((0u64, seed))])).collect();
    let mut claimed = vec![Vec::new(); seeds.len()];
    while fronts.iter().any(|front| !front.is_empty()) {
        for (front, claimed) in fronts.iter_mut().zip(&mut claimed) {
            let mut nearest = std::iter::from_fn(|| front.pop());
            let Some(Reverse((distance, node))) = nearest.find(|entry| !is_claimed[entry.0.1])
            else {
                continue;
            };
            is_claimed[node] = true;
            claimed.push(node);
            let (neighbours, weights) = laplacian.row(node);
            for (&other, weight) in
                neighbours.iter().zip(weights).filter(|(other, _)| !is_claimed[**other as usize])
            {
                let further = f64::from_bits(distance) + weight.sqrt().recip();
                front.push(Reverse((further.to_bits(), other as usize)));
            }
        }
    }
    claimed
}
