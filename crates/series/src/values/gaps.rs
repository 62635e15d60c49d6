//! Numbers that stand for a missing reading.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rayon::prelude::*;

use crate::fault::count;
use crate::loaded::{Loaded, Notes};
use crate::message;
use crate::message::Setting;
use crate::options::Missing;
use crate::spelling::Number;

/// Values are scanned in parallel, in pieces of this many.
const PIECE: usize = 1 << 16;

/// The magnitudes that archives write for no value: nines, their kin, and the ends of number types.
const PLACEHOLDERS: &str = "9.9 9.99 9.999 99 99.9 99.99 99.999 999 999.9 999.99 999.999 9999 \
    9999.9 9999.99 99999 99999.9 99999.99 999999 999999.9 9999999 888 888.8 8888 8888.8 7777 9998 \
    9997 9996 32767 32768 65535 2147483647 1e20 1e30 1e32 1e34 1e35 1e36 1e37 1e38 9.96921e36 \
    3.4028235e38";

/// A value in single precision, which many archives have passed through.
fn bits(value: f64) -> u32 {
    (value as f32).to_bits()
}

/// A perfect hash table of the placeholders' magnitudes, so that a reading costs one look.
struct Table {
    factor: u32,
    slots: [u32; 1024],
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table { factor: 0x9e37_79b1, slots: [u32::MAX; 1024] };
    let magnitudes = || PLACEHOLDERS.split(' ').flat_map(str::parse).map(bits);
    while !magnitudes().all(|magnitude| table.slots[table.slot(magnitude)] == magnitude) {
        table = Table { factor: table.factor.wrapping_add(0x3c6e_f372), slots: [u32::MAX; 1024] };
        magnitudes().for_each(|magnitude| table.slots[table.slot(magnitude)] = magnitude);
    }
    table
});

impl Table {
    fn slot(&self, magnitude: u32) -> usize {
        (magnitude.wrapping_mul(self.factor) >> 22) as usize
    }

    #[inline]
    fn is_suspect(&self, value: f64) -> bool {
        let magnitude = bits(value.abs());
        self.slots[self.slot(magnitude)] == magnitude && !(0.0..10.0).contains(&value)
    }
}

/// What one pass over the readings shows.
#[derive(Clone)]
struct Survey {
    /// Each suspect value and how often it comes, by its [`bits`].
    suspects: BTreeMap<u32, (f64, usize)>,
    /// The number of the other readings, and their range.
    others: usize,
    low: f64,
    high: f64,
    zeros: usize,
    /// The least magnitude above 0, and the sum of all magnitudes.
    least: f64,
    total: f64,
}

impl Survey {
    fn of(values: &[f64]) -> Self {
        let (low, high, least, table) = (f64::MAX, f64::MIN, f64::MAX, &*TABLE);
        let mut suspects = BTreeMap::new();
        let mut all =
            Self { suspects: BTreeMap::new(), others: 0, low, high, zeros: 0, least, total: 0.0 };
        for &value in values {
            if table.is_suspect(value) {
                suspects.entry(bits(value)).or_insert((value, 0)).1 += 1;
                continue;
            }
            // Gaps come at random, so they are passed over without a branch.
            let (is_there, size) = (!value.is_nan(), value.abs());
            all.others += usize::from(is_there);
            all.zeros += usize::from(value == 0.0);
            all.low = if value < all.low { value } else { all.low };
            all.high = if value > all.high { value } else { all.high };
            all.least = if size > 0.0 && size < all.least { size } else { all.least };
            all.total += if is_there { size } else { 0.0 };
        }
        Self { suspects, ..all }
    }

    fn merge(mut self, other: Self) -> Self {
        for (key, (value, times)) in other.suspects {
            self.suspects.entry(key).or_insert((value, 0)).1 += times;
        }
        Self {
            suspects: self.suspects,
            others: self.others + other.others,
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            zeros: self.zeros + other.zeros,
            least: self.least.min(other.least),
            total: self.total + other.total,
        }
    }

    /// The number of readings from `a` to `b` that are not suspects themselves.
    fn between(&self, values: &[f64], a: f64, b: f64) -> usize {
        let (low, high) = (a.min(b), a.max(b));
        if high < self.low || low > self.high {
            return 0;
        }
        let inside = |piece: &[f64]| piece.iter().filter(|&&x| (x >= low) & (x <= high)).count();
        let suspects = self.suspects.values().filter(|(value, _)| (low..=high).contains(value));
        let all: usize = values.par_chunks(PIECE).map(inside).sum();
        all.saturating_sub(suspects.map(|(_, times)| times).sum())
    }

