"""`SensorPlacer`."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self, overload

import numpy as np
from numpy.typing import NDArray

from ._convert import PICKLE_FORMAT, Floats, Indices, check_format, listed, text, whole
from ._estimator import Estimator
from ._fit import Fit
from ._plot import draw
from ._report import Progress, observing, warn
from ._tables import Snapshots, frame_of


class SensorPlacer(Estimator):
    """Chooses where sensors go, and rebuilds the signal at every node from their readings.

    The keywords are the flags of the command `graph-sample`, and `None` is its default. Snapshots
    are rows, with a column for each node and NaN for a gap. A frame's columns are matched to the
    nodes by label, and an array's are in the order of `node_names_`.

    Parameters
    ----------
    n_sensors
        The number of sensors, with those of `require`. Under `budget` or `target_rmse` it is the
        most, and may be left out. With `require` alone, the installed sensors are judged.
    graph
        An adjacency matrix (SciPy, NumPy or a frame), a frame of edges, a NetworkX or PyGSP graph,
        or the result of `read_graph`. With a history, neither it nor `coordinates` is needed.
    coordinates
        A row for each node, or a dictionary of points. A frame's headings tell which columns are
        x and y, or longitude and latitude. Without `graph`, nearest neighbours are joined.
    method, estimator
        The sampler and the estimator: "variance" and "kriging". Naming another, or setting
        `bandwidth`, `basis` or `mu`, brings the defaults of the paper's methods for the rest.
    bandwidth, basis, mu
        For the paper's methods: K, "exact", "givens" or "prior", and the regularisation.
    seed
        For samplers that draw at random.
    require, exclude
        Nodes that have a sensor already, and nodes that cannot have one: labels, or a truth value
        for each node. Whole numbers are indices, unless some node is called by one.
    sites
        A frame or a file with a row for each node. By default it is `coordinates`, or the
        attributes of a NetworkX graph's nodes.
    cost, importance, group
        A sensor's price at each node, the weight of its squared error, and its group: an array, a
        Series or a dictionary, or the name of a column of `sites`.
    budget
        The most that the new sensors may cost together.
    quota
        The sensors in each group, as ``{"north": (2, 5), "*": (1, None)}`` or ``"north=2..5"``.
    min_distance
        Between a new sensor and any other: kilometres for degrees, else the coordinates' unit,
        else hops.
    target_rmse
        Place the fewest sensors that are expected to reach this error. It needs a history.
    objective
        Minimise the "mean" variance, or the "worst" node's.
    missing
        Further values that mark a gap, such as 0. "none" keeps -999 and its kin as readings.
    neighbours, distances, symmetrize, repeats, weights, largest_component, columns
        How to read `graph` and `coordinates`, as in `read_graph`.
    progress
        Whether long work shows its progress: by default on a terminal and in a notebook. A
        function is called with the stage, the steps done and their total, which may be 0.

    Attributes
    ----------
    selected_sensors_, sensor_names_
        The sensors' indices into `node_names_`, and their labels, in the order of their choice.
    expected_rmse_
        The error to expect after each pick: in the signal's unit with a history, else relative.
        `expected_rmse_source_` says what it rests on.
    node_names_, node_std_
        Every node's label, and the standard deviation that is left there.
    cost_so_far_
        With `cost`, what has been spent after each pick.
    rmse_without_, rmse_rise_
        If only installed sensors were judged: the error without each, and by how much it rises.
    n_sensors_, n_features_in_, method_, graph_, notes_
        The numbers of sensors and of nodes, the sampler, the `Graph`, and every note of the fit.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> waves = np.sin(np.outer([1, 2, 3], np.linspace(0, 3, 50)))
    >>> snapshots = rng.normal(size=(120, 3)) @ waves + rng.normal(0, 0.01, (120, 50))
    >>> history, later = snapshots[:100], snapshots[100:]
    >>> placer = SensorPlacer(n_sensors=4).fit(history)
    >>> values, sd = placer.predict(placer.transform(later), return_std=True)
    >>> values.shape, placer.score(later) > -0.05
    ((20, 50), True)
    """

    selected_sensors_: Indices
    sensor_names_: NDArray[Any]
    expected_rmse_: Floats | None
    expected_rmse_source_: str | None
    node_names_: NDArray[Any]
    node_std_: Floats | None
    cost_so_far_: Floats | None
    rmse_without_: Floats | None
    rmse_rise_: Floats | None
    n_sensors_: int
    n_features_in_: int
    method_: str
    notes_: list[str]

    def __init__(
        self,
        n_sensors: int | None = None,
        *,
        graph: Any = None,
        coordinates: Any = None,
        method: str | None = None,
        estimator: str | None = None,
        bandwidth: int | None = None,
        basis: Literal["exact", "givens", "prior"] | None = None,
        mu: float | None = None,
        seed: int | None = None,
        require: Any = None,
        exclude: Any = None,
        sites: Any = None,
        cost: Any = None,
        budget: float | None = None,
        importance: Any = None,
        group: Any = None,
        quota: str | Iterable[str] | Mapping[Any, Any] | None = None,
        min_distance: float | None = None,
        target_rmse: float | None = None,
        objective: Literal["mean", "worst"] | None = None,
        missing: float | str | Iterable[float | str] | None = None,
        neighbours: int | None = None,
        distances: bool = False,
        symmetrize: Literal["mean", "max"] | None = None,
        repeats: Literal["sum", "mean", "max"] | None = None,
        weights: str | None = None,
        largest_component: bool = False,
        columns: str | Mapping[str, str | int] | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_sensors, self.graph, self.coordinates = n_sensors, graph, coordinates
        self.method, self.estimator, self.seed = method, estimator, seed
        self.bandwidth, self.basis, self.mu = bandwidth, basis, mu
        self.require, self.exclude, self.sites = require, exclude, sites
        self.cost, self.budget, self.importance = cost, budget, importance
        self.group, self.quota, self.min_distance = group, quota, min_distance
        self.target_rmse, self.objective, self.missing = target_rmse, objective, missing
        self.neighbours, self.distances, self.symmetrize = neighbours, distances, symmetrize
        self.repeats, self.weights, self.largest_component = repeats, weights, largest_component
        self.columns, self.progress = columns, progress

    def fit(self, X: Any = None, y: object = None) -> Self:
        """Learns from the history `X`, if there is one, and places the sensors.

        The history may have gaps, and a frame may hold only some of the nodes. `y` is ignored.
        """
        count, notes = whole("n_sensors", self.n_sensors), list[str]()
        keywords = {name: getattr(self, name) for name in SensorPlacer._defaults()}
        self._place(Fit.of(keywords, X, notes), count, notes)
        return self

    def set_number_of_sensors(self, n_sensors: int) -> Self:
        """Places another number of sensors, with what `fit` has learnt."""
        self._place(self._fitted(), whole("n_sensors", n_sensors), [])
        self.n_sensors = n_sensors
        return self

    def _place(self, fit: Fit, count: int | None, notes: list[str]) -> None:
        # What is doubtful in the input may explain a refusal, so it is told first.
        warn(notes)
        with observing(self.progress) as observer:
            placement = fit.model.place(count, observer)
        labels = fit.nodes.labels
        self._fit, self._errors_have_unit = fit, placement["has_unit"]
        self.graph_, self.n_features_in_ = fit.nodes.graph, len(labels)
        self.node_names_ = np.fromiter(labels, object, len(labels))
        self.selected_sensors_, self.n_sensors_ = placement["nodes"], len(placement["nodes"])
        self.sensor_names_ = self.node_names_[self.selected_sensors_]
        self.expected_rmse_, self.node_std_ = placement["expected_rmse"], placement["deviations"]
        self.expected_rmse_source_, self.method_ = placement["source"], placement["method"]
        self.rmse_without_, self.rmse_rise_ = placement["rmse_without"], placement["rmse_rise"]
        self.cost_so_far_, self.notes_ = placement["spent"], notes + placement["notes"]
        warn(placement["notes"])

    def _fitted(self) -> Fit:
        if not self.__sklearn_is_fitted__():
            raise self._not_fitted()
        return self._fit

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_fit")

    def get_selected_sensors(self) -> Indices:
        """`selected_sensors_`, as PySensors calls it."""
        self._fitted()
        return self.selected_sensors_

    def get_feature_names_out(self, input_features: object = None) -> NDArray[Any]:
        """The sensors' labels as strings, for scikit-learn's pipelines."""
        self._fitted()
        return np.array([text(label) for label in self.sensor_names_], object)

    def transform(self, X: Any) -> Any:
        """The sensors' columns of the snapshots `X`, in the order of `selected_sensors_`."""
        fit, table, notes = self._fitted(), Snapshots("the table of snapshots", X), list[str]()
        at = {node: column for column, node in enumerate(fit.of_columns(table, notes))}
        sensors = self.selected_sensors_.tolist()
        if absent := [fit.nodes.labels[node] for node in sensors if node not in at]:
            raise ValueError(f"{table.what} has no column for the sensors {absent}")
        readings = table.numbers([at[node] for node in sensors], fit.missing)
        warn(notes)
        return table.like(readings, list(self.sensor_names_))

    def fit_transform(self, X: Any, y: object = None) -> Any:
        """`fit`, and then `transform`."""
        return self.fit(X).transform(X)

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
        fit, table, notes = self._fitted(), Snapshots("the table of readings", X), list[str]()
        sensors = self.selected_sensors_.tolist()
        is_by_sensor = table.labels is None and table.width == len(sensors)
        if table.labels is None and not is_by_sensor and table.width < self.n_features_in_:
            raise ValueError(
                f"{table.what} has {table.width} columns: give one for each of the "
                f"{len(sensors)} sensors, or for each of the {self.n_features_in_} nodes"
            )
        nodes = sensors if is_by_sensor else fit.of_columns(table, notes)
        readings = fit.nodes.spread(table, nodes, fit.missing, notes)
        others = sorted({node for node in nodes if node is not None} - set(sensors))
        if count := np.count_nonzero(~np.isnan(readings[:, others]).all(axis=0)):
            notes.append(
                f"used the readings of {count} nodes that have no sensor. To judge the sensors "
                "alone, pass the snapshots through transform first"
            )
        with observing(self.progress) as observer:
            rebuilt = fit.model.reconstruct(readings, bool(return_std), observer)
        warn(notes + rebuilt["notes"])

        def result(key: str) -> Any:
            return table.like(rebuilt[key].reshape(readings.shape), fit.nodes.labels)

        return (result("values"), result("deviations")) if return_std else result("values")

    def score(self, X: Any, y: object = None) -> float:
        """Minus the RMSE of rebuilding the snapshots `X` from their values at the sensors.

        It is taken over every value of `X`, and weighted by `importance`. `y` is ignored.
        """
        fit, notes = self._fitted(), list[str]()
        signals = fit.signals(X, notes)
        warn(notes)
        with observing(self.progress) as observer:
            return -fit.model.rmse(self.selected_sensors_.tolist(), signals, observer)

    def evaluate(
        self,
        X: Any,
        methods: str | Iterable[str] | None = None,
        n_sensors: int | Iterable[int] | None = None,
    ) -> Any:
        """The table of `graph-sample evaluate`: each method's errors on the snapshots `X`.

        By default it compares this placer's method with a few rivals, at its own `n_sensors`.
        It returns a DataFrame, or without pandas a list of dictionaries.
        """
        fit, notes = self._fitted(), list[str]()
        signals = fit.signals(X, notes)
        given = listed(self.n_sensors if n_sensors is None else n_sensors)
        counts = [count for count in (whole("n_sensors", count) for count in given) if count]
        with observing(self.progress) as observer:
            rows, remarks = fit.model.evaluate(listed(methods), counts, signals, observer)
        warn(notes + remarks)
        return frame_of(rows)

    def plot(self, ax: Any = None, *, values: Any = None, labels: bool | None = None) -> Any:
        """Draws the network and its sensors on a matplotlib axis, and returns the axis.

        The nodes are shaded by the error that remains, or by `values`, such as one snapshot of
        `predict`. The sensors get `labels` by default if there are at most 30.
        """
        fit, shades, notes = self._fitted(), self.node_std_, list[str]()
        meaning = "Error that remains" if self._errors_have_unit else "Relative error that remains"
        if values is not None:
            snapshots, meaning = fit.signals(values, notes), "Value"
            if len(snapshots) > 1:
                raise ValueError(f"`values` has {len(snapshots)} snapshots: give one")
            shades = snapshots[0]
        warn(notes)
        return draw(ax, fit, self.selected_sensors_, shades, meaning, labels)

    def __getstate__(self) -> dict[str, Any]:
        attributes = {name: value for name, value in vars(self).items() if name != "_fit"}
        fit = self._fit.state() if self.__sklearn_is_fitted__() else None
        return {"format": PICKLE_FORMAT, "attributes": attributes, "fit": fit}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(state)
        vars(self).update(SensorPlacer._defaults() | state["attributes"])
        if state["fit"] is not None:
            self._fit = Fit.from_state(state["fit"])
