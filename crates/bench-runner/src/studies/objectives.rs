//! `kind = "objectives"`: the G- and D-objectives at the sets that AGOD and MaxPVol choose.

use figures::{Chart, Line, Panel, Style};
use samplers::{BasisChoice, Objective, PAPER_MU, Params};
use serde_json::Value;

use super::observe::{AlongSamples, Observation, digest, styled, with_means};
use super::{Experiment, Kind, Outcome};
use crate::config::Page;
use crate::context::Context;
use crate::error::Result;
use crate::sweep::Cells;

pub const KIND: Kind = Kind {
    name: "objectives",
    keys: &["seed", "instances", "graph", "bandwidth", "samples"],
    read: |top, _| Ok(Box::new(Objectives(AlongSamples::read(top)?))),
};

const G_G: &str = "G-G";
const LN_G_G: &str = "ln G-G";
pub const G_D: &str = "G-D";
pub const D_D: &str = "D-D";

pub struct Objectives(pub AlongSamples);

impl Objectives {
    pub fn observe(&self) -> Result<Vec<Observation<'_>>> {
        self.0.observe(&[G_G, LN_G_G, G_D, D_D], &|instance, problem| {
            let basis = problem.factor(BasisChoice::Exact)?;
            let pick = |sampler| {
                self.0.picks(problem, sampler, &Params::new(), &mut instance.stream(&[sampler]))
            };
            let (by_g, by_d) = (pick("agod")?, pick("maxpvol")?);
            let at_size = |&samples: &usize| {
                let cost = |objective: Objective, order: &[usize]| {
                    objective.cost(&basis, &order[..samples], PAPER_MU)
                };
                let worst = cost(Objective::Agod, &by_g)?;
                Ok(vec![
                    worst,
                    worst.ln(),
                    cost(Objective::LogDet, &by_g)?,
                    cost(Objective::LogDet, &by_d)?,
                ])
            };
            self.0.samples.iter().map(at_size).collect()
        })
    }
}

impl Experiment for Objectives {
    fn settings(&self) -> Value {
        self.0.settings()
    }

    fn conclude(&self, page: &Page, _: &[Cells], _: &Context) -> Result<Outcome> {
        let observations = self.observe()?;
        let logarithms = [
            (LN_G_G, styled("agod", Line::Dashed)),
            (G_D, Style::of("gfs")),
            (D_D, Style::of("maxpvol")),
        ];
        let panels = self.0.ensemble.networks.iter().flat_map(|network| {
            let panel = |heading: &str, label, curves: &[(&str, Style)]| {
                let blank = Panel::new(
                    format!("{}: {heading}", network.name),
                    page.x_axis("Samples M", false),
                    page.y_axis(label, false),
                );
                with_means(blank, &observations, network, curves)
            };
            [
                panel("the G-objective", "max diag Z⁻¹", &[(G_G, Style::of("agod"))]),
                panel("the D-objective and its bound", "(ln det Z⁻¹)/K", &logarithms),
            ]
        });
        let figure = panels.fold(page.chart(2, &self.0.legend()), Chart::panel).draw()?;
        let summary = self.0.summary(&observations, "curve", "value");
        Ok(Outcome::new(figure, summary, digest(&observations)))
    }
}
