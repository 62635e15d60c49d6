//! `kind = "gaps"`.

use crate::{Folder, assert_near, find, number};

const LINE: &str = "[[method]]\nname = 'Line'\nfiller = 'line'\n";

/// A wave that travels round a ring of six nodes, over 60 hours.
fn with_wave(keys: &str) -> Folder {
    let graph = "kind = 'gaps'\ntrials = 3\n[[graph]]\nname = 'ring'\nfile = 'ring.csv'\n";
    let folder =
        Folder::with(&format!("{graph}[[table]]\nname = 'wave'\nfile = 'wave.csv'\n{keys}"));
    folder.write("ring.csv", "from,to\na,b\nb,c\nc,d\nd,e\ne,f\nf,a\n");
    let row = |hour: i32| {
        let value = |node: i32| {
            format!(",{:.3}", 20.0 + (f64::from(hour) * 0.7 + f64::from(node) * 0.2).sin())
        };
        format!(
            "2024-03-{:02}T{:02}:00{}\n",
            1 + hour / 24,
            hour % 24,
            String::from_iter((0..6).map(value))
        )
    };
    folder.write("wave.csv", format!("time,a,b,c,d,e,f\n{}", String::from_iter((0..60).map(row))));
    folder
}

#[test]
fn a_given_mask_is_scored_by_the_definitions_on_the_grid_of_times() {
    let table = "[[table]]\nname = 't'\nfile = 'read.csv'\ntruth = 'truth.csv'\nmeasure = 'mae'\nprinted = { by = 'X', error = 4 }\n";
    let folder = Folder::with(&format!("kind = 'gaps'\n{table}{LINE}"));
    // The rows are out of order, and the third hour has none.
    let hours = |rows: &[(u8, &str)]| {
        let row = |(hour, values): &(u8, &str)| format!("2024-03-01T0{hour}:00,{values}\n");
        format!("time,a,b\n{}", String::from_iter(rows.iter().map(row)))
    };
    folder.write("read.csv", hours(&[(4, "8,5"), (0, "0,"), (1, ",5"), (2, "4,5"), (5, "9,5")]));
    folder.write("truth.csv", hours(&[(0, "77,6"), (1, "4,"), (3, "9,")]));
    folder.ok("a.toml");
    let row = &folder.rows("a")[0];
    // The line gives 5, 2 and 6 where the truth is 6, 4 and 9.
    assert_eq!(
        [&row["hidden"], &row["mae"], &row["over_printed"], &row["rows"]],
        ["3", "2", "0.5", "6"]
    );
    assert_near(number(row, "rmse"), (14f64 / 3.0).sqrt());
    assert_near(number(row, "rmse_zero"), (133f64 / 3.0).sqrt());
    assert!(folder.read("results/a/figure.svg").contains("X, in print"));

    folder.write("truth.csv", hours(&[(0, "1,2"), (9, "1,2")]));
    folder.fails("a.toml", 2, "the row 2024-03-01T09:00:00Z, which the table lacks");
    folder.write("truth.csv", hours(&[(4, "1,2"), (5, "1,2")]));
    folder.fails("a.toml", 2, "nothing to score");
}

#[test]
fn the_built_in_methods_use_the_neighbours_and_repeat_on_any_threads() {
    let keys = "graph = 'ring'\nmask = 'blocks'\nlength = 8";
    let (one, three) = (with_wave(keys), with_wave(keys));
    one.computes("a.toml --threads 1", 12, 0);
    three.ok("a.toml --threads 3");
    three.computes("a.toml", 0, 12);
    for name in ["summary.csv", "table.tex", "figure.svg", "manifest.json"] {
        assert_eq!(
            one.read(&format!("results/a/{name}")),
            three.read(&format!("results/a/{name}"))
        );
    }
    let rows = one.rows("a");
    let rmse = |method| number(find(&rows, &[("method", method)]), "rmse");
    for method in ["Each snapshot", "GraphTRSS", "Fill"] {
        assert!(rmse(method) < 0.7 * rmse("Line"), "{rows:?}");
    }

    // The search must not lose to a setting that is fixed.
    let fixed = |epsilon| {
        format!(
            "[[method]]\nname = '{epsilon}'\nfiller = {{ kind = 'graph-trss', upsilon = 0.1, epsilon = {epsilon}, beta = 1 }}\n"
        )
    };
    let others = with_wave(&format!("{keys}\n{}", [0.002, 0.2, 20.0].map(fixed).concat()));
    others.ok("a.toml");
    assert!(others.rows("a").iter().all(|row| number(row, "rmse") > 0.99 * rmse("GraphTRSS")));
}

#[cfg(unix)]
#[test]
fn a_program_gets_the_masked_table_and_fails_alone() {
    let command =
        "[[method]]\nname = 'Zero'\nfiller = { kind = 'command', run = ['sh', 'zero.sh'] }\n";
    let script = r#"table=$(sed 's/.*"table":"\([^"]*\)".*/\1/' "$1"); cp "$table" seen; sed s/NaN/0/g "$table""#;
    for (mask, hidden) in [("'cells'", 90), ("'blocks'\nlength = 10", 90), ("'nodes'", 120)] {
        let folder =
            with_wave(&format!("graph = 'ring'\nshare = 0.25\nmask = {mask}\n{LINE}{command}"));
        folder.write("zero.sh", script);
        folder.fails("a.toml", 2, "--allow-commands");
        folder.ok("a.toml --allow-commands --threads 1");
        let zero = &folder.rows("a")[1];
        assert_eq!([&zero["rmse"], &zero["standing"]], [&zero["rmse_zero"], "worse"]);
        let gaps = Vec::from_iter(folder.read("seen").split([',', '\n']).map(|cell| cell == "NaN"));
        assert_eq!(gaps.iter().filter(|&&is_gap| is_gap).count(), hidden);
        let continued = (6..360).filter(|&cell| gaps[cell] && gaps[cell - 6]).count();
        assert_eq!(continued > 3 * hidden / 4, mask != "'cells'", "{mask}: {continued}");

        folder.write("zero.sh", "echo 1");
        folder.fails("a.toml --allow-commands", 1, "Zero on wave");
        assert_eq!(folder.rows("a")[0]["standing"], "best");
    }
}

#[test]
fn a_wrong_table_or_filler_is_refused_by_name() {
    for (keys, said) in [
        ("", "has no mask"),
        ("mask = 'cell'", "did you mean `cells`?"),
        ("mask = 'nodes'", "name the table's `graph`"),
        ("mask = 'cells'\nlength = 3", "only blocks have a `length`"),
        ("mask = 'cells'\ntruth = 'wave.csv'", "remove it or `mask`"),
        ("mask = 'cells'\n[[method]]\nname = 'm'\nfiller = 'lines'", "did you mean `line`?"),
        (
            "mask = 'cells'\n[[method]]\nname = 'm'\nfiller = { kind = 'line', beta = 2 }",
            "unknown key `beta`",
        ),
    ] {
        with_wave(keys).fails("a.toml", 2, said);
    }
    let alone = with_wave("mask = 'cells'\n[[method]]\nname = 'm'\nfiller = 'graph-trss'");
    alone.fails("a.toml", 2, "no method can fill `wave`");
}
