//! `kind = "bounds"`: the two claimed lower bounds on α against μ.

use figures::{Panel, Series, Style};
use serde_json::{Value, json};

use super::{Experiment, Kind, Outcome};
use crate::config::{Page, numbers};
use crate::context::Context;
use crate::error::Result;
use crate::sweep::Cells;
use crate::table::{Table, row};

pub const KIND: Kind = Kind {
    name: "bounds",
    keys: &["mu_db"],
    read: |top, _| Ok(Box::new(Bounds { mu_db: numbers(top.need("mu_db")?, -300.0..=300.0)? })),
};

/// What Theorem 1 claims for AGOD's objective.
pub fn agod_bound(mu: f64) -> f64 {
    mu * (2.0 + mu) / (1.0 + mu).powi(2)
}

/// What Wang, Cheung and Wang give for the trace.
pub fn trace_bound(mu: f64) -> f64 {
    mu.powi(3) * (2.0 + mu) / (1.0 + mu).powi(4)
}

struct Bounds {
    /// −10 log₁₀ μ.
    mu_db: Vec<f64>,
}

impl Experiment for Bounds {
    fn settings(&self) -> Value {
        json!({ "mu_db": self.mu_db })
    }

    fn conclude(&self, page: &Page, _: &[Cells], _: &Context) -> Result<Outcome> {
        let (mut summary, mut digest) = (
            Table::new("mu_db mu agod_bound trace_bound"),
            Table::new("mu_db agod_bound trace_bound"),
        );
        let mut agod = Series::new("AGOD: μ(2+μ)/(1+μ)²", Style::of("agod"));
        let mut trace = Series::new("Trace: μ³(2+μ)/(1+μ)⁴", Style::of("gfs"));
        for (index, &decibels) in self.mu_db.iter().enumerate() {
            let mu = 10f64.powf(-decibels / 10.0);
            summary.push(row![decibels, mu, agod_bound(mu), trace_bound(mu)]);
            if index == 0 || index + 1 == self.mu_db.len() {
                digest.push(row![decibels, agod_bound(mu), trace_bound(mu)]);
            }
            agod = agod.point(decibels, agod_bound(mu), 0.0);
            trace = trace.point(decibels, trace_bound(mu), 0.0);
        }
        let panel = Panel::new(
            "",
            page.x_axis("−10 log₁₀ μ", false),
            page.y_axis("Claimed lower bound on α", false),
        );
        let figure = page.chart(1, "").panel(panel.series(agod).series(trace)).draw()?;
        Ok(Outcome::new(figure, summary, digest.to_string()))
    }
}
