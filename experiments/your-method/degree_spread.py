"""A sampler for bench-runner: the best-connected node, then always a far and well-connected one.

Usage: python3 degree_spread.py REQUEST.json
"""

import json
import math
import sys
import time
from collections import deque
from pathlib import Path


def read_neighbours(path: Path) -> list[dict[int, float]]:
    """Read a symmetric Matrix Market file: for each node, its neighbours and their weights."""
    lines = [line.split() for line in path.read_text().splitlines() if not line.startswith("%")]
    neighbours: list[dict[int, float]] = [{} for _ in range(int(lines[0][0]))]
    for row, column, weight in lines[1:]:
        a, b = int(row) - 1, int(column) - 1
        neighbours[a][b] = neighbours[b][a] = float(weight)
    return neighbours


def select(neighbours: list[dict[int, float]], samples: int, alpha: float) -> list[int]:
    """Choose `samples` distinct nodes. Replace this with your method.

    A node's claim is its hops from the nearest pick, times its degree to the power `alpha`.
    """
    nodes = range(len(neighbours))
    hops = [math.inf for _ in nodes]
    weights = [max(len(own), 1) ** alpha for own in neighbours]
    picks: list[int] = []
    while len(picks) < samples:
        pick = max(nodes, key=lambda node: (hops[node] * weights[node], len(neighbours[node])))
        picks.append(pick)
        hops[pick] = 0
        queue = deque([pick])
        while queue:
            node = queue.popleft()
            for other in neighbours[node]:
                if hops[other] > hops[node] + 1:
                    hops[other] = hops[node] + 1
                    queue.append(other)
    return picks


if __name__ == "__main__":
    # The request also holds "nodes", "bandwidth", "noise_variance" and "seed".
    request = json.loads(Path(sys.argv[1]).read_text())
    graph = read_neighbours(Path(request["graph"]))
    start = time.perf_counter()
    chosen = select(graph, request["samples"], request["parameters"].get("alpha", 0))
    # This keeps Python's start and the reading of the graph out of the timings.
    Path(request["report"]).write_text(json.dumps({"seconds": time.perf_counter() - start}))
    print(*chosen)
