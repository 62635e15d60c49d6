//! The several fillings of one table, whose blend is the answer.

use faer::Mat;
use gsp_core::{Exec, stream};

use super::bands::Bands;
use super::basis::Basis;
use super::directions::Directions;
use super::sheet::Sheet;
use super::snapshots::by_snapshot;
use super::solve::{Stop, Work, solve};
use crate::error::Error;
use crate::numbers::median;
use crate::transform::Transform;

pub(super) const STAGE: &str = "filling gaps";
/// A table with more cells than this is large.
pub(super) const LARGE: usize = 3_000_000;

/// How long the iterations run.
#[derive(Debug, Clone, Copy)]
pub(super) struct Effort {
    /// The rounds of stochastic EM from a cold start, and after the hidden readings are back.
    pub rounds: [usize; 2],
    /// How often the bands are fitted to the filling before.
    pub band_rounds: usize,
    /// The most steps towards a conditional draw. A mean gets twice as many, and a filling by
    /// bands, whose steps cost half, three times.
    pub steps: usize,
    /// Whether a skewed signal is modelled as it is, and not through its root alone.
    pub has_both_scales: bool,
}

impl Effort {
    /// A small table is cheap and needs the most care, so the effort falls with the cells.
    pub fn for_cells(cells: usize) -> Self {
        match cells {
            ..=250_000 => Self { rounds: [5, 2], band_rounds: 2, steps: 12, has_both_scales: true },
            250_001..=1_000_000 => {
                Self { rounds: [3, 1], band_rounds: 1, steps: 6, has_both_scales: true }
            }
            1_000_001..=LARGE => Self::HURRIED,
            _ => Self { rounds: [2, 1], ..Self::HURRIED },
        }
    }

    pub const HURRIED: Self =
        Self { rounds: [3, 1], band_rounds: 1, steps: 6, has_both_scales: false };

    /// Where most is missing, the iteration needs more steps.
    fn stop(self, missing: f64, times: usize, tolerance: f64) -> Stop {
        let more = (2.0 * missing / (1.0 - missing)).clamp(1.0, 3.0);
        Stop { tolerance, steps: (more * (times * self.steps) as f64) as usize }
    }
}

/// The median range of the series that vary, or 1 if none does.
pub(super) fn unit_of(table: &Sheet) -> f64 {
    let range = |series: &[f64]| {
        let ends =
            series.iter().fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
        ends.1 - ends.0
    };
    let ranges = table.series().map(range).filter(|range| range.is_normal() && *range > 0.0);
    median(&mut ranges.collect::<Vec<_>>()).unwrap_or(1.0)
}

/// The models of a table on one scale.
pub(super) struct Chain {
    scale: Transform,
    unit: Option<f64>,
    bases: Vec<Basis>,
    /// The gaps of the last pass, and under each basis their last draw and their mean.
    gaps: Vec<usize>,
    states: Vec<[Vec<f64>; 2]>,
}

/// Values at a table's gaps, on the signal's scale.
pub(super) struct Fillings {
    pub by_snapshot: Vec<f64>,
    /// The share of its node's variance that each gap keeps, given its own snapshot.
    pub variances: Vec<f64>,
    /// By directions and then by bands, in each basis.
    pub by_time: Vec<Vec<f64>>,
}

impl Chain {
    /// There is a basis for each length of `blocks`.
    pub fn new(scale: Transform, blocks: &[usize]) -> Self {
        let bases = blocks.iter().map(|&block| Basis::new(block)).collect();
        Self { scale, unit: None, bases, gaps: Vec::new(), states: Vec::new() }
    }

    /// Fills a table. A second call, with fewer gaps in it, goes on from where the first ended.
    pub fn advance(
        &mut self,
        (table, gaps): (&Sheet, &[usize]),
        kernels: &[Mat<f64>],
        effort: Effort,
        exec: &Exec,
    ) -> Result<Fillings, Error> {
        let scale = self.scale;
        let mut sheet = table.map(|value| scale.forward(value));
        let unit = *self.unit.get_or_insert_with(|| unit_of(&sheet));
        sheet.values.iter_mut().for_each(|value| *value /= unit);
        let as_signal =
            |values: &[f64]| values.iter().map(|value| scale.back(value * unit)).collect();

        let snapshots = by_snapshot(&sheet, gaps, kernels, exec)?;
        sheet = snapshots.filled;
        let mut draw = sheet.at(gaps);
        let (by_snapshot, variances) = (as_signal(&draw), snapshots.variances);
        let mut fillings = Fillings { by_snapshot, variances, by_time: Vec::new() };

        let missing = gaps.len() as f64 / table.values.len() as f64;
        let (mut work, mut random) = (Work::like(table), stream(0, &["conditional draws"]));
        let mut earlier = std::mem::take(&mut self.states).into_iter();
        for basis in &mut self.bases {
            let still_missing = |values: Vec<f64>| {
                work.sheet.set(&self.gaps, &values);
                work.sheet.at(gaps)
            };
            let earlier = earlier.next().map(|state| state.map(still_missing));
            sheet.set(gaps, earlier.as_ref().map_or(&draw, |state| &state[0]));
            // Fitting to a conditional mean would make the signal seem smoother than it is.
            for _ in 0..effort.rounds[usize::from(earlier.is_some())] {
                exec.proceed(STAGE, 0, 0)?;
                let units = sheet.standardise();
                basis.learn(&sheet)?;
                let model = Directions::fit(&sheet, (basis, kernels), missing, &mut work, exec)?;
                let push = Some(model.push(gaps, &mut random, &mut work, exec));
                solve(
                    &model,
                    (&mut sheet, gaps),
                    push,
                    effort.stop(missing, 1, 1e-3),
                    &mut work,
                    exec,
                )?;
                sheet.restore(&units);
            }
            draw = sheet.at(gaps);

            let units = sheet.standardise();
            basis.learn(&sheet)?;
            let model = Directions::fit(&sheet, (basis, kernels), missing, &mut work, exec)?;
            if let Some([_, mean]) = &earlier {
                sheet.set(gaps, &units.applied(mean, gaps, table.rows));
            }
            solve(
                &model,
                (&mut sheet, gaps),
                None,
                effort.stop(missing, 2, 1e-5),
                &mut work,
                exec,
            )?;
            drop(model);
            let mean = units.undone(sheet.at(gaps), gaps, table.rows);
            for _ in 0..effort.band_rounds {
                let model = Bands::fit(&sheet, (basis, kernels), &mut work, exec)?;
                solve(
                    &model,
                    (&mut sheet, gaps),
                    None,
                    effort.stop(missing, 3, 1e-5),
                    &mut work,
                    exec,
                )?;
            }
            sheet.restore(&units);
            fillings.by_time.extend([as_signal(&mean), as_signal(&sheet.at(gaps))]);
            self.states.push([draw.clone(), mean]);
        }
        self.gaps = gaps.to_vec();
        Ok(fillings)
    }
}
