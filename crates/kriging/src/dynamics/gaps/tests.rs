use std::f64::consts::{PI, TAU};

use faer::Mat;
use gsp_core::{Exec, dense, stream};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::bands::Bands;
use super::basis::Basis;
use super::cosine::Cosine;
use super::directions::Directions;
use super::solve::{Gaussian, Stop, Work, solve};
use super::*;

const EXACT: Stop = Stop { tolerance: 1e-26, steps: 2000 };

/// Nodes that share a slow weather and a cycle of 12 rows, each with some noise of its own.
fn weather(rows: usize, nodes: usize) -> Sheet {
    let (mut random, mut sheet) = (stream(1, &["weather"]), Sheet::full(rows, nodes, 0.0));
    let mut slow = vec![0.0; nodes + 1];
    for row in 0..rows {
        let mut normal = || random.sample::<f64, _>(StandardNormal);
        slow.iter_mut().for_each(|value| *value = 0.9 * *value + 0.3 * normal());
        for node in 0..nodes {
            let cycle = (TAU * row as f64 / 12.0 + node as f64).sin();
            sheet.values[node * rows + row] = slow[nodes] + slow[node] + cycle + 0.05 * normal();
        }
    }
    sheet
}

fn constant(nodes: &[usize]) -> Vec<Mat<f64>> {
    vec![Mat::full(nodes.len(), nodes.len(), 1.0)]
}

fn some_cells(cells: usize, share: f64) -> Vec<usize> {
    let mut random = stream(2, &["gaps"]);
    (0..cells).filter(|_| random.random_bool(share)).collect()
}

#[test]
fn the_cosine_transform_is_its_definition_and_can_be_undone() {
    for length in [1, 2, 7, 12, 45] {
        let series = weather(length, 3).values;
        let (cosine, mut found) = (Cosine::new(length), series.clone());
        cosine.forward(&mut found);
        for (cell, found) in found.iter().enumerate() {
            let (k, n) = ((cell % length) as f64, length as f64);
            let own = series[cell / length * length..][..length].iter().zip(0..);
            let sum: f64 = own.map(|(x, t)| x * (PI * k * (f64::from(t) + 0.5) / n).cos()).sum();
            assert!((found - sum * (if k == 0.0 { 1.0 } else { 2.0 } / n).sqrt()).abs() < 1e-12);
        }
        cosine.backward(&mut found);
        assert!(found.iter().zip(&series).all(|(a, b)| (a - b).abs() < 1e-12));
    }
}

/// The covariance of all cells, from the precision's product with each unit vector.
fn covariance(model: &dyn Gaussian, like: &Sheet) -> Mat<f64> {
    let (cells, mut work) = (like.values.len(), Work::like(like));
    let mut precision = Mat::zeros(cells, cells);
    for cell in 0..cells {
        work.scatter(&[cell], &[1.0]);
        model.multiply(&mut work.sheet, &mut work.spare, &Exec::sequential());
        precision.col_as_slice_mut(cell).copy_from_slice(&work.sheet.values);
    }
    assert!((&precision - precision.transpose()).norm_max() < 1e-9 * precision.norm_max());
    dense::inverse_positive(precision.as_ref()).unwrap()
}

#[test]
fn the_fast_solver_gives_the_dense_conditional_mean() {
    let (mut table, exec) = (weather(48, 3), Exec::sequential());
    table.standardise();
    let (gaps, kernels) = (some_cells(144, 0.3), constant(&[0; 3]));
    let read = crate::numbers::others(144, &gaps);
    for block in [48, 12] {
        let (mut basis, mut work) = (Basis::new(block), Work::like(&table));
        basis.learn(&table).unwrap();
        let directions =
            Directions::fit(&table, (&basis, &kernels), 0.3, &mut work, &exec).unwrap();
        let bands = Bands::fit(&table, (&basis, &kernels), &mut work, &exec).unwrap();
        for model in [&directions as &dyn Gaussian, &bands] {
            let all = covariance(model, &table);
            let among =
                |a: &[usize], b: &[usize]| Mat::from_fn(a.len(), b.len(), |i, j| all[(a[i], b[j])]);
            let readings = Mat::from_fn(read.len(), 1, |i, _| table.values[read[i]]);
            let weights = dense::solve_positive(among(&read, &read).as_ref(), readings.as_ref());
            let mean = dense::product(among(&gaps, &read).as_ref(), weights.unwrap().as_ref());

            let mut filled = table.clone();
            filled.set(&gaps, &vec![0.0; gaps.len()]);
            solve(model, (&mut filled, &gaps), None, EXACT, &mut work, &exec).unwrap();
            let apart = filled.at(&gaps).into_iter().zip(mean.col_as_slice(0)).map(|(a, b)| a - b);
            assert!(apart.fold(0.0, |most, x| x.abs().max(most)) < 1e-7);
            assert_eq!(filled.at(&read), table.at(&read));
        }
    }
}

