//! The error that a set of sensors leaves, kept up to date as sensors are added and removed.

mod part;
mod regions;
mod scaling;
mod spectral;

use std::collections::HashSet;
use std::sync::Arc;

use gsp_core::Exec;
use part::Part;
pub(crate) use scaling::Scaling;

use crate::covariance::Tabulated;
use crate::error::Error;

/// A Gaussian model, some sensors, and what they leave unknown. Searches are built on it: it says
/// what each further sensor would gain, and a clone shares the model.
///
/// Methods that take a node panic if it is not one of the design's.
///
/// ```
/// use gsp_core::{Exec, Laplacian};
/// use kriging::{Design, Space, SpaceCache};
///
/// let path = Laplacian::from_edges(3, &[(0, 1, 1.0), (1, 2, 1.0)])?;
/// let (cache, exec) = (SpaceCache::default(), Exec::sequential());
/// let mut design = Design::spectral(&Space::of_laplacian(&path, &cache, &exec), 1, None)?;
/// assert!(design.gains()[1] > design.gains()[0]);
/// let before = design.rmse();
/// design.add(1, &exec);
/// assert!(design.rmse() < before && design.deviations()[1] == 0.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Design {
    layout: Arc<Layout>,
    /// Fields that are independent of each other. A change copies only its own.
    parts: Vec<Arc<Part>>,
    gains: Vec<f64>,
    sensors: Vec<usize>,
}

#[derive(Debug)]
struct Layout {
    /// Each part's nodes.
    members: Vec<Vec<usize>>,
    /// Each node's part, and its place there.
    homes: Vec<(u32, u32)>,
    /// The error of the parts that were left out.
    other_error: f64,
    total_weight: f64,
    scaling: Scaling,
}

impl Design {
    pub(crate) fn new(
        covariance: &dyn Tabulated,
        importance: Option<&[f64]>,
        scaling: Scaling,
        exec: &Exec,
    ) -> Result<Self, Error> {
        let weights = weights(importance, covariance.nodes())?;
        let (members, total) = (Vec::from_iter(0..weights.len()), weights.iter().sum());
        let part = Part::new(covariance, None, weights, exec)?;
        Ok(Self::of_parts(vec![(members, part)], 0.0, total, scaling))
    }

    fn of_parts(
        parts: Vec<(Vec<usize>, Part)>,
        other_error: f64,
        total_weight: f64,
        scaling: Scaling,
    ) -> Self {
        let (members, parts): (Vec<Vec<usize>>, Vec<Part>) = parts.into_iter().unzip();
        let nodes = members.iter().map(Vec::len).sum();
        let (mut homes, mut gains) = (vec![(0, 0); nodes], vec![0.0; nodes]);
        for (index, (members, part)) in (0..).zip(members.iter().zip(&parts)) {
            for (place, &node) in (0..).zip(members) {
                (homes[node], gains[node]) = ((index, place), part.gain(place as usize));
            }
        }
        let layout = Arc::new(Layout { members, homes, other_error, total_weight, scaling });
        Self {
            layout,
            parts: parts.into_iter().map(Arc::new).collect(),
            gains,
            sensors: Vec::new(),
        }
    }

    /// The same design with only `nodes` left to choose from, numbered in their order. Its
    /// [`rmse`](Self::rmse) still counts every node, and a change costs far less.
    ///
    /// # Panics
    /// If there is a sensor already.
    #[must_use]
    pub fn among(&self, nodes: &[usize]) -> Self {
        assert!(self.sensors.is_empty(), "a design is narrowed before any sensor is added");
        let mut kept = vec![(Vec::new(), Vec::new()); self.parts.len()];
        for (index, &node) in nodes.iter().enumerate() {
            let (part, place) = self.home(node);
            kept[part].0.push(index);
            kept[part].1.push(place);
        }
        let (mut parts, mut other_error) = (Vec::new(), self.layout.other_error);
        for (part, (members, places)) in self.parts.iter().zip(kept) {
            match places.is_empty() {
                true => other_error += part.error,
                false => parts.push((members, part.among(&places))),
            }
        }
        Self::of_parts(parts, other_error, self.layout.total_weight, self.layout.scaling.clone())
    }

    fn home(&self, node: usize) -> (usize, usize) {
        let (part, place) = self.layout.homes[node];
        (part as usize, place as usize)
    }

    /// The sensors, in the order in which they were added.
    pub fn sensors(&self) -> &[usize] {
        &self.sensors
    }

    /// For each node, how much weighted variance a sensor there would remove, in a common unit.
    /// A [spectral](Self::spectral) design leaves out the node's own noise, and settles near ties
    /// for the better-joined node.
    pub fn gains(&self) -> &[f64] {
        &self.gains
    }

    /// Puts a sensor at `node`, unless it has one.
    pub fn add(&mut self, node: usize, exec: &Exec) {
        let (part, place) = self.home(node);
        if self.parts[part].variance(place) > 0.0 {
            self.sensors.push(node);
            self.edit(part, |part| part.add(place, exec));
        }
    }

