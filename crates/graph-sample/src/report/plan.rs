//! The numbers that the page's parts share.

use samplers::{Fitted, Placement};

use super::Error;
use super::words::{LONGEST_NAME, decimals_for, escaped, number};
use crate::map::{Units, Yardstick};

pub struct Plan<'a> {
    pub fitted: &'a Fitted,
    pub placement: &'a Placement,
    pub units: &'a Units,
    pub yardstick: Yardstick,
    /// The error at the nodes without a sensor after each pick, as it is shown.
    pub errors: Vec<f64>,
    /// The same for sensors at random.
    pub at_random: Vec<f64>,
    /// The first so many sensors stand already.
    pub installed: usize,
}

impl<'a> Plan<'a> {
    pub fn new(
        fitted: &'a Fitted,
        placement: &'a Placement,
        units: &'a Units,
    ) -> Result<Self, Error> {
        let errors = placement.rmse_unread.as_ref().or(placement.expected_rmse.as_ref());
        let (errors, yardstick) = (errors.ok_or(Error::NoErrors)?, Yardstick::of(placement));
        Ok(Self {
            fitted,
            placement,
            units,
            yardstick,
            errors: yardstick.shown(errors),
            at_random: yardstick.shown(&fitted.rmse_unread_at_random(placement)?),
            installed: fitted.options().required.len(),
        })
    }

    pub fn sensors(&self) -> usize {
        self.errors.len()
    }

    pub fn new_sensors(&self) -> usize {
        self.sensors() - self.installed
    }

    /// The error with every sensor.
    pub fn error(&self) -> f64 {
        self.errors[self.sensors() - 1]
    }

    /// The error with the installed sensors alone, if there are both those and new ones.
    pub fn error_today(&self) -> Option<f64> {
        (self.installed > 0 && self.new_sensors() > 0).then(|| self.errors[self.installed - 1])
    }

    /// An error with its unit, as HTML.
    pub fn measure(&self, error: f64) -> String {
        // Errors that are compared need the same decimals, and enough of them to differ.
        let is_close = |other: f64| (other - self.error()).abs() < 0.1 * self.error();
        let others = self.error_today().into_iter().chain(self.at_random.last().copied());
        let digits = if others.into_iter().any(is_close) { 3 } else { 2 };
        let size = if self.error() > 0.0 { self.error() } else { error };
        let text = number(error, decimals_for(size, digits));
        match (self.yardstick, self.units.value.as_str()) {
            (Yardstick::Unit, "") => text,
            (Yardstick::Unit, unit) => format!("{text}\u{a0}{}", escaped(unit, LONGEST_NAME)),
            _ => format!("{text}%"),
        }
    }
}
