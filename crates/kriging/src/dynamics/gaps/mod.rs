//! Filling the gaps of a table whose rows are evenly spaced in time.
//!
//! The table is filled in several ways: each row alone, by a line in time, and as the conditional
//! mean of two Gaussian models whose cosine coefficients are independent. Readings that are hidden
//! in the shape of the table's own gaps then say how to blend these, and how far off the blend is.

mod bands;
mod basis;
mod blend;
mod cases;
mod cosine;
mod directions;
mod fillings;
mod groups;
mod hidden;
mod lesson;
mod rivalry;
mod sheet;
mod smooth;
mod snapshots;
mod solve;
mod spectra;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicUsize, Ordering};

use faer::Mat;
use gsp_core::{Exec, ensure_memory};

use super::cycle::Repeats;
use crate::error::Error;
use crate::numbers::thinned;
use crate::transform::Transform;
use cases::Cases;
use fillings::{Chain, Effort, LARGE, STAGE, unit_of};
pub(crate) use lesson::HELD;
use lesson::Lesson;
use rivalry::Rivalry;
pub(crate) use sheet::Sheet;

/// No more nodes than this are modelled together.
pub(crate) const MOST_NODES: usize = 256;
/// Without time, up to this many are.
const MOST_TOGETHER: usize = 2500;
/// Fewer rows than this say nothing of time.
pub(crate) const LEAST_ROWS: usize = 5;
/// A table is folded into at least so many cycles, and at most so many.
const FOLDS: std::ops::RangeInclusive<usize> = 3..=128;
/// If less than this share of the readings was hidden, a second pass with them would gain nothing.
const NEGLIGIBLE: f64 = 0.015;
/// Time is used if it leaves less than this share of the squared error.
const HELPS: f64 = 0.98;
/// A wide table is not worth trying if its rows are correlated with the next less than this.
const FAINT: f64 = 0.08;

/// The smooth correlations among some nodes.
pub(crate) type KernelsAmong<'a> = &'a (dyn Fn(&[usize]) -> Vec<Mat<f64>> + Sync);
/// Fills each row of a sheet of the task's nodes from that row alone.
pub(crate) type Rival<'a> = &'a (dyn Fn(&Sheet) -> Result<Sheet, Error> + Sync);

/// A table to fill.
pub(crate) struct Task<'a> {
    /// Rows of so many values, with NaN for a gap.
    pub table: (&'a [f64], usize),
    /// The nodes to fill, in ascending order. Each has a reading.
    pub nodes: &'a [usize],
    /// Each row's place in time. Together they span at least `LEAST_ROWS`.
    pub positions: &'a [usize],
    /// The cycle that the clock suggests.
    pub cycle: Option<usize>,
    /// The scales on which to model the signal. Widths are on the last.
    pub scales: &'a [Transform],
    pub kernels: KernelsAmong<'a>,
    /// A filling that time must beat, beside the table's own by snapshot.
    pub rival: Option<Rival<'a>>,
    /// Whether speed matters more than the last percent.
    pub is_hurried: bool,
    pub most_nodes: usize,
}

/// What was found for one gap.
pub(crate) struct Answer {
    /// Its index in the task's table.
    pub cell: usize,
    pub value: f64,
    /// The half-width, on the last scale, of the interval that holds `HELD` of such errors.
    pub width: f64,
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub answers: Vec<Answer>,
    /// Some errors on hidden readings, in widths.
    pub errors: Vec<f64>,
    /// The number of hidden readings.
    pub hidden: usize,
    /// The sum of their squared errors, in any unit: as they were filled, and without time.
    pub squares: [f64; 2],
    /// Whether time was used for any node.
    pub uses_time: bool,
    /// Whether there are no answers, since time plainly says nothing.
    pub is_untried: bool,
}

impl Outcome {
    /// By how many percent time lowered the error on hidden readings.
    pub fn gain(&self) -> f64 {
        100.0 * (1.0 - (self.squares[0] / self.squares[1]).sqrt())
    }
}

