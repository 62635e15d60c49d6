//! `[[signal]]`: a random model, measured snapshots, or classes.

use faer::Mat;
use graphs::{DiffusionSignal, MarkovField, PiecewiseSignal, SignalModel};
use gsp_core::{Exec, dot, stream};
use serde_json::{Value, json};

use super::axes::Bandwidth;
use super::measured::{Classes, Series, TABLE_KEYS};
use super::{Network, Node, Pipeline, Section, measured};
use crate::error::Result;
use crate::statistics::mean;

const MOST_VARIANCE: f64 = 1e100;
/// A Markov field's variance and closed-form error take a solve for each node, up to this many.
pub const EXACT_MARKOV_NODES: usize = 5000;
/// A power that has no closed form is the mean over so many signals.
const POWER_DRAWS: usize = 16;

/// Each `model` with its keys. The first is the default.
const MODELS: [(&str, &[&str]); 4] = [
    ("bandlimited", &["variance", "spectrum", "tail_variance"]),
    ("markov", &["delta"]),
    ("piecewise", &["pieces", "variance"]),
    ("diffusion", &["sources", "time"]),
];

pub enum Source {
    Simulated(SignalModel),
    /// A Gaussian field with precision L + δI.
    Markov {
        delta: f64,
    },
    Piecewise {
        pieces: usize,
        variance: f64,
    },
    Diffusion {
        sources: usize,
        time: f64,
    },
    Labels(Classes),
    /// N × T, without gaps.
    Measured(Mat<f64>),
    Series(Box<Series>),
}

/// One `[[signal]]` on one network, whose size may decide its bandwidth.
pub struct Signal {
    pub name: String,
    /// Of its network.
    pub nodes: usize,
    /// K, or 1 where it follows M: see [`Signal::bandwidth_at`].
    pub bandwidth: usize,
    /// Whether K is M, for want of a `bandwidth`.
    pub follows_samples: bool,
    /// Whether every method rebuilds it around its readings' mean.
    pub centre: bool,
    pub source: Source,
    pub noise_variance: f64,
    /// What the SNR compares the noise with: the mean variance in the band, or of a node.
    pub power: f64,
    /// Everything that decides it.
    pub settings: Value,
}

