"""`SensorPlacer`."""

import datetime
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from . import _engine, _jobs
from ._convert import PICKLE_FORMAT, Floats, Indices, Path, check_format, whole, word
from ._fit import Fit
from ._further import as_grid
from ._plot import draw
from ._predictor import Predictor
from ._report import Progress, observing, warn

# With any of these, a fit goes on to place sensors or to judge them.
_PLACING = "n_sensors budget target_rmse require exclude cost quota min_distance objective"
# Results hold no placeholders.
_AS_GIVEN = {"missing": "none"}
# The attributes that the engine's placement gives, or leaves at `None`.
_RESULTS = (
    *("method_", "expected_rmse_", "rmse_unread_", "expected_rmse_source_", "node_std_"),
    *("cost_so_far_", "rmse_without_", "rmse_rise_"),
)


class SensorPlacer(Predictor):
    """Chooses where sensors go, and rebuilds the signal at every node from their readings.

    The keywords are the flags of the command `graph-sample`, and `None` is its default. Snapshots
    are rows, with a column for each node and NaN for a gap. A frame's columns are matched to the
    nodes by label, and an array's are in the order of `node_names_`. A frame may also be in long
    form, and a DataArray's dimensions go by name.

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
    bounds
        What the quantity can be, as ``(0, None)`` or ``"0.."``. "none" turns off the floor at 0
        that is otherwise inferred.
    covariates
        Properties of the nodes that may explain the signal: the names of columns of `sites`, or a
        frame or a dictionary of the columns themselves. Text is a category.
    relative
        Errors count in proportion to each node's level, in placing and in scores.
    time, every
        Whether the rows' order is used: "auto" where their times are evenly spaced, "labels"
        whatever their labels, or "none". And a step such as "1h" to put the readings on.
    at, grid, within, crs
        Further points without readings, which are rebuilt and may get a sensor: listed as in
        `coordinates`, or on a grid whose step has the unit of `min_distance`. `within` is its
        outline, as GeoJSON, its path or a GeoPandas or Shapely shape, and `crs` its EPSG code.
    where, ignore, dates
        For a table of readings: the rows to keep, as ``{"parameter": "pm25"}``, the columns to
        skip, and how to read 01/02/2024.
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
    rmse_unread_, expected_rmse_
        The error to expect after each pick, at the nodes without a sensor and over all nodes: in
        the signal's unit with a history, else relative. `expected_rmse_source_` says what it rests
        on.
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
    rmse_unread_: Floats | None
    expected_rmse_source_: str | None
    node_names_: NDArray[Any]
    node_std_: Floats | None
    cost_so_far_: Floats | None
    rmse_without_: Floats | None
    rmse_rise_: Floats | None
    n_sensors_: int
    n_features_in_: int
    method_: str | None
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
        where: str | Mapping[str, Any] | None = None,
        ignore: str | Iterable[str] | None = None,
        dates: Literal["day-first", "month-first"] | None = None,
        time: Literal["auto", "labels", "none"] | None = None,
        every: str | datetime.timedelta | None = None,
        bounds: tuple[float | None, float | None] | str | None = None,
        covariates: Any = None,
        relative: bool = False,
        at: Any = None,
        grid: float | None = None,
        within: Any = None,
        crs: int | None = None,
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
        self.columns, self.where, self.ignore, self.dates = columns, where, ignore, dates
        self.time, self.every, self.bounds = time, every, bounds
        self.covariates, self.relative, self.progress = covariates, relative, progress
        self.at, self.grid, self.within, self.crs = at, grid, within, crs

    def _keywords(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SensorPlacer._defaults()}

    def fit(self, X: Any = None, y: object = None) -> Self:
        """Learns from the history `X`, if there is one, and places the sensors.

        The history may have gaps, and a frame may hold only some of the nodes. If no keyword asks
        for sensors, it only learns. `y` is ignored.
        """
        count, notes = whole("n_sensors", self.n_sensors), list[str]()
        try:
            with observing(self.progress) as observer:
                fit = Fit.of(self._keywords(), X, observer, notes)
            self._place(fit, count, notes, is_due=X is None or self._asks_for_sensors())
        except ValueError as error:
            shape: Any = getattr(X, "shape", ())
            if len(shape) == 2 and 1 in shape:
                error.args = (f"{error} (n_samples = {shape[0]}, n_features = {shape[1]})",)
            raise
        vars(self).pop("feature_names_in_", None)
        headings = list(getattr(X, "columns", ()))
        if headings == fit.stations.labels and all(isinstance(name, str) for name in headings):
            self.feature_names_in_ = np.array(headings, object)
        return self

    def fit_transform(self, X: Any, y: object = None) -> Any:
        """`fit`, and then `transform`."""
        return self.fit(X).transform(X)

    def set_number_of_sensors(self, n_sensors: int) -> Self:
        """Places another number of sensors, with what `fit` has learnt."""
        self._place(self._fitted(), whole("n_sensors", n_sensors), [], is_due=True)
        self.n_sensors = n_sensors
        return self

    def _asks_for_sensors(self) -> bool:
        return any(getattr(self, keyword) is not None for keyword in _PLACING.split())

    def _place(self, fit: Fit, count: int | None, notes: list[str], is_due: bool) -> None:
        # What is doubtful in the input may explain a refusal, so it is told first.
        warn(notes)
        placement: dict[str, Any] = {"nodes": np.zeros(0, np.int64), "notes": []}
        if is_due:
            with observing(self.progress) as observer:
                placement = fit.model.place(count, observer)
        labels, remarks = fit.nodes.labels, fit.nodes.labelled(placement["notes"])
        self._fit, self._count = fit, count
        self._errors_have_unit = placement.get("has_unit", False)
        self.graph_, self.n_features_in_ = fit.nodes.graph, len(fit.stations.labels)
        self.node_names_ = np.fromiter(labels, object, len(labels))
        self.selected_sensors_, self.n_sensors_ = placement["nodes"], len(placement["nodes"])
        self.sensor_names_ = self.node_names_[self.selected_sensors_]
        for name in _RESULTS:
            setattr(self, name, placement.get(name))
        self.notes_ = notes + remarks
        warn(remarks)

    def get_selected_sensors(self) -> Indices:
        """`selected_sensors_`, as PySensors calls it."""
        self._fitted()
        return self.selected_sensors_

    def save(self, path: Path) -> None:
        """Writes the file of `graph-sample fit`: the network and what was learnt, but no picks."""
        _engine.write_file(path, self._fitted().saved())

    @classmethod
    def load(cls, path: Path, n_sensors: int | None = None, **keywords: Any) -> Self:
        """A fitted placer, from a file that `save` or `graph-sample fit` wrote.

        The keywords are the constructor's. If they ask for sensors, those are placed.
        """
        placer, notes = cls(n_sensors, **keywords), list[str]()
        with observing(placer.progress) as observer:
            fit = Fit.load(path, placer._keywords(), observer, notes)
        placer._place(fit, whole("n_sensors", n_sensors), notes, placer._asks_for_sensors())
        return placer

    def fill(
        self,
        table: Any,
        return_std: bool = False,
        *,
        level: float | None = None,
        above: float | None = None,
    ) -> Any:
        """As the function `fill`, on this placer's network. It needs no `fit`."""
        fit = self._fit if self.__sklearn_is_fitted__() else None
        return _jobs.fill(fit, self._keywords(), table, return_std, level, above)

    def check(self, readings: Any, return_cleaned: bool = False) -> Any:
        """As the function `check`, on this placer's network, and with its history after `fit`."""
        fit = self._fit if self.__sklearn_is_fitted__() else None
        return _jobs.check(fit, self._keywords(), readings, return_cleaned)

    def report(
        self, path: Path | None = None, *, unit: str | None = None, length_unit: str | None = None
    ) -> str:
        """The page of `graph-sample select --report`, which is also written to `path` if given.

        The units, of the signal and of plain coordinates, are labels.
        """
        self._sensors()
        units = (word("unit", unit) or "", word("length_unit", length_unit) or "")
        with observing(self.progress) as observer:
            page = self._fit.model.report(self._count, repr(self), self.notes_, units, observer)
        if path is not None:
            _engine.write_file(path, page.encode())
        return page

    def to_grid(self, values: Any) -> Any:
        """Values at every node, such as those of `predict`, as a DataArray of the `grid`.

        Its dimensions are the rows' and then latitude and longitude, or y and x. Cells outside
        `within` are NaN.
        """
        fit = self._fitted()
        return as_grid(fit.nodes.graph, fit.read("`values`", values, [], _AS_GIVEN))

    def save_grid(self, path: Path, values: Any, *, unit: str | None = None) -> None:
        """Writes the `grid`'s part of `values` as a GeoTIFF, with a band for each snapshot."""
        fit = self._fitted()
        table = fit.read("`values`", values, [], _AS_GIVEN)
        names = [str(label) for label in table.row_labels()]
        content = table.series.geotiff(fit.nodes.graph._engine, names, word("unit", unit) or "")
        _engine.write_file(path, content)

    def plot(self, ax: Any = None, *, values: Any = None, labels: bool | None = None) -> Any:
        """Draws the network and its sensors on a matplotlib axis, and returns the axis.

        The nodes are shaded by the error that remains, or by `values`, such as one snapshot of
        `predict`. The sensors get `labels` by default if there are at most 30.
        """
        fit, shades, notes = self._fitted(), self.node_std_, list[str]()
        meaning = "Error that remains" if self._errors_have_unit else "Relative error that remains"
        if values is not None:
            snapshots, meaning = fit.read("`values`", values, notes).values(), "Value"
            if len(snapshots) > 1:
                raise ValueError(f"`values` has {len(snapshots)} snapshots: give one")
            shades = snapshots[0]
        warn(notes)
        return draw(ax, fit, self.selected_sensors_, shades, meaning, labels)

    def __getstate__(self) -> dict[str, Any]:
        attributes = {
            name: value for name, value in vars(self).items() if name not in ("_fit", "graph_")
        }
        fit = self._fit.state() if self.__sklearn_is_fitted__() else None
        return {"format": PICKLE_FORMAT, "attributes": attributes, "fit": fit}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(state)
        vars(self).update(SensorPlacer._defaults() | state["attributes"])
        if state["fit"] is not None:
            self._fit = Fit.from_state(state["fit"])
            self.graph_ = self._fit.nodes.graph
            vars(self).setdefault("_count", self.n_sensors)
            vars(self).update({name: None for name in _RESULTS if name not in vars(self)})
