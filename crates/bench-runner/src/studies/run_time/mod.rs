//! `kind = "run-time"`: each method's seconds against N, and its error against its seconds.
//!
//! Methods run one at a time, on all threads. The time is from the Laplacian to the picks, and
//! includes the basis that the sampler needs.

mod figure;

use std::sync::Arc;
use std::time::Instant;

use graphs::Graph;
use gsp_core::Exec;
use samplers::{BasisChoice, Size};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Experiment, Kind, Outcome};
use crate::clock;
use crate::config::{Instance, Method, Network, Page, Reader, Section, Signal, counts};
use crate::context::Context;
use crate::error::Result;
use crate::statistics::{Estimate, mean};
use crate::sweep::{Cells, Noise, Sweep, Trials};
use crate::table::{Table, row, significant};

pub const KIND: Kind = Kind {
    name: "run-time",
    keys: &[
        "seed",
        "instances",
        "sweep",
        "graph",
        "signal",
        "method",
        "node_snr_db",
        "give_up_after",
        "compare_at",
    ],
    read,
};

/// A quick call is repeated, and its least time counts.
const MOST_REPEATS: usize = 3;
const REPEAT_BELOW_SECONDS: f64 = 0.25;

struct RunTime {
    sweep: Sweep,
    /// A node's signal power over the noise, the same at every N.
    node_snr_db: f64,
    /// A method stops at the size where even linear growth would take it past these seconds.
    give_up_after: f64,
    /// The sizes at which error is drawn against time.
    compare_at: Vec<usize>,
}

fn read(top: &Section, reader: &Reader) -> Result<Box<dyn Experiment>> {
    let sweep = Sweep::read_with_trials(top, reader, 1)?;
    let axes = &sweep.axes;
    let is_plain = axes.parameter.is_none()
        && axes.further().is_empty()
        && axes.snr_db.is_empty()
        && axes.samples.count() == 1;
    if !is_plain || sweep.signals[0].len() != 1 || sweep.signals[0][0].model().is_none() {
        return Err(top
            .need("sweep")?
            .error("this kind takes one bandlimited signal model and one `samples`, and varies only `nodes`"));
    }
    let compare_at = top.maybe("compare_at", |node| {
        let sizes = counts(node, 2..=usize::MAX >> 1)?;
        let is_run =
            |size: &usize| sweep.ensemble.networks.iter().any(|network| network.nodes == *size);
        if sizes.iter().all(is_run) {
            Ok(sizes)
        } else {
            Err(node.mismatch("among the sizes in `nodes`"))
        }
    })?;
    Ok(Box::new(RunTime {
        node_snr_db: top.maybe("node_snr_db", |node| node.number(-100.0..=100.0))?.unwrap_or(20.0),
        give_up_after: top.maybe("give_up_after", |node| node.number(0.001..=1e7))?.unwrap_or(60.0),
        compare_at: compare_at.unwrap_or_default(),
        sweep,
    }))
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Run {
    seconds: f64,
    /// The expected RMSE over the signal's own RMS.
    relative_error: Option<f64>,
}

/// One method on every instance of one network.
struct Runs<'a> {
    network: &'a Network,
    method: &'a Method,
    each: Vec<Run>,
    /// The expected error of answering 0 everywhere.
    rmse_zero: Option<f64>,
}

impl Runs<'_> {
    fn seconds(&self) -> Estimate {
        Estimate::of(&self.each.iter().map(|run| run.seconds).collect::<Vec<_>>())
    }

    fn relative_error(&self) -> Option<f64> {
        self.each
            .iter()
            .map(|run| run.relative_error)
            .collect::<Option<Vec<_>>>()
            .map(|errors| mean(&errors))
    }
}

fn timed<T>(mut call: impl FnMut() -> Result<T>) -> Result<(T, f64)> {
    let (mut least, mut repeats) = (f64::INFINITY, 0);
    loop {
        let start = Instant::now();
        let (value, seconds) = clock::timed(&mut call);
        let value = value?;
        (least, repeats) = (least.min(seconds), repeats + 1);
        if start.elapsed().as_secs_f64() > REPEAT_BELOW_SECONDS || repeats == MOST_REPEATS {
            return Ok((value, least));
        }
    }
}

impl RunTime {
    fn samples(&self, signal: &Signal) -> usize {
        self.sweep.axes.samples.at(signal.nodes, signal.bandwidth)[0]
    }

