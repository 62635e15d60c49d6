"""Sensor placement with SciPy: a partial eigensolver, then column-pivoted QR.

peer_benchmark.py times this program. It prints the eigenvalues and the picks as JSON.
"""

import argparse
import json
import os
import signal
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import io, linalg, sparse  # type: ignore[import-untyped]
from scipy.sparse import linalg as sparse_linalg  # type: ignore[import-untyped]

Array = NDArray[np.float64]

ARPACK_TOLERANCE = 1e-8
PRIMME_TOLERANCE = 1e-6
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


def shifted(laplacian: Any) -> tuple[float, Any]:
    """A small shift that makes L positive definite, and L with it."""
    shift = RELATIVE_SHIFT * laplacian.diagonal().mean()
    return shift, laplacian + shift * sparse.eye_array(laplacian.shape[0], format="csc")


def by_inverse(laplacian: Any, count: int, shift: float, solve: Any) -> Any:
    """ARPACK on the inverse of the shifted matrix."""
    inverse = sparse_linalg.LinearOperator(laplacian.shape, solve, dtype=float)
    return sparse_linalg.eigsh(laplacian, count, sigma=-shift, OPinv=inverse, tol=ARPACK_TOLERANCE)


def by_superlu(laplacian: Any, count: int) -> Any:
    """SuperLU is told that the matrix is positive definite."""
    shift, matrix = shifted(laplacian)
    factor = sparse_linalg.splu(
        matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    return by_inverse(laplacian, count, shift, factor.solve)


def by_cholmod(laplacian: Any, count: int) -> Any:
    """CHOLMOD, through either interface that scikit-sparse has had."""
    cholmod = import_module("sksparse.cholmod")
    shift, matrix = shifted(laplacian)
    if hasattr(cholmod, "cho_factor"):
        return by_inverse(laplacian, count, shift, cholmod.cho_factor(matrix).solve)
    return by_inverse(laplacian, count, shift, cholmod.cholesky(sparse.csc_matrix(matrix)))


def by_primme(laplacian: Any, count: int, preconditioner: Any = None) -> Any:
    """PRIMME, which divides by the degrees unless it is given something better."""
    degrees = laplacian.diagonal()
    if preconditioner is None:
        preconditioner = sparse.diags_array(1 / degrees)
    # Its tolerance is a share of the largest eigenvalue, which hubs would inflate.
    tolerance = PRIMME_TOLERANCE * np.median(degrees) / degrees.max()
    eigsh = import_module("primme").eigsh
    return eigsh(laplacian.T, count, which="SA", OPinv=preconditioner, tol=tolerance)


def by_primme_amg(laplacian: Any, count: int) -> Any:
    """PRIMME with a cycle of algebraic multigrid."""
    matrix = sparse.csr_array(shifted(laplacian)[1])
    levels = import_module("pyamg").smoothed_aggregation_solver(matrix)
    return by_primme(laplacian, count, levels.aspreconditioner())


SOLVERS = {
    "lanczos": by_lanczos,
    "superlu": by_superlu,
    "cholmod": by_cholmod,
    "primme": by_primme,
    "primme-amg": by_primme_amg,
}


def give_up(*_: object) -> None:
    """Ends the process with an empty result. An exception might not get through a solver."""
    print("{}", flush=True)
    os._exit(0)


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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", help="an adjacency matrix in Matrix Market format")
    parser.add_argument("samples", type=int, help="K = M")
    parser.add_argument("solver", choices=SOLVERS)
    parser.add_argument(
        "--fagod", type=float, metavar="MU", help="pick by unpruned FAGOD, not by QR"
    )
    parser.add_argument("--patience", type=int, default=0, help="give up after so many seconds")
    args = parser.parse_args()
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(args.patience)
    values, basis = SOLVERS[args.solver](read_laplacian(args.graph), args.samples)
    if args.fagod is None:
        picks = qr_picks(basis)
    else:
        picks = unpruned_fagod_picks(np.ascontiguousarray(basis), args.fagod)
    print(json.dumps({"eigenvalues": sorted(values.tolist()), "indices": picks}))


if __name__ == "__main__":
    main()
