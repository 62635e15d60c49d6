//! `Runner`: configs run from a program, with functions as methods.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bench_runner::gsp_core::faer::Mat;
use bench_runner::samplers::{self, Params, Registry};
use bench_runner::{Error, Runner};

use crate::{Folder, SMALL, method};

fn runner(folder: &Folder) -> Runner {
    Runner::new(Registry::builtin()).out(folder.path("results")).build_identity("test")
}

fn errors(folder: &Folder, method: &str) -> Vec<[String; 2]> {
    let own = folder.rows("a").into_iter().filter(|row| row["method"] == method);
    own.map(|row| [row["rmse_mean"].clone(), row["rmse_ci95"].clone()]).collect()
}

#[test]
fn a_function_joins_the_first_method_and_is_never_reused() {
    let (folder, registry) = (Folder::with(SMALL), Registry::builtin());
    let fagod = registry.sampler("fagod").unwrap().build(&Params::new()).unwrap();
    let ridge = registry.estimator("ridge").unwrap().build(&Params::new()).unwrap();
    let runner = runner(&folder)
        .sampler_fn("Picks", move |problem, samples, rng| fagod.select(problem, samples, rng))
        .estimator_fn("Values", move |problem, nodes, readings| {
            ridge.rebuild(problem, nodes, readings)
        });
    for counts in [(8, 0), (4, 4)] {
        let results = runner.run(&folder.path("a.toml")).unwrap();
        assert_eq!((results.computed, results.reused), counts);
        assert!(
            results.files.contains(&results.summary)
                && results.files.iter().all(|file| file.is_file())
        );
    }
    assert_eq!(errors(&folder, "Picks"), errors(&folder, "FAGOD"));
    assert_eq!(errors(&folder, "Values"), errors(&folder, "FAGOD"));
    assert_eq!(runner.build_identity("other").run(&folder.path("a.toml")).unwrap().reused, 0);
}

#[test]
fn a_config_may_name_a_label_and_a_label_may_not_be_taken() {
    let folder = Folder::with(&(SMALL.to_owned() + &method("Placed", "\"gfs\"", "\"zero\"")));
    let runner = runner(&folder).estimator_fn("zero", |problem, _, readings| {
        Ok(Mat::zeros(problem.nodes(), readings.ncols()))
    });
    let failing = |label| {
        let runner = runner
            .clone()
            .sampler_fn(label, |_, _, _| Err(samplers::Error::Failed("no luck".into())));
        runner.run(&folder.path("a.toml"))
    };
    assert!(failing("Mine").unwrap().failures[0].ends_with("no luck"));
    assert_eq!((errors(&folder, "Placed").len(), errors(&folder, "zero").len()), (6, 0));
    for label in ["fagod", "FAGOD", "command", " "] {
        assert!(matches!(failing(label), Err(Error::Usage(_))), "{label}");
    }
}

#[test]
fn a_stopped_run_writes_nothing_and_resumes() {
    let (folder, done) = (Folder::with(SMALL), Arc::new(AtomicUsize::new(0)));
    let (heard, runner) = (Arc::clone(&done), runner(&folder).threads(1.try_into().ok()));
    let stopping = runner
        .clone()
        .on_progress(move |progress| heard.store(progress.done, Relaxed))
        .stop_when(move || done.load(Relaxed) > 0);
    assert!(matches!(stopping.run(&folder.path("a.toml")), Err(Error::Stopped)));
    assert!(!folder.path("results/a/summary.csv").exists());
    let results = runner.run(&folder.path("a.toml")).unwrap();
    assert_eq!((results.computed, results.reused), (3, 1));
}
