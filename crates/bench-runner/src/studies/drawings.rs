//! `kind = "graphs"`: a drawing of each graph, with its counts.

use figures::{Drawing, draw_graphs_at};
use serde_json::{Value, json};

use super::{Experiment, Kind, Outcome};
use crate::config::{Ensemble, Node, Page};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::statistics::mean;
use crate::sweep::Cells;
use crate::table::{Table, row};

pub const KIND: Kind = Kind {
    name: "graphs",
    keys: &["seed", "graph"],
    read: |top, _| {
        let is_for_charts =
            |field: &&Node| ["height", "x_label", "y_label", "legend"].contains(&field.key());
        if let Some(field) =
            top.get("figure").and_then(|figure| figure.fields().iter().find(is_for_charts))
        {
            return Err(
                field.error(format!("a drawing of graphs takes no `{}`: remove it", field.key()))
            );
        }
        let ensemble = Ensemble::read(top, &[])?;
        match ensemble
            .networks
            .iter()
            .find(|network| network.fixed().is_some_and(|graph| graph.coordinates().is_none()))
        {
            Some(bare) => Err(bare.node.error(format!(
                "`{}` has no coordinates: draw it with `graph-sample select --plot`",
                bare.name
            ))),
            None => Ok(Box::new(Drawings(ensemble))),
        }
    },
};

struct Drawings(Ensemble);

impl Experiment for Drawings {
    fn settings(&self) -> Value {
        self.0.settings(json!({}))
    }

    fn conclude(&self, page: &Page, _: &[Cells], _: &Context) -> Result<Outcome> {
        let graphs = self
            .0
            .networks
            .iter()
            .map(|network| self.0.instances_of(network)[0].graph())
            .collect::<Result<Vec<_>>>()?;
        let mut summary = Table::new("graph nodes edges mean_weighted_degree");
        let places = graphs.iter().map(|graph| graph.layout().map_err(Error::run));
        let places = places.collect::<Result<Vec<_>>>()?;
        let mut drawings = Vec::new();
        for ((network, graph), places) in self.0.networks.iter().zip(&graphs).zip(&places) {
            let laplacian = graph.laplacian();
            summary.push(row![
                &*network.name,
                graph.nodes(),
                laplacian.edge_count(),
                mean(laplacian.degrees())
            ]);
            let heading = network.settings["model"]
                .as_str()
                .map_or(network.name.clone(), |model| format!("{}: {model}", network.name));
            drawings.push(Drawing::new(
                heading,
                places,
                laplacian.edges().map(|(from, to, _)| (from, to)),
            ));
        }
        let (figure, digest) =
            (draw_graphs_at(&page.title, &drawings, page.width)?, summary.to_string());
        Ok(Outcome::new(figure, summary, digest))
    }
}
