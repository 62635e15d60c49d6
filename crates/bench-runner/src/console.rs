//! Results go to standard output; notes and progress go to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::context::Progress;
use crate::error::{Error, Result};

/// Prints a line. A reader that has gone away, as `head` does, is no reason to stop working.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Run(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints a line on standard error, where a failure could be reported to no one.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// Shows progress as a bar, which is gone once a stretch of work ends or this is dropped.
pub fn progress_bar() -> impl Fn(Progress) + Send + Sync {
    let shown: Mutex<Option<ProgressBar>> = Mutex::default();
    move |progress: Progress| {
        let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
        if progress.done >= progress.total {
            *shown = None;
            return;
        }
        let bar = shown.get_or_insert_with(|| bar(progress.label, progress.total));
        if !bar.is_hidden() {
            bar.set_position(progress.done as u64);
            bar.set_message(progress.stage.to_owned());
        }
    }
}

/// A colourless bar, which indicatif hides unless standard error is a terminal.
fn bar(label: &str, total: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{prefix} [{bar:30}] {pos}/{len} {elapsed} {wide_msg}");
    ProgressBar::new(total as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "))
        .with_prefix(label.to_owned())
        .with_finish(ProgressFinish::AndClear)
}
