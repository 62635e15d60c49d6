"""What a fitted `SensorPlacer` makes of snapshots: readings, values, intervals and scores."""

import importlib
from collections.abc import Iterable
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from ._convert import Indices, listed, real, text, whole
from ._estimator import Estimator
from ._fit import Fit
from ._readings import Readings
from ._report import Progress, observing, warn
from ._tables import frame_of


class Predictor(Estimator):
    n_sensors: int | None
    progress: Progress
    selected_sensors_: Indices
    sensor_names_: NDArray[Any]
    feature_names_in_: NDArray[Any]
    _fit: Fit

    def _fitted(self) -> Fit:
        if not self.__sklearn_is_fitted__():
            raise self._not_fitted()
        return self._fit

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_fit")

    def _sensors(self) -> list[int]:
        self._fitted()
        if not len(self.selected_sensors_):
            raise ValueError(
                "no sensors were placed: give `n_sensors`, `budget` or `target_rmse`, or name the "
                "installed ones in `require`"
            )
        return list(self.selected_sensors_.tolist())

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[Any]:
        """The sensors' labels as strings. `input_features` name the columns of an array."""
        fit, names = self._fitted(), [text(label) for label in self.sensor_names_]
        if input_features is not None:
            own = getattr(self, "feature_names_in_", None)
            if own is not None and list(own) != list(input_features):
                raise ValueError("input_features is not equal to feature_names_in_")
            if own is None and len(input_features) != (due := len(fit.stations.labels)):
                raise ValueError(f"input_features should have length equal to {due}")
            for at, node in enumerate(self.selected_sensors_):
                if own is None and node < len(input_features):
                    names[at] = str(input_features[node])
        return np.array(names, object)

    def transform(self, X: Any) -> Any:
        """The sensors' columns of the snapshots `X`, in the order of `selected_sensors_`.

        Gaps and placeholders such as -9999 become NaN.
        """
        fit, sensors, notes = self._fitted(), self._sensors(), list[str]()
        readings = fit.read("the table of snapshots", X, notes, {**fit.how, "every": None})
        present = set(readings.columns)
        if absent := [fit.nodes.labels[node] for node in sensors if node not in present]:
            raise ValueError(f"{readings.table.what} has no column for the sensors {absent}")
        warn(notes)
        values, output = readings.values(), self._output()
        if output == "default":
            return readings.like(values, sensors)
        names, library = self.get_feature_names_out(), importlib.import_module(output)
        if output == "polars":
            return library.DataFrame(values[:, sensors], schema=list(names), orient="row")
        return library.DataFrame(values[:, sensors], readings.row_labels(), names)

    def _readings(self, X: Any, notes: list[str]) -> Readings:
        fit, sensors = self._fitted(), self.selected_sensors_.tolist()
        table, stations = fit.table("the table of readings", X, notes), len(fit.stations.labels)
        is_by_sensor = table.labels is None and table.width == len(sensors)
        if table.labels is None and not is_by_sensor and table.width < stations:
            raise ValueError(
                f"{table.what} has {table.width} columns: give one for each of the "
                f"{len(sensors)} sensors, or for each of the {stations} nodes{fit.expecting(table)}"
            )
        if is_by_sensor and table.width == stations and sensors != list(range(stations)):
            notes.append(
                f"{table.what} has no labels and there are as many sensors as nodes, so the order "
                "of its columns is ambiguous. They are taken as transform gives them, in the order "
                "of selected_sensors_. If they are in that of node_names_, transform them first"
            )
        columns = sensors if is_by_sensor else fit.of_columns(table, notes)
        readings = Readings.of(table, columns, fit.nodes, fit.how, notes)
        others = sorted(set(readings.own_nodes()) - set(sensors)) if sensors else []
        if others and (count := np.count_nonzero(~np.isnan(readings.values()[:, others]).all(0))):
            notes.append(
                f"used the readings of {count} nodes that have no sensor. To judge the sensors "
                "alone, pass the snapshots through transform first"
            )
        return readings

    def _rebuild(self, X: Any, *wanted: str, **asked: Any) -> list[Any]:
        fit, notes = self._fitted(), list[str]()
        readings = self._readings(X, notes)
        warn(notes)
        with observing(self.progress) as observer:
            rebuilt = fit.model.reconstruct(
                readings.series, {"uncertainty": False} | asked, observer
            )
        warn(fit.nodes.labelled(rebuilt["notes"]))
        return [readings.like(rebuilt[key], has_unit=key != "probability") for key in wanted]

    @overload
    def predict(self, X: Any, return_std: Literal[False] = False) -> Any: ...
    @overload
    def predict(self, X: Any, return_std: Literal[True]) -> tuple[Any, Any]: ...
    def predict(self, X: Any, return_std: bool = False) -> Any:
        """The signal at every node, and with `return_std` also its standard deviation.

        `X` holds one snapshot's readings, or a row for each. An array has a column for each
        sensor, in the order of `selected_sensors_`, or one for each node with NaN where nothing
        was read. A frame, Series, dictionary or DataArray is matched by label, and comes back as
        the same kind. Every reading that is given is used.
        """
        if return_std:
            return tuple(self._rebuild(X, "values", "deviations", uncertainty=True))
        return self._rebuild(X, "values")[0]

    def predict_interval(self, X: Any, level: float = 0.9) -> tuple[Any, Any]:
        """The lower and upper ends of intervals that hold the truth with the chance `level`.

        Unlike a multiple of the standard deviation, they keep the bounds and follow a skew.
        """
        if level is None:
            raise TypeError("`level` is None: give a number")
        lower, upper = self._rebuild(X, "lower", "upper", level=real("level", level))
        return lower, upper

    def predict_probability(self, X: Any, above: float) -> Any:
        """The chance that the signal at each node exceeds `above`."""
        if above is None:
            raise TypeError("`above` is None: give a number")
        return self._rebuild(X, "probability", above=real("above", above))[0]

    def score(self, X: Any, y: object = None) -> float:
        """Minus the RMSE of rebuilding the snapshots `X` from their values at the sensors.

        It is taken over every value of `X`, and weighted by `importance`. `y` is ignored.
        """
        fit, sensors, notes = self._fitted(), self._sensors(), list[str]()
        signals = fit.read("the table of snapshots", X, notes)
        warn(notes)
        with observing(self.progress) as observer:
            return -fit.model.rmse(sensors, signals.series, observer)

    def evaluate(
        self,
        X: Any,
        methods: str | Iterable[str] | None = None,
        n_sensors: int | Iterable[int] | None = None,
        *,
        by_node: bool = False,
        level: float | None = None,
    ) -> Any:
        """The table of `graph-sample evaluate`: each method's errors on the snapshots `X`.

        By default it compares this placer's method with a few rivals, at its own `n_sensors`. If
        no sensors are to be placed, or `X` holds only those of `require`, each is scored by
        leaving it out. With `by_node` there is a row for each method and node. `level` is that of
        the intervals whose coverage is scored. It returns a DataFrame, or without pandas a list of
        dictionaries.
        """
        fit, notes = self._fitted(), list[str]()
        signals = fit.read("the table of snapshots", X, notes)
        given = listed(self.n_sensors if n_sensors is None else n_sensors)
        counts = [count for count in (whole("n_sensors", count) for count in given) if count]
        asked = {"uncertainty": True, "by_node": bool(by_node), "level": real("level", level)}
        warn(notes)
        with observing(self.progress) as observer:
            columns, remarks = fit.model.evaluate(
                listed(methods), counts, signals.series, asked, observer
            )
        warn(fit.nodes.labelled(remarks))
        if by_node:
            columns["node"] = [fit.nodes.labels[node] for node in columns["node"]]
        return frame_of(columns)
