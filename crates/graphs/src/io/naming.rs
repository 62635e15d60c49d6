//! Matching a file's names to a graph's nodes: names before positions, and all names or none.

use std::collections::HashSet;

use super::columns::{Columns, Role};
use super::error::{Fault, Notes, count, quoted, refuse, some_of};
use super::lookup::Lookup;
use super::text::headings::{self, is_naming_heading, is_node_heading, is_time_heading};
use super::text::{Grid, is_text, place, whole_number};
use super::{Loaded, TableOptions, in_memory};
use crate::{Error, Graph};

/// A column of names is looked for among this many.
const FIRST_COLUMNS: usize = 64;

/// Matches labels, such as a data frame's, to nodes by the rules for a table's headings.
///
/// Names match in any order and in other spellings. Only if none matches, and there is one for
/// each node, do they match by position. The result has each label's node, or `None` for a label
/// that is ignored because every node has another.
///
/// ```
/// let pair = gsp_core::Laplacian::from_edges(2, &[(0, 1, 1.0)])?;
/// let graph = graphs::Graph::new(pair).with_labels(vec!["007".into(), "St Ann".into()])?;
/// let nodes = graphs::io::match_labels(&["St.Ann", "7"], &graph, &Default::default())?.value;
/// assert_eq!(nodes, [Some(1), Some(0)]);
/// assert!(graphs::io::match_labels(&["007", "Brest"], &graph, &Default::default()).is_err());
/// # Ok::<(), graphs::Error>(())
/// ```
///
/// # Errors
/// If some labels match and others do not, or two mean one node.
pub fn match_labels(
    labels: &[impl AsRef<str>],
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Vec<Option<usize>>>, Error> {
    let names: Vec<&str> = labels.iter().map(AsRef::as_ref).collect();
    let own = Lookup::new(graph, options.aliases.as_deref());
    let lookup = best_lookup(own, |lookup| Evidence::in_list(&names, lookup));
    let list = NameList { names: &names, noun: "column", is_ordered: true, line: &|_| None };
    in_memory(|notes| Ok(list.match_to(&lookup, notes)?.nodes))
}

/// How well a file's cells fit one way of naming the nodes. Words count for more than numbers,
/// which may be readings or times.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Evidence {
    words: usize,
    numbers_across: usize,
    numbers_down: usize,
    has_its_heading: bool,
}

/// How many nodes the words among `cells` name, and how many the numbers, if most of them do.
fn named<'a>(cells: impl Iterator<Item = &'a str>, lookup: &Lookup) -> (usize, usize) {
    let (mut words, mut numbers, mut known) = (HashSet::new(), HashSet::new(), 0);
    for cell in cells {
        if whole_number(cell).is_some() {
            known += usize::from(numbers.insert(cell) && lookup.is_node(cell));
        } else {
            words.extend(lookup.position(cell));
        }
    }
    (words.len(), if 2 * known > numbers.len() { known } else { 0 })
}

impl Evidence {
    pub(super) fn in_list(names: &[&str], lookup: &Lookup) -> Self {
        let (words, numbers_across) = named(names.iter().copied(), lookup);
        Self { words, numbers_across, ..Self::default() }
    }

    pub(super) fn in_table(grid: &Grid, chosen: &Columns, lookup: &Lookup) -> Self {
        let mut evidence = Self::default();
        let own_heading = &lookup.graph.origin.attributes.names_heading;
        let heading = lookup.column.map_or(own_heading, |column| &column.heading);
        for row in grid.top_rows() {
            let (words, numbers) = named(grid.cells(row).take(2000), lookup);
            evidence.words = evidence.words.max(words);
            // Lower rows of numbers are readings, and so are the numbers of a row that is narrow.
            if row == 0 && numbers > 1 {
                evidence.numbers_across = numbers;
            }
        }
        for column in 0..grid.columns().min(FIRST_COLUMNS) {
            let top = || grid.down(column, grid.top_rows());
            let (words, numbers) = named(grid.sample(column, 0..grid.rows()), lookup);
            evidence.words = evidence.words.max(words);
            let is_chosen = |cell| !chosen.headed(Role::Node, &[cell]).is_empty();
            let is_naming = top().any(|cell| is_naming_heading(cell) || is_chosen(cell));
            if is_naming || (column == 0 && !top().any(is_time_heading)) {
                evidence.numbers_down = evidence.numbers_down.max(numbers);
                evidence.has_its_heading |=
                    numbers > 0 && top().any(|cell| cell.eq_ignore_ascii_case(heading));
            }
        }
        evidence
    }
}

