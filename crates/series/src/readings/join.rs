//! Several files as one list of readings.

use std::collections::HashMap;
use std::path::Path;

use gsp_core::ensure_memory;

use super::found::{Form, Found, Held, Layout, Reading};
use crate::fault::{Fault, quoted};
use crate::nodes::roster::Names;
use crate::refuse;
use crate::times::{Key, joined};
use crate::words::time::is_time_label;

/// The files that have been read so far.
#[derive(Default)]
pub struct Join {
    readings: Vec<Reading>,
    repeats: usize,
    keys: Vec<Key>,
    /// Each distinct label's row in the keys.
    rows: HashMap<Vec<String>, u32>,
    own_names: Option<Vec<String>>,
    unit: Option<String>,
    /// Without a network: the nodes that the files have named, in their order.
    names: Vec<String>,
    nodes: HashMap<String, u32>,
    /// Each file's name, and the end of its readings.
    files: Vec<(String, usize)>,
    /// The labels of all files together, with those that they share.
    labels: usize,
}

impl Join {
    /// Adds a file. If it was read without a network, `names` are those of its nodes.
    pub fn add(&mut self, found: Found, names: Option<&Names>, path: &Path) -> Result<(), Fault> {
        let Found { held, layout, nodes } = found;
        let (readings, repeats, snapshots) = match held {
            Held::List { readings, repeats } => (readings, repeats, 0),
            Held::Table(values) => {
                let slots = || values.iter().enumerate().filter(|(_, value)| !value.is_nan());
                ensure_memory("joining the files", 16.0 * slots().count() as f64)?;
                let reading = |(slot, &value)| Reading {
                    time: (slot / nodes) as u32,
                    node: (slot % nodes) as u32,
                    value,
                };
                (slots().map(reading).collect(), 0, values.len() / nodes)
            }
        };
        let is_dated = |key: &Key| is_time_label(&key.cells[0]) || layout.form != Form::RowPerNode;
        let key = |cells| vec![Key { heading: "time".to_owned(), cells }];
        // A lone snapshot without a time, such as `node,value`, is called after its file.
        let keys = match (snapshots, &layout.keys[..]) {
            (1, keys) if !keys.iter().any(is_dated) => key(vec![stem(path).to_owned()]),
            (_, []) => key((1..=snapshots).map(|row| row.to_string()).collect()),
            _ => layout.keys,
        };
        let rows = self.rows_of(keys);
        let mut node_of = |name: String| {
            *self.nodes.entry(name).or_insert_with_key(|name| {
                self.names.push(name.clone());
                self.names.len() as u32 - 1
            })
        };
        let renumbered: Option<Vec<u32>> = names
            .map(|names| (0..nodes).map(|node| node_of(names.of(node).into_owned())).collect());
        ensure_memory(
            "joining the files",
            16.0 * (self.readings.len() + 2 * readings.len()) as f64,
        )?;
        self.readings.extend(readings.into_iter().map(|Reading { time, node, value }| Reading {
            time: rows[time as usize],
            node: renumbered.as_ref().map_or(node, |nodes| nodes[node as usize]),
            value,
        }));
        self.files.push((stem(path).to_owned(), self.readings.len()));
        self.labels += rows.len();
        self.repeats += repeats;
        self.own_names = self.own_names.take().or(layout.own_names).filter(|_| names.is_none());
        if let (Some(earlier), Some(own)) = (&self.unit, &layout.unit)
            && !earlier.eq_ignore_ascii_case(own)
        {
            refuse!(
                "the readings are in {}, and an earlier file's in {}: convert them",
                quoted(own),
                quoted(earlier)
            );
        }
        self.unit = self.unit.take().or(layout.unit);
        Ok(())
    }

    /// The row that each of a file's labels has among all.
    fn rows_of(&mut self, mut keys: Vec<Key>) -> Vec<u32> {
        if self.keys.is_empty() {
            self.keys = keys
                .iter()
                .map(|key| Key { heading: key.heading.clone(), cells: Vec::new() })
                .collect();
        }
        let position = |key: &Key| {
            self.keys.iter().position(|own| own.heading.eq_ignore_ascii_case(&key.heading))
        };
        if keys.iter().all(|key| position(key).is_some()) {
            keys.sort_by_key(position);
        }
        // A date and an hour in one file meet a single column in another.
        if self.keys.len() != keys.len() {
            (self.keys, keys) = (as_one(&self.keys), as_one(&keys));
            self.rows = self.keys[0].cells.iter().map(|cell| vec![cell.clone()]).zip(0..).collect();
        }
        let row_of = |row: usize| {
            let label: Vec<String> = keys.iter().map(|key| key.cells[row].clone()).collect();
            *self.rows.entry(label).or_insert_with_key(|label| {
                self.keys
                    .iter_mut()
                    .zip(label)
                    .for_each(|(key, cell)| key.cells.push(cell.clone()));
                self.keys[0].cells.len() as u32 - 1
            })
        };
        (0..keys[0].cells.len()).map(row_of).collect()
    }

    /// The nodes that the files named. Where all have one column, under one heading and for the
    /// same times, that is the quantity and each file is a node.
    pub fn take_names(&mut self) -> Vec<String> {
        if self.names.len() == 1 && self.labels > self.rows.len() {
            self.names.clear();
            let mut start = 0;
            for (name, end) in std::mem::take(&mut self.files) {
                let node =
                    self.names.iter().position(|known| *known == name).unwrap_or_else(|| {
                        self.names.push(name);
                        self.names.len() - 1
                    });
                self.readings[start..end].iter_mut().for_each(|reading| reading.node = node as u32);
                start = end;
            }
        }
        std::mem::take(&mut self.names)
    }

    pub fn into_found(self, nodes: usize) -> Found {
        let layout =
            Layout { unit: self.unit, ..Layout::new(Form::Joined, self.own_names, self.keys) };
        Found { held: Held::List { readings: self.readings, repeats: self.repeats }, layout, nodes }
    }
}

fn as_one(keys: &[Key]) -> Vec<Key> {
    vec![Key { heading: "time".to_owned(), cells: joined(keys) }]
}

/// A file's name without its folder and its endings.
pub fn stem(path: &Path) -> &str {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or("");
    let name = name.strip_suffix(".gz").unwrap_or(name);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}
