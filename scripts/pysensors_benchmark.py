#!/usr/bin/env python3
"""Times `fit` and `predict` of the Python package beside PySensors', in one process.

Needs graph_sample, pandas and python-sensors. FOLDER has a folder for each real network, with a
signals.csv of snapshots × nodes. The first half of it is the history, a tenth of the nodes get
sensors, and neither side sees a graph. The exit status is 1 if a target is missed.
"""

import argparse
import statistics
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from benchmarking import Check, judge, note, print_table, processor
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# None has to be installed for the other scripts' types to be checked.
graph_sample, pandas, pysensors = map(import_module, ["graph_sample", "pandas", "pysensors"])
threadpoolctl = import_module("threadpoolctl")
TARGET = 2


@dataclass(frozen=True)
class Case:
    name: str
    history: Floats
    later: Floats
    sensors: int

    def rmse(self, rebuilt: Floats) -> float:
        return float(np.sqrt(np.nanmean((rebuilt - self.later) ** 2)))


@dataclass(frozen=True)
class Result:
    fit: float
    predict: float
    rmse: float


def real_networks(folder: Path) -> Iterator[Case]:
    for path in sorted(folder.glob("*/signals.csv")):
        signals = pandas.read_csv(path, index_col=0).to_numpy(float)
        half, nodes = len(signals) // 2, signals.shape[1]
        if half >= 12:
            sensors = max(3, min(round(nodes / 10), 50))
            yield Case(path.parent.name, signals[:half], signals[half:][:300], sensors)


def simulated(nodes: int = 20_000, snapshots: int = 200) -> Case:
    """Waves in the unit square, the shorter the weaker, with noise."""
    rng = np.random.default_rng(0)
    frequencies = rng.normal(0, 12, (400, 2))
    waves = np.cos(frequencies @ rng.random((2, nodes)) + rng.uniform(0, 2 * np.pi, (400, 1)))
    strengths = 1 / (1 + (frequencies**2).sum(axis=1) / 20)
    signals = 10 + (rng.normal(size=(2 * snapshots, 400)) * strengths) @ waves
    signals += rng.normal(0, 0.1, signals.shape)
    return Case("simulated", signals[:snapshots], signals[snapshots:], 50)


def timed(work: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The median seconds, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def ours(case: Case, repeats: int) -> Result:
    fit, placer = timed(lambda: graph_sample.SensorPlacer(case.sensors).fit(case.history), repeats)
    readings = placer.transform(case.later)
    # Only the first prediction after a fit would show work that the fit has put off.
    first, rebuilt = timed(lambda: placer.predict(readings), 1)
    return Result(fit, first, case.rmse(rebuilt))


def theirs(case: Case, repeats: int) -> Result:
    """The time of the usual setting, and the least error of eight, chosen on the scored data.

    PySensors takes no gaps, so they get their node's mean, which is not timed. Threads can slow it
    on small data, so it gets the better of one thread and all.
    """
    means = np.nan_to_num(np.nanmean(case.history, axis=0), nan=float(np.nanmean(case.history)))
    history, later = (np.where(np.isnan(x), means, x) for x in (case.history, case.later))

    def run(centre: Floats, modes: int, repeats: int) -> Result:
        def fit() -> Any:
            basis = pysensors.basis.SVD(n_basis_modes=modes, random_state=0)
            return pysensors.SSPOR(basis, n_sensors=case.sensors).fit(centred, quiet=True, seed=0)

        centred = history - centre
        fitting, model = timed(fit, repeats)
        sensors = model.get_selected_sensors()
        readings = (later - centre)[:, sensors]
        predicting, usual = timed(lambda: model.predict(readings), repeats)
        errors = []
        for rebuilt in (usual + centre, model.predict(readings, method="unregularized") + centre):
            rebuilt[:, sensors] = later[:, sensors]
            errors.append(case.rmse(rebuilt))
        return Result(fitting, predicting, min(errors))

    most = min(case.sensors, len(history) - 1)
    with threadpoolctl.threadpool_limits(1):
        alone = run(means, most, repeats)
    usual = min(alone, run(means, most, repeats), key=lambda result: result.fit + result.predict)
    others = [(0 * means, most), (means, most // 2), (0 * means, most // 2)]
    least = min(usual.rmse, *(run(centre, modes, 1).rmse for centre, modes in others))
    return Result(usual.fit, usual.predict, least)


def benchmark() -> list[Check]:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, metavar="FOLDER")
    parser.add_argument("--repeats", type=int, default=9, help="timed runs (default 9)")
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")
    cases = list(real_networks(args.folder)) if args.folder else []
    if args.folder and not cases:
        parser.error(f"{args.folder} has no */signals.csv with 24 snapshots or more")
    warnings.simplefilter("ignore")
    rows, checks = [], []
    for case in [*cases, simulated()]:
        note(case.name)
        # The peer's idle threads spin for a while, and would take a core from our fit.
        time.sleep(0.5)
        own, peer = ours(case, args.repeats), theirs(case, args.repeats)
        size = f"{case.history.shape[1]} × {len(case.history)}, {case.sensors}"
        times = [f"{1e3 * side.fit:.1f} + {1e3 * side.predict:.1f}" for side in (own, peer)]
        rows.append([case.name, size, *times, f"{own.rmse:.3g}", f"{peer.rmse:.3g}"])
        ratio = (own.fit + own.predict) / (peer.fit + peer.predict)
        checks.append(Check(f"{case.name}: time over PySensors'", ratio, TARGET))
    print(processor())
    header = ["network", "nodes × snapshots, sensors", "fit + predict (ms)", "PySensors'"]
    print_table([*header, "RMSE", "PySensors'"], rows)
    return checks


if __name__ == "__main__":
    judge(benchmark)