/// The graph's `own` names, unless a further column of its file has better `evidence`.
pub(super) fn best_lookup<'a>(
    own: Lookup<'a>,
    evidence: impl Fn(&Lookup) -> Evidence,
) -> Lookup<'a> {
    let graph = own.graph;
    let mut columns = graph.origin.attributes.columns.iter().filter(|c| c.is_naming).peekable();
    if columns.peek().is_none() {
        return own;
    }
    let mut best = (evidence(&own), own);
    for lookup in columns.map(|column| Lookup::by_column(graph, column)) {
        let found = evidence(&lookup);
        if found > best.0 {
            best = (found, lookup);
        }
    }
    best.1
}

/// The header and the column of a table that names the nodes down a column with a heading.
pub(super) fn naming_column(
    grid: &Grid,
    chosen: &Columns,
    lookup: &Lookup,
) -> Option<(usize, usize)> {
    let by_choice = |row| Some((row, *chosen.headed(Role::Node, &grid.row(row)).first()?));
    let by_heading = |row: usize| {
        let header = grid.row(row);
        let matches = |column: usize| {
            let (words, numbers) = named(grid.sample(column, row + 1..grid.rows()), lookup);
            let is_own = |own: &str| own.eq_ignore_ascii_case(header[column]);
            let own =
                lookup.column.map_or(&lookup.graph.origin.attributes.names_heading, |c| &c.heading);
            (
                words,
                numbers > 0 && is_own(own),
                numbers > 0 && is_node_heading(header[column]),
                numbers,
            )
        };
        let usual = headings::find(&header, headings::NODE);
        let names_across = || header.iter().filter(|cell| lookup.is_node(cell)).count() > 1;
        let others = (0..header.len().min(FIRST_COLUMNS))
            .filter(|&column| is_naming_heading(header[column]))
            .filter(|&column| {
                matches(column) > Default::default() && (usual.is_some() || !names_across())
            });
        // Of equal ones the last is taken, which is the usual one.
        let column = others.chain(usual).max_by_key(|&column| matches(column))?;
        (!lookup.is_node(header[column])).then_some((row, column))
    };
    grid.top_rows().find_map(by_choice).or_else(|| grid.top_rows().find_map(by_heading))
}

/// The node at each row's coordinates, if the table has the graph's kind and some are the graph's.
pub(super) fn match_places(
    grid: &Grid,
    header: usize,
    rows: impl Iterator<Item = usize>,
    chosen: &Columns,
    graph: &Graph,
) -> Result<Option<Vec<Option<usize>>>, Fault> {
    let (Some(axes), Some(positions)) = (chosen.axes_beside(&grid.row(header)), graph.positions())
    else {
        return Ok(None);
    };
    let size = positions.dimensions().min(axes.columns.len());
    let key = |place: &[f64]| {
        [0, 1, 2].map(|axis| if axis < size { (place[axis] + 0.0).to_bits() } else { 0 })
    };
    // Nodes at one place are taken in their order.
    let mut at = std::collections::HashMap::<_, Vec<usize>>::new();
    (0..graph.nodes())
        .rev()
        .for_each(|n| at.entry(key(positions.as_given(n))).or_default().push(n));
    let (mut numbers, mut nodes, mut stray) = (grid.numbers(), Vec::new(), None);
    for row in rows {
        let place = place(grid, row, &axes, &mut numbers)?;
        let node = place.and_then(|place| at.get_mut(&key(&place))?.pop());
        stray = stray.or(place.and(node.is_none().then_some(row)));
        nodes.push(node);
    }
    match (nodes.iter().flatten().count(), stray) {
        (0, _) => Ok(None),
        (found, Some(row)) if found < graph.nodes() => refuse!(
            at grid.line(row),
            "other rows are at the places of nodes, and this one is not: correct its coordinates, \
             or name the nodes in a column called node"
        ),
        _ => Ok(Some(nodes)),
    }
}

/// Names that should be those of nodes. Empty ones stand for a table without names.
pub(super) struct NameList<'a> {
    pub(super) names: &'a [&'a str],
    /// What each name heads: a row or a column.
    pub(super) noun: &'static str,
    /// Whether their order may be the nodes'.
    pub(super) is_ordered: bool,
    pub(super) line: &'a dyn Fn(usize) -> Option<usize>,
}

