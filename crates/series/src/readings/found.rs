//! What one file holds, before it is joined to others and put in the order of time.

use gsp_core::ensure_memory;
use rayon::prelude::*;

use crate::fault::Fault;
use crate::options::DateOrder;
use crate::times::Key;

/// How a file lays out its readings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// A row for each snapshot and a column for each node.
    RowPerSnapshot,
    /// A row for each node and a column for each snapshot.
    RowPerNode,
    /// A row for each reading, with its node and its time.
    Long,
    /// A NumPy or MATLAB array.
    Array,
    /// Several files.
    Joined,
}

impl Form {
    /// The layout in a few words.
    pub fn name(self) -> &'static str {
        match self {
            Self::RowPerSnapshot => "row per snapshot",
            Self::RowPerNode => "row per node",
            Self::Long => "long form",
            Self::Array => "array",
            Self::Joined => "joined files",
        }
    }
}

/// What it takes to write other values as a file had its own.
#[derive(Debug, Clone)]
pub struct Layout {
    pub form: Form,
    /// Whether the table names the nodes.
    pub has_names: bool,
    /// What it calls them, if that is not what the network does.
    pub own_names: Option<Vec<String>>,
    pub keys: Vec<Key>,
    /// How the keys' dates were read.
    pub dates: Option<DateOrder>,
    pub unit: Option<String>,
}

impl Layout {
    pub fn new(form: Form, own_names: Option<Vec<String>>, keys: Vec<Key>) -> Self {
        Self { form, has_names: true, own_names, keys, dates: None, unit: None }
    }
}

/// One reading, with the row of the keys that says when it was taken.
#[derive(Debug, Clone, Copy)]
pub struct Reading {
    pub time: u32,
    pub node: u32,
    pub value: f64,
}

pub enum Held {
    /// Snapshot after snapshot, with every node.
    Table(Vec<f64>),
    /// In any order, without gaps.
    List {
        readings: Vec<Reading>,
        /// How many of them a note has called repeats.
        repeats: usize,
    },
}

pub struct Found {
    pub held: Held,
    pub layout: Layout,
    pub nodes: usize,
}

/// Snapshots in which every reading is missing.
pub fn gaps_for(snapshots: usize, nodes: usize) -> Result<Vec<f64>, Fault> {
    ensure_memory("holding every snapshot at every node", 8.0 * snapshots as f64 * nodes as f64)?;
    // The first touch of each page is most of the cost, so the cores share it.
    let mut gaps = vec![0.0; snapshots * nodes];
    gaps.par_chunks_mut(1 << 20).for_each(|piece| piece.fill(f64::NAN));
    Ok(gaps)
}
