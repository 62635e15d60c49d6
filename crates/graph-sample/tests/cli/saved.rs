//! A saved model stands for its graph and history.

use std::fs;

use crate::stations::{self, NODES, PAST, notes, table};

#[test]
fn a_saved_model_gives_the_answers_of_its_history() {
    let folder = stations::folder();
    for settings in ["", "--covariates height,cover --bounds 0..99 --time none"] {
        assert_eq!(folder.run(&format!("fit {PAST} {settings} -o m.model")), "");
        for command in [
            "select @ --samples 4 --with-coordinates",
            "select @ --cost price --budget 6 --group cover --quota town=2.. --min-distance 1.5",
            "select @ --target-rmse 0.6",
            "select @ --samples 3 --method gfs --basis prior",
            "select @ --samples 3 --relative",
            "reconstruct @ read.csv",
            "reconstruct @ read.csv --estimator ridge",
            "reconstruct @ read.csv --bounds 5..70",
            "evaluate @ later.csv --samples 3 --method variance,fagod",
        ] {
            // A flag may be given only once.
            if command.contains("--bounds") && !settings.is_empty() {
                continue;
            }
            let from_history =
                command.replace('@', &format!("p.csv --history past.csv {settings} --points"));
            assert_eq!(
                folder.run(&command.replace('@', "m.model")),
                folder.run(&from_history),
                "{command}"
            );
        }
    }
    assert_eq!(folder.run("info m.model"), folder.run("info p.csv --points"));
    folder.assert_fails("select m.model --samples 3 --history past.csv", 2, "has its history");
    folder.assert_fails("select p.csv --points --samples 3 --history m.model", 2, "graph's place");
    folder.assert_fails(&format!("fit {PAST} -o past.csv"), 2, "past.csv");
}

#[test]
fn a_saved_model_needs_none_of_its_files_and_keeps_the_historys_names() {
    let folder = stations::folder();
    folder.run(&format!("generate ring --nodes {NODES} -o g.mtx"));
    let commands = ["select @ --samples 8 --require installed.txt", "reconstruct @ read.csv"];
    let answers = |network| commands.map(|command| folder.run(&command.replace('@', network)));
    let from_history = answers("g.mtx --history past.csv --time auto");
    assert!(from_history[0].contains("alias"));
    folder.run("fit g.mtx --history past.csv -o first");
    folder.run("fit g.mtx --history past.csv -o second");
    for name in ["g.mtx", "past.csv"] {
        fs::remove_file(folder.path(name)).unwrap();
    }
    assert_eq!(answers("first"), from_history);
    assert_eq!(fs::read(folder.path("first")).unwrap(), fs::read(folder.path("second")).unwrap());
}

#[test]
fn a_spoilt_model_is_refused_with_the_cause() {
    let folder = stations::folder();
    folder.run(&format!("fit {PAST} -o m.model"));
    let whole = fs::read(folder.path("m.model")).unwrap();
    let refuses = |bytes: &[u8], words| {
        fs::write(folder.path("bad.model"), bytes).unwrap();
        folder.assert_fails("reconstruct bad.model read.csv", 1, words);
    };
    for length in [3, 18, 40, whole.len() / 2, whole.len() - 1] {
        refuses(&whole[..length], "bad.model: the saved model is truncated");
    }
    let changed =
        |place: usize| [&whole[..place], &[whole[place] ^ 2], &whole[place + 1..]].concat();
    for place in [14, 50, whole.len() - 100, whole.len() - 1] {
        refuses(&changed(place), "damaged");
    }
    refuses(&changed(17), "newer");
    refuses(&[&whole[..], b"\n"].concat(), "damaged");
    let foreign = samplers::Fitted::load(folder.path("p.csv"), gsp_core::Exec::sequential());
    assert!(
        foreign.is_err_and(|error| error.to_string().contains("p.csv: this is no saved model"))
    );
}

#[test]
fn several_files_stand_for_one() {
    let (folder, all) = (stations::folder(), Vec::from_iter(0..NODES));
    folder.write("early.csv", &table(0..50, &all));
    folder.write("late.csv", &table(50..120, &all));
    folder.write("west.csv", &table(120..180, &stations::SENSORS[..2]));
    folder.write("east.csv", &table(120..180, &stations::SENSORS[2..]));
    let whole = folder.run("reconstruct p.csv read.csv --points --history past.csv");
    for files in [
        "p.csv west.csv east.csv --history early.csv late.csv",
        "p.csv west.csv east.csv --history late.csv --history early.csv",
        "--history past.csv p.csv west.csv east.csv",
    ] {
        assert_eq!(folder.run(&format!("reconstruct --points {files}")), whole, "{files}");
    }
}

#[test]
fn every_averages_the_readings_of_a_step() {
    let folder = stations::folder();
    let command = "reconstruct p.csv read.csv --points --history past.csv --every 2h";
    assert!(notes(&folder, command).contains("read.csv: 180 values are the mean of several"));
    let values = stations::numbers(&folder.run(command));
    assert_eq!(values.len(), 30 * NODES);
    assert!(
        (values[0] - f64::midpoint(stations::truth(120)[0], stations::truth(121)[0])).abs() < 1e-9
    );
    folder.assert_fails(
        "evaluate p.csv later.csv --points --samples 3 --every 1s",
        1,
        "--every 1s",
    );
}
