#!/usr/bin/env python3
"""Times `fill` on a small table, a long one and a wide one, from the file to the file.

Builds graph-sample, simulates the data under target/fill-benchmark, and prints Markdown tables.
The exit status is 1 if a target is missed. Needs numpy.
"""

import sys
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

WORK = ROOT / "target" / "fill-benchmark"
# Each case's nodes, rows and share of gaps, and the seconds that it may take.
CASES = {
    "small": (36, 8760, 0.25, 2),
    "year": (100, 8760, 0.1, None),
    "decade": (100, 87_600, 0.1, 20),
    "wide": (2000, 2000, 0.1, 30),
}
SIMULATE = """
import pathlib, sys
sys.path.insert(0, sys.argv[1])
import simulate_history
simulate_history.STATIONS = int(sys.argv[4])
simulate_history.simulate(*map(pathlib.Path, sys.argv[2:4]), int(sys.argv[5]), float(sys.argv[6]))
"""


def simulated(nodes: int, rows: int, gaps: float) -> tuple[Path, Path]:
    """The stations and the table. A process of its own keeps them out of the measured peaks."""
    sites, table = WORK / f"sites-{nodes}.csv", WORK / f"table-{nodes}-{rows}.csv"
    if not table.exists():
        note(f"simulating {table.name}")
        sizes = map(str, (nodes, rows, gaps))
        output_of(sys.executable, "-c", SIMULATE, SCRIPTS, sites, table, *sizes)
    return sites, table


def main() -> list[Check]:
    """Runs the benchmark."""
    aqi = "a folder with AQI-36 as points.csv and observed.csv, for the small case"
    args = parse_arguments(__doc__, CASES, aqi=aqi)
    WORK.mkdir(parents=True, exist_ok=True)
    sides, checks = {}, []
    for name in args.only:
        nodes, rows, gaps, limit = CASES[name]
        if name == "small" and args.aqi:
            files = args.aqi / "points.csv", args.aqi / "observed.csv"
        else:
            files = simulated(nodes, rows, gaps)
        command = (args.binary, "fill", *files, "--points", "-o", WORK / "filled.csv")
        sides[name] = Side([measure(*PRINTING, *command) for _ in range(args.repeats)])
        if limit:
            checks.append(Check(f"{name}: seconds", sides[name].seconds, limit))
    print(f"{processor()}; the median and range of {args.repeats} timed run(s).")
    print_table(
        ["case", "nodes", "rows", "s", "MB", "processor s"],
        [
            [name, *map(str, CASES[name][:2]), *side.cells(), f"{side.processor_seconds:.2f}"]
            for name, side in sides.items()
        ],
    )
    if "decade" in sides:
        checks.append(Check("decade: MB", sides["decade"].megabytes, 1500))
        if "year" in sides:
            ratio = sides["decade"].seconds / sides["year"].seconds
            checks.append(Check("ten times the rows: times the time", ratio, 15))
    return checks


if __name__ == "__main__":
    judge(main)
