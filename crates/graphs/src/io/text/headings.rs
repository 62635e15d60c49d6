//! What people call their columns.

use super::number::{is_number, is_text};

/// A heading in lower case, without a unit in brackets, spaces or punctuation.
pub(super) fn key(heading: &str) -> String {
    let name = heading.split(['(', '[']).next().unwrap_or(heading);
    name.chars().filter(|c| c.is_alphanumeric()).take(64).flat_map(char::to_lowercase).collect()
}

/// Whether a heading's [`key`] is one of `words`, which are separated by spaces.
pub(in crate::io) fn is_one_of(heading: &str, words: &str) -> bool {
    let key = key(heading);
    words.split(' ').any(|word| word == key)
}

/// The column of the first of `words` that heads one.
pub(super) fn find(header: &[impl AsRef<str>], words: &str) -> Option<usize> {
    let keys: Vec<String> = header.iter().map(|heading| key(heading.as_ref())).collect();
    words.split(' ').find_map(|word| keys.iter().position(|key| key == word))
}

/// Headings of a column of node names, the most telling first.
pub(super) const NODE: &str = "node nodes nodeid nodename sensor sensors sensorid station stations \
    stationid site siteid vertex id name label stationname sensorname sitename detector location";
pub(super) const WEIGHT: &str = "weight weights edgeweight w wt value strength similarity affinity";
pub(super) const LATITUDE: &str = "latitude lat latdeg latitudedeg decimallatitude stoplat";
pub(super) const LONGITUDE: &str =
    "longitude lon lng long londeg longitudedeg decimallongitude stoplon";
pub(super) const X: &str = "x easting east xcoord coordx posx xpos xm xkm";
pub(super) const Y: &str = "y northing north ycoord coordy posy ypos ym ykm";

pub(in crate::io) fn is_node_heading(heading: &str) -> bool {
    is_one_of(heading, NODE)
}

/// Whether a heading is that of a column which counts or dates the snapshots.
pub(in crate::io) fn is_time_heading(heading: &str) -> bool {
    const TIME: &str = "t ts time times timestamp timeutc date datetime year month week day hour \
        hours minute minutes second seconds step timestep snapshot sample epoch period index \
        unnamed0 zeit datum heure fecha hora";
    is_one_of(heading, TIME)
}

/// Whether a cell could stand in a row of units, and in no row of data: `-`, `(km)` or `[K]`.
fn is_unit(cell: &str) -> bool {
    cell == "-"
        || (cell.starts_with(['(', '[']) && cell.ends_with([')', ']']) && !cell.contains(','))
}

/// Whether a row below the header holds units, and nothing where it would name a node or a time.
pub(in crate::io) fn is_units_row(cells: &[impl AsRef<str>], names: &[usize]) -> bool {
    let cells = || cells.iter().map(AsRef::as_ref);
    let mut in_names = names.iter().filter_map(|&column| cells().nth(column));
    in_names.all(|cell| cell.is_empty() || is_unit(cell))
        && !cells().any(is_number)
        && cells().any(|cell| is_unit(cell) || is_text(cell))
}

/// The columns of an edge's two ends, by their headings.
pub(super) fn edge_ends(header: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    const ENDS: [[&str; 2]; 8] = [
        ["source", "target"],
        ["from", "to"],
        ["src", "dst"],
        ["src", "dest"],
        ["source", "destination"],
        ["origin", "destination"],
        ["start", "end"],
        ["head", "tail"],
    ];
    const NOUNS: &str = " id node nodeid name station stationid sensor bus vertex";
    let named = |end: &str| {
        let words = NOUNS.split(' ').map(|noun| format!("{end}{noun} {noun}{end}"));
        find(header, &words.collect::<Vec<_>>().join(" "))
    };
    ENDS.iter().find_map(|[from, to]| Some([named(from)?, named(to)?]))
}

/// Whether two headings may be those of an edge's ends, but may also be two nodes' names.
pub(super) fn may_be_edge_ends(from: &str, to: &str) -> bool {
    let (from, to) = (key(from), key(to));
    let pairs = [("1", "2"), ("a", "b"), ("i", "j"), ("u", "v")];
    pairs.iter().any(|&(first, second)| match (from.strip_suffix(first), to.strip_suffix(second)) {
        (Some(""), Some("")) => first == "i" || first == "u",
        (Some(noun), Some(same)) => noun == same && is_node_heading(noun),
        _ => false,
    })
}
