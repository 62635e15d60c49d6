//! A network's past snapshots, and the two models that are learnt from them on first use.

use std::sync::Arc;

use crate::gaussian::variances;
use crate::paper::{Learnt, Prior, Purpose};
use crate::rules::Demand;
use crate::{Error, GraphCache, Readings};

#[derive(Debug)]
pub(crate) struct Past {
    snapshots: Vec<f64>,
    model: kriging::History,
    paper: Learnt,
}

impl Past {
    pub fn new(snapshots: Vec<f64>, nodes: usize) -> Result<Self, Error> {
        let model = kriging::History::new(&snapshots, nodes)?;
        Ok(Self { snapshots, model, paper: Learnt::default() })
    }

    pub fn snapshots(&self) -> &[f64] {
        &self.snapshots
    }

    pub fn count_readings(&self) -> usize {
        self.snapshots.iter().filter(|value| !value.is_nan()).count()
    }

    /// The model of `variance` and `kriging`.
    pub fn model(&self) -> &kriging::History {
        &self.model
    }

    /// The model of the paper's methods.
    pub fn prior(&self, cache: &GraphCache) -> Result<Arc<Prior>, Error> {
        self.paper.prior(cache, &self.snapshots)
    }

    pub fn noise(&self, demand: Demand, purpose: Purpose) -> Result<f64, Error> {
        self.paper.noise(&*self.prior(demand.cache)?, demand, purpose)
    }

    /// The standard deviations of `ridge` on the prior, for each snapshot of `readings`.
    pub fn ridge_deviations(
        &self,
        cache: &GraphCache,
        readings: &Readings,
        mu: f64,
    ) -> Result<Vec<f64>, Error> {
        let (prior, nodes) = (self.prior(cache)?, readings.nodes());
        let excess = prior.excess_variances(readings.typical_sensors(), mu)?;
        let mut deviations = vec![0.0; readings.values().len()];
        let patterns = readings
            .patterns()
            .iter()
            .map(|pattern| (&pattern.sensors[..], &pattern.snapshots[..]));
        for (done, (sensors, snapshots)) in
            patterns.chain([(&[][..], readings.empty_snapshots())]).enumerate()
        {
            cache.exec().proceed("estimating the uncertainty", done, readings.patterns().len())?;
            let variances = variances(&prior.factor(), sensors, mu)?;
            for &snapshot in snapshots {
                for (node, deviation) in
                    deviations[snapshot * nodes..][..nodes].iter_mut().enumerate()
                {
                    *deviation = (variances[node] + excess[node]).sqrt();
                }
            }
        }
        // The prior takes a node without a past to follow its neighbours exactly. Kriging knows better.
        let unseen = self.model.unseen_nodes();
        if !unseen.is_empty() {
            let kriged =
                self.model.rebuild(&cache.space(), readings, true)?.deviations.unwrap_or_default();
            for (own, kriged) in deviations.chunks_mut(nodes).zip(kriged.chunks(nodes)) {
                unseen.iter().for_each(|&node| own[node] = own[node].max(kriged[node]));
            }
        }
        Ok(deviations)
    }
}
