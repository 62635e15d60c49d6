//! Embeds the paper's configs and the example methods, for `bench-runner init`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn collect(folder: &Path, prefix: &str, files: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        let path = entry.path();
        if path.is_dir() {
            // A crate of its own builds only inside the checkout.
            if !path.join("Cargo.toml").exists() {
                collect(&path, &format!("{name}/"), files)?;
            }
        } else if path
            .extension()
            .is_some_and(|ending| ["toml", "py", "m", "sh"].iter().any(|known| ending == *known))
        {
            files.push((name, entry.path()));
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (root, out) = (PathBuf::from(env::var("CARGO_MANIFEST_DIR")?), env::var("OUT_DIR")?);
    for (link, place) in [("configs", "configs"), ("your-method", "experiments/your-method")] {
        // `cargo package` follows the link to the workspace's folder. A checkout without links, as
        // on Windows, has only the folder itself.
        let folder =
            if root.join(link).is_dir() { root.join(link) } else { root.join("../..").join(place) };
        println!("cargo::rerun-if-changed={}", folder.display());
        let mut files = Vec::new();
        collect(&folder, &format!("{place}/"), &mut files)?;
        files.sort();
        let entries: String = files
            .iter()
            .map(|(name, path)| format!("({name:?}, include_str!({path:?})),"))
            .collect();
        fs::write(Path::new(&out).join(format!("{link}.rs")), format!("&[{entries}]"))?;
    }
    Ok(())
}
