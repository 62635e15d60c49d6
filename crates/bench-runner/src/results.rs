//! A config's folder of results.

use std::path::{Path, PathBuf};

use graphs::output::{Staged, same_file};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{Error, Result};
use crate::studies::{Config, Outcome};

pub const MANIFEST_FORMAT: u32 = 1;

/// Every file that a run may write.
const FILES: [&str; 9] = [
    "figure.svg",
    "figure.png",
    "figure.pdf",
    "summary.csv",
    "manifest.json",
    "trials.parquet",
    "timings.csv",
    "cases.csv",
    "runs.csv",
];

/// What made a folder of results. It holds no time and no absolute path, so a rerun leaves it as
/// it was.
#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    pub version: String,
    pub kind: String,
    pub title: String,
    pub caption: String,
    pub command: String,
    /// Null where nothing is random.
    pub seed: Value,
    pub config: Value,
}

/// Refuses to run if a result would land on a file that a config reads.
pub fn protect_inputs<'a>(folder: &Path, inputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    for input in inputs {
        if FILES.iter().any(|name| same_file(&folder.join(name), input)) {
            let input = input.display();
            return Err(Error::Usage(format!(
                "{input} is an input, and a result would overwrite it: choose another --out"
            )));
        }
    }
    Ok(())
}

/// Replaces the folder's results: all of them, or none.
pub fn write(folder: &Path, config: &Config, outcome: &Outcome) -> Result<()> {
    let settings = config.experiment.settings();
    let manifest = Manifest {
        format: MANIFEST_FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        kind: config.kind.to_owned(),
        title: config.page.title.clone(),
        caption: config.page.caption.clone(),
        command: command_line(config),
        seed: settings["seed"].clone(),
        config: settings,
    };
    let (png, pdf) = rayon::join(|| outcome.figure.png(), || outcome.figure.pdf());
    let mut files = vec![
        ("figure.svg", outcome.figure.svg().as_bytes().to_vec()),
        ("figure.png", png?),
        ("figure.pdf", pdf?),
        ("summary.csv", outcome.summary.to_csv()?),
        (
            "manifest.json",
            (serde_json::to_string_pretty(&manifest).map_err(Error::run)? + "\n").into_bytes(),
        ),
    ];
    files.extend(outcome.attachments.iter().map(|(name, bytes)| (name.as_str(), bytes.clone())));
    let mut staged = Staged::default();
    for (name, bytes) in &files {
        debug_assert!(FILES.contains(name), "{name} is not protected");
        staged.add(&folder.join(name), |out| out.write_all(bytes))?;
    }
    Ok(staged.commit()?)
}

fn command_line(config: &Config) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    let relative = config
        .path
        .strip_prefix(here)
        .or_else(|_| config.path.strip_prefix("."))
        .unwrap_or(&config.path);
    let shown = if relative.is_absolute() {
        relative.file_name().map_or(relative, Path::new)
    } else {
        relative
    };
    let mut path = shown.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    if !path.chars().all(|letter| letter.is_alphanumeric() || "/._-".contains(letter)) {
        path = format!("'{}'", path.replace('\'', r"'\''"));
    }
    let runs_commands = config.experiment.methods().iter().any(|method| method.runs_command());
    format!("bench-runner {path}{}", if runs_commands { " --allow-commands" } else { "" })
}
