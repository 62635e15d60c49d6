//! Every set that comes back keeps every rule, and refusals are true.

use graphs::{Graph, standard_normal};
use gsp_core::{Exec, Stream, stream};
use proptest::prelude::*;
use rand::RngExt;
use samplers::{Aim, Error, Fitted, Options, Quota, Registry};

use crate::{seeded, sensor};

/// Snapshots of a few smooth modes and noise.
fn history(graph: &Graph, snapshots: usize, rng: &mut Stream) -> Vec<f64> {
    let places = graph.coordinates().unwrap();
    let mut values = Vec::new();
    for _ in 0..snapshots {
        let (modes, noise) = (standard_normal(6, rng), standard_normal(places.len(), rng));
        for ([x, y], noise) in places.iter().zip(noise) {
            let wave = |k: usize| {
                modes[k] * (3.0 * (k % 3) as f64 * x + 4.0 * (k / 3) as f64 * y + 1.0).cos()
            };
            values.push((0..6).map(wave).sum::<f64>() + 0.2 * noise);
        }
    }
    values
}

/// Each rule is there or not by the toss of a coin.
fn random_rules(nodes: usize, in_hops: bool, rng: &mut Stream) -> Options {
    let mut options = Options::default();
    options.uncertainty = true;
    options.required = (0..rng.random_range(0..3)).collect();
    options.excluded = (3..3 + rng.random_range(0..3)).collect();
    let rules = &mut options.rules;
    rules.costs = Some((0..nodes).map(|_| f64::from(rng.random_range(0..40)) / 10.0).collect());
    rules.budget = rng.random_bool(0.5).then(|| rng.random_range(1.0..9.0));
    rules.importance = rng.random_bool(0.5).then(|| {
        (0..nodes).map(|node| f64::from(rng.random_range(0..4)) + f64::from(node == 7)).collect()
    });
    rules.groups = Some((0..nodes).map(|node| ["a", "b", "c"][node % 3].to_owned()).collect());
    for group in ["a", "b", "*"] {
        let (least, most) = (rng.random_range(0..2), rng.random_range(1..5));
        rules.quotas.extend(
            rng.random_bool(0.4).then(|| Quota::new(group, least, Some(most).filter(|_| most < 4))),
        );
    }
    rules.min_distance =
        rng.random_bool(0.6).then(|| if in_hops { 2.0 } else { rng.random_range(0.1..0.45) });
    options
}

/// The rules, written out plainly.
fn keeps_rules(graph: &Graph, options: &Options, samples: usize, picks: &[usize]) -> bool {
    let rules = &options.rules;
    let new: Vec<usize> =
        picks.iter().copied().filter(|node| !options.required.contains(node)).collect();
    let are_apart = |a: usize, b: usize, least: f64| match graph.coordinates() {
        Some(places) => (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]) >= least,
        None => !graph.laplacian().row(a).0.contains(&(b as u32)),
    };
    let meets = |quota: &Quota| {
        ["a", "b", "c"].into_iter().filter(|&group| quota.group == "*" || quota.group == group).all(
            |group| {
                let count = picks
                    .iter()
                    .filter(|&&node| rules.groups.as_ref().unwrap()[node] == group)
                    .count();
                (quota.least..=quota.most.unwrap_or(count)).contains(&count)
            },
        )
    };
    let spent: f64 = new.iter().map(|&node| rules.costs.as_ref().unwrap()[node]).sum();
    (if rules.budget.is_some() { 1 } else { samples }..=samples).contains(&picks.len())
        && picks.len() == new.len() + options.required.len()
        && !picks.iter().any(|node| options.excluded.contains(node))
        && rules.budget.is_none_or(|budget| spent <= budget + 1e-9)
        && rules.quotas.iter().all(meets)
        && rules.min_distance.is_none_or(|least| {
            new.iter().all(|&a| picks.iter().all(|&b| a == b || are_apart(a, b, least)))
        })
}

