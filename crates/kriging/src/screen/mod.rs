//! The screening of readings: which of them are not to be trusted, and why.
//!
//! A [`Screen`] knows each sensor's range, how long its readings ordinarily repeat, and how well a
//! few peers predict it. That serves three ends, from the most lenient to the most searching:
//!
//! | | finds |
//! |---|---|
//! | [`Screen::inspect`] | in new readings, what would wreck an answer |
//! | [`Screen::learn`] | in a history, what would distort a model. Real extremes stay. |
//! | [`Screen::check`] | every suspect reading, with the value expected and the reason |
//!
//! ```
//! use kriging::screen::{Reason, Screen};
//!
//! let wave = |cell: usize| 12.0 + (cell as f64 / 30.0).sin() + 0.1 * (cell as f64).cos();
//! let mut past = series::Series::new((0..500).map(wave).collect(), 5)?;
//! past.values_mut()[7 * 5 + 2] = -9999.0;
//! let (_, findings) = Screen::learn(&past, None, &gsp_core::Exec::sequential())?;
//! assert_eq!(findings.len(), 1);
//! assert_eq!((findings[0].node, findings[0].reason), (2, Reason::Placeholder));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod buddies;
mod check;
mod columns;
mod finding;
mod inspect;
mod learnt;
mod notes;
mod peers;
mod predictor;
mod range;
mod reasons;
mod regression;
mod root;
mod runs;
mod sensors;
mod stretches;
mod suspects;
#[cfg(test)]
mod tests;

pub use check::Check;
pub use finding::{Finding, Reason, Suspect, blank};
pub use inspect::{FarOff, Inspection};
pub use learnt::Screen;
pub use notes::notes;
