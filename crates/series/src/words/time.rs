//! Cells and headings that speak of time.

use super::headings::{has_word, is_one_of, is_time_heading, words};
use super::number::is_text;

/// A part of a time that may have a column of its own, the longest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TimePart {
    Year,
    Quarter,
    Month,
    Week,
    DayOfYear,
    Day,
    Hour,
    Minute,
    Second,
}

/// Each part's own headings, and those that mean it only right after the part before: `mm` may be
/// rain, and `DD` the wind's direction.
const PARTS: [(TimePart, &str, &str); 9] = [
    (TimePart::Year, "year yr yyyy yy jahr année annee año", ""),
    (TimePart::Quarter, "quarter qtr", ""),
    (TimePart::Month, "month mo monat mois mes", "mm mon"),
    (TimePart::Week, "week", ""),
    (TimePart::DayOfYear, "doy dayofyear jday julianday", ""),
    (TimePart::Day, "day dy jour", "dd tag dia"),
    (TimePart::Hour, "hour hours hr hhmm heure hora stunde", "hh"),
    (TimePart::Minute, "minute minutes", "mm mn min"),
    (TimePart::Second, "second seconds", "ss sec"),
];

/// The part of the time that each heading names, if it names one.
pub fn time_parts(headings: &[impl AsRef<str>]) -> Vec<Option<TimePart>> {
    use TimePart::{Day, Hour, Minute, Month, Second, Year};
    let mut next = None;
    let part_of = |heading: &str| {
        let is_meant = |(part, own, weak): &&(TimePart, &str, &str)| {
            is_one_of(heading, own) || (next == Some(*part) && is_one_of(heading, weak))
        };
        let part = PARTS.iter().find(is_meant).map(|(part, ..)| *part);
        next = match part {
            Some(Year) => Some(Month),
            Some(Month) => Some(Day),
            Some(Day | TimePart::DayOfYear) => Some(Hour),
            Some(Hour) => Some(Minute),
            Some(Minute) => Some(Second),
            _ => is_one_of(heading, "date datum yyyymmdd").then_some(Hour),
        };
        part
    };
    headings.iter().map(AsRef::as_ref).map(part_of).collect()
}

/// Whether a cell looks like a date or a time of day.
pub fn is_date(cell: &str) -> bool {
    const MONTHS: &str = "jan feb mar apr may jun jul aug sep sept oct nov dec january february march \
        april june july august september october november december";
    let is_in_figures =
        cell.starts_with(|c: char| c.is_ascii_digit()) && cell.contains(['-', '/', ':', '.']);
    let has_year = || {
        cell.split([' ', '-']).skip(1).any(|word| word.len() == 4 && word.parse::<u16>().is_ok())
    };
    (is_in_figures || (has_year() && has_word(cell, MONTHS))) && is_text(cell)
}

/// Whether a heading is a date or a year, as those of a table with a row for each node are.
pub fn is_time_label(heading: &str) -> bool {
    // R and the census put a letter or a word before a year.
    let bare = heading.trim_start_matches(|c: char| c.is_alphabetic() || c == '_');
    is_date(bare) || bare.parse().is_ok_and(|year: u16| (1600..2200).contains(&year))
}

/// The columns whose headings say when a reading was taken.
pub fn time_columns(headings: &[impl AsRef<str>], nodes_repeat: bool) -> Vec<usize> {
    const WHEN: &str = "date time datetime timestamp datum zeit zeitstempel fecha utc valid";
    const OTHERWISE: &str = "last change changed update updated modified created installed opened \
        closed end ende stop to bis until zone offset duration resolution flag";
    let (parts, heading) = (time_parts(headings), |column: usize| headings[column].as_ref());
    // In long form these count rows or samples, or are a temperature, unless nothing else is time.
    let is_weak = |heading: &str| is_one_of(heading, "t ts sample period step");
    let is_time = |&column: &usize| {
        let heading = heading(column);
        let is_counted = words(heading).iter().any(|word| word.starts_with(char::is_numeric));
        (is_time_heading(heading)
            || parts[column].is_some()
            || (has_word(heading, WHEN) && !is_counted))
            && !has_word(heading, OTHERWISE)
            && !is_one_of(heading, "index unnamed0")
    };
    let mut columns: Vec<usize> = (0..headings.len()).filter(is_time).collect();
    let mut prefer = |test: &dyn Fn(&str) -> bool| {
        if columns.iter().any(|&column| test(heading(column))) {
            columns.retain(|&column| test(heading(column)));
        }
    };
    prefer(&|heading| !is_weak(heading));
    // Local times differ between stations at one moment.
    if headings.iter().any(|heading| has_word(heading.as_ref(), "local lst")) {
        prefer(&|heading| has_word(heading, "utc gmt"));
    }
    columns.retain(|&column| nodes_repeat || !is_weak(heading(column)));
    columns
}
