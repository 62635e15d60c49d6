"""Prints each method's error over a reference's, from the summary of a sweep on several networks.

Usage: python3 ratios.py SUMMARY.csv REFERENCE

REFERENCE is a method's name, or the first word of several names. Of several, the best on each
network counts.
"""

import csv
import math
import sys
from collections import defaultdict
from statistics import fmean, stdev

from scipy import stats  # type: ignore[import-not-found,import-untyped,unused-ignore]


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    logs: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with open(sys.argv[1], newline="") as file:
        for row in csv.DictReader(file):
            logs[row["method"]][row["graph"]].append(math.log(float(row["rmse_mean"])))
    name = sys.argv[2]
    references = [name] if name in logs else [m for m in logs if m.startswith(f"{name} ")]
    for method, graphs in logs.items():
        gaps = [
            fmean(own) - min(fmean(logs[other][graph]) for other in references)
            for graph, own in graphs.items()
        ]
        half = stats.t.ppf(0.975, len(gaps) - 1) * stdev(gaps) / math.sqrt(len(gaps))
        ratio, low, high = (math.exp(fmean(gaps) + end) for end in (0, -half, half))
        wins = sum(gap < 0 for gap in gaps)
        print(f"| {method} | {ratio:.2f} | {low:.2f} to {high:.2f} | {wins} of {len(gaps)} |")


if __name__ == "__main__":
    main()
