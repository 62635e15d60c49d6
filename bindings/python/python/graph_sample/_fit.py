"""What a fit leaves: the engine's model, and how tables map to its nodes."""

import datetime
import os
from collections.abc import Mapping
from typing import Any, Self

from . import _engine
from ._convert import Path, comma_list, file_content, real, whole, word
from ._further import further_points
from ._graph import Graph, reading
from ._networks import doubt_order, network, of_cells, refuse_unused, without_edges
from ._nodes import Nodes, blaming
from ._readings import How, Readings, snapshots
from ._report import Observer, about
from ._rules import bounds, covariate_names, covariates, quotas, site_rules
from ._snapshots import Snapshots
from ._xarray import Labelled, Layout

Keywords = Mapping[str, Any]

_READING = "neighbours distances symmetrize repeats weights largest_component columns"
_LISTS = ("require", "exclude")
# A saved model has settled these.
_SAVED = f"graph coordinates {_READING.removesuffix(' columns')}"


class Fit:
    """A model, with the options and the labels that it was given.

    `stations` are the network's own nodes, and `nodes` are those and then any further points.
    """

    def __init__(
        self,
        stations: Nodes,
        model: _engine.Model,
        options: dict[str, Any],
        how: How,
        is_reordered: bool,
    ) -> None:
        self.stations = self.nodes = stations
        self._of_stations = self.model = model
        self.options, self.how = options, how
        # Whether the history's columns were in another order than the nodes.
        self.is_reordered = is_reordered
        self.further: dict[str, Any] | None = None
        self._listed: list[Any] = []

    @classmethod
    def of(cls, keywords: Keywords, history: Any, observer: Observer, notes: list[str]) -> Self:
        """From `SensorPlacer`'s keywords."""
        nodes, past = network_with("the history", history, keywords, notes)
        options = _options(nodes, keywords, notes)
        told, series = settings(nodes, keywords, notes), None if past is None else past.series
        has_labels = past is not None and past.table.labels is not None
        aliases = nodes.aliases if has_labels else None
        model = _engine.Model(nodes.graph._engine, series, aliases, told, options, observer)
        notes += about("the history", nodes.labelled(model.history_notes()))
        in_order = list(range(len(nodes.labels)))
        is_reordered = past is not None and has_labels and past.columns != in_order
        fit = cls(nodes, model, options, how_to_read(keywords), is_reordered)
        fit._complete(keywords, notes)
        return fit

    @classmethod
    def load(cls, path: Path, keywords: Keywords, observer: Observer, notes: list[str]) -> Self:
        """From a saved model, which is fitted again only if the keywords change its settings."""
        for keyword in _SAVED.split():
            if keywords[keyword] is not None and keywords[keyword] is not False:
                raise ValueError(f"a saved model has its network: leave out `{keyword}`")
        content = file_content(path)
        with blaming(os.fspath(path)):
            model = _engine.Model.load(content)
        graph = Graph("of_model", (content,), made=model.graph())
        nodes = Nodes(graph, model.aliases())
        options = _options(nodes, keywords, notes)
        model = model.with_options(options).with_settings(
            settings(nodes, keywords, notes), observer
        )
        fit = cls(nodes, model, options, how_to_read(keywords), False)
        fit._complete(keywords, notes)
        return fit

    def _complete(self, keywords: Keywords, notes: list[str]) -> None:
        """Adds the further points, and then the lists of nodes, which may name them."""
        further, table = further_points(keywords, self.stations.graph)
        self._widen(further, notes, list if table is None else table.originals)
        lists = {}
        for keyword in _LISTS:
            try:
                lists[keyword] = self.stations.subset(keyword, keywords[keyword], notes)
            except ValueError:
                lists[keyword] = self.nodes.subset(keyword, keywords[keyword], notes)
        self.options |= lists
        self.model = self.model.with_lists(**lists)

    def _widen(self, further: dict[str, Any] | None, notes: list[str], listed: Any) -> None:
        """`listed` turns the names of the listed points into their labels."""
        self.further = further
        if further is None:
            return
        stations, recipe = self.stations, (self.stations.graph, further, self.model.covariates())
        (self.model, made), remarks = self.model.with_further(further)
        added, count = made.names()[len(stations.labels) :], made.listed
        self._listed = added[:count] = listed(added[:count])
        graph = Graph("with_further", recipe, stations.graph.names + added, made=made)
        self.nodes = Nodes(graph, stations.labels + added, stations.layout)
        notes += self.nodes.labelled(remarks)

    def saved(self) -> bytes:
        """The file of `graph-sample fit`."""
        return self._of_stations.to_bytes()

    def table(self, what: str, given: Any, notes: list[str]) -> Snapshots:
        return snapshots(what, given, self.nodes, self.how, notes)

    def of_columns(self, table: Snapshots, notes: list[str]) -> list[int | None]:
        """The node of each column of a table of all stations, or of all nodes."""
        if table.labels is None and self.is_reordered:
            notes.append(
                f"{table.what} has no labels, so its columns are taken in the order of "
                "node_names_. The history's columns were in another order"
            )
        if table.labels is None and table.width == len(self.stations.labels):
            return list(range(table.width))
        try:
            return self.nodes.of_columns(table, notes)
        except ValueError as error:
            if table.labels is not None:
                raise
            raise ValueError(f"{error}{self.expecting(table)}") from None

    def expecting(self, table: Snapshots) -> str:
        """The words in which scikit-learn tells of a wrong number of columns."""
        given, due = table.width, len(self.stations.labels)
        return f" (X has {given} features, but SensorPlacer is expecting {due} features as input)"

    def read(self, what: str, given: Any, notes: list[str], how: How | None = None) -> Readings:
        table = self.table(what, given, notes)
        return Readings.of(table, self.of_columns(table, notes), self.nodes, how or self.how, notes)

    def state(self) -> dict[str, Any]:
        stations = self.stations
        return {
            "graph": stations.graph,
            "labels": stations.labels,
            "layout": None if stations.layout is None else vars(stations.layout),
            "model": self.saved(),
            "options": self.options,
            "how": dict(self.how),
            "is_reordered": self.is_reordered,
            "further": self.further,
            "listed": self._listed,
        }

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        graph, options = state["graph"], state["options"]
        layout = Layout(**state["layout"]) if state.get("layout") else None
        nodes = Nodes(graph, state["labels"], layout)
        if "model" in state:
            model, how = _engine.Model.load(state["model"]).with_options(options), state["how"]
        else:
            # Format 1 holds the history in place of the model, which is learnt on first use.
            model = _engine.Model.unfitted(graph._engine, state["history"]).with_options(options)
            how = {"missing": state["missing"]}
        fit = cls(nodes, model, options, how, state["is_reordered"])
        fit._widen(state.get("further"), [], lambda _: state["listed"])
        fit.model = fit.model.with_lists(**{keyword: options[keyword] for keyword in _LISTS})
        return fit


