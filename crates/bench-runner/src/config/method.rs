//! `[[method]]`: a sampler and an estimator, each with its basis, which together make one curve.

use std::sync::Arc;

use figures::Style;
use gsp_core::Normalisation;
use samplers::{BasisChoice, Entry, Estimator, Mu, Params, Sampler, Size};
use serde_json::{Value, json};

use super::axes::Swept;
use super::style::{is_own, restyle, usual_style};
use super::{Node, Reader, Section, command, supplied};
use crate::error::{Error, Result};
use crate::store::Reuse;

/// What a sampler's or an estimator's settings mean for whoever runs it.
#[derive(Default)]
pub struct Facts {
    /// Its name in the registry. A program has none.
    pub registered: Option<&'static str>,
    /// The basis that it works on, if it takes one.
    pub basis: Option<BasisChoice>,
    pub default_basis: Option<BasisChoice>,
    pub needs_noise: bool,
    pub runs_command: bool,
    pub reuse: Reuse,
}

/// A sampler or an estimator, as it was read.
pub(super) struct Part<Built: ?Sized> {
    pub built: Arc<Built>,
    pub facts: Facts,
    /// Everything that decides its results.
    pub settings: Value,
}

/// A method with every parameter fixed.
pub struct Pipeline {
    pub sampler: Arc<dyn Sampler>,
    pub estimator: Arc<dyn Estimator>,
    pub sampler_facts: Facts,
    pub estimator_facts: Facts,
    /// Whether each snapshot's readings are rebuilt around their mean.
    pub centre: bool,
    /// Whether a size that it refuses is left out, instead of being an error.
    pub only_where_defined: bool,
    /// Everything that decides its results.
    pub settings: Value,
}

impl Pipeline {
    pub fn accepts(&self, size: Size, laplacian: Normalisation) -> Result<(), samplers::Error> {
        let needs = [
            ("sampler", self.sampler.properties().needs_combinatorial),
            ("estimator", self.estimator.needs_combinatorial()),
        ];
        if let Some((part, _)) =
            needs.iter().find(|(_, needs)| *needs && laplacian != Normalisation::None)
        {
            return Err(samplers::Error::Unsupported(format!(
                "its {part} cannot use the normalised Laplacian: set laplacian = \"combinatorial\""
            )));
        }
        self.sampler.accepts(size).and_then(|()| self.estimator.accepts(size))
    }

    fn either(&self, holds: impl Fn(&Facts) -> bool) -> bool {
        holds(&self.sampler_facts) || holds(&self.estimator_facts)
    }

    pub fn reuse(&self) -> Reuse {
        self.sampler_facts.reuse.max(self.estimator_facts.reuse)
    }

    pub fn needs_prior(&self) -> bool {
        self.either(|facts| facts.basis == Some(BasisChoice::Prior))
    }

    pub fn needs_noise(&self) -> bool {
        self.either(|facts| facts.needs_noise)
    }

    pub fn runs_command(&self) -> bool {
        self.either(|facts| facts.runs_command)
    }
}

pub struct Method {
    pub name: String,
    pub style: Style,
    /// Whether a part of it is the user's own, so that its curve should stand out.
    pub is_own: bool,
    /// One for each value of the swept parameter, or a single one if it does not depend on that.
    pub pipelines: Vec<Pipeline>,
    pub node: Node,
}

impl Method {
    pub fn read_all(top: &Section, swept: Option<&Swept>, reader: &Reader) -> Result<Vec<Self>> {
        let mut methods: Vec<Self> = Vec::new();
        let mut is_swept = false;
        let own = top.named_tables("method")?;
        let added = reader.supplied.tables(&own, reader.registry)?;
        let seed = top.maybe("seed", |node| node.count(0..=usize::MAX >> 1))?.unwrap_or(0) as u64;
        for (name, table) in
            own.into_iter().chain(added.iter().map(|(name, table)| (name.clone(), table)))
        {
            let section = table.section(&[
                "name",
                "sampler",
                "estimator",
                "centre",
                "only_where_defined",
                "style",
            ])?;
            let plain = pipeline(&name, &section, None, reader, seed)?;
            let taken: Vec<Style> = methods.iter().map(|method| method.style).collect();
            let style = usual_style(&plain, &methods).distinct_from(&taken);
            let style = section.get("style").map_or(Ok(style), |node| restyle(style, node))?;
            let is_own = is_own(&plain);
            let mut pipelines = vec![plain];
            if let Some(swept) = swept {
                let settings = |value: f64| Some((swept, value));
                let varied = swept
                    .values
                    .iter()
                    .map(|&value| pipeline(&name, &section, settings(value), reader, seed));
                let varied = varied.collect::<Result<Vec<_>>>()?;
                if varied.iter().any(|other| other.settings != pipelines[0].settings) {
                    (pipelines, is_swept) = (varied, true);
                }
            }
            methods.push(Self { name, style, is_own, pipelines, node: table.clone() });
        }
        match swept {
            Some(Swept { name, node, .. }) if !is_swept => Err(node.error(format!(
                "no method changes with these values of `{name}`: sweep a parameter that `bench-runner methods` lists and a method leaves unset"
            ))),
            _ => Ok(methods),
        }
    }

