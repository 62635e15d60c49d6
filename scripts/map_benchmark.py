"""Times a map of a million cells from 500 stations, beside PyKrige and GSTools.

The fields are simulated, so the truth is known at every cell. graph-sample is timed as a whole
process, from its files to two GeoTIFFs. Each peer is told the field's family of covariances, fits
its variogram, and rebuilds every 25th cell; its time for the cells is multiplied by 25. All three
are scored on those cells. The table has processor time, and the target is for wall time.
It needs numpy, rasterio, pykrige and gstools.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from benchmarking import Check, Side, judge, measure, note, parse_arguments, print_table, processor
from numpy.typing import NDArray

Array = NDArray[np.float64]
SIDE, STATIONS, STRIDE, RANGE, NOISE, WAVES = 1000, 500, 5, 150.0, 0.1, 1000
# Each case's Matérn smoothness, and its number of past snapshots, which only graph-sample uses.
CASES = {"rough": (0.5, 0), "smooth": (2.5, 0), "history": (0.5, 200)}
PEERS = ("PyKrige", "GSTools")
MOST_SECONDS, MOST_MEGABYTES = 10.0, 1000.0


def scored_cells() -> Array:
    """The centres of the cells that are scored, from the north-west."""
    along = np.arange(0, SIDE, STRIDE) + 0.5
    east, north = np.meshgrid(along, SIDE - along)
    return np.column_stack([east.ravel(), north.ravel()])


def field(places: Array, smoothness: float, seed: int) -> Array:
    """A Matérn field of variance 1 about 20, as a sum of waves from its spectrum."""
    rng = np.random.default_rng(seed)
    spread = np.sqrt(rng.chisquare(2 * smoothness, WAVES) / (2 * smoothness))
    waves, phases = rng.normal(size=(2, WAVES)) / spread / RANGE, rng.uniform(0, 2 * np.pi, WAVES)
    parts = np.array_split(places, 1 + len(places) // 2000)
    sums = np.concatenate([np.cos(part @ waves + phases).sum(axis=1) for part in parts])
    return np.asarray(20 + np.sqrt(2 / WAVES) * sums)


def write_case(folder: Path, smoothness: float, past: int) -> None:
    """The stations, the square, the readings and the history."""
    rng = np.random.default_rng(0)
    places = rng.uniform(0, SIDE, (STATIONS, 2))
    rows = [field(places, smoothness, seed) for seed in range(1, past + 2)]
    read = np.array(rows) + NOISE * rng.normal(size=(past + 1, STATIONS))
    names = [f"s{station}" for station in range(STATIONS)]
    lines = [f"{name},{x},{y}\n" for name, (x, y) in zip(names, places, strict=True)]
    (folder / "sites.csv").write_text("site,x,y\n" + "".join(lines))
    for name, values in [("now.csv", read[:1]), ("past.csv", read[1:])]:
        np.savetxt(folder / name, values, delimiter=",", header=",".join(names), comments="")
    square = [[0, 0], [SIDE, 0], [SIDE, SIDE], [0, SIDE], [0, 0]]
    (folder / "square.json").write_text(json.dumps({"type": "Polygon", "coordinates": [square]}))


def run_peer(peer: str, folder: Path, smoothness: float) -> None:
    """Saves a peer's values and deviations, and prints its processor time for all cells."""
    import gstools  # type: ignore[import-not-found,import-untyped,unused-ignore]
    from pykrige import OrdinaryKriging  # type: ignore[import-not-found,import-untyped,unused-ignore]

    places = np.loadtxt(folder / "sites.csv", delimiter=",", skiprows=1, usecols=(1, 2)).T
    read, cells = np.loadtxt(folder / "now.csv", delimiter=",", skiprows=1), scored_cells()
    start = time.process_time()
    # GSTools' fit of the variogram serves both, since PyKrige has no Matérn family of its own.
    model = gstools.Matern(dim=2, nu=smoothness) if smoothness > 0.5 else gstools.Exponential(dim=2)
    lags, variogram = gstools.vario_estimate(places, read, np.linspace(0, 2 * RANGE, 31))
    fixed = {"nu": False} if smoothness > 0.5 else {}
    model.fit_variogram(lags, variogram, nugget=True, weights="inv", **fixed)
    if peer == "PyKrige":
        kriging = OrdinaryKriging(*places, read, variogram_model=model)
        fitted = time.process_time()
        parts = [kriging.execute("points", *part.T) for part in np.array_split(cells, 10)]
        values, variances = np.concatenate(parts, axis=1)
    else:
        ordinary = gstools.krige.Ordinary(model, places, read, exact=True)
        fitted = time.process_time()
        values, variances = ordinary(cells.T, chunk_size=4000)
    seconds = fitted - start + STRIDE**2 * (time.process_time() - fitted)
    np.save(folder / "peer.npy", [np.asarray(values), np.sqrt(np.maximum(variances, 0))])
    print(json.dumps({"seconds": seconds}))


