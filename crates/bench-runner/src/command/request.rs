//! The files that tell a program what is asked of it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use faer::{Mat, MatRef};
use graphs::Graph;
use graphs::io::{Number, write_matrix_market};
use gsp_core::{Normalisation, Stream};
use rand::RngExt;
use samplers::{Error, Problem};
use serde_json::{Value, json};
use tempfile::TempDir;

/// A JSON object and the files that it names, in a folder that goes when this is dropped.
pub(super) struct Request {
    folder: TempDir,
    fields: Value,
}

fn unwritable(error: io::Error) -> Error {
    Error::Failed(format!(
        "cannot write a request: {error}. Set TMPDIR to a folder with free space"
    ))
}

impl Request {
    /// What samplers and estimators both get.
    pub fn new(problem: &Problem, samples: usize, rng: &mut Stream) -> Result<Self, Error> {
        let fields = json!({
            "nodes": problem.nodes(),
            "bandwidth": problem.bandwidth(),
            "samples": samples,
            // Every language takes a seed of 31 bits.
            "seed": rng.random::<u32>() >> 1,
        });
        let mut request = Self { folder: tempfile::tempdir().map_err(unwritable)?, fields };
        let graph =
            request.write("graph.mtx", |out| write_matrix_market(problem.laplacian(), out))?;
        request.set("graph", graph.to_string_lossy());
        if problem.cache().normalisation() == Normalisation::Symmetric {
            request.set("laplacian", "normalised");
        }
        let nodes = problem.nodes();
        if let Some(past) = problem.history() {
            request.attach_table(
                "past",
                MatRef::from_row_major_slice(past, past.len() / nodes, nodes),
            )?;
        }
        if let Some(positions) = problem.cache().graph().and_then(Graph::positions) {
            let table = Mat::from_fn(nodes, positions.dimensions(), |node, axis| {
                positions.as_given(node)[axis]
            });
            request.attach_table("coordinates", table.as_ref())?;
            request.set("degrees", positions.is_degrees());
        }
        Ok(request)
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.fields[key] = value.into();
    }

    /// Sets `key` to the path of a CSV file without a header. A gap is `NaN`.
    pub fn attach_table(&mut self, key: &str, table: MatRef<'_, f64>) -> Result<(), Error> {
        let path = self.write(&format!("{key}.csv"), |out| {
            for row in table.row_iter() {
                for (column, &value) in row.iter().enumerate() {
                    write!(out, "{}{}", if column == 0 { "" } else { "," }, Number(value))?;
                }
                writeln!(out)?;
            }
            Ok(())
        })?;
        self.set(key, path.to_string_lossy());
        Ok(())
    }

    /// Writes the JSON, and gives its path.
    pub fn seal(&self) -> Result<PathBuf, Error> {
        self.write("request.json", |out| write!(out, "{}", self.fields))
    }

    fn write(
        &self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<PathBuf, Error> {
        let write = || {
            let path = std::path::absolute(self.folder.path().join(name))?;
            let mut out = BufWriter::new(File::create(&path)?);
            fill(&mut out)?;
            out.flush().map(|()| path)
        };
        write().map_err(unwritable)
    }
}
