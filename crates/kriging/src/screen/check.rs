//! The check of a table of readings, against a history as far as there is one.

use gsp_core::{Error, Exec, Laplacian};
use series::Series;

use super::buddies::outliers;
use super::columns::read_nodes;
use super::finding::{Reason, Suspect};
use super::inspect::Inspection;
use super::learnt::Screen;
use super::notes::{notes, rounded};
use super::suspects::{search, unusual};
use crate::note::Note;
use crate::settings::Bounds;
use crate::snapshots::ordered;

/// Readings that are their own history are learnt this often without their unusual cells.
const TRIMMINGS: usize = 2;

/// What [`Screen::check`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// In the order of their rows, and then of their nodes.
    pub suspects: Vec<Suspect>,
    pub(super) inspection: Inspection,
    /// The nodes that a history does not help with.
    pub(super) without_past: Vec<usize>,
    /// The nodes that no regression judged.
    pub(super) roughly_checked: Vec<usize>,
}

impl Check {
    /// Says what the list of suspects does not.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes = self.inspection.notes();
        notes.retain(|note| note.remedy().is_none());
        let codes = self.inspection.wild.iter().filter(|wild| wild.reason == Reason::Placeholder);
        notes.extend(codes.take(1).map(|code| {
            let note = Note::new("placeholder").node(code.node);
            let note = note.text(format!(" reads {} at ", rounded(code.value))).row(code.rows[0]);
            note.text(", which looks like a code for a gap. If so, list it with ").option("missing")
        }));
        if !self.without_past.is_empty() {
            let note = Note::new("no past").text("the history says too little of ");
            notes.push(note.list(&self.without_past).text(", so the readings stand in for it"));
        }
        if !self.roughly_checked.is_empty() {
            let note = Note::new("roughly checked").text("only gross faults can be found at ");
            let note = note.list(&self.roughly_checked);
            notes.push(note.text(", where too few readings vary to learn what is ordinary"));
        }
        notes
    }
}

impl Screen {
    /// The screen that [`fit`](crate::fit) would learn from a `history` in any order, without the
    /// rest of the model, and the notes on what it leaves out.
    ///
    /// # Errors
    /// As [`Screen::learn`].
    pub fn of_history(
        history: &Series,
        graph: Option<&Laplacian>,
        exec: &Exec,
    ) -> Result<(Self, Vec<Note>), Error> {
        let (rows, mut all) = ordered(history);
        let (screen, findings) = match rows.iter().copied().eq(0..history.rows()) {
            true => Self::learn(history, graph, exec)?,
            false => Self::learn(&history.select_rows(&rows), graph, exec)?,
        };
        all.extend(notes(&findings).into_iter().map(|note| note.in_rows(&rows)));
        Ok((screen, all))
    }

    /// Finds the suspects among `readings`, whose rows are in the order of time. A reading outside
    /// the `bounds` is always one.
    ///
    /// Where the past is missing, too short or contradicted, the readings stand in for it. A fault
    /// that lasts for most of them then passes for the sensor's habit.
    ///
    /// # Errors
    /// If `exec` stops it.
    ///
    /// # Panics
    /// Unless the readings have the graph's nodes, and at least those of the past.
    pub fn check(
        &self,
        readings: &Series,
        graph: Option<&Laplacian>,
        bounds: Bounds,
        exec: &Exec,
    ) -> Result<Check, Error> {
        let inspection = self.inspect(readings);
        let is_doubted = |node: &usize| {
            inspection.far_off.is_some() || inspection.contradicted.binary_search(node).is_ok()
        };
        let mut others = read_nodes(readings);
        others.retain(|node| is_doubted(node) || !self.knows(*node));
        let is_other = |node: usize| others.binary_search(&node).is_ok();
        let mut suspects = search(self, readings, (bounds, &[]), exec)?;
        let mut roughly_checked = Vec::new();
        if !others.is_empty() {
            let (own, flickering) = Self::of_readings(readings, graph, exec)?;
            roughly_checked.extend(others.iter().filter(|&&node| !own.knows(node)));
            // A short past still knows what is impossible, unless it is doubted.
            let is_kept = |node| roughly_checked.binary_search(node).is_ok() && !is_doubted(node);
            let kept: Vec<usize> = others.iter().filter(|node| is_kept(*node)).copied().collect();
            suspects
                .retain(|found| !is_other(found.node) || kept.binary_search(&found.node).is_ok());
            if let Some(graph) = graph.filter(|_| !roughly_checked.is_empty()) {
                let place = |node| own.sensors.nodes.binary_search(node).ok();
                let places: Vec<usize> = roughly_checked.iter().filter_map(place).collect();
                suspects.extend(outliers((&own.sensors, &places), readings, graph, exec)?);
            }
            let found = search(&own, readings, (bounds, &flickering), exec)?;
            // A node that is stuck throughout needs no finer check.
            roughly_checked
                .retain(|&node| own.sensors.of(node).is_some_and(|own| own.range.distinct > 0));
            suspects.extend(found.into_iter().filter(|suspect| is_other(suspect.node)));
        }
        suspects.sort_by_key(|suspect| (suspect.row, suspect.node));
        suspects.dedup_by_key(|suspect| (suspect.row, suspect.node));
        if let Bounds::Given { low, high } = bounds {
            let (low, high) = (low.unwrap_or(f64::MIN), high.unwrap_or(f64::MAX));
            suspects
                .iter_mut()
                .for_each(|found| found.expected = found.expected.max(low).min(high));
        }
        others.retain(|node| !is_doubted(node) && !self.sensors.nodes.is_empty());
        Ok(Check { suspects, inspection, without_past: others, roughly_checked })
    }

    /// Whether the past says what a node should read.
    fn knows(&self, node: usize) -> bool {
        self.sensors.nodes.binary_search(&node).is_ok_and(|place| {
            let sensor = &self.sensors.each[place];
            self.predictors[place].is_some() || sensor.is_pinned()
        })
    }

    /// The screen that `readings` would give if they had no faults, as nearly as can be told, and the
    /// nodes that only flicker in them.
    fn of_readings(
        readings: &Series,
        graph: Option<&Laplacian>,
        exec: &Exec,
    ) -> Result<(Self, Vec<usize>), Error> {
        let (mut screen, findings) = Self::learn(readings, graph, exec)?;
        let flickering = findings.iter().filter(|finding| finding.reason == Reason::Flicker);
        let flickering: Vec<usize> = flickering.map(|finding| finding.node).collect();
        let whole = screen.sensors.clone();
        let without = |cells: Vec<(usize, usize)>| {
            let (mut kept, nodes) = (readings.clone(), readings.nodes());
            // A node that lost every reading would no longer be a sensor, and so go unchecked.
            let is_part = |cells: &&[(usize, usize)]| {
                whole.of(cells[0].0).is_some_and(|sensor| cells.len() < sensor.readings)
            };
            for (node, row) in cells.chunk_by(|a, b| a.0 == b.0).filter(is_part).flatten() {
                kept.values_mut()[row * nodes + node] = f64::NAN;
            }
            Self::learn(&kept, graph, exec).map(|(screen, _)| screen)
        };
        for _ in 0..TRIMMINGS {
            screen = without(unusual(&screen, readings, exec)?)?;
        }
        // That screen has seen no ordinary tails, so it only says what the last one is spared.
        let suspects = search(&screen, readings, (Bounds::Inferred, &flickering), exec)?;
        let cells = suspects.iter().map(|suspect| (suspect.node, suspect.row)).collect();
        Ok((without(cells)?, flickering))
    }
}
