//! Readings: a row for each snapshot, a row for each node, long form or an array, in one file or
//! in several.

mod array;
mod found;
mod gather;
mod join;
mod kind;
mod long;
mod table;
mod wide;
mod write;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use self::array::from_array;
use self::found::Found;
use self::join::{Join, stem};
use self::wide::read_wide;

use crate::cells::text::Text;
use crate::fault::{Fault, ReadError, count, quoted};
use crate::files::source::Source;
use crate::header::{check_filter, with_grid};
use crate::loaded::{Loaded, Notes};
use crate::message::NoteKind;
use crate::nodes::lookup::Lookup;
use crate::nodes::naming::{Evidence, better_lookup};
use crate::nodes::roster::{Attributes, Names, Roster};
use crate::options::TableOptions;
use crate::roles::long_columns;
use crate::roles::own_nodes::own_nodes;
use crate::series::Series;
use crate::words::number::is_text;

pub use array::Array;
pub use found::{Form, Layout};
pub use kind::has_times;
pub use table::Readings;

/// Finds the array of readings in a binary file, given a test of a side's length. `None` if the
/// bytes are in no such format.
pub type ArrayReader<'a> =
    &'a dyn Fn(&[u8], &dyn Fn(usize) -> bool, &mut Notes) -> Result<Option<Array>, Fault>;

/// Reads tables of readings without a network, and joins them by node and time. The nodes are
/// those that the tables name, in the order in which they first appear.
///
/// # Errors
/// If there is no file, or one cannot be read, is ambiguous or has a value that is no number.
pub fn read_series(
    paths: &[impl AsRef<Path>],
    options: &TableOptions,
) -> Result<Loaded<Series>, ReadError> {
    let sources = paths.iter().map(|path| Source::read(path.as_ref()));
    Ok(read_readings(sources, None, options, &|_, _, _| Ok(None))?.map(|readings| readings.series))
}

/// [`read_series`] of content that is in memory already.
///
/// # Errors
/// As [`read_series`].
pub fn parse_series(
    sources: Vec<Source>,
    options: &TableOptions,
) -> Result<Loaded<Series>, ReadError> {
    let sources = sources.into_iter().map(Ok);
    Ok(read_readings(sources, None, options, &|_, _, _| Ok(None))?.map(|readings| readings.series))
}

/// Reads files, one at a time, for the nodes of `roster` or else for their own.
pub fn read_readings(
    mut sources: impl ExactSizeIterator<Item = Result<Source, ReadError>>,
    roster: Option<Roster>,
    options: &TableOptions,
    arrays: ArrayReader,
) -> Result<Loaded<Readings>, ReadError> {
    let files = sources.len();
    let reader = Reader { roster, options, arrays, is_one_of_several: files > 1 };
    if files <= 1 {
        let source = sources
            .next()
            .ok_or_else(|| Fault::new("no file is given").in_file(Path::new("")))??;
        let path = source.path().to_owned();
        return source.parse(|bytes, notes| {
            let (found, names) = reader.read(bytes, &path, notes)?;
            if roster.is_none() {
                note_twins(&names, notes);
            }
            Readings::new(found, &names, options, notes)
        });
    }
    let (mut join, mut notes, mut digest) = (Join::default(), Notes::new(), blake3::Hasher::new());
    let (mut all, mut said) = (PathBuf::new(), std::collections::HashSet::new());
    for source in sources {
        let source = source?;
        let path = source.path().to_owned();
        let loaded = source.parse(|bytes, notes| {
            let (found, names) = reader.read(bytes, &path, notes)?;
            // A hundred files of one make need not each say how they were read.
            notes.0.retain(|note| {
                said.insert(note.message.to_string())
                    || matches!(note.kind, NoteKind::Changed | NoteKind::Doubted)
            });
            join.add(found, roster.is_none().then_some(&names), &path)
        })?;
        notes.0.extend(loaded.messages);
        digest.update(loaded.digest.as_bytes());
        if all.as_os_str().is_empty() {
            all = format!("{} and {}", path.display(), count(files - 1, "other file")).into();
        }
    }
    let (own, mut of_all) = (join.take_names(), Notes::new());
    let (nodes, own) = (roster.map_or(own.len(), |roster| roster.nodes), Names::Labels(own));
    note_twins(&own, &mut of_all);
    let names = roster.map_or(&own, |roster| roster.names);
    let readings = Readings::new(join.into_found(nodes), names, options, &mut of_all)
        .map_err(|fault| fault.in_file(&all))?;
    notes.0.extend(of_all.in_file(&all).0);
    Ok(Loaded::new(readings, notes, digest.finalize().to_hex().to_string()))
}

