"""Labels decide, and never positions: NetworkX, GeoPandas, xarray and long frames."""

import multiprocessing

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from graph_sample import Note, SensorPlacer, read_graph
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore::graph_sample.Note")

ADDED = [3, 0, 5, 1, 4, 2]


@pytest.fixture
def shuffled():
    """A path whose node k is at x = k, and whose nodes were added out of order."""
    graph = nx.empty_graph(ADDED)
    graph.add_edges_from(nx.path_graph(6).edges)
    return graph


@pytest.mark.parametrize("order", [range(6), ADDED, range(5, -1, -1)])
def test_integer_nodes_are_matched_by_key(shuffled, order):
    places = {node: (float(node), node % 2 / 10) for node in order}
    frame = pd.DataFrame.from_dict(places, orient="index", columns=["x", "y"])
    for given in (places, frame, frame.set_axis([0, 1], axis=1), pd.Series(places)):
        placer = SensorPlacer(2, graph=shuffled, coordinates=given, require=[5]).fit()
        assert list(placer.node_names_) == ADDED == list(placer.graph_.coordinates[:, 0])
        assert placer.sensor_names_[0] == 5

    price = {node: 1 if node in (0, 1) else 9 for node in order}
    side = {node: "low" if node < 2 else "high" for node in order}
    table = frame.assign(price=pd.Series(price), side=pd.Series(side))
    for keywords in (
        {"cost": price, "budget": 2},
        {"cost": "price", "budget": 2, "coordinates": table},
        {"cost": "price", "budget": 2, "sites": table[["price"]]},
        {"group": side, "quota": {"low": 2}},
        {"group": "side", "quota": {"low": 2}, "coordinates": table},
    ):
        assert sorted(SensorPlacer(2, graph=shuffled, **keywords).fit().sensor_names_) == [0, 1]


def test_an_array_beside_integer_nodes_out_of_order_gets_a_note(shuffled):
    with pytest.warns(Note, match=r"taken in the graph's order, which starts \[3, 0, 5\]"):
        placer = SensorPlacer(2, graph=shuffled, coordinates=np.arange(6.0)).fit()
    assert_array_equal(placer.graph_.coordinates[:, 0], range(6))


def test_an_array_when_every_node_is_a_sensor(valley):
    past = valley.history.dropna().to_numpy()[:, :6]
    placer = SensorPlacer(6).fit(past)
    assert list(placer.selected_sensors_) != list(range(6))
    with pytest.warns(Note, match="order of its columns is ambiguous"):
        assert_allclose(placer.predict(placer.transform(past)), past, atol=1e-9)


def test_placeholders_are_gaps_in_transform(valley):
    placer = SensorPlacer(4, coordinates=valley.sites).fit(valley.history)
    spoilt = valley.later.copy()
    spoilt.loc[spoilt.index[2], placer.sensor_names_[1]] = -9999
    expected = spoilt.replace(-9999, np.nan)[placer.sensor_names_]
    with pytest.warns(Note, match="-9999") as notes:
        pd.testing.assert_frame_equal(placer.transform(spoilt), expected)
    assert notes[0].message.option == "missing"
    assert_array_equal(placer.transform(spoilt.to_numpy()), expected)
    keeping = SensorPlacer(4, coordinates=valley.sites, missing="none").fit(valley.history)
    assert keeping.transform(spoilt).min(axis=None) == -9999


def as_array(frame, sites):
    """A DataArray of (site, time), with a coordinate beside each dimension's own."""
    times = pd.to_datetime(frame.index).rename("time")
    coords = {"site": list(frame.columns), "time": times, "height": 2.0}
    coords |= {"east": ("site", sites.x[frame.columns].to_numpy(), {"units": "km"})}
    coords |= {"hour": ("time", times.hour)}
    return xr.DataArray(frame.to_numpy().T, coords, ("site", "time"), "air", {"units": "degC"})


def test_a_data_array_goes_by_the_names_of_its_dimensions(valley):
    history, later = (as_array(frame, valley.sites) for frame in (valley.history, valley.later))
    by_frame = SensorPlacer(5, coordinates=valley.sites).fit(valley.history)
    placer = SensorPlacer(5, coordinates=valley.sites).fit(history)
    assert list(placer.sensor_names_) == list(by_frame.sensor_names_)

    readings = placer.transform(later)
    xr.testing.assert_identical(readings, later.sel(site=placer.sensor_names_))
    expected = later.copy(data=by_frame.predict(by_frame.transform(valley.later)).to_numpy().T)
    for turn in (lambda array: array, lambda array: array.T):
        values = placer.predict(turn(readings))
        assert_allclose(values, turn(expected), atol=1e-9)
        xr.testing.assert_identical(values, turn(expected).copy(data=values))
    assert placer.predict(readings.isel(time=0)).time == later.time[0]
    assert placer.predict_probability(readings, 10).attrs == {}


