//! A binary file's matrices: choosing one, and reading it as entries or as points.

use gsp_core::ensure_memory;
use series::files::bytes::Values;
use series::files::foreign;
use series::nodes::roster::Names;
use series::points::Points;
use series::stages::{Fault, Notes, quoted, some_of};
use series::{Setting, refuse};

use crate::Positions;
use crate::io::content::Content;
use crate::io::entries::{Entries, Listing, check_size, check_square};
use crate::io::options::GraphOptions;

/// What GSPBOX, PyGSP, the SuiteSparse collection and NetworkX call the nodes' coordinates.
pub(super) const COORDINATE_NAMES: [&str; 5] = ["coords", "coord", "coordinates", "xy", "pos"];

#[derive(Debug, Clone, Copy)]
pub(super) enum Storage<'a> {
    Dense {
        by_rows: bool,
    },
    /// CSR or CSC.
    Compressed {
        by_rows: bool,
        starts: Values<'a>,
        indices: Values<'a>,
    },
    Triplets {
        rows: Values<'a>,
        columns: Values<'a>,
    },
}

/// A real matrix. Its parts need not agree in length yet.
#[derive(Debug, Clone, Copy)]
pub(super) struct Matrix<'a> {
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) storage: Storage<'a>,
    pub(super) values: Values<'a>,
}

/// What a file holds.
pub(super) struct Variables<'a> {
    /// The real matrices. A struct's field is called `struct.field`, and a lone matrix nothing.
    pub(super) matrices: Vec<(String, Matrix<'a>)>,
    /// NumPy's vectors, each as one row.
    pub(super) vectors: Vec<(String, Matrix<'a>)>,
    /// NumPy's vectors of text.
    pub(super) texts: Vec<(String, Vec<String>)>,
    /// The number of a matrix' first row.
    pub(super) first: usize,
}

impl<'a> Variables<'a> {
    pub(super) fn of(matrices: Vec<(String, Matrix<'a>)>, first: usize) -> Self {
        Self { matrices, vectors: Vec::new(), texts: Vec::new(), first }
    }
}

impl Matrix<'_> {
    /// Calls `visit(row, column, value)` on each entry that is not zero.
    fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) -> Result<(), Fault> {
        let stored = self.values.len();
        let mut visit = |by_rows: bool, outer, inner, slot| match self.values.get(slot) {
            0.0 => {}
            value if by_rows => visit(outer, inner, value),
            value => visit(inner, outer, value),
        };
        let sizes =
            |by_rows| if by_rows { (self.rows, self.columns) } else { (self.columns, self.rows) };
        match self.storage {
            Storage::Dense { by_rows } => {
                if self.rows.checked_mul(self.columns) != Some(stored) {
                    return Err(Fault::damaged("a matrix' values do not fill its shape"));
                }
                let inner = sizes(by_rows).1;
                (0..stored).for_each(|slot| visit(by_rows, slot / inner, slot % inner, slot));
            }
            Storage::Compressed { by_rows, starts, indices } => {
                let (outers, inners) = sizes(by_rows);
                let mut start = starts.index(0, 1)?;
                for outer in 0..outers {
                    let end = starts.index(outer + 1, stored + 1)?;
                    if end < start {
                        return Err(Fault::damaged("a sparse matrix' pointers go backwards"));
                    }
                    for slot in start..end {
                        visit(by_rows, outer, indices.index(slot, inners)?, slot);
                    }
                    start = end;
                }
            }
            Storage::Triplets { rows, columns } => {
                if rows.len() != stored || columns.len() != stored {
                    return Err(Fault::damaged("a sparse matrix' parts differ in length"));
                }
                for slot in 0..stored {
                    let row = rows.index(slot, self.rows)?;
                    visit(true, row, columns.index(slot, self.columns)?, slot);
                }
            }
        }
        Ok(())
    }

    pub(super) fn is_dense(&self) -> bool {
        matches!(self.storage, Storage::Dense { .. })
    }

    /// Every value, row after row.
    pub(super) fn dense(&self) -> Result<Vec<f64>, Fault> {
        // The shape is checked before it sizes anything.
        let size = self.rows.checked_mul(self.columns).filter(|&size| size == self.values.len());
        let size = size.ok_or_else(|| Fault::damaged("a matrix' values do not fill its shape"))?;
        ensure_memory("reading the array", 8.0 * size as f64)?;
        let mut values = vec![0.0; size];
        self.for_each(|row, column, value| values[row * self.columns + column] = value)?;
        Ok(values)
    }

    fn could_be_points(&self) -> bool {
        self.is_dense() && (2..=3).contains(&self.columns)
    }

    fn places(&self) -> Result<Vec<f64>, Fault> {
        if !self.could_be_points() {
            refuse!(
                "the matrix is {} × {}, but coordinates are a dense matrix of 2 or 3 columns. For \
                 an adjacency matrix, leave out ", self.rows, self.columns;
                Setting::new("points")
            );
        }
        check_size(self.rows as u64, 0)?;
        self.dense()
    }

    /// The matrix as what `options` asks for, with nodes numbered from `first`.
    pub(super) fn content(&self, first: usize, options: &GraphOptions) -> Result<Content, Fault> {
        let names = Names::Numbered { first };
        if options.points {
            return Ok(Content::Points(Points::numbered(first, self.columns, self.places()?)));
        }
        check_square(self.rows as u64, self.columns as u64)?;
        check_size(self.rows as u64, 0)?;
        let mut count = 0;
        self.for_each(|_, _, _| count += 1)?;
        check_size(self.rows as u64, count as u64)?;
        let mut list = Vec::with_capacity(count);
        self.for_each(|row, column, value| list.push((row as u32, column as u32, value)))?;
        Ok(Content::Entries(Entries::new(self.rows, names, Listing::Matrix, list)))
    }
}

