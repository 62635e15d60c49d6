//! `kind = "sweep"`, the default: a sweep's rows as a figure and tables.

use serde_json::Value;

use super::{Experiment, Kind, Outcome};
use crate::config::{Instance, Measure, Page};
use crate::context::Context;
use crate::error::Result;
use crate::sweep::{self, Cells, Scale, Sweep};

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
        let scale = Scale::of(sweep, page);
        if scale.measure == Measure::MseDb {
            let levels = rows.iter().map(|row| scale.value(row).map(|level| level.mean).into());
            summary.add_column("mse_db", levels);
        }
        sweep::add_scores(&mut summary, sweep, &rows);
        let (figure, tables) =
            rayon::join(|| chart.draw(), || sweep::attachments(&measured[0], page, &rows));
        let (attachments, mut warnings) = tables?;
        warnings.extend(chart.overlong().map(|inches| {
            format!("the figure is {inches:.1} inches high, which is more than a page holds: widen it, or keep fewer panels with `only`")
        }));
        let digest = sweep::digest(sweep, page, &rows);
        Ok(Outcome { attachments, warnings, ..Outcome::new(figure?, summary, digest) })
    }
}
