"""Writes the binary fixtures beside this file: one weighted path in many storages, and readings."""

from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl  # type: ignore[import-untyped]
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
