"""The keywords `at`, `grid` and `within` on their way in, and a grid's values on their way out."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._convert import comma_list, file_content, floats, installed, is_a, is_path, real, whole
from ._graph import Graph
from ._readings import Readings
from ._rules import RULES
from ._tables import Table, is_frame


def further_points(keywords: Mapping[str, Any], stations: Graph) -> tuple[Any, Table | None]:
    """What the engine needs to add the points, if there are any, and the table of those listed."""
    step, crs = real("grid", keywords["grid"]), whole("crs", keywords["crs"])
    for keyword in ("within", "crs"):
        if step is None and keywords[keyword] is not None:
            raise ValueError(f"`{keyword}` has no effect without `grid`")
    if step is None and keywords["at"] is None:
        return None, None
    if crs is not None and not 1024 <= crs < 32767:
        raise ValueError(f"`crs` is {crs}: give an EPSG code such as 25832")
    own_crs = getattr(keywords["coordinates"], "crs", None)
    is_degrees = stations._engine.is_degrees
    target = 4326 if is_degrees else own_crs or crs

    def projected(shapes: Any) -> Any:
        has_crs = hasattr(shapes, "to_crs") and shapes.crs is not None
        return shapes.to_crs(target) if has_crs and target is not None else shapes

    at, table, columns = keywords["at"], None, comma_list(keywords["columns"])
    if is_path(at):
        at = (os.fspath(at), file_content(at))
    elif at is not None:
        points = projected(at)
        table = Table.of_points(_frame(points, is_degrees))
        at, columns = ("`at`", table.content()), table.roles(columns if is_frame(points) else None)
    # A GeoTIFF has no room for longer codes.
    own_code = None if own_crs is None or is_degrees else own_crs.to_epsg()
    further = {
        "at": at,
        "columns": columns,
        **{k: keywords[k] if isinstance(keywords[k], str) else None for k in RULES},
        "step": step,
        "within": _outline(projected(keywords["within"])),
        "epsg": crs or (own_code if own_code and own_code < 32767 else None),
    }
    return further, table


def _frame(points: Any, is_degrees: bool) -> Any:
    """Points of any kind as a table. Those without headings are in the stations' coordinates."""
    if is_a(points, "geopandas", "GeoSeries"):
        return points.to_frame("geometry")
    if is_frame(points):
        return points
    names = {"node": list(points)} if isinstance(points, Mapping) else {}
    places = floats("`at`", list(points.values()) if names else points)
    if places.ndim != 2 or not 2 <= places.shape[1] <= 3:
        raise ValueError(f"`at` has shape {places.shape}: give a row of coordinates for each point")
    headings = ("longitude", "latitude") if is_degrees else "xyz"
    return names | dict(zip(headings, places.T.tolist(), strict=False))


def _outline(given: Any) -> tuple[str, bytes] | None:
    if given is None:
        return None
    if is_path(given):
        return os.fspath(given), file_content(given)
    # A GeoDataFrame's other columns need not be fit for JSON.
    shapes = getattr(given, "geometry", given)
    shapes = getattr(shapes, "__geo_interface__", shapes)
    if not isinstance(shapes, Mapping):
        raise TypeError(
            f"`within` is a {type(given).__name__}: give GeoJSON, its path, or a GeoPandas or "
            "Shapely shape"
        )
    return "`within`", json.dumps(shapes).encode()


def as_grid(graph: Graph, readings: Readings) -> Any:
    """The cells' part of `readings` as a DataArray."""
    xarray = installed("xarray")
    if xarray is None:
        raise ImportError("to_grid needs xarray: pip install xarray")
    grid = readings.series.raster(graph._engine)
    x, y = ("longitude", "latitude") if graph._engine.is_degrees else ("x", "y")
    values = grid["values"].reshape(-1, len(grid["y"]), len(grid["x"]))
    coords = {y: grid["y"], x: grid["x"]}
    attrs = {} if grid["epsg"] is None else {"crs": f"EPSG:{grid['epsg']}"}
    if readings.table.is_single:
        return xarray.DataArray(values[0], coords, (y, x), attrs=attrs)
    rows = readings.row_labels()
    time = getattr(rows, "name", None) or "time"
    labels = np.asarray(rows) if isinstance(rows, range) else rows
    return xarray.DataArray(values, {time: (time, labels), **coords}, (time, y, x), attrs=attrs)