def read_raster(path: Path) -> Array:
    """A GeoTIFF's values at the scored cells, which GDAL finds by their coordinates."""
    import rasterio  # type: ignore[import-not-found,import-untyped,unused-ignore]

    with rasterio.open(path) as raster:
        columns, rows = ~raster.transform * tuple(scored_cells().T)
        return np.asarray(raster.read(1)[rows.astype(int), columns.astype(int)])


def score(values: Array, deviations: Array, smoothness: float) -> tuple[float, float]:
    """The RMSE against new readings at the cells, and the share within 1.645 deviations."""
    noise = NOISE * np.random.default_rng(1).normal(size=len(values))
    errors = values - field(scored_cells(), smoothness, 1) - noise
    return float(np.sqrt(np.mean(errors**2))), float(np.mean(np.abs(errors) <= 1.645 * deviations))


def benchmark() -> list[Check]:
    args = parse_arguments(__doc__, CASES)
    rows, checks = [], []
    for case in args.only:
        smoothness, past = CASES[case]
        with tempfile.TemporaryDirectory() as name:
            note(f"{case}: graph-sample")
            write_case(folder := Path(name), smoothness, past)
            script = (
                'cd "$1" && "$2" reconstruct sites.csv now.csv --points --grid 1 -o map.tif'
                " --within square.json --uncertainty sd.tif"
                f" {'--history past.csv' * (past > 0)} && echo {{}}"
            )
            command = ("sh", "-c", script, "sh", folder, args.binary)
            ours = Side([measure(*command) for _ in range(args.repeats)])
            rasters = [read_raster(folder / file) for file in ("map.tif", "sd.tif")]
            error, covered = score(rasters[0], rasters[1], smoothness)
            seconds = f"{ours.processor_seconds:.1f}"
            results = [("graph-sample", seconds, ours.megabytes, error, covered)]
            checks.append(Check(f"{case}: seconds", ours.seconds, MOST_SECONDS))
            checks.append(Check(f"{case}: megabytes", ours.megabytes, MOST_MEGABYTES))
            for peer in PEERS if past == 0 else ():
                note(f"{case}: {peer}")
                run = measure(sys.executable, __file__, "peer", peer, folder, str(smoothness))
                values, deviations = np.load(folder / "peer.npy")
                theirs = score(values, deviations, smoothness)
                results.append((peer, f"{run.output['seconds']:.0f}", run.megabytes, *theirs))
                checks.append(Check(f"{case}: RMSE over {peer}'s", error / theirs[0], 1.02))
            for program, took, megabytes, rmse, share in results:
                rows.append(
                    [case, program, took, f"{megabytes:.0f}", f"{rmse:.4f}", f"{share:.3f}"]
                )
    print(processor())
    print_table(["field", "program", "processor s", "MB", "RMSE", "in the 90% interval"], rows)
    return checks


if __name__ == "__main__":
    if sys.argv[1:2] == ["peer"]:
        run_peer(sys.argv[2], Path(sys.argv[3]), float(sys.argv[4]))
    else:
        judge(benchmark)
