//! Which method is best, and which of the others cannot be told from it.
//!
//! All methods see the same signals and noise, so their errors come in pairs. The tests take the
//! errors' logarithms: least squares explodes now and then, and on the errors themselves one such
//! trial would hide any difference.

use std::collections::BTreeMap;

use super::{FLOOR, Row, Sweep};
use crate::statistics::{holm, mean, paired_p_value};
use crate::table::{Table, row};

/// A difference counts where its corrected p-value is below this.
pub(super) const SIGNIFICANCE: f64 = 0.05;
/// Errors that differ by a smaller share, or are this small beside the signal, differ by rounding.
const RESOLUTION: f64 = 1e-9;
/// A measured snapshot resembles the next, so a longer series is tested as this many stretches.
const MOST_STRETCHES: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Best,
    /// It is not significantly worse than the best.
    Tied,
    Worse,
    /// It has the larger error, in the only pair that there is.
    Untested,
    Failed,
}

/// A method against the best one.
#[derive(Clone, Copy, Default)]
pub(super) struct Test {
    paired_over: &'static str,
    pairs: usize,
    /// The mean logarithm of its error over the best one's.
    excess: f64,
    p_value: Option<f64>,
    pub p_holm: Option<f64>,
}

impl Test {
    fn of(paired_over: &'static str, excesses: &[f64]) -> Self {
        let (pairs, p_value) = (excesses.len(), paired_p_value(excesses));
        Self { paired_over, pairs, excess: mean(excesses), p_value, p_holm: None }
    }

    /// Corrects these tests for their number.
    fn correct(tests: &mut [Self]) {
        let corrected = holm(&Vec::from_iter(tests.iter().map(|test| test.p_value)));
        tests.iter_mut().zip(corrected).for_each(|(test, p_holm)| test.p_holm = p_holm);
    }

    /// For a method that does not lead.
    fn standing(&self) -> Standing {
        match self.p_holm {
            None if self.pairs == 0 || self.excess > 0.0 => Standing::Untested,
            Some(p) if p < SIGNIFICANCE && self.excess > 0.0 => Standing::Worse,
            _ => Standing::Tied,
        }
    }
}

/// One method at one point of the sweep.
pub(super) struct Placing<'r> {
    pub row: &'r Row<'r>,
    /// From 1. Equal errors share their ranks, and failures share the last.
    rank: f64,
    over_best: Option<f64>,
    best: &'r str,
    test: Test,
    pub standing: Standing,
}

/// One method over all the points at which it is defined.
pub(super) struct Overall<'r> {
    pub method: &'r str,
    pub mean_rank: f64,
    /// A geometric mean.
    pub error_over_best: Option<f64>,
    standings: Vec<Standing>,
    pub test: Test,
    pub standing: Standing,
}

pub(super) struct Ranking<'r> {
    pub points: Vec<Vec<Placing<'r>>>,
    /// By mean rank.
    pub methods: Vec<Overall<'r>>,
}

