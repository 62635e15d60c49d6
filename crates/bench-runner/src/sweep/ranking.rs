//! Which method is best, and which of the others cannot be told from it.

use std::collections::BTreeMap;

use super::plan::Conditions;
use super::rows::Row;
use super::scores::Scale;
use super::setup::{FLOOR, Sweep};
use crate::significance::{SIZE_COLUMNS, Standing, Test, shortfall};
use crate::statistics::mean;
use crate::table::{Table, row};

/// Errors that differ by a smaller share, or are this small beside the signal, differ by rounding.
const RESOLUTION: f64 = 1e-9;
/// A measured snapshot resembles the next, so a longer series is tested as this many stretches.
const MOST_STRETCHES: usize = 20;
/// The user is warned if more than one test in so many lacks pairs.
const OPEN_AMONG: usize = 10;

/// One method at one point of the sweep.
pub(super) struct Placing<'r> {
    pub row: &'r Row<'r>,
    /// From 1. Equal errors share their ranks, and failures share the last.
    rank: f64,
    over_best: Option<f64>,
    /// Whether no other has a smaller error.
    pub is_best: bool,
    against: &'r str,
    pub test: Test,
    pub standing: Standing,
}

/// One method over all the points at which it is defined.
pub(super) struct Overall<'r> {
    pub method: &'r str,
    pub mean_rank: f64,
    /// A geometric mean.
    pub error_over_best: Option<f64>,
    standings: Vec<Standing>,
    /// At how many points no other has a smaller error.
    wins: usize,
    pub test: Test,
    pub standing: Standing,
}

pub(super) struct Ranking<'r> {
    pub points: Vec<Vec<Placing<'r>>>,
    /// The leader, and then the others by mean rank.
    pub methods: Vec<Overall<'r>>,
    /// Whether no method beats the first significantly.
    pub has_best: bool,
    /// The method that the overall tests are against.
    pub against: &'r str,
}

