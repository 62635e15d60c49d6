//! The columns that tell snapshots apart: their instants, their order, and cells for new rows.

use std::collections::{HashMap, HashSet};

use jiff::Timestamp;

use super::label::{Order, Spelling, fields, has_open_order};
use super::moment::Moment;
use super::style::rewrite;
use crate::fault::quoted;
use crate::loaded::Notes;
use crate::message;
use crate::message::{Message, Setting};
use crate::options::DateOrder;
use crate::words::headings::{has_word, is_one_of};
use crate::words::number::{is_number, is_text, whole_number};
use crate::words::time::{TimePart, time_columns, time_parts};

/// Steps count as even if the longest is at most this many of the shortest, as months' are.
const EVEN: f64 = 1.2;

/// A column that tells the snapshots apart, such as their time.
#[derive(Debug, Clone)]
pub struct Key {
    pub heading: String,
    /// One for each snapshot.
    pub cells: Vec<String>,
}

/// Each row's cells as one label.
pub fn joined(keys: &[Key]) -> Vec<String> {
    if let [only] = keys {
        return only.cells.clone();
    }
    let label =
        |row: usize| Vec::from_iter(keys.iter().map(|key| key.cells[row].as_str())).join(" ");
    (0..keys.first().map_or(0, |key| key.cells.len())).map(label).collect()
}

/// The instants of some [`Key`]s, and how they were found.
pub struct Times {
    pub instants: Vec<Timestamp>,
    /// Whether every key went into them, so that rows at one instant are one snapshot.
    pub is_complete: bool,
    pub has_dates: bool,
    pub order: Option<DateOrder>,
}

impl Times {
    /// The instants, unless it takes a further key to tell the rows apart.
    pub fn if_telling(self) -> Option<Vec<Timestamp>> {
        let are_distinct =
            || HashSet::<&Timestamp>::from_iter(&self.instants).len() == self.instants.len();
        (self.is_complete || are_distinct()).then_some(self.instants)
    }
}

/// A key that gives a part of the time.
struct Part {
    key: usize,
    spelling: Spelling,
    /// Whether it has dates at midnight, which leave the time of day to another key.
    is_dates_only: bool,
}

impl Part {
    fn moment(&self, keys: &[Key], row: usize, order: Order) -> Option<Moment> {
        let moment = Moment::of(&fields(&keys[self.key].cells[row], self.spelling, order)?);
        Some(if self.is_dates_only { moment.without_clock() } else { moment })
    }
}

/// How a key is spelled, by its cells, by the part that its heading `names`, and by the `finest`
/// part of the key before it.
fn spelling_of(key: &Key, names: Option<TimePart>, finest: Option<TimePart>) -> Option<Spelling> {
    use TimePart::{Day, Hour, Minute, Month, Year};
    let fits = |spelling| {
        let mut sample = key.cells.iter().step_by(key.cells.len() / 256 + 1);
        let parsed =
            sample.clone().filter(|cell| fields(cell, spelling, Order::DayFirst).is_some());
        match key.cells.iter().all(|cell| is_number(cell)) {
            // A number is a time only if it is a valid one.
            true => sample.all(|cell| {
                fields(cell, spelling, Order::DayFirst).is_some_and(|fields| {
                    spelling != Spelling::Written || Moment::of(&fields).instant().is_some()
                })
            }),
            false => spelling == Spelling::Written && 2 * parsed.count() > sample.count(),
        }
    };
    let are_within = |range: std::ops::RangeInclusive<i64>| {
        key.cells.iter().all(|cell| whole_number(cell).is_some_and(|n| range.contains(&n)))
    };
    let counts =
        is_one_of(&key.heading, "index step timestep snapshot sample period second seconds");
    let by_place =
        match finest.filter(|_| key.heading.is_empty() || has_word(&key.heading, "time zeit")) {
            Some(Year) if key.heading.is_empty() => Some(Month),
            Some(Month) if key.heading.is_empty() => Some(Day),
            Some(Day) => Some(Hour),
            Some(Hour) => Some(Minute),
            _ => (!counts && are_within(1600..=2200)).then_some(Year),
        };
    let by_number = match names.or(by_place) {
        Some(Hour) if !are_within(0..=24) => Some(Spelling::PackedClock),
        // Years that count from 1 are no dates.
        Some(Year) if !are_within(1000..=9999) && !is_one_of(&key.heading, "yy") => None,
        part => part.map(Spelling::Number),
    };
    let serial = is_one_of(&key.heading, "date datetime datum").then_some(Spelling::Serial);
    let whole = [Spelling::Written, Spelling::Unix].into_iter().chain(serial);
    by_number
        .into_iter()
        .chain(whole.filter(|&s| !counts || s == Spelling::Unix || is_text(&key.cells[0])))
        .find(|&s| fits(s))
}

