//! `[[method]]`: a sampler and an estimator, each with its basis, which together make one curve.

use figures::{Line, Style};
use samplers::{Entry, Estimator, Params, Sampler, Size};
use serde_json::{Value, json};

use super::axes::Swept;
use super::page::restyle;
use super::{Node, Reader, Section};
use crate::command::{self, CommandSampler};
use crate::error::Result;

/// A method with every parameter fixed.
pub struct Pipeline {
    pub sampler: Box<dyn Sampler>,
    pub estimator: Box<dyn Estimator>,
    /// Whether each snapshot's readings are rebuilt around their mean.
    pub centre: bool,
    /// Whether a size that it refuses is left out, instead of being an error.
    pub only_where_defined: bool,
    /// Everything that decides its results.
    pub settings: Value,
}

impl Pipeline {
    pub fn accepts(&self, size: Size) -> Result<(), samplers::Error> {
        self.sampler.accepts(size).and_then(|()| self.estimator.accepts(size))
    }

    /// Whether a parameter has this word as its value, as in `mu = "noise"`.
    pub fn mentions(&self, word: &str) -> bool {
        let parameters = ["sampler", "estimator"]
            .into_iter()
            .filter_map(|part| self.settings[part].as_object())
            .flatten();
        parameters.into_iter().any(|(key, value)| key != "kind" && value == word)
    }
}

pub struct Method {
    pub name: String,
    pub style: Style,
    /// One for each value of the swept parameter, or a single one if it does not depend on that.
    pub pipelines: Vec<Pipeline>,
    pub node: Node,
}

impl Method {
    pub fn read_all(top: &Section, swept: Option<&Swept>, reader: &Reader) -> Result<Vec<Self>> {
        let mut methods: Vec<Self> = Vec::new();
        let mut is_swept = false;
        for (name, table) in top.named_tables("method")? {
            let section = table.section(&[
                "name",
                "sampler",
                "estimator",
                "centre",
                "only_where_defined",
                "style",
            ])?;
            let plain = pipeline(&name, &section, None, reader)?;
            let taken: Vec<Style> = methods.iter().map(|method| method.style).collect();
            let style = usual_style(&name, &plain.settings).distinct_from(&taken);
            let style = section.get("style").map_or(Ok(style), |node| restyle(style, node))?;
            let mut pipelines = vec![plain];
            if let Some(swept) = swept {
                let settings = |value: f64| Some((swept, value));
                let varied = swept
                    .values
                    .iter()
                    .map(|&value| pipeline(&name, &section, settings(value), reader));
                let varied = varied.collect::<Result<Vec<_>>>()?;
                if varied.iter().any(|other| other.settings != pipelines[0].settings) {
                    (pipelines, is_swept) = (varied, true);
                }
            }
            methods.push(Self { name, style, pipelines, node: table.clone() });
        }
        match swept {
            Some(Swept { name, node, .. }) if !is_swept => Err(node.error(format!(
                "no method changes with these values of `{name}`: sweep a parameter that `bench-runner methods` lists and a method leaves unset"
            ))),
            _ => Ok(methods),
        }
    }

    pub fn runs_command(&self) -> bool {
        self.pipelines[0].settings["sampler"]["kind"] == command::NAME
    }
}

/// The sampler gives the colour and the marker. An estimator on the Givens basis dashes the line,
/// and a sampler that is moved off it dots it.
fn usual_style(name: &str, settings: &Value) -> Style {
    let kind = settings["sampler"]["kind"].as_str().filter(|&kind| kind != command::NAME);
    let mut style = Style::of(kind.unwrap_or(&format!("{name} ")));
    if settings["estimator"]["basis"] == "givens" {
        style.line = Line::Dashed;
    } else if matches!(kind, Some("fagod" | "gfs")) && settings["sampler"]["basis"] != "givens" {
        style.line = Line::Dotted;
    }
    style
}

fn pipeline(
    name: &str,
    section: &Section,
    swept: Option<(&Swept, f64)>,
    reader: &Reader,
) -> Result<Pipeline> {
    let (sampler_node, estimator_node) = (section.need("sampler")?, section.need("estimator")?);
    let (sampler, sampler_settings): (Box<dyn Sampler>, _) =
        if kind(sampler_node)?.text()? == command::NAME {
            let (sampler, settings) = CommandSampler::read(sampler_node, reader.allow_commands)?;
            (Box::new(sampler), settings)
        } else {
            build(sampler_node, reader.registry.samplers(), &[command::NAME], swept)?
        };
    let (estimator, estimator_settings) =
        build(estimator_node, reader.registry.estimators(), &[], swept)?;
    let (centre, only_where_defined) =
        (section.flag("centre")?, section.flag("only_where_defined")?);
    let settings = json!({
        "name": name,
        "sampler": sampler_settings,
        "estimator": estimator_settings,
        "centre": centre,
        "only_where_defined": only_where_defined,
    });
    Ok(Pipeline { sampler, estimator, centre, only_where_defined, settings })
}

/// The name in `"fagod"` or in `{ kind = "fagod", … }`.
fn kind(node: &Node) -> Result<&Node> {
    let kind = if node.is_table() { node.field("kind") } else { node.as_text().map(|_| node) };
    kind.ok_or_else(|| node.mismatch("a name in quotes, or a table with a `kind`"))
}

/// Builds a registered method, and gives its settings with the defaults filled in.
fn build<Built>(
    node: &Node,
    entries: &[Entry<Built>],
    others: &[&str],
    swept: Option<(&Swept, f64)>,
) -> Result<(Built, Value)> {
    let names: Vec<&str> =
        entries.iter().map(|entry| entry.name).chain(others.iter().copied()).collect();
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
        && (name != "rotations" || params.get("basis").is_some_and(|basis| basis == "givens"))
    {
        let is_whole = value.fract() == 0.0 && value.abs() < 1e15;
        params = params.with(name, if is_whole { json!(value as i64) } else { json!(value) });
    }
    let settings = params
        .iter()
        .map(|(key, value)| (key, value.clone()))
        .chain([("kind", entry.name.into())])
        .collect();
    Ok((entry.build(&params).map_err(blame)?, settings))
}
