//! The bounds, the transform, the covariates and the trend, through the whole model.

use graphs::Graph;
use gsp_core::Factor;
use series::{Series, Timestamp};

use super::{field, masked, normal, on, points, rmse};
use crate::snapshots::ordered;
use crate::tails::Tails;
use crate::transform::Transform;
use crate::trend::Centred;
use crate::{Bounds, Covariates, Model, Posterior, Settings, fit};

const NODES: usize = 40;

fn series(values: &[f64]) -> Series {
    Series::new(values.to_vec(), NODES).unwrap()
}

fn run(graph: &Graph, past: &[f64], known: &[f64], settings: &Settings) -> (Model, Posterior) {
    on(graph, |space| {
        let model = fit(&series(past), space, settings).unwrap();
        let posterior = model.condition(space, &series(known), true).unwrap();
        (model, posterior)
    })
}

fn has(notes: &[crate::Note], kind: &str) -> bool {
    notes.iter().any(|note| note.kind() == kind)
}

/// A past and later snapshots of `of(field)`, and the readings of every fifth node.
fn scene(graph: &Graph, of: fn(f64) -> f64) -> [Vec<f64>; 3] {
    let [past, truth] = [(400, "past"), (300, "later")].map(|(rows, purpose)| {
        Vec::from_iter(field(graph, rows, purpose).iter().map(|x| of(x - 280.0)))
    });
    let known = masked(&truth, NODES, |node| node % 5 == 0, 0.0);
    [past, truth, known]
}

#[test]
fn chances_agree_with_the_intervals_and_are_calibrated() {
    let graph = points(NODES);
    let [past, truth, known] = scene(&graph, f64::exp);
    let (model, posterior) = run(&graph, &past, &known, &Settings::default());
    assert!(has(model.notes(), "floor") && has(model.notes(), "transform"));
    let unread = Vec::from_iter((0..truth.len()).filter(|&cell| known[cell].is_nan()));
    for chance in [0.05, 0.5, 0.95] {
        let ends = posterior.quantile(chance).unwrap();
        let below = unread.iter().filter(|&&cell| truth[cell] <= ends[cell]).count();
        assert!((below as f64 / unread.len() as f64 - chance).abs() < 0.035, "{below} at {chance}");
        let cell = unread[7];
        assert!(
            (posterior.probability_above(ends[cell]).unwrap()[cell] - (1.0 - chance)).abs() < 1e-6
        );
    }
    let chances = posterior.probability_above(1.5).unwrap();
    for fifth in 0..5 {
        let alike = Vec::from_iter(
            unread.iter().filter(|&&cell| (4.999 * chances[cell]) as usize == fifth),
        );
        let excess: f64 =
            alike.iter().map(|&&cell| f64::from(truth[cell] > 1.5) - chances[cell]).sum();
        assert!((excess / alike.len() as f64).abs() < 0.06, "{excess} in {} cells", alike.len());
    }
}

#[test]
fn results_keep_the_bounds() {
    let graph = points(NODES);
    let [past, _, known] = scene(&graph, |x| (x - 0.5).max(0.0));
    for past in [&past[..], &[]] {
        let posterior = run(&graph, past, &known, &Settings::default()).1;
        assert!(
            posterior.quantile(0.001).unwrap().iter().chain(&posterior.values).all(|&x| x >= 0.0)
        );
        assert!(posterior.probability_above(-1.0).unwrap().iter().all(|&chance| chance == 1.0));
        let free = Settings { bounds: "none".parse().unwrap(), ..Settings::default() };
        assert!(
            run(&graph, past, &known, &free).1.quantile(0.05).unwrap().iter().any(|&x| x < 0.0)
        );
    }
    let [past, _, known] = scene(&graph, |x| (90.0 + 10.0 * x).min(100.0));
    let mut settings = Settings { bounds: "..100".parse().unwrap(), ..Settings::default() };
    let upper = run(&graph, &past, &known, &settings).1.quantile(0.99).unwrap();
    assert_eq!(upper.into_iter().fold(0.0, f64::max), 100.0);
    settings.bounds = "..99".parse().unwrap();
    let refusal = on(&graph, |space| fit(&series(&past), space, &settings).unwrap_err());
    assert!(refusal.to_string().contains("outside the bounds"), "{refusal}");
}

#[test]
fn a_mild_winter_gets_no_floor_and_a_frost_lifts_one() {
    let graph = points(NODES);
    let [past, ..] = scene(&graph, |x| x);
    let lowest = past.iter().copied().fold(0.0, f64::min);
    let mild = Vec::from_iter(past.iter().map(|x| x - lowest + 0.1));
    assert_eq!(Transform::candidates(&mild, NODES, Bounds::Inferred), [Transform::NONE]);

    let [past, ..] = scene(&graph, |x| (x + 1.5).abs());
    let frost = masked(&[-2.0; NODES], NODES, |node| node % 2 == 0, 0.0);
    let (model, posterior) = run(&graph, &past, &frost, &Settings::default());
    assert!(has(model.notes(), "floor") && has(&posterior.notes, "no floor"));
    assert!(posterior.values.iter().skip(1).step_by(2).filter(|&&x| x < 0.0).count() > 15);
}

