//! A sampler and an estimator with every parameter fixed, and what they ask of a sweep.

use std::sync::Arc;

use gsp_core::Normalisation;
use samplers::{BasisChoice, Entry, Estimator, Fitted, Mu, Params, Sampler, Size};
use serde_json::{Value, json};

use super::axes::Bandwidth;
use crate::store::Reuse;

/// What a program declares that it cannot do without.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    pub past: bool,
    pub coordinates: bool,
}

/// What a sampler's or an estimator's settings mean for whoever runs it.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// Its name in the registry. A program has none.
    pub registered: Option<&'static str>,
    /// The basis that it works on, if it takes one.
    pub basis: Option<BasisChoice>,
    pub default_basis: Option<BasisChoice>,
    pub needs_noise: bool,
    /// Whether it is told the noise's variance, which may be 0, and so runs at each noise level.
    pub hears_noise: bool,
    pub needs: Needs,
    pub runs_command: bool,
    pub reuse: Reuse,
}

/// A sampler or an estimator, as it was read.
pub struct Part<Built: ?Sized> {
    pub built: Arc<Built>,
    pub facts: Facts,
    /// Everything that decides its results.
    pub settings: Value,
    /// For a registered one, its entry and the parameters that the config sets.
    pub recipe: Option<(Entry<Box<Built>>, Params)>,
}

impl<Built: ?Sized> Part<Built> {
    /// Builds a registered method. Its settings have the defaults filled in.
    pub fn registered(entry: &Entry<Box<Built>>, given: &Params) -> Result<Self, samplers::Error> {
        let params = entry.resolve(given)?;
        let facts = Facts {
            registered: Some(entry.name),
            basis: BasisChoice::from_params(&params).ok(),
            default_basis: BasisChoice::from_params(&entry.resolve(&Params::new())?).ok(),
            needs_noise: Mu::from_params(&params) == Ok(Mu::Noise),
            ..Facts::default()
        };
        let settings = params
            .iter()
            .map(|(key, value)| (key, value.clone()))
            .chain([("kind", entry.name.into())])
            .collect();
        Ok(Self {
            built: entry.build(&params)?.into(),
            facts,
            settings,
            recipe: Some((*entry, given.clone())),
        })
    }

    fn fitted_to(&self, fitted: &Fitted) -> Result<Self, samplers::Error> {
        match &self.recipe {
            Some((entry, given)) => Self::registered(entry, &fitted.params_for(entry, given)?),
            None => Ok(Self {
                built: Arc::clone(&self.built),
                facts: self.facts,
                settings: self.settings.clone(),
                recipe: None,
            }),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Switches {
    /// Whether each snapshot's readings are rebuilt around their mean.
    pub centre: bool,
    /// Whether it learns from a signal's past.
    pub uses_history: bool,
    /// Whether a size that it refuses is left out, instead of being an error.
    pub only_where_defined: bool,
    /// The K that it assumes, where that is not the signal's.
    pub bandwidth: Option<Bandwidth>,
}

/// A method with every parameter fixed.
pub struct Pipeline {
    pub sampler: Part<dyn Sampler>,
    pub estimator: Part<dyn Estimator>,
    pub switches: Switches,
    /// Everything that decides its results.
    pub settings: Value,
}

impl Pipeline {
    pub(super) fn new(
        name: &str,
        sampler: Part<dyn Sampler>,
        estimator: Part<dyn Estimator>,
        switches: Switches,
    ) -> Self {
        let mut settings = json!({
            "name": name,
            "sampler": sampler.settings,
            "estimator": estimator.settings,
            "centre": switches.centre,
            "only_where_defined": switches.only_where_defined,
        });
        if !switches.uses_history {
            settings["history"] = false.into();
        }
        if let Some(bandwidth) = switches.bandwidth {
            settings["bandwidth"] = json!(bandwidth);
        }
        Self { sampler, estimator, switches, settings }
    }

    /// The same method on measured data, where the model sets what the config has left unset.
    pub fn fitted_to(&self, fitted: &Fitted) -> Result<Self, samplers::Error> {
        let name = self.settings["name"].as_str().unwrap_or_default();
        Ok(Self::new(
            name,
            self.sampler.fitted_to(fitted)?,
            self.estimator.fitted_to(fitted)?,
            self.switches,
        ))
    }

    pub fn needs(&self) -> Needs {
        Needs {
            past: self.either(|facts| facts.needs.past),
            coordinates: self.either(|facts| facts.needs.coordinates),
        }
    }

    pub fn accepts(&self, size: Size, laplacian: Normalisation) -> Result<(), samplers::Error> {
        let needs = [
            ("sampler", self.sampler.built.properties().needs_combinatorial),
            ("estimator", self.estimator.built.needs_combinatorial()),
        ];
        if let Some((part, _)) =
            needs.iter().find(|(_, needs)| *needs && laplacian != Normalisation::None)
        {
            return Err(samplers::Error::Unsupported(format!(
                "its {part} cannot use the normalised Laplacian: set laplacian = \"combinatorial\""
            )));
        }
        self.sampler.built.accepts(size).and_then(|()| self.estimator.built.accepts(size))
    }

    fn either(&self, holds: impl Fn(&Facts) -> bool) -> bool {
        holds(&self.sampler.facts) || holds(&self.estimator.facts)
    }

    pub fn reuse(&self) -> Reuse {
        self.sampler.facts.reuse.max(self.estimator.facts.reuse)
    }

    pub fn needs_prior(&self) -> bool {
        self.either(|facts| facts.basis == Some(BasisChoice::Prior))
    }

    pub fn needs_noise(&self) -> bool {
        self.either(|facts| facts.needs_noise)
    }

    /// Whether its picks or its estimates may depend on the noise's variance.
    pub fn hears_noise(&self) -> bool {
        self.either(|facts| facts.needs_noise || facts.hears_noise)
    }

    pub fn runs_command(&self) -> bool {
        self.either(|facts| facts.runs_command)
    }
}
