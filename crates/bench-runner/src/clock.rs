//! Wall time, in which a method's own seconds stand for the time that it took to call it.

use std::cell::Cell;
use std::time::Instant;

thread_local! {
    /// The seconds that this thread has spent on calling methods, beyond their own.
    static OVERHEAD: Cell<f64> = const { Cell::new(0.0) };
}

/// What `work` gives, and its seconds.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let (before, start) = (OVERHEAD.get(), Instant::now());
    let value = work();
    let (wall, overhead) = (start.elapsed().as_secs_f64(), OVERHEAD.get() - before);
    (value, (wall - overhead).max(f64::MIN_POSITIVE))
}

/// For a sampler or an estimator that knows its own run time, without that of starting an
/// interpreter or of passing data. If `call` returns seconds beside its answer, the timings have
/// those in place of the call's wall time. Seconds that are negative or not finite are ignored.
///
/// Call it on the thread that called the method.
///
/// ```
/// let picks = bench_runner::self_timed(|| (vec![3, 1, 4], Some(0.002)));
/// assert_eq!(picks, [3, 1, 4]);
/// ```
pub fn self_timed<T>(call: impl FnOnce() -> (T, Option<f64>)) -> T {
    let ((answer, own), taken) = timed(call);
    if let Some(own) = own.filter(|own| own.is_finite() && *own >= 0.0) {
        OVERHEAD.set(OVERHEAD.get() + taken - own);
    }
    answer
}
