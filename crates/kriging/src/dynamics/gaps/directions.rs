//! The filling in which each principal direction is a series with a spectrum of its own.

use faer::{Mat, Par, Scale};
use gsp_core::{Exec, Stream, dense};
use rand::RngExt;

use super::basis::Basis;
use super::sheet::Sheet;
use super::smooth::{share_for, shrunk};
use super::solve::{Gaussian, Work};
use super::spectra::spectra;
use crate::error::Error;

pub(super) struct Directions<'a> {
    basis: &'a Basis,
    vectors: Mat<f64>,
    precisions: Sheet,
    /// The variances with the largest cut off. As a covariance that is near the gaps' own, since
    /// the readings around a gap settle the strongest components.
    capped: Sheet,
}

impl<'a> Directions<'a> {
    /// Fits a standardised table, of which `missing` is the share that was filled in.
    pub fn fit(
        sheet: &Sheet,
        (basis, kernels): (&'a Basis, &[Mat<f64>]),
        missing: f64,
        work: &mut Work,
        exec: &Exec,
    ) -> Result<Self, Error> {
        let (rows, nodes) = (sheet.rows, sheet.nodes());
        let measured = sheet.gram(0..rows, exec) * Scale((rows as f64).recip());
        let correlations = shrunk(&measured, kernels, share_for(3 * nodes / 2, rows));
        let (variances, vectors) = dense::symmetric_eigen(correlations.as_ref(), Par::Seq)?;
        let vectors = vectors.reverse_cols().to_owned();
        sheet.mix_into(&mut work.sheet, &[(0..rows, vectors.as_ref())], exec);
        basis.forward(&mut work.sheet, exec);
        let mut power = spectra(&work.sheet, basis.frequencies);
        for (series, variance) in power.series_mut().zip(variances.iter().rev()) {
            series.iter_mut().for_each(|value| *value *= variance.max(1e-6));
        }
        // The stride is prime, so that it meets every frequency.
        let stride = if power.values.len() > 50_000 { 17 } else { 1 };
        let mut sample: Vec<f64> = power.values.iter().step_by(stride).copied().collect();
        let place = (1.0 - (1.0 - missing) / 8.0) * (sample.len() - 1) as f64;
        let cap = *sample.select_nth_unstable_by(place as usize, f64::total_cmp).1;
        let precisions = power.map(f64::recip);
        power.values.iter_mut().for_each(|value| *value = value.min(cap));
        Ok(Self { basis, vectors, precisions, capped: power })
    }

    /// A draw from N(0, precision), at the gaps.
    pub fn push(
        &self,
        gaps: &[usize],
        random: &mut Stream,
        work: &mut Work,
        exec: &Exec,
    ) -> Vec<f64> {
        // Each value sums many coefficients, so random signs are as good as normal draws.
        for (values, precisions) in
            work.spare.values.chunks_mut(64).zip(self.precisions.values.chunks(64))
        {
            let signs: u64 = random.random();
            for (bit, (value, precision)) in values.iter_mut().zip(precisions).enumerate() {
                *value = f64::from_bits(precision.sqrt().to_bits() | (signs >> bit) << 63);
            }
        }
        self.basis.backward(&mut work.spare, exec);
        let all = 0..work.spare.rows;
        work.spare.mix_into(&mut work.sheet, &[(all, self.vectors.transpose())], exec);
        work.sheet.at(gaps)
    }

    fn filter(&self, gains: &Sheet, sheet: &mut Sheet, spare: &mut Sheet, exec: &Exec) {
        sheet.mix_into(spare, &[(0..sheet.rows, self.vectors.as_ref())], exec);
        self.basis.filter(spare, gains, exec);
        spare.mix_into(sheet, &[(0..spare.rows, self.vectors.transpose())], exec);
    }
}

impl Gaussian for Directions<'_> {
    fn multiply(&self, sheet: &mut Sheet, spare: &mut Sheet, exec: &Exec) {
        self.filter(&self.precisions, sheet, spare, exec);
    }

    fn precondition(
        &self,
        pulls: &[f64],
        gaps: &[usize],
        work: &mut Work,
        exec: &Exec,
    ) -> Vec<f64> {
        work.scatter(gaps, pulls);
        self.filter(&self.capped, &mut work.sheet, &mut work.spare, exec);
        work.sheet.at(gaps)
    }
}
