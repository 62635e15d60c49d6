"""Finding the nodes that labels mean, for tables of readings and for the rules."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from ._convert import is_a, is_absent, is_whole, listed, text
from ._graph import Graph
from ._report import about
from ._snapshots import Snapshots
from ._xarray import Layout


@contextmanager
def blaming(what: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{what}: {error}") from None


class Nodes:
    """A graph's nodes under the labels that results carry: the history's, else the graph's.

    Its methods add what they had to guess to the list `notes` that they are given.
    """

    def __init__(
        self, graph: Graph, labels: list[Any] | None = None, layout: Layout | None = None
    ) -> None:
        # The layout is the history's, if that was a DataArray.
        self.graph, self.layout = graph, layout
        self.labels = graph.names if labels is None else labels

    @cached_property
    def by_text(self) -> dict[str, int]:
        return {text(label): node for node, label in enumerate(self.labels)}

    @cached_property
    def aliases(self) -> list[str] | None:
        texts = list(self.by_text)
        return None if texts == self.graph._engine.names() else texts

    def renamed(self, labels: list[Any], nodes: list[int | None]) -> "Nodes":
        """With these labels for these nodes, unless two nodes would then share one."""
        merged = list(self.labels)
        for label, node in zip(labels, nodes, strict=True):
            if node is not None:
                merged[node] = label
        renamed = Nodes(self.graph, merged)
        return renamed if len(renamed.by_text) == len(merged) else self

    def labelled(self, notes: list[Any]) -> list[str]:
        """The model's notes, with labels in place of the nodes' indices."""
        for note in notes:
            note.nodes = tuple(self.labels[node] for node in note.nodes)
        return notes

    def match(self, what: str, labels: list[Any], notes: list[str]) -> list[int | None]:
        """Each label's node, or `None` for one that is ignored."""
        if labels == self.labels:
            return list(range(len(labels)))
        texts = [text(label) for label in labels]
        nodes = [self.by_text.get(name) for name in texts]
        if None not in nodes and len(set(nodes)) == len(nodes):
            return nodes
        with blaming(what):
            nodes, remarks = self.graph._engine.match_labels(texts, self.aliases)
        notes += about(what, remarks)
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

    def subset(self, keyword: str, given: Any, notes: list[str]) -> list[int]:
        """The nodes of `require` or `exclude`: labels, indices, or a truth value for each node."""
        given = self._keyed(given)
        if isinstance(given, set | frozenset):
            given = sorted(given, key=text)
        is_keyed = isinstance(given, Mapping) or is_a(given, "pandas", "Series")
        items = [item for _, item in given.items()] if is_keyed else listed(given)
        if items and all(isinstance(item, bool | np.bool_) for item in items):
            if not is_keyed:
                return [node for node, on in enumerate(self.values(keyword, items, notes)) if on]
            items = [label for label, on in given.items() if on]
        texts = [text(item) for item in items]
        if all(name in self.by_text for name in texts):
            return list(dict.fromkeys(self.by_text[name] for name in texts))
        if all(map(is_whole, items)) and not any(map(str.isdecimal, self.by_text)):
            if stray := [item for item in items if not 0 <= item < len(self.labels)]:
                raise ValueError(
                    f"`{keyword}`: the index {stray[0]} is outside 0 to {len(self.labels) - 1}"
                )
            return list(dict.fromkeys(map(int, items)))
        with blaming(f"`{keyword}`"):
            nodes, remarks = self.graph._engine.find_nodes(texts, self.aliases)
        notes += about(f"`{keyword}`", remarks)
        return nodes

    def _keyed(self, given: Any) -> Any:
        """A DataArray as a Series. Of a grid, only the cells that are nodes count."""
        if not is_a(given, "xarray", "DataArray"):
            return given
        if given.ndim == 2 and self.layout is not None and set(given.dims) == set(self.layout.dims):
            cells = given.transpose(*self.layout.dims).to_series()
            return cells[[text(label) in self.by_text for label in cells.index]]
        return given.to_pandas() if given.ndim == 1 and given.indexes else given.to_numpy()

    def values(self, keyword: str, given: Any, notes: list[str], is_due: bool = True) -> list[Any]:
        """A value for each node, in node order, from a sequence, a Series or a dictionary."""
        what, given = f"`{keyword}`", self._keyed(given)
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
        if is_due and (absent := [node for node, cell in enumerate(ordered) if is_absent(cell)]):
            raise ValueError(
                f"{what} has no value for {len(absent)} of the nodes, such as "
                f"{self.labels[absent[0]]!r}: give every node one"
            )
        return ordered
