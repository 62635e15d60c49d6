//! A covariance as a factor and a diagonal.

use std::sync::Arc;

use faer::Mat;
use gsp_core::{Exec, Factor, add_scaled, dense, dot, for_each_row};
use serde::{Deserialize, Serialize};

use super::{Covariance, FLOOR, Sparse, Stored, Tabulated, Weighed};
use crate::error::Error;
use crate::factors::scaled_rows;
use crate::plan::Plan;

const ROWS_PER_BLOCK: usize = 4096;

/// F Fᵀ + diag(d).
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct LowRank {
    #[serde(with = "crate::factors::shared")]
    pub factor: Arc<Factor>,
    pub diagonal: Vec<f64>,
}

impl LowRank {
    /// The `factor`, with the diagonal that it lacks. `of(node)` gives the node's whole variance,
    /// and the least of that which is its own.
    pub fn with_variances(factor: Factor, of: impl Fn(usize) -> [f64; 2]) -> Self {
        let rest = |node: usize| {
            let [variance, least] = of(node);
            (variance - dot(factor.row(node), factor.row(node))).max(least)
        };
        Self { diagonal: (0..factor.nodes()).map(rest).collect(), factor: Arc::new(factor) }
    }

    /// Fᵀ x.
    fn project(&self, x: &Sparse) -> Vec<f64> {
        let mut sum = vec![0.0; self.factor.width()];
        x.entries().for_each(|(node, value)| add_scaled(&mut sum, value, self.factor.row(node)));
        sum
    }

    /// `of(node, A f)` for each row f of the factor.
    fn map_products<T: Send + Clone>(
        &self,
        a: &Mat<f64>,
        exec: &Exec,
        of: impl Fn(usize, &[f64]) -> T + Sync,
    ) -> Vec<T> {
        let size = self.diagonal.len();
        let blocks = exec.map((0..size).step_by(ROWS_PER_BLOCK), |first| {
            let rows = self.factor.view().subrows(first, ROWS_PER_BLOCK.min(size - first));
            let products = dense::product(a.as_ref(), rows.transpose());
            Vec::from_iter((0..rows.nrows()).map(|j| of(first + j, products.col_as_slice(j))))
        });
        blocks.concat()
    }
}

impl Covariance for LowRank {
    fn variance(&self, node: usize) -> f64 {
        dot(self.factor.row(node), self.factor.row(node)) + self.diagonal[node]
    }

    fn between(&self, nodes: &[usize], sensors: &[usize]) -> Mat<f64> {
        crate::factors::products(&self.factor, nodes, sensors)
    }
}

impl Tabulated for LowRank {
    fn nodes(&self) -> usize {
        self.diagonal.len()
    }

    fn scaled(&self, scales: &[f64]) -> Stored {
        let factor =
            scaled_rows(&self.factor, &Vec::from_iter(0..scales.len()), |node| scales[node]);
        let diagonal = self.diagonal.iter().zip(scales).map(|(own, scale)| own * scale * scale);
        Stored::LowRank(Self { factor: Arc::new(factor), diagonal: diagonal.collect() })
    }

    fn low_rank(&self, _: &Plan, _: &Exec) -> Result<LowRank, Error> {
        Ok(self.clone())
    }

    fn weighed(&self, weights: &[f64], exec: &Exec) -> Result<(Box<dyn Weighed>, Vec<f64>), Error> {
        let nodes = Vec::from_iter(0..weights.len());
        let floor = |&node: &usize| FLOOR * self.variance(node) + self.diagonal[node];
        let floors: Vec<f64> = nodes.iter().map(floor).collect();
        let gram = weighted_gram(&self.factor, &nodes, |node| weights[node], exec);
        let covariance = Self { factor: Arc::clone(&self.factor), diagonal: floors.clone() };
        Ok((Box::new(WeighedLowRank { covariance, gram }), floors))
    }
}

#[derive(Debug)]
struct WeighedLowRank {
    covariance: LowRank,
    /// Fᵀ W F.
    gram: Mat<f64>,
}

impl Weighed for WeighedLowRank {
    fn entry(&self, a: usize, b: usize) -> f64 {
        let LowRank { factor, diagonal } = &self.covariance;
        dot(factor.row(a), factor.row(b)) + if a == b { diagonal[a] } else { 0.0 }
    }

    fn diagonals(&self, weights: &[f64], exec: &Exec) -> Vec<[f64; 2]> {
        self.covariance.map_products(&self.gram, exec, |node, image| {
            let (row, own) = (self.covariance.factor.row(node), self.covariance.diagonal[node]);
            let shared = dot(row, row);
            [shared + own, dot(row, image) + weights[node] * own * (2.0 * shared + own)]
        })
    }

    fn at(&self, kept: &[usize]) -> Box<dyn Weighed> {
        let LowRank { factor, diagonal } = &self.covariance;
        let covariance = LowRank {
            factor: Arc::new(scaled_rows(factor, kept, |_| 1.0)),
            diagonal: kept.iter().map(|&node| diagonal[node]).collect(),
        };
        Box::new(Self { covariance, gram: self.gram.clone() })
    }

    fn work_per_node(&self, _: usize) -> usize {
        self.gram.nrows()
    }

