//! Finding a graph's nodes by the names in another file.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::hash::Hash;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::roster::{Column, Names, Roster};
use crate::fault::some_of;
use crate::spelling::unguard_cell;
use crate::words::number::{is_number, whole_number};

/// Positions by a form of their names; `None` where two nodes share one.
type Index<Key> = HashMap<Key, Option<usize>>;

/// Finds nodes by name. It counts in *positions* of the graph as its file had it, before any
/// node was left out.
pub struct Lookup<'a> {
    pub roster: Roster<'a>,
    /// The column of the graph's file that gives the names, unless they are the graph's own.
    pub column: Option<&'a Column>,
    names: &'a Names,
    exact: Index<&'a str>,
    caseless: OnceCell<Index<String>>,
    respelled: OnceCell<Index<String>>,
    /// Whether the aliases are unused, because one of them is the name of another node.
    pub has_clashing_aliases: bool,
}

fn index<Key: Hash + Eq>(names: impl Iterator<Item = (Key, Option<usize>)>) -> Index<Key> {
    let mut index = HashMap::with_capacity(names.size_hint().0);
    for (name, position) in names {
        let held = index.entry(name).or_insert(position);
        *held = held.filter(|_| *held == position);
    }
    index
}

/// What the spellings of one name share. Spreadsheets drop leading zeros, R and pandas replace
/// spaces and punctuation, and people drop accents. Only a break between two numbers counts.
fn skeleton(name: &str) -> String {
    if let Some(number) = whole_number(name) {
        return number.to_string();
    }
    let (mut skeleton, mut is_after_break) = (String::with_capacity(name.len()), false);
    // Zeros lead in `S01`, but not in `1.05`.
    let mut may_lead = true;
    let bare: Option<String> =
        (!name.is_ascii()).then(|| name.nfd().filter(|&c| !is_combining_mark(c)).collect());
    let mut letters = bare.as_deref().unwrap_or(name).chars().peekable();
    while let Some(c) = letters.next() {
        if !c.is_alphanumeric() {
            is_after_break = true;
            continue;
        }
        if c.is_numeric() && is_after_break && skeleton.ends_with(char::is_numeric) {
            skeleton.push('.');
        }
        is_after_break = false;
        if !(c == '0' && may_lead && letters.peek().is_some_and(char::is_ascii_digit)) {
            skeleton.extend(c.to_lowercase());
            may_lead = !c.is_numeric();
        }
    }
    skeleton
}

impl<'a> Lookup<'a> {
    pub fn new(roster: Roster<'a>, aliases: Option<&'a [String]>) -> Self {
        let mut lookup = Self::empty(roster, None);
        if let Names::Labels(labels) = lookup.names {
            lookup.exact.extend(labels.iter().map(String::as_str).zip((0..).map(Some)));
        }
        if let Some(aliases) = aliases {
            let aliases = aliases.iter().map(String::as_str).zip(lookup.kept_positions());
            // Numbers from 1 for nodes numbered from 0 would give each name two meanings.
            let mut meanings = aliases.clone().map(|(alias, own)| (lookup.position(alias), own));
            lookup.has_clashing_aliases =
                meanings.any(|(node, own)| node.is_some_and(|n| n != own));
            if !lookup.has_clashing_aliases {
                lookup.exact.extend(aliases.map(|(alias, own)| (alias, Some(own))));
                (lookup.caseless, lookup.respelled) = Default::default();
            }
        }
        lookup
    }

    /// Finds nodes by a further column of the graph's file.
    pub fn by_column(roster: Roster<'a>, column: &'a Column) -> Self {
        let names = column.cells().map(unguard_cell).zip((0..).map(Some));
        Self {
            exact: index(names.filter(|(name, _)| !name.is_empty())),
            ..Self::empty(roster, Some(column))
        }
    }

    fn empty(roster: Roster<'a>, column: Option<&'a Column>) -> Self {
        let names = roster.whole.map_or(roster.names, |whole| &whole.names);
        let (exact, caseless, respelled) = Default::default();
        Self { roster, column, names, exact, caseless, respelled, has_clashing_aliases: false }
    }

    /// The number of positions.
    pub fn positions(&self) -> usize {
        self.roster.whole.map_or(self.roster.nodes, |whole| whole.kept_as.len())
    }

    /// The node at a position, unless it was left out.
    pub fn node_at(&self, position: usize) -> Option<usize> {
        match &self.roster.whole {
            Some(whole) => whole.kept_as[position].map(|node| node as usize),
            None => Some(position),
        }
    }

