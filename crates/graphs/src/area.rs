//! Further sites of a network: points without readings, polygons, grids and rasters.
