"""Python's many kinds of number, label and array, as the few that the engine takes."""

import errno
import importlib
import numbers
import os
import sys
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _engine

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
Path: TypeAlias = str | os.PathLike[str]


def is_a(value: object, module: str, kind: str) -> bool:
    """`isinstance` for a library that need not be installed, and is not imported for this."""
    return isinstance(value, getattr(sys.modules.get(module), kind, ()))


def installed(module: str) -> Any:
    """The module, or `None`."""
    try:
        return importlib.import_module(module)
    except ImportError:
        return None


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def is_sparse(value: object) -> bool:
    return is_a(value, "scipy.sparse", "sparray") or is_a(value, "scipy.sparse", "spmatrix")


def is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def is_absent(value: Any) -> bool:
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    pandas = sys.modules.get("pandas")
    gaps = (None, np.ma.masked, getattr(pandas, "NA", None), getattr(pandas, "NaT", None))
    return any(value is gap for gap in gaps)


def whole(keyword: str, value: Any, least: int = 1) -> int | None:
    if value is None:
        return None
    if not is_whole(value):
        raise TypeError(f"`{keyword}` is {value!r}: give a whole number")
    if not least <= value < 2**64:
        raise ValueError(f"`{keyword}` is {value}: give a number from {least} to 2**64 - 1")
    return int(value)


def real(keyword: str, value: Any) -> float | None:
    if value is not None and (not isinstance(value, numbers.Real) or isinstance(value, bool)):
        raise TypeError(f"`{keyword}` is {value!r}: give a number")
    return None if value is None else float(value)


def word(keyword: str, value: Any) -> str | None:
    if value is not None and not isinstance(value, str):
        raise TypeError(f"`{keyword}` is {value!r}: give a string")
    return value


def text(label: object) -> str:
    """A label as the engine reads it from a table: trimmed, on one line, with composed accents."""
    if isinstance(label, tuple):
        # A tuple's own text would tell NumPy's numbers from Python's.
        return f"({', '.join(map(text, label))})"
    return unicodedata.normalize("NFC", " ".join(str(label).splitlines()).strip())


def listed(value: Any) -> list[Any]:
    """Nothing, one thing or several, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def comma_list(value: Any) -> str | None:
    """The text of a flag such as `--missing` or `--columns`, from a list or a dictionary."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        value = [f"{role}={heading}" for role, heading in value.items()]
    return ",".join(f'"{item}"' for item in listed(value))


class NoNumber(ValueError, TypeError):
    """A cell that is no number, which NumPy and scikit-learn take for an error of type."""


def floats(what: str, values: Any, gaps: Iterable[str] = ()) -> Floats:
    """A C-ordered array of doubles, with NaN for whatever is masked, null or one of `gaps`."""
    if is_sparse(values):
        raise TypeError(f"{what} is a sparse matrix: give a dense array, with NaN for a gap")
    array = np.ma.asarray(values) if isinstance(values, list | tuple) else np.asanyarray(values)
    data, mask = np.asarray(np.ma.getdata(array)), np.ma.getmask(array)
    if data.dtype.kind in "OUT":
        spellings = {"", *gaps}

        def number(cell: Any) -> float:
            if is_absent(cell) or (isinstance(cell, str) and cell.strip() in spellings):
                return np.nan
            try:
                return float(cell)
            except (TypeError, ValueError) as error:
                raise NoNumber(
                    f"{what} holds {cell!r}, which is no number ({error}). Times and names belong "
                    "in a frame's index, and spellings of a gap in `missing`"
                ) from None

        data = np.array([number(cell) for cell in data.ravel().tolist()]).reshape(data.shape)
    elif data.dtype.kind == "c":
        raise ValueError(f"Complex data not supported: {what} must hold real numbers")
    elif data.dtype.kind not in "biuf":
        raise ValueError(
            f"{what} holds {data.dtype}: give real numbers. Times belong in a frame's index"
        )
    if mask is not np.ma.nomask:
        data = np.where(mask, np.nan, data)
    return np.require(data, np.float64, ["C", "A"])


def file_content(path: Path) -> bytes:
    if not os.path.exists(path):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
    return _engine.read_file(path)


def adjacency(rows: list[NDArray[Any]]) -> Any:
    """The engine's compressed rows as a SciPy `csr_array`, or without SciPy as a dense array."""
    weights, columns, starts = rows
    nodes = len(starts) - 1
    if sparse := installed("scipy.sparse"):
        # SciPy's graph routines take only indices of 32 bits.
        kind = np.int32 if len(columns) < 2**31 else np.int64
        return sparse.csr_array((weights, columns.astype(kind), starts.astype(kind)), (nodes,) * 2)
    dense = np.zeros((nodes, nodes))
    dense[np.repeat(np.arange(nodes), np.diff(starts)), columns] = weights
    return dense


PICKLE_FORMAT = 2


def check_format(state: Mapping[str, Any]) -> None:
    if state.get("format") not in range(1, PICKLE_FORMAT + 1):
        raise ValueError(
            f"this pickle has format {state.get('format')}, and graph_sample {_engine.__version__} "
            f"reads formats up to {PICKLE_FORMAT}: upgrade graph_sample, or fit again"
        )
