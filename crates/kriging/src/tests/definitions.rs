use std::sync::Arc;

use faer::Mat;
use graphs::Graph;
use gsp_core::{Exec, Factor, Laplacian, dense};

use super::{field, masked, normal, on, points, rms, rmse};
use crate::conditioning::{Mean, Query, System};
use crate::covariance::{Covariance, Dense, LowRank, Stored};
use crate::design::Scaling;
use crate::features::Features;
use crate::field::{Candidate, Field, Shapes};
use crate::numbers::{median, others};
use crate::table::Table;
use crate::{Design, Readings};

/// One covariance in both forms.
fn covariances(nodes: usize, rank: usize) -> [Stored; 2] {
    let factor = Arc::new(Factor::from_view(normal(nodes, rank, "factor").as_ref()));
    let diagonal = (0..nodes).map(|node| 0.05 + 0.1 * (node % 4) as f64).collect();
    let low_rank = LowRank { factor, diagonal };
    [
        Stored::Dense(Dense::new(&low_rank.among(&Vec::from_iter(0..nodes)))),
        Stored::LowRank(low_rank),
    ]
}

fn submatrix(matrix: &Mat<f64>, rows: &[usize], columns: &[usize]) -> Mat<f64> {
    Mat::from_fn(rows.len(), columns.len(), |i, j| matrix[(rows[i], columns[j])])
}

/// The weights of the `read` nodes at every node, and the covariance of the error.
fn kriging(whole: &Mat<f64>, read: &[usize], mean: Mean) -> [Mat<f64>; 2] {
    let all = Vec::from_iter(0..whole.nrows());
    let inverse = dense::inverse_positive(submatrix(whole, read, read).as_ref()).unwrap();
    let mut weights = submatrix(whole, &all, read) * &inverse;
    if mean == Mean::Unknown {
        let sums = &inverse * Mat::<f64>::ones(read.len(), 1);
        let lacking = Mat::<f64>::ones(all.len(), 1) - &weights * Mat::<f64>::ones(read.len(), 1);
        weights += lacking * sums.transpose() * faer::Scale(sums.sum().recip());
    }
    let mut error = Mat::<f64>::identity(all.len(), all.len());
    for (j, &node) in read.iter().enumerate() {
        all.iter().for_each(|&i| error[(i, node)] -= weights[(i, j)]);
    }
    [weights, &error * whole * error.transpose()]
}

fn gappy(rows: usize, columns: usize) -> (Mat<f64>, Table) {
    let readings = normal(rows, columns, "readings");
    let is_gap =
        |i: usize, t: usize| t > 1 && (i * 7 + t * 3).is_multiple_of(t) || t == 5 && i > rows / 3;
    let readings =
        Mat::from_fn(rows, columns, |i, t| if is_gap(i, t) { f64::NAN } else { readings[(i, t)] });
    let table = Table::new(rows, columns, |i, t| readings[(i, t)]);
    (readings, table)
}

#[test]
fn the_posterior_with_gaps_equals_the_dense_formula() {
    for (nodes, count, mean) in [(30, 12, Mean::Zero), (30, 12, Mean::Unknown)] {
        let forms = covariances(nodes, 6);
        let whole = forms[0].among(&Vec::from_iter(0..nodes));
        let sensors: Vec<usize> = (0..count).map(|i| (i * 7 + 3) % nodes).collect();
        let (targets, (readings, table)) = (others(nodes, &sensors), gappy(count, 6));
        let query =
            Query { sensors: &sensors, table: &table, targets: &targets, with_variances: true };
        let posteriors = forms.map(|form| query.krige(&*form, mean, &Exec::parallel()).unwrap());
        for (index, group) in table.groups.iter().enumerate() {
            let rows = others(count, &group.gaps);
            let read: Vec<usize> = rows.iter().map(|&row| sensors[row]).collect();
            let [weights, error] = kriging(&whole, &read, mean);
            let values = weights * submatrix(&readings, &rows, &group.columns);
            for (row, &node) in sensors.iter().chain(&targets).enumerate() {
                for posterior in &posteriors {
                    assert!((posterior.variances[(row, index)] - error[(node, node)]).abs() < 1e-7);
                    for (t, &column) in group.columns.iter().enumerate() {
                        assert!((posterior.values[(row, column)] - values[(node, t)]).abs() < 1e-6);
                    }
                }
            }
        }
    }
}

