#!/usr/bin/env python3
"""Times `graph-sample select` against SciPy on large graphs, as whole processes.

Builds graph-sample, installs the peer under target/peer-benchmark, generates the graphs
there, and prints Markdown tables. The exit status is 1 if a target is missed.
Needs Linux or macOS, Python 3.11 or later, and 4 GB of memory.
"""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarking import (
    ROOT,
    SCRIPTS,
    Check,
    Run,
    Side,
    judge,
    measure,
    note,
    output_of,
    parse_arguments,
    print_table,
    processor,
    stage_cells,
)

WORK = ROOT / "target" / "peer-benchmark"
SAMPLES = "50"
DESCRIBE_PEER = """
import scipy.linalg, threadpoolctl
pools = {f"{p['internal_api']} ({p.get('architecture')}, {p['num_threads']} threads)"
         for p in threadpoolctl.threadpool_info()}
print(f"SciPy {scipy.__version__} on {', '.join(sorted(pools))}")
"""


@dataclass(frozen=True)
class Case:
    """A graph, the peer's solver for it, and the speed-up to reach."""

    model: tuple[str, ...]
    nodes: int
    solver: str
    speedup: float

    @property
    def name(self) -> str:
        """What the tables call it."""
        return f"{self.model[0]}, {self.nodes:,}"


CASES = {
    "sensor-small": Case(("sensor",), 100_000, "shift-invert", 3),
    "sensor-large": Case(("sensor",), 1_000_000, "shift-invert", 3),
    "erdos-renyi": Case(("erdos-renyi", "--mean-degree", "20"), 100_000, "lanczos", 2),
}


@dataclass(frozen=True)
class Comparison:
    """Both sides on one graph, and unpruned FAGOD on the peer's basis."""

    case: Case
    ours: Side
    peer: Side
    unpruned: Run


def install_peer() -> Path:
    """Returns the interpreter of a virtual environment that holds the peer's packages."""
    python = WORK / "venv" / "bin" / "python"
    if not python.with_name("pip").exists():
        output_of(sys.executable, "-m", "venv", WORK / "venv")
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    output_of(python, *install, "-r", SCRIPTS / "peer-requirements.txt")
    return python


def compare(case: Case, binary: Path, python: Path, repeats: int) -> Comparison:
    """Runs each side once to warm it up, and then both in turn."""
    note(f"{case.name}: generating the graph and warming up")
    graph = WORK / f"{case.model[0]}-{case.nodes}.mtx"
    output_of(binary, "generate", *case.model, "--nodes", str(case.nodes), "-o", graph)
    options = ["--method", "fagod", "--basis", "exact", "--format", "json"]
    select: list[str | Path] = [binary, "select", graph, "--samples", SAMPLES, *options]
    peer: list[str | Path] = [python, SCRIPTS / "scipy_peer.py", graph, SAMPLES]
    peer.append(case.solver)
    unpruned = measure(*peer, "--fagod", repr(measure(*select).output["mu"]))
    ours, theirs = [], []
    for _ in range(repeats):
        ours.append(measure(*select))
        theirs.append(measure(*peer))
        note(f"{case.name}: {ours[-1].seconds:.2f} s, SciPy {theirs[-1].seconds:.2f} s")
    return Comparison(case, Side(ours), Side(theirs), unpruned)


def eigenvalue_difference(ours: list[float], theirs: list[float]) -> float:
    """The largest relative difference. The first eigenvalue, 0, is relative to the second."""
    pairs = zip(ours, theirs, strict=True)
    return max(abs(a - b) / max(b, theirs[1]) for a, b in pairs)


def checks_of(result: Comparison) -> list[Check]:
    """One graph's targets."""
    name, ours, peer = result.case.name, result.ours, result.peer
    answer, reference = ours.runs[0].output, peer.runs[0].output
    difference = eigenvalue_difference(answer["eigenvalues"], reference["eigenvalues"])
    picks = zip(answer["indices"], result.unpruned.output["indices"], strict=True)
    speedup = peer.seconds / ours.seconds
    return [
        Check(f"{name}: speed-up", speedup, result.case.speedup, is_floor=True),
        Check(f"{name}: memory over SciPy's", ours.megabytes / peer.megabytes, 1),
        Check(f"{name}: relative difference of eigenvalues", difference, 1e-6),
        Check(f"{name}: picks unlike unpruned ones", sum(a != b for a, b in picks), 0),
    ]


def scaling_checks(small: Side, large: Side) -> list[Check]:
    """What ten times the nodes may cost."""
    return [
        Check("ten times the nodes: time", large.seconds / small.seconds, 15),
        Check("ten times the nodes: memory", large.megabytes / small.megabytes, 12),
    ]


def main() -> list[Check]:
    """Runs the benchmark."""
    args = parse_arguments(__doc__, CASES)
    WORK.mkdir(parents=True, exist_ok=True)
    binary, python = args.binary, install_peer()
    results = {
        key: compare(case, binary, python, args.repeats)
        for key, case in CASES.items()
        if key in args.only
    }
    checks = [check for result in results.values() for check in checks_of(result)]
    if "sensor-small" in results and "sensor-large" in results:
        small, large = results["sensor-small"], results["sensor-large"]
        checks += scaling_checks(small.ours, large.ours)

    peer = output_of(python, "-c", DESCRIBE_PEER).strip()
    print(f"{processor()}, {os.cpu_count()} cores; {peer}.")
    print(f"K = M = {SAMPLES}; the median and range of {args.repeats} timed run(s).")
    print_table(
        ["graph", "graph-sample, s", "MB", "SciPy, s", "MB"],
        [[r.case.name, *r.ours.cells(), *r.peer.cells()] for r in results.values()],
    )
    print_table(
        ["graph", "graph-sample's stages, s"],
        [[r.case.name, *stage_cells(r.ours)] for r in results.values()],
    )
    return checks


if __name__ == "__main__":
    judge(main)
