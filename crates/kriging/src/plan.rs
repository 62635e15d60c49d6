//! Every choice that depends on the size of the problem.

/// The ranks, tiles and thresholds for a problem's size. Tests pass a tiny one, so that the paths
/// for large networks run on small ones beside the exact paths.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Plan {
    /// Up to this many nodes a covariance is kept in full, which takes 50 MB.
    full_nodes: usize,
    /// Up to this many nodes a graph's own covariances cost little, and are kept in full.
    cheap_graph_nodes: usize,
    /// On a larger graph, the sensors' columns of its covariances may take about 1 GB.
    column_entries: usize,
    /// The rank of a kernel that is not kept in full.
    pub landmarks: usize,
    /// The rank to which a long history of a large network is reduced.
    pub components: usize,
    /// Gaps are filled by exact EM while a round takes at most this many operations.
    exact_work: f64,
    /// A long history's covariance is learnt from this many snapshots, or from this many for each
    /// node. More would lower the error by about a percent at most.
    learnt_rows: [usize; 2],
    /// The blend and the scale are chosen on at most this many nodes and snapshots.
    pub validated_nodes: usize,
    pub validated_rows: usize,
    /// With more sensors than this, each tile of nodes with a past uses only those around it.
    tiled_sensors: usize,
    /// The same without a past, where N M² is also above `untiled_work`.
    tiled_field_sensors: usize,
    untiled_work: f64,
    /// Snapshots are rebuilt about this many values at a time, which bounds the memory.
    values_at_once: usize,
}

impl Plan {
    pub const USUAL: Self = Self {
        full_nodes: 2500,
        cheap_graph_nodes: 2500,
        column_entries: 60_000_000,
        landmarks: 128,
        components: 256,
        exact_work: 1.2e9,
        learnt_rows: [8192, 40],
        validated_nodes: 400,
        validated_rows: 2000,
        tiled_sensors: 500,
        tiled_field_sensors: 200,
        untiled_work: 1e9,
        values_at_once: 1 << 19,
    };

    /// Takes every large-scale path on 50 nodes.
    #[cfg(test)]
    pub const TINY: Self = Self {
        full_nodes: 20,
        cheap_graph_nodes: 20,
        column_entries: 1200,
        landmarks: 32,
        components: 30,
        exact_work: 0.0,
        learnt_rows: [150, 2],
        validated_nodes: 30,
        validated_rows: 80,
        tiled_sensors: 32,
        tiled_field_sensors: 10,
        untiled_work: 0.0,
        values_at_once: 300,
    };

    /// Whether a covariance of so many nodes is kept in full, and not as a factor and a diagonal.
    pub fn keeps_in_full(&self, nodes: usize) -> bool {
        nodes <= self.full_nodes
    }

    pub fn is_cheap_graph(&self, nodes: usize) -> bool {
        nodes <= self.cheap_graph_nodes
    }

    /// The most nodes whose columns of a graph's covariances are affordable.
    pub fn graph_columns(&self, nodes: usize) -> usize {
        if self.is_cheap_graph(nodes) {
            nodes
        } else {
            (self.column_entries / nodes).clamp(16, 600)
        }
    }

    /// The number of eigenvectors from which a graph's correlations are made.
    pub fn eigenvectors(&self, nodes: usize) -> usize {
        if self.is_cheap_graph(nodes) { (nodes / 5).clamp(32, 100) } else { 40 }.min(nodes)
    }

    /// Whether gaps are filled by exact EM, given each pattern's number of them.
    pub fn fills_exactly(&self, nodes: usize, gaps: impl Iterator<Item = usize>) -> bool {
        let work: f64 = gaps.chain([nodes]).map(|count| (count as f64).powi(3)).sum();
        self.keeps_in_full(nodes) && work <= self.exact_work
    }

    pub fn learnt_rows(&self, nodes: usize) -> usize {
        self.learnt_rows[0].max(self.learnt_rows[1] * nodes.min(self.components))
    }

    /// Whether so many `nodes` with a past are rebuilt in tiles, which cannot use what far sensors
    /// say. Without edges or coordinates the tiles are arbitrary, and so a last resort.
    pub fn tiles_past(&self, nodes: usize, sensors: usize, has_geometry: bool) -> bool {
        !self.keeps_in_full(nodes)
            && sensors > if has_geometry { self.tiled_sensors } else { self.full_nodes }
    }

    /// The sensors that such a tile holds, and all that it uses: as many as were validated.
    pub fn tile_sensors(&self) -> [usize; 2] {
        [self.validated_nodes / 3, self.validated_nodes * 7 / 8]
    }

    /// On a large network, the sensors without a past and the nodes that they are kriged from are
    /// at most this many together.
    pub fn tied_nodes(&self) -> usize {
        self.full_nodes
    }

    /// Whether nodes without a past are rebuilt in tiles.
    pub fn tiles_field(&self, nodes: usize, sensors: usize) -> bool {
        sensors > self.tiled_field_sensors
            && nodes as f64 * (sensors as f64).powi(2) > self.untiled_work
    }

    /// How many snapshots of so many nodes are worked on together. Fewer than 64 would not repay
    /// the sensors' factorisation.
    pub fn rows_at_once(&self, nodes: usize) -> usize {
        (self.values_at_once / nodes.max(1)).max(64)
    }
}
