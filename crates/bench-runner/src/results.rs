//! A config's folder of results.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use graphs::io::write_graphml;
use graphs::output::{Staged, same_file};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{Error, Result};
use crate::studies::{Config, Outcome};

pub const MANIFEST_FORMAT: u32 = 1;

/// The folder of a sweep's graphs.
const GRAPHS: &str = "graphs";

/// Every other file that a run may write.
const FILES: &[&str] = &[
    "figure.svg",
    "figure-narrow.svg",
    "figure.png",
    "figure.pdf",
    "summary.csv",
    "manifest.json",
    "trials.parquet",
    "timings.csv",
    "cases.csv",
    "runs.csv",
    "ranking.csv",
    "comparisons.csv",
    "table.tex",
    "table.md",
    "picks.csv",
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
    /// What a paper calls the figure.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub printed_as: String,
    pub command: String,
    /// Null where nothing is random.
    pub seed: Value,
    pub config: Value,
    /// The files in `graphs/`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub graphs: Vec<String>,
}

/// Refuses to run if a result would land on a file that a config reads.
pub fn protect_inputs(folder: &Path, config: &Config, inputs: &[&PathBuf]) -> Result<()> {
    let graphs = config
        .experiment
        .graph_files()
        .into_iter()
        .map(|(name, _)| name)
        .chain(earlier_graphs(folder));
    let graphs = graphs.map(|name| folder.join(GRAPHS).join(name));
    let outputs = FILES.iter().map(|name| folder.join(name)).chain(graphs);
    for output in outputs.filter(|output| output.exists()) {
        if let Some(input) = inputs.iter().find(|input| same_file(&output, input)) {
            let input = input.display();
            return Err(Error::Usage(format!(
                "{input} is an input, and a result would overwrite it: choose another --out"
            )));
        }
    }
    Ok(())
}

/// The graphs that the last run wrote. Nothing else in their folder is ours to remove.
fn earlier_graphs(folder: &Path) -> Vec<String> {
    let text = fs::read_to_string(folder.join("manifest.json")).unwrap_or_default();
    let mut names =
        serde_json::from_str(&text).map_or(Vec::new(), |manifest: Manifest| manifest.graphs);
    names.retain(|name| Path::new(name).file_name().is_some_and(|last| *last == **name));
    names
}

/// Replaces the folder's results, all of them or none, and gives their paths.
pub fn write(folder: &Path, config: &Config, outcome: &Outcome) -> Result<Vec<PathBuf>> {
    let (graphs, earlier) = (config.experiment.graph_files(), earlier_graphs(folder));
    let settings = config.experiment.settings();
    let manifest = Manifest {
        format: MANIFEST_FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        kind: config.kind.to_owned(),
        title: config.page.title.clone(),
        caption: config.page.caption.clone(),
        printed_as: config.page.printed_as.clone(),
        command: command_line(config),
        seed: settings["seed"].clone(),
        config: settings,
        graphs: graphs.iter().map(|(name, _)| name.clone()).collect(),
    };
    let (png, pdf) = rayon::join(|| outcome.figure.png(), || outcome.figure.pdf());
    let mut files = vec![
        ("figure.svg", outcome.figure.svg().as_bytes().to_vec()),
        ("figure-narrow.svg", outcome.figure.narrow_svg().as_bytes().to_vec()),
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
    let mut paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.join(name)).collect();
    let folder = folder.join(GRAPHS);
    for (name, instance) in &graphs {
        fs::create_dir_all(&folder)
            .map_err(|error| Error::Run(format!("cannot create {}: {error}", folder.display())))?;
        let (path, graph) = (folder.join(name), instance.graph()?);
        staged.add(&path, |out| write_graphml(&graph, out))?;
        paths.push(path);
    }
    staged.commit()?;
    let current: HashSet<&String> = manifest.graphs.iter().collect();
    for name in earlier.iter().filter(|name| !current.contains(name)) {
        // The user may have removed it already.
        let _ = fs::remove_file(folder.join(name));
    }
    Ok(paths)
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
    let runs_commands = config.experiment.runs_commands();
    format!("bench-runner {path}{}", if runs_commands { " --allow-commands" } else { "" })
}
