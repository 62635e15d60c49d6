"""`fill`, `check` and `load`, which take the keywords of `SensorPlacer`."""

from typing import Any

from . import _jobs
from ._convert import Path
from ._placer import SensorPlacer


def fill(
    table: Any,
    return_std: bool = False,
    *,
    level: float | None = None,
    above: float | None = None,
    **keywords: Any,
) -> Any:
    """The table with its gaps filled from the other nodes and times, as by `graph-sample fill`.

    Every reading stays as it was. ``every`` adds the rows that evenly spaced times lack.

    Parameters
    ----------
    table
        A row for each time, in any kind that `SensorPlacer.fit` takes.
    return_std, level, above
        Each makes the result a tuple, in which the filled table is followed by the standard
        deviations, the lower and upper ends of intervals of this level, and the chances that the
        values exceed `above`.
    **keywords
        Those of `SensorPlacer`, such as `time`, `every`, `bounds` and `missing`. With `graph` or
        `coordinates`, the result also has the nodes that were never read.

    Examples
    --------
    >>> import numpy as np
    >>> truth = 10 + np.sin(np.arange(200)[:, None] / 8 + np.arange(4))
    >>> table = truth.copy()
    >>> table[50:53, 1] = np.nan
    >>> bool(np.abs(fill(table) - truth).max() < 0.1)
    True
    """
    return SensorPlacer(**keywords).fill(table, return_std, level=level, above=above)


def check(readings: Any, history: Any = None, return_cleaned: bool = False, **keywords: Any) -> Any:
    """A row for each suspect reading, as `graph-sample check` lists them.

    The columns are time, node, value, expected, sd and reason. It is a DataFrame, or without
    pandas a list of dictionaries.

    Parameters
    ----------
    readings, history
        The table to check, and an earlier one that is trusted more, in any kind that
        `SensorPlacer.fit` takes.
    return_cleaned
        Also return the readings, with NaN in place of the suspects.
    **keywords
        Those of `SensorPlacer`, such as `coordinates` and `missing`.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> readings = 20 + rng.normal(0, 3, (300, 1)) + rng.normal(0, 0.2, (300, 8))
    >>> readings[120, 5] += 6
    >>> check(readings)[["time", "node", "reason"]].values.tolist()
    [[120, 5, 'spike']]
    """
    return _jobs.check(
        None, SensorPlacer(**keywords)._keywords(), readings, return_cleaned, history
    )


def load(path: Path, n_sensors: int | None = None, **keywords: Any) -> SensorPlacer:
    """A fitted `SensorPlacer`, from a file that its `save` or `graph-sample fit` wrote.

    The keywords are those of `SensorPlacer`. If they ask for sensors, those are placed.
    """
    return SensorPlacer.load(path, n_sensors, **keywords)
