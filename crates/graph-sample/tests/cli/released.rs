//! Commands that name the paper's methods give the numbers that they gave in version 0.1.0.
//!
//! `tests/released/transcript.txt` is what that version printed, to 8 digits. It is never renewed.

use std::fs;
use std::path::Path;

use crate::Folder;

fn agrees(released: &str, now: &str) -> bool {
    match (released.parse::<f64>(), now.parse::<f64>()) {
        (Ok(released), Ok(now)) => (released - now).abs() <= 1e-7 * released.abs().max(1.0),
        _ => released == now,
    }
}

#[test]
fn named_methods_keep_their_numbers() {
    let folder = Folder::new();
    for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")).unwrap()
    {
        let file = file.unwrap();
        fs::copy(file.path(), folder.path(&file.file_name().to_string_lossy())).unwrap();
    }
    let transcript = folder.read("transcript.txt");
    let steps: Vec<_> = transcript.split("$ ").filter_map(|step| step.split_once('\n')).collect();
    assert_eq!(steps.len(), 39);
    for (command, released) in steps {
        let mut now = folder.run(command);
        if command.ends_with("sd.csv") {
            now += folder.read("sd.csv").split_once('\n').unwrap().1;
        }
        let [old, new] = [released, &now].map(|text| text.split([',', '\n']).collect::<Vec<_>>());
        let is_same =
            old.len() == new.len() && old.iter().zip(&new).all(|(old, new)| agrees(old, new));
        assert!(is_same, "{command} printed\n{released}and now prints\n{now}");
    }
}
