//! A node's reading, predicted from those of its peers that are there.
//!
//! The node and its peers are jointly Student's t. Given the peers' readings x, with mean m and
//! covariance C, the node has the Gaussian's conditional mean, and the Gaussian's variance times
//! (ν + d²) / (ν + k), where d² = (x − m)ᵀ C⁻¹ (x − m) and k counts the peers. A storm makes d²
//! large, and so does a bad peer. Either way the node is given more room.

use serde::{Deserialize, Serialize};

/// The most peers that a node has.
pub(super) const MOST_PEERS: usize = 10;
const SIZE: usize = MOST_PEERS + 1;
/// A regression needs this many rows.
pub(super) const FEWEST_ROWS: usize = 8;
/// Standard values are cut off here in fitting, so that no row decides alone.
const CUT_OFF: f32 = 6.0;
/// ν, the degrees of freedom.
const FREEDOM: f64 = 4.0;

/// The mean and the covariance of a node's peers and, last, of the node itself.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Regression {
    /// Their places among the screen's sensors.
    pub peers: Vec<u32>,
    pub means: Vec<f32>,
    /// The lower triangle, row after row.
    pub covariance: Vec<f32>,
}

/// What the peers say of one reading, in standard units.
#[derive(Debug, Clone, Copy)]
pub(super) struct Guess {
    pub mean: f64,
    /// The Gaussian's standard deviation.
    pub deviation: f64,
    /// d² and k.
    pub energy: f64,
    pub peers: usize,
}

impl Guess {
    /// Whether a reading is at `zero` and was expected there. A dry hour says nothing of a gauge.
    pub fn is_idle(&self, reading: f32, zero: Option<f32>) -> bool {
        zero == Some(reading) && self.mean < f64::from(reading) + 0.5
    }

    /// The factor on the deviation, where d² is ordinarily `usual` for each peer.
    pub fn unrest(&self, usual: f64) -> f64 {
        ((FREEDOM + self.energy / usual) / (FREEDOM + self.peers as f64)).sqrt()
    }
}

fn dot(a: &[f32], b: &[f32]) -> f64 {
    // Separate sums let the compiler use vector instructions.
    let ((a, rest_a), (b, rest_b), mut sums) = (a.as_chunks::<8>(), b.as_chunks::<8>(), [0.0; 8]);
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    let rest: f32 = rest_a.iter().zip(rest_b).map(|(a, b)| a * b).sum();
    f64::from(sums.iter().sum::<f32>() + rest)
}

impl Regression {
    /// Fits the column `own` on `rows`, in all of which it is read. `None` if they are too few or
    /// it does not vary.
    ///
    /// Each peer is a line in the node, plus a remainder that is 0 in its gaps. That keeps the
    /// covariance positive and the means right, whichever rows a peer lacks.
    pub fn fit(columns: &[Vec<f32>], own: usize, peers: &[u32], rows: &[usize]) -> Option<Self> {
        let (length, count) = (rows.len(), rows.len() as f64);
        if length < FEWEST_ROWS {
            return None;
        }
        let cut = |place: usize, row: usize| columns[place][row].clamp(-CUT_OFF, CUT_OFF);
        let mut node: Vec<f32> = rows.iter().map(|&row| cut(own, row)).collect();
        let mean = node.iter().sum::<f32>() / length as f32;
        node.iter_mut().for_each(|value| *value -= mean);
        let variance = Some(dot(&node, &node) / count).filter(|&variance| variance > 1e-6)?;
        let squares: Vec<f32> = node.iter().map(|value| value * value).collect();

        let (mut kept, mut means) = (Vec::with_capacity(peers.len()), Vec::new());
        let (mut slopes, mut remainders) = ([0.0; SIZE], Vec::with_capacity(peers.len() * length));
        let (mut values, mut is_read) = (vec![0.0; length], vec![0.0; length]);
        let mut unexplained = 1.0_f64;
        for &peer in peers {
            for ((value, is_read), &row) in values.iter_mut().zip(&mut is_read).zip(rows) {
                let read = cut(peer as usize, row);
                (*value, *is_read) = if read.is_nan() { (0.0, 0.0) } else { (read, 1.0) };
            }
            let shared = dot(&is_read, &is_read);
            let (x, y) = (dot(&is_read, &node) / shared, dot(&is_read, &values) / shared);
            let spread = dot(&is_read, &squares) / shared - x * x;
            if shared < FEWEST_ROWS as f64 || spread < 0.01 * variance {
                continue;
            }
            let slope = (dot(&values, &node) / shared - x * y) / spread;
            let (level, weight) = ((y - slope * x) as f32, shared.sqrt().recip() as f32);
            let cells = values.iter().zip(&is_read).zip(&node);
            remainders.extend(cells.map(|((y, w), x)| w * weight * (y - level - slope as f32 * x)));
            let remainder = &remainders[kept.len() * length..];
            let rest = dot(remainder, remainder) + 1e-9;
            unexplained = unexplained.min(rest / (rest + slope * slope * variance));
            slopes[kept.len()] = slope;
            kept.push(peer);
            means.push(level);
        }

        // The ridge is in proportion to what the best peer leaves, and fades with more rows.
        let last = kept.len();
        let ridge = 1e-5 + unexplained * (0.05 + 3.0 * last as f64 / count);
        let remainder = |k: usize| &remainders[k * length..][..length];
        let mut covariance = Vec::with_capacity((last + 1) * (last + 2) / 2);
        for i in 0..last {
            let entry = |j| slopes[i] * slopes[j] * variance + dot(remainder(i), remainder(j));
            covariance.extend((0..i).map(|j| entry(j) as f32));
            // A peer that hardly moved in these rows may yet do so.
            covariance.push((entry(i) + ridge * entry(i).max(0.3)) as f32);
        }
        covariance.extend((0..last).map(|j| (slopes[j] * variance) as f32));
        covariance.push((variance * (1.0 + 1e-5)) as f32);
        means.push(mean);
        Some(Self { peers: kept, means, covariance })
    }

