//! What is known of a signal beforehand, and the model that is fitted to it on first use.

use std::borrow::Cow;
use std::panic::UnwindSafe;
use std::sync::{Arc, LazyLock};

use kriging::{Model, Settings};
use series::Series;

use crate::memo::Memo;
use crate::paper::{Learnt, Prior, Purpose};
use crate::rules::Demand;
use crate::{Error, GraphCache};

/// The settings and the history, if there is one.
#[derive(Debug, Default)]
pub(crate) struct Knowledge {
    pub settings: Settings,
    pub past: Option<Arc<Past>>,
    model: Memo<(), Model>,
    levels: Memo<(), Option<Vec<f64>>>,
}

impl Knowledge {
    pub fn new(settings: Settings, past: Option<Arc<Past>>) -> Self {
        Self { settings, past, ..Self::default() }
    }

    /// With a model that was fitted elsewhere.
    pub fn with_model(self, model: Model) -> Self {
        Self { model: Memo::of((), model), ..self }
    }

    /// The model of `variance` and `kriging`.
    pub fn model(&self, cache: &GraphCache) -> Result<Arc<Model>, Error> {
        self.model.get((), || {
            let none = Series::new(Vec::new(), cache.laplacian().nodes())?;
            let history = self.past.as_ref().map_or(&none, |past| &*past.series);
            Ok(kriging::fit(history, &cache.space(), &self.settings)?)
        })
    }

    /// The model, if something has needed it.
    pub fn model_so_far(&self) -> Option<Arc<Model>> {
        self.model.peek(&())
    }

    /// Each node's typical size, if errors are relative and a history tells it.
    pub fn levels(&self, cache: &GraphCache) -> Result<Arc<Option<Vec<f64>>>, Error> {
        self.levels.get((), || match self.settings.relative && self.past.is_some() {
            true => Ok(self.model(cache)?.levels(&cache.space())?),
            false => Ok(None),
        })
    }

    /// The weight of each node's variance: its `importance`, over its squared level if errors are
    /// relative.
    pub fn weights<'a>(
        &self,
        cache: &GraphCache,
        importance: Option<&'a [f64]>,
    ) -> Result<Option<Cow<'a, [f64]>>, Error> {
        let Some(levels) = &*self.levels(cache)? else { return Ok(importance.map(Cow::from)) };
        let weight = |node: usize| importance.map_or(1.0, |all| all[node]) / levels[node].powi(2);
        Ok(Some((0..levels.len()).map(weight).collect()))
    }
}

/// A network's past snapshots, and what the paper's methods have learnt from them.
#[derive(Debug)]
pub(crate) struct Past {
    pub series: LazyLock<Series, Box<dyn FnOnce() -> Series + Send + UnwindSafe>>,
    /// The series' names, which can be had without its values.
    pub names: Option<Vec<String>>,
    paper: Learnt,
}

impl Past {
    /// Refuses a history from which nothing can be learnt.
    pub fn new(series: Series) -> Result<Self, Error> {
        kriging::History::check(series.values(), series.nodes())?;
        Ok(Self::on_demand(series, |whole| whole))
    }

    /// A history that was checked before, and that `complete` finishes when it is first needed.
    pub fn on_demand(
        blank: Series,
        complete: impl FnOnce(Series) -> Series + Send + UnwindSafe + 'static,
    ) -> Self {
        let names = blank.names().map(Vec::from);
        Self {
            series: LazyLock::new(Box::new(|| complete(blank))),
            names,
            paper: Learnt::default(),
        }
    }

    pub fn snapshots(&self) -> &[f64] {
        self.series.values()
    }

    /// Each node's number of readings.
    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.series.nodes()];
        for row in self.snapshots().chunks(counts.len()) {
            counts.iter_mut().zip(row).for_each(|(count, x)| *count += usize::from(!x.is_nan()));
        }
        counts
    }

    /// The nodes with fewer than two readings, and the number of readings that the others lack.
    pub fn unseen_and_gaps(&self) -> (Vec<usize>, usize) {
        let has_reading = |row: &&[f64]| row.iter().any(|value| !value.is_nan());
        let counts = self.counts();
        let rows = self.snapshots().chunks(counts.len()).filter(has_reading).count();
        let gaps = counts.iter().filter(|&&count| count > 1).map(|count| rows - count).sum();
        ((0..counts.len()).filter(|&node| counts[node] < 2).collect(), gaps)
    }

    /// The model of the paper's methods.
    pub fn prior(&self, cache: &GraphCache) -> Result<Arc<Prior>, Error> {
        if self.series.nodes() != cache.laplacian().nodes() {
            let refusal = "the history's prior knows only the stations, and not the further \
                points: use variance and kriging";
            return Err(Error::Unsupported(refusal.to_owned()));
        }
        self.paper.prior(cache, self.snapshots())
    }

    pub fn noise(&self, demand: Demand, purpose: Purpose) -> Result<f64, Error> {
        self.paper.noise(&*self.prior(demand.cache)?, demand, purpose)
    }
}
