//! `kind = "sweep"`, the default: a sweep's rows as a figure and tables.

use figures::Chart;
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
        let (panels, columns) = sweep::panels(sweep, page, &rows);
        let blank = page.chart(columns, &sweep::legend(sweep, page, &rows));
        let chart = panels.into_iter().fold(blank, Chart::panel);
        let (figure, attachments) =
            rayon::join(|| chart.draw(), || sweep::attachments(&measured[0], page, &rows));
        Ok(Outcome {
            figure: figure?,
            summary: sweep::summary(sweep, &rows),
            digest: sweep::digest(sweep, page, &rows),
            attachments: attachments?,
        })
    }
}
