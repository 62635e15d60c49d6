//! The rules of a placement, in words.

use std::collections::BTreeMap;

use samplers::{Aim, Quota};

use super::plan::Plan;
use super::words::{LONGEST_NAME, amount, counted, escaped, name};

/// A rule names this many sites or groups, and counts the rest.
const MOST_NAMED: usize = 12;
const MOST_QUOTAS: usize = 50;

fn some_of(names: impl ExactSizeIterator<Item = String>) -> String {
    let rest = names.len().saturating_sub(MOST_NAMED);
    let named = names.take(MOST_NAMED).collect::<Vec<_>>().join(", ");
    if rest > 0 { format!("{named} and {} more", amount(rest as f64)) } else { named }
}

/// A sentence of HTML for each rule.
pub fn kept(plan: &Plan) -> Vec<String> {
    let (graph, options) = (plan.fitted.graph(), plan.fitted.options());
    let (rules, mut kept) = (&options.rules, Vec::new());
    let sites = |nodes: &[usize]| some_of(nodes.iter().map(|&node| name(&graph.name(node))));
    if !options.required.is_empty() {
        kept.push(format!("What is installed stays: {}.", sites(&options.required)));
    }
    if !options.excluded.is_empty() {
        kept.push(format!("No sensor may stand at {}.", sites(&options.excluded)));
    }
    let spent = plan.placement.spent.as_deref().and_then(<[f64]>::last);
    if let Some((budget, &spent)) = rules.budget.zip(spent) {
        let [budget, spent] = [budget, spent].map(amount);
        kept.push(format!("The new sensors may cost {budget} together. They cost {spent}."));
    }
    if let Some(target) = options.target_rmse {
        let target = plan.measure(plan.yardstick.shown(&[target])[0]);
        kept.push(format!(
            "The fewest sensors are used that bring the error to {target}, where the places with \
             a sensor count too."
        ));
    }
    if let Some(distance) = rules.min_distance {
        let unit = match graph.positions() {
            None => "links".to_owned(),
            Some(positions) if positions.is_degrees() => "km".to_owned(),
            Some(_) if plan.units.length.is_empty() => "(in the map's unit)".to_owned(),
            Some(_) => escaped(&plan.units.length, LONGEST_NAME),
        };
        kept.push(format!("A new sensor is at least {} {unit} from any other.", amount(distance)));
    }
    if let Some(groups) = rules.groups.as_ref().filter(|_| !rules.quotas.is_empty()) {
        kept.extend(rules.quotas.iter().take(MOST_QUOTAS).map(quota));
        if rules.quotas.len() > MOST_QUOTAS {
            kept.push(format!(
                "There is {} more.",
                counted(rules.quotas.len() - MOST_QUOTAS, "quota")
            ));
        }
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        plan.placement
            .nodes
            .iter()
            .for_each(|&node| *counts.entry(&groups[node]).or_default() += 1);
        let counts = counts.iter().map(|(group, count)| format!("{count} in {}", name(group)));
        kept.push(format!("The sensors by group: {}.", some_of(counts)));
    }
    if rules.importance.is_some() {
        kept.push(
            "Errors count more at the important places, also in this page's averages.".into(),
        );
    }
    if plan.new_sensors() > 0 {
        kept.push(match rules.aim {
            Aim::Worst => "The sites were chosen to keep the error low at the worst place.".into(),
            _ => "The sites were chosen to keep the average error low.".into(),
        });
    }
    if rules.budget.is_some() || rules.min_distance.is_some() || !rules.quotas.is_empty() {
        kept.push("The random sensors, for comparison, keep no budget, spacing or quota.".into());
    }
    kept
}

fn quota(quota: &Quota) -> String {
    let range = match (quota.least, quota.most) {
        (least, None) => format!("at least {}", counted(least, "sensor")),
        (least, Some(most)) if least == most => format!("exactly {}", counted(most, "sensor")),
        (0, Some(most)) => format!("at most {}", counted(most, "sensor")),
        (least, Some(most)) => format!("{least} to {}", counted(most, "sensor")),
    };
    match quota.group.as_str() {
        "*" => format!("Each group has {range}."),
        group => format!("The group {} has {range}.", name(group)),
    }
}
