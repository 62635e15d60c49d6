//! How the signal varies from node to node where no past tells: ordinary kriging under a few
//! covariances, each weighted by how well it predicts every reading from the others.

mod candidates;
mod fit;
mod predict;
mod tiles;

use faer::Mat;
use serde::{Deserialize, Serialize};

pub(crate) use candidates::{Candidate, Shapes};
pub(crate) use fit::Evidence;
pub(crate) use predict::{interpolate, needs_harmonic};

use crate::conditioning::Misfit;
use crate::covariance::{Covariance, LowRank, Stored, nystrom};
use crate::error::Error;
use crate::features::Features;
use crate::note::Note;
use crate::numbers::add_scaled_matrix;
use crate::space::Space;

/// A candidate with less than this share of the best one's weight is left out.
const LEAST_WEIGHT: f64 = 1e-3;
/// A level with this many times the typical variance stands in for an unknown one.
const LEVEL_VARIANCE: f64 = 100.0;
/// A covariate mattered if the squared error is this many times larger without it.
const MATTERS: f64 = 1.1;

/// A candidate, and what the readings say of it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    pub candidate: Candidate,
    pub weight: f64,
    /// The factor of its covariance, in squared [`Field::unit`]s. It is NaN if no snapshot has
    /// two readings.
    pub scale: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Field {
    pub fits: Vec<(Candidate, Misfit)>,
    /// The most sensors that were fitted on at once.
    sensors: usize,
    /// Readings are divided by this, so that no square of theirs overflows or vanishes.
    unit: f64,
}

