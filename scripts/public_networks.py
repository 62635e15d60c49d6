"""Where each public data set of the real-network studies lies, and how it becomes our tables.

experiments/real-networks/README.md credits the data, and says what each conversion assumes.
"""

import json
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd  # type: ignore[import-untyped]
import rdata
import scipy.io  # type: ignore[import-untyped]

# The text of each file in a network's folder.
Tables = dict[str, str]


def table(
    heading: str, rows: Iterable[Any], columns: Iterable[str], values: Any, digits: int
) -> str:
    """CSV with numbers of so many significant digits, and empty cells for gaps."""
    frame = pd.DataFrame(np.asarray(values, dtype=float), list(rows), list(columns))
    return str(frame.to_csv(index_label=heading, float_format=f"%.{digits}g", lineterminator="\n"))


def signals(times: Iterable[Any], nodes: Iterable[str], values: Any, digits: int = 4) -> Tables:
    """A row for each snapshot."""
    return {"signals.csv": table("time", times, nodes, values, digits)}


def points(nodes: Iterable[str], axes: str, places: Any, digits: int = 9) -> Tables:
    """A row for each node."""
    return {"points.csv": table("node", nodes, axes.split(), places, digits)}


def edges(weighted: Iterable[tuple[str, str, float]]) -> Tables:
    """A row for each edge."""
    lines = (f"{source},{target},{weight:.5g}\n" for source, target, weight in weighted)
    return {"edges.csv": "source,target,weight\n" + "".join(lines)}


def edges_of_matrix(nodes: list[str], matrix: Any) -> Tables:
    """From the upper triangle."""
    pairs = np.argwhere(np.triu(matrix, 1))
    return edges((nodes[row], nodes[column], matrix[row, column]) for row, column in pairs)


def edges_of_pairs(nodes: list[str], pairs: Any) -> Tables:
    """Each pair once, in the order of its first mention, and without self loops."""
    named = dict.fromkeys(tuple(sorted((nodes[a], nodes[b]))) for a, b in pairs if a != b)
    return edges((source, target, 1) for source, target in named)


def read_r(path: Path) -> Any:
    """The objects in an R data file."""
    # It warns of R classes and encodings that these conversions never touch.
    with warnings.catch_warnings(action="ignore"):
        return rdata.read_rda(path)


def stations(times: Iterable[str], names: Iterable[str], values: Any, lon_lat: Any) -> Tables:
    """The stations that lack at most half of their readings."""
    values = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    kept = np.isnan(values).mean(axis=0) <= 0.5
    nodes = np.array(list(names))[kept]
    places = np.asarray(lon_lat)[kept, ::-1]
    return signals(times, nodes, values[:, kept]) | points(nodes, "latitude longitude", places)


def beijing(readings: Path, sites: Path) -> Tables:
    """Every seventh hour."""
    hours = pd.read_csv(readings, index_col=0, parse_dates=True)[::7]
    places = pd.read_csv(sites, index_col=0)
    nodes = [f"b{int(name):06}" for name in hours.columns]
    places = places.loc[[int(name) for name in hours.columns]]
    times = hours.index.strftime("%Y-%m-%dT%H:%M")
    return signals(times, nodes, hours) | points(nodes, "latitude longitude", places)


def colorado(archive: Path) -> Tables:
    """The last 40 years of an array by year, month and station."""
    data = read_r(archive)
    years, totals = np.asarray(data["CO.years"])[-40:], np.asanyarray(data["CO.ppt"])[-40:]
    times = [f"{int(year)}-{month:02}" for year in years for month in range(1, 13)]
    names = [f"co{name}" for name in data["CO.id"]]
    return stations(times, names, totals.reshape(len(times), -1), data["CO.loc"])


def danube(archive: Path) -> Tables:
    """Every fifth day, back from the last that is complete."""
    data = read_r(archive)["danube"]
    days = data["data_raw"]
    days = days if isinstance(days, pd.DataFrame) else days.to_pandas()
    last = np.flatnonzero(days.notna().all(axis=1))[-1]
    days = days.iloc[last::-5][:1500][::-1]
    nodes = [f"g{number + 1}" for number in range(days.shape[1])]
    river = edges_of_pairs(nodes, np.asarray(data["flow_edges"], dtype=int) - 1)
    places = points(nodes, "latitude longitude", data["info"][["Lat", "Long"]])
    return signals(days.index, nodes, days) | river | places


def eeg(samples: Path, layout: Path) -> Tables:
    """Every 20th sample at 128 Hz, without the channels that watch the eyes."""
    channels = pd.read_csv(layout, sep=r"\s+", names=["number", "angle", "radius", "name"])
    volts = np.fromfile(samples, "<f4").reshape(-1, len(channels))[:30_000:20]
    scalp = channels[~channels["name"].str.startswith("EOG")]
    angles = np.radians(scalp["angle"])
    places = np.column_stack([scalp["radius"] * np.sin(angles), scalp["radius"] * np.cos(angles)])
    times = [f"{20 * row / 128:.5f}" for row in range(len(volts))]
    placed = points(scalp["name"], "x y", places.round(5))
    return signals(times, scalp["name"], volts[:, scalp.index]) | placed


