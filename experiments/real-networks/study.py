"""Measures graph-sample's defaults, and scores them against PySensors on two real networks.

usage: study.py DATA [GRAPH_SAMPLE]

DATA holds molene/ and metr-la/, as README.md describes. The tables and figures are written beside
this file. Needs `pip install python-sensors==0.4.3`.
"""

import csv
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pysensors  # type: ignore[import-not-found,import-untyped,unused-ignore]
from numpy.typing import NDArray

HERE = Path(__file__).parent
Array = NDArray[np.float64]

# What each setting adds to `graph-sample evaluate`. HISTORY stands for the past snapshots.
SETTINGS = {
    "default: fagod, harmonic": "--method fagod",
    "gfs, harmonic": "--method gfs",
    "uniform, harmonic": "--method uniform",
    "fagod on givens, harmonic": "--method fagod --basis givens",
    "fagod, ridge": "--method fagod --estimator ridge",
    "fagod, ridge, mu = 1/99": "--method fagod --estimator ridge --mu 0.010101",
    "uniform, ridge": "--method uniform --estimator ridge",
    "default with history: gfs, ridge": "--method gfs --history HISTORY",
    "history: fagod, ridge": "--method fagod --history HISTORY",
    "history: uniform, ridge": "--method uniform --history HISTORY",
    "history: gfs, ridge, mu = 1/99": "--method gfs --history HISTORY --mu 0.010101",
}


@dataclass(frozen=True)
class Network:
    name: str
    graph: list[str]
    history: Path
    later: Path
    samples: int
    budgets: range
    # The columns before the first node's.
    time_columns: int = 0

    def load(self, path: Path) -> Array:
        return np.loadtxt(path, delimiter=",", skiprows=1)[:, self.time_columns :]


def run(*args: object) -> str:
    command = sys.argv[2] if len(sys.argv) > 2 else "graph-sample"
    return subprocess.run(
        [command, *map(str, args)],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        check=True,
    ).stdout


def evaluate(network: Network, budgets: list[int], flags: str) -> list[float]:
    words = [network.history if word == "HISTORY" else word for word in flags.split()]
    samples = ",".join(map(str, budgets))
    rows = run(
        "evaluate",
        *network.graph,
        network.later,
        "--samples",
        samples,
        *words,
        "--format",
        "json",
    )
    return [row["rmse"] for row in json.loads(rows)]


def inside_history(network: Network, scratch: Path) -> Network:
    """The first two thirds of the history as the past, and the last third as the future."""
    header, *rows = network.history.read_text().splitlines(keepends=True)
    past, future = (
        scratch / f"{network.name}-past.csv",
        scratch / f"{network.name}-future.csv",
    )
    cut = 2 * len(rows) // 3
    past.write_text(header + "".join(rows[:cut]))
    future.write_text(header + "".join(rows[cut:]))
    return replace(network, history=past, later=future)


def synthetic(name: str, nodes: int, is_rough: bool, scratch: Path) -> Network:
    """Uniform points in the unit square, with a Gaussian field of variance 1 and noise of 0.01."""
    rng = np.random.default_rng(0)
    points = rng.random((nodes, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    covariance = np.exp(-distances / 0.3) if is_rough else np.exp(-(distances**2) / 0.1)
    values = (
        np.linalg.cholesky(covariance + 0.01 * np.eye(nodes)) @ rng.normal(size=(nodes, 160))
    ).T
    paths = [scratch / f"{name}-{part}.csv" for part in ("points", "past", "future")]
    names = ",".join(map(str, range(nodes)))
    for path, table, header in zip(
        paths, (points, values[:80], values[80:]), ("x,y", names, names), strict=True
    ):
        np.savetxt(path, table, delimiter=",", header=header, comments="")
    return Network(name, [str(paths[0]), "--points"], paths[1], paths[2], 20, range(6, 50, 3))


def pysensors_errors(network: Network) -> dict[str, float]:
    past, later = network.load(network.history), network.load(network.later)
    basis = pysensors.basis.SVD(n_basis_modes=network.samples, random_state=0)
    model = pysensors.SSPOR(basis=basis, n_sensors=network.samples).fit(past, quiet=True, seed=0)
    readings = later[:, model.get_selected_sensors()]
    return {
        f"PySensors, {name}": float(
            np.sqrt(np.mean((model.predict(readings, method=method) - later) ** 2))
        )
        for name, method in (("regularised", None), ("unregularised", "unregularized"))
    }


def with_gaps(network: Network, scratch: Path) -> Network:
    """Every fourth snapshot of the history, with three readings in ten missing at random."""
    header, *rows = csv.reader(network.history.read_text().splitlines())
    rng, first = np.random.default_rng(0), network.time_columns
    kept = [
        row[:first] + ["" if rng.random() < 0.3 else cell for cell in row[first:]]
        for row in rows[::4]
    ]
    path = scratch / f"{network.name}-gaps.csv"
    path.write_text("".join(",".join(row) + "\n" for row in [header, *kept]))
    return replace(network, history=path)


def scores(network: Network, scratch: Path) -> dict[str, float]:
    budget, default = [network.samples], SETTINGS["default with history: gfs, ridge"]
    errors = {name: evaluate(network, budget, flags)[0] for name, flags in SETTINGS.items()}
    errors["default with a thinned history"] = evaluate(
        with_gaps(network, scratch), budget, default
    )[0]
    common = ["--samples", network.samples, "--history", network.history]
    picks = json.loads(run("select", *network.graph, *common, "--format", "json"))
    errors["expected by select, from the history alone"] = picks["expected_rmse"][-1]
    run(
        "evaluate",
        *network.graph,
        network.later,
        *common,
        "--plot",
        HERE / f"{network.name}.svg",
    )
    return errors | pysensors_errors(network)


def write(name: str, columns: dict[str, dict[str, float]]) -> None:
    with (HERE / name).open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["setting", *columns])
        for setting in next(iter(columns.values())):
            table.writerow([setting, *(f"{column[setting]:#.4g}" for column in columns.values())])


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    molene, metr = Path(sys.argv[1]) / "molene", Path(sys.argv[1]) / "metr-la"
    real = [
        Network(
            "molene",
            [str(molene / "stations.csv"), "--points"],
            molene / "history.csv",
            molene / "later.csv",
            6,
            range(3, 16),
            1,
        ),
        Network(
            "metr-la",
            [str(metr / "adjacency.csv")],
            metr / "history.csv",
            metr / "later.csv",
            20,
            range(6, 50, 3),
        ),
    ]
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        trials = [inside_history(network, scratch) for network in real]
        trials += [
            synthetic("rough", 1000, True, scratch),
            synthetic("smooth", 1000, False, scratch),
        ]
        write(
            "defaults.csv",
            {
                network.name: {
                    name: float(
                        np.exp(np.mean(np.log(evaluate(network, list(network.budgets), flags))))
                    )
                    for name, flags in SETTINGS.items()
                }
                for network in trials
            },
        )
        write("scores.csv", {network.name: scores(network, scratch) for network in real})


if __name__ == "__main__":
    main()
