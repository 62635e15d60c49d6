//! Samplers and estimators by name.

use crate::{Entry, Error, EstimatorEntry, SamplerEntry, suggest};

/// Every known sampler and estimator. Other crates may add their own.
///
/// ```
/// let registry = samplers::Registry::builtin();
/// assert!(registry.sampler("fagod")?.takes("mu"));
/// assert!(registry.estimator("rigde").is_err_and(|error| error.to_string().contains("`ridge`")));
/// # Ok::<(), samplers::Error>(())
/// ```
#[derive(Clone)]
pub struct Registry {
    samplers: Vec<SamplerEntry>,
    estimators: Vec<EstimatorEntry>,
}

impl Registry {
    /// The methods of this crate.
    pub fn builtin() -> Self {
        Self { samplers: crate::methods::ALL.to_vec(), estimators: crate::estimators::ALL.to_vec() }
    }

    /// Adds a sampler.
    ///
    /// # Errors
    /// If its name is taken.
    pub fn add_sampler(&mut self, entry: SamplerEntry) -> Result<(), Error> {
        add(&mut self.samplers, entry)
    }

    /// Adds an estimator.
    ///
    /// # Errors
    /// If its name is taken.
    pub fn add_estimator(&mut self, entry: EstimatorEntry) -> Result<(), Error> {
        add(&mut self.estimators, entry)
    }

    /// Every sampler.
    pub fn samplers(&self) -> &[SamplerEntry] {
        &self.samplers
    }

    /// Every estimator.
    pub fn estimators(&self) -> &[EstimatorEntry] {
        &self.estimators
    }

    /// The sampler of this name.
    ///
    /// # Errors
    /// If there is none; the error suggests the nearest.
    pub fn sampler(&self, name: &str) -> Result<&SamplerEntry, Error> {
        find(&self.samplers, "sampler", name)
    }

    /// The estimator of this name.
    ///
    /// # Errors
    /// If there is none; the error suggests the nearest.
    pub fn estimator(&self, name: &str) -> Result<&EstimatorEntry, Error> {
        find(&self.estimators, "estimator", name)
    }
}

fn add<Method>(entries: &mut Vec<Entry<Method>>, entry: Entry<Method>) -> Result<(), Error> {
    if entries.iter().any(|other| other.name == entry.name) {
        return Err(Error::DuplicateName(entry.name));
    }
    entries.push(entry);
    Ok(())
}

fn find<'a, Method>(
    entries: &'a [Entry<Method>],
    what: &'static str,
    name: &str,
) -> Result<&'a Entry<Method>, Error> {
    entries.iter().find(|entry| entry.name == name).ok_or_else(|| Error::UnknownName {
        what,
        name: name.to_owned(),
        hint: suggest(name, entries.iter().map(|entry| entry.name)),
    })
}
