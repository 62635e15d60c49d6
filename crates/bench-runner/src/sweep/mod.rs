//! The usual kind of config: every method on every graph and signal, over M, SNR, N or a parameter.

mod dots;
mod draws;
mod execute;
mod figure;
mod measure;
mod picks;
mod plan;
mod ranking;
mod rows;
mod tables;
mod typeset;

pub use dots::spaced_out;
pub use execute::{Cells, execute};
pub use figure::{chart, decibels, legend, panels};
pub use measure::{Noise, Trials};
pub use picks::graph_files;
pub use plan::Shard;
pub use rows::{Row, rows};
use samplers::Size;
use serde_json::{Value, json};
pub use tables::{attachments, digest, summary};

use crate::config::{Axes, Ensemble, Method, Network, Node, Reader, Section, Signal, Source};
use crate::error::Result;

pub const KEYS: &[&str] =
    &["seed", "trials", "instances", "floor", "sweep", "graph", "signal", "method"];

/// The name of the floor's rows.
pub const FLOOR: &str = "floor";

const MOST_TRIALS: usize = 1_000_000;
const MOST_CELLS: f64 = 1e6;
/// Every trial's error is kept, in memory and in the store.
const MOST_ERRORS: f64 = 1e9;
const BYTES_PER_ERROR: f64 = 160.0;

pub struct Sweep {
    pub ensemble: Ensemble,
    pub axes: Axes,
    pub trials: usize,
    /// For each network, the signals on it.
    pub signals: Vec<Vec<Signal>>,
    pub methods: Vec<Method>,
    pub floor: bool,
}

impl Sweep {
    pub fn read(top: &Section, reader: &Reader) -> Result<Self> {
        Self::read_with_trials(
            top,
            reader,
            top.maybe("trials", |node| node.count(1..=MOST_TRIALS))?.unwrap_or(150),
        )
    }

    pub fn read_with_trials(top: &Section, reader: &Reader, trials: usize) -> Result<Self> {
        let axes = Axes::read(top.need("sweep")?)?;
        let methods = Method::read_all(top, axes.parameter.as_ref(), reader)?;
        let tables = top.named_tables("signal")?;
        Self::check_volume(top, &axes, &methods, &tables, trials)?;
        let ensemble = Ensemble::read(top, &axes.nodes)?;
        let signals = Signal::read_all(&tables, &ensemble.networks)?;
        let sweep = Self { ensemble, axes, trials, signals, methods, floor: top.flag("floor")? };
        sweep.check(top)?;
        figure::check_panels(&sweep).map_err(|problem| top.node().error(problem))?;
        Ok(sweep)
    }

    /// Refuses a sweep that is too large, from its counts alone, before any graph is drawn.
    fn check_volume(
        top: &Section,
        axes: &Axes,
        methods: &[Method],
        signals: &[(String, &Node)],
        trials: usize,
    ) -> Result<()> {
        let graphs = top.named_tables("graph")?.len();
        let pairs: usize =
            signals.iter().map(|(_, table)| table.field("graph").map_or(graphs, |_| 1)).sum();
        let pipelines: usize = methods.iter().map(|method| method.pipelines.len()).sum();
        let cells = [pairs, axes.nodes.len().max(1), Ensemble::read_instances(top)?, pipelines]
            .map(|count| count as f64)
            .iter()
            .product::<f64>();
        let errors =
            cells * (axes.samples.count() * axes.snr_db.len().max(1)) as f64 * trials as f64;
        if cells > MOST_CELLS || errors > MOST_ERRORS {
            return Err(top.need("sweep")?.error(format!(
                "this sweep has {cells} cells and {errors} trials in all, and the limits are {MOST_CELLS} and {MOST_ERRORS}: \
                 split it into several configs"
            )));
        }
        gsp_core::ensure_memory("keeping this sweep's trials", BYTES_PER_ERROR * errors)
            .map_err(|error| top.node().error(error))
    }