/// Notes two of a table's own names that differ only in letter case.
fn note_twins(names: &Names, notes: &mut Notes) {
    let (Names::Labels(labels), mut seen) = (names, std::collections::HashMap::new()) else {
        return;
    };
    let twins =
        labels.iter().find_map(|label| Some([seen.insert(label.to_lowercase(), label)?, label]));
    if let Some([first, second]) = twins.map(|twins| twins.map(|label| quoted(label))) {
        notes.doubted(format!(
            "read {first} and {second} as two nodes. If they are one, spell them alike"
        ));
    }
}

struct Reader<'a> {
    roster: Option<Roster<'a>>,
    options: &'a TableOptions,
    arrays: ArrayReader<'a>,
    is_one_of_several: bool,
}

impl<'a> Reader<'a> {
    /// One file's readings, and the names of the nodes that they are for.
    fn read(
        &self,
        bytes: Vec<u8>,
        path: &Path,
        notes: &mut Notes,
    ) -> Result<(Found, Cow<'a, Names>), Fault> {
        let options = self.options;
        let known = self.roster.map(|roster| Lookup::new(roster, options.aliases.as_deref()));
        let fits = |length| known.as_ref().is_none_or(|lookup| lookup.fits(length));
        if let Some(array) = (self.arrays)(&bytes, &fits, notes)? {
            drop(bytes);
            let own = || {
                Ok(match &array.names {
                    Some(names) => (Names::Labels(names.clone()), names.len()),
                    None => (Names::Numbered { first: 0 }, array.columns),
                })
            };
            return self.for_nodes(known.as_ref(), own, |lookup| {
                from_array(&array, lookup, options, notes)
            });
        }
        let names_nodes = |header: &[Cow<str>]| {
            known.as_ref().is_some_and(|own| {
                2 * header.iter().filter(|cell| own.is_node(cell)).count() >= header.len()
            })
        };
        Text::read(bytes, options, notes, |text, notes| {
            with_grid(&text.text, options, names_nodes, notes, |mut grid, notes| {
                check_filter(&grid, options, notes)?;
                if known.as_ref().is_none_or(|own| !own.fits(grid.columns())) {
                    grid.trim();
                }
                let own = || own_nodes(&grid, options);
                self.for_nodes(known.as_ref(), own, |own| {
                    let better = better_lookup(own, |lookup| {
                        Evidence::in_table(&grid, &options.columns, lookup)
                    });
                    let lookup = better.as_ref().unwrap_or(own);
                    match long_columns::find(
                        &grid,
                        &options.columns,
                        lookup,
                        self.node_of(path, lookup),
                        notes,
                    )? {
                        Some(long) => long.read(&grid, lookup, options, notes),
                        None => read_wide(&grid, lookup, options, notes),
                    }
                })
            })
        })
    }

    /// Reads for the `known` nodes, or else for the file's `own`.
    fn for_nodes(
        &self,
        known: Option<&Lookup<'a>>,
        own: impl FnOnce() -> Result<(Names, usize), Fault>,
        read: impl FnOnce(&Lookup) -> Result<Found, Fault>,
    ) -> Result<(Found, Cow<'a, Names>), Fault> {
        if let Some(lookup) = known {
            return Ok((read(lookup)?, Cow::Borrowed(lookup.roster.names)));
        }
        let ((names, nodes), attributes) = (own()?, &Attributes::default());
        let roster = Roster { names: &names, nodes, whole: None, attributes, places: None };
        Ok((read(&Lookup::new(roster, None))?, Cow::Owned(names)))
    }

    /// The name in a file's own that is a node's, as in `Mill.csv` or `levels_Mill_2024.csv`.
    fn node_of<'p>(&self, path: &'p Path, lookup: &Lookup) -> Option<&'p str> {
        // A lone file called 1.csv is hardly called after a node.
        let is_node =
            |name: &&str| lookup.is_node(name) && (self.is_one_of_several || is_text(name));
        let mut parts = stem(path).split(['_', '-', '.', ' ']).filter(is_node);
        Some(stem(path)).filter(is_node).or_else(|| parts.next().filter(|_| parts.next().is_none()))
    }
}
