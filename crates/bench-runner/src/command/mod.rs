//! The `command` sampler: a program in any language.

mod process;
pub mod sources;

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use graphs::io::write_matrix_market;
use gsp_core::Stream;
use rand::RngExt;
use samplers::{Parameter, Problem, Properties, Sampler};
use serde_json::json;

use self::process::Ending;
pub use self::process::Program;

pub const NAME: &str = "command";
pub const SUMMARY: &str = "runs a program of yours, in any language (needs --allow-commands)";
pub const PARAMETERS: &[Parameter] = &[
    Parameter::new("run", "[...]", "the program and its arguments; a JSON request's path is added"),
    Parameter::new("index_base", "0", "the index of the first node in what it prints: 0 or 1"),
    Parameter::new("timeout", "600", "seconds that one call may take"),
    Parameter::new(
        "nested",
        "false",
        "its picks for a smaller M are a prefix of those for a larger",
    ),
    Parameter::new("per_trial", "false", "call it anew in each trial"),
    Parameter::new("inputs", "[]", "further files or folders whose change makes its results stale"),
];

pub struct CommandSampler {
    pub program: Program,
    pub index_base: usize,
    pub properties: Properties,
}

impl CommandSampler {
    /// The printed indices, from 0, or what is wrong with them.
    fn parse(&self, output: &str, nodes: usize, samples: usize) -> Result<Vec<usize>, String> {
        let (first, last) = (self.index_base, self.index_base + nodes - 1);
        let mut seen = vec![false; nodes];
        let mut picks = Vec::new();
        let is_gap = |letter: char| letter.is_whitespace() || ",;[]()".contains(letter);
        for word in output.split(is_gap).filter(|word| !word.is_empty()) {
            // MATLAB and NumPy print whole numbers as floats.
            let Some(index) = word.parse::<f64>().ok().filter(|number| number.fract() == 0.0)
            else {
                let word: String = word.chars().take(40).collect();
                return Err(format!(
                    "printed {word:?}, which is no node index: print anything else to stderr"
                ));
            };
            if !(first as f64..=last as f64).contains(&index) {
                return Err(format!(
                    "printed node {word}, out of the range {first} to {last}: check `index_base`"
                ));
            }
            let node = index as usize - first;
            if std::mem::replace(&mut seen[node], true) {
                return Err(format!("printed node {word} twice: nodes must not be repeated"));
            }
            picks.push(node);
        }
        if picks.len() == samples {
            Ok(picks)
        } else {
            Err(format!("printed {} nodes, and {samples} were asked for", picks.len()))
        }
    }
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

fn write_request(
    folder: &Path,
    problem: &Problem,
    samples: usize,
    seed: u32,
) -> io::Result<PathBuf> {
    let (graph, request) = (folder.join("graph.mtx"), folder.join("request.json"));
    let mut out = BufWriter::new(fs::File::create(&graph)?);
    write_matrix_market(problem.laplacian(), &mut out)?;
    out.flush()?;
    let fields = json!({
        "graph": graph.to_string_lossy(),
        "nodes": problem.nodes(),
        "bandwidth": problem.bandwidth(),
        "samples": samples,
        "seed": seed,
    });
    fs::write(&request, fields.to_string())?;
    Ok(request)
}

impl Sampler for CommandSampler {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, samplers::Error> {
        let line = self.program.words.join(" ");
        // Every language takes a seed of 31 bits.
        let seed = rng.random::<u32>() >> 1;
        let call = || {
            let scratch = tempfile::tempdir()?;
            let request =
                write_request(&std::path::absolute(scratch.path())?, problem, samples, seed)?;
            self.program.run(&request, (1 << 20) + 32 * samples as u64)
        };
        let finished = call().map_err(|error| {
            samplers::Error::Failed(format!("cannot run `{line}`: {error}. Check that the program is installed, or give its path"))
        })?;
        let stderr = &finished.stderr_end;
        let explained = |fault: &str| match stderr.as_str() {
            "" => format!("`{line}` {fault}; its stderr was empty"),
            _ => format!("`{line}` {fault}; its stderr ends: {stderr}"),
        };
        Err(match finished.ending {
            Ending::Success => match self.parse(&finished.stdout, problem.nodes(), samples) {
                Ok(picks) => return Ok(picks),
                Err(fault) => samplers::Error::Failed(explained(&fault)),
            },
            // A program that stops with a message of its own has refused; a traceback is a crash.
            Ending::Status(status)
                if status.code().is_some() && !stderr.is_empty() && !finished.has_traceback =>
            {
                samplers::Error::Unsupported(explained(&format!("failed ({status})")))
            }
            Ending::Status(status) => {
                samplers::Error::Failed(explained(&format!("failed ({status})")))
            }
            Ending::TimedOut => {
                let seconds = self.program.timeout.as_secs_f64();
                samplers::Error::Failed(explained(&format!(
                    "ran past its time limit of {seconds} s: raise `timeout` if it needs longer"
                )))
            }
            Ending::Flooded => samplers::Error::Failed(explained(
                "flooded its output: print the node indices, and little else",
            )),
        })
    }

    fn properties(&self) -> Properties {
        self.properties
    }
}
