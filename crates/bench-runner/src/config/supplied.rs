//! Samplers and estimators that the calling program hands over, each under a label.

use std::sync::Arc;

use samplers::{Estimator, Registry, Sampler};
use serde_json::json;

use super::Node;
use super::pipeline::{Facts, Part};
use crate::error::{Error, Result};
use crate::store::Reuse;

#[derive(Clone, Default)]
pub struct Supplied {
    pub samplers: Vec<(String, Arc<dyn Sampler>)>,
    pub estimators: Vec<(String, Arc<dyn Estimator>)>,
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
            .map(|(label, _)| ("sampler", label, registry.sampler(label).is_ok()));
        let estimators = self
            .estimators
            .iter()
            .map(|(label, _)| ("estimator", label, registry.estimator(label).is_ok()));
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
            if own.iter().any(|(_, table)| table.field(role).and_then(Node::as_text) == Some(label))
            {
                continue;
            }
            if own.iter().any(|(name, _)| name == label) {
                return refuse("is the name of one of the config's methods");
            }
            match tables.iter_mut().find(|(name, _)| name == label) {
                // A pair of the caller's own takes nothing from the first method.
                Some((_, table)) => *table = table.clone().without("centre").with_text(role, label),
                None => {
                    let table = own[0].1.clone().without("style").with_text(role, label);
                    tables.push((label.clone(), table));
                }
            }
        }
        Ok(tables)
    }
}

/// The one of `supplied` that `node` names, if any.
pub(super) fn find<Built: ?Sized>(
    supplied: &[(String, Arc<Built>)],
    node: &Node,
) -> Option<Part<Built>> {
    let (label, built) = supplied.iter().find(|(label, _)| node.as_text() == Some(label))?;
    let facts = Facts { reuse: Reuse::Never, ..Facts::default() };
    Some(Part {
        built: Arc::clone(built),
        facts,
        settings: json!({ "kind": "function", "label": label }),
        recipe: None,
    })
}
