//! What the small studies share: some quantities along one axis, on every graph of an ensemble.

use figures::{Panel, Series, Style};
use graphs::limits::MAX_NODES;
use gsp_core::Exec;
use rayon::prelude::*;
use samplers::{Params, Problem, Registry};

use crate::config::{Ensemble, Instance, Network, Section};
use crate::error::Result;
use crate::statistics::Estimate;
use crate::table::{Table, row, significant};

/// One quantity at one place on the axis.
pub struct Observation<'a> {
    pub network: &'a Network,
    pub quantity: &'static str,
    pub x: f64,
    /// One for each instance.
    pub values: Vec<f64>,
}

/// For each place on the axis, the value of each quantity on one graph.
pub type Measure<'a> = dyn Fn(Instance, &Problem) -> Result<Vec<Vec<f64>>> + Sync + 'a;

pub fn observe<'a>(
    ensemble: &'a Ensemble,
    bandwidth: usize,
    axis: &[f64],
    quantities: &[&'static str],
    measure: &Measure,
) -> Result<Vec<Observation<'a>>> {
    let on_graph = |instance: Instance| {
        let graph = instance.graph()?;
        let cache = instance.network.cache(&graph, Exec::sequential());
        measure(instance, &Problem::new(&cache, bandwidth)?)
    };
    let mut observations = Vec::new();
    for network in &ensemble.networks {
        let tables: Vec<Vec<Vec<f64>>> =
            ensemble.instances_of(network).into_par_iter().map(on_graph).collect::<Result<_>>()?;
        for (column, &quantity) in quantities.iter().enumerate() {
            let values = |line: usize| tables.iter().map(|table| table[line][column]).collect();
            observations.extend(axis.iter().enumerate().map(|(line, &x)| Observation {
                network,
                quantity,
                x,
                values: values(line),
            }));
        }
    }
    Ok(observations)
}

/// The graphs, the bandwidth and the ascending sample counts of a study along M.
pub struct AlongSamples {
    pub ensemble: Ensemble,
    pub bandwidth: usize,
    pub samples: Vec<usize>,
}

impl AlongSamples {
    pub fn read(top: &Section) -> Result<Self> {
        let bandwidth = top.need("bandwidth")?.count(1..=MAX_NODES)?;
        let samples = crate::config::counts(top.need("samples")?, 1..=MAX_NODES)?;
        let study = Self { ensemble: Ensemble::read(top, &[])?, bandwidth, samples };
        study.ensemble.check_sizes(bandwidth, study.most_samples())?;
        Ok(study)
    }

    pub fn most_samples(&self) -> usize {
        self.samples[self.samples.len() - 1]
    }

    pub fn observe(
        &self,
        quantities: &[&'static str],
        measure: &Measure,
    ) -> Result<Vec<Observation<'_>>> {
        let axis: Vec<f64> = self.samples.iter().map(|&samples| samples as f64).collect();
        observe(&self.ensemble, self.bandwidth, &axis, quantities, measure)
    }

    pub fn settings(&self) -> serde_json::Value {
        self.ensemble
            .settings(serde_json::json!({ "bandwidth": self.bandwidth, "samples": self.samples }))
    }

    /// A built-in sampler's picks at the largest M.
    pub fn picks(
        &self,
        problem: &Problem,
        sampler: &str,
        params: &Params,
        rng: &mut gsp_core::Stream,
    ) -> Result<Vec<usize>> {
        Ok(problem.select(
            &*Registry::builtin().sampler(sampler)?.build(params)?,
            self.most_samples(),
            rng,
        )?)
    }

    /// One row for each observation, with the mean over the instances.
    pub fn summary(&self, observations: &[Observation], quantity: &str, value: &str) -> Table {
        let mut table = Table::new(&format!(
            "graph nodes bandwidth {quantity} samples graphs {value}_mean {value}_ci95"
        ));
        for Observation { network, quantity, x, values } in observations {
            let Estimate { mean, interval } = Estimate::of(values);
            table.push(row![
                &*network.name,
                network.nodes,
                self.bandwidth,
                *quantity,
                *x,
                values.len(),
                mean,
                interval
            ]);
        }
        table
    }

    pub fn legend(&self) -> String {
        match self.ensemble.instances {
            1 => String::new(),
            graphs => format!("Mean of {graphs} graphs; bars are 95% intervals."),
        }
    }
}

/// Adds to `panel` the mean of each of `curves` on one network.
pub fn with_means(
    panel: Panel,
    observations: &[Observation],
    network: &Network,
    curves: &[(&str, Style)],
) -> Panel {
    curves.iter().fold(panel, |panel, &(quantity, style)| {
        let own = observations
            .iter()
            .filter(|seen| std::ptr::eq(seen.network, network) && seen.quantity == quantity);
        panel.series(own.fold(Series::new(quantity, style), |series, seen| {
            let estimate = Estimate::of(&seen.values);
            series.point(seen.x, estimate.mean, estimate.bar())
        }))
    })
}

/// The range of each quantity, for the terminal.
pub fn digest(observations: &[Observation]) -> String {
    let mut table = Table::new("graph quantity least most");
    for curve in
        observations.chunk_by(|a, b| std::ptr::eq(a.network, b.network) && a.quantity == b.quantity)
    {
        let values = curve.iter().flat_map(|seen| seen.values.iter().copied());
        let [least, most] = [f64::min, f64::max]
            .map(|pick| values.clone().reduce(pick).map(|value| significant(value, 3)));
        table.push(row![&*curve[0].network.name, curve[0].quantity, least, most]);
    }
    table.to_string()
}

/// A method's style with another line.
pub fn styled(method: &str, line: figures::Line) -> Style {
    let mut style = Style::of(method);
    style.line = line;
    style
}