    fn judge(&self, values: &[f64], suspect: f64, times: usize) -> Verdict {
        let size = suspect.abs();
        let is_outside = suspect < self.low || suspect > self.high;
        if !is_outside && times < 10 && suspect > -990.0 {
            return Verdict::Reading;
        }
        let within =
            |share: f64| self.between(values, (1.0 - share) * suspect, (1.0 + share) * suspect);
        if !is_outside && within(0.1) > 0 {
            let is_spike = size > 990.0 && times > 2 * within(0.01);
            return if is_spike { Verdict::Doubtful } else { Verdict::Reading };
        }
        if self.others == 0 {
            return if suspect < -990.0 { Verdict::Gap } else { Verdict::Reading };
        }
        if within(0.1) > 0 || (size < 10.0 && self.low < 0.0) {
            return Verdict::Reading;
        }
        // Rain and pollution have long tails upwards, so a high value must stand further out.
        let reach = if suspect < 0.0 { 0.5 } else { 0.25 };
        let like = self.between(values, reach * suspect, f64::MAX.copysign(suspect));
        let is_alone = like <= self.others / 1000;
        let recurs = is_outside && times >= 3 && self.others >= 100;
        // A few readings show too little of their range to rule out a value below 100.
        let is_shown = size > 100.0
            || self.others >= 20
            || (suspect < -10.0
                && (self.low >= 0.0 || self.low - suspect > 2.0 * (self.high - self.low)));
        let range = self.high - self.low;
        let stands_out =
            self.others > 2 && range > 0.0 && suspect - self.high > (10.0 * range).max(self.high);
        if (is_alone && is_shown) || recurs || stands_out {
            Verdict::Gap
        } else {
            Verdict::Doubtful
        }
    }

    /// Whether the exact zeros stand apart from the other readings, as those of a dead sensor do.
    fn has_stray_zeros(&self, values: &[f64]) -> bool {
        let rest = self.others - self.zeros;
        if self.zeros == 0 || rest < 2 {
            return false;
        }
        let (mean, most) = (self.total / rest as f64, self.high.max(-self.low));
        if self.least < most && self.least > 2.0 * (most - self.least) {
            return true;
        }
        // Small counts have no values near 0 only because they have none between 0 and 1.
        rest >= 30 && (mean > 10.0 * self.least || self.least > 5.0) && {
            let near = self.between(values, -mean / 5.0, mean / 5.0).saturating_sub(self.zeros);
            self.zeros > near && 20 * near < rest
        }
    }
}

#[derive(PartialEq)]
enum Verdict {
    Reading,
    Doubtful,
    Gap,
}

/// Sets the values that `is_gap` to NaN, and counts them.
fn erase(values: &mut [f64], is_gap: impl Fn(f64) -> bool + Sync) -> usize {
    let in_piece = |piece: &mut [f64]| {
        piece.iter_mut().fold(0, |erased, value| {
            let is_gap = is_gap(*value);
            *value = if is_gap { f64::NAN } else { *value };
            erased + usize::from(is_gap)
        })
    };
    values.par_chunks_mut(PIECE).map(in_piece).sum()
}

impl Missing {
    /// Whether a cell is one of the spellings.
    pub(crate) fn has(&self, cell: &str) -> bool {
        self.spellings.iter().any(|spelling| spelling.eq_ignore_ascii_case(cell))
    }

    /// Turns the spelled numbers and the placeholders among `values` into NaN.
    #[doc(hidden)]
    pub fn mark(&self, values: &mut [f64], notes: &mut Notes) {
        for number in self.spellings.iter().filter_map(|spelling| spelling.parse::<f64>().ok()) {
            let single = f64::from(number as f32);
            if let erased @ 1.. = erase(values, |value| value == number || value == single) {
                notes.changed(format!(
                    "read {} of {} as missing",
                    count(erased, "value"),
                    Number(number)
                ));
            }
        }
        if self.keeps_placeholders {
            return;
        }
        let pieces: Vec<Survey> = values.par_chunks(PIECE).map(Survey::of).collect();
        let Some(survey) = pieces.into_iter().reduce(Survey::merge) else { return };
        let mut gaps = Vec::new();
        for (&key, &(value, times)) in &survey.suspects {
            let (cells, shown) = (count(times, "value"), Number(value));
            match survey.judge(values, value, times) {
                Verdict::Reading => {}
                Verdict::Doubtful => notes.doubted(message!(
                    "kept {cells} of {shown} as read. If that marks a gap, set ";
                    Setting::to("missing", shown)
                )),
                Verdict::Gap => {
                    gaps.push(key);
                    notes.changed(message!(
                        "read {cells} of {shown} as missing: a placeholder, far outside the other \
                         readings. To keep it, set ";
                        Setting::to("missing", "none")
                    ));
                }
            }
        }
        if survey.has_stray_zeros(values) {
            notes.doubted(message!(
                "kept {} of exactly 0 as read, though the others are far from 0. If that marks a \
                 gap, set ", count(survey.zeros, "value");
                Setting::to("missing", "0")
            ));
        }
        for key in gaps {
            erase(values, |value| bits(value) == key);
        }
    }
}

/// Turns placeholders among `values` into NaN, as the readers do, and returns their notes.
///
/// ```
/// let mut values = [10.0, -9999.0, 12.0];
/// let notes = series::mark_gaps(&mut values, &Default::default());
/// assert!(values[1].is_nan() && notes[0].contains("-9999"));
/// ```
pub fn mark_gaps(values: &mut [f64], missing: &Missing) -> Vec<String> {
    let mut notes = Notes::new();
    missing.mark(values, &mut notes);
    Loaded::new((), notes, String::new()).notes
}
