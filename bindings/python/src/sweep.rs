//! Sweeps, with Python's functions as further methods.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bench_runner::{Runner, self_timed};
use faer::{Mat, MatRef};
use gsp_core::{Laplacian, Normalisation, Stream, stream};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rand::RngExt;
use samplers::{Error, Estimator, Params, Problem, Registry, Sampler};

use crate::arrays::{self, Array};
use crate::errors::{Raise, sentences};
use crate::graph::as_given;
use crate::watch::{Line, watch};

/// A runner whose stored cells are keyed by this library's file, and not by the interpreter's.
pub fn runner(library: &Path) -> PyResult<Runner> {
    Runner::new(Registry::builtin()).built_as(library).map_err(Raise::raise)
}

/// A function's label, the parameters that a sweep may vary, and the function.
type Offered = (String, Vec<String>, Py<PyAny>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords {
    library: PathBuf,
    out: Option<PathBuf>,
    fresh: bool,
    allow_commands: bool,
    threads: Option<usize>,
    samplers: Vec<Offered>,
    estimators: Vec<Offered>,
}

/// Runs a config. It gives the path of the summary, the notes, and why any cells failed.
#[pyfunction]
pub fn sweep(
    config: PathBuf,
    keywords: Keywords,
    progress: &Bound<PyAny>,
) -> PyResult<(PathBuf, Vec<String>, Vec<String>)> {
    let Keywords { library, out, fresh, allow_commands, threads, samplers, estimators } = keywords;
    let mut runner = runner(&library)?
        .fresh(fresh)
        .allow_commands(allow_commands)
        .threads(threads.and_then(NonZeroUsize::new));
    if let Some(out) = out {
        runner = runner.out(out);
    }
    let results = watch(progress.py(), Some(progress), move |line| {
        let build = |callable| {
            let (callable, line) = (Arc::new(callable), line.clone());
            move |params: &Params| Function {
                callable: Arc::clone(&callable),
                line: line.clone(),
                parameters: params
                    .iter()
                    .map(|(name, value)| (name.to_owned(), value.to_string()))
                    .collect(),
            }
        };
        for (label, takes, callable) in samplers {
            let takes = Vec::from_iter(takes.iter().map(String::as_str));
            runner = runner.sampler_with(&label, &takes, build(callable));
        }
        for (label, takes, callable) in estimators {
            let takes = Vec::from_iter(takes.iter().map(String::as_str));
            runner = runner.estimator_with(&label, &takes, build(callable));
        }
        let (reporting, stopping) = (line.clone(), line.clone());
        runner
            .on_progress(move |progress| {
                reporting.report(progress.label, progress.done, progress.total)
            })
            .stop_when(move || stopping.should_stop())
            .run(&config)
    })?;
    Ok((results.summary, sentences(&results.notes), sentences(&results.failures)))
}

/// A callable that takes a [`Request`] as a dictionary, and returns an array and its seconds.
struct Function {
    callable: Arc<Py<PyAny>>,
    line: Line,
    /// Each parameter's name, and its value as JSON.
    parameters: Vec<(String, String)>,
}

impl Sampler for Function {
    fn select(&self, problem: &Problem, samples: usize, rng: &mut Stream) -> Answer<Vec<usize>> {
        self.call(Request::new(problem, samples, rng))
    }
}

impl Estimator for Function {
    fn rebuild(
        &self,
        problem: &Problem,
        sensors: &[usize],
        readings: MatRef<f64>,
    ) -> Answer<Mat<f64>> {
        let mut rng = stream(0, &["estimator", &format!("{sensors:?}")]);
        let by_snapshot = readings.col_iter().flat_map(|snapshot| snapshot.iter().copied());
        let request = Request {
            readings: Some((sensors.to_vec(), by_snapshot.collect())),
            ..Request::new(problem, sensors.len(), &mut rng)
        };
        let (Array::<f64>(values), nodes) = (self.call(request)?, problem.nodes());
        Ok(MatRef::from_column_major_slice(&values, nodes, values.len() / nodes).to_owned())
    }

    fn is_linear(&self) -> bool {
        false
    }
}

impl Function {
    fn call<T>(&self, request: Request) -> Answer<T>
    where
        T: for<'a, 'py> FromPyObject<'a, 'py, Error = PyErr> + Send + 'static,
    {
        let (callable, parameters) = (Arc::clone(&self.callable), self.parameters.clone());
        let call = move |py: Python| -> PyResult<(T, f64)> {
            let request = request.to_dict(py)?;
            request.set_item("parameters", parameters)?;
            let reply = callable.bind(py).call1((request,))?;
            Ok((reply.get_item(0)?.extract()?, reply.get_item(1)?.extract()?))
        };
        // The wait for Python's thread is no part of the function's time.
        self_timed(|| self.line.in_python(call).unzip())
            .ok_or(Error::Core(gsp_core::Error::Interrupted))
    }
}

type Answer<T> = Result<T, Error>;

/// What a function may want to know. It is a copy, since it goes to another thread.
struct Request {
    laplacian: Laplacian,
    is_normalised: bool,
    bandwidth: usize,
    samples: usize,
    seed: u32,
    noise_variance: Option<f64>,
    history: Option<Vec<f64>>,
    coordinates: Option<Vec<f64>>,
    /// For an estimator: the sensors, and their readings snapshot after snapshot.
    readings: Option<(Vec<usize>, Vec<f64>)>,
}

impl Request {
    fn new(problem: &Problem, samples: usize, rng: &mut Stream) -> Self {
        let cache = problem.cache();
        let positions = cache.graph().and_then(graphs::Graph::positions).map(as_given);
        Self {
            laplacian: problem.laplacian().clone(),
            is_normalised: cache.normalisation() == Normalisation::Symmetric,
            bandwidth: problem.bandwidth(),
            samples,
            // The 31 bits that a command gets.
            seed: rng.random::<u32>() >> 1,
            noise_variance: problem.noise_variance(),
            history: problem.history().map(<[f64]>::to_vec),
            coordinates: positions.or_else(|| Some(cache.coordinates()?.as_flattened().to_vec())),
            readings: None,
        }
    }

    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let request = PyDict::new(py);
        request.set_item("adjacency", arrays::adjacency(py, &self.laplacian)?)?;
        request.set_item("nodes", self.laplacian.nodes())?;
        request.set_item(
            "laplacian",
            if self.is_normalised { "normalised" } else { "combinatorial" },
        )?;
        request.set_item("bandwidth", self.bandwidth)?;
        request.set_item("samples", self.samples)?;
        request.set_item("seed", self.seed)?;
        request.set_item("noise_variance", self.noise_variance)?;
        request.set_item("history", arrays::optional(py, self.history.as_deref())?)?;
        request.set_item("coordinates", arrays::optional(py, self.coordinates.as_deref())?)?;
        if let Some((sensors, readings)) = &self.readings {
            request.set_item("sensors", arrays::indices(py, sensors)?)?;
            request.set_item("readings", arrays::floats(py, readings)?)?;
        }
        Ok(request)
    }
}
