//! Matching a list of names to a graph's nodes: names before positions, and all names or none.

use std::collections::HashSet;

use super::lookup::Lookup;
use crate::fault::{Fault, count, quoted, some_of};
use crate::loaded::Notes;
use crate::message::{Message, Setting};
use crate::spelling::unguard_cell;
use crate::words::headings;
use crate::words::number::{is_text, whole_number};
use crate::{message, refuse};

/// Names that should be those of nodes. Empty ones stand for a table without names.
pub struct NameList<'a> {
    pub names: &'a [&'a str],
    /// What each name heads: a row or a column.
    pub noun: &'static str,
    /// Whether their order may be the nodes'.
    pub is_ordered: bool,
    pub line: &'a dyn Fn(usize) -> Option<usize>,
}

pub struct Matches {
    /// The node of each name, unless it is ignored.
    pub nodes: Vec<Option<usize>>,
    /// What the file calls each node, if that is known and is not what the graph does.
    pub own_names: Option<Vec<String>>,
}

impl NameList<'_> {
    fn fault(&self, index: usize, problem: impl Into<Message>) -> Fault {
        (self.line)(index).into_iter().fold(Fault::new(problem), Fault::at)
    }

    pub fn match_to(&self, lookup: &Lookup, notes: &mut Notes) -> Result<Matches, Fault> {
        let mut found: Vec<Option<usize>> = self.names.iter().map(|n| lookup.position(n)).collect();
        if found.iter().all(Option::is_none) {
            found = without_affixes(self.names, lookup).unwrap_or(found);
        }
        let known = found.iter().flatten().count();
        let kept = found.iter().flatten().filter(|&&p| lookup.node_at(p).is_some()).count();
        let by_position = known < found.len() && kept < lookup.roster.nodes;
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
                notes.assumed(format!(
                    "matched {names} in another spelling, such as {name} to {own}"
                ));
                is_respelled = true;
            }
            if let Some(column) = lookup.column {
                notes.assumed(format!(
                    "matched the names to the graph's {}",
                    quoted(&column.heading)
                ));
            } else if lookup.has_clashing_aliases {
                let known = lookup.describe();
                notes.assumed(format!(
                    "used the graph's names, not another file's numbering: {known}"
                ));
            }
            if known < found.len() {
                let others = self.names.iter().zip(&found).filter(|(_, found)| found.is_none());
                let others = some_of(others.map(|(name, _)| name));
                notes.skipped(format!("ignored {others}: the graph has no such node"));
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
            notes.skipped(format!("ignored {} {}", count(dropped, "node"), lookup.why_left_out()));
        }
        let has_all = kept == lookup.roster.nodes && self.names.iter().any(|name| !name.is_empty());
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
            names[node] = unguard_cell(name).to_owned();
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
            let mut problem = message!(
                "the graph has no node {}: {}{by_order}. Correct the name or remove its {noun}",
                some_of(unknown().map(|index| names[index])),
                lookup.describe()
            );
            if noun == "column" && (self.line)(0).is_some() {
                problem =
                    (problem.then(", or skip it with ").then(Setting::to("ignore", "HEADING,…")))
                        .then("; if it is the time, set ")
                        .then(Setting::to("columns", "time=HEADING"));
            }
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
        notes.assumed(format!("matched {lines} to the nodes by position: {reason}"));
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
