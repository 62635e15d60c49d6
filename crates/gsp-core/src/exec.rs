//! How a long routine runs: on how many cores, whom it tells of its progress, and when it stops.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use faer::Par;

use crate::Error;

type Observer = dyn Fn(&str, usize, usize) + Send + Sync;
type StopCheck = dyn Fn() -> bool + Send + Sync;

/// Explicit parallelism, an optional observer of progress, and an optional way to stop.
#[derive(Clone, Default)]
pub struct Exec {
    parallel: bool,
    observer: Option<Arc<Observer>>,
    stop: Option<Arc<StopCheck>>,
}

impl Exec {
    /// Runs on the calling thread alone, as work inside a parallel sweep must.
    pub fn sequential() -> Self {
        Self::default()
    }

    /// Runs on every thread of the current rayon pool.
    pub fn parallel() -> Self {
        Self { parallel: true, ..Self::default() }
    }

    /// Calls `observer(stage, done, total)` as work advances. A total of 0 means unknown.
    #[must_use]
    pub fn with_progress(
        mut self,
        observer: impl Fn(&str, usize, usize) + Send + Sync + 'static,
    ) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Makes long routines end with [`Error::Interrupted`] soon after `stop()` turns true. It is
    /// called often and from any thread, so it should only read a flag.
    ///
    /// ```
    /// let exec = gsp_core::Exec::sequential().with_stop(|| true);
    /// assert_eq!(exec.proceed("selecting", 0, 10), Err(gsp_core::Error::Interrupted));
    /// ```
    #[must_use]
    pub fn with_stop(mut self, stop: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.stop = Some(Arc::new(stop));
        self
    }

    /// For one task of many: it stays on its thread and reports nothing, but can still be stopped.
    #[must_use]
    pub fn for_task(&self) -> Self {
        Self { stop: self.stop.clone(), ..Self::default() }
    }

    /// Whether work may be handed to rayon.
    pub fn is_parallel(&self) -> bool {
        self.parallel
    }

    /// The same choice, for faer.
    pub fn par(&self) -> Par {
        if self.parallel { Par::rayon(0) } else { Par::Seq }
    }

    /// Tells the observer, if there is one, how far `stage` has come.
    pub fn report(&self, stage: &str, done: usize, total: usize) {
        if let Some(observer) = &self.observer {
            observer(stage, done, total);
        }
    }

    /// Reports as [`Exec::report`] does, and asks whether to go on.
    ///
    /// # Errors
    /// [`Error::Interrupted`], if the check given to [`Exec::with_stop`] says so.
    pub fn proceed(&self, stage: &str, done: usize, total: usize) -> Result<(), Error> {
        self.report(stage, done, total);
        self.check_stop()
    }

    /// Asks whether to go on, without a report.
    ///
    /// # Errors
    /// As [`Exec::proceed`].
    pub fn check_stop(&self) -> Result<(), Error> {
        if self.stop.as_ref().is_some_and(|stop| stop()) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// The results of `work` on each of `tasks`, in their order. Callers cut their work into
    /// tasks by its size alone, so that no sum depends on the thread count.
    pub fn map<T: Send, R: Send>(
        &self,
        tasks: impl ExactSizeIterator<Item = T> + Send,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let count = tasks.len();
        let queue = Mutex::new(tasks.enumerate());
        let results = Mutex::new(Vec::from_iter((0..count).map(|_| None)));
        self.share(count, &|| {
            loop {
                let Some((index, task)) = lock(&queue).next() else { break };
                let result = work(task);
                lock(&results)[index] = Some(result);
            }
        });
        lock(&results).drain(..).flatten().collect()
    }

    /// The results of two jobs, which run side by side if they may.
    pub(crate) fn join<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.parallel { rayon::join(first, second) } else { (first(), second()) }
    }

    /// Runs `worker` on up to `most` threads at once, the calling one among them.
    fn share(&self, most: usize, worker: &(dyn Fn() + Sync)) {
        if !self.parallel || most < 2 {
            return worker();
        }
        rayon::in_place_scope(|scope| {
            for _ in 1..most.min(rayon::current_num_threads()) {
                scope.spawn(|_| worker());
            }
            worker();
        });
    }
}

/// A poisoned lock means that another task panicked, and rayon passes that panic on.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl fmt::Debug for Exec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Exec").field("parallel", &self.parallel).finish_non_exhaustive()
    }
}
