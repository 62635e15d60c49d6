//! The table of the sensors, with what each adds and costs.

use super::plan::Plan;
use super::words::{LONGEST_NAME, amount, decimals_for, escaped, name, number};
use crate::map::Yardstick;

/// The page lists this many of the installed sensors, and as many of the new.
const MOST_ROWS: usize = 300;

type Column<'a> = (String, Box<dyn Fn(usize) -> String + 'a>);

pub fn table(plan: &Plan) -> String {
    let columns = columns(plan);
    let headings: String = columns.iter().map(|(text, _)| format!("<th>{text}</th>")).collect();
    let mut rows = String::new();
    for picks in [0..plan.installed, plan.installed..plan.sensors()] {
        for pick in picks.clone().take(MOST_ROWS) {
            let cells: String =
                columns.iter().map(|(_, cell)| format!("<td>{}</td>", cell(pick))).collect();
            rows +=
                &format!("<tr><td>{}</td><td>{}</td>{cells}</tr>\n", pick + 1, site(plan, pick));
        }
        if picks.len() > MOST_ROWS {
            rows += &format!(
                "<tr><td></td><td colspan=\"{}\">… and {} more, which the table of picks \
                 lists</td></tr>\n",
                columns.len() + 1,
                number((picks.len() - MOST_ROWS) as f64, 0)
            );
        }
    }
    let mut guide = "Each row has the typical error with that sensor and those above it. Its gain \
        is how much it lowers the error."
        .to_owned();
    if plan.new_sensors() > 1 {
        guide +=
            " If only some can be bought, start at the top; the rules hold for the whole plan.";
    }
    if plan.placement.rmse_without.is_some() {
        guide += " The last column says how much the error over all places rises without it: the \
            sensor with the least would be missed least.";
    }
    format!(
        "<p>{guide}</p>\n<div class=\"scroll\"><table>\n<thead><tr><th>No.</th><th>Site</th>\
         {headings}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table></div>\n"
    )
}

fn columns<'a>(plan: &'a Plan) -> Vec<Column<'a>> {
    let unit = match plan.yardstick {
        Yardstick::Unit => escaped(&plan.units.value, LONGEST_NAME),
        _ => "%".to_owned(),
    };
    let heading = |text: &str| format!("{text}<small>{unit}</small>");
    let least = plan.errors.iter().copied().filter(|&error| error > 0.0).reduce(f64::min);
    let decimals = decimals_for(least.unwrap_or(0.0), 3);
    let gain = move |pick: usize| match pick {
        0 => "–".to_owned(),
        // A sensor also takes its own place out of the average, which may raise it a little.
        _ => number((plan.errors[pick - 1] - plan.errors[pick]).max(0.0), decimals),
    };
    let mut columns: Vec<Column> = vec![
        (heading("Error"), Box::new(move |pick| number(plan.errors[pick], decimals))),
        (heading("Gain"), Box::new(gain)),
    ];
    let costs = plan.fitted.options().rules.costs.as_ref().filter(|_| plan.new_sensors() > 0);
    if let Some((costs, spent)) = costs.zip(plan.placement.spent.as_ref()) {
        let if_new = |pick, value| if pick < plan.installed { "–".into() } else { amount(value) };
        let cost = move |pick| if_new(pick, costs[plan.placement.nodes[pick]]);
        columns.push(("Cost".into(), Box::new(cost)));
        columns.push(("Cost so far".into(), Box::new(move |pick| if_new(pick, spent[pick]))));
    }
    if let Some(rises) = plan.placement.rmse_rises().map(|rises| plan.yardstick.shown(&rises)) {
        columns
            .push((heading("Rise if lost"), Box::new(move |pick| number(rises[pick], decimals))));
    }
    columns
}

/// A sensor's name, and below it what tells where it is.
fn site(plan: &Plan, pick: usize) -> String {
    let (graph, node) = (plan.fitted.graph(), plan.placement.nodes[pick]);
    let mut details = Vec::new();
    details.extend((pick < plan.installed && plan.new_sensors() > 0).then(|| "installed".into()));
    details.extend(plan.fitted.options().rules.groups.as_ref().map(|groups| name(&groups[node])));
    details.extend(graph.positions().map(|positions| match positions.as_given(node) {
        &[longitude, latitude] if positions.is_degrees() => {
            let longitude = longitude - 360.0 * (longitude / 360.0).round();
            let north = if latitude < 0.0 { 'S' } else { 'N' };
            let east = if longitude < 0.0 { 'W' } else { 'E' };
            format!("{:.4}°{north} {:.4}°{east}", latitude.abs(), longitude.abs())
        }
        place => {
            // Nine digits find a place to a centimetre, and leave out a cell's rounding error.
            let short = |value: f64| format!("{value:.8e}").parse().unwrap_or(value);
            let named = ["x", "y", "z"].iter().zip(place);
            let texts = named.map(|(axis, &value)| format!("{axis}\u{a0}{}", short(value)));
            texts.collect::<Vec<_>>().join(", ")
        }
    }));
    format!("{}<small>{}</small>", name(&graph.name(node)), details.join(" · "))
}
