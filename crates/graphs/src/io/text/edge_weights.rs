//! Which column or attribute of the edges holds their weights.

use series::stages::{Fault, Notes, count, quoted, some_of};
use series::words::headings;
use series::words::headings::{DISTANCE, WEIGHT, has_word, is_one_of};
use series::{Setting, message, refuse};

use crate::io::options::GraphOptions;

/// A column of an edge list, or an attribute of edges in GraphML or in NetworkX's dicts.
pub(super) struct Attribute<'a> {
    pub(super) name: &'a str,
    /// Whether it holds numbers, as far as is known.
    pub(super) is_numeric: bool,
}

/// The index of the attribute that holds the weights, if one does.
pub(super) fn choose(
    attributes: &[Attribute],
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Option<usize>, Fault> {
    if options.ignores_weights() {
        return Ok(None);
    }
    let names: Vec<&str> = attributes.iter().map(|attribute| attribute.name).collect();
    let numeric = || (0..names.len()).filter(|&index| attributes[index].is_numeric);
    let as_distance = || {
        let by_word = || numeric().find(|&index| has_word(names[index], DISTANCE));
        headings::find(&names, DISTANCE).or_else(by_word)
    };
    let chosen = match &options.weights {
        Some(wanted) => match names.iter().position(|name| name.eq_ignore_ascii_case(wanted)) {
            None => refuse!(
                "edges have no column or attribute {}: set ",
                quoted(wanted);
                Setting::to("weights", "none");
                format!("{}{}", if names.is_empty() { "" } else { ", or to one of " }, some_of(&names))
            ),
            found => found,
        },
        None if options.distances => {
            let only = numeric().next().filter(|_| numeric().count() == 1);
            let found = as_distance().or(headings::find(&names, WEIGHT)).or(only);
            if found.is_none() && !names.is_empty() {
                refuse!(
                    "cannot tell which of {} holds the distances: name it in ", some_of(&names);
                    Setting::to("weights", "NAME")
                );
            }
            found
        }
        None => headings::find(&names, WEIGHT),
    };
    match chosen.map(|index| names[index]) {
        Some(name) if options.distances && options.weights.is_some() => {
            notes.routine(format!("took the distances from {}", quoted(name)))
        }
        Some(name) if options.distances => {
            notes.assumed(format!("took the distances from {}", quoted(name)))
        }
        Some(name) if has_word(name, DISTANCE) => notes.doubted(message!(
            "read {} as how alike two nodes are. If it is a distance, set ", quoted(name);
            Setting::new("distances")
        )),
        Some(name) if options.weights.is_none() && !is_one_of(name, "weight weights") => {
            notes.assumed(message!(
                "took the weights from {}. For another, or none, set ", quoted(name);
                Setting::new("weights")
            ));
        }
        None if numeric().next().is_some() => notes.assumed(message!(
            "nothing is called weight, so every edge has weight 1. To use one of {}, name it \
             in ", some_of(numeric().map(|index| names[index]));
            Setting::new("weights");
            "; if it is a distance, also set ";
            Setting::new("distances")
        )),
        _ => {}
    }
    Ok(chosen)
}

/// Tells of edges that lack the attribute which the others have.
pub(super) fn note_unweighted(
    edges: usize,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<(), Fault> {
    let edges = count(edges, "edge");
    if options.distances {
        refuse!("the distance is missing for {edges}: give every edge one");
    }
    notes.changed(format!("gave weight 1 to {edges} without one"));
    Ok(())
}

/// The keys and values in a Python dict, as NetworkX ends a line with one.
pub(super) fn dict_items(dict: &str) -> impl Iterator<Item = (&str, &str)> {
    dict.match_indices(':').filter_map(|(at, _)| {
        let quote = dict[..at].chars().next_back().filter(|c| matches!(c, '\'' | '"'))?;
        let (_, key) = dict[..at - 1].rsplit_once(quote)?;
        let value = &dict[at + 1..];
        let value =
            &value[..value.bytes().take(128).position(|byte| matches!(byte, b',' | b'}'))?];
        // NumPy 2 prints its scalars as np.float64(0.5).
        Some((key, value.rsplit('(').next()?.trim_matches([' ', ')', '\''])))
    })
}

pub(super) fn is_dict(cell: &str) -> bool {
    cell.starts_with('{') && cell.ends_with('}')
}

/// A weight that is written as true or false.
pub(super) fn truth(text: &str) -> Option<f64> {
    let index = ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(text))?;
    Some(index as f64)
}
