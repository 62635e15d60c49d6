//! Runs of Lanczos, until no copy of a leading eigenvalue can be missing.
//!
//! A run from eight random vectors sees at most eight copies of an eigenvalue, and only
//! eigenvalues within a limited range of its largest. Where it meets either limit, its vectors
//! are locked and another run searches the space that is left.

use faer::Mat;

use super::block::{Block, recombine};
use super::lanczos::{Lanczos, Ritz, Search, block_counts};
use crate::rows::LANES;
use crate::{Error, Stream, stream};

/// Rounding errors scale with a run's largest eigenvalue, so it yields none below this share.
const RANGE: f64 = 1e-5;
/// Eigenvalues within this many tolerances may look like copies to a run.
const CLUSTER: f64 = 1e3;

/// Eigenvalues, from that of the lowest frequency on, and their vectors.
#[derive(Default)]
pub(super) struct Pairs {
    pub values: Vec<f64>,
    pub vectors: Vec<Block>,
    /// The applications of the operator that finding them took.
    pub steps: usize,
}

/// How far a run has come.
struct Standing {
    /// The leading Ritz pairs that belong among the wanted ones.
    entering: usize,
    /// Whether more would, but for `RANGE`.
    out_of_range: bool,
    converged: usize,
    /// The largest ratio of a residual to its tolerance.
    excess: f64,
}

impl Search<'_> {
    /// The operator's `wanted` largest eigenpairs outside the null space.
    pub fn leading_pairs(&self) -> Result<Pairs, Error> {
        let mut rng = stream(0, &["eigensolver"]);
        let mut found = Pairs::default();
        // Each run that is not the last adds a pair for good.
        for _ in 0..=self.wanted {
            let (new, out_of_range) = self.run(&found, &mut rng)?;
            let values = new.values.clone();
            found = self.merge(found, new);
            let last = found.values[found.values.len() - 1];
            let may_hide_copies = values.windows(LANES).any(|cluster| {
                let tolerance = self.operator.tolerance(cluster[0]);
                cluster[0] - cluster[LANES - 1] <= CLUSTER * tolerance
                    && self.exceeds(cluster[0], last)
            });
            if !out_of_range && !may_hide_copies {
                return Ok(found);
            }
        }
        Err(Error::Decomposition("search for repeated eigenvalues"))
    }

    fn exceeds(&self, value: f64, other: f64) -> bool {
        value > other + self.operator.tolerance(other)
    }

    /// The pairs that one run adds to those `found`, and whether it ran out of range.
    fn run(&self, found: &Pairs, rng: &mut Stream) -> Result<(Pairs, bool), Error> {
        let Self { wanted, exec, .. } = *self;
        let (kept, capacity) = block_counts(wanted);
        let mut lanczos = Lanczos::new(self, &found.vectors, rng)?;
        let (mut next_check, mut residual) = (wanted / LANES + 2, 1.0);
        for step in 1..=self.most_steps {
            exec.check_stop()?;
            lanczos.step(rng)?;
            let is_full = lanczos.len() == capacity;
            if step < next_check && !is_full {
                continue;
            }
            let ritz = lanczos.ritz()?;
            let Standing { entering, out_of_range, converged, excess } =
                self.standing(&ritz, &found.values);
            exec.proceed("eigenvectors", converged.max(found.values.len()).min(wanted), wanted)?;
            if excess <= 1.0 {
                let values = ritz.values[..entering].to_vec();
                let vectors = lanczos.into_vectors(&ritz, entering);
                return Ok((Pairs { values, vectors, steps: step }, out_of_range));
            }
            let relative = |pair: usize| ritz.residuals[pair] / ritz.values[pair].abs();
            residual = (0..entering.max(1)).map(relative).fold(0.0, f64::max);
            // A check costs a dense decomposition, and a step rarely gains over two digits.
            next_check = step + (excess.log10().min(9.0) / 2.0) as usize * wanted.div_ceil(128);
            if is_full {
                lanczos.restart(&ritz, kept);
            }
        }
        Err(Error::NoConvergence { what: "the eigensolver", steps: self.most_steps, residual })
    }

    fn standing(&self, ritz: &Ritz, found: &[f64]) -> Standing {
        let enters = |&pair: &usize| {
            let rival = found.get(self.wanted - 1 - pair);
            rival.is_none_or(|&rival| self.exceeds(ritz.values[pair], rival))
        };
        let candidates = (0..self.wanted).take_while(enters).count();
        let in_range = ritz.values.partition_point(|&value| value >= RANGE * ritz.values[0]).max(1);
        // Ritz values only rise, so the first that stays out must have settled too.
        let settled = (candidates + 1).min(self.wanted).min(in_range);
        let excesses = (0..settled).map(|pair| {
            ritz.residuals[pair] / self.operator.tolerance(ritz.values[pair]).max(f64::MIN_POSITIVE)
        });
        Standing {
            entering: candidates.min(in_range),
            out_of_range: candidates > in_range,
            converged: excesses.clone().filter(|&excess| excess <= 1.0).count(),
            excess: excesses.fold(0.0, f64::max),
        }
    }

    /// The `wanted` largest pairs of both.
    fn merge(&self, old: Pairs, new: Pairs) -> Pairs {
        if old.values.is_empty() {
            return new;
        }
        let new_columns = (old.vectors.len() * LANES..).zip(new.values);
        let mut columns = Vec::from_iter((0..).zip(old.values).chain(new_columns));
        columns.sort_by(|a, b| b.1.total_cmp(&a.1));
        columns.truncate(self.wanted);
        let mut vectors = Vec::from_iter(old.vectors.into_iter().chain(new.vectors));
        let pick = |i: usize, j: usize| f64::from(columns[j].0 == i);
        let selection = Mat::from_fn(vectors.len() * LANES, columns.len(), pick);
        let filled = recombine(&mut vectors, selection.as_ref(), self.exec);
        self.pool.give_back(vectors.drain(filled..));
        let values = columns.iter().map(|&(_, value)| value).collect();
        Pairs { values, vectors, steps: old.steps + new.steps }
    }
}
