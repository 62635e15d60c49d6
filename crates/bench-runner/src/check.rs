//! `bench-runner check`: the conformance suite.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use faer::Mat;
use graphs::{Graph, Model, standard_normal};
use gsp_core::{Edge, Exec, Laplacian, dense, stream};
use samplers::{
    BasisChoice, Estimator, Fitted, Options, Params, Problem, Registry, Sampler, suggest,
};

use crate::config::{Facts, Needs, Reader};
use crate::console;
use crate::error::{Error, Result};
use crate::studies::Config;
use crate::table::{Table, row};

const NODES: usize = 20;
const BANDWIDTH: usize = 4;
const PAST_SNAPSHOTS: usize = 30;

/// What one check found.
enum Finding {
    Pass,
    /// The method declined clearly, where it may.
    Refused(String),
    Fail(String),
}

type Findings = Vec<(&'static str, Finding)>;

impl Finding {
    /// The method must answer.
    fn required<T>(result: Result<T, samplers::Error>) -> Self {
        result.map_or_else(|error| Self::Fail(error.to_string()), |_| Self::Pass)
    }

    /// The method may answer or refuse.
    fn optional<T>(result: Result<T, samplers::Error>) -> Self {
        match result {
            Err(samplers::Error::Unsupported(reason)) => Self::Refused(reason),
            other => Self::required(other),
        }
    }
}

fn demand(holds: bool, fault: impl FnOnce() -> String) -> Result<(), samplers::Error> {
    if holds { Ok(()) } else { Err(samplers::Error::Failed(fault())) }
}

struct Suite {
    sensor: Arc<Graph>,
    ring: Arc<Graph>,
    complete: Arc<Graph>,
    /// Two paths and an isolated node.
    pieces: Arc<Graph>,
    needs: Needs,
}

impl Suite {
    /// The graphs have coordinates and a past only for a method that needs them.
    fn new(needs: Needs) -> Result<Self> {
        let n = NODES as u32;
        let sensor =
            Model::sensor().generate(NODES, &mut stream(0, &["check"])).map_err(Error::run)?;
        let places = sensor.coordinates().filter(|_| needs.coordinates);
        let graph = |edges: Vec<Edge>| {
            let graph = Graph::new(Laplacian::from_edges(NODES, &edges)?);
            let placed = places
                .into_iter()
                .try_fold(graph, |graph, places| graph.with_coordinates(places.to_vec()));
            placed.map(Arc::new).map_err(Error::run)
        };
        Ok(Self {
            sensor: graph(sensor.laplacian().edges().collect())?,
            ring: graph((0..n).map(|node| (node, (node + 1) % n, 1.0)).collect())?,
            complete: graph(
                (0..n).flat_map(|high| (0..high).map(move |low| (low, high, 1.0))).collect(),
            )?,
            pieces: graph(
                (1..n - 1).filter(|&node| node != 8).map(|node| (node - 1, node, 1.0)).collect(),
            )?,
            needs,
        })
    }

    /// Runs `check` on a graph, with a prior and a noise level for the methods that want them.
    fn on<T>(
        &self,
        graph: &Arc<Graph>,
        check: &dyn Fn(&Problem) -> Result<T, samplers::Error>,
    ) -> Result<T, samplers::Error> {
        let past = self
            .needs
            .past
            .then(|| standard_normal(PAST_SNAPSHOTS * NODES, &mut stream(0, &["past"])));
        Fitted::new(Arc::clone(graph), past, Options::default(), Exec::sequential())?.with_problem(
            BANDWIDTH,
            |problem| {
                let prior = Arc::new((*problem.factor(BasisChoice::Exact)?).clone());
                let problem = problem.with_prior(prior)?.with_noise_variance(0.01);
                catch_unwind(AssertUnwindSafe(|| check(&problem)))
                    .unwrap_or_else(|_| Err(samplers::Error::Failed("it panicked".to_owned())))
            },
        )
    }

    fn sampler(&self, sampler: &dyn Sampler) -> Findings {
        // `Problem::select` checks the count, the range and that no node repeats.
        let pick = |graph, samples| {
            self.on(graph, &|problem| problem.select(sampler, samples, &mut stream(1, &["check"])))
        };
        let repeatable = |graph| {
            let (first, second) = (pick(graph, BANDWIDTH)?, pick(graph, BANDWIDTH)?);
            demand(first == second, || format!("one seed gave {first:?} and then {second:?}"))
        };
        let nested = || {
            let longest =
                pick(&self.sensor, 2 * BANDWIDTH).or_else(|_| pick(&self.sensor, BANDWIDTH))?;
            (1..longest.len()).try_for_each(|samples| match pick(&self.sensor, samples) {
                Err(samplers::Error::Unsupported(_)) => Ok(()),
                picks => picks.and_then(|picks| {
                    demand(longest.starts_with(&picks), || {
                        format!("{picks:?} is no prefix of {longest:?}")
                    })
                }),
            })
        };
        let mut findings = vec![
            ("M distinct nodes in range", Finding::required(pick(&self.sensor, BANDWIDTH))),
            ("the same answer for the same seed", Finding::required(repeatable(&self.sensor))),
            ("M = 1", Finding::optional(pick(&self.sensor, 1))),
            ("M above K", Finding::optional(pick(&self.sensor, 2 * BANDWIDTH))),
            ("M = N", Finding::optional(pick(&self.sensor, NODES))),
            ("ties on a ring", Finding::required(repeatable(&self.ring))),
            ("ties on a complete graph", Finding::required(repeatable(&self.complete))),
            ("a disconnected graph", Finding::optional(repeatable(&self.pieces))),
        ];
        findings.extend(
            sampler.properties().nested.then(|| ("nested prefixes", Finding::required(nested()))),
        );
        findings
    }

    fn estimator(&self, estimator: &dyn Estimator) -> Findings {
        // `Problem::rebuild` checks the shape and that every value is finite.
        let rebuild = |graph, readings: &Mat<f64>| {
            let nodes: Vec<usize> = (0..readings.nrows()).map(|i| i * 7 % NODES).collect();
            self.on(graph, &|problem| problem.rebuild(estimator, &nodes, readings.as_ref()))
        };
        let readings = |samples| Mat::from_fn(samples, 2, |i, t| ((1 + i + 5 * t) as f64).sin());
        let usual = readings(2 * BANDWIDTH);
        let repeatable = || {
            demand(rebuild(&self.sensor, &usual)? == rebuild(&self.sensor, &usual)?, || {
                "two calls differ".to_owned()
            })
        };
        let linear = || {
            let matrix = rebuild(&self.sensor, &Mat::identity(usual.nrows(), usual.nrows()))?;
            let gap = (dense::product(matrix.as_ref(), usual.as_ref())
                - rebuild(&self.sensor, &usual)?)
            .norm_max();
            demand(gap <= 1e-9 * matrix.norm_max(), || {
                format!(
                    "it is {gap:.1e} off its own matrix: do not declare it linear, or print every digit"
                )
            })
        };
        let mut findings = vec![
            ("a finite value at every node", Finding::required(rebuild(&self.sensor, &usual))),
            ("the same answer each time", Finding::required(repeatable())),
            ("M = 1", Finding::optional(rebuild(&self.sensor, &readings(1)))),
            ("M = N", Finding::optional(rebuild(&self.sensor, &readings(NODES)))),
            ("a disconnected graph", Finding::optional(rebuild(&self.pieces, &usual))),
        ];
        findings.extend(
            estimator.is_linear().then(|| ("linear in the readings", Finding::required(linear()))),
        );
        findings
    }
}

pub fn run(target: &str, reader: &Reader) -> Result<()> {
    let (suite, registry) = (Suite::new(Needs::default())?, reader.registry);
    let mut reports: Vec<(String, Findings)> = Vec::new();
    let mut passed_quietly = 0;
    if let Ok(entry) = registry.sampler(target) {
        reports.push((format!("sampler {target}"), suite.sampler(&*entry.build(&Params::new())?)));
    } else if let Ok(entry) = registry.estimator(target) {
        reports
            .push((format!("estimator {target}"), suite.estimator(&*entry.build(&Params::new())?)));
    } else if Path::new(target).exists() || target.ends_with(".toml") {
        let config = Config::read(Path::new(target), reader)?;
        let builtin = Registry::builtin();
        let is_builtin = |facts: &Facts| {
            facts.registered.is_some_and(|name| {
                builtin.sampler(name).is_ok() || builtin.estimator(name).is_ok()
            })
        };
        let mut others = Vec::new();
        for method in config.experiment.methods() {
            let (name, pipeline) = (&method.name, &method.pipelines[0]);
            let suite = Suite::new(pipeline.needs())?;
            for (role, facts, findings) in [
                ("sampler", &pipeline.sampler.facts, suite.sampler(&*pipeline.sampler.built)),
                (
                    "estimator",
                    &pipeline.estimator.facts,
                    suite.estimator(&*pipeline.estimator.built),
                ),
            ] {
                if is_builtin(facts) { &mut others } else { &mut reports }
                    .push((format!("{name}: {role}"), findings));
            }
        }
        // The user's own methods come first, and are not pushed off the screen by the others.
        if !reports.is_empty() {
            let before = others.len();
            others.retain(|(_, findings)| {
                findings.iter().any(|(_, finding)| matches!(finding, Finding::Fail(_)))
            });
            passed_quietly = before - others.len();
        }
        reports.extend(others);
        if reports.is_empty() {
            return Err(Error::Usage(format!(
                "{target} has no [[method]] to check: name a sweep's config"
            )));
        }
    } else {
        let names = registry
            .samplers()
            .iter()
            .map(|entry| entry.name)
            .chain(registry.estimators().iter().map(|entry| entry.name));
        return Err(Error::Usage(format!(
            "`{target}` is neither a method nor a config: {}",
            suggest(target, names)
        )));
    }

    let mut failures = 0;
    for (subject, findings) in reports {
        let mut table = Table::new("result check");
        for (check, finding) in findings {
            failures += usize::from(matches!(finding, Finding::Fail(_)));
            table.push(match finding {
                Finding::Pass => row!["ok", check],
                Finding::Refused(reason) => row!["refused", format!("{check}: {reason}")],
                Finding::Fail(fault) => row!["FAILED", format!("{check}: {fault}")],
            });
        }
        console::print(format!("{subject}\n{table}"))?;
    }
    if passed_quietly > 0 {
        console::print(format!(
            "{passed_quietly} built-in samplers and estimators of the config passed too."
        ))?;
    }
    match failures {
        0 => console::print("Every check passed."),
        _ => Err(Error::Run(format!("{failures} of the checks failed"))),
    }
}
