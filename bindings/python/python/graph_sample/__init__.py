"""Places sensors on a network, and rebuilds the signal everywhere from their readings.

>>> import numpy as np
>>> from graph_sample import SensorPlacer
>>> points = np.random.default_rng(0).random((100, 2))
>>> placer = SensorPlacer(n_sensors=10, coordinates=points).fit()
>>> truth = 20 + points[:, 0]
>>> rebuilt = placer.predict(truth[placer.selected_sensors_])
>>> print(f"off by {np.abs(rebuilt - truth).mean():.2f} on average")
off by 0.05 on average
"""

from ._engine import __version__
from ._functions import check, fill, load
from ._graph import Graph, read_graph
from ._placer import SensorPlacer
from ._report import Note
from ._sweep import FailedCells, sweep

__all__ = [
    "FailedCells",
    "Graph",
    "Note",
    "SensorPlacer",
    "__version__",
    "check",
    "fill",
    "load",
    "read_graph",
    "sweep",
]

# Pickles and tracebacks then name the package, and not a private module that may move.
for _public in (FailedCells, Graph, Note, SensorPlacer):
    _public.__module__ = __name__
