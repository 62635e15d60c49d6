//! How the paper's estimators meet measured snapshots: centred, and one pattern of gaps at a time.

use faer::{Mat, MatRef};

use crate::{Error, Estimate, Problem, Readings};

/// Runs `rebuild` on the readings less the history's mean, or else less each snapshot's own, since
/// the paper's estimators shrink towards zero. With a history, readings are kept as they are.
pub(crate) fn centred(
    problem: &Problem,
    readings: &Readings,
    rebuild: impl FnOnce(&Readings) -> Result<Estimate, Error>,
) -> Result<Estimate, Error> {
    let Some(past) = problem.past() else {
        let levels = readings.levels();
        return readings.rebuild_centred(|snapshot, _| levels[snapshot], rebuild);
    };
    let prior = past.prior(problem.cache())?;
    let mut estimate = readings.rebuild_centred(|_, node| prior.mean()[node], rebuild)?;
    estimate.keep(readings);
    Ok(estimate)
}

/// Runs `rebuild` on the centred readings of each pattern of gaps.
pub(crate) fn by_pattern(
    problem: &Problem,
    readings: &Readings,
    rebuild: impl Fn(&[usize], MatRef<'_, f64>) -> Result<Mat<f64>, Error>,
) -> Result<Estimate, Error> {
    centred(problem, readings, |readings| {
        let mut estimate = Estimate::unknown(readings, false);
        for (done, pattern) in readings.patterns().iter().enumerate() {
            problem.exec().proceed("rebuilding", done, readings.patterns().len())?;
            let known = pattern.gather(readings.values(), problem.nodes());
            let rebuilt =
                problem.checked(rebuild(&pattern.sensors, known.as_ref())?, known.ncols())?;
            store(&pattern.snapshots, &rebuilt, &mut estimate.values);
        }
        Ok(estimate)
    })
}

/// Writes the columns of `rebuilt` into these snapshots of `values`.
fn store(snapshots: &[usize], rebuilt: &Mat<f64>, values: &mut [f64]) {
    let nodes = rebuilt.nrows();
    for (t, &snapshot) in snapshots.iter().enumerate() {
        values[snapshot * nodes..][..nodes].copy_from_slice(rebuilt.col_as_slice(t));
    }
}
