//! A program that rebuilds signals.

use std::sync::Arc;

use faer::{Mat, MatRef};
use gsp_core::stream;
use samplers::{Error, Estimate, Estimator, Problem, Readings};

use super::request::Request;
use super::{Program, QUIET, numbers};
use crate::statistics::mean;

pub struct CommandEstimator {
    pub program: Arc<Program>,
    pub is_linear: bool,
    pub takes_gaps: bool,
    /// Whether a series reaches it less each snapshot's mean.
    pub centre: bool,
    /// The config's.
    pub seed: u64,
}

impl Estimator for CommandEstimator {
    fn rebuild(
        &self,
        problem: &Problem,
        nodes: &[usize],
        readings: MatRef<'_, f64>,
    ) -> Result<Mat<f64>, Error> {
        let mut rng = stream(self.seed, &["estimator", &format!("{nodes:?}")]);
        let request = || {
            let mut request = Request::new(problem, nodes.len(), &mut rng)?;
            request.set(
                "sensors",
                Vec::from_iter(nodes.iter().map(|node| node + self.program.index_base)),
            );
            request.attach_table("readings", readings.transpose())?;
            Ok(request)
        };
        let (width, snapshots) = (problem.nodes(), readings.ncols());
        self.program.ask(request, width * snapshots, |output| parse_table(output, width, snapshots))
    }

    /// The program gets the readings as they were measured, like the past in its request.
    fn estimate(&self, problem: &Problem, readings: &Readings, _: bool) -> Result<Estimate, Error> {
        let mut estimate = if self.centre {
            let levels = readings.levels();
            readings.rebuild_centred(
                |snapshot, _| levels[snapshot],
                |centred| self.fill(problem, centred),
            )?
        } else {
            self.fill(problem, readings)?
        };
        estimate.keep(readings);
        // As for the built-in estimators, a snapshot without a reading gets the past's mean.
        if let Some(past) = problem.history() {
            let means = node_means(past, problem.nodes());
            for &snapshot in readings.empty_snapshots() {
                estimate.values[snapshot * means.len()..][..means.len()].copy_from_slice(&means);
            }
        }
        Ok(estimate)
    }

    fn is_linear(&self) -> bool {
        self.is_linear
    }
}

impl CommandEstimator {
    /// Rebuilds each snapshot that has a reading: all at once, or each pattern of gaps by itself.
    fn fill(&self, problem: &Problem, readings: &Readings) -> Result<Estimate, Error> {
        let (nodes, patterns) = (problem.nodes(), readings.patterns().iter());
        let batches: Vec<(&[usize], Vec<usize>)> = if self.takes_gaps {
            let mut snapshots: Vec<usize> =
                patterns.flat_map(|pattern| pattern.snapshots.clone()).collect();
            snapshots.sort_unstable();
            vec![(readings.sensors(), snapshots)]
        } else {
            patterns.map(|pattern| (&pattern.sensors[..], pattern.snapshots.clone())).collect()
        };
        let mut estimate = Estimate::unknown(readings, false);
        for (done, (sensors, snapshots)) in batches.iter().enumerate() {
            problem.exec().proceed("rebuilding", done, batches.len())?;
            let known = Mat::from_fn(sensors.len(), snapshots.len(), |i, t| {
                readings.values()[snapshots[t] * nodes + sensors[i]]
            });
            let rebuilt = self.rebuild(problem, sensors, known.as_ref())?;
            for (t, &snapshot) in snapshots.iter().enumerate() {
                estimate.values[snapshot * nodes..][..nodes]
                    .copy_from_slice(rebuilt.col_as_slice(t));
            }
        }
        Ok(estimate)
    }
}

/// Each node's mean over the past, or the mean of all for a node without one.
fn node_means(past: &[f64], nodes: usize) -> Vec<f64> {
    let mean_of = |start: usize, step: usize| {
        mean(&Vec::from_iter(
            past[start..].iter().step_by(step).copied().filter(|value| !value.is_nan()),
        ))
    };
    let overall = mean_of(0, 1);
    (0..nodes)
        .map(|node| mean_of(node, nodes))
        .map(|own| if own.is_nan() { overall } else { own })
        .collect()
}

/// The printed table as N × T, or what is wrong with it.
pub fn parse_table(output: &str, nodes: usize, snapshots: usize) -> Result<Mat<f64>, String> {
    let (mut values, mut rows) = (Vec::with_capacity(nodes * snapshots), 0);
    for (line, text) in (1..).zip(output.lines()).filter(|(_, text)| numbers(text).next().is_some())
    {
        let before = values.len();
        for word in numbers(text) {
            let shown = || word.chars().take(40).collect::<String>();
            match word.parse::<f64>() {
                Ok(value) if value.is_finite() => values.push(value),
                Ok(_) => {
                    return Err(format!(
                        "printed {} on line {line}: every node needs a finite value",
                        shown()
                    ));
                }
                Err(_) => {
                    return Err(format!(
                        "printed {:?} on line {line}, which is no number: {QUIET}",
                        shown()
                    ));
                }
            }
        }
        let count = values.len() - before;
        if count != nodes {
            return Err(format!(
                "printed {count} values on line {line}: print a line for each snapshot, with a value for each of the {nodes} nodes"
            ));
        }
        rows += 1;
    }
    if rows != snapshots {
        return Err(format!("printed {rows} lines, and there are {snapshots} snapshots"));
    }
    Ok(Mat::from_fn(nodes, snapshots, |node, snapshot| values[snapshot * nodes + node]))
}