impl Task<'_> {
    fn rows(&self) -> usize {
        self.positions.iter().max().map_or(0, |last| last + 1)
    }

    fn sheet(&self, nodes: &[usize], rows: usize) -> Sheet {
        Sheet::gathered(self.table, nodes, self.positions, rows)
    }

    pub fn run(&self, exec: &Exec) -> Result<Outcome, Error> {
        let (rows, nodes) = (self.rows(), self.nodes.len());
        let at_once = rows as f64 * nodes.min(4 * self.most_nodes) as f64;
        ensure_memory("filling the table", 120.0 * at_once + 32.0 * self.table.0.len() as f64)?;
        exec.proceed(STAGE, 0, 0)?;
        if nodes > self.most_nodes && !self.has_memory() {
            return Ok(Outcome { is_untried: true, ..Outcome::default() });
        }
        let rivalry = |rival| {
            Rivalry::new(rival, (self.sheet(self.nodes, rows), self.nodes), self.cycle.unwrap_or(1))
        };
        let together = |sheet: &Sheet| self.by_snapshot_of_all(sheet, exec);
        let is_cut = (self.most_nodes + 1..=MOST_TOGETHER).contains(&nodes);
        let rival = self.rival.or(is_cut.then_some(&together)).map(rivalry).transpose()?;
        // A value costs as much as its group has nodes, so a large table gets smaller groups.
        let is_large = nodes > self.most_nodes && rows * nodes > LARGE;
        let most = if is_large { self.most_nodes / 2 } else { self.most_nodes };
        let groups = groups::groups(self.nodes, most, &|nodes| self.sheet(nodes, rows), exec);
        let effort =
            if self.is_hurried { Effort::HURRIED } else { Effort::for_cells(rows * nodes) };
        if let [only] = &groups[..] {
            return self.fill_group(only, rival.as_ref(), effort, exec);
        }
        let (done, mut all) = (AtomicUsize::new(0), Outcome::default());
        let parts = exec.map(groups.iter(), |group| {
            let part = self.fill_group(group, rival.as_ref(), effort, &exec.for_task());
            exec.report(STAGE, done.fetch_add(1, Ordering::Relaxed) + 1, groups.len());
            part
        });
        for part in parts {
            let part = part?;
            all.answers.extend(part.answers);
            all.errors.extend(thinned(&part.errors, 1 + 100_000 / groups.len()));
            all.hidden += part.hidden;
            all.squares = [0, 1].map(|k| all.squares[k] + part.squares[k]);
            all.uses_time |= part.uses_time;
        }
        // Among many groups, some gain by chance.
        all.uses_time &= all.squares[0] < HELPS * all.squares[1];
        Ok(all)
    }

    /// Fills each row from all its readings, which in a network of pipes say more than a group's.
    fn by_snapshot_of_all(&self, table: &Sheet, exec: &Exec) -> Result<Sheet, Error> {
        let scale = self.scales[self.scales.len() - 1];
        let latent = table.map(|value| scale.forward(value));
        let (unit, kernels) = (unit_of(&latent), (self.kernels)(self.nodes));
        let found = snapshots::by_snapshot(&latent.map(|value| value / unit), &[], &kernels, exec)?;
        Ok(found.filled.map(|value| scale.back(value * unit)))
    }

    /// Whether some nodes' readings say anything of their next ones.
    fn has_memory(&self) -> bool {
        let sheet = self.sheet(&thinned(self.nodes, self.most_nodes), self.rows());
        let correlation = |(series, &(mean, deviation)): (&[f64], &(f64, f64))| {
            let products = series.windows(2).map(|pair| (pair[0] - mean) * (pair[1] - mean));
            let known = products.filter(|product| !product.is_nan());
            let (count, sum) = known.fold((0.0, 0.0), |(count, sum), x| (count + 1.0, sum + x));
            // Without enough pairs, nothing speaks against it.
            if count < 10.0 { 1.0 } else { (sum / count / (deviation * deviation)).abs() }
        };
        let sum: f64 = sheet.series().zip(&snapshots::units(&sheet).0).map(correlation).sum();
        sum.is_nan() || sum > FAINT * sheet.nodes() as f64
    }

    /// The cycle into which the table is folded: one that shows in the readings, of which there are
    /// neither too few nor too many to learn the patterns over them.
    fn fold(
        &self,
        nodes: &[usize],
        kernels: &[Mat<f64>],
        exec: &Exec,
    ) -> Result<Option<usize>, Error> {
        let rows = self.rows();
        let mut sheet = self.sheet(nodes, rows);
        let (unit, gaps) = (unit_of(&sheet), sheet.gaps());
        sheet.values.iter_mut().for_each(|value| *value /= unit);
        // Lines would pass over the cycles of a table that is mostly gaps.
        if 2 * gaps.len() > sheet.values.len() {
            sheet = snapshots::by_snapshot(&sheet, &gaps, kernels, exec)?.filled;
        }
        sheet.draw_lines();
        let repeats = Repeats::of(sheet.series());
        let suits = |&cycle: &usize| {
            FOLDS.contains(&(rows / cycle))
                && 4 * (rows / cycle) <= nodes.len() * cycle
                && repeats.is_peak(cycle)
        };
        let by_clock = self.cycle.into_iter().flat_map(|cycle| [cycle, 7 * cycle]);
        // Beside a clock's day, a repeat after some other number of days is the weather's chance.
        let is_chance = |found: &usize| self.cycle.is_some_and(|day| day > 7 && *found > day);
        let found = repeats.cycle().filter(|found| !is_chance(found));
        Ok(by_clock.chain(found.into_iter().flat_map(|cycle| [cycle, 7 * cycle])).find(suits))
    }

    fn fill_group(
        &self,
        group: &groups::Group,
        rival: Option<&Rivalry>,
        effort: Effort,
        exec: &Exec,
    ) -> Result<Outcome, Error> {
        let (rows, kernels) = (self.rows(), (self.kernels)(&group.nodes));
        let fold = self.fold(&group.nodes, &kernels, exec)?;
        let length = fold.map_or(cosine::fast_length(rows), |cycle| rows.next_multiple_of(cycle));
        let mut table = self.sheet(&group.nodes, length);
        let blocks: Vec<usize> = [length].into_iter().chain(fold).collect();
        let scale = self.scales[self.scales.len() - 1];
        let scales = if effort.has_both_scales { self.scales } else { &[scale] };
        let mut chains: Vec<Chain> =
            scales.iter().map(|&scale| Chain::new(scale, &blocks)).collect();
        let unit = unit_of(&table.map(|value| scale.forward(value)));
        let mut pass = |table: &Sheet, index: usize| -> Result<Cases, Error> {
            let gaps = table.gaps();
            let advance = |chain: &mut Chain| chain.advance((table, &gaps), &kernels, effort, exec);
            let fillings =
                exec.map(chains.iter_mut(), advance).into_iter().collect::<Result<_, _>>()?;
            let given = rival.map(|rival| rival.at(index, (&group.nodes, length), &gaps));
            Ok(Cases::new((table, gaps), (fillings, given), (scale, unit), exec))
        };

        let hidden = match rival {
            Some(rival) => rival.hidden(&group.nodes, length),
            None => hidden::hidden_cells(&table, rows, fold.or(self.cycle).unwrap_or(1)),
        };
        let truths = table.at(&hidden);
        table.set(&hidden, &vec![f64::NAN; hidden.len()]);
        let mut cases = pass(&table, 0)?;
        table.set(&hidden, &truths);
        let lessons = exec.map([true, false].into_iter(), |with_time| {
            Lesson::learn(&cases, (&hidden, &truths), (length, group.nodes.len()), with_time, scale)
        });
        let mut lessons = lessons.into_iter().collect::<Result<Vec<_>, _>>()?;
        let timeless = lessons[1].squares;
        let uses_time = hidden.is_empty() || lessons[0].squares < HELPS * timeless;
        let lesson = lessons.swap_remove(usize::from(!uses_time));
        let readings = table.values.len() - cases.gaps.len();
        if hidden.len() as f64 > NEGLIGIBLE * readings as f64 {
            cases = pass(&table, 1)?;
        }

        let mut row_at = vec![None; length];
        self.positions.iter().enumerate().for_each(|(row, &position)| row_at[position] = Some(row));
        let answer = |index: usize| {
            let (cell, node) = (cases.gaps[index], cases.gaps[index] / length);
            let row = row_at[cell % length]
                .filter(|_| node < group.own && table.values[cell].is_nan())?;
            let [value, spread] = lesson.blend.answer(&cases.case(index, uses_time));
            Some(Answer {
                cell: row * self.table.1 + group.nodes[node],
                value,
                width: spread * lesson.width,
            })
        };
        let count = cases.gaps.len();
        let answers = exec.map((0..count).step_by(8192), |first| {
            (first..count.min(first + 8192)).filter_map(answer).collect::<Vec<_>>()
        });
        Ok(Outcome {
            answers: answers.into_iter().flatten().collect(),
            errors: lesson.errors,
            hidden: hidden.len(),
            squares: [lesson.squares, timeless],
            uses_time,
            is_untried: false,
        })
    }
}
