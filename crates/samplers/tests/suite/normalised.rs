//! Every method on the normalised Laplacian.

use gsp_core::faer::Mat;
use gsp_core::{Exec, Laplacian, Normalisation};
use samplers::{GraphCache, Params, Problem, Registry};

use crate::{sensor, try_pick};

fn normalised(laplacian: &Laplacian) -> GraphCache<'_> {
    GraphCache::new(laplacian, Exec::sequential()).with_normalisation(Normalisation::Symmetric)
}

#[test]
fn both_bases_start_with_the_roots_of_the_degrees() {
    let graph = sensor(14, 1);
    let (cache, degrees) = (normalised(graph.laplacian()), graph.laplacian().degrees());
    let total: f64 = degrees.iter().sum();
    let (exact, givens) = (cache.exact(3).unwrap(), cache.givens(3, 2000).unwrap());
    for (node, degree) in degrees.iter().enumerate() {
        for basis in [exact.vectors(), &givens] {
            assert!((basis.row(node)[0].powi(2) - degree / total).abs() < 1e-12);
        }
    }
}

#[test]
fn a_method_works_or_says_that_it_cannot() {
    let graph = sensor(14, 1);
    let cache = normalised(graph.laplacian());
    let (problem, registry) = (Problem::new(&cache, 3).unwrap(), Registry::builtin());
    let mut refusing = Vec::new();
    let picks = registry
        .samplers()
        .iter()
        .map(|entry| (entry.name, try_pick(&problem, entry.name, &Params::new(), 3).err()));
    let signals = registry.estimators().iter().map(|entry| {
        let estimator = entry.build(&Params::new()).unwrap();
        (entry.name, problem.rebuild(&*estimator, &[1, 5, 9], Mat::ones(3, 1).as_ref()).err())
    });
    for (name, error) in picks.chain(signals) {
        if let Some(error) = error {
            assert!(error.to_string().contains("combinatorial"), "{name}: {error}");
            refusing.push(name);
        }
    }
    for name in [
        "maxcutoff",
        "bsgda",
        "mi",
        "entropy",
        "wilson",
        "harmonic",
        "smooth",
        "tikhonov",
        "markov",
    ] {
        assert!(refusing.contains(&name), "{name}");
    }
    for name in ["fagod", "edfree", "avm", "bluenoise", "ridge", "kernel"] {
        assert!(!refusing.contains(&name), "{name}");
    }
}