/// The keys that give the time, the most telling first.
fn parts_of(keys: &[Key]) -> Vec<Part> {
    let headings: Vec<&str> = keys.iter().map(|key| key.heading.as_str()).collect();
    let named = time_parts(&headings);
    let (mut parts, mut finest) = (Vec::new(), None);
    for (index, key) in keys.iter().enumerate() {
        let Some(spelling) = spelling_of(key, named[index], finest) else { continue };
        let mut all = key.cells.iter().filter_map(|cell| fields(cell, spelling, Order::DayFirst));
        let first = all.clone().next().unwrap_or_default();
        let moment = Moment::of(&first);
        let is_dates_only =
            keys.len() > 1 && moment.has_date() && all.all(|f| Moment::of(&f).is_midnight());
        finest = if is_dates_only { moment.without_clock() } else { moment }.finest();
        let rank = (moment.has_date(), spelling == Spelling::Unix, first.len());
        parts.push((std::cmp::Reverse(rank), Part { key: index, spelling, is_dates_only }));
    }
    parts.sort_by_key(|(rank, _)| *rank);
    // A remark may look like a time, as `sun` or the hour of sunrise do.
    let mut moment = Moment::default();
    let timed = time_columns(&headings, true);
    let adds = |(rank, part): &(usize, Part)| {
        let is_meant = *rank == 0
            || timed.contains(&part.key)
            || headings[part.key].is_empty()
            || timed.is_empty();
        is_meant
            && part.moment(keys, 0, Order::DayFirst).map_or(*rank == 0, |own| moment.complete(&own))
    };
    parts.into_iter().map(|(_, part)| part).enumerate().filter(adds).map(|(_, part)| part).collect()
}

fn moment_of(keys: &[Key], parts: &[Part], row: usize, order: Order) -> Option<Moment> {
    parts.iter().try_fold(Moment::default(), |mut moment, part| {
        moment.complete(&part.moment(keys, row, order)?);
        Some(moment)
    })
}

/// Each row's instant, or else the first row that has none.
fn instants(keys: &[Key], parts: &[Part], order: Order) -> Result<Vec<Timestamp>, usize> {
    let is_one_cell = matches!(parts, [Part { spelling: Spelling::Written, .. }]);
    let instant = |row: usize| {
        let usual = is_one_cell.then(|| Moment::of_iso(&keys[parts[0].key].cells[row])).flatten();
        usual
            .or_else(|| moment_of(keys, parts, row, order))
            .and_then(|moment| moment.instant())
            .ok_or(row)
    };
    (0..keys[0].cells.len()).map(instant).collect()
}

fn internal(order: Option<DateOrder>) -> Order {
    match order {
        Some(DateOrder::MonthFirst) => Order::MonthFirst,
        Some(DateOrder::YearFirst) => Order::YearFirst,
        Some(DateOrder::DayFirst) | None => Order::DayFirst,
    }
}

