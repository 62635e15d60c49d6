//! Means with 95% intervals, and paired tests.

use statrs::function::beta::beta_reg;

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

pub fn mean_square(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64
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

    /// The sum of the first of each pair over that of the second, with its interval to first order.
    /// There is none if the second ones sum to 0.
    pub fn of_ratio(pairs: &[[f64; 2]]) -> Option<Self> {
        let [above, below] = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).sum::<f64>());
        let (ratio, scale) = (above / below, below / pairs.len() as f64);
        let residuals = Vec::from_iter(pairs.iter().map(|[a, b]| (a - ratio * b) / scale));
        ratio.is_finite().then(|| Self { mean: ratio, interval: Self::of(&residuals).interval })
    }

    /// 10 log₁₀ of it or of `least`, with its interval carried over to first order.
    pub fn in_decibels(self, least: f64) -> Option<Self> {
        let level = self.mean.max(least).max(f64::MIN_POSITIVE);
        let interval =
            self.interval.map(|interval| 10.0 * std::f64::consts::LOG10_E * interval / level);
        Some(Self { mean: 10.0 * level.log10(), interval })
            .filter(|level| (level.mean + level.bar()).is_finite())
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

/// The two-sided p-value of Student's t-test that paired differences have a mean of 0. One pair
/// has none.
pub fn paired_p_value(differences: &[f64]) -> Option<f64> {
    let (count, mean) = (differences.len() as f64, mean(differences));
    let squares: f64 = differences.iter().map(|difference| (difference - mean).powi(2)).sum();
    (count > 1.0).then(|| {
        if mean == 0.0 {
            return 1.0;
        }
        // This share is df / (df + t²), and needs no division by a spread that may be 0.
        beta_reg((count - 1.0) / 2.0, 0.5, squares / (squares + count * mean * mean))
    })
}

/// The fewest pairs with which the test finds a mean of `effect` standard deviations at this
/// `level`, four times in five.
pub fn pairs_to_detect(effect: f64, level: f64) -> usize {
    const MOST: usize = 1 << 20;
    /// The normal distribution's quantile at 0.8.
    const MARGIN: f64 = 0.841621;
    let suffices = |pairs: usize| {
        let (t, freedom) = (effect * (pairs as f64).sqrt(), pairs as f64 - 1.0);
        // The statistic's own spread grows with t where there are few pairs.
        let low = t - MARGIN * (1.0 + t * t / (2.0 * freedom)).sqrt();
        low > 0.0 && beta_reg(freedom / 2.0, 0.5, freedom / (freedom + low * low)) < level
    };
    let (mut few, mut enough) = (1, MOST);
    while enough - few > 1 {
        let middle = few.midpoint(enough);
        *if suffices(middle) { &mut enough } else { &mut few } = middle;
    }
    enough
}

/// Holm's correction of p-values for their number. A test that was not made does not count.
pub fn holm(p_values: &[Option<f64>]) -> Vec<Option<f64>> {
    let mut made: Vec<(usize, f64)> =
        p_values.iter().enumerate().filter_map(|(index, p)| Some((index, (*p)?))).collect();
    made.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (mut corrected, mut largest) = (vec![None; p_values.len()], 0f64);
    for (place, &(index, p)) in made.iter().enumerate() {
        largest = largest.max(p * (made.len() - place) as f64).min(1.0);
        corrected[index] = Some(largest);
    }
    corrected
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
    fn p_values_equal_those_of_scipy() {
        // From scipy.stats.ttest_rel.
        for (count, shift, expected) in [
            (2, 0.3, 3.36384562883e-01),
            (5, 0.3, 2.83482655713e-01),
            (20, -0.5, 3.59198329369e-04),
            (150, 0.2, 2.85315804965e-04),
            (150, 2.0, 1.16293536688e-72),
            (3000, 0.01, 3.15472965082e-01),
            (200000, 0.004, 4.08433279294e-02),
        ] {
            let differences: Vec<f64> =
                (0..count).map(|i| f64::from(i).powi(2).sin() + shift).collect();
            let p = paired_p_value(&differences).unwrap();
            assert!((p / expected - 1.0).abs() < 1e-7, "{count}: {p} against {expected}");
        }
        assert_eq!(paired_p_value(&[0.5]), None);
        assert_eq!(paired_p_value(&[0.0, 0.0]), Some(1.0));
        assert_eq!(paired_p_value(&[0.5, 0.5]), Some(0.0));
    }

    #[test]
    fn the_pairs_needed_are_near_those_of_the_exact_power() {
        // From the noncentral t distribution, for a power of 0.8.
        for (effect, level, exact) in
            [(0.2, 0.05, 199.0), (0.5, 0.05, 34.0), (1.0, 0.01, 16.0), (2.0, 0.05, 5.0)]
        {
            let pairs = pairs_to_detect(effect, level) as f64;
            assert!((pairs - exact).abs() <= 1.0 + 0.1 * exact, "{effect}: {pairs}");
        }
    }

    #[test]
    fn holm_steps_down_and_keeps_the_order() {
        let sixty_fourths = |parts: [f64; 5]| parts.map(|part| (part > 0.0).then_some(part / 64.0));
        let corrected = holm(&sixty_fourths([4.0, 0.0, 1.0, 40.0, 3.0]));
        assert_eq!(corrected, sixty_fourths([9.0, 0.0, 4.0, 40.0, 9.0]));
        assert_eq!(holm(&[Some(0.75), Some(0.8)]), [Some(1.0); 2]);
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
