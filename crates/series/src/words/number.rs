//! Numbers as programs and spreadsheets write them.

use crate::fault::{Fault, quoted};
use crate::loaded::Notes;
use crate::refuse;

const MISSING: [&str; 17] = [
    "", "na", "n/a", "nan", "-nan", "null", "none", "missing", "<na>", "-", "--", "–", "—", "?",
    ".", "#n/a", "#nv",
];
const SPREADSHEET_ERRORS: [&str; 14] = [
    "#div/0!",
    "#value!",
    "#ref!",
    "#num!",
    "#name?",
    "#null!",
    "#spill!",
    "#calc!",
    "#field!",
    "#blocked!",
    "#connect!",
    "#busy!",
    "#unknown!",
    "#getting_data",
];

/// Whether a cell says that there is no value.
pub fn is_missing(cell: &str) -> bool {
    !cell.starts_with(|c: char| c.is_ascii_digit())
        && MISSING.iter().chain(&SPREADSHEET_ERRORS).any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a cell is a number, with either decimal mark.
pub fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || localised(cell).is_some()
}

/// Whether a cell is neither a number nor missing.
pub fn is_text(cell: &str) -> bool {
    !is_number(cell) && !is_missing(cell)
}

/// The value of `12`, `012`, `12.0` or `1.2e+01`, as ids come out of numeric programs.
pub fn whole_number(cell: &str) -> Option<i64> {
    cell.parse().ok().or_else(|| {
        let value: f64 = cell.parse().ok().filter(|_| cell.contains(['.', '+']))?;
        (value.fract() == 0.0 && value.abs() < 1e15).then_some(value as i64)
    })
}

/// What a number shows of its file's decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Mark {
    Point,
    Comma,
    /// As in 1.234, which is 1234 where the decimal mark is a comma.
    PointOrThousands,
    /// As in 1,234.
    CommaOrThousands,
}

/// Whether `digits` is a first group of 1 to 3 digits, and one or more of exactly 3.
fn is_grouped(digits: &str, separator: char) -> bool {
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    digits.trim_start_matches(['-', '+']).split_once(separator).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && all_digits(first)
            && rest.split(separator).all(|group| group.len() == 3 && all_digits(group))
    })
}

/// A number with a decimal comma, thousands separators or a typographic minus.
fn localised(cell: &str) -> Option<(f64, Option<Mark>)> {
    if cell.len() > 64 || !cell.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let plain = cell.replace('−', "-").replace(['\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'], " ");
    let split = plain.rfind(['.', ',']).map(|at| (&plain[..at], &plain[at..=at], &plain[at + 1..]));
    let (whole, mark, fraction) = match split {
        Some((whole, ",", _)) if whole.contains(',') => (&plain[..], Some(Mark::Point), ""),
        Some((whole, ".", _)) if whole.contains('.') => return None,
        Some((whole, ",", rest)) if is_grouped(&plain, ',') => {
            (whole, Some(Mark::CommaOrThousands), rest)
        }
        Some((whole, ",", rest)) => (whole, Some(Mark::Comma), rest),
        Some((whole, _, rest)) => (whole, Some(Mark::Point), rest),
        None => (&plain[..], None, ""),
    };
    let separator = [' ', ',', '.'].into_iter().find(|&separator| is_grouped(whole, separator));
    let whole = separator.map_or(whole.to_owned(), |separator| whole.replace(separator, ""));
    let number = if fraction.is_empty() { whole } else { format!("{whole}.{fraction}") };
    Some((number.parse().ok()?, mark))
}

/// The value of up to 15 digits with or without a point, and its mark. Both the
/// digits and the power of ten are exact as doubles, so their quotient is rounded correctly.
#[inline]
fn short_decimal(cell: &str) -> Option<(f64, Option<Mark>)> {
    const TENS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    // Signs come at random, so no branch depends on one.
    let is_negative = usize::from(cell.starts_with('-'));
    let (sign, digits) = ([1.0, -1.0][is_negative], &cell.as_bytes()[is_negative..]);
    if digits.len() > TENS.len() || !digits.last()?.is_ascii_digit() {
        return None;
    }
    let (mut whole, mut decimals) = (0i64, None);
    for (at, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => whole = 10 * whole + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(digits.len() - 1 - at),
            _ => return None,
        }
    }
    let may_be_grouped = (5..=7).contains(&digits.len()) && digits[0] != b'0';
    let mark = |decimals| {
        if decimals == 3 && may_be_grouped { Mark::PointOrThousands } else { Mark::Point }
    };
    Some((sign * whole as f64 / TENS[decimals.unwrap_or(0)], decimals.map(mark)))
}

