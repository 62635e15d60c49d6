#!/usr/bin/env python3
"""Times a long, narrow history: ten years of hours at 100 stations, and then ten times as many.

Builds graph-sample, simulates the data under target/history-benchmark, and prints Markdown tables.
The exit status is 1 if a target is missed. Needs numpy and pandas, and for `predict` the
graph_sample package. The long case writes over 1 GB.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from benchmarking import (
    PRINTING,
    ROOT,
    SCRIPTS,
    Check,
    Side,
    judge,
    measure,
    note,
    output_of,
    parse_arguments,
    print_table,
    processor,
)

WORK = ROOT / "target" / "history-benchmark"
ROWS = 87_600
SENSORS = "10"
SITES = WORK / "sites.csv"
# The import of pandas is left out of its time, which makes the target harder.
PANDAS = """
import json, sys, time, pandas
start, used = time.perf_counter(), time.process_time()
pandas.read_csv(sys.argv[1], index_col=0)
print(json.dumps({"wall": time.perf_counter() - start, "processor": time.process_time() - used}))
"""
PREDICT = """
import json, statistics, sys, time, pandas, graph_sample
past = pandas.read_csv(sys.argv[1], index_col=0, parse_dates=True)
placer = graph_sample.SensorPlacer(n_sensors=int(sys.argv[2])).fit(past[:-50])
seconds = []
for row in range(len(past) - 50, len(past)):
    readings = past[placer.sensor_names_][row : row + 1]
    start = time.perf_counter()
    placer.predict(readings)
    seconds.append(time.perf_counter() - start)
print(json.dumps(statistics.median(seconds)))
"""


def table(rows: int, gap_percent: int) -> Path:
    """A history, simulated once. A process of its own keeps that out of the measured peaks."""
    path = WORK / f"history-{rows}-{gap_percent}.csv"
    if not path.exists():
        note(f"simulating {path.name}")
        script = SCRIPTS / "simulate_history.py"
        output_of(sys.executable, script, SITES, path, str(rows), str(gap_percent / 100))
    return path


@dataclass
class Bench:
    """Runs each command once for all the cases that need it."""

    binary: Path
    repeats: int
    sides: dict[str, Side] = field(default_factory=dict)

    def time(self, name: str, *command: str | Path) -> Side:
        """Times a command that prints JSON."""
        if name not in self.sides:
            self.sides[name] = Side([measure(*command) for _ in range(self.repeats)])
            note(f"{name}: {self.sides[name].seconds:.2f} s")
        return self.sides[name]

    def select(self, rows: int, gap_percent: int) -> Side:
        """Times `select`."""
        history = ("--history", table(rows, gap_percent))
        command = (self.binary, "select", SITES, "--points", *history, "--samples", SENSORS)
        return self.time(f"select, {rows:,} rows, {gap_percent}% gaps", *command, "--format=json")

    def reconstruct(self, rows: int) -> Side:
        """Times `reconstruct` of all the history's own rows, each by itself."""
        past = table(rows, 10)
        command = (self.binary, "reconstruct", SITES, past, "--points", "--history", past)
        # The first releases have no time model, and so no flag to turn it off.
        has_time = "--time" in output_of(self.binary, "reconstruct", "--help")
        options = ["-o", str(WORK / "rebuilt.csv"), *["--time", "none"] * has_time]
        return self.time(f"reconstruct, {rows:,} rows", *PRINTING, *command, *options)


def select(bench: Bench) -> list[Check]:
    """Placing sensors, beside pandas' reading of the file and with three times the gaps."""
    pandas = bench.time("pandas, with its import", sys.executable, "-c", PANDAS, table(ROWS, 10))
    wall, used = (min(run.output[key] for run in pandas.runs) for key in ("wall", "processor"))
    note(f"pandas' reading alone: {wall:.2f} s, and {used:.2f} s of processor time")
    few, many = bench.select(ROWS, 10), bench.select(ROWS, 30)
    return [
        Check(f"select over pandas' reading, {wall:.2f} s", few.seconds / wall, 2),
        Check("select: MB", few.megabytes, 300),
        Check("select: 30% gaps over 10%", many.seconds / few.seconds, 1.5),
    ]


def reconstruct(bench: Bench) -> list[Check]:
    """Rebuilding every row."""
    return [Check("reconstruct: seconds", bench.reconstruct(ROWS).seconds, 4)]


def predict(_: Bench) -> list[Check]:
    """One row from Python, after the fit."""
    command = [sys.executable, "-c", PREDICT, str(table(ROWS, 10)), SENSORS]
    return [Check("predict of one row: ms", 1000 * json.loads(subprocess.check_output(command)), 5)]


def long(bench: Bench) -> list[Check]:
    """Ten times the rows, which may take ten times the time and memory."""
    pairs = {
        "select": (bench.select(ROWS, 10), bench.select(10 * ROWS, 10)),
        "reconstruct": (bench.reconstruct(ROWS), bench.reconstruct(10 * ROWS)),
    }
    return [
        Check(f"{name}, ten times the rows: {what}", ratio, 10)
        for name, (small, large) in pairs.items()
        for what, ratio in (
            ("time", large.seconds / small.seconds),
            ("memory", large.megabytes / small.megabytes),
        )
    ]


CASES: dict[str, Callable[[Bench], list[Check]]] = {
    "select": select,
    "reconstruct": reconstruct,
    "predict": predict,
    "long": long,
}


def main() -> list[Check]:
    """Runs the benchmark."""
    args = parse_arguments(__doc__, CASES)
    WORK.mkdir(parents=True, exist_ok=True)
    bench = Bench(args.binary, args.repeats)
    checks = [check for name in args.only for check in CASES[name](bench)]
    print(f"{processor()}; the median and range of {args.repeats} timed run(s).")
    rows = [[n, *s.cells(), f"{s.processor_seconds:.2f}"] for n, s in bench.sides.items()]
    print_table(["command", "s", "MB", "processor s"], rows)
    return checks


if __name__ == "__main__":
    judge(main)
