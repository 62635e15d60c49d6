//! Small tools for tall matrices with a row for each node.

use faer::Mat;
use gsp_core::{Factor, dense};

/// The rows at `nodes`, each times `scale(node)`.
pub(crate) fn scaled_rows(
    factor: &Factor,
    nodes: &[usize],
    scale: impl Fn(usize) -> f64,
) -> Factor {
    let mut rows = Factor::zeros(nodes.len(), factor.width());
    for (i, &node) in nodes.iter().enumerate() {
        gsp_core::add_scaled(rows.row_mut(i), scale(node), factor.row(node));
    }
    rows
}

/// The columns of several factors, each times its scale.
pub(crate) fn side_by_side(pieces: &[(&Factor, f64)]) -> Factor {
    let nodes = pieces.first().map_or(0, |(piece, _)| piece.nodes());
    let mut joined = Factor::zeros(nodes, pieces.iter().map(|(piece, _)| piece.width()).sum());
    for node in 0..nodes {
        let mut row = joined.row_mut(node);
        for (piece, scale) in pieces {
            gsp_core::add_scaled(row, *scale, piece.row(node));
            row = &mut row[piece.width()..];
        }
    }
    joined
}

/// The products of the rows at `nodes` with those at `sensors`.
pub(crate) fn products(factor: &Factor, nodes: &[usize], sensors: &[usize]) -> Mat<f64> {
    let [left, right] = [nodes, sensors].map(|rows| scaled_rows(factor, rows, |_| 1.0));
    dense::product(left.view(), right.view().transpose())
}

/// The listed columns.
pub(crate) fn columns(factor: &Factor, listed: &[usize]) -> Factor {
    Factor::from_fn(factor.nodes(), listed.len(), |node, t| factor.row(node)[listed[t]])
}

/// How a shared factor is saved: its width, and then its rows.
pub(crate) mod shared {
    use std::sync::Arc;

    use gsp_core::Factor;
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    pub fn serialize<S: Serializer>(factor: &Arc<Factor>, out: S) -> Result<S::Ok, S::Error> {
        (factor.nodes(), factor.width(), factor.as_slice()).serialize(out)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Arc<Factor>, D::Error> {
        let (nodes, width, values) = <(usize, usize, Vec<f64>)>::deserialize(input)?;
        if nodes.checked_mul(width) != Some(values.len()) {
            return Err(de::Error::custom(
                "a matrix does not have the values that its shape needs",
            ));
        }
        let mut factor = Factor::zeros(nodes, width);
        factor.as_mut_slice().copy_from_slice(&values);
        Ok(Arc::new(factor))
    }
}