    /// Finds before any work what could never succeed.
    fn check(&self, top: &Section) -> Result<()> {
        if let Some(method) = self.methods.iter().find(|method| self.floor && method.name == FLOOR)
        {
            return Err(method.node.error("the floor's rows have this name: choose another"));
        }
        for (network, signals) in self.ensemble.networks.iter().zip(&self.signals) {
            for signal in signals {
                let samples = self.axes.samples.at(signal.nodes, signal.bandwidth);
                let most = samples[samples.len() - 1];
                network.check_sizes(signal.bandwidth, most)?;
                let bytes = 8.0
                    * network.nodes as f64
                    * (3 * self.trials_of(signal) + 3 * signal.bandwidth + most) as f64;
                gsp_core::ensure_memory("one graph's trials", bytes)
                    .map_err(|error| network.node.error(error))?;
                if self.floor && signal.model().is_none() {
                    return Err(top.need("floor")?.error(format!(
                        "the floor needs a bandlimited model, and `{}` is not one: turn it off",
                        signal.name
                    )));
                }
                for method in &self.methods {
                    let sizes = samples
                        .iter()
                        .map(|&samples| Size::new(network.nodes, signal.bandwidth, samples));
                    self.check_method(method, network, signal, sizes).map_err(|problem| {
                        method
                            .node
                            .error(format!("`{}` on `{}`: {problem}", method.name, network.name))
                    })?;
                }
            }
        }
        Ok(())
    }

    fn check_method(
        &self,
        method: &Method,
        network: &Network,
        signal: &Signal,
        sizes: impl Iterator<Item = Size> + Clone,
    ) -> Result<(), String> {
        for pipeline in &method.pipelines {
            if pipeline.needs_prior() && signal.is_measured() {
                return Err(format!(
                    "a prior needs a model, and `{}` is measured: use the exact basis",
                    signal.name
                ));
            }
            if pipeline.needs_noise()
                && self.noises(signal).iter().any(|noise| noise.variance == 0.0)
            {
                return Err(format!(
                    "mu = \"noise\" needs noise: give `{}` a `noise_variance`",
                    signal.name
                ));
            }
            if !pipeline.only_where_defined {
                let refusal = sizes
                    .clone()
                    .try_for_each(|size| pipeline.accepts(size, network.normalisation));
                refusal.map_err(|refusal| {
                    format!("{refusal}. To leave such points out, set only_where_defined = true")
                })?;
            }
        }
        Ok(())
    }

    pub fn noises(&self, signal: &Signal) -> Vec<Noise> {
        if self.axes.snr_db.is_empty() {
            return vec![Noise::of(signal)];
        }
        self.axes
            .snr_db
            .iter()
            .map(|&snr| Noise {
                variance: signal.power * 10f64.powf(-snr / 10.0),
                snr_db: Some(snr),
            })
            .collect()
    }

    /// A trial takes one snapshot, so a file may hold fewer than were asked for.
    fn trials_of(&self, signal: &Signal) -> usize {
        match &signal.source {
            Source::Simulated(_) | Source::Markov { .. } => self.trials,
            Source::Measured(snapshots) => self.trials.min(snapshots.ncols()),
        }
    }

    /// The resolved config.
    pub fn settings(&self) -> Value {
        let mut signals: Vec<&Value> = Vec::new();
        for signal in self.signals.iter().flatten() {
            if !signals.contains(&&signal.settings) {
                signals.push(&signal.settings);
            }
        }
        let methods: Vec<&Value> = self
            .methods
            .iter()
            .flat_map(|method| &method.pipelines)
            .map(|pipeline| &pipeline.settings)
            .collect();
        self.ensemble.settings(json!({
            "trials": self.trials,
            "floor": self.floor,
            "sweep": self.axes.settings(),
            "signal": signals,
            "method": methods,
        }))
    }
}
