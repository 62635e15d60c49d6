//! Filling a table's gaps from the table itself.

use std::borrow::Cow;

use gsp_core::{Exec, Laplacian};
use series::Series;
use series::timeline::{Timeline, Untimed};

use crate::correlations::Kernels;
use crate::dynamics::gaps::{self, Task};
use crate::dynamics::notes;
use crate::error::Error;
use crate::features::Features;
use crate::model::{Model, fit};
use crate::note::Note;
use crate::numbers::{others, thinned};
use crate::posterior::Posterior;
use crate::readings::Readings;
use crate::screen::{Reason, Screen, blank};
use crate::settings::{Settings, TimeUse};
use crate::space::{Space, SpaceCache};
use crate::tails::Tails;
use crate::transform::Transform;

/// A model needs this many snapshots with a reading to learn from.
const LEAST_SNAPSHOTS: usize = 3;
/// With fewer readings than this, a node's neighbours say more about it than its own past.
const FEW_READINGS: usize = 3;
/// A table too wide to be modelled whole needs this many rows to tell which nodes move alike.
const LEAST_ROWS_OF_WIDE: usize = 24;
/// With fewer hidden readings than this, the intervals are rough.
const FEW_HIDDEN: usize = 50;
/// The model of the nodes that are never read is fitted on at most this many rows.
const FITTED_ROWS: usize = 1000;

/// Fills the gaps of a table from the readings beside them, in the same row and in time.
///
/// The result has the table's rows and nodes, and keeps every reading. Rows that are missing from
/// an even series count as gaps, but are not added. A table without labels is taken in the order of
/// its rows. Time is used where it helps on readings that are hidden in the shape of the table's own
/// gaps, and those also calibrate the intervals. A node without any reading needs a `space` that
/// says which nodes are alike, and otherwise stays NaN. The notes say what was done.
///
/// ```
/// use gsp_core::Exec;
///
/// let wave = |t: usize| (t as f64 / 10.0).sin();
/// let mut values: Vec<f64> = (0..200).flat_map(|t| [wave(t), wave(t + 9)]).collect();
/// values[100..104].fill(f64::NAN);
/// let table = series::Series::new(values, 2)?;
/// let filled = kriging::fill(&table, None, &Default::default(), false, &Exec::sequential())?;
/// assert!((filled.values[100] - wave(50)).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the table has no reading, is not of the space's size, or has too few rows to do without a
/// space; or if the work does not fit in memory, or is interrupted.
pub fn fill(
    table: &Series,
    space: Option<&Space>,
    settings: &Settings,
    with_deviations: bool,
    exec: &Exec,
) -> Result<Posterior, Error> {
    let (width, values) = (table.nodes(), table.values());
    Readings::count_snapshots(values, width)?;
    if let Some(nodes) = space.map(Space::nodes).filter(|&nodes| nodes != width) {
        return Err(
            gsp_core::Error::Length { what: "a row of the table", given: width, nodes }.into()
        );
    }
    let bounds = settings.bounds.check()?;
    if let Some(value) = values.iter().find(|&&value| bounds.exclude(value)) {
        return Err(Error::Input(format!("the reading {value} is outside the given bounds")));
    }
    if values.iter().all(|value| value.is_nan()) {
        return Err(Error::Input("the table has no reading to fill its gaps from".to_owned()));
    }
    if !values.iter().any(|value| value.is_nan()) {
        let spreads = with_deviations.then(|| vec![0.0; values.len()]);
        let mut same =
            Posterior::around(values.to_vec(), spreads, (Transform::NONE, Tails::default()));
        same.notes.push(Note::new("no-gaps").text("the table has no gaps"));
        return Ok(same);
    }
    let (edgeless, cache) = (Laplacian::from_edges(width, &[])?, SpaceCache::default());
    let space = space.copied().unwrap_or(Space::of_laplacian(&edgeless, &cache, exec));
    let (sound, doubts) = without_wild_readings(table, &space, exec)?;
    let mut counts = vec![0usize; width];
    for snapshot in sound.values().chunks(width) {
        counts.iter_mut().zip(snapshot).for_each(|(count, x)| *count += usize::from(!x.is_nan()));
    }
    let (has_likeness, mut timeless) = (space.has_geometry(), settings.clone());
    timeless.time = TimeUse::None;
    let job = Job {
        table: &sound,
        space,
        has_likeness,
        settings: timeless,
        with_deviations,
        counts,
        exec,
    };

    let timeline = match (settings.time, Timeline::of(table)) {
        (TimeUse::None, _) => Err(None),
        (TimeUse::Labels, _) | (_, Err(Untimed::Unlabelled)) => {
            Ok(Timeline::in_order(table.rows()))
        }
        (_, own) => own.map_err(|fault| Some(notes::untimed(fault))),
    };
    let least = if width > gaps::MOST_NODES && has_likeness {
        LEAST_ROWS_OF_WIDE
    } else {
        gaps::LEAST_ROWS
    };
    let too_few = Note::new("time-unused")
        .text(format!("time is not used, since there are fewer than {least} rows"));
    let mut posterior = match timeline
        .and_then(|own| (table.rows() >= least).then_some(own).ok_or(Some(too_few)))
    {
        Ok(timeline) => job.with_time(&timeline)?,
        Err(note) => {
            let mut posterior = job.by_snapshot()?;
            posterior.notes.splice(0..0, note);
            posterior
        }
    };
    posterior.keep(values);
    posterior.notes.extend(doubts.into_iter().chain(job.notes_on_what_is_unread()));
    Ok(posterior)
}

