//! Random signals on a graph, and the error that a linear estimator makes on the smooth ones.

use std::collections::VecDeque;

use faer::{Mat, MatRef};
use gsp_core::{ChebyshevFilter, Exec, Factor, Laplacian, Normalisation, Shift, Stream, dense};
use rand::RngExt;
use rand::seq::SliceRandom;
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

/// The nodes in an order that is drawn uniformly.
fn shuffled(nodes: usize, rng: &mut Stream) -> Vec<usize> {
    let mut order = Vec::from_iter(0..nodes);
    order.shuffle(rng);
    order
}

/// Signals that are constant on each of some connected parts of the graph.
///
/// Each draw takes new seed nodes, with at least one in each component. Every node joins the seed
/// that is the fewest hops away, and each part gets an independent Gaussian value.
///
/// ```
/// let graph = graphs::Model::sensor().generate(50, &mut gsp_core::stream(1, &["graph"]))?;
/// let model = graphs::PiecewiseSignal::new(graph.laplacian(), 3, 1.0)?;
/// let mut values = model.draw(&mut gsp_core::stream(1, &["trial"]));
/// values.sort_by(f64::total_cmp);
/// values.dedup();
/// assert_eq!(values.len(), 3);
/// # Ok::<(), graphs::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct PiecewiseSignal<'a> {
    laplacian: &'a Laplacian,
    pieces: usize,
    variance: f64,
}

impl<'a> PiecewiseSignal<'a> {
    /// A model with so many parts, whose values have this variance around 0.
    ///
    /// # Errors
    /// If there are fewer parts than components or more than nodes, or the variance is negative or
    /// not finite.
    pub fn new(laplacian: &'a Laplacian, pieces: usize, variance: f64) -> Result<Self, Error> {
        let (least, most) = (laplacian.components().sizes.len(), laplacian.nodes());
        let expected = format!("from the graph's {least} components to its {most} nodes");
        require((least..=most).contains(&pieces), "pieces", pieces as f64, expected)?;
        let is_valid = variance >= 0.0 && variance.is_finite();
        require(is_valid, "variance", variance, "finite and at least 0")?;
        Ok(Self { laplacian, pieces, variance })
    }

    /// One signal.
    pub fn draw(&self, rng: &mut Stream) -> Vec<f64> {
        let order = shuffled(self.laplacian.nodes(), rng);
        // The first node of each component is a seed, and then the first of all the others.
        let (mut seeds, mut others, mut reached) = (vec![], vec![], vec![None; order.len()]);
        for node in order {
            if reached[node].is_some() {
                others.push(node);
            } else {
                seeds.push(node);
                self.grow(&[node], &mut reached);
            }
        }
        seeds.extend_from_slice(&others[..self.pieces - seeds.len()]);
        let mut parts = vec![None; reached.len()];
        self.grow(&seeds, &mut parts);
        let values = standard_normal(self.pieces, rng);
        parts.into_iter().flatten().map(|part| self.variance.sqrt() * values[part]).collect()
    }

    /// Gives each node that `seeds` reach, and that has no part yet, the index of its nearest seed.
    fn grow(&self, seeds: &[usize], parts: &mut [Option<usize>]) {
        seeds.iter().enumerate().for_each(|(part, &seed)| parts[seed] = Some(part));
        let mut queue = VecDeque::from_iter(seeds.iter().copied());
        while let Some(node) = queue.pop_front() {
            for other in self.laplacian.row(node).0.iter().map(|&other| other as usize) {
                if parts[other].is_none() {
                    parts[other] = parts[node];
                    queue.push_back(other);
                }
            }
        }
    }
}

/// Heat that has spread from some nodes: exp(−time · L) s, where s is 1 at the sources and 0
/// elsewhere. Each draw takes new sources, uniformly and without repeats.
///
/// ```
/// let graph = graphs::Model::sensor().generate(50, &mut gsp_core::stream(1, &["graph"]))?;
/// let model = graphs::DiffusionSignal::new(graph.laplacian(), Default::default(), 3, 2.0)?;
/// let heat: f64 = model.draw(&mut gsp_core::stream(1, &["trial"])).iter().sum();
/// assert!((heat - 3.0).abs() < 1e-9);
/// # Ok::<(), graphs::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct DiffusionSignal<'a> {
    nodes: usize,
    shift: Shift<'a>,
    kernel: ChebyshevFilter,
    sources: usize,
}

impl<'a> DiffusionSignal<'a> {
    /// The kernel's degree grows with the root of the time by the largest eigenvalue, and this
    /// bound on that product keeps it near 6,000.
    const MOST_REACH: f64 = 1e6;

