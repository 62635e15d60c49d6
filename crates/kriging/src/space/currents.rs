//! Random fields from which the variances of a large graph are estimated.

use gsp_core::{Factor, Laplacian, Stream, add_scaled};
use rand::RngExt;

/// Up to 32 columns of net currents with the covariance L/`unit`, from random signs on the edges.
pub(crate) fn random_currents<const WIDTH: usize>(
    laplacian: &Laplacian,
    unit: f64,
    rng: &mut Stream,
) -> Factor {
    let mut currents = Factor::zeros(laplacian.nodes(), WIDTH);
    for (a, b, weight) in laplacian.edges() {
        let bits: u32 = rng.random();
        let signs: [f64; WIDTH] = std::array::from_fn(|j| f64::from(bits >> j & 1) * 2.0 - 1.0);
        add_scaled(currents.row_mut(a as usize), (weight / unit).sqrt(), &signs);
        add_scaled(currents.row_mut(b as usize), -(weight / unit).sqrt(), &signs);
    }
    currents
}
