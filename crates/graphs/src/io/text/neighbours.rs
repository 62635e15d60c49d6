//! The spatial weights of GeoDa and libpysal: GAL's lists of neighbours, and GWT's pairs.

use gsp_core::Edge;
use series::refuse;
use series::stages::{Fault, Notes, count};
use series::words::number::is_text;

use super::labels::Labels;
use crate::io::distances::Weights;
use crate::io::entries::{Entries, Listing, check_size};

/// `None` unless the text is in one of these formats.
pub(super) fn read(text: &str, notes: &mut Notes) -> Result<Option<Entries>, Fault> {
    let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let words = |(_, line): (usize, &str)| line.split_whitespace().take(5).count();
    let Some((_, first)) = lines.next() else { return Ok(None) };
    // The first line is the number of nodes, alone or as in `0 49 columbus POLYID`.
    let (nodes, is_announced) = match Vec::from_iter(first.split_whitespace().take(64))[..] {
        [nodes] => (nodes, false),
        ["0", nodes, _, .., id] if is_text(id) && !is_dict_end(id) => (nodes, true),
        _ => return Ok(None),
    };
    let Ok(nodes) = nodes.parse::<usize>() else { return Ok(None) };
    let mut labels = Labels::new(text.len());
    let (read, weights) = match lines.clone().next().map(words) {
        Some(2) => (gal(lines, nodes, &mut labels), Weights::Absent),
        Some(3) => (gwt(lines, &mut labels), Weights::Unnamed),
        _ => return Ok(None),
    };
    let mut list = match read {
        Ok(list) if labels.len() <= nodes => list,
        // A lone number may as well be the title of a list of edges.
        _ if !is_announced => return Ok(None),
        Ok(_) => {
            refuse!(
                at 1,
                "the file declares {nodes} nodes, and names {}: export it again",
                labels.len()
            )
        }
        Err(fault) => return Err(fault),
    };
    if labels.len() < nodes {
        check_size(nodes as u64, 0)?;
        // GWT has no line for a node without neighbours, so only a count can name it.
        let ids: Option<Vec<usize>> =
            (0..labels.len()).map(|node| labels.label(node).parse().ok()).collect();
        let first = |ids: Vec<usize>| {
            [1, 0]
                .into_iter()
                .find(|&first| ids.iter().all(|id| (first..first + nodes).contains(id)))
        };
        match ids.and_then(first) {
            Some(first) => (first..first + nodes)
                .try_for_each(|id| labels.number(id.to_string().into()).map(drop))?,
            None => notes.skipped(format!(
                "left out {} that no pair names",
                count(nodes - labels.len(), "node")
            )),
        }
    }
    let (nodes, names) = labels.into_names(&mut list)?;

    Ok(Some(Entries { weights, ..Entries::new(nodes, names, Listing::Edges, list) }))
}

/// NetworkX's `0 1 {'weight': 2}` starts like a header.
fn is_dict_end(word: &str) -> bool {
    word.ends_with('}')
}

/// For each node a line with its id and its number of neighbours, and then a line of those.
fn gal<'a>(
    mut lines: impl Iterator<Item = (usize, &'a str)>,
    nodes: usize,
    labels: &mut Labels<'a>,
) -> Result<Vec<Edge>, Fault> {
    let (mut list, mut records) = (Vec::new(), 0);
    while let Some((line, text)) = lines.next() {
        let words: Vec<&str> = text.split_whitespace().take(3).collect();
        let (&[id, _], Some(Ok(declared))) =
            (&words[..], words.get(1).map(|word| word.parse::<usize>()))
        else {
            refuse!(
                at line,
                "in GAL, a node's id and its number of neighbours belong here: export it again"
            );
        };
        let (node, before) = (labels.number(id.into())?, list.len());
        let neighbours = if declared > 0 { lines.next().map_or("", |(_, text)| text) } else { "" };
        for neighbour in neighbours.split_whitespace() {
            list.push((node, labels.number(neighbour.into())?, 1.0));
        }
        if list.len() - before != declared {
            refuse!(
                at line,
                "this node has {declared} neighbours, and the next line lists {}: export it again",
                list.len() - before
            );
        }
        records += 1;
    }
    if records != nodes {
        return Err(Fault::damaged(&format!("GAL declares {nodes} nodes, and lists {records}")));
    }
    Ok(list)
}

fn gwt<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    labels: &mut Labels<'a>,
) -> Result<Vec<Edge>, Fault> {
    let edge = |(line, text): (usize, &'a str)| {
        let words: Vec<&str> = text.split_whitespace().take(4).collect();
        let (&[from, to, _], Some(Ok(weight))) =
            (&words[..], words.get(2).map(|word| word.parse()))
        else {
            refuse!(at line, "in GWT, two ids and a weight belong here: export it again");
        };
        Ok((labels.number(from.into())?, labels.number(to.into())?, weight))
    };
    lines.map(edge).collect()
}