#[test]
fn a_transforms_moments_and_the_tails_equal_their_integrals() {
    let skewed = Vec::from_iter((0..100).map(|k| (f64::from(k) / 15.0).exp() / 100.0));
    let chances = || (0..20_000).map(|k| (f64::from(k) + 0.5) / 20_000.0);
    let candidates = Transform::candidates(&skewed, 1, Bounds::Inferred);
    assert_eq!(candidates.len(), 3);
    for transform in candidates {
        assert!((transform.back(transform.forward(1.7)) - 1.7).abs() < 1e-12);
        let values = Vec::from_iter(
            chances().map(|p| transform.back(3.0 + 0.5 * Tails::default().quantile(p))),
        );
        let mean = values.iter().sum::<f64>() / 20_000.0;
        let [stated, deviation] = transform.moments(3.0, 0.5);
        assert!(
            (stated / mean - 1.0).abs() < 1e-3
                && (deviation / rmse(&values, &vec![mean; 20_000]) - 1.0).abs() < 0.01
        );
    }
    let heavy = Vec::from_iter(chances().map(|p| (0.75 * Tails::default().quantile(p)).sinh()));
    let tails = Tails::fit(&heavy);
    assert!((tails.quantile(0.975) / heavy[19_500] - 1.0).abs() < 0.05);
    assert!((tails.below(tails.quantile(0.2)) - 0.2).abs() < 1e-9);
}

