//! What is refused before any work.

use samplers::Size;

use super::{FLOOR, Sweep};
use crate::config::{
    Axes, Ensemble, Method, Network, Node, Pipeline, Samples, Section, Series, Signal,
};
use crate::error::Result;

const MOST_CELLS: f64 = 1e6;
/// Every trial's error is kept, in memory and in the store.
const MOST_ERRORS: f64 = 1e9;
const BYTES_PER_ERROR: f64 = 160.0;

impl Sweep {
    /// Refuses a sweep that is too large, from its counts alone, before any graph is drawn.
    pub(super) fn check_volume(
        top: &Section,
        axes: &Axes,
        methods: &[Method],
        signals: &[(String, &Node)],
        trials: usize,
    ) -> Result<()> {
        let graphs = top.named_tables("graph")?.len();
        let pairs: usize =
            signals.iter().map(|(_, table)| table.field("graph").map_or(graphs, |_| 1)).sum();
        let pipelines: usize = methods.iter().map(|method| method.pipelines.len()).sum();
        let cells = [pairs, axes.nodes.len().max(1), Ensemble::read_instances(top)?, pipelines]
            .map(|count| count as f64)
            .iter()
            .product::<f64>();
        let errors =
            cells * (axes.samples.count() * axes.snr_db.len().max(1)) as f64 * trials as f64;
        if cells > MOST_CELLS || errors > MOST_ERRORS {
            return Err(top.need("sweep")?.error(format!(
                "this sweep has {cells} cells and {errors} trials in all, and the limits are {MOST_CELLS} and {MOST_ERRORS}: \
                 split it into several configs"
            )));
        }
        gsp_core::ensure_memory("keeping this sweep's trials", BYTES_PER_ERROR * errors)
            .map_err(|error| top.node().error(error))
    }

    /// Finds before any work what could never succeed.
    pub(super) fn check(&self, top: &Section) -> Result<()> {
        if let Some(method) = self.methods.iter().find(|method| self.floor && method.name == FLOOR)
        {
            return Err(method.node.error("the floor's rows have this name: choose another"));
        }
        for (network, signals) in self.ensemble.networks.iter().zip(&self.signals) {
            for signal in signals {
                if let Some(series) = signal.series() {
                    self.check_series(signal, series).map_err(|problem| {
                        top.node().error(format!("`{}` {problem}", signal.name))
                    })?;
                }
                let samples = self.axes.samples.at(signal.nodes, signal.bandwidth);
                let most = samples[samples.len() - 1];
                network.check_sizes(signal.bandwidth, most)?;
                let bytes = 8.0
                    * network.nodes as f64
                    * (3 * self.trials_of(signal) + 3 * signal.bandwidth + most) as f64;
                gsp_core::ensure_memory("one graph's trials", bytes)
                    .map_err(|error| network.node.error(error))?;
                if self.floor && signal.model().is_none() {
                    return Err(top.need("floor")?.error(format!(
                        "the floor needs a bandlimited model, and `{}` is not one: turn it off",
                        signal.name
                    )));
                }
                for method in &self.methods {
                    let sizes = samples.iter().map(|&samples| {
                        Size::new(network.nodes, signal.bandwidth_at(samples), samples)
                    });
                    self.check_method(method, network, signal, sizes).map_err(|problem| {
                        method
                            .node
                            .error(format!("`{}` on `{}`: {problem}", method.name, network.name))
                    })?;
                }
            }
        }
        Ok(())
    }

    fn check_series(&self, signal: &Signal, series: &Series) -> Result<(), &'static str> {
        if signal.noise_variance > 0.0 || !self.axes.snr_db.is_empty() {
            return Err(
                "is a series, which is scored as it was measured: remove `noise_variance` and `snr_db`, or give it a `bandwidth` and no `past`",
            );
        }
        if series.bandwidth_follows_samples() && matches!(self.axes.samples, Samples::Bandwidth) {
            return Err("has no `bandwidth` for `samples` to follow: give it one");
        }
        Ok(())
    }

    /// What a method lacks on this signal, if anything.
    pub(super) fn unmet_need(
        &self,
        network: &Network,
        signal: &Signal,
        pipeline: &Pipeline,
    ) -> Option<String> {
        let fitted = signal.series().map(|series| series.fitted(pipeline.switches.uses_history));
        let (name, has_past) =
            (&signal.name, fitted.is_some_and(|fitted| fitted.history().is_some()));
        let lacks_noise = || self.noises(signal).iter().any(|noise| noise.variance == 0.0);
        if pipeline.needs().coordinates
            && network.specimen().is_ok_and(|graph| graph.positions().is_none())
        {
            Some("it needs coordinates, and this graph has none".to_owned())
        } else if has_past {
            None
        } else if pipeline.needs().past {
            Some(format!(
                "it needs a past: give `{name}` a `file` and a `past`, and leave `history` on"
            ))
        } else if pipeline.needs_prior() && signal.is_measured() {
            Some(format!(
                "a prior needs a model or a past: give `{name}` a `past` and leave `history` on, or use the exact basis"
            ))
        } else if pipeline.needs_noise() && lacks_noise() {
            Some(format!(
                "mu = \"noise\" needs noise: give `{name}` a `noise_variance` or a `past`"
            ))
        } else {
            None
        }
    }

    fn check_method(
        &self,
        method: &Method,
        network: &Network,
        signal: &Signal,
        sizes: impl Iterator<Item = Size> + Clone,
    ) -> Result<(), String> {
        for pipeline in &method.pipelines {
            let fitted =
                signal.series().map(|series| series.fitted(pipeline.switches.uses_history));
            let adapted = fitted
                .map(|fitted| pipeline.fitted_to(fitted))
                .transpose()
                .map_err(|error| error.to_string())?;
            let pipeline = adapted.as_ref().unwrap_or(pipeline);
            if !pipeline.switches.only_where_defined {
                let refusal = match self.unmet_need(network, signal, pipeline) {
                    Some(need) => Err(need),
                    None => sizes
                        .clone()
                        .try_for_each(|size| pipeline.accepts(size, network.normalisation))
                        .map_err(|refusal| refusal.to_string()),
                };
                refusal.map_err(|refusal| {
                    format!("{refusal}. To leave such points out, set only_where_defined = true")
                })?;
            }
        }
        Ok(())
    }
}
