//! Each sampler's definition, with one decomposition for every candidate.

use gsp_core::faer::{Mat, Par};
use gsp_core::{Factor, Laplacian, dense, dot};

fn diagonal(matrix: &Mat<f64>) -> impl Iterator<Item = f64> + '_ {
    (0..matrix.nrows()).map(|i| matrix[(i, i)])
}

fn max_diagonal(matrix: &Mat<f64>) -> f64 {
    diagonal(matrix).fold(0.0, f64::max)
}

/// The cost of `set` for the sampler `name`.
pub fn cost(name: &str, basis: &Factor, set: &[usize], mu: f64) -> f64 {
    let rows = basis.rows_at(set);
    let inverse =
        || dense::inverse_positive(dense::shifted_gram(rows.as_ref(), mu).as_ref()).unwrap();
    let singular = || dense::thin_svd(rows.as_ref()).unwrap().values.into_iter();
    match name {
        "fagod" => max_diagonal(
            &dense::inverse_positive(dense::shifted_gram(rows.transpose(), mu).as_ref()).unwrap(),
        ),
        "gfs" => diagonal(&inverse()).sum(),
        "agod" => max_diagonal(&inverse()),
        "god-vertex" => max_diagonal(&dense::product(
            dense::product(basis.view(), inverse().as_ref()).as_ref(),
            basis.view().transpose(),
        )),
        "god" => max_diagonal(&dense::shifted_gram(
            dense::pseudo_inverse(rows.as_ref()).unwrap().transpose(),
            0.0,
        )),
        "minspec" => 1.0 / singular().fold(f64::INFINITY, f64::min),
        "minfrob" => singular().map(|value| value.powi(-2)).sum(),
        "maxpvol" => singular().map(|value| value.powi(-2)).product(),
        _ => panic!("{name} has no definition here"),
    }
}

/// Grows `set` to `samples` nodes. `costs` gives each open node's cost after a set.
pub fn greedy(
    nodes: usize,
    (mut set, excluded): (Vec<usize>, &[usize]),
    samples: usize,
    tie: f64,
    costs: impl Fn(&[usize], &[usize]) -> Vec<f64>,
) -> Vec<usize> {
    while set.len() < samples {
        let open: Vec<usize> =
            (0..nodes).filter(|node| !set.contains(node) && !excluded.contains(node)).collect();
        let costs = costs(&set, &open);
        let least = costs.iter().copied().fold(f64::INFINITY, f64::min);
        set.push(open[costs.iter().position(|&cost| cost <= least + tie * least.abs()).unwrap()]);
    }
    set
}

pub fn greedy_on_cost(
    name: &str,
    basis: &Factor,
    start: (Vec<usize>, &[usize]),
    samples: usize,
    mu: f64,
) -> Vec<usize> {
    greedy(basis.nodes(), start, samples, 1e-9, |set, open| {
        open.iter().map(|&node| cost(name, basis, &[set, &[node]].concat(), mu)).collect()
    })
}

pub fn maxcutoff(laplacian: &Laplacian, order: usize, samples: usize) -> Vec<usize> {
    let (n, dense_laplacian) = (laplacian.nodes(), laplacian.to_dense());
    let power = (1..order).fold(dense_laplacian.clone(), |power, _| {
        dense::product(power.as_ref(), dense_laplacian.as_ref())
    });
    greedy(n, (Vec::new(), &[]), samples, 1e-6, |_, open| {
        let svd = dense::thin_svd(Mat::from_fn(n, open.len(), |i, j| power[(i, open[j])]).as_ref())
            .unwrap();
        svd.right.col(open.len() - 1).iter().map(|entry| -entry.abs()).collect()
    })
}

/// A function of a symmetric matrix, through its eigenvalues.
pub fn matrix_function(matrix: &Mat<f64>, function: impl Fn(f64) -> f64) -> Mat<f64> {
    let (values, vectors) = dense::symmetric_eigen(matrix.as_ref(), Par::Seq).unwrap();
    let scaled =
        Mat::from_fn(values.len(), values.len(), |i, k| vectors[(i, k)] * function(values[k]));
    dense::product(scaled.as_ref(), vectors.transpose())
}

pub fn edfree(laplacian: &Laplacian, bandwidth: usize, samples: usize) -> Vec<usize> {
    let (n, degrees, plain) = (laplacian.nodes(), laplacian.degrees(), laplacian.to_dense());
    let width = 75.0 * (laplacian.edge_count() * samples * bandwidth) as f64 / n.pow(3) as f64;
    let filter =
        gsp_core::ChebyshevFilter::interpolate(|value| (-width * value / 2.0).exp(), 12, 2.0);
    let normalized = Mat::from_fn(n, n, |i, j| plain[(i, j)] / (degrees[i] * degrees[j]).sqrt());
    let kernel = matrix_function(&normalized, |value| filter.response(value));
    greedy(n, (Vec::new(), &[]), samples, 1e-9, |set, open| {
        let covered: Vec<f64> =
            (0..n).map(|i| set.iter().map(|&j| kernel[(i, j)].abs()).sum()).collect();
        let mean = covered.iter().sum::<f64>() / n as f64;
        let wanted = |i: usize| if set.is_empty() { 1.0 } else { (mean - covered[i]).max(0.0) };
        open.iter()
            .map(|&j| -(0..n).map(|i| kernel[(i, j)].abs() * wanted(i)).sum::<f64>())
            .collect()
    })
}

/// Pivoted Gram–Schmidt on the rows.
pub fn qr_pivots(basis: &Factor) -> Vec<usize> {
    let mut rest = basis.clone();
    let step = |_| {
        let length = |node: &usize| dot(rest.row(*node), rest.row(*node));
        let pivot = (0..rest.nodes()).rev().max_by(|a, b| length(a).total_cmp(&length(b))).unwrap();
        let (row, scale) = (rest.row(pivot), length(&pivot));
        rest = Factor::from_fn(rest.nodes(), rest.width(), |i, k| {
            rest.row(i)[k] - dot(rest.row(i), row) * row[k] / scale
        });
        pivot
    };
    (0..basis.width()).map(step).collect()
}

pub fn avm(laplacian: &Laplacian, samples: usize, rng: &mut gsp_core::Stream) -> Vec<usize> {
    let (n, upper) = (laplacian.nodes(), laplacian.eigenvalue_bound());
    let count = (10.0 * (n as f64).ln()).round() as usize;
    let draws = graphs::standard_normal(n * count, rng);
    let probes = Mat::from_fn(n, count, |i, j| draws[i * count + j] / (count as f64).sqrt());
    let (mut cutoff, mut halvings) = (upper / 2.0, 1);
    let (filter, passed) = loop {
        let low_pass = gsp_core::ChebyshevFilter::jackson_low_pass(cutoff, 30, upper);
        let filter = matrix_function(&laplacian.to_dense(), |value| low_pass.response(value));
        let passed = dense::product(filter.as_ref(), probes.as_ref());
        let excess = passed.squared_norm_l2() - samples as f64;
        if excess.abs() < 0.5 || halvings == 24 {
            break (filter, passed);
        }
        halvings += 1;
        cutoff -= excess.signum() * upper / 2f64.powi(halvings);
    };
    greedy(n, (Vec::new(), &[]), samples, 1e-9, |set, open| {
        let taken =
            |i: usize| set.iter().map(|&j| filter[(i, j)].powi(2) / filter[(j, j)]).sum::<f64>();
        open.iter().map(|&i| taken(i) - passed.row(i).squared_norm_l2()).collect()
    })
}