impl<'r> Ranking<'r> {
    pub fn of(sweep: &'r Sweep, rows: &'r [Row<'r>], scale: Scale) -> Self {
        let (mut indices, mut points) = (BTreeMap::new(), Vec::<Vec<&Row>>::new());
        for row in rows.iter().filter(|row| !(sweep.floor && row.method == FLOOR)) {
            let Conditions { perturbation, failures } = row.conditions;
            let place = [row.snr_db, row.parameter, Some(perturbation), Some(failures)]
                .map(|value| value.map(f64::to_bits));
            let key = (std::ptr::from_ref(row.signal), row.samples, place);
            let index = *indices.entry(key).or_insert(points.len());
            points.resize(points.len().max(index + 1), Vec::new());
            points[index].push(row);
        }
        let points: Vec<Vec<Placing>> =
            points.iter().map(|rows| place(sweep, rows, scale)).collect();

        let mut methods: Vec<Overall> =
            sweep.methods.iter().filter_map(|method| overall(&method.name, &points)).collect();
        methods.sort_by(|a, b| a.mean_rank.total_cmp(&b.mean_rank));
        let tests_against = |methods: &[Overall], name: &str| {
            let test = |other: &Overall| match other.method == name {
                true => Test::default(),
                false => test_overall(sweep, &points, other.method, name),
            };
            let mut tests: Vec<Test> = methods.iter().map(test).collect();
            Test::correct(&mut tests);
            tests
        };
        let (leader, has_best) = lead(&methods, |name| tests_against(&methods, name));
        if leader > 0 {
            methods[..=leader].rotate_right(1);
        }
        let chosen = sweep.table.against.as_deref();
        let against = chosen.or(methods.first().map(|first| first.method)).unwrap_or_default();
        let tests = tests_against(&methods, against);
        for (method, test) in methods.iter_mut().zip(tests) {
            method.standing = match method.method == against {
                true if chosen.is_none() && has_best => Standing::Best,
                true => Standing::Reference,
                false => test.standing(),
            };
            method.test = test;
        }
        for method in methods.iter_mut().filter(|method| method.error_over_best.is_none()) {
            method.standing = Standing::Failed;
        }
        Self { points, methods, has_best, against }
    }

    /// What to tell the user if there are too few trials: over all points, or else in many of the
    /// tests at single points.
    pub fn shortfall(&self) -> Option<String> {
        let each = || self.points.iter().flatten().map(|placing| &placing.test);
        let open = each().filter(|test| test.pairs_needed.is_some()).count();
        let is_common = OPEN_AMONG * open > each().filter(|test| test.p_value.is_some()).count();
        shortfall(self.methods.iter().map(|method| &method.test))
            .or_else(|| shortfall(each().filter(|_| is_common)))
    }

    pub fn overall_table(&self, sweep: &Sweep) -> Table {
        let mut table = Table::new(
            "method mean_rank error_over_best points best tied worse failed against paired_over pairs p_value p_holm",
        );
        for method in &self.methods {
            let count = |standing| method.standings.iter().filter(|&&own| own == standing).count();
            let (test, is_tested) = (method.test, method.test.pairs > 0);
            table.push(row![
                method.method,
                method.mean_rank,
                method.error_over_best,
                method.standings.len(),
                method.wins,
                count(Standing::Tied),
                count(Standing::Worse),
                count(Standing::Failed),
                is_tested.then_some(self.against),
                test.paired_over,
                is_tested.then_some(test.pairs),
                test.p_value,
                test.p_holm,
            ]);
        }
        table.add_columns(SIZE_COLUMNS, self.methods.iter().map(|method| method.test.size()));
        if sweep.table.against.is_some() {
            let better = |method: &Overall| {
                method.standings.iter().filter(|&&own| own == Standing::Better).count().into()
            };
            table.add_column("better", self.methods.iter().map(better));
        }
        table
    }

    pub fn point_table(&self, sweep: &Sweep) -> Table {
        let mut table = Table::new(
            "graph signal method nodes samples snr_db rank error_over_best standing against paired_over pairs p_value p_holm",
        );
        let placings = self.points.iter().flatten();
        for Placing { row, rank, over_best, against, test, standing, .. } in placings.clone() {
            table.push(row![
                &*row.network.name,
                &*row.signal.name,
                row.method,
                row.network.nodes,
                row.samples,
                row.snr_db,
                *rank,
                *over_best,
                format!("{standing:?}").to_lowercase(),
                (test.pairs > 0).then_some(*against),
                test.paired_over,
                (test.pairs > 0).then_some(test.pairs),
                test.p_value,
                test.p_holm,
            ]);
        }
        if let Some(swept) = &sweep.axes.parameter {
            table.add_column(
                &swept.column,
                placings.clone().map(|placing| placing.row.parameter.into()),
            );
        }
        for (dimension, name) in sweep.axes.further() {
            table.add_column(
                name,
                placings.clone().map(|placing| placing.row.position(dimension).into()),
            );
        }
        table.add_columns(SIZE_COLUMNS, placings.clone().map(|placing| placing.test.size()));
        let is_useless =
            |placing: &Placing| if placing.row.is_worse_than_zero() { "yes" } else { "no" }.into();
        table.add_column("worse_than_zero", placings.map(is_useless));
        table
    }
}

/// The index of the method that leads, and whether none beats it significantly.
///
/// A method can have the best mean rank by winning narrowly where it wins and losing badly where it
/// loses. The lead then passes to the one that beats it by most, unless that was measured at fewer
/// points.
fn lead(methods: &[Overall], tests_against: impl Fn(&str) -> Vec<Test>) -> (usize, bool) {
    let measured = |index: usize| {
        methods[index].standings.iter().filter(|&&own| own != Standing::Failed).count()
    };
    let (mut leader, mut has_led) = (0, vec![false; methods.len()]);
    while let Some(method) = methods.get(leader) {
        has_led[leader] = true;
        let tests = tests_against(method.method);
        let better = (0..tests.len()).filter(|&index| tests[index].standing() == Standing::Better);
        let heirs =
            better.clone().filter(|&index| !has_led[index] && measured(index) >= measured(leader));
        match heirs.min_by(|&a, &b| tests[a].excess.total_cmp(&tests[b].excess)) {
            Some(heir) => leader = heir,
            None => return (leader, better.count() == 0),
        }
    }
    (0, false)
}

/// The logarithm of `error` over `other`, or 0 where only rounding parts them.
fn excess(row: &Row, error: f64, other: f64) -> f64 {
    let least = match row.signal.classes() {
        // No mistake at all counts as half of one, so that it has a logarithm.
        Some(_) => 0.5 / row.signal.nodes as f64,
        None => (RESOLUTION * row.signal.power.sqrt()).max(f64::MIN_POSITIVE),
    };
    let excess = error.max(least).ln() - other.max(least).ln();
    if excess.abs() < RESOLUTION { 0.0 } else { excess }
}

/// The excess within each pair. A single error pairs with every draw of a random sampler.
fn excesses(row: &Row, errors: &[f64], others: &[f64]) -> Vec<f64> {
    let pair =
        |index: usize| excess(row, errors[index % errors.len()], others[index % others.len()]);
    (0..errors.len().max(others.len())).map(pair).collect()
}

/// The means of `count` consecutive stretches.
fn stretches(values: &[f64], count: usize) -> Vec<f64> {
    let end = |stretch: usize| stretch * values.len() / count;
    (0..count).map(|stretch| mean(&values[end(stretch)..end(stretch + 1)])).collect()
}

/// What is independent at one point, and the excess of `row` over `other` in each.
fn pair_up(sweep: &Sweep, row: &Row, other: &Row) -> (&'static str, Vec<f64>) {
    if row.errors.len() > 1 {
        return ("graphs", excesses(row, &row.mean_losses(), &other.mean_losses()));
    }
    // On a series each method may have skipped other snapshots.
    let shared = |own: &Row, other: &Row| -> Vec<f64> {
        let skipped = other.pooled.map_or(&[][..], |pooled| &pooled.skipped);
        own.numbered(own.losses()[0])
            .filter(|(trial, _)| skipped.binary_search(trial).is_err())
            .map(|(_, error)| error)
            .collect()
    };
    let each = excesses(row, &shared(row, other), &shared(other, row));
    if row.signal.is_measured() && each.len().min(sweep.trials_of(row.signal)) > MOST_STRETCHES {
        return ("stretches", stretches(&each, MOST_STRETCHES));
    }
    ("trials", each)
}

/// Ranks the methods at one point, and tests each against the best or the chosen one.
fn place<'r>(sweep: &Sweep, rows: &[&'r Row<'r>], scale: Scale) -> Vec<Placing<'r>> {
    let means: Vec<Option<f64>> = rows.iter().map(|row| scale.loss(row)).collect();
    let lead = |own: Option<f64>, other: Option<f64>| match (own, other) {
        (Some(own), Some(other)) => excess(rows[0], own, other),
        _ => f64::from(own.is_none()) - f64::from(other.is_none()),
    };
    let best = (1..rows.len())
        .fold(0, |best, next| if lead(means[next], means[best]) < 0.0 { next } else { best });
    let chosen = sweep.table.against.as_deref();
    let reference =
        chosen.map_or(Some(best), |name| rows.iter().position(|row| row.method == name));
    let test = |index: usize| match reference {
        Some(other) if other != index && means[index].and(means[other]).is_some() => {
            let (paired_over, excesses) = pair_up(sweep, rows[index], rows[other]);
            Test::of(paired_over, &excesses)
        }
        _ => Test::default(),
    };
    let mut tests: Vec<Test> = (0..rows.len()).map(test).collect();
    Test::correct(&mut tests);
    let placing = |((&row, &own), test): ((&&'r Row, &Option<f64>), Test)| {
        let ahead = means.iter().filter(|&&other| lead(own, other) > 0.0).count();
        let level = means.iter().filter(|&&other| lead(own, other) == 0.0).count();
        let standing = match own {
            None => Standing::Failed,
            Some(_) if chosen == Some(row.method) => Standing::Reference,
            Some(_) if chosen.is_some() => test.standing(),
            Some(_) if ahead == 0 => Standing::Best,
            // A few large errors raise its mean, and it is ahead in most of the pairs.
            Some(_) if test.excess < 0.0 => Standing::Tied,
            Some(_) => test.standing(),
        };
        let (rank, over_best) =
            (ahead as f64 + (1 + level) as f64 / 2.0, own.map(|_| lead(own, means[best]).exp()));
        let (is_best, against) =
            (own.is_some() && ahead == 0, rows[reference.unwrap_or(best)].method);
        Placing { row, rank, over_best, is_best, against, test, standing }
    };
    rows.iter().zip(&means).zip(tests).map(placing).collect()
}

/// A method's record, unless it is defined nowhere.
fn overall<'r>(method: &'r str, points: &[Vec<Placing>]) -> Option<Overall<'r>> {
    let own: Vec<&Placing> =
        points.iter().flatten().filter(|placing| placing.row.method == method).collect();
    let logarithms: Vec<f64> =
        own.iter().filter_map(|placing| placing.over_best).map(f64::ln).collect();
    (!own.is_empty()).then(|| Overall {
        method,
        mean_rank: mean(&Vec::from_iter(own.iter().map(|placing| placing.rank))),
        error_over_best: (!logarithms.is_empty()).then(|| mean(&logarithms).exp()),
        standings: own.iter().map(|placing| placing.standing).collect(),
        wins: own.iter().filter(|placing| placing.is_best).count(),
        test: Test::default(),
        standing: Standing::Best,
    })
}

