//! Small tools for lists of numbers.

use faer::Mat;

/// The middle one of some values, which are reordered. `None` if there are none.
pub(crate) fn median(values: &mut [f64]) -> Option<f64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// At most `count` of the items, at even steps.
pub(crate) fn thinned<T: Copy>(items: &[T], count: usize) -> Vec<T> {
    let count = count.min(items.len());
    (0..count).map(|step| items[(2 * step + 1) * items.len() / (2 * count)]).collect()
}

/// The nodes from 0 to `nodes` that are not `listed`.
pub(crate) fn others(nodes: usize, listed: &[usize]) -> Vec<usize> {
    let mut is_listed = vec![false; nodes];
    listed.iter().for_each(|&node| is_listed[node] = true);
    (0..nodes).filter(|&node| !is_listed[node]).collect()
}

/// sum += scale · other.
pub(crate) fn add_scaled_matrix(sum: &mut Mat<f64>, scale: f64, other: &Mat<f64>) {
    for column in 0..sum.ncols() {
        gsp_core::add_scaled(sum.col_as_slice_mut(column), scale, other.col_as_slice(column));
    }
}

/// The density of the standard normal distribution.
#[inline]
pub(crate) fn normal_density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / std::f64::consts::TAU.sqrt()
}

/// The chance that a standard normal variable is below `z`.
#[inline]
pub(crate) fn normal_below(z: f64) -> f64 {
    // Most calls are far in a tail, where the answer is known to rounding.
    match z {
        8.5.. => 1.0,
        _ => 0.5 * statrs::function::erf::erfc(-z / std::f64::consts::SQRT_2),
    }
}

/// The `z` below which a standard normal variable lies with this chance.
pub(crate) fn normal_quantile(chance: f64) -> f64 {
    -std::f64::consts::SQRT_2 * statrs::function::erf::erfc_inv(2.0 * chance)
}

pub(crate) fn squared_row_norms(matrix: &Mat<f64>) -> Vec<f64> {
    let mut norms = vec![0.0; matrix.nrows()];
    for column in 0..matrix.ncols() {
        for (norm, entry) in norms.iter_mut().zip(matrix.col_as_slice(column)) {
            *norm += entry * entry;
        }
    }
    norms
}

/// At most `count` of the items, one from each of as many even stretches. Its place there varies,
/// so that rows of a table do not all fall on one hour of the day.
pub(crate) fn sampled<T: Copy>(items: &[T], count: usize) -> Vec<T> {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let count = count.min(items.len());
    let pick = |step: usize| {
        let (first, end) = (step * items.len() / count, (step + 1) * items.len() / count);
        items[first + ((step as f64 * GOLDEN).fract() * (end - first) as f64) as usize]
    };
    (0..count).map(pick).collect()
}
