"""What the benchmark scripts share: building, timing whole processes, targets and tables."""

import argparse
import json
import os
import platform
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

SCRIPTS = Path(__file__).resolve().parent
ROOT = SCRIPTS.parent
# An OpenBLAS that is told which processor it has may run slower kernels than it could.
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if name not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
}


@dataclass(frozen=True)
class Run:
    """One process: its wall time, its peak resident memory, its JSON and its processor time."""

    seconds: float
    megabytes: float
    output: dict[str, Any]
    processor_seconds: float


@dataclass(frozen=True)
class Side:
    """One program's runs on one graph."""

    runs: list[Run]

    @property
    def seconds(self) -> float:
        """The median time."""
        return statistics.median(run.seconds for run in self.runs)

    @property
    def processor_seconds(self) -> float:
        """The median processor time, which other work on the machine disturbs less."""
        return statistics.median(run.processor_seconds for run in self.runs)

    @property
    def megabytes(self) -> float:
        """The highest peak."""
        return max(run.megabytes for run in self.runs)

    def cells(self) -> list[str]:
        """The time with its range, and the memory."""
        times = [run.seconds for run in self.runs]
        spread = f"{min(times):.2f} to {max(times):.2f}"
        # A child's peak is never reported below what this process held when it started it.
        is_known = self.megabytes > peak_megabytes(resource.getrusage(resource.RUSAGE_SELF))
        memory = f"{'' if is_known else 'at most '}{self.megabytes:.0f}"
        return [f"{self.seconds:.2f} ({spread})", memory]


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


def peak_megabytes(usage: resource.struct_rusage) -> float:
    """The peak resident memory, which macOS counts in bytes and Linux in kibibytes."""
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def note(text: str) -> None:
    """Tells of progress."""
    print(text, file=sys.stderr, flush=True)


def output_of(*command: str | Path) -> str:
    """Runs a step that is not timed."""
    return subprocess.check_output(command, cwd=ROOT, env=ENVIRONMENT, text=True)


# Put before a command that writes its result to a file, this prints the JSON that `measure` needs.
PRINTING = ("sh", "-c", '"$@" && echo {}', "sh")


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
        used = usage.ru_utime + usage.ru_stime
        return Run(seconds, peak_megabytes(usage), json.load(output), used)


def build() -> Path:
    """Builds graph-sample as `cargo run` does, and returns its path."""
    command = ["cargo", "build", "--message-format=json-render-diagnostics"]
    messages = map(json.loads, output_of(*command, "-p", "graph-sample").splitlines())
    return Path([m["executable"] for m in messages if m.get("executable")][-1])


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


def parse_arguments(
    description: str | None, cases: Iterable[str], **paths: str
) -> argparse.Namespace:
    """`repeats`, the cases in `only`, and the `binary`, which is built unless it is given.

    Each of `paths` is the name of a further option that takes a path, and its help.
    """
    names = list(cases)
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--repeats", type=int, default=3, help="timed runs (default 3)")
    parser.add_argument("--only", action="append", choices=names, help="repeatable")
    parser.add_argument("--binary", type=Path, help="a graph-sample, instead of building")
    for name, text in paths.items():
        parser.add_argument(f"--{name}", type=Path, help=text)
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")
    args.only = [name for name in names if name in (args.only or names)]
    args.binary = (args.binary or build()).resolve()
    return args


def judge(benchmark: Callable[[], list[Check]]) -> NoReturn:
    """Runs a benchmark and prints its checks. Exits with 1 if one is missed, and 2 on an error."""
    try:
        checks = benchmark()
    except (OSError, subprocess.CalledProcessError) as error:
        note(f"error: {error}")
        sys.exit(2)
    print_table(["check", "measured", "target", "verdict"], [c.cells() for c in checks])
    sys.exit(0 if all(check.is_met for check in checks) else 1)
