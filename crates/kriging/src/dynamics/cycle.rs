//! Finding the number of rows after which a signal repeats.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

/// A peak of the correlation stands this far above the trough before it.
const LEAST_RISE: f64 = 0.15;
const SHORTEST: usize = 4;
/// At most this many nodes and rows are looked at.
const JUDGED_NODES: usize = 64;
const JUDGED_ROWS: usize = 8192;

/// How alike some series are to themselves at each lag, and their steps too.
pub(super) struct Repeats(Vec<f64>);

impl Repeats {
    /// Takes series of one length, without gaps.
    pub fn of<'a>(series: impl ExactSizeIterator<Item = &'a [f64]>) -> Self {
        let step = series.len() / JUDGED_NODES + 1;
        let series: Vec<_> =
            series.step_by(step).map(|all| &all[..all.len().min(JUDGED_ROWS)]).collect();
        let length = series.first().map_or(0, |first| first.len().saturating_sub(1));
        if length < 2 * SHORTEST {
            return Self(Vec::new());
        }
        let size = (2 * length).next_power_of_two();
        let fourier = FftPlanner::new().plan_fft_forward(size);
        let mut power = vec![Complex64::ZERO; size];
        for series in series {
            // With the levels as real parts and the steps as imaginary ones, the real part of the
            // correlation is the sum of theirs.
            let levels = standardised(series[1..].to_vec());
            let steps = standardised(series.windows(2).map(|pair| pair[1] - pair[0]).collect());
            let mut both: Vec<_> =
                levels.iter().zip(steps).map(|(&x, y)| Complex64::new(x, y)).collect();
            both.resize(size, Complex64::ZERO);
            fourier.process(&mut both);
            power.iter_mut().zip(both).for_each(|(power, value)| power.re += value.norm_sqr());
        }
        fourier.process(&mut power);
        Self(power[..length].iter().map(|sum| 2.0 * sum.re / power[0].re).collect())
    }

    /// Whether the series repeat after this lag better than after those near it.
    pub fn is_peak(&self, lag: usize) -> bool {
        let alike = &self.0;
        (SHORTEST..2 * alike.len() / 3).contains(&lag)
            && alike[lag] > 0.0
            && alike[lag] >= alike[lag - 1].max(alike[lag + 1])
            && alike[lag - (lag / 4).max(2)..(lag + (lag / 4).max(3)).min(alike.len())]
                .iter()
                .all(|&other| other <= alike[lag])
            && alike[lag / 2..lag].iter().any(|&other| alike[lag] - other > LEAST_RISE)
    }

    /// The lag at which they repeat, if there is one.
    pub fn cycle(&self) -> Option<usize> {
        let alike = &self.0;
        let peaks: Vec<usize> = (0..alike.len()).filter(|&lag| self.is_peak(lag)).collect();
        let top = *peaks.iter().max_by(|&&a, &&b| alike[a].total_cmp(&alike[b]))?;
        // A week may repeat better than a day, and is still made of days.
        let divides = |&lag: &usize| {
            let times = top as f64 / lag as f64;
            (times - times.round()).abs() < 0.02 && alike[lag] > 0.6 * alike[top]
        };
        peaks.into_iter().find(divides)
    }
}

fn standardised(mut values: Vec<f64>) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let spread = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt() + 1e-100;
    values.iter_mut().for_each(|value| *value = (*value - mean) / spread);
    values
}