#[test]
fn the_misfit_is_that_of_leaving_each_reading_out() {
    let (whole, (readings, table)) =
        (covariances(9, 3)[0].among(&Vec::from_iter(0..9)), gappy(9, 5));
    let mut expected = 0.0;
    for t in 0..5 {
        let read: Vec<usize> = (0..9).filter(|&i| !readings[(i, t)].is_nan()).collect();
        for &left in &read {
            let rest: Vec<usize> = read.iter().copied().filter(|&i| i != left).collect();
            let values =
                &kriging(&whole, &rest, Mean::Unknown)[0] * submatrix(&readings, &rest, &[t]);
            expected += (values[(left, 0)] - readings[(left, t)]).powi(2);
        }
    }
    let exec = Exec::sequential();
    let misfit = System::new(whole, Mean::Unknown, &exec).unwrap().misfit(&table, &exec).unwrap();
    assert!((misfit.left_out / expected - 1.0).abs() < 1e-7);
}

#[test]
fn gains_and_errors_follow_every_change_as_the_dense_formula_does() {
    let (nodes, exec) = (25, Exec::sequential());
    let weights: Vec<f64> = (0..nodes).map(|node| (node % 5) as f64 / 4.0).collect();
    let kept = [3, 8, 20, 11, 5, 14];
    for form in covariances(nodes, 7) {
        let whole = form.among(&Vec::from_iter(0..nodes));
        let error_of = |read: &[usize]| {
            let [_, error] = kriging(&whole, read, Mean::Zero);
            (0..nodes).map(|i| weights[i] * error[(i, i)]).sum::<f64>()
        };
        let rmse_of = |read: &[usize]| (error_of(read) / weights.iter().sum::<f64>()).sqrt();
        let mut design = Design::new(&*form, Some(&weights), Scaling::fixed(1.0), &exec).unwrap();
        let mut among = design.among(&kept);
        for (place, is_added) in [
            (0, true),
            (1, true),
            (2, true),
            (3, true),
            (1, false),
            (4, true),
            (0, false),
            (1, true),
        ] {
            let change = if is_added { Design::add } else { Design::remove };
            change(&mut design, kept[place], &exec);
            change(&mut among, place, &exec);
            let read = design.sensors().to_vec();
            for ours in [design.rmse(), among.rmse()] {
                assert!((ours / rmse_of(&read) - 1.0).abs() < 1e-4);
            }
            assert!((design.rmse_without(read[0], &exec) / rmse_of(&read[1..]) - 1.0).abs() < 1e-4);
            for node in others(nodes, &read) {
                let gain = error_of(&read) - error_of(&[&read[..], &[node]].concat());
                assert!((design.gains()[node] / gain - 1.0).abs() < 1e-3, "{node} after {read:?}");
                let mut previewed = 0.0;
                design.preview(node, &exec, |_, before, after| {
                    previewed += before * before - after * after
                });
                assert!((previewed / gain - 1.0).abs() < 1e-3);
            }
        }
    }
}

#[test]
fn deviations_with_further_sensors_equal_those_after_adding_them() {
    let exec = Exec::sequential();
    let dense_and_low_rank = covariances(25, 7)
        .map(|form| Design::new(&*form, None, Scaling::through(vec![(1, 1.0), (8, 4.0)]), &exec));
    // The first has several blocks of rows, and the second several regions.
    let spectral = [8, 120].map(|m| on(&points(2100), |space| Design::spectral(space, m, None)));
    for design in dense_and_low_rank.into_iter().chain(spectral) {
        let (mut design, further) = (design.unwrap(), [8, 3, 20, 11, 8, 24]);
        design.add(3, &exec);
        let at_once = design.deviations_with(&further, &exec).unwrap();
        further.iter().for_each(|&node| design.add(node, &exec));
        for (at_once, in_turn) in at_once.iter().zip(design.deviations()) {
            assert!((at_once - in_turn).abs() <= 1e-8 * in_turn, "{at_once} is not {in_turn}");
        }
    }
}

#[test]
fn the_spectral_design_is_the_unit_rows_of_the_basis() {
    let graph = Graph::new(
        graphs::Model::sensor()
            .generate(60, &mut gsp_core::stream(1, &[]))
            .unwrap()
            .laplacian()
            .clone(),
    );
    let basis = gsp_core::exact_basis(graph.laplacian(), 7, &Exec::sequential()).unwrap();
    let cosine = |i: usize, j: usize| {
        let inner = |a, b| gsp_core::dot(basis.vectors().row(a), basis.vectors().row(b));
        inner(i, j) / (inner(i, i) * inner(j, j)).sqrt()
    };
    let whole = Mat::from_fn(60, 60, |i, j| cosine(i, j) + 1.0);
    let design = on(&graph, |space| Design::spectral(space, 7, None).unwrap());
    let degrees = graph.laplacian().degrees();
    for (node, gain) in design.gains().iter().enumerate() {
        let gain = gain / (degrees[node] / degrees.iter().copied().fold(0.0, f64::max)).powf(0.01);
        assert!(
            (gain * (whole[(node, node)] + 0.2) / whole.col(node).squared_norm_l2() - 1.0).abs()
                < 1e-5
        );
    }
}

