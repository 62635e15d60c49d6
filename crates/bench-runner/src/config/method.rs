//! `[[method]]`: a sampler and an estimator, each with its basis, which together make one curve.

use figures::Style;
use samplers::{BasisChoice, Entry, Params};

use super::axes::{Bandwidth, Swept, parameter_value};
use super::pipeline::{Part, Pipeline, Switches};
use super::style::{is_own, restyle, usual_style};
use super::{Ensemble, Node, Reader, Section, command, supplied};
use crate::error::{Error, Result};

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
        let seed = Ensemble::read_seed(top)?;
        for (name, table) in
            own.into_iter().chain(added.iter().map(|(name, table)| (name.clone(), table)))
        {
            let section = table.section(&[
                "name",
                "sampler",
                "estimator",
                "bandwidth",
                "centre",
                "history",
                "only_where_defined",
                "style",
            ])?;
            let plain = pipeline(&name, &section, None, reader, seed)?;
            let taken: Vec<Style> = methods.iter().map(|method| method.style).collect();
            let earlier_own = methods.iter().filter(|method| method.is_own).count();
            let style = usual_style(&plain, earlier_own).distinct_from(&taken);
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
                "no method changes with these values of `{name}`: sweep `bandwidth`, or a parameter that `bench-runner methods` or a program's `takes` lists, and that a method leaves unset"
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
    let sampler = match supplied::find(&reader.supplied.samplers, sampler_node, swept)? {
        Some(sampler) => sampler,
        None if is_command(sampler_node)? => {
            command::sampler(sampler_node, reader.allow_commands, swept)?
        }
        None => build(sampler_node, reader.registry.samplers(), swept)?,
    };
    let estimator = match supplied::find(&reader.supplied.estimators, estimator_node, swept)? {
        Some(estimator) => estimator,
        None if is_command(estimator_node)? => command::estimator(
            estimator_node,
            reader.allow_commands,
            swept,
            seed,
            section.flag("centre")?,
        )?,
        None => build(estimator_node, reader.registry.estimators(), swept)?,
    };
    let mut bandwidth = section.maybe("bandwidth", Bandwidth::read)?;
    // A sampler or an estimator with a parameter of this name has the first claim to it.
    let has_own =
        [&sampler.settings, &estimator.settings].iter().any(|own| own.get("bandwidth").is_some());
    if let Some((swept, value)) = swept.filter(|(swept, _)| swept.name == "bandwidth" && !has_own) {
        if value < 1.0 || value.fract() != 0.0 {
            return Err(swept
                .node
                .error(format!("`bandwidth` cannot be {value}: give whole numbers from 1")));
        }
        bandwidth = bandwidth.or(Some(Bandwidth::Count(value as usize)));
    }
    let switches = Switches {
        bandwidth,
        centre: section.flag("centre")?,
        uses_history: section.maybe("history", Node::flag)?.unwrap_or(true),
        only_where_defined: section.flag("only_where_defined")?,
    };
    Ok(Pipeline::new(name, sampler, estimator, switches))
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
    let mut given =
        given.fold(Params::new(), |params, field| params.with(field.key(), field.to_json()));
    let params = entry.resolve(&given).map_err(blame)?;
    if let Some((Swept { name, .. }, value)) = swept
        && entry.takes(name)
        && given.get(name).is_none()
        && (name != "rotations"
            || matches!(BasisChoice::from_params(&params), Ok(BasisChoice::Givens(_))))
    {
        given = given.with(name, parameter_value(value));
    }
    Part::registered(entry, &given).map_err(blame)
}
