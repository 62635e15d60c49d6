//! Naming the rules that cannot be met together.

use gsp_core::Exec;

use super::completion::Outcome;
use super::{Ledger, Request};
use crate::{Error, Spelling};

/// Leaves out each rule in turn, for good if the others still fail as they did. Those that remain
/// are the ones in conflict.
pub(super) fn explain(
    mut request: Request,
    failure: &Outcome,
    exec: &Exec,
    spelling: Spelling,
) -> Result<Error, Error> {
    let mut rules = Vec::new();
    let mut try_without =
        |request: &mut Request, name: Option<String>, leave_out: &dyn Fn(&mut Request)| {
            let Some(name) = name else { return Ok(()) };
            exec.proceed("finding the rules in conflict", 0, 0)?;
            let mut rest = request.clone();
            leave_out(&mut rest);
            let outcome = Ledger::of(rest.clone()).settle();
            if outcome == *failure || outcome == Outcome::Impossible {
                *request = rest;
            } else {
                rules.push(name);
            }
            Ok::<(), Error>(())
        };
    let given = request.clone();
    let counted = |option: &str, nodes: &[usize]| {
        (!nodes.is_empty())
            .then(|| format!("{} ({} of the nodes)", spelling.option(option), nodes.len()))
    };
    try_without(&mut request, counted("exclude", given.excluded), &|rest| rest.excluded = &[])?;
    try_without(&mut request, counted("require", given.required), &|rest| rest.required = &[])?;
    let distance = given
        .spacing
        .as_ref()
        .map(|spacing| spelling.with_value("min-distance", spacing.least) + spacing.unit());
    try_without(&mut request, distance, &|rest| rest.spacing = None)?;
    for &quota in &given.quotas {
        let leave_out =
            |rest: &mut Request| rest.quotas.retain(|other| !std::ptr::eq(*other, quota));
        try_without(&mut request, Some(spelling.with_value("quota", quota)), &leave_out)?;
    }
    let budget = given.budget.map(|(_, budget)| spelling.with_value("budget", budget));
    try_without(&mut request, budget, &|rest| rest.budget = None)?;
    let samples = given.samples.map(|samples| spelling.with_value("samples", samples));
    try_without(&mut request, samples, &|rest| rest.samples = None)?;
    rules.reverse();
    Ok(Error::Conflict { rules, is_proven: *failure == Outcome::Impossible })
}
