"""One positive definite matrix, solved for many loads side by side in vector registers."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from fe_core.compiling import lean_kernel
from fe_core.lanes import load, store
from fe_core.solvers import ldl

LOADS_AT_ONCE = 16


class DefiniteFactor(NamedTuple):
    """A[order][:, order] = L D L', with L below its diagonal in compressed columns."""

    starts: np.ndarray
    rows: np.ndarray
    values: np.ndarray
    inverse_pivots: np.ndarray
    order: np.ndarray

    def solve(self, loads: np.ndarray) -> np.ndarray:
        """Return the solution for a vector, or for each column of a matrix."""
        given = np.ascontiguousarray(loads, float).reshape(len(loads), loads.size // len(loads))
        solutions = np.empty_like(given)
        _solve(self, given, np.zeros((len(given), LOADS_AT_ONCE)), solutions)
        return solutions.reshape(loads.shape)


def definite_factor(matrix: csr_array) -> DefiniteFactor | None:
    """Return the factor of a symmetric matrix, or None unless that is positive definite."""
    matrix.sort_indices()
    lower = np.flatnonzero(matrix.indices <= np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)))
    upper = csc_array((matrix.data[lower], matrix.indices[lower], np.searchsorted(lower, matrix.indptr)), matrix.shape)
    try:
        triangle, pivots, order = ldl.decompose(upper).factors()
    except (RuntimeError, ValueError):
        return None
    starts, rows, order = (indices.astype(np.uint32) for indices in (triangle.indptr, triangle.indices, order))
    return DefiniteFactor(starts, rows, triangle.data, 1 / pivots, order) if (pivots > 0).all() else None


@lean_kernel
def _solve(factor: DefiniteFactor, loads: np.ndarray, work: np.ndarray, solutions: np.ndarray) -> None:
    starts, rows, values, inverse_pivots, order = factor
    for first in range(0, loads.shape[1], LOADS_AT_ONCE):
        width = min(LOADS_AT_ONCE, loads.shape[1] - first)
        for row in range(len(order)):
            for k in range(LOADS_AT_ONCE):
                work[row, k] = loads[order[row], np.uint64(first + k)] if k < width else 0.0
        for column in range(len(order)):
            known = load(work, (column, 0), LOADS_AT_ONCE)
            for k in range(starts[column], starts[column + 1]):
                store(work, (rows[k], 0), load(work, (rows[k], 0), LOADS_AT_ONCE) - values[k] * known)
        for column in range(len(order) - 1, -1, -1):
            known = inverse_pivots[column] * load(work, (column, 0), LOADS_AT_ONCE)
            for k in range(starts[column], starts[column + 1]):
                known = known - values[k] * load(work, (rows[k], 0), LOADS_AT_ONCE)
            store(work, (column, 0), known)
            for k in range(width):
                solutions[order[column], np.uint64(first + k)] = work[column, k]