pub(super) struct Matches {
    /// The node of each name, unless it is ignored.
    pub(super) nodes: Vec<Option<usize>>,
    /// What the file calls each node, if that is known and is not what the graph does.
    pub(super) own_names: Option<Vec<String>>,
}

impl NameList<'_> {
    fn fault(&self, index: usize, problem: String) -> Fault {
        match (self.line)(index) {
            Some(line) => Fault::new(problem).at(line),
            None => Fault::new(problem),
        }
    }

    pub(super) fn match_to(&self, lookup: &Lookup, notes: &mut Notes) -> Result<Matches, Fault> {
        let mut found: Vec<Option<usize>> = self.names.iter().map(|n| lookup.position(n)).collect();
        if found.iter().all(Option::is_none) {
            found = without_affixes(self.names, lookup).unwrap_or(found);
        }
        let known = found.iter().flatten().count();
        let kept = found.iter().flatten().filter(|&&p| lookup.node_at(p).is_some()).count();
        let by_position = known < found.len() && kept < lookup.graph.nodes();
        let respelled = || {
            let pairs = self.names.iter().zip(&found).filter(|(name, _)| !lookup.is_exact(name));
            let pairs = pairs.filter_map(|(name, found)| Some((*name, lookup.name((*found)?))));
            pairs.filter(|(name, own)| name.to_lowercase() != own.to_lowercase())
        };
        let mut is_respelled = by_position;
        if by_position {
            found = self.in_order(&found, lookup, notes)?.into_iter().map(Some).collect();
        } else {
            if let Some((name, own)) = respelled().next() {
                let (names, name, own) =
                    (count(respelled().count(), "name"), quoted(name), quoted(&own));
                notes.push(format!("matched {names} in another spelling, such as {name} to {own}"));
                is_respelled = true;
            }
            if let Some(column) = lookup.column {
                notes.push(format!("matched the names to the graph's {}", quoted(&column.heading)));
            } else if lookup.has_clashing_aliases {
                let known = lookup.describe();
                notes
                    .push(format!("used the graph's names, not another file's numbering: {known}"));
            }
            if known < found.len() {
                let others = self.names.iter().zip(&found).filter(|(_, found)| found.is_none());
                let others = some_of(others.map(|(name, _)| name));
                notes.push(format!("ignored {others}: the graph has no such node"));
            }
        }
        let mut seen = vec![false; lookup.positions()];
        let mut repeats =
            |found: &Option<usize>| found.is_some_and(|p| std::mem::replace(&mut seen[p], true));
        if let Some(index) = found.iter().position(&mut repeats) {
            let problem = format!(
                "the node {} is listed twice. Give each node one {}; in long form, add a column \
                 called time",
                quoted(self.names[index]),
                self.noun
            );
            return Err(self.fault(index, problem));
        }
        let nodes: Vec<Option<usize>> = found.iter().map(|&found| lookup.node_at(found?)).collect();
        let kept = nodes.iter().flatten().count();
        if let dropped @ 1.. = found.iter().flatten().count() - kept {
            notes.push(format!("ignored {} {}", count(dropped, "node"), lookup.why_left_out()));
        }
        let has_all =
            kept == lookup.graph.nodes() && self.names.iter().any(|name| !name.is_empty());
        let own_names = match is_respelled && has_all {
            true => Some(self.in_node_order(&nodes, kept)),
            false => column_names(lookup),
        };
        Ok(Matches { nodes, own_names })
    }

    fn in_node_order(&self, nodes: &[Option<usize>], count: usize) -> Vec<String> {
        let mut names = vec![String::new(); count];
        for (name, node) in self.names.iter().zip(nodes).filter_map(|(n, node)| Some((n, (*node)?)))
        {
            names[node] = crate::output::unguard_cell(name).to_owned();
        }
        names
    }

    /// The positions in order, when the counts agree and no name speaks against it.
    fn in_order(
        &self,
        found: &[Option<usize>],
        lookup: &Lookup,
        notes: &mut Notes,
    ) -> Result<Vec<usize>, Fault> {
        let Self { names, noun, .. } = *self;
        let known = found.iter().flatten().count();
        let ids: Option<Vec<i64>> =
            names.iter().map(|n| whole_number(n.trim_start_matches('X'))).collect();
        // Where the graph only counts its nodes, a table that counts from 1 and not from 0, or
        // that has ids, meets some of those numbers by chance.
        let is_chance = ids.is_some_and(|ids| {
            let counts = (0..=1).any(|first| ids.iter().copied().eq((first..).take(ids.len())));
            (counts || 10 * known < ids.len()) && lookup.is_counting()
        });
        let unknown = || (0..names.len()).filter(|&index| found[index].is_none());
        let first = unknown().next().unwrap_or(0);
        let is_unnamed = names.iter().all(|name| name.is_empty());
        let lines = count(names.len(), noun);
        let Some(positions) =
            lookup.by_count(names.len()).filter(|_| self.is_ordered && (known == 0 || is_chance))
        else {
            if is_unnamed {
                refuse!(
                    "the table has {lines} of readings for {} nodes: name the nodes in a header",
                    lookup.positions()
                );
            }
            let by_order = match known == 0 && self.is_ordered {
                true => format!(
                    ", and {lines} for {} nodes cannot match by position",
                    lookup.positions()
                ),
                false => String::new(),
            };
            let time = "; if it is the time, set the option `columns` (--columns time=HEADING)";
            let problem = format!(
                "the graph has no node {}: {}{by_order}. Correct the name or remove its {noun}{}",
                some_of(unknown().map(|index| names[index])),
                lookup.describe(),
                if noun == "column" && (self.line)(0).is_some() { time } else { "" }
            );
            return Err(self.fault(first, problem));
        };
        let mut seen = HashSet::new();
        if let Some(name) = names.iter().find(|&name| !name.is_empty() && !seen.insert(name)) {
            refuse!("{} names two {noun}s: give each node one", quoted(name));
        }
        let reason = match is_unnamed {
            true => "no header names them".to_owned(),
            false => format!("names such as {} are not the graph's", quoted(names[first])),
        };
        notes.push(format!("matched {lines} to the nodes by position: {reason}"));
        Ok(positions)
    }
}

