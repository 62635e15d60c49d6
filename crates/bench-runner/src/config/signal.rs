//! `[[signal]]`: a Gaussian model, or measured snapshots.

use faer::Mat;
use graphs::limits::MAX_NODES;
use graphs::{MarkovField, SignalModel};
use gsp_core::{Exec, dot, stream};
use serde_json::{Value, json};

use super::axes::share_of;
use super::measured::Series;
use super::{Network, Node, Pipeline, Section, measured};
use crate::error::Result;
use crate::statistics::mean;

const MOST_VARIANCE: f64 = 1e100;
/// A Markov field's variance and closed-form error take a solve for each node, up to this many.
pub const EXACT_MARKOV_NODES: usize = 5000;

pub enum Source {
    Simulated(SignalModel),
    /// A Gaussian field with precision L + δI.
    Markov {
        delta: f64,
    },
    /// N × T, without gaps.
    Measured(Mat<f64>),
    Series(Box<Series>),
}

/// One `[[signal]]` on one network, whose size may decide its bandwidth.
pub struct Signal {
    pub name: String,
    /// Of its network.
    pub nodes: usize,
    /// K, or 1 for a series that has none: see [`Signal::bandwidth_at`].
    pub bandwidth: usize,
    pub source: Source,
    pub noise_variance: f64,
    /// What the SNR compares the noise with: the mean variance in the band, or of a node.
    pub power: f64,
    /// Everything that decides it.
    pub settings: Value,
}

impl Signal {
    /// For each network, the signals on it: those that name it as their `graph`, or name none.
    pub fn read_all(tables: &[(String, &Node)], networks: &[Network]) -> Result<Vec<Vec<Self>>> {
        let mut names: Vec<&str> = networks.iter().map(|network| &*network.name).collect();
        names.dedup();
        let owner = |table: &Node| {
            table.field("graph").map(|graph| Ok(names[graph.choice(&names)?])).transpose()
        };
        let owners: Vec<Option<&str>> =
            tables.iter().map(|(_, table)| owner(table)).collect::<Result<_>>()?;
        let signals_on = |network: &Network| {
            let own = tables
                .iter()
                .zip(&owners)
                .filter(|(_, owner)| owner.is_none_or(|name| name == network.name));
            let signals: Vec<Self> = own
                .map(|((name, table), _)| Self::read(name, table, network))
                .collect::<Result<_>>()?;
            if signals.is_empty() {
                let name = &network.name;
                return Err(network.node.error(format!(
                    "no signal belongs to `{name}`: add one with graph = {name:?}"
                )));
            }
            Ok(signals)
        };
        networks.iter().map(signals_on).collect()
    }

    fn read(name: &str, table: &Node, network: &Network) -> Result<Self> {
        let model = table.field("model").map(|node| node.choice(&["bandlimited", "markov"]));
        let is_markov = model.transpose()? == Some(1);
        let own_keys: &[&str] = if table.field("file").is_some() {
            &["past", "missing", "columns", "sheet", "encoding"]
        } else if is_markov {
            &["model", "delta"]
        } else {
            &["model", "variance", "spectrum", "tail_variance"]
        };
        let section = table.section(
            &[&["name", "bandwidth", "noise_variance", "file", "graph"], own_keys].concat(),
        )?;
        let given = section.maybe("bandwidth", |bandwidth| {
            if !bandwidth.is_table() {
                return bandwidth.count(1..=MAX_NODES);
            }
            let share = bandwidth.section(&["per_node"])?.need("per_node")?.number(1e-9..=1.0)?;
            Ok(share_of(network.nodes, share))
        })?;
        if section.get("file").is_none() {
            section.need("bandwidth")?;
        }
        let bandwidth = given.unwrap_or(1);
        network.check_sizes(bandwidth, 1)?;
        let noise_variance = variance(&section, "noise_variance")?.unwrap_or(0.0);
        let mut settings =
            json!({ "name": name, "bandwidth": given, "noise_variance": noise_variance });

        let (source, power) = if let Some(file) = section.get("file") {
            let loaded = measured::read(&section, file, network)?;
            for field in own_keys.iter().chain(&["file"]).filter_map(|key| section.get(key)) {
                settings[field.key()] = field.to_json();
            }
            settings["blake3"] = loaded.digest.into();
            if section.get("past").is_some() || given.is_none() {
                let series = Series::new(&section, &loaded.value, network, given)?;
                let power = measured::spread(series.later.iter().copied());
                (Source::Series(Box::new(series)), power)
            } else {
                let snapshots = measured::without_gaps(&loaded.value, file, network.nodes)?;
                let power = measured::spread(
                    (0..snapshots.ncols()).flat_map(|t| snapshots.col_as_slice(t)).copied(),
                );
                (Source::Measured(snapshots), power)
            }
        } else if is_markov {
            let delta = section.maybe("delta", |node| node.number(1e-12..=1e12))?.unwrap_or(0.01);
            (settings["model"], settings["delta"]) = ("markov".into(), delta.into());
            (Source::Markov { delta }, markov_power(network, delta)?)
        } else {
            let (spectrum, tail) = (
                spectrum(&section, bandwidth)?,
                variance(&section, "tail_variance")?.unwrap_or(0.0),
            );
            let is_flat = spectrum.iter().all(|&variance| variance == spectrum[0]);
            settings["variance"] =
                if is_flat { spectrum[0].into() } else { spectrum.clone().into() };
            settings["tail_variance"] = tail.into();
            let power = mean(&spectrum);
            (
                Source::Simulated(
                    SignalModel::new(spectrum, tail).map_err(|error| table.error(error))?,
                ),
                power,
            )
        };
        Ok(Self {
            name: name.to_owned(),
            nodes: network.nodes,
            bandwidth,
            source,
            noise_variance,
            power,
            settings,
        })
    }

