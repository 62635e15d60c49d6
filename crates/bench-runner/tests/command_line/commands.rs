//! Samplers and estimators that are other programs.

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::{Folder, SMALL, method};

/// Sets M from the request, and can print the first M nodes.
const PRELUDE: &str = r#"m=$(sed 's/.*"samples":\([0-9]*\).*/\1/' "$1")
first() { i=0; while [ $i -lt $m ]; do echo $((i + $1)); i=$((i + 1)); done; }
"#;
const RUN: &str = "a.toml --allow-commands";

fn with_script(script: &str, settings: &str) -> Folder {
    let sampler = format!("{{ kind = \"command\", run = [\"sh\", \"mine.sh\"]{settings} }}");
    let folder = Folder::with(&(SMALL.to_owned() + &method("Mine", &sampler, "\"ridge\"")));
    folder.write("mine.sh", format!("{PRELUDE}{script}"));
    folder
}

#[track_caller]
fn eventually(what: &str, condition: impl Fn() -> bool) {
    for _ in 0..6000 {
        if condition() {
            return;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("never {what}");
}

/// Waits for the end of each process whose id is in the file `pids`.
fn assert_all_ended(folder: &Folder) {
    let pids = folder.read("pids");
    assert!(!pids.is_empty());
    for pid in pids.lines() {
        eventually("ended", || {
            let alive = Command::new("sh")
                .args(["-c", "kill -0 $0", pid])
                .stderr(Stdio::null())
                .status()
                .unwrap()
                .success();
            // Where nothing reaps orphans, they linger as zombies.
            !alive
                || std::fs::read_to_string(format!("/proc/{pid}/stat"))
                    .is_ok_and(|stat| stat.contains(") Z"))
        });
    }
}

#[test]
fn a_command_needs_permission_and_gets_no_shell() {
    let folder = with_script("touch ran; first 0", "");
    folder.fails("a.toml", 2, "--allow-commands");
    folder.fails("check a.toml", 2, "--allow-commands");
    assert!(!folder.path("ran").exists());

    folder.write(
        "a.toml",
        folder.read("a.toml").replace("\"mine.sh\"", "\"mine.sh\", \"$(touch injected); *\""),
    );
    folder.write(
        "mine.sh",
        format!("echo \"$1\" > seen; shift; cp \"$1\" request\n{PRELUDE}first 0"),
    );
    folder.ok(&format!("{RUN} --threads 1"));
    assert_eq!(folder.read("seen"), "$(touch injected); *\n");
    let request: serde_json::Value = serde_json::from_str(&folder.read("request")).unwrap();
    assert_eq!(
        Vec::from_iter(request.as_object().unwrap().keys()),
        [
            "bandwidth",
            "coordinates",
            "degrees",
            "graph",
            "nodes",
            "noise_variance",
            "parameters",
            "report",
            "samples",
            "seed"
        ]
    );
}

#[test]
fn indices_from_one_mean_the_same_nodes() {
    let (from_zero, from_one) =
        (with_script("first 0", ""), with_script("first 1", ", index_base = 1, nested = true"));
    from_zero.ok(RUN);
    from_one.ok(RUN);
    assert_eq!(from_zero.summary(), from_one.summary());
}

#[test]
fn a_bad_program_fails_only_its_own_cells() {
    let good = Folder::with(SMALL);
    good.ok("a.toml");
    for (script, said) in [
        ("exit 3", "failed (exit status: 3)"),
        ("kill -9 $$", "failed (signal: 9"),
        ("echo 1 2", "printed 2 nodes"),
        ("echo 1 1 1", "printed node 1 twice"),
        ("first 38", "out of the range"),
        ("first -1", "out of the range"),
        ("echo done", "no node index"),
        ("yes 1", "flooded"),
        ("sleep 600", "time limit"),
    ] {
        let timeout = if said == "time limit" { 2 } else { 600 };
        let prelude = "sleep 600 & echo $! >> pids; echo $$ >> pids; echo last words >&2";
        let folder = with_script(
            &format!("{prelude}\n{script}"),
            &format!(", nested = true, timeout = {timeout}"),
        );
        folder.fails(RUN, 1, said);
        let summary = folder.summary();
        let (mine, others): (Vec<&str>, Vec<&str>) =
            summary.lines().partition(|line| line.contains("Mine"));
        assert!(
            mine.len() == 6
                && mine.iter().all(|line| line.contains(said) && line.contains("last words")),
            "{summary}"
        );
        assert_eq!(others, good.summary().lines().collect::<Vec<_>>());
        assert_eq!(folder.cells().len(), 4, "failures are not stored");
        assert_all_ended(&folder);
    }
}

#[test]
fn a_changed_script_or_helper_is_never_served_an_old_result() {
    let folder = with_script(". ./helper.sh; first $start", ", inputs = [\"weights.dat\"]");
    folder.write("helper.sh", "start=0");
    folder.write("weights.dat", "1");
    folder.computes(RUN, 6, 0);
    folder.write("unrelated.sh", "");
    folder.computes(RUN, 0, 6);
    for (file, text) in
        [("helper.sh", "start=1"), ("weights.dat", "2"), ("mine.sh", &format!("{PRELUDE}first 2"))]
    {
        folder.write(file, text);
        folder.computes(RUN, 2, 4);
    }
}

#[test]
fn a_run_killed_midway_resumes_to_the_summary_of_a_plain_run() {
    let script = "echo $$ >> pids; while [ -e gate ]; do sleep 1; done; first 0";
    let (plain, killed) = (with_script(script, ""), with_script(script, ""));
    plain.ok(RUN);
    killed.write("gate", "");
    let mut runner = killed
        .command(&format!("{RUN} --threads 1"))
        .env("TMPDIR", killed.path(""))
        .spawn()
        .unwrap();
    eventually("reached the gate", || {
        killed.path("pids").metadata().is_ok_and(|pids| pids.len() > 0)
    });
    runner.kill().unwrap();
    runner.wait().unwrap();
    assert_all_ended(&killed);

    let stored = killed.cells().len();
    assert!((1..6).contains(&stored) && !killed.path("results/a/summary.csv").exists());
    std::fs::remove_file(killed.path("gate")).unwrap();
    killed.computes(RUN, 6 - stored, stored);
    assert!(killed.outputs() == plain.outputs());
}

#[test]
fn check_finds_each_breach() {
    for (script, settings, status, said) in [
        ("first 0", ", nested = true", 0, "nested prefixes"),
        ("if [ $m = 1 ]; then echo needs two >&2; exit 1; fi; first 0", "", 0, "refused  M = 1"),
        ("if [ $m = 1 ]; then exit 1; fi; first 0", "", 1, "FAILED  M = 1"),
        ("first $((m % 2))", ", nested = true", 1, "FAILED  nested prefixes"),
        ("echo >> calls; first $(($(wc -l < calls) % 2))", "", 1, "FAILED  the same answer"),
        ("grep -q coordinates.csv $1 && first 0", ", needs = ['coordinates']", 0, "Every check"),
        ("first 1", "", 1, "FAILED  M = N"),
    ] {
        let ran = with_script(script, settings).run("check a.toml --allow-commands");
        assert!(ran.status == status && ran.stdout.contains(said), "{script}: {}", ran.stdout);
    }
}

#[test]
fn without_inputs_a_cell_lasts_only_until_its_run_is_complete() {
    let folder = with_script("first $(cat else/where)", ", nested = true");
    folder.write("else/where", "0");
    folder.computes(RUN, 6, 0);
    let before = folder.summary();
    folder.write("else/where", "1");
    folder.computes(RUN, 2, 4);
    assert_ne!(folder.summary(), before);

    folder.ok(&format!("{RUN} --shard 0/1"));
    folder.fails(RUN, 0, "2 cells of a program come from shards");
    folder.computes(RUN, 2, 4);
}

#[test]
fn the_first_error_outlives_a_long_list_of_calls() {
    let calls = "for i in 1 2 3 4 5 6 7 8 9; do echo \"    f$i at line $i\"; done";
    let script = format!(
        "{{ echo \"error: 'gsp' undefined\"; echo 'error: called from'; {calls}; }} >&2; exit 1"
    );
    let ran = with_script(&script, "").run("check a.toml --allow-commands");
    assert!(ran.status == 1 && ran.stdout.starts_with("Mine: sampler"), "{}", ran.stdout);
    assert!(ran.stdout.contains("'gsp' undefined") && ran.stdout.contains("f9 at line 9"));
}

/// An estimator whose `program` is awk over the readings, with N as `n`.
fn with_estimator(program: &str, settings: &str) -> Folder {
    let estimator = format!("{{ kind = \"command\", run = [\"sh\", \"mine.sh\"]{settings} }}");
    let folder = Folder::with(&(SMALL.to_owned() + &method("Mine", "\"fagod\"", &estimator)));
    let prelude = r#"cp "$1" request; n=$(sed 's/.*"nodes":\([0-9]*\).*/\1/' "$1")
readings=$(sed 's/.*"readings":"\([^"]*\)".*/\1/' "$1")
all='function all(v, i) { for (i = 0; i < n; i++) printf "%.17g,", v; print "" }'"#;
    folder.write(
        "mine.sh",
        format!("{prelude}\nawk -F, -v n=$n \"$all\"'{{ {program} }}' \"$readings\""),
    );
    folder
}

#[test]
fn an_estimator_is_linear_only_if_it_says_so() {
    let (plain, declared) = (
        with_estimator("all($1)", ""),
        with_estimator("all($1)", ", linear = true, index_base = 1"),
    );
    plain.fails("a.toml", 2, "--allow-commands");
    let requests = [&plain, &declared].map(|folder| {
        folder.ok(&format!("{RUN} --threads 1"));
        serde_json::from_str::<serde_json::Value>(&folder.read("request")).unwrap()
    });
    assert_eq!(requests[0]["sensors"][0].as_u64().unwrap() + 1, requests[1]["sensors"][0]);
    for (plain, declared) in plain.rows("a").iter().zip(declared.rows("a")) {
        assert_eq!(plain["rmse_mean"], declared["rmse_mean"]);
        assert_eq!(plain["rmse_expected"].is_empty(), plain["method"] == "Mine");
        assert!(!declared["rmse_expected"].is_empty());
    }
}

#[test]
fn check_finds_each_breach_of_an_estimator() {
    for (program, settings, status, said) in [
        ("all($1 * $1)", "", 0, "Every check passed"),
        ("all($1 * $1)", ", linear = true", 1, "FAILED  linear in the readings"),
        ("print $1", "", 1, "a value for each of the 20 nodes"),
        ("if (NR == 1) all(0)", "", 1, "printed 1 lines, and there are 2 snapshots"),
        ("print \"NaN\"", "", 1, "every node needs a finite value"),
        ("print \"step 1\"; all(0)", "", 1, "silence it"),
    ] {
        let ran = with_estimator(program, settings).run("check a.toml --allow-commands");
        assert!(ran.status == status && ran.stdout.contains(said), "{program}: {}", ran.stdout);
    }
}

#[test]
fn a_program_gets_its_parameters_the_noise_and_only_the_sensors_that_read() {
    let script = "cat \"$1\" >> requests; echo >> requests; first 0";
    let folder = with_script(script, ", parameters = { tag = 'x' }, takes = ['alpha']");
    let requests = |axes: &str, config: &str| {
        folder.write("requests", "");
        folder.write("a.toml", config.replace("[3, 4, 8]", axes));
        folder.ok(&format!("{RUN} --threads 1"));
        Vec::from_iter(
            folder
                .read("requests")
                .lines()
                .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()),
        )
    };
    let config = folder.read("a.toml");
    let all =
        requests("4\nsnr_db = [0, 10]\nparameter = { name = 'alpha', values = [0.5, 2] }", &config);
    assert_eq!(all.len(), 2 * 2 * 2);
    let last = serde_json::json!({ "alpha": 2, "tag": "x" });
    assert!(
        all.iter()
            .any(|request| request["parameters"] == last && request["noise_variance"] == 0.05)
    );
    assert_eq!(
        requests("4\nsnr_db = [0, 10]", &config.replace("takes", "ignores_noise = true, takes"))
            .len(),
        2
    );

    folder.write("zero.sh", "cat \"$1\" >> requests; echo >> requests; seq $(sed 's/.*\"nodes\":\\([0-9]*\\).*/\\1/' \"$1\") | xargs");
    let estimator = method("Mine", "'gfs'", "{ kind = 'command', run = ['sh', 'zero.sh'] }");
    let all = requests("8\nfailures = 0.25", &(SMALL.to_owned() + &estimator));
    assert!(
        all.len() == 24
            && all.iter().all(|request| request["sensors"].as_array().unwrap().len() == 6)
    );
    assert!(all[..12].iter().any(|request| request["sensors"] != all[0]["sensors"]));
}

#[test]
fn a_programs_own_seconds_replace_its_wall_time() {
    let report = |text: &str| {
        format!(
            "echo '{text}' > \"$(sed 's/.*\"report\":\"\\([^\"]*\\)\".*/\\1/' \"$1\")\"; first 0"
        )
    };
    let folder = with_script(&report("{\"seconds\": 5000}"), "");
    let timed =
        folder.read("a.toml").replace("trials = 12", "kind = 'run-time'").replace("[3, 4, 8]", "4");
    folder.write("a.toml", timed);
    folder.ok(RUN);
    let seconds =
        crate::number(crate::find(&folder.rows("a"), &[("method", "Mine")]), "seconds_mean");
    assert!((5000.0..5100.0).contains(&seconds), "{seconds}");
    with_script(&report("{\"seconds\": -1}"), "").fails(
        RUN,
        1,
        "wrote a `report` that is not like",
    );
}
