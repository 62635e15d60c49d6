//! What a running config works with: its store, and whoever follows its progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use gsp_core::Exec;

use crate::error::{Error, Result};
use crate::store::Store;

pub struct Context {
    pub store: Store,
    pub watcher: Watcher,
}

/// How far one stretch of work has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is running, such as the config's name.
    pub label: &'a str,
    /// The steps that have ended, out of `total`. A sweep's step is a cell.
    pub done: usize,
    /// All of the steps.
    pub total: usize,
    /// What a step is busy with, such as a basis; empty between steps.
    pub stage: &'a str,
}

/// Hears of progress, and may stop the work. Any thread may call it.
#[derive(Clone)]
pub struct Watcher {
    pub on_progress: Arc<dyn Fn(Progress) + Send + Sync>,
    pub should_stop: Arc<dyn Fn() -> bool + Send + Sync>,
}

impl Default for Watcher {
    fn default() -> Self {
        Self { on_progress: Arc::new(|_| ()), should_stop: Arc::new(|| false) }
    }
}

impl Watcher {
    /// Begins a stretch of `total` steps.
    pub fn task(&self, label: &str, total: usize) -> Task {
        let task = Task { watcher: self.clone(), label: label.into(), done: Arc::default(), total };
        task.show("");
        task
    }
}

#[derive(Clone)]
pub struct Task {
    watcher: Watcher,
    label: Arc<str>,
    done: Arc<AtomicUsize>,
    total: usize,
}

impl Task {
    pub fn show(&self, stage: &str) {
        let (label, done, total) = (&*self.label, self.done.load(Relaxed), self.total);
        (self.watcher.on_progress)(Progress { label, done, total, stage });
    }

    /// Counts steps that have ended, and fails if the work should stop.
    pub fn advance(&self, steps: usize) -> Result<()> {
        self.done.fetch_add(steps, Relaxed);
        self.show("");
        self.go_on()
    }

    /// How one step runs: on one thread, showing its stages, and ready to stop.
    pub fn exec(&self) -> Exec {
        let (shown, should_stop) = (self.clone(), Arc::clone(&self.watcher.should_stop));
        Exec::sequential()
            .with_progress(move |stage, _, _| shown.show(stage))
            .with_stop(move || should_stop())
    }

    pub fn go_on(&self) -> Result<()> {
        if (self.watcher.should_stop)() { Err(Error::Stopped) } else { Ok(()) }
    }
}
