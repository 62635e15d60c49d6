//! `kind = "claims"`: each claim of the paper, put to a stated test on many graphs.

mod evidence;
mod experiments;
mod tables;
mod theory;
mod verdict;

use figures::{Chart, Panel, Series};
use serde_json::Value;

use self::evidence::Evidence;
use self::verdict::{Claim, READINGS};
use super::{Experiment, Kind, Outcome};
use crate::config::Page;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::statistics::paired_ratio;
use crate::sweep::{self, Cells, Row, Sweep};

pub const KIND: Kind = Kind {
    name: "claims",
    keys: &["seed", "instances", "evidence", "tuned"],
    read: |top, reader| Ok(Box::new(Evidence::read(top, reader)?)),
};

impl Experiment for Evidence {
    fn sweeps(&self) -> Vec<&Sweep> {
        self.sweeps.iter().collect()
    }

    fn settings(&self) -> Value {
        self.describe()
    }

    fn conclude(&self, page: &Page, measured: &[Cells], _: &Context) -> Result<Outcome> {
        if let Some(failure) = measured.iter().flat_map(Cells::failures).next() {
            return Err(Error::Run(format!("no verdict is given on partial evidence: {failure}")));
        }
        let rows: Vec<Vec<Row>> = measured.iter().map(sweep::rows).collect();
        let claims: Vec<Claim> = experiments::claims(&rows, &self.alternatives)
            .into_iter()
            .chain(theory::claims(self)?)
            .collect();
        if let Some(untested) = claims.iter().find(|claim| claim.cases.is_empty()) {
            return Err(Error::Run(format!(
                "the evidence has no case for `{}`: keep the paper's ranges in its configs",
                untested.name
            )));
        }
        let legend = format!(
            "Below 1, FAGOD has the smaller error. Geometric mean of {} graphs; bars are paired 95% intervals.",
            self.instances
        );
        let figure = ratio_panels(&self.sweeps[0], page, &rows[0])
            .into_iter()
            .fold(page.chart(3, &legend), Chart::panel)
            .draw()?;
        let attachments = vec![("cases.csv".into(), tables::cases(&claims).to_csv()?)];
        let (summary, digest) = (tables::summary(&claims), tables::digest(&claims).to_string());
        Ok(Outcome { attachments, ..Outcome::new(figure, summary, digest) })
    }
}

/// FAGOD's error over each rival's against M, on the first signal, under both readings.
fn ratio_panels(sweep: &Sweep, page: &Page, rows: &[Row]) -> Vec<Panel> {
    let mut panels = Vec::new();
    for reading in READINGS {
        for (network, signals) in sweep.ensemble.networks.iter().zip(&sweep.signals) {
            let curve = |name| {
                rows.iter()
                    .filter(move |row| std::ptr::eq(row.signal, &signals[0]) && row.method == name)
            };
            let heading =
                format!("{}, {}, {} estimator", network.name, signals[0].name, reading.name);
            let blank = Panel::new(
                heading,
                page.x_axis("Samples M", false),
                page.y_axis("RMSE of FAGOD / of rival", true),
            );
            let rivals = sweep
                .methods
                .iter()
                .filter(|method| reading.rivals().contains(&method.name.as_str()));
            panels.push(rivals.fold(blank, |panel, rival| {
                let pairs = curve(reading.fagod).zip(curve(rival.name.as_str()));
                panel.series(pairs.fold(
                    Series::new(&rival.name, rival.style),
                    |series, (ours, theirs)| {
                        let [ratio, low, high] =
                            paired_ratio(&ours.instance_means(), &theirs.instance_means());
                        series.between(ours.samples as f64, ratio, low, high)
                    },
                ))
            }));
        }
    }
    panels
}
