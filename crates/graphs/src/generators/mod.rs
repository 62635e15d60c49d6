//! Graph models. The paper's three are built as GSPBOX builds them.

mod barabasi_albert;
mod community;
mod erdos_renyi;
mod lattice;
mod rewire;
mod sensor;
mod stochastic_block;

use gsp_core::{Stream, ensure_memory};
use rand::RngExt;

use self::stochastic_block::Blocks;
use crate::error::require;
use crate::limits::{MAX_EDGES, MAX_NODES};
use crate::{Error, Graph};

/// How often a model is drawn before it is given up as never connected.
const ATTEMPTS: usize = 100;
/// The edge list and the Laplacian made from it, side by side.
const BYTES_PER_EDGE: f64 = 48.0;
const MOST_NEIGHBOURS: f64 = 10_000.0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Sensor { neighbours: usize },
    ErdosRenyi { probability: f64 },
    Community,
    BarabasiAlbert { neighbours: usize },
    StochasticBlock(Blocks),
    WattsStrogatz { neighbours: usize, probability: f64 },
    Grid,
    Ring { neighbours: usize },
}

/// A model of connected graphs. Drawing one takes time in proportion to its edges.
///
/// | Name | Parameters, with their defaults | |
/// |---|---|---|
/// | `sensor` | `neighbours` 6 | See [`Model::sensor`]. |
/// | `erdos-renyi` | `probability` 0.05 | See [`Model::erdos_renyi`]. |
/// | `community` | | See [`Model::community`]. |
/// | `barabasi-albert` | `neighbours` 3 | Each new node joins so many others, in proportion to their degrees. |
/// | `stochastic-block` | `blocks` 4, `probability`, `between` | The chances of an edge within a block and between two. By default a node has about 2 ln N edges within and one between. |
/// | `watts-strogatz` | `neighbours` 6, `probability` 0.1 | A ring whose edges are each rewired with that probability. |
/// | `grid` | | Rows of ⌈√N⌉ nodes, of which the last may be short. |
/// | `ring` | `neighbours` 2 | Each node is joined to its nearest on a circle. |
///
/// All have coordinates but `barabasi-albert` and `stochastic-block`.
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
    pub const NAMES: &[&str] = &[
        "sensor",
        "erdos-renyi",
        "community",
        "barabasi-albert",
        "stochastic-block",
        "watts-strogatz",
        "grid",
        "ring",
    ];

    /// The model of that name with its defaults, which for the paper's models are the paper's.
    pub fn named(name: &str) -> Option<Self> {
        let kinds = [
            Self::sensor().0,
            Kind::ErdosRenyi { probability: 0.05 },
            Kind::Community,
            Kind::BarabasiAlbert { neighbours: 3 },
            Kind::StochasticBlock(Blocks { count: 4, within: None, between: None }),
            Kind::WattsStrogatz { neighbours: 6, probability: 0.1 },
            Kind::Grid,
            Kind::Ring { neighbours: 2 },
        ];
        kinds.into_iter().map(Self).find(|model| model.name() == name)
    }

    /// The parameters that [`Model::with`] takes for this model.
    pub fn parameters(&self) -> &'static [&'static str] {
        match self.0 {
            Kind::Sensor { .. } | Kind::BarabasiAlbert { .. } | Kind::Ring { .. } => {
                &["neighbours"]
            }
            Kind::ErdosRenyi { .. } => &["probability"],
            Kind::StochasticBlock(_) => &["blocks", "probability", "between"],
            Kind::WattsStrogatz { .. } => &["neighbours", "probability"],
            Kind::Community | Kind::Grid => &[],
        }
    }

    /// The same model with one parameter set.
    ///
    /// ```
    /// let ring = graphs::Model::named("ring").unwrap().with("neighbours", 4.0)?;
    /// assert_eq!(ring.generate(10, &mut gsp_core::stream(0, &[]))?.laplacian().edge_count(), 20);
    /// # Ok::<(), graphs::Error>(())
    /// ```
    ///
    /// # Errors
    /// If it is not among [`Model::parameters`], or the value is out of range.
    pub fn with(mut self, name: &'static str, value: f64) -> Result<Self, Error> {
        let check = |is_valid: bool, expected: &str| require(is_valid, name, value, expected);
        let count = |step: f64, kind: &str| {
            let is_valid = (step..=MOST_NEIGHBOURS).contains(&value) && value % step == 0.0;
            check(is_valid, &format!("{kind} number from {step} to {MOST_NEIGHBOURS}"))
                .map(|()| value as usize)
        };
        let chance = || check(value > 0.0 && value <= 1.0, "above 0 and at most 1").map(|()| value);
        match (&mut self.0, name) {
            (Kind::Sensor { neighbours } | Kind::BarabasiAlbert { neighbours }, "neighbours") => {
                *neighbours = count(1.0, "a whole")?;
            }
            (Kind::WattsStrogatz { neighbours, .. } | Kind::Ring { neighbours }, "neighbours") => {
                *neighbours = count(2.0, "an even")?;
            }
            (Kind::ErdosRenyi { probability }, "probability") => *probability = chance()?,
            (Kind::WattsStrogatz { probability, .. }, "probability") => {
                check((0.0..=1.0).contains(&value), "from 0 to 1")?;
                *probability = value;
            }
            (Kind::StochasticBlock(blocks), "blocks") => blocks.count = count(1.0, "a whole")?,
            (Kind::StochasticBlock(blocks), "probability") => blocks.within = Some(chance()?),
            (Kind::StochasticBlock(blocks), "between") => blocks.between = Some(chance()?),
            _ => {
                let takes = |model: &&str| {
                    Self::named(model).is_some_and(|m| m.parameters().contains(&name))
                };
                let others = Vec::from_iter(Self::NAMES.iter().copied().filter(takes)).join(", ");
                check(false, &format!("left out for {}: it is for {others}", self.name()))?;
            }
        }
        Ok(self)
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
            Kind::BarabasiAlbert { .. } => 3,
            Kind::StochasticBlock(_) => 4,
            Kind::WattsStrogatz { .. } => 5,
            Kind::Grid => 6,
            Kind::Ring { .. } => 7,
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
            Kind::Sensor { neighbours } | Kind::BarabasiAlbert { neighbours } => {
                n * neighbours.min(nodes - 1) as f64
            }
            Kind::ErdosRenyi { probability } => probability * n * (n - 1.0) / 2.0,
            Kind::Community => 15.0 * n,
            Kind::StochasticBlock(blocks) => {
                let expected = format!("at most the {nodes} nodes");
                require(blocks.count <= nodes, "blocks", blocks.count as f64, expected)?;
                blocks.expected_edges(nodes)
            }
            Kind::WattsStrogatz { neighbours, .. } | Kind::Ring { neighbours } => {
                n * neighbours.min(nodes - 1) as f64 / 2.0
            }
            Kind::Grid => 2.0 * n,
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
                Kind::BarabasiAlbert { neighbours } => {
                    barabasi_albert::draw(nodes, neighbours.min(nodes - 1), rng)?
                }
                Kind::StochasticBlock(blocks) => blocks.draw(nodes, rng)?,
                Kind::WattsStrogatz { neighbours, probability } => {
                    lattice::ring(nodes, neighbours, probability, rng)?
                }
                Kind::Grid => lattice::grid(nodes)?,
                Kind::Ring { neighbours } => lattice::ring(nodes, neighbours, 0.0, rng)?,
            };
            match graph.laplacian().components().sizes.len() {
                1 => return Ok(graph),
                // Stray pieces are about Poisson: after this many, a draw without any is hopeless.
                50.. => break,
                _ => {}
            }
        }
        let remedy = match self.0 {
            Kind::Sensor { neighbours } | Kind::WattsStrogatz { neighbours, .. } => {
                format!("use more than {neighbours} neighbours")
            }
            Kind::ErdosRenyi { .. } => {
                let threshold = (nodes as f64).ln() / nodes as f64;
                format!("use a probability above ln(N)/N = {threshold:.2e}")
            }
            Kind::StochasticBlock(_) => "use a larger `probability` or `between`".to_owned(),
            _ => "use another seed or node count".to_owned(),
        };
        Err(Error::NeverConnected { model: self.name(), nodes, attempts, remedy })
    }
}

fn unit_square(nodes: usize, rng: &mut Stream) -> Vec<[f64; 2]> {
    (0..nodes).map(|_| [rng.random(), rng.random()]).collect()
}
