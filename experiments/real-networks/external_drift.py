"""Compares graph-sample's covariates with PyKrige's kriging with external drift.

Usage: python3 external_drift.py GRAPH_SAMPLE NETWORK...

A NETWORK is a folder with points.csv, signals.csv and covariates.csv. Both sides read the sensors
that graph-sample chose, at 5, 10 and 20% of the nodes, without a history. PyKrige gets the best of
its settings for each network, chosen with the answers in hand.
"""

import io
import itertools
import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd  # type: ignore[import-untyped,unused-ignore]
from numpy.typing import NDArray
from pykrige import UniversalKriging  # type: ignore[import-not-found,import-untyped,unused-ignore]

Array = NDArray[np.float64]
SNAPSHOTS = 20
# A variogram is fitted to each snapshot, or has a range in median distances and a nugget.
VARIOGRAMS: list[str | tuple[float, float]] = [
    "exponential",
    "linear",
    *itertools.product([0.3, 1.0, 3.0], [0.01, 0.1, 1.0]),
]
SCALES: dict[str, tuple[Callable[[Array], Array], Callable[[Array], Array]]] = {
    "as it is": (lambda x: x, lambda x: x),
    "square root": (np.sqrt, lambda x: np.maximum(x, 0) ** 2),
    "logarithm": (np.log1p, lambda x: np.expm1(np.minimum(x, 50))),
}


def drift_kriging(places: Array, drifts: Array, row: Array, variogram: Any) -> Array:
    """One snapshot at every node. Where PyKrige cannot solve, it is the readings' mean."""
    read = np.isfinite(row)
    model: dict[str, Any] = {"variogram_model": variogram}
    if not isinstance(variogram, str):
        # PyKrige's range is where the correlation has fallen to exp(-3).
        parameters = {"psill": 1.0, "range": 3 * variogram[0], "nugget": variogram[1]}
        model = {"variogram_model": "exponential", "variogram_parameters": parameters}
    try:
        terms = {"drift_terms": ["specified"], "specified_drift": list(drifts[read].T)}
        fitted = UniversalKriging(*places[read].T, row[read], pseudo_inv=True, **model, **terms)
        values = fitted.execute("points", *places.T, specified_drift_arrays=list(drifts.T))[0]
    except (ValueError, IndexError, np.linalg.LinAlgError):
        values = np.full(len(row), np.nan)
    return np.where(np.isfinite(values), values, np.nanmean(row))


def compare(binary: str, folder: Path, scratch: Path) -> str:
    """A row of the table."""
    points = pd.read_csv(folder / "points.csv", index_col=0)
    signals = pd.read_csv(folder / "signals.csv", index_col=0)[points.index]
    later = signals.iloc[len(signals) // 2 :]
    later = later.iloc[:: max(1, len(later) // SNAPSHOTS)]
    covariates = pd.read_csv(folder / "covariates.csv", index_col=0).loc[points.index]
    drifts = ((covariates - covariates.mean()) / covariates.std()).to_numpy()
    places = points.to_numpy(float)
    if "latitude" in points:
        across = np.cos(np.radians(points.latitude.mean()))
        places = np.c_[points.longitude * across, points.latitude]
    places /= np.median(np.linalg.norm(places[:, None] - places, axis=2))
    flags = ["--points", "--sites", folder / "covariates.csv", "--covariates", ",".join(covariates)]

    def run(verb: str, *arguments: object) -> str:
        words = [binary, verb, folder / "points.csv", *arguments, *flags]
        return subprocess.run([*map(str, words)], check=True, capture_output=True, text=True).stdout

    is_positive = bool(np.nanmin(signals) >= 0)
    settings = list(itertools.product(VARIOGRAMS, SCALES if is_positive else ["as it is"]))
    ratios = []
    for share in (0.05, 0.1, 0.2):
        count = max(3, round(share * len(points)))
        sensors = json.loads(run("select", "--samples", count, "--format", "json"))["nodes"]
        truth = later[later[sensors].notna().any(axis=1)]
        truth[sensors].to_csv(scratch / "readings.csv")
        rows = truth[sensors].reindex(columns=points.index).to_numpy()
        ours = run("reconstruct", scratch / "readings.csv", "--time", "none")
        estimates = [pd.read_csv(io.StringIO(ours))[points.index].to_numpy()]
        for variogram, scale in settings:
            forward, back = SCALES[scale]
            kriged = [drift_kriging(places, drifts, forward(row), variogram) for row in rows]
            estimates.append(back(np.array(kriged)).clip(0 if is_positive else -np.inf))
        errors = [
            np.sqrt(np.nanmean((own - truth.to_numpy())[np.isnan(rows)] ** 2)) for own in estimates
        ]
        ratios.append(np.log(errors[0] / np.array(errors[1:])))
    means = np.exp(np.mean(ratios, axis=0))
    variogram, scale = settings[int(means.argmax())]
    return f"| `{folder.name}` | {means.max():.2f} | {variogram}, {scale} | {means[0]:.2f} |"


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    warnings.simplefilter("ignore")
    print("| Network | Error over PyKrige's best | Its setting | Over its fitted exponential |")
    print("|---|---|---|---|")
    with tempfile.TemporaryDirectory() as work:
        for network in sys.argv[2:]:
            print(compare(sys.argv[1], Path(network), Path(work)))
