//! More data never hurts: a spoilt history does as well as the same job with less data.
//!
//! Each seed draws its own network, field, sensors and victim.

use std::f64::consts::TAU;
use std::ops::Range;

use graphs::{Graph, Positions};
use gsp_core::{Exec, Laplacian, Stream, stream};
use kriging::{Settings, Space, SpaceCache};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::{Exp1, StandardNormal};
use series::{Series, Timestamp};

const SEEDS: Range<u64> = 0..3;
const NODES: usize = 40;
const YEAR: usize = 240;

/// A network, its past, what came later, and the nodes that are read then.
struct Job {
    graph: Graph,
    past: Series,
    later: Series,
    sensors: Vec<usize>,
    random: Stream,
}

fn normal(random: &mut Stream) -> f64 {
    random.sample(StandardNormal)
}

impl Job {
    /// A rough field of deviation 1 on random points, with a little noise.
    fn on_points(seed: u64, (nodes, rows): (usize, usize), reach: f64, sensors: usize) -> Self {
        let mut random = stream(seed, &["flawed histories"]);
        let places: Vec<f64> = (0..2 * nodes).map(|_| random.random()).collect();
        let waves = nodes.clamp(300, 1000);
        let mut shape = |_| {
            let size = 1.0 / (reach * random.sample::<f64, _>(Exp1).sqrt());
            let (x, y) = (size * normal(&mut random), size * normal(&mut random));
            let phase = random.random_range(0.0..TAU);
            Vec::from_iter(places.chunks(2).map(|at| (x * at[0] + y * at[1] + phase).cos()))
        };
        let shapes: Vec<Vec<f64>> = (0..waves).map(&mut shape).collect();
        let mut values: Vec<f64> = (0..rows * nodes).map(|_| 0.1 * normal(&mut random)).collect();
        for row in values.chunks_mut(nodes) {
            for shape in &shapes {
                gsp_core::add_scaled(row, normal(&mut random) * (2.0 / waves as f64).sqrt(), shape);
            }
        }
        let positions = Positions::cartesian(2, places).unwrap();
        let graph = Graph::from_positions(positions, None, &Exec::sequential()).unwrap().value;
        Self::new(graph, values, sensors, random)
    }

    /// The first half of the `values` is the past, a day apart.
    fn new(graph: Graph, values: Vec<f64>, sensors: usize, mut random: Stream) -> Self {
        let all = Series::new(values, graph.nodes()).unwrap();
        let day = |row: usize| Timestamp::from_second(86_400 * row as i64).unwrap();
        let rows = all.rows();
        let all = all.with_times((0..rows).map(day).collect()).unwrap();
        let half = |rows: Range<usize>| all.select_rows(&Vec::from_iter(rows));
        let mut nodes = Vec::from_iter(0..graph.nodes());
        nodes.shuffle(&mut random);
        nodes.truncate(sensors);
        Self { graph, past: half(0..rows / 2), later: half(rows / 2..rows), sensors: nodes, random }
    }

    /// Two years of temperatures, and eight sensors.
    fn seasons(seed: u64) -> Self {
        let season = |row: usize| 12.0 + 10.0 * (TAU * row as f64 / YEAR as f64).sin();
        Self::on_points(seed, (NODES, 2 * YEAR), 0.5, 8).map(|row, _, value| value + season(row))
    }

    fn map(self, mut change: impl FnMut(usize, usize, f64) -> f64) -> Self {
        let (past, later) = (changed(&self.past, &mut change), changed(&self.later, change));
        Self { past, later, ..self }
    }

    /// The RMSE at the unread nodes, and the share of them within their 90% intervals.
    fn score(&self, history: &Series) -> (f64, f64) {
        let (cache, exec) = (SpaceCache::default(), Exec::sequential());
        let space = Space::of_graph(&self.graph, &cache, &exec);
        let model = kriging::fit(history, &space, &Settings::default()).unwrap();
        let mut is_read = vec![false; self.graph.nodes()];
        self.sensors.iter().for_each(|&node| is_read[node] = true);
        let readings = changed(&self.later, |_, node, x| if is_read[node] { x } else { f64::NAN });
        let posterior = model.condition(&space, &readings, true).unwrap();
        let [low, high] = [0.05, 0.95].map(|chance| posterior.quantile(chance).unwrap());
        let truth = self.later.values();
        let unread = Vec::from_iter((0..truth.len()).filter(|cell| !is_read[cell % is_read.len()]));
        let squares: f64 = unread.iter().map(|&k| (posterior.values[k] - truth[k]).powi(2)).sum();
        let held = unread.iter().filter(|&&k| (low[k]..=high[k]).contains(&truth[k])).count();
        ((squares / unread.len() as f64).sqrt(), held as f64 / unread.len() as f64)
    }

    /// Each `flawed` history errs at most a tenth more than `less`, and its intervals hold.
    #[track_caller]
    fn assert_no_worse(&self, flawed: &[(&str, Series)], less: &Series, seed: u64) {
        let (theirs, they_hold) = self.score(less);
        for (flaw, history) in flawed {
            let (error, holds) = self.score(history);
            assert!(error <= 1.1 * theirs, "{flaw}, seed {seed}: {error} against {theirs}");
            let least = f64::min(0.8, they_hold - 0.05);
            assert!(holds >= least, "{flaw}, seed {seed}: {holds} held against {they_hold}");
        }
    }

