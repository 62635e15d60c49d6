//! Random graph models, as GSPBOX builds them.

mod community;
mod erdos_renyi;
mod sensor;

use gsp_core::{Stream, ensure_memory};
use rand::RngExt;

use crate::error::require;
use crate::limits::{MAX_EDGES, MAX_NODES};
use crate::{Error, Graph};

/// How often a model is drawn before it is given up as never connected.
const ATTEMPTS: usize = 100;
/// The edge list and the Laplacian made from it, side by side.
const BYTES_PER_EDGE: f64 = 48.0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Sensor { neighbours: usize },
    ErdosRenyi { probability: f64 },
    Community,
}

/// A random model of connected graphs with coordinates.
///
/// ```
/// let model = graphs::Model::erdos_renyi(0.05)?;
/// let graph = model.generate(400, &mut gsp_core::stream(7, &["graph"]))?;
/// assert!((3700..4300).contains(&graph.laplacian().edge_count()));
/// # Ok::<(), graphs::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Model(Kind);

impl Model {
    /// The models' names, as configs and commands spell them.
    pub const NAMES: &[&str] = &["sensor", "erdos-renyi", "community"];

    /// The model of that name with the paper's parameters.
    pub fn named(name: &str) -> Option<Self> {
        let models =
            [Self::sensor(), Self(Kind::ErdosRenyi { probability: 0.05 }), Self::community()];
        models.into_iter().find(|model| model.name() == name)
    }

    /// The paper's G1: uniform points in the unit square, each joined to its 6 nearest with
    /// weight exp(−d²/s²), where s is the mean distance to a point's 7 nearest, itself included.
    /// Then A ← (A + Aᵀ)/2.
    pub fn sensor() -> Self {
        Self(Kind::Sensor { neighbours: 6 })
    }

    /// [`Model::sensor`] with another number of neighbours.
    ///
    /// # Errors
    /// If `neighbours` is 0.
    pub fn sensor_with(neighbours: usize) -> Result<Self, Error> {
        require(neighbours > 0, "neighbours", 0.0, "at least 1")?;
        Ok(Self(Kind::Sensor { neighbours }))
    }

    /// The paper's G2: each pair is an edge of weight 1 with this probability.
    ///
    /// # Errors
    /// Unless 0 < `probability` ≤ 1.
    pub fn erdos_renyi(probability: f64) -> Result<Self, Error> {
        let valid = probability > 0.0 && probability <= 1.0;
        require(valid, "probability", probability, "above 0 and at most 1")?;
        Ok(Self(Kind::ErdosRenyi { probability }))
    }

    /// The paper's G3: ⌊√N/2⌋ discs of points around a circle. Points of one disc are joined when
    /// within √(ln 1000), and any pair with probability 1/N. Every weight is 1.
    pub fn community() -> Self {
        Self(Kind::Community)
    }

    /// One of [`Model::NAMES`].
    pub fn name(&self) -> &'static str {
        Self::NAMES[match self.0 {
            Kind::Sensor { .. } => 0,
            Kind::ErdosRenyi { .. } => 1,
            Kind::Community => 2,
        }]
    }

    /// Checks, without drawing, that a graph of this size is within the limits and the memory.
    ///
    /// # Errors
    /// If it is not.
    pub fn check_size(&self, nodes: usize) -> Result<(), Error> {
        let n = nodes as f64;
        require((2..=MAX_NODES).contains(&nodes), "nodes", n, format!("from 2 to {MAX_NODES}"))?;
        let edges = match self.0 {
            Kind::Sensor { neighbours } => n * neighbours.min(nodes - 1) as f64,
            Kind::ErdosRenyi { probability } => probability * n * (n - 1.0) / 2.0,
            Kind::Community => 15.0 * n,
        };
        let expected = format!("at most {MAX_EDGES}: use fewer nodes or a sparser model");
        require(
            edges <= MAX_EDGES as f64,
            "the expected number of edges",
            edges.round(),
            expected,
        )?;
        Ok(ensure_memory("generating the graph", BYTES_PER_EDGE * (edges + n))?)
    }

    /// Draws graphs until one is connected.
    ///
    /// # Errors
    /// As [`Model::check_size`], or if none of 100 draws is connected.
    pub fn generate(&self, nodes: usize, rng: &mut Stream) -> Result<Graph, Error> {
        self.check_size(nodes)?;
        let mut attempts = 0;
        while attempts < ATTEMPTS {
            attempts += 1;
            let graph = match self.0 {
                Kind::Sensor { neighbours } => sensor::draw(nodes, neighbours, rng)?,
                Kind::ErdosRenyi { probability } => erdos_renyi::draw(nodes, probability, rng)?,
                Kind::Community => community::draw(nodes, rng)?,
            };
            match graph.laplacian().components().sizes.len() {
                1 => return Ok(graph),
                // Stray pieces are about Poisson: after this many, a draw without any is hopeless.
                50.. => break,
                _ => {}
            }
        }
        let remedy = match self.0 {
            Kind::Sensor { neighbours } => format!("use more than {neighbours} neighbours"),
            Kind::ErdosRenyi { .. } => {
                let threshold = (nodes as f64).ln() / nodes as f64;
                format!("use a probability above ln(N)/N = {threshold:.2e}")
            }
            Kind::Community => "use another seed or node count".to_owned(),
        };
        Err(Error::NeverConnected { model: self.name(), nodes, attempts, remedy })
    }
}

fn unit_square(nodes: usize, rng: &mut Stream) -> Vec<[f64; 2]> {
    (0..nodes).map(|_| [rng.random(), rng.random()]).collect()
}
