//! The loop, the tie rule and the incremental updates that the greedy samplers share.

mod best;
mod inverse;
mod rows;
mod span;
mod worst_case;

pub(crate) use best::{Best, TIE, candidates, lowest};
pub(crate) use gsp_core::{add_scaled, for_each_row};
pub(crate) use inverse::{LeastTrace, RANK_TOLERANCE, ShiftedInverse};
pub(crate) use rows::times;
pub(crate) use span::{Span, SpanGreedy};
pub(crate) use worst_case::WorstCase;

use gsp_core::Exec;

use crate::Error;
use crate::rules::Ledger;

/// After this many nodes that would leave a rule unmet, a pick is made among those known to be safe.
const MOST_REFUSALS: usize = 32;

/// A set that grows one node at a time.
pub(crate) trait Greedy {
    /// The open node to add next; `None` if no cost is finite.
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error>;

    fn add(&mut self, node: usize) -> Result<(), Error>;
}

/// Fills the ledger with the best nodes that leave every rule satisfiable. `state` holds its first
/// `held` picks, and is given the others as they are needed.
pub(crate) fn extend(
    state: &mut dyn Greedy,
    mut held: usize,
    ledger: &mut Ledger,
    exec: &Exec,
) -> Result<(), Error> {
    let mut refusals = 0;
    while let Some(open) = ledger.open(refusals >= MOST_REFUSALS) {
        for &node in &ledger.picks()[held..] {
            exec.proceed("selecting", held, ledger.planned())?;
            state.add(node)?;
            held += 1;
        }
        let node = state.best(&open)?.ok_or_else(|| {
            let pick = held + 1;
            Error::Failed(format!(
                "no node has a finite cost at pick {pick}: use fewer samples or a larger mu"
            ))
        })?;
        refusals = if ledger.offer(node) { 0 } else { refusals + 1 };
    }
    Ok(())
}
