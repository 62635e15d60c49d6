"""Writes the binary fixtures beside this file: one weighted path in many storages, and readings."""

import struct
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl  # type: ignore[import-untyped]
import pandas as pd  # type: ignore[import-untyped]
import scipy.io  # type: ignore[import-untyped]
import scipy.sparse as sp  # type: ignore[import-untyped]

HERE = Path(__file__).parent
PATH = np.array([[0, 2, 0, 0], [2, 0, 3, 0], [0, 3, 0, 4], [0, 0, 4, 0]], dtype=float)
XY = np.array([[0.0, 0.0], [1.0, 0.0], [2.0, 1.0], [4.0, 1.0]])
LAPLACIAN = np.diag(PATH.sum(axis=1)) - PATH

scipy.io.savemat(HERE / "dense.mat", {"A": PATH.astype("int16"), "note": "a path"})
scipy.io.savemat(HERE / "sparse.mat", {"A": sp.csc_array(PATH), "xy": XY}, do_compression=True)
scipy.io.savemat(HERE / "two.mat", {"A": PATH, "B": sp.csc_array(PATH > 0)})
STRUCT = {"A": PATH > 0, "W": sp.csc_array(PATH), "L": LAPLACIAN, "coords": XY, "N": 4}
scipy.io.savemat(HERE / "struct.mat", {"G": STRUCT})
np.save(HERE / "dense.npy", PATH)
np.save(HERE / "fortran.npy", np.asfortranarray(np.triu(PATH), dtype=">f4"))
np.save(HERE / "points.npy", XY)
np.save(HERE / "complex.npy", PATH * 1j)
np.savez(HERE / "named.npz", adjacency=PATH, coords=XY)
sp.save_npz(HERE / "csr.npz", sp.csr_array(PATH))
sp.save_npz(HERE / "coo.npz", sp.coo_array(PATH.astype("uint8")), compressed=False)
sp.save_npz(HERE / "dia.npz", sp.dia_array(PATH))
np.savez(
    HERE / "record.npz", W=PATH, stops=np.zeros(4, dtype=[("shape_id", "i4"), ("shape", "f8")])
)
scipy.io.savemat(HERE / "problem.mat", {"Problem": {"A": sp.csc_array(PATH), "aux": {"coord": XY}}})

READINGS = np.array([[1, np.nan, 3], [4, 5, -999.9]], dtype="float32")
np.save(HERE / "readings.npy", READINGS[:, :, None])
np.savez(HERE / "readings.npz", speed=READINGS, flow=2 * READINGS, names=["p", "q", "r"])
scipy.io.savemat(HERE / "readings.mat", {"x": READINGS.T, "W": PATH[:3, :3], "coords": XY[:3]})

SHEETS: dict[str, list[list[object]]] = {
    "Stations": [
        ["Our stations"],
        [],
        ["name", "lat", "lon"],
        ['Quay, "old"', 45.5, 7],
        ["0071", 45, 7.125],
    ],
    "Readings": [
        ["when", 71, 'Quay, "old"'],
        [datetime(2024, 1, 31), 1.234, None],
        [datetime(2024, 1, 31, 10, 30), "#DIV/0!", 3],
    ],
    "Links": [[None, "from", "to", "weight"], [None, "a", "b", 1.5]],
}
book = openpyxl.Workbook()
book.remove(book.active)
for name, rows in SHEETS.items():
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
book.save(HERE / "book.xlsx")

PAIRS = np.array([[0, 1, 1, 2, 2, 3], [1, 0, 2, 1, 3, 2]])
np.save(HERE / "edge_index.npy", PAIRS)
np.savez(
    HERE / "geometric.npz", edge_index=PAIRS, edge_weight=PATH[tuple(PAIRS)], x=np.ones((5, 1))
)
np.save(HERE / "features.npy", np.arange(30, dtype="float32").reshape(6, 5) ** 2)
np.save(HERE / "cube.npy", np.arange(40.0).reshape(5, 2, 4))
np.save(HERE / "cube_cut.npy", np.load(HERE / "cube.npy")[:, 0, :])

LONG = pd.DataFrame(
    {
        "time": pd.to_datetime(["2024-03-01 11:00+01:00"] * 2 + ["2024-03-01 10:00+01:00"]),
        "station": pd.Categorical(["St Ann", "b", "St Ann"]),
        "value": np.array([0.3, np.nan, 0.1], dtype="float32"),
        "tags": [[1], [], [2, 3]],
    }
)
LONG.to_parquet(HERE / "long.parquet", row_group_size=2)
LONG.to_parquet(HERE / "zstd.parquet", compression="zstd")
DAYS = [date(2024, 1, 31), date(2024, 2, 1)]
WIDE = {"b": pd.array([None, 4], dtype="Int64"), "St Ann": [Decimal("-1.25"), Decimal("3.00")]}
pd.DataFrame(WIDE, index=DAYS).to_parquet(HERE / "wide.parquet", compression=None)
PLACES = [struct.pack("<BIdd", 1, 1, *place) for place in [(5.5, 50), (6, 51.25)]]
pd.DataFrame({"name": ["a", "b"], "geometry": PLACES}).to_parquet(HERE / "points.parquet")

# pandas merges the cells of an index that has several levels, and of such a header.
with pd.ExcelWriter(HERE / "levels.xlsx", engine="openpyxl") as writer:
    INDEX = pd.MultiIndex.from_product([DAYS, ["a", "b"]], names=["date", "node"])
    pd.DataFrame({"value": [1, 2, 3, 4]}, index=INDEX).to_excel(writer, sheet_name="Long")
    HEADER = pd.MultiIndex.from_product([["heat", "damp"], ["a", "b"]], names=["kind", "node"])
    ROWS = [[1, 2, 70, 80], [3, 4, 75, 85]]
    pd.DataFrame(ROWS, pd.Index(DAYS, name="date"), HEADER).to_excel(writer, sheet_name="Wide")
    pd.DataFrame({"time": [1], "a": [5], "b": ["=B2*2"]}).to_excel(
        writer, sheet_name="Formula", index=False
    )
pd.DataFrame({"time": [1], "a": [5], "b": ["=B2*2"]}).to_excel(
    HERE / "zeros.xlsx", engine="xlsxwriter", index=False
)
