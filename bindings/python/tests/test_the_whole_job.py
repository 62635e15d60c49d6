"""Saved models, intervals, time, filling, checking and maps, each against the command."""

import datetime
import io
import json
import pickle
from pathlib import Path

import geopandas as gpd
import graph_sample
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from conftest import flags
from graph_sample import Note, SensorPlacer
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore::graph_sample.Note")


def read(text):
    return pd.read_csv(io.StringIO(text) if "\n" in text else text, index_col=0)


def assert_as_printed(frame, printed):
    """The command rounds what it writes as CSV."""
    assert list(frame.columns) == list(printed.columns)
    assert_allclose(frame, printed, rtol=1e-5, atol=1e-5)


def timed(frame):
    return frame.set_axis(pd.to_datetime(frame.index))


@pytest.fixture
def history(valley):
    return ["--points", "--history", valley.folder / "history.csv"]


def test_a_saved_model_is_the_commands(valley, sites, command, history):
    command("fit", "sites.csv", *history, "--bounds=-20..", "-o", "theirs.model")
    learnt = SensorPlacer(coordinates=sites, bounds=(-20, np.inf)).fit(valley.history)
    assert learnt.n_sensors_ == 0
    learnt.save("ours.model")
    readings = valley.folder / "readings.csv"
    printed = command("reconstruct", "theirs.model", readings)
    assert command("reconstruct", "ours.model", readings) == printed

    loaded = graph_sample.load("theirs.model")
    assert_as_printed(loaded.predict(valley.readings), read(printed))
    with pytest.raises(ValueError, match="no sensors were placed"):
        loaded.transform(valley.later)
    rules = {"cost": "price", "budget": 12, "require": ["S07"]}
    told = json.loads(command("select", "ours.model", "--format", "json", *flags(rules)))
    placer = pickle.loads(pickle.dumps(SensorPlacer.load("theirs.model", **rules)))
    assert list(placer.sensor_names_) == told["nodes"]
    assert_array_equal(placer.graph_.coordinates, valley.sites)
    assert placer.set_number_of_sensors(2).sensor_names_[0] == "S07"


def test_what_is_no_saved_model_is_refused(valley):
    SensorPlacer().fit(valley.history).save("whole.model")
    Path("cut.model").write_bytes(Path("whole.model").read_bytes()[:-9])
    with pytest.raises(ValueError, match="cut.model: .*truncated"):
        graph_sample.load("cut.model")
    with pytest.raises(ValueError, match="no saved model"):
        graph_sample.load(valley.folder / "sites.csv")
    with pytest.raises(ValueError, match="leave out `coordinates`"):
        graph_sample.load("whole.model", coordinates=valley.sites)
    with pytest.raises(FileNotFoundError):
        graph_sample.load("whole.model").save("absent/folder.model")


def test_intervals_and_chances(valley, sites, command, history):
    wanted = {
        "lower": "lo.csv",
        "upper": "hi.csv",
        "level": 0.8,
        "above": 15,
        "probability": "p.csv",
    }
    command("reconstruct", "sites.csv", valley.folder / "readings.csv", *history, *flags(wanted))
    placer = SensorPlacer(coordinates=sites).fit(valley.history)
    lower, upper = placer.predict_interval(valley.readings, 0.8)
    assert_as_printed(lower, read("lo.csv"))
    assert_as_printed(upper, read("hi.csv"))
    assert_as_printed(placer.predict_probability(valley.readings, 15), read("p.csv"))
    with pytest.raises(ValueError, match="`level"):
        placer.predict_interval(valley.readings, 90)


def test_bounds(valley):
    rain = (valley.history - 13).clip(lower=0)
    placer = SensorPlacer(5, bounds=(0, None)).fit(rain)
    readings = placer.transform(rain)
    assert placer.predict_interval(readings)[0].min(axis=None) == 0
    assert SensorPlacer(5, bounds="none").fit(rain).predict_interval(readings)[0].min(axis=None) < 0
    with pytest.raises(ValueError, match="`bounds"):
        placer.predict(readings - 1)
    with pytest.raises(ValueError, match="`bounds`: .*lower first"):
        SensorPlacer(5, bounds=(3, 1)).fit(rain)


def test_kinds_of_covariate(valley, sites):
    truth = 5 * sites.people + 3.0 * (sites.side == "east") + sites.y / 20

    def rebuilt(**keywords):
        return (
            SensorPlacer(coordinates=sites, require=sites.index[::3], **keywords)
            .fit()
            .predict(truth[::3])
        )

    expected = rebuilt(covariates=["people", "side"])
    assert (expected - truth).abs().mean() < (rebuilt() - truth).abs().mean() / 3
    columns = {"people": sites.people.to_numpy(), "side": sites.side.to_dict()}
    for given in ("people,side", sites[["people", "side"]][::-1], columns):
        assert_allclose(rebuilt(covariates=given), expected)


