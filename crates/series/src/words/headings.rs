//! What people call their columns.

use super::number::{is_number, is_text};

/// Headings of a column of node names, the most telling first.
pub const NODE: &str = "node nodes nodeid nodename sensor sensors sensorid station stations \
    stationid site siteid vertex id name label stationname sensorname sitename detector location stn";
pub const WEIGHT: &str = "weight weights edgeweight w wt value strength similarity affinity";
pub const DISTANCE: &str = "distance distances dist length len cost km miles metres meters \
    traveltime duration resistance impedance";
pub const LATITUDE: &str = "latitude lat latdeg latitudedeg decimallatitude stoplat latitud \
    latitudine breite breitengrad geobreite";
pub const LONGITUDE: &str = "longitude lon lng long londeg longitudedeg decimallongitude stoplon \
    longitud longitudine laenge länge längengrad geolaenge";
pub const X: &str = "x easting east xcoord coordx posx xpos xm xkm";
pub const Y: &str = "y northing north ycoord coordy posy ypos ym ykm";
pub const HEIGHT: &str = "elevation elev altitude alt";
/// What a table of sites says of each, besides its name and place.
pub const OF_A_SITE: &str = "elevation elev altitude alt height cost price population pop \
    importance weight value demand region group";
/// Headings of a column of readings in long form, the most telling first.
pub const VALUE: &str = "value values reading measurement samplemeasurement arithmeticmean \
    datavalue resultvalue obsvalue measuredvalue observation result concentration val obs \
    messwert wert valor valeur valore";

fn without_unit(heading: &str) -> &str {
    heading.split(['(', '[']).next().unwrap_or(heading)
}

/// A heading in lower case, without a unit in brackets, spaces or punctuation.
pub fn key(heading: &str) -> String {
    let letters = without_unit(heading).chars().filter(|c| c.is_alphanumeric());
    letters.take(64).flat_map(char::to_lowercase).collect()
}

