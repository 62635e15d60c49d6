//! The vertices of a PLY file, as points.

use series::files::bytes::{Scalar, Values};
use series::points::Points;
use series::stages::Fault;
use series::{Setting, refuse};

use crate::io::entries::check_size;
use crate::io::options::GraphOptions;

/// A PLY header is never longer.
const LONGEST_HEADER: usize = 1 << 16;

pub(super) fn is_ply(bytes: &[u8]) -> bool {
    bytes.starts_with(b"ply\n") || bytes.starts_with(b"ply\r\n")
}

/// What the header says of the vertices, which are the file's first element.
struct Header<'a> {
    format: &'a str,
    vertices: usize,
    properties: Vec<(&'a str, Scalar)>,
}

fn scalar(name: &str) -> Option<Scalar> {
    Some(match name {
        "char" | "int8" => Scalar::Signed(1),
        "uchar" | "uint8" => Scalar::Unsigned(1),
        "short" | "int16" => Scalar::Signed(2),
        "ushort" | "uint16" => Scalar::Unsigned(2),
        "int" | "int32" => Scalar::Signed(4),
        "uint" | "uint32" => Scalar::Unsigned(4),
        "float" | "float32" => Scalar::Single,
        "double" | "float64" => Scalar::Double,
        _ => return None,
    })
}

fn header(text: &str) -> Option<Header<'_>> {
    let (mut format, mut vertices, mut properties) = (None, None, Vec::new());
    for line in text.lines() {
        match (&Vec::from_iter(line.split_whitespace())[..], vertices) {
            (["format", name, ..], _) => format = Some(*name),
            (["element", "vertex", count], None) => vertices = Some(count.parse().ok()?),
            (["element", ..], Some(_)) => break,
            (["element", ..], None) => return None,
            (["property", kind, name, ..], _) => properties.push((*name, scalar(kind)?)),
            _ => {}
        }
    }
    Some(Header { format: format?, vertices: vertices?, properties })
}

pub(super) fn read(bytes: &[u8], options: &GraphOptions) -> Result<Points, Fault> {
    if !options.points {
        refuse!("PLY holds points: to join each to its nearest, use "; Setting::new("points"));
    }
    let top = &bytes[..bytes.len().min(LONGEST_HEADER)];
    let end = memchr::memmem::find(top, b"\nend_header")
        .and_then(|at| Some(at + 2 + memchr::memchr(b'\n', &top[at + 1..])?));
    let (text, data) =
        bytes.split_at(end.ok_or_else(|| Fault::damaged("the PLY header does not end"))?);
    let text = String::from_utf8_lossy(text);
    let axes = |header: &Header| {
        let axes = ["x", "y", "z"]
            .into_iter()
            .map_while(|axis| header.properties.iter().position(|(name, _)| *name == axis));
        Some(Vec::from_iter(axes)).filter(|axes| axes.len() > 1)
    };
    let Some((axes, Header { format, vertices, properties })) =
        header(&text).and_then(|h| Some((axes(&h)?, h)))
    else {
        refuse!(
            "the PLY file does not start with vertices that have x and y: export the points alone"
        );
    };
    check_size(vertices as u64, 0)?;
    let cut_short = || Fault::damaged("a vertex is missing or malformed");
    let mut values = Vec::new();
    if format == "ascii" {
        let mut words = data.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        for _ in 0..vertices {
            let vertex: Vec<&[u8]> = words.by_ref().take(properties.len()).collect();
            for &axis in &axes {
                let number = vertex
                    .get(axis)
                    .and_then(|word| std::str::from_utf8(word).ok()?.parse::<f64>().ok());
                values.push(number.ok_or_else(cut_short)?);
            }
        }
    } else {
        let offset = |property: usize| {
            properties[..property].iter().map(|(_, kind)| kind.size()).sum::<usize>()
        };
        let (size, big_endian) = (offset(properties.len()), format == "binary_big_endian");
        let axes: Vec<(usize, Scalar)> =
            axes.iter().map(|&axis| (offset(axis), properties[axis].1)).collect();
        for vertex in data.get(..vertices * size).ok_or_else(cut_short)?.chunks(size) {
            values.extend(
                axes.iter().map(|&(at, scalar)| {
                    Values { bytes: &vertex[at..], scalar, big_endian }.get(0)
                }),
            );
        }
    }
    Ok(Points::numbered(0, axes.len(), values))
}
