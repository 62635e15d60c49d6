//! `graph_sample._engine`: the libraries' types, converted for Python.
//!
//! Arrays arrive as buffers and leave as `bytearray`s, which NumPy views without a copy. The Python
//! files beside this crate turn frames, labels and other libraries' graphs into those.

mod answers;
mod arrays;
mod errors;
mod files;
mod further;
mod graph;
mod jobs;
mod keywords;
mod model;
mod notes;
mod sweep;
mod table;
mod watch;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use pyo3::prelude::*;

/// Runs `graph-sample`, and gives its exit status.
#[pyfunction]
fn graph_sample_command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| flushed(graph_sample::run(arguments)))
}

/// Runs `bench-runner`, and gives its exit status. `library` is this module's file.
#[pyfunction]
fn bench_runner_command(py: Python, arguments: Vec<OsString>, library: PathBuf) -> PyResult<u8> {
    let runner = sweep::runner(&library)?;
    Ok(py.detach(|| flushed(runner.command_line(arguments))))
}

/// Only a Rust program flushes Rust's standard output when it ends.
fn flushed(status: u8) -> u8 {
    let _ = std::io::stdout().flush();
    status
}

#[pymodule]
fn _engine(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<graph::Graph>()?;
    module.add_class::<graph::Sites>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<table::Series>()?;
    module.add_function(wrap_pyfunction!(files::read_file, module)?)?;
    module.add_function(wrap_pyfunction!(files::write_file, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::fill, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::check, module)?)?;
    module.add_function(wrap_pyfunction!(sweep::sweep, module)?)?;
    module.add_function(wrap_pyfunction!(graph_sample_command, module)?)?;
    module.add_function(wrap_pyfunction!(bench_runner_command, module)?)
}
