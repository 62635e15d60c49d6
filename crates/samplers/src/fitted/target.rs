//! The fewest sensors that are expected to reach an error.

use super::{Context, Options, Placement};
use crate::Error;

/// What placing some number of sensors came to.
enum Attempt {
    Reached(Box<Placement>),
    Short { sensors: usize, rmse: f64 },
    Conflict(Error),
}

impl Context<'_> {
    /// Doubles the count until the `target` is reached, and then bisects. `most` is an upper limit.
    pub(super) fn reach(&self, method: &str, target: f64, most: usize) -> Result<Placement, Error> {
        if self.past.is_none() {
            let refusal = "--target-rmse needs a --history, since without one errors have no unit: give one, or --samples";
            return Err(Error::Unsupported(refusal.to_owned()));
        }
        if !(target > 0.0 && target.is_finite()) {
            return Err(Error::Input(format!("--target-rmse is {target}: give a number above 0")));
        }
        let options = Options { uncertainty: true, ..self.options.clone() };
        let context = Context { options: &options, ..*self };
        let attempt = |samples: usize| match context.place_count(method, samples) {
            Ok(placement) => {
                let rmse = placement
                    .expected_rmse
                    .iter()
                    .flatten()
                    .last()
                    .copied()
                    .unwrap_or(f64::INFINITY);
                Ok(if rmse <= target {
                    Attempt::Reached(Box::new(placement))
                } else {
                    Attempt::Short { sensors: placement.nodes.len(), rmse }
                })
            }
            Err(conflict @ Error::Conflict { .. }) => Ok(Attempt::Conflict(conflict)),
            Err(error) => Err(error),
        };
        // Every count below `low` falls short. At `high` the target is reached, or the rules break.
        let least = self.options.rules.fewest_sensors(&self.options.required).min(most);
        let (mut low, mut high, mut step) = (least, most + 1, 1);
        let (mut reached, mut best, mut conflict) = (None, None, None);
        while low < high {
            let samples =
                if high > most { (low + step - 1).min(most) } else { low.midpoint(high - 1) };
            step *= 2;
            match attempt(samples)? {
                Attempt::Reached(placement) => (high, reached) = (samples, Some(*placement)),
                Attempt::Conflict(error) => (high, conflict) = (samples, Some(error)),
                Attempt::Short { sensors, rmse } => {
                    best = Some((sensors, rmse));
                    // Under a budget, allowing more than it buys changes nothing.
                    low = if 2 * sensors <= samples && high > most { high } else { samples + 1 };
                }
            }
        }
        match (reached, best, conflict) {
            (Some(placement), ..) => Ok(placement),
            (None, None, Some(conflict)) => Err(conflict),
            (None, best, _) => {
                let (sensors, rmse) = best.unwrap_or((0, f64::INFINITY));
                Err(Error::Unsupported(format!(
                    "none found that reaches --target-rmse {target}: the most that the rules and the \
                     sites allow is {sensors} sensors, with an expected RMSE of {rmse:.4e}. Raise \
                     the target, or loosen a rule"
                )))
            }
        }
    }
}
