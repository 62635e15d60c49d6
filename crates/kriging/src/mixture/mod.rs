//! The model without a history: ordinary kriging under a few covariances, each weighted by how well
//! it predicts every reading from the others.

mod candidates;
mod predict;
mod tiles;

use std::sync::Arc;

use faer::Mat;
use gsp_core::{Factor, dot, ensure_memory};

pub(crate) use candidates::{Candidate, Shapes};

use crate::conditioning::{Kernel, Mean, Misfit, System};
use crate::covariance::{Covariance, nystrom};
use crate::green::Green;
pub(crate) use crate::numbers::add_scaled_matrix;
use crate::table::Table;
use crate::{DENSE_NODES, Error, Estimate, Pattern, Readings, Space, harmonic, thinned};

/// The weights are fitted on at most this many sensors at once, snapshots, and batches of them.
const FITTED_SENSORS: usize = 256;
const FITTED_SNAPSHOTS: usize = 300;
const FITTED_BATCHES: usize = 8;
/// Among more sensors with coordinates, they are fitted on a few clusters of neighbours: thinning
/// the sensors would hide how the signal varies between them.
const CLUSTERS: usize = 6;
const CLUSTER_SENSORS: usize = 100;
/// A candidate with less than this share of the best one's weight is left out.
const LEAST_WEIGHT: f64 = 1e-3;
/// A level with this many times the typical variance stands in for an unknown one.
const LEVEL_VARIANCE: f64 = 100.0;

/// Rebuilds snapshots at every node from their readings alone, which it keeps.
///
/// # Errors
/// If the snapshots are not of this space's size, do not fit in memory, or the work is interrupted.
pub fn rebuild(
    space: &Space,
    readings: &Readings,
    with_deviations: bool,
) -> Result<Estimate, Error> {
    check_size(space, readings)?;
    if needs_harmonic(space, readings) {
        let (levels, extend) = (readings.levels(), |centred: &Readings| {
            harmonic::rebuild(space, centred, with_deviations)
        });
        let mut estimate = readings.rebuild_centred(|snapshot, _| levels[snapshot], extend)?;
        estimate.keep(readings);
        return Ok(estimate);
    }
    Mixture::fit(space, readings)?.predict(space, readings, with_deviations)
}

pub(crate) fn check_size(space: &Space, readings: &Readings) -> Result<(), Error> {
    let (given, nodes) = (readings.nodes(), space.nodes());
    if given != nodes {
        return Err(gsp_core::Error::Length { what: "a snapshot", given, nodes }.into());
    }
    Ok(ensure_memory("the rebuilt signals", 56.0 * readings.values().len() as f64)?)
}

/// Many sensors on a large graph without coordinates have too many columns to keep. Harmonic
/// interpolation is the candidate L⁺ without a nugget, and needs none.
pub(crate) fn needs_harmonic(space: &Space, readings: &Readings) -> bool {
    let is_too_large = |batch: &Pattern| batch.sensors.len() > Green::most_sensors(space.nodes());
    space.uses_edges() && readings.batches().iter().any(is_too_large)
}

/// A candidate, and what the readings say of it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    pub candidate: Candidate,
    pub weight: f64,
    /// The factor of its covariance, in squared [`Mixture::unit`]s. It is NaN if no snapshot has
    /// two readings.
    pub scale: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Mixture {
    pub members: Vec<Member>,
    /// Readings are divided by this, so that no square of theirs overflows or vanishes.
    pub unit: f64,
}

impl Mixture {
    pub fn fit(space: &Space, readings: &Readings) -> Result<Self, Error> {
        space.exec.proceed("weighing covariances", 0, 0)?;
        let levels = readings.levels();
        let swings =
            readings.values().chunks(space.nodes()).zip(&levels).flat_map(|(snapshot, level)| {
                readings.sensors().iter().map(move |&node| (snapshot[node] - level).abs())
            });
        let unit = Some(swings.fold(0.0, f64::max)).filter(|&swing| swing > 0.0).unwrap_or(1.0);
        let candidates = Candidate::all_on(space);
        let mut misfits = vec![Some(Misfit::default()); candidates.len()];
        let mut most_sensors = 0;
        for Pattern { sensors, snapshots } in fitted_batches(space, readings) {
            let table = Table::new(sensors.len(), snapshots.len(), |i, t| {
                (readings.at(sensors[i], snapshots[t]) - levels[snapshots[t]]) / unit
            });
            most_sensors = most_sensors.max(sensors.len());
            let (shapes, exec) = (Shapes::new(space, &sensors, false)?, space.exec.for_task());
            let fits = space.exec.map(candidates.iter(), |&candidate| {
                let covariance = shapes.kernel(candidate).among(&sensors);
                System::new(covariance, Mean::Unknown, &exec)?.misfit(&table, &exec)
            });
            exec.check_stop()?;
            // On a graph whose weights span too many digits a candidate may fail, and drops out.
            for (sum, fit) in misfits.iter_mut().zip(fits) {
                *sum =
                    sum.zip(fit.ok().filter(|fit| fit.left_out.is_finite())).map(|(sum, fit)| {
                        Misfit {
                            left_out: sum.left_out + fit.left_out,
                            energy: sum.energy + fit.energy,
                            freedom: sum.freedom + fit.freedom,
                        }
                    });
            }
        }
        let fits = candidates.into_iter().zip(misfits).filter_map(|(one, fit)| Some((one, fit?)));
        let members = weigh(fits.collect(), most_sensors);
        if members.is_empty() {
            return Err(
                gsp_core::Error::Decomposition("factorisation of the sensors' covariance").into()
            );
        }
        Ok(Self { members, unit })
    }

