//! MaxCutOff: adds the node where the smoothest signal that vanishes on S is largest.
//!
//! That signal ψ minimises ‖Lᵏx‖/‖x‖. Forming L²ᵏ would lose its small eigenvalues to rounding, so
//! this works with B = (L⁺)ᵏ. With an anchor s ∈ S in each component, a signal that vanishes at the
//! anchors is x = B z − (b_s · z) 1, where b_s = B e_s and ‖Lᵏx‖ = ‖z‖. It vanishes at another
//! j ∈ S when z ⊥ b_j − b_s. So ψ comes from the top eigenvector of B² + Σ N_s b_s b_sᵀ within that
//! subspace, which Lanczos finds in a few dozen products.

mod lanczos;
mod power;

use gsp_core::{Components, Stream, dot, ensure_memory, stream};
use rand::RngExt;

use self::lanczos::{MOST_VECTORS, orthogonalize, top_eigenvector};
use self::power::InversePower;
use crate::greedy::{Best, Greedy, add_scaled, candidates};
use crate::{Entry, Error, Parameter, Problem, Properties, Sampler, SamplerEntry};

pub(super) const ENTRY: SamplerEntry = Entry::new(
    "maxcutoff",
    "greedy on a spectral proxy of the cutoff frequency",
    "Anis, Gadde and Ortega, 2016",
    // Above 8, Lᵏ spans more digits than a double has.
    &[Parameter::new("order", "2", "the power k of L, from 1 to 8")],
    |params| Ok(Box::new(MaxCutOff { order: params.count("order", 8)? })),
);

/// ψ comes from an iteration, so its ties are wider than the others'.
const TIE: f64 = 1e-6;

struct MaxCutOff {
    order: usize,
}

impl Sampler for MaxCutOff {
    fn select(
        &self,
        problem: &Problem,
        samples: usize,
        _: &mut Stream,
    ) -> Result<Vec<usize>, Error> {
        let nodes = problem.nodes();
        ensure_memory("maxcutoff", 8.0 * nodes as f64 * (samples + MOST_VECTORS) as f64)?;
        let components = problem.cache().components();
        let mut fixed = stream(0, &["maxcutoff"]);
        let mut state = State {
            power: InversePower::new(problem, self.order)?,
            components,
            anchors: vec![None; components.sizes.len()],
            constraints: Vec::new(),
            start: (0..nodes).map(|_| fixed.random::<f64>() - 0.5).collect(),
        };
        problem.grow(&mut state, samples)
    }

    fn properties(&self) -> Properties {
        Properties::GREEDY.needs_combinatorial()
    }
}

struct State<'a> {
    power: InversePower<'a>,
    components: &'a Components,
    /// b_s, for each component that has a sample.
    anchors: Vec<Option<Vec<f64>>>,
    /// An orthonormal basis of the b_j − b_s.
    constraints: Vec<Vec<f64>>,
    start: Vec<f64>,
}

impl State<'_> {
    fn component(&self, node: usize) -> usize {
        self.components.of_node[node] as usize
    }

    fn smoothest_signal(&self) -> Result<Vec<f64>, Error> {
        let energy = |z: &[f64]| {
            let mut image = self.power.squared(z)?;
            for (anchor, &size) in self.anchors.iter().zip(&self.components.sizes) {
                if let Some(anchor) = anchor {
                    add_scaled(&mut image, size as f64 * dot(anchor, z), anchor);
                }
            }
            Ok(image)
        };
        let z = top_eigenvector(&energy, &self.constraints, self.start.clone())?;
        let levels: Vec<f64> =
            self.anchors.iter().map(|anchor| anchor.as_ref().map_or(0.0, |b| dot(b, &z))).collect();
        let mut signal = self.power.signal(&z)?;
        for (node, value) in signal.iter_mut().enumerate() {
            *value -= levels[self.component(node)];
        }
        Ok(signal)
    }
}

impl Greedy for State<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        // On a component without a sample ψ is constant: all its nodes tie.
        if let Some(node) =
            candidates(open).find(|&node| self.anchors[self.component(node)].is_none())
        {
            return Ok(Some(node));
        }
        let signal = self.smoothest_signal()?;
        let mut best = Best::new();
        candidates(open).for_each(|node| best.offer(node, -signal[node].abs()));
        Ok(best.winner_within(TIE))
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        let (mut column, component) = (self.power.column(node)?, self.component(node));
        let Some(anchor) = &self.anchors[component] else {
            self.anchors[component] = Some(column);
            return Ok(());
        };
        add_scaled(&mut column, -1.0, anchor);
        orthogonalize(&mut column, &self.constraints);
        orthogonalize(&mut column, &self.constraints);
        if lanczos::normalize(&mut column) > 0.0 {
            self.constraints.push(column);
        }
        Ok(())
    }
}
