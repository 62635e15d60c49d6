//! The `file` of a `[[signal]]`: snapshots that were measured.

use faer::Mat;
use graphs::io::{Loaded, Signals, TableOptions, read_signals_with};

use super::{Network, Node, Section};
use crate::error::Result;

pub(super) fn read(section: &Section, file: &Node, network: &Network) -> Result<Loaded<Signals>> {
    let Some(graph) = network.fixed() else {
        return Err(file.error(format!(
            "measured signals need their own graph, and `{}` is a model: give it a `file`, or name the signal's `graph`",
            network.name
        )));
    };
    let mut options = TableOptions::default();
    options.missing = section.maybe("missing", Node::option)?.unwrap_or_default();
    options.columns = section.maybe("columns", Node::option)?.unwrap_or_default();
    options.sheet = section.text("sheet")?;
    options.encoding = section.text("encoding")?;
    let loaded =
        read_signals_with(&file.path()?, graph, &options).map_err(|error| file.error(error))?;
    loaded.notes.iter().for_each(|note| file.note(note));
    Ok(loaded)
}

/// The snapshots that have a value at every node, as N × T.
pub(super) fn without_gaps(signals: &Signals, file: &Node, nodes: usize) -> Result<Mat<f64>> {
    let all = (0..signals.snapshots()).map(|index| signals.snapshot(index));
    let whole: Vec<&[f64]> =
        all.filter(|snapshot| snapshot.iter().all(|value| value.is_finite())).collect();
    let (name, dropped) = (file.text()?, signals.snapshots() - whole.len());
    if whole.is_empty() {
        return Err(file.error(format!(
            "every snapshot of {name} has a gap: set past = 0 to score what is there"
        )));
    }
    if dropped > 0 {
        file.note(format!(
            "{name}: left out {dropped} snapshots that have gaps: set past = 0 to score them too"
        ));
    }
    Ok(Mat::from_fn(nodes, whole.len(), |node, snapshot| whole[snapshot][node]))
}
