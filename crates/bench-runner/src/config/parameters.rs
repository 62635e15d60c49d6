//! `parameters` and `takes`: the settings of a user's own program or function.

use samplers::Params;
use serde_json::Value;

use super::axes::{Swept, parameter_value};
use super::node::Node;
use crate::error::Result;

/// The `parameters` of `method`, with the swept one if that is unset and either its `takes` or
/// `declared` lists it.
pub(super) fn read(
    method: &Node,
    declared: &[String],
    swept: Option<(&Swept, f64)>,
) -> Result<Params> {
    let mut params = Params::new();
    if let Some(table) = method.field("parameters") {
        if !table.is_table() {
            return Err(table.mismatch("a table such as { alpha = 0.5 }"));
        }
        for field in table.fields() {
            // JSON has no NaN or infinity.
            if let Some(item) = field.items().iter().find(|item| item.to_json().is_null()) {
                return Err(item.mismatch("finite"));
            }
            params = params.with(field.key(), field.to_json());
        }
    }
    let takes = method.field("takes").map_or(&[][..], Node::items).iter().map(Node::text);
    let takes: Vec<&str> = takes.collect::<Result<_>>()?;
    Ok(match swept {
        Some((Swept { name, .. }, value))
            if params.get(name).is_none()
                && (takes.contains(&&**name) || declared.contains(name)) =>
        {
            params.with(name, parameter_value(value))
        }
        _ => params,
    })
}

/// The parameters as one JSON object.
pub(super) fn to_json(params: &Params) -> Value {
    params.iter().map(|(name, value)| (name, value.clone())).collect()
}
