//! Random smooth signals, and the error that a linear estimator makes on them.

use faer::{Mat, MatRef};
use gsp_core::{Factor, Stream, dense};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::Error;
use crate::error::require;

/// `count` independent draws from N(0, 1).
pub fn standard_normal(count: usize, rng: &mut Stream) -> Vec<f64> {
    (0..count).map(|_| rng.sample(StandardNormal)).collect()
}

/// A Gaussian signal with a variance for each of the K lowest frequencies and one for all others.
///
/// With a flat spectrum it is x = T g + (I − T) h, where T = V Vᵀ and g and h are white over all
/// N nodes. That needs K eigenvectors only, and does not depend on their signs.
///
/// ```
/// use gsp_core::{Exec, exact_basis, stream};
///
/// let graph = graphs::Model::sensor().generate(50, &mut stream(1, &["graph"]))?;
/// let basis = exact_basis(graph.laplacian(), 5, &Exec::sequential())?;
/// let model = graphs::SignalModel::new(vec![0.5; 5], 0.0)?;
/// assert_eq!(model.draw(basis.vectors(), &mut stream(1, &["trial"])).len(), 50);
/// # Ok::<(), graphs::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SignalModel {
    spectrum: Vec<f64>,
    tail_variance: f64,
}

impl SignalModel {
    /// A model with these variances in the band, lowest frequency first, and above it.
    ///
    /// # Errors
    /// If a variance is negative or not finite.
    pub fn new(spectrum: Vec<f64>, tail_variance: f64) -> Result<Self, Error> {
        let named = spectrum.iter().map(|&variance| ("variance", variance));
        for (name, value) in named.chain([("tail_variance", tail_variance)]) {
            require(value >= 0.0 && value.is_finite(), name, value, "finite and at least 0")?;
        }
        Ok(Self { spectrum, tail_variance })
    }

    /// The variance at each frequency in the band.
    pub fn spectrum(&self) -> &[f64] {
        &self.spectrum
    }

    /// B = V diag(√spectrum): the part of the signal in the band has covariance B Bᵀ.
    ///
    /// # Panics
    /// Here and below, if `basis` is wider than the spectrum is long.
    pub fn prior(&self, basis: &Factor) -> Factor {
        Factor::from_fn(basis.nodes(), basis.width(), |node, k| {
            basis.row(node)[k] * self.spectrum[k].sqrt()
        })
    }

    /// One signal on the graph whose exact basis this is.
    pub fn draw(&self, basis: &Factor, rng: &mut Stream) -> Vec<f64> {
        let nodes = basis.nodes();
        let white = standard_normal(2 * nodes, rng);
        let white = MatRef::from_column_major_slice(&white, nodes, 2);
        let projected = dense::product(basis.view().transpose(), white);
        let tail = self.tail_variance.sqrt();
        let coefficients: Vec<f64> = (0..basis.width())
            .map(|k| self.spectrum[k].sqrt() * projected[(k, 0)] - tail * projected[(k, 1)])
            .collect();
        (0..nodes)
            .map(|node| gsp_core::dot(basis.row(node), &coefficients) + tail * white[(node, 1)])
            .collect()
    }

    /// E‖R y − x‖²/N in closed form, where y holds the signal at `nodes` plus white noise, and
    /// `estimator` is the N × M matrix R.
    pub fn expected_squared_error(
        &self,
        basis: &Factor,
        nodes: &[usize],
        estimator: MatRef<'_, f64>,
        noise_variance: f64,
    ) -> f64 {
        let rebuilt: Mat<f64> = dense::product(estimator, basis.rows_at(nodes).as_ref());
        let missed = rebuilt - basis.view();
        let gain = estimator.squared_norm_l2();
        let trace: f64 = nodes.iter().enumerate().map(|(i, &node)| estimator[(node, i)]).sum();
        let n = basis.nodes() as f64;
        // The covariance is tail · I + V diag(spectrum − tail) Vᵀ.
        let in_band: f64 = (0..basis.width())
            .map(|k| (self.spectrum[k] - self.tail_variance) * missed.col(k).squared_norm_l2())
            .sum();
        let white = self.tail_variance * (n - 2.0 * trace + gain);
        (in_band + white + noise_variance * gain).max(0.0) / n
    }
}
