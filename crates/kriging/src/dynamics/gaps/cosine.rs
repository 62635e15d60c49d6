//! The orthonormal cosine transform, of two series at a time.
//!
//! It is one Fourier transform of the reordered values (Makhoul, 1980). That is linear over the
//! complex numbers, so one series rides in the real parts and another in the imaginary ones.

use std::f64::consts::PI;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

pub(super) struct Cosine {
    fourier: Arc<dyn Fft<f64>>,
    /// exp(−iπk / 2n) / √(2n).
    turns: Vec<Complex64>,
}

/// The least length from `rows` up whose transform is fast.
pub(super) fn fast_length(rows: usize) -> usize {
    let is_fast = |length: &usize| {
        let without = |mut rest: usize, prime: &usize| {
            while rest.is_multiple_of(*prime) {
                rest /= prime;
            }
            rest
        };
        // A long one must also fill the vector registers.
        [2, 3, 5, 7].iter().fold(*length, without) == 1
            && (*length < 2000 || length.is_multiple_of(32))
    };
    (rows.max(1)..).find(is_fast).unwrap_or(rows)
}

impl Cosine {
    pub fn new(length: usize) -> Self {
        let (n, fourier) = (length as f64, FftPlanner::new().plan_fft_forward(length));
        let turn = |k| Complex64::from_polar((2.0 * n).sqrt().recip(), -PI * k as f64 / (2.0 * n));
        Self { fourier, turns: (0..length).map(turn).collect() }
    }

    /// Replaces each of some series, laid end to end, by its coefficients.
    pub fn forward(&self, series: &mut [f64]) {
        let n = self.turns.len();
        self.in_pairs(series, |a, b, work, scratch| {
            for (t, (a, b)) in a.chunks(2).zip(b.chunks(2)).enumerate() {
                work[t] = Complex64::new(a[0], b[0]);
                if let ([_, a], [_, b]) = (a, b) {
                    work[n - 1 - t] = Complex64::new(*a, *b);
                }
            }
            self.fourier.process_with_scratch(work, scratch);
            let mirrored = work[1..].iter().zip(work[1..].iter().rev()).zip(&self.turns[1..]);
            for ((a, b), ((own, mirror), turn)) in a[1..].iter_mut().zip(&mut b[1..]).zip(mirrored)
            {
                Complex64 { re: *a, im: *b } = turn * own + turn.conj() * mirror;
            }
            Complex64 { re: a[0], im: b[0] } = work[0] / (n as f64).sqrt();
        });
    }

    /// Undoes [`Cosine::forward`].
    pub fn backward(&self, series: &mut [f64]) {
        let n = self.turns.len();
        self.in_pairs(series, |a, b, work, scratch| {
            // The conjugate's forward transform is the conjugate of the inverse one.
            work[0] = Complex64::new(a[0], -b[0]) / (n as f64).sqrt();
            let own = a[1..].iter().zip(&b[1..]);
            let mirrored = own.clone().zip(own.rev()).zip(&self.turns[1..]);
            for (entry, (((a, b), (a_mirror, b_mirror)), turn)) in
                work[1..].iter_mut().zip(mirrored)
            {
                *entry = turn * Complex64::new(a + b_mirror, a_mirror - b);
            }
            self.fourier.process_with_scratch(work, scratch);
            for (t, (a, b)) in a.chunks_mut(2).zip(b.chunks_mut(2)).enumerate() {
                (a[0], b[0]) = (work[t].re, -work[t].im);
                if let ([_, a], [_, b]) = (a, b) {
                    (*a, *b) = (work[n - 1 - t].re, -work[n - 1 - t].im);
                }
            }
        });
    }

    fn in_pairs(
        &self,
        series: &mut [f64],
        transform: impl Fn(&mut [f64], &mut [f64], &mut [Complex64], &mut [Complex64]),
    ) {
        let n = self.turns.len();
        let mut buffer = vec![Complex64::ZERO; n + self.fourier.get_inplace_scratch_len()];
        let (work, scratch) = buffer.split_at_mut(n);
        for pair in series.chunks_mut(2 * n) {
            match pair.split_at_mut(n) {
                (a, []) => transform(a, &mut vec![0.0; n], work, scratch),
                (a, b) => transform(a, b, work, scratch),
            }
        }
    }
}
