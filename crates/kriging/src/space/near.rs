//! Which nodes are near which, by coordinates or along the edges.

use std::collections::HashSet;

use graphs::PointTree;

use super::Space;

/// A tile holds at most this many nodes, so that the tiles share out among the cores.
const TILE_NODES: usize = 4096;
/// A search along the edges gives up after this many nodes for each that it is to find.
const SEARCHED_PER_FOUND: usize = 200;

/// Some neighbouring nodes, and the sensors from which they are rebuilt.
pub(crate) struct Tile {
    /// The nodes that it predicts, with its own sensors among them.
    pub nodes: Vec<usize>,
    /// In ascending order.
    pub sensors: Vec<usize>,
}

/// Finds the nearest among some candidates.
pub(crate) struct Finder<'a> {
    space: Space<'a>,
    /// In ascending order.
    candidates: &'a [usize],
    tree: Option<PointTree>,
}

impl<'a> Finder<'a> {
    pub fn new(space: &Space<'a>, candidates: &'a [usize]) -> Self {
        let tree = space
            .points()
            .map(|points| PointTree::new(points.dimensions, &points.rows(candidates)));
        Self { space: *space, candidates, tree }
    }

    fn has(&self, node: usize) -> bool {
        self.candidates.binary_search(&node).is_ok()
    }

    /// About `count` candidates around `nodes`, in ascending order. Those among `nodes` are always
    /// found. Where the edges lead to too few, the next in the nodes' order make up the number.
    pub fn around(&self, nodes: &[usize], count: usize) -> Vec<usize> {
        let mut found: Vec<usize> = nodes.iter().copied().filter(|&node| self.has(node)).collect();
        if let Some((tree, points)) = self.tree.as_ref().zip(self.space.points()) {
            let near = tree.nearest(&points.centre(nodes), count.min(self.candidates.len()));
            found.extend(near.into_iter().map(|(place, _)| self.candidates[place]));
        } else {
            let (mut queue, mut visited) =
                (nodes.to_vec(), HashSet::<usize>::from_iter(nodes.iter().copied()));
            let mut next = 0;
            while next < queue.len()
                && found.len() < count
                && queue.len() < nodes.len() + SEARCHED_PER_FOUND * count
            {
                for other in
                    self.space.laplacian.row(queue[next]).0.iter().map(|&other| other as usize)
                {
                    if found.len() < count && visited.insert(other) {
                        queue.push(other);
                        found.extend(self.has(other).then_some(other));
                    }
                }
                next += 1;
            }
            let (before, after) =
                self.candidates.split_at(self.candidates.partition_point(|&node| node < nodes[0]));
            let spare = after.iter().chain(before).filter(|node| !visited.contains(node));
            found.extend(spare.take(count.saturating_sub(found.len())));
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Cuts `nodes` into tiles that hold at most `own` candidates each, and use about `all`.
    pub fn tiles(&self, nodes: &[usize], [own, all]: [usize; 2]) -> Vec<Tile> {
        let mut is_candidate = vec![false; self.space.nodes()];
        self.candidates.iter().for_each(|&node| is_candidate[node] = true);
        let pieces = match self.space.points() {
            Some(points) => points.tiles(nodes.to_vec(), |tile| {
                tile.len() <= TILE_NODES
                    && tile.iter().filter(|&&node| is_candidate[node]).count() <= own
            }),
            None => self.grown(nodes, &is_candidate, own),
        };
        self.space
            .exec
            .map(pieces.into_iter(), |nodes| Tile { sensors: self.around(&nodes, all), nodes })
    }

    /// Each piece grows along the edges until it is full, and from a new seed if they end first.
    fn grown(&self, nodes: &[usize], is_candidate: &[bool], own: usize) -> Vec<Vec<usize>> {
        let (mut is_free, mut is_listed) =
            (vec![true; is_candidate.len()], vec![false; is_candidate.len()]);
        nodes.iter().for_each(|&node| is_listed[node] = true);
        let (mut pieces, mut piece, mut held) = (Vec::new(), Vec::new(), 0);
        for &seed in nodes {
            let mut queue = std::collections::VecDeque::from([seed]);
            while let Some(node) = queue.pop_front() {
                if !std::mem::take(&mut is_free[node]) {
                    continue;
                }
                piece.extend(is_listed[node].then_some(node));
                held += usize::from(is_candidate[node]);
                if held >= own || piece.len() >= TILE_NODES {
                    pieces.push(std::mem::take(&mut piece));
                    held = 0;
                    break;
                }
                queue.extend(self.space.laplacian.row(node).0.iter().map(|&other| other as usize));
            }
        }
        pieces.extend((!piece.is_empty()).then_some(piece));
        pieces
    }
}
