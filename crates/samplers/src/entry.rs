//! What the registry knows of one method.

use crate::{Error, Estimator, Parameter, Params, Sampler, suggest};

/// Declares one module a method, and lists the `ENTRY` of each.
macro_rules! register {
    ($entry:ty: $($module:ident,)*) => {
        $(mod $module;)*
        pub(crate) const ALL: &[$entry] = &[$($module::ENTRY),*];
    };
}
pub(crate) use register;

/// A sampler's entry.
pub type SamplerEntry = Entry<Box<dyn Sampler>>;
/// An estimator's entry.
pub type EstimatorEntry = Entry<Box<dyn Estimator>>;

/// A method's name and description, and how to build it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Entry<Method> {
    /// What configs and commands call it.
    pub name: &'static str,
    /// One line on what it computes.
    pub summary: &'static str,
    /// Where it was published; empty if it is folklore.
    pub citation: &'static str,
    /// The settings that it takes.
    pub parameters: &'static [Parameter],
    build: fn(&Params) -> Result<Method, Error>,
}

impl<Method> Clone for Entry<Method> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Method> Copy for Entry<Method> {}

impl<Method> Entry<Method> {
    /// Describes a method. `build` gets a value for every one of `parameters`, and no other.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        citation: &'static str,
        parameters: &'static [Parameter],
        build: fn(&Params) -> Result<Method, Error>,
    ) -> Self {
        Self { name, summary, citation, parameters, build }
    }

    /// Whether it has a parameter of this name.
    pub fn takes(&self, name: &str) -> bool {
        self.parameters.iter().any(|parameter| parameter.name == name)
    }

    /// `given`, with the defaults filled in.
    ///
    /// # Errors
    /// If a key is not one of its parameters.
    pub fn resolve(&self, given: &Params) -> Result<Params, Error> {
        if let Some((name, _)) = given.iter().find(|(name, _)| !self.takes(name)) {
            let hint = suggest(name, self.parameters.iter().map(|parameter| parameter.name));
            let problem = format!("is not a parameter of {}: {hint}", self.name);
            return Err(Error::Parameter { name: name.to_owned(), problem });
        }
        Ok(self.parameters.iter().fold(Params::new(), |params, parameter| {
            let value =
                given.get(parameter.name).cloned().unwrap_or_else(|| parameter.default_value());
            params.with(parameter.name, value)
        }))
    }

    /// Builds the method. With no parameters given it has the paper's settings.
    ///
    /// # Errors
    /// If a parameter is unknown or out of range.
    pub fn build(&self, given: &Params) -> Result<Method, Error> {
        (self.build)(&self.resolve(given)?)
    }
}
