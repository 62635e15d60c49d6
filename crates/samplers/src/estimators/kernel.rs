//! Kernel interpolation: x* = H¹²_:S (H¹²_SS)⁺ y, with Ed_Free's heat kernel H.
//!
//! H¹²_SS can be singular in double precision, hence the pseudo-inverse.

use faer::{Mat, MatRef};
use gsp_core::{Factor, Shift, dense, ensure_memory};

use super::expand;
use crate::methods::{NU, heat_filter};
use crate::{Entry, Error, Estimator, EstimatorEntry, Parameter, Problem};

pub(super) const ENTRY: EstimatorEntry = Entry::new(
    "kernel",
    "interpolates with a power of edfree's heat kernel",
    "Sakiyama, Tanaka, Tanaka and Ortega, 2019",
    &[NU, Parameter::new("power", "12", "how often the kernel is applied")],
    |params| {
        Ok(Box::new(Kernel { nu: params.positive("nu")?, power: params.count("power", 100)? }))
    },
);

struct Kernel {
    nu: f64,
    power: usize,
}

impl Estimator for Kernel {
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        ensure_memory("the kernel estimator", 8.0 * problem.nodes() as f64 * nodes.len() as f64)?;
        let (filter, shift) =
            (heat_filter(problem, nodes.len(), self.nu), Shift::normalized(problem.laplacian()));
        let mut columns = Factor::unit_columns(problem.nodes(), nodes);
        for _ in 0..self.power {
            filter.apply(&shift, &mut columns, problem.exec());
        }
        let inverse = dense::pseudo_inverse(columns.rows_at(nodes).as_ref())?;
        Ok(expand(&columns, dense::product(inverse.as_ref(), readings).as_ref(), problem.exec()))
    }
}