/// The table without the readings that cannot be real, each of which would spoil the gaps near it.
fn without_wild_readings<'a>(
    table: &'a Series,
    space: &Space,
    exec: &Exec,
) -> Result<(Cow<'a, Series>, Option<Note>), Error> {
    let mut sound = Cow::Borrowed(table);
    if table.rows() < gaps::LEAST_ROWS {
        return Ok((sound, None));
    }
    let (_, mut findings) = Screen::learn(table, Some(space.laplacian), exec)?;
    findings.retain(|finding| matches!(finding.reason, Reason::Placeholder | Reason::Wild));
    let Some(first) = findings.first() else { return Ok((sound, None)) };
    blank(sound.to_mut(), &findings);
    let more = match findings.iter().map(|finding| finding.rows.len()).sum::<usize>() - 1 {
        0 => String::new(),
        count => format!(", like {count} more"),
    };
    let note = Note::new("wild")
        .node(first.node)
        .text(format!(" reads {} at ", first.value))
        .row(first.rows[0]);
    let note = note.text(format!(
        ", which is far from all else{more}. Such a reading is kept, but no gap is filled from it. \
         If it marks a gap, list it with "
    ));
    Ok((sound, Some(note.option("missing"))))
}

struct Job<'a> {
    table: &'a Series,
    space: Space<'a>,
    /// Whether the space says which nodes are alike.
    has_likeness: bool,
    /// The user's, without time.
    settings: Settings,
    with_deviations: bool,
    /// Each node's readings.
    counts: Vec<usize>,
    exec: &'a Exec,
}