/// The instants of the rows, if the keys are times.
///
/// # Errors
/// The doubt, if the dates can be read in several ways that order the rows differently.
pub fn times_of(
    keys: &[Key],
    given: Option<DateOrder>,
    notes: &mut Notes,
) -> Result<Option<Times>, Message> {
    use DateOrder::{DayFirst, MonthFirst, YearFirst};
    let parts =
        if keys.iter().all(|key| key.cells.is_empty()) { Vec::new() } else { parts_of(keys) };
    let Some(first) = parts.first() else { return Ok(None) };
    let cells = &keys[first.key].cells;
    let open = cells.iter().step_by(cells.len() / 256 + 1).find(|cell| has_open_order(cell));
    let orders: &[DateOrder] = match (&given, open) {
        (Some(order), _) => std::slice::from_ref(order),
        (_, None) => &[DayFirst],
        (_, Some(cell)) if cell.split('-').nth(2).is_some() => &[DayFirst, MonthFirst, YearFirst],
        _ => &[DayFirst, MonthFirst],
    };
    let (mut readings, mut bad_row) = (Vec::<(DateOrder, Vec<Timestamp>)>::new(), 0);
    for &order in orders {
        match instants(keys, &parts, internal(Some(order))) {
            Ok(times) if readings.iter().any(|(_, known)| *known == times) => {}
            Ok(times) => readings.push((order, times)),
            Err(row) => bad_row = bad_row.max(row),
        }
        // No one who writes points in a date starts with the month.
        if !readings.is_empty() && open.is_some_and(|cell| cell.matches('.').count() >= 2) {
            break;
        }
    }
    let Some(moment) = moment_of(keys, &parts, 0, Order::DayFirst) else {
        return Ok(note_bad_row(keys, 0, notes));
    };
    let (order, instants) = match (readings.len(), open) {
        (0, _) if !moment.has_date() => return Ok(None),
        (0, _) => return Ok(note_bad_row(keys, bad_row, notes)),
        (2.., Some(example)) => likeliest(readings, example, notes)?,
        _ => readings.swap_remove(0),
    };
    let (is_complete, has_dates) = (parts.len() == keys.len(), moment.has_date());
    Ok(Some(Times { instants, is_complete, has_dates, order: Some(order) }))
}

fn note_bad_row(keys: &[Key], row: usize, notes: &mut Notes) -> Option<Times> {
    let label = Vec::from_iter(keys.iter().map(|key| key.cells[row].as_str())).join(" ");
    notes.doubted(format!("left the labels as text, since {} is no valid time", quoted(&label)));
    None
}

/// Chooses among the readings of dates in which no number is above 12. Real times come in even
/// steps, and files list them in order.
fn likeliest(
    mut readings: Vec<(DateOrder, Vec<Timestamp>)>,
    example: &str,
    notes: &mut Notes,
) -> Result<(DateOrder, Vec<Timestamp>), Message> {
    let longest_and_shortest = |times: &[Timestamp]| {
        let mut sorted = times.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        let steps = sorted.windows(2).map(|pair| pair[1].duration_since(pair[0]).as_secs_f64());
        (steps.clone().fold(0.0, f64::max), steps.fold(f64::MAX, f64::min))
    };
    let is_even = |times: &[Timestamp]| {
        let (longest, shortest) = longest_and_shortest(times);
        times.len() > 2 && longest <= EVEN * shortest
    };
    let is_in_order = |times: &[Timestamp]| times.is_sorted() || times.iter().rev().is_sorted();
    for test in [&is_even as &dyn Fn(&[Timestamp]) -> bool, &is_in_order] {
        if readings.iter().any(|(_, times)| test(times)) {
            readings.retain(|(_, times)| test(times));
        }
    }
    let ranks = |times: &[Timestamp]| {
        let mut rows: Vec<usize> = (0..times.len()).collect();
        rows.sort_by_key(|&row| times[row]);
        rows
    };
    let example = quoted(example);
    if readings[1..].iter().any(|(_, times)| ranks(times) != ranks(&readings[0].1)) {
        return Err(message!(
            "dates such as {example} may have the day or the month first, and the order of the \
             snapshots depends on it. Set ";
            Setting::to("dates", "day-first");
            " or ";
            Setting::to("dates", "month-first")
        ));
    }
    readings.sort_by(|a, b| longest_and_shortest(&a.1).0.total_cmp(&longest_and_shortest(&b.1).0));
    let (order, times) = readings.swap_remove(0);
    let other =
        if order == DateOrder::DayFirst { DateOrder::MonthFirst } else { DateOrder::DayFirst };
    notes.assumed(message!(
        "read dates such as {example} as {order}. If they are not, set ";
        Setting::to("dates", other)
    ));
    Ok((order, times))
}