    pub fn is_measured(&self) -> bool {
        matches!(self.source, Source::Measured(_) | Source::Series(_))
    }

    pub fn series(&self) -> Option<&Series> {
        if let Source::Series(series) = &self.source { Some(series) } else { None }
    }

    /// Everything about a method that decides its results on this signal.
    pub fn settings_of(&self, pipeline: &Pipeline) -> Value {
        let fitted = self.series().map(|series| series.fitted(pipeline.switches.uses_history));
        let adapted = fitted.and_then(|fitted| pipeline.fitted_to(fitted).ok());
        adapted.as_ref().unwrap_or(pipeline).settings.clone()
    }

    /// K at this M.
    pub fn bandwidth_at(&self, samples: usize) -> usize {
        if self.series().is_some_and(Series::bandwidth_follows_samples) {
            samples
        } else {
            self.bandwidth
        }
    }

    pub fn model(&self) -> Option<&SignalModel> {
        if let Source::Simulated(model) = &self.source { Some(model) } else { None }
    }
}

/// A node's mean variance on one graph of the network, so that all its graphs get the same noise.
fn markov_power(network: &Network, delta: f64) -> Result<f64> {
    const DRAWS: usize = 16;
    let graph = network.specimen()?;
    let power = || {
        let field =
            MarkovField::new(graph.laplacian(), network.normalisation, delta, &Exec::sequential())?;
        if network.nodes <= EXACT_MARKOV_NODES {
            return field.mean_variance();
        }
        let mut rng = stream(0, &["markov power"]);
        let energies = (0..DRAWS).map(|_| field.draw(&mut rng).map(|signal| dot(&signal, &signal)));
        Ok(energies.sum::<Result<f64, _>>()? / (DRAWS * network.nodes) as f64)
    };
    power().map_err(|error| network.node.error(error))
}

fn variance(section: &Section, key: &str) -> Result<Option<f64>> {
    section.maybe(key, |node| node.number(0.0..=MOST_VARIANCE))
}

/// The variance at each frequency: `variance`, shaped by `spectrum`.
fn spectrum(section: &Section, bandwidth: usize) -> Result<Vec<f64>> {
    let Some(shape) = section.get("spectrum") else {
        return Ok(vec![section.need("variance")?.number(0.0..=MOST_VARIANCE)?; bandwidth]);
    };
    let scale = variance(section, "variance")?.unwrap_or(1.0);
    if shape.is_table() {
        let decay = shape.section(&["decay"])?.need("decay")?.number(0.0..=1.0)?;
        return Ok((0..bandwidth).map(|k| scale * decay.powf(k as f64)).collect());
    }
    let given = shape.items().len();
    if given != bandwidth {
        return Err(shape.error(format!(
            "`spectrum` has {given} values for a bandwidth of {bandwidth}: give one a frequency"
        )));
    }
    shape.items().iter().map(|item| Ok(scale * item.number(0.0..=MOST_VARIANCE)?)).collect()
}
