//! Which readings are suspects, and why.

use super::*;

/// Node, rows and reason of each fault in [`faulty`].
const FAULTS: [(usize, std::ops::Range<usize>, Reason); 5] = [
    (2, 350..351, Reason::Spike),
    (10, 320..370, Reason::Stuck),
    (18, 400..450, Reason::Offset),
    (26, 430..490, Reason::Drift),
    (34, 340..390, Reason::Gain),
];

fn faulty(seed: u64) -> Ring {
    FAULTS.into_iter().fold(Ring::new(40, 550, seed), |ring, (node, rows, reason)| {
        ring.spoil(node, rows, |row, value| match reason {
            Reason::Spike => value + 8.0,
            Reason::Stuck => 12.3,
            Reason::Offset => value - 3.0,
            Reason::Drift => value + (row - 430) as f64 / 8.0,
            _ => value * 3.0,
        })
    })
}

#[test]
fn each_fault_is_found_and_named_with_or_without_a_history() {
    for (seed, past) in [(0, 300), (1, 300), (2, 0), (3, 0)] {
        let (suspects, truth) = (faulty(seed).suspects(past), Ring::new(40, 550, seed).table);
        let mut explained = 0;
        for (node, rows, reason) in FAULTS {
            let is_it = |found: &&Suspect| found.node == node && rows.contains(&found.row);
            let found: Vec<&Suspect> = suspects.iter().filter(is_it).collect();
            let named = found.iter().filter(|found| found.reason == reason).count();
            assert!(2 * named > rows.len(), "{reason}, seed {seed}: {found:?}");
            let error =
                |x: &&Suspect| ((x.expected - truth.row(x.row)[node]) / x.deviation).powi(2);
            let energy = found.iter().map(error).sum::<f64>() / found.len() as f64;
            assert!(energy < 4.0 && found.iter().all(|found| found.deviation < 1.0), "{reason}");
            explained += found.len();
        }
        assert!(suspects.len() - explained <= 10, "seed {seed}: {}", suspects.len() - explained);
    }
}

#[test]
fn a_bad_sensor_does_not_accuse_its_neighbours() {
    for size in [3.0, 30.0, 3000.0] {
        // The twins are nearly each other's only peer.
        let mut twin = 0.0;
        let ring = Ring::new(20, 400, 5).map(|row, node, value| {
            twin = if node == 6 { twin + 0.05 * (row as f64).sin() } else { value };
            twin
        });
        let suspects = ring.spoil(5, 300..360, |_, value| value + size).suspects(250);
        let nodes: Vec<usize> = suspects.iter().map(|found| found.node).collect();
        assert!(nodes.iter().filter(|&&node| node == 5).count() >= 58, "{size}");
        assert!(nodes.iter().filter(|&&node| node != 5).count() <= 2, "{size}: {nodes:?}");
    }
}

#[test]
fn a_storm_is_no_fault() {
    let ring = || Ring::new(40, 400, 6);
    let is_stormy = |row: usize| (330..350).contains(&row);
    let everywhere =
        ring().map(|row, _, x| if is_stormy(row) { 30.0 + 6.0 * (x - 12.0) } else { x });
    let bump = |node: usize| (-(node as f64 - 20.0).powi(2) / 30.0).exp();
    let local = ring().map(|row, node, x| if is_stormy(row) { x + 20.0 * bump(node) } else { x });
    for storm in [everywhere, local] {
        let accused = storm.suspects(300).iter().filter(|found| is_stormy(found.row)).count();
        assert!(accused <= 4, "{accused} of 800 readings");
    }
}

#[test]
fn a_blocked_gauge_is_found_and_a_dry_spell_is_not() {
    let blocked = Ring::new(30, 700, 7).rain().spoil(9, 500..650, |_, _| 0.0).suspects(400);
    let (own, others): (Vec<Suspect>, Vec<Suspect>) = blocked.iter().partition(|x| x.node == 9);
    assert!(own.len() >= 140 && own.iter().all(|found| found.reason == Reason::Stuck));
    assert!(others.len() < 40 && blocked.iter().all(|found| found.expected >= 0.0));
    let dry = Ring::new(30, 700, 7).rain().map(|row, _, x| if row >= 400 { 0.0 } else { x });
    assert_eq!(dry.suspects(400), []);
}

#[test]
fn a_sensor_without_a_past_is_checked_by_the_readings() {
    let ring = faulty(8).spoil(18, 0..300, |_, _| f64::NAN).spoil(3, 0..300, |_, x| x / 20.0);
    let suspects = ring.suspects(300);
    let count = |node: usize| suspects.iter().filter(|found| found.node == node).count();
    assert!(count(18) >= 45 && count(3) <= 2, "{} and {}", count(18), count(3));
}

#[test]
fn one_snapshot_is_checked_against_the_neighbours() {
    let suspects = Ring::new(80, 1, 9).spoil(30, 0..1, |_, value| value + 7.0).suspects(0);
    assert_eq!(Vec::from_iter(suspects.iter().map(|found| found.node)), [30]);
    assert!((suspects[0].value - suspects[0].expected - 7.0).abs() < 1.5);
}

#[test]
fn a_season_in_which_all_sensors_wander_is_no_fault() {
    let wander = |row: usize, node: usize| (row as f64 / 9.0 + (node * node) as f64).sin();
    let ring =
        Ring::new(40, 500, 10).map(|row, node, x| x + f64::from(row >= 300) * wander(row, node));
    assert!(ring.suspects(300).len() <= 24, "of 8000 readings");
}

#[test]
fn a_sensor_that_never_works_is_found_without_a_history() {
    let faults: [fn(usize, f64) -> f64; 4] =
        [|_, _| 12.0, |_, _| 0.0, |_, _| -9999.0, |row, _| 12.0 + 0.1 * (row * row % 3) as f64];
    for (index, fault) in faults.into_iter().enumerate() {
        let suspects = Ring::new(12, 60, 11).spoil(4, 0..60, fault).suspects(0);
        let is_it = |found: &&Suspect| found.node == 4 && found.reason == Reason::Stuck;
        assert_eq!(suspects.iter().filter(is_it).count(), 60, "fault {index}");
    }
}