/// Reads the variable that `options` names, or else the only one that can be meant. A struct's
/// field is called `struct.field`.
pub(super) fn choose(
    variables: &[(String, Matrix)],
    first: usize,
    options: &GraphOptions,
    notes: &mut Notes,
) -> Result<Content, Fault> {
    let suits = |matrix: &Matrix| match options.points {
        true => matrix.could_be_points(),
        false => matrix.rows == matrix.columns && matrix.rows > 1,
    };
    let wanted = options.variable.as_deref();
    if wanted.is_none() && variables.iter().any(|(name, _)| name == "mpc.branch") {
        return Err(foreign::not_read("a MATPOWER case", foreign::MATPOWER));
    }
    let within = |name: &str, owner: &str| {
        name.strip_prefix(owner).is_some_and(|rest| rest.starts_with('.'))
    };
    let mut candidates: Vec<&(String, Matrix)> = variables
        .iter()
        .filter(|(name, matrix)| match wanted {
            Some(wanted) => name == wanted || (within(name, wanted) && suits(matrix)),
            None => suits(matrix),
        })
        .collect();
    // In a GSPBOX struct, W holds the weights: its A and L are derived from them.
    let owners: std::collections::HashSet<&str> =
        candidates.iter().filter_map(|(name, _)| name.strip_suffix(".W")).collect();
    candidates.retain(|(name, _)| {
        name.rsplit_once('.').is_none_or(|(owner, field)| field == "W" || !owners.contains(owner))
    });
    let (name, matrix) = match candidates[..] {
        [only] => only,
        [] => {
            let lacking = match wanted {
                Some(wanted) => format!("no real matrix called {}", quoted(wanted)),
                None if options.points => "no real matrix of 2 or 3 columns".to_owned(),
                None => "no real, square matrix".to_owned(),
            };
            let shapes =
                variables.iter().map(|(name, m)| format!("{name} ({} × {})", m.rows, m.columns));
            let held = if variables.is_empty() { "none".to_owned() } else { some_of(shapes) };
            refuse!(
                "the file holds {lacking}; its real matrices are: {held}. Save the adjacency \
                 matrix in it, or use ";
                Setting::new("points");
                " for coordinates"
            );
        }
        _ => refuse!(
            "the file holds several matrices that could be the graph: {}. Name one with ", some_of(candidates.iter().map(|(name, _)| name));
            Setting::to("variable", "NAME")
        ),
    };
    if wanted != Some(name) && variables.len() > 1 {
        notes.assumed(format!("read the variable {}", quoted(name)));
    }
    let mut content = matrix.content(first, options)?;
    if let Content::Entries(entries) = &mut content {
        let owner = &name[..name.rfind('.').map_or(0, |dot| dot + 1)];
        let beside = variables.iter().find(|(other, points)| {
            let field = other.strip_prefix(owner).map(|field| field.trim_start_matches("aux."));
            field.is_some_and(|field| COORDINATE_NAMES.contains(&field))
                && points.rows == matrix.rows
        });
        entries.positions = beside.and_then(|(_, points)| {
            Positions::cartesian(points.columns, points.places().ok()?).ok()
        });
    }
    Ok(content)
}
