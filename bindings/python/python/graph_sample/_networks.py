"""The keywords `graph` and `coordinates`, in every kind that they take, as one `Graph`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._convert import Floats, floats, is_a, is_path, is_sparse, is_whole, text
from ._graph import Graph, check_neighbours, from_file, reading
from ._networkx import graphml
from ._report import about
from ._tables import Table, is_frame

Options = dict[str, Any]


def network(graph: Any, coordinates: Any, options: Options) -> tuple[Graph, list[str]]:
    """The graph of either or both, and the notes that the user has not seen yet."""
    if isinstance(coordinates if graph is None else graph, Graph):
        refuse_unused(options, ("columns",), "on a graph that is read: give it to read_graph")
    if graph is None:
        used = ("columns", "neighbours", "largest_component")
        refuse_unused(options, used, "without `graph`")
        points = _of_points(coordinates, options)
        return points, [] if points is coordinates else points.notes
    check_neighbours(options)
    if coordinates is None:
        made = _of_edges(graph, options, None)
        return made, [] if made is graph else made.notes
    points = _of_points(coordinates, reading(**{k: options[k] for k in ("columns", "covariates")}))
    made = _of_edges(graph, options, points)
    by_label = _has_labels(coordinates, points, made)
    placed, notes = _place(made, points, by_label)
    if not by_label:
        notes += doubt_order("`coordinates`", made.names)
    return placed, notes if made is graph else made.notes + notes


def refuse_unused(options: Options, used: tuple[str, ...], when: str) -> None:
    for keyword, value in options.items():
        if value and keyword not in (*used, "covariates"):
            raise ValueError(f"`{keyword}` has no effect {when}")


def _has_labels(coordinates: Any, points: Graph, graph: Graph) -> bool:
    """Names that count from 0 are positions, unless they are keys and the graph's names too."""
    names = points._engine.names()
    if names != [str(node) for node in range(points.n_nodes)]:
        return True
    is_keyed = not (isinstance(coordinates, list | tuple | np.ndarray))
    return is_keyed and set(graph._engine.names()) <= set(names)


def doubt_order(what: str, labels: list[Any]) -> list[str]:
    """A note if values without labels meet nodes that are called 0, 1, 2, ... in another order."""
    counted = list(range(len(labels)))
    if labels == counted or not all(map(is_whole, labels)) or sorted(labels) != counted:
        return []
    return [
        f"{what} has no labels, so it is taken in the graph's order, which starts {labels[:3]}. "
        "If it is in the order of the nodes' numbers, give it as a dictionary or a frame"
    ]


def _place(graph: Graph, points: Graph, by_label: bool) -> tuple[Graph, list[str]]:
    """`graph` with its nodes at `points`."""
    names = points._engine.names() if by_label else [""] * points.n_nodes
    places = points.coordinates
    if places is None:
        raise ValueError("`coordinates` is a graph without coordinates: read it with points=True")
    if not by_label and points.n_nodes == graph.n_nodes:
        return graph._placed(places, points._engine.is_degrees), []
    try:
        nodes, notes = graph._engine.match_labels(names, None)
    except ValueError as error:
        raise ValueError(f"`coordinates`: {error}") from None
    rows = {node: row for row, node in enumerate(nodes)}
    if absent := [name for node, name in enumerate(graph.names) if node not in rows]:
        raise ValueError(f"`coordinates` lacks {len(absent)} of the nodes, such as {absent[0]!r}")
    places = places[[rows[node] for node in range(graph.n_nodes)]]
    return graph._placed(places, points._engine.is_degrees), about("`coordinates`", notes)


def _of_points(given: Any, options: Options) -> Graph:
    options, labels = {**options, "points": True}, None
    if isinstance(given, Graph):
        return given
    if is_path(given):
        return from_file(given, options)
    if is_a(given, "geopandas", "GeoSeries"):
        given = given.to_frame("geometry")
    if is_frame(given) and any(isinstance(heading, str) for heading in given.columns):
        return _of_table("coordinates", given, options)
    if is_frame(given) or is_a(given, "pandas", "Series"):
        labels = list(given.index)
        given = given if is_frame(given) else given.tolist()
    elif isinstance(given, Mapping):
        labels, given = list(given), list(given.values())
    points = floats("`coordinates`", given).copy()
    points = points[:, None] if points.ndim == 1 else points
    if points.ndim != 2:
        raise ValueError(f"`coordinates` has shape {points.shape}: give a row for each node")
    if options["columns"] or options["largest_component"]:
        return _of_table("coordinates", _with_headings(points, labels), options)
    texts = None if labels is None else _distinct(labels)
    return Graph("from_points", (points.shape[1], points, texts, options["neighbours"]), labels)


def _with_headings(points: Any, labels: list[Any] | None) -> dict[str, Any]:
    headings = [*"xyz", *(f"x{axis}" for axis in range(4, points.shape[1] + 1))]
    names = {} if labels is None else {"node": labels}
    return dict(zip(headings, points.T, strict=False)) | names


