"""scikit-learn's own checks of an estimator, and its ways to name and frame the output."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from graph_sample import SensorPlacer
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

pytestmark = pytest.mark.filterwarnings("ignore::graph_sample.Note")

CANNOT_APPLY = {"check_fit2d_predict1d": "a vector is one snapshot, and no mistake"}


@pytest.mark.filterwarnings("ignore:.*does not inherit", "ignore:Skipping check")
def test_the_estimator_checks():
    results = estimator_checks.check_estimator(SensorPlacer(2), on_fail=None)
    failed = {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"}
    assert failed.keys() == CANNOT_APPLY.keys(), failed
    assert len(results) > 40


@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_get_feature_names_out_error,
        estimator_checks.check_transformer_get_feature_names_out,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
        estimator_checks.check_set_output_transform,
    ],
)
def test_the_checks_of_names_and_output(check):
    check("SensorPlacer", SensorPlacer(2))


def test_set_output(valley):
    past = valley.history.dropna().to_numpy()
    placer = clone(SensorPlacer(3, coordinates=valley.sites).set_output(transform="pandas"))
    readings = placer.fit_transform(past)
    assert list(readings.columns) == list(placer.get_feature_names_out())
    assert list(readings.columns) == list(placer.sensor_names_)
    assert_array_equal(readings, past[:, placer.selected_sensors_])
    assert placer.transform(valley.later).index.equals(valley.later.index)
    assert isinstance(placer.set_output(transform="polars").transform(past), pl.DataFrame)
    assert isinstance(placer.set_output(transform="default").transform(past), np.ndarray)
    with sklearn.config_context(transform_output="pandas"):
        assert isinstance(SensorPlacer(3).fit_transform(past), pd.DataFrame)
    with pytest.raises(ValueError, match="pandas, polars"):
        placer.set_output(transform="arrow")


def test_names_pass_through_a_pipeline(valley):
    pipeline = make_pipeline(StandardScaler(), SensorPlacer(3)).fit(valley.history)
    names = valley.history.columns[pipeline[-1].selected_sensors_]
    assert list(pipeline.get_feature_names_out()) == list(names)
    framed = pipeline.set_output(transform="pandas").fit_transform(valley.history)
    assert list(framed.columns) == list(names)
    assert list(pipeline[-1].feature_names_in_) == list(valley.history.columns)