    /// A model with so many sources, seen after this time.
    ///
    /// # Errors
    /// Unless there are from 1 to N sources, and the time is from 0 to a million over the bound on
    /// the Laplacian's eigenvalues.
    pub fn new(
        laplacian: &'a Laplacian,
        normalisation: Normalisation,
        sources: usize,
        time: f64,
    ) -> Result<Self, Error> {
        let nodes = laplacian.nodes();
        let expected = format!("from 1 to the graph's {nodes} nodes");
        require((1..=nodes).contains(&sources), "sources", sources as f64, expected)?;
        let shift = if normalisation == Normalisation::None {
            Shift::combinatorial(laplacian)
        } else {
            Shift::normalized(laplacian)
        };
        let longest = Self::MOST_REACH / shift.upper();
        let expected = format!("from 0 to {longest:.2e} on this graph");
        require((0.0..=longest).contains(&time), "time", time, expected)?;
        // Coefficient k is about exp(−k² / (time · upper)), so the rest are lost to rounding.
        let degree = 20 + (6.0 * (time * shift.upper()).sqrt()) as usize;
        let response = |frequency: f64| (-time * frequency).exp();
        let kernel = ChebyshevFilter::interpolate(response, degree, shift.upper());
        Ok(Self { nodes, shift, kernel, sources })
    }

    /// One signal.
    pub fn draw(&self, rng: &mut Stream) -> Vec<f64> {
        let mut heat = Factor::zeros(self.nodes, 1);
        for &source in &shuffled(self.nodes, rng)[..self.sources] {
            heat.as_mut_slice()[source] = 1.0;
        }
        self.kernel.apply(&self.shift, &mut heat, &Exec::sequential());
        heat.as_slice().to_vec()
    }
}

#[cfg(test)]
mod tests {
    use gsp_core::stream;

    use super::*;
    use crate::Model;

    #[test]
    fn pieces_are_connected_and_have_the_variance() {
        // Two paths, and a node alone.
        let edges = Vec::from_iter((1..39).filter(|&b| b != 12).map(|b| (b - 1, b, 1.0)));
        let apart = Laplacian::from_edges(40, &edges).unwrap();
        let sensor = Model::sensor().generate(40, &mut stream(1, &[])).unwrap();
        for laplacian in [&apart, sensor.laplacian()] {
            let (model, mut rng) =
                (PiecewiseSignal::new(laplacian, 5, 4.0).unwrap(), stream(2, &[]));
            let mut energy = 0.0;
            for _ in 0..1000 {
                let mut signal = model.draw(&mut rng);
                energy += gsp_core::dot(&signal, &signal) / 40_000.0;
                let level = |&(a, b, _): &(u32, u32, f64)| signal[a as usize] == signal[b as usize];
                let within = Vec::from_iter(laplacian.edges().filter(level));
                assert_eq!(Laplacian::from_edges(40, &within).unwrap().components().sizes.len(), 5);
                signal.sort_by(f64::total_cmp);
                signal.dedup();
                assert_eq!(signal.len(), 5);
            }
            assert!((energy - 4.0).abs() < 0.3, "{energy}");
        }
        assert!(PiecewiseSignal::new(&apart, 2, 1.0).is_err());
    }

    #[test]
    fn diffusion_equals_the_dense_heat_kernel() {
        let graph = Model::sensor().generate(30, &mut stream(1, &[])).unwrap();
        let laplacian = graph.laplacian();
        for form in [Normalisation::None, Normalisation::Symmetric] {
            let scale = |node: usize| match form {
                Normalisation::None => 1.0,
                _ => laplacian.degrees()[node].sqrt(),
            };
            let dense = laplacian.to_dense();
            let dense = Mat::from_fn(30, 30, |a, b| dense[(a, b)] / scale(a) / scale(b));
            let (values, vectors) = dense::symmetric_eigen(dense.as_ref(), faer::Par::Seq).unwrap();
            let after = |time| {
                DiffusionSignal::new(laplacian, form, 4, time).unwrap().draw(&mut stream(2, &[]))
            };
            let sources = Vec::from_iter((0..30).filter(|&node| after(0.0)[node] > 0.5));
            assert_eq!(sources.len(), 4);
            for time in [0.0, 0.3, 5.0, 400.0] {
                for (node, heat) in after(time).into_iter().enumerate() {
                    let mode = |k: usize| {
                        let start: f64 = sources.iter().map(|&source| vectors[(source, k)]).sum();
                        vectors[(node, k)] * (-time * values[k]).exp() * start
                    };
                    assert!((heat - (0..30).map(mode).sum::<f64>()).abs() < 1e-10, "{time}");
                }
            }
        }
    }
}
