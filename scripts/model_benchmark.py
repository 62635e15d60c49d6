#!/usr/bin/env python3
"""Times the default method at scale, as whole processes, beside PySensors and beside itself.

Builds graph-sample, simulates the data under target/model-benchmark, and prints Markdown
tables. The exit status is 1 if a target is missed. Needs numpy, pandas and python-sensors.
"""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from benchmarking import (
    PRINTING,
    ROOT,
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
from numpy.typing import NDArray

Array = NDArray[np.float64]
Command = list[str | Path]
WORK = ROOT / "target" / "model-benchmark"
# With too few, hardly any wave is about as long as the gaps between a thousand sensors.
WAVES = 2000
GAP_SHARE = 0.15
COVARIATES = ["--covariates", "price,region"]
PYSENSORS = """
import sys, pandas, pysensors
past = pandas.read_csv(sys.argv[1], index_col=0).to_numpy()
basis = pysensors.basis.SVD(n_basis_modes=50, random_state=0)
pysensors.SSPOR(basis=basis, n_sensors=50).fit(past - past.mean(axis=0), quiet=True)
print("{}")
"""


def rough_field(places: Array, snapshots: int) -> Array:
    """Random waves whose covariance is exponential at range 0.2, and noise. A row a snapshot."""
    rng = np.random.default_rng(1)
    waves = rng.normal(size=(2, WAVES)) / np.abs(rng.normal(size=WAVES)) / 0.2
    phases, amounts = rng.uniform(0, 2 * np.pi, WAVES), rng.normal(size=(snapshots, WAVES))
    blocks = np.array_split(places, -(-len(places) // 10_000))
    shapes = (np.cos((block @ waves + phases).astype(np.float32)) for block in blocks)
    smooth = np.hstack([amounts.astype(np.float32) @ shape.T for shape in shapes])
    return np.asarray(15 + smooth * np.sqrt(2 / WAVES) + 0.1 * rng.normal(size=smooth.shape))


def with_gaps(values: Array) -> Array:
    """The values with some of them lost at random."""
    return np.where(np.random.default_rng(2).random(values.shape) < GAP_SHARE, np.nan, values)


def write_snapshots(name: str, values: Array, nodes: list[int] | None = None) -> Path:
    """Writes the snapshots of some nodes, or of all."""
    columns = list(range(values.shape[1])) if nodes is None else nodes
    line = ",".join(["%.3f"] * len(columns))
    with (WORK / name).open("w") as file:
        file.write("time," + ",".join(f"n{node}" for node in columns) + "\n")
        for time, row in enumerate(values[:, columns]):
            file.write(f"{time},{line % tuple(row.tolist())}\n".replace("nan", ""))
    return WORK / name


def read_snapshots(path: Path) -> Array:
    """What `write_snapshots` wrote, or graph-sample after it."""
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)[:, 1:]


def write_sites(nodes: int) -> tuple[Array, Command]:
    """Random sites with a price, a weight and a region; and the arguments that read them."""
    rng = np.random.default_rng(0)
    places = rng.random((nodes, 2)).round(7)
    prices, people = rng.integers(50, 300, nodes), rng.lognormal(size=nodes).round(3)
    regions = (places * 3).astype(int) @ [1, 3]
    path = WORK / f"sites-{nodes}.csv"
    with path.open("w") as file:
        file.write("node,x,y,price,people,region\n")
        for node, row in enumerate(zip(*places.T, prices, people, regions, strict=True)):
            file.write("n{},{},{},{},{},r{}\n".format(node, *row))
    return places, [path, "--points"]


@dataclass
class Bench:
    """Runs commands, and keeps a row of the table for each."""

    binary: Path
    repeats: int
    rows: list[list[str]] = field(default_factory=list)

    def time(self, name: str, *command: str | Path) -> Side:
        """Times a command that prints JSON."""
        side = Side([measure(*command) for _ in range(self.repeats)])
        note(f"{name}: {side.seconds:.2f} s")
        self.rows.append([name, *side.cells()])
        return side

    def select(self, name: str, *arguments: str | Path) -> Side:
        """Times `select`."""
        return self.time(name, self.binary, "select", *arguments, "--format", "json")

    def reconstruct(self, name: str, *arguments: str | Path) -> tuple[Side, Array, Array]:
        """Times `reconstruct` with its uncertainty, and reads both results."""
        files = WORK / "rebuilt.csv", WORK / "sd.csv"
        command = [self.binary, "reconstruct", *arguments, "-o", files[0], "--uncertainty"]
        side = self.time(name, *PRINTING, *command, files[1])
        return side, read_snapshots(files[0]), read_snapshots(files[1])


def history(bench: Bench) -> list[Check]:
    """2,000 nodes and 1,000 snapshots, beside PySensors."""
    places, graph = write_sites(2000)
    truth = rough_field(places, 1000)
    gappy = with_gaps(truth)
    whole, holed = write_snapshots("past.csv", truth), write_snapshots("gaps.csv", gappy)
    output_of(sys.executable, "-c", "import pysensors")
    peer = bench.time("PySensors, 2,000 by 1,000", sys.executable, "-c", PYSENSORS, whole).seconds
    select: Command = [*graph, "--samples", "50", "--history"]
    without = bench.select("select, 2,000 by 1,000", *select, whole)
    gaps = bench.select("the same with gaps", *select, holed)
    fill, values, sd = bench.reconstruct("filling those gaps", *graph, holed, "--history", holed)
    held = float(np.mean((np.abs(values - truth) <= 1.645 * sd)[np.isnan(gappy)]))
    return [
        Check("select over PySensors", without.seconds / peer, 1),
        Check("select with gaps over PySensors", gaps.seconds / peer, 2),
        Check("filling the gaps over PySensors", fill.seconds / peer, 2),
        Check("filled gaps: their 90% intervals miss 0.9 by", abs(held - 0.9), 0.05),
    ]


def wide_history(bench: Bench) -> list[Check]:
    """100,000 nodes and 200 snapshots, with gaps and without."""
    places, graph = write_sites(100_000)
    truth = rough_field(places, 200)
    select: Command = [*graph, "--samples", "50", "--history"]
    without = bench.select("select, 100,000 by 200", *select, write_snapshots("past.csv", truth))
    holed = write_snapshots("gaps.csv", with_gaps(truth))
    gaps = bench.select("the same with gaps", *select, holed)
    return [Check("100,000 by 200: gaps over none", gaps.seconds / without.seconds, 2)]


def million(bench: Bench) -> list[Check]:
    """A million nodes without a history, beside fagod."""
    places, graph = write_sites(1_000_000)
    ours = bench.select("select, 1,000,000 points", *graph, "--samples", "50")
    fagod = bench.select("the same by fagod", *graph, "--samples", "50", "--method", "fagod")
    readings = write_snapshots("now.csv", rough_field(places, 1), ours.runs[0].output["indices"])
    bench.reconstruct("reconstruct from those 50", *graph, readings)
    bench.reconstruct("the same with covariates", *graph, readings, *COVARIATES)
    return [
        Check("a million nodes: time over fagod's", ours.seconds / fagod.seconds, 1.5),
        Check("a million nodes: memory over fagod's", ours.megabytes / fagod.megabytes, 1.5),
    ]


def many_sensors(bench: Bench) -> list[Check]:
    """1,000 sensors on 100,000 points, beside 50 and beside random ones."""
    places, graph = write_sites(100_000)
    few = bench.select("select 50 of 100,000 points", *graph, "--samples", "50")
    many = bench.select("select 1,000 of them", *graph, "--samples", "1000")
    truth = rough_field(places, 10)
    readings = write_snapshots("now.csv", truth, many.runs[0].output["indices"])
    rebuild, values, _ = bench.reconstruct("reconstruct from those 1,000", *graph, readings)
    # The sites are in random order, so the first are a random draw.
    readings = write_snapshots("now.csv", truth, list(range(1000)))
    report = output_of(bench.binary, "reconstruct", *graph, readings, "--format", "json")
    errors = [np.linalg.norm(own - truth) for own in (values, json.loads(report)["values"])]
    return [
        Check("1,000 sensors over 50: time", many.seconds / few.seconds, 6),
        Check("reconstruct from 1,000 over selecting 50", rebuild.seconds / few.seconds, 6),
        Check("1,000 sensors: error over random ones'", float(errors[0] / errors[1]), 0.95),
    ]


def rules(bench: Bench) -> list[Check]:
    """100,000 points with every rule, and with none."""
    _, graph = write_sites(100_000)
    installed, forbidden = WORK / "installed.txt", WORK / "forbidden.txt"
    installed.write_text("".join(f"n{node}\n" for node in range(5)))
    forbidden.write_text("".join(f"n{node}\n" for node in range(5, 10_000)))
    every_rule: Command = ["--require", installed, "--exclude", forbidden, "--cost", "price"]
    every_rule += ["--budget", "4000", "--importance", "people", "--min-distance", "0.08"]
    every_rule += ["--group", "region", "--quota", "*=3..8"]
    plain = bench.select("select 50 of 100,000 points", *graph, "--samples", "50")
    ruled = bench.select("the same with every rule", *graph, "--samples", "50", *every_rule)
    return [Check("every rule over none", ruled.seconds / plain.seconds, 5)]


def extras(bench: Bench) -> list[Check]:
    """A skewed signal with its floor, a transform, covariates and an interval, and without."""
    checks = []
    for nodes, snapshots in ((100, 8760), (2000, 1000)):
        places, graph = write_sites(nodes)
        truth = np.exp(rough_field(places, snapshots + 300) - 12)
        past = write_snapshots("past.csv", with_gaps(truth[:snapshots]))
        now = write_snapshots("now.csv", truth[snapshots:], list(range(nodes // 10)))
        job: Command = [bench.binary, "reconstruct", *graph, now, "--history", past]
        quietly = [*PRINTING, *job, "-o", WORK / "rebuilt.csv"]
        name, file = f"reconstruct, {nodes:,} by {snapshots:,}", WORK / "sd.csv"
        plain = bench.time(f"{name}, Gaussian", *quietly, "--bounds", "none", "--uncertainty", file)
        rich = bench.time("with the extras", *quietly, *COVARIATES, "--upper", file)
        checks.append(Check(f"{name}: with the extras", rich.seconds / plain.seconds, 1.3))
    return checks


CASES: dict[str, Callable[[Bench], list[Check]]] = {
    "history": history,
    "wide-history": wide_history,
    "million": million,
    "many-sensors": many_sensors,
    "rules": rules,
    "extras": extras,
}


def main() -> list[Check]:
    """Runs the benchmark."""
    args = parse_arguments(__doc__, CASES)
    WORK.mkdir(parents=True, exist_ok=True)
    bench = Bench(args.binary, args.repeats)
    checks = [check for name in args.only for check in CASES[name](bench)]
    print(f"{processor()}; the median and range of {args.repeats} timed run(s).")
    print_table(["command", "s", "MB"], bench.rows)
    return checks


if __name__ == "__main__":
    judge(main)
