//! A program that rebuilds signals.

use std::sync::Arc;

use faer::{Mat, MatRef};
use gsp_core::stream;
use samplers::{Error, Estimator, Problem};

use super::request::Request;
use super::{Program, QUIET, numbers};

pub struct CommandEstimator {
    pub program: Arc<Program>,
    pub is_linear: bool,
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
        let mut request = Request::new(problem, nodes.len(), &mut rng)?;
        request.set(
            "sensors",
            Vec::from_iter(nodes.iter().map(|node| node + self.program.index_base)),
        );
        request.attach_table("readings", readings.transpose())?;
        let (width, snapshots) = (problem.nodes(), readings.ncols());
        self.program.ask(request, width * snapshots, |output| parse(output, width, snapshots))
    }

    fn is_linear(&self) -> bool {
        self.is_linear
    }
}

/// The printed table as N × T, or what is wrong with it.
fn parse(output: &str, nodes: usize, snapshots: usize) -> Result<Mat<f64>, String> {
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
