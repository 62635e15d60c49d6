//! The methods at N = 1000 and K = M = 50 on a sensor graph, on one thread.

use divan::Bencher;
use graphs::{Graph, Model};
use gsp_core::{Exec, Givens, exact_basis, paper_rotations, stream};
use samplers::{GraphCache, Params, Problem, Registry};

const NODES: usize = 1000;
const SAMPLES: usize = 50;

fn main() {
    divan::main();
}

fn graph() -> Graph {
    Model::sensor().generate(NODES, &mut stream(1, &["graph"])).expect("a sensor graph")
}

#[divan::bench(sample_count = 10)]
fn givens_basis(bencher: Bencher) {
    let graph = graph();
    bencher.bench(|| {
        Givens::new(graph.laplacian(), paper_rotations(NODES), &Exec::sequential())?.basis(SAMPLES)
    });
}

#[divan::bench(sample_count = 10)]
fn eigenvectors(bencher: Bencher) {
    let graph = graph();
    bencher.bench(|| exact_basis(graph.laplacian(), SAMPLES, &Exec::sequential()));
}

/// The bases are ready. MaxCutOff and Ed_Free use none, so theirs is the whole time.
#[divan::bench(sample_count = 10, args = ["fagod", "gfs", "minspec", "minfrob", "maxpvol", "maxcutoff", "edfree"])]
fn select(bencher: Bencher, name: &str) {
    let graph = graph();
    let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
    let problem = Problem::new(&cache, SAMPLES).expect("K below N");
    let sampler = Registry::builtin()
        .sampler(name)
        .and_then(|entry| entry.build(&Params::new()))
        .expect("a sampler");
    let select = || problem.select(&*sampler, SAMPLES, &mut stream(1, &[name])).expect("picks");
    select();
    bencher.bench(select);
}
