//! Samplers and estimators that the calling program hands over, each under a label.

use std::sync::Arc;

use samplers::{Estimator, Params, Registry, Sampler};
use serde_json::json;

use super::axes::Swept;
use super::pipeline::{Facts, Part};
use super::{Node, parameters};
use crate::error::{Error, Result};
use crate::store::Reuse;

/// Makes a sampler or an estimator for some values of its parameters.
type Build<Built> = Arc<dyn Fn(&Params) -> Arc<Built> + Send + Sync>;

/// One sampler or estimator of the caller's.
pub struct Offer<Built: ?Sized> {
    pub label: String,
    /// The parameters that a sweep may vary, or `None` if it can be given none at all.
    pub takes: Option<Vec<String>>,
    pub build: Build<Built>,
}

#[derive(Clone, Default)]
pub struct Supplied {
    pub samplers: Vec<Arc<Offer<dyn Sampler>>>,
    pub estimators: Vec<Arc<Offer<dyn Estimator>>>,
}

impl Supplied {
    pub fn is_empty(&self) -> bool {
        self.samplers.is_empty() && self.estimators.is_empty()
    }

    /// A `[[method]]` for each label that the config's own do not use, modelled on the first.
    pub(super) fn tables(
        &self,
        own: &[(String, &Node)],
        registry: &Registry,
    ) -> Result<Vec<(String, Node)>> {
        let samplers = self
            .samplers
            .iter()
            .map(|offer| ("sampler", &offer.label, registry.sampler(&offer.label).is_ok()));
        let estimators = self
            .estimators
            .iter()
            .map(|offer| ("estimator", &offer.label, registry.estimator(&offer.label).is_ok()));
        let (mut tables, mut seen) = (Vec::<(String, Node)>::new(), Vec::new());
        for (role, label, is_registered) in samplers.chain(estimators) {
            let refuse = |fault| {
                Err(Error::Usage(format!("the {role}'s label {label:?} {fault}: choose another")))
            };
            if label.trim().is_empty() || label.contains(char::is_control) {
                return refuse("is not one line of visible text");
            }
            if is_registered || label == crate::command::NAME || seen.contains(&(role, label)) {
                return refuse("is taken");
            }
            seen.push((role, label));
            if own.iter().any(|(_, table)| table.field(role).and_then(label_in) == Some(label)) {
                continue;
            }
            if own.iter().any(|(name, _)| name == label) {
                return refuse("is the name of one of the config's methods");
            }
            match tables.iter_mut().find(|(name, _)| name == label) {
                // A pair of the caller's own takes nothing from the first method.
                Some((_, table)) => *table = table.clone().without("centre").with_text(role, label),
                None => {
                    let table = own[0]
                        .1
                        .clone()
                        .without("style")
                        .without("bandwidth")
                        .with_text(role, label);
                    tables.push((label.clone(), table));
                }
            }
        }
        Ok(tables)
    }
}

/// The label in `"Mine"` or in `{ kind = "Mine", … }`.
fn label_in(node: &Node) -> Option<&str> {
    node.field("kind").unwrap_or(node).as_text()
}

/// The one of `offers` that `node` names, if any.
pub(super) fn find<Built: ?Sized>(
    offers: &[Arc<Offer<Built>>],
    node: &Node,
    swept: Option<(&Swept, f64)>,
) -> Result<Option<Part<Built>>> {
    let Some(offer) = offers.iter().find(|offer| label_in(node) == Some(&offer.label)) else {
        return Ok(None);
    };
    if node.is_table() {
        node.section(if offer.takes.is_some() {
            &["kind", "parameters", "takes"]
        } else {
            &["kind"]
        })?;
    }
    let params = parameters::read(node, offer.takes.as_deref().unwrap_or_default(), swept)?;
    let mut settings = json!({ "kind": "function", "label": offer.label });
    if params != Params::new() {
        settings["parameters"] = parameters::to_json(&params);
    }
    let facts = Facts { reuse: Reuse::Never, hears_noise: true, ..Facts::default() };
    Ok(Some(Part { built: (offer.build)(&params), facts, settings, recipe: None }))
}
