//! How a long routine runs: on how many cores, and whom it tells of its progress.

use std::fmt;
use std::sync::Arc;

use faer::Par;

type Observer = dyn Fn(&str, usize, usize) + Send + Sync;

/// Explicit parallelism, and an optional observer of progress.
#[derive(Clone, Default)]
pub struct Exec {
    parallel: bool,
    observer: Option<Arc<Observer>>,
}

impl Exec {
    /// Runs on the calling thread alone, as work inside a parallel sweep must.
    pub fn sequential() -> Self {
        Self::default()
    }

    /// Runs on every thread of the current rayon pool.
    pub fn parallel() -> Self {
        Self { parallel: true, observer: None }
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
}

impl fmt::Debug for Exec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Exec").field("parallel", &self.parallel).finish_non_exhaustive()
    }
}
