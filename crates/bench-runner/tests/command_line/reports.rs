//! `methods`, `check` and `report`.

use bench_runner::samplers::Registry;

use crate::{Folder, SMALL, method};

#[test]
fn every_registered_method_is_listed_and_conforms() {
    let (folder, registry) = (Folder::with(SMALL), Registry::builtin());
    let listing = folder.ok("methods");
    for name in registry
        .samplers()
        .iter()
        .map(|entry| entry.name)
        .chain(registry.estimators().iter().map(|entry| entry.name))
    {
        assert!(listing.contains(&format!("\n  {name} ")), "{name}");
        assert!(folder.ok(&format!("check {name}")).contains("Every check passed"));
    }
    folder.fails("check fagd", 2, "did you mean `fagod`?");
}

#[test]
fn names_and_titles_stay_text() {
    let hostile = method("=cmd|<b>/../x", "\"gfs\"", "\"ridge\"");
    let folder = Folder::with(&format!(
        "title = '<script>\"x\"</script>'\ncaption = '<img src=x>'\n{SMALL}{hostile}"
    ));
    folder.fails("report", 2, "run a config first");
    folder.ok("a.toml");
    folder.ok("report");
    assert!(folder.summary().contains(",'=cmd|<b>/../x,"));
    let page = folder.read("results/index.html");
    assert!(
        page.contains("<td>=cmd|&lt;b&gt;/../x") && page.contains("<pre>bench-runner a.toml</pre>")
    );
    for text in [page, folder.read("results/a/figure.svg")] {
        assert!(!text.contains("<script") && !text.contains("<b>") && !text.contains("<img src=x"));
    }
}

#[test]
fn the_report_reads_format_one_and_refuses_a_later_one() {
    let folder = Folder::with(SMALL);
    let manifest = r#"{"format": 1, "version": "0.1.0", "kind": "sweep", "title": "Kept", "caption": "", "command": "", "seed": 1, "config": {}}"#;
    folder.write("results/old/manifest.json", manifest);
    folder.write("results/old/summary.csv", "method,rmse_mean\nFAGOD,0.123\n");
    folder.write("results/old/figure.svg", "<svg/>");
    folder.ok("report");
    assert!(folder.read("results/index.html").contains("<td>FAGOD<td>0.123"));
    folder.write("results/old/manifest.json", manifest.replace("\"format\": 1", "\"format\": 2"));
    folder.fails("report", 1, "upgrade bench-runner");
    folder.write("results/old/manifest.json", "{");
    folder.fails("report", 1, "Run its config again");
}

#[test]
fn init_writes_examples_and_keeps_edited_ones() {
    let (folder, example) = (Folder::with(""), "experiments/your-method/degree_spread.py");
    folder.ok("init");
    assert!(folder.read(example).contains("def select("));
    folder.fails("experiments/your-method/python.toml", 2, "--allow-commands");
    folder.write(example, "mine");
    folder.ok("init");
    assert_eq!(folder.read(example), "mine");
}