def test_a_square_data_array_without_a_graph(valley):
    history = as_array(valley.history.dropna().iloc[:20, :20], valley.sites)
    assert list(SensorPlacer(2).fit(history).node_names_) == list(history.site.values)
    bare = xr.DataArray(history.values[:8], dims=("where", "time"))
    assert SensorPlacer(2).fit(bare).n_features_in_ == 8


@pytest.fixture
def sea():
    """Drifting waves on a grid of (time, lat, lon), in which a corner is land."""
    rng = np.random.default_rng(0)
    lat, lon = np.linspace(60, 55, 6, dtype=np.float32), np.linspace(350, 358, 9)
    shapes = np.stack([np.add.outer(np.sin(k * lat / 4), np.cos(k * lon / 5)) for k in (1, 2, 3)])
    values = 9 + np.tensordot(rng.normal(size=(90, 3)), shapes, 1) + rng.normal(0, 0.02, (90, 6, 9))
    values[:, :2, :3] = np.nan
    coords = {"time": pd.date_range("2024", periods=90), "lat": lat, "lon": lon}
    return xr.DataArray(values, coords, name="sst", attrs={"units": "degC"})


def test_a_grid_with_masked_cells(sea):
    past, later = sea[:80], sea[80:]
    placer = SensorPlacer(6, min_distance=100, exclude=past[0].lat * past[0].lon > 21_000).fit(past)
    assert placer.n_features_in_ == 48
    places = placer.graph_.coordinates[placer.selected_sensors_]
    assert_allclose(places[:, ::-1] % 360, placer.sensor_names_.tolist())
    assert all(lat * lon <= 21_000 for lat, lon in placer.sensor_names_)

    readings = placer.transform(later)
    assert readings.dims == ("time", "cell") and readings.notnull().all()
    values, sd = placer.predict(readings, return_std=True)
    xr.testing.assert_allclose(values, later, atol=0.2)
    xr.testing.assert_identical(values, later.copy(data=values))
    assert_array_equal(sd.isnull(), later.isnull())

    masked = readings.unstack().reindex_like(later)
    xr.testing.assert_allclose(placer.predict(masked), values)
    turned = masked.transpose("lon", "time", "lat").sortby("lat")
    xr.testing.assert_allclose(placer.predict(turned), values.transpose(*turned.dims))
    xr.testing.assert_allclose(placer.predict(masked[0].T), values[0].T, atol=0.1)
    assert placer.score(later) == pytest.approx(-np.sqrt(((values - later) ** 2).mean()))


def test_a_geo_data_frame(valley):
    sites = valley.sites
    points = gpd.points_from_xy(8 + sites.x / 100, 47 + sites.y / 100)
    # These columns disagree with the geometry, which wins.
    others = {"lat": 1.0 + np.arange(60), "lon": 2.0, "x": 3.0, "y": 4.0, "price": 2.0}
    degrees = gpd.GeoDataFrame(others, sites.index, geometry=points, crs=4326)
    metres = degrees.to_crs(32632)

    def placed(given, **keywords):
        placer = SensorPlacer(6, coordinates=given, **keywords).fit()
        assert list(placer.node_names_) == list(sites.index)
        return placer

    for given in (degrees, degrees.geometry, degrees.rename_geometry("place"), metres):
        assert_allclose(placed(given).graph_.coordinates, given.get_coordinates())
    assert_allclose(placed(degrees.to_crs(4807)).graph_.coordinates, degrees.get_coordinates())
    for given, least in ((degrees, 9), (metres, 9000)):
        picks = metres.geometry[placed(given, min_distance=least, cost="price").sensor_names_]
        assert min(a.distance(b) for a in picks for b in picks if a != b) > 8950
    areas = metres.assign(geometry=metres.buffer(9))
    assert placed(metres, sites=areas, cost="price").cost_so_far_[-1] == 12
    with pytest.raises(ValueError, match="holds a Polygon.*representative_point"):
        placed(areas)