fn valid_sets(graph: &Graph, options: &Options, samples: usize) -> Vec<Vec<usize>> {
    let sets = (1..1u32 << graph.nodes()).filter(|set| set.count_ones() as usize <= samples);
    let sets =
        sets.map(|set| Vec::from_iter((0..graph.nodes()).filter(|node| set >> node & 1 == 1)));
    sets.filter(|picks| keeps_rules(graph, options, samples, picks)).collect()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_method_keeps_every_rule_or_refuses(seed: u64, nodes in 12..40usize, samples in 2..7usize, in_hops: bool, has_past: bool) {
        let (mut graph, rng) = (sensor(nodes, seed), &mut stream(seed, &["rules"]));
        let past = has_past.then(|| history(&graph, 15, rng));
        if in_hops {
            graph = Graph::new(graph.laplacian().clone());
        }
        let mut options = random_rules(nodes, in_hops, rng);
        options.rules.aim = if rng.random_bool(0.2) { Aim::Worst } else { Aim::Mean };
        let fitted = Fitted::new(graph.clone(), past, Options::default(), Exec::sequential()).unwrap();
        let is_possible = (nodes <= 15).then(|| !valid_sets(&graph, &options, samples).is_empty());
        let mut spaced = options.clone();
        (spaced.rules.budget, spaced.rules.importance, spaced.rules.aim) = (None, None, Aim::Mean);
        (spaced.basis, spaced.uncertainty) = (Some("exact".into()), false);
        match fitted.clone().with_options(options.clone()).unwrap().place(Some(samples)) {
            Ok(placement) => prop_assert!(keeps_rules(&graph, &options, samples, &placement.nodes)),
            Err(Error::Conflict { rules, .. }) => prop_assert!(is_possible != Some(true) && !rules.is_empty()),
            Err(other) => prop_assert!(false, "{other}"),
        }
        for entry in Registry::builtin().samplers() {
            spaced.method = Some(entry.name.into());
            match fitted.clone().with_options(spaced.clone()).unwrap().place(Some(samples)) {
                Ok(placement) => prop_assert!(keeps_rules(&graph, &spaced, samples, &placement.nodes), "{}", entry.name),
                Err(Error::Conflict { .. }) => {}
                Err(Error::Unsupported(_)) => prop_assert!(!["fagod", "gfs", "agod", "maxpvol", "edfree", "uniform"].contains(&entry.name)),
                Err(other) => prop_assert!(false, "{}: {other}", entry.name),
            }
        }
    }
}

/// The RMSE and the worst node's weighted deviation that these sensors leave.
fn errors_of(fitted: &Fitted, picks: &[usize]) -> [f64; 2] {
    let mut options = Options::default();
    (options.required, options.node_deviations) = (picks.to_vec(), true);
    options.rules.importance.clone_from(&fitted.options().rules.importance);
    let weight = |node: usize| {
        fitted.options().rules.importance.as_ref().map_or(1.0, |weights| weights[node].sqrt())
    };
    let placement = fitted.clone().with_options(options).unwrap().place(None).unwrap();
    let deviations = placement.deviations.unwrap().into_iter().enumerate();
    [
        placement.expected_rmse.unwrap()[picks.len() - 1],
        deviations.map(|(node, sd)| weight(node) * sd).fold(0.0, f64::max),
    ]
}

#[test]
fn the_error_is_near_that_of_the_best_set() {
    // Up to 16 open nodes every set is tried. The larger graphs test the search.
    let mut compared = 0;
    for (seed, nodes) in (0..24).zip([12, 19].into_iter().cycle()) {
        let (graph, rng) = (sensor(nodes, seed), &mut stream(seed, &["best"]));
        let (past, mut options) = (history(&graph, 30, rng), random_rules(nodes, false, rng));
        (options.required, options.excluded) = Default::default();
        let (sets, fitted) = (
            valid_sets(&graph, &options, 3),
            Fitted::new(graph, Some(past), options.clone(), Exec::sequential()).unwrap(),
        );
        let errors: Vec<[f64; 2]> = sets.iter().map(|picks| errors_of(&fitted, picks)).collect();
        for (part, aim) in
            [Aim::Mean, Aim::Worst].into_iter().enumerate().filter(|_| !sets.is_empty())
        {
            options.rules.aim = aim;
            let picks =
                fitted.clone().with_options(options.clone()).unwrap().place(Some(3)).unwrap().nodes;
            let best = errors.iter().map(|errors| errors[part]).fold(f64::MAX, f64::min);
            let slack = if nodes <= 16 { 1.002 } else { 1.08 };
            assert!(
                errors_of(&fitted, &picks)[part] <= slack * best,
                "seed {seed}, {aim:?}: {} for {best}",
                errors_of(&fitted, &picks)[part]
            );
            compared += 1;
        }
    }
    assert!(compared > 30);
}

