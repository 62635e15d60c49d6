//! Wilson: the roots of a random spanning forest, drawn by loop-erased random walks.
//!
//! A walk stops at node i with probability q/(q + d_i), so the number of roots is random. Given
//! that it is M, a set's probability is proportional to det L_UU on the other nodes U, whatever q
//! is. So q is tuned from draw to draw until one has M roots, and that adds no bias. Required nodes
//! are roots from the start, and no walk stops at an excluded one: the law is the same, among the
//! sets that obey them.

use gsp_core::{Laplacian, Stream};
use rand::RngExt;

use crate::greedy::candidates;
use crate::{Entry, Error, Problem, Properties, Sampler, SamplerEntry};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "wilson",
    "draws the roots of a random spanning forest, without eigenvectors",
    "Tremblay, Amblard and Barthelmé, 2017",
    &[],
    |_| Ok(Box::new(Wilson)),
);

/// Walks across a nearly cut graph may never end. They get this many steps, and more for each node
/// and for each draw that M is expected to need.
const LEAST_STEPS: f64 = 3e8;
const STEPS_PER_NODE_AND_DRAW: f64 = 300.0;

struct Wilson;

impl Sampler for Wilson {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let (required, open) = (problem.required(), problem.open_nodes());
        let (nodes, wanted) = (problem.nodes() as f64, samples - required.len());
        let with_required = |roots: Vec<usize>| [required, &roots].concat();
        if wanted == 0 || wanted == candidates(&open).count() {
            return Ok(with_required(candidates(&open).take(wanted).collect()));
        }
        check_components(problem, &open, wanted)?;
        let draws = 2.5 * (samples as f64).sqrt();
        let steps = LEAST_STEPS + STEPS_PER_NODE_AND_DRAW * nodes * draws;
        let mut forest = Forest::new(problem.laplacian(), required, &open, steps as u64);
        let mean_degree = problem.laplacian().degrees().iter().sum::<f64>() / nodes;
        let mut rate = mean_degree * wanted as f64 / nodes;
        for draw in 0.. {
            problem.exec().report("drawing forests", draw, 0);
            let Some(roots) = forest.draw(rate, rng) else { break };
            if roots.len() == wanted {
                return Ok(with_required(roots));
            }
            rate *= wanted as f64 / (roots.len() as f64).max(0.5);
        }
        Err(Error::Failed(format!(
            "wilson's walks found no forest with {samples} roots in {steps:.0e} steps, since the graph is long and thin or nearly cut: use more samples, or bsgda"
        )))
    }

    fn properties(&self) -> Properties {
        Properties::NONE.per_trial().constrained().needs_combinatorial()
    }
}

/// Every component of the graph holds a root.
fn check_components(problem: &Problem, open: &[bool], wanted: usize) -> Result<(), Error> {
    let components = problem.cache().components();
    let mut has_root = vec![false; components.sizes.len()];
    let mut give_root =
        |node: usize| !std::mem::replace(&mut has_root[components.of_node[node] as usize], true);
    for &node in problem.required() {
        give_root(node);
    }
    let needed = candidates(open).filter(|&node| give_root(node)).count();
    let fault = if has_root.contains(&false) {
        "all nodes of one are excluded: use random".to_owned()
    } else if needed > wanted {
        format!(
            "that takes {} samples: ask for as many, or use random",
            needed + problem.required().len()
        )
    } else {
        return Ok(());
    };
    Err(Error::Unsupported(format!(
        "wilson puts a sensor in every component of the graph, and {fault}"
    )))
}

struct Forest<'a> {
    laplacian: &'a Laplacian,
    required: &'a [usize],
    open: &'a [bool],
    /// The running sums of each node's weights, from `starts[node]` on.
    running_sums: Vec<f64>,
    starts: Vec<usize>,
    steps_left: u64,
}

impl<'a> Forest<'a> {
    fn new(laplacian: &'a Laplacian, required: &'a [usize], open: &'a [bool], steps: u64) -> Self {
        let (mut running_sums, mut starts) = (Vec::new(), Vec::new());
        for node in 0..laplacian.nodes() {
            starts.push(running_sums.len());
            running_sums.extend(laplacian.row(node).1.iter().scan(0.0, |sum, weight| {
                *sum += weight;
                Some(*sum)
            }));
        }
        Self { laplacian, required, open, running_sums, starts, steps_left: steps }
    }

    /// The new roots of one forest, or `None` when the steps have run out.
    fn draw(&mut self, rate: f64, rng: &mut Stream) -> Option<Vec<usize>> {
        let nodes = self.open.len();
        let (mut is_attached, mut next) = (vec![false; nodes], vec![0; nodes]);
        self.required.iter().for_each(|&node| is_attached[node] = true);
        let mut roots = Vec::new();
        for start in 0..nodes {
            let mut node = start;
            while !is_attached[node] {
                self.steps_left = self.steps_left.checked_sub(1)?;
                if let Some(neighbour) = self.step(node, rate, rng) {
                    // Overwriting an earlier exit erases the loop.
                    next[node] = neighbour;
                    node = neighbour as usize;
                } else {
                    is_attached[node] = true;
                    roots.push(node);
                }
            }
            node = start;
            while !std::mem::replace(&mut is_attached[node], true) {
                node = next[node] as usize;
            }
        }
        Some(roots)
    }

    /// Where a walk goes from `node`, or `None` if it stops there.
    fn step(&self, node: usize, rate: f64, rng: &mut Stream) -> Option<u32> {
        let neighbours = self.laplacian.row(node).0;
        let sums = &self.running_sums[self.starts[node]..][..neighbours.len()];
        let total = sums.last()? + if self.open[node] { rate } else { 0.0 };
        let place = total * rng.random::<f64>();
        neighbours.get(sums.partition_point(|&sum| sum <= place)).copied()
    }
}
