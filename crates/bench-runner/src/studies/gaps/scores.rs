//! The methods' errors on the hidden cells, as a summary, tables and a figure.

use figures::Ranked;
use serde::{Deserialize, Serialize};

use super::cases::{Case, Masked, Measure};
use crate::config::Page;
use crate::error::Result;
use crate::significance::{SIZE_COLUMNS, Standing, Test, shortfall};
use crate::statistics::Estimate;
use crate::studies::Outcome;
use crate::table::{Table, row, significant};
use crate::typeset::{Block, Entry, Sheet};

/// One row resembles the next, so the cells of a lone mask are tested as this many stretches.
const MOST_STRETCHES: usize = 20;

/// Sums over some hidden cells.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Sums {
    cells: f64,
    squares: f64,
    sizes: f64,
    /// Of the true values' squares.
    energy: f64,
}

impl Sums {
    fn total(parts: impl Iterator<Item = Self>) -> Self {
        parts.fold(Self::default(), |a, b| Self {
            cells: a.cells + b.cells,
            squares: a.squares + b.squares,
            sizes: a.sizes + b.sizes,
            energy: a.energy + b.energy,
        })
    }
}

/// The error over all of these sums, with its interval between them.
fn error(units: &[Sums], measure: Measure) -> Option<Estimate> {
    let sum = |unit: &Sums| if measure == Measure::Mae { unit.sizes } else { unit.squares };
    let mean =
        Estimate::of_ratio(&Vec::from_iter(units.iter().map(|unit| [sum(unit), unit.cells])))?;
    let root = mean.mean.sqrt();
    let interval = mean.interval.map(|interval| interval / (2.0 * root).max(f64::MIN_POSITIVE));
    Some(if measure == Measure::Mae { mean } else { Estimate { mean: root, interval } })
}

/// One method on one mask.
#[derive(Serialize, Deserialize)]
pub struct Trial {
    stretches: Vec<Sums>,
    setting: String,
    seconds: f64,
}

impl Trial {
    /// Scores a filled table, or says why it cannot be scored.
    pub fn of(
        masked: &Masked,
        values: &[f64],
        setting: String,
        seconds: f64,
    ) -> Result<Self, String> {
        let nodes = masked.table.nodes();
        let is_filled = |&(cell, _): &(usize, f64)| values[cell].abs() < 1e140;
        if values.len() != masked.table.values().len() || !masked.hidden.iter().all(is_filled) {
            return Err("it left a hidden cell without a value, as happens where a whole row or node has no reading".to_owned());
        }
        let rows = Vec::from_iter(masked.hidden.chunk_by(|a, b| a.0 / nodes == b.0 / nodes));
        let count = rows.len().min(MOST_STRETCHES);
        let stretch = |index: usize| {
            let cells = rows[index * rows.len() / count..(index + 1) * rows.len() / count]
                .iter()
                .copied()
                .flatten();
            Sums::total(cells.map(|&(cell, truth)| {
                let miss = values[cell] - truth;
                Sums { cells: 1.0, squares: miss * miss, sizes: miss.abs(), energy: truth * truth }
            }))
        };
        Ok(Self { stretches: (0..count).map(stretch).collect(), setting, seconds })
    }
}

/// One method on one table.
pub struct Scored<'a> {
    case: &'a Case,
    method: &'a str,
    trials: Vec<Trial>,
    failure: Option<String>,
    /// What is independent: each mask, or the stretches of the only one.
    units: Vec<Sums>,
    test: Test,
    standing: Standing,
}

impl<'a> Scored<'a> {
    /// One failed mask fails them all: a mean of the others would flatter the method.
    pub fn new(case: &'a Case, method: &'a str, trials: Result<Vec<Trial>, String>) -> Self {
        let (failure, trials) = (trials.as_ref().err().cloned(), trials.unwrap_or_default());
        let units = match &trials[..] {
            [only] => only.stretches.clone(),
            all => all.iter().map(|trial| Sums::total(trial.stretches.iter().copied())).collect(),
        };
        Self {
            case,
            method,
            trials,
            failure,
            units,
            test: Test::default(),
            standing: Standing::Failed,
        }
    }

