"""Finding the nodes that labels mean, for tables of readings and for the rules."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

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
    is_whole,
    listed,
    text,
)
from ._graph import Graph
from ._tables import Snapshots, Table, is_frame


@contextmanager
def _about(what: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{what}: {error}") from None


class Nodes:
    """A graph's nodes under the labels that results carry: the history's, else the graph's.

    Its methods add what they had to guess to the list `notes` that they are given.
    """

    def __init__(self, graph: Graph, labels: list[Any] | None = None) -> None:
        self.graph = graph
        self.labels = graph.names if labels is None else labels

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {text(label): node for node, label in enumerate(self.labels)}

    @cached_property
    def _aliases(self) -> list[str] | None:
        texts = list(self._by_text)
        return None if texts == self.graph._engine.names() else texts

    def renamed(self, labels: list[Any], nodes: list[int | None]) -> "Nodes":
        """With these labels for these nodes, unless two nodes would then share one."""
        merged = list(self.labels)
        for label, node in zip(labels, nodes, strict=True):
            if node is not None:
                merged[node] = label
        renamed = Nodes(self.graph, merged)
        return renamed if len(renamed._by_text) == len(merged) else self

    def match(self, what: str, labels: list[Any], notes: list[str]) -> list[int | None]:
        """Each label's node, or `None` for one that is ignored."""
        texts = [text(label) for label in labels]
        nodes = [self._by_text.get(name) for name in texts]
        if None not in nodes and len(set(nodes)) == len(nodes):
            return nodes
        with _about(what):
            nodes, remarks = self.graph._engine.match_labels(texts, self._aliases)
        notes += [f"{what}: {remark}" for remark in remarks]
        return nodes

    def by_position(self, what: str, count: int, notes: list[str]) -> list[int | None]:
        """The nodes of `count` values without labels."""
        if count == len(self.labels):
            return list(range(count))
        try:
            # The count may be that of the graph before its largest component was taken.
            return self.match(what, [""] * count, notes)
        except ValueError:
            raise ValueError(
                f"{what} has {count} columns or values, and there are {len(self.labels)} nodes: "
                "give one for each node, or label them"
            ) from None

    def of_columns(self, table: Snapshots, notes: list[str]) -> list[int | None]:
        if table.labels is None:
            return self.by_position(table.what, table.width, notes)
        return self.match(table.what, table.labels, notes)

    def spread(
        self, table: Snapshots, nodes: list[int | None], missing: str | None, notes: list[str]
    ) -> Floats:
        """The table with a column for each node, and NaN for every gap."""
        columns = [column for column, node in enumerate(nodes) if node is not None]
        values = table.numbers(None if len(columns) == len(nodes) else columns, missing)
        marked, remarks = _engine.mark_gaps(values, missing)
        notes += [f"{table.what}: {remark}" for remark in remarks]
        values = marked.reshape(values.shape)
        if nodes == list(range(len(self.labels))):
            return values
        everywhere = np.full((len(values), len(self.labels)), np.nan)
        everywhere[:, [node for node in nodes if node is not None]] = values
        return everywhere

    def subset(self, keyword: str, given: Any, notes: list[str]) -> list[int]:
        """The nodes of `require` or `exclude`: labels, indices, or a truth value for each node."""
        if isinstance(given, set | frozenset):
            given = sorted(given, key=text)
        is_keyed = isinstance(given, Mapping) or is_a(given, "pandas", "Series")
        items = [item for _, item in given.items()] if is_keyed else listed(given)
        if items and all(isinstance(item, bool | np.bool_) for item in items):
            if not is_keyed:
                return [node for node, on in enumerate(self.values(keyword, items, notes)) if on]
            items = [label for label, on in given.items() if on]
        texts = [text(item) for item in items]
        if all(name in self._by_text for name in texts):
            return list(dict.fromkeys(self._by_text[name] for name in texts))
        if all(map(is_whole, items)) and not any(map(str.isdecimal, self._by_text)):
            if stray := [item for item in items if not 0 <= item < len(self.labels)]:
                raise ValueError(
                    f"`{keyword}`: the index {stray[0]} is outside 0 to {len(self.labels) - 1}"
                )
            return list(dict.fromkeys(map(int, items)))
        with _about(f"`{keyword}`"):
            nodes, remarks = self.graph._engine.find_nodes(texts, self._aliases)
        notes += [f"`{keyword}`: {remark}" for remark in remarks]
        return nodes

    def values(self, keyword: str, given: Any, notes: list[str]) -> list[Any]:
        """A value for each node, in node order, from a sequence, a Series or a dictionary."""
        what = f"`{keyword}`"
        if is_a(given, "xarray", "DataArray"):
            given = given.to_pandas()
        if isinstance(given, Mapping) or is_a(given, "pandas", "Series"):
            cells = [cell for _, cell in given.items()]
            nodes = self.match(what, list(given.keys()), notes)
        elif np.ndim(given) == 1:
            cells = list(given)
            nodes = self.by_position(what, len(cells), notes)
        else:
            raise ValueError(f"{what} needs one value for each node, or the name of a column")
        at = dict(zip(nodes, cells, strict=True))
        ordered = [at.get(node) for node in range(len(self.labels))]
        if absent := [node for node, cell in enumerate(ordered) if is_absent(cell)]:
            raise ValueError(
                f"{what} has no value for {len(absent)} of the nodes, such as "
                f"{self.labels[absent[0]]!r}: give every node one"
            )
        return ordered


def site_rules(nodes: Nodes, keywords: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    """`cost`, `importance` and `group`, each with a value for every node."""
    rules: dict[str, Any] = {}
    sites = None
    for keyword in ("cost", "importance", "group"):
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


def _sites(
    keyword: str, nodes: Nodes, keywords: Mapping[str, Any], notes: list[str]
) -> _engine.Sites:
    """The table whose columns the rules name."""
    name, given, graph = "sites", keywords["sites"], nodes.graph
    columns, content = comma_list(keywords["columns"]), None
    if given is None and keywords["graph"] is not None:
        name, given = "coordinates", keywords["coordinates"]
        if not (is_frame(given) or is_path(given)):
            name, given = "graph", _node_attributes(keywords["graph"], keywords)
    if is_path(given):
        name, content = os.fspath(given), file_content(given)
    elif is_frame(given) or isinstance(given, Mapping):
        table = Table(given)
        content, columns = table.content(), table.roles(columns)
    elif given is not None:
        raise TypeError(f"`sites` is a {type(given).__name__}: give a frame, or a file's path")
    elif graph._maker == "parse":
        name = graph._arguments[0]
    else:
        raise ValueError(
            f"`{keyword}` names the column {keywords[keyword]!r}, and there is no table: give one "
            "in `sites`, or give the values themselves"
        )
    sites, remarks = graph._engine.sites(name, content, nodes._aliases, columns)
    notes += remarks
    return sites


def _node_attributes(graph: Any, keywords: Mapping[str, Any]) -> dict[str, list[Any]] | None:
    if not is_a(graph, "networkx", "Graph"):
        return None
    named = [keywords[keyword] for keyword in ("cost", "importance", "group")]
    wanted = [name for name in named if isinstance(name, str)]
    return {"node": list(graph)} | {n: [cell for _, cell in graph.nodes(data=n)] for n in wanted}


def quotas(given: Any) -> list[str]:
    """`quota` as the flag spells it."""
    if not isinstance(given, Mapping):
        return [str(quota) for quota in listed(given)]
    ends = {text(group): listed(bounds) for group, bounds in given.items()}
    return [
        f"{group}=" + "..".join("" if end is None else str(end) for end in bounds)
        for group, bounds in ends.items()
    ]
