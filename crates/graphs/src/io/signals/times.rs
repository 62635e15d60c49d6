//! The times of readings in long form: their columns, and their order.

use crate::io::text::headings::{has_word, is_one_of, is_time_heading, words};
use crate::io::text::{Grid, is_text};

/// The parts of a time that may have a column each, the longest first.
const PARTS: [&str; 6] = [
    "year yr",
    "month mo",
    "week",
    "date day dy datum fecha",
    "time hour hours hr heure hora zeit",
    "minute minutes",
];

/// Whether a cell looks like a date or a time of day.
pub(super) fn is_date(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit())
        && cell.contains(['-', '/', ':', '.'])
        && is_text(cell)
}

/// The columns whose headings say when a reading was taken.
pub(super) fn time_columns(headings: &[String], nodes_repeat: bool) -> Vec<usize> {
    const WHEN: &str = "date time datetime timestamp datum zeit zeitstempel fecha utc valid";
    const OTHERWISE: &str = "last change changed update updated modified created installed opened \
        closed end ende stop to bis until zone offset duration resolution flag";
    // In long form these count rows or samples, or are a temperature, unless nothing else is time.
    let is_weak = |heading: &str| is_one_of(heading, "t ts sample period step");
    let is_time = |heading: &str| {
        let is_counted = words(heading).iter().any(|word| word.starts_with(char::is_numeric));
        (is_time_heading(heading)
            || is_one_of(heading, "yr mo dy hr")
            || (has_word(heading, WHEN) && !is_counted))
            && !has_word(heading, OTHERWISE)
            && !is_one_of(heading, "index unnamed0")
    };
    let mut columns: Vec<usize> = (0..headings.len()).filter(|&c| is_time(&headings[c])).collect();
    let mut prefer = |test: &dyn Fn(&str) -> bool| {
        if columns.iter().any(|&column| test(&headings[column])) {
            columns.retain(|&column| test(&headings[column]));
        }
    };
    prefer(&|heading| !is_weak(heading));
    // Local times differ between stations at one moment.
    if headings.iter().any(|heading| has_word(heading, "local lst")) {
        prefer(&|heading| has_word(heading, "utc gmt"));
    }
    columns.retain(|&column| nodes_repeat || !is_weak(&headings[column]));
    columns
}

/// The indices of `rows` in the order of their times. Times that are not understood stay in the
/// order in which they first appear.
pub(super) fn chronological(
    grid: &Grid,
    rows: &[usize],
    columns: &[usize],
    headings: &[String],
) -> Vec<usize> {
    let mut columns = columns.to_vec();
    columns.sort_by_key(|&c| PARTS.iter().position(|part| has_word(&headings[c], part)));
    let keys =
        |&column: &usize| sort_keys(&Vec::from_iter(rows.iter().map(|&r| grid.cell(r, column))));
    let mut order: Vec<usize> = (0..rows.len()).collect();
    if let Some(keys) = columns.iter().map(keys).collect::<Option<Vec<_>>>() {
        let key = |time: usize| keys.iter().flat_map(move |column| &column[time]);
        order.sort_by(|&a, &b| key(a).partial_cmp(key(b)).unwrap_or(std::cmp::Ordering::Equal));
    }
    order
}

/// For each cell, its numbers from the most to the least significant.
fn sort_keys(cells: &[&str]) -> Option<Vec<Vec<f64>>> {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let plain = |cell: &&str| cell.parse().ok().filter(|x: &f64| x.is_finite()).map(|x| vec![x]);
    if let Some(numbers) = cells.iter().map(plain).collect() {
        return Some(numbers);
    }
    let (mut keys, mut letters, mut has_month_names) = (Vec::new(), None, false);
    for cell in cells {
        let (mut key, mut others, mut month) = (Vec::<f64>::new(), String::new(), None);
        for word in words(cell) {
            let named = MONTHS.iter().position(|name| word.starts_with(name));
            match (word.parse::<u64>(), word.as_str()) {
                (Ok(number), _) => key.push(number as f64),
                (_, half @ ("am" | "pm")) => {
                    let at = key.len().checked_sub(1 + cell.matches(':').count())?;
                    key[at] = key[at] % 12.0 + if half == "pm" { 12.0 } else { 0.0 };
                }
                _ if named.is_some() => month = named,
                _ => others += &word,
            }
        }
        if let Some(month) = month {
            let year = key.iter().position(|&number| number > 999.0)?;
            key[..=year].rotate_right(1);
            key.insert(1, month as f64);
            has_month_names = true;
        }
        (*letters.get_or_insert_with(|| others.clone()) == others).then_some(())?;
        keys.push(key);
    }
    let most = |at: usize| keys.iter().filter_map(|key| key.get(at).copied()).fold(0.0, f64::max);
    let is_date = |cell: &&str| cell.matches(['/', '.', '-']).count() >= 2;
    if !has_month_names
        && cells.iter().all(is_date)
        && most(0) <= 31.0
        && keys.iter().all(|key| key.len() >= 3)
    {
        let is_fixed = |at: usize| keys.iter().all(|key| key[at] == keys[0][at]);
        // 01/02/2024 may be either day, which matters only if both numbers change.
        let order = match () {
            () if most(2) < 999.0 && !(is_fixed(2) && cells[0].contains(['/', '.'])) => {
                return None;
            }
            () if most(1) > 12.0 => [2, 0, 1],
            () if most(0) > 12.0 || !cells[0].contains('/') || is_fixed(0) || is_fixed(1) => {
                [2, 1, 0]
            }
            () => return None,
        };
        for key in &mut keys {
            let date = order.map(|at| key[at]);
            key[..3].copy_from_slice(&date);
        }
    }
    Some(keys)
}

#[test]
fn dates_sort_in_every_spelling() {
    for cells in [
        ["2023-12-31T23:00Z", "2024-01-02T09:00Z", "2024-01-02T10:00Z"],
        ["31.12.2023", "2.1.2024", "1.2.2024"],
        ["12/31/2023 1:00 PM", "1/2/2024 12:30 AM", "1/2/2024 1:00 AM"],
        ["31 Dec 2023", "2 Jan 2024", "1 Feb 2024"],
        ["-1", "9.5", "10"],
        ["run 2", "run 9", "run 10"],
    ] {
        assert!(sort_keys(&cells).unwrap().is_sorted_by(|a, b| a < b), "{cells:?}");
    }
    assert_eq!(sort_keys(&["01/02/2024", "02/01/2024"]), None);
    assert_eq!(sort_keys(&["monday", "friday"]), None);
}
