//! What a format's reader hands on, and the graph that it makes.

use series::points::Points;
use series::stages::{Fault, Notes, count};

use super::entries::Entries;
use super::options::GraphOptions;
use super::points;
use crate::Graph;

pub(super) enum Content {
    Entries(Entries),
    Points(Points),
}

impl Content {
    pub(super) fn into_graph(
        self,
        options: &GraphOptions,
        notes: &mut Notes,
    ) -> Result<Graph, Fault> {
        let graph = match self {
            Self::Entries(entries) => entries.into_graph(options, notes)?,
            Self::Points(all) => points::into_graph(all, (true, options.neighbours), notes)?,
        };
        if !options.largest_component {
            return Ok(graph);
        }
        let before = graph.nodes();
        let graph = graph.into_largest_component()?;
        if graph.nodes() < before {
            let all = count(before, "node");
            notes.skipped(format!("kept the largest component: {} of {all}", graph.nodes()));
        }
        Ok(graph)
    }
}
