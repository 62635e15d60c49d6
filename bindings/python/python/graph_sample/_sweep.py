"""`sweep`: the experiments of `bench-runner`, with Python's functions as further methods."""

import csv
import inspect
import json
import math
import numbers
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _engine
from ._convert import Floats, Path, adjacency, floats, installed, whole
from ._report import Progress, observing, warn

Request = dict[str, Any]
_SAMPLER = ("adjacency", "bandwidth", "samples", "seed")
_ESTIMATOR = ("adjacency", "bandwidth", "sensors", "readings")
_ON_REQUEST = (
    "nodes",
    "samples",
    "seed",
    "laplacian",
    "coordinates",
    "history",
    "noise_variance",
    "parameters",
    "report",
)


class FailedCells(RuntimeError):
    """Some of a sweep's cells failed. The others' results are written, and are in `rows`."""

    rows: Any = None


def sweep(
    config: Path,
    *,
    samplers: Mapping[str, Callable[..., Any]] | None = None,
    estimators: Mapping[str, Callable[..., Any]] | None = None,
    out: Path | None = None,
    fresh: bool = False,
    threads: int | None = None,
    allow_commands: bool = False,
    progress: Progress = None,
) -> Any:
    """Runs a config of `bench-runner`, and writes its figures and tables.

    Parameters
    ----------
    config
        The path of a TOML config. `bench-runner init` writes the paper's.
    samplers
        Further samplers by label. ``f(adjacency, bandwidth, samples, seed)`` returns the indices
        of `samples` different nodes. `adjacency` is a SciPy `csr_array`, or without SciPy a dense
        array. It is rebuilt by the estimator of the config's first method.
    estimators
        Further estimators by label. ``f(adjacency, bandwidth, sensors, readings)`` gets a row for
        each snapshot and a column for each sensor, and returns a column for each node. Its
        sensors come from the sampler with its label, else from the config's first method.
    out
        The folder for results, "results" by default. NAME.toml writes to NAME/ in it.
    fresh
        Compute every cell again. Those of functions always are.
    threads
        The default is one for each core. The functions run on the calling thread, in turn.
    allow_commands
        Let the config run the programs that it names.
    progress
        As in `SensorPlacer`.

    A function also gets `nodes`, `samples`, `seed`, `laplacian` ("combinatorial" or "normalised"),
    `coordinates`, `history` and `noise_variance` if it has arguments with these names. The last
    three may be `None`.

    Its other arguments, such as ``alpha=0.5``, are its parameters. ``[sweep] parameter`` varies
    one, and a method sets them with ``sampler = { kind = "Mine", parameters = { alpha = 1 } }``.
    An argument `parameters` gets them all as a dictionary, and `takes` in that table then lists
    those that a sweep may vary.

    Its time is that spent inside it. To leave out some of that, take the argument `report` and
    call ``report(seconds=…)``.

    Returns
    -------
    The rows of summary.csv, as a DataFrame, or without pandas as a list of dictionaries.

    Raises
    ------
    FailedCells
        If a built-in method or a command failed. A function's own exception ends the sweep.

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("small.toml").write_text('''
    ... sweep.samples = [4, 8]
    ... graph = [{ name = "G", model = "sensor", nodes = 40 }]
    ... signal = [{ name = "S", bandwidth = 4, variance = 1, noise_variance = 0.01 }]
    ... method = [{ name = "FAGOD", sampler = "fagod", estimator = "ridge" }]
    ... ''')
    >>> def degree(adjacency, bandwidth, samples, seed):
    ...     return (-adjacency.sum(axis=1)).argsort()[:samples]
    >>> rows = sweep("small.toml", samplers={"Degree": degree})
    >>> list(rows["method"])
    ['FAGOD', 'FAGOD', 'Degree', 'Degree']
    """
    keywords = {
        "library": _engine.__file__,
        "out": out,
        "fresh": bool(fresh),
        "threads": whole("threads", threads),
        "allow_commands": bool(allow_commands),
        "samplers": _wrap("sampler", samplers, _SAMPLER, _picks),
        "estimators": _wrap("estimator", estimators, _ESTIMATOR, _values),
    }
    with observing(progress) as observer:
        summary, notes, failures = _engine.sweep(config, keywords, observer)
    warn(notes)
    rows = _read_summary(summary)
    if failures:
        error = FailedCells("\n".join([f"cells failed, and {summary} has the others:", *failures]))
        error.rows = rows
        raise error
    return rows


def _wrap(
    role: str,
    functions: Mapping[str, Callable[..., Any]] | None,
    usual: tuple[str, ...],
    convert: Callable[[str, Any, Request], Any],
) -> list[tuple[str, list[str], Callable[[Request], Any]]]:
    if not isinstance(functions, Mapping | None):
        raise TypeError(f'`{role}s` is a dictionary of functions by label, such as {{"Mine": f}}')

    def wrapped(
        label: str, function: Callable[..., Any]
    ) -> tuple[str, list[str], Callable[[Request], Any]]:
        what = f"the {role} {label!r}"
        if not callable(function):
            raise TypeError(f"{what} is {function!r}: give a function")
        arguments = _arguments(function)
        takes = _own_parameters(arguments, usual)

        def call(request: Request) -> tuple[Any, float]:
            request["adjacency"] = adjacency(request["adjacency"])
            nodes, samples = request["nodes"], request["samples"]
            shapes = {"coordinates": (nodes, -1), "history": (-1, nodes), "readings": (-1, samples)}
            for name, shape in shapes.items():
                if request.get(name) is not None:
                    request[name] = request[name].reshape(shape)
            given = {name: json.loads(value) for name, value in request["parameters"]}
            own = _taken(what, given, takes, arguments)
            clock = _Clock(what)
            request.update(parameters=given, report=clock.report)
            by_position, by_name = _passed([p for p in arguments if p.name not in own], usual)
            answer = function(
                *map(request.get, by_position), **{n: request[n] for n in by_name}, **own
            )
            seconds = clock.seconds()
            return convert(what, answer, request), seconds

        return label, takes, call

    return [wrapped(label, function) for label, function in (functions or {}).items()]


