//! Further sites of a network: points without readings, polygons, grids and rasters.

/// Which nodes of a graph were added to its stations.
#[derive(Debug, Clone, PartialEq)]
pub struct FurtherPoints;
