//! `kind = "sweep"`, the default: a sweep's rows as a figure and tables.

use serde_json::Value;

use super::{Experiment, Kind, Outcome};
use crate::config::{Instance, Page};
use crate::context::Context;
use crate::error::Result;
use crate::sweep::{self, Cells, Sweep};

pub const KIND: Kind = Kind {
    name: "sweep",
    keys: sweep::KEYS,
    read: |top, reader| Ok(Box::new(Comparison(Sweep::read(top, reader)?))),
};

struct Comparison(Sweep);

impl Experiment for Comparison {
    fn sweeps(&self) -> Vec<&Sweep> {
        vec![&self.0]
    }

    fn graph_files(&self) -> Vec<(String, Instance<'_>)> {
        sweep::graph_files(&self.0)
    }

    fn settings(&self) -> Value {
        self.0.settings()
    }

    fn conclude(&self, page: &Page, measured: &[Cells], _: &Context) -> Result<Outcome> {
        let (sweep, rows) = (&self.0, sweep::rows(&measured[0]));
        let chart = sweep::chart(sweep, page, &rows);
        let mut summary = sweep::summary(sweep, &rows);
        if page.in_decibels {
            let levels = rows.iter().map(|row| sweep::decibels(sweep, page, row));
            summary.add_column("mse_db", levels.map(|level| level.map(|level| level.mean).into()));
        }
        let (figure, attachments) =
            rayon::join(|| chart.draw(), || sweep::attachments(&measured[0], page, &rows));
        Ok(Outcome {
            figure: figure?,
            summary,
            digest: sweep::digest(sweep, page, &rows),
            attachments: attachments?,
        })
    }
}