    fn times(&self, x: &Sparse, exec: &Exec) -> Vec<f64> {
        let LowRank { factor, diagonal } = &self.covariance;
        let (along, mut image) = (self.covariance.project(x), vec![0.0; diagonal.len()]);
        for_each_row(
            factor,
            &mut image,
            exec,
            #[inline(always)]
            |row, entry| *entry = dot(row, &along),
        );
        x.entries().for_each(|(node, value)| image[node] += diagonal[node] * value);
        image
    }

    fn squared_images(&self, vectors: &[Sparse], exec: &Exec) -> Vec<f64> {
        let along = Vec::from_iter(vectors.iter().map(|x| self.covariance.project(x)));
        let along = Mat::from_fn(along.len(), self.gram.nrows(), |i, k| along[i][k]);
        self.covariance.map_products(&along, exec, |_, images| dot(images, images))
    }

    fn images(
        &self,
        x: &Sparse,
        weights: &[f64],
        solve: &dyn Fn(&[f64]) -> Sparse,
        exec: &Exec,
    ) -> (Vec<[f64; 2]>, f64) {
        let (LowRank { factor, diagonal }, along) = (&self.covariance, self.covariance.project(x));
        let mut back: Vec<f64> =
            (0..along.len()).map(|k| dot(self.gram.col_as_slice(k), &along)).collect();
        for (node, value) in x.entries() {
            add_scaled(&mut back, weights[node] * diagonal[node] * value, factor.row(node));
        }
        let squared_at = |(node, value): (usize, f64)| {
            let u = dot(factor.row(node), &along) + diagonal[node] * value;
            dot(factor.row(node), &back) + diagonal[node] * weights[node] * u
        };
        let at_x: Vec<f64> = x.entries().map(squared_at).collect();
        let z = solve(&at_x);
        add_scaled(&mut back, -1.0, &self.covariance.project(&z));
        let mut images = vec![[0.0; 2]; diagonal.len()];
        for_each_row(
            factor,
            &mut images,
            exec,
            #[inline(always)]
            |row, image| {
                *image = [dot(row, &along), dot(row, &back)];
            },
        );
        x.entries().for_each(|(node, value)| images[node][0] += diagonal[node] * value);
        z.entries().for_each(|(node, value)| images[node][1] -= diagonal[node] * value);
        for (([u, v], own), weight) in images.iter_mut().zip(diagonal).zip(weights) {
            *v += own * weight * *u;
        }
        (images, dot(&at_x, &x.values).max(0.0))
    }
}

/// The sum of weight(node) · fᵀf over the factor's rows f at `nodes`.
pub(crate) fn weighted_gram(
    factor: &Factor,
    nodes: &[usize],
    weight: impl Fn(usize) -> f64 + Sync,
    exec: &Exec,
) -> Mat<f64> {
    const BLOCKS_AT_ONCE: usize = 16;
    let mut sum = Mat::zeros(factor.width(), factor.width());
    for nodes in nodes.chunks(BLOCKS_AT_ONCE * ROWS_PER_BLOCK) {
        let grams = exec.map(nodes.chunks(ROWS_PER_BLOCK), |nodes| {
            let rows = scaled_rows(factor, nodes, |node| weight(node).sqrt());
            dense::outer_gram(rows.view().transpose(), &Exec::sequential())
        });
        grams.iter().for_each(|gram| sum += gram);
    }
    sum
}

/// W such that WᵀW is the covariance of c, given `information` = Fᵀ D⁻¹ F over the nodes read.
pub(crate) fn coefficient_spread(mut information: Mat<f64>) -> Result<Mat<f64>, Error> {
    // The relative term covers what rounding leaves of a difference of two such matrices.
    (0..information.nrows())
        .for_each(|k| information[(k, k)] = information[(k, k)] * (1.0 + 1e-11) + 1.0);
    Ok(dense::whitener(information)?)
}

/// F with F Fᵀ = K_:L K_LL⁻¹ K_L: at `nodes`: the part of a kernel that the `landmarks` explain.
/// `cross(nodes)` gives the kernel between some nodes and the landmarks.
pub(crate) fn nystrom(
    nodes: &[usize],
    landmarks: &[usize],
    cross: impl Fn(&[usize]) -> Mat<f64> + Sync,
    exec: &Exec,
) -> Result<Factor, Error> {
    // Landmarks may coincide, and smooth kernels are nearly singular anyway.
    const RIDGE: f64 = 1e-7;
    gsp_core::ensure_memory("a covariance's factor", 8.0 * (nodes.len() * landmarks.len()) as f64)?;
    let mut inner = cross(landmarks);
    (0..landmarks.len())
        .for_each(|k| inner[(k, k)] = inner[(k, k)] * (1.0 + RIDGE) + f64::MIN_POSITIVE);
    let whitener = dense::whitener(inner)?;
    let mut factor = Factor::zeros(nodes.len(), landmarks.len());
    let blocks = factor.as_mut_slice().chunks_mut(ROWS_PER_BLOCK * landmarks.len());
    let done = exec.map(blocks.zip(nodes.chunks(ROWS_PER_BLOCK)), |(block, nodes)| {
        let out = faer::MatMut::from_column_major_slice_mut(block, landmarks.len(), nodes.len());
        exec.check_stop().map(|()| {
            dense::product_into(out, whitener.as_ref(), cross(nodes).transpose(), faer::Par::Seq);
        })
    });
    done.into_iter().collect::<Result<(), _>>()?;
    Ok(factor)
}
