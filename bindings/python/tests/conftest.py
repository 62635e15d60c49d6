import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import numpy as np
import pandas as pd
import pytest

matplotlib.use("Agg")
ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def valley():
    """The tutorial's files, and their frames."""
    folder = ROOT / "examples/valley"
    names = ("sites", "history", "later", "readings")
    frames = {name: pd.read_csv(folder / f"{name}.csv", index_col=0) for name in names}
    frames["sites"] = frames["sites"][["x", "y"]]
    return SimpleNamespace(folder=folder, **frames)


@pytest.fixture
def sites(valley):
    """The valley's sites with further columns, which are also in sites.csv."""
    sites = valley.sites.assign(price=1 + np.arange(60) % 7, people=np.arange(60) % 4)
    sites["side"] = np.where(sites.x > 25, "east", "west")
    sites.to_csv("sites.csv")
    return sites


def flags(keywords):
    """The command's arguments for these keywords."""
    for keyword, value in keywords.items():
        flag = "--samples" if keyword == "n_sensors" else "--" + keyword.replace("_", "-")
        if keyword in ("require", "exclude"):
            Path(keyword).write_text("\n".join(value))
            value = keyword
        for item in value if isinstance(value, list) else [value]:
            yield flag if item is True else f"{flag}={item}"


@pytest.fixture
def command():
    """Runs the graph-sample that GRAPH_SAMPLE names, or else the one that the wheel installed."""
    program = os.environ.get("GRAPH_SAMPLE") or Path(sys.executable).with_name("graph-sample")

    def run(*arguments):
        done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
