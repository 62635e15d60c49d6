"""PySensors as a sampler and as an estimator for bench-runner. It learns from the past alone.

Usage: python3 rival_pysensors.py [--centre] [--half-rank] [--unregularised] REQUEST.json
"""

import argparse
import json
import sys
import warnings
from pathlib import Path

import numpy as np
import pysensors  # type: ignore[import-not-found,import-untyped,unused-ignore]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--centre", action="store_true", help="take off each node's past mean")
    parser.add_argument("--half-rank", action="store_true", help="M/2 modes in place of M")
    parser.add_argument("--unregularised", action="store_true", help="rebuild by least squares")
    parser.add_argument("request", type=Path)
    options = parser.parse_args()
    request = json.loads(options.request.read_text())
    warnings.simplefilter("ignore")

    # PySensors takes no gaps, so each gets its node's past mean.
    past = np.loadtxt(request["past"], delimiter=",", ndmin=2)
    means = np.nan_to_num(np.nanmean(past, axis=0), nan=float(np.nanmean(past)))
    centre = means if options.centre else np.zeros_like(means)
    samples = request["samples"]
    modes = max(min(samples, len(past) - 1) // (2 if options.half_rank else 1), 1)
    basis = pysensors.basis.SVD(n_basis_modes=modes, random_state=0)
    model = pysensors.SSPOR(basis=basis, n_sensors=samples)
    model.fit(np.where(np.isnan(past), means, past) - centre, quiet=True, seed=0)
    if "readings" not in request:
        print(*model.get_selected_sensors())
        return

    sensors = request["sensors"]
    model.ranked_sensors_ = np.r_[sensors, np.setdiff1d(np.arange(len(means)), sensors)]
    readings = np.loadtxt(request["readings"], delimiter=",", ndmin=2)
    readings = np.where(np.isnan(readings), means[sensors], readings) - centre[sensors]
    rebuilt = model.predict(readings, method="unregularized" if options.unregularised else None)
    np.savetxt(sys.stdout, np.atleast_2d(rebuilt) + centre, delimiter=",")


if __name__ == "__main__":
    main()