def _of_table(name: str, given: Any, options: Options) -> Graph:
    table = Table.of_points(given) if options["points"] else Table(given)
    if options["points"]:
        options = {**options, "columns": table.roles(options["columns"])}
    graph = Graph("parse", (name, table.content(), options))
    graph._labels = table.originals(graph._engine.names())
    return graph


def _distinct(labels: list[Any]) -> list[str]:
    texts, seen = [text(label) for label in labels], set()
    for name in texts:
        if name in seen:
            raise ValueError(f"two nodes are called {name!r}: give each node a name of its own")
        seen.add(name)
    return texts


def without_edges(nodes: int, labels: list[Any] | None) -> Graph:
    return Graph("without_edges", (nodes, None if labels is None else _distinct(labels)), labels)


def of_cells(points: Floats, is_degrees: bool, labels: list[Any], options: Options) -> Graph:
    """The cells of a grid, each joined to its nearest."""
    refuse_unused(options, ("columns", "neighbours"), "on the cells of a grid")
    arguments = (2, points, _distinct(labels), options["neighbours"], is_degrees)
    return Graph("from_points", arguments, labels)


def _of_edges(given: Any, options: Options, points: Graph | None) -> Graph:
    if isinstance(given, Graph):
        return given
    if is_path(given):
        return from_file(given, options)
    if is_a(given, "networkx", "Graph"):
        return _of_networkx(given, options)
    if is_a(given, "pygsp.graphs", "Graph"):
        graph = _of_matrix(given.W, None, options, points)
        places = np.asarray(getattr(given, "coords", ()), np.float64)
        is_placed = places.ndim == 2 and len(places) == graph.n_nodes
        return graph._placed(places.copy(), False) if is_placed else graph
    if not is_frame(given):
        return _of_matrix(given, None, options, points)
    rows, columns = list(getattr(given, "index", ())), list(given.columns)
    at = {text(label): column for column, label in enumerate(columns)}
    if len(rows) == len(columns) and {text(label) for label in rows} == at.keys():
        return _of_matrix(given.iloc[:, [at[text(row)] for row in rows]], rows, options, points)
    if rows and given.index.dtype.kind in "iu":
        given = given.reset_index(drop=True)
    elif rows and given.index.nlevels > 1:
        # OSMnx keeps an edge's ends in the index.
        given = given.reset_index()
    return _of_table("graph", given, options)


def _of_matrix(
    given: Any, labels: list[Any] | None, options: Options, points: Graph | None
) -> Graph:
    if not (is_sparse(given) or isinstance(given, list | tuple) or hasattr(given, "__array__")):
        raise TypeError(
            f"`graph` is a {type(given).__name__}: give an adjacency matrix, a frame of edges, a "
            "NetworkX or PyGSP graph, or read_graph(path)"
        )
    if np.ma.isMA(given):
        given = given.filled(0)
    matrix: Any = given.tocoo(copy=True) if is_sparse(given) else floats("`graph`", given)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"`graph` has shape {matrix.shape}, but an adjacency matrix is square. If its rows "
            "are points, give it as `coordinates`"
        )
    if is_sparse(given):
        matrix.sum_duplicates()
        entries = (matrix.row, matrix.col, floats("`graph`", matrix.data))
    else:
        rows, columns = np.nonzero(matrix)
        entries = (rows, columns, matrix[rows, columns])
    nodes = matrix.shape[0]
    # A matrix has no names, so it takes those of the coordinates, unless they are its indices.
    if labels is None and points is not None and points.n_nodes == nodes:
        is_indices = set(points._engine.names()) == {str(node) for node in range(nodes)}
        labels = None if is_indices else points.names
    return _of_entries(nodes, entries, labels, options)


def _of_entries(
    nodes: int, entries: tuple[Any, ...], labels: list[Any] | None, options: Options
) -> Graph:
    if nodes == 0:
        raise ValueError("`graph` has no nodes")
    ends = [np.array(end, np.uint32) for end in entries[:2]]
    texts = None if labels is None else [text(label) for label in labels]
    graph = Graph("from_entries", (nodes, (*ends, entries[2]), True, texts, options))
    if labels is not None:
        by_text = dict(zip(texts or (), labels, strict=True))
        graph._labels = [by_text[name] for name in graph._engine.names()]
    return graph


def _of_networkx(given: Any, options: Options) -> Graph:
    if len(given) == 0:
        raise ValueError("`graph` has no nodes")
    by_text = dict(zip(_distinct(list(given)), given, strict=True))
    graph = Graph("from_markup", (graphml(given), options))
    graph._labels = [by_text[name] for name in graph._engine.names()]
    places = [given.nodes[name].get("pos") for name in graph.names]
    if any(place is None or isinstance(place, str) for place in places):
        return graph
    return graph._placed(floats("the nodes' 'pos'", places).reshape(len(places), -1), False)
