//! A covariance with every entry stored.

use std::sync::Arc;

use faer::Mat;
use gsp_core::{Exec, Factor, add_scaled, dense, dot, ensure_memory};
use serde::{Deserialize, Serialize};

use super::{Covariance, FLOOR, LowRank, Sparse, Stored, Tabulated, Weighed};
use crate::error::Error;
use crate::plan::Plan;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Dense(#[serde(with = "crate::factors::shared")] Arc<Factor>);

impl Dense {
    pub fn new(symmetric: &Mat<f64>) -> Self {
        Self(Arc::new(Factor::from_view(symmetric.transpose())))
    }
}

impl Covariance for Dense {
    fn variance(&self, node: usize) -> f64 {
        self.0.row(node)[node]
    }

    fn between(&self, nodes: &[usize], sensors: &[usize]) -> Mat<f64> {
        let mut block = Mat::zeros(nodes.len(), sensors.len());
        for (j, &sensor) in sensors.iter().enumerate() {
            let (entries, row) = (block.col_as_slice_mut(j).iter_mut(), self.0.row(sensor));
            entries.zip(nodes).for_each(|(entry, &node)| *entry = row[node]);
        }
        block
    }
}

impl Tabulated for Dense {
    fn nodes(&self) -> usize {
        self.0.nodes()
    }

    fn scaled(&self, scales: &[f64]) -> Stored {
        let entry = |i: usize, j: usize| self.0.row(i)[j] * (scales[i] * scales[j]);
        Stored::Dense(Self(Arc::new(Factor::from_fn(scales.len(), scales.len(), entry))))
    }

    fn low_rank(&self, plan: &Plan, exec: &Exec) -> Result<LowRank, Error> {
        let factor = crate::subspace::leading(self.0.view(), plan.landmarks, exec)?;
        Ok(LowRank::with_variances(factor, |node| {
            [self.variance(node), FLOOR * self.variance(node)]
        }))
    }

    fn weighed(&self, weights: &[f64], exec: &Exec) -> Result<(Box<dyn Weighed>, Vec<f64>), Error> {
        let size = weights.len();
        ensure_memory("placing sensors", 24.0 * (size * size) as f64)?;
        let floors: Vec<f64> = (0..size).map(|node| FLOOR * self.variance(node)).collect();
        let mut covariance = self.0.view().transpose().to_owned();
        (0..size).for_each(|node| covariance[(node, node)] += floors[node]);
        let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
        let weighted = Mat::from_fn(size, size, |i, j| covariance[(i, j)] * roots[j]);
        let squared = dense::outer_gram(weighted.as_ref(), exec);
        Ok((Box::new(WeighedDense { covariance, squared }), floors))
    }
}

#[derive(Debug)]
struct WeighedDense {
    covariance: Mat<f64>,
    squared: Mat<f64>,
}

impl Weighed for WeighedDense {
    fn entry(&self, a: usize, b: usize) -> f64 {
        self.covariance[(a, b)]
    }

    fn diagonals(&self, weights: &[f64], _: &Exec) -> Vec<[f64; 2]> {
        (0..weights.len()).map(|j| [self.covariance[(j, j)], self.squared[(j, j)]]).collect()
    }

    fn at(&self, kept: &[usize]) -> Box<dyn Weighed> {
        let [covariance, squared] = [&self.covariance, &self.squared].map(|matrix| {
            Mat::from_fn(kept.len(), kept.len(), |i, j| matrix.col_as_slice(kept[j])[kept[i]])
        });
        Box::new(Self { covariance, squared })
    }

    fn work_per_node(&self, sensors: usize) -> usize {
        2 * sensors
    }

    fn times(&self, x: &Sparse, _: &Exec) -> Vec<f64> {
        product(&self.covariance, x)
    }

    fn squared_images(&self, vectors: &[Sparse], _: &Exec) -> Vec<f64> {
        let mut sums = vec![0.0; self.covariance.nrows()];
        for x in vectors {
            sums.iter_mut().zip(product(&self.covariance, x)).for_each(|(sum, u)| *sum += u * u);
        }
        sums
    }

    fn images(
        &self,
        x: &Sparse,
        _: &[f64],
        solve: &dyn Fn(&[f64]) -> Sparse,
        _: &Exec,
    ) -> (Vec<[f64; 2]>, f64) {
        let (u, mut v) = (product(&self.covariance, x), product(&self.squared, x));
        let at_x: Vec<f64> = x.nodes.iter().map(|&node| v[node]).collect();
        for (node, value) in solve(&at_x).entries() {
            add_scaled(&mut v, -value, self.covariance.col_as_slice(node));
        }
        (u.into_iter().zip(v).map(|(u, v)| [u, v]).collect(), dot(&at_x, &x.values).max(0.0))
    }
}

fn product(matrix: &Mat<f64>, x: &Sparse) -> Vec<f64> {
    let mut sum = vec![0.0; matrix.nrows()];
    x.entries().for_each(|(node, value)| add_scaled(&mut sum, value, matrix.col_as_slice(node)));
    sum
}
