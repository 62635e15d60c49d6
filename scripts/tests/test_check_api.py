"""The API check, on small crates that change in known ways."""

import functools
import os
import subprocess
import tempfile
from pathlib import Path

import pytest
from check_api import RUSTDOC_FLAGS, as_text, breaks, from_text
from rust_api import Api, Fact

TABLE = """
#[derive(Clone)] pub struct Table { pub rows: usize }
impl Table { pub fn new(rows: usize) -> Self { Self { rows } } }
"""
REST = """
pub enum Closed { A, B }
#[non_exhaustive] pub enum Open { X, Y }
pub struct Handle { _count: u8 }
pub trait Method { fn run(&self); fn name(&self) {} }
pub fn read(_: &str) -> Table { todo!() }
"""


def describe(folder: Path, upper: str, lower: str = "") -> Path:
    """Documents the crate `upper`, which may use `lower`."""
    folder.mkdir()
    for name, source in (("lower", lower), ("upper", upper)):
        (folder / f"{name}.rs").write_text(source)
    for command in (
        "rustc lower.rs --emit metadata",
        f"rustdoc lower.rs -o . {RUSTDOC_FLAGS}",
        f"rustdoc upper.rs -o . --extern lower=liblower.rmeta {RUSTDOC_FLAGS}",
    ):
        words = [*command.split(), "--edition=2024", "--crate-type=lib"]
        subprocess.run(words, cwd=folder, env={**os.environ, "RUSTC_BOOTSTRAP": "1"}, check=True)
    return folder


@functools.cache
def promised() -> set[Fact]:
    """What TABLE + REST promise, as it is stored."""
    with tempfile.TemporaryDirectory() as name:
        return from_text(as_text(Api(describe(Path(name) / "old", TABLE + REST)).facts()))


def report(folder: Path, upper: str, lower: str = "") -> str:
    """What breaks between TABLE + REST and these."""
    return breaks(promised(), describe(folder / "new", upper, lower))


@pytest.mark.parametrize(
    ("old", "new", "subject"),
    [
        ("pub fn read", "fn read", "read"),
        ("_: &str", "_: &[u8]", "read"),
        ("A, B", "A, B, C", "Closed"),
        ("X, Y", "Y, X", "Open::X"),
        ("pub enum Closed", "#[non_exhaustive] pub enum Closed", "Closed"),
        ("pub rows: usize", "pub rows: usize, _more: u8", "Table"),
        ("#[derive(Clone)]", "", "Table"),
        ("_count: u8", "_count: std::rc::Rc<u8>", "Handle"),
        ("fn name(&self) {}", "fn name(&self);", "Method"),
        ("fn name(&self) {}", "fn name(&self) {} fn each<T>(&self) {}", "Method"),
        ("trait Method", "trait Method: Send", "Method"),
    ],
)
def test_a_break_is_found(tmp_path: Path, old: str, new: str, subject: str) -> None:
    """Each change would stop some program."""
    assert f"was: upper::{subject} |" in report(tmp_path, (TABLE + REST).replace(old, new))


def test_additions_pass(tmp_path: Path) -> None:
    """None of these would."""
    grown = REST.replace("X, Y", "X, Y, Z").replace("_count: u8", "_count: u8, pub more: u8")
    grown = grown.replace("fn run", "fn more(&self) {} fn run") + "pub fn write() {}"
    assert report(tmp_path, TABLE.replace("Clone", "Clone, Debug") + grown) == ""


def test_an_item_is_followed_into_another_crate(tmp_path: Path) -> None:
    """A move breaks nothing, and hides nothing."""
    upper = "pub use lower::Sheet as Table;" + REST
    lower = f"mod inner {{ {TABLE.replace('Table', 'Sheet')} }} pub use inner::*;"
    assert report(tmp_path, upper, lower) == ""
    (tmp_path / "again").mkdir()
    assert "upper::Table::new" in report(tmp_path / "again", upper, lower.replace("pub fn", "fn"))