    pub fn runs_command(&self) -> bool {
        self.pipelines[0].runs_command()
    }
}

fn pipeline(
    name: &str,
    section: &Section,
    swept: Option<(&Swept, f64)>,
    reader: &Reader,
    seed: u64,
) -> Result<Pipeline> {
    let (sampler_node, estimator_node) = (section.need("sampler")?, section.need("estimator")?);
    let is_command = |node| Ok::<_, Error>(kind(node)?.text()? == crate::command::NAME);
    let sampler = match supplied::find(&reader.supplied.samplers, sampler_node) {
        Some(sampler) => sampler,
        None if is_command(sampler_node)? => command::sampler(sampler_node, reader.allow_commands)?,
        None => build(sampler_node, reader.registry.samplers(), swept)?,
    };
    let estimator = match supplied::find(&reader.supplied.estimators, estimator_node) {
        Some(estimator) => estimator,
        None if is_command(estimator_node)? => {
            command::estimator(estimator_node, reader.allow_commands, seed)?
        }
        None => build(estimator_node, reader.registry.estimators(), swept)?,
    };
    let (centre, only_where_defined) =
        (section.flag("centre")?, section.flag("only_where_defined")?);
    let settings = json!({
        "name": name,
        "sampler": sampler.settings,
        "estimator": estimator.settings,
        "centre": centre,
        "only_where_defined": only_where_defined,
    });
    Ok(Pipeline {
        sampler: sampler.built,
        estimator: estimator.built,
        sampler_facts: sampler.facts,
        estimator_facts: estimator.facts,
        centre,
        only_where_defined,
        settings,
    })
}

/// The name in `"fagod"` or in `{ kind = "fagod", … }`.
fn kind(node: &Node) -> Result<&Node> {
    let kind = if node.is_table() { node.field("kind") } else { node.as_text().map(|_| node) };
    kind.ok_or_else(|| node.mismatch("a name in quotes, or a table with a `kind`"))
}

/// Builds a registered method, and gives its settings with the defaults filled in.
fn build<Built: ?Sized>(
    node: &Node,
    entries: &[Entry<Box<Built>>],
    swept: Option<(&Swept, f64)>,
) -> Result<Part<Built>> {
    let names: Vec<&str> =
        entries.iter().map(|entry| entry.name).chain([crate::command::NAME]).collect();
    let entry = &entries[Node { key: node.key.clone(), ..kind(node)?.clone() }.choice(&names)?];
    let blame = |error: samplers::Error| {
        let place = match &error {
            samplers::Error::Parameter { name, .. } => node.field(name).or(swept
                .map(|(swept, _)| swept)
                .filter(|swept| swept.name == *name)
                .map(|swept| &swept.node)),
            _ => None,
        };
        place.unwrap_or(node).error(error)
    };
    let given = node.fields().iter().filter(|field| field.key() != "kind");
    let given =
        given.fold(Params::new(), |params, field| params.with(field.key(), field.to_json()));
    let mut params = entry.resolve(&given).map_err(blame)?;
    if let Some((Swept { name, .. }, value)) = swept
        && entry.takes(name)
        && given.get(name).is_none()
        && (name != "rotations"
            || matches!(BasisChoice::from_params(&params), Ok(BasisChoice::Givens(_))))
    {
        let is_whole = value.fract() == 0.0 && value.abs() < 1e15;
        params = params.with(name, if is_whole { json!(value as i64) } else { json!(value) });
    }
    let settings = params
        .iter()
        .map(|(key, value)| (key, value.clone()))
        .chain([("kind", entry.name.into())])
        .collect();
    let facts = Facts {
        registered: Some(entry.name),
        basis: BasisChoice::from_params(&params).ok(),
        default_basis: BasisChoice::from_params(&entry.resolve(&Params::new())?).ok(),
        needs_noise: Mu::from_params(&params) == Ok(Mu::Noise),
        ..Facts::default()
    };
    Ok(Part { built: entry.build(&params).map_err(blame)?.into(), facts, settings })
}
