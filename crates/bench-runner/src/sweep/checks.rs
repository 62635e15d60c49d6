//! What is refused, or warned of, before any work.

use gsp_core::Normalisation;
use samplers::{BasisChoice, Size};

use super::setup::{FLOOR, Sweep};
use crate::config::{
    Axes, Dimension, Ensemble, Method, Network, Node, Pipeline, Samples, Section, Signal, Source,
};
use crate::error::Result;
use crate::table::significant;

const MOST_CELLS: f64 = 1e6;
/// Every trial's error is kept, in memory and in the store.
const MOST_ERRORS: f64 = 1e9;
const BYTES_PER_ERROR: f64 = 160.0;
const MOST_PANELS: f64 = 200.0;
/// The estimators that rebuild a constant signal exactly, on any basis.
const KEEP_THE_LEVEL: [&str; 4] = ["harmonic", "kriging", "smooth", "tikhonov"];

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
        let across = {
            use Dimension::{Bandwidth, Failures, GraphParameter, Nodes, Perturbation};
            axes.combinations(&[Nodes, Bandwidth, GraphParameter, Perturbation, Failures])
        };
        let cells =
            across * pairs as f64 * Ensemble::read_instances(top)? as f64 * pipelines as f64;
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
                self.check_signal(signal, top)
                    .map_err(|problem| top.node().error(format!("`{}` {problem}", signal.name)))?;
                self.note_level(signal, network, top);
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
                    self.check_method(method, network, signal, &samples).map_err(|problem| {
                        method
                            .node
                            .error(format!("`{}` on `{}`: {problem}", method.name, network.name))
                    })?;
                }
            }
        }
        self.check_panels().map_err(|problem| top.node().error(problem))
    }

    fn check_panels(&self) -> Result<(), String> {
        use Dimension::{Bandwidth, GraphParameter, Nodes};
        let signals = self.signals.iter().map(Vec::len).sum::<usize>() as f64;
        let pairs = signals / self.axes.combinations(&[Nodes, Bandwidth, GraphParameter]);
        let count = pairs * self.axes.combinations(&self.axes.facets());
        if count <= MOST_PANELS {
            return Ok(());
        }
        Err(format!(
            "the figure would have {count} panels, and the limit is {MOST_PANELS}: sweep fewer quantities at once"
        ))
    }

    fn check_signal(&self, signal: &Signal, top: &Section) -> Result<(), &'static str> {
        let (axes, is_series, is_classes) =
            (&self.axes, signal.series().is_some(), signal.classes().is_some());
        let has_noise = signal.noise_variance > 0.0 || !axes.snr_db.is_empty();
        let plots =
            |y| top.get("figure").and_then(|figure| figure.field("y")?.as_text()) == Some(y);
        Err(if is_series && has_noise {
            "is a series, which is scored as it was measured: remove `noise_variance` and `snr_db`, or give it a `bandwidth` and no `past`"
        } else if is_series && axes.perturbation.len() + axes.failures.len() > 0 {
            "is a series, which is scored as it was measured: remove `perturbation` and `failures`, or give it a `bandwidth` and no `past`"
        } else if signal.follows_samples && matches!(axes.samples, Samples::Bandwidth) {
            "has no `bandwidth` for `samples` to follow: give it one"
        } else if is_classes && has_noise {
            "has classes, which are read without noise: remove `noise_variance` and `snr_db`"
        } else if is_classes
            && axes.samples.at(signal.nodes, signal.bandwidth).contains(&signal.nodes)
        {
            "is scored on the unread nodes, and at M = N there are none: lower `samples`"
        } else if !is_classes && plots("accuracy") {
            "has no `labels`, so it has no accuracy: choose another `y`"
        } else {
            return Ok(());
        })
    }

    /// Warns of snapshots that lie further from 0 than they vary, if an estimator pulls towards 0.
    fn note_level(&self, signal: &Signal, network: &Network, top: &Section) {
        let Source::Measured(snapshots) = &signal.source else { return };
        let (level, spread) =
            (snapshots.sum() / (snapshots.nrows() * snapshots.ncols()) as f64, signal.power.sqrt());
        let is_exposed = |method: &&Method| {
            let Pipeline { estimator, switches, .. } = &method.pipelines[0];
            let has_constant = estimator.facts.basis == Some(BasisChoice::Exact)
                && network.normalisation == Normalisation::None;
            let keeps_level = match estimator.facts.registered {
                Some("least-squares") => has_constant,
                name => name.is_some_and(|name| KEEP_THE_LEVEL.contains(&name)),
            };
            !(keeps_level || switches.centre || signal.centre)
        };
        let exposed =
            Vec::from_iter(self.methods.iter().filter(is_exposed).map(|method| &*method.name));
        if level.abs() > spread && !exposed.is_empty() {
            top.node().note(format!(
                "`{}` lies far from zero, with a mean of {} and a spread of {}, and the estimators of {} may pull it towards 0: set centre = true in its [[signal]], or in those methods",
                signal.name,
                significant(level, 3),
                significant(spread, 3),
                exposed.join("; ")
            ));
        }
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
        } else if pipeline.needs_prior()
            && matches!(
                signal.source,
                Source::Piecewise { .. } | Source::Diffusion { .. } | Source::Labels(_)
            )
        {
            Some(format!("`{name}` is not Gaussian and so has no prior: use the exact basis"))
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
        samples: &[usize],
    ) -> Result<(), String> {
        for pipeline in &method.pipelines {
            let fitted =
                signal.series().map(|series| series.fitted(pipeline.switches.uses_history));
            let adapted = fitted
                .map(|fitted| pipeline.fitted_to(fitted))
                .transpose()
                .map_err(|error| error.to_string())?;
            let pipeline = adapted.as_ref().unwrap_or(pipeline);
            let mut sizes = samples.iter().map(|&samples| {
                Size::new(network.nodes, signal.assumed_by(pipeline, samples), samples)
            });
            if let Some(size) = sizes.clone().find(|size| size.bandwidth > size.nodes) {
                return Err(format!(
                    "its `bandwidth` is {}, and there are {} nodes: lower it",
                    size.bandwidth, size.nodes
                ));
            }
            if !pipeline.switches.only_where_defined {
                let refusal = match self.unmet_need(network, signal, pipeline) {
                    Some(need) => Err(need),
                    None => sizes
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
