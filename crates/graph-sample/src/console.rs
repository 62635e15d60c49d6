//! Standard error: notes always, and progress only on a terminal.

use std::cell::RefCell;
use std::ffi::OsString;
use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::time::Duration;

use gsp_core::Exec;
use indicatif::{ProgressBar, ProgressStyle};

/// Where notes, errors and progress go. It uses no colour.
pub struct Console {
    spinner: Option<ProgressBar>,
    arguments: Vec<OsString>,
    notes: RefCell<Vec<String>>,
}

impl Console {
    pub fn new(arguments: Vec<OsString>) -> Self {
        let spinner = stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
            ProgressBar::new_spinner().with_style(style.unwrap_or(ProgressStyle::default_spinner()))
        });
        Self { spinner, arguments, notes: RefCell::default() }
    }

    /// The command line, as a POSIX shell would take it.
    pub fn command(&self) -> String {
        let quoted = |word: &OsString| {
            let word = word.to_string_lossy();
            let is_plain =
                |letter: char| letter.is_alphanumeric() || "-_./=,:+@%°".contains(letter);
            match !word.is_empty() && word.chars().all(is_plain) {
                true => format!(" {word}"),
                false => format!(" '{}'", word.replace('\'', r"'\''")),
            }
        };
        "graph-sample".to_owned() + &self.arguments.iter().skip(1).map(quoted).collect::<String>()
    }

    /// The notes that have been shown so far.
    pub fn notes(&self) -> Vec<String> {
        self.notes.borrow().clone()
    }

    /// Shows what is being done now.
    pub fn stage(&self, stage: &'static str) {
        if let Some(spinner) = &self.spinner {
            spinner.set_message(stage);
            spinner.enable_steady_tick(Duration::from_millis(120));
        }
    }

    /// All cores, with the libraries' progress shown here.
    pub fn exec(&self) -> Exec {
        let Some(spinner) = self.spinner.clone() else { return Exec::parallel() };
        Exec::parallel().with_progress(move |stage, done, total| match total {
            0 => spinner.set_message(stage.to_owned()),
            _ => spinner.set_message(format!("{stage} {done}/{total}")),
        })
    }

    /// Takes the progress off the screen for good, before a result is printed.
    pub fn finish(&self) {
        self.spinner.iter().for_each(ProgressBar::finish_and_clear);
    }

    pub fn note(&self, note: impl Display) {
        self.line("note", &note);
        self.notes.borrow_mut().push(note.to_string());
    }

    pub fn error(&self, error: impl Display) {
        self.finish();
        self.line("error", &error);
    }

    fn line(&self, kind: &str, text: &dyn Display) {
        // If standard error is closed, there is nowhere left to complain.
        let print = || drop(writeln!(stderr(), "{kind}: {text}"));
        match &self.spinner {
            Some(spinner) => spinner.suspend(print),
            None => print(),
        }
    }
}