/// Tests two methods over the points that both have measured.
///
/// The points of a sweep share their graphs and trials, so they are no independent evidence. The
/// excess is averaged over them first: for each graph where graphs are a sample of their kind, and
/// otherwise for each trial.
fn test_overall(sweep: &Sweep, points: &[Vec<Placing>], method: &str, first: &str) -> Test {
    let shared: Vec<(&Row, &Row)> = points
        .iter()
        .filter_map(|point| {
            let find = |name| {
                point
                    .iter()
                    .map(|placing| placing.row)
                    .find(|row| row.method == name && !row.errors.is_empty())
            };
            find(method).zip(find(first))
        })
        .collect();
    let Some(&(start, _)) = shared.first() else { return Test::default() };
    let any = |holds: &dyn Fn(&Row) -> bool| shared.iter().any(|(row, _)| holds(row));
    let has_several = any(&|row| row.network.name != start.network.name);
    let by_graph = any(&|row| row.errors.len() > 1 || has_several && row.signal.is_measured());

    let mut units: BTreeMap<(&str, usize, usize), Vec<f64>> = BTreeMap::new();
    let mut paired_over = "graphs";
    if by_graph {
        for (row, other) in &shared {
            let each = excesses(row, &row.mean_losses(), &other.mean_losses());
            for (instance, excess) in each.into_iter().enumerate() {
                units
                    .entry((&row.network.name, row.network.nodes, instance))
                    .or_default()
                    .push(excess);
            }
        }
    } else {
        let paired: Vec<_> = shared
            .iter()
            .map(|(row, other)| pair_up(sweep, row, other))
            .filter(|(_, each)| !each.is_empty())
            .collect();
        let count;
        (count, paired_over) =
            paired.iter().map(|(unit, each)| (each.len(), *unit)).min().unwrap_or_default();
        for (_, each) in &paired {
            for (trial, excess) in stretches(each, count).into_iter().enumerate() {
                units.entry(("", 0, trial)).or_default().push(excess);
            }
        }
    }
    Test::of(paired_over, &Vec::from_iter(units.values().map(|excesses| mean(excesses))))
}