impl Field {
    /// The candidate that predicts best among those that `count`.
    fn best(&self, count: impl Fn(Candidate) -> bool) -> Option<(Candidate, f64)> {
        let errors = self.fits.iter().map(|(candidate, fit)| (*candidate, fit.left_out));
        errors.filter(|one| count(one.0)).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Whether the space has the means for any of the candidates.
    pub fn suits(&self, space: &Space) -> bool {
        self.fits.iter().any(|(candidate, _)| candidate.suits(space))
    }

    /// A weight is the prior times the leave-one-out error to the power −M.
    pub fn members(&self, space: &Space) -> Vec<Member> {
        // Errors this small are rounding, as where every reading is the same.
        const EXACT: f64 = 1e-24;
        let log_weight = |&(candidate, fit): &(Candidate, Misfit)| {
            candidate.prior().ln() - self.sensors as f64 * (fit.left_out + EXACT).ln()
        };
        let fits = self.fits.iter().filter(|(candidate, _)| candidate.suits(space));
        let best = fits.clone().map(log_weight).fold(f64::MIN, f64::max);
        let member = |one @ &(candidate, fit): &(Candidate, Misfit)| Member {
            candidate,
            weight: (log_weight(one) - best).exp(),
            scale: fit.energy / fit.freedom,
        };
        let mut members: Vec<Member> = fits.map(member).collect();
        members.retain(|member| member.weight >= LEAST_WEIGHT);
        let total: f64 = members.iter().map(|member| member.weight).sum();
        members.iter_mut().for_each(|member| member.weight /= total);
        members
    }

    /// Whether the readings differed enough to tell a scale.
    pub fn has_scale(&self) -> bool {
        self.fits.iter().all(|(_, fit)| fit.energy > 0.0)
    }

    /// The same field, or if it has no scale one in which nodes differ by about `unit`.
    pub fn or_scaled(mut self, unit: f64) -> Self {
        if !self.has_scale() {
            self.unit = unit;
            self.fits.iter_mut().for_each(|(_, fit)| (fit.energy, fit.freedom) = (1.0, 1.0));
        }
        self
    }

    /// Says which covariates mattered, if there are any.
    pub fn note(&self, features: &Features) -> Option<Note> {
        let (best, error) = self.best(|one| one.trend > 0.0 && one.without.is_none())?;
        let plain = self.best(|one| one.trend == 0.0)?.1;
        let least = self.best(|one| one.trend > 0.0)?.1;
        let needed = |&index: &usize| {
            let without = self.best(|one| one == Candidate { without: Some(index), ..best });
            without.is_none_or(|(_, own)| own > MATTERS * error)
        };
        let (mut mattered, mut idle): (Vec<usize>, Vec<usize>) =
            (0..features.len()).partition(needed);
        if mattered.is_empty() {
            // Each can stand in for another, so they matter together.
            std::mem::swap(&mut mattered, &mut idle);
        }
        let names = |listed: &[usize]| {
            Vec::from_iter(listed.iter().map(|&k| format!("{:?}", features.name(k)))).join(", ")
        };
        let text = if plain <= MATTERS * least {
            format!(
                "no covariate mattered: {} did not help to predict a reading from the others",
                names(&[mattered, idle].concat())
            )
        } else {
            let (gain, named) = (100.0 * (1.0 - (least / plain).sqrt()), names(&mattered));
            let rest = if idle.is_empty() {
                String::new()
            } else {
                format!(". {} added little", names(&idle))
            };
            format!(
                "of the covariates {named} mattered: a reading is predicted from the others with {gain:.0}% less error{rest}"
            )
        };
        Some(Note::new("covariates").text(text))
    }

    /// The members' mean covariance with an unknown level, in squared `unit`s. Its columns can be
    /// had at `sensors` alone, which are in ascending order.
    pub fn covariance<'a>(
        &self,
        space: &Space<'a>,
        features: &'a Features,
        sensors: &[usize],
        unit: f64,
        with_all_variances: bool,
    ) -> Result<Pooled<'a>, Error> {
        let share = |member: Member| {
            (member.candidate, member.weight * member.scale * (self.unit / unit).powi(2))
        };
        let shares: Vec<_> = self.members(space).into_iter().map(share).collect();
        let level = LEVEL_VARIANCE * shares.iter().map(|one| one.1).sum::<f64>();
        Ok(Pooled {
            shapes: Shapes::new(space, features, sensors, with_all_variances)?,
            shares,
            level,
        })
    }

    /// That covariance of all nodes. On a large network its factor has about `rank` columns.
    pub fn tabulated(
        &self,
        space: &Space,
        features: &Features,
        rank: usize,
        unit: f64,
    ) -> Result<Stored, Error> {
        let nodes = Vec::from_iter(0..space.nodes());
        let full = || Ok(self.covariance(space, features, &nodes, unit, true)?.among(&nodes));
        Stored::new(nodes.len(), space.plan, full, || self.low_rank(space, features, rank, unit))
    }

    pub fn low_rank(
        &self,
        space: &Space,
        features: &Features,
        rank: usize,
        unit: f64,
    ) -> Result<LowRank, Error> {
        let nodes = Vec::from_iter(0..space.nodes());
        let landmarks =
            space.spread(nodes.clone(), rank.min(space.plan.graph_columns(nodes.len())));
        let pooled = self.covariance(space, features, &landmarks, unit, true)?;
        let factor =
            nystrom(&nodes, &landmarks, |nodes| pooled.between(nodes, &landmarks), space.exec)?;
        let nugget: f64 = pooled.shares.iter().map(|(one, share)| share * one.nugget).sum();
        Ok(LowRank::with_variances(factor, |node| [pooled.variance(node), nugget]))
    }
}

/// A weighted sum of the candidates' covariances.
pub(crate) struct Pooled<'a> {
    shapes: Shapes<'a>,
    shares: Vec<(Candidate, f64)>,
    level: f64,
}

impl Covariance for Pooled<'_> {
    fn variance(&self, node: usize) -> f64 {
        let own = |&(one, share): &(Candidate, f64)| share * self.shapes.kernel(one).variance(node);
        self.level + self.shares.iter().map(own).sum::<f64>()
    }

    fn between(&self, nodes: &[usize], sensors: &[usize]) -> Mat<f64> {
        let mut sum = Mat::full(nodes.len(), sensors.len(), self.level);
        let differ_in_nugget = |a: &(Candidate, f64), b: &(Candidate, f64)| {
            a.0 == Candidate { nugget: a.0.nugget, ..b.0 }
        };
        for alike in self.shares.chunk_by(differ_in_nugget) {
            let block = self.shapes.kernel(alike[0].0).between(nodes, sensors);
            add_scaled_matrix(&mut sum, alike.iter().map(|one| one.1).sum(), &block);
        }
        sum
    }
}
