//! What the user is told about time.

use series::timeline::Untimed;

use super::gaps::Outcome;
use crate::note::Note;

/// Why the rows' order is not used, and how to have it used.
pub(crate) fn untimed(fault: Untimed) -> Note {
    let mut note = Note::new("time-unused").text(format!("time is not used, since {fault}"));
    if let Some(row) = fault.row() {
        note = note.text(", as at ").row(row).text(". Put them on a grid with ").option("every");
        return note
            .text(", or set ")
            .option("time")
            .text(" to labels to take the rows as evenly spaced");
    }
    match fault {
        Untimed::OneRow => note,
        _ => {
            note.text(". Set ").option("time").text(" to labels to take the rows as evenly spaced")
        }
    }
}

/// Whether time is used in some `place`, and by how many percent it lowered the error if so.
pub(crate) fn verdict(place: &str, gain: Option<f64>) -> Note {
    match gain {
        Some(gain) if gain.is_finite() => Note::new("time-used").text(format!(
            "time is used {place}: it lowered the error on held-out readings by {gain:.0}%"
        )),
        Some(_) => Note::new("time-used").text(format!("time is used {place}")),
        None => Note::new("time-unused")
            .text(format!("time is not used {place}, since it did not help on held-out readings")),
    }
}

pub(crate) fn of_gaps(place: &str, outcome: &Outcome) -> Note {
    verdict(place, outcome.uses_time.then(|| outcome.gain()))
}
