//! Naming a fault by the shape of its errors.

use super::finding::{Reason, Suspect};

/// The simplest fault that explains consecutive suspects.
pub(super) fn reason(suspects: &[Suspect]) -> Reason {
    if suspects.len() < 4 {
        return Reason::Spike;
    }
    // A stuck sensor may still flicker in its last digit.
    let stays =
        |suspect: &Suspect| (suspect.value - suspects[0].value).abs() <= 0.5 * suspect.deviation;
    let changes = suspects.windows(2).filter(|pair| pair[0].value != pair[1].value).count();
    if changes == 0 || (5 * changes < 4 * suspects.len() && suspects.iter().all(stays)) {
        return Reason::Stuck;
    }
    // What is left of the errors by their best line in `of`.
    let line = |of: &dyn Fn(&Suspect) -> f64| {
        let mean = |of: &dyn Fn(&Suspect) -> f64| {
            suspects.iter().map(of).sum::<f64>() / suspects.len() as f64
        };
        let (x, y) = (mean(of), mean(&|s| s.value - s.expected));
        let spread = mean(&|s| (of(s) - x).powi(2)).max(f64::MIN_POSITIVE);
        let slope = mean(&|s| (of(s) - x) * (s.value - s.expected - y)) / spread;
        (
            mean(&|s| (s.value - s.expected - y - slope * (of(s) - x)).powi(2)),
            slope * spread.sqrt() / y,
        )
    };
    let (offset, (drift, growth)) = (line(&|_| 0.0).0, line(&|suspect| suspect.row as f64));
    let total = |of: &dyn Fn(&Suspect) -> f64| suspects.iter().map(of).sum::<f64>();
    let factor = total(&|s| s.value * s.expected) / total(&|s| s.expected * s.expected);
    // A gain multiplies the prediction's own error too.
    let gain = total(&|s| (s.value - factor * s.expected).powi(2))
        / (suspects.len() as f64 * factor.powi(2).max(0.25));
    if gain < 0.6 * offset.min(drift) && (factor - 1.0).abs() > 0.1 {
        Reason::Gain
    } else if drift < 0.8 * offset && growth > 0.15 && suspects.len() >= 8 {
        Reason::Drift
    } else {
        Reason::Offset
    }
}
