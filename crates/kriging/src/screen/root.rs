//! The scale on which readings are compared. A flood or a plume is ordinary on that of a root.

use serde::{Deserialize, Serialize};

use super::columns::{median, moments};

/// A root is taken, and taken again, while the median node is more skewed than this.
const SKEWED: f64 = 0.6;

/// The identity, a square root or a fourth root, made odd and with a finite slope at 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Root {
    /// How often the square root is taken.
    depth: u8,
    /// What is added before it is.
    shift: f64,
}

impl Root {
    /// The root that evens out these nodes' values, each in ascending order.
    pub fn choose(samples: &[Vec<f64>]) -> Self {
        let count: usize = samples.iter().map(Vec::len).sum();
        // Instruments report small negative amounts now and then.
        let negative = samples.iter().flatten().filter(|&&value| value < 0.0).count();
        let skewness = |depth: u8| {
            let of_node = |sample: &Vec<f64>| {
                let root = Self { depth, shift: 0.0 }.of_node(sample);
                // The largest values may be wild.
                let kept = &sample[..sample.len() - sample.len().div_ceil(100)];
                let values = kept.iter().map(|&value| root.apply(value));
                let (mean, deviation) = moments(values.clone());
                values.map(|x| ((x - mean) / deviation).powi(3)).sum::<f64>() / kept.len() as f64
            };
            median(samples.iter().map(of_node)).unwrap_or(0.0)
        };
        let is_enough = |&depth: &u8| 20 * negative > count || skewness(depth) <= SKEWED;
        Self { depth: (0..2).find(is_enough).unwrap_or(2), shift: 0.0 }
    }

    /// The same root, shifted to suit a node's values, which are in ascending order.
    pub fn of_node(self, sorted: &[f64]) -> Self {
        let positive = &sorted[sorted.partition_point(|&value| value <= 0.0)..];
        let typical = positive.get(positive.len() / 2).filter(|_| self.depth > 0);
        Self { shift: typical.map_or(self.shift, |typical| 0.1 * typical), ..self }
    }

    #[inline]
    pub fn apply(self, value: f64) -> f64 {
        match self.depth {
            0 => value,
            _ => (self.root(value.abs() + self.shift) - self.root(self.shift)).copysign(value),
        }
    }

    pub fn undo(self, value: f64) -> f64 {
        match self.depth {
            0 => value,
            _ => {
                let power = (value.abs() + self.root(self.shift)).powi(1 << self.depth);
                (power - self.shift).copysign(value)
            }
        }
    }

    #[inline]
    fn root(self, value: f64) -> f64 {
        if self.depth == 1 { value.sqrt() } else { value.sqrt().sqrt() }
    }
}
