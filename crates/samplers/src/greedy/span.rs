//! The span of the chosen rows and P = (V_SᵀV_S)⁺, for the samplers that use no shift.

use faer::Mat;
use gsp_core::{Exec, Factor, dot};

use super::for_each_row;
use super::inverse::{Forms, RANK_TOLERANCE, ShiftedInverse};
use super::rows::{add_outer, times, trace};
use super::{Greedy, candidates, lowest};
use crate::Error;

/// Where a node's row v stands to the span.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Position {
    /// Its squared distance from the span.
    pub residual: f64,
    /// v P vᵀ.
    pub leverage: f64,
}

/// Each added node costs one pass over the factor: O(NK).
pub(crate) struct Span<'a> {
    factor: &'a Factor,
    exec: &'a Exec,
    rank: usize,
    pseudo_inverse: Mat<f64>,
    /// The projector on the span's complement.
    complement: Mat<f64>,
    positions: Vec<Position>,
    negligible: f64,
}

impl<'a> Span<'a> {
    pub fn empty(factor: &'a Factor, exec: &'a Exec) -> Self {
        let mut positions = vec![Position::default(); factor.nodes()];
        for_each_row(factor, &mut positions, exec, |row, position| {
            position.residual = dot(row, row)
        });
        let negligible =
            RANK_TOLERANCE * positions.iter().map(|position| position.residual).fold(0.0, f64::max);
        let width = factor.width();
        let (pseudo_inverse, complement) = (Mat::zeros(width, width), Mat::identity(width, width));
        Self { factor, exec, rank: 0, pseudo_inverse, complement, positions, negligible }
    }

    pub fn pseudo_inverse(&self) -> &Mat<f64> {
        &self.pseudo_inverse
    }

    pub fn complement(&self) -> &Mat<f64> {
        &self.complement
    }

    #[inline]
    pub fn position(&self, node: usize) -> Position {
        self.positions[node]
    }

    /// Whether adding the node would raise the rank.
    #[inline]
    pub fn widens(&self, node: usize) -> bool {
        self.rank < self.factor.width() && self.positions[node].residual > self.negligible
    }

    pub fn add(&mut self, node: usize) {
        let row = self.factor.row(node);
        let image = times(&self.pseudo_inverse, row);
        let growth = 1.0 + dot(row, &image);
        if !self.widens(node) {
            add_outer(&mut self.pseudo_inverse, -1.0 / growth, &image, &image);
            for_each_row(self.factor, &mut self.positions, self.exec, |row, position| {
                position.leverage -= dot(row, &image).powi(2) / growth;
            });
            return;
        }
        // Projecting twice keeps the complement a projector to rounding.
        let outside = times(&self.complement, &times(&self.complement, row));
        let residual = dot(&outside, &outside);
        self.rank += 1;
        add_outer(&mut self.complement, -1.0 / residual, &outside, &outside);
        add_outer(&mut self.pseudo_inverse, -1.0 / residual, &image, &outside);
        add_outer(&mut self.pseudo_inverse, -1.0 / residual, &outside, &image);
        add_outer(&mut self.pseudo_inverse, growth / residual / residual, &outside, &outside);
        for_each_row(
            self.factor,
            &mut self.positions,
            self.exec,
            #[inline(always)]
            |row, position| {
                let along = dot(row, &outside) / residual;
                position.residual -= along * along * residual;
                position.leverage += along * (growth * along - 2.0 * dot(row, &image));
            },
        );
    }
}

/// A cost of the singular values of V_S, which is infinite for a row that could raise the rank
/// and does not. So the rank rises while it can, and the costs take two forms. Each gets trace P.
pub(crate) struct SpanGreedy<'a> {
    span: Span<'a>,
    full: Option<ShiftedInverse<'a>>,
    picks: Vec<usize>,
    widening_cost: fn(f64, Position) -> f64,
    later_cost: fn(f64, Forms) -> f64,
}

impl<'a> SpanGreedy<'a> {
    pub fn new(
        span: Span<'a>,
        widening_cost: fn(f64, Position) -> f64,
        later_cost: fn(f64, Forms) -> f64,
    ) -> Self {
        Self { span, full: None, picks: Vec::new(), widening_cost, later_cost }
    }
}

impl Greedy for SpanGreedy<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        let span = &self.span;
        if self.full.is_none() && !candidates(open).any(|node| span.widens(node)) {
            self.full = Some(ShiftedInverse::of_set(span.factor, &self.picks, &[], span.exec)?);
        }
        if let Some(full) = &self.full {
            let total = full.trace();
            return Ok(lowest(open, |node| (self.later_cost)(total, full.forms(node))));
        }
        let total = trace(&span.pseudo_inverse);
        Ok(lowest(open, |node| {
            if span.widens(node) {
                (self.widening_cost)(total, span.position(node))
            } else {
                f64::INFINITY
            }
        }))
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        self.picks.push(node);
        match &mut self.full {
            Some(full) => full.update(node, 1.0)?,
            None => self.span.add(node),
        }
        Ok(())
    }
}
