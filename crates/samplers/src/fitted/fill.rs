//! Filling the gaps of a table.

use graphs::Graph;
use gsp_core::Exec;
use kriging::{Settings, Space, SpaceCache, TimeUse};
use series::Series;
use series::timeline::{Step, Timeline};

use super::rebuild::check_bounds;
use super::{Fitted, Note, Options, Reconstruction, on_grid};
use crate::Error;

/// A table with its gaps filled.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Filled {
    /// The readings, with NaN for each gap. They have the rows that were given, or those of
    /// the grid.
    pub table: Series,
    /// The values of that table's cells, what the options ask beside them, and the notes.
    pub reconstruction: Reconstruction,
}

/// Fills a table's gaps from the table itself, by [`kriging::fill`], and keeps every reading.
///
/// With a `graph`, the table has a column for each of its nodes, and those that are never read get
/// values too. With a step, the readings are first put on a grid with a row `every` such step. Of
/// the `options`, only those count that ask for deviations, intervals and chances.
///
/// ```
/// use samplers::{Options, Settings};
///
/// // The row of time 5 is missing.
/// let times = || (0..40).filter(|&time| time != 5);
/// let values = times().flat_map(|time| [f64::from(time), 50.0 - f64::from(time)]).collect();
/// let table = series::Series::new(values, 2)?.with_labels(times().map(|t| t.to_string()).collect())?;
/// let (settings, options) = (Settings::default(), Options::default());
/// let step = "1".parse()?;
/// let filled = samplers::fill(None, &table, Some(&step), &settings, &options, &Default::default())?;
/// assert_eq!(filled.table.rows(), 40);
/// assert!((filled.reconstruction.values[10] - 5.0).abs() < 0.1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the table has no reading, one outside the given bounds, or too few rows to do without a graph;
/// if the grid cannot be made; or if the work does not fit in memory, or is interrupted.
pub fn fill(
    graph: Option<&Graph>,
    table: &Series,
    every: Option<&Step>,
    settings: &Settings,
    options: &Options,
    exec: &Exec,
) -> Result<Filled, Error> {
    let cache = SpaceCache::default();
    let space = graph.map(|graph| Space::of_graph(graph, &cache, exec));
    let known = graph.filter(|graph| graph.nodes() == table.nodes());
    let name =
        |node| known.map_or_else(|| format!("{node}"), |graph| graph.name(node).into_owned());
    options.check_estimates()?;
    check_bounds(table, settings.bounds, options.spelling, &name)?;
    let grid = every.map(|step| on_grid(table, step, options.spelling)).transpose()?;
    let (table, mut notes) = grid.unwrap_or_else(|| (table.clone(), Vec::new()));
    if let Some(timeline) = Timeline::of(&table).ok().filter(|_| settings.time == TimeUse::Auto) {
        let remarks = on_missing_rows(&timeline);
        notes.extend(remarks.iter().map(|note| Note::from_model(note, &table, &name)));
    }
    let posterior =
        kriging::fill(&table, space.as_ref(), settings, options.needs_deviations(), exec)?;
    let mut reconstruction = Reconstruction::of_posterior(posterior, &table, options, &name);
    reconstruction.notes.splice(0..0, notes);
    Ok(Filled { table, reconstruction })
}

fn on_missing_rows(timeline: &Timeline) -> Vec<kriging::Note> {
    let (count, breaks) = (timeline.missing_rows(), timeline.breaks());
    let missing = (count > 0).then(|| {
        let rows = if count == 1 { "1 row".to_owned() } else { format!("{count} rows") };
        kriging::Note::new("missing-rows")
            .text(format!(
                "the even series lacks {rows}, which count as gaps. To get values for those too, \
                 give the step with "
            ))
            .option("every")
    });
    let too_long = breaks.first().map(|&[before, after]| {
        let more = if breaks.len() > 1 {
            format!(", like {} more", breaks.len() - 1)
        } else {
            String::new()
        };
        let note = kriging::Note::new("long-gap")
            .text("the gap from ")
            .row(before)
            .text(" to ")
            .row(after);
        note.text(format!(
            " is longer than all the data, and is closed up{more}. Is one of those times wrong?"
        ))
    });
    missing.into_iter().chain(too_long).collect()
}

impl Fitted {
    /// [`fill`] on this network, with these settings and options. It learns from the table alone:
    /// to use a history, [reconstruct](Self::reconstruct_series) the table.
    ///
    /// # Errors
    /// As [`fill`].
    pub fn fill(&self, table: &Series, every: Option<&Step>) -> Result<Filled, Error> {
        fill(Some(self.graph()), table, every, self.settings(), &self.options, &self.exec)
    }
}
