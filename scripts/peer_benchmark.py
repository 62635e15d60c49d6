#!/usr/bin/env python3
"""Times `graph-sample select` against Python's eigensolvers on large graphs, as whole processes.

Builds graph-sample, installs SciPy under target/peer-benchmark, generates the graphs there, and
prints Markdown tables. CHOLMOD and PRIMME run too if the interpreter given by --python has them.
The exit status is 1 if a target is missed. Needs Linux or macOS, Python 3.11, and 4 GB of memory.
"""

import json
import math
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import benchmark_graphs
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
FAGOD = ("--method", "fagod", "--basis", "exact")
DESCRIBE_PEER = """
import importlib.util, json, scipy.linalg, threadpoolctl
pools = {f"{p['internal_api']} ({p.get('architecture')}, {p['num_threads']} threads)"
         for p in threadpoolctl.threadpool_info()}
needs = {"cholmod": ["sksparse"], "primme": ["primme"], "primme-amg": ["primme", "pyamg"]}
absent = [solver for solver in needs if not all(map(importlib.util.find_spec, needs[solver]))]
print(json.dumps([f"SciPy {scipy.__version__} on {', '.join(sorted(pools))}", absent]))
"""


@dataclass(frozen=True)
class Case:
    """A graph, its solvers with the reference first, and the speed-up over that one."""

    model: tuple[str, ...]
    nodes: int
    solvers: tuple[str, ...]
    speedup: float

    @property
    def name(self) -> str:
        """What the tables call it."""
        return f"{self.model[0]}, {self.nodes:,}"

    def generate(self, binary: Path) -> Path:
        """Writes the graph, without coordinates."""
        note(f"{self.name}: generating the graph")
        path = WORK / f"{self.model[0]}-{self.nodes}.mtx"
        if edges_of := benchmark_graphs.MODELS.get(self.model[0]):
            benchmark_graphs.write(path, self.nodes, edges_of(self.nodes))
        else:
            output_of(binary, "generate", *self.model, "--nodes", str(self.nodes), "-o", path)
        return path


FOR_MESHES = ("superlu", "cholmod", "primme-amg")
FOR_EXPANDERS = ("lanczos", "primme")
CASES = {
    "sensor-small": Case(("sensor",), 100_000, FOR_MESHES, 10),
    "sensor-large": Case(("sensor",), 1_000_000, FOR_MESHES, 10),
    "cube": Case(("cube",), 46**3, ("lanczos", "cholmod", "primme-amg"), 2),
    "erdos-renyi": Case(("erdos-renyi", "--mean-degree", "20"), 100_000, FOR_EXPANDERS, 2),
    # With hubs, plain Lanczos has not finished after ten minutes.
    "barabasi-albert": Case(("barabasi-albert", "--neighbours", "4"), 100_000, ("primme",), 2),
}
REGULAR = Case(("regular",), 100_000, FOR_EXPANDERS, 2)


@dataclass(frozen=True)
class Comparison:
    """Our runs on one graph, each solver's, and unpruned FAGOD on the first solver's basis."""

    case: Case
    ours: Side
    peers: dict[str, Side]
    unpruned: Run


def install_peer() -> Path:
    """Returns the interpreter of a virtual environment that holds SciPy."""
    python = WORK / "venv" / "bin" / "python"
    if not python.with_name("pip").exists():
        output_of(sys.executable, "-m", "venv", WORK / "venv")
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    output_of(python, *install, "-r", SCRIPTS / "peer-requirements.txt")
    return python


def select(binary: Path, graph: Path, *options: str | Path) -> Run:
    """One run of ours."""
    return measure(binary, "select", graph, "--samples", SAMPLES, "--format", "json", *options)


def compare(case: Case, binary: Path, python: Path, absent: list[str], repeats: int) -> Comparison:
    """Runs ours and the reference once to warm them up, and then every side in turn."""
    graph = case.generate(binary)
    peer: list[str | Path] = [python, SCRIPTS / "scipy_peer.py", graph, SAMPLES]
    mu = select(binary, graph, *FAGOD).output["mu"]
    unpruned = measure(*peer, case.solvers[0], "--fagod", repr(mu))
    ours = Side([])
    peers = {solver: Side([]) for solver in case.solvers if solver not in absent}
    for _ in range(repeats):
        ours.runs.append(select(binary, graph, *FAGOD))
        note(f"{case.name}: {ours.runs[-1].seconds:.2f} s")
        # No later solver is given longer than the reference took.
        patience = 0
        for solver, side in peers.items():
            side.runs.append(measure(*peer, solver, "--patience", str(patience)))
            patience = patience or math.ceil(side.runs[-1].seconds)
            note(f"{case.name}: {solver} {side.runs[-1].seconds:.2f} s")
    return Comparison(case, ours, peers, unpruned)


def eigenvalue_difference(ours: list[float], theirs: list[float]) -> float:
    """The largest relative difference. The first eigenvalue, 0, is relative to the second."""
    pairs = zip(ours, theirs, strict=True)
    return max(abs(a - b) / max(b, theirs[1]) for a, b in pairs)


