"""Python's functions in a sweep."""

import threading
import traceback
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from graph_sample import FailedCells, sweep

CONFIG = """
sweep.samples = [4, 8]
graph = [{ name = "G", model = "sensor", nodes = 40 }]
signal = [{ name = "S", bandwidth = 4, variance = 1, noise_variance = 0.01 }]
method = [{ name = "FAGOD", sampler = "fagod", estimator = "harmonic" }]
"""


@pytest.fixture(autouse=True)
def config(in_an_empty_folder):
    Path("small.toml").write_text(CONFIG)


def errors(rows, method):
    return list(rows.rmse_mean[rows.method == method])


def test_a_sampler_gets_the_problem_and_is_never_reused():
    calls = []

    def first(a, k, m, s):
        calls.append((a.shape, k, m, threading.current_thread()))
        assert (a != a.T).nnz == 0 and a.min() == 0 and 0 <= s < 2**31
        return range(m)

    before = sweep("small.toml", samplers={"NA": first}, out="out")
    assert set(calls) == {((40, 40), 4, m, threading.current_thread()) for m in (4, 8)}
    assert "NA" in Path("out/small/figure.svg").read_text()
    after = sweep("small.toml", samplers={"NA": lambda samples: 39 - np.arange(samples)}, out="out")
    assert errors(after, "FAGOD") == errors(before, "FAGOD")
    assert errors(after, "NA") != errors(before, "NA")


def test_an_estimator_equals_the_built_in_one():
    def harmonic(adjacency, bandwidth, sensors, readings):
        laplacian = np.diag(adjacency.sum(axis=1)) - adjacency.toarray()
        laplacian[sensors] = np.eye(len(laplacian))[sensors]
        return readings @ np.linalg.inv(laplacian)[:, sensors].T

    rows = sweep("small.toml", estimators={"Mine": harmonic})
    assert errors(rows, "Mine") == pytest.approx(errors(rows, "FAGOD"), rel=1e-5)


def test_further_parameters_are_given_by_name():
    def westmost(a, k, m, s, coordinates, history):
        assert history is None
        return coordinates[:, 0].argsort()[:m]

    assert len(errors(sweep("small.toml", samplers={"West": westmost}), "West")) == 2


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_keeps_its_traceback_and_the_old_results(kind):
    def broken(adjacency, bandwidth, samples, seed):
        raise kind("--samples")

    sweep("small.toml")
    summary = Path("results/small/summary.csv").read_text()
    with pytest.raises(kind, match="--samples") as caught:
        sweep("small.toml", samplers={"Mine": broken})
    assert traceback.extract_tb(caught.tb)[-1].name == "broken"
    assert Path("results/small/summary.csv").read_text() == summary


@pytest.mark.parametrize(
    ("role", "function", "message"),
    [
        ("samplers", lambda samples: [0] * samples, "1 of them different"),
        ("samplers", lambda samples: range(-1, samples - 1), "node -1"),
        ("samplers", lambda samples: np.arange(samples) + 0.5, "indices"),
        ("samplers", lambda samples: None, "returned None"),
        ("estimators", lambda readings: readings, "shape"),
        ("estimators", lambda readings: np.full((len(readings), 40), np.nan), "NaN"),
    ],
)
def test_a_wrong_answer_is_refused(role, function, message):
    with pytest.raises(ValueError, match=f"'Mine'.*{message}"):
        sweep("small.toml", **{role: {"Mine": function}})


def test_a_wrong_config_is_refused():
    Path("small.toml").write_text(CONFIG.replace('"fagod"', '"fagd"'))
    with pytest.raises(ValueError, match="small.toml.*fagod"):
        sweep("small.toml")


def test_failed_cells_raise_and_keep_the_other_rows():
    failing = (
        '{ name = "Bad", sampler = { kind = "command", run = ["false"] }, estimator = "ridge" }'
    )
    Path("small.toml").write_text(CONFIG.replace('"harmonic" }', f'"harmonic" }}, {failing}'))
    with pytest.raises(ValueError, match="`allow_commands`"):
        sweep("small.toml")
    with pytest.raises(FailedCells, match="Bad") as caught:
        sweep("small.toml", allow_commands=True)
    assert np.isfinite(errors(caught.value.rows, "FAGOD")).all()


def swept(name):
    axes = f'sweep.snr_db = [0, 10]\nsweep.parameter = {{ name = "{name}", values = [1, 3] }}'
    Path("small.toml").write_text(axes + CONFIG)


def test_a_functions_own_parameter_is_swept_and_it_hears_the_noise():
    calls = set()

    def strided(samples, noise_variance, stride=2):
        calls.add((stride, round(noise_variance, 9)))
        return range(0, stride * samples, stride)

    swept("stride")
    rows = sweep("small.toml", samplers={"Mine": strided})
    assert calls == {(1, 1), (1, 0.1), (3, 1), (3, 0.1)}
    assert len(set(errors(rows, "Mine"))) == 8
    swept("strid")
    with pytest.raises(ValueError, match="strid"):
        sweep("small.toml", samplers={"Mine": strided})


def test_a_config_sets_a_functions_parameters():
    seen = []

    def flat(a, k, sensors, readings, level=0, parameters=None):
        seen.append((level, parameters))
        return np.full((len(readings), 40), level)

    own = '{ kind = "Mine", parameters = { level = 2, tag = "x" } }'
    Path("small.toml").write_text(CONFIG.replace('"harmonic"', own))
    sweep("small.toml", estimators={"Mine": flat})
    assert seen[0] == (2, {"level": 2, "tag": "x"})
    with pytest.raises(ValueError, match="'Mine' has no parameter 'tag'"):
        sweep("small.toml", estimators={"Mine": lambda readings, level: None})


def test_a_function_reports_its_own_seconds():
    def slow(samples, report):
        report(seconds=1000)
        return range(samples)

    sweep("small.toml", samplers={"Mine": slow})
    assert pd.read_csv("results/small/timings.csv").seconds.max() >= 2000
    with pytest.raises(ValueError, match="'Mine' reported -1"):
        sweep("small.toml", samplers={"Mine": lambda report: report(-1)})
