"""The examples in the docs run, and the build is the workspace's."""

import doctest
import re
import shutil
import subprocess
import sys
import tomllib

import graph_sample
import pytest


@pytest.mark.filterwarnings("ignore::graph_sample.Note")
@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_pages(root, page):
    for folder in ("examples", "configs"):
        shutil.copytree(root / folder, folder)
    blocks = re.findall(r"^```python\n(.*?)^```", (root / page).read_text(), re.M | re.S)
    source = "\n".join(blocks)
    assert "graph_sample" in source
    exec(compile(source, page, "exec"), {})


@pytest.mark.filterwarnings("ignore::graph_sample.Note")
@pytest.mark.parametrize("name", ["", "SensorPlacer", "check", "fill", "read_graph", "sweep"])
def test_the_docstrings(name):
    text = getattr(graph_sample, name, graph_sample).__doc__
    test = doctest.DocTestParser().get_doctest(text, dict(vars(graph_sample)), name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed


def test_the_stub_fits_the_engine():
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "graph_sample._engine"], check=True)


def both(root, name):
    folders = (root, root / "bindings/python")
    return [tomllib.loads((folder / name).read_text()) for folder in folders]


def test_the_profile_is_the_workspaces(root):
    workspace, own = both(root, "Cargo.toml")
    assert own["package"]["version"] == workspace["workspace"]["package"]["version"]
    theirs, ours = (manifest["profile"]["release"] for manifest in (workspace, own))
    assert ours == theirs, "copy [profile.release] from the root's Cargo.toml"


def test_the_versions_are_the_workspaces(root):
    theirs, ours = (
        {(package["name"], package["version"]) for package in lock["package"]}
        for lock in both(root, "Cargo.lock")
    )
    shared = {name for name, _ in theirs}
    remedy = "copy the root's Cargo.lock to bindings/python, and run `cargo fetch` there"
    assert not {package for package in ours - theirs if package[0] in shared}, remedy