impl<'r> Ranking<'r> {
    pub fn of(sweep: &'r Sweep, rows: &'r [Row<'r>]) -> Self {
        let (mut indices, mut points) = (BTreeMap::new(), Vec::<Vec<&Row>>::new());
        for row in rows.iter().filter(|row| !(sweep.floor && row.method == FLOOR)) {
            let place = [row.snr_db, row.parameter].map(|value| value.map(f64::to_bits));
            let key = (std::ptr::from_ref(row.signal), row.samples, place);
            let index = *indices.entry(key).or_insert(points.len());
            points.resize(points.len().max(index + 1), Vec::new());
            points[index].push(row);
        }
        let points: Vec<Vec<Placing>> = points.iter().map(|rows| place(sweep, rows)).collect();

        let mut methods: Vec<Overall> =
            sweep.methods.iter().filter_map(|method| overall(&method.name, &points)).collect();
        methods.sort_by(|a, b| a.mean_rank.total_cmp(&b.mean_rank));
        if let Some((first, others)) = methods.split_first_mut() {
            let against_first =
                |other: &Overall| test_overall(sweep, &points, other.method, first.method);
            let mut tests: Vec<Test> = others.iter().map(against_first).collect();
            Test::correct(&mut tests);
            for (other, test) in others.iter_mut().zip(tests) {
                (other.test, other.standing) = (test, test.standing());
            }
        }
        for method in methods.iter_mut().filter(|method| method.error_over_best.is_none()) {
            method.standing = Standing::Failed;
        }
        Self { points, methods }
    }

    pub fn overall_table(&self) -> Table {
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
                count(Standing::Best),
                count(Standing::Tied),
                count(Standing::Worse),
                count(Standing::Failed),
                is_tested.then_some(self.methods[0].method),
                test.paired_over,
                is_tested.then_some(test.pairs),
                test.p_value,
                test.p_holm,
            ]);
        }
        table
    }

    pub fn point_table(&self, sweep: &Sweep) -> Table {
        let mut table = Table::new(
            "graph signal method nodes samples snr_db rank error_over_best standing against paired_over pairs p_value p_holm",
        );
        let placings = self.points.iter().flatten();
        for Placing { row, rank, over_best, best, test, standing } in placings.clone() {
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
                (test.pairs > 0).then_some(*best),
                test.paired_over,
                (test.pairs > 0).then_some(test.pairs),
                test.p_value,
                test.p_holm,
            ]);
        }
        if let Some(swept) = &sweep.axes.parameter {
            table.add_column(&swept.name, placings.map(|placing| placing.row.parameter.into()));
        }
        table
    }
}

/// The logarithm of `error` over `other`, or 0 where only rounding parts them.
fn excess(row: &Row, error: f64, other: f64) -> f64 {
    let least = (RESOLUTION * row.signal.power.sqrt()).max(f64::MIN_POSITIVE);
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
        return ("graphs", excesses(row, &row.instance_means(), &other.instance_means()));
    }
    // On a series each method may have skipped other snapshots.
    let shared = |own: &Row, other: &Row| -> Vec<f64> {
        let skipped = other.pooled.map_or(&[][..], |pooled| &pooled.skipped);
        own.trials(0)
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

/// Ranks the methods at one point, and tests each against the best.
fn place<'r>(sweep: &Sweep, rows: &[&'r Row<'r>]) -> Vec<Placing<'r>> {
    let means: Vec<Option<f64>> = rows.iter().map(|row| Some(row.rmse()?.mean)).collect();
    let lead = |own: Option<f64>, other: Option<f64>| match (own, other) {
        (Some(own), Some(other)) => excess(rows[0], own, other),
        _ => f64::from(own.is_none()) - f64::from(other.is_none()),
    };
    let best = (1..rows.len())
        .fold(0, |best, next| if lead(means[next], means[best]) < 0.0 { next } else { best });
    let mut tests: Vec<Test> = (0..rows.len())
        .map(|index| {
            if index == best || means[index].is_none() {
                return Test::default();
            }
            let (paired_over, excesses) = pair_up(sweep, rows[index], rows[best]);
            Test::of(paired_over, &excesses)
        })
        .collect();
    Test::correct(&mut tests);
    let placing = |((&row, &own), test): ((&&'r Row, &Option<f64>), Test)| {
        let ahead = means.iter().filter(|&&other| lead(own, other) > 0.0).count();
        let level = means.iter().filter(|&&other| lead(own, other) == 0.0).count();
        let standing = match own {
            None => Standing::Failed,
            Some(_) if ahead == 0 => Standing::Best,
            Some(_) => test.standing(),
        };
        let (rank, over_best) =
            (ahead as f64 + (1 + level) as f64 / 2.0, own.map(|_| lead(own, means[best]).exp()));
        Placing { row, rank, over_best, best: rows[best].method, test, standing }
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
    let has_several = any(&|row| !std::ptr::eq(row.network, start.network));
    let by_graph = any(&|row| row.errors.len() > 1 || has_several && row.signal.is_measured());

    let mut units: BTreeMap<(&str, usize, usize), Vec<f64>> = BTreeMap::new();
    let mut paired_over = "graphs";
    if by_graph {
        for (row, other) in &shared {
            let each = excesses(row, &row.instance_means(), &other.instance_means());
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
