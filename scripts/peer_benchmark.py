#!/usr/bin/env python3
"""Times `graph-sample select` against SciPy on large graphs, as whole processes.

Builds graph-sample, installs the peer under target/peer-benchmark, generates the graphs
there, and prints Markdown tables. The exit status is 1 if a target is missed.
Needs Linux or macOS, Python 3.11 or later, and 4 GB of memory.
"""

import argparse
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SCRIPTS = Path(__file__).resolve().parent
ROOT = SCRIPTS.parent
WORK = ROOT / "target" / "peer-benchmark"
SAMPLES = "50"
# An OpenBLAS that is told which processor it has may run slower kernels than it could.
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if name not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
}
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
class Run:
    """One process: its wall time, its peak resident memory and its JSON."""

    seconds: float
    megabytes: float
    output: dict[str, Any]


@dataclass(frozen=True)
class Side:
    """One program's runs on one graph."""

    runs: list[Run]

    @property
    def seconds(self) -> float:
        """The median time."""
        return statistics.median(run.seconds for run in self.runs)

    @property
    def megabytes(self) -> float:
        """The highest peak."""
        return max(run.megabytes for run in self.runs)

    def cells(self) -> list[str]:
        """The time with its range, and the memory."""
        times = [run.seconds for run in self.runs]
        spread = f"{min(times):.2f} to {max(times):.2f}"
        return [f"{self.seconds:.2f} ({spread})", f"{self.megabytes:.0f}"]


@dataclass(frozen=True)
class Comparison:
    """Both sides on one graph, and unpruned FAGOD on the peer's basis."""

    case: Case
    ours: Side
    peer: Side
    unpruned: Run


@dataclass(frozen=True)
class Check:
    """A measured value against its target."""

    subject: str
    value: float
    limit: float
    is_floor: bool = False

    @property
    def is_met(self) -> bool:
        """False for NaN too."""
        return self.value >= self.limit if self.is_floor else self.value <= self.limit

    def cells(self) -> list[str]:
        """Its row in the table."""
        target = f"{'at least' if self.is_floor else 'at most'} {self.limit:g}"
        verdict = "met" if self.is_met else "MISSED"
        return [self.subject, f"{self.value:.3g}", target, verdict]


def note(text: str) -> None:
    """Tells of progress."""
    print(text, file=sys.stderr, flush=True)


def output_of(*command: str | Path) -> str:
    """Runs a step that is not timed."""
    return subprocess.check_output(command, cwd=ROOT, env=ENVIRONMENT, text=True)


def measure(*command: str | Path) -> Run:
    """Runs a command that prints JSON."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=errors, env=ENVIRONMENT)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != 0:
            errors.seek(0)
            note(errors.read().decode(errors="replace"))
            raise subprocess.CalledProcessError(child.returncode, command)
        output.seek(0)
        unit = 1 if sys.platform == "darwin" else 1024
        return Run(seconds, usage.ru_maxrss * unit / 1e6, json.load(output))


def build() -> Path:
    """Builds graph-sample as `cargo run` does, and returns its path."""
    command = ["cargo", "build", "--message-format=json-render-diagnostics"]
    messages = map(json.loads, output_of(*command, "-p", "graph-sample").splitlines())
    return Path([m["executable"] for m in messages if m.get("executable")][-1])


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


def stage_cells(side: Side) -> list[str]:
    """The median seconds of each stage, as graph-sample reports them."""
    stages = [run.output["seconds"] for run in side.runs]
    names = [name for name in stages[0] if name != "total"]
    medians = {name: statistics.median(run[name] for run in stages) for name in names}
    return [", ".join(f"{name} {seconds:.2f}" for name, seconds in medians.items())]


def print_table(header: list[str], rows: list[list[str]]) -> None:
    """Prints Markdown that also reads well as text."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    print()
    for row in [header, ["-" * width for width in widths], *rows]:
        print("|", " | ".join(map(str.ljust, row, widths)), "|")


def processor() -> str:
    """The processor's name, where the system tells it."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2] for line in lines if line.startswith("model name"))
    return next(names, platform.machine()).strip()


def main() -> int:
    """Runs the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="timed runs (default 3)")
    parser.add_argument("--only", action="append", choices=CASES, help="repeatable")
    parser.add_argument("--binary", type=Path, help="a graph-sample, instead of building")
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")

    WORK.mkdir(parents=True, exist_ok=True)
    binary, python = (args.binary or build()).resolve(), install_peer()
    results = {
        key: compare(case, binary, python, args.repeats)
        for key, case in CASES.items()
        if key in (args.only or CASES)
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
    print_table(["check", "measured", "target", "verdict"], [c.cells() for c in checks])
    return 0 if all(check.is_met for check in checks) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, subprocess.CalledProcessError) as error:
        note(f"error: {error}")
        sys.exit(2)
