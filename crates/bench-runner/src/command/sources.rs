//! The files whose bytes decide what a command does.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::store::hash_file;

const CODE_ENDINGS: [&str; 12] =
    ["py", "m", "r", "jl", "sh", "js", "pl", "rb", "lua", "so", "mexa64", "oct"];
/// How deep a folder is searched, which also ends a circle of links.
const MOST_DEPTH: usize = 6;
/// Only a file up to this size is searched for the names of others.
const MOST_SCANNED_BYTES: u64 = 1 << 20;

/// The files among `words`, the `declared` ones, and the code that any of them mentions by name:
/// `import helper` brings in the `helper.py` or the package `helper/` beside the script.
pub fn find(words: &[String], folder: &Path, declared: Vec<PathBuf>) -> Vec<PathBuf> {
    let values = words
        .iter()
        .flat_map(|word| [word.as_str(), word.split_once('=').map_or("", |(_, value)| value)]);
    let mut found: Vec<PathBuf> =
        values.map(|word| folder.join(word)).filter(|path| path.is_file()).collect();
    declared.iter().for_each(|path| collect(path, MOST_DEPTH, &|_| true, &mut found));
    mentioned(&words.join(" "), folder, &mut found);
    let mut scanned = 0;
    while let Some(file) = found.get(scanned).cloned() {
        scanned += 1;
        if file.metadata().is_ok_and(|metadata| metadata.len() <= MOST_SCANNED_BYTES)
            && let Ok(bytes) = fs::read(&file)
        {
            for place in [file.parent().unwrap_or(folder), folder] {
                mentioned(&String::from_utf8_lossy(&bytes), place, &mut found);
            }
        }
    }
    found
}

fn children(folder: &Path) -> BTreeSet<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let visible = entries.filter(|entry| {
        entry
            .file_name()
            .to_str()
            .is_none_or(|name| !name.starts_with('.') && name != "__pycache__")
    });
    visible.map(|entry| entry.path()).collect()
}

fn mentioned(text: &str, folder: &Path, found: &mut Vec<PathBuf>) {
    let words: BTreeSet<&str> =
        text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();
    let is_code = |path: &Path| {
        path.extension()
            .is_some_and(|ending| CODE_ENDINGS.iter().any(|code| ending.eq_ignore_ascii_case(code)))
    };
    for path in children(folder) {
        let stem =
            path.file_name().and_then(|name| name.to_str()?.split('.').next()).unwrap_or_default();
        if stem.split(['-', ' ']).all(|part| words.contains(part)) {
            collect(&path, MOST_DEPTH, &is_code, found);
        }
    }
}

fn collect(path: &Path, depth: usize, wanted: &dyn Fn(&Path) -> bool, found: &mut Vec<PathBuf>) {
    if path.is_file() {
        if wanted(path) && !found.iter().any(|known| known == path) {
            found.push(path.to_owned());
        }
    } else if depth > 0 && !path.join("pyvenv.cfg").exists() {
        children(path).iter().for_each(|child| collect(child, depth - 1, wanted, found));
    }
}

/// One hash of the files' bytes. It leaves out their paths, so that a folder may move.
pub fn hash<'a>(files: impl Iterator<Item = &'a PathBuf>) -> Result<String, String> {
    let mut all = blake3::Hasher::new();
    for file in files {
        all.update(
            hash_file(file)
                .map_err(|error| format!("cannot read {}: {error}", file.display()))?
                .as_bytes(),
        );
    }
    Ok(all.finalize().to_string())
}
