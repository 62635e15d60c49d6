"""A geostatistician's usual design for bench-runner: k-means sites, and PyKrige's ordinary kriging.

Usage: python3 rival_pykrige.py [VARIOGRAM] REQUEST.json
"""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
STARTS = 20
ROUNDS = 30
KILOMETRES_PER_DEGREE = 111.2


def plane(request: dict[str, Any]) -> Array:
    """The nodes' x and y. Degrees are projected about the network's middle."""
    points = np.loadtxt(request["coordinates"], delimiter=",", ndmin=2)[:, :2]
    if request["degrees"]:
        points *= KILOMETRES_PER_DEGREE * np.array([np.cos(np.radians(points[:, 1].mean())), 1])
    return points


def squared_distances(points: Array, centres: Array) -> Array:
    return np.asarray(((points[:, None] - centres) ** 2).sum(axis=2))


def k_means(points: Array, count: int, rng: np.random.Generator) -> Array:
    """The centres from one k-means++ start."""
    centres = points[[rng.integers(len(points))]]
    while len(centres) < count:
        gaps = squared_distances(points, centres).min(axis=1) + 1e-300
        centres = np.vstack([centres, rng.choice(points, p=gaps / gaps.sum())])
    for _ in range(ROUNDS):
        nearest = squared_distances(points, centres).argmin(axis=1)
        for cluster in np.unique(nearest):
            centres[cluster] = points[nearest == cluster].mean(axis=0)
    return centres


def select(points: Array, count: int) -> list[int]:
    """The node nearest to each centre of the tightest clustering."""
    # The request's seed differs between methods, and all estimators should read the same sites.
    rng = np.random.default_rng(0)
    tries = [squared_distances(points, k_means(points, count, rng)) for _ in range(STARTS)]
    picks: list[int] = []
    for distances in min(tries, key=lambda table: table.min(axis=1).sum()).T:
        distances[picks] = np.inf
        picks.append(int(distances.argmin()))
    return picks


def rebuild(points: Array, sensors: list[int], readings: Array, variogram: str) -> Array:
    """Kriges one snapshot. With too few readings to fit a variogram, it gives their mean."""
    from pykrige import OrdinaryKriging  # type: ignore[import-not-found,import-untyped,unused-ignore]

    is_read = ~np.isnan(readings)
    sites, values = points[sensors][is_read], readings[is_read]
    if len(values) < 3 or np.ptp(values) == 0:
        return np.full(len(points), values.mean())
    model = OrdinaryKriging(*sites.T, values, variogram_model=variogram, pseudo_inv=True)
    return np.asarray(model.execute("points", *points.T)[0])


def main() -> None:
    *variogram, path = sys.argv[1:]
    request = json.loads(Path(path).read_text())
    points = plane(request)
    if "readings" not in request:
        print(*select(points, request["samples"]))
        return
    warnings.simplefilter("ignore")
    for readings in np.loadtxt(request["readings"], delimiter=",", ndmin=2):
        print(*rebuild(points, request["sensors"], readings, *variogram or ["linear"]), sep=",")


if __name__ == "__main__":
    main()
