//! Finding the readings that look wrong.
//!
//! ```
//! use samplers::check::{Reason, check};
//!
//! // Six thermometers follow one wave, and the third is 5 degrees off in one snapshot.
//! let read = |cell: usize| 12.0 + 4.0 * ((cell / 6) as f64).sin() + 0.1 * (cell as f64).powi(2).sin();
//! let mut readings = series::Series::new((0..1200).map(read).collect(), 6)?;
//! readings.values_mut()[70 * 6 + 2] += 5.0;
//!
//! let checked = check(None, None, &readings, &gsp_core::Exec::sequential())?;
//! let [suspect] = checked.suspects[..] else { panic!() };
//! assert_eq!((suspect.row, suspect.node, suspect.reason), (70, 2, Reason::Spike));
//! assert!((suspect.value - suspect.expected - 5.0).abs() < 0.3);
//! assert!(checked.cleaned(&readings).row(70)[2].is_nan());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::borrow::Cow;
use std::collections::HashMap;

use graphs::Graph;
use gsp_core::{Exec, ensure_memory};
use kriging::Bounds;
use kriging::screen::Screen;
pub use kriging::screen::{Reason, Suspect};
use series::Series;

use super::{Fitted, Note};
use crate::Error;

/// The suspects among some readings.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Checked {
    /// In the order of the readings' rows, and then of their nodes.
    pub suspects: Vec<Suspect>,
    /// What was left out of the history, and where the check could do less.
    pub notes: Vec<Note>,
}

impl Checked {
    /// The `readings` that were checked, with a gap for each suspect.
    ///
    /// # Panics
    /// If they have fewer rows or nodes.
    pub fn cleaned(&self, readings: &Series) -> Series {
        let (mut cleaned, nodes) = (readings.clone(), readings.nodes());
        for suspect in &self.suspects {
            cleaned.values_mut()[suspect.row * nodes + suspect.node] = f64::NAN;
        }
        cleaned
    }
}

/// Checks `readings` against a `history`, or else against each other. Rows are in the order of
/// time, unless they have times.
///
/// It learns only the model's screen, and so is quicker than [`Fitted::fit`] and [`Fitted::check`].
/// With a `graph` both tables have its nodes. Without one, their columns are matched by name if
/// both have names, and else by position.
///
/// # Errors
/// If the tables do not fit the graph or each other, there is no reading, or `exec` stops it.
pub fn check(
    graph: Option<&Graph>,
    history: Option<&Series>,
    readings: &Series,
    exec: &Exec,
) -> Result<Checked, Error> {
    check_within(Bounds::Inferred, graph, history, readings, exec)
}

/// [`check`], where a reading outside the `bounds` is a suspect too.
///
/// # Errors
/// As that.
pub fn check_within(
    bounds: Bounds,
    graph: Option<&Graph>,
    history: Option<&Series>,
    readings: &Series,
    exec: &Exec,
) -> Result<Checked, Error> {
    let checker = Checker { graph, bounds, exec };
    let Some(history) = history else { return checker.check(&Screen::default(), readings) };
    let history =
        if graph.is_some() { Cow::Borrowed(history) } else { aligned(history, readings)? };
    checker.accept(&history, "the history")?;
    exec.proceed("learning from the history", 0, 0)?;
    let (screen, notes) = Screen::of_history(&history, graph.map(Graph::laplacian), exec)?;
    let mut checked = checker.check(&screen, readings)?;
    checked.notes.splice(..0, checker.named(&notes, &history));
    Ok(checked)
}

impl Fitted {
    /// Lists the suspects among `readings`, by the screen that protects this model's history. Without
    /// a history it learns from the readings themselves. One outside the given bounds is a suspect.
    ///
    /// # Errors
    /// If the readings are not of this graph or are all missing, or the work is interrupted.
    pub fn check(&self, readings: &Series) -> Result<Checked, Error> {
        let (graph, bounds) = (Some(&*self.graph), self.settings().bounds);
        Checker { graph, bounds, exec: &self.exec }.check(self.model()?.screen(), readings)
    }
}

