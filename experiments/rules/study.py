"""Compares graph-sample's rules with PySensors' CCQR (costs) and GQR (spacing) on real networks.

usage: study.py NETWORKS [GRAPH_SAMPLE]

NETWORKS is laid out as experiments/real-networks describes. Writes scores.csv beside this file.
Needs numpy, pandas and python-sensors.
"""

import itertools
import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd  # type: ignore[import-untyped,unused-ignore]
import pysensors  # type: ignore[import-not-found,import-untyped,unused-ignore]
from numpy.typing import NDArray

Array = NDArray[np.float64]
HERE = Path(__file__).parent
# CCQR subtracts a cost from a row's norm, so costs are tried at these shares of a typical norm.
COST_WEIGHTS = (0, 0.03, 0.1, 0.3, 1, 3)
# The least distance, as a share of that at which farthest-point sampling just fits the sensors.
SPACING = 0.8


class Network:
    """One network's past and later snapshots, and both programs on them."""

    def __init__(self, folder: Path, binary: str, scratch: Path) -> None:
        self.folder, self.binary, self.scratch = folder, binary, scratch
        signals = pd.read_csv(folder / "signals.csv", index_col=0)
        past, later = signals.iloc[: len(signals) // 2], signals.iloc[len(signals) // 2 :][:300]
        past.to_csv(scratch / "past.csv")
        later.to_csv(scratch / "later.csv")
        self.names = list(signals.columns)
        self.count = max(3, min(round(len(self.names) / 10), 50))
        self.means = past.mean().fillna(past.mean().mean()).to_numpy()
        self.past, self.later = past.to_numpy(), later.to_numpy()

    def places(self) -> Array | None:
        """Coordinates in a plane, which is all that GQR takes."""
        if not (self.folder / "points.csv").exists():
            return None
        points = pd.read_csv(self.folder / "points.csv", dtype={"node": str}, index_col="node")
        points = points.loc[self.names]
        if "latitude" in points:
            east = points.longitude * np.cos(np.radians(points.latitude.mean()))
            return np.asarray(111.2 * np.column_stack([east, points.latitude]))
        return np.asarray(points.to_numpy(dtype=float)[:, :2])

    def graph(self) -> list[str | Path]:
        """The arguments that read the network: its points in that plane, or else its edges."""
        places = self.places()
        if places is None:
            edges = pd.read_csv(self.folder / "edges.csv", dtype={"source": str, "target": str})
            # A node without an edge is in no edge list, so the graph is written as a matrix.
            matrix = pd.DataFrame(0.0, self.names, self.names)
            for edge in edges.itertuples():
                weight = edge.weight if "weight" in edges else 1 / max(edge.distance, 1e-9)
                matrix.loc[edge.source, edge.target] = weight
            np.maximum(matrix, matrix.T).to_csv(self.scratch / "graph.csv")
            return [self.scratch / "graph.csv"]
        frame = pd.DataFrame(places, self.names, ["x", "y"])
        frame.to_csv(self.scratch / "graph.csv", index_label="node")
        return [self.scratch / "graph.csv", "--points"]

    def ours(self, *flags: str | Path) -> dict[str, Any]:
        """The first row of `graph-sample evaluate`."""
        files: list[str | Path] = [
            self.scratch / "later.csv",
            "--history",
            self.scratch / "past.csv",
        ]
        command = [self.binary, "evaluate", *self.graph(), *files, *flags]
        command += ["--method", "variance", "--format", "json"]
        done = subprocess.run(command, capture_output=True, check=True, text=True)
        row: dict[str, Any] = json.loads(done.stdout)[0]
        return row

    def kriged(self, sensors: list[int]) -> float:
        """The RMSE of these sensors with our estimator."""
        (self.scratch / "have.txt").write_text("".join(f"{self.names[i]}\n" for i in sensors))
        return float(self.ours("--require", self.scratch / "have.txt")["rmse"])

    def filled(self, values: Array) -> Array:
        """PySensors takes no gaps, so each gets its node's past mean."""
        return np.where(np.isnan(values), self.means, values)

    def bases(self) -> Iterator[tuple[Array, Array]]:
        """The centre and the modes of the past, centred and not."""
        for centre in (self.means, 0 * self.means):
            yield centre, np.linalg.svd(self.filled(self.past) - centre, full_matrices=False)[2].T

    def best_of(self, sets: set[tuple[int, ...]]) -> tuple[float, list[int]]:
        """The least RMSE of any of the sets, under any of PySensors' settings for rebuilding."""
        scores = []
        for centre, most in itertools.product((self.means, 0 * self.means), {*map(len, sets)}):
            for modes in {min(most, len(self.past) - 1), max(most // 2, 1)}:
                basis = pysensors.basis.SVD(n_basis_modes=modes, random_state=0)
                model = pysensors.SSPOR(basis=basis, n_sensors=most)
                model.fit(self.filled(self.past) - centre, quiet=True, seed=0)
                for sensors in [list(own) for own in sets if len(own) == most]:
                    others = np.setdiff1d(np.arange(len(self.names)), sensors)
                    model.ranked_sensors_ = np.r_[sensors, others]
                    readings = self.filled(self.later)[:, sensors]
                    for method in (None, "unregularized"):
                        try:
                            values = model.predict(readings - centre[sensors], method=method)
                        except np.linalg.LinAlgError:
                            continue
                        values += centre
                        values[:, sensors] = readings
                        scores.append((float(np.nanmean((values - self.later) ** 2)), sensors))
        squared, sensors = min(scores)
        return squared**0.5, sensors

    def row(self, rule: str, ours: dict[str, Any], sets: set[tuple[int, ...]]) -> list[Any]:
        """One line of the results."""
        theirs, sensors = self.best_of(sets)
        errors = [ours["rmse"], theirs, self.kriged(sensors)]
        return [self.folder.name, rule, ours["samples"], len(sensors), *errors]

    def under_budget(self) -> list[Any]:
        """Log-normal costs, and a budget that buys a tenth of the nodes at the median cost."""
        costs = np.random.default_rng(0).lognormal(sigma=0.7, size=len(self.names))
        budget, sites = self.count * float(np.median(costs)), self.scratch / "sites.csv"
        pd.DataFrame({"node": self.names, "cost": costs}).to_csv(sites, index=False)
        ours = self.ours("--sites", sites, "--cost", "cost", "--budget", repr(budget))
        sets = set()
        for (_, modes), share in itertools.product(self.bases(), (1, 1.5, 2, 3)):
            basis = modes[:, : round(share * self.count)]
            typical = np.median(np.linalg.norm(basis, axis=1)) / np.median(costs)
            for weight in COST_WEIGHTS:
                ranked = (
                    pysensors.optimizers.CCQR(weight * typical * costs).fit(basis).get_sensors()
                )
                # It has no budget of its own, so it gets each of its pivots that still fits.
                bought: list[int] = []
                for node in ranked[: basis.shape[1]]:
                    bought += [int(node)] * bool(costs[[*bought, node]].sum() <= budget)
                sets.add(tuple(sorted(bought)))
        return self.row("budget", ours, sets - {()})

    def under_spacing(self, places: Array) -> list[Any]:
        """A tenth of the nodes, no two of them close."""
        distances = np.linalg.norm(places[:, None] - places, axis=2)
        nearest = distances[distances.sum(axis=1).argmax()]
        for _ in range(self.count - 2):
            nearest = np.minimum(nearest, distances[nearest.argmax()])
        least = SPACING * float(nearest.max())
        ours = self.ours("--samples", str(self.count), "--min-distance", repr(least))
        rule = {"constraint_option": "distance", "r": least, "X_axis": "x", "Y_axis": "y"}
        rule |= {"info": pd.DataFrame(places, columns=["x", "y"]), "n_sensors": self.count}
        sets = set()
        for (_, modes), share in itertools.product(self.bases(), (1, 1.5, 2)):
            basis = modes[:, : round(share * self.count)]
            plain = pysensors.optimizers.QR().fit(basis).get_sensors()
            ranked = pysensors.optimizers.GQR().fit(basis, all_sensors=plain, **rule).get_sensors()
            # Where it runs out of room it breaks the rule, and those sensors are left out.
            kept: list[int] = []
            for node in ranked[: self.count]:
                kept += [int(node)] * bool((distances[node, kept] >= least).all())
            sets.add(tuple(sorted(kept)))
        return self.row("spacing", ours, sets)


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    warnings.simplefilter("ignore")
    binary, rows = [*sys.argv, "graph-sample"][2], []
    for signals in sorted(Path(sys.argv[1]).glob("*/signals.csv")):
        with tempfile.TemporaryDirectory() as scratch:
            network = Network(signals.parent, binary, Path(scratch))
            if len(network.past) >= 12:
                places = network.places()
                rows += [network.under_budget()]
                rows += [] if places is None else [network.under_spacing(places)]
    counts, errors = ["sensors", "their_sensors"], ["rmse", "their_rmse", "their_kriged_rmse"]
    table = pd.DataFrame(rows, columns=["network", "rule", *counts, *errors])
    table.to_csv(HERE / "scores.csv", index=False, float_format="%.5g")
    ratios = np.log(table[errors[1:]].rdiv(table.rmse, axis=0)).groupby(table.rule)
    print("Our error over theirs:", np.exp(ratios.agg(["mean", "min", "max"])).round(2), sep="\n")


if __name__ == "__main__":
    main()
