"""A NetworkX graph as GraphML, so that it is read by the very rules that its file would be."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from ._convert import text


def graphml(graph: Any) -> bytes:
    """The nodes, the edges, the CRS, and those attributes that could be weights or coordinates."""
    ids = {node: quoteattr(text(node)) for node in graph}
    keys: dict[tuple[str, Any], int] = {}

    def data(owner: str, attributes: Mapping[Any, Any]) -> str:
        cells = ((name, _number(value)) for name, value in attributes.items())
        return "".join(
            f'<data key="d{keys.setdefault((owner, name), len(keys))}">{number}</data>'
            for name, number in cells
            if number is not None
        )

    nodes = [f"<node id={ids[n]}>{data('node', own)}</node>" for n, own in graph.nodes(data=True)]
    edges = [
        f"<edge source={ids[a]} target={ids[b]}>{data('edge', own)}</edge>"
        for a, b, own in graph.edges(data=True)
    ]
    parts: Iterable[str] = (
        '<graphml><key id="crs" for="graph"/>',
        *(
            f'<key id="d{key}" for="{owner}" attr.name={quoteattr(text(name))} attr.type="double"/>'
            for (owner, name), key in keys.items()
        ),
        f'<graph edgedefault="{"directed" if graph.is_directed() else "undirected"}">',
        f'<data key="crs">{escape(text(graph.graph.get("crs", "")))}</data>',
        *nodes,
        *edges,
        "</graph></graphml>",
    )
    return "".join(parts).encode()


def _number(value: Any) -> float | None:
    """A graph that NetworkX has read from one of OSMnx's files holds its numbers as text."""
    try:
        return float(value) if isinstance(value, float | str | numbers.Number) else None  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return None
