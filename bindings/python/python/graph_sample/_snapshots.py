"""Arrays and frames of snapshots on their way in, and results in the same kind on their way out."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._convert import Floats, Indices, floats, is_a, is_sparse, text
from ._tables import columns_of, counts_rows, is_frame


class Rows(NamedTuple):
    """What tells the snapshots apart: labels, or times in microseconds since 1970 in UTC."""

    labels: list[str] | None = None
    times: Indices | None = None


class Columns(NamedTuple):
    """The columns of a result, and the node of each column of the table that was given."""

    labels: list[Any]
    nodes: Sequence[int]
    given: Sequence[int | None]


class Snapshots:
    """One snapshot or a row for each, with labels for the columns or without."""

    def __init__(self, what: str, given: Any) -> None:
        self.what, self._given = what, given
        self.labels: list[Any] | None = None
        # The rows' pandas index, unless it only counts them.
        self.index: Any = None
        if is_sparse(table := given):
            raise ValueError(f"{what} is a sparse matrix: give a dense array, with NaN for a gap")
        self.is_single = is_a(table, "pandas", "Series") or isinstance(table, Mapping)
        if self.is_single:
            self.labels = list(table.keys())
            cells = [cell for _, cell in table.items()]
            table = np.fromiter(cells, object, len(cells))[None]
            if is_a(getattr(given, "name", None), "pandas", "Timestamp"):
                self.index = sys.modules["pandas"].Index([given.name])
        elif is_frame(table):
            self.labels = list(table.columns)
            index = getattr(table, "index", None)
            self.index = None if counts_rows(index) else index
        else:
            table = _array(what, given)
            self.is_single = table.ndim == 1
            table = table[None] if self.is_single else table
        self._table = table
        self.length: int = table.shape[0]
        self.width: int = table.shape[1]
        if 0 in table.shape:
            # scikit-learn's checks look for these words.
            lack = "0 feature(s)" if self.length else "0 sample(s)"
            raise ValueError(
                f"{what} is empty: it has {lack} (shape={table.shape}) while a minimum of 1 is "
                "required."
            )

    def rows(self) -> Rows:
        index = self.index
        if index is None:
            return Rows()
        if is_a(index, "pandas", "PeriodIndex"):
            index = index.to_timestamp()
        if is_a(index, "pandas", "DatetimeIndex") and not index.hasnans:
            return Rows(times=np.ascontiguousarray(index.as_unit("us").asi8))
        if is_a(index, "pandas", "TimedeltaIndex") and not index.hasnans:
            index = index.total_seconds()
        # The levels of an index are joined as a file's time columns are.
        parts = (label if isinstance(label, tuple) else (label,) for label in index.tolist())
        return Rows(labels=[" ".join(map(str, label)) for label in parts])

    def row_labels(self) -> Any:
        """What the user calls each row."""
        if self.index is not None:
            return self.index
        return self._given.index if is_a(self._given, "pandas", "DataFrame") else range(self.length)

    def index_of(self, rows: Rows) -> Any:
        """The pandas index of other rows than those that were given, in the kind of those."""
        pandas, own = sys.modules["pandas"], self.index
        if rows.times is not None and is_a(own, "pandas", "DatetimeIndex"):
            times = pandas.to_datetime(rows.times, unit="us", utc=True)
            return times.tz_convert(own.tz).as_unit(own.unit).rename(own.name)
        if rows.times is not None and is_a(own, "pandas", "PeriodIndex"):
            return pandas.to_datetime(rows.times, unit="us").to_period(own.freq).rename(own.name)
        if rows.labels is None:
            return pandas.to_datetime(rows.times, unit="us").rename(own.name)
        index = pandas.Index(rows.labels, name=own.name)
        if own.dtype.kind == "m":
            return pandas.to_timedelta(index.astype(float), unit="s")
        return pandas.to_numeric(index) if own.dtype.kind in "iuf" else index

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
                for label, column in columns_of(table)
            ]
        )

    def _columns(self, columns: Sequence[int]) -> Any:
        is_pandas = is_a(self._table, "pandas", "DataFrame")
        return (self._table.iloc if is_pandas else self._table)[:, list(columns)]

    def like(
        self, values: Floats, columns: Columns, rows: Rows | None = None, has_unit: bool = True
    ) -> Any:
        """`values` in the kind that was given, with its rows unless `rows` are others."""
        given, labels = self._given, columns.labels
        if self.labels is None:
            return values[0] if self.is_single else values
        if isinstance(given, Mapping):
            return dict(zip(labels, values[0].tolist(), strict=True))
        if is_a(given, "polars", "DataFrame"):
            return type(given)(values, schema=[text(label) for label in labels], orient="row")
        pandas, axis = sys.modules["pandas"], given.axes[-1]
        across = pandas.Index(labels, tupleize_cols=axis.nlevels > 1)
        if across.nlevels == axis.nlevels:
            across = across.set_names(axis.names)
        if self.is_single:
            return pandas.Series(values[0], across, name=given.name)
        index = given.index if rows is None else self.index_of(rows)
        return pandas.DataFrame(values, index, across, copy=False)


def _array(what: str, given: Any) -> Any:
    table = given
    if not isinstance(table, np.ndarray):
        is_masked = isinstance(table, list | tuple) and any(map(np.ma.isMA, table))
        table = np.ma.asarray(table) if is_masked else np.asarray(table)
    if table.ndim not in (1, 2):
        raise ValueError(
            f"{what} is a {type(given).__name__} of shape {table.shape}: give a dense table with "
            "a row for each snapshot and a column for each node"
        )
    return table
