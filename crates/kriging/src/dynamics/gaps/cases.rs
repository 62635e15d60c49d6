//! What is known about each gap: its fillings, and the signs of how far to trust them.

use gsp_core::Exec;

use super::fillings::Fillings;
use super::sheet::{Sheet, typical};
use super::snapshots::units;
use crate::transform::Transform;

/// The number of signs. The first `GATES` of them also shift the fillings' weights.
pub(super) const SIGNS: usize = 11;
pub(super) const GATES: usize = 8;
/// A node's recent roughness fades by this factor with each row.
const FADING: f64 = 0.8;

/// One gap.
pub(super) struct Case {
    pub fillings: Vec<f64>,
    pub signs: [f64; SIGNS],
    /// A first guess at its error on the model's scale, up to a factor that all gaps share.
    pub guess: f64,
}

/// The gaps of one table.
pub(super) struct Cases {
    pub gaps: Vec<usize>,
    rows: usize,
    /// The model's scale, and a typical range on it.
    scale: (Transform, f64),
    /// First those that use no time.
    fillings: Vec<Vec<f64>>,
    timeless: usize,
    variances: Vec<f64>,
    /// For each gap: the rows to the nearer reading of its node and to the farther one, and the
    /// node's roughness around it.
    around: Vec<[f32; 3]>,
    nodes: Vec<Node>,
    /// For each row: the share of nodes that are read, and their roughness.
    of_rows: Vec<[f64; 2]>,
}

struct Node {
    mean: f64,
    deviation: f64,
    /// The mean distance of a reading from the middle of its two neighbours.
    roughness: f64,
    readings: usize,
    /// Its mean on the signal's scale.
    level: f64,
}

impl Cases {
    /// `given` is a further filling that uses no time.
    pub fn new(
        (table, gaps): (&Sheet, Vec<usize>),
        (chains, given): (Vec<Fillings>, Option<Vec<f64>>),
        scale: (Transform, f64),
        exec: &Exec,
    ) -> Self {
        let (mut fillings, mut by_time, mut variances) =
            (Vec::from_iter(given), Vec::new(), Vec::new());
        for chain in chains {
            // The given one may know nothing of a row that has no reading.
            for (given, own) in fillings.iter_mut().take(1).flatten().zip(&chain.by_snapshot) {
                *given = if given.is_nan() { *own } else { *given };
            }
            fillings.push(chain.by_snapshot);
            by_time.extend(chain.by_time);
            variances = chain.variances;
        }
        let (timeless, rows) = (fillings.len(), table.rows);
        let mut sheet = table.clone();
        sheet.draw_lines();
        fillings.extend(by_time.into_iter().chain([sheet.at(&gaps)]));

        sheet = table.map(|value| scale.0.forward(value) / scale.1);
        let units = units(&sheet).0;
        let least = 1e-3 * typical(units.iter().map(|unit| unit.1));
        let found = exec.map(sheet.series_mut().zip(&units), |(series, unit)| {
            surroundings(series, unit.1, least)
        });
        let (mut nodes, mut around) = (Vec::new(), Vec::new());
        for ((series, (mean, deviation)), (roughness, own)) in table.series().zip(units).zip(found)
        {
            let readings = rows - own.len();
            let level = series.iter().filter(|x| !x.is_nan()).sum::<f64>() / readings.max(1) as f64;
            nodes.push(Node { mean, deviation, roughness, readings, level });
            around.extend(own);
        }
        let mut sums = vec![(0.0, 1.0, 1.0); rows];
        for (series, bends) in table.series().zip(sheet.series()) {
            for ((sum, value), bend) in sums.iter_mut().zip(series).zip(bends) {
                sum.0 += f64::from(!value.is_nan());
                if !bend.is_nan() {
                    (sum.1, sum.2) = (sum.1 + bend, sum.2 + 1.0);
                }
            }
        }
        let of_rows = sums.iter().map(|sum| [sum.0 / nodes.len() as f64, sum.1 / sum.2]).collect();
        Self { gaps, rows, scale, fillings, timeless, variances, around, nodes, of_rows }
    }