    /// Whether the readings differed enough to tell a scale.
    pub fn has_scale(&self) -> bool {
        self.members.iter().all(|member| member.scale > 0.0)
    }

    /// The members' mean covariance with an unknown level, in squared `unit`s. On a large network
    /// its factor has about `rank` columns.
    pub fn covariance(&self, space: &Space, rank: usize, unit: f64) -> Result<Covariance, Error> {
        let nodes: Vec<usize> = (0..space.nodes()).collect();
        let is_small = nodes.len() <= DENSE_NODES;
        let rank = if is_small { nodes.len() } else { rank.min(Green::most_sensors(nodes.len())) };
        let landmarks = space.spread(nodes.clone(), rank);
        let shapes = Shapes::new(space, &landmarks, true)?;
        let share = |member: &Member| member.weight * member.scale * (self.unit / unit).powi(2);
        let level = LEVEL_VARIANCE * self.members.iter().map(share).sum::<f64>();
        let cross = |nodes: &[usize]| {
            let mut sum = Mat::full(nodes.len(), landmarks.len(), level);
            for same_shape in self.members.chunk_by(|a, b| a.candidate.shape == b.candidate.shape) {
                let block = shapes.kernel(same_shape[0].candidate).between(nodes, &landmarks);
                add_scaled_matrix(&mut sum, same_shape.iter().map(share).sum(), &block);
            }
            sum
        };
        let variance = |node: usize| {
            let own =
                |member: &Member| share(member) * shapes.kernel(member.candidate).variance(node);
            level + self.members.iter().map(own).sum::<f64>()
        };
        if is_small {
            let mut matrix = cross(&nodes);
            nodes.iter().for_each(|&node| matrix[(node, node)] = variance(node));
            return Ok(Covariance::Dense(matrix));
        }
        let factor: Factor = nystrom(&nodes, &landmarks, cross, space.exec)?;
        let nugget: f64 = self.members.iter().map(|one| share(one) * one.candidate.nugget).sum();
        let rest =
            |&node: &usize| (variance(node) - dot(factor.row(node), factor.row(node))).max(nugget);
        Ok(Covariance::LowRank {
            diagonal: nodes.iter().map(rest).collect(),
            factor: Arc::new(factor),
        })
    }
}

/// A weight is the prior times the leave-one-out error to the power −M.
fn weigh(fits: Vec<(Candidate, Misfit)>, sensors: usize) -> Vec<Member> {
    // Errors this small are rounding, as where every reading is the same.
    const EXACT: f64 = 1e-24;
    let log_weight = |&(candidate, fit): &(Candidate, Misfit)| {
        candidate.prior().ln() - sensors as f64 * (fit.left_out + EXACT).ln()
    };
    let best = fits.iter().map(log_weight).fold(f64::MIN, f64::max);
    let member = |one @ &(candidate, fit): &(Candidate, Misfit)| Member {
        candidate,
        weight: (log_weight(one) - best).exp(),
        scale: fit.energy / fit.freedom,
    };
    let mut members: Vec<Member> = fits.iter().map(member).collect();
    members.retain(|member| member.weight >= LEAST_WEIGHT);
    let total: f64 = members.iter().map(|member| member.weight).sum();
    members.iter_mut().for_each(|member| member.weight /= total);
    members
}

/// The sensors and snapshots that the weights are fitted on. Each snapshot has a reading.
fn fitted_batches(space: &Space, readings: &Readings) -> Vec<Pattern> {
    let mut batches = readings.batches();
    batches.sort_by_key(|batch| {
        (std::cmp::Reverse((batch.sensors.len() - 1) * batch.snapshots.len()), batch.snapshots[0])
    });
    let mut fitted = Vec::new();
    for Pattern { sensors, snapshots } in batches.into_iter().take(FITTED_BATCHES) {
        let sets = match space.points() {
            _ if sensors.len() <= FITTED_SENSORS && !space.uses_edges() => vec![sensors],
            Some(points) if sensors.len() > FITTED_SENSORS => {
                let clusters = points.tiles(sensors, |tile| tile.len() <= CLUSTER_SENSORS);
                thinned(&Vec::from_iter(&clusters), CLUSTERS).into_iter().cloned().collect()
            }
            _ => {
                vec![space.spread(sensors, FITTED_SENSORS.min(Green::most_sensors(space.nodes())))]
            }
        };
        for mut sensors in sets {
            sensors.sort_unstable();
            let mut snapshots = thinned(&snapshots, FITTED_SNAPSHOTS);
            snapshots.retain(|&t| sensors.iter().any(|&node| !readings.at(node, t).is_nan()));
            fitted.push(Pattern { sensors, snapshots });
        }
    }
    fitted
}