#[test]
fn the_graphs_covariances_are_powers_of_the_pseudo_inverse() {
    let edges = [(0, 1, 1.0), (1, 2, 3.0), (2, 3, 0.5), (0, 2, 2.0), (4, 5, 1.0), (5, 6, 4.0)];
    let graph = Graph::new(Laplacian::from_edges(7, &edges).unwrap());
    let inverse = dense::pseudo_inverse(graph.laplacian().to_dense().as_ref()).unwrap();
    let all = Vec::from_iter(0..7);
    let none = Features::default();
    on(&graph, |space| {
        let shapes = Shapes::new(space, &none, &all, true).unwrap();
        for (candidate, power) in Candidate::all_on(space)
            .into_iter()
            .step_by(4)
            .zip([inverse.clone(), &inverse * &inverse])
        {
            let typical = median(&mut Vec::from_iter((0..7).map(|i| power[(i, i)]))).unwrap();
            let level = |i: usize, j: usize| if (i < 4) == (j < 4) { 10.0 } else { 0.0 };
            let expected = Mat::from_fn(7, 7, |i, j| {
                power[(i, j)] / typical + level(i, j) + if i == j { 0.01 } else { 0.0 }
            });
            assert!((shapes.kernel(candidate).among(&all) - expected).norm_max() < 1e-6);
        }
    });
}

#[test]
fn a_large_graphs_drawn_variances_are_near_the_exact_ones() {
    let graph = Graph::new(points(2600).laplacian().clone());
    let (sensors, probes) =
        (Vec::from_iter((0..2600).step_by(130)), Vec::from_iter((7..2600).step_by(100)));
    let table = Table::new(sensors.len(), 1, |_, _| 0.0);
    let query = Query { sensors: &sensors, table: &table, targets: &probes, with_variances: true };
    let none = Features::default();
    on(&graph, |space| {
        let mut both = [&sensors[..], &probes].concat();
        both.sort_unstable();
        let [drawn, exact] =
            [Shapes::new(space, &none, &sensors, true), Shapes::new(space, &none, &both, false)]
                .map(Result::unwrap);
        for candidate in Candidate::all_on(space).into_iter().step_by(4) {
            let [drawn, exact] = [&drawn, &exact].map(|shapes| {
                query.krige(&shapes.kernel(candidate), Mean::Unknown, space.exec).unwrap().variances
            });
            let misses = (sensors.len()..both.len())
                .map(|row| (drawn[(row, 0)] / exact[(row, 0)]).sqrt() - 1.0);
            assert!(rms(misses) < 0.1);
        }
    });
}

#[test]
fn tiles_give_nearly_what_all_sensors_at_once_do() {
    let (nodes, graph) = (3000, points(3000));
    let mut known = masked(&field(&graph, 3, "now"), nodes, |node| node % 5 == 0, 0.1);
    // In the last snapshot a whole corner is silent.
    let is_corner =
        |node: usize| graph.positions().unwrap().as_given(node).iter().all(|&x| x < 0.5);
    (0..nodes).filter(|&node| is_corner(node)).for_each(|node| known[2 * nodes + node] = f64::NAN);
    let readings = Readings::new(&known, nodes).unwrap();
    let none = Features::default();
    on(&graph, |space| {
        let mut fitted = Field::fit(space, &none, &readings).unwrap();
        let first = fitted.members(space)[0].candidate;
        fitted.fits.retain(|fit| fit.0 == first);
        let tiled = fitted.predict(space, &none, &readings, None, true).unwrap();
        let (sensors, targets) = (readings.sensors(), others(nodes, readings.sensors()));
        let table = Table::new(sensors.len(), 3, |i, t| known[t * nodes + sensors[i]] - 280.0);
        let shapes = Shapes::new(space, &none, sensors, false).unwrap();
        let query = Query { sensors, table: &table, targets: &targets, with_variances: false };
        let whole = query.krige(&shapes.kernel(first), Mean::Unknown, space.exec).unwrap();
        for t in 0..3 {
            let ours: Vec<f64> =
                targets.iter().map(|&node| tiled.values[t * nodes + node] - 280.0).collect();
            assert!(rmse(&ours, &whole.values.col_as_slice(t)[sensors.len()..]) < 0.03);
        }
        assert!(
            tiled
                .deviations
                .unwrap()
                .iter()
                .zip(&known)
                .all(|(sd, read)| (*sd > 0.0) == read.is_nan())
        );
    });
}