@pytest.fixture
def streets():
    """A street network as OSMnx makes it, with a one-way street and a parallel one."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node in (907, 15, 4410, 88):
        graph.add_node(node, x=8 + node % 7 / 1000, y=47 + node % 5 / 1000, street_count=2)
    for a, b, length in ((907, 15, 120.0), (15, 4410, 80.0), (15, 4410, 95.0), (4410, 88, 40.0)):
        graph.add_edge(a, b, length=length, highway="residential")
        graph.add_edge(b, a, length=length, highway="residential")
    graph.add_edge(88, 907, length=300.0, highway="primary")
    return graph


@pytest.mark.parametrize(
    "keywords",
    [{}, {"repeats": "sum"}, {"distances": True, "repeats": "max"}, {"symmetrize": "mean"}],
    ids=str,
)
def test_a_street_network_is_read_as_its_file(streets, keywords):
    nx.write_graphml(streets, "streets.graphml")
    expected = read_graph("streets.graphml", **keywords)
    with pytest.warns(Note, match="repeats of an edge"):
        graph = SensorPlacer(2, graph=streets, **keywords).fit().graph_
    assert graph.names == list(streets) == [int(name) for name in expected.names]
    assert_array_equal(graph.adjacency.toarray(), expected.adjacency.toarray())
    assert_array_equal(graph.coordinates, expected.coordinates)


def test_a_length_is_no_weight(streets):
    with pytest.warns(Note, match='every edge has weight 1.*"length"'):
        placer = SensorPlacer(2, graph=streets, min_distance=0.2).fit()
    assert set(placer.graph_.adjacency.data) == {1}


def long_form(frame):
    return frame.rename_axis(index="time", columns="station").stack().dropna().rename("value")


@pytest.mark.parametrize("has_graph", [False, True])
def test_a_long_frame_is_read_as_its_file(valley, has_graph):
    keywords = {"coordinates": valley.sites} if has_graph else {}
    wide = SensorPlacer(5, **keywords).fit(valley.history)
    stacked = long_form(valley.history)
    table = stacked.reset_index()
    table.to_csv("long.csv", index=False)
    timed = table.assign(time=pd.to_datetime(table.time))
    kinds = [table, stacked, stacked.to_frame(), timed, timed.set_index("time"), "long.csv"]
    kinds += [pl.DataFrame(table.to_dict("list")), valley.history.reset_index()]
    for given in kinds:
        placer = SensorPlacer(5, **keywords).fit(given)
        assert list(placer.sensor_names_) == list(wide.sensor_names_)
        assert_allclose(placer.expected_rmse_, wide.expected_rmse_)

    readings = wide.transform(valley.later)
    values = wide.predict(long_form(readings).reset_index().sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(values, wide.predict(readings), check_names=False)


def test_a_long_frame_with_numbers_for_names_and_several_quantities(valley):
    codes = dict(zip(valley.sites.index, range(7001, 7061), strict=True))
    sites, history = valley.sites.rename(codes), valley.history.rename(columns=codes)
    table = long_form(history).reset_index()
    both = pd.concat([table.assign(parameter="air"), table.assign(parameter="rain", value=0.0)])
    with pytest.raises(ValueError, match="`where"):
        SensorPlacer(5, coordinates=sites).fit(both)
    placer = SensorPlacer(5, coordinates=sites, where={"parameter": "air"}).fit(both)
    expected = SensorPlacer(5, coordinates=sites).fit(history)
    assert list(placer.sensor_names_) == list(expected.sensor_names_)


def test_a_time_column_comes_back_as_a_column(valley):
    placer = SensorPlacer(5, coordinates=valley.sites).fit(valley.history)
    readings = placer.transform(valley.later)
    expected = placer.predict(readings).reset_index()
    pd.testing.assert_frame_equal(placer.predict(readings.reset_index()), expected)
    values = placer.predict(pl.DataFrame(readings.reset_index().to_dict("list")))
    assert values.equals(pl.DataFrame(expected.to_dict("list")))


def test_a_frame_with_a_row_for_each_node(valley):
    placer = SensorPlacer(5, coordinates=valley.sites).fit(valley.history.T)
    readings = placer.transform(valley.later)
    pd.testing.assert_frame_equal(placer.predict(readings.T), placer.predict(readings).T)


def fit_many_nodes():
    past = np.random.default_rng(0).normal(size=(4, 70_000))
    placer = SensorPlacer(2, method="uniform").fit(past)
    return placer.transform(past).shape


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded")
def test_a_fork_after_a_large_fit():
    assert fit_many_nodes() == (4, 2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(fit_many_nodes).get(timeout=120) == (4, 2)
