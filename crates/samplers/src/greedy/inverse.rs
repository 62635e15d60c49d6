//! P = (V_SᵀV_S + shift)⁻¹ under rank-one changes, with two quadratic forms at every node.

use faer::{Mat, Par};
use gsp_core::{Exec, Factor, dense, dot};

use super::rows::{add_outer, times, trace};
use super::{Greedy, for_each_row, lowest};
use crate::Error;

/// A squared length below this share of the largest is rounding, not a new direction.
pub(crate) const RANK_TOLERANCE: f64 = 1e-12;

/// Updates subtract, so they lose digits as P shrinks. Once its trace has moved by this factor,
/// everything is computed afresh.
const DRIFT: f64 = 100.0;

/// What adding a node with row v would do.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Forms {
    /// v P vᵀ.
    pub leverage: f64,
    /// v P² vᵀ.
    pub squared: f64,
}

impl Forms {
    /// By how much trace P would fall.
    #[inline]
    pub fn trace_gain(self) -> f64 {
        self.squared / (1.0 + self.leverage)
    }
}

/// Each change costs one pass over the factor: O(NK).
pub(crate) struct ShiftedInverse<'a> {
    factor: &'a Factor,
    exec: &'a Exec,
    gram: Mat<f64>,
    /// Without a shift the Gram matrix may be singular, and P is its pseudo-inverse.
    unshifted: bool,
    inverse: Mat<f64>,
    forms: Vec<Forms>,
    fresh_trace: f64,
}

impl<'a> ShiftedInverse<'a> {
    /// The empty set, with shift μI.
    pub fn empty(factor: &'a Factor, mu: f64, exec: &'a Exec) -> Self {
        let scaled_identity = |scale: f64| {
            Mat::from_fn(factor.width(), factor.width(), |i, j| if i == j { scale } else { 0.0 })
        };
        let mut forms = vec![Forms::default(); factor.nodes()];
        for_each_row(factor, &mut forms, exec, |row, forms| {
            let leverage = dot(row, row) / mu;
            *forms = Forms { leverage, squared: leverage / mu };
        });
        let (gram, inverse) = (scaled_identity(mu), scaled_identity(1.0 / mu));
        Self { factor, exec, gram, unshifted: false, fresh_trace: trace(&inverse), inverse, forms }
    }

    /// The set `nodes`, with the shift diag(`shift`), or none if that is empty.
    pub fn of_set(
        factor: &'a Factor,
        nodes: &[usize],
        shift: &[f64],
        exec: &'a Exec,
    ) -> Result<Self, Error> {
        let mut gram = dense::shifted_gram(factor.rows_at(nodes).as_ref(), 0.0);
        for (i, shift) in shift.iter().enumerate() {
            gram[(i, i)] += shift;
        }
        let forms = vec![Forms::default(); factor.nodes()];
        let unshifted = shift.is_empty();
        let mut state =
            Self { factor, exec, gram, unshifted, inverse: Mat::new(), forms, fresh_trace: 0.0 };
        state.refresh()?;
        Ok(state)
    }

    pub fn factor(&self) -> &'a Factor {
        self.factor
    }

    pub fn inverse(&self) -> &Mat<f64> {
        &self.inverse
    }

    pub fn trace(&self) -> f64 {
        trace(&self.inverse)
    }

    #[inline]
    pub fn forms(&self, node: usize) -> Forms {
        self.forms[node]
    }

    /// Adds weight · vᵀv to the Gram matrix: 1 adds the node, −1 removes it.
    pub fn update(&mut self, node: usize, weight: f64) -> Result<(), Error> {
        let row = self.factor.row(node);
        let once = times(&self.inverse, row);
        let twice = times(&self.inverse, &once);
        let scale = weight / (1.0 + weight * dot(row, &once));
        add_outer(&mut self.gram, weight, row, row);
        add_outer(&mut self.inverse, -scale, &once, &once);
        if !(self.fresh_trace / DRIFT..=self.fresh_trace * DRIFT).contains(&self.trace()) {
            return self.refresh();
        }
        let length = dot(&once, &once);
        for_each_row(
            self.factor,
            &mut self.forms,
            self.exec,
            #[inline(always)]
            |row, forms| {
                let along = dot(row, &once);
                forms.leverage -= scale * along * along;
                forms.squared += scale * along * (scale * along * length - 2.0 * dot(row, &twice));
            },
        );
        Ok(())
    }

    /// Computes P and the forms from the Gram matrix: O(NK²).
    pub fn refresh(&mut self) -> Result<(), Error> {
        const BLOCK: usize = 1024;
        self.inverse = if self.unshifted {
            pseudo_inverse(&self.gram)?
        } else {
            dense::inverse_positive(self.gram.as_ref())?
        };
        self.fresh_trace = self.trace();
        for (first, forms) in (0..).step_by(BLOCK).zip(self.forms.chunks_mut(BLOCK)) {
            let rows = self.factor.view().subrows(first, forms.len());
            let images = dense::product(self.inverse.as_ref(), rows.transpose());
            for (offset, forms) in forms.iter_mut().enumerate() {
                let image = images.col_as_slice(offset);
                *forms = Forms {
                    leverage: dot(self.factor.row(first + offset), image),
                    squared: dot(image, image),
                };
            }
        }
        Ok(())
    }
}

fn pseudo_inverse(gram: &Mat<f64>) -> Result<Mat<f64>, Error> {
    let (values, vectors) = dense::symmetric_eigen(gram.as_ref(), Par::Seq)?;
    let cutoff = RANK_TOLERANCE * values[values.len() - 1];
    let size = values.len();
    let scaled = Mat::from_fn(size, size, |i, j| {
        if values[j] > cutoff { vectors[(i, j)] / values[j] } else { 0.0 }
    });
    Ok(dense::product(scaled.as_ref(), vectors.transpose()))
}

/// The greedy step that lowers trace P most.
pub(crate) struct LeastTrace<'a>(pub ShiftedInverse<'a>);

impl Greedy for LeastTrace<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        Ok(lowest(open, |node| -self.0.forms(node).trace_gain()))
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        self.0.update(node, 1.0)
    }
}
