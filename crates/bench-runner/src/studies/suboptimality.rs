//! `kind = "suboptimality"`: r = (g(S) − g*)/(g(∅) − g*) for FAGOD's objective, with g* by enumeration.

use figures::{Chart, Line, Panel, Style};
use samplers::{BasisChoice, Objective, PAPER_MU, Params, Registry, Size};
use serde_json::Value;

use super::observe::{AlongSamples, Observation, digest, styled, with_means};
use super::{Experiment, Kind, Outcome};
use crate::config::{Page, Section};
use crate::context::Context;
use crate::error::Result;
use crate::statistics::mean;
use crate::sweep::Cells;

pub const KIND: Kind = Kind {
    name: "suboptimality",
    keys: &["seed", "instances", "graph", "bandwidth", "samples", "trials"],
    read: |top, _| Ok(Box::new(Suboptimality::read(top)?)),
};

pub const FAGOD: &str = "FAGOD";
const ON_EXACT: &str = "FAGOD, exact basis";
pub const UNIFORM: &str = "Uniform";
/// An r up to this is a tie with the optimum.
const TIE: f64 = 1e-7;

pub struct Suboptimality {
    pub along: AlongSamples,
    /// Uniform draws on each graph.
    trials: usize,
}

impl Suboptimality {
    pub fn read(top: &Section) -> Result<Self> {
        let along = AlongSamples::read(top)?;
        let exhaustive = Registry::builtin().sampler("exhaustive")?.build(&Params::new())?;
        for network in &along.ensemble.networks {
            let mut sizes = along
                .samples
                .iter()
                .map(|&samples| Size::new(network.nodes, along.bandwidth, samples));
            sizes
                .try_for_each(|size| exhaustive.accepts(size))
                .map_err(|refusal| network.node.error(refusal))?;
        }
        Ok(Self {
            along,
            trials: top.maybe("trials", |node| node.count(1..=100_000))?.unwrap_or(50),
        })
    }

    pub fn observe(&self) -> Result<Vec<Observation<'_>>> {
        self.along.observe(&[FAGOD, ON_EXACT, UNIFORM], &|instance, problem| {
            let basis = problem.factor(BasisChoice::Exact)?;
            let rng = &mut instance.stream(&["uniform"]);
            let mut pick =
                |sampler, params: Params| self.along.picks(problem, sampler, &params, rng);
            let orders = [
                vec![pick("fagod", Params::new())?],
                vec![pick("fagod", Params::new().with("basis", "exact"))?],
                (0..self.trials).map(|_| pick("uniform", Params::new())).collect::<Result<_>>()?,
            ];
            let cost = |set: &[usize]| Objective::Fagod.cost(&basis, set, PAPER_MU);
            let at_size = |&samples: &usize| {
                let (empty, (_, best)) =
                    (cost(&[])?, Objective::Fagod.optimum(&basis, samples, PAPER_MU)?);
                let r = |order: &Vec<usize>| {
                    Ok(Some((cost(&order[..samples])? - best) / (empty - best))
                        .filter(|&r| r > TIE)
                        .unwrap_or(0.0))
                };
                orders
                    .iter()
                    .map(|orders| Ok(mean(&orders.iter().map(r).collect::<Result<Vec<_>>>()?)))
                    .collect()
            };
            self.along.samples.iter().map(at_size).collect()
        })
    }
}

impl Experiment for Suboptimality {
    fn settings(&self) -> Value {
        let mut settings = self.along.settings();
        settings["trials"] = self.trials.into();
        settings
    }

    fn conclude(&self, page: &Page, _: &[Cells], _: &Context) -> Result<Outcome> {
        let observations = self.observe()?;
        let curves = [
            (FAGOD, Style::of("fagod")),
            (ON_EXACT, styled("fagod", Line::Dotted)),
            (UNIFORM, Style::of("uniform")),
        ];
        let panels = self.along.ensemble.networks.iter().map(|network| {
            let panel = Panel::new(
                &network.name,
                page.x_axis("Samples M", false),
                page.y_axis("Relative suboptimality r", false),
            );
            with_means(panel, &observations, network, &curves)
        });
        let mut summary = self.along.summary(&observations, "method", "r");
        summary.add_column(
            "graphs_above_zero",
            observations.iter().map(|seen| seen.values.iter().filter(|&&r| r > 0.0).count().into()),
        );
        let figure = panels.fold(page.chart(3, &self.along.legend()), Chart::panel).draw()?;
        Ok(Outcome::new(figure, summary, digest(&observations)))
    }
}