/// Each node's name in the lookup's further column, if that tells all of them apart.
fn column_names(lookup: &Lookup) -> Option<Vec<String>> {
    let column = lookup.column?;
    let name = |position: usize| {
        let name = column.cell(position);
        (lookup.position(name) == Some(position)).then(|| name.to_owned())
    };
    lookup.kept_positions().into_iter().map(name).collect()
}

/// The positions of names that share a prefix or a suffix, as `pm25_Mill` or `Mill (°C)` do.
fn without_affixes(names: &[&str], lookup: &Lookup) -> Option<Vec<Option<usize>>> {
    /// What programs call columns that have no names.
    const COUNTERS: &str = "v x c col column var unnamed feature field f t";
    let first = *names.first().filter(|first| names.len() > 1 && !first.is_empty())?;
    let breaks = || {
        first.char_indices().take(64).filter(|&(at, c)| {
            let before = first[..at].chars().next_back();
            before.is_some_and(|b| {
                !b.is_alphanumeric() || !c.is_alphanumeric() || (c.is_numeric() && !b.is_numeric())
            })
        })
    };
    let prefixes =
        breaks().map(|(at, _)| &first[..at]).filter(|p| names.iter().all(|n| n.starts_with(p)));
    let suffixes =
        breaks().map(|(at, _)| &first[at..]).filter(|s| names.iter().all(|n| n.ends_with(s)));
    let suffixes: Vec<&str> = [""].into_iter().chain(suffixes).collect();
    let mut affixes =
        [""].into_iter().chain(prefixes).flat_map(|p| suffixes.iter().map(move |s| (p, *s)));
    affixes.by_ref().skip(1).take(16).find_map(|(prefix, suffix)| {
        let cores =
            || names.iter().map(|name| name[prefix.len()..].strip_suffix(suffix).unwrap_or(""));
        let found: Vec<Option<usize>> = cores().map(|core| lookup.position(core)).collect();
        // `s1` may count from 1 where the graph does from 0, unless every node is there.
        let are_numbers_sure = || {
            found.iter().all(Option::is_some)
                && !headings::is_one_of(prefix, COUNTERS)
                && (lookup.fits(names.len()) || !lookup.is_counting())
        };
        let has_word = cores().zip(&found).any(|(core, found)| found.is_some() && is_text(core));
        (has_word || are_numbers_sure()).then_some(found)
    })
}
