"""scikit-learn's conventions, pickles, threads, Ctrl-C and the plot."""

import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pytest
from graph_sample import SensorPlacer, _report, read_graph
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.utils.validation import check_is_fitted

pytestmark = pytest.mark.filterwarnings("ignore:the history")


@pytest.fixture
def placer(valley):
    return SensorPlacer(6, coordinates=valley.sites, exclude=["S01"]).fit(valley.history)


def test_clone_and_params(placer, valley):
    check_is_fitted(placer)
    twin = clone(placer)
    assert twin.get_params()["exclude"] == ["S01"]
    assert repr(twin).startswith("SensorPlacer(n_sensors=6, coordinates=<DataFrame")
    with pytest.raises(NotFittedError):
        twin.predict(valley.readings)
    with pytest.raises(ValueError, match="Invalid parameter 'sensors'"):
        twin.set_params(sensors=3)
    twin.set_params(n_sensors=3).fit(valley.history)
    assert_array_equal(twin.selected_sensors_, placer.set_number_of_sensors(3).selected_sensors_)


def test_grid_search(valley):
    graph = read_graph(valley.folder / "sites.csv", points=True)
    search = GridSearchCV(
        SensorPlacer(graph=graph), {"n_sensors": [1, 12]}, cv=2, error_score="raise"
    )
    assert search.fit(valley.history).best_estimator_.n_sensors_ == 12


def test_a_pickle_needs_no_file(valley, tmp_path):
    valley.sites.assign(price=2).to_csv(path := tmp_path / "sites.csv")
    placer = SensorPlacer(graph=read_graph(path, points=True), cost="price", budget=12)
    path.unlink()
    readings = placer.fit(valley.history).transform(valley.later)
    copy = pickle.loads(pickle.dumps(placer))
    assert_array_equal(copy.sensor_names_, placer.sensor_names_)
    assert_array_equal(copy.predict(readings, True), placer.predict(readings, True))
    assert_array_equal(clone(copy).fit(valley.history).cost_so_far_, [2, 4, 6, 8, 10, 12])


def test_a_later_pickle_is_refused(placer):
    with pytest.raises(ValueError, match="format 3"):
        SensorPlacer().__setstate__(placer.__getstate__() | {"format": 3})


def test_threads_may_share_a_placer(placer, valley):
    readings = placer.transform(valley.later)
    unlearnt = pickle.loads(pickle.dumps(placer))
    with ThreadPoolExecutor(4) as threads:
        for values in threads.map(unlearnt.predict, [readings] * 4):
            assert_array_equal(values, placer.predict(readings))


def long_fit(progress):
    points = np.random.default_rng(0).random((30_000, 2))
    return SensorPlacer(600, coordinates=points, method="fagod", progress=progress)


def test_ctrl_c_ends_a_fit_while_other_threads_run():
    # A shell tells its background jobs to ignore the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread can only send the signal if the fit has let go of the GIL.
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    placer = long_fit(lambda stage, done, total: timer.ident or timer.start())
    with pytest.raises(KeyboardInterrupt):
        placer.fit()
    assert not hasattr(placer, "selected_sensors_")


def test_progress_is_shown_and_wiped(monkeypatch, capsys):
    monkeypatch.setattr(_report, "_QUIET_SECONDS", 0)
    for progress in (False, True):
        with _report.observing(progress) as show:
            show("selecting", 3, 8)
        shown = capsys.readouterr().err
        assert ("selecting 3/8" in shown and shown.endswith(" \r")) == progress


def test_only_numpy_is_needed():
    script = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "pandas", "sklearn", "matplotlib", "networkx"]))
import numpy as np
from graph_sample import SensorPlacer
past = np.random.default_rng(0).normal(size=(30, 9))
placer = SensorPlacer(3, coordinates=np.arange(9)).fit(past)
assert placer.predict(placer.transform(past)).shape == past.shape
assert placer.evaluate(past)[0]["rmse"] == -placer.score(past)
assert placer.graph_.adjacency.shape == (9, 9)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_plot(valley):
    sites = valley.sites.rename(index={"S07": "$\\oops$"})
    placer = SensorPlacer(4, coordinates=sites, require=["$\\oops$"], exclude=["S01"]).fit()
    figure, (ax, other) = plt.subplots(2)
    assert placer.plot(ax) is ax
    marks = {dots.get_label(): dots.get_offsets() for dots in ax.collections}
    assert_array_equal(marks["New"], sites.loc[placer.sensor_names_[1:]])
    assert_array_equal(marks["Excluded"], sites.loc[["S01"]])
    assert [label.get_text() for label in ax.texts] == list(placer.sensor_names_)
    assert len(SensorPlacer(4).fit(valley.history).plot(other).texts) == 4
    figure.savefig("plot.png")
