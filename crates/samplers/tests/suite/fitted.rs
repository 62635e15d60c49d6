//! Notes as data, errors in the caller's spelling, and what a saved model keeps.

use gsp_core::{Exec, stream};
use samplers::{Fitted, Note, Options, Settings, Spelling};
use series::{Series, Timestamp};

const NODES: usize = 12;

fn history() -> Series {
    let mut values = graphs::standard_normal(40 * NODES, &mut stream(1, &["history"]));
    values[5] = f64::NAN;
    let time = |row: i64| Timestamp::new(3600 * row, 250).unwrap();
    Series::new(values, NODES)
        .and_then(|table| table.with_names((0..NODES).map(|node| format!("--n{node}")).collect()))
        .and_then(|table| table.with_labels((0..40).map(|row| format!("hour {row}")).collect()))
        .and_then(|table| table.with_times((0..40).map(time).collect()))
        .unwrap()
}

fn fit(history: Series, options: Options) -> Result<Fitted, samplers::Error> {
    let graph = graphs::Model::sensor().generate(NODES, &mut stream(1, &["graph"])).unwrap();
    Fitted::fit(graph, Some(history), Settings::default(), options, Exec::sequential())
}

#[test]
fn a_models_note_gets_names_and_keeps_its_parts() {
    let own = kriging::Note::new("wild").node(3).text(" at ").row(7).text(": ").option("read-as");
    let note = Note::from_model(&own, &history(), &|_| unreachable!("the table has names"));
    assert_eq!(note.to_string(), r#""--n3" at hour 7: --read-as"#);
    assert_eq!(note.spelt(Spelling::Keywords), r#""--n3" at hour 7: `read_as`"#);
    assert_eq!((note.kind(), note.nodes(), note.option()), ("wild", vec![3], Some("read-as")));
    assert_eq!(note.times(), ["hour 7"]);
}

#[test]
fn errors_name_options_as_the_caller_spells_them() {
    type Fault = fn(&mut Options);
    let faults: [(Fault, _, _); 6] = [
        (|options| options.rules.budget = Some(1.0), "--cost", "`cost`"),
        (|options| options.level = Some(90.0), "--level", "`level`"),
        (|options| options.target_rmse = Some(-1.0), "--target-rmse", "`target_rmse`"),
        (|options| options.rules.min_distance = Some(9.0), "--samples 3", "`n_sensors=3`"),
        (
            |options| (options.required, options.excluded) = (vec![1], vec![1]),
            "--exclude",
            "`exclude`",
        ),
        (
            |options| options.rules.importance = Some(vec![1.0; NODES]),
            "--importance",
            "`importance`",
        ),
    ];
    for (fault, flag, keyword) in faults {
        let [flags, keywords] = [Spelling::Flags, Spelling::Keywords].map(|spelling| {
            let mut options = Options::default();
            (options.spelling, options.method) = (spelling, Some("gfs".into()));
            fault(&mut options);
            let placed = fit(history(), options).and_then(|fitted| fitted.place(Some(3)));
            placed.unwrap_err().to_string()
        });
        assert!(flags.contains(flag), "{flags}");
        assert!(keywords.contains(keyword) && !keywords.contains("--"), "{keywords}");
    }
}

#[test]
fn the_history_is_learnt_in_the_order_of_its_times() {
    let shuffled = history().select_rows(&Vec::from_iter((0..40).map(|row| row * 7 % 40)));
    let [first, second] = [history(), shuffled].map(|history| {
        let mut options = Options::default();
        options.uncertainty = true;
        fit(history, options).unwrap().place(Some(4)).unwrap().expected_rmse
    });
    assert_eq!(first, second);
}

#[test]
fn a_saved_model_keeps_its_history_and_notices_any_damage() {
    let fitted = fit(history(), Options::default()).unwrap();
    let mut bytes = fitted.to_bytes().unwrap();
    let load = |bytes: &[u8]| Fitted::from_bytes(bytes, Exec::sequential());
    let loaded = load(&bytes).unwrap();
    assert_eq!(format!("{:?}", loaded.history_series()), format!("{:?}", Some(history())));
    assert_eq!(loaded.history_notes(), fitted.history_notes());
    assert_eq!((loaded.graph(), loaded.aliases()), (fitted.graph(), history().names()));
    assert_eq!(loaded.to_bytes().unwrap(), bytes);
    for place in (0..64).chain((64..bytes.len()).step_by(97)) {
        assert!(load(&bytes[..place]).is_err(), "cut at {place}");
        bytes[place] ^= 0x80;
        assert!(load(&bytes).is_err(), "changed at {place}");
        bytes[place] ^= 0x80;
    }
}
