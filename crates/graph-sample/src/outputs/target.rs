//! What each output flag can write, so that a file never gets the name of another format.

use std::path::{Path, PathBuf};

use figures::Figure;

use super::extension;
use crate::error::Error;

/// Endings that promise no format.
const NEUTRAL: &[&str] =
    &["txt", "text", "dat", "data", "out", "log", "tmp", "temp", "part", "new", "bak"];

/// Endings that make a person or a program expect something other than a model.
const WELL_KNOWN: &[&str] = &[
    "csv", "tsv", "txt", "json", "geojson", "xml", "html", "toml", "yaml", "svg", "png", "pdf",
    "tif", "tiff", "nc", "h5", "hdf5", "mat", "npy", "npz", "pkl", "pickle", "joblib", "onnx",
    "parquet", "xls", "xlsx", "mtx", "graphml", "gz", "zip",
];

/// The file that a flag names, if it was given, with the formats that the flag can write.
#[derive(Clone)]
pub struct Target<'a> {
    flag: &'static str,
    pub(super) path: Option<&'a PathBuf>,
    endings: Vec<&'static str>,
    others: Others,
}

/// What becomes of a name that ends in none of a flag's formats.
#[derive(Clone, Copy)]
enum Others {
    Refused,
    /// It gets the flag's usual text, unless it claims to be some format.
    UsualText,
    /// It gets a format of our own, unless it is that of a well-known one.
    OwnFormat,
}

impl<'a> Target<'a> {
    /// Text in one of these formats, or in the usual one if the name does not tell.
    pub fn text(flag: &'static str, path: Option<&'a PathBuf>, endings: &[&'static str]) -> Self {
        Self { flag, path, endings: endings.to_vec(), others: Others::UsualText }
    }

    /// A table, which [`super::stage`] or [`super::deliver`] must write.
    pub fn table(flag: &'static str, path: Option<&'a PathBuf>) -> Self {
        Self::text(flag, path, &["csv", "tsv", "json"])
    }

    /// A file whose name must tell its format.
    pub fn only(flag: &'static str, path: Option<&'a PathBuf>, endings: &[&'static str]) -> Self {
        Self { others: Others::Refused, ..Self::text(flag, path, endings) }
    }

    pub fn plot(flag: &'static str, path: Option<&'a PathBuf>) -> Self {
        Self::only(flag, path, Figure::FORMATS)
    }

    /// A saved model, which is known by its content and so may have nearly any name.
    pub fn model(flag: &'static str, path: Option<&'a PathBuf>) -> Self {
        Self { others: Others::OwnFormat, ..Self::text(flag, path, &["model"]) }
    }

    /// The same with further formats.
    pub fn or(mut self, endings: &[&'static str]) -> Self {
        self.endings.extend(endings);
        self
    }

    pub(super) fn check_ending(&self) -> Result<(), Error> {
        let Some(path) = self.path else { return Ok(()) };
        let ending = extension(path);
        let is_allowed = self.endings.contains(&ending.as_str())
            || match self.others {
                Others::Refused => false,
                Others::UsualText => !claims_a_format(path),
                Others::OwnFormat => !WELL_KNOWN.contains(&ending.as_str()),
            };
        if is_allowed {
            return Ok(());
        }
        let fault = match ending.as_str() {
            "" => "needs a name that tells the format".to_owned(),
            "geojson" => "cannot write GeoJSON here".to_owned(),
            _ => format!("cannot write .{ending} files"),
        };
        let mut choices = format!(".{}", self.endings.join(", ."));
        if let Some(last) = choices.rfind(',') {
            choices.replace_range(last..=last, " or");
        }
        Err(Error::Usage(format!(
            "{}: {} {fault}: end the name in {choices}",
            path.display(),
            self.flag
        )))
    }
}

/// Whether what follows a name's last dot stands for a format. A date, a number, a version such
/// as `v2` and the ten random letters of `mktemp` do not.
fn claims_a_format(path: &Path) -> bool {
    let ending = extension(path);
    let is_number = ending.trim_start_matches('v').bytes().all(|byte| byte.is_ascii_digit());
    let is_word = ending.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let is_random = ending.len() == 10 && path.file_stem().is_some_and(|stem| stem == "tmp");
    is_word && !is_number && !is_random && !NEUTRAL.contains(&ending.as_str())
}
