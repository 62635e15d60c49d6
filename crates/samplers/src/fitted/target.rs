//! The fewest sensors that are expected to reach an error.

use super::{Context, Note, Options, Placement};
use crate::{Aim, Error};

/// What placing some number of sensors came to.
enum Attempt {
    Reached(Box<Placement>),
    Short { sensors: usize, rmse: f64 },
    Refused(Error),
}

impl Attempt {
    /// The lower, the better an answer it is.
    fn miss(&self) -> f64 {
        match self {
            Self::Reached(_) => 0.0,
            Self::Short { rmse, .. } => *rmse,
            Self::Refused(_) => f64::INFINITY,
        }
    }
}

impl Context<'_> {
    /// The fewest sensors that are found to reach the `target`. `most` is an upper limit.
    pub(super) fn reach(&self, method: &str, target: f64, most: usize) -> Result<Placement, Error> {
        let [name, history, samples] =
            ["target-rmse", "history", "samples"].map(|name| self.option(name));
        if self.past.is_none() {
            return Err(Error::Unsupported(format!(
                "{name} needs a {history}, since without one errors have no unit: give one, or {samples}"
            )));
        }
        if !(target > 0.0 && target.is_finite()) {
            return Err(Error::Input(format!("{name} is {target}: give a number above 0")));
        }
        let mut options = Options { uncertainty: true, ..self.options.clone() };
        let mut found = Context { options: &options, ..*self }.search(method, target, most);
        // The target is for the mean error, which the best sets for the worst node may all miss.
        if matches!(found, Attempt::Short { .. }) && options.rules.aim != Aim::Mean {
            options.rules.aim = Aim::Mean;
            found = Context { options: &options, ..*self }.search(method, target, most);
            if let Attempt::Reached(placement) = &mut found {
                placement.notes.push(Note::AimGivenUp);
            }
        }
        match found {
            Attempt::Reached(placement) => Ok(*placement),
            Attempt::Refused(error) => Err(error),
            Attempt::Short { sensors, rmse } => Err(Error::Unsupported(format!(
                "none found that reaches {}: the best set that was found within the rules has \
                 {sensors} sensors, and an expected RMSE of {rmse:.4e}. Raise the target, or loosen \
                 a rule",
                self.options.spelling.with_value("target-rmse", target)
            ))),
        }
    }

    fn attempt(&self, method: &str, target: f64, samples: usize) -> Attempt {
        let placement = match self.place_count(method, samples) {
            Ok(placement) => placement,
            Err(error) => return Attempt::Refused(error),
        };
        match placement.expected_rmse.iter().flatten().last().copied().unwrap_or(f64::INFINITY) {
            rmse if rmse <= target => Attempt::Reached(Box::new(placement)),
            rmse => Attempt::Short { sensors: placement.nodes.len(), rmse },
        }
    }

    /// Doubles the count until the target is reached, and then bisects. If none reaches it, the
    /// nearest miss is the answer.
    fn search(&self, method: &str, target: f64, most: usize) -> Attempt {
        // Every count below `low` falls short. At `high` the target is reached, or the rules break.
        let least = self.options.rules.fewest_sensors(&self.options.required).min(most);
        let (mut low, mut high, mut step) = (least, most + 1, 1);
        let mut best = Attempt::Short { sensors: 0, rmse: f64::INFINITY };
        while low < high {
            let samples =
                if high > most { (low + step - 1).min(most) } else { low.midpoint(high - 1) };
            step *= 2;
            let attempt = self.attempt(method, target, samples);
            match attempt {
                Attempt::Reached(_) | Attempt::Refused(Error::Conflict { .. }) => high = samples,
                Attempt::Refused(_) => return attempt,
                // Under a budget, allowing more than it buys changes nothing.
                Attempt::Short { sensors, .. } if 2 * sensors <= samples && high > most => {
                    low = high
                }
                Attempt::Short { .. } => low = samples + 1,
            }
            if attempt.miss() <= best.miss() {
                best = attempt;
            }
        }
        best
    }
}
