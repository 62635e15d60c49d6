//! Matrix Market: `coordinate` or `array`; `real`, `integer` or `pattern`; `general` or `symmetric`.

use gsp_core::Edge;
use rayon::prelude::*;
use series::cells::rows::{Rows, SPACES, pieces};
use series::files::foreign::starts;
use series::nodes::roster::Names;
use series::points::Points;
use series::stages::{Fault, Notes, quoted};
use series::{Setting, refuse};

use crate::io::content::Content;
use crate::io::distances::Weights;
use crate::io::entries::{Entries, Listing, check_size, check_square};

/// Marks the slot of a line without an entry.
const NO_ENTRY: Edge = (u32::MAX, 0, 0.0);

#[derive(Clone, Copy)]
struct Banner {
    is_array: bool,
    is_pattern: bool,
    is_symmetric: bool,
}

/// Some collections write the banner with one `%`.
pub(super) fn has_banner(text: &str) -> bool {
    text.starts_with('%') && starts(text.trim_start_matches(['%', ' ']), "MatrixMarket")
}

fn banner(line: &str) -> Result<Banner, Fault> {
    let words = line.trim_start_matches(['%', ' ']).split_whitespace().skip(1).take(5);
    let words: Vec<String> = words.map(str::to_ascii_lowercase).collect();
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [_, _, "complex", _] | [_, _, _, "hermitian" | "skew-symmetric"] => {
            refuse!("a complex or skew-symmetric matrix is no graph: save real, positive weights")
        }
        [
            "matrix",
            layout @ ("coordinate" | "array"),
            field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
            symmetry @ ("general" | "symmetric"),
        ] => Ok(Banner {
            is_array: layout == "array",
            is_pattern: field == "pattern",
            is_symmetric: symmetry == "symmetric",
        }),
        _ => refuse!(
            "the banner is not understood. It should read like \
             %%MatrixMarket matrix coordinate real symmetric"
        ),
    }
}

fn is_blank_or_comment(line: &str) -> bool {
    matches!(line.trim_ascii_start().as_bytes(), [] | [b'%', ..])
}

/// A size line behind a `%`, as some collections write it, if it counts the entries that follow.
fn commented_sizes(text: &str) -> Option<(&str, usize, &str)> {
    let above = text.split_inclusive('\n').take_while(|line| is_blank_or_comment(line));
    let (lines, length) =
        above.fold((0, 0), |(lines, length), line| (lines + 1, length + line.len()));
    let (above, rest) = text.split_at(length);
    let sizes = above.lines().rev().map(|line| line.trim_matches(['%', ' '])).find(|line| {
        let numbers: Vec<_> = line.split_whitespace().take(4).map(str::parse::<usize>).collect();
        matches!(&numbers[..], [Ok(rows), Ok(columns), Ok(_)] if rows == columns)
    })?;
    let entries = rest.lines().filter(|line| !is_blank_or_comment(line)).count();
    (sizes.split_whitespace().nth(2)?.parse() == Ok(entries)).then_some((sizes, lines, rest))
}

pub(super) fn read(text: &str, as_points: bool, notes: &mut Notes) -> Result<Content, Fault> {
    let (mut rest, mut line) = (text, 0);
    let mut next_line = |skip: fn(&str) -> bool| loop {
        let (first, others) = rest.split_once('\n').unwrap_or((rest, ""));
        (rest, line) = (others, line + 1);
        if !skip(first) || rest.is_empty() {
            return (first.trim(), line);
        }
    };
    let (first, first_line) = next_line(|line| line.trim().is_empty());
    let banner = banner(first).map_err(|fault| fault.at(first_line))?;
    let (mut sizes, mut size_line) = next_line(is_blank_or_comment);
    if let Some(commented) = commented_sizes(text).filter(|_| !banner.is_array) {
        (sizes, size_line, rest) = commented;
        notes.assumed(format!("read the comment {} as the size line", quoted(sizes)));
    }
    let numbers: Option<Vec<u64>> =
        sizes.split_whitespace().take(4).map(|n| n.parse().ok()).collect();
    let (rows, columns, declared) = match (numbers.as_deref(), banner.is_array) {
        (Some(&[rows, columns, entries]), false) => (rows, columns, entries),
        (Some(&[rows, columns]), true) => (rows, columns, 0),
        _ => refuse!(
            at size_line,
            "{} is no size line: give the numbers of rows, of columns and, unless the matrix is \
             an array, of entries",
            quoted(sizes)
        ),
    };
    if as_points {
        return points(rest, size_line, [rows, columns], banner).map(Content::Points);
    }
    check_square(rows, columns)
        .and_then(|()| check_size(rows, declared))
        .map_err(|f| f.at(size_line))?;
    let nodes = rows as usize;
    let (list, listing) = if banner.is_array {
        (array(rest, size_line + 1, [nodes; 2], banner)?, Listing::Matrix)
    } else {
        (coordinates(rest, size_line + 1, nodes, banner)?, Listing::Coordinates)
    };
    if !banner.is_array && list.len() as u64 != declared {
        refuse!(
            at size_line,
            "this line declares {declared} entries, but {} follow. If the file is cut short, \
             copy it again; otherwise correct the count",
            list.len()
        );
    }
    let listing = if banner.is_symmetric { Listing::Edges } else { listing };
    let mut entries = Entries::new(nodes, Names::Numbered { first: 1 }, listing, list);
    if banner.is_pattern && !banner.is_symmetric {
        // A pattern has no values to add up.
        entries.list.par_sort_unstable_by_key(|&(from, to, _)| (from, to));
        entries.list.dedup();
    }
    if banner.is_pattern {
        entries.weights = Weights::Absent;
    }
    Ok(Content::Entries(entries))
}

