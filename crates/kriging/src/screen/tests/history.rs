//! What a history loses, and what it keeps.

use super::super::regression::Regression;
use super::super::{blank, notes, peers};
use super::*;

#[test]
fn sound_histories_lose_nothing() {
    for seed in 0..4 {
        let ring = || Ring::new(30, 200, seed);
        let rivers = ring().map(|_, node, value| (0.5 * value + (node % 5) as f64 * 2.3).exp());
        let counts = ring().map(|_, _, value| (0.6 * (value - 13.0)).exp().floor());
        let gappy =
            ring().map(|row, node, x| if (row * 7 + node * 3) % 10 < 3 { f64::NAN } else { x });
        for (name, ring) in [
            ("plain", ring()),
            ("rain", ring().rain()),
            ("rivers", rivers),
            ("counts", counts),
            ("gappy", gappy),
        ] {
            assert_eq!(ring.findings(), [], "{name}, seed {seed}");
        }
    }
}

#[test]
fn storms_and_holidays_stay() {
    let storm = Ring::new(30, 200, 1).map(|row, node, value| match (row, node) {
        (90..93, 8..15) => value + 150.0 * (1.0 + (node as f64).sin().abs()),
        _ => value,
    });
    assert_eq!(storm.findings(), []);
    let holiday = Ring::new(30, 200, 1)
        .map(|row, _, x| if (50..80).contains(&row) { 0.0 } else { 400.0 + x });
    assert_eq!(holiday.findings(), []);
}

#[test]
fn wild_values_and_codes_are_left_out() {
    for (value, reason) in
        [(4000.0, Reason::Wild), (35.0, Reason::Wild), (-99.9, Reason::Placeholder)]
    {
        let ring = Ring::new(30, 200, 2).spoil(4, 100..101, |_, _| value);
        assert_eq!(ring.findings(), [(4, reason, vec![100])]);
    }
    let most = Ring::new(30, 200, 2).rain().spoil(4, 20..190, |_, _| -9999.0);
    assert_eq!(most.findings(), [(4, Reason::Placeholder, Vec::from_iter(20..190))]);
    let mut whole_row = Ring::new(30, 200, 2).map(|row, _, x| if row == 7 { -5555.0 } else { x });
    let findings = whole_row.learn(200).1;
    blank(&mut whole_row.table, &findings);
    let is_gap = |cell: usize| whole_row.table.values()[cell].is_nan();
    assert!((0..6000).all(|cell| is_gap(cell) == (cell / 30 == 7)));
    assert_eq!(notes(&findings).len(), 6, "many findings share a note");
}

#[test]
fn a_long_table_is_screened_beyond_the_rows_that_it_is_learnt_from() {
    let spikes = Vec::from_iter((0..5000).step_by(499));
    let ring = Ring::new(12, 5000, 3).spoil(4, 0..5000, |t, x| if t % 499 == 0 { 35.0 } else { x });
    assert_eq!(ring.findings(), [(4, Reason::Wild, spikes)]);
}

#[test]
fn stuck_and_flickering_sensors_are_left_out() {
    let ring = || Ring::new(8, 200, 3);
    for (rows, value) in [(0..200, 12.0), (0..200, 0.0), (60..100, 12.5), (60..200, 0.0)] {
        let stuck = ring().spoil(2, rows.clone(), |_, _| value);
        assert_eq!(stuck.findings(), [(2, Reason::Stuck, Vec::from_iter(rows))], "{value}");
    }
    let flicker = ring().spoil(2, 0..200, |row, _| 12.0 + 0.1 * (row * row % 3) as f64);
    assert_eq!(flicker.findings(), [(2, Reason::Flicker, Vec::from_iter(0..200))]);
    let note = &notes(&flicker.learn(200).1)[0];
    assert_eq!((note.kind(), note.nodes(), note.rows()), ("flicker", vec![2], vec![0, 199]));
}

#[test]
fn a_reservoir_and_a_full_tank_are_not_stuck() {
    let calm = |node: usize| (node.abs_diff(15) as f64 / 8.0).min(1.0);
    let pinned = Ring::new(40, 200, 4).map(|_, node, value| 12.0 + calm(node) * (value - 12.0));
    assert_eq!(pinned.findings(), []);
    assert!(pinned.suspects(100).iter().all(|suspect| suspect.node != 15));
    let tank = Ring::new(30, 200, 4).spoil(3, 0..200, |row, value| match row {
        ..150 => value.min(15.9),
        _ => 16.0,
    });
    assert_eq!(tank.findings(), []);
}