class _Clock:
    """The seconds of one call: those that the function reports, or else those that it takes."""

    def __init__(self, what: str) -> None:
        self._what, self._start = what, time.perf_counter()
        self._reported: float | None = None

    def report(self, seconds: object) -> None:
        if not isinstance(seconds, numbers.Real) or not 0 <= float(seconds) < math.inf:
            raise ValueError(f"{self._what} reported {seconds!r}: report a number of seconds")
        self._reported = float(seconds)

    def seconds(self) -> float:
        return time.perf_counter() - self._start if self._reported is None else self._reported


def _arguments(function: Callable[..., Any]) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(function).parameters.values())
    except ValueError:
        return []


def _named(arguments: list[inspect.Parameter]) -> list[inspect.Parameter]:
    return [p for p in arguments if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]


def _own_parameters(arguments: list[inspect.Parameter], usual: tuple[str, ...]) -> list[str]:
    """The arguments that are no part of the request, by their names or by their places."""
    known = {*usual, *_ON_REQUEST}
    leading = [p for p in arguments[: len(usual)] if p.kind <= p.POSITIONAL_OR_KEYWORD]
    if leading and leading[0].name in known:
        leading = []
    return [p.name for p in _named(arguments) if p.name not in known and p not in leading]


def _taken(
    what: str, given: Request, takes: list[str], arguments: list[inspect.Parameter]
) -> Request:
    """Those of the config's parameters that the function gets as keywords."""
    if any(p.kind == p.VAR_KEYWORD for p in arguments):
        return given
    stray = [name for name in given if name not in takes]
    if stray and all(p.name != "parameters" for p in arguments):
        raise ValueError(f"{what} has no parameter {stray[0]!r}: it has {takes or 'none'}")
    return {name: value for name, value in given.items() if name in takes}


def _passed(
    arguments: list[inspect.Parameter], usual: tuple[str, ...]
) -> tuple[list[str], list[str]]:
    """What a function gets by position and by name. One that knows every name gets all by name."""
    known, named = {*usual, *_ON_REQUEST}, _named(arguments)
    needed = [p for p in arguments if p.default is p.empty and p.kind != p.VAR_KEYWORD]
    if named and all(p in named and p.name in known for p in needed):
        return [], [p.name for p in named if p.name in known]
    taken = [p for p in arguments if p.kind <= p.POSITIONAL_OR_KEYWORD][: len(usual)]
    return list(usual), [p.name for p in named if p not in taken and p.name in _ON_REQUEST]


def _picks(what: str, answer: Any, request: Request) -> list[int]:
    nodes, samples = request["nodes"], request["samples"]
    is_lazy = not hasattr(answer, "__array__") and hasattr(answer, "__iter__")
    picks = np.asarray(list(answer) if is_lazy else answer).ravel()
    if picks.dtype.kind not in "iuf" or np.any(picks != np.round(picks)):
        raise ValueError(f"{what} returned {answer!r:.80}: return the nodes' indices")
    if len(picks) != samples or len(set(picks.tolist())) != samples:
        raise ValueError(
            f"{what} returned {len(picks)} nodes, {len(set(picks.tolist()))} of them different, "
            f"and {samples} were asked for"
        )
    if stray := [pick for pick in picks.tolist() if not 0 <= pick < nodes]:
        raise ValueError(f"{what} returned node {stray[0]}, which is outside 0 to {nodes - 1}")
    return [int(pick) for pick in picks]


def _values(what: str, answer: Any, request: Request) -> Floats:
    values = floats(f"the answer of {what}", answer)
    shape = (len(request["readings"]), request["nodes"])
    if np.atleast_2d(values).shape != shape:
        raise ValueError(
            f"{what} returned shape {values.shape}: return {shape}, with a row for each snapshot "
            "and a column for each node"
        )
    if not np.isfinite(values).all():
        raise ValueError(f"{what} returned NaN or infinity: every node needs a finite value")
    return values


def _read_summary(path: Path) -> Any:
    labels = ("graph", "signal", "method")
    if pandas := installed("pandas"):
        # A method may be called "NA" or "1", and stays a string.
        return pandas.read_csv(
            path,
            dtype=dict.fromkeys(labels, str),
            keep_default_na=False,
            na_values=["", "NaN"],
        )
    with open(path, encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return [{k: cell if k in labels else _number(cell) for k, cell in row.items()} for row in rows]


def _number(cell: str) -> int | float | str:
    try:
        return int(cell) if cell.isdecimal() else float(cell or "nan")
    except ValueError:
        return cell