/// Coordinates, as the SuiteSparse collection has them beside a matrix.
fn points(text: &str, size_line: usize, sizes: [u64; 2], banner: Banner) -> Result<Points, Fault> {
    if !banner.is_array || banner.is_symmetric || sizes[0] == 0 || !(2..=3).contains(&sizes[1]) {
        refuse!(
            "coordinates are a general array of 2 or 3 columns. If this is a graph, leave out ";
            Setting::new("points")
        );
    }
    check_size(sizes[0], 0)?;
    let [rows, columns] = sizes.map(|size| size as usize);
    let entries = array(text, size_line + 1, [rows, columns], banner)?;
    let mut values = vec![0.0; rows * columns];
    for (row, column, value) in entries {
        values[row as usize * columns + column as usize] = value;
    }
    Ok(Points::numbered(1, columns, values))
}

fn coordinates(
    text: &str,
    first_line: usize,
    nodes: usize,
    banner: Banner,
) -> Result<Vec<Edge>, Fault> {
    let pieces = pieces(Rows::new(text, SPACES)).into_iter().map(|Rows { rest, .. }| {
        (rest, memchr::memchr_iter(b'\n', &rest.as_bytes()[..rest.len() - 1]).count() + 1)
    });
    let pieces: Vec<(&str, usize)> = pieces.collect();
    // Each line has its slot, so the pieces fill one list and nothing is copied.
    let lines: usize = pieces.iter().map(|&(_, lines)| lines).sum();
    check_size(nodes as u64, lines as u64)?;
    let mut list = vec![(0, 0, 0.0); lines];
    let (mut free, mut line) = (&mut list[..], first_line);
    let mut jobs = Vec::new();
    for (piece, lines) in pieces {
        let (slots, rest) = free.split_at_mut(lines);
        jobs.push((piece, line, slots));
        (free, line) = (rest, line + lines);
    }
    let first_fault = jobs.into_par_iter().find_map_first(|(mut piece, first_line, slots)| {
        (first_line..).zip(slots).find_map(|(line, slot)| {
            let end = memchr::memchr(b'\n', piece.as_bytes()).unwrap_or(piece.len());
            let text = &piece[..end];
            piece = piece.get(end + 1..).unwrap_or("");
            match entry(text, nodes, banner.is_pattern) {
                Some(entry) => *slot = entry,
                None if is_blank_or_comment(text) => *slot = NO_ENTRY,
                None => return Some((text, line)),
            }
            None
        })
    });
    if let Some((text, line)) = first_fault {
        let value = if banner.is_pattern { "no value, as this is a pattern" } else { "a number" };
        refuse!(
            at line,
            "{} is no entry: give a row and a column from 1 to {nodes}, then {value}",
            quoted(text.trim())
        );
    }
    list.retain(|entry| entry.0 != NO_ENTRY.0);
    Ok(list)
}

#[inline]
fn entry(line: &str, nodes: usize, is_pattern: bool) -> Option<Edge> {
    let (row, rest) = index(line, nodes)?;
    let (column, rest) = index(rest, nodes)?;
    let weight = match rest.trim_ascii() {
        "" if is_pattern => 1.0,
        _ if is_pattern => return None,
        value => number(value)?,
    };
    Some((row, column, weight))
}

/// The index from 1 that starts `text`, as an index from 0, and the text after it.
#[inline]
fn index(text: &str, nodes: usize) -> Option<(u32, &str)> {
    let text = text.trim_ascii_start();
    let (mut value, mut length) = (0, 0);
    for byte in text.bytes().take_while(|byte| !byte.is_ascii_whitespace()) {
        if !byte.is_ascii_digit() || value > nodes {
            return None;
        }
        (value, length) = (10 * value + usize::from(byte - b'0'), length + 1);
    }
    (1..=nodes).contains(&value).then(|| (value as u32 - 1, &text[length..]))
}

/// Fortran writes an exponent with D.
#[inline]
fn number(text: &str) -> Option<f64> {
    text.parse().or_else(|_| text.replace(['D', 'd'], "e").parse()).ok()
}

/// Values column after column: all of them, or the lower triangle's.
fn array(
    text: &str,
    first_line: usize,
    [nodes, columns]: [usize; 2],
    banner: Banner,
) -> Result<Vec<Edge>, Fault> {
    let (mut list, mut row, mut column) = (Vec::new(), 0, 0);
    let lines = (first_line..).zip(text.lines()).filter(|(_, text)| !is_blank_or_comment(text));
    for (line, word) in lines.flat_map(|(n, text)| text.split_whitespace().map(move |w| (n, w))) {
        if column == columns {
            refuse!(
                at line,
                "there are more values than a {nodes} × {columns} array holds: correct the size \
                 line"
            );
        }
        let Some(value) = number(word) else {
            refuse!(at line, "{} is not a number: correct it", quoted(word));
        };
        if value != 0.0 {
            if list.len() == list.capacity() {
                check_size(nodes as u64, list.len() as u64)?;
            }
            list.push((row as u32, column as u32, value));
        }
        row += 1;
        if row == nodes {
            column += 1;
            row = if banner.is_symmetric { column } else { 0 };
        }
    }
    if column < columns {
        return Err(Fault::damaged(&format!(
            "the values end in column {} of {columns}",
            column + 1
        )));
    }
    Ok(list)
}
