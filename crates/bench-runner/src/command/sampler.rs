//! A program that chooses nodes.

use std::sync::Arc;

use gsp_core::Stream;
use samplers::{Error, Problem, Properties, Sampler};

use super::request::Request;
use super::{Program, QUIET, numbers};

pub struct CommandSampler {
    pub program: Arc<Program>,
    pub properties: Properties,
}

impl Sampler for CommandSampler {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let request = || Request::new(problem, samples, rng);
        self.program.ask(request, samples, |output| self.parse(output, problem.nodes(), samples))
    }

    fn properties(&self) -> Properties {
        self.properties
    }
}

impl CommandSampler {
    /// The printed indices, from 0, or what is wrong with them.
    fn parse(&self, output: &str, nodes: usize, samples: usize) -> Result<Vec<usize>, String> {
        let (first, last) = (self.program.index_base, self.program.index_base + nodes - 1);
        let mut seen = vec![false; nodes];
        let mut picks = Vec::new();
        for word in numbers(output) {
            // MATLAB and NumPy print whole numbers as floats.
            let Some(index) = word.parse::<f64>().ok().filter(|number| number.fract() == 0.0)
            else {
                let word: String = word.chars().take(40).collect();
                return Err(format!("printed {word:?}, which is no node index: {QUIET}"));
            };
            if !(first as f64..=last as f64).contains(&index) {
                return Err(format!(
                    "printed node {word}, out of the range {first} to {last}: check `index_base`"
                ));
            }
            let node = index as usize - first;
            if std::mem::replace(&mut seen[node], true) {
                return Err(format!("printed node {word} twice: nodes must not be repeated"));
            }
            picks.push(node);
        }
        if picks.len() == samples {
            Ok(picks)
        } else {
            Err(format!("printed {} nodes, and {samples} were asked for", picks.len()))
        }
    }
}
