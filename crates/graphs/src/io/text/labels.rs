//! Numbering the nodes that a file calls by labels.

use std::borrow::Cow;
use std::collections::HashMap;

use gsp_core::{Edge, ensure_memory};
use series::nodes::roster::{Names, distinct_names};
use series::refuse;
use series::stages::{Fault, Notes, quoted, some_of};
use series::words::number::{is_missing, whole_number};

use crate::io::entries::check_size;

const UNSEEN: u32 = u32::MAX;
/// A label in the list and in the map while they grow, and as the graph's `String`.
const BYTES_PER_LABEL: f64 = 200.0;

/// Gives each label a number, in the order of their first appearance.
pub(super) struct Labels<'a> {
    labels: Vec<Cow<'a, str>>,
    /// Most large files call their nodes by small integers, which need no hashing.
    by_value: Vec<u32>,
    value_limit: usize,
    by_text: HashMap<Cow<'a, str>, u32>,
}

impl<'a> Labels<'a> {
    /// For a file of this many bytes, which bounds the table of integers.
    pub(super) fn new(file_bytes: usize) -> Self {
        let value_limit = file_bytes / 4 + 1024;
        Self { labels: Vec::new(), by_value: Vec::new(), value_limit, by_text: HashMap::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.labels.len()
    }

    pub(super) fn label(&self, number: usize) -> &str {
        &self.labels[number]
    }

    /// Whether a label that is no small integer has been met.
    pub(super) fn contains(&self, label: &str) -> bool {
        self.by_text.contains_key(label)
    }

    /// Whether a label starts as a comment does.
    pub(super) fn has_marked(&self) -> bool {
        self.by_text.keys().any(|label| label.starts_with(['#', '%']))
    }

    #[inline]
    pub(super) fn number(&mut self, label: Cow<'a, str>) -> Result<u32, Fault> {
        let next = self.labels.len() as u32;
        match plain_integer(&label).filter(|&value| value < self.value_limit) {
            Some(value) => {
                if value >= self.by_value.len() {
                    let length = (2 * value + 1).min(self.value_limit);
                    ensure_memory("reading the graph", 4.0 * length as f64)?;
                    self.by_value.resize(length, UNSEEN);
                }
                if self.by_value[value] != UNSEEN {
                    return Ok(self.by_value[value]);
                }
                self.by_value[value] = next;
            }
            None => {
                if let Some(&number) = self.by_text.get(&label) {
                    return Ok(number);
                }
                self.by_text.insert(label.clone(), next);
            }
        }
        if next.is_power_of_two() {
            check_size(next.into(), 0)?;
            ensure_memory("reading the nodes' names", BYTES_PER_LABEL * f64::from(next))?;
        }
        self.labels.push(label);
        Ok(next)
    }

    /// Refuses a missing value among numeric ids, and notes labels that may be slips.
    pub(super) fn check_for_strays(&self, notes: &mut Notes) -> Result<(), Fault> {
        let words = || self.labels.iter().filter(|label| whole_number(label).is_none());
        if 2 * words().count() < self.len() {
            if let Some(label) = words().find(|label| is_missing(label)) {
                refuse!(
                    "an edge ends at {}, and the other ids are numbers: correct or remove it",
                    quoted(label)
                );
            }
            if words().next().is_some() {
                notes.doubted(format!(
                    "most nodes have numbers, but these are nodes too: {}",
                    some_of(words())
                ));
            }
        } else if let Some(label) = words().find(|label| label.starts_with(['#', '%'])) {
            notes.assumed(format!(
                "read {} as a node. To start a comment, put a space after its mark",
                quoted(label)
            ));
        }
        self.note_near_twins(notes);
        Ok(())
    }

    /// Notes two labels that differ only in letter case or in leading zeros.
    fn note_near_twins(&self, notes: &mut Notes) {
        let has_zero = |label: &str| label.len() > 1 && label.starts_with('0');
        let mut unusual = (self.labels.iter().filter(|_| !self.by_text.is_empty()))
            .filter(|label| has_zero(label) || label.chars().any(char::is_uppercase));
        let mut seen = HashMap::with_capacity(self.by_text.len());
        let twins = unusual.find_map(|label| {
            let plain = match label.parse::<usize>() {
                Ok(value) => value.to_string(),
                Err(_) => label.to_lowercase(),
            };
            let is_value = plain_integer(&plain).and_then(|value| self.by_value.get(value));
            if is_value.is_some_and(|&number| number != UNSEEN)
                || (plain != **label && self.contains(&plain))
            {
                return Some((quoted(&plain), label));
            }
            Some((quoted(seen.insert(plain, label)?), label))
        });
        if let Some((first, second)) = twins {
            let second = quoted(second);
            notes.doubted(format!(
                "read {first} and {second} as two nodes. If they are one, spell them alike"
            ));
        }
    }

    /// The labels as they were met.
    pub(super) fn into_vec(self) -> Vec<String> {
        self.labels.into_iter().map(Cow::into_owned).collect()
    }

    /// The node count and the names. Whole numbers are put in ascending order, and `edges` follow.
    pub(super) fn into_names(self, edges: &mut [Edge]) -> Result<(usize, Names), Fault> {
        let numbered = self.labels.iter().zip(0u32..).map(|(label, number)| {
            // 007 and 7 are two labels, but 7.0 is 7.
            let value = whole_number(label)?;
            let is_padded =
                label.len() > 1 && label.starts_with(['0', '+']) && !label.contains('.');
            (!is_padded).then_some((value, number))
        });
        let Some(mut values) = numbered.collect::<Option<Vec<(i64, u32)>>>() else {
            let labels = self.labels.iter().map(|label| (&**label, None));
            return Ok((self.labels.len(), distinct_names(labels)?));
        };
        values.sort_unstable();
        let mut renumbered = vec![0; values.len()];
        for (node, same) in (0u32..).zip(values.chunk_by(|a, b| a.0 == b.0)) {
            same.iter().for_each(|&(_, number)| renumbered[number as usize] = node);
        }
        for (from, to, _) in edges {
            (*from, *to) = (renumbered[*from as usize], renumbered[*to as usize]);
        }
        values.dedup_by_key(|&mut (value, _)| value);
        let names = match (values.first(), values.last()) {
            (Some(&(first @ 0..=1, _)), Some(&(last, _)))
                if last - first == values.len() as i64 - 1 =>
            {
                Names::Numbered { first: first as usize }
            }
            _ => Names::Labels(values.iter().map(|(value, _)| value.to_string()).collect()),
        };
        Ok((values.len(), names))
    }
}

#[inline]
fn plain_integer(label: &str) -> Option<usize> {
    let digits = label.as_bytes();
    if !matches!(digits, [b'0'] | [b'1'..=b'9', ..]) || digits.len() > 9 {
        return None;
    }
    digits.iter().try_fold(0, |value, digit| {
        digit.is_ascii_digit().then(|| 10 * value + usize::from(digit - b'0'))
    })
}
