"""The keywords `graph` and `coordinates`, in every kind that they take, as one `Graph`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._convert import floats, is_a, is_path, text
from ._graph import Graph, check_neighbours, from_file, reading
from ._tables import Table, is_frame

Options = dict[str, Any]


def network(graph: Any, coordinates: Any, options: Options) -> tuple[Graph | None, list[str]]:
    """The graph, if one of the two is given, and the notes that the user has not seen yet."""
    if isinstance(coordinates if graph is None else graph, Graph):
        _refuse_unused(options, ("columns",), "on a graph that is read: give it to read_graph")
    if graph is None and coordinates is None:
        _refuse_unused(options, ("columns",), "without `graph` or `coordinates`")
        return None, []
    if graph is None:
        used = ("columns", "neighbours", "largest_component")
        _refuse_unused(options, used, "without `graph`")
        points = _of_points(coordinates, options)
        return points, [] if points is coordinates else points.notes
    check_neighbours(options)
    if coordinates is None:
        made = _of_edges(graph, options, None)
        return made, [] if made is graph else made.notes
    points = _of_points(coordinates, reading(columns=options["columns"]))
    made = _of_edges(graph, options, points)
    placed, notes = _place(made, points, _has_labels(points))
    return placed, notes if made is graph else made.notes + notes


def _refuse_unused(options: Options, used: tuple[str, ...], when: str) -> None:
    for keyword, value in options.items():
        if value and keyword not in used:
            raise ValueError(f"`{keyword}` has no effect {when}")


def _has_labels(points: Graph) -> bool:
    return points._engine.names() != [str(node) for node in range(points.n_nodes)]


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
    return graph._placed(places, points._engine.is_degrees), [f"`coordinates`: {n}" for n in notes]


def _of_points(given: Any, options: Options) -> Graph:
    options, labels = {**options, "points": True}, None
    if isinstance(given, Graph):
        return given
    if is_path(given):
        return from_file(given, options)
    if is_frame(given) and any(isinstance(heading, str) for heading in given.columns):
        return _of_table("coordinates", given, options)
    if is_frame(given) or is_a(given, "pandas", "Series"):
        labels = list(given.index)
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
    table = Table(given)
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
    return _of_table("graph", given, options)


def _of_matrix(
    given: Any, labels: list[Any] | None, options: Options, points: Graph | None
) -> Graph:
    is_sparse = is_a(given, "scipy.sparse", "sparray") or is_a(given, "scipy.sparse", "spmatrix")
    if not (is_sparse or isinstance(given, list | tuple) or hasattr(given, "__array__")):
        raise TypeError(
            f"`graph` is a {type(given).__name__}: give an adjacency matrix, a frame of edges, a "
            "NetworkX or PyGSP graph, or read_graph(path)"
        )
    if np.ma.isMA(given):
        given = given.filled(0)
    matrix: Any = given.tocoo(copy=True) if is_sparse else floats("`graph`", given)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"`graph` has shape {matrix.shape}, but an adjacency matrix is square. If its rows "
            "are points, give it as `coordinates`"
        )
    if is_sparse:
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
    return _of_entries(nodes, entries, True, labels, options)


def _of_entries(
    nodes: int,
    entries: tuple[Any, ...],
    is_matrix: bool,
    labels: list[Any] | None,
    options: Options,
) -> Graph:
    if nodes == 0:
        raise ValueError("`graph` has no nodes")
    ends = [np.array(end, np.uint32) for end in entries[:2]]
    texts = None if labels is None else [text(label) for label in labels]
    graph = Graph("from_entries", (nodes, (*ends, entries[2]), is_matrix, texts, options))
    if labels is not None:
        by_text = dict(zip(texts or (), labels, strict=True))
        graph._labels = [by_text[name] for name in graph._engine.names()]
    return graph


def _of_networkx(given: Any, options: Options) -> Graph:
    labels, attribute = list(given), options["weights"] or "weight"
    at = {label: node for node, label in enumerate(labels)}
    edges = list(given.edges(data=attribute))
    bare = [(a, b) for a, b, weight in edges if weight is None]
    if bare and (options["distances"] or attribute not in ("weight", "none")):
        raise ValueError(
            f"{len(bare)} of the {len(edges)} edges, such as {bare[0]}, have no {attribute!r}: "
            "give each one, or name another attribute in `weights`"
        )
    weights = floats(f"the edges' {attribute!r}", [1 if w is None else w for *_, w in edges])
    entries = ([at[a] for a, *_ in edges], [at[b] for _, b, _ in edges], weights)
    # As in a GraphML file, the parallel edges of a multigraph add up.
    if given.is_multigraph() and not options["distances"]:
        options = {**options, "repeats": options["repeats"] or "sum"}
    graph = _of_entries(len(labels), entries, False, labels, options)
    if 0 < len(bare) < len(edges):
        graph.notes.append(f"{len(bare)} of the {len(edges)} edges have no weight, and weigh 1")
    places = [given.nodes[name].get("pos") for name in graph.names]
    if any(place is None or isinstance(place, str) for place in places):
        return graph
    return graph._placed(floats("the nodes' 'pos'", places).reshape(len(places), -1), False)
