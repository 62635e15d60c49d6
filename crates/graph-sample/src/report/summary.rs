//! What the page says first, and what that rests on.

use super::plan::Plan;
use super::words::{amount, counted};
use crate::map::Yardstick;

pub fn title(plan: &Plan) -> String {
    match (plan.installed, plan.new_sensors()) {
        (0, new) => format!("A plan for {}", counted(new, "sensor")),
        (installed, 0) => format!("How good is the network of {}?", counted(installed, "sensor")),
        (_, new) => format!("A plan for {}", counted(new, "new sensor")),
    }
}

/// The one sentence that matters, and the numbers to set beside it.
pub fn lead(plan: &Plan) -> String {
    let (graph, sensors) = (plan.fitted.graph(), counted(plan.sensors(), "sensor"));
    let of_what = match plan.yardstick {
        Yardstick::Unit if plan.units.value.is_empty() => ", in the unit of the readings",
        Yardstick::Unit => "",
        Yardstick::Level => " of the usual level there",
        Yardstick::Variation => " of how much the values vary",
    };
    let finding = match graph.nodes() - plan.sensors() {
        0 => "Every place has a sensor, so nothing needs to be estimated.".to_owned(),
        rest => format!(
            "From the readings of {sensors}, the values at {} can be estimated. Such an estimate \
             will typically be off by <strong>{}</strong>{of_what}.",
            counted(rest, "other place"),
            plan.measure(plan.error())
        ),
    };
    let caution = match plan.yardstick {
        Yardstick::Variation => {
            "<p>No past readings were used, so the errors on this page are a guide for comparing \
             plans, and not a forecast.</p>\n"
        }
        _ => "",
    };

    let own = if plan.new_sensors() > 0 { "with this plan" } else { "today" };
    let mut cards = vec![(plan.measure(plan.error()), format!("typical error {own}"))];
    cards.extend(plan.error_today().map(|error| {
        (plan.measure(error), format!("today, with {}", counted(plan.installed, "sensor")))
    }));
    let which = if plan.error_today().is_some() { "the new ones" } else { "as many" };
    cards.extend(
        plan.at_random.last().map(|&e| (plan.measure(e), format!("with {which} placed at random"))),
    );
    let spent = plan.placement.spent.as_deref().and_then(<[f64]>::last);
    cards.extend(spent.filter(|_| plan.new_sensors() > 0).map(|&spent| {
        (amount(spent), format!("the cost of {}", counted(plan.new_sensors(), "new sensor")))
    }));
    let card = |(value, meaning): &(String, String)| format!("<li><b>{value}</b> {meaning}</li>\n");
    let cards: String = cards.iter().map(card).collect();
    format!("<p class=\"lead\">{finding}</p>\n{caution}<ul class=\"cards\">\n{cards}</ul>\n")
}

/// What "typical" means, and where the numbers come from.
pub fn basis(plan: &Plan) -> String {
    let (fitted, graph) = (plan.fitted, plan.fitted.graph());
    let mut paragraphs = vec![
        "The typical error is an average over the places without a sensor (their root mean square \
         error). As a rule of thumb, two estimates in three are closer than that, and one in twenty \
         is off by more than twice as much.",
        match plan.yardstick {
            Yardstick::Variation => {
                "Without past readings, the errors assume only that neighbouring places have similar \
                 values. At 100% an estimate is no better than the average of all places. A survey, \
                 even a short one, would give errors in the readings' own unit, and better sites."
            }
            _ => {
                "The errors were learnt from past readings. They hold as long as the future behaves \
                 like that past, and every sensor works."
            }
        },
    ];
    let lacks_past = || fitted.model().is_ok_and(|model| !model.unseen_nodes().is_empty());
    if plan.yardstick != Yardstick::Variation && (graph.further().is_some() || lacks_past()) {
        paragraphs.push(
            "Some places have no past readings. Their errors are inferred from the places around \
             them, and could not be checked.",
        );
    }
    paragraphs.iter().map(|text| format!("<p>{text}</p>\n")).collect()
}