    /// In its table's own measure.
    fn error(&self) -> Option<Estimate> {
        error(&self.units, self.case.measure)
    }
}

/// Tests the methods of one table against the best of them, and gives its name.
fn rank<'a>(methods: &mut [Scored<'a>]) -> Option<&'a str> {
    let levels =
        methods.iter().enumerate().filter_map(|(index, own)| Some((index, own.error()?.mean)));
    let (best, _) = levels.min_by(|a, b| a.1.total_cmp(&b.1))?;
    let logarithms = |own: &Scored| {
        let each = own.units.iter().filter_map(|&unit| error(&[unit], own.case.measure));
        Vec::from_iter(each.map(|error| error.mean.max(f64::MIN_POSITIVE.sqrt()).ln()))
    };
    let (least, paired_over) = (
        logarithms(&methods[best]),
        if methods[best].trials.len() > 1 { "masks" } else { "stretches" },
    );
    let test = |(index, own): (usize, &Scored)| {
        let excesses = logarithms(own).into_iter().zip(&least).map(|(own, least)| own - least);
        Test::of(paired_over, &Vec::from_iter(excesses.filter(|_| index != best)))
    };
    let mut tests = Vec::from_iter(methods.iter().enumerate().map(test));
    Test::correct(&mut tests);
    for (own, test) in methods.iter_mut().zip(tests).filter(|(own, _)| own.failure.is_none()) {
        // A few large errors can outweigh a lead in most of the pairs.
        let standing = Some(test.standing()).filter(|&standing| standing != Standing::Better);
        (own.test, own.standing) = (test, standing.unwrap_or(Standing::Tied));
    }
    methods[best].standing = Standing::Best;
    Some(methods[best].method)
}

/// `scored` has each table's methods together, and `names` are those of all methods.
pub fn conclude(page: &Page, names: &[&str], mut scored: Vec<Scored>) -> Result<Outcome> {
    let same_table = |a: &Scored, b: &Scored| std::ptr::eq(a.case, b.case);
    let best = Vec::from_iter(scored.chunk_by_mut(same_table).map(rank));
    let tables = Vec::from_iter(scored.chunk_by(same_table));
    let guide = "Error on the hidden cells; bars are 95% intervals between masks, or between stretches of the only one.";
    let chart = tables.iter().fold(page.chart(2, guide).without_legend(), |chart, methods| {
        chart.ranked(dots(page, methods))
    });
    let sheet = sheet(page, names, &tables);
    let mut timings = Table::new("table method trial seconds");
    let mut digest = Table::new("table method error over_printed");
    for own in &scored {
        for (index, trial) in own.trials.iter().enumerate() {
            timings.push(row![&*own.case.name, own.method, index, trial.seconds]);
        }
        let shown = |value: f64| significant(value, 3);
        let error = own.error().map_or("failed".to_owned(), |error| {
            format!("{} {}", own.case.measure.name(), shown(error.mean))
        });
        digest.push(row![&*own.case.name, own.method, error, over_printed(own).map(shown)]);
    }
    let failure = |own: &Scored| {
        Some(format!("{} on {}: {}", own.method, own.case.name, own.failure.as_ref()?))
    };
    Ok(Outcome {
        attachments: vec![
            ("table.tex".into(), sheet.latex().into_bytes()),
            ("table.md".into(), sheet.markdown().into_bytes()),
            ("timings.csv".into(), timings.to_csv()?),
        ],
        warnings: Vec::from_iter(shortfall(scored.iter().map(|own| &own.test))),
        failures: scored.iter().filter_map(failure).collect(),
        ..Outcome::new(chart.draw()?, summary(&tables, &best), digest.to_string())
    })
}

fn over_printed(own: &Scored) -> Option<f64> {
    Some(own.error()?.mean / own.case.printed.as_ref()?.1)
}

