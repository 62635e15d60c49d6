//! `bench-runner init`.

use std::fs;
use std::path::Path;

use graphs::output::Staged;

use crate::console;
use crate::error::{Error, Result};

/// Each config's path and its text.
const CONFIGS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/configs.rs"));
/// The same for the example methods.
const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/your-method.rs"));

/// Writes the paper's configs, unless that would replace one that the user has changed, and the
/// examples that are not there yet, since those are meant to be edited.
pub fn write(folder: &Path) -> Result<()> {
    let folder = folder.strip_prefix(".").unwrap_or(folder);
    let mut staged = Staged::default();
    for (name, text) in
        CONFIGS.iter().chain(EXAMPLES.iter().filter(|(name, _)| !folder.join(name).exists()))
    {
        let path = folder.join(name);
        if fs::read(&path).is_ok_and(|present| present != text.as_bytes()) {
            let path = path.display();
            return Err(Error::Usage(format!(
                "{path} exists and differs from the paper's: move it, or name another folder"
            )));
        }
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent).map_err(|error| {
            Error::Run(format!(
                "cannot create {}: {error}. Name a writable folder",
                parent.display()
            ))
        })?;
        staged.add(&path, |out| out.write_all(text.as_bytes()))?;
    }
    staged.commit()?;
    console::print(format!(
        "Wrote the paper's configs, and example methods in Python and Octave. Next:\n  bench-runner {}\n  bench-runner {} --allow-commands",
        folder.join("configs/fig3.toml").display(),
        folder.join("experiments/your-method/python.toml").display()
    ))
}