/// A heading's words in lower case: `fromNode_2 (m)` has from, node and 2.
pub fn words(heading: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for c in without_unit(heading).chars().take(128) {
        let goes_on = last.is_alphanumeric()
            && last.is_numeric() == c.is_numeric()
            && !(last.is_lowercase() && c.is_uppercase());
        match words.last_mut() {
            _ if !c.is_alphanumeric() => {}
            Some(word) if goes_on => word.extend(c.to_lowercase()),
            _ => words.push(c.to_lowercase().collect()),
        }
        last = c;
    }
    words
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Whether a heading's [`key`] is in `list`, whose items are separated by spaces.
pub fn is_one_of(heading: &str, list: &str) -> bool {
    heading.contains(char::is_alphabetic) && is_among(&key(heading), list)
}

/// Whether a heading, or one of its [`words`], is in `list`.
pub fn has_word(heading: &str, list: &str) -> bool {
    is_one_of(heading, list) || words(heading).iter().any(|word| is_among(word, list))
}

/// The column of the first in `list` that heads one.
pub fn find(header: &[impl AsRef<str>], list: &str) -> Option<usize> {
    let keys: Vec<String> = header.iter().map(|heading| key(heading.as_ref())).collect();
    list.split(' ').find_map(|word| keys.iter().position(|key| key == word))
}

/// The column that a user calls `wanted`: as it is spelled, else in any case, else by its [`key`].
pub fn position(header: &[impl AsRef<str>], wanted: &str) -> Option<usize> {
    let by = |form: fn(&str) -> String| {
        let wanted = Some(form(wanted)).filter(|wanted| !wanted.is_empty())?;
        header.iter().position(|heading| form(heading.as_ref()) == wanted)
    };
    by(str::to_owned).or_else(|| by(str::to_lowercase)).or_else(|| by(key))
}

/// The only column whose heading has a word in `list`.
pub fn find_by_word(header: &[impl AsRef<str>], list: &str) -> Option<usize> {
    // Capitals leave no gap between words, as in INTPTLAT.
    let is_glued = |heading: &str, word: &str| {
        is_among(word, "latitude longitude lat lon long")
            && key(heading).ends_with(word)
            && heading.len() > 6
    };
    let has = |heading: &str| {
        has_word(heading, list) || list.split(' ').any(|word| is_glued(heading, word))
    };
    let mut found = (0..header.len()).filter(|&column| has(header[column].as_ref()));
    found.next().filter(|_| found.next().is_none())
}

pub fn is_node_heading(heading: &str) -> bool {
    is_one_of(heading, NODE)
}

/// Whether a heading is that of names or ids of any kind, such as `station_number` or `WMO`.
pub fn is_naming_heading(heading: &str) -> bool {
    const IDS: &str = "id ids code number num no nr name wmo usaf wban icao osmid fips geoid";
    let glued = |noun: &str| key(heading).strip_prefix(noun).is_some_and(|id| is_among(id, IDS));
    // `NO` alone is a gas.
    is_node_heading(heading)
        || (heading != "NO" && words(heading).last().is_some_and(|word| is_among(word, IDS)))
        || NODE.split(' ').any(glued)
}

/// Whether a heading is that of a column which counts or dates the snapshots.
pub fn is_time_heading(heading: &str) -> bool {
    const TIME: &str = "t ts time times timestamp timeutc date datetime year month week day hour \
        hours minute minutes second seconds step timestep snapshot sample epoch period index \
        unnamed0 zeit datum heure fecha hora yyyymm yyyymmdd yyyymmddhh yyyymmddhhmm";
    is_one_of(heading, TIME)
}

/// Whether a cell could stand in a row of units, and in no row of data: `-`, `(km)` or `[K]`.
fn is_unit(cell: &str) -> bool {
    cell == "-"
        || (cell.starts_with(['(', '[']) && cell.ends_with([')', ']']) && !cell.contains(','))
}

/// Whether a row below the header holds units, and nothing where it would name a node or a time.
pub fn is_units_row(cells: &[impl AsRef<str>], names: &[usize]) -> bool {
    let cells = || cells.iter().map(AsRef::as_ref);
    let mut in_names = names.iter().filter_map(|&column| cells().nth(column));
    in_names.all(|cell| cell.is_empty() || is_unit(cell))
        && !cells().any(is_number)
        && cells().any(|cell| is_unit(cell) || is_text(cell))
}

/// The columns of an edge's two ends, by headings that can mean nothing else.
pub fn edge_ends(header: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    const ENDS: [[&str; 2]; 10] = [
        ["source", "target"],
        ["from", "to"],
        ["src", "dst"],
        ["src", "dest"],
        ["source", "destination"],
        ["origin", "destination"],
        ["start", "end"],
        ["head", "tail"],
        ["upstream", "downstream"],
        ["init", "term"],
    ];
    const NOUNS: &str = " id node nodeid name station stationid sensor bus vertex nodename \
        stationname stop stopid site siteid junction busnumber busid";
    let keys: Vec<String> = header.iter().map(|heading| key(heading.as_ref())).collect();
    // The two ends of one kind are preferred: `from_id` goes with `to_id`, and not with `to_name`.
    let named = |end: &str, noun: &str| {
        let is_end =
            |key: &String| [key.strip_prefix(end), key.strip_suffix(end)].contains(&Some(noun));
        keys.iter().position(is_end)
    };
    let any = |end| NOUNS.split(' ').find_map(|noun| named(end, noun));
    let by_words = ENDS.iter().find_map(|[from, to]| {
        let alike = NOUNS.split(' ').find_map(|noun| Some([named(from, noun)?, named(to, noun)?]));
        alike.or_else(|| Some([any(from)?, any(to)?]))
    });
    by_words.or_else(|| Some([named("f", "bus")?, named("t", "bus")?]))
}

/// Whether two headings may be those of an edge's ends, but may also be two nodes' names.
pub fn may_be_edge_ends(from: &str, to: &str) -> bool {
    let (from, to) = (key(from), key(to));
    let pairs = [("1", "2"), ("a", "b"), ("i", "j"), ("u", "v")];
    pairs.iter().any(|&(first, second)| match (from.strip_suffix(first), to.strip_suffix(second)) {
        (Some(""), Some("")) => first == "i" || first == "u",
        (Some(noun), Some(same)) => noun == same && is_node_heading(noun),
        _ => false,
    })
}

/// The columns of an edge's two ends in what is known to be a header: neighbours whose headings
/// differ as `bus0` and `bus1` do, or as `A` and `B`.
pub fn paired_ends(header: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    const PAIRS: &str = "1/2 0/1 a/b i/j u/v from/to start/end us/ds up/down in/out inlet/outlet";
    const NOUNS: &str = "bus junction stop point end n v no number num";
    let is_pair = |first: usize| {
        let [from, to] = [first, first + 1].map(|column| words(header[column].as_ref()));
        let (same, other): (Vec<_>, Vec<_>) = from.iter().zip(&to).partition(|(a, b)| a == b);
        from.len() == to.len()
            && matches!(other[..], [(a, b)] if is_among(&format!("{a}/{b}"), PAIRS) || is_among(&format!("{b}/{a}"), PAIRS))
            && same.iter().all(|(noun, _)| is_among(noun, NODE) || is_among(noun, NOUNS))
    };
    (0..header.len().saturating_sub(1).min(16)).find(|&first| is_pair(first)).map(|c| [c, c + 1])
}

/// Whether a heading is that of a link's own name.
pub fn is_link_heading(heading: &str) -> bool {
    is_one_of(heading, "id fid objectid index no name key")
        || has_word(heading, "link edge pipe line branch arc road segment reach conduit")
        || is_one_of(heading, "linkid edgeid pipeid lineid")
}

/// Whether a row's first cell says that it sums up the others.
pub fn is_totals(cell: &str) -> bool {
    is_one_of(cell, "total totals sum mean average")
}

/// The unit in the brackets that end a heading.
pub fn unit_of(heading: &str) -> Option<&str> {
    let unit = heading[without_unit(heading).len()..].strip_suffix([')', ']'])?;
    Some(unit.get(1..)?.trim()).filter(|unit| !unit.is_empty())
}
