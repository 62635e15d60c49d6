//! From a TOML file, and those that it includes, to one tree of values.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, Mutex};

use graphs::output::same_file;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{Data, Log, Node, Origin, SharedLog};
use crate::error::{Error, Result};

const MOST_BYTES: u64 = 4 << 20;
const MOST_FILES: usize = 100;

pub fn load(path: &Path) -> Result<Node> {
    let log = Arc::new(Mutex::new(Log { inputs: vec![path.to_owned()], notes: Vec::new() }));
    load_within(path, &log, &[], &|problem| Error::Usage(problem))
}

impl Node {
    /// The config that this value names.
    pub fn load_config(&self) -> Result<Node> {
        load_within(&self.path()?, &self.origin.log, &[], &|problem| self.error(problem))
    }
}

/// `blame` places the message when the file cannot be read.
fn load_within(
    path: &Path,
    log: &SharedLog,
    includers: &[&Path],
    blame: &dyn Fn(String) -> Error,
) -> Result<Node> {
    let text = read_text(path)
        .map_err(|problem| blame(format!("cannot read {}: {problem}", path.display())))?;
    let mut root = parse(&text, Arc::new(Origin { file: path.to_owned(), log: Arc::clone(log) }))?;
    let includes = root.field("include").map(|list| list.items().to_vec()).unwrap_or_default();
    let includers = [includers, &[path]].concat();
    let mut inherited = Node { data: Data::Table(Vec::new()), ..root.clone() };
    for include in includes.iter().rev() {
        let included = include.path()?;
        if includers.iter().any(|includer| same_file(includer, &included)) {
            return Err(
                include.error(format!("{} includes itself: break the circle", included.display()))
            );
        }
        if root.log().inputs.len() > MOST_FILES {
            return Err(include
                .error(format!("this config reads more than {MOST_FILES} files: include fewer")));
        }
        inherit(
            &mut inherited,
            load_within(&included, log, &includers, &|problem| include.error(problem))?,
        );
    }
    if let Some(only) = root.field("only") {
        narrow(&mut inherited, only)?;
    }
    inherit(&mut root, inherited);
    Ok(root.without("only"))
}

/// Keeps, of the included graphs, signals or methods, those that `only` names.
fn narrow(included: &mut Node, only: &Node) -> Result<()> {
    fn text<'a>(table: &'a Node, key: &str) -> Option<&'a str> {
        table.field(key).and_then(Node::as_text)
    }
    only.section(&["graph", "signal", "method"])?;
    let (whole, mut gone) = (included.clone(), Vec::new());
    let tables_of = |key: &str| whole.field(key).map_or(&[][..], Node::items);
    let mut keep = |key: &str, wanted: &dyn Fn(&Node) -> bool| {
        if let Some(list) = included.field(key) {
            let kept = list.items().iter().filter(|table| wanted(table)).cloned().collect();
            let list = Node { data: Data::List(kept), ..list.clone() };
            *included = included.clone().with_field(&list);
        }
    };
    for list in only.fields() {
        let names: Vec<&str> =
            tables_of(list.key()).iter().filter_map(|table| text(table, "name")).collect();
        let kept: Vec<&str> = list
            .items()
            .iter()
            .map(|name| Ok(names[name.choice(&names)?]))
            .collect::<Result<_>>()?;
        keep(list.key(), &|table| text(table, "name").is_none_or(|name| kept.contains(&name)));
        if list.key() == "graph" {
            gone.extend(names.into_iter().filter(|name| !kept.contains(name)));
        }
    }
    // A signal that belongs to one graph goes with it.
    keep("signal", &|table| text(table, "graph").is_none_or(|graph| !gone.contains(&graph)));
    Ok(())
}

/// Lists of tables join, the included ones first. Otherwise the including file wins, key by key.
fn inherit(own: &mut Node, included: Node) {
    // A config that changes a printed figure is no longer that figure.
    let included = included.without("printed_as");
    match (&mut own.data, included.data) {
        (Data::Table(own), Data::Table(included)) => {
            for field in included {
                match own.iter_mut().find(|mine| mine.key == field.key) {
                    Some(mine) => inherit(mine, field),
                    None => own.push(field),
                }
            }
        }
        (Data::List(own), Data::List(included)) if included.iter().all(Node::is_table) => {
            drop(own.splice(..0, included))
        }
        _ => {}
    }
}

/// The file as text: UTF-8, or UTF-16 with a byte-order mark, as Windows tools save it.
fn read_text(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes)).map_err(|error| {
        format!("{error}. Check the path; `bench-runner init` writes the paper's configs, and `--help` lists the commands")
    })?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(format!("it is larger than {} MB, so it is no config", MOST_BYTES >> 20));
    }
    let wide = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units)
            .map_err(|_| "it is not valid UTF-16: save it as UTF-8".to_owned())
    };
    let text = match bytes[..] {
        [0xFF, 0xFE, ..] => wide(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] => wide(u16::from_be_bytes)?,
        _ => str::from_utf8(&bytes).map(str::to_owned).map_err(|error| {
            let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
            format!("line {line} is not UTF-8: save the file as UTF-8")
        })?,
    };
    if text.contains('\0') {
        return Err(
            "it holds zero bytes, so it is no text or is UTF-16 without a mark: save it as UTF-8"
                .to_owned(),
        );
    }
    Ok(text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn parse(text: &str, origin: Arc<Origin>) -> Result<Node> {
    let converter = Converter {
        line_ends: text.match_indices('\n').map(|(offset, _)| offset).collect(),
        origin,
    };
    let table = DeTable::parse(text).map_err(|error| {
        let line = converter.line(error.span().map_or(0, |span| span.start));
        let shown: String =
            text.lines().nth(line - 1).unwrap_or_default().trim().chars().take(80).collect();
        Error::Usage(format!(
            "{}:{line}: not valid TOML: {}, in {shown:?}",
            converter.origin.file.display(),
            error.message()
        ))
    })?;
    converter.convert("the config", &Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

struct Converter {
    line_ends: Vec<usize>,
    origin: Arc<Origin>,
}

impl Converter {
    fn line(&self, offset: usize) -> usize {
        1 + self.line_ends.partition_point(|&end| end < offset)
    }

    fn convert(&self, key: &str, value: &Spanned<DeValue>) -> Result<Node> {
        let node = |data| Node {
            key: key.to_owned(),
            data,
            origin: Arc::clone(&self.origin),
            line: self.line(value.span().start),
        };
        let unusable = |what: &str| node(Data::Flag(false)).error(format!("`{key}` is {what}"));
        Ok(node(match value.get_ref() {
            DeValue::String(text) => Data::Text(text.to_string()),
            DeValue::Boolean(flag) => Data::Flag(*flag),
            DeValue::Integer(whole) => Data::Whole(
                i64::from_str_radix(whole.as_str(), whole.radix())
                    .map_err(|_| unusable("too large: stay below 2^63"))?,
            ),
            DeValue::Float(number) => {
                Data::Number(number.as_str().parse().map_err(|_| unusable("not a number"))?)
            }
            DeValue::Datetime(_) => {
                return Err(unusable("a date: put it in quotes if it is meant as text"));
            }
            DeValue::Array(items) => {
                Data::List(items.iter().map(|item| self.convert(key, item)).collect::<Result<_>>()?)
            }
            DeValue::Table(fields) => {
                let mut fields = fields
                    .iter()
                    .map(|(key, field)| self.convert(key.get_ref(), field))
                    .collect::<Result<Vec<_>>>()?;
                fields.sort_by_key(|field| field.line);
                Data::Table(fields)
            }
        }))
    }
}
