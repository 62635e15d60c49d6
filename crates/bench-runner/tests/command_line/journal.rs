//! Figures and tables that fit a journal as they are.

use crate::{Folder, SMALL, find, method, number};

fn inches_high(folder: &Folder) -> f64 {
    let svg = folder.read("results/a/figure.svg");
    svg.split("height=\"").nth(1).and_then(|rest| rest.split("in\"").next()?.parse().ok()).unwrap()
}

#[test]
fn a_figure_keeps_to_the_page_or_to_its_height() {
    let with = |figure: &str, levels: &str| {
        Folder::with(&format!(
            "figure = {{ width = '3.5in', {figure} }}\n{}",
            SMALL.replace("[3, 4, 8]", &format!("[4, 8]\nx = 'samples'\nsnr_db = {levels}"))
        ))
    };
    let six = with("y = 'mean'", "[10, 20, 30]");
    assert!(!six.run("a.toml").stderr.contains("inches high") && inches_high(&six) < 8.01);
    for layout in ["curves", "ranked"] {
        let set = with(&format!("height = '4in', layout = '{layout}'"), "20");
        set.ok("a.toml");
        assert_eq!(inches_high(&set), 4.0);
    }
    with("height = '2in'", "[10, 20, 30]").fails("a.toml", 1, "need a height of");
    with("y = 'mean'", "{ from = 1, to = 8 }").fails("a.toml", 0, "more than a page holds");
}

#[test]
fn labels_the_legend_and_the_note_can_be_set() {
    let svg = |figure: &str| {
        let folder = Folder::with(&format!("figure = {{ {figure} }}\n{SMALL}"));
        folder.ok("a.toml");
        folder.read("results/a/figure.svg")
    };
    let set = svg(
        "x_label = 'Sensors', y_label = 'Miss', note = '', legend = { place = 'above', names.FAGOD = 'Ours' }",
    );
    assert!(["Sensors", "Miss", "Ours"].iter().all(|text| set.contains(text)));
    assert!(["Samples M", "RMSE", "FAGOD", "intervals"].iter().all(|text| !set.contains(text)));
    let bare = svg("legend = false");
    assert!(!bare.contains("Random") && bare.contains("intervals"));
}

#[test]
fn a_table_has_graphs_across_and_tests_against_one_method() {
    let config = SMALL.replace("[3, 4, 8]", "{ per_node = [0.2, 0.3] }")
        + &method("Worst", "'uniform'", "{ kind = 'ridge', mu = 1e3 }");
    let folder =
        Folder::with(&format!("table = {{ against = 'Random', columns = 'graph' }}\n{config}"));
    folder.ok("a.toml");
    let table = folder.read("results/a/table.md");
    let last = Vec::from_iter(table.split("## M = 0.3 N: mean RMSE\n\n").nth(1).unwrap().lines());
    assert_eq!(last[0], "| Method | A | B |");
    assert!(last[2].starts_with("| FAGOD | **") && last[2].matches("** +").count() == 2, "{table}");
    assert!(!last[3].contains(['+', '−']) && last[4].matches('−').count() == 2, "{table}");
    for file in ["a/ranking.csv", "a/comparisons.csv"] {
        let rows = folder.table(file);
        assert!(rows.iter().all(|row| (row["against"] == "Random") == (row["method"] != "Random")));
        assert!(number(find(&rows, &[("method", "FAGOD")]), "ratio_high") < 1.0);
    }
}
