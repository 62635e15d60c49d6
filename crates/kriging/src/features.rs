//! The covariates as the model uses them: standardised, without those that say nothing, and as a
//! covariance under which nodes with like covariates are alike.

use std::collections::HashMap;

use faer::Mat;
use gsp_core::{Factor, add_scaled, dot};
use serde::{Deserialize, Serialize};

use crate::covariates::{Column, Covariates};
use crate::error::Error;
use crate::note::Note;
use crate::transform::Transform;

/// Two covariates that are correlated more closely than this are one.
const SAME: f64 = 1.0 - 1e-9;
/// A design tells only this many categories apart, the commonest.
const DESIGNED_CATEGORIES: usize = 12;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Features(Vec<(String, Feature)>);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Feature {
    /// Less the stations' mean and over their deviation, with NaN for a gap.
    Scores {
        scores: Vec<f64>,
        /// The score of a value of 0, if it is a size: one that is never negative.
        zero: Option<f64>,
    },
    /// Numbered in the order of their first nodes.
    Classes(Vec<Option<u32>>),
}

impl Feature {
    /// `None` if it is the same at all of the first `stations`.
    fn new(column: &Column, stations: usize) -> Option<Self> {
        match column {
            Column::Numbers(values) => {
                let known = || values[..stations].iter().flatten();
                let (count, first) = (known().count() as f64, *known().next()?);
                let mean = known().sum::<f64>() / count;
                let deviation =
                    (known().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
                let score = |value: &Option<f64>| {
                    value.map_or(f64::NAN, |value| (value - mean) / deviation)
                };
                let zero = known().all(|&value| value >= 0.0).then(|| -mean / deviation);
                (deviation > 0.0 && known().any(|&value| value != first))
                    .then(|| Self::Scores { scores: values.iter().map(score).collect(), zero })
            }
            Column::Categories { codes, .. } => {
                let mut classes = HashMap::new();
                let mut class = |code: u32| {
                    let next = classes.len() as u32;
                    *classes.entry(code).or_insert(next)
                };
                let classes: Vec<_> = codes.iter().map(|code| code.map(&mut class)).collect();
                classes[..stations].contains(&Some(1)).then_some(Self::Classes(classes))
            }
        }
    }

    /// A skewed size on the curve of the signal's `transform`, and otherwise `None`.
    fn through(&self, transform: Transform, stations: usize) -> Option<Self> {
        let Self::Scores { scores, zero: Some(zero) } = self else { return None };
        let sizes = Vec::from_iter(scores.iter().map(|score| score - zero));
        let own = transform.like_curve_for(&sizes[..stations])?;
        let curved = sizes.iter().map(|&size| Some(own.forward(size)).filter(|x| !x.is_nan()));
        match Self::new(&Column::Numbers(curved.collect()), stations)? {
            Self::Scores { scores, .. } => Some(Self::Scores { scores, zero: None }),
            other => Some(other),
        }
    }

    fn repeats(&self, other: &Self, stations: usize) -> bool {
        match (self, other) {
            (Self::Scores { scores: a, .. }, Self::Scores { scores: b, .. }) => {
                let [a, b] =
                    [a, b].map(|scores| Vec::from_iter(scores[..stations].iter().map(or_zero)));
                dot(&a, &b).powi(2) > SAME * dot(&a, &a) * dot(&b, &b)
            }
            (Self::Classes(a), Self::Classes(b)) => a[..stations] == b[..stations],
            _ => false,
        }
    }

    fn lacks(&self, node: usize) -> bool {
        match self {
            Self::Scores { scores, .. } => scores[node].is_nan(),
            Self::Classes(classes) => classes[node].is_none(),
        }
    }
}

fn or_zero(score: &f64) -> f64 {
    if score.is_nan() { 0.0 } else { *score }
}

impl Features {
    /// The first `stations` of the `nodes` decide the scales, and which covariates are used.
    pub fn new(
        covariates: &Covariates,
        nodes: usize,
        stations: usize,
    ) -> Result<(Self, Vec<Note>), Error> {
        let (mut used, mut notes) = (Vec::<(String, Feature)>::new(), Vec::new());
        for (name, column) in &covariates.columns {
            if column.nodes() != nodes {
                return Err(gsp_core::Error::Length {
                    what: "a covariate",
                    given: column.nodes(),
                    nodes,
                }
                .into());
            }
            let note = |kind: &str, text: &str| {
                Note::new(kind).text(format!("the covariate {name:?} {text}"))
            };
            let Some(feature) = Feature::new(column, stations) else {
                notes
                    .push(note("idle covariate", "does not differ between nodes, and is left out"));
                continue;
            };
            if let Some((other, _)) =
                used.iter().find(|(_, other)| feature.repeats(other, stations))
            {
                notes.push(note("idle covariate", &format!("repeats {other:?}, and is left out")));
                continue;
            }
            let lacking = Vec::from_iter((0..stations).filter(|&node| feature.lacks(node)));
            if !lacking.is_empty() {
                let note = note("missing covariate", "is missing at ").list(&lacking);
                notes.push(note.text(", where it is taken to be unknown and intervals are wider"));
            }
            used.push((name.clone(), feature));
        }
        Ok((Self(used), notes))
    }

