//! A sweep as its config sets it up.

use serde_json::{Value, json};

use super::measure::Noise;
use crate::config::{Axes, Ensemble, Method, Reader, Section, Signal, Source, TableLayout};
use crate::error::Result;

pub const KEYS: &[&str] =
    &["seed", "trials", "instances", "floor", "sweep", "graph", "signal", "method", "table"];

/// The name of the floor's rows.
pub const FLOOR: &str = "floor";

const MOST_TRIALS: usize = 1_000_000;

pub struct Sweep {
    pub ensemble: Ensemble,
    pub axes: Axes,
    pub trials: usize,
    /// Whether the config sets `trials`. Otherwise a series is scored whole.
    limits_series: bool,
    /// For each network, the signals on it.
    pub signals: Vec<Vec<Signal>>,
    pub methods: Vec<Method>,
    pub floor: bool,
    pub table: TableLayout,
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
        let ensemble = Ensemble::read_varied(top, &axes.nodes, axes.graph_parameter.as_ref())?;
        let signals = Signal::read_all(&tables, &ensemble.networks, &axes.bandwidth)?;
        let table =
            TableLayout::read(top, &Vec::from_iter(methods.iter().map(|method| &*method.name)))?;
        let sweep = Self {
            ensemble,
            axes,
            trials,
            limits_series: top.get("trials").is_some(),
            signals,
            methods,
            table,
            floor: top.flag("floor")?,
        };
        sweep.check(top)?;
        Ok(sweep)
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
    pub(super) fn trials_of(&self, signal: &Signal) -> usize {
        match &signal.source {
            Source::Labels(_) => 1,
            Source::Measured(snapshots) => self.trials.min(snapshots.ncols()),
            Source::Series(series) => (series.later.len() / signal.nodes)
                .min(if self.limits_series { self.trials } else { usize::MAX }),
            _ => self.trials,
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
        // On a series, what a method leaves unset depends on whether there is a past.
        let mut methods: Vec<Value> = Vec::new();
        for pipeline in self.methods.iter().flat_map(|method| &method.pipelines) {
            let mut forms: Vec<Value> = Vec::new();
            for form in self.signals.iter().flatten().map(|signal| signal.settings_of(pipeline)) {
                if !forms.contains(&form) {
                    forms.push(form);
                }
            }
            methods.extend(forms);
        }
        self.ensemble.settings(json!({
            "trials": self.trials,
            "floor": self.floor,
            "sweep": self.axes.settings(),
            "signal": signals,
            "method": methods,
        }))
    }
}