def hangzhou(counts: Path, tracks: Path, absent: int = 54) -> Tables:
    """Every second slot. The station that has no counts is bridged."""
    tensor = scipy.io.loadmat(counts)["tensor"]
    slots = tensor.reshape(len(tensor), -1).T
    matrix = pd.read_csv(tracks, index_col=0).to_numpy(copy=True)
    neighbours = np.flatnonzero(matrix[absent])
    matrix[np.ix_(neighbours, neighbours)] = 1
    kept = np.delete(np.arange(len(matrix)), absent)
    nodes = [f"m{station}" for station in kept]
    network = edges_of_matrix(nodes, matrix[np.ix_(kept, kept)])
    return signals(range(0, len(slots), 2), nodes, slots[::2]) | network


def hungary(document: Path) -> Tables:
    """All the weeks."""
    data = json.loads(document.read_text())
    nodes = sorted(data["node_ids"], key=data["node_ids"].get)
    return signals(range(len(data["FX"])), nodes, data["FX"]) | edges_of_pairs(nodes, data["edges"])


def intel(readings: Path, sites: Path) -> Tables:
    """Every fourth reading. Indoors, one below 10 °C is a glitch."""
    degrees = np.loadtxt(readings)[::4]
    motes = pd.read_csv(sites, sep=r"\s+", index_col=0).drop([5, 15])
    nodes, times = [f"mote{number}" for number in motes.index], 120 * np.arange(len(degrees))
    kept = np.where(degrees < 10, np.nan, degrees)
    return signals(times, nodes, kept) | points(nodes, "x y", motes)


def metr_la(speeds: Path, adjacency: Path) -> Tables:
    """The first three days."""
    rows = pd.read_csv(speeds, nrows=864)
    nodes = [f"d{name}" for name in rows.columns]
    network = edges_of_matrix(nodes, np.loadtxt(adjacency, delimiter=","))
    return signals(rows.index, nodes, rows) | network


def meuse(archive: Path) -> Tables:
    """The zinc, as one snapshot."""
    soil = read_r(archive)["meuse"]
    nodes = [f"s{name}" for name in soil.index]
    return signals([0], nodes, [soil["zinc"]]) | points(nodes, "x y", soil[["x", "y"]])


def midwest(archive: Path) -> Tables:
    """All the days."""
    data = read_r(archive)["ozone2"]
    times = [f"19{day[:2]}-{day[2:4]}-{day[4:]}" for day in map(str, data["dates"])]
    return stations(times, map(str, data["station.id"]), data["y"], data["lon.lat"])


def molene(archive: Path) -> Tables:
    """The first field of the second graph, which is the temperature."""
    graph = scipy.io.loadmat(archive, simplify_cells=True)["molene_graphs"][1]
    nodes, kelvin = list(graph["node_names"]), graph["data"][0].T
    places = pd.DataFrame(graph["coordinates"][:, :2], nodes, ["x", "y"])
    placed = {"points.csv": places.to_csv(index_label="node", lineterminator="\n")}
    return signals(range(len(kelvin)), nodes, kelvin, digits=5) | placed


# Each network's conversion, and its files as owner/repository/revision/path on GitHub.
PRISTI = "LMZZML/PriSTI/f1292f04024fa37ddf1cadd1d9b6170e1f55dc75/data/pm25/SampleData"
EEGLAB = "sccn/eeglab/HEAD/sample_data"
METRO = "xinychen/transdim/HEAD/datasets/Hangzhou-data-set"
TRAFFIC = "lehaifeng/T-GCN/HEAD/data"
NETWORKS: dict[str, tuple[Callable[..., Tables], list[str]]] = {
    "beijing-pm25": (beijing, [f"{PRISTI}/pm25_ground.txt", f"{PRISTI}/pm25_latlng.txt"]),
    "colorado-precipitation": (colorado, ["cran/fields/16.3.1/data/COmonthlyMet.rda"]),
    "danube-discharge": (danube, ["cran/graphicalExtremes/0.3.4/data/danube.rda"]),
    "eeg-32": (eeg, [f"{EEGLAB}/eeglab_data.fdt", f"{EEGLAB}/eeglab_chan32.locs"]),
    "hangzhou-metro": (hangzhou, [f"{METRO}/tensor.mat", f"{METRO}/graph.csv"]),
    "hungary-chickenpox": (
        hungary,
        ["benedekrozemberczki/pytorch_geometric_temporal/HEAD/dataset/chickenpox.json"],
    ),
    "intel-lab": (
        intel,
        [
            "GabrielLins64/trabalho-ppe-copula/HEAD/subsfin.txt",
            "Esmidth/Intel-Indoor-Dataset/HEAD/mote_locs.txt",
        ],
    ),
    "metr-la": (metr_la, [f"{TRAFFIC}/los_speed.csv", f"{TRAFFIC}/los_adj.csv"]),
    "meuse-zinc": (meuse, ["cran/sp/2.2-0/data/meuse.rda"]),
    "midwest-ozone": (midwest, ["cran/fields/16.3.1/data/ozone2.rda"]),
    "molene": (molene, ["bgirault-usc/Molene-Dataset/HEAD/Matlab/grasp_molene_data.mat"]),
}
