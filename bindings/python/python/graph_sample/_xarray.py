"""xarray's DataArrays, whose dimensions go by name: one of stations, or two of a grid."""

import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._convert import Floats, Indices, is_a, text
from ._snapshots import Columns, Rows, Snapshots

_TIMES = {"time", "t", "date", "datetime", "valid_time", "day", "hour", "step", "snapshot"}
_STATIONS = {"site", "station", "node", "sensor", "location", "cell", "id"}
# The names and units by which the CF conventions tell the axes of a map.
_EAST = {"lon", "longitude", "degrees_east", "degree_east"}
_NORTH = {"lat", "latitude", "degrees_north", "degree_north"}


@dataclass(frozen=True)
class Layout:
    """Where a DataArray keeps each node, and what its coordinates say of those places."""

    dims: tuple[Hashable, ...]
    shape: tuple[int, ...]
    # The dimensions, values and attributes of each coordinate that does not depend on time.
    coords: dict[Hashable, tuple[tuple[Hashable, ...], Any, dict[Any, Any]]]
    # Each node's place in a flattened snapshot.
    cells: dict[int, int]

    def flat(self, name: Hashable) -> Any:
        """A coordinate's value at each place of a flattened snapshot."""
        sizes = dict(zip(self.dims, self.shape, strict=True))
        variable = sys.modules["xarray"].Variable(*self.coords[name][:2])
        return variable.set_dims(sizes).transpose(*self.dims).values.ravel()

    def places(self, nodes: Sequence[int]) -> Indices:
        """The place of each of these nodes, or -1."""
        return np.array([self.cells.get(node, -1) for node in nodes], np.int64)


class Labelled(Snapshots):
    """A DataArray. `known` holds the nodes' names, and `history` is the history's layout."""

    def __init__(self, what: str, given: Any, known: Any, history: Layout | None) -> None:
        if not 1 <= given.ndim <= 3:
            raise ValueError(
                f"{what} has the dimensions {given.dims}: keep the time, and either the stations "
                "or the two axes of a grid"
            )
        self._array, self._history = given, history
        self._time = _time_dimension(given, known, history)
        self._dims = tuple(dim for dim in given.dims if dim != self._time)
        if history is not None and set(history.dims) == set(self._dims):
            self._dims = history.dims
        table = given.transpose(..., *self._dims).to_numpy()
        self._shape = table.shape[-len(self._dims) :]
        self._cells, labels = np.arange(np.prod(self._shape)), None
        if len(self._dims) == 2:
            table = table.reshape(*table.shape[:-2], -1)
            self._cells = self._unmasked(table)
            table = table[..., self._cells]
            places = np.unravel_index(self._cells, self._shape)
            axes = (given[dim].to_numpy()[at] for dim, at in zip(self._dims, places, strict=True))
            labels = list(zip(*(axis.tolist() for axis in axes), strict=True))
        elif self._dims[0] in given.coords:
            labels = given[self._dims[0]].to_index().tolist()
        super().__init__(what, table)
        self.labels = labels
        if self._time in given.coords:
            self.index = given[self._time].to_index()
        elif times := [c for c in given.coords.values() if c.ndim == 0 and c.dtype.kind == "M"]:
            self.index = (
                sys.modules["pandas"].Index(times[0].to_numpy()[None]) if self.is_single else None
            )

    def _unmasked(self, table: Any) -> Any:
        """The cells that have a reading, and on the history's own grid also its nodes."""
        is_gap = sys.modules["pandas"].isna(table).reshape(-1, table.shape[-1])
        is_node, history = ~is_gap.all(axis=0), self._history
        if history is not None and (history.dims, history.shape) == (self._dims, self._shape):
            axes = (dim for dim in self._dims if dim in history.coords)
            if all(np.array_equal(history.coords[dim][1], self._array[dim]) for dim in axes):
                is_node[list(history.cells.values())] = True
        return np.flatnonzero(is_node)

    def layout(self, nodes: Sequence[int | None]) -> Layout:
        """The layout, if these are the nodes of the columns."""
        coords = {
            name: (coord.dims, coord.to_numpy(), dict(coord.attrs))
            for name, coord in self._array.coords.items()
            if coord.dims and self._time not in coord.dims
        }
        cells = zip(nodes, self._cells.tolist(), strict=True)
        return Layout(self._dims, self._shape, coords, {n: c for n, c in cells if n is not None})

    def positions(self) -> tuple[Floats, bool] | None:
        """For a grid, a row for each cell that is not masked, and whether those are degrees."""
        if len(self._dims) < 2:
            return None
        layout = self.layout([None] * self.width)

        def axis(words: set[str]) -> Hashable | None:
            for name, (_, _, attrs) in layout.coords.items():
                if words & {str(name).lower(), attrs.get("units"), attrs.get("standard_name")}:
                    return name
            return None

        east, north = axis(_EAST), axis(_NORTH)
        if east is not None and north is not None:
            points = np.column_stack([layout.flat(east), layout.flat(north)])
            return points[self._cells].astype(np.float64), True
        # A grid's rows run along y, unless its dimensions say otherwise.
        points = np.array(self.labels, np.float64)
        return points if self._dims[0] == "x" else points[:, ::-1].copy(), False

    def like(
        self, values: Floats, columns: Columns, rows: Rows | None = None, has_unit: bool = True
    ) -> Any:
        given, own = self._array, self.layout(columns.given)
        layouts = [own] if self._history is None else [self._history, own]
        grid = next((layout for layout in layouts if len(layout.dims) == 2), None)
        coords: dict[Hashable, Any] = {
            name: coord.variable
            for name, coord in given.coords.items()
            if not set(coord.dims) & {*self._dims, *([] if rows is None else [self._time])}
        }
        if rows is not None:
            coords[self._time] = (self._time, self.index_of(rows), given[self._time].attrs)
        if grid is None:
            dims = self._dims
            coords |= _along(dims[0], columns, layouts)
        else:
            dims, places = grid.dims, grid.places(columns.nodes)
            cells = np.full((len(values), np.prod(grid.shape)), np.nan)
            cells[:, places[places >= 0]] = values[:, places >= 0]
            values = cells.reshape(-1, *grid.shape)
            coords |= grid.coords
        result = type(given)(
            values[0] if self.is_single else values,
            coords,
            dims if self.is_single else (self._time, *dims),
            given.name,
            dict(given.attrs) if has_unit else None,
        )
        if grid is not None and len(columns.nodes) < len(grid.cells):
            return result.stack(cell=dims).isel(cell=grid.places(columns.nodes))
        return result.transpose(*given.dims) if set(result.dims) == set(given.dims) else result


