//! Cells become rows: one for each point of each curve, over all instances of a graph.

use super::Cells;
use super::execute::Finished;
use super::measure::Point;
use super::plan::Cell;
use super::series::Pooled;
use crate::config::{Dimension, Network, Signal};
use crate::statistics::{Estimate, mean};

pub struct Row<'a> {
    pub network: &'a Network,
    pub signal: &'a Signal,
    pub method: &'a str,
    pub samples: usize,
    pub snr_db: Option<f64>,
    pub parameter: Option<f64>,
    /// For each instance, each trial's RMSE. The floor and a failed row have none.
    pub errors: Vec<&'a [f64]>,
    /// For each instance, the closed-form error. Empty where there is none.
    pub expected: Vec<f64>,
    /// For each instance, the chosen nodes.
    pub picks: Vec<&'a [usize]>,
    /// For a series, which has one instance.
    pub pooled: Option<&'a Pooled>,
    pub failure: Option<&'a str>,
}

impl Row<'_> {
    /// The number of each trial on one instance, with its error.
    pub fn trials(&self, instance: usize) -> impl Iterator<Item = (usize, f64)> {
        let skipped = self.pooled.map_or(&[][..], |pooled| &pooled.skipped);
        (0..)
            .filter(move |trial| skipped.binary_search(trial).is_err())
            .zip(self.errors[instance].iter().copied())
    }

    pub fn instance_means(&self) -> Vec<f64> {
        self.errors.iter().map(|errors| mean(errors)).collect()
    }

    /// The mean RMSE. Trials on one graph are not independent of that graph, so with several the
    /// interval is taken between the graphs.
    pub fn rmse(&self) -> Option<Estimate> {
        match self.errors[..] {
            [] => None,
            [errors] => Some(Estimate::of(errors)),
            _ => Some(Estimate::of(&self.instance_means())),
        }
    }

    pub fn rmse_expected(&self) -> Option<Estimate> {
        (!self.expected.is_empty()).then(|| Estimate::of(&self.expected))
    }

    pub fn position(&self, dimension: Dimension) -> f64 {
        match dimension {
            Dimension::Parameter => self.parameter.unwrap_or_default(),
            Dimension::Nodes => self.network.nodes as f64,
            Dimension::Snr => self.snr_db.unwrap_or_default(),
            Dimension::Samples => self.samples as f64,
        }
    }
}

pub fn rows<'a>(cells: &'a Cells) -> Vec<Row<'a>> {
    let sweep = cells.sweep;
    let swept: Vec<Option<f64>> = sweep
        .axes
        .parameter
        .as_ref()
        .map_or(vec![None], |swept| swept.values.iter().copied().map(Some).collect());
    let mut rows = Vec::new();
    for of_network in
        cells.all.chunk_by(|a, b| std::ptr::eq(a.0.instance.network, b.0.instance.network))
    {
        let instances: Vec<&[(Cell, Finished)]> =
            of_network.chunk_by(|a, b| a.0.graph == b.0.graph).collect();
        for (slot, (cell, _)) in instances[0].iter().enumerate() {
            let (sizes, noises) = (
                sweep.axes.samples.at(cell.signal.nodes, cell.signal.bandwidth),
                sweep.noises(cell.signal),
            );
            // A method that does not take the parameter is the same at each of its values.
            for &parameter in if cell.parameter.is_some() {
                std::slice::from_ref(&cell.parameter)
            } else {
                &swept
            } {
                let places = noises
                    .iter()
                    .flat_map(|noise| sizes.iter().map(|&samples| (noise.snr_db, samples)));
                for (index, (snr_db, samples)) in places.enumerate() {
                    let (network, signal, method) =
                        (cell.instance.network, cell.signal, cell.name());
                    let blank = Row {
                        network,
                        signal,
                        method,
                        samples,
                        snr_db,
                        parameter,
                        errors: vec![],
                        expected: vec![],
                        picks: vec![],
                        pooled: None,
                        failure: None,
                    };
                    rows.extend(gather(
                        blank,
                        instances.iter().map(|instance| &instance[slot].1.points[index]),
                    ));
                }
            }
        }
    }
    rows
}

/// One failed instance fails the row: a mean of the others would flatter the method.
fn gather<'a>(mut row: Row<'a>, points: impl Iterator<Item = &'a Point>) -> Option<Row<'a>> {
    for point in points {
        match point {
            Point::Undefined => return None,
            Point::Failed(message) => {
                return Some(Row {
                    errors: vec![],
                    expected: vec![],
                    picks: vec![],
                    failure: Some(message),
                    ..row
                });
            }
            Point::Measured { errors, expected, picks, pooled } => {
                row.pooled = pooled.as_ref();
                row.picks.push(picks);
                row.errors.extend((!errors.is_empty()).then_some(&errors[..]));
                row.expected.extend(expected);
            }
        }
    }
    Some(row)
}
