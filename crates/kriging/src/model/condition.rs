//! From readings to the posterior at every node.
//!
//! The nodes with a past are rebuilt first, under their own covariance. Every other node is then
//! kriged from them and from the readings, under the field. Without a history only that is left.

use std::borrow::Cow;
use std::cell::OnceCell;

use series::Series;

use super::fit::{check_bounds, forward, of_first_nodes};
use super::seen::Seen;
use super::{Model, Scale, resized};
use crate::error::Error;
use crate::field::{Evidence, Field, interpolate, needs_harmonic};
use crate::note::Note;
use crate::numbers::median;
use crate::posterior::Posterior;
use crate::readings::{Estimate, Pattern, Readings};
use crate::screen;
use crate::space::Space;
use crate::tails::{GAUSSIAN_END, Tails};
use crate::transform::{Forecast, Transform};

/// With fewer snapshots than this, and than the history has, the past's field is the better one.
const FIELD_SNAPSHOTS: usize = 10;

/// Snapshots on the model's scale, at every node.
struct Rebuilt<'a> {
    estimate: Estimate,
    /// The factor of each snapshot's variances, if there is a history.
    unrests: Option<Vec<f64>>,
    field: Option<Cow<'a, Field>>,
    tails: Option<Tails>,
}

impl Model {
    /// What is known of every node, given the `readings`, which have NaN where nothing was read.
    /// With a history, a snapshot without any reading gets the history's own answer.
    ///
    /// # Errors
    /// If they are not of this network's size, or one is outside the given bounds; if there is
    /// neither a reading nor a history; or if the work does not fit in memory or is interrupted.
    pub fn condition(
        &self,
        space: &Space,
        readings: &Series,
        with_deviations: bool,
    ) -> Result<Posterior, Error> {
        space.check_size(self.nodes, 0)?;
        space.check_size(readings.nodes(), readings.values().len())?;
        Readings::count_snapshots(readings.values(), self.nodes)?;
        check_bounds(readings, self.transform.bounds(), "the readings")?;
        // Further points change nothing at the stations, unless they have readings of their own.
        let is_further_read = readings
            .values()
            .chunks(self.nodes)
            .any(|row| row[space.stations()..].iter().any(|value| !value.is_nan()));
        let inner = if is_further_read { *space } else { space.of_stations()? };
        let mut readings = of_first_nodes(readings, inner.nodes());
        let inspection = self.screen.inspect(&readings);
        if !inspection.wild.is_empty() {
            screen::blank(readings.to_mut(), &inspection.wild);
        }
        let (mut notes, distrusted) = (inspection.notes(), &inspection.contradicted);

        let (mut transform, mut tails) =
            self.transform_for(&inner, readings.values(), with_deviations, &mut notes)?;
        let (mut model, learnt, bare) = (self, transform, OnceCell::new());
        if let Some(factor) =
            self.misleads(&inner, readings.values(), &self.trusted(distrusted), learnt)?
        {
            notes.push(Note::new("history unused").text(format!(
                "the history is not used: with it, the error of predicting each reading from the others is {factor:.2} times that without it"
            )));
            model = bare.get_or_init(|| self.without_history(learnt));
            (transform, tails) =
                model.transform_for(&inner, readings.values(), with_deviations, &mut notes)?;
        }
        let model = model.on_scale(transform, space.stations());
        let latent = forward(Cow::Borrowed(&readings), transform);
        // A curved scale needs the variances for the means too.
        let with_variances = with_deviations || !transform.is_line();
        let mut rebuilt = model.rebuild(&inner, latent.values(), distrusted, with_variances)?;
        if bare.get().is_some() {
            self.answer_empty_snapshots(&inner, &mut rebuilt.estimate, [learnt, transform])?;
        } else if distrusted.is_empty() {
            // What time adds is learnt by replaying the past, which a distrusted sensor would spoil.
            let by_snapshot =
                |rows: &[f64]| Ok(self.rebuild(&inner, rows, &[], false)?.estimate.values);
            let Estimate { values, deviations } = &mut rebuilt.estimate;
            notes.extend(self.dynamics.refine(
                &latent,
                values,
                deviations.as_deref_mut(),
                &by_snapshot,
                space.exec,
            )?);
        }
        if let Some(field) = rebuilt.field.as_ref().filter(|_| !self.has_history()) {
            notes.extend(field.note(&self.trend.features));
        }
        let mut given = Cow::Borrowed(readings.values());
        if inner.nodes() < self.nodes {
            rebuilt.estimate = model.at_further_points(space, latent.values(), &rebuilt)?;
            given = Cow::Owned(resized(&given, inner.nodes(), self.nodes));
        }
        let shape = (transform, rebuilt.tails.unwrap_or(tails));
        let unrests = match (rebuilt.unrests, &rebuilt.estimate.deviations) {
            (None, Some(deviations)) => unrests_of(deviations, self.nodes),
            (known, _) => known.unwrap_or_default(),
        };
        let mut posterior =
            Posterior::new(rebuilt.estimate, &given, shape, &unrests, with_deviations);
        posterior.notes = notes;
        Ok(posterior)
    }