/// The rows in the order of their labels' numbers, as `run 9` comes before `run 10`. Labels that
/// differ in more than that, or whose first number may not be the weightiest, keep their order.
pub fn in_natural_order(keys: &[Key], rows: usize) -> Vec<usize> {
    let numbers_of = |key: &Key| -> Option<Vec<Vec<f64>>> {
        let plain =
            |cell: &String| cell.parse().ok().filter(|x: &f64| x.is_finite()).map(|x| vec![x]);
        key.cells.iter().map(plain).collect::<Option<_>>().or_else(|| {
            let letters =
                |cell: &str| String::from_iter(cell.chars().filter(|c| c.is_alphabetic()));
            let shared = letters(&key.cells[0]);
            let numbers = |cell: &String| {
                let numbers = cell.split(|c: char| !c.is_ascii_digit()).flat_map(str::parse);
                (letters(cell) == shared && !has_open_order(cell)).then(|| numbers.collect())
            };
            key.cells.iter().map(numbers).collect()
        })
    };
    let named = time_parts(&Vec::from_iter(keys.iter().map(|key| key.heading.as_str())));
    let mut columns: Vec<usize> = (0..keys.len()).collect();
    columns.sort_by_key(|&column| match named[column] {
        None if has_word(&keys[column].heading, "date datum fecha") => Some(TimePart::Day),
        None if has_word(&keys[column].heading, "time zeit") => Some(TimePart::Hour),
        part => part,
    });
    let mut order: Vec<usize> = (0..rows).collect();
    if let Some(numbers) = columns.iter().map(|&c| numbers_of(&keys[c])).collect::<Option<Vec<_>>>()
    {
        let of = |row: usize| numbers.iter().flat_map(move |column| &column[row]);
        order.sort_by(|&a, &b| of(a).partial_cmp(of(b)).unwrap_or(std::cmp::Ordering::Equal));
    }
    order
}

/// Keys for the `wanted` instants, from `keys` whose rows are at the `known` ones. A known instant
/// keeps its cells, and another is written as the row before it is. If that style cannot tell
/// the instants, one column in ISO 8601 does.
pub fn labels_for(
    keys: &[Key],
    (known, order): (&[Timestamp], Option<DateOrder>),
    wanted: &[Timestamp],
) -> Vec<Key> {
    let (parts, order) =
        (if known.is_empty() { Vec::new() } else { parts_of(keys) }, internal(order));
    let row_at: HashMap<Timestamp, usize> =
        known.iter().copied().zip(0..known.len()).rev().collect();
    let mut by_time: Vec<usize> = (0..known.len()).collect();
    by_time.sort_by_key(|&row| known[row]);
    let is_padded = |key: &Key| key.cells.iter().all(|cell| cell.len() == key.cells[0].len());
    let padded: Vec<bool> = keys.iter().map(is_padded).collect();
    let in_style = || {
        let empty = |key: &Key| Key { heading: key.heading.clone(), cells: Vec::new() };
        let mut new: Vec<Key> = keys.iter().map(empty).collect();
        for (row, &instant) in wanted.iter().enumerate() {
            if let Some(&old) = row_at.get(&instant) {
                new.iter_mut()
                    .zip(keys)
                    .for_each(|(new, key)| new.cells.push(key.cells[old].clone()));
                continue;
            }
            let model =
                *by_time.get(by_time.partition_point(|&r| known[r] < instant).saturating_sub(1))?;
            let offset = moment_of(keys, &parts, model, order)?.offset()?;
            new.iter_mut().for_each(|key| key.cells.push(String::new()));
            for &Part { key, spelling, is_dates_only } in &parts {
                let cell = &keys[key].cells[model];
                let day = offset.to_timestamp(offset.to_datetime(instant).start_of_day()).ok()?;
                let shown = if is_dates_only { day } else { instant };
                new[key].cells[row] =
                    rewrite((cell, &fields(cell, spelling, order)?), (shown, offset), padded[key]);
            }
            (moment_of(&new, &parts, row, order)?.instant()? == instant).then_some(())?;
        }
        Some(new)
    };
    in_style().unwrap_or_else(|| {
        let has_offsets = (0..known.len().min(1))
            .filter_map(|row| moment_of(keys, &parts, row, order))
            .any(|moment| moment.has_offset());
        let iso = |instant: &Timestamp| {
            let text = instant.to_string();
            if has_offsets { text } else { text.trim_end_matches('Z').to_owned() }
        };
        let heading = if let [only] = keys { only.heading.clone() } else { "time".to_owned() };
        vec![Key { heading, cells: wanted.iter().map(iso).collect() }]
    })
}