fn summary(tables: &[&[Scored]], best: &[Option<&str>]) -> Table {
    let mut table = Table::new(&format!(
        "table method nodes rows trials hidden rmse rmse_ci95 mae mae_ci95 rmse_zero nmse measure printed over_printed \
         setting standing against paired_over pairs p_holm {SIZE_COLUMNS} error"
    ));
    for (own, &best) in tables
        .iter()
        .zip(best)
        .flat_map(|(methods, best)| methods.iter().map(move |own| (own, best)))
    {
        let (case, test, all) = (own.case, own.test, Sums::total(own.units.iter().copied()));
        let [rmse, mae] = [Measure::Rmse, Measure::Mae].map(|measure| error(&own.units, measure));
        let mut fields = row![
            &*case.name,
            own.method,
            case.table.nodes(),
            case.table.rows(),
            own.trials.len(),
            all.cells as usize,
            rmse.map(|rmse| rmse.mean),
            rmse.and_then(|rmse| rmse.interval),
            mae.map(|mae| mae.mean),
            mae.and_then(|mae| mae.interval),
            (all.energy / all.cells).sqrt(),
            all.squares / all.energy,
            case.measure.name().to_lowercase(),
            case.printed.as_ref().map(|printed| printed.1),
            over_printed(own),
            own.trials.first().map(|trial| &*trial.setting),
            format!("{:?}", own.standing).to_lowercase(),
            best.filter(|_| test.pairs > 0),
            test.paired_over,
            (test.pairs > 0).then_some(test.pairs),
            test.p_holm,
        ];
        fields.extend(test.size().into_iter().chain(row![own.failure.as_deref()]));
        table.push(fields);
    }
    table
}

fn dots(page: &Page, methods: &[Scored]) -> Ranked {
    let (case, mut rows) = (methods[0].case, Vec::new());
    rows.extend(
        methods
            .iter()
            .map(|own| (own.method.to_owned(), own.error().map(|error| error.with_ends()))),
    );
    rows.extend(
        case.printed.iter().map(|(by, error)| (format!("{by}, in print"), Some([*error; 3]))),
    );
    let axis = page.y_axis(page.x_label.as_deref().unwrap_or(case.measure.name()), false);
    let (names, dots): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    let panel = Ranked::new(&case.name, axis, names).series("error", dots);
    case.printed.iter().fold(panel, |panel, printed| panel.baseline(printed.1))
}

/// Methods down, and tables across.
fn sheet<'a>(page: &'a Page, names: &[&str], tables: &[&[Scored]]) -> Sheet<'a> {
    let line = |name: &str, entry: &dyn Fn(&[Scored]) -> Entry| {
        Vec::from_iter(
            [Entry::text(name)].into_iter().chain(tables.iter().map(|methods| entry(methods))),
        )
    };
    let entry = |own: Option<&Scored>| match own {
        None => Entry::number(None),
        Some(own) if own.failure.is_some() => Entry::text("failed"),
        Some(own) => {
            let all = Sums::total(own.units.iter().copied());
            Entry::number(own.error().map(|error| error.mean))
                .ranked(own.standing == Standing::Best, own.standing, &own.test, false)
                .useless_if(all.squares > all.energy)
        }
    };
    let mut lines = vec![line("Measure", &|methods| Entry::text(methods[0].case.measure.name()))];
    lines.extend(
        names.iter().map(|&name| {
            line(name, &|methods| entry(methods.iter().find(|own| own.method == name)))
        }),
    );
    lines.push(line("In print", &|methods| {
        Entry::number(methods[0].case.printed.as_ref().map(|printed| printed.1))
    }));
    let columns = ["Method"]
        .into_iter()
        .chain(tables.iter().map(|methods| &*methods[0].case.name))
        .map(str::to_owned)
        .collect();
    let blocks =
        Block { heading: "Error on the hidden cells".to_owned(), columns, lines }.split(page.width);
    let is_quoted = tables.iter().any(|methods| methods[0].case.printed.is_some());
    let remarks = Vec::from_iter(
        is_quoted
            .then(|| "The errors in print are quoted, and take no part in the tests.".to_owned()),
    );
    Sheet { title: &page.title, blocks, against: None, blind: "answering 0 everywhere", remarks }
}
