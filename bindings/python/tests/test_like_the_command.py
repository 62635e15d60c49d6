"""The package gives the picks and the values of `graph-sample`."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from conftest import flags
from graph_sample import SensorPlacer, read_graph
from numpy.testing import assert_allclose

pytestmark = pytest.mark.filterwarnings("ignore::graph_sample.Note")

CASES = [
    {"n_sensors": 8},
    {"n_sensors": 8, "method": "fagod", "bandwidth": 5, "mu": 0.02},
    {"n_sensors": 8, "method": "gfs", "basis": "givens"},
    {"n_sensors": 8, "method": "uniform", "seed": 3},
    {"n_sensors": 6, "objective": "worst", "neighbours": 4},
    {"n_sensors": 6, "min_distance": 9, "importance": "people"},
    {"n_sensors": 6, "group": "side", "quota": ["east=5..", "*=1.."]},
    {"n_sensors": 6, "require": ["S07", "S03"], "exclude": ["S48", "S22", "S35"]},
    {"require": ["S07", "S03", "S50"]},
    {"n_sensors": 6, "covariates": "side,people", "bounds": "-20..60"},
    {"n_sensors": 6, "grid": 6, "min_distance": 5},
    {"cost": "price", "budget": 20, "require": ["S07"], "min_distance": 4},
]


@pytest.mark.parametrize(
    ("keywords", "with_history"),
    [(case, on) for case in CASES for on in (False, True)]
    + [({"target_rmse": 0.8}, True), ({"n_sensors": 5, "relative": True}, True)],
    ids=str,
)
def test_select(valley, sites, command, keywords, with_history):
    history = ["--history", valley.folder / "history.csv"] * with_history
    rest = ["--format", "json", "--uncertainty", "sd.json", *history, *flags(keywords)]
    told = json.loads(command("select", "sites.csv", "--points", *rest))
    placer = SensorPlacer(coordinates=sites, **keywords)
    placer.fit(valley.history if with_history else None)

    assert list(placer.sensor_names_) == told["nodes"]
    assert list(placer.selected_sensors_) == told["indices"]
    assert placer.method_ == told["method"]
    assert_allclose(placer.node_std_, json.loads(Path("sd.json").read_text())["sd"], atol=1e-9)
    for name in ("expected_rmse", "rmse_unread", "cost_so_far", "rmse_without", "rmse_rise"):
        if told.get(name) is not None:
            assert_allclose(getattr(placer, f"{name}_"), told[name], atol=1e-9)
        else:
            assert getattr(placer, f"{name}_") is None


@pytest.mark.parametrize("with_history", [False, True])
@pytest.mark.parametrize(
    "keywords", [{}, {"estimator": "harmonic"}, {"estimator": "ridge"}], ids=str
)
def test_reconstruct(valley, sites, command, keywords, with_history):
    history = ["--history", valley.folder / "history.csv"] * with_history
    rest = ["--format", "json", "--uncertainty", "sd.json", *history, *flags(keywords)]
    told = command("reconstruct", "sites.csv", valley.folder / "readings.csv", "--points", *rest)
    placer = SensorPlacer(coordinates=sites, require=valley.readings.columns, **keywords)
    placer.fit(valley.history if with_history else None)
    values, sd = placer.predict(valley.readings, return_std=True)

    assert_allclose(values, json.loads(told)["values"], atol=1e-9)
    assert_allclose(sd, json.loads(Path("sd.json").read_text())["values"], atol=1e-9)


def test_evaluate_and_score(valley, sites, command):
    keywords = {"n_sensors": 8, "importance": "people"}
    rest = ["--format", "json", "--history", valley.folder / "history.csv", *flags(keywords)]
    told = command("evaluate", "sites.csv", valley.folder / "later.csv", "--points", *rest)
    told = pd.DataFrame(json.loads(told)).drop(columns="nodes")
    placer = SensorPlacer(coordinates=sites, **keywords).fit(valley.history)

    pd.testing.assert_frame_equal(placer.evaluate(valley.later), told)
    assert placer.score(valley.later) == pytest.approx(-told.rmse[0])


def test_a_graph_from_a_file(command):
    command("generate", "sensor", "--nodes", 300, "-o", "g.mtx")
    told = json.loads(command("select", "g.mtx", "--samples", 9, "--format", "json"))
    graph = read_graph("g.mtx")
    assert list(SensorPlacer(9, graph=graph).fit().sensor_names_) == told["nodes"]
    assert list(SensorPlacer(9, graph=graph.adjacency).fit().selected_sensors_) == told["indices"]


def test_both_commands_are_installed(root):
    def run(name, *arguments):
        return subprocess.run([Path(sys.executable).with_name(name), *arguments], text=True)

    assert run("graph-sample", "select").returncode == 2
    assert run("graph-sample", "info", "absent.mtx").returncode == 1
    assert run("bench-runner", "init").returncode == 0
    for embedded in ("configs/fig3.toml", "experiments/your-method/python.toml"):
        assert Path(embedded).read_bytes() == (root / embedded).read_bytes()
