//! `kind = "gaps"`: methods that fill a table, scored on readings that were hidden from them.

mod cases;
mod fillers;
mod scores;
mod sobolev;

use gsp_core::stream;
use rayon::prelude::*;
use serde_json::{Value, json};

use self::cases::Case;
use self::fillers::Filler;
use self::scores::{Scored, Trial};
use super::{Experiment, Kind, Outcome};
use crate::clock;
use crate::config::{Ensemble, Page, Reader, Section};
use crate::context::{Context, Task};
use crate::error::Result;
use crate::store::Store;
use crate::sweep::Cells;

pub const KIND: Kind =
    Kind { name: "gaps", keys: &["seed", "trials", "graph", "table", "method"], read };

const MOST_MASKS: usize = 1000;

struct Gaps {
    seed: u64,
    /// How many masks are drawn on each table that has no `truth`.
    trials: usize,
    cases: Vec<Case>,
    fillers: Vec<Filler>,
}

fn read(top: &Section, reader: &Reader) -> Result<Box<dyn Experiment>> {
    let fillers = Filler::read_all(top, reader)?;
    let networks =
        top.maybe("graph", |_| Ensemble::read(top, &[]))?.map_or(Vec::new(), |all| all.networks);
    let mut cases: Vec<Case> = Vec::new();
    for (name, table) in top.named_tables("table")? {
        if cases.iter().any(|case| case.name == name) {
            return Err(table
                .error(format!("a second [[table]] is named `{name}`: give each its own name")));
        }
        let case = Case::read(name, table, &networks)?;
        if let Some(lacks) =
            fillers.iter().map(|filler| filler.lack(&case)).collect::<Option<Vec<_>>>()
        {
            return Err(table.error(format!(
                "no method can fill `{}`, which has no {}: name its `graph`",
                case.name, lacks[0]
            )));
        }
        cases.push(case);
    }
    let trials = top.maybe("trials", |node| node.count(1..=MOST_MASKS))?.unwrap_or(5);
    Ok(Box::new(Gaps { seed: Ensemble::read_seed(top)?, trials, cases, fillers }))
}

impl Gaps {
    /// One method on one mask, or why it failed.
    fn trial(
        &self,
        (case, filler, index): (&Case, &Filler, usize),
        store: &Store,
        task: &Task,
    ) -> Result<Result<Trial, String>> {
        let key = store
            .key(&json!(["gaps", self.seed, case.settings, filler.settings, index]))?
            .reused(filler.reuse);
        if let Some(stored) = store.load(&key) {
            return Ok(Ok(stored));
        }
        let stream_for =
            |purpose: &str| stream(self.seed, &[&case.name, purpose, &index.to_string()]);
        let masked = case.masked(&mut stream_for("mask"));
        let fill = || filler.fill(case, &masked, &mut stream_for("method"), &task.exec());
        let (filled, seconds) = clock::timed(fill);
        task.go_on()?;
        let trial = filled
            .map_err(|error| error.to_string())
            .and_then(|(values, setting)| Trial::of(&masked, &values, setting, seconds));
        match &trial {
            Ok(trial) => store.save(&key, trial)?,
            Err(_) => store.forget(&key),
        }
        Ok(trial)
    }
}

impl Experiment for Gaps {
    fn runs_commands(&self) -> bool {
        self.fillers.iter().any(Filler::is_command)
    }

    fn settings(&self) -> Value {
        let tables = Vec::from_iter(self.cases.iter().map(|case| &case.settings));
        let methods = Vec::from_iter(self.fillers.iter().map(|filler| &filler.settings));
        json!({ "seed": self.seed, "trials": self.trials, "table": tables, "method": methods })
    }

    fn conclude(&self, page: &Page, _: &[Cells], context: &Context) -> Result<Outcome> {
        let (mut cells, mut left_out) = (Vec::new(), Vec::new());
        for case in &self.cases {
            let masks = if case.is_drawn() { self.trials } else { 1 };
            for filler in &self.fillers {
                match filler.lack(case) {
                    Some(lack) => left_out.push(format!(
                        "{} is left out on `{}`, which has no {lack}",
                        filler.name, case.name
                    )),
                    None => cells.extend((0..masks).map(|index| (case, filler, index))),
                }
            }
        }
        let task = context.watcher.task("gaps", cells.len());
        let run = |&cell| {
            self.trial(cell, &context.store, &task)
                .and_then(|trial| task.advance(1).map(|()| trial))
        };
        let mut trials =
            cells.par_iter().with_max_len(1).map(run).collect::<Result<Vec<_>>>()?.into_iter();
        let scored = cells.chunk_by(|_, next| next.2 > 0).map(|masks| {
            let own = Vec::from_iter(trials.by_ref().take(masks.len()));
            Scored::new(masks[0].0, &masks[0].1.name, own.into_iter().collect())
        });
        let names = Vec::from_iter(self.fillers.iter().map(|filler| &*filler.name));
        let mut outcome = scores::conclude(page, &names, scored.collect())?;
        outcome.warnings.extend(left_out);
        Ok(outcome)
    }
}
