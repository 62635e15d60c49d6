#!/usr/bin/env python3
"""Holds the defaults to their marks on real networks.

usage: check_accuracy.py SCORER [NETWORKS]

SCORER is a folder with the scorer's score.py and histories.py, which are kept with the data and
outside this project. They run target/debug/graph-sample, or the one in BIN_DIR: in the five scenes
that docs/model.md describes, and on flawed histories, each beside the same job with less data. The
exit status is 1 if a mark is missed.
"""

import importlib
import os
import sys

from benchmarking import ROOT, Check, judge, print_table

# Random sensors with harmonic interpolation score 1 where they are the rival, and so fail.
MOST_ERROR = {"none": 0.91, "long": 0.86, "short": 0.85, "half": 0.63, "extend": 0.88}
MOST_ERROR_ON_ONE = 1.15
COVERAGE = (0.85, 0.95)
MOST_FACTOR = 1.6


def network_checks(networks: list[str]) -> list[Check]:
    """Scores every network, and prints the means."""
    scorer = importlib.import_module("score")
    tables = scorer.tables(scorer.score(*networks))
    errors, covered = tables["error / rival's"], tables["90% interval covers"].loc["all"]
    factors = tables["expected is off by a factor"].loc["all"]
    scenes = list(MOST_ERROR)
    rows = [[name, *(f"{row[scene]:.2f}" for scene in scenes)] for name, row in errors.iterrows()]
    print_table(["error over the rival's", *scenes], rows)
    checks = []
    for scene, most in MOST_ERROR.items():
        checks += [
            Check(f"{scene}: error over the rival's", errors[scene]["all"], most),
            Check(f"{scene}: on the worst network", errors[scene].max(), MOST_ERROR_ON_ONE),
            Check(f"{scene}: 90% intervals hold", covered[scene], COVERAGE[0], is_floor=True),
            Check(f"{scene}: 90% intervals hold", covered[scene], COVERAGE[1]),
        ]
        if scene != "none":
            checks.append(Check(f"{scene}: expected_rmse is off by", factors[scene], MOST_FACTOR))
    return checks


def history_checks() -> list[Check]:
    """Scores the flawed histories, and prints each."""
    scores = importlib.import_module("histories").score()
    print(f"\n{scores.round(2).to_string()}")
    return [Check("flawed histories that hold", scores["holds"].sum(), len(scores), is_floor=True)]


def main() -> list[Check]:
    """Runs both scorers."""
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    # The scorers run the command from a folder of their own.
    os.environ["BIN_DIR"] = os.path.abspath(os.environ.get("BIN_DIR", ROOT / "target" / "debug"))
    sys.dont_write_bytecode = True
    sys.path.insert(0, sys.argv[1])
    return network_checks(sys.argv[2:]) + history_checks()


if __name__ == "__main__":
    judge(main)
