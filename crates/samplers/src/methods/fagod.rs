//! FAGOD: greedily minimises max diag (T_SS + μI)⁻¹, where T = V Vᵀ.
//!
//! With G = (T_SS + μI)⁻¹, w_j = G T_Sj and h_j = T_jj + μ − T_jS w_j, adding node j costs
//! max(1/h_j, max_i G_ii + w_ij²/h_j). One pass over V updates every h_j and bounds every cost from
//! below by the row with the largest G_ii. Only nodes whose bound could win are evaluated in full,
//! so a step takes O(NK) and the picks are those of the full search.

use gsp_core::{Exec, Factor, Stream, dot};

use super::THE_PAPER;
use crate::greedy::{Best, Greedy, add_scaled, candidates, for_each_row};
use crate::settings::{GIVENS_BASIS, MU, ROTATIONS, Shifted};
use crate::{Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "fagod",
    "greedy on the largest diagonal entry of (T_SS + mu I)^-1",
    THE_PAPER,
    &[GIVENS_BASIS, ROTATIONS, MU],
    |params| Ok(Box::new(Fagod(Shifted::from_params(params)?))),
);

struct Fagod(Shifted);

impl Sampler for Fagod {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let (factor, mu) = self.0.resolve(problem)?;
        problem.grow(&mut State::new(&factor, mu, problem.exec()), samples)
    }

    fn properties(&self) -> Properties {
        Properties::GREEDY
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.basis.accepts(size)
    }
}

struct Chosen {
    node: usize,
    /// G_ii.
    diagonal: f64,
    /// Row i of G V_S, so that w_ij is its dot product with v_j.
    weights: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    /// The Schur complement h_j.
    schur: f64,
    bound: f64,
}

struct State<'a> {
    factor: &'a Factor,
    mu: f64,
    exec: &'a Exec,
    /// From the largest G_ii down.
    chosen: Vec<Chosen>,
    candidates: Vec<Candidate>,
}

impl<'a> State<'a> {
    fn new(factor: &'a Factor, mu: f64, exec: &'a Exec) -> Self {
        let mut candidates = vec![Candidate::default(); factor.nodes()];
        for_each_row(factor, &mut candidates, exec, |row, candidate| {
            let schur = dot(row, row) + mu;
            *candidate = Candidate { schur, bound: 1.0 / schur };
        });
        Self { factor, mu, exec, chosen: Vec::new(), candidates }
    }

    /// The cost of adding `node`, or some value from `cutoff` up if it is no less.
    #[inline]
    fn cost(&self, node: usize, cutoff: f64) -> f64 {
        let Candidate { schur, bound: mut cost } = self.candidates[node];
        for chosen in self.chosen.iter().skip(1) {
            if cost >= cutoff {
                break;
            }
            cost = cost
                .max(chosen.diagonal + dot(&chosen.weights, self.factor.row(node)).powi(2) / schur);
        }
        cost
    }
}

impl Greedy for State<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        let mut promising = (0, f64::INFINITY);
        for (node, candidate) in self.candidates.iter().enumerate() {
            if candidate.bound < promising.1 && open[node] {
                promising = (node, candidate.bound);
            }
        }
        let mut best = Best::at_most(self.cost(promising.0, f64::INFINITY));
        for node in candidates(open) {
            if self.candidates[node].bound < best.cutoff() {
                best.offer(node, self.cost(node, best.cutoff()));
            }
        }
        Ok(best.winner())
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        let (row, mu) = (self.factor.row(node), self.mu);
        let w: Vec<f64> = self.chosen.iter().map(|chosen| dot(&chosen.weights, row)).collect();
        let mut residual = row.to_vec();
        for (chosen, w) in self.chosen.iter().zip(&w) {
            add_scaled(&mut residual, -w, self.factor.row(chosen.node));
        }
        // h_j as a sum of squares, which cannot cancel.
        let schur = dot(&residual, &residual) + mu * (1.0 + dot(&w, &w));
        for (chosen, w) in self.chosen.iter_mut().zip(&w) {
            chosen.diagonal += w * w / schur;
            add_scaled(&mut chosen.weights, -w / schur, &residual);
        }
        let weights = residual.iter().map(|entry| entry / schur).collect();
        self.chosen.push(Chosen { node, diagonal: 1.0 / schur, weights });
        self.chosen.sort_by(|a, b| b.diagonal.total_cmp(&a.diagonal));

        let (worst, pivot) = (&self.chosen[0], 1.0 / schur);
        for_each_row(
            self.factor,
            &mut self.candidates,
            self.exec,
            #[inline(always)]
            |row, candidate| {
                let schur = (candidate.schur - dot(row, &residual).powi(2) * pivot).max(mu);
                let own = 1.0 / schur;
                let bound = own.max(worst.diagonal + dot(row, &worst.weights).powi(2) * own);
                *candidate = Candidate { schur, bound };
            },
        );
        Ok(())
    }
}
