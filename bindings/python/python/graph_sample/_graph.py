"""The engine's graph, with its labels, in a form that can be pickled."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self

from . import _engine
from ._convert import (
    PICKLE_FORMAT,
    Floats,
    Path,
    adjacency,
    check_format,
    comma_list,
    file_content,
    whole,
    word,
)
from ._report import warn


class Graph:
    """An undirected graph with named nodes, as `read_graph` returns it. It never changes.

    Attributes
    ----------
    notes : list of str
        What was dropped or decided in reading it.
    """

    notes: list[str]

    def __init__(
        self,
        maker: str,
        arguments: tuple[Any, ...],
        labels: list[Any] | None = None,
        positions: tuple[int, Floats, bool] | None = None,
        made: _engine.Graph | None = None,
    ) -> None:
        # A pickle holds what the graph was made of, so that it is made again to the last detail.
        self._maker, self._arguments = maker, arguments
        self._labels, self._positions = labels, positions
        self.notes = []
        if made is None:
            parts = (part._engine if isinstance(part, Graph) else part for part in arguments)
            made, self.notes = getattr(_engine.Graph, maker)(*parts)
        self._engine: _engine.Graph = made.with_positions(*positions) if positions else made

    @property
    def names(self) -> list[Any]:
        """Each node's label. Those from a file are strings."""
        if self._labels is not None:
            return list(self._labels)
        names = self._engine.names()
        return names if self._maker in ("parse", "of_model") else [int(name) for name in names]

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return self._engine.nodes

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return self._engine.edges

    @property
    def adjacency(self) -> Any:
        """The weights, as a SciPy `csr_array`, or without SciPy as a dense array."""
        return adjacency(self._engine.adjacency())

    @property
    def coordinates(self) -> Floats | None:
        """A row for each node, if they are known. Of degrees, the longitude comes first."""
        positions = self._engine.positions()
        return None if positions is None else positions.reshape(self.n_nodes, -1)

    def _placed(self, points: Floats, is_degrees: bool) -> "Graph":
        placed = object.__new__(Graph)
        placed.__dict__.update(self.__dict__)
        placed._positions = (points.shape[1], points, is_degrees)
        placed._engine = self._engine.with_positions(*placed._positions)
        return placed

    def __repr__(self) -> str:
        return f"<Graph of {self.n_nodes} nodes and {self.n_edges} edges>"

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        recipe = (self._maker, self._arguments, self._labels, self._positions)
        return {"format": PICKLE_FORMAT, "recipe": recipe}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(state)
        Graph.__init__(self, *state["recipe"])


def reading(**given: Any) -> dict[str, Any]:
    """Every keyword that says how to read a graph, in the engine's types."""
    switches = ("points", "distances", "largest_component")
    words = ("symmetrize", "repeats", "variable", "weights", "read_as", "encoding")
    return {
        **{name: bool(given.get(name)) for name in switches},
        **{name: word(name, given.get(name)) for name in words},
        "neighbours": whole("neighbours", given.get("neighbours")),
        "columns": comma_list(given.get("columns")),
        **{name: comma_list(given.get(name)) for name in ("where", "ignore")},
        "covariates": given.get("covariates") or [],
    }


def from_file(path: Path, options: dict[str, Any]) -> Graph:
    return Graph("parse", (os.fspath(path), file_content(path), options))


def check_neighbours(options: dict[str, Any]) -> None:
    if options["neighbours"] and not (options["points"] or options["distances"]):
        raise ValueError("`neighbours` is for points, or for `distances`: leave it out")


def read_graph(
    path: Path,
    *,
    points: bool = False,
    neighbours: int | None = None,
    distances: bool = False,
    symmetrize: Literal["mean", "max"] | None = None,
    repeats: Literal["sum", "mean", "max"] | None = None,
    largest_component: bool = False,
    variable: str | None = None,
    weights: str | None = None,
    read_as: Literal["edges", "matrix"] | None = None,
    columns: str | Mapping[str, str | int] | None = None,
    encoding: str | None = None,
    where: str | Mapping[str, Any] | None = None,
    ignore: str | Iterable[str] | None = None,
) -> Graph:
    """Reads a graph from any file that the command `graph-sample` reads.

    Parameters
    ----------
    path
        Matrix Market, an edge list, an adjacency table, .mat, .npz, .npy or GraphML. With
        `points`, coordinates in a table, a workbook or GeoJSON. The content tells the format.
    points, neighbours
        The file holds coordinates: join each point to its nearest neighbours, 6 by default.
    distances
        The weights are distances: an edge weighs their reciprocal.
    symmetrize
        Accept a directed graph, and merge each edge's two weights in this way.
    repeats
        What an edge weighs that is listed several times.
    largest_component
        Keep only the component with the most nodes.
    variable
        The variable of a .mat or .npz file, or the sheet of a workbook.
    weights
        The weights' column or attribute, or "none".
    read_as
        What a small table is, where it could be either.
    columns
        Which column has which role, such as ``{"x": "E", "y": "N"}``.
    encoding
        The encoding of text that is not Unicode.
    where, ignore
        The rows to keep, such as ``{"state": "active"}``, and the columns to skip.

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("pipes.csv").write_text("from,to\\nMill,Quay\\nQuay,Dock\\n")
    >>> graph = read_graph("pipes.csv")
    >>> graph, graph.names
    (<Graph of 3 nodes and 2 edges>, ['Mill', 'Quay', 'Dock'])
    """
    options = reading(
        points=points,
        neighbours=neighbours,
        distances=distances,
        symmetrize=symmetrize,
        repeats=repeats,
        largest_component=largest_component,
        variable=variable,
        weights=weights,
        read_as=read_as,
        columns=columns,
        encoding=encoding,
        where=where,
        ignore=ignore,
    )
    check_neighbours(options)
    graph = from_file(path, options)
    warn(graph.notes)
    return graph
