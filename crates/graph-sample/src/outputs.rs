//! Writing results: all files or none, never over an input, and then standard output.

mod tabs;
mod target;

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use graphs::output::{Staged, same_file};
use serde::Serialize;

use crate::console::Console;
use crate::error::Error;
use tabs::Tabs;
pub use target::Target;

/// A path's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn is_geojson(path: Option<&PathBuf>) -> bool {
    path.is_some_and(|path| extension(path) == "geojson")
}

#[derive(Args)]
pub struct Output {
    /// The result's format [default: json if FILE ends in .json, else csv]
    #[arg(long, help_heading = "Output")]
    pub format: Option<Format>,
    /// Write the result to this file, not to standard output. Picks and rebuilt values become
    /// points on a map if it ends in .geojson
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Csv,
    Json,
}

impl Output {
    /// The file for the result; `-` is standard output.
    pub fn file(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| path.as_os_str() != "-")
    }

    /// The result as a table.
    pub fn target(&self) -> Target<'_> {
        Target::table("-o", self.file())
    }

    /// The format of the result. That of a GeoJSON or TSV file is CSV's, as they hold the same table.
    pub fn format(&self) -> Format {
        if self.file().is_some_and(|path| ["geojson", "tsv"].contains(&extension(path).as_str())) {
            return Format::Csv;
        }
        let is_json = self.file().is_some_and(|path| extension(path) == "json");
        self.format.unwrap_or(if is_json { Format::Json } else { Format::Csv })
    }
}

/// Refuses, before any work, outputs that would replace an input or each other, that are named
/// for a format which their flag cannot write, or that cannot be written.
pub fn check(inputs: &[Option<&PathBuf>], outputs: &[Target<'_>]) -> Result<(), Error> {
    let mut places = Vec::new();
    for target in outputs {
        let Some(output) = target.path else { continue };
        let shown = output.display();
        if output.is_dir() {
            return Err(Error::Usage(format!("{shown} is a folder: name a file in it")));
        }
        target.check_ending()?;
        // A device or a pipe is not replaced, and opening it twice could disturb its reader.
        if output.exists() && !output.is_file() {
            continue;
        }
        if inputs.iter().flatten().any(|input| same_file(input, output)) {
            let refusal =
                format!("{shown} is an input, and would be overwritten: choose another name");
            return Err(Error::Usage(refusal));
        }
        Staged::default().add(output, |_| Ok(()))?;
        let place = place_of(output);
        if places.contains(&place) {
            return Err(Error::Usage(format!("two outputs are both {shown}: choose another name")));
        }
        places.push(place);
    }
    Ok(())
}

/// One path for all that lead to a file, which need not exist yet.
fn place_of(path: &Path) -> PathBuf {
    let in_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

/// Adds a file to those that are `staged`. CSV gets tabs for its commas if the name ends in `.tsv`.
pub fn stage(
    staged: &mut Staged,
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    Ok(staged.add(path, |out| match extension(path).as_str() {
        "tsv" => {
            let mut tabs = Tabs::new(out);
            write(&mut tabs).and_then(|()| tabs.flush())
        }
        _ => write(out),
    })?)
}

/// Writes the result beside the files that are `staged` already, and moves them all into place.
pub fn deliver(
    mut staged: Staged,
    file: Option<&PathBuf>,
    console: &Console,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    console.stage("writing");
    if let Some(path) = file {
        stage(&mut staged, path, write)?;
        console.finish();
    } else {
        console.finish();
        print(write)?;
    }
    Ok(staged.commit()?)
}

/// Writes to standard output. A reader that stops early, as `head` does, is no failure.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::Stdout(error)),
        _ => Ok(()),
    }
}

pub fn write_json(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// An estimate or a score to 6 significant digits, which is more than it has.
pub fn rounded(value: f64) -> graphs::io::Number {
    graphs::io::Number(format!("{value:.5e}").parse().unwrap_or(value))
}

/// A sum to 13 significant digits, which leaves out its rounding.
pub fn tidy_sum(value: f64) -> graphs::io::Number {
    graphs::io::Number(format!("{value:.12e}").parse().unwrap_or(value))
}
