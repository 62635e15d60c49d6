//! The loop, the tie rule and the incremental updates that the greedy samplers share.

mod best;
mod inverse;
mod rows;
mod span;
mod worst_case;

pub(crate) use best::{Best, TIE, candidates, lowest};
pub(crate) use inverse::ShiftedInverse;
pub(crate) use rows::{add_scaled, for_each_row, times};
pub(crate) use span::{RANK_TOLERANCE, Span, SpanGreedy};
pub(crate) use worst_case::WorstCase;

use crate::{Error, Problem};

/// A set that grows one node at a time.
pub(crate) trait Greedy {
    /// The open node to add next; `None` if no cost is finite.
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error>;

    fn add(&mut self, node: usize) -> Result<(), Error>;
}

/// Adds the required nodes, then the best open ones up to `samples`.
pub(crate) fn grow(
    state: &mut dyn Greedy,
    problem: &Problem,
    samples: usize,
) -> Result<Vec<usize>, Error> {
    let mut open = problem.open_nodes();
    let mut picks = problem.required().to_vec();
    for step in 0..samples {
        problem.exec().report("selecting", step, samples);
        if step == picks.len() {
            let node = state.best(&open)?.ok_or_else(|| {
                let pick = step + 1;
                Error::Failed(format!(
                    "no node has a finite cost at pick {pick}: use fewer samples or a larger mu"
                ))
            })?;
            open[node] = false;
            picks.push(node);
        }
        if step + 1 < samples {
            state.add(picks[step])?;
        }
    }
    Ok(picks)
}
