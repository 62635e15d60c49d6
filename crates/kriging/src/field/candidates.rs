//! The covariances among which a signal without a history chooses.

use std::borrow::Cow;

use faer::Mat;
use serde::{Deserialize, Serialize};

use crate::covariance::Covariance;
use crate::error::Error;
use crate::features::Features;
use crate::space::{Columns, Green, Points, Space};

/// The variance that a node shares with no other, beside a typical variance of 1.
const NUGGETS: [f64; 4] = [0.01, 0.1, 0.5, 2.0];
/// The variance that covariates explain, on the same scale.
const TRENDS: [f64; 3] = [0.1, 1.0, 30.0];
/// The usual choice is this much more likely than any other, so that few readings cannot overturn it.
const USUAL_PRIOR: f64 = 100.0;

/// How covariance falls off. A range is in units of the median distance.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Shape {
    Exponential {
        range: f64,
    },
    /// Matérn with ν = 3/2.
    Matern {
        range: f64,
    },
    /// L⁺ for 0, and its square for 1.
    Graph {
        power: usize,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub shape: Shape,
    pub nugget: f64,
    /// The variance that the covariates explain.
    pub trend: f64,
    /// A covariate that has no part in that.
    pub without: Option<usize>,
}

impl Candidate {
    /// Those without covariates.
    pub fn all_on(space: &Space) -> Vec<Self> {
        let mut shapes = Vec::new();
        if space.points().is_some() {
            shapes.extend([0.1, 0.3, 1.0, 3.0].map(|range| Shape::Exponential { range }));
            shapes.extend([0.3, 1.0].map(|range| Shape::Matern { range }));
        }
        if space.uses_edges() {
            shapes.extend([0, 1].map(|power| Shape::Graph { power }));
        }
        let of_shape =
            |shape| NUGGETS.map(|nugget| Self { shape, nugget, trend: 0.0, without: None });
        shapes.into_iter().flat_map(of_shape).collect()
    }

    /// The same with covariates, at each of their sizes.
    pub fn with_trends(self) -> [Self; 3] {
        TRENDS.map(|trend| Self { trend, ..self })
    }

    /// Whether `space` has the means for it.
    pub fn suits(self, space: &Space) -> bool {
        match self.shape {
            Shape::Graph { .. } => space.uses_edges(),
            _ => space.points().is_some(),
        }
    }

    pub fn is_usual(self) -> bool {
        let usual = [(Shape::Exponential { range: 1.0 }, 0.1), (Shape::Graph { power: 0 }, 0.01)];
        usual.contains(&(self.shape, self.nugget))
    }

    pub fn prior(self) -> f64 {
        if self.is_usual() { USUAL_PRIOR } else { 1.0 }
    }
}

/// What the candidates need to give their covariances with one set of sensors.
pub(crate) struct Shapes<'a> {
    space: Space<'a>,
    features: &'a Features,
    points: Option<&'a Points>,
    graph: Option<(&'a Green, Cow<'a, Columns>)>,
}

impl<'a> Shapes<'a> {
    /// `sensors` are in ascending order.
    pub fn new(
        space: &Space<'a>,
        features: &'a Features,
        sensors: &[usize],
        with_variances: bool,
    ) -> Result<Self, Error> {
        let of_graph = || {
            let green = space.green()?;
            Ok::<_, Error>((green, green.columns(space, sensors, with_variances)?))
        };
        let graph = space.uses_edges().then(of_graph).transpose()?;
        Ok(Self { space: *space, features, points: space.points(), graph })
    }

    /// The space [suits](Candidate::suits) the `candidate`.
    pub fn kernel(&self, candidate: Candidate) -> impl Covariance {
        CandidateKernel { shapes: self, candidate }
    }
}

struct CandidateKernel<'s, 'a> {
    shapes: &'s Shapes<'a>,
    candidate: Candidate,
}

impl Covariance for CandidateKernel<'_, '_> {
    fn variance(&self, node: usize) -> f64 {
        let Candidate { nugget, trend, without, .. } = self.candidate;
        nugget
            + trend * self.shapes.features.variance(node, without)
            + match (self.candidate.shape, &self.shapes.graph) {
                (Shape::Graph { power }, Some((green, columns))) => {
                    green.variance(columns, power, node)
                }
                _ => 1.0,
            }
    }

    fn between(&self, nodes: &[usize], sensors: &[usize]) -> Mat<f64> {
        let Shapes { space, features, points, graph } = self.shapes;
        let mut block = match (self.candidate.shape, points, graph) {
            (Shape::Exponential { range }, Some(points), _) => {
                points.kernel(nodes, sensors, |distance| (-distance / range).exp())
            }
            (Shape::Matern { range }, Some(points), _) => {
                points.kernel(nodes, sensors, |distance| {
                    let scaled = 3f64.sqrt() * distance / range;
                    (1.0 + scaled) * (-scaled).exp()
                })
            }
            (Shape::Graph { power }, _, Some((green, columns))) => {
                green.between(space, columns, power, nodes, sensors)
            }
            _ => unreachable!("a space offers only the shapes that it has the means for"),
        };
        let Candidate { trend, without, .. } = self.candidate;
        features.add_products(&mut block, trend, without, nodes, sensors);
        block
    }
}
