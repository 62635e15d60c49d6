//! An axis' range and ticks, and numbers as labels.

use crate::canvas::text_width;
use crate::page::SMALL_TEXT;

/// A range of values, mapped to shares from 0 to 1.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    /// The ends, as logarithms on a logarithmic scale.
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Scale {
    /// The range of `values` with a margin.
    pub fn around(values: &[f64], logarithmic: bool) -> Self {
        let logarithmic = logarithmic && values.iter().all(|&value| value > 0.0);
        let mapped = values.iter().map(|&value| if logarithmic { value.log10() } else { value });
        let low = mapped.clone().reduce(f64::min).unwrap_or(0.0);
        let high = mapped.reduce(f64::max).unwrap_or(1.0);
        let size = low.abs().max(high.abs());
        let margin = if high - low > 1e-9 * size && high - low > 1e-290 {
            0.05 * (high - low)
        } else if size > 1e-290 && !logarithmic {
            0.1 * size
        } else {
            0.5
        };
        Self { low: low - margin, high: high + margin, logarithmic }
    }

    /// The range of `values` with a margin, but none below 0 if no value is: a colour bar of errors
    /// or of rainfall has no negative end.
    pub fn for_colours(values: &[f64]) -> Self {
        let scale = Self::around(values, false);
        let floor = if values.iter().any(|&value| value < 0.0) { f64::MIN } else { 0.0 };
        Self { low: scale.low.max(floor), ..scale }
    }

    /// Just this range.
    pub fn between(low: f64, high: f64) -> Self {
        match high - low > 1e-12 * low.abs().max(high.abs()) {
            true => Self { low, high, logarithmic: false },
            false => Self::around(&[low, high], false),
        }
    }

    /// The same, with this share of its length added at the top.
    pub fn with_headroom(self, share: f64) -> Self {
        Self { high: self.high + share * (self.high - self.low), ..self }
    }

    /// Where a value lies: 0 at the low end and 1 at the high one.
    pub fn share(&self, value: f64) -> f64 {
        let mapped = if self.logarithmic { value.max(f64::MIN_POSITIVE).log10() } else { value };
        (mapped - self.low) / (self.high - self.low)
    }

    /// As many ticks as have room for their labels side by side.
    pub fn ticks_across(&self, width: f64, whole: bool) -> Vec<(f64, String)> {
        let fits = |ticks: &Vec<(f64, String)>| {
            ticks.windows(2).all(|pair| {
                let room = width * (self.share(pair[1].0) - self.share(pair[0].0));
                room >= 6.0
                    + pair.iter().map(|(_, label)| text_width(label, SMALL_TEXT) / 2.0).sum::<f64>()
            })
        };
        let most = if self.logarithmic { 7 } else { 10 };
        (2..=most).rev().map(|most| self.ticks(most, whole)).find(fits).unwrap_or_default()
    }

    /// At most `most` round values within the range, with their labels.
    pub fn ticks(&self, most: usize, whole: bool) -> Vec<(f64, String)> {
        if !self.logarithmic {
            return even_ticks(self.low, self.high, most, whole);
        }
        let decades = self.low.floor() as i32..=self.high.ceil() as i32;
        let stride = ((self.high - self.low) / most as f64).ceil().max(1.0) as i32;
        let within = |leads: &[f64]| -> Vec<f64> {
            let powers = decades
                .clone()
                .filter(|decade| decade % stride == 0)
                .map(|decade| 10f64.powi(decade));
            let values = powers.flat_map(|power| leads.iter().map(move |lead| lead * power));
            values.filter(|&value| (0.0..=1.0).contains(&self.share(value))).collect()
        };
        let choices = [&[1.0, 2.0, 3.0, 5.0, 7.0][..], &[1.0, 2.0, 5.0], &[1.0, 3.0], &[1.0]];
        // Ticks between the powers of ten would crowd those that skip decades.
        let choices = choices.into_iter().filter(|leads| stride == 1 || leads.len() == 1);
        match choices.map(within).find(|values| values.len() <= most) {
            Some(values) if values.len() >= 3 || self.high - self.low > 1.0 => {
                values.into_iter().map(|value| (value, short(value, 2))).collect()
            }
            _ => even_ticks(10f64.powf(self.low), 10f64.powf(self.high), most, whole),
        }
    }
}

fn even_ticks(low: f64, high: f64, most: usize, whole: bool) -> Vec<(f64, String)> {
    let least = ((high - low) / most as f64).max(if whole { 1.0 } else { 0.0 });
    let power = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|lead| lead * power)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power);
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    let size = low.abs().max(high.abs());
    let label = |value: f64| {
        if decimals <= 4 && size < 1e6 {
            format!("{value:.decimals$}")
        } else {
            short(value, 2 + (size / step).log10() as usize)
        }
    };
    let multiples = (low / step).ceil() as i64..=(high / step).floor() as i64;
    multiples
        .map(|multiple| multiple as f64 * step)
        .map(|value| (value, label(value).replace('-', "−")))
        .collect()
}

/// A number to so many significant digits, as a power of ten if it is very large or small.
pub(crate) fn short(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    let rounded: f64 = scientific.parse().unwrap_or(value);
    let text = match scientific.split_once('e') {
        Some((lead, exponent)) if rounded != 0.0 && !(1e-3..1e5).contains(&rounded.abs()) => {
            let raised = |letter: char| {
                letter.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
            };
            let exponent: String =
                exponent.chars().map(|letter| raised(letter).unwrap_or('⁻')).collect();
            match lead.parse::<f64>() {
                Ok(lead) if lead != 1.0 => format!("{lead}·10{exponent}"),
                _ => format!("10{exponent}"),
            }
        }
        _ => rounded.to_string(),
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64], logarithmic: bool) -> String {
        let ticks = Scale::around(values, logarithmic).ticks(7, false);
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels(&[10.0, 40.0], false), "10 15 20 25 30 35 40");
        assert_eq!(labels(&[-0.02, 0.061], false), "−0.02 0.00 0.02 0.04 0.06");
        assert_eq!(labels(&[0.02, 0.5], true), "0.02 0.05 0.1 0.2 0.5");
        assert_eq!(labels(&[100.0, 1e6], true), "100 1000 10000 10⁵ 10⁶");
        assert_eq!(labels(&[1e-3, 1e4], true), "0.01 1 100 10000");
        assert_eq!(short(-0.000254, 2), "−2.5·10⁻⁴");
    }
}
