//! GOD: greedily minimises max diag (V_SᵀV_S)⁺.
//!
//! A row outside the span of the chosen ones updates the pseudo-inverse by Meyer's formula, and
//! one inside it by Sherman and Morrison's. About O(NK) a step.

use gsp_core::{Factor, Stream, dot};

use super::THE_PAPER;
use crate::greedy::{Best, Greedy, Span, WorstCase, candidates};
use crate::settings::{EXACT_BASIS, ROTATIONS};
use crate::{BasisChoice, Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "god",
    "greedy on the largest diagonal entry of the pseudo-inverse of V_S' V_S",
    THE_PAPER,
    &[EXACT_BASIS, ROTATIONS],
    |params| Ok(Box::new(God(BasisChoice::from_params(params)?))),
);

struct God(BasisChoice);

impl Sampler for God {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let factor = problem.factor(self.0)?;
        problem.grow(
            &mut State { factor: &factor, span: Span::empty(&factor, problem.exec()) },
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
    span: Span<'a>,
}

impl State<'_> {
    /// The cost of a node that raises the rank, or some value from `cutoff` up if it is no less.
    fn widening_cost(&self, node: usize, cutoff: f64) -> f64 {
        let (row, position, inverse) =
            (self.factor.row(node), self.span.position(node), self.span.pseudo_inverse());
        let mut worst = 0.0;
        for i in 0..row.len() {
            let outside = dot(self.span.complement().col_as_slice(i), row) / position.residual;
            let change = outside
                * ((1.0 + position.leverage) * outside - 2.0 * dot(inverse.col_as_slice(i), row));
            worst = f64::max(worst, inverse[(i, i)] + change);
            if worst >= cutoff {
                break;
            }
        }
        worst
    }
}

impl Greedy for State<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        let inside = WorstCase::of_diagonal(self.span.pseudo_inverse());
        let mut best = Best::new();
        for node in candidates(open) {
            let cost = if self.span.widens(node) {
                self.widening_cost(node, best.cutoff())
            } else {
                inside.after(
                    self.factor.row(node),
                    self.span.position(node).leverage,
                    best.cutoff(),
                )
            };
            best.offer(node, cost);
        }
        Ok(best.winner())
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        self.span.add(node);
        Ok(())
    }
}
