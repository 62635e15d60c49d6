"""An estimator for bench-runner: each unread node takes the mean of its neighbours, many times.

Usage: python3 neighbour_mean.py REQUEST.json
"""

import json
import sys
from pathlib import Path

from degree_spread import read_neighbours

ROUNDS = 10


def rebuild(neighbours: list[dict[int, float]], readings: dict[int, float]) -> list[float]:
    """Give a value at every node from one snapshot's readings. Replace this with your method."""
    level = sum(readings.values()) / len(readings)
    values = [readings.get(node, level) for node in range(len(neighbours))]
    for _ in range(ROUNDS):
        for node, weights in enumerate(neighbours):
            if weights and node not in readings:
                total = sum(weight * values[other] for other, weight in weights.items())
                values[node] = total / sum(weights.values())
    return values


if __name__ == "__main__":
    request = json.loads(Path(sys.argv[1]).read_text())
    graph = read_neighbours(Path(request["graph"]))
    for line in Path(request["readings"]).read_text().splitlines():
        snapshot = dict(zip(request["sensors"], map(float, line.split(",")), strict=True))
        print(*rebuild(graph, snapshot), sep=",")
