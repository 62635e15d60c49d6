//! How results are shown: `[figure]`, and the report's menu, ranking and narrow figures.

use crate::{Folder, SMALL};

#[test]
fn a_figure_has_its_printed_width_in_any_unit() {
    let folder = Folder::with(&format!("figure.width = '88.9 mm'\n{SMALL}"));
    folder.ok("a.toml");
    assert!(folder.read("results/a/figure.svg").contains("width=\"3.5000in\""));
    for width in ["3.5", "'3.5'", "'1in'", "'nanin'"] {
        folder.write("a.toml", format!("figure.width = {width}\n{SMALL}"));
        folder.fails("a.toml", 2, "must be like \"3.5in\"");
    }
}

#[test]
fn ranked_dots_put_the_best_method_first() {
    let folder = Folder::with("");
    for (keys, label) in [
        ("floor = true", "RMSE over the floor"),
        ("instances = 2", "RMSE over the best"),
        ("figure.y = 'mse_db'", "MSE over the best (dB)"),
    ] {
        let config =
            SMALL.replace("name = \"FAGOD\"", "name = 'Greedy'").replace("[3, 4, 8]", "[8, 12]");
        let (start, greedy) = config.split_once("[[method]]").unwrap();
        let (greedy, random) = greedy.split_once("[[method]]").unwrap();
        folder.write(
            "a.toml",
            format!(
                "{keys}\nfigure.layout = 'ranked'\n{start}[[method]]{random}[[method]]{greedy}"
            ),
        );
        folder.ok("a.toml");
        let svg = folder.read("results/a/figure.svg");
        assert!(svg.contains(label) && svg.contains("M = 12"), "{keys}");
        assert!(svg.find("Greedy").unwrap() < svg.find("Random").unwrap(), "{keys}");
    }
}

#[test]
fn the_menu_follows_the_printed_numbers_which_an_including_config_does_not_inherit() {
    let folder = Folder::with(&format!("title = 'Late'\nprinted_as = 'Fig. 10'\n{SMALL}"));
    folder.write("b.toml", "include = 'a.toml'\ntitle = 'Mine'");
    folder.write("c.toml", "include = 'a.toml'\ntitle = 'Early'\nprinted_as = 'Figs. 7 and 8'");
    folder.ok("a.toml b.toml c.toml");
    folder.ok("report");
    let page = folder.read("results/index.html");
    let places = ["<b>Figs. 7 and 8</b> Early</a>", "<b>Fig. 10</b> Late</a>", "\">Mine</a>"]
        .map(|link| page.find(link).expect(link));
    assert!(places.is_sorted());
    assert_eq!(page.matches("<summary>Ranking</summary>").count(), 3);
    assert_eq!(page.matches("<source media=").count(), 3);
}