#[test]
fn draws_have_the_conditional_variance() {
    let (mut table, exec, basis) = (weather(24, 2), Exec::sequential(), Basis::new(24));
    table.standardise();
    let (gaps, mut work, mut random) = ([30], Work::like(&table), stream(3, &["draws"]));
    let model =
        Directions::fit(&table, (&basis, &constant(&[0; 2])), 0.1, &mut work, &exec).unwrap();
    let precision = dense::inverse_positive(covariance(&model, &table).as_ref()).unwrap();
    solve(&model, (&mut table, &gaps), None, EXACT, &mut work, &exec).unwrap();
    let (mean, mut squares) = (table.values[30], 0.0);
    for _ in 0..2000 {
        let push = Some(model.push(&gaps, &mut random, &mut work, &exec));
        solve(&model, (&mut table, &gaps), push, EXACT, &mut work, &exec).unwrap();
        squares += (table.values[30] - mean).powi(2) / 2000.0;
    }
    assert!((squares * precision[(30, 30)] - 1.0).abs() < 0.1);
}

#[test]
fn hidden_readings_have_the_shape_of_the_gaps() {
    let mut table = weather(600, 8);
    let gaps: Vec<usize> =
        (0..8).flat_map(|node| (0..10).map(move |row| 650 * node + row)).collect();
    table.set(&gaps, &[f64::NAN; 80]);
    let hidden = hidden::hidden_cells(&table, 600, 12);
    assert!(table.at(&hidden).iter().all(|value| value.is_finite()));
    assert!((470..600).contains(&hidden.len()), "{}", hidden.len());
    let runs = hidden.chunk_by(|a, b| a + 1 == *b).count();
    assert!((8..=13).contains(&(hidden.len() / runs)));
}

/// The RMSE at the gaps of a table that is filled in groups of at most so many nodes.
fn error_in_groups(most_nodes: usize, rival: Option<super::Rival>, exec: &Exec) -> f64 {
    let (truth, nodes) = (weather(96, 24), Vec::from_iter(0..24));
    let truth: Vec<f64> =
        (0..96 * 24).map(|cell| truth.values[cell % 24 * 96 + cell / 24]).collect();
    let (mut table, gaps) = (truth.clone(), some_cells(truth.len(), 0.15));
    gaps.iter().for_each(|&cell| table[cell] = f64::NAN);
    let task = Task {
        table: (&table, 24),
        nodes: &nodes,
        positions: &Vec::from_iter(0..96),
        cycle: None,
        scales: &[Transform::NONE],
        kernels: &constant,
        rival,
        is_hurried: true,
        most_nodes,
    };
    let mut answers = task.run(exec).unwrap().answers;
    answers.sort_by_key(|answer| answer.cell);
    assert_eq!(Vec::from_iter(answers.iter().map(|answer| answer.cell)), gaps);
    let squares = answers.iter().map(|answer| (answer.value - truth[answer.cell]).powi(2));
    (squares.sum::<f64>() / gaps.len() as f64).sqrt()
}

#[test]
fn groups_fill_each_gap_once_and_nearly_as_well_on_any_thread_count() {
    let [whole, grouped] = [24, 12].map(|most| error_in_groups(most, None, &Exec::sequential()));
    assert!(whole < 0.3 && grouped < 1.15 * whole, "{whole} {grouped}");
    assert_eq!(grouped, error_in_groups(12, None, &Exec::parallel()));
    assert_eq!(whole, error_in_groups(24, None, &Exec::parallel()));
}

#[test]
fn a_rival_that_knows_better_is_heeded_in_every_group() {
    let oracle = |_: &Sheet| Ok(weather(96, 24));
    let exec = Exec::sequential();
    for most in [24, 12] {
        let [with, without] = [Some(&oracle as _), None].map(|r| error_in_groups(most, r, &exec));
        assert!(with < 0.3 * without, "{with} against {without}");
    }
}
