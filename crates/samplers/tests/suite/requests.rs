//! Refusals, and constraints over the whole registry.

use gsp_core::Exec;
use samplers::{Error, GraphCache, Params, Problem, Registry, Size};

use crate::{sensor, try_pick};

#[test]
fn every_sampler_honours_constraints_or_says_so() {
    let graph = sensor(14, 1);
    let cache = GraphCache::new(graph.laplacian(), Exec::sequential());
    let problem = Problem::new(&cache, 3).unwrap().with_constraints(&[9, 4], &[0, 1, 13]).unwrap();
    for entry in Registry::builtin().samplers() {
        let sampler = entry.build(&Params::new()).unwrap();
        for samples in [2, 3, 7, 11] {
            let result = try_pick(&problem, entry.name, &Params::new(), samples);
            if sampler.properties().constrained
                && sampler.accepts(Size::new(14, 3, samples)).is_ok()
            {
                let picks = result.unwrap();
                assert!(
                    picks.starts_with(&[9, 4]) && picks.iter().all(|node| (2..13).contains(node)),
                    "{}",
                    entry.name
                );
            } else {
                assert!(matches!(result, Err(Error::Unsupported(_))), "{}", entry.name);
            }
        }
        for samples in [1, 12] {
            assert!(matches!(
                try_pick(&problem, entry.name, &Params::new(), samples),
                Err(Error::Samples { .. })
            ));
        }
    }
    for (required, excluded) in [([1, 1], [2]), ([1, 2], [2]), ([1, 14], [2])] {
        assert!(Problem::new(&cache, 3).unwrap().with_constraints(&required, &excluded).is_err());
    }
}

#[test]
fn bad_parameters_are_named() {
    for (sampler, name, value, said) in [
        ("fagod", "mu", serde_json::json!(-1), "above 0"),
        ("fagod", "mu", f64::NAN.into(), "not a finite number"),
        ("fagod", "nu", 1.into(), "did you mean `mu`"),
        ("fagod", "basis", "gives".into(), "\"givens\""),
        ("agod", "rotations", 50.into(), "no effect"),
        ("maxcutoff", "order", 0.into(), "from 1 to 8"),
        ("edfree", "nu", 0.into(), "above 0"),
    ] {
        let error = Registry::builtin()
            .sampler(sampler)
            .unwrap()
            .build(&Params::new().with(name, value))
            .err()
            .unwrap();
        assert!(
            matches!(&error, Error::Parameter { name: blamed, problem } if blamed == name && problem.contains(said)),
            "{error}"
        );
    }
}

#[test]
fn dense_methods_refuse_a_large_graph_before_any_work() {
    for (name, size, said) in [
        ("fagod", Size::new(1_000_000, 50, 50), "exact basis"),
        ("edfree", Size::new(1_000_000, 50, 50), "use fagod"),
        ("god-vertex", Size::new(1_000_000, 50, 50), "use fagod"),
        ("god-convex", Size::new(1_000_000, 50, 50), "use god"),
        ("exhaustive", Size::new(40, 5, 10), "847660528 sets"),
        ("exhaustive", Size::new(400, 10, 10), "2.58e19 sets"),
    ] {
        let sampler = Registry::builtin().sampler(name).unwrap().build(&Params::new()).unwrap();
        let refusal = sampler.accepts(size).unwrap_err().to_string();
        assert!(refusal.contains(said), "{refusal}");
    }
}
