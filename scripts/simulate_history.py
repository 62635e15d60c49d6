"""Simulates the hourly temperatures that history_benchmark.py times.

usage: simulate_history.py SITES.csv HISTORY.csv ROWS GAP_SHARE
"""

import sys
from pathlib import Path

import numpy as np

STATIONS = 100
ROWS_AT_ONCE = 8760
# The share of the weather that lasts from one hour to the next.
MEMORY = 0.95


def simulate(sites: Path, history: Path, rows: int, gap_share: float) -> None:
    """Weather that is alike nearby, a daily and a yearly cycle, noise, and scattered gaps.

    Scattered gaps are the hard case, since hardly any two rows have the same.
    """
    rng = np.random.default_rng(0)
    places, levels = rng.random((STATIONS, 2)), rng.normal(10, 2, STATIONS)
    sites.write_text("node,x,y\n" + "".join(f"s{n},{x},{y}\n" for n, (x, y) in enumerate(places)))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    root = 3 * np.linalg.cholesky(np.exp(-distances / 0.5))
    line, weather = ",".join(["%.2f"] * STATIONS), np.zeros(STATIONS)
    unfinished = history.with_suffix(".part")
    with unfinished.open("w") as file:
        file.write("time," + ",".join(f"s{n}" for n in range(STATIONS)) + "\n")
        for first in range(0, rows, ROWS_AT_ONCE):
            hours = np.arange(first, min(rows, first + ROWS_AT_ONCE))
            values = rng.normal(size=(len(hours), STATIONS)) @ root.T * np.sqrt(1 - MEMORY**2)
            for row in values:
                row += MEMORY * weather
                weather = row
            cycles = 4 * np.sin(hours * 2 * np.pi / 24) + 8 * np.sin(hours * 2 * np.pi / 8766)
            values = values + levels + cycles[:, None] + 0.2 * rng.normal(size=values.shape)
            values[rng.random(values.shape) < gap_share] = np.nan
            times = np.datetime64("1920-01-01T00:00") + hours.astype("timedelta64[h]")
            for time, readings in zip(times, values.tolist(), strict=True):
                file.write(f"{time},{line % tuple(readings)}\n".replace("nan", ""))
    unfinished.replace(history)


if __name__ == "__main__":
    simulate(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4]))