    /// The model with the features that suit a `transform` which the readings chose.
    fn on_scale(&self, transform: Transform, stations: usize) -> Cow<'_, Self> {
        let mut model = Cow::Borrowed(self);
        if !(self.has_history() || transform.is_line() || self.trend.features.is_empty()) {
            model.to_mut().trend.features = self.trend.features.through(transform, stations);
        }
        model
    }

    /// The nodes with a past, but for the `distrusted`. Both are in ascending order.
    fn trusted(&self, distrusted: &[usize]) -> Vec<usize> {
        self.trend
            .seen
            .iter()
            .copied()
            .filter(|node| distrusted.binary_search(node).is_err())
            .collect()
    }

    /// Gives the history's own answer to the snapshots that an `estimate` without it left unknown.
    /// That answer is on the `learnt` scale, and the estimate on its `own`.
    fn answer_empty_snapshots(
        &self,
        space: &Space,
        estimate: &mut Estimate,
        [learnt, own]: [Transform; 2],
    ) -> Result<(), Error> {
        let prior = self.rebuild(space, &vec![f64::NAN; space.nodes()], &[], true)?.estimate;
        let (spreads, moved) =
            (prior.deviations.unwrap_or_default(), |x: f64| own.forward(learnt.back(x)));
        for cell in 0..estimate.values.len() {
            if estimate.values[cell].is_nan() {
                let (centre, spread) =
                    (prior.values[cell % space.nodes()], spreads[cell % space.nodes()]);
                estimate.set(
                    cell,
                    moved(centre),
                    (moved(centre + spread) - moved(centre - spread)) / 2.0,
                );
            }
        }
        Ok(())
    }

    /// The history's transform, or without one that under which the readings best predict each
    /// other, with the shape of those errors.
    fn transform_for(
        &self,
        space: &Space,
        values: &[f64],
        with_tails: bool,
        notes: &mut Vec<Note>,
    ) -> Result<(Transform, Tails), Error> {
        let (bounds, is_relative) = match self.transform {
            Scale::Open { bounds, is_relative } => (bounds, is_relative),
            Scale::Learnt(learnt) => {
                let transform = learnt.unless_refuted(values);
                let refuted = || {
                    Note::new("no floor").text(
                        "some readings are below 0, so the history's floor there does not hold",
                    )
                };
                notes.extend((transform != learnt).then(refuted));
                return Ok((transform, Tails::default()));
            }
        };
        let candidates = Transform::candidates(values, space.nodes(), bounds);
        let readings = Readings::new(values, space.nodes())?;
        let mut chosen = (candidates[0], Tails::default());
        if (candidates.len() > 1 || with_tails) && !needs_harmonic(space, &readings) {
            let score = |&transform: &Transform| {
                let latent = Vec::from_iter(values.iter().map(|&value| transform.forward(value)));
                let latent = readings.with_values(&latent);
                let forecast = |(node, snapshot, [error, spread]): (usize, usize, [f64; 2])| {
                    let truth = latent.at(node, snapshot);
                    Forecast { node, truth, centre: truth - error, spread }
                };
                let errors = Evidence::new(space, &self.trend.features, &latent)?.left_out()?;
                Ok((transform, errors.into_iter().map(forecast).collect()))
            };
            let scored = candidates.iter().map(score).collect::<Result<Vec<_>, Error>>()?;
            let best = Transform::best(&scored, is_relative);
            chosen = (
                best,
                scored.iter().find(|one| one.0 == best).map_or_else(Tails::default, |one| {
                    Forecast::tails(&one.1).ending_at(GAUSSIAN_END)
                }),
            );
        }
        notes.extend(chosen.0.notes());
        Ok(chosen)
    }

    /// The posterior on the model's scale. The past of the `distrusted` nodes is not used.
    fn rebuild(
        &self,
        space: &Space,
        latent: &[f64],
        distrusted: &[usize],
        with_variances: bool,
    ) -> Result<Rebuilt<'_>, Error> {
        let (nodes, features) = (space.nodes(), &self.trend.features);
        let readings = Readings::new(latent, nodes);
        let trusted = self.trusted(distrusted);
        let Some(past) = self.covariance.past.as_ref().filter(|_| !trusted.is_empty()) else {
            let readings = readings?;
            let field = (!needs_harmonic(space, &readings))
                .then(|| Field::fit(space, features, &readings))
                .transpose()?;
            let estimate = match &field {
                Some(field) => field.predict(space, features, &readings, None, with_variances)?,
                None => interpolate(space, &readings, with_variances)?,
            };
            return Ok(Rebuilt {
                estimate,
                unrests: None,
                field: field.map(Cow::Owned),
                tails: None,
            });
        };
        let (readings, snapshots) = (readings.ok(), latent.len() / nodes);
        let field = (trusted.len() < nodes)
            .then(|| self.field_for(space, readings.as_ref(), past.prints.len()))
            .transpose()?;
        let seen = Seen {
            model: self,
            past,
            space,
            trusted: &trusted,
            field: field.as_deref(),
            readings: latent,
        };

        let mut batches = readings.as_ref().map_or_else(Vec::new, Readings::batches);
        let empty = readings
            .as_ref()
            .map_or_else(|| Vec::from_iter(0..snapshots), |all| all.empty_snapshots().to_vec());
        batches
            .extend((!empty.is_empty()).then(|| Pattern { sensors: Vec::new(), snapshots: empty }));
        drop(readings);
        let deviations = with_variances.then(|| latent.iter().map(|value| value * 0.0).collect());
        let (mut estimate, mut unrests, mut tails) =
            (Estimate { values: latent.to_vec(), deviations }, vec![1.0; snapshots], None);
        for batch in &batches {
            let middle = &latent[batch.snapshots[batch.snapshots.len() / 2] * nodes..][..nodes];
            let read = trusted.iter().filter(|&&node| !middle[node].is_nan()).count();
            let Some(regime) = self.calibration.regime(read) else { continue };
            tails.get_or_insert(regime.tails);
            seen.rebuild(batch, regime, &mut estimate, &mut unrests)?;
        }
        if let Some(field) = &field {
            estimate = self.kriged_from(space, field, &estimate, Some(&unrests))?;
        }
        Ok(Rebuilt { estimate, unrests: Some(unrests), field, tails })
    }

    /// The past's field, unless the readings cover more of the network and are enough to tell one.
    fn field_for(
        &self,
        space: &Space,
        readings: Option<&Readings>,
        past_snapshots: usize,
    ) -> Result<Cow<'_, Field>, Error> {
        let are_better = |readings: &&Readings| {
            let are_enough = readings.snapshots() >= past_snapshots.min(FIELD_SNAPSHOTS);
            self.covariance.field.is_none() || (are_enough && self.is_only_of(readings.sensors()))
        };
        let own = readings
            .filter(are_better)
            .map(|readings| Field::fit(space, &self.trend.features, readings));
        own.transpose()?
            .filter(Field::has_scale)
            .map_or_else(|| self.field(space), |own| Ok(Cow::Owned(own)))
    }

    /// Kriges the nodes that `known` lacks from those that it has. Their own doubt is passed on as
    /// if their errors went together, which neighbours' errors mostly do.
    fn kriged_from(
        &self,
        space: &Space,
        field: &Field,
        known: &Estimate,
        unrests: Option<&[f64]>,
    ) -> Result<Estimate, Error> {
        let (anchors, features) =
            (Readings::new(&known.values, space.nodes())?, &self.trend.features);
        let doubts = known.deviations.as_deref();
        // Rebuilt values are smoother than readings, so they cannot tell a snapshot's scale. Half
        // of a field's variance is taken to come and go with the snapshots' unrest.
        let count = |is: fn(f64) -> bool| {
            doubts.unwrap_or_default().iter().filter(|&&doubt| is(doubt)).count()
        };
        let (rebuilt, read) = (count(|doubt| doubt > 0.0), count(|doubt| doubt == 0.0));
        let scales = unrests
            .filter(|_| 4 * rebuilt > read)
            .map(|all| Vec::from_iter(all.iter().map(|unrest| (1.0 + unrest) / 2.0)));
        let mut estimate =
            field.predict(space, features, &anchors, scales.as_deref(), doubts.is_some())?;
        if let Some((own, doubts)) =
            estimate.deviations.as_mut().zip(doubts).filter(|_| rebuilt > 0)
        {
            let passed =
                field.predict(space, features, &anchors.with_values(doubts), None, false)?.values;
            own.iter_mut().zip(passed).for_each(|(own, passed)| *own = own.hypot(passed));
        }
        Ok(estimate)
    }

    /// The stations' estimate, followed by the further points. Those are kriged from the nodes that
    /// were read or have a past.
    fn at_further_points(
        &self,
        space: &Space,
        latent: &[f64],
        rebuilt: &Rebuilt,
    ) -> Result<Estimate, Error> {
        let (stations, Estimate { values, deviations }) = (space.stations(), &rebuilt.estimate);
        let anchored = |values: &Vec<f64>| {
            let is_anchor = |cell: usize| {
                !latent[cell].is_nan() || self.trend.seen.binary_search(&(cell % stations)).is_ok()
            };
            let kept = values
                .iter()
                .enumerate()
                .map(|(cell, &value)| if is_anchor(cell) { value } else { f64::NAN });
            resized(&Vec::from_iter(kept), stations, self.nodes)
        };
        let known =
            Estimate { values: anchored(values), deviations: deviations.as_ref().map(anchored) };
        let field = match rebuilt
            .field
            .as_deref()
            .or(self.covariance.field.as_ref())
            .filter(|field| field.suits(space))
        {
            Some(field) => Cow::Borrowed(field),
            None => Cow::Owned(Field::fit(
                space,
                &self.trend.features,
                &Readings::new(&known.values, self.nodes)?,
            )?),
        };
        let mut wide = self.kriged_from(space, &field, &known, rebuilt.unrests.as_deref())?;
        let pairs = [(&mut wide.values, values)]
            .into_iter()
            .chain(wide.deviations.as_mut().zip(deviations.as_ref()));
        for (wide, own) in pairs {
            wide.chunks_mut(self.nodes)
                .zip(own.chunks(stations))
                .for_each(|(wide, own)| wide[..stations].copy_from_slice(own));
        }
        Ok(wide)
    }
}

/// Each snapshot's mean variance over the typical snapshot's.
fn unrests_of(deviations: &[f64], nodes: usize) -> Vec<f64> {
    let mean_variance = |row: &[f64]| {
        let unread = || row.iter().filter(|&&deviation| deviation > 0.0);
        unread().map(|deviation| deviation * deviation).sum::<f64>() / unread().count() as f64
    };
    let means = Vec::from_iter(deviations.chunks(nodes).map(mean_variance));
    let typical = median(&mut Vec::from_iter(means.iter().copied().filter(|mean| *mean > 0.0)));
    means.iter().map(|mean| mean / typical.unwrap_or(f64::NAN)).collect()
}

impl Scale {
    /// The bounds that readings must keep.
    fn bounds(self) -> crate::settings::Bounds {
        match self {
            Self::Learnt(transform) => transform.given_bounds(),
            Self::Open { bounds, .. } => bounds,
        }
    }
}
