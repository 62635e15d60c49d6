//! The scale on which a sweep's rows are shown and ranked.

use super::rows::Row;
use super::setup::Sweep;
use crate::config::{Measure, Page};
use crate::statistics::{Estimate, mean, mean_square};

#[derive(Clone, Copy)]
pub struct Scale {
    pub measure: Measure,
    /// Whether it shows the closed-form error instead of that of the trials.
    pub is_expected: bool,
}

impl Scale {
    /// The figure's.
    pub fn of(sweep: &Sweep, page: &Page) -> Self {
        let are_classes = sweep.signals.iter().flatten().all(|signal| signal.classes().is_some());
        let usual = if are_classes { Measure::Accuracy } else { Measure::Rmse };
        Self {
            measure: page.measure.unwrap_or(usual),
            is_expected: page.expected.unwrap_or(sweep.floor),
        }
    }

    /// The scale of a row in the tables, which show what they rank by.
    pub fn in_tables(self, row: &Row) -> Self {
        let measure = match self.measure {
            _ if row.signal.classes().is_some() => Measure::Accuracy,
            Measure::Nmse | Measure::NmseDb => self.measure,
            _ => Measure::Rmse,
        };
        Self { measure, is_expected: false }
    }

    /// What a row is ranked by. The least is the best, and a ratio of two is one of errors.
    pub fn loss(self, row: &Row) -> Option<f64> {
        match self.in_tables(row).measure {
            Measure::Accuracy => row.mean_losses().first().copied(),
            Measure::Rmse => Some(row.rmse()?.mean),
            _ => row.rmse().map(|_| {
                mean(&Vec::from_iter(row.errors.iter().map(|errors| mean_square(errors)))).sqrt()
            }),
        }
    }

    pub fn is_in_decibels(self) -> bool {
        matches!(self.measure, Measure::MseDb | Measure::NmseDb)
    }

    pub fn label(self) -> String {
        let name = match self.measure {
            Measure::Rmse => "RMSE",
            Measure::MseDb => "MSE (dB)",
            Measure::Nmse => "NMSE",
            Measure::NmseDb => "NMSE (dB)",
            Measure::Accuracy => "Accuracy",
        };
        if self.is_expected { format!("Expected {name}") } else { name.to_owned() }
    }

    pub fn value(self, row: &Row) -> Option<Estimate> {
        // A perfect result is drawn where rounding would have put it.
        let rounding = f64::EPSILON.powi(2);
        match self.measure {
            Measure::Rmse if self.is_expected => row.rmse_expected(),
            Measure::Rmse => row.rmse(),
            Measure::MseDb => self.square(row)?.in_decibels(rounding * row.signal.power),
            Measure::Nmse => self.normalised(row),
            Measure::NmseDb => self.normalised(row)?.in_decibels(rounding),
            Measure::Accuracy => row.accuracy(),
        }
    }

    /// The value of a method that does not look at the readings.
    pub fn blind_value(self, row: &Row) -> Option<f64> {
        let energy = || {
            let drawn =
                || mean(&Vec::from_iter(row.zeros().iter().map(|zeros| mean_square(zeros))));
            row.signal.expected_square().filter(|_| self.is_expected).unwrap_or_else(drawn)
        };
        let value = match self.measure {
            Measure::Rmse if self.is_expected => energy().sqrt(),
            Measure::Rmse => row.rmse_zero()?,
            Measure::MseDb => 10.0 * energy().log10(),
            Measure::Nmse => 1.0,
            Measure::NmseDb => 0.0,
            Measure::Accuracy => row.signal.classes()?.commonest_share(),
        };
        value.is_finite().then_some(value)
    }

    /// Whether a row does worse than [`Scale::blind_value`].
    pub fn is_worse_than_blind(self, row: &Row) -> bool {
        let sign = if self.measure == Measure::Accuracy { -1.0 } else { 1.0 };
        self.value(row)
            .zip(self.blind_value(row))
            .is_some_and(|(own, blind)| sign * own.mean > sign * blind)
    }

    /// The mean squared error.
    fn square(self, row: &Row) -> Option<Estimate> {
        let squares = |errors: &[f64]| Vec::from_iter(errors.iter().map(|error| error * error));
        let independent = match row.errors[..] {
            _ if self.is_expected => squares(&row.expected),
            [errors] => squares(errors),
            _ => row.errors.iter().map(|errors| mean_square(errors)).collect(),
        };
        (!independent.is_empty()).then(|| Estimate::of(&independent))
    }

    fn normalised(self, row: &Row) -> Option<Estimate> {
        if !self.is_expected {
            return row.nmse();
        }
        let energy = row.signal.expected_square()?;
        Estimate::of_ratio(&Vec::from_iter(
            row.expected.iter().map(|error| [error * error, energy]),
        ))
    }
}
