//! The covariances among which a signal without a history chooses.

use std::borrow::Cow;

use faer::Mat;

use crate::conditioning::Kernel;
use crate::green::{Columns, Green};
use crate::points::Points;
use crate::{Error, Space};

/// The variance that a node shares with no other, beside a typical variance of 1.
const NUGGETS: [f64; 4] = [0.01, 0.1, 0.5, 2.0];
/// The usual choice is this much more likely than any other, so that few readings cannot overturn it.
const USUAL_PRIOR: f64 = 100.0;

/// How covariance falls off. A range is in units of the median distance.
#[derive(Debug, Clone, Copy, PartialEq)]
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

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Candidate {
    pub shape: Shape,
    pub nugget: f64,
}

impl Candidate {
    pub fn all_on(space: &Space) -> Vec<Self> {
        let mut shapes = Vec::new();
        if space.points().is_some() {
            shapes.extend([0.1, 0.3, 1.0, 3.0].map(|range| Shape::Exponential { range }));
            shapes.extend([0.3, 1.0].map(|range| Shape::Matern { range }));
        }
        if space.uses_edges() {
            shapes.extend([0, 1].map(|power| Shape::Graph { power }));
        }
        shapes.into_iter().flat_map(|shape| NUGGETS.map(|nugget| Self { shape, nugget })).collect()
    }

    pub fn prior(self) -> f64 {
        let usual = [(Shape::Exponential { range: 1.0 }, 0.1), (Shape::Graph { power: 0 }, 0.01)];
        if usual.contains(&(self.shape, self.nugget)) { USUAL_PRIOR } else { 1.0 }
    }
}

/// What the candidates need to give their covariances with one set of sensors.
pub(crate) struct Shapes<'a> {
    space: Space<'a>,
    points: Option<&'a Points>,
    graph: Option<(&'a Green, Cow<'a, Columns>)>,
}

impl<'a> Shapes<'a> {
    /// `sensors` are in ascending order.
    pub fn new(space: &Space<'a>, sensors: &[usize], with_variances: bool) -> Result<Self, Error> {
        let of_graph = || {
            let green = space.green()?;
            Ok::<_, Error>((green, green.columns(space, sensors, with_variances)?))
        };
        let graph = space.uses_edges().then(of_graph).transpose()?;
        Ok(Self { space: *space, points: space.points(), graph })
    }

    /// `candidate` is one of [`Candidate::all_on`] the same space.
    pub fn kernel(&self, candidate: Candidate) -> impl Kernel {
        CandidateKernel { shapes: self, candidate }
    }
}

struct CandidateKernel<'s, 'a> {
    shapes: &'s Shapes<'a>,
    candidate: Candidate,
}

impl Kernel for CandidateKernel<'_, '_> {
    fn variance(&self, node: usize) -> f64 {
        self.candidate.nugget
            + match (self.candidate.shape, &self.shapes.graph) {
                (Shape::Graph { power }, Some((green, columns))) => {
                    green.variance(columns, power, node)
                }
                _ => 1.0,
            }
    }

    fn between(&self, nodes: &[usize], sensors: &[usize]) -> Mat<f64> {
        let Shapes { space, points, graph } = self.shapes;
        match (self.candidate.shape, points, graph) {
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
        }
    }
}
