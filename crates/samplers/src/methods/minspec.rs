//! MinSpec: greedily maximises the least of the min(|S|, K) singular values of V_S.
//!
//! In the eigenbasis of V_SᵀV_S, with eigenvalues d_i, adding a row z moves the eigenvalues to the
//! roots of the secular function 1 + Σ z_i²/(d_i − λ). Its sign at the best value so far rejects
//! most nodes without a root being sought. One K × K decomposition and O(NK²) a step.

use faer::Par;
use gsp_core::{Factor, Stream, dense, dot};

use crate::greedy::{Best, Greedy, RANK_TOLERANCE};
use crate::settings::{EXACT_BASIS, ROTATIONS};
use crate::{BasisChoice, Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "minspec",
    "greedy on the least singular value of V_S (E-optimal)",
    "Chen, Varma, Sandryhaila and Kovačević, 2015",
    &[EXACT_BASIS, ROTATIONS],
    |params| Ok(Box::new(MinSpec(BasisChoice::from_params(params)?))),
);

struct MinSpec(BasisChoice);

impl Sampler for MinSpec {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let factor = problem.factor(self.0)?;
        let largest = (0..factor.nodes())
            .map(|node| dot(factor.row(node), factor.row(node)))
            .fold(0.0, f64::max);
        problem.grow(
            &mut State { factor: &factor, picks: Vec::new(), negligible: RANK_TOLERANCE * largest },
            samples,
        )
    }

    fn properties(&self) -> Properties {
        Properties::GREEDY
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.accepts(size)
    }
}

struct State<'a> {
    factor: &'a Factor,
    picks: Vec<usize>,
    negligible: f64,
}

impl Greedy for State<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        const BLOCK: usize = 512;
        let gram = dense::shifted_gram(self.factor.rows_at(&self.picks).as_ref(), 0.0);
        let (values, vectors) = dense::symmetric_eigen(gram.as_ref(), Par::Seq)?;
        let nullity = values.iter().take_while(|&&value| value <= self.negligible).count();
        // A row that raises the rank beats any that does not.
        let (mut widening, mut inside) = (Best::new(), Best::new());
        for (first, open) in (0..).step_by(BLOCK).zip(open.chunks(BLOCK)) {
            let rows = self.factor.view().subrows(first, open.len());
            let rotated = dense::product(vectors.transpose(), rows.transpose());
            for offset in (0..open.len()).filter(|&offset| open[offset]) {
                let z = rotated.col_as_slice(offset);
                let residual = dot(&z[..nullity], &z[..nullity]);
                let (best, lowest_pole, rest) = if residual > self.negligible || nullity == z.len()
                {
                    (&mut widening, (0.0, residual), nullity)
                } else {
                    (&mut inside, (values[nullity], z[nullity].powi(2)), nullity + 1)
                };
                if let Some(root) =
                    least_root(lowest_pole, &values[rest..], &z[rest..], best.cutoff().powi(-2))
                {
                    best.offer(first + offset, 1.0 / root.sqrt());
                }
            }
        }
        Ok(widening.winner().or(inside.winner()))
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        self.picks.push(node);
        Ok(())
    }
}

/// The least root of 1 + weight/(pole − λ) + Σ z_i²/(poles_i − λ), if it is above `to_beat`.
fn least_root((pole, weight): (f64, f64), poles: &[f64], z: &[f64], to_beat: f64) -> Option<f64> {
    let root_is_above = |lambda: f64| {
        let others: f64 = poles.iter().zip(z).map(|(pole, z)| z * z / (pole - lambda)).sum();
        1.0 + others < weight / (lambda - pole)
    };
    let (mut low, mut high) =
        (pole, poles.first().map_or(pole + weight, |next| next.min(pole + weight)));
    if to_beat >= high || (to_beat > low && !root_is_above(to_beat)) {
        return None;
    }
    low = low.max(to_beat);
    while high - low > 1e-14 * high {
        let middle = low.midpoint(high);
        if middle <= low || middle >= high {
            break;
        }
        if root_is_above(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    Some(high)
}
