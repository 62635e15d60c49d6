//! `kind = "givens-budget"`: a sweep over the rotation count, with the subspace that each captures.

use figures::{Chart, Line, Panel, Series, Style};
use samplers::Rotations;
use serde_json::{Value, json};

use super::observe::{Observation, digest, observe, styled, with_means};
use super::{Experiment, Kind, Outcome};
use crate::config::{Dimension, Instance, Network, Page, Reader, Section};
use crate::context::Context;
use crate::error::Result;
use crate::statistics::mean;
use crate::sweep::{self, Cells, Sweep};

pub const KIND: Kind = Kind { name: "givens-budget", keys: sweep::KEYS, read };

const CAPTURED: &str = "Givens basis";
const READINGS: [(Rotations, &str); 3] =
    [(Rotations::Log10, "log10"), (Rotations::Ln, "ln"), (Rotations::Log2, "log2")];

struct GivensBudget {
    sweep: Sweep,
    rotations: Vec<f64>,
    bandwidth: usize,
}

fn read(top: &Section, reader: &Reader) -> Result<Box<dyn Experiment>> {
    let sweep = Sweep::read(top, reader)?;
    let (axes, bandwidth) = (&sweep.axes, sweep.signals[0][0].bandwidth);
    let one_row =
        sweep.signals.iter().all(|signals| signals.len() == 1 && signals[0].bandwidth == bandwidth)
            && axes.further().is_empty()
            && axes.samples.count() == 1
            && axes.nodes.len().max(axes.snr_db.len()) <= 1;
    match axes.parameter.as_ref().filter(|swept| swept.name == "rotations" && axes.x == Dimension::Parameter && one_row) {
        Some(swept) => Ok(Box::new(GivensBudget { rotations: swept.values.clone(), bandwidth, sweep })),
        None => Err(top.need("sweep")?.error(r#"this kind takes one signal, and varies only parameter = { name = "rotations", values = […] }"#)),
    }
}

fn with_readings(panel: Panel, network: &Network) -> Panel {
    READINGS.iter().fold(panel, |panel, &(reading, name)| {
        panel.mark(reading.count(network.nodes) as f64, name)
    })
}

impl Experiment for GivensBudget {
    fn sweeps(&self) -> Vec<&Sweep> {
        vec![&self.sweep]
    }

    fn graph_files(&self) -> Vec<(String, Instance<'_>)> {
        sweep::graph_files(&self.sweep)
    }

    fn settings(&self) -> Value {
        self.sweep.settings()
    }

    fn conclude(&self, page: &Page, measured: &[Cells], context: &Context) -> Result<Outcome> {
        let (ensemble, bandwidth) = (&self.sweep.ensemble, self.bandwidth);
        let captured =
            observe(ensemble, bandwidth, &self.rotations, &[CAPTURED], &|instance, problem| {
                let at = |&count: &f64| {
                    Ok(vec![
                        problem
                            .cache()
                            .exact(bandwidth)?
                            .captured_by(&*problem.cache().givens(bandwidth, count as usize)?),
                    ])
                };
                let description =
                    json!(["captured", instance.settings(), bandwidth, self.rotations]);
                context
                    .store
                    .load_or_compute(&description, || self.rotations.iter().map(at).collect())
            })?;
        let rows = sweep::rows(&measured[0]);

        let limit =
            self.rotations.iter().fold(
                Series::new("exact basis", styled("floor", Line::Dotted)),
                |series, &count| series.point(count, 1.0, 0.0),
            );
        let upper = ensemble.networks.iter().map(|network| {
            let panel = Panel::new(
                &network.name,
                page.x_axis("Rotations J", false),
                page.y_axis("Captured subspace", false),
            );
            with_readings(
                with_means(panel, &captured, network, &[(CAPTURED, Style::of("exchange"))])
                    .series(limit.clone()),
                network,
            )
        });
        let (lower, columns) = sweep::panels(&self.sweep, page, &rows);
        let lower = lower
            .into_iter()
            .zip(&ensemble.networks)
            .map(|(panel, network)| with_readings(panel, network));
        let figure = upper
            .chain(lower)
            .fold(page.chart(columns, &sweep::legend(&self.sweep, page, &rows)), Chart::panel)
            .draw()?;

        let mut summary = sweep::summary(&self.sweep, &rows);
        let captured_at = |row: &sweep::Row| {
            let is_here = |seen: &&Observation| {
                std::ptr::eq(seen.network, row.network) && Some(seen.x) == row.parameter
            };
            captured.iter().find(is_here).map(|seen| mean(&seen.values)).into()
        };
        let reading_at = |row: &sweep::Row| {
            READINGS
                .iter()
                .find(|(reading, _)| Some(reading.count(row.network.nodes) as f64) == row.parameter)
                .map(|&(_, name)| name)
                .into()
        };
        summary.add_column("captured", rows.iter().map(captured_at));
        summary.add_column("reading", rows.iter().map(reading_at));
        let digest = format!("{}\n{}", digest(&captured), sweep::digest(&self.sweep, page, &rows));
        sweep::add_scores(&mut summary, &self.sweep, &rows);
        let (attachments, warnings) = sweep::attachments(&measured[0], page, &rows)?;
        Ok(Outcome { attachments, warnings, ..Outcome::new(figure, summary, digest) })
    }
}
