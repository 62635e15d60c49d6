"""Simulates the tutorial's data: air temperatures at 60 sites in a made-up valley."""

import csv
import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

HERE = Path(__file__).parent
SITES, PAST, LATER = 60, 120, 80
START, STEP = datetime(2025, 5, 1), timedelta(hours=3)
# The sites that report in readings.csv.
SENSORS = ["S22", "S52", "S04", "S39", "S25", "S36", "S06", "S59"]


def write(name: str, rows: list[list[str]]) -> None:
    with (HERE / name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def temperatures(places: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.float64]:
    """A daily cycle that is strongest on the valley's floor, drifting weather, and noise."""
    height = np.abs(places[:, 1] - floor(places[:, 0])) / 8
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    mixing = np.linalg.cholesky(np.exp(-((distances / 16) ** 2)) + 1e-6 * np.eye(SITES))
    weather = mixing @ rng.normal(size=SITES)
    rows = []
    for step in range(PAST + LATER):
        weather = 0.7 * weather + np.sqrt(1 - 0.7**2) * mixing @ rng.normal(size=SITES)
        day = -np.cos(2 * np.pi * (step - 1) / 8)
        noise = 0.15 * rng.normal(size=SITES)
        rows.append(15 - 3 * height + (4 - 1.5 * height) * day + 1.5 * weather + noise)
    return np.array(rows)


def floor(east: NDArray[np.float64]) -> NDArray[np.float64]:
    north: NDArray[np.float64] = 12 + 4 * np.sin(east / 7)
    return north


def site_rows(names: list[str], places: NDArray[np.float64]) -> list[list[str]]:
    """A mast costs more up the slopes, and most people live in a town on the eastern floor."""
    rows = [["site", "x", "y", "price", "people", "district"]]
    for name, (east, north) in zip(names, places, strict=True):
        height = abs(north - float(floor(east)))
        people = 20 + 900 * np.exp(-(((east - 30) / 6) ** 2) - (height / 3) ** 2)
        district = ["west", "middle", "east"][int(east > 13) + int(east > 27)]
        price = 100 * round(3 + 1.2 * height)
        rows.append([name, str(east), str(north), str(price), f"{people:.0f}", district])
    return rows


def as_logged(history: list[list[str]], rng: np.random.Generator) -> list[list[str]]:
    """The history with a spike, a stuck logger, a day's outage and scattered gaps."""
    rows = [row.copy() for row in history]
    for step, site in zip(rng.integers(2, PAST, 40), rng.integers(1, SITES + 1, 40), strict=True):
        rows[step][site] = ""
    rows[13][17] = f"{float(history[13][17]) + 6:.1f}"
    for step in range(60, 68):
        rows[step][41] = history[59][41]
    for step in range(1, 9):
        rows[step][2] = ""
    return rows


def outline() -> dict[str, object]:
    """The land up to the two ridges, without a lake on the floor. It is in kilometres, too."""
    east, turn = np.linspace(0, 40, 21), np.linspace(0, 2 * np.pi, 17)
    ridges = [np.column_stack([east, floor(east) + side]) for side in (-9, 9)]
    lake = np.column_stack([19.5 + 2.4 * np.cos(turn), 11.8 - 0.7 * np.sin(turn) - np.cos(turn)])
    rings = [np.vstack([ridges[0], ridges[1][::-1], ridges[0][:1]]), lake]
    return {"type": "Polygon", "coordinates": [ring.round(2).tolist() for ring in rings]}


def main() -> None:
    rng = np.random.default_rng(1)
    east, across = np.meshgrid(np.linspace(2, 38, 12), np.linspace(-7, 7, 5), indexing="ij")
    places = np.column_stack([east.ravel(), (floor(east) + across).ravel()])
    places = (places + rng.uniform(-1.2, 1.2, places.shape)).round(1)
    names = [f"S{site + 1:02}" for site in range(SITES)]
    write("sites.csv", site_rows(names, places))

    header = ["time", *names]
    rows = [
        [f"{START + step * STEP:%Y-%m-%d %H:%M}", *(f"{value:.1f}" for value in values)]
        for step, values in enumerate(temperatures(places, rng))
    ]
    write("history.csv", [header, *rows[:PAST]])
    write("later.csv", [header, *rows[PAST:]])
    write("survey.csv", [header, *as_logged(rows[:PAST], rng)])
    (HERE / "valley.geojson").write_text(json.dumps(outline()) + "\n")

    columns = [0, *(header.index(name) for name in SENSORS)]
    readings = [[row[column] for column in columns] for row in [header, *rows[PAST + 4 : PAST + 7]]]
    readings[2][1] = ""  # One sensor fails once.
    write("readings.csv", readings)


if __name__ == "__main__":
    main()