/// Parses one file's numbers, and checks at the end that they agree on the decimal mark.
#[derive(Debug, Default)]
pub struct Numbers {
    /// Semicolons separate cells where the comma is the decimal mark.
    expects_commas: bool,
    /// The first cell with each [`Mark`], and its line.
    seen: [Option<(String, usize)>; 4],
}

impl Numbers {
    pub fn new(expects_commas: bool) -> Self {
        Self { expects_commas, ..Self::default() }
    }

    /// `None` unless the cell is a number. That includes `inf` and `nan`.
    #[inline]
    pub fn parse(&mut self, cell: &str, line: usize) -> Option<f64> {
        self.parse_usual(cell).or_else(|| self.parse_any(cell, line))
    }

    /// A short number that shows nothing new of the decimal mark.
    #[inline]
    pub fn parse_usual(&self, cell: &str) -> Option<f64> {
        let (value, mark) = short_decimal(cell)?;
        mark.is_none_or(|mark| self.seen[mark as usize].is_some()).then_some(value)
    }

    fn parse_any(&mut self, cell: &str, line: usize) -> Option<f64> {
        let (value, mark) = match cell.parse::<f64>() {
            Ok(value) if cell.len() <= 8 && is_grouped(cell, '.') => {
                (value, Some(Mark::PointOrThousands))
            }
            Ok(value) => {
                let is_news = self.seen[Mark::Point as usize].is_none() && cell.contains('.');
                (value, is_news.then_some(Mark::Point))
            }
            Err(_) => localised(cell)?,
        };
        if let Some(mark) = mark {
            self.seen[mark as usize].get_or_insert_with(|| (quoted(cell), line));
        }
        Some(value)
    }

    /// Takes over what was seen in a later part of the file.
    pub fn absorb(&mut self, later: Self) {
        for (seen, later) in self.seen.iter_mut().zip(later.seen) {
            *seen = seen.take().or(later);
        }
    }

    /// Refuses a file in which a mark may have been a thousands separator.
    pub fn finish(self, notes: &mut Notes) -> Result<(), Fault> {
        let [point, comma, unsure_point, unsure_comma] = &self.seen;
        let any_comma = comma.is_some() || unsure_comma.is_some();
        let commas_are_decimal = point.is_none() && (comma.is_some() || self.expects_commas);
        let doubtful = unsure_comma.as_ref().filter(|_| !commas_are_decimal);
        if let Some((cell, line)) = doubtful.or(unsure_point.as_ref().filter(|_| any_comma)) {
            refuse!(
                at * line,
                "{cell} may have a decimal mark or a thousands separator. Save the numbers \
                 with a decimal point and without thousands separators"
            );
        }
        if let (None, Some((cell, line))) = (comma, unsure_comma) {
            notes.assumed(format!("read the comma in {cell} (line {line}) as a decimal mark"));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cells: &[&str]) -> Option<Vec<f64>> {
        let mut numbers = Numbers::new(false);
        let values = cells.iter().map(|cell| numbers.parse(cell, 1)).collect();
        numbers.finish(&mut Notes::new()).ok().and(values)
    }

    #[test]
    fn local_spellings_give_the_same_number() {
        for cell in ["-1234.5", "-1234,5", "−1,234.5", "-1.234,5", "-1\u{a0}234,5", "-1,2345e3"] {
            assert_eq!(read(&[cell]), Some(vec![-1234.5]), "{cell}");
        }
        assert_eq!(read(&["1,234,567"]), Some(vec![1_234_567.0]));
    }

    #[test]
    fn a_doubtful_mark_needs_a_witness() {
        assert_eq!(read(&["1,234", "2,5"]), Some(vec![1.234, 2.5]));
        assert_eq!(read(&["1.234", "2"]), Some(vec![1.234, 2.0]));
        for cells in [["1,234", "2"], ["1,234", "2.5"], ["1.234", "2,5"]] {
            assert_eq!(read(&cells), None, "{cells:?}");
        }
    }

    proptest::proptest! {
        #[test]
        fn short_decimals_are_parsed_exactly(cell in "-?[0-9]{0,9}\\.?[0-9]{1,7}") {
            let exact = cell.parse::<f64>().unwrap().to_bits();
            proptest::prop_assert!(short_decimal(&cell).is_none_or(|(x, _)| x.to_bits() == exact));
        }
    }

    #[test]
    fn dates_and_lists_are_no_numbers() {
        for cell in ["31.01.2024", "1,2,3", "10:00", "1 2", "2024-01-02", "12.5 kg", "1.2,3"] {
            assert!(is_text(cell), "{cell}");
        }
    }
}
