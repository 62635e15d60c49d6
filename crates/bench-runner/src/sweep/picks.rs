//! The nodes that each method chose, and the files of the graphs that they are nodes of.

use std::fmt::Write;

use graphs::io::Cell as Text;

use super::rows::Row;
use super::setup::Sweep;
use crate::config::Instance;
use crate::table::significant;

/// A graph's name is cut to this many bytes in its file's name, which systems limit to 255.
const MOST_NAME_BYTES: usize = 150;

/// A line for each pick. Whatever else the sweep varies follows in further columns.
pub(super) fn csv(sweep: &Sweep, rows: &[Row]) -> String {
    let axes = &sweep.axes;
    let varied = |row: Option<&Row>| -> String {
        let columns = [
            (!axes.nodes.is_empty()).then_some(("nodes", row.map(|row| row.network.nodes as f64))),
            (!axes.snr_db.is_empty()).then_some(("snr_db", row.and_then(|row| row.snr_db))),
            axes.parameter
                .as_ref()
                .map(|swept| (&*swept.column, row.and_then(|row| row.parameter))),
        ];
        let field = |(name, value): (&str, Option<f64>)| match value {
            // A node count needs all of its digits, and the others match the summary's.
            Some(value) => {
                format!(",{}", significant(value, if value.fract() == 0.0 { 15 } else { 6 }))
            }
            None => format!(",{}", Text(name)),
        };
        let further = axes
            .further()
            .into_iter()
            .map(|(dimension, name)| (name, row.map(|row| row.position(dimension))));
        columns.into_iter().flatten().chain(further).map(field).collect()
    };
    let mut text = format!("graph,signal,method,instance,samples,rank,node{}\n", varied(None));
    for row in rows {
        let (graph, signal) = (Text(&row.network.name), Text(&row.signal.name));
        let (start, end) = (format!("{graph},{signal},{}", Text(row.method)), varied(Some(row)));
        for (instance, picks) in row.picks.iter().enumerate() {
            for (rank, &node) in (1..).zip(*picks) {
                let name =
                    row.network.fixed().map_or(node.to_string().into(), |graph| graph.name(node));
                // Writing to a string cannot fail.
                let _ = writeln!(
                    text,
                    "{start},{instance},{},{rank},{}{end}",
                    row.samples,
                    Text(&name)
                );
            }
        }
    }
    text
}

/// Each graph of the sweep, with the name of its file.
pub fn graph_files(sweep: &Sweep) -> Vec<(String, Instance<'_>)> {
    let ensemble = &sweep.ensemble;
    let file = |instance: Instance| {
        let (network, index) = (instance.network, instance.index);
        let size = if sweep.axes.nodes.is_empty() {
            String::new()
        } else {
            format!("-n{}", network.nodes)
        };
        let varied = sweep.axes.graph_parameter.as_ref().zip(network.parameter);
        let varied = varied.map_or(String::new(), |(swept, value)| {
            format!("-{}{}", swept.name, significant(value, 15))
        });
        format!("{}{size}{varied}-{index}.graphml", file_stem(&network.name))
    };
    let instances = ensemble.networks.iter().flat_map(|network| ensemble.instances_of(network));
    instances.map(|instance| (file(instance), instance)).collect()
}

/// A name that is safe as a file's on every system, and still tells the graphs apart.
fn file_stem(name: &str) -> String {
    let is_safe = |letter: char| letter.is_alphanumeric() || "-_".contains(letter);
    let safe = name.replace(|letter| !is_safe(letter), "_");
    if safe == name && name.len() <= MOST_NAME_BYTES {
        return safe;
    }
    let start = &safe[..safe.floor_char_boundary(MOST_NAME_BYTES)];
    format!("{start}+{}", &blake3::hash(name.as_bytes()).to_hex()[..8])
}