    /// Takes the sensor away from `node`, if it has one.
    pub fn remove(&mut self, node: usize, exec: &Exec) {
        let (part, place) = self.home(node);
        self.sensors.retain(|&sensor| sensor != node);
        self.edit(part, |part| part.remove(place, exec));
    }

    fn edit(&mut self, index: usize, change: impl FnOnce(&mut Part)) {
        let part = Arc::make_mut(&mut self.parts[index]);
        change(part);
        for (place, &node) in self.layout.members[index].iter().enumerate() {
            self.gains[node] = part.gain(place);
        }
    }

    /// About how many numbers adding or removing a sensor at `node` reads.
    pub fn work_per_change(&self, node: usize) -> usize {
        self.parts[self.home(node).0].work_per_change() + self.gains.len()
    }

    /// What turns a standard deviation of the model into one of the signal.
    fn unit(&self) -> f64 {
        self.layout.scaling.unit_at(self.sensors.len())
    }

    /// The root of the weighted mean variance over all nodes, where a sensor's own counts as 0.
    pub fn rmse(&self) -> f64 {
        let error = self.parts.iter().map(|part| part.error).sum::<f64>() + self.layout.other_error;
        self.unit() * (error / self.layout.total_weight).sqrt()
    }

    /// The same over the nodes that have no sensor, which is what a user will meet. It is 0 if
    /// every node that counts has one.
    pub fn rmse_unread(&self) -> f64 {
        let weight = |&node: &usize| {
            let (part, place) = self.home(node);
            self.parts[part].weight(place)
        };
        let total = self.layout.total_weight;
        let unread = total - self.sensors.iter().map(weight).sum::<f64>();
        if unread > 1e-12 * total { self.rmse() * (total / unread).sqrt() } else { 0.0 }
    }

    /// What [`rmse`](Self::rmse) would be without the sensor at `node`, at the present scale.
    pub fn rmse_without(&self, node: usize, exec: &Exec) -> f64 {
        let mut without = self.clone();
        without.remove(node, exec);
        without.rmse() * self.unit() / without.unit()
    }

    /// Each node's standard deviation.
    pub fn deviations(&self) -> Vec<f64> {
        let unit = self.unit();
        self.per_node(|part, place| unit * part.variance(place).sqrt())
    }

    /// What [`deviations`](Self::deviations) would be with further sensors at `nodes`. It costs
    /// far less than adding them.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn deviations_with(&self, nodes: &[usize], exec: &Exec) -> Result<Vec<f64>, Error> {
        let mut added = vec![Vec::new(); self.parts.len()];
        for (part, place) in nodes.iter().map(|&node| self.home(node)) {
            added[part].push(place);
        }
        let mut deviations = vec![0.0; self.gains.len()];
        for ((part, added), members) in self.parts.iter().zip(added).zip(&self.layout.members) {
            exec.check_stop()?;
            let variances = Part::clone(part).variances_with(&added, exec);
            members.iter().zip(variances).for_each(|(&node, own)| deviations[node] = own.sqrt());
        }
        let sensors: HashSet<_> = self.sensors.iter().chain(nodes).collect();
        let unit = self.layout.scaling.unit_at(sensors.len());
        Ok(deviations.iter().map(|deviation| unit * deviation).collect())
    }

    /// Each node's standard deviation times the root of its importance, of which the largest is 1.
    pub fn weighted_deviations(&self) -> Vec<f64> {
        let unit = self.unit();
        self.per_node(|part, place| unit * (part.weight(place) * part.variance(place)).sqrt())
    }

    fn per_node(&self, of: impl Fn(&Part, usize) -> f64) -> Vec<f64> {
        let homes = self.layout.homes.iter();
        homes.map(|&(part, place)| of(&self.parts[part as usize], place as usize)).collect()
    }

    /// Calls `visit(other, before, after)` with the weighted deviation of each node that a sensor
    /// at `node` would tell of. The unit stays that of the present number of sensors.
    pub fn preview(&self, node: usize, exec: &Exec, mut visit: impl FnMut(usize, f64, f64)) {
        let ((index, place), unit) = (self.home(node), self.unit());
        let part = &self.parts[index];
        for (place, (&other, effect)) in
            self.layout.members[index].iter().zip(part.effect(place, exec)).enumerate()
        {
            let deviation = |variance: f64| unit * (part.weight(place) * variance.max(0.0)).sqrt();
            let variance = part.variance(place);
            visit(other, deviation(variance), deviation(variance - effect * effect));
        }
    }
}

/// The importance, scaled so that the largest is 1.
fn weights(importance: Option<&[f64]>, nodes: usize) -> Result<Vec<f64>, Error> {
    let Some(importance) = importance else { return Ok(vec![1.0; nodes]) };
    let largest = importance.iter().copied().fold(0.0, f64::max);
    let are_valid = importance.iter().all(|weight| (0.0..f64::INFINITY).contains(weight));
    if importance.len() != nodes || !are_valid || largest == 0.0 {
        return Err(Error::Input(format!(
            "the importance needs {nodes} finite numbers, none negative and one above 0"
        )));
    }
    Ok(importance.iter().map(|weight| weight / largest).collect())
}
