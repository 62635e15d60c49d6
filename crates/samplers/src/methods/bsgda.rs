//! BS-GDA: seeks the largest t for which Gershgorin's theorem gives λ_min(diag(1_S) + γL) ≥ t.
//!
//! For a given t each node has a region that a sensor on it covers, and the set is a greedy cover.
//! Bisection on t follows the authors' program, which returns the cover at the end that fails.
//! Only the regions' sizes are kept: a region is searched again when its root may be the best, so
//! the memory is O(N). It needs neither a basis nor K.

mod region;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gsp_core::Stream;

use self::region::{Discs, Search, near_order};
use crate::greedy::Greedy;
use crate::{Entry, Error, Parameter, Problem, Properties, Sampler, SamplerEntry};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "bsgda",
    "covers the graph by aligning Gershgorin discs, without eigenvectors",
    BAI,
    &[GAMMA, Parameter::new("hops", "12", "how far a sensor's region may reach")],
    |params| {
        Ok(Box::new(BsGda { gamma: params.positive("gamma")?, hops: params.count("hops", 1000)? }))
    },
);

pub(crate) const BAI: &str = "Bai, Wang, Cheung, Nakatsukasa and Gao, 2020";
pub(crate) const GAMMA: Parameter = Parameter::new("gamma", "0.01", "the weight of smoothness");

/// The bisection on t ends at this width.
const PRECISION: f64 = 1e-5;

struct BsGda {
    gamma: f64,
    hops: usize,
}

impl Sampler for BsGda {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let (laplacian, exec) = (problem.laplacian(), problem.exec());
        let roots = near_order(laplacian, &problem.open_nodes());
        let discs = |bound| Discs { laplacian, gamma: self.gamma, bound, hops: self.hops };
        let rounds = -PRECISION.log2().floor() as usize;
        let (mut low, mut high) = (0.0, 1.0);
        let mut sizes_at_high = None;
        for round in 0..rounds {
            exec.report("aligning discs", round, rounds);
            let bound = f64::midpoint(low, high);
            let sizes = discs(bound).region_sizes(&roots, exec);
            if covers_all(discs(bound), &sizes, problem, samples)? {
                low = bound;
            } else {
                (high, sizes_at_high) = (bound, Some(sizes));
            }
        }
        if low == 0.0 {
            problem.note(
                "bsgda found no bound with so few sensors, so its picks cover part of the graph",
            );
        }
        let sizes = sizes_at_high.unwrap_or_else(|| discs(high).region_sizes(&roots, exec));
        problem.grow(&mut Cover::new(discs(high), &sizes, problem), samples)
    }

    fn properties(&self) -> Properties {
        Properties::GROWN.needs_combinatorial()
    }
}

fn covers_all(
    discs: Discs,
    sizes: &[u32],
    problem: &Problem,
    samples: usize,
) -> Result<bool, Error> {
    let largest = sizes.iter().max().map_or(0, |&size| size as usize);
    if problem.required().is_empty() && samples * largest < sizes.len() {
        return Ok(false);
    }
    let mut cover = Cover::new(discs, sizes, problem);
    // The loop leaves its last pick out of the state.
    if let Some(&last) = problem.grow(&mut cover, samples)?.last() {
        cover.add(last)?;
    }
    Ok(cover.is_covered.iter().all(|&is_covered| is_covered))
}

/// A root, after the most nodes that it may still add to the cover.
type Candidate = (u32, Reverse<u32>);

struct Cover<'a> {
    search: Search<'a>,
    is_covered: Vec<bool>,
    /// Counts only fall, so a stale one is an upper bound.
    candidates: BinaryHeap<Candidate>,
    /// Those that a rule has closed, and may open again.
    set_aside: Vec<Candidate>,
}

impl<'a> Cover<'a> {
    fn new(discs: Discs<'a>, sizes: &[u32], problem: &Problem) -> Self {
        let open = problem.open_nodes();
        let roots = (0..).zip(sizes).filter(|&(root, _)| open[root as usize]);
        Self {
            search: Search::new(discs),
            is_covered: vec![false; sizes.len()],
            candidates: roots.map(|(root, &size)| (size, Reverse(root))).collect(),
            set_aside: Vec::new(),
        }
    }
}

impl Greedy for Cover<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        let is_open = |(_, Reverse(root)): Candidate| open[root as usize];
        self.candidates.extend(self.set_aside.extract_if(.., |candidate| is_open(*candidate)));
        while let Some(candidate @ (most, Reverse(root))) = self.candidates.pop() {
            if !is_open(candidate) {
                self.set_aside.push(candidate);
                continue;
            }
            let region = self.search.region(root as usize);
            let count = region.iter().filter(|&&node| !self.is_covered[node as usize]).count();
            self.candidates.push((count as u32, Reverse(root)));
            if count as u32 == most {
                return Ok(Some(root as usize));
            }
        }
        Ok(None)
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        if self.candidates.peek().is_some_and(|&(_, Reverse(root))| root as usize == node) {
            self.candidates.pop();
        }
        for &covered in self.search.region(node) {
            self.is_covered[covered as usize] = true;
        }
        Ok(())
    }
}
