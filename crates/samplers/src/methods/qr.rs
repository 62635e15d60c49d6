//! QR: the first M pivots of the column-pivoted QR factorisation of Vᵀ, as PySensors takes them.
//!
//! Each pivot is the row farthest from the span of the earlier ones, which is MaxPVol's rule while
//! M ≤ K. Past K every distance is zero, and the order means nothing.

use gsp_core::Stream;

use super::maxpvol::MaxPVol;
use crate::settings::{EXACT_BASIS, ROTATIONS};
use crate::{BasisChoice, Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "qr",
    "the pivots of a column-pivoted QR of V' (M at most K)",
    "Manohar, Brunton, Kutz and Brunton, 2018",
    &[EXACT_BASIS, ROTATIONS],
    |params| Ok(Box::new(Qr(BasisChoice::from_params(params)?))),
);

struct Qr(BasisChoice);

impl Sampler for Qr {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        rng: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        MaxPVol(self.0).select(problem, samples, rng)
    }

    fn properties(&self) -> Properties {
        Properties::GREEDY
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        let Size { samples, bandwidth, .. } = size;
        if samples > bandwidth {
            return Err(Error::Unsupported(format!(
                "qr has only K = {bandwidth} pivots, not {samples}: use maxpvol, which goes on from them"
            )));
        }
        self.0.accepts(size)
    }
}
