//! bench-runner with a sampler and an estimator from outside its workspace.

use std::process::ExitCode;

use bench_runner::gsp_core::Stream;
use bench_runner::gsp_core::faer::{Mat, MatRef};
use bench_runner::samplers::{Entry, Error, Estimator, Problem, Properties, Registry, Sampler};

struct HighestDegree;

impl Sampler for HighestDegree {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let degrees = problem.laplacian().degrees();
        let mut nodes: Vec<usize> = (0..problem.nodes()).collect();
        nodes.sort_by(|&a, &b| degrees[b].total_cmp(&degrees[a]));
        nodes.truncate(samples);
        Ok(nodes)
    }

    fn properties(&self) -> Properties {
        Properties::NONE.nested()
    }
}

struct MeanEverywhere;

impl Estimator for MeanEverywhere {
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        let means: Vec<f64> =
            readings.col_iter().map(|snapshot| snapshot.sum() / nodes.len() as f64).collect();
        Ok(Mat::from_fn(problem.nodes(), means.len(), |_, snapshot| means[snapshot]))
    }
}

fn main() -> Result<ExitCode, Error> {
    let mut registry = Registry::builtin();
    registry.add_sampler(Entry::new("degree", "the nodes of highest degree", "", &[], |_| {
        Ok(Box::new(HighestDegree))
    }))?;
    registry.add_estimator(Entry::new("mean", "the readings' mean everywhere", "", &[], |_| {
        Ok(Box::new(MeanEverywhere))
    }))?;
    Ok(bench_runner::run(std::env::args_os(), &registry))
}
