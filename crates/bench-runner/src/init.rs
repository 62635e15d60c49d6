//! `bench-runner init`.

use std::fs;
use std::path::Path;

use graphs::output::Staged;

use crate::console;
use crate::error::{Error, Result};

/// Each config's path below `configs/`, and its text.
const CONFIGS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/configs.rs"));

/// Writes the paper's configs, unless that would replace one that the user has changed.
pub fn write(folder: &Path) -> Result<()> {
    let folder = folder.strip_prefix(".").unwrap_or(folder).join("configs");
    let mut staged = Staged::default();
    for (name, text) in CONFIGS {
        let path = folder.join(name);
        if fs::read(&path).is_ok_and(|present| present != text.as_bytes()) {
            let path = path.display();
            return Err(Error::Usage(format!(
                "{path} exists and differs from the paper's: move it, or name another folder"
            )));
        }
        let parent = path.parent().unwrap_or(&folder);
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
        "Wrote the paper's configs. Next: bench-runner {}",
        folder.join("fig3.toml").display()
    ))
}
