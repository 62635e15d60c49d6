//! `command` samplers and estimators: programs in any language.

mod estimator;
mod process;
mod request;
mod sampler;
pub mod sources;

use std::path::{Path, PathBuf};

use samplers::{Error, Parameter};

pub use self::estimator::{CommandEstimator, parse_table};
use self::process::Ending;
pub use self::process::Program;
pub use self::request::Request;
pub use self::sampler::CommandSampler;
use crate::clock::self_timed;

pub const NAME: &str = "command";
pub const SUMMARY: &str = "runs a program of yours, in any language (needs --allow-commands)";

const RUN: Parameter =
    Parameter::new("run", "[...]", "the program and its arguments; a JSON request's path is added");
const INDEX_BASE: Parameter =
    Parameter::new("index_base", "0", "the index of the first node: 0 or 1");
const TIMEOUT: Parameter = Parameter::new("timeout", "600", "seconds that one call may take");
const INPUTS: Parameter = Parameter::new(
    "inputs",
    "unset",
    "the files and folders of its code; only then are its results reused",
);
const NEEDS: Parameter =
    Parameter::new("needs", "[]", "what it cannot do without: past, coordinates");
const PARAMETERS: Parameter =
    Parameter::new("parameters", "{}", "its own settings, which the request passes on");
const TAKES: Parameter =
    Parameter::new("takes", "[]", "the names of the parameters that a sweep may vary");
const IGNORES_NOISE: Parameter = Parameter::new(
    "ignores_noise",
    "false",
    "it does not read noise_variance, so one call serves every SNR",
);

pub const SAMPLER_PARAMETERS: &[Parameter] = &[
    RUN,
    INDEX_BASE,
    TIMEOUT,
    Parameter::new(
        "nested",
        "false",
        "its picks for a smaller M are a prefix of those for a larger",
    ),
    Parameter::new("per_trial", "false", "call it anew in each trial"),
    PARAMETERS,
    TAKES,
    IGNORES_NOISE,
    NEEDS,
    INPUTS,
];
pub const ESTIMATOR_PARAMETERS: &[Parameter] = &[
    RUN,
    INDEX_BASE,
    TIMEOUT,
    Parameter::new(
        "linear",
        "false",
        "it is linear in the readings, so its error has a closed form",
    ),
    Parameter::new(
        "gaps",
        "false",
        "it takes NaN for a missing reading, so one call serves a series",
    ),
    PARAMETERS,
    TAKES,
    IGNORES_NOISE,
    NEEDS,
    INPUTS,
];

/// The advice for a program that prints more than its answer.
const QUIET: &str = "print anything else to stderr, or silence it (evalc in MATLAB, contextlib.redirect_stdout in Python)";

/// A program may print this much, and [`BYTES_PER_NUMBER`] for each number of its answer.
const SPARE_BYTES: u64 = 1 << 20;
const BYTES_PER_NUMBER: u64 = 40;

/// The words of an answer, however a language separates and brackets them.
fn numbers(text: &str) -> impl Iterator<Item = &str> {
    let is_gap = |letter: char| letter.is_whitespace() || ",;[]()".contains(letter);
    text.split(is_gap).filter(|word| !word.is_empty())
}

/// A name with a separator is relative to the config's folder, and any other is sought on PATH.
pub fn locate(name: &str, folder: &Path) -> PathBuf {
    if Path::new(name).components().count() > 1 {
        return folder.join(name);
    }
    let path = std::env::var_os("PATH").unwrap_or_default();
    let mut candidates = std::env::split_paths(&path).map(|place| folder.join(place).join(name));
    candidates.find(|candidate| process::is_executable(candidate)).unwrap_or_else(|| name.into())
}

impl Program {
    /// Runs it on a request whose answer is `count` numbers. `parse` says what is wrong with them.
    pub fn ask<T>(
        &self,
        request: impl FnOnce() -> Result<Request, Error>,
        count: usize,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<T, Error> {
        let call = || {
            let mut request = request()?;
            request.set("parameters", self.parameters.clone());
            self.answer(&request, count, |output| Ok((parse(output)?, request.reported_seconds()?)))
        };
        self_timed(|| {
            call().map_or_else(|error| (Err(error), None), |(answer, own)| (Ok(answer), own))
        })
    }

    fn answer<T>(
        &self,
        request: &Request,
        count: usize,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<T, Error> {
        let line = self.words.join(" ");
        let call = self.run(&request.seal()?, SPARE_BYTES + BYTES_PER_NUMBER * count as u64).map_err(|error| {
            Error::Failed(format!("cannot run `{line}`: {error}. Check that the program is installed, or give its path"))
        })?;
        let stderr = &call.stderr_gist;
        let explained = |fault: &str| match stderr.as_str() {
            "" => format!("`{line}` {fault}; its stderr was empty"),
            _ => format!("`{line}` {fault}; its stderr has: {stderr}"),
        };
        Err(match call.ending {
            Ending::Success => match parse(&call.stdout) {
                Ok(answer) => return Ok(answer),
                Err(fault) => Error::Failed(explained(&fault)),
            },
            // A program that stops with a message of its own has refused; a traceback is a crash.
            Ending::Status(status)
                if status.code().is_some() && !stderr.is_empty() && !call.has_traceback =>
            {
                Error::Unsupported(explained(&format!("failed ({status})")))
            }
            Ending::Status(status) => Error::Failed(explained(&format!("failed ({status})"))),
            Ending::TimedOut => {
                let seconds = self.timeout.as_secs_f64();
                Error::Failed(explained(&format!(
                    "ran past its time limit of {seconds} s: raise `timeout` if it needs longer"
                )))
            }
            Ending::Flooded => {
                Error::Failed(explained("flooded its output: print the answer, and little else"))
            }
        })
    }
}
