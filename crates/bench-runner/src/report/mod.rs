//! `bench-runner report`: one self-contained page from a folder of results.

mod html;
mod verdicts;

use std::fs;
use std::path::Path;

use graphs::output::{unguard_cell, write_atomically};

use crate::console;
use crate::error::{Error, Result};
use crate::results::{MANIFEST_FORMAT, Manifest};
use crate::table::significant;

/// One config's results, as they were stored.
struct Entry {
    name: String,
    manifest: Manifest,
    svg: String,
    /// The summary's header, then its rows.
    table: Vec<Vec<String>>,
    /// The results of the first release have neither of these, and only a sweep has a ranking.
    narrow_svg: Option<String>,
    ranking: Vec<Vec<String>>,
}

/// One row of a stored table.
struct Record<'a> {
    header: &'a [String],
    cells: &'a [String],
}

impl<'a> Record<'a> {
    fn all(table: &'a [Vec<String>]) -> Vec<Self> {
        table.iter().skip(1).map(|cells| Self { header: &table[0], cells }).collect()
    }

    /// Empty if there is no such column.
    fn get(&self, column: &str) -> &'a str {
        self.header
            .iter()
            .zip(self.cells)
            .find(|(name, _)| *name == column)
            .map_or("", |(_, cell)| cell)
    }

    /// The number in the first of three columns, with the interval in the others if it has a width.
    fn with_interval(&self, columns: [impl AsRef<str>; 3]) -> Option<String> {
        let [value, low, high] =
            columns.map(|column| Some(significant(self.get(column.as_ref()).parse().ok()?, 3)));
        Some(match low.zip(high).filter(|(low, high)| low != high) {
            Some((low, high)) => format!("{} ({low} to {high})", value?),
            None => value?,
        })
    }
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
        let table = |file: &str| {
            let text = text(file)?;
            let records = csv::ReaderBuilder::new()
                .has_headers(false)
                .from_reader(text.as_bytes())
                .into_records();
            records
                .map(|record| {
                    Ok(record?.iter().map(|cell| unguard_cell(cell).to_owned()).collect())
                })
                .collect::<Result<_, csv::Error>>()
                .map_err(|error| damaged(file, &error))
        };
        let manifest: Manifest =
            serde_json::from_value(manifest).map_err(|error| damaged("manifest.json", &error))?;
        let has = |file: &str| folder.join(file).exists();
        Ok(Self {
            name: folder.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            svg: text("figure.svg")?,
            narrow_svg: has("figure-narrow.svg").then(|| text("figure-narrow.svg")).transpose()?,
            table: table("summary.csv")?,
            ranking: if manifest.kind == "sweep" && has("ranking.csv") {
                table("ranking.csv")?
            } else {
                Vec::new()
            },
            manifest,
        })
    }

    /// The first number in its printed name, so that Fig. 10 follows Fig. 9.
    fn printed_number(&self) -> u32 {
        let mut numbers = self.manifest.printed_as.split(|letter: char| !letter.is_ascii_digit());
        numbers.find_map(|digits| digits.parse().ok()).unwrap_or(u32::MAX)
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
    // The paper's figures come first. Sorting by command then keeps each folder of configs together.
    entries.sort_by_key(|entry| {
        (
            entry.printed_number(),
            entry.manifest.kind != "claims",
            entry.manifest.command.clone(),
            entry.name.clone(),
        )
    });
    let path = folder.join("index.html");
    write_atomically(&path, html::page(&entries).as_bytes())?;
    console::print(format!("Wrote {} with {} figures", path.display(), entries.len()))
}
