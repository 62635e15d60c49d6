"""Pickles that release 4388eab wrote still load and predict.

`released/predicted.json` holds three true snapshots, and what each estimator made of them then.
"""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

pytestmark = pytest.mark.filterwarnings("ignore::graph_sample.Note")

FOLDER = Path(__file__).with_name("released")
THEN = json.loads((FOLDER / "predicted.json").read_text())
TRUTH = np.array(THEN["truth"])


def predicted(name):
    placer = pickle.loads((FOLDER / f"{name}.pickle").read_bytes())
    assert list(placer.sensor_names_) == THEN[name]["sensors"]
    again = pickle.loads(pickle.dumps(placer))
    return again.predict(again.transform(TRUTH), return_std=True)


@pytest.mark.parametrize("name", ["fagod", "gfs-history"])
def test_the_papers_methods_keep_their_numbers(name):
    values, sd = predicted(name)
    assert_allclose(values, THEN[name]["values"], rtol=1e-9)
    assert_allclose(sd, THEN[name]["sd"], rtol=1e-9)


@pytest.mark.parametrize("name", ["points", "history", "history-alone"])
def test_the_default_model_is_about_as_good(name):
    values, sd = predicted(name)
    assert np.linalg.norm(values - TRUTH) < 1.25 * np.linalg.norm(THEN[name]["values"] - TRUTH)
    assert 0.5 < sd.mean() / np.mean(THEN[name]["sd"]) < 2
