//! AVM: approximate volume maximisation, with no eigenvectors.
//!
//! Random probes through a Jackson–Chebyshev low-pass filter F estimate how many eigenvalues it
//! passes, and bisection finds the cutoff that passes M. The probes' energy at each node is its
//! score. After choosing j, (F e_j)²/(F e_j)_j is subtracted from the scores. Every step is a few
//! dozen sparse products, so it scales to any graph.

use gsp_core::{ChebyshevFilter, Exec, Factor, Normalisation, Shift, Stream, dot, ensure_memory};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::greedy::{Greedy, lowest};
use crate::{Entry, Error, Parameter, Problem, Properties, Sampler, SamplerEntry};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "avm",
    "approximates maxpvol with a polynomial filter, without eigenvectors",
    "Jayawant and Ortega, arXiv 2102.10506",
    &[Parameter::new("degree", "30", "the degree of the low-pass filter")],
    |params| Ok(Box::new(Avm { degree: params.count("degree", 10_000)? })),
);

const MOST_BISECTIONS: usize = 24;

struct Avm {
    degree: usize,
}

impl Sampler for Avm {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let (nodes, exec) = (problem.nodes(), problem.exec());
        let count = ((10.0 * (nodes as f64).ln()).round() as usize).max(1);
        ensure_memory("avm's probes", 16.0 * (nodes * count) as f64)?;
        let probes = Factor::from_fn(nodes, count, |_, _| {
            rng.sample::<f64, _>(StandardNormal) / (count as f64).sqrt()
        });
        let shift = match problem.cache().normalisation() {
            Normalisation::Symmetric => Shift::normalized(problem.laplacian()),
            _ => Shift::combinatorial(problem.laplacian()),
        };
        let (mut low, mut high, mut bisections) = (0.0, shift.upper(), 0);
        loop {
            exec.report("finding the cutoff", bisections, 0);
            let cutoff = f64::midpoint(low, high);
            let filter = ChebyshevFilter::jackson_low_pass(cutoff, self.degree, shift.upper());
            let mut passed = probes.clone();
            filter.apply(&shift, &mut passed, exec);
            let scores: Vec<f64> =
                (0..nodes).map(|node| dot(passed.row(node), passed.row(node))).collect();
            let excess = scores.iter().sum::<f64>() - samples as f64;
            bisections += 1;
            if excess.abs() < 0.5 || bisections == MOST_BISECTIONS {
                return problem.grow(&mut State { filter, shift, scores, exec }, samples);
            }
            if excess > 0.0 {
                high = cutoff;
            } else {
                low = cutoff;
            }
        }
    }

    fn properties(&self) -> Properties {
        Properties::GROWN
    }
}

struct State<'a> {
    filter: ChebyshevFilter,
    shift: Shift<'a>,
    scores: Vec<f64>,
    exec: &'a Exec,
}

impl Greedy for State<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        Ok(lowest(open, |node| -self.scores[node]))
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        let mut column = Factor::unit_columns(self.scores.len(), &[node]);
        self.filter.apply(&self.shift, &mut column, self.exec);
        let own = column.row(node)[0];
        if own > 0.0 {
            for (score, entry) in self.scores.iter_mut().zip(column.as_slice()) {
                *score -= entry * entry / own;
            }
        }
        Ok(())
    }
}