    /// The number of fillings in each case.
    pub fn fillings(&self, with_time: bool) -> usize {
        if with_time { self.fillings.len() } else { self.timeless }
    }

    /// The gap at this index. Without time, a row that has no reading gets the nodes' means.
    pub fn case(&self, index: usize, with_time: bool) -> Case {
        let (node, row) = (&self.nodes[self.gaps[index] / self.rows], self.gaps[index] % self.rows);
        let ([read, row_roughness], [nearer, farther, recent]) =
            (self.of_rows[row], self.around[index].map(f64::from));
        let used = &self.fillings[..self.fillings(with_time)];
        let of =
            |filling: &Vec<f64>| if with_time || read > 0.0 { filling[index] } else { node.level };
        let fillings: Vec<f64> = used.iter().map(of).collect();

        let standard = |value: &f64| {
            (self.scale.0.forward(*value) / self.scale.1 - node.mean) / node.deviation
        };
        let models = fillings[..fillings.len() - usize::from(with_time)].iter().map(standard);
        let (count, sum, squares) =
            models.fold((0.0, 0.0, 0.0), |(n, a, b), x| (n + 1.0, a + x, b + x * x));
        let level = sum / count;
        let disagreement = (squares / count - level * level).max(0.0).sqrt();
        let variance = self.variances[index].max(1e-6);
        let least = 0.05 * variance.sqrt();
        let off_line = (fillings.last().map_or(level, standard) - level).abs();
        let timed = |sign: f64| if with_time { sign.ln() } else { 0.0 };
        let signs = [
            timed(nearer),
            timed(farther),
            timed(recent),
            timed(row_roughness),
            timed(off_line + 4.0 * least),
            (disagreement + least).ln(),
            variance.ln(),
            level.asinh(),
            read,
            node.deviation.ln(),
            timed(node.roughness),
        ];
        // The mean of a few readings is itself in doubt, which no hidden reading shows.
        let doubt = 1.0 + 4.0 / (node.readings as f64 * variance.sqrt()).max(0.1);
        Case {
            fillings,
            signs,
            guess: self.scale.1 * node.deviation * (variance.sqrt() * doubt).sqrt(),
        }
    }
}

/// A series' roughness, and what lies around each of its gaps. The series is left holding each
/// reading's distance from the middle of its neighbours, in units of that roughness.
fn surroundings(series: &mut [f64], deviation: f64, least: f64) -> (f64, Vec<[f32; 3]>) {
    let (rows, values) = (series.len(), series.to_vec());
    series.fill(f64::NAN);
    for (bend, three) in series[1..].iter_mut().zip(values.windows(3)) {
        *bend = (three[1] - 0.5 * (three[0] + three[2])).abs();
    }
    let known = || series.iter().filter(|bend| !bend.is_nan());
    let roughness = (known().sum::<f64>() + 0.5 * deviation) / (known().count() + 1) as f64 + least;
    series.iter_mut().for_each(|bend| *bend /= roughness);
    let sweep = |order: &mut dyn Iterator<Item = usize>| {
        let (mut since, mut sum, mut weight, mut found) = (rows as f64, 0.0, 0.0, Vec::new());
        for row in order {
            (since, sum, weight) = (since + 1.0, FADING * sum, FADING * weight);
            if values[row].is_nan() {
                found.push((since, sum, weight));
            } else if series[row].is_nan() {
                since = 0.0;
            } else {
                (since, sum, weight) = (0.0, sum + series[row], weight + 1.0);
            }
        }
        found
    };
    let (before, after) = (sweep(&mut (0..rows)), sweep(&mut (0..rows).rev()));
    let both = before.iter().zip(after.iter().rev()).map(|(a, b)| {
        [a.0.min(b.0), a.0.max(b.0), (a.1 + b.1 + 1.0) / (a.2 + b.2 + 1.0)].map(|sign| sign as f32)
    });
    (roughness, both.collect())
}
