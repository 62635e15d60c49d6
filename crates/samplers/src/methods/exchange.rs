//! Exchange: starts from GFS and swaps one node at a time while trace (V_SᵀV_S + μI)⁻¹ falls.
//!
//! A pass over the M nodes takes O(NKM).

use gsp_core::Stream;

use crate::greedy::{Greedy, LeastTrace, ShiftedInverse, TIE};
use crate::settings::{EXACT_BASIS, MU, ROTATIONS, Shifted};
use crate::{Entry, Error, Problem, Properties, Sampler, SamplerEntry, Size};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "exchange",
    "gfs, then single swaps while the trace falls",
    "",
    &[EXACT_BASIS, ROTATIONS, MU],
    |params| Ok(Box::new(Exchange(Shifted::from_params(params)?))),
);

/// A handful of passes is usual. With an extreme μ, rounding could swap for ever.
const MOST_PASSES: usize = 200;

struct Exchange(Shifted);

impl Sampler for Exchange {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let (factor, mu) = self.0.resolve(problem)?;
        let mut set = LeastTrace(ShiftedInverse::empty(&factor, mu, problem.exec()));
        let mut picks = problem.grow(&mut set, samples)?;
        set.add(picks[samples - 1])?;
        let mut open = problem.open_nodes();
        picks.iter().for_each(|&node| open[node] = false);
        for pass in 0..MOST_PASSES {
            problem.exec().report("exchanging", pass, 0);
            set.0.refresh()?;
            let mut swapped = false;
            for pick in &mut picks[problem.required().len()..] {
                set.0.update(*pick, -1.0)?;
                let rival = set.best(&open)?;
                let gain = |node| set.0.forms(node).trace_gain();
                if let Some(rival) = rival.filter(|&rival| gain(rival) > gain(*pick) * (1.0 + TIE))
                {
                    (open[*pick], open[rival]) = (true, false);
                    (*pick, swapped) = (rival, true);
                }
                set.add(*pick)?;
            }
            if !swapped {
                break;
            }
        }
        Ok(picks)
    }

    fn properties(&self) -> Properties {
        Properties::NONE.constrained()
    }

    fn accepts(&self, size: Size) -> Result<(), Error> {
        self.0.basis.accepts(size)
    }
}