def test_a_note_is_data(valley):
    stuck = valley.history.copy()
    stuck.iloc[20:, 4] = 12.0
    with pytest.warns(Note) as warned:
        placer = SensorPlacer(5).fit(stuck)
    note = next(note for note in pickle.loads(pickle.dumps(placer)).notes_ if "S05" in note.nodes)
    assert note.kind == "stuck" and set(note.times) <= set(stuck.index) and note.times
    assert (note, note.nodes) in [(str(w.message), w.message.nodes) for w in warned]
    with pytest.raises(ValueError, match='"--budget" is in both `require` and `exclude`'):
        lists = {"require": ["--budget"], "exclude": ["--budget"]}
        SensorPlacer(2, coordinates={"--budget": 0, "b": 1, "c": 3}, **lists).fit()


def test_times_come_from_an_index_or_a_coordinate(valley, sites, command, history):
    def rebuilt(kind, **keywords):
        placer = SensorPlacer(coordinates=sites, **keywords).fit(kind(valley.history))
        return np.asarray(placer.predict(kind(readings)))

    readings = valley.later.iloc[:, ::8].copy()
    readings.iloc[5:7] = np.nan
    readings.to_csv("readings.csv")
    printed = read(command("reconstruct", "sites.csv", "readings.csv", *history))
    for kind in (pd.DataFrame, timed, lambda frame: xr.DataArray(timed(frame))):
        assert_allclose(rebuilt(kind), printed, atol=1e-4)
    assert_allclose(rebuilt(lambda frame: timed(frame)[::-1])[::-1], printed, atol=1e-4)
    assert np.abs(rebuilt(timed, time="none") - printed.to_numpy()).max() > 0.1


def test_every(valley):
    history = timed(valley.history).tz_localize("UTC").tz_convert("Asia/Kolkata")
    for step in ("6h", datetime.timedelta(hours=6)):
        placer = SensorPlacer(4, every=step).fit(history)
        values = placer.predict(placer.transform(history))
        assert values.index.equals(history.index[::2])
        means = history.tz_convert("UTC").resample("6h").mean()
        assert np.nanmean(np.abs(values.to_numpy() - means.to_numpy())) < 1.5
    with pytest.raises(ValueError, match="`every"):
        SensorPlacer(4, every="6h").fit(history.to_numpy())


def test_scores_by_node_and_by_leaving_out(valley, sites, command, history):
    later = valley.folder / "later.csv"
    told = command("evaluate", "sites.csv", later, *history, "--samples=6", "--by-node")
    placer = SensorPlacer(6, coordinates=sites).fit(valley.history)
    ours = placer.evaluate(valley.later, by_node=True)
    pd.testing.assert_frame_equal(ours, pd.read_csv(io.StringIO(told)), atol=1e-4)

    told = command("evaluate", "sites.csv", valley.folder / "readings.csv", *history)
    with pytest.warns(Note, match="scored from the others"):
        ours = SensorPlacer(coordinates=sites).fit(valley.history).evaluate(valley.readings)
    pd.testing.assert_frame_equal(ours, pd.read_csv(io.StringIO(told)), atol=1e-4)


@pytest.fixture
def gappy(valley):
    """Twelve stations in an order of their own, with a gap and a row that is missing."""
    table = valley.history.iloc[:, 11::-1].drop(index=valley.history.index[30])
    table.iloc[50:54, 2] = np.nan
    table.to_csv("gappy.csv")
    return table


def test_fill(valley, gappy, command):
    wanted = {"uncertainty": "sd.csv", "lower": "lo.csv", "upper": "hi.csv", "level": 0.5}
    printed = read(command("fill", "gappy.csv", *flags(wanted)))
    parts = graph_sample.fill(gappy, return_std=True, level=0.5)
    for part, theirs in zip(
        parts, [printed, *map(read, ("sd.csv", "lo.csv", "hi.csv"))], strict=True
    ):
        assert_as_printed(part, theirs)
    values = parts[0]
    assert list(values.index) == list(gappy.index) and values.notna().all(axis=None)
    whole = graph_sample.fill(gappy, every="3h")
    assert pd.to_datetime(whole.index).equals(pd.to_datetime(valley.history.index))
    pd.testing.assert_frame_equal(values.loc[gappy.index].where(gappy.notna()), gappy)

    pd.testing.assert_frame_equal(graph_sample.fill(timed(gappy)), timed(values))
    array = xr.DataArray(timed(gappy), dims=("time", "site"), attrs={"units": "degC"}).T
    filled = graph_sample.fill(array)
    assert (filled.dims, filled.attrs) == (array.dims, array.attrs)
    pd.testing.assert_frame_equal(filled.T.to_pandas(), timed(values), check_names=False)
    assert graph_sample.fill(gappy.to_numpy()).shape == gappy.shape
    one = graph_sample.fill(timed(gappy).iloc[:, 2])
    assert one.name == gappy.columns[2] and len(one) == len(values) and one.notna().all()


