//! `{ kind = "command", run = […] }`: a program in place of a registered method.

use std::sync::Arc;
use std::time::Duration;

use samplers::{Estimator, Parameter, Properties, Sampler};
use serde_json::json;

use super::axes::Swept;
use super::pipeline::{Facts, Needs, Part};
use super::{Node, Section, parameters};
use crate::command::{self, CommandEstimator, CommandSampler, NAME, Program, locate, sources};
use crate::error::Result;
use crate::store::Reuse;

pub(super) fn sampler(
    node: &Node,
    allowed: bool,
    swept: Option<(&Swept, f64)>,
) -> Result<Part<dyn Sampler>> {
    let section = section(node, command::SAMPLER_PARAMETERS)?;
    let Part { built: program, facts, mut settings, .. } = program(&section, allowed, swept)?;
    let mut properties = Properties::NONE;
    (properties.nested, properties.per_trial) =
        (section.flag("nested")?, section.flag("per_trial")?);
    settings["nested"] = properties.nested.into();
    settings["per_trial"] = properties.per_trial.into();
    Ok(Part {
        built: Arc::new(CommandSampler { program, properties }),
        facts,
        settings,
        recipe: None,
    })
}

pub(super) fn estimator(
    node: &Node,
    allowed: bool,
    swept: Option<(&Swept, f64)>,
    seed: u64,
    centre: bool,
) -> Result<Part<dyn Estimator>> {
    let section = section(node, command::ESTIMATOR_PARAMETERS)?;
    let Part { built: program, facts, mut settings, .. } = program(&section, allowed, swept)?;
    let is_linear = section.flag("linear")?;
    let takes_gaps = section.flag("gaps")?;
    (settings["linear"], settings["gaps"]) = (is_linear.into(), takes_gaps.into());
    Ok(Part {
        built: Arc::new(CommandEstimator { program, is_linear, takes_gaps, centre, seed }),
        facts,
        settings,
        recipe: None,
    })
}

fn section<'a>(node: &'a Node, parameters: &[Parameter]) -> Result<Section<'a>> {
    node.section(&Vec::from_iter(parameters.iter().map(|parameter| parameter.name).chain(["kind"])))
}

/// The keys that all programs share.
pub fn program(
    section: &Section,
    allowed: bool,
    swept: Option<(&Swept, f64)>,
) -> Result<Part<Program>> {
    let run = section.need("run")?;
    let words = run
        .items()
        .iter()
        .map(|word| word.text().map(str::to_owned))
        .collect::<Result<Vec<_>>>()?;
    if words.is_empty() || run.as_text().is_some() {
        return Err(
            run.mismatch(r#"a list such as ["python3", "mine.py"], since no shell splits it"#)
        );
    }
    if !allowed {
        let line = words.join(" ");
        return Err(
            run.error(format!("this config runs {line:?}: if you trust it, set the option `allow_commands` (--allow-commands)"))
        );
    }
    let index_base = section.maybe("index_base", |node| node.count(0..=1))?.unwrap_or(0);
    let timeout = section.maybe("timeout", |node| node.number(0.001..=1e7))?.unwrap_or(600.0);

    let folder = std::path::absolute(run.folder()).map_err(|error| run.error(error))?;
    let declared = section.get("inputs").map_or(&[][..], Node::items).iter().map(|input| {
        let path = input.path()?;
        if path.exists() {
            Ok(path)
        } else {
            Err(input.error(format!("{} does not exist: check the path", path.display())))
        }
    });
    let executable = locate(&words[0], &folder);
    let files = sources::find(&words, &folder, declared.collect::<Result<_>>()?);
    files.iter().for_each(|file| run.record_input(file));
    let hash = sources::hash(files.iter().chain(executable.is_file().then_some(&executable)))
        .map_err(|error| run.error(error))?;
    let needed = section
        .get("needs")
        .map_or(&[][..], Node::items)
        .iter()
        .map(|need| need.choice(&["past", "coordinates"]));
    let needed: Vec<usize> = needed.collect::<Result<_>>()?;
    let needs = Needs { past: needed.contains(&0), coordinates: needed.contains(&1) };
    let parameters = parameters::to_json(&parameters::read(section.node(), &[], swept)?);
    let mut settings = json!({
        "kind": NAME,
        "run": words,
        "index_base": index_base,
        "needs": section.get("needs").map(Node::to_json),
        "blake3": hash,
    });
    if parameters != json!({}) {
        settings["parameters"] = parameters.clone();
    }
    let hears_noise = !section.flag("ignores_noise")?;
    if !hears_noise {
        settings["ignores_noise"] = true.into();
    }
    let program = Program {
        parameters,
        executable,
        words,
        folder,
        index_base,
        timeout: Duration::from_secs_f64(timeout),
    };
    // No search of a script can find all the code that it reaches.
    let reuse = if section.get("inputs").is_some() { Reuse::Always } else { Reuse::ToFinish };
    let facts = Facts { runs_command: true, hears_noise, needs, reuse, ..Facts::default() };
    Ok(Part { built: Arc::new(program), facts, settings, recipe: None })
}