    /// The past with gaps where `is_lost(row, node)`.
    fn without(&self, is_lost: impl Fn(usize, usize) -> bool) -> Series {
        changed(&self.past, |row, node, value| if is_lost(row, node) { f64::NAN } else { value })
    }

    fn no_history(&self) -> Series {
        self.past.select_rows(&[])
    }
}

fn changed(table: &Series, mut change: impl FnMut(usize, usize, f64) -> f64) -> Series {
    let (mut table, nodes) = (table.clone(), table.nodes());
    for (cell, value) in table.values_mut().iter_mut().enumerate() {
        *value = change(cell / nodes, cell % nodes, *value);
    }
    table
}

#[test]
fn a_sensor_with_a_false_or_partial_past() {
    for seed in SEEDS {
        let mut job = Job::seasons(seed);
        let (victim, start) = (job.sensors[0], job.random.random_range(0..YEAR - 40));
        let coins: Vec<bool> = (0..YEAR).map(|_| job.random.random()).collect();
        let spoilt = |change: &dyn Fn(usize, f64) -> f64| {
            changed(&job.past, |row, node, x| if node == victim { change(row, x) } else { x })
        };
        let flawed = [
            ("stuck", spoilt(&|_, _| 12.0)),
            ("stuck for half", spoilt(&|row, x| if row < YEAR / 2 { x } else { 12.0 })),
            ("flickering", spoilt(&|row, _| 12.0 + 0.1 * f64::from(coins[row]))),
            ("a tenth of the gain", spoilt(&|_, value| 12.0 + (value - 12.0) / 10.0)),
            ("another unit", spoilt(&|_, value| value + 273.15)),
            (
                "one season",
                job.without(|t, node| node == victim && !(start..start + 40).contains(&t)),
            ),
        ];
        job.assert_no_worse(&flawed, &job.without(|_, node| node == victim), seed);
    }
}

#[test]
fn wild_values_and_codes() {
    for seed in SEEDS {
        let mut job = Job::seasons(seed);
        // One is at a sensor, and one anywhere.
        let nodes = [job.sensors[0], job.random.random_range(0..NODES)];
        let cells = nodes.map(|node| (job.random.random_range(0..YEAR), node));
        let with = |wild: f64| {
            changed(&job.past, |row, node, x| if cells.contains(&(row, node)) { wild } else { x })
        };
        let flawed = [("wild", with(4000.0)), ("far out", with(60.0)), ("a code", with(-7999.0))];
        job.assert_no_worse(&flawed, &with(f64::NAN), seed);
    }
}

#[test]
fn nodes_that_joined_late_or_were_never_read_together() {
    for seed in SEEDS {
        let job = Job::seasons(seed);
        let late = job.without(|row, node| node < 7 && row < YEAR - 14);
        job.assert_no_worse(&[("joined late", late)], &job.without(|_, node| node < 7), seed);
        let halves = job.without(|row, node| (row < YEAR / 2) == (node < NODES / 2));
        job.assert_no_worse(&[("two halves", halves)], &job.no_history(), seed);
    }
}

#[test]
fn rows_that_are_shuffled_or_there_twice() {
    for seed in SEEDS {
        let mut state = [0.0; NODES];
        let mut job = Job::on_points(seed, (NODES, 300), 0.3, 8).map(|_, node, value| {
            state[node] = 0.95 * state[node] + 0.3 * value;
            state[node]
        });
        let mut rows = Vec::from_iter(0..job.past.rows());
        let twice = job.past.select_rows(&rows.repeat(2));
        rows.shuffle(&mut job.random);
        let flawed = [("shuffled", job.past.select_rows(&rows)), ("twice", twice)];
        job.assert_no_worse(&flawed, &job.past, seed);
    }
}

#[test]
fn a_gauge_that_stayed_dry() {
    for seed in SEEDS {
        let rain = |_, _, value: f64| (100.0 * (value - 1.3).max(0.0)).round() / 10.0;
        let job = Job::on_points(seed, (60, 300), 0.5, 40).map(rain);
        let month = job.past.select_rows(&Vec::from_iter(0..30));
        let dry = changed(&month, |_, node, x| if node == job.sensors[0] { 0.0 } else { x });
        job.assert_no_worse(&[("dry", dry)], &job.no_history(), seed);
    }
}

#[test]
fn many_components() {
    let (islands, mut random) = (120, stream(0, &["islands"]));
    let edges =
        (0..5 * islands as u32).filter(|node| node % 5 < 4).map(|node| (node, node + 1, 1.0));
    let graph = Graph::new(Laplacian::from_edges(5 * islands, &Vec::from_iter(edges)).unwrap());
    let levels: Vec<f64> = (0..100 * islands).map(|_| normal(&mut random)).collect();
    let values =
        (0..500 * islands).map(|cell| levels[cell / 5] + 0.2 * normal(&mut random)).collect();
    let sensors = (0..islands).map(|island| 5 * island + 2).collect();
    let job = Job { sensors, ..Job::new(graph, values, 0, random) };
    job.assert_no_worse(&[("components", job.past.clone())], &job.no_history(), 0);
}

#[test]
fn finer_detail_than_the_rows_can_span() {
    let job = Job::on_points(0, (1200, 60), 0.05, 600);
    job.assert_no_worse(&[("fine detail", job.past.clone())], &job.no_history(), 0);
}