#[test]
fn the_unit_changes_nothing() {
    let ring = || Ring::new(20, 100, 5).spoil(1, 9..10, |_, _| 40.0).spoil(7, 20..60, |_, _| 11.0);
    assert_eq!(ring().findings().len(), 2);
    for unit in [1e-200, 1e-6, 1e12] {
        assert_eq!(ring().map(|_, _, value| value * unit).findings(), ring().findings(), "{unit}");
    }
}

#[test]
fn tiny_and_empty_tables_give_finite_answers() {
    let changes: [fn(usize, usize, f64) -> f64; 6] = [
        |_, _, value| value,
        |_, _, _| 0.0,
        |_, _, _| f64::NAN,
        |_, _, _| -9999.0,
        |row, node, value| if (row + node) % 2 == 0 { f64::NAN } else { value },
        |row, node, value| if (row, node) == (1, 0) { f64::MAX } else { value },
    ];
    for (nodes, rows) in [(1, 1), (1, 40), (2, 3), (2, 40), (3, 14), (9, 2)] {
        for change in changes {
            let ring = Ring::new(nodes, rows, 6).map(change);
            for past in [0, rows / 2, rows] {
                let suspects = ring.suspects(past);
                assert!(
                    suspects.iter().all(|found| (found.expected + found.deviation).is_finite())
                );
            }
        }
        assert_eq!(Ring::new(nodes, rows, 6).findings(), []);
    }
}

#[test]
fn a_screen_is_the_same_on_any_threads_and_after_storing() {
    let ring = Ring::new(70, 60, 7).spoil(3, 5..6, |_, _| 900.0);
    let learnt = Screen::learn(&ring.table, Some(&ring.graph), &Exec::parallel()).unwrap();
    assert_eq!(learnt, ring.learn(60));
    let bytes = postcard::to_allocvec(&learnt.0).unwrap();
    assert_eq!(postcard::from_bytes::<Screen>(&bytes).unwrap(), learnt.0);
}

#[test]
fn tiles_hold_each_node_once_and_keep_neighbours_together() {
    let edges: Vec<_> = (0..200).map(|k| (k * 77 % 200, (k + 1) * 77 % 200, 1.0)).collect();
    let graph = Laplacian::from_edges(200, &edges).unwrap();
    let tiles = peers::tiles(Some(&graph), &Vec::from_iter(0..200), 20);
    let mut all = tiles.concat();
    all.sort_unstable();
    assert_eq!(all, Vec::from_iter(0..200));
    let tile = |node: u32| tiles.iter().position(|tile| tile.contains(&(node as usize)));
    assert!(edges.iter().filter(|edge| tile(edge.0) != tile(edge.1)).count() <= 20);
}

#[test]
fn the_solver_gives_the_conditional_mean_whatever_it_solved_before() {
    use faer::linalg::solvers::Solve;
    let table = Ring::new(6, 80, 8).table;
    let column =
        |node: usize| (0..80).map(|row| (table.row(row)[node] as f32 - 12.0) / 3.0).collect();
    let columns: Vec<Vec<f32>> = (0..6).map(column).collect();
    let regression =
        Regression::fit(&columns, 5, &[0, 1, 2, 3, 4], &Vec::from_iter(0..80)).unwrap();
    let entry = |i: usize, j: usize| {
        f64::from(regression.covariance[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)])
    };
    let mut solver = regression.solver();
    for pattern in (0..64).map(|step| step * 11 % 32) {
        let read: Vec<usize> = (0..5).filter(|k| pattern >> k & 1 == 1).collect();
        let guess = solver.guess(|k| if read.contains(&k) { columns[k][9] } else { f32::NAN });
        let among = faer::Mat::from_fn(read.len(), read.len(), |i, j| entry(read[i], read[j]));
        let across = faer::Mat::from_fn(read.len(), 1, |i, _| entry(read[i], 5));
        let weights = among.llt(faer::Side::Lower).unwrap().solve(&across);
        let sum = |of: &dyn Fn(usize) -> f64| {
            (0..read.len()).map(|i| weights[(i, 0)] * of(read[i])).sum::<f64>()
        };
        let mean = f64::from(regression.means[5])
            + sum(&|k| f64::from(columns[k][9] - regression.means[k]));
        assert!((guess.mean - mean).abs() < 1e-9);
        assert!((guess.deviation.powi(2) - entry(5, 5) + sum(&|k| entry(k, 5))).abs() < 1e-9);
    }
}

#[test]
fn a_network_of_many_tiles_is_screened_too() {
    let ring = Ring::new(8300, 20, 9).spoil(4321, 7..8, |_, _| 45.0);
    assert_eq!(ring.findings(), [(4321, Reason::Wild, vec![7])]);
}