def checks_of(result: Comparison) -> list[Check]:
    """One graph's targets."""
    name, ours, solver = result.case.name, result.ours, result.case.solvers[0]
    peer = result.peers[solver]
    answer, reference = ours.runs[0].output, peer.runs[0].output
    difference = eigenvalue_difference(answer["eigenvalues"], reference["eigenvalues"])
    picks = zip(answer["indices"], result.unpruned.output["indices"], strict=True)
    speedup = peer.seconds / ours.seconds
    least = min(side.seconds for side in result.peers.values()) / ours.seconds
    return [
        Check(f"{name}: speed-up over {solver}", speedup, result.case.speedup, is_floor=True),
        Check(f"{name}: speed-up over the best peer", least, 2, is_floor=True),
        Check(f"{name}: memory over {solver}'s", ours.megabytes / peer.megabytes, 1),
        Check(f"{name}: relative difference of eigenvalues", difference, 1e-6),
        Check(f"{name}: picks unlike unpruned ones", sum(a != b for a, b in picks), 0),
    ]


def scaling_checks(small: Side, large: Side) -> list[Check]:
    """What ten times the nodes may cost."""
    return [
        Check("ten times the nodes: time", large.seconds / small.seconds, 15),
        Check("ten times the nodes: memory", large.megabytes / small.megabytes, 12),
    ]


def in_turn(
    binary: Path, repeats: int, *commands: tuple[Path, *tuple[str | Path, ...]]
) -> list[float]:
    """The median seconds of ours on each graph with its options."""
    rounds = [[select(binary, *command) for command in commands] for _ in range(repeats)]
    return [Side(list(runs)).seconds for runs in zip(*rounds, strict=True)]


def hub_checks(binary: Path, repeats: int) -> list[Check]:
    """What hubs cost, against a graph of the same size without them."""
    graphs = [case.generate(binary) for case in (CASES["barabasi-albert"], REGULAR)]
    hubs, regular = in_turn(binary, repeats, *[(graph, *FAGOD) for graph in graphs])
    return [Check(f"hubs, {hubs:.1f} s, over a regular graph, {regular:.1f} s", hubs / regular, 2)]


def plot_checks(binary: Path, repeats: int) -> list[Check]:
    """What laying out and drawing a million nodes adds."""
    graph, plot, checks = CASES["sensor-large"].generate(binary), WORK / "sensors.png", []
    for method in ("variance", "fagod"):
        plain = (graph, "--method", method)
        without, drawn = in_turn(binary, repeats, plain, (*plain, "--plot", plot))
        subject = f"{method}: what --plot adds, {drawn - without:.1f} s, over {without:.1f} s"
        checks.append(Check(subject, drawn / without - 1, 1))
    return checks


AGAINST_OURSELVES = {"hubs": hub_checks, "plot": plot_checks}


def rows_of(result: Comparison) -> list[list[str]]:
    """Each side's time and memory, and its wall and processor time over ours."""
    rows = [[result.case.name, "graph-sample", *result.ours.cells(), "1", "1"]]
    for solver, side in result.peers.items():
        ratio = f"{side.seconds / result.ours.seconds:.1f}"
        has_finished = all(run.output for run in side.runs)
        used = f"{side.processor_seconds / result.ours.processor_seconds:.1f}"
        ratios = [ratio, used] if has_finished else [f"over {ratio}", f"over {used}"]
        rows.append(["", solver, *side.cells(), *ratios])
    return rows


def peer_checks(cases: list[str], binary: Path, python: Path, repeats: int) -> list[Check]:
    """Compares, and prints the tables."""
    peer, absent = json.loads(output_of(python, "-c", DESCRIBE_PEER))
    skipped = [key for key in cases if CASES[key].solvers[0] in absent]
    cases = [key for key in cases if key not in skipped]
    results = {key: compare(CASES[key], binary, python, absent, repeats) for key in cases}
    print(f"{peer}. Not installed: {', '.join(absent) or 'none'}.")
    if skipped:
        print(f"Left out for want of a peer: {', '.join(skipped)}.")
    rows = [row for result in results.values() for row in rows_of(result)]
    print_table(["graph", "solver", "seconds", "MB", "time over ours", "processor time"], rows)
    stages = [[result.case.name, *stage_cells(result.ours)] for result in results.values()]
    print_table(["graph", "graph-sample's stages, s"], stages)
    checks = [check for result in results.values() for check in checks_of(result)]
    if "sensor-small" in results and "sensor-large" in results:
        checks += scaling_checks(results["sensor-small"].ours, results["sensor-large"].ours)
    return checks


def main() -> list[Check]:
    """Runs the benchmark."""
    help_python = "an interpreter with SciPy and threadpoolctl, instead of installing them"
    args = parse_arguments(__doc__, [*CASES, *AGAINST_OURSELVES], python=help_python)
    WORK.mkdir(parents=True, exist_ok=True)
    print(f"{processor()}, {os.cpu_count()} cores.")
    print(f"K = M = {SAMPLES}; the median and range of {args.repeats} timed run(s).")
    checks = []
    if cases := [key for key in args.only if key in CASES]:
        python = args.python.absolute() if args.python else install_peer()
        checks += peer_checks(cases, args.binary, python, args.repeats)
    for key, run in AGAINST_OURSELVES.items():
        checks += run(args.binary, args.repeats) if key in args.only else []
    return checks


if __name__ == "__main__":
    judge(main)
