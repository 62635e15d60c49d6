//! A score as a row of a table, which the command and Python both show.

use graphs::Graph;
use serde::Serialize;
use serde_json::Value;

use super::{NodeScore, Score};

/// Named values, in the order of their columns. One that is not known is null.
#[derive(Debug, Clone, PartialEq)]
pub struct Record(Vec<(&'static str, Value)>);

impl Record {
    /// Each column's name and value.
    pub fn fields(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        self.0.iter().map(|(name, value)| (*name, value))
    }
}

impl Serialize for Record {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.fields())
    }
}

impl Score {
    fn samples(&self) -> usize {
        self.sets.first().map_or(0, Vec::len)
    }

    /// Its row. `nodes` names the first set's sensors in the `graph` that it was scored on.
    pub fn record(&self, graph: &Graph) -> Record {
        let mut fields = vec![
            ("method", self.method.into()),
            ("samples", self.samples().into()),
            ("rmse", self.rmse.into()),
            ("mae", self.mae.into()),
            ("max_error", self.max_error.into()),
            ("estimator", self.estimator.into()),
            ("draws", self.sets.len().into()),
        ];
        fields.extend(self.spent.map(|cost| ("cost", cost.into())));
        let sensors = self.sets.first().into_iter().flatten();
        fields.extend([
            ("rmse_unread", self.rmse_unread.into()),
            ("bias", self.bias.into()),
            ("coverage", self.coverage.into()),
            ("expected_rmse", self.expected_rmse.into()),
            ("expected_rmse_unread", self.expected_rmse_unread.into()),
            ("nodes", sensors.map(|&node| graph.name(node)).collect()),
        ]);
        Record(fields)
    }

    /// A row for each of [`by_node`](Self::by_node).
    pub fn node_records(&self, graph: &Graph) -> Vec<Record> {
        let record = |own: &NodeScore| {
            Record(vec![
                ("method", self.method.into()),
                ("samples", self.samples().into()),
                ("node", graph.name(own.node).into()),
                ("count", own.count.into()),
                ("rmse", own.rmse.into()),
                ("mae", own.mae.into()),
                ("bias", own.bias.into()),
                ("coverage", own.coverage.into()),
            ])
        };
        self.by_node.iter().map(record).collect()
    }
}