    /// Something to predict one row after another with.
    pub fn solver(&self) -> Solver<'_> {
        Solver { regression: self, pattern: None, factor: [[0.0; SIZE]; SIZE] }
    }
}

/// A regression, and the Cholesky factor for the peers that were last read.
pub(super) struct Solver<'a> {
    regression: &'a Regression,
    pattern: Option<u32>,
    /// Its diagonal holds reciprocals.
    factor: [[f64; SIZE]; SIZE],
}

impl Solver<'_> {
    /// The guess from `read(place)`, which is a peer's standard value or NaN.
    pub fn guess(&mut self, read: impl Fn(usize) -> f32) -> Guess {
        let Regression { peers, means, .. } = self.regression;
        let (mut members, mut white, mut count, mut pattern) = ([0; SIZE], [0.0; SIZE], 0, 0);
        for (k, &peer) in peers.iter().enumerate() {
            let value = read(peer as usize);
            (members[count], white[count]) = (k, f64::from(value - means[k]));
            count += usize::from(value.is_finite());
            pattern |= u32::from(value.is_finite()) << k;
        }
        members[count] = peers.len();
        if self.pattern != Some(pattern) {
            // The rows of the peers before the first change are still right.
            let first = self.pattern.map_or(0, |held| (held ^ pattern).trailing_zeros());
            self.factorise(
                &members[..=count],
                (pattern & ((1 << first) - 1)).count_ones() as usize,
            );
            self.pattern = Some(pattern);
        }
        let mut energy = 0.0;
        for i in 0..count {
            let row = &self.factor[i];
            white[i] = (white[i] - inner(&row[..i], &white)) * row[i];
            energy += white[i] * white[i];
        }
        let row = &self.factor[count];
        let mean = f64::from(means[peers.len()]) + inner(&row[..count], &white);
        Guess { mean, deviation: row[count].recip(), energy, peers: count }
    }

    fn factorise(&mut self, members: &[usize], start: usize) {
        for (i, &member) in members.iter().enumerate().skip(start) {
            let entries = &self.regression.covariance[member * (member + 1) / 2..];
            let (above, below) = self.factor.split_at_mut(i);
            let row = &mut below[0];
            for (j, earlier) in above.iter().enumerate() {
                row[j] = (f64::from(entries[members[j]]) - inner(&earlier[..j], row)) * earlier[j];
            }
            let own = f64::from(entries[member]);
            row[i] = (own - inner(&row[..i], row)).max(1e-6 * own).sqrt().recip();
        }
    }
}

#[inline]
fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
