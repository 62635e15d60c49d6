"""The benchmark's graphs that `graph-sample generate` does not draw."""

import random
from itertools import pairwise
from pathlib import Path

Edges = dict[tuple[int, int], float]


def write(path: Path, nodes: int, edges: Edges) -> None:
    """As Matrix Market. An edge names its higher node first."""
    with path.open("w") as file:
        file.write("%%MatrixMarket matrix coordinate real symmetric\n")
        file.write(f"{nodes} {nodes} {len(edges)}\n")
        file.writelines(f"{a + 1} {b + 1} {weight:.6g}\n" for (a, b), weight in edges.items())


def regular(nodes: int) -> Edges:
    """Four random cycles that share no edge, so that every degree is 8."""
    rng, order = random.Random(0), list(range(nodes))
    edges: Edges = {}
    for _ in range(4):
        rng.shuffle(order)
        while True:
            cycle = [(max(pair), min(pair)) for pair in pairwise([*order, order[0]])]
            repeats = [place for place, edge in enumerate(cycle) if edge in edges]
            if not repeats:
                break
            for place in repeats:
                other = rng.randrange(nodes)
                order[place], order[other] = order[other], order[place]
        edges |= dict.fromkeys(cycle, 1.0)
    return edges


def cube(nodes: int) -> Edges:
    """A grid in three dimensions, with weights from 0.5 to 1.5 so that no picks tie."""
    rng, side = random.Random(0), round(nodes ** (1 / 3))
    assert side**3 == nodes
    return {
        (node + stride, node): rng.uniform(0.5, 1.5)
        for node in range(nodes)
        for stride in (1, side, side * side)
        if node // stride % side < side - 1
    }


MODELS = {"regular": regular, "cube": cube}