impl Signal {
    /// For each network, the signals on it: those that name it as their `graph`, or name none.
    /// `bandwidths`, unless empty, each give every signal once, in place of its own.
    pub fn read_all(
        tables: &[(String, &Node)],
        networks: &[Network],
        bandwidths: &[usize],
    ) -> Result<Vec<Vec<Self>>> {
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
            let mut signals = Vec::new();
            for ((name, table), _) in own {
                for index in 0..bandwidths.len().max(1) {
                    signals.push(Self::read(name, table, network, bandwidths.get(index).copied())?);
                }
            }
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

    fn read(name: &str, table: &Node, network: &Network, swept: Option<usize>) -> Result<Self> {
        let model = table.field("model").map(|node| node.choice(&MODELS.map(|(name, _)| name)));
        let (kind, own_keys) = if table.field("file").is_some() {
            ("file", [&["past", "centre"][..], &TABLE_KEYS].concat())
        } else if table.field("labels").is_some() {
            ("labels", vec!["column", "centre", "columns", "sheet", "encoding"])
        } else {
            let (model, keys) = MODELS[model.transpose()?.unwrap_or(0)];
            (model, [&["model"], keys].concat())
        };
        let shared = ["name", "bandwidth", "noise_variance", "graph", "file"];
        let labels = (kind != "file").then_some("labels");
        let section = table.section(&[&shared, labels.as_slice(), &own_keys].concat())?;
        let own = section.maybe("bandwidth", Bandwidth::read)?;
        let given = swept.or(own.and_then(|own| own.on(network.nodes)));
        if given.is_none() && ["bandlimited", "markov"].contains(&kind) {
            return Err(section.need("bandwidth")?.mismatch("a K of the signal's own"));
        }
        let bandwidth = given.unwrap_or(1);
        network.check_sizes(bandwidth, 1)?;
        let noise_variance = variance(&section, "noise_variance")?.unwrap_or(0.0);
        let mut settings =
            json!({ "name": name, "bandwidth": given, "noise_variance": noise_variance });
        let (source, power) = match section.get(kind) {
            Some(file) => {
                for field in own_keys.iter().chain([&kind]).filter_map(|key| section.get(key)) {
                    settings[field.key()] = field.to_json();
                }
                from_file(&section, file, network, given, &mut settings)?
            }
            None => from_model(&section, kind, network, bandwidth, &mut settings)?,
        };
        Ok(Self {
            name: name.to_owned(),
            nodes: network.nodes,
            bandwidth,
            follows_samples: given.is_none(),
            centre: section.flag("centre")?,
            source,
            noise_variance,
            power,
            settings,
        })
    }

    pub fn is_measured(&self) -> bool {
        matches!(self.source, Source::Measured(_) | Source::Series(_) | Source::Labels(_))
    }

    pub fn classes(&self) -> Option<&Classes> {
        if let Source::Labels(classes) = &self.source { Some(classes) } else { None }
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
        if self.follows_samples { samples } else { self.bandwidth }
    }

    /// The K that a method assumes at this M.
    pub fn assumed_by(&self, pipeline: &Pipeline, samples: usize) -> usize {
        let own = pipeline.switches.bandwidth.map(|own| own.on(self.nodes).unwrap_or(samples));
        own.unwrap_or(self.bandwidth_at(samples))
    }

    /// The expected square of a node's value, for a bandlimited model.
    pub fn expected_square(&self) -> Option<f64> {
        let tail = self.settings["tail_variance"].as_f64()? * (self.nodes - self.bandwidth) as f64;
        Some((self.model()?.spectrum().iter().sum::<f64>() + tail) / self.nodes as f64)
    }

    pub fn model(&self) -> Option<&SignalModel> {
        if let Source::Simulated(model) = &self.source { Some(model) } else { None }
    }
}

/// Snapshots or classes with their power. What decides them is added to `settings`.
fn from_file(
    section: &Section,
    file: &Node,
    network: &Network,
    bandwidth: Option<usize>,
    settings: &mut Value,
) -> Result<(Source, f64)> {
    if file.key() == "labels" {
        let classes = Classes::read(section, file, network)?;
        settings["blake3"] =
            blake3::hash(json!(classes.of_node).to_string().as_bytes()).to_string().into();
        let power = 1.0 / classes.count as f64;
        return Ok((Source::Labels(classes), power));
    }
    let loaded = measured::read(section, file, network)?;
    settings["blake3"] = loaded.digest.into();
    if section.get("past").is_some() || bandwidth.is_none() {
        if let Some(centre) = section.get("centre") {
            return Err(centre.error("the built-in estimators centre a series themselves: remove `centre`, or move it to a program's [[method]]"));
        }
        let series = Series::new(section, &loaded.value, network, bandwidth)?;
        let power = measured::spread(series.later.iter().copied());
        return Ok((Source::Series(Box::new(series)), power));
    }
    let snapshots = measured::without_gaps(&loaded.value, file, network.nodes)?;
    let power =
        measured::spread((0..snapshots.ncols()).flat_map(|t| snapshots.col_as_slice(t)).copied());
    Ok((Source::Measured(snapshots), power))
}

/// A random model with its power. What decides it is added to `settings`.
fn from_model(
    section: &Section,
    model: &str,
    network: &Network,
    bandwidth: usize,
    settings: &mut Value,
) -> Result<(Source, f64)> {
    let blame = |error| section.node().error(format!("on `{}`: {error}", network.name));
    if model != MODELS[0].0 {
        settings["model"] = model.into();
    }
    match model {
        "markov" => {
            let delta = section.maybe("delta", |node| node.number(1e-12..=1e12))?.unwrap_or(0.01);
            settings["delta"] = delta.into();
            Ok((Source::Markov { delta }, markov_power(network, delta)?))
        }
        "piecewise" => {
            let pieces = section.need("pieces")?.count(1..=network.nodes)?;
            let variance = variance(section, "variance")?.unwrap_or(1.0);
            PiecewiseSignal::new(network.specimen()?.laplacian(), pieces, variance)
                .map_err(blame)?;
            (settings["pieces"], settings["variance"]) = (pieces.into(), variance.into());
            Ok((Source::Piecewise { pieces, variance }, variance))
        }
        "diffusion" => {
            let sources = section.need("sources")?.count(1..=network.nodes)?;
            let (time, graph) = (section.need("time")?.number(0.0..=1e12)?, network.specimen()?);
            let heat =
                DiffusionSignal::new(graph.laplacian(), network.normalisation, sources, time)
                    .map_err(blame)?;
            (settings["sources"], settings["time"]) = (sources.into(), time.into());
            let mut rng = stream(0, &["diffusion power"]);
            let energies =
                (0..POWER_DRAWS).map(|_| heat.draw(&mut rng)).map(|signal| dot(&signal, &signal));
            Ok((
                Source::Diffusion { sources, time },
                energies.sum::<f64>() / (POWER_DRAWS * network.nodes) as f64,
            ))
        }
        _ => {
            let spectrum = spectrum(section, bandwidth)?;
            let tail = variance(section, "tail_variance")?.unwrap_or(0.0);
            let is_flat = spectrum.iter().all(|&variance| variance == spectrum[0]);
            settings["variance"] =
                if is_flat { spectrum[0].into() } else { spectrum.clone().into() };
            settings["tail_variance"] = tail.into();
            let power = mean(&spectrum);
            Ok((Source::Simulated(SignalModel::new(spectrum, tail).map_err(blame)?), power))
        }
    }
}

/// A node's mean variance on one graph of the network, so that all its graphs get the same noise.
fn markov_power(network: &Network, delta: f64) -> Result<f64> {
    let graph = network.specimen()?;
    let power = || {
        let field =
            MarkovField::new(graph.laplacian(), network.normalisation, delta, &Exec::sequential())?;
        if network.nodes <= EXACT_MARKOV_NODES {
            return field.mean_variance();
        }
        let mut rng = stream(0, &["markov power"]);
        let energies =
            (0..POWER_DRAWS).map(|_| field.draw(&mut rng).map(|signal| dot(&signal, &signal)));
        Ok(energies.sum::<Result<f64, _>>()? / (POWER_DRAWS * network.nodes) as f64)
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
