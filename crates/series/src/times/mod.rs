//! The labels of a table's snapshots as instants.

mod columns;
pub mod jitter;
mod label;
mod moment;
mod style;

use jiff::Timestamp;

use crate::loaded::{Loaded, Notes};
use crate::message;
use crate::options::DateOrder;

pub use columns::{Key, Times, in_natural_order, joined, labels_for, times_of};

/// The instants of a table's row labels, or `None` unless all of them are times.
///
/// These are times: dates in figures or with the month's name, with a time of day and an offset
/// or without; months, quarters, weeks and years; and counts since 1970. A time without an offset
/// counts as UTC. Unless `order` is given, the whole list decides whether the day or the month
/// comes first, and a note tells of any doubt.
///
/// ```
/// let times = series::parse_times(&["31/01/2024 24:00", "1/2/2024 2:00+01"], None).value.unwrap();
/// assert_eq!(times[0].to_string(), "2024-02-01T00:00:00Z");
/// assert_eq!(times[1].to_string(), "2024-02-01T01:00:00Z");
/// assert_eq!(series::parse_times(&["dawn", "dusk"], None).value, None);
/// ```
pub fn parse_times(
    labels: &[impl AsRef<str>],
    order: Option<DateOrder>,
) -> Loaded<Option<Vec<Timestamp>>> {
    let cells = labels.iter().map(|label| label.as_ref().trim().to_owned()).collect();
    let mut notes = Notes::new();
    let times =
        in_given_order(&[Key { heading: String::new(), cells }], &mut { order }, &mut notes);
    Loaded::new(times, notes, String::new())
}

/// The instants of rows that keep their order, and so can do without them. `order` comes to be
/// the one that was used.
pub fn in_given_order(
    keys: &[Key],
    order: &mut Option<DateOrder>,
    notes: &mut Notes,
) -> Option<Vec<Timestamp>> {
    match times_of(keys, *order, notes) {
        // Times of day that start again are those of several days.
        Ok(times) => {
            let times = times.filter(|t| t.has_dates || t.instants.is_sorted())?;
            *order = times.order;
            times.if_telling()
        }
        Err(doubt) => {
            notes.doubted(message!("left the labels as text: "; doubt));
            None
        }
    }
}