    /// Each node's position.
    pub fn kept_positions(&self) -> Vec<usize> {
        (0..self.positions()).filter(|&position| self.node_at(position).is_some()).collect()
    }

    /// The positions of `columns` unnamed columns, if there is one for each node.
    pub fn by_count(&self, columns: usize) -> Option<Vec<usize>> {
        if columns == self.positions() {
            Some((0..columns).collect())
        } else {
            (columns == self.roster.nodes).then(|| self.kept_positions())
        }
    }

    /// Whether there are as many `columns` as nodes.
    pub fn fits(&self, columns: usize) -> bool {
        columns == self.positions() || columns == self.roster.nodes
    }

    /// Whether the names only count the nodes, from 0 or from 1.
    pub fn is_counting(&self) -> bool {
        let counts_from = |first: usize| {
            (0..self.positions())
                .all(|position| self.name(position).parse() == Ok(first + position))
        };
        counts_from(0) || counts_from(1)
    }

    pub fn name(&self, position: usize) -> std::borrow::Cow<'_, str> {
        self.column.map_or_else(|| self.names.of(position), |column| column.cell(position).into())
    }

    /// Whether `cell` is a node's name or alias as it stands.
    pub fn is_exact(&self, cell: &str) -> bool {
        let name = unguard_cell(cell);
        self.exact.contains_key(name) || self.numbered(name).is_some()
    }

    pub fn is_node(&self, cell: &str) -> bool {
        self.position(cell).is_some()
    }

    fn numbered(&self, name: &str) -> Option<usize> {
        let (Names::Numbered { first }, None) = (self.names, self.column) else { return None };
        let position = usize::try_from(whole_number(name)?).ok()?.checked_sub(*first)?;
        (position < self.positions()).then_some(position)
    }

    /// The position of the node with this name. Spelling counts only where it tells two nodes
    /// apart: 12.0 and 012 are 12, and `St.Ann` is `St Ann`.
    pub fn position(&self, cell: &str) -> Option<usize> {
        let name = unguard_cell(cell);
        if let Some(&position) = self.exact.get(name).or_else(|| self.exact.get(cell)) {
            return position;
        }
        let respelled = |name: &str| {
            let key = Some(skeleton(name)).filter(|key| !key.is_empty())?;
            self.indexed(&self.respelled, skeleton).get(&key).copied()?
        };
        let by_number = |name: &str, number: i64| {
            let exact = || self.exact.get(number.to_string().as_str()).copied().flatten();
            self.numbered(name).or_else(exact).or_else(|| respelled(name))
        };
        match whole_number(name) {
            Some(number) => return by_number(name, number),
            None if is_number(name) && !name.contains(char::is_alphabetic) => return None,
            None => {}
        }
        // Other signs than these tell names apart, as in `A+` and `A-`.
        let is_plain =
            name.chars().all(|c| c.is_alphanumeric() || c.is_whitespace() || "._-".contains(c))
                && name.trim_matches('-') == name;
        // R puts an X before a name that does not start with a letter.
        let behind_x = || {
            let rest =
                name.strip_prefix('X').filter(|rest| !rest.starts_with(char::is_alphabetic))?;
            whole_number(rest).map_or_else(|| respelled(rest), |number| by_number(rest, number))
        };
        let caseless =
            || *self.indexed(&self.caseless, str::to_lowercase).get(&name.to_lowercase())?;
        caseless().or_else(|| is_plain.then(|| respelled(name).or_else(behind_x))?)
    }

    fn indexed<'b>(
        &self,
        cache: &'b OnceCell<Index<String>>,
        form: fn(&str) -> String,
    ) -> &'b Index<String> {
        cache.get_or_init(|| {
            index(self.exact.iter().map(|(name, &position)| (form(name), position)))
        })
    }

    /// What the nodes are called, for a message.
    pub fn describe(&self) -> String {
        let names = match (self.names, self.column) {
            (_, Some(column)) => some_of(column.cells()),
            (Names::Numbered { first }, _) => {
                format!("{first} to {}", first + self.positions() - 1)
            }
            (Names::Labels(labels), _) => some_of(labels),
        };
        format!("the graph's nodes are called {names}")
    }

    /// Why some of the file's nodes are not in the graph, for a note.
    pub fn why_left_out(&self) -> &str {
        self.roster.whole.map_or("", |whole| &whole.reason)
    }
}
