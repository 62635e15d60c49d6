"""Any table of snapshots as the engine's series, with a column for each node."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _engine
from ._convert import Floats, file_content, installed, is_a, is_path, text
from ._nodes import Nodes
from ._report import about
from ._snapshots import Columns, Rows, Snapshots
from ._tables import Table, columns_of, counts_rows, is_frame
from ._xarray import Labelled

# The keywords `missing`, `columns`, `where`, `ignore`, `dates` and `every`, as flags spell them.
How = Mapping[str, str | None]

# A frame of numbers with more columns than this is in no long form.
_WIDEST_LONG_FORM = 40


@dataclass
class Readings:
    """A table, the node of each of its columns, and its values at every node."""

    table: Snapshots
    columns: list[int | None]
    series: _engine.Series
    labels: list[Any]
    # The rows of the series, if they are not the table's.
    rows: Rows | None

    @classmethod
    def of(
        cls, table: Snapshots, columns: list[int | None], nodes: Nodes, how: How, notes: list[str]
    ) -> "Readings":
        used = [column for column, node in enumerate(columns) if node is not None]
        values = table.numbers(None if len(used) == len(columns) else used, how.get("missing"))
        if columns != list(range(len(nodes.labels))):
            everywhere = np.full((len(values), len(nodes.labels)), np.nan)
            everywhere[:, [node for node in columns if node is not None]] = values
            values = everywhere
        series, remarks = _engine.Series.of(
            values, values.shape[1], table.rows(), dict(how), not isinstance(table, Parsed)
        )
        notes += about(table.what, remarks)
        rows = Rows(*series.rows()) if how.get("every") else None
        return cls(table, columns, series, nodes.labels, rows)

    def values(self) -> Floats:
        return self.series.values().reshape(-1, len(self.labels))

    def own_nodes(self) -> list[int]:
        return [node for node in self.columns if node is not None]

    def like(
        self, values: Floats, nodes: Sequence[int] | None = None, has_unit: bool = True
    ) -> Any:
        """Values at every node, or those of them at `nodes`, in the kind that was given."""
        values = values.reshape(-1, len(self.labels))
        if nodes is None:
            columns = Columns(self.labels, range(len(self.labels)), self.columns)
        else:
            columns = Columns([self.labels[node] for node in nodes], nodes, self.columns)
            values = values[:, nodes]
        return self.table.like(values, columns, self.rows, has_unit)

    def row_labels(self) -> Any:
        """What the user calls each row of the series."""
        return self.table.row_labels() if self.rows is None else self.table.index_of(self.rows)


def snapshots(what: str, given: Any, nodes: Nodes | None, how: How, notes: list[str]) -> Snapshots:
    """`given`, with a row for each snapshot."""
    if isinstance(given, np.ndarray):
        return Snapshots(what, given)
    known = {} if nodes is None else nodes.by_text
    if is_a(given, "xarray", "DataArray"):
        return Labelled(what, given, known, None if nodes is None else nodes.layout)
    if is_path(given) or (isinstance(given, list | tuple) and given and all(map(is_path, given))):
        return Parsed(what, given, nodes, how, notes)
    if is_a(given, "pandas", "Series") and _is_stacked(given.index, known):
        given = given.to_frame("value")
    if not is_frame(given):
        return Snapshots(what, given)
    if how.get("where") or how.get("ignore") or _has_keys(given, known):
        return Parsed(what, given, nodes, how, notes)
    return (Transposed if _has_row_per_node(given, known) else Snapshots)(what, given)


def _is_stacked(index: Any, known: Mapping[str, int]) -> bool:
    is_named = index.nlevels > 1 and None not in index.names
    return is_named and len(index) > 0 and text(index[0]) not in known


def _has_keys(frame: Any, known: Mapping[str, int]) -> bool:
    """Whether some columns of a frame may hold times or names, which only the readers can tell."""
    labels, index = list(frame.columns), getattr(frame, "index", None)
    if not all(isinstance(label, str) for label in labels) or 0 in frame.shape:
        return False
    if all(text(label) in known for label in labels):
        return False
    if index is None:
        kinds = {"f" if t.is_float() else "i" if t.is_numeric() else "O" for t in frame.dtypes}
    else:
        kinds = {dtype.kind for dtype in set(frame.dtypes)}
    if not kinds <= set("biuf"):
        return True
    if len(labels) > _WIDEST_LONG_FORM:
        return False
    if index is None or counts_rows(index):
        return kinds != {"f"}
    return bool(index.nlevels > 1 or (kinds != {"f"} and not index.is_unique))


def _has_row_per_node(frame: Any, known: Mapping[str, int]) -> bool:
    if is_a(frame.columns, "pandas", "DatetimeIndex"):
        return True
    index = getattr(frame, "index", None)
    if counts_rows(index) or any(text(label) in known for label in frame.columns):
        return False
    return all(text(label) in known for label in frame.index)


class Transposed(Snapshots):
    """A frame with a row for each node."""

    def __init__(self, what: str, given: Any) -> None:
        super().__init__(what, given.T)

    def like(
        self, values: Floats, columns: Columns, rows: Rows | None = None, has_unit: bool = True
    ) -> Any:
        return super().like(values, columns, rows).T


class Parsed(Snapshots):
    """Files, or a frame that the readers take as they take a file. Results have a row per time."""

    def __init__(
        self, what: str, given: Any, nodes: Nodes | None, how: How, notes: list[str]
    ) -> None:
        table = Table(given, of_readings=True) if is_frame(given) else None
        if table is None:
            paths = [given] if is_path(given) else given
            sources = [(os.fspath(path), file_content(path)) for path in paths]
        else:
            sources = [(what, table.content())]
        graph, aliases = (None, None) if nodes is None else (nodes.graph._engine, nodes.aliases)
        series, names, remarks = _engine.Series.parse(sources, graph, aliases, dict(how))
        notes += remarks
        labels = nodes.labels if nodes is not None and names is None else names or []
        if table is not None and names is not None:
            headings = {text(heading): heading for heading, _ in columns_of(given)}
            is_wide = all(name in headings for name in names)
            labels = [headings[name] for name in names] if is_wide else table.originals(names)
        super().__init__(what, series.values().reshape(-1, len(labels)))
        self.labels, self._rows, self._frame = labels, Rows(*series.rows()), given
        self.index = self._index(table) if installed("pandas") else None

    def _index(self, table: Table | None) -> Any:
        """The rows' labels as the frame has them, or else as times if they are."""
        pandas, (labels, times) = installed("pandas"), self._rows
        if labels is None and times is None:
            own = getattr(self._frame, "index", None) if table else None
            return own if own is not None and len(own) == self.length else None
        if table and labels and (found := table.column_of(labels)):
            return pandas.Index(found[1], name=found[0] or None)
        if times is not None:
            return pandas.to_datetime(times, unit="us").rename("time")
        return pandas.Index(labels, name="time")

    def rows(self) -> Rows:
        return self._rows

    def row_labels(self) -> Any:
        return self._rows.labels or range(self.length) if self.index is None else self.index

    def like(
        self, values: Floats, columns: Columns, rows: Rows | None = None, has_unit: bool = True
    ) -> Any:
        pandas = installed("pandas")
        index = self.index if rows is None or pandas is None else self.index_of(rows)
        if is_a(self._frame, "polars", "DataFrame"):
            labels = (rows or self._rows).labels if index is None else index.tolist()
            keys = {} if labels is None else {getattr(index, "name", None) or "time": labels}
            cells = zip(map(text, columns.labels), values.T, strict=True)
            return type(self._frame)(keys | dict(cells))
        if pandas is None:
            return values
        result = pandas.DataFrame(values, index, pandas.Index(columns.labels, tupleize_cols=False))
        headings = set(map(text, getattr(self._frame, "columns", ())))
        is_wide = any(text(label) in headings for label in columns.labels)
        return result.reset_index() if is_wide and result.index.name in headings else result
