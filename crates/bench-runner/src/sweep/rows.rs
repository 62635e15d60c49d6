//! Cells become rows: one for each point of each curve, over all instances of a graph.

use super::execute::{Cells, Finished};
use super::measure::{Point, Pooled};
use super::plan::{Cell, Conditions, Subject};
use crate::config::{Dimension, Network, Signal};
use crate::statistics::{Estimate, mean, mean_square};

pub struct Row<'a> {
    pub network: &'a Network,
    pub signal: &'a Signal,
    pub method: &'a str,
    pub samples: usize,
    pub snr_db: Option<f64>,
    pub parameter: Option<f64>,
    pub conditions: Conditions,
    /// The K that the method assumes.
    pub assumed_bandwidth: usize,
    /// For each instance, each trial's RMSE. The floor and a failed row have none.
    pub errors: Vec<&'a [f64]>,
    /// For classes: the share of the unread nodes that each trial gets wrong.
    pub mistakes: Vec<&'a [f64]>,
    /// For each instance, the error of answering 0 on each of its signals.
    pub zero: Vec<&'a [f64]>,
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
        self.numbered(self.errors[instance])
    }

    /// Values of the trials that were scored, each with its trial's number.
    pub fn numbered(&self, values: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        let skipped = self.pooled.map_or(&[][..], |pooled| &pooled.skipped);
        (0..).filter(move |trial| skipped.binary_search(trial).is_err()).zip(values.iter().copied())
    }

    /// The error of answering 0 in one trial. A lone snapshot serves all trials.
    pub fn zero_in(&self, instance: usize, trial: usize) -> Option<f64> {
        let zero = self.zero.get(instance)?;
        Some(zero[trial.checked_rem(zero.len())?])
    }

    /// For each instance, the errors of answering 0 in the trials that were scored, or in all if
    /// the row has no trials.
    pub fn zeros(&self) -> Vec<Vec<f64>> {
        let of_instance = |instance: usize| match self.errors.get(instance) {
            Some(_) => Vec::from_iter(
                self.trials(instance).filter_map(|(trial, _)| self.zero_in(instance, trial)),
            ),
            None => self.zero[instance].to_vec(),
        };
        (0..self.zero.len()).map(of_instance).collect()
    }

    /// What [`Row::rmse`] would be for a method that answers 0 everywhere.
    pub fn rmse_zero(&self) -> Option<f64> {
        Some(mean(&Vec::from_iter(self.zeros().iter().map(|zeros| mean(zeros)))))
            .filter(|zero| zero.is_finite())
    }

    /// The trials' squared errors over their signals' energies, each summed first.
    pub fn nmse(&self) -> Option<Estimate> {
        let zeros = self.zeros();
        let pairs: Vec<[f64; 2]> = match self.errors[..] {
            [errors] => errors
                .iter()
                .zip(&zeros[0])
                .map(|(error, zero)| [error * error, zero * zero])
                .collect(),
            _ => self
                .errors
                .iter()
                .zip(&zeros)
                .map(|(errors, zeros)| [mean_square(errors), mean_square(zeros)])
                .collect(),
        };
        Estimate::of_ratio(&pairs)
    }

    /// For classes, which have one instance: the share of the unread nodes that get their own.
    pub fn accuracy(&self) -> Option<Estimate> {
        let wrong = Estimate::of(self.mistakes.first()?);
        Some(Estimate { mean: 1.0 - wrong.mean, ..wrong })
    }

    /// Whether it would do better without looking at the readings.
    pub fn is_worse_than_zero(&self) -> bool {
        match self.signal.classes() {
            Some(classes) => {
                self.accuracy().is_some_and(|own| own.mean < classes.commonest_share())
            }
            None => self.rmse().zip(self.rmse_zero()).is_some_and(|(own, zero)| own.mean > zero),
        }
    }

    /// What it is ranked by, in each instance and trial.
    pub fn losses(&self) -> &[&[f64]] {
        if self.signal.classes().is_some() { &self.mistakes } else { &self.errors }
    }

    pub fn mean_losses(&self) -> Vec<f64> {
        self.losses().iter().map(|losses| mean(losses)).collect()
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
            Dimension::Bandwidth => self.signal.bandwidth as f64,
            Dimension::GraphParameter => self.network.parameter.unwrap_or_default(),
            Dimension::Perturbation => self.conditions.perturbation,
            Dimension::Failures => self.conditions.failures,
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
                    let assumed_bandwidth = match cell.subject {
                        Subject::Method(_, pipeline) => signal.assumed_by(pipeline, samples),
                        Subject::Floor => signal.bandwidth,
                    };
                    let blank = Row {
                        network,
                        signal,
                        method,
                        samples,
                        snr_db,
                        parameter,
                        conditions: cell.conditions,
                        assumed_bandwidth,
                        errors: vec![],
                        mistakes: vec![],
                        zero: instances.iter().map(|instance| &instance[slot].1.zero[..]).collect(),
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
                    mistakes: vec![],
                    expected: vec![],
                    picks: vec![],
                    failure: Some(message),
                    ..row
                });
            }
            Point::Measured { errors, expected, picks, pooled, mistakes } => {
                row.mistakes.extend((!mistakes.is_empty()).then_some(&mistakes[..]));
                row.pooled = pooled.as_ref();
                row.picks.push(picks);
                row.errors.extend((!errors.is_empty()).then_some(&errors[..]));
                row.expected.extend(expected);
            }
        }
    }
    Some(row)
}
