"""Every kind of input means the same, and labels are matched by name."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pygsp
import pytest
import scipy.sparse as sp
import xarray as xr
from graph_sample import Note, SensorPlacer, read_graph
from numpy.testing import assert_allclose, assert_array_equal


def picks(history=None, n_sensors=6, **keywords):
    return list(SensorPlacer(n_sensors, **keywords).fit(history).sensor_names_)


@pytest.fixture
def graph(valley):
    return read_graph(valley.folder / "sites.csv", points=True)


def test_kinds_of_graph(graph):
    matrix, names = graph.adjacency, graph.names
    expected = picks(graph=matrix)
    unnamed = [matrix.toarray(), np.asfortranarray(matrix.toarray()), matrix.toarray().tolist()]
    unnamed += [sp.lil_matrix(matrix), matrix.tocsc(), nx.Graph(matrix)]
    for given in [*unnamed, pygsp.graphs.Graph(sp.csr_matrix(matrix))]:
        assert picks(graph=given) == expected
    with pytest.warns(Note, match="directions are dropped"):
        assert picks(graph=nx.DiGraph(matrix)) == expected

    frame = pd.DataFrame(matrix.toarray(), names, names)
    network = nx.from_pandas_adjacency(frame)
    for given in (frame, frame[names[::-1]], network, nx.to_pandas_edgelist(network)):
        assert picks(graph=given) == [names[node] for node in expected]


def test_kinds_of_coordinates(valley, graph):
    sites = valley.sites
    expected = picks(coordinates=sites)
    by_name = {name: tuple(point) for name, point in sites.iterrows()}
    for given in (sites.reset_index(), by_name, graph, sites.set_axis([0, 1], axis=1)):
        assert picks(coordinates=given) == expected
    assert picks(coordinates=pl.DataFrame(sites.reset_index().to_dict("list"))) == expected
    assert list(sites.index[picks(coordinates=sites.to_numpy())]) == expected


def test_degrees_are_measured_in_kilometres():
    equator = np.column_stack([np.arange(1.0, 11), np.full(10, 0.5)])
    frame = pd.DataFrame(equator[:, ::-1], columns=["lat", "lon"])
    for keywords in ({"coordinates": frame}, {"coordinates": equator, "columns": LONGITUDE_FIRST}):
        assert np.diff(sorted(picks(n_sensors=4, min_distance=300, **keywords))).min() == 3


LONGITUDE_FIRST = {"longitude": 1, "latitude": 2}


def test_coordinates_join_a_graph_by_name(valley, graph):
    network = nx.relabel_nodes(nx.Graph(graph.adjacency), dict(enumerate(graph.names)))
    placer = SensorPlacer(3, graph=network, coordinates=valley.sites[::-1]).fit()
    assert_array_equal(placer.graph_.coordinates, valley.sites)
    placer = SensorPlacer(3, graph=graph.adjacency, coordinates=valley.sites).fit()
    assert list(placer.node_names_) == graph.names
    with pytest.raises(ValueError, match="lacks 1 of the nodes, such as 'S01'"):
        picks(graph=network, coordinates=valley.sites[1:])


def test_labels_keep_their_type():
    grid = nx.grid_2d_graph(5, 5)
    placer = SensorPlacer(3, graph=grid, require=[(0, np.int64(1))]).fit()
    assert placer.sensor_names_[0] == (0, 1)
    rebuilt = placer.predict(dict.fromkeys(placer.sensor_names_, 2.0))
    assert rebuilt == pytest.approx(dict.fromkeys(grid, 2.0))
    ids = pd.DataFrame({"id": [30, 10, 20, 40], "x": [0, 1, 2, 3], "y": [1, 0, 1, 0]})
    assert picks(n_sensors=2, coordinates=ids, require=[10, 30]) == [10, 30]
    with pytest.raises(ValueError, match='"1" is not a node'):
        picks(n_sensors=2, coordinates=ids, require=[1])


@pytest.mark.filterwarnings("ignore:the history. filled")
@pytest.mark.parametrize("name", ["NA", " a", "e\u0301", 'a,"b"', "a\nb", "007", "=x", 2.5])
def test_odd_labels_survive(valley, name):
    sites, history = (
        valley.sites.rename({"S01": name}),
        valley.history.rename(columns={"S01": name}),
    )
    assert picks(coordinates=sites, require=[name])[0] == name
    assert picks(history, coordinates=sites, require=[name])[0] == name


def test_kinds_of_array(valley):
    whole = (valley.history.fillna(0) * 10).round().to_numpy()
    expected = SensorPlacer(5).fit(whole).expected_rmse_
    strided = np.repeat(whole, 2, axis=1)[:, ::2]
    kinds = [whole.astype(kind) for kind in ("float32", "int32", ">f8", object)]
    for given in [*kinds, np.asfortranarray(whole), strided, whole.tolist()]:
        assert_array_equal(SensorPlacer(5).fit(given).expected_rmse_, expected)


@pytest.mark.filterwarnings("ignore::graph_sample.Note")
def test_kinds_of_gap(valley):
    whole = (valley.history.fillna(0) * 10).round()
    is_gap = np.random.default_rng(0).random(whole.shape) < 0.05
    gappy = whole.mask(is_gap)
    expected = SensorPlacer(5).fit(gappy).expected_rmse_
    assert not np.array_equal(expected, SensorPlacer(5).fit(whole).expected_rmse_)
    masked = np.ma.array(whole.to_numpy(int), mask=is_gap)
    kinds = [masked, list(masked), gappy.astype("Int64"), gappy.astype("Float32")]
    kinds += [gappy.fillna(-9999), xr.DataArray(gappy), pl.DataFrame(gappy.to_dict("list"))]
    for given in kinds:
        assert_array_equal(SensorPlacer(5).fit(given).expected_rmse_, expected)
    for marker in (7777, "T"):
        placer = SensorPlacer(5, missing=marker).fit(whole.astype(object).mask(is_gap, marker))
        assert_array_equal(placer.expected_rmse_, expected)


@pytest.mark.filterwarnings("ignore:the history")
def test_frames_are_matched_by_label_and_come_back(valley):
    placer = SensorPlacer(6, coordinates=valley.sites).fit(valley.history)
    backwards = SensorPlacer(6, coordinates=valley.sites).fit(valley.history.iloc[:, ::-1])
    assert list(backwards.sensor_names_) == list(placer.sensor_names_)
    with pytest.warns(Note, match="another order"):
        backwards.transform(valley.later.to_numpy())

    readings = placer.transform(valley.later.iloc[:, ::-1])
    pd.testing.assert_frame_equal(readings, valley.later[placer.sensor_names_])
    values = placer.predict(readings.iloc[:, ::-1])
    assert values.index.equals(valley.later.index) and values.columns.equals(valley.later.columns)
    assert_array_equal(placer.predict(readings.to_numpy()), values)
    assert_array_equal(placer.predict(readings.reindex(columns=values.columns).to_numpy()), values)
    pd.testing.assert_series_equal(placer.predict(readings.iloc[0]), values.iloc[0], rtol=0.02)
    assert placer.predict(readings.to_numpy()[0]).shape == (60,)
    cube = placer.predict(xr.DataArray(readings, dims=["time", "site"]))
    assert_array_equal(cube.sel(site="S05"), values["S05"])
    assert placer.score(valley.later) == pytest.approx(
        -np.sqrt(np.nanmean((values - valley.later) ** 2))
    )
    with pytest.warns(Note, match="54 nodes that have no sensor"):
        placer.predict(valley.later)


def test_a_history_of_some_nodes(valley):
    with pytest.warns(Note, match="40 of the nodes") as notes:
        placer = SensorPlacer(6, coordinates=valley.sites).fit(valley.history.iloc[:, :20].dropna())
    assert notes[0].filename == __file__
    assert placer.n_features_in_ == 60


def test_kinds_of_rule(valley):
    price = pd.Series(1.0 + np.arange(60) % 7, valley.sites.index)
    side = pd.Series(np.where(valley.sites.x > 25, "east", "west"), valley.sites.index)
    table = pd.DataFrame({"price": price, "side": side})
    table.to_csv("table.csv")
    named = {"cost": "price", "group": "side"}

    def plan(**keywords):
        usual = {"coordinates": valley.sites, "budget": 14, "quota": {"east": (None, 2)}}
        return picks(n_sensors=None, **usual | keywords)

    expected = plan(cost=price.to_numpy(), group=list(side))
    assert price[expected].sum() <= 14 and (side[expected] == "east").sum() <= 2
    assert plan(cost=price[::-1], group=side[::-1].to_dict(), quota="east=..2") == expected
    assert plan(sites=table[::-1], **named) == expected
    assert plan(sites="table.csv", **named) == expected
    assert plan(coordinates=valley.sites.join(table), **named) == expected

    is_dear = price > 3
    expected = picks(coordinates=valley.sites, exclude=price.index[is_dear])
    assert not is_dear[expected].any()
    for given in (is_dear[::-1], is_dear.to_numpy(), np.flatnonzero(is_dear)):
        assert picks(coordinates=valley.sites, exclude=given) == expected


def test_networkx_attributes():
    path = nx.path_graph("abcde")
    nx.set_node_attributes(path, {"a": 1, "b": 9, "c": 9, "d": 9, "e": 1}, "price")
    assert sorted(picks(n_sensors=None, graph=path, cost="price", budget=2)) == ["a", "e"]
    nx.set_edge_attributes(path, 4.0, "length")
    placer = SensorPlacer(1, graph=path, weights="length", distances=True).fit()
    assert_allclose(placer.graph_.adjacency.data, 0.25)
    with pytest.raises(ValueError, match='no column or attribute "lenght"'):
        picks(graph=path, weights="lenght")


RING = nx.to_numpy_array(nx.cycle_graph(8))
PAST = np.random.default_rng(0).normal(size=(20, 8))


@pytest.mark.parametrize(
    ("keywords", "history", "error", "message"),
    [
        ({"graph": None}, None, ValueError, "no nodes"),
        ({"n_sensors": None}, None, ValueError, "give `n_sensors`, `budget` or `target_rmse`"),
        ({"n_sensors": 9}, None, ValueError, "cannot choose 9"),
        ({"n_sensors": -1}, None, ValueError, "`n_sensors` is -1"),
        ({"n_sensors": 2.5}, None, TypeError, "whole number"),
        ({"method": "fagd"}, None, ValueError, "did you mean `fagod`"),
        ({"estimator": "krigin"}, None, ValueError, "did you mean `kriging`"),
        ({"mu": -1.0}, None, ValueError, "mu"),
        ({"objective": "best"}, None, ValueError, "`mean` or `worst`"),
        ({"graph": RING[:5]}, None, ValueError, "square"),
        ({"graph": -RING}, None, ValueError, "negative"),
        ({"graph": RING * np.nan}, None, ValueError, "not finite"),
        ({"graph": RING * 1j}, None, ValueError, "real numbers"),
        ({"graph": RING + np.triu(RING)}, None, ValueError, '`symmetrize="mean"`'),
        ({"graph": object()}, None, TypeError, "adjacency matrix"),
        ({"graph": "absent.mtx"}, None, FileNotFoundError, "absent.mtx"),
        ({"neighbours": 3}, None, ValueError, "`neighbours` is for points"),
        ({"graph": None, "distances": True}, PAST, ValueError, "`distances` has no effect"),
        ({"graph": None, "min_distance": 1}, PAST, ValueError, "needs `graph` or `coordinates`"),
        ({"graph": None, "method": "fagod", "basis": "exact"}, PAST, ValueError, "no edges"),
        ({"graph": None, "method": "maxcutoff"}, PAST, ValueError, "no edges"),
        ({"graph": nx.Graph()}, None, ValueError, "has no nodes"),
        ({"require": [8]}, None, ValueError, "is not a node"),
        ({"require": [1], "exclude": [1]}, None, ValueError, "both `require` and `exclude`"),
        ({"cost": [1] * 7, "budget": 2}, None, ValueError, "7 columns or values"),
        ({"cost": [-1] * 8, "budget": 2}, None, ValueError, "not negative"),
        ({"cost": {0: 1}, "budget": 2}, None, ValueError, "no value for 7 of the nodes"),
        ({"cost": "price", "budget": 2}, None, ValueError, "there is no table"),
        ({"budget": 2}, None, ValueError, "give `cost`"),
        ({"min_distance": 5}, None, ValueError, "`n_sensors=2` and `min_distance=5`"),
        ({"group": ["a"] * 8, "quota": {"b": 1}}, None, ValueError, "no site is in the group"),
        ({}, PAST[:, :7], ValueError, "7 columns"),
        ({}, PAST[:0], ValueError, "empty"),
        ({}, PAST[:2], ValueError, "snapshots"),
        ({}, PAST[None], ValueError, "shape"),
        ({}, PAST * np.inf, ValueError, "up to 1e100"),
        ({}, pd.DataFrame(PAST).rename(columns={7: "x"}), ValueError, 'no node "x"'),
        ({"graph": None}, pd.DataFrame(PAST).assign(day="Mon"), ValueError, "column 'day'"),
        ({"graph": None}, pd.DataFrame(PAST, columns=[*"abcdefga"]), ValueError, "two nodes"),
    ],
)
def test_refusals(keywords, history, error, message):
    with pytest.raises(error, match=message):
        SensorPlacer(**{"n_sensors": 2, "graph": RING} | keywords).fit(history)


def test_an_estimator_of_the_graph_needs_edges():
    with pytest.raises(ValueError, match="no edges"):
        SensorPlacer(2, estimator="harmonic").fit(PAST).predict(PAST[0, :2])


def test_a_lack_of_memory_is_a_memory_error():
    with pytest.raises(MemoryError):
        SensorPlacer(
            500_000,
            graph=sp.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(10**6,) * 2),
            method="fagod",
        ).fit()
