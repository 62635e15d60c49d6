#!/usr/bin/env python3
"""Times rebuilding one day at 100 stations from a saved model, and from its ten years of history.

Builds graph-sample, simulates the data under target/history-benchmark, and prints Markdown tables.
The exit status is 1 if the saved model is not 10 times faster, or answers otherwise. Needs numpy.
"""

from collections import deque
from datetime import datetime, timedelta
from pathlib import Path

from benchmarking import (
    Check,
    Side,
    judge,
    measure,
    output_of,
    parse_arguments,
    print_table,
    processor,
)
from history_benchmark import ROWS, SITES, WORK, table

HOURS, SENSORS = 24, 10


def next_day(history: Path) -> Path:
    """The history's last day at some stations, dated a day later."""
    with history.open() as file:
        header, rows = next(file), deque(file, HOURS)
    lines = [header.split(",")[: 1 + SENSORS]]
    for time, *cells in (row.split(",") for row in rows):
        later = datetime.fromisoformat(time) + timedelta(hours=HOURS)
        lines.append([later.isoformat(timespec="minutes"), *cells[:SENSORS]])
    path = WORK / "day.csv"
    path.write_text("".join(",".join(line) + "\n" for line in lines))
    return path


def main() -> list[Check]:
    """Runs the benchmark."""
    args = parse_arguments(__doc__, ["day"])
    WORK.mkdir(parents=True, exist_ok=True)
    history, model = table(ROWS, 10), WORK / "stations.model"
    day, learning = next_day(history), ("--points", "--history", history)
    output_of(args.binary, "fit", SITES, *learning, "-o", model)
    inputs = {"the history": (SITES, day, *learning), "the saved model": (model, day)}
    sides = {
        name: Side(
            [
                measure(args.binary, "reconstruct", *files, "--format=json")
                for _ in range(args.repeats)
            ]
        )
        for name, files in inputs.items()
    }
    print(f"{processor()}; the median and range of {args.repeats} timed run(s).")
    rows = [[name, *side.cells(), f"{side.processor_seconds:.2f}"] for name, side in sides.items()]
    print_table(["a day from", "s", "MB", "processor s"], rows)
    slow, fast = sides.values()
    return [
        Check("times faster", slow.seconds / fast.seconds, 10, is_floor=True),
        Check("answers that differ", slow.runs[0].output != fast.runs[0].output, 0),
    ]


if __name__ == "__main__":
    judge(main)
