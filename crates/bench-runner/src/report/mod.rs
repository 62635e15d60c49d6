//! `bench-runner report`: one self-contained page from a folder of results.

mod html;

use std::fs;
use std::path::Path;

use graphs::output::{unguard_cell, write_atomically};

use crate::console;
use crate::error::{Error, Result};
use crate::results::{MANIFEST_FORMAT, Manifest};

/// One config's results, as they were stored.
struct Entry {
    name: String,
    manifest: Manifest,
    svg: String,
    /// The summary's header, then its rows.
    table: Vec<Vec<String>>,
}

impl Entry {
    fn read(folder: &Path) -> Result<Self> {
        let damaged = |file: &str, problem: &dyn std::fmt::Display| {
            Error::Run(format!(
                "cannot read {}: {problem}. Run its config again, or remove the folder",
                folder.join(file).display()
            ))
        };
        let text = |file: &str| {
            fs::read_to_string(folder.join(file)).map_err(|error| damaged(file, &error))
        };
        let manifest: serde_json::Value = serde_json::from_str(&text("manifest.json")?)
            .map_err(|error| damaged("manifest.json", &error))?;
        if let Some(format) =
            manifest["format"].as_u64().filter(|&format| format > MANIFEST_FORMAT.into())
        {
            let folder = folder.display();
            return Err(Error::Run(format!(
                "{folder} has format {format}, and this version reads up to {MANIFEST_FORMAT}: upgrade bench-runner"
            )));
        }
        let summary = text("summary.csv")?;
        let records = csv::ReaderBuilder::new()
            .has_headers(false)
            .from_reader(summary.as_bytes())
            .into_records();
        let table = records
            .map(|record| Ok(record?.iter().map(|cell| unguard_cell(cell).to_owned()).collect()));
        Ok(Self {
            name: folder.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            manifest: serde_json::from_value(manifest)
                .map_err(|error| damaged("manifest.json", &error))?,
            svg: text("figure.svg")?,
            table: table
                .collect::<Result<_, csv::Error>>()
                .map_err(|error| damaged("summary.csv", &error))?,
        })
    }
}

pub fn write(folder: &Path) -> Result<()> {
    let empty = |reason: &dyn std::fmt::Display| {
        Error::Usage(format!(
            "there are no results in {} ({reason}): run a config first, or name their folder",
            folder.display()
        ))
    };
    let children =
        fs::read_dir(folder).map_err(|error| empty(&error))?.flatten().map(|child| child.path());
    let mut entries = children
        .filter(|child| child.join("manifest.json").is_file())
        .map(|child| Entry::read(&child))
        .collect::<Result<Vec<_>>>()?;
    if entries.is_empty() {
        return Err(empty(&"no folder in it has a manifest.json"));
    }
    // Sorting by command keeps each folder of configs together.
    entries.sort_by_key(|entry| {
        (entry.manifest.kind != "claims", entry.manifest.command.clone(), entry.name.clone())
    });
    let path = folder.join("index.html");
    write_atomically(&path, html::page(&entries).as_bytes())?;
    console::print(format!("Wrote {} with {} figures", path.display(), entries.len()))
}
