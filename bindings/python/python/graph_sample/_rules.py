"""What is known of each site: its cost, importance and group, and the covariates."""

import os
from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from . import _engine
from ._convert import (
    Floats,
    comma_list,
    file_content,
    floats,
    is_a,
    is_absent,
    is_path,
    listed,
    text,
)
from ._nodes import Nodes
from ._tables import Table, columns_of, is_frame

# A name, and a number or a category for each node.
Covariate: TypeAlias = tuple[str, Floats | list[str | None]]

RULES = ("cost", "importance", "group")


def site_rules(nodes: Nodes, keywords: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    """`cost`, `importance` and `group`, each with a value for every node."""
    rules: dict[str, Any] = {}
    sites = None
    for keyword in RULES:
        given = keywords[keyword]
        if isinstance(given, str):
            sites = sites or _sites(keyword, nodes, keywords, notes)
            rules[keyword] = sites.labels(given) if keyword == "group" else sites.amounts(given)
        elif given is None:
            rules[keyword] = None
        else:
            cells = nodes.values(keyword, given, notes)
            is_group = keyword == "group"
            rules[keyword] = list(map(text, cells)) if is_group else floats(f"`{keyword}`", cells)
    return rules


def covariate_names(given: Any) -> list[str]:
    """The columns that `covariates` names, unless it holds the values themselves."""
    if isinstance(given, str):
        return [name.strip() for name in given.split(",")]
    is_names = isinstance(given, list | tuple) and all(isinstance(name, str) for name in given)
    return list(given) if is_names or is_a(given, "pandas", "Index") else []


def covariates(nodes: Nodes, keywords: Mapping[str, Any], notes: list[str]) -> list[Covariate]:
    given = keywords["covariates"]
    if names := covariate_names(given):
        sites = _sites("covariates", nodes, keywords, notes)
        return [(name, sites.covariate(name)) for name in names]
    found = []
    for name, column in _columns(given):
        cells = nodes.values("covariates", column, notes, is_due=False)
        known = [cell for cell in cells if not is_absent(cell)]
        is_category = getattr(getattr(column, "dtype", None), "name", None) == "category"
        values: Floats | list[str | None]
        if all(isinstance(cell, Real | np.bool_) for cell in known) and not is_category:
            values = floats(f"the covariate {name!r}", cells)
        else:
            values = [None if is_absent(cell) else text(cell) for cell in cells]
        found.append((text(name), values))
    return found


def _columns(given: Any) -> list[tuple[Any, Any]]:
    if given is None or (isinstance(given, list | tuple) and not given):
        return []
    if is_frame(given) or isinstance(given, Mapping):
        return columns_of(given)
    if is_a(given, "pandas", "Series") or is_a(given, "xarray", "DataArray"):
        return [(given.name or "covariate", given)]
    columns = np.asarray(given).reshape(len(given), -1).T
    return [(f"covariate {number}", column) for number, column in enumerate(columns, 1)]


def _sites(
    keyword: str, nodes: Nodes, keywords: Mapping[str, Any], notes: list[str]
) -> _engine.Sites:
    """The table whose columns the rules and the covariates name."""
    name, given, graph = "sites", keywords["sites"], nodes.graph
    columns, content = comma_list(keywords["columns"]), None
    if given is None and keywords["graph"] is not None:
        name, given = "coordinates", keywords["coordinates"]
        if not (is_frame(given) or is_path(given)):
            name, given = "graph", _node_attributes(keywords["graph"], keywords)
    if is_path(given):
        name, content = os.fspath(given), file_content(given)
    elif is_frame(given) or isinstance(given, Mapping):
        table = Table(given, nodes.by_text)
        content, columns = table.content(), table.roles(columns)
    elif given is not None:
        raise TypeError(f"`sites` is a {type(given).__name__}: give a frame, or a file's path")
    elif graph._maker == "parse":
        name = graph._arguments[0]
    elif graph._maker != "of_model":
        raise ValueError(
            f"`{keyword}` names the column {keywords[keyword]!r}, and there is no table: give one "
            "in `sites`, or give the values themselves"
        )
    is_partial = keyword == "covariates"
    sites, remarks = graph._engine.sites(name, content, nodes.aliases, columns, is_partial)
    notes += [remark for remark in remarks if remark not in notes]
    return sites


def _node_attributes(graph: Any, keywords: Mapping[str, Any]) -> dict[str, list[Any]] | None:
    if not is_a(graph, "networkx", "Graph"):
        return None
    named = [keywords[keyword] for keyword in RULES] + covariate_names(keywords["covariates"])
    wanted = [name for name in named if isinstance(name, str)]
    return {"node": list(graph)} | {n: [cell for _, cell in graph.nodes(data=n)] for n in wanted}


def span(given: Any) -> str:
    """A number, or two ends of which either may be `None`, as a flag spells it."""
    return "..".join("" if end is None else str(end) for end in listed(given))


def quotas(given: Any) -> list[str]:
    """`quota` as the flag spells it."""
    if not isinstance(given, Mapping):
        return [str(quota) for quota in listed(given)]
    return [f"{text(group)}={span(ends)}" for group, ends in given.items()]


def bounds(given: Any) -> str | None:
    """`bounds` as the flag spells it. An infinite end is no end."""
    if given is None or isinstance(given, str):
        return given
    if len(ends := listed(given)) != 2 or not all(e is None or isinstance(e, Real) for e in ends):
        raise TypeError(f'`bounds` is {given!r}: give a pair such as (0, None), or "none"')
    return span([None if e == side * np.inf else e for e, side in zip(ends, (-1, 1), strict=True)])
