//! Paired tests between methods: how far apart two are, and whether that can be trusted.
//!
//! All methods see the same signals and noise, so their errors come in pairs. The tests take the
//! errors' logarithms: least squares explodes now and then, and on the errors themselves one such
//! trial would hide any difference.

use crate::statistics::{Estimate, holm, paired_p_value, pairs_to_detect};
use crate::table::{Field, row};

/// A difference counts where its corrected p-value is below this.
pub const SIGNIFICANCE: f64 = 0.05;
/// Methods whose errors differ by this factor are not called tied for mere want of evidence.
pub const FAR_APART: f64 = 1.1;
/// The columns of [`Test::size`].
pub const SIZE_COLUMNS: &str = "ratio ratio_low ratio_high pairs_needed";

/// How a method stands against the one that it is tested against.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Best,
    /// It is the one that the config tests all others against.
    Reference,
    Better,
    /// It is not significantly different.
    Tied,
    Worse,
    /// There is only one pair, or none.
    Untested,
    Failed,
}

/// One method against another.
#[derive(Clone, Copy, Default)]
pub struct Test {
    pub paired_over: &'static str,
    pub pairs: usize,
    /// The mean logarithm of its error over the other's.
    pub excess: f64,
    /// Half the width of the 95% interval of `excess`.
    interval: Option<f64>,
    /// The standard deviation between the pairs.
    spread: f64,
    pub p_value: Option<f64>,
    pub p_holm: Option<f64>,
    /// Where the two are far apart and yet not significantly so, the pairs that would show it.
    pub pairs_needed: Option<usize>,
}

impl Test {
    pub fn of(paired_over: &'static str, excesses: &[f64]) -> Self {
        if excesses.is_empty() {
            return Self::default();
        }
        let (Estimate { mean: excess, interval }, pairs) = (Estimate::of(excesses), excesses.len());
        let squares: f64 = excesses.iter().map(|own| (own - excess).powi(2)).sum();
        let (spread, p_value) =
            ((squares / (pairs - 1).max(1) as f64).sqrt(), paired_p_value(excesses));
        Self { paired_over, pairs, excess, interval, spread, p_value, ..Self::default() }
    }

    /// Corrects these tests for their number.
    pub fn correct(tests: &mut [Self]) {
        let corrected = holm(&Vec::from_iter(tests.iter().map(|test| test.p_value)));
        let level = SIGNIFICANCE / corrected.iter().flatten().count().max(1) as f64;
        for (test, p_holm) in tests.iter_mut().zip(corrected) {
            let is_open =
                p_holm.is_some_and(|p| p >= SIGNIFICANCE) && test.excess.abs() > FAR_APART.ln();
            let needed =
                || pairs_to_detect(test.excess.abs() / test.spread, level).max(test.pairs + 1);
            (test.p_holm, test.pairs_needed) = (p_holm, is_open.then(needed));
        }
    }

    pub fn standing(&self) -> Standing {
        match self.p_holm {
            None if self.pairs == 0 || self.excess != 0.0 => Standing::Untested,
            Some(p) if p < SIGNIFICANCE && self.excess > 0.0 => Standing::Worse,
            Some(p) if p < SIGNIFICANCE => Standing::Better,
            _ => Standing::Tied,
        }
    }

    /// The geometric mean of its error over the other's.
    pub fn ratio(&self) -> Option<f64> {
        (self.pairs > 0).then(|| self.excess.exp())
    }

    /// The ends of the 95% interval of [`Test::ratio`].
    pub fn ratio_ends(&self) -> Option<[f64; 2]> {
        self.interval.map(|interval| [-interval, interval].map(|side| (self.excess + side).exp()))
    }

    /// A field for each of [`SIZE_COLUMNS`].
    pub fn size(&self) -> Vec<Field> {
        let [low, high] = [0, 1].map(|end| self.ratio_ends().map(|ends| ends[end]));
        row![self.ratio(), low, high, self.pairs_needed]
    }
}

/// What to tell the user if some of these tests have too few pairs.
pub fn shortfall<'a>(tests: impl Iterator<Item = &'a Test>) -> Option<String> {
    let mut open = Vec::from_iter(tests.filter_map(|test| Some((test.pairs_needed?, test))));
    open.sort_by_key(|&(needed, _)| needed);
    let &(needed, test) = open.get(open.len() / 2)?;
    let remedy = match test.paired_over {
        "graphs" => format!(
            "about {needed} graphs would settle the typical one: raise `instances`, or add graphs"
        ),
        "stretches" => format!(
            "the typical one needs about {:.1} times the data",
            needed as f64 / test.pairs as f64
        ),
        _ => format!("about {needed} would settle the typical one: raise `trials`"),
    };
    let (count, pairs, unit) = (open.len(), test.pairs, test.paired_over);
    let differences = if count == 1 { "difference" } else { "differences" };
    Some(format!(
        "too few trials: {pairs} {unit} leave {count} {differences} of over {:.0}% unproven, and {remedy}",
        100.0 * (FAR_APART - 1.0)
    ))
}
