//! Blue noise: from a uniform draw, moves the most crowded sensor to the emptiest node, repeatedly.
//!
//! A node's crowding is Σ exp(−Γ²/(2σ²)) over the other sensors, where Γ is the length of the
//! shortest path. Its logarithm is compared, since the terms underflow. The swaps end after one
//! that undoes the last, or after 1,000. Each costs O(NM) and one shortest-path search.

use gsp_core::{Stream, ensure_memory};

use crate::greedy::{Best, candidates};
use crate::paths::{Geometry, Row};
use crate::{Entry, Error, Parameter, Problem, Properties, Sampler, SamplerEntry};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "bluenoise",
    "spreads a random draw evenly by void and cluster, without eigenvectors",
    "Parada-Mayorga, Lau, Giraldo and Arce, 2019",
    &[Parameter::new("lengths", "positions", "of edges: from positions where known, or hops")],
    |params| {
        let uses_positions = params.parse("lengths", r#""positions" or "hops""#, |value| {
            ["hops", "positions"].iter().position(|&word| value == word).map(|index| index == 1)
        })?;
        Ok(Box::new(BlueNoise { uses_positions }))
    },
);

const MOST_SWAPS: usize = 1000;

struct BlueNoise {
    uses_positions: bool,
}

impl Sampler for BlueNoise {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let (required, mut open) = (problem.required(), problem.open_nodes());
        let start = super::random::draw(problem, samples, rng, |_| 1.0)?;
        start.iter().for_each(|&node| open[node] = false);
        if samples == required.len() || !open.contains(&true) {
            return Ok(start);
        }
        let components = problem.cache().components().sizes.len();
        if components > 1 {
            return Err(Error::Unsupported(format!(
                "bluenoise needs a connected graph, and this one has {components} components: keep the largest, or use bsgda"
            )));
        }
        ensure_memory("bluenoise", 8.0 * (problem.nodes() * samples) as f64)?;
        let positions = problem.cache().coordinates().filter(|_| self.uses_positions);
        let geometry = Geometry { laplacian: problem.laplacian(), positions };
        let paths = problem.cache().paths(positions.is_some(), || geometry.paths())?;
        let sharpness = 0.5 / (paths.width * paths.width);
        if !sharpness.is_normal() {
            let fault = "bluenoise cannot tell the nodes' positions apart";
            return Err(Error::Unsupported(format!(r#"{fault}: set lengths = "hops""#)));
        }
        let sensors = start.into_iter().map(|node| (node, geometry.row(&paths, node))).collect();
        let mut pattern = Pattern { sensors, fixed: required.len(), open, sharpness };
        pattern.sort();

        let mut undoing = None;
        for swaps in 0..MOST_SWAPS {
            problem.exec().report("swapping", swaps, 0);
            let (from, to) = pattern.swap(|node| geometry.row(&paths, node))?;
            if undoing.replace((to, from)) == Some((from, to)) {
                break;
            }
        }
        Ok(pattern.sensors.into_iter().map(|(node, _)| node).collect())
    }

    fn properties(&self) -> Properties {
        Properties::NONE.per_trial().constrained()
    }
}

struct Pattern {
    /// Each sensor with its row of Γ: first the `fixed` ones, then the others in ascending order.
    sensors: Vec<(usize, Row)>,
    fixed: usize,
    open: Vec<bool>,
    /// 1/(2σ²).
    sharpness: f64,
}

impl Pattern {
    fn sort(&mut self) {
        self.sensors[self.fixed..].sort_unstable_by_key(|&(node, _)| node);
    }

    /// Moves one sensor, and tells from where to where.
    fn swap(&mut self, row: impl Fn(usize) -> Row) -> Result<(usize, usize), Error> {
        let (cluster, void) = self.most_crowded().zip(self.emptiest()).ok_or_else(|| {
            Error::Failed("bluenoise's path lengths are too large for a double".to_owned())
        })?;
        let (left, _) = std::mem::replace(&mut self.sensors[cluster], (void, row(void)));
        (self.open[left], self.open[void]) = (true, false);
        self.sort();
        Ok((left, void))
    }

    fn log_crowding(&self, node: usize) -> f64 {
        let others = self.sensors.iter().filter(|&&(sensor, _)| sensor != node);
        let exponents = others.map(|(_, row)| -self.sharpness * row[node] * row[node]);
        let largest = exponents.clone().fold(f64::NEG_INFINITY, f64::max);
        // The terms left out would round away.
        let terms = exponents.map(|exponent| exponent - largest).filter(|&gap| gap > -40.0);
        largest + terms.map(f64::exp).sum::<f64>().ln()
    }

    /// A place in `sensors`.
    fn most_crowded(&self) -> Option<usize> {
        if self.sensors.len() == 1 {
            return Some(0);
        }
        let mut best = Best::new();
        for (place, &(node, _)) in self.sensors.iter().enumerate().skip(self.fixed) {
            best.offer(place, -self.log_crowding(node));
        }
        best.winner()
    }

    fn emptiest(&self) -> Option<usize> {
        let mut nearest = vec![f64::INFINITY; self.open.len()];
        for (_, row) in &self.sensors {
            for (nearest, &length) in nearest.iter_mut().zip(row.iter()) {
                *nearest = if length < *nearest { length } else { *nearest };
            }
        }
        let farthest = candidates(&self.open).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b]))?;
        let mut best = Best::at_most(self.log_crowding(farthest) + f64::MIN_POSITIVE);
        for node in candidates(&self.open) {
            // The nearest sensor's term alone rules out most nodes.
            if -self.sharpness * nearest[node] * nearest[node] < best.cutoff() {
                best.offer(node, self.log_crowding(node));
            }
        }
        best.winner()
    }
}