    fn on_instance(
        &self,
        instance: Instance,
        signal: &Signal,
        methods: &[&Method],
        context: &Context,
    ) -> Result<Vec<Run>> {
        let shared = json!([
            instance.settings(),
            signal.settings,
            self.samples(signal),
            self.node_snr_db,
            rayon::current_num_threads()
        ]);
        let keys = methods
            .iter()
            .map(|method| {
                let pipeline = &method.pipelines[0];
                let key = context.store.key(&json!(["run-time", shared, pipeline.settings]))?;
                Ok(key.reused(pipeline.reuse()))
            })
            .collect::<Result<Vec<_>>>()?;
        let stored: Vec<Option<Run>> = keys.iter().map(|key| context.store.load(key)).collect();
        if stored.iter().all(Option::is_some) {
            return Ok(stored.into_iter().flatten().collect());
        }
        let graph: Arc<Graph> = instance.graph()?;
        let cold = || instance.network.cache(&graph, Exec::parallel());
        // The exact basis is timed once, and charged to each sampler that uses it.
        let (warm, basis_seconds) = timed(|| {
            let cache = cold();
            cache.exact(signal.bandwidth)?;
            Ok(cache)
        })?;
        let trials = Trials::draw(instance, signal, 1, &warm)?;
        let node_power = signal.power * signal.bandwidth as f64 / graph.nodes() as f64;
        let noise =
            Noise { variance: node_power * 10f64.powf(-self.node_snr_db / 10.0), snr_db: None };
        let measure = |method: &Method| -> Result<Run> {
            let pipeline = &method.pipelines[0];
            let uses_exact = matches!(
                pipeline.sampler.facts.basis,
                Some(BasisChoice::Exact | BasisChoice::Prior)
            ) && signal.assumed_by(pipeline, self.samples(signal))
                == signal.bandwidth;
            let (picks, seconds) = timed(|| {
                let cache = cold();
                let problem = trials.problem(
                    pipeline,
                    if uses_exact { &warm } else { &cache },
                    self.samples(signal),
                    noise,
                )?;
                Ok(problem.select(
                    &*pipeline.sampler.built,
                    self.samples(signal),
                    &mut trials.stream(&method.name, 0),
                )?)
            })?;
            let score = trials.score(
                pipeline,
                &trials.problem(pipeline, &warm, self.samples(signal), noise)?,
                &picks,
                0..1,
                &[noise],
            )?;
            let relative_error = score[0]
                .expected_square
                .map(|square| (square / node_power).sqrt())
                .filter(|error| error.is_finite());
            Ok(Run {
                seconds: seconds + if uses_exact { basis_seconds } else { 0.0 },
                relative_error,
            })
        };
        let runs = methods.iter().zip(keys).zip(stored);
        runs.map(|((method, key), stored)| {
            stored.map_or_else(
                || measure(method).and_then(|run| context.store.save(&key, &run).map(|()| run)),
                Ok,
            )
        })
        .collect()
    }

    fn measure(&self, context: &Context) -> Result<Vec<Runs<'_>>> {
        let ensemble = &self.sweep.ensemble;
        let bar = context.watcher.task("run-time", ensemble.networks.len() * ensemble.instances);
        let mut all: Vec<Runs> = Vec::new();
        for (network, signals) in ensemble.networks.iter().zip(&self.sweep.signals) {
            let signal = &signals[0];
            let can_go_on = |method: &&Method| {
                let last = all.iter().rfind(|runs| {
                    runs.network.name == network.name && runs.method.name == method.name
                });
                let least = last.map_or(0.0, |last| {
                    last.seconds().mean * network.nodes as f64 / last.network.nodes as f64
                });
                least <= self.give_up_after
                    && method.pipelines[0]
                        .accepts(
                            Size::new(
                                network.nodes,
                                signal.assumed_by(&method.pipelines[0], self.samples(signal)),
                                self.samples(signal),
                            ),
                            network.normalisation,
                        )
                        .is_ok()
            };
            let methods: Vec<&Method> = self.sweep.methods.iter().filter(can_go_on).collect();
            let on_instance = |instance| {
                let runs = self.on_instance(instance, signal, &methods, context)?;
                bar.advance(1).map(|()| runs)
            };
            let tables = ensemble
                .instances_of(network)
                .into_iter()
                .map(on_instance)
                .collect::<Result<Vec<_>>>()?;
            let runs = |(column, method)| Runs {
                network,
                method,
                rmse_zero: signal.expected_square().map(f64::sqrt),
                each: tables.iter().map(|table: &Vec<Run>| table[column]).collect(),
            };
            all.extend(methods.into_iter().enumerate().map(runs));
        }
        Ok(all)
    }
}

impl Experiment for RunTime {
    fn methods(&self) -> Vec<&Method> {
        self.sweep.methods.iter().collect()
    }

    fn settings(&self) -> Value {
        let mut settings = self.sweep.settings();
        settings["node_snr_db"] = self.node_snr_db.into();
        settings["give_up_after"] = self.give_up_after.into();
        settings
    }

    fn conclude(&self, page: &Page, _: &[Cells], context: &Context) -> Result<Outcome> {
        let all = self.measure(context)?;
        let mut summary = Table::new(
            "graph method nodes graphs seconds_mean seconds_ci95 relative_error rmse_zero",
        );
        let mut each = Table::new("graph method nodes instance seconds");
        let mut digest = Table::new("graph method nodes seconds");
        for (index, runs) in all.iter().enumerate() {
            let (graph, method, nodes, seconds) =
                (&*runs.network.name, &*runs.method.name, runs.network.nodes, runs.seconds());
            summary.push(row![
                graph,
                method,
                nodes,
                runs.each.len(),
                seconds.mean,
                seconds.interval,
                runs.relative_error(),
                runs.rmse_zero
            ]);
            for (instance, run) in runs.each.iter().enumerate() {
                each.push(row![graph, method, nodes, instance, run.seconds]);
            }
            if all[index + 1..]
                .iter()
                .all(|later| later.network.name != graph || later.method.name != method)
            {
                digest.push(row![graph, method, nodes, significant(seconds.mean, 3)]);
            }
        }
        let figure = figure::chart(self, page, &all).draw()?;
        let attachments = vec![("runs.csv".into(), each.to_csv()?)];
        Ok(Outcome { attachments, ..Outcome::new(figure, summary, digest.to_string()) })
    }
}