def test_fill_on_a_network(sites, gappy, command):
    printed = read(command("fill", "sites.csv", "gappy.csv", "--points"))
    values = graph_sample.fill(gappy, coordinates=sites)
    assert list(values.columns[:12]) == list(gappy.columns)
    assert_as_printed(values[printed.columns], printed)
    assert_allclose(SensorPlacer(3, coordinates=sites).fit().fill(gappy), values)


def test_check(valley, sites, command, history):
    spoilt = valley.later.copy()
    spoilt.loc[spoilt.index[9], "S31"] += 12
    spoilt.to_csv("spoilt.csv")
    told = command("check", "sites.csv", "spoilt.csv", *history, "--cleaned", "cleaned.csv")
    suspects, cleaned = graph_sample.check(spoilt, valley.history, True, coordinates=sites)
    pd.testing.assert_frame_equal(suspects, pd.read_csv(io.StringIO(told)), atol=1e-3)
    assert [spoilt.index[9], "S31", "spike"] in suspects[["time", "node", "reason"]].values.tolist()
    assert_as_printed(cleaned, read("cleaned.csv"))

    fitted = SensorPlacer(coordinates=sites).fit(valley.history)
    pd.testing.assert_frame_equal(fitted.check(spoilt), suspects)
    alone = graph_sample.check(timed(spoilt))
    assert pd.Timestamp(spoilt.index[9]) in set(alone.time[alone.node == "S31"])


def test_listed_points(valley, sites, command, history):
    at = pd.DataFrame({"x": [10.0, 31.5], "y": [8.0, 12.0]}, pd.Index([701, 702], name="site"))
    at.to_csv("at.csv")
    readings = valley.folder / "readings.csv"
    printed = read(command("reconstruct", "sites.csv", readings, *history, "--at", "at.csv"))
    for given in (at, "at.csv", dict(zip(at.index, at.values, strict=True)), at.values):
        placer = SensorPlacer(coordinates=sites, at=given).fit(valley.history)
        assert_allclose(placer.predict(valley.readings), printed, atol=1e-4)
    placer = SensorPlacer(3, coordinates=sites, at=at, require=[702]).fit(valley.history)
    placer = pickle.loads(pickle.dumps(placer))
    assert list(placer.node_names_[-2:]) == [701, 702] and placer.sensor_names_[0] == 702
    assert placer.predict({702: 30.0})[702] == pytest.approx(30, abs=1)
    assert pickle.loads(pickle.dumps(placer.graph_)).names == list(placer.node_names_)


def test_a_grid_within_an_outline(valley, sites, command, history):
    outline = shapely.box(0, 0, 48, 20) - shapely.box(20, 6, 30, 14)
    Path("outline.json").write_text(shapely.to_geojson(outline))
    keywords = {"grid": 2, "within": "outline.json", "crs": 25832}
    readings = valley.folder / "readings.csv"
    command("reconstruct", "sites.csv", readings, *history, *flags(keywords), "-o", "theirs.tif")
    for within in ("outline.json", outline, gpd.GeoDataFrame(geometry=[outline], crs=25832)):
        placer = SensorPlacer(coordinates=sites, **keywords | {"within": within})
        values = placer.fit(valley.history).predict(valley.readings)
        placer.save_grid("ours.tif", values)
        assert Path("ours.tif").read_bytes() == Path("theirs.tif").read_bytes()

    field = placer.to_grid(values)
    assert field.dims == ("time", "y", "x") and list(field.time) == list(valley.readings.index)
    assert_array_equal(
        field[0].notnull(), shapely.contains_xy(outline, *np.meshgrid(field.x, field.y))
    )
    x, y = placer.graph_.coordinates[-7]
    assert_array_equal(field.sel(x=x, y=y), values.iloc[:, -7])
    assert_array_equal(placer.to_grid(values.iloc[0]), field[0])
    with pytest.raises(ValueError, match="there is no grid"):
        SensorPlacer(2, coordinates=sites).fit().to_grid(np.ones(60))
    with pytest.raises(ValueError, match="`within` has no effect without `grid`"):
        SensorPlacer(2, coordinates=sites, within=outline).fit()


def test_the_report(valley, sites):
    named = {"S48": "<b>Mill</b>"}
    placer = SensorPlacer(4, coordinates=sites.rename(named), require=["<b>Mill</b>"])
    page = placer.fit(valley.history.rename(columns=named)).report("plan.html", unit="°C")
    assert Path("plan.html").read_text(encoding="utf-8") == page
    assert all(name in page for name in placer.sensor_names_[1:]) and "°C" in page
    assert "&lt;b&gt;Mill" in page and "<b>Mill" not in page and "SensorPlacer(n_sensors=4" in page
