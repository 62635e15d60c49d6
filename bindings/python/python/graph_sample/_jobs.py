"""Filling and checking a table, which need no sensors."""

from typing import Any

from . import _engine
from ._convert import is_a, real
from ._fit import Fit, Keywords, how_to_read, network_with, settings
from ._nodes import Nodes
from ._readings import Readings, snapshots
from ._report import observing, warn
from ._snapshots import Rows
from ._tables import frame_of


def fill(
    fit: Fit | None,
    keywords: Keywords,
    given: Any,
    return_std: bool,
    level: float | None,
    above: float | None,
) -> Any:
    if is_a(given, "pandas", "Series") and given.index.dtype.kind == "M":
        # Over time, it is one node's readings and no snapshot.
        filled = fill(fit, keywords, given.to_frame(), return_std, level, above)
        if isinstance(filled, tuple):
            return tuple(part.iloc[:, 0].rename(given.name) for part in filled)
        return filled.iloc[:, 0].rename(given.name)
    what, notes = "the table", list[str]()
    asked = {
        "uncertainty": bool(return_std),
        "level": real("level", level),
        "above": real("above", above),
    }
    with observing(keywords["progress"]) as observer:
        if fit is None:
            nodes, table = _read(what, given, keywords, notes)
            told, graph = settings(nodes, keywords, notes), nodes.graph._engine
            warn(notes)
            filled = _engine.fill(graph, table.series, told, asked, observer)
        else:
            nodes, table = fit.nodes, fit.read(what, given, notes)
            warn(notes)
            filled = fit.model.fill(table.series, asked, observer)
    warn(nodes.labelled(filled["notes"]))
    if filled["rows"] is not None:
        table.rows = Rows(*filled["rows"])
    # The table keeps the order of its columns, and the nodes that it lacks follow them.
    order = list(dict.fromkeys([*table.own_nodes(), *range(len(nodes.labels))]))
    parts = [
        table.like(filled[key], order, has_unit=key != "probability")
        for key in ("values", "deviations", "lower", "upper", "probability")
        if filled[key] is not None
    ]
    return parts[0] if len(parts) == 1 else tuple(parts)


def check(
    fit: Fit | None, keywords: Keywords, given: Any, return_cleaned: bool, history: Any = None
) -> Any:
    what, notes = "the table of readings", list[str]()
    with observing(keywords["progress"]) as observer:
        if fit is not None:
            nodes, table = fit.nodes, fit.read(what, given, notes)
            warn(notes)
            checked = fit.model.check(table.series, observer)
        else:
            past = None
            if history is None:
                nodes, table = _read(what, given, keywords, notes)
            else:
                nodes, past = _read("the history", history, keywords, notes)
                how = how_to_read(keywords)
                own = snapshots(what, given, nodes, how, notes)
                table = Readings.of(own, nodes.of_columns(own, notes), nodes, how, notes)
            warn(notes)
            earlier = None if past is None else past.series
            told, graph = settings(nodes, keywords, notes), nodes.graph._engine
            checked = _engine.check(graph, earlier, table.series, told, observer)
    warn(nodes.labelled(checked["notes"]))
    rows, columns = table.row_labels(), checked["suspects"]
    at = columns["time"]
    columns["time"] = rows[at] if hasattr(rows, "dtype") else [rows[row] for row in at]
    columns["node"] = [nodes.labels[node] for node in columns["node"]]
    suspects = frame_of(columns)
    return (
        (suspects, table.like(checked["cleaned"], table.own_nodes()))
        if return_cleaned
        else suspects
    )


def _read(what: str, given: Any, keywords: Keywords, notes: list[str]) -> tuple[Nodes, Readings]:
    if given is None:
        raise TypeError(f"{what} is None: give a row for each time and a column for each node")
    nodes, table = network_with(what, given, keywords, notes)
    assert table is not None
    return nodes, table
