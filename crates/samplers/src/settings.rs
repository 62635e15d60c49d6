//! The settings that many methods share: the basis and μ.

use crate::{BasisChoice, Error, Parameter, Params, Problem, SharedFactor};

/// The paper's μ = 1/(κ₀ − 1), with κ₀ = 100.
pub const PAPER_MU: f64 = 1.0 / 99.0;

const BASIS_DOC: &str = "exact, givens, or prior (the factor of the signal's covariance)";
pub(crate) const EXACT_BASIS: Parameter = Parameter::new("basis", "exact", BASIS_DOC);
pub(crate) const GIVENS_BASIS: Parameter = Parameter::new("basis", "givens", BASIS_DOC);
pub(crate) const ROTATIONS: Parameter = Parameter::new(
    "rotations",
    "log10",
    "for givens: a count, or 6 N log N with log10, ln or log2",
);
pub(crate) const MU: Parameter = Parameter::new(
    "mu",
    "paper",
    "a number, paper (1/99), scaled (0.01 K/N) or noise (its variance)",
);

/// The shift μ that keeps V_SᵀV_S + μI invertible.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Mu {
    /// This positive number.
    Fixed(f64),
    /// A hundredth of the factor's mean squared row norm: 0.01 K/N for a basis. A fixed μ swamps
    /// the rows on a large graph, and this one does not.
    Scaled,
    /// The variance given to [`Problem::with_noise_variance`]. On a prior, that is Bayesian design.
    Noise,
}

impl Mu {
    /// Reads the parameter `mu`.
    ///
    /// # Errors
    /// If it is not valid.
    pub fn from_params(params: &Params) -> Result<Self, Error> {
        params.parse("mu", r#"a number above 0, "paper", "scaled" or "noise""#, |value| match value
            .as_str()
        {
            Some("paper") => Some(Self::Fixed(PAPER_MU)),
            Some("scaled") => Some(Self::Scaled),
            Some("noise") => Some(Self::Noise),
            _ => value.as_f64().filter(|&mu| mu > 0.0).map(Self::Fixed),
        })
    }

    /// Its value for this problem and basis.
    ///
    /// # Errors
    /// If the prior or the noise variance that it needs is absent, or the value is not positive.
    pub fn value(self, problem: &Problem, basis: BasisChoice) -> Result<f64, Error> {
        let nodes = problem.nodes() as f64;
        let mu = match (self, basis) {
            (Self::Fixed(mu), _) => mu,
            (Self::Scaled, BasisChoice::Prior) => {
                0.01 * problem.factor(basis)?.view().squared_norm_l2() / nodes
            }
            (Self::Scaled, _) => 0.01 * problem.bandwidth() as f64 / nodes,
            (Self::Noise, _) => problem.known_noise()?.ok_or_else(|| {
                Error::Unsupported(
                    r#"mu = "noise" needs a known noise variance: give mu as a number"#.to_owned(),
                )
            })?,
        };
        // The updates square 1/μ.
        if (1e-100..=1e100).contains(&mu) {
            return Ok(mu);
        }
        let problem = format!("comes to {mu:e}, but must be from 1e-100 to 1e100");
        Err(Error::Parameter { name: "mu".to_owned(), problem })
    }
}

/// A basis together with its μ.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shifted {
    pub basis: BasisChoice,
    mu: Mu,
}

impl Shifted {
    pub fn from_params(params: &Params) -> Result<Self, Error> {
        Ok(Self { basis: BasisChoice::from_params(params)?, mu: Mu::from_params(params)? })
    }

    pub fn resolve(self, problem: &Problem) -> Result<(SharedFactor, f64), Error> {
        let mu = self.mu.value(problem, self.basis)?;
        Ok((problem.factor(self.basis)?, mu))
    }
}
