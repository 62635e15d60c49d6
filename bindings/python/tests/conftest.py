import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import matplotlib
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
def command():
    """Runs the graph-sample that GRAPH_SAMPLE names, or else the one that the wheel installed."""
    program = os.environ.get("GRAPH_SAMPLE") or Path(sys.executable).with_name("graph-sample")

    def run(*arguments):
        done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
