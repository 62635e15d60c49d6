//! What a user may tell the model beside the data.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::covariates::Covariates;
use crate::error::Error;

/// What is known of the signal beforehand. The default leaves everything to the data.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// What the quantity can be.
    pub bounds: Bounds,
    /// Properties of the nodes that may explain the signal.
    pub covariates: Covariates,
    /// Whether the rows' order is used.
    pub time: TimeUse,
    /// Whether errors count in proportion to each node's level when the transform is chosen.
    pub relative: bool,
}

/// The range of the quantity. It parses from `LO..HI`, where either end may be left out, and from
/// `none`.
///
/// ```
/// use kriging::Bounds;
///
/// assert_eq!("0..".parse(), Ok(Bounds::Given { low: Some(0.0), high: None }));
/// assert!("3..1".parse::<Bounds>().is_err());
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Bounds {
    /// A quantity that is never negative and comes near 0 gets a floor there.
    #[default]
    Inferred,
    /// These, and no others.
    Given {
        /// The least value.
        low: Option<f64>,
        /// The greatest value.
        high: Option<f64>,
    },
}

impl Bounds {
    /// Whether `value` lies outside the bounds that were given. A gap never does.
    pub fn exclude(self, value: f64) -> bool {
        let Self::Given { low, high } = self else { return false };
        low.is_some_and(|low| value < low) || high.is_some_and(|high| value > high)
    }

    /// Refuses ends that are not finite or not in order.
    pub(crate) fn check(self) -> Result<Self, Error> {
        let Self::Given { low, high } = self else { return Ok(self) };
        let are_finite = low.iter().chain(&high).all(|end| end.abs() <= 1e100);
        match are_finite && low.zip(high).is_none_or(|(low, high)| low < high) {
            true => Ok(self),
            false => Err(Error::Input("bounds are finite numbers, with the lower first".into())),
        }
    }
}

impl FromStr for Bounds {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refusal = || Error::Input("give bounds as LO..HI, LO.., ..HI or none".to_owned());
        if text.trim().eq_ignore_ascii_case("none") {
            return Ok(Self::Given { low: None, high: None });
        }
        let end = |text: &str| match text.trim() {
            "" => Ok(None),
            number => number.parse().map(Some).map_err(|_| refusal()),
        };
        // With three dots, `0...5` could end at 5 or at a half.
        let (low, high) =
            text.split_once("..").filter(|_| !text.contains("...")).ok_or_else(refusal)?;
        Self::Given { low: end(low)?, high: end(high)? }.check()
    }
}

/// Whether the rows' order is used. It parses from `auto`, `labels` and `none`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TimeUse {
    /// Where the rows' labels are evenly spaced times.
    #[default]
    Auto,
    /// The rows are evenly spaced whatever their labels, and the readings follow the history.
    Labels,
    /// Each snapshot stands alone.
    None,
}

impl FromStr for TimeUse {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "auto" => Ok(Self::Auto),
            "labels" => Ok(Self::Labels),
            "none" => Ok(Self::None),
            _ => Err(Error::Input(format!("time is auto, labels or none, and not {text:?}"))),
        }
    }
}
