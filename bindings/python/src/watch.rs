//! Runs Rust's work on threads of its own, while the calling thread stays Python's.
//!
//! That thread holds the GIL only for moments. It answers Ctrl-C, shows the progress, and runs the
//! user's functions, which therefore need not be safe for threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use gsp_core::Exec;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::Raise;

/// How often signals and progress are looked at.
const TICK: Duration = Duration::from_millis(50);
/// How long an exception waits for the work to notice that it should stop.
const PATIENCE: Duration = Duration::from_millis(500);
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

type Call = Box<dyn FnOnce(Python) -> PyResult<()> + Send>;

enum Message {
    Call(Call),
    Done,
}

/// The work's line to the Python thread.
#[derive(Clone)]
pub struct Line {
    should_stop: Arc<AtomicBool>,
    progress: Arc<Mutex<(String, usize, usize)>>,
    messages: Sender<Message>,
}

impl Line {
    pub fn should_stop(&self) -> bool {
        self.should_stop.load(Relaxed)
    }

    pub fn report(&self, stage: &str, done: usize, total: usize) {
        if let Ok(mut latest) = self.progress.try_lock() {
            stage.clone_into(&mut latest.0);
            (latest.1, latest.2) = (done, total);
        }
    }

    /// Every core, with the progress and the stop check of this line.
    pub fn exec(&self) -> Exec {
        let (reporting, stopping) = (self.clone(), self.clone());
        Exec::parallel()
            .with_progress(move |stage, done, total| reporting.report(stage, done, total))
            .with_stop(move || stopping.should_stop())
    }

    /// Has the Python thread run `call`. `None` means that an exception is ending the work.
    pub fn in_python<T: Send + 'static>(
        &self,
        call: impl FnOnce(Python) -> PyResult<T> + Send + 'static,
    ) -> Option<T> {
        let (reply, answer) = channel();
        let should_stop = Arc::clone(&self.should_stop);
        let call = move |py: Python| {
            // The work must know of the stop before it learns that no answer comes.
            let value = call(py).inspect_err(|_| should_stop.store(true, Relaxed))?;
            let _ = reply.send(value);
            Ok(())
        };
        self.messages.send(Message::Call(Box::new(call))).ok()?;
        answer.recv().ok()
    }
}

/// Runs `work`, and meanwhile calls `progress(stage, done, total)`. A panic becomes an exception.
pub fn watch<T: Send + 'static, E: Raise + Send + 'static>(
    py: Python,
    progress: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Line) -> Result<T, E> + Send + 'static,
) -> PyResult<T> {
    let (messages, inbox) = channel();
    let line = Line { should_stop: Arc::default(), progress: Arc::default(), messages };
    // One pool for all calls would hang after a fork, and could deadlock two threads of Python. So
    // whatever may use rayon must run in here, since elsewhere it would start the global pool.
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
    let (finished, outcome) = channel();
    let own_line = line.clone();
    pool.spawn(move || {
        let work = std::panic::AssertUnwindSafe(|| work(&own_line));
        let _ = finished.send(std::panic::catch_unwind(work));
        let _ = own_line.messages.send(Message::Done);
    });
    if let Err(exception) = serve(py, &line, inbox, progress) {
        line.should_stop.store(true, Relaxed);
        // A step that cannot be interrupted ends in the background.
        py.detach(move || drop(outcome.recv_timeout(PATIENCE)));
        return Err(exception);
    }
    match outcome.recv() {
        Ok(Ok(result)) => result.map_err(Raise::raise),
        _ => Err(PyRuntimeError::new_err(
            "graph_sample has a bug, whose message is on standard error: please report it",
        )),
    }
}

/// Serves the work until it is done, or Python raises.
fn serve(
    py: Python,
    line: &Line,
    mut inbox: Receiver<Message>,
    progress: Option<&Bound<PyAny>>,
) -> PyResult<()> {
    let mut shown = Instant::now();
    loop {
        let waiting = &mut inbox;
        let served = match py.detach(move || waiting.recv_timeout(TICK)) {
            Ok(Message::Call(call)) => call(py),
            Err(RecvTimeoutError::Timeout) => Ok(()),
            Ok(Message::Done) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
        };
        let is_due = shown.elapsed() >= TICK;
        let show = |progress: &Bound<PyAny>| {
            shown = Instant::now();
            let latest = line.progress.lock().map(|latest| latest.clone()).unwrap_or_default();
            progress.call1(latest).map(drop)
        };
        served
            .and_then(|()| py.check_signals())
            .and_then(|()| progress.filter(|_| is_due).map_or(Ok(()), show))
            // Dropping the inbox fails the calls that wait in it, so the stop comes first.
            .inspect_err(|_| line.should_stop.store(true, Relaxed))?;
    }
}
