"""Frames and arrays on their way in, and results in the same kind on their way out."""

import csv
import io
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._convert import Floats, floats, installed, is_a, is_absent, text


def is_frame(value: object) -> bool:
    return is_a(value, "pandas", "DataFrame") or is_a(value, "polars", "DataFrame")


class Snapshots:
    """One snapshot or a row for each, with labels for the columns or without."""

    def __init__(self, what: str, given: Any) -> None:
        self.what, self._given = what, given
        self.labels: list[Any] | None = None
        table = given
        if is_a(given, "xarray", "DataArray") and given.ndim in (1, 2):
            table = given.to_pandas() if given.dims[-1] in given.coords else given.to_numpy()
        self._is_single = is_a(table, "pandas", "Series") or isinstance(table, Mapping)
        if self._is_single:
            self.labels = list(table.keys())
            cells = [cell for _, cell in table.items()]
            table = np.fromiter(cells, object, len(cells))[None]
        elif is_frame(table):
            self.labels = list(table.columns)
        else:
            if not isinstance(table, np.ndarray):
                is_masked = isinstance(table, list | tuple) and any(map(np.ma.isMA, table))
                table = np.ma.asarray(table) if is_masked else np.asarray(table)
            if table.ndim not in (1, 2):
                raise ValueError(
                    f"{what} is a {type(given).__name__} of shape {table.shape}: give a dense "
                    "table with a row for each snapshot and a column for each node"
                )
            self._is_single = table.ndim == 1
            table = table[None] if self._is_single else table
        self._table = table
        self.width: int = table.shape[1]
        if 0 in table.shape:
            raise ValueError(f"{what} is empty: its shape is {table.shape}")

    def numbers(self, columns: Sequence[int] | None, missing: str | None) -> Floats:
        """The values in these columns, or in all. The others need not be numbers."""
        table = self._table if columns is None else self._columns(columns)
        gaps = [gap.strip(' "') for gap in (missing or "").split(",")]
        if not is_frame(table):
            return floats(self.what, table, gaps)
        is_pandas = is_a(table, "pandas", "DataFrame")
        if is_pandas and all(dtype.kind in "biuf" for dtype in set(table.dtypes)):
            return floats(self.what, table.to_numpy(np.float64, na_value=np.nan))
        return np.column_stack(
            [
                floats(f"the column {label!r} of {self.what}", column.to_numpy(), gaps)
                for label, column in _columns_of(table)
            ]
        )

    def _columns(self, columns: Sequence[int]) -> Any:
        is_pandas = is_a(self._table, "pandas", "DataFrame")
        return (self._table.iloc if is_pandas else self._table)[:, list(columns)]

    def like(self, values: Floats, labels: list[Any]) -> Any:
        """`values` in the kind that was given. Its columns are called by `labels`."""
        given, rows = self._given, values[0] if self._is_single else values
        if is_a(given, "xarray", "DataArray"):
            *others, across = given.dims
            kept = {name: axis for name, axis in given.coords.items() if across not in axis.dims}
            coords = {**kept, across: sys.modules["pandas"].Index(labels, tupleize_cols=False)}
            return type(given)(rows, coords, [*others, across], given.name)
        if self.labels is None:
            return rows
        if isinstance(given, Mapping):
            return dict(zip(labels, rows.tolist(), strict=True))
        if is_a(given, "polars", "DataFrame"):
            return type(given)(values, schema=[text(label) for label in labels], orient="row")
        pandas, axis = sys.modules["pandas"], given.axes[-1]
        index = pandas.Index(labels, tupleize_cols=axis.nlevels > 1)
        if index.nlevels == axis.nlevels:
            index = index.set_names(axis.names)
        if self._is_single:
            return pandas.Series(rows, index, name=given.name)
        return pandas.DataFrame(values, given.index, index, copy=False)


def _columns_of(table: Any) -> list[tuple[Any, Any]]:
    return list((table.to_dict() if is_a(table, "polars", "DataFrame") else table).items())


class Table:
    """A frame or a dictionary of columns as CSV, which the engine reads by the rules for files."""

    def __init__(self, table: Any) -> None:
        self._columns = [(text(heading), list(cells)) for heading, cells in _columns_of(table)]
        self._names: str | None = None
        if is_a(table, "geopandas", "GeoDataFrame"):
            self._unpack_geometry(table)
        index = getattr(table, "index", None)
        if index is None or (index.name is None and list(index) == list(range(len(index)))):
            return
        # Numbers without a heading are most often what filtering left of the rows' positions.
        heading = ""
        if index.name is not None or index.dtype.kind not in "iu":
            heading = "node" if index.name is None else text(index.name)
            while any(heading == other for other, _ in self._columns):
                heading = f"index of {heading}"
            self._names = heading
        self._columns.insert(0, (heading, list(index)))

    def _unpack_geometry(self, table: Any) -> None:
        points = table.geometry
        is_degrees = table.crs is not None and table.crs.is_geographic
        x, y = ("longitude", "latitude") if is_degrees else ("x", "y")
        others = [column for column in self._columns if column[0] not in (points.name, x, y)]
        self._columns = [*others, (x, list(points.x)), (y, list(points.y))]

    def content(self) -> bytes:
        out = io.StringIO()
        writer = csv.writer(out, quoting=csv.QUOTE_ALL, lineterminator="\n")
        writer.writerow(heading for heading, _ in self._columns)
        cells = (map(_cell, cells) for _, cells in self._columns)
        writer.writerows(zip(*cells, strict=True))
        return out.getvalue().encode()

    def roles(self, columns: str | None) -> str | None:
        """The keyword `columns`, followed by the index as the nodes' names."""
        return columns if self._names is None else f'{columns or ""},"node={self._names}"'

    def originals(self, names: list[str]) -> list[Any]:
        """The cells that the engine read as these names, which may be numbers or tuples."""
        for _, cells in self._columns:
            by_text = {text(cell): cell for cell in cells}
            if all(name in by_text for name in names):
                return [by_text[name] for name in names]
        return [int(name) for name in names] if all(map(_counts, names)) else names


def _counts(name: str) -> bool:
    return name.isdecimal() and str(int(name)) == name


def _cell(value: object) -> str:
    return "" if is_absent(value) else text(value)


def frame_of(rows: list[dict[str, Any]]) -> Any:
    """A DataFrame, or without pandas the rows themselves."""
    pandas = installed("pandas")
    return rows if pandas is None else pandas.DataFrame(rows)
