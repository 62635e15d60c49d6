//! How well each candidate predicts every reading from the others.

use super::Field;
use super::candidates::{Candidate, Shapes};
use super::predict::POOLED_READINGS;
use crate::conditioning::{Mean, Misfit, System};
use crate::covariance::Covariance;
use crate::error::Error;
use crate::features::Features;
use crate::numbers::thinned;
use crate::readings::{Pattern, Readings};
use crate::space::Space;
use crate::table::Table;

/// The weights are fitted on at most this many sensors at once, snapshots, and batches of them.
const FITTED_SENSORS: usize = 256;
const FITTED_SNAPSHOTS: usize = 300;
const FITTED_BATCHES: usize = 8;
/// Among more sensors with coordinates, they are fitted on a few clusters of neighbours: thinning
/// the sensors would hide how the signal varies between them.
const CLUSTERS: usize = 6;
const CLUSTER_SENSORS: usize = 100;

/// Some of the readings, less their snapshots' levels and in a `unit` of their own size.
pub(crate) struct Evidence<'a> {
    space: Space<'a>,
    batches: Vec<(Pattern, Table, Shapes<'a>)>,
    pub unit: f64,
}

impl<'a> Evidence<'a> {
    pub fn new(
        space: &Space<'a>,
        features: &'a Features,
        readings: &Readings,
    ) -> Result<Self, Error> {
        space.exec.proceed("weighing covariances", 0, 0)?;
        let levels = readings.levels();
        let swings =
            readings.values().chunks(space.nodes()).zip(&levels).flat_map(|(snapshot, level)| {
                readings.sensors().iter().map(move |&node| (snapshot[node] - level).abs())
            });
        let unit = Some(swings.fold(0.0, f64::max)).filter(|&swing| swing > 0.0).unwrap_or(1.0);
        let batch = |pattern: Pattern| {
            let Pattern { sensors, snapshots } = &pattern;
            let table = Table::new(sensors.len(), snapshots.len(), |i, t| {
                (readings.at(sensors[i], snapshots[t]) - levels[snapshots[t]]) / unit
            });
            Shapes::new(space, features, sensors, false).map(|shapes| (pattern, table, shapes))
        };
        let batches =
            fitted_batches(space, readings).into_iter().map(batch).collect::<Result<_, _>>()?;
        Ok(Self { space: *space, batches, unit })
    }

    /// The sensors and the snapshots that it holds.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.batches.iter().map(|batch| &batch.0)
    }

    /// On a graph whose weights span too many digits a candidate may fail, and drops out.
    fn misfits(&self, candidates: Vec<Candidate>) -> Result<Vec<(Candidate, Misfit)>, Error> {
        let exec = self.space.exec.for_task();
        let fits = self.space.exec.map(candidates.into_iter(), |candidate| {
            let mut sum = Misfit::default();
            for (pattern, table, shapes) in &self.batches {
                let covariance = shapes.kernel(candidate).among(&pattern.sensors);
                let fit = System::new(covariance, Mean::Unknown, &exec)
                    .ok()?
                    .misfit(table, &exec)
                    .ok()?;
                sum.left_out += fit.left_out;
                sum.energy += fit.energy;
                sum.freedom += fit.freedom;
            }
            sum.left_out.is_finite().then_some((candidate, sum))
        });
        exec.check_stop()?;
        Ok(fits.into_iter().flatten().collect())
    }

    /// Each reading's node and snapshot, its error when the usual candidate predicts it from the
    /// others, and the deviation that would have been stated.
    pub fn left_out(&self) -> Result<Vec<(usize, usize, [f64; 2])>, Error> {
        let usual = Candidate::all_on(&self.space).into_iter().find(|one| one.is_usual());
        let Some(&(usual, fit)) = self.misfits(Vec::from_iter(usual))?.first() else {
            return Ok(Vec::new());
        };
        let (pooled, mut cells) = (POOLED_READINGS * fit.energy / fit.freedom, Vec::new());
        for (pattern, table, shapes) in &self.batches {
            let system = System::new(
                shapes.kernel(usual).among(&pattern.sensors),
                Mean::Unknown,
                self.space.exec,
            )?;
            system.leave_each_out(table, self.space.exec, |column, energy, errors| {
                for left in errors {
                    let of_others = (energy - left.error * left.error / left.variance).max(0.0);
                    let scale =
                        (of_others + pooled) / (errors.len() as f64 - 2.0 + POOLED_READINGS);
                    let sizes =
                        [left.error, (scale * left.variance).sqrt()].map(|size| size * self.unit);
                    cells.push((pattern.sensors[left.row], pattern.snapshots[column], sizes));
                }
            })?;
        }
        Ok(cells)
    }
}

impl Field {
    pub fn fit(space: &Space, features: &Features, readings: &Readings) -> Result<Self, Error> {
        let evidence = Evidence::new(space, features, readings)?;
        let sensors =
            evidence.batches.iter().map(|(pattern, ..)| pattern.sensors.len()).max().unwrap_or(0);
        let plain = Candidate::all_on(space);
        let mut field =
            Self { fits: evidence.misfits(plain.clone())?, sensors, unit: evidence.unit };
        let Some(best) = field.best(|_| true) else {
            let what = "factorisation of the sensors' covariance";
            return Err(gsp_core::Error::Decomposition(what).into());
        };
        if features.is_empty() {
            return Ok(field);
        }
        // Every combination would cost four times as much, so the trend's size is sought under a
        // few shapes, then the shape under that size, and then each covariate is tried without.
        let add = |field: &mut Self, mut candidates: Vec<Candidate>| {
            candidates.retain(|new| field.fits.iter().all(|(known, _)| known != new));
            field.fits.extend(evidence.misfits(candidates)?);
            Ok::<_, Error>(field.best(|one| one.trend > 0.0).map_or(best.0, |best| best.0))
        };
        let likely = plain.iter().filter(|one| one.shape == best.0.shape || one.is_usual());
        let Candidate { trend, .. } =
            add(&mut field, likely.flat_map(|one| one.with_trends()).collect())?;
        let best = add(&mut field, plain.iter().map(|&one| Candidate { trend, ..one }).collect())?;
        if features.len() > 1 {
            let without = |index| Candidate { without: Some(index), ..best };
            add(&mut field, (0..features.len()).map(without).collect())?;
        }
        Ok(field)
    }
}

/// The sensors and snapshots that the weights are fitted on. Each snapshot has a reading.
fn fitted_batches(space: &Space, readings: &Readings) -> Vec<Pattern> {
    let mut batches = readings.batches();
    batches.sort_by_key(|batch| {
        (std::cmp::Reverse((batch.sensors.len() - 1) * batch.snapshots.len()), batch.snapshots[0])
    });
    let mut fitted = Vec::new();
    for Pattern { sensors, snapshots } in batches.into_iter().take(FITTED_BATCHES) {
        let sets =
            match space.points() {
                _ if sensors.len() <= FITTED_SENSORS && !space.uses_edges() => vec![sensors],
                Some(points) if sensors.len() > FITTED_SENSORS => {
                    let clusters = points.tiles(sensors, |tile| tile.len() <= CLUSTER_SENSORS);
                    thinned(&Vec::from_iter(&clusters), CLUSTERS).into_iter().cloned().collect()
                }
                _ => {
                    vec![space.spread(
                        sensors,
                        FITTED_SENSORS.min(space.plan.graph_columns(space.nodes())),
                    )]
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
