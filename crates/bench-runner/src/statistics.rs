//! Means with 95% intervals.

/// Student's t at 97.5%, for 1 to 10 degrees of freedom.
const T_QUANTILES: [f64; 10] = [
    12.706205, 4.302653, 3.182446, 2.776445, 2.570582, 2.446912, 2.364624, 2.306004, 2.262157,
    2.228139,
];

fn t_quantile(freedom: usize) -> f64 {
    // Past the table, the Cornish–Fisher series in 1/freedom is good to six digits.
    const SERIES: [f64; 5] = [1.959964, 2.372271, 2.822499, 2.555850, 1.589534];
    let series = || SERIES.iter().rev().fold(0.0, |sum, term| sum / freedom as f64 + term);
    T_QUANTILES.get(freedom - 1).copied().unwrap_or_else(series)
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The mean of independent values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub mean: f64,
    /// Half the width of the 95% interval. One value has none.
    pub interval: Option<f64>,
}

impl Estimate {
    /// There must be at least one value.
    pub fn of(values: &[f64]) -> Self {
        let (mean, count) = (mean(values), values.len());
        let deviation = faer::Col::from_fn(count, |i| values[i] - mean).norm_l2();
        let interval = (count > 1)
            .then(|| t_quantile(count - 1) * deviation / ((count * (count - 1)) as f64).sqrt());
        Self { mean, interval }
    }

    pub fn bar(&self) -> f64 {
        self.interval.unwrap_or(0.0)
    }

    /// The mean, and the low and high ends of its interval.
    pub fn with_ends(&self) -> [f64; 3] {
        [self.mean, self.mean - self.bar(), self.mean + self.bar()]
    }
}

/// The geometric mean of the ratios within pairs, and the ends of its 95% interval.
pub fn paired_ratio(numerators: &[f64], denominators: &[f64]) -> [f64; 3] {
    let logarithm = |value: f64| value.max(f64::MIN_POSITIVE).ln();
    let ratios: Vec<f64> =
        numerators.iter().zip(denominators).map(|(&a, &b)| logarithm(a) - logarithm(b)).collect();
    Estimate::of(&ratios).with_ends().map(f64::exp)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_equal_the_published_ones() {
        for (freedom, quantile) in [(11, 2.200985), (19, 2.093024), (149, 1.976013)] {
            assert!((t_quantile(freedom) - quantile).abs() < 1e-5);
        }
    }

    #[test]
    fn intervals() {
        assert_eq!(Estimate::of(&[3.0]), Estimate { mean: 3.0, interval: None });
        assert!((Estimate::of(&[1.0, 2.0, 3.0]).bar() - 2.484138).abs() < 1e-6);
        // Pairing cancels what the two sides share.
        assert!(
            paired_ratio(&[1.0, 50.0], &[2.0, 100.0]).iter().all(|end| (end - 0.5).abs() < 1e-12)
        );
    }
}
