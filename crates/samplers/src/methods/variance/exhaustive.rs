//! Trying every set, where there are few nodes to choose from.

use gsp_core::Exec;
use kriging::Design;

use super::step::error;
use crate::greedy::TIE;
use crate::rules::Ledger;
use crate::{Aim, Error, Problem};

/// These make 65,536 sets.
const MOST_OPEN: usize = 16;
/// Each set costs time in proportion to the nodes that its design holds.
const MOST_HELD: usize = 100;

struct Enumeration<'a, 'l> {
    /// Each open node, and its number in the design.
    open: Vec<(usize, usize)>,
    ledger: Ledger<'l>,
    aim: Aim,
    exec: &'a Exec,
    best: (f64, Option<Vec<usize>>),
}

/// The best set that keeps the rules, or `None` if there are too many to try.
pub(super) fn best(
    problem: &Problem,
    design: &Design,
    ledger: &Ledger,
) -> Result<Option<Vec<usize>>, Error> {
    let open: Vec<usize> =
        (0..problem.nodes()).filter(|&node| ledger.allows(node)).take(MOST_OPEN + 1).collect();
    let (aim, required) = (problem.rules().aim, problem.required());
    let mut held = [required, &open].concat();
    if aim == Aim::Worst && problem.nodes() <= MOST_HELD {
        held.extend(
            (0..problem.nodes()).filter(|node| !required.contains(node) && !open.contains(node)),
        );
    }
    if open.len() > MOST_OPEN
        || held.len() > MOST_HELD
        || (aim == Aim::Worst && held.len() < problem.nodes())
    {
        return Ok(None);
    }
    let (mut design, exec) = (design.among(&held), problem.exec());
    (0..required.len()).for_each(|place| design.add(place, exec));
    let open = open.into_iter().zip(required.len()..).collect();
    let mut enumeration =
        Enumeration { open, ledger: ledger.clone(), aim, exec, best: (f64::INFINITY, None) };
    enumeration.visit(&design, 0)?;
    Ok(enumeration.best.1)
}

impl Enumeration<'_, '_> {
    /// Judges the present set, and every one that adds open nodes from `first` on.
    fn visit(&mut self, design: &Design, first: usize) -> Result<(), Error> {
        self.exec.check_stop()?;
        if self.ledger.is_complete() && error(design, self.aim) < self.best.0 * (1.0 - TIE) {
            self.best = (error(design, self.aim), Some(self.ledger.picks().to_vec()));
        }
        for next in first..self.open.len() {
            let (node, place) = self.open[next];
            let can_fill =
                self.ledger.picks().len() + self.open.len() - next >= self.ledger.planned();
            if can_fill && self.ledger.allows(node) {
                let mut design = design.clone();
                design.add(place, self.exec);
                self.ledger.push(node);
                self.visit(&design, next + 1)?;
                self.ledger.remove(node);
            }
        }
        Ok(())
    }
}
