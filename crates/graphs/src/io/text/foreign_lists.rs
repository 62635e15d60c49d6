//! Lists of each node's neighbours in formats that are not read.

use series::files::foreign::not_read;
use series::stages::Fault;

/// Refuses lists of each node's neighbours, which would pass for lists of edges.
pub(super) fn check_neighbour_lists(text: &str) -> Result<(), Fault> {
    if is_metis(text).is_some() {
        let remedy = "convert it with networkit.writeGraph(networkit.readGraph(file, networkit.\
            Format.METIS), 'edges.txt', networkit.Format.EdgeListSpaceOne)";
        return Err(not_read("METIS", remedy));
    }
    if is_lgl(text) {
        let remedy = "convert it with igraph.Graph.Read_Lgl(file).write_graphml('graph.graphml')";
        return Err(not_read("LGL", remedy));
    }
    if text.lines().take(4).any(|line| line.starts_with('#') && line.contains("adjlist")) {
        let remedy = "read it with networkx.read_adjlist, and save it with write_edgelist";
        return Err(not_read("NetworkX's adjacency list", remedy));
    }
    Ok(())
}

/// A line of counts, and then a line for each node, on which its first neighbour lists it back.
fn is_metis(text: &str) -> Option<()> {
    let mut lines = text.lines().filter(|line| !line.starts_with('%'));
    let numbers = |line: &str| -> Option<Vec<usize>> {
        line.split_ascii_whitespace().map(|word| word.parse().ok()).collect()
    };
    let sizes = numbers(lines.next()?).filter(|sizes| (2..=4).contains(&sizes.len()))?;
    let (nodes, edges, format) = (sizes[0], sizes[1], sizes.get(2).copied().unwrap_or(0));
    if nodes < 2 || edges == 0 || ![0, 1, 10, 11].contains(&format) {
        return None;
    }
    let skipped = if format >= 10 { sizes.get(3).copied().unwrap_or(1) } else { 0 };
    let neighbours = |line: &str| {
        Some(numbers(line)?.into_iter().skip(skipped).step_by(1 + format % 10).collect::<Vec<_>>())
    };
    let (node, first) = (1..).zip(lines.clone()).find(|(_, line)| !line.trim().is_empty())?;
    let other = *neighbours(first)?.first().filter(|&&other| other > node && other <= nodes)?;
    neighbours(lines.clone().nth(other - 1)?)?.contains(&node).then_some(())?;
    let listed: Option<usize> =
        lines.by_ref().take(nodes).map(|l| Some(neighbours(l)?.len())).sum();
    (listed == edges.checked_mul(2) && lines.all(|line| line.trim().is_empty())).then_some(())
}

/// `# name` opens each node's list, and those names come back in other nodes' lists.
fn is_lgl(text: &str) -> bool {
    let lines: Vec<&str> = text.lines().take(2000).filter(|line| !line.trim().is_empty()).collect();
    let owners: Vec<&str> = lines.iter().filter_map(|line| line.strip_prefix("# ")).collect();
    let rows = || lines.iter().filter(|line| !line.starts_with('#')).map(|l| l.split_whitespace());
    let is_listed = |owner: &&str| rows().any(|mut row| row.next() == Some(owner.trim()));
    lines.len() > 1
        && lines[0].starts_with("# ")
        && !lines[1].starts_with('#')
        && owners.len() > 1
        && owners.iter().all(|owner| owner.split_whitespace().count() == 1)
        && rows().all(|row| row.count() <= 2)
        && rows().all(|mut row| row.nth(1).is_none_or(|word| word.parse::<f64>().is_ok()))
        && owners.iter().any(is_listed)
}
