//! The methods against reference values and against their definitions.

mod baselines;
mod brute_force;
mod definitions;
mod estimators;
mod fitted;
mod normalised;
mod reference;
mod requests;
mod rules;
mod theory;

use graphs::{Graph, Model};
use gsp_core::faer::{Mat, MatRef};
use gsp_core::stream;
use proptest::test_runner::{Config, RngSeed};
use samplers::{Params, Problem, Registry};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn sensor(nodes: usize, seed: u64) -> Graph {
    Model::sensor().generate(nodes, &mut stream(seed, &["graph"])).unwrap()
}

/// The settings that put a method on the exact basis.
fn exact(name: &str) -> Params {
    let takes_basis = Registry::builtin().sampler(name).unwrap().takes("basis");
    if takes_basis { Params::new().with("basis", "exact") } else { Params::new() }
}

fn try_pick(
    problem: &Problem,
    name: &str,
    params: &Params,
    samples: usize,
) -> Result<Vec<usize>, samplers::Error> {
    let sampler = Registry::builtin().sampler(name)?.build(params)?;
    problem.select(&*sampler, samples, &mut stream(0, &[name]))
}

fn pick(problem: &Problem, name: &str, params: &Params, samples: usize) -> Vec<usize> {
    try_pick(problem, name, params, samples).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn rebuild(problem: &Problem, name: &str, nodes: &[usize], readings: MatRef<'_, f64>) -> Mat<f64> {
    let estimator = Registry::builtin().estimator(name).unwrap().build(&Params::new()).unwrap();
    problem.rebuild(&*estimator, nodes, readings).unwrap()
}

/// The N × M matrix of a linear estimator.
fn matrix_of(problem: &Problem, name: &str, nodes: &[usize]) -> Mat<f64> {
    rebuild(problem, name, nodes, Mat::identity(nodes.len(), nodes.len()).as_ref())
}
