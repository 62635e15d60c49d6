//! `bench-runner methods`.

use samplers::{Entry, Parameter, Registry};

use crate::command;

pub fn methods(registry: &Registry) -> String {
    let mut lines = vec!["Samplers".to_owned()];
    lines.extend(registry.samplers().iter().flat_map(entry));
    lines.extend(describe(command::NAME, command::SUMMARY, "", command::SAMPLER_PARAMETERS));
    lines.push("\nEstimators".to_owned());
    lines.extend(registry.estimators().iter().flat_map(entry));
    lines.extend(describe(command::NAME, command::SUMMARY, "", command::ESTIMATOR_PARAMETERS));
    lines.join("\n")
}

fn entry<Method>(entry: &Entry<Method>) -> Vec<String> {
    describe(entry.name, entry.summary, entry.citation, entry.parameters)
}

fn describe(name: &str, summary: &str, citation: &str, parameters: &[Parameter]) -> Vec<String> {
    let mut lines = vec![format!("  {name:14} {summary}")];
    if !citation.is_empty() {
        lines.push(format!("{:17}from: {citation}", ""));
    }
    let setting = |parameter: &Parameter| format!("{} = {}", parameter.name, parameter.default);
    lines.extend(
        parameters
            .iter()
            .map(|parameter| format!("{:17}{:20} {}", "", setting(parameter), parameter.doc)),
    );
    lines
}
