//! Finding a graph's nodes by the names in a file or in a list.

use std::path::Path;

use series::nodes::lookup::Lookup;
use series::{Loaded, ReadError, Source, TableOptions};

use crate::error::in_memory;
use crate::{Error, Graph};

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
    let own = Lookup::new(graph.roster(), options.aliases.as_deref());
    in_memory(|notes| series::nodes::naming::match_labels(&names, own, notes))
}

/// Reads node names, one a line or in a table's `node` column, and gives their indices in the
/// file's order, each once.
///
/// # Errors
/// If the file cannot be read, or a name is not the graph's.
pub fn read_nodes(
    path: &Path,
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Vec<usize>>, ReadError> {
    if std::fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() == 0) {
        return Source::new(path, Vec::new()).parse(|_, notes| {
            notes.doubted("empty");
            Ok(Vec::new())
        });
    }
    series::node_list::read_nodes(Source::read(path)?, graph.roster(), options)
}

/// [`read_nodes`] of names that are in memory already.
///
/// ```
/// let pair = gsp_core::Laplacian::from_edges(2, &[(0, 1, 1.0)])?;
/// let graph = graphs::Graph::new(pair).with_labels(vec!["Mill".into(), "Quay".into()])?;
/// let find = |names: &[&str]| graphs::io::find_nodes(names, &graph, &Default::default());
/// assert_eq!(find(&["quay", "Mill", "Quay"])?.value, [1, 0]);
/// assert!(find(&["Brest", "Rennes"]).is_err());
/// # Ok::<(), graphs::Error>(())
/// ```
///
/// # Errors
/// If a name is not the graph's.
pub fn find_nodes(
    names: &[impl AsRef<str>],
    graph: &Graph,
    options: &TableOptions,
) -> Result<Loaded<Vec<usize>>, Error> {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    let own = Lookup::new(graph.roster(), options.aliases.as_deref());
    in_memory(|notes| series::node_list::find_nodes(&names, own, notes))
}
