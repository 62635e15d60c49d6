//! The files that tell a program what is asked of it.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::PathBuf;

use faer::{Mat, MatRef};
use graphs::Graph;
use graphs::io::{Number, write_matrix_market};
use gsp_core::{Laplacian, Normalisation, Stream};
use rand::RngExt;
use samplers::{Error, Problem};
use serde_json::{Value, json};
use tempfile::TempDir;

/// A JSON object and the files that it names, in a folder that goes when this is dropped.
pub struct Request {
    folder: TempDir,
    fields: Value,
}

const REPORT: &str = "report.json";
/// A longer report is cut, and so is no valid JSON.
const MOST_REPORT_BYTES: u64 = 1 << 20;

fn unwritable(error: io::Error) -> Error {
    Error::Failed(format!(
        "cannot write a request: {error}. Set TMPDIR to a folder with free space"
    ))
}

impl Request {
    /// What every program gets.
    pub fn blank(nodes: usize, rng: &mut Stream) -> Result<Self, Error> {
        let folder = tempfile::tempdir().map_err(unwritable)?;
        let report = std::path::absolute(folder.path().join(REPORT)).map_err(unwritable)?;
        let fields = json!({
            "nodes": nodes,
            // Every language takes a seed of 31 bits.
            "seed": rng.random::<u32>() >> 1,
            "report": report.to_string_lossy(),
        });
        Ok(Self { folder, fields })
    }

    /// What samplers and estimators both get.
    pub fn new(problem: &Problem, samples: usize, rng: &mut Stream) -> Result<Self, Error> {
        let nodes = problem.nodes();
        let mut request = Self::blank(nodes, rng)?;
        request.set("bandwidth", problem.bandwidth());
        request.set("samples", samples);
        request.set("noise_variance", problem.noise_variance());
        request.attach_graph(problem.laplacian(), problem.cache().graph())?;
        if problem.cache().normalisation() == Normalisation::Symmetric {
            request.set("laplacian", "normalised");
        }
        if let Some(past) = problem.history() {
            request.attach_table(
                "past",
                MatRef::from_row_major_slice(past, past.len() / nodes, nodes),
            )?;
        }
        Ok(request)
    }

    /// Adds the edges, and the coordinates of `graph` if it has any.
    pub fn attach_graph(
        &mut self,
        laplacian: &Laplacian,
        graph: Option<&Graph>,
    ) -> Result<(), Error> {
        let path = self.write("graph.mtx", |out| write_matrix_market(laplacian, out))?;
        self.set("graph", path.to_string_lossy());
        if let Some(positions) = graph.and_then(Graph::positions) {
            let table = Mat::from_fn(laplacian.nodes(), positions.dimensions(), |node, axis| {
                positions.as_given(node)[axis]
            });
            self.attach_table("coordinates", table.as_ref())?;
            self.set("degrees", positions.is_degrees());
        }
        Ok(())
    }

    /// The seconds that the program has reported, if any, or what is wrong with its report.
    pub(super) fn reported_seconds(&self) -> Result<Option<f64>, String> {
        let path = self.folder.path().join(REPORT);
        if !path.is_file() {
            return Ok(None);
        }
        let read = |file: File| {
            serde_json::from_reader(io::BufReader::new(file.take(MOST_REPORT_BYTES))).ok()
        };
        let report: Option<Value> = File::open(path).ok().and_then(read);
        match report.and_then(|report| report.get("seconds")?.as_f64()) {
            Some(seconds) if (0.0..1e9).contains(&seconds) => Ok(Some(seconds)),
            _ => Err(
                r#"wrote a `report` that is not like {"seconds": 0.25}: write that, or no report"#
                    .to_owned(),
            ),
        }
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