struct Checker<'a> {
    graph: Option<&'a Graph>,
    bounds: Bounds,
    exec: &'a Exec,
}

impl Checker<'_> {
    fn accept(&self, table: &Series, what: &str) -> Result<(), Error> {
        let (given, nodes) = (table.nodes(), self.graph.map_or(table.nodes(), Graph::nodes));
        if given != nodes {
            return Err(gsp_core::Error::Length { what: "a snapshot", given, nodes }.into());
        }
        if !table.values().iter().any(|value| value.is_finite()) {
            return Err(Error::Input(format!("there is no value in {what}")));
        }
        if table.values().iter().any(|value| value.is_infinite()) {
            return Err(Error::Input(format!("a value in {what} is infinite: make it a gap")));
        }
        Ok(ensure_memory("checking the readings", 32.0 * table.values().len() as f64)?)
    }

    fn check(&self, screen: &Screen, readings: &Series) -> Result<Checked, Error> {
        self.accept(readings, "the readings")?;
        let (order, readings) = in_order_of_time(readings);
        self.exec.proceed("checking", 0, 0)?;
        let graph = self.graph.map(Graph::laplacian);
        let check = screen.check(&readings, graph, self.bounds, self.exec)?;
        let (notes, mut suspects) = (self.named(&check.notes(), &readings), check.suspects);
        suspects.iter_mut().for_each(|suspect| suspect.row = order[suspect.row]);
        suspects.sort_by_key(|suspect| suspect.row);
        Ok(Checked { suspects, notes })
    }

    fn named(&self, notes: &[kriging::Note], table: &Series) -> Vec<Note> {
        let name = |node: usize| match self.graph {
            Some(graph) => graph.name(node).into_owned(),
            None => node.to_string(),
        };
        notes.iter().map(|note| Note::from_model(note, table, &name)).collect()
    }
}

/// The table's rows in the order of time, and the table in that order.
fn in_order_of_time(table: &Series) -> (Vec<usize>, Cow<'_, Series>) {
    let mut order = Vec::from_iter(0..table.rows());
    let Some(times) = table.times().filter(|times| !times.is_sorted()) else {
        return (order, Cow::Borrowed(table));
    };
    order.sort_by_key(|&row| times[row]);
    let sorted = table.select_rows(&order);
    (order, Cow::Owned(sorted))
}

/// The history with the readings' columns.
fn aligned<'a>(history: &'a Series, readings: &Series) -> Result<Cow<'a, Series>, Error> {
    let Some((theirs, ours)) = history.names().zip(readings.names()).filter(|(a, b)| a != b) else {
        let (theirs, ours) = (history.nodes(), readings.nodes());
        let fault = format!(
            "the history has {theirs} columns and the readings have {ours}: name the nodes in both"
        );
        return if theirs == ours { Ok(Cow::Borrowed(history)) } else { Err(Error::Input(fault)) };
    };
    let places: HashMap<&String, usize> = theirs.iter().zip(0..).collect();
    let columns: Vec<Option<usize>> = ours.iter().map(|name| places.get(name).copied()).collect();
    if columns.iter().all(Option::is_none) {
        return Err(Error::Input(format!(
            "the history has nodes such as {:?} and the readings such as {:?}, and none in \
             common: give them the same names",
            theirs[0], ours[0]
        )));
    }
    let row = |row| columns.iter().map(move |at| at.map_or(f64::NAN, |at| history.row(row)[at]));
    let values = (0..history.rows()).flat_map(row).collect();
    let mut table = Series::new(values, ours.len())?.with_names(ours.to_vec())?;
    if let Some(labels) = history.labels() {
        table = table.with_labels(labels.to_vec())?;
    }
    if let Some(times) = history.times() {
        table = table.with_times(times.to_vec())?;
    }
    Ok(Cow::Owned(table))
}
