//! The findings in words.

use super::finding::{Finding, Reason};
use super::inspect::Inspection;
use crate::note::Note;

/// Of each reason this many findings get a note of their own, and the rest one together.
const LISTED: usize = 5;

/// Says what was left out of a history.
pub fn notes(findings: &[Finding]) -> Vec<Note> {
    left_out(findings, "the history")
}

impl Inspection {
    /// Says what was found.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes = left_out(&self.wild, "the readings");
        notes.extend(self.far_off.map(|far| {
            Note::new("far off").text(format!(
                "the readings are far from the history: typically {} against {}, which is {:.0} of \
                 its standard deviations. Are they in another unit?",
                rounded(far.readings),
                rounded(far.past),
                far.deviations
            ))
        }));
        if !self.contradicted.is_empty() {
            let note = Note::new("contradicted").text("the past of ").list(&self.contradicted);
            notes.push(note.text(
                " is not trusted: the readings there are unlike it, and like the neighbours' past",
            ));
        }
        notes
    }
}

fn left_out(findings: &[Finding], table: &str) -> Vec<Note> {
    let mut findings: Vec<&Finding> = findings.iter().collect();
    findings.sort_by_key(|finding| (finding.reason, std::cmp::Reverse(finding.rows.len())));
    let mut notes = Vec::new();
    for alike in findings.chunk_by(|a, b| a.reason == b.reason) {
        let (listed, rest) =
            alike.split_at(if alike.len() > LISTED + 1 { LISTED } else { alike.len() });
        notes.extend(listed.iter().map(|finding| of_one(finding, table)));
        if let Some(first) = rest.first() {
            let count: usize = rest.iter().map(|finding| finding.rows.len()).sum();
            let nodes: Vec<usize> = rest.iter().map(|finding| finding.node).collect();
            let note = Note::new(first.reason.word());
            let text = format!("{count} more values are left out of {table} for that reason, at ");
            notes.push(note.text(text).list(&nodes));
        }
    }
    notes
}

fn of_one(finding: &Finding, table: &str) -> Note {
    let Finding { node, reason, ref rows, value } = *finding;
    let (first, last, count) = (rows[0], rows[rows.len() - 1], rows.len());
    let (note, value) = (Note::new(reason.word()).node(node), rounded(value));
    let note = match reason {
        Reason::Stuck => note.text(format!(" is stuck, at {value}, from ")),
        Reason::Flicker => note.text(format!(" only flickers about {value} from ")),
        _ => note.text(format!(" reads {value} at ")),
    };
    let note = match reason {
        Reason::Stuck | Reason::Flicker => note.row(first).text(" to ").row(last),
        Reason::Placeholder => note.row(first).text(", which looks like a code for a gap"),
        _ => note.row(first).text(", which is far from its other values and from the other nodes'"),
    };
    let note = match (reason, count) {
        (Reason::Stuck | Reason::Flicker, _) => {
            return note.text(format!(": {count} values are left out of {table}"));
        }
        (_, 1) => note.text(format!(": it is left out of {table}")),
        _ => note
            .text(format!(": {count} such values, up to "))
            .row(last)
            .text(format!(", are left out of {table}")),
    };
    note.text(". If it marks a gap, list it with ").option("missing")
}

/// A number in at most seven digits, which is enough to recognise it by.
pub(super) fn rounded(value: f64) -> String {
    match value.abs() {
        0.0 | 1e-4..1e10 => format!("{value:.6e}").parse().unwrap_or(value).to_string(),
        _ => format!("{:e}", format!("{value:.6e}").parse().unwrap_or(value)),
    }
}
