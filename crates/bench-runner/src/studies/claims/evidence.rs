//! `[evidence]`: the configs that the claims are tested on, rerun on more graphs.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};

use super::experiments::{Alternatives, CONVEX, GREEDY, SWEEPS, compares};
use super::verdict::READINGS;
use crate::config::{Method, Node, Reader, Section, Supplied, top_section};
use crate::error::Result;
use crate::studies::Experiment;
use crate::studies::objectives::{self, Objectives};
use crate::studies::observe::AlongSamples;
use crate::studies::suboptimality::{self, Suboptimality};
use crate::studies::supermodularity::{self, Supermodularity};
use crate::sweep::{self, Sweep};

/// Seconds on each instance, by graph, node count and method.
pub type Timings = BTreeMap<(String, usize, String), Vec<f64>>;

pub struct Evidence {
    pub instances: usize,
    /// In the order of [`SWEEPS`].
    pub sweeps: Vec<Sweep>,
    pub alternatives: Alternatives,
    pub suboptimality: Suboptimality,
    pub objectives: Objectives,
    pub supermodularity: Supermodularity,
    pub timings: Timings,
}

impl Evidence {
    pub fn read(top: &Section, reader: &Reader) -> Result<Self> {
        let instances = top.need("instances")?.count(2..=10_000)?;
        let table = top.need("evidence")?.section(
            &[&SWEEPS[..], &["suboptimality", "objectives", "supermodularity", "timings"]].concat(),
        )?;
        let load = |key: &str| -> Result<Node> {
            let config = table.need(key)?.load_config()?;
            Ok(["seed", "instances"]
                .into_iter()
                .filter_map(|key| top.get(key))
                .fold(config, Node::with_field))
        };
        let read_sweep = |key: &str| {
            let sweep = Sweep::read(&top_section(&load(key)?, sweep::KEYS)?, reader)?;
            let paper = READINGS
                .iter()
                .flat_map(|reading| reading.rivals().into_iter().chain([reading.fagod]))
                .collect();
            let needed: Vec<&str> = if key == "convex" { vec![GREEDY, CONVEX] } else { paper };
            match needed
                .iter()
                .find(|&&name| sweep.methods.iter().all(|method| method.name != name))
            {
                Some(name) => Err(table.need(key)?.error(format!(
                    "this config has no method named `{name}`, which the claims compare"
                ))),
                None => Ok(sweep),
            }
        };
        let mut sweeps: Vec<Sweep> = SWEEPS.into_iter().map(read_sweep).collect::<Result<_>>()?;
        let alternatives =
            top.maybe("tuned", |tuned| add_alternatives(tuned, &mut sweeps, reader))?;
        Ok(Self {
            instances,
            sweeps,
            alternatives: alternatives.unwrap_or_default(),
            suboptimality: Suboptimality::read(&top_section(
                &load("suboptimality")?,
                suboptimality::KIND.keys,
            )?)?,
            objectives: Objectives(AlongSamples::read(&top_section(
                &load("objectives")?,
                objectives::KIND.keys,
            )?)?),
            supermodularity: Supermodularity::read(&top_section(
                &load("supermodularity")?,
                supermodularity::KIND.keys,
            )?)?,
            timings: read_timings(table.need("timings")?)?,
        })
    }

    pub fn describe(&self) -> Value {
        let mut evidence: Value = SWEEPS
            .into_iter()
            .zip(&self.sweeps)
            .map(|(key, sweep)| (key, sweep.settings()))
            .collect();
        evidence["suboptimality"] = self.suboptimality.settings();
        evidence["objectives"] = self.objectives.settings();
        evidence["supermodularity"] = self.supermodularity.settings();
        json!({ "seed": self.sweeps[0].ensemble.seed, "instances": self.instances, "evidence": evidence })
    }
}

/// `[tuned]`: adds each baseline's other settings to the sweeps on which a claim compares it.
fn add_alternatives(tuned: &Node, sweeps: &mut [Sweep], reader: &Reader) -> Result<Alternatives> {
    tuned.section(&READINGS[0].rivals())?;
    let reader = &Reader { supplied: &Supplied::default(), ..*reader };
    let mut alternatives = Alternatives::new();
    for baseline in tuned.fields() {
        let using =
            SWEEPS.iter().zip(&mut *sweeps).filter(|(key, _)| compares(key, baseline.key()));
        for (_, sweep) in using {
            let methods = Method::read_all(&baseline.section(&["method"])?, None, reader)?;
            let is_taken = |new: &&Method| sweep.methods.iter().any(|old| old.name == new.name);
            if let Some(Method { name, node, .. }) = methods.iter().find(is_taken) {
                return Err(
                    node.error(format!("another method is named `{name}`: give each its own name"))
                );
            }
            let names = methods.iter().map(|method| method.name.clone()).collect();
            alternatives.insert(baseline.key().to_owned(), names);
            sweep.methods.extend(methods);
        }
    }
    Ok(alternatives)
}

/// Times are read, not measured here, so that the verdicts are the same on every rerun.
fn read_timings(node: &Node) -> Result<Timings> {
    #[derive(Deserialize)]
    struct Record {
        graph: String,
        method: String,
        nodes: usize,
        seconds: f64,
    }
    let path = node.path()?;
    let unreadable = |problem: &dyn std::fmt::Display| {
        node.error(format!(
            "cannot read {}: {problem}. It must be the runs.csv that a \"run-time\" config writes",
            path.display()
        ))
    };
    let mut timings = Timings::new();
    for record in csv::Reader::from_path(&path).map_err(|error| unreadable(&error))?.deserialize() {
        let Record { graph, method, nodes, seconds } =
            record.map_err(|error| unreadable(&error))?;
        if !(seconds > 0.0 && seconds.is_finite()) {
            return Err(unreadable(&format!("it has a time of {seconds}")));
        }
        timings.entry((graph, nodes, method)).or_default().push(seconds);
    }
    Ok(timings)
}
