//! A table by its columns, and the robust summaries that the screening takes of them.

use gsp_core::{Error, Exec};
use series::Series;

/// A task copies about this many values, so that they stay in the cache.
const TASK_VALUES: usize = 1 << 16;

/// The nodes that have a reading.
pub(super) fn read_nodes(series: &Series) -> Vec<usize> {
    let mut is_read = vec![false; series.nodes()];
    for row in series.values().chunks_exact(series.nodes()) {
        is_read.iter_mut().zip(row).for_each(|(is_read, value)| *is_read |= value.is_finite());
    }
    (0..series.nodes()).filter(|&node| is_read[node]).collect()
}

/// `work(place, column)` for each of `nodes`, where the column has the values of `rows`.
pub(super) fn map_columns<T: Send>(
    series: &Series,
    (nodes, rows): (&[usize], &[usize]),
    exec: &Exec,
    work: impl Fn(usize, &[f64]) -> T + Sync,
) -> Result<Vec<T>, Error> {
    // Eight values fill a cache line.
    let (length, width) = (rows.len(), (TASK_VALUES / rows.len().max(1)).max(8));
    let tasks = exec.map(nodes.chunks(width).enumerate(), |(task, nodes)| {
        exec.check_stop()?;
        let mut block = vec![0.0; nodes.len() * length];
        for (at, &row) in rows.iter().enumerate() {
            let row = series.row(row);
            nodes.iter().enumerate().for_each(|(k, &node)| block[k * length + at] = row[node]);
        }
        let column = |k: usize| work(task * width + k, &block[k * length..][..length]);
        Ok((0..nodes.len()).map(column).collect::<Vec<T>>())
    });
    joined(tasks)
}

/// `work(index)` for each index below `count`, in tasks of a fixed size.
pub(super) fn map_indices<T: Send>(
    count: usize,
    exec: &Exec,
    work: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>, Error> {
    const TASK: usize = 16;
    joined(exec.map((0..count).step_by(TASK), |start| {
        exec.check_stop()?;
        Ok((start..count.min(start + TASK)).map(&work).collect())
    }))
}

fn joined<T>(tasks: Vec<Result<Vec<T>, Error>>) -> Result<Vec<T>, Error> {
    let mut all = Vec::with_capacity(tasks.iter().flatten().map(Vec::len).sum());
    for task in tasks {
        all.extend(task?);
    }
    Ok(all)
}

/// At most `count` of the indices below `length`. The steps between them vary, so that they do not
/// all fall on one hour of the day.
pub(super) fn scattered(length: usize, count: usize) -> impl Iterator<Item = usize> {
    let count = count.min(length);
    (0..count).map(move |k| {
        let (start, end) = (k * length / count, (k + 1) * length / count);
        start + ((k as f64 * 0.618_033_988_75).fract() * (end - start) as f64) as usize
    })
}

/// The value that `share` of the finite ones lie below. `None` if there are none.
pub(super) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
    let place = (values.len().checked_sub(1)? as f64 * share).round() as usize;
    Some(*values.select_nth_unstable_by(place, f64::total_cmp).1)
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

/// The mean and the standard deviation, which are 0 without values.
pub(super) fn moments(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    // Measured from the first value, a constant has a deviation of exactly 0.
    let first = values.clone().next().unwrap_or(0.0);
    let unit = values.clone().fold(f64::MIN_POSITIVE, |most, x| most.max((x - first).abs()));
    let (count, sum, squares) = values.fold((0.0, 0.0, 0.0), |(count, sum, squares), value| {
        let step = (value - first) * unit.recip();
        (count + 1.0, sum + step, squares + step * step)
    });
    let count = f64::max(count, 1.0);
    (first + unit * (sum / count), unit * (squares / count - (sum / count).powi(2)).max(0.0).sqrt())
}