impl Job<'_> {
    fn nodes_with(&self, readings: std::ops::Range<usize>) -> Vec<usize> {
        (0..self.counts.len()).filter(|&node| readings.contains(&self.counts[node])).collect()
    }

    fn read_rows(&self) -> Vec<usize> {
        let is_read = |&row: &usize| self.table.row(row).iter().any(|value| !value.is_nan());
        (0..self.table.rows()).filter(is_read).collect()
    }

    /// The model of the snapshots, fitted on at most so many of them.
    fn model(&self, most_rows: usize) -> Result<Model, Error> {
        let mut rows = thinned(&self.read_rows(), most_rows);
        if rows.len() < LEAST_SNAPSHOTS && !self.has_likeness {
            return Err(Error::Input(format!(
                "without a graph, filling needs at least {LEAST_SNAPSHOTS} rows with readings, and \
                 there {}: give a graph, or a longer table",
                if rows.len() == 1 { "is one" } else { "are two" }
            )));
        }
        match fit(&self.table.select_rows(&rows), &self.space, &self.settings) {
            // Rows that are too few or all alike are no history, and the graph alone remains.
            Err(Error::Input(_)) if self.has_likeness => {
                rows.clear();
                fit(&self.table.select_rows(&rows), &self.space, &self.settings)
            }
            other => other,
        }
    }

    fn by_snapshot(&self) -> Result<Posterior, Error> {
        let model = self.model(usize::MAX)?;
        let mut posterior = model.condition(&self.space, self.table, self.with_deviations)?;
        posterior.notes.splice(0..0, model.notes().iter().cloned());
        // Those on rows speak of a history and of values that are replaced, and here are neither.
        posterior.notes.retain(|note| note.rows().is_empty());
        if !self.has_likeness {
            posterior.forget(&self.nodes_with(0..1), self.table.nodes());
        }
        Ok(posterior)
    }

    fn with_time(&self, timeline: &Timeline) -> Result<Posterior, Error> {
        let (width, readings) = (self.table.nodes(), self.table.values());
        let mut nodes =
            self.nodes_with(if self.has_likeness { FEW_READINGS } else { 1 }..usize::MAX);
        if nodes.is_empty() {
            nodes = self.nodes_with(1..usize::MAX);
        }
        let mut scales = Transform::candidates(readings, width, self.settings.bounds);
        scales.truncate(2);
        let scale = scales[scales.len() - 1];
        let (features, mut notes) = Features::new(&self.settings.covariates, width, width)?;
        let kernels = Kernels::new(&self.space, &features)?;
        let among = |nodes: &[usize]| kernels.blocks(nodes, &self.exec.for_task());
        let has_gaps = nodes.iter().any(|&node| self.counts[node] < self.table.rows());
        let task = Task {
            table: (readings, width),
            nodes: &nodes,
            positions: &timeline.closed_positions(),
            cycle: timeline.clock().and_then(|clock| clock.cycle()),
            scales: &scales,
            kernels: &among,
            rival: None,
            is_hurried: false,
            most_nodes: gaps::MOST_NODES,
        };
        let outcome = has_gaps.then(|| task.run(self.exec)).transpose()?;

        if let Some(outcome) = outcome.as_ref().filter(|own| own.is_untried) {
            let mut posterior = self.by_snapshot()?;
            posterior.notes.insert(0, notes::of_gaps("to fill the gaps", outcome));
            return Ok(posterior);
        }
        notes.extend(scales[0].notes());
        notes.extend(outcome.iter().map(|outcome| notes::of_gaps("to fill the gaps", outcome)));
        if let Some(few) = outcome
            .as_ref()
            .map(|own| own.hidden)
            .filter(|&n| n < FEW_HIDDEN && self.with_deviations)
        {
            notes.push(Note::new("few-held-out").text(format!(
                "the intervals are rough: only {few} readings could be held out to check them"
            )));
        }
        let gaps::Outcome { answers, errors, .. } = outcome.unwrap_or_default();
        let tails = tails_of(&errors);
        let in_widths = tails.quantile(0.5 + gaps::HELD / 2.0);
        let mut values = readings.to_vec();
        let mut spreads = self.with_deviations.then(|| vec![0.0; values.len()]);
        for answer in answers {
            values[answer.cell] = answer.value;
            spreads.iter_mut().for_each(|all| all[answer.cell] = answer.width / in_widths);
        }

        let unread = others(width, &nodes);
        if self.has_likeness && !unread.is_empty() {
            let model = self.model(FITTED_ROWS)?;
            let filled = Series::new(values.clone(), width).expect("the table's own shape");
            let kriged = model.condition(&self.space, &filled, false)?.values;
            let cells = || {
                (0..self.table.rows())
                    .flat_map(|row| unread.iter().map(move |node| row * width + node))
            };
            let cells = || cells().filter(|&cell| readings[cell].is_nan());
            cells().for_each(|cell| values[cell] = scale.clamp(kriged[cell]));
            if let Some(spreads) = &mut spreads {
                // The filled values are no readings, so they must not narrow the intervals.
                let honest = model.condition(&self.space, self.table, true)?;
                let ends = [0.5 - gaps::HELD / 2.0, 0.5 + gaps::HELD / 2.0]
                    .map(|p| honest.quantile(p).unwrap_or_default());
                for cell in cells() {
                    let [low, high] = [&ends[0], &ends[1]].map(|end| scale.forward(end[cell]));
                    spreads[cell] = (high - low) / (2.0 * in_widths);
                }
            }
        }
        let mut posterior = Posterior::around(values, spreads, (scale, tails));
        posterior.notes = notes;
        Ok(posterior)
    }

    fn notes_on_what_is_unread(&self) -> Vec<Note> {
        let (unread, scarce) =
            (self.nodes_with(0..1), self.nodes_with(1..FEW_READINGS.min(self.table.rows())));
        let outcome = match self.has_likeness {
            true => ". The values there come from the other nodes, and their errors from a model",
            false => ". That stays empty, since only a graph can tell which nodes are alike",
        };
        let of_unread =
            Note::new("unread-nodes").text("there is no reading of ").list(&unread).text(outcome);
        let of_scarce = Note::new("few-readings")
            .text("there are only one or two readings of ")
            .list(&scarce)
            .text(", so the values there are little more than guesses");
        let empty = others(self.table.rows(), &self.read_rows());
        let of_rows = empty.first().map(|&first| {
            let (count, all) = (empty.len(), self.table.rows());
            Note::new("empty-snapshots")
                .text(format!("{count} of {all} rows have no reading at all, the first at "))
                .row(first)
        });
        let of_nodes = [(of_unread, unread), (of_scarce, scarce)]
            .into_iter()
            .filter(|pair| !pair.1.is_empty());
        of_nodes.map(|pair| pair.0).chain(of_rows).collect()
    }
}

/// The shape whose intervals fit errors that are given in widths, once its own is one width.
fn tails_of(errors: &[f64]) -> Tails {
    const ROUNDS: usize = 3;
    let refit = |tails: Tails, _| {
        let width = tails.quantile(0.5 + gaps::HELD / 2.0);
        Tails::fit(&errors.iter().map(|error| error * width).collect::<Vec<_>>())
    };
    (0..ROUNDS).fold(Tails::default(), refit)
}
