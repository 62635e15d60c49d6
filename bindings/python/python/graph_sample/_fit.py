"""What a fit leaves: the engine's model, and how tables map to its nodes."""

from collections.abc import Mapping
from typing import Any, Self

from . import _engine
from ._convert import Floats, comma_list, real, whole, word
from ._graph import reading
from ._networks import network, without_edges
from ._nodes import Nodes, quotas, site_rules
from ._tables import Snapshots

_READING = "neighbours distances symmetrize repeats weights largest_component columns"


class Fit:
    """A model with its inputs. It learns on first use, so its pickle holds only those."""

    def __init__(
        self,
        nodes: Nodes,
        history: Floats | None,
        options: dict[str, Any],
        missing: str | None,
        is_reordered: bool,
    ) -> None:
        self.nodes, self.options, self.missing = nodes, options, missing
        # Whether the history's columns were in another order than the nodes.
        self.is_reordered = is_reordered
        self.model = _engine.Model(nodes.graph._engine, history, options)

    @classmethod
    def of(cls, keywords: Mapping[str, Any], history: Any, notes: list[str]) -> Self:
        """From `SensorPlacer`'s keywords."""
        how = reading(**{name: keywords[name] for name in _READING.split()})
        graph, remarks = network(keywords["graph"], keywords["coordinates"], how)
        notes += remarks
        table = None if history is None else Snapshots("the history", history)
        if graph is None:
            if table is None:
                raise ValueError("there are no nodes: give `graph` or `coordinates`, or a history")
            if keywords["min_distance"] is not None:
                raise ValueError("`min_distance` needs `graph` or `coordinates` to measure in")
            graph = without_edges(table.width, table.labels)
        nodes, values, is_reordered = Nodes(graph), None, False
        missing = comma_list(keywords["missing"])
        if table is not None:
            columns = nodes.of_columns(table, notes)
            values = nodes.spread(table, columns, missing, notes)
            if table.labels is not None:
                nodes = nodes.renamed(table.labels, columns)
                is_reordered = columns != list(range(graph.n_nodes))
        options = {
            **{k: word(k, keywords[k]) for k in ("method", "estimator", "basis", "objective")},
            **{k: real(k, keywords[k]) for k in ("mu", "budget", "min_distance", "target_rmse")},
            **{k: nodes.subset(k, keywords[k], notes) for k in ("require", "exclude")},
            **site_rules(nodes, keywords, notes),
            "bandwidth": whole("bandwidth", keywords["bandwidth"]),
            "seed": whole("seed", keywords["seed"], least=0),
            "quota": quotas(keywords["quota"]),
        }
        fit = cls(nodes, values, options, missing, is_reordered)
        notes += [f"the history: {note}" for note in fit.model.history_notes()]
        return fit

    def of_columns(self, table: Snapshots, notes: list[str]) -> list[int | None]:
        """The node of each column of a table of all nodes."""
        if table.labels is None and self.is_reordered:
            notes.append(
                f"{table.what} has no labels, so its columns are taken in the order of "
                "node_names_. The history's columns were in another order"
            )
        return self.nodes.of_columns(table, notes)

    def signals(self, given: Any, notes: list[str]) -> Floats:
        table = Snapshots("the table of snapshots", given)
        return self.nodes.spread(table, self.of_columns(table, notes), self.missing, notes)

    def state(self) -> dict[str, Any]:
        return {
            "graph": self.nodes.graph,
            "labels": self.nodes.labels,
            "history": self.model.history(),
            "options": self.options,
            "missing": self.missing,
            "is_reordered": self.is_reordered,
        }

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        nodes = Nodes(state["graph"], state["labels"])
        return cls(
            nodes, state["history"], state["options"], state["missing"], state["is_reordered"]
        )
