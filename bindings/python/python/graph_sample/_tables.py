"""Frames as the tables that the engine reads by the rules for files."""

import csv
import io
from collections.abc import Collection
from typing import Any

from ._convert import installed, is_a, is_absent, text


def is_frame(value: object) -> bool:
    return is_a(value, "pandas", "DataFrame") or is_a(value, "polars", "DataFrame")


def columns_of(table: Any) -> list[tuple[Any, Any]]:
    return list((table.to_dict() if is_a(table, "polars", "DataFrame") else table).items())


def counts_rows(index: Any) -> bool:
    """Whether an index only counts the rows, or is what filtering left of that count."""
    return index is None or (index.dtype.kind in "iu" and index.name is None)


class Table:
    """A frame or a dictionary of columns as CSV, with its index as the first columns.

    An index that counts from 0 is left out, unless it holds the names of `nodes`. The index names
    the nodes, unless the table is one `of_readings`.
    """

    def __init__(self, table: Any, nodes: Collection[str] = (), of_readings: bool = False) -> None:
        self._columns = [(text(heading), list(cells)) for heading, cells in columns_of(table)]
        self._roles: list[str] = []
        if is_a(table, "geopandas", "GeoDataFrame"):
            shapes = [text(name) for name, kind in table.dtypes.items() if kind.name == "geometry"]
            self._columns = [column for column in self._columns if column[0] not in shapes]
        index = getattr(table, "index", None)
        if index is None or (of_readings and counts_rows(index)):
            return
        if counts_rows(index):
            is_plain = list(index) == list(range(len(index)))
            if not is_plain or (nodes and set(nodes) == set(map(str, index))):
                # Without a heading it names the nodes only if no other column does.
                self._columns.insert(0, ("", list(index)))
        elif of_readings:
            for level, name in enumerate(index.names):
                self._insert(
                    "" if name is None else text(name), index.get_level_values(level), level
                )
        else:
            heading = self._insert("node" if index.name is None else text(index.name), index)
            self._roles.append(f"node={heading}")

    @classmethod
    def of_points(cls, table: Any, nodes: Collection[str] = ()) -> "Table":
        """With a row for each point. A GeoDataFrame's geometry wins over its other columns."""
        made = cls(table, nodes)
        if is_a(table, "geopandas", "GeoDataFrame"):
            made._add_geometry(table.geometry)
        return made

    def _insert(self, heading: str, cells: Any, at: int = 0) -> str:
        while any(heading.lower() == other.lower() for other, _ in self._columns):
            heading = f"own {heading}"
        self._columns.insert(at, (heading, list(cells)))
        return heading

    def _add_geometry(self, points: Any) -> None:
        points = points.mask(points.is_empty)
        if others := sorted(set(points.geom_type.dropna()) - {"Point"}):
            raise ValueError(
                f"the geometry holds a {others[0]}, and only points are read. Give each one's "
                "centre, for instance with representative_point()"
            )
        is_degrees = points.crs is not None and points.crs.is_geographic
        if is_degrees and not points.crs.axis_info[0].unit_name.lower().startswith("degree"):
            points = points.to_crs(4326)
        roles = ("longitude", "latitude") if is_degrees else ("x", "y")
        for role, cells in zip(roles, (points.x, points.y), strict=True):
            self._roles.append(f"{role}={self._insert(role, cells, len(self._columns))}")

    def content(self) -> bytes:
        out = io.StringIO()
        writer = csv.writer(out, quoting=csv.QUOTE_ALL, lineterminator="\n")
        writer.writerow(heading for heading, _ in self._columns)
        writer.writerows(zip(*(_texts(cells) for _, cells in self._columns), strict=True))
        return out.getvalue().encode()

    def roles(self, columns: str | None) -> str | None:
        """The keyword `columns`, followed by the roles of the index and of the geometry."""
        roles = [f'"{role}"' for role in self._roles]
        return ",".join([columns or "", *roles]) if roles else columns

    def column_of(self, names: list[str]) -> tuple[str, list[Any]] | None:
        """The heading of the column that holds these texts, and its cells for them."""
        for heading, cells in self._columns:
            by_text = dict(zip(_texts(cells), cells, strict=True))
            if all(name in by_text for name in names):
                return heading, [by_text[name] for name in names]
        return None

    def originals(self, names: list[str]) -> list[Any]:
        """The cells that the engine read as these names, which may be numbers or tuples."""
        if found := self.column_of(names):
            return found[1]
        return [int(name) for name in names] if all(map(_counts, names)) else names


def _counts(name: str) -> bool:
    return name.isdecimal() and str(int(name)) == name


def _texts(cells: list[Any]) -> list[str]:
    # A long table repeats its times and names, whose text is slow to make.
    made: dict[tuple[type, Any], str] = {}

    def spell(cell: Any) -> str:
        if type(cell) is float:
            return "" if cell != cell else repr(cell)
        try:
            return made[type(cell), cell]
        except KeyError:
            return made.setdefault((type(cell), cell), "" if is_absent(cell) else text(cell))
        except TypeError:
            return text(cell)

    return list(map(spell, cells))


def frame_of(columns: dict[str, Any]) -> Any:
    """A DataFrame of these columns, or without pandas a dictionary for each row."""
    if pandas := installed("pandas"):
        return pandas.DataFrame(columns)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