    /// The features that suit a signal on the scale of `transform`. A flow grows in proportion to its
    /// basin, so a trend of its logarithm in the area itself would explode beyond the gauged basins.
    pub fn through(&self, transform: Transform, stations: usize) -> Self {
        let curved = |(name, own): &(String, Feature)| {
            (name.clone(), own.through(transform, stations).unwrap_or_else(|| own.clone()))
        };
        Self(self.0.iter().map(curved).collect())
    }

    /// The same features at more `nodes`, from the `covariates` of them all. One that is not among
    /// those is unknown at the further nodes.
    pub fn widened(
        &self,
        covariates: &Covariates,
        nodes: usize,
        stations: usize,
        transform: Transform,
    ) -> Result<Self, Error> {
        let Self(given) = Self::new(covariates, nodes, stations)?.0.through(transform, stations);
        let widen = |own @ (name, _): &(String, Feature)| {
            let mut wide = given.iter().find(|(other, _)| other == name).unwrap_or(own).clone();
            match &mut wide.1 {
                Feature::Scores { scores, .. } => scores.resize(nodes, f64::NAN),
                Feature::Classes(classes) => classes.resize(nodes, None),
            }
            wide
        };
        Ok(Self(self.0.iter().map(widen).collect()))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn name(&self, index: usize) -> &str {
        &self.0[index].0
    }

    /// All but one, and the share of the variance that each of them has.
    fn all_but(&self, without: Option<usize>) -> impl Iterator<Item = (&Feature, f64)> {
        let share = ((self.len() - without.iter().count()) as f64).recip();
        let kept = self.0.iter().enumerate().filter(move |(index, _)| Some(*index) != without);
        kept.map(move |(_, (_, feature))| (feature, share))
    }

    /// It is 1 at a typical node. A covariate that is missing may be anything, independently.
    pub fn variance(&self, node: usize, without: Option<usize>) -> f64 {
        let of = |(feature, share): (&Feature, f64)| match feature {
            Feature::Scores { scores, .. } if !scores[node].is_nan() => {
                share * scores[node].powi(2)
            }
            _ => share,
        };
        self.all_but(without).map(of).sum()
    }

    /// Adds `scale` times the covariance between `nodes` and `sensors`.
    pub fn add_products(
        &self,
        block: &mut Mat<f64>,
        scale: f64,
        without: Option<usize>,
        nodes: &[usize],
        sensors: &[usize],
    ) {
        for (feature, share) in self.all_but(without).filter(|_| scale > 0.0) {
            match feature {
                Feature::Scores { scores, .. } => {
                    let rows = Vec::from_iter(nodes.iter().map(|&node| or_zero(&scores[node])));
                    for (j, &sensor) in sensors.iter().enumerate() {
                        add_scaled(
                            block.col_as_slice_mut(j),
                            scale * share * or_zero(&scores[sensor]),
                            &rows,
                        );
                    }
                }
                Feature::Classes(classes) => {
                    for (j, class) in sensors.iter().map(|&sensor| classes[sensor]).enumerate() {
                        let entries = block.col_as_slice_mut(j).iter_mut().zip(nodes);
                        let alike =
                            entries.filter(|(_, node)| class.is_some() && classes[**node] == class);
                        alike.for_each(|(entry, _)| *entry += scale * share);
                    }
                }
            }
        }
    }

    /// A correlation that falls as the covariates of two nodes part.
    pub fn likeness(&self, nodes: &[usize], sensors: &[usize]) -> Mat<f64> {
        let mut block = Mat::zeros(nodes.len(), sensors.len());
        self.add_products(&mut block, 2.0, None, nodes, sensors);
        let [rows, columns] =
            [nodes, sensors].map(|all| Vec::from_iter(all.iter().map(|&i| self.variance(i, None))));
        Mat::from_fn(nodes.len(), sensors.len(), |i, j| {
            ((block[(i, j)] - rows[i] - columns[j]) / 2.0).exp()
        })
    }

    /// A factor of the covariance of `nodes`.
    pub fn factor(&self, nodes: &[usize]) -> Factor {
        let mut columns: Vec<Vec<f64>> = Vec::new();
        for (feature, share) in self.all_but(None) {
            let column = |of: &dyn Fn(usize) -> f64| {
                nodes.iter().map(|&node| share.sqrt() * of(node)).collect()
            };
            match feature {
                Feature::Scores { scores, .. } => {
                    columns.push(column(&|node| or_zero(&scores[node])))
                }
                Feature::Classes(classes) => {
                    let mut all = Vec::from_iter(nodes.iter().filter_map(|&node| classes[node]));
                    all.sort_unstable();
                    let mut runs = Vec::from_iter(all.chunk_by(|a, b| a == b));
                    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
                    for run in runs.into_iter().take(DESIGNED_CATEGORIES) {
                        columns.push(column(&|node| f64::from(classes[node] == Some(run[0]))));
                    }
                }
            }
        }
        Factor::from_fn(nodes.len(), columns.len(), |i, k| columns[k][i])
    }
}
