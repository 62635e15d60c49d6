"""Sensor placement with SciPy: ARPACK for the basis, then column-pivoted QR.

peer_benchmark.py times this program. It prints the eigenvalues and the picks as JSON.
"""

import argparse
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import io, linalg, sparse  # type: ignore[import-untyped]
from scipy.sparse import linalg as sparse_linalg  # type: ignore[import-untyped]

Array = NDArray[np.float64]

ARPACK_TOLERANCE = 1e-8
RELATIVE_SHIFT = 1e-7
TIE = 1e-9


def read_laplacian(path: str) -> Any:
    """L = D - A of a Matrix Market file, by columns."""
    adjacency = sparse.csr_array(io.mmread(path))
    return (sparse.diags_array(adjacency.sum(axis=1)) - adjacency).tocsc()


def by_lanczos(laplacian: Any, count: int) -> Any:
    """ARPACK on L itself, for graphs whose factor would fill in."""
    by_rows = laplacian.T
    return sparse_linalg.eigsh(by_rows, count, which="SA", tol=ARPACK_TOLERANCE)


def by_shift_invert(laplacian: Any, count: int) -> Any:
    """ARPACK on the inverse, with SuperLU told that the matrix is positive definite."""
    shift = RELATIVE_SHIFT * laplacian.diagonal().mean()
    factor = sparse_linalg.splu(
        laplacian + shift * sparse.eye_array(laplacian.shape[0], format="csc"),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    solve = sparse_linalg.LinearOperator(laplacian.shape, factor.solve, dtype=float)
    return sparse_linalg.eigsh(laplacian, count, sigma=-shift, OPinv=solve, tol=ARPACK_TOLERANCE)


def qr_picks(basis: Array) -> list[int]:
    """The pivots of a QR decomposition of the basis' transpose."""
    _, pivots = linalg.qr(basis.T, mode="r", pivoting=True)
    return [int(node) for node in pivots[: basis.shape[1]]]


def unpruned_fagod_picks(basis: Array, mu: float) -> list[int]:
    """FAGOD with every candidate's cost evaluated in full at every step."""
    own = np.einsum("ij,ij->i", basis, basis) + mu
    picks: list[int] = []
    for size in range(basis.shape[1]):
        chosen = basis[picks]
        inverse = np.linalg.inv(chosen @ chosen.T + mu * np.eye(size))
        costs = np.empty(len(basis))
        for start in range(0, len(basis), 4096):
            nodes = slice(start, start + 4096)
            border = chosen @ basis[nodes].T
            weights = inverse @ border
            schur = np.maximum(own[nodes] - np.einsum("ij,ij->j", border, weights), mu)
            old_rows = np.diag(inverse)[:, None] + weights**2 / schur
            costs[nodes] = np.maximum(1 / schur, old_rows.max(axis=0, initial=0))
        costs[picks] = np.inf
        picks.append(int(np.argmax(costs <= costs.min() * (1 + TIE))))
    return picks


def main() -> None:
    """Runs the command."""
    solvers = {"shift-invert": by_shift_invert, "lanczos": by_lanczos}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", help="an adjacency matrix in Matrix Market format")
    parser.add_argument("samples", type=int, help="K = M")
    parser.add_argument("solver", choices=solvers)
    parser.add_argument(
        "--fagod", type=float, metavar="MU", help="pick by unpruned FAGOD, not by QR"
    )
    args = parser.parse_args()
    values, basis = solvers[args.solver](read_laplacian(args.graph), args.samples)
    if args.fagod is None:
        picks = qr_picks(basis)
    else:
        picks = unpruned_fagod_picks(np.ascontiguousarray(basis), args.fagod)
    print(json.dumps({"eigenvalues": sorted(values.tolist()), "indices": picks}))


if __name__ == "__main__":
    main()
