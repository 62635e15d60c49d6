"""The network and its sensors, on a matplotlib axis."""

from typing import Any

import numpy as np

from ._convert import Floats, Indices, installed, text
from ._fit import Fit

_MOST_LABELS = 30
# Above this many nodes or edges they become one picture, so that a PDF or SVG stays small.
_MOST_SHAPES = 20_000


def draw(
    ax: Any, fit: Fit, sensors: Indices, shades: Floats | None, meaning: str, labels: bool | None
) -> Any:
    if installed("matplotlib") is None:
        raise ImportError("plot needs matplotlib: pip install matplotlib")
    if ax is None:
        _, ax = installed("matplotlib.pyplot").subplots(layout="constrained")
    graph = fit.nodes.graph
    if graph.n_edges == 0 and graph.coordinates is None:
        places = _along_a_line(ax, graph.n_nodes, shades, meaning)
    else:
        places = _on_the_network(ax, fit, shades, meaning)
    required = len(fit.options["require"])
    marks: list[tuple[str, Any, dict[str, Any]]] = [
        ("Excluded", fit.options["exclude"], {"marker": "x", "color": "0.25", "s": 22}),
        ("Installed", sensors[:required], {"marker": "s", "color": "white", "edgecolor": "black"}),
        ("Sensor", sensors[required:], {"color": "#d55e00", "edgecolor": "black"}),
    ]
    for name, nodes, style in marks:
        if len(nodes):
            name = "New" if name == "Sensor" and required else name
            ax.scatter(*places[nodes].T, label=name, zorder=3, **{"s": 60, **style})
    if len(sensors) <= _MOST_LABELS if labels is None else labels:
        halo = installed("matplotlib.patheffects").withStroke(linewidth=2.5, foreground="white")
        for node in sensors:
            ax.annotate(
                text(fit.nodes.labels[node]),
                places[node],
                xytext=(5, 5),
                textcoords="offset points",
                fontsize="small",
                parse_math=False,
                path_effects=[halo],
            )
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, borderaxespad=0)
    return ax


def _along_a_line(ax: Any, nodes: int, shades: Floats | None, meaning: str) -> Floats:
    """Nodes that have neither edges nor places stand in their order, at the height of `shades`."""
    heights = np.zeros(nodes) if shades is None else shades
    ax.plot(heights, color="0.5", linewidth=1, marker="." if nodes <= 200 else "")
    ax.set(xlabel="Node", ylabel=meaning)
    return np.column_stack([np.arange(nodes), heights])


def _on_the_network(ax: Any, fit: Fit, shades: Floats | None, meaning: str) -> Floats:
    graph = fit.nodes.graph
    places = graph.coordinates
    if places is None or places.shape[1] < 2:
        places = graph._engine.layout().reshape(-1, 2)
        ax.set_axis_off()
    places, aspect = places[:, :2], 1.0
    if graph._engine.is_degrees:
        aspect = 1 / max(np.cos(np.radians(places[:, 1].mean())), 0.1)
        ax.set(xlabel="Longitude", ylabel="Latitude")
    _, to, starts = graph._engine.adjacency()
    ends = np.column_stack([np.repeat(np.arange(graph.n_nodes), np.diff(starts)), to])
    ends = ends[ends[:, 0] < ends[:, 1]]
    # One line with breaks draws far faster than a line for each edge.
    path = np.concatenate([places[ends], np.full((len(ends), 1, 2), np.nan)], axis=1)
    is_large = max(graph.n_nodes, graph.n_edges) > _MOST_SHAPES
    for start in range(0, len(path), _MOST_SHAPES):
        x, y = path[start : start + _MOST_SHAPES].reshape(-1, 2).T
        ax.plot(x, y, color="0.8", linewidth=0.6, zorder=1, rasterized=is_large)
    style = {"s": min(max(8000 / graph.n_nodes, 1), 36), "linewidths": 0, "rasterized": is_large}
    if shades is None:
        ax.scatter(*places.T, color="0.5", zorder=2, **style)
    else:
        dots = ax.scatter(*places.T, c=shades, zorder=2, **style)
        ax.figure.colorbar(dots, ax=ax, label=meaning, shrink=0.8)
    ax.set_aspect(aspect, adjustable="datalim")
    return places