#[test]
fn a_telling_covariate_helps_and_an_idle_one_does_no_harm() {
    let (graph, draws) = (points(NODES), normal(NODES, 2, "covariates"));
    let (height, noise) = (draws.col_as_slice(0), draws.col_as_slice(1));
    let cover = Vec::from_iter((0..NODES).map(|node| Some(["town", "wood"][node / 2 % 2])));
    let effect =
        |node: usize| 3.0 * height[node] + if cover[node] == Some("town") { 4.0 } else { 0.0 };
    let truth = Vec::from_iter(
        field(&graph, 30, "now").iter().enumerate().map(|(cell, x)| x + effect(cell % NODES)),
    );
    let known = masked(&truth, NODES, |node| node % 3 == 0, 0.0);
    let with =
        |covariates| run(&graph, &[], &known, &Settings { covariates, ..Settings::default() });
    let error = |covariates| rmse(&with(covariates).1.values, &truth);
    let (plain, idle) =
        (error(Covariates::default()), Covariates::default().with_numbers("noise", noise).unwrap());
    assert!(error(idle.clone()) < 1.05 * plain);

    let telling =
        idle.with_numbers("height", height).unwrap().with_categories("cover", &cover).unwrap();
    let (best, posterior) = (error(telling.clone()), with(telling.clone()).1);
    assert!(best < 0.35 * plain, "{best} against {plain}");
    let said = posterior.notes[0].describe(&|_| String::new(), &|_| String::new(), &str::to_owned);
    assert!(
        said.contains(r#""height", "cover" mattered"#) && said.contains(r#""noise" added little"#),
        "{said}"
    );

    let feet = Vec::from_iter(height.iter().map(|metres| 3.28 * metres + 7.0));
    let padded =
        telling.with_numbers("feet", &feet).unwrap().with_numbers("one", &[1.0; NODES]).unwrap();
    assert_eq!(error(padded), best);

    let mut gappy = height.to_vec();
    gappy[1] = f64::NAN;
    let (model, posterior) = with(Covariates::default().with_numbers("height", &gappy).unwrap());
    let deviations = posterior.deviations.unwrap();
    assert!(model.notes()[0].nodes() == [1] && deviations[1] > 1.2 * deviations[2]);
}

#[test]
fn a_restless_snapshot_widens_its_intervals_but_hardly_lifts_its_means() {
    let skewed = Vec::from_iter((0..50).map(|k| (f64::from(k) / 10.0).exp() - 1.0));
    let root = Transform::candidates(&skewed, 1, Bounds::Inferred)[1];
    let estimate = crate::Estimate { values: vec![10.0; 2], deviations: Some(vec![1.0, 10.0]) };
    let shape = (root, Tails::default());
    let posterior = Posterior::new(estimate, &[f64::NAN; 2], shape, &[1.0, 100.0], true);
    assert!(rmse(&posterior.values, &[101.0, 104.0]) < 0.01, "{:?}", posterior.values);
    let deviations = posterior.deviations.unwrap();
    assert!(deviations[1] > 10.0 * deviations[0]);
}

#[test]
fn a_flow_beyond_the_gauged_basins_does_not_explode() {
    let graph = points(NODES);
    let mut areas = Vec::from_iter(normal(NODES, 1, "areas").col(0).iter().map(|z| z.exp()));
    areas[1] = 10.0 * areas.iter().copied().fold(0.0, f64::max);
    let flows = |purpose| {
        let flow = |(cell, x): (usize, f64)| areas[cell % NODES] * (0.7 * x).exp();
        Vec::from_iter(field(&graph, 200, purpose).into_iter().enumerate().map(flow))
    };
    let truth = flows("now");
    let [known, past] = [&truth, &flows("past")].map(|all| masked(all, NODES, |i| i % 3 == 0, 0.0));
    for past in [&[][..], &past] {
        let error = |covariates| {
            let settings = Settings { covariates, ..Settings::default() };
            rmse(&run(&graph, past, &known, &settings).1.values, &truth)
        };
        let with = error(Covariates::default().with_numbers("area", &areas).unwrap());
        let without = error(Covariates::default());
        assert!(with < without, "{with} against {without}");
    }
}

#[test]
fn a_node_that_saw_one_season_gets_the_level_and_the_deviation_of_the_year() {
    let (noise, season) = (normal(20, 360, "weather"), |t: usize| {
        10.0 * (t as f64 / 360.0 * std::f64::consts::TAU).sin()
    });
    let read = |node: usize, t: usize| node > 0 || (70..110).contains(&t);
    let values = Factor::from_fn(20, 360, |node, t| {
        if read(node, t) { node as f64 / 4.0 + season(t) + noise[(node, t)] } else { f64::NAN }
    });
    let Centred { levels, deviations, doubts, .. } = Centred::new(values);
    assert!(
        levels[0].abs() < 0.5 && (deviations[0] / deviations[1] - 1.0).abs() < 0.05,
        "{levels:?} {deviations:?}"
    );
    assert!(doubts[0] > 0.0 && doubts[1] == 0.0);
}

#[test]
fn rows_are_sorted_by_time_and_count_once() {
    let times = [3, 1, 2, 1, 2].map(|second| Timestamp::from_second(second).unwrap());
    let timed =
        Series::new(vec![3.0, 1.0, 2.0, 1.0, 2.5], 1).unwrap().with_times(times.to_vec()).unwrap();
    let (rows, notes) = ordered(&timed);
    assert_eq!((rows, notes[0].rows()), (vec![1, 2, 4, 0], vec![3]));
    let twice = Series::new((0..40).map(|t| f64::from(t % 20)).collect(), 1).unwrap();
    assert!(ordered(&twice).0.into_iter().eq(0..20));
    let dry = Series::new((0..40).map(|t| f64::from(t % 10 == 0)).collect(), 1).unwrap();
    assert_eq!(ordered(&dry).0.len(), 40);
}

#[test]
fn a_saved_model_gives_the_same_answers() {
    let graph = points(NODES);
    let [past, _, known] = scene(&graph, f64::exp);
    let covariates = Covariates::default()
        .with_numbers("height", normal(NODES, 1, "height").col_as_slice(0))
        .unwrap();
    let (model, posterior) = run(
        &graph,
        &masked(&past, NODES, |node| node > 3, 0.1),
        &known,
        &Settings { covariates, ..Settings::default() },
    );
    let loaded: Model = postcard::from_bytes(&postcard::to_stdvec(&model).unwrap()).unwrap();
    assert_eq!(
        on(&graph, |space| loaded.condition(space, &series(&known), true).unwrap()),
        posterior
    );
}

#[test]
fn a_history_that_misleads_is_set_aside_but_for_empty_snapshots() {
    let graph = points(NODES);
    let [past, truth, _] = scene(&graph, |x| x);
    // The columns of this past are in the wrong order.
    let shuffled =
        Vec::from_iter((0..past.len()).map(|cell| past[cell / NODES * NODES + cell * 7 % NODES]));
    let mut known = masked(&truth, NODES, |node| node % 4 > 0, 0.0);
    known[..NODES].fill(f64::NAN);
    let [sound, misled, bare] =
        [&past[..], &shuffled, &[]].map(|past| run(&graph, past, &known, &Settings::default()).1);
    assert!(!has(&sound.notes, "history unused") && has(&misled.notes, "history unused"));
    assert_eq!(misled.values[NODES..], bare.values[NODES..]);
    assert!(
        misled.deviations.unwrap()[..NODES].iter().all(|deviation| (0.7..1.4).contains(deviation))
    );
}

#[test]
fn one_sensor_in_each_of_many_components_leaves_no_deviation_empty() {
    let edges = Vec::from_iter((0..20).map(|pair| (2 * pair, 2 * pair + 1, 1.0)));
    let graph = Graph::new(gsp_core::Laplacian::from_edges(NODES, &edges).unwrap());
    let known =
        masked(normal(NODES, 1, "islands").col_as_slice(0), NODES, |node| node % 2 == 0, 0.0);
    let readings = crate::Readings::new(&known, NODES).unwrap();
    let deviations = on(&graph, |space| crate::field::interpolate(space, &readings, true))
        .unwrap()
        .deviations
        .unwrap();
    assert!(deviations.iter().skip(1).step_by(2).all(|deviation| (0.5..2.0).contains(deviation)));
}