#[test]
fn a_conflict_names_its_rules_alone_and_says_how_sure_it_is() {
    let refusal = |samples: usize, set: fn(&mut samplers::Rules)| {
        let mut options = Options::default();
        options.rules.costs = Some(vec![2.0; 400]);
        options.rules.groups = Some((0..400).map(|node| ["a", "b"][node % 2].to_owned()).collect());
        options.rules.quotas = vec!["a=3..".parse().unwrap(), "b=..200".parse().unwrap()];
        set(&mut options.rules);
        match Fitted::new(sensor(400, 1), None, options, Exec::sequential())
            .unwrap()
            .place(Some(samples))
        {
            Err(Error::Conflict { rules, is_proven, .. }) => (rules.join(" "), is_proven),
            other => panic!("{other:?}"),
        }
    };
    let named = |rules: &str, is_proven| (rules.to_owned(), is_proven);
    assert_eq!(refusal(2, |_| {}), named("--samples 2 --quota a=3..", true));
    assert_eq!(
        refusal(9, |rules| (rules.budget, rules.min_distance) = (Some(5.0), Some(0.01))),
        named("--budget 5 --quota a=3..", true)
    );
    assert_eq!(
        refusal(200, |rules| rules.min_distance = Some(0.3)),
        named("--samples 200 --min-distance 0.3", true)
    );
    assert_eq!(
        refusal(19, |rules| rules.min_distance = Some(0.3)),
        named("--samples 19 --min-distance 0.3", false)
    );
}

#[test]
fn a_target_gets_the_fewest_sensors_that_reach_it() {
    let graph = sensor(50, 3);
    let mut options = Options::default();
    options.uncertainty = true;
    let fitted = Fitted::new(
        graph.clone(),
        Some(history(&graph, 80, &mut stream(1, &[]))),
        options.clone(),
        Exec::sequential(),
    )
    .unwrap();
    let error = |samples| fitted.place(Some(samples)).unwrap().expected_rmse.unwrap()[samples - 1];
    for samples in [1, 2, 5, 11] {
        options.target_rmse = Some(error(samples) * 1.0001);
        assert_eq!(
            fitted.clone().with_options(options.clone()).unwrap().place(None).unwrap().nodes.len(),
            samples
        );
    }
    options.rules.min_distance = Some(0.6);
    let refusal = fitted.with_options(options).unwrap().place(None).unwrap_err();
    assert!(refusal.to_string().contains("--target-rmse"), "{refusal}");
}

#[test]
fn a_score_is_weighted_by_the_importance() {
    let graph = sensor(20, 2);
    let truth = history(&graph, 5, &mut stream(2, &[]));
    let mut options = Options::default();
    options.rules.importance = Some((0..20).map(|node| f64::from(node % 3)).collect());
    let fitted = Fitted::new(graph, None, options, Exec::sequential()).unwrap();
    let score = fitted.evaluate(&[], &[4], &truth).unwrap().scores.swap_remove(0);
    let read = |(cell, &value): (usize, &f64)| {
        if score.sets[0].contains(&(cell % 20)) { value } else { f64::NAN }
    };
    let rebuilt =
        fitted.reconstruct(&truth.iter().enumerate().map(read).collect::<Vec<_>>()).unwrap().values;
    let squares: f64 =
        (0..100).map(|cell| (cell % 20 % 3) as f64 * (rebuilt[cell] - truth[cell]).powi(2)).sum();
    assert!((score.rmse - (squares / 95.0).sqrt()).abs() < 1e-12);
}

#[test]
fn quotas_are_read_as_written() {
    let read =
        |text: &str| text.parse::<Quota>().ok().map(|quota| (quota.group, quota.least, quota.most));
    assert_eq!(read("a=b=2..5"), Some(("a=b".into(), 2, Some(5))));
    assert_eq!(read("*=..3"), Some(("*".into(), 0, Some(3))));
    assert_eq!(read("north=4"), Some(("north".into(), 4, Some(4))));
    assert!(
        ["north", "north=", "north=..", "north=5..2", "north=-1..", "north=1.5"]
            .into_iter()
            .all(|text| read(text).is_none())
    );
}