def _along(dim: Hashable, columns: Columns, layouts: list[Layout]) -> dict[Hashable, Any]:
    """The result's labels, and what the layouts' other coordinates say of its nodes."""
    found: dict[Hashable, tuple[dict[int, Any], dict[Any, Any]]] = {}
    attrs: dict[Any, Any] = {}
    for layout in layouts:
        for name, (_, values, own_attrs) in layout.coords.items():
            if name in layout.dims:
                attrs = own_attrs
            else:
                by_node = found.setdefault(name, ({}, own_attrs))[0]
                by_node.update((node, values[cell]) for node, cell in layout.cells.items())
    pandas = sys.modules["pandas"]
    coords: dict[Hashable, Any] = {
        name: (dim, pandas.Series(by_node).reindex(columns.nodes).to_numpy(), own_attrs)
        for name, (by_node, own_attrs) in found.items()
    }
    return coords | {dim: (dim, pandas.Index(columns.labels, tupleize_cols=False), attrs)}


def _time_dimension(given: Any, known: Any, history: Layout | None) -> Hashable | None:
    """The dimension of the snapshots, which is the first unless something speaks for another."""
    if given.ndim == 1:
        return None

    def is_of_nodes(dim: Hashable) -> int:
        name, index = str(dim).lower(), given.indexes.get(dim)
        is_time = index is not None and (
            index.dtype.kind in "Mm" or is_a(index, "xarray", "CFTimeIndex")
        )
        return (
            -8 * (is_time or name in _TIMES)
            + 4 * (history is not None and dim in history.dims)
            + 2 * (name in _STATIONS | _EAST | _NORTH)
            + (index is not None and all(text(label) in known for label in index))
        )

    is_map = history is not None and len(history.dims) == 2 and set(history.dims) == set(given.dims)
    return None if is_map else min(given.dims, key=is_of_nodes)
