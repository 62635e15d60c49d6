"""Writes simulated/: 60 stations with 100 readings each, of which one in twenty is missing.

The field is Gaussian, with an exponential covariance in space, a memory in time, a level of its
own at each station, and noise.
"""

from pathlib import Path

import numpy as np

NODES, SNAPSHOTS, MEMORY = 60, 100, 0.6


def main() -> None:
    rng = np.random.default_rng(0)
    points = (100 * rng.random((NODES, 2))).round(1)
    factor = np.linalg.cholesky(np.exp(-np.linalg.norm(points[:, None] - points, axis=2) / 50))
    field = rng.normal(size=(SNAPSHOTS, NODES)) @ factor.T
    for time in range(1, SNAPSHOTS):
        field[time] = MEMORY * field[time - 1] + np.sqrt(1 - MEMORY**2) * field[time]
    values = 15 + rng.normal(size=NODES) + 3 * field + 0.3 * rng.normal(size=field.shape)

    names = [f"s{node}" for node in range(NODES)]
    stations = [f"{name},{x},{y}" for name, (x, y) in zip(names, points, strict=True)]
    snapshots = [
        ",".join([str(time), *("" if rng.random() < 0.05 else f"{value:.1f}" for value in row)])
        for time, row in enumerate(values)
    ]
    folder = Path(__file__).parent / "simulated"
    folder.mkdir(exist_ok=True)
    (folder / "points.csv").write_text("\n".join(["node,x,y", *stations, ""]))
    (folder / "signals.csv").write_text("\n".join([",".join(["time", *names]), *snapshots, ""]))


if __name__ == "__main__":
    main()