def how_to_read(keywords: Keywords) -> How:
    every = keywords["every"]
    if isinstance(every, datetime.timedelta):
        every = f"{every.total_seconds():.15g}s"
    return {
        **{name: comma_list(keywords[name]) for name in ("missing", "columns", "where", "ignore")},
        "dates": word("dates", keywords["dates"]),
        "every": word("every", every),
    }


def network_with(
    what: str, given: Any, keywords: Keywords, notes: list[str]
) -> tuple[Nodes, Readings | None]:
    """The nodes that the keywords give, or else those of the table `given`, and its readings."""
    options = reading(
        **{name: keywords[name] for name in _READING.split()},
        covariates=covariate_names(keywords["covariates"]),
    )
    graph, how, nodes = None, how_to_read(keywords), None
    if keywords["graph"] is not None or keywords["coordinates"] is not None:
        graph, remarks = network(keywords["graph"], keywords["coordinates"], options)
        nodes = Nodes(graph)
        notes += remarks
    if given is None:
        if nodes is None:
            raise ValueError("there are no nodes: give `graph` or `coordinates`, or a history")
        return nodes, None
    table = snapshots(what, given, nodes, how, notes)
    nodes = nodes or Nodes(_graph_of(table, keywords, options))
    columns = nodes.of_columns(table, notes)
    if table.labels is None:
        notes += doubt_order(what, nodes.labels)
    else:
        nodes = nodes.renamed(table.labels, columns)
    if isinstance(table, Labelled):
        nodes.layout = table.layout(columns)
    return nodes, Readings.of(table, columns, nodes, how, notes)


def _graph_of(table: Snapshots, keywords: Keywords, options: dict[str, Any]) -> Graph:
    if isinstance(table, Labelled) and table.labels and (cells := table.positions()):
        return of_cells(*cells, table.labels, options)
    refuse_unused(options, ("columns",), "without `graph` or `coordinates`")
    if keywords["min_distance"] is not None:
        raise ValueError("`min_distance` needs `graph` or `coordinates` to measure in")
    return without_edges(table.width, table.labels)


def settings(nodes: Nodes, keywords: Keywords, notes: list[str]) -> dict[str, Any]:
    """What the model is told beside the data."""
    return {
        "bounds": bounds(keywords["bounds"]),
        "time": word("time", keywords["time"]),
        "relative": bool(keywords["relative"]),
        "covariates": covariates(nodes, keywords, notes),
    }


def _options(nodes: Nodes, keywords: Keywords, notes: list[str]) -> dict[str, Any]:
    return {
        **{k: word(k, keywords[k]) for k in ("method", "estimator", "basis", "objective")},
        **{k: real(k, keywords[k]) for k in ("mu", "budget", "min_distance", "target_rmse")},
        **site_rules(nodes, keywords, notes),
        "bandwidth": whole("bandwidth", keywords["bandwidth"]),
        "seed": whole("seed", keywords["seed"], least=0),
        "quota": quotas(keywords["quota"]),
    }
