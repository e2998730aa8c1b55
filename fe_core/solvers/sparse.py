"""Sparse products and triangular solves inside kernels."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fe_core.compiling import lean_kernel


class Rows(NamedTuple):
    """A matrix in compressed rows. Unsigned indices spare the kernels a test for negative ones."""

    starts: np.ndarray
    columns: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, matrix: Any) -> "Rows":
        rows = csr_array(matrix)
        return cls(rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32), np.asarray(rows.data, float))


class Factor(NamedTuple):
    """A[row_order][:, column_order] = L D U, with unit triangles stored without their diagonals."""

    lower_by_columns: Rows
    upper: Rows
    inverse_pivots: np.ndarray
    row_order: np.ndarray
    column_order: np.ndarray
    work: np.ndarray

    def solve(self, load: np.ndarray) -> np.ndarray:
        """Return the solution for a vector, or for each column of a matrix."""
        if load.ndim == 2:
            return np.array([self.solve(column) for column in load.T]).reshape(load.shape[::-1]).T
        solution = np.empty(len(load))
        substitute_forward(self, np.ascontiguousarray(load, float))
        substitute_back(self, solution)
        return solution


@lean_kernel
def add_product(matrix: Rows, vector: Any, weight: float, out: Any) -> None:
    """out += weight x matrix @ vector"""
    starts, columns, values = matrix
    for row in range(len(starts) - 1):
        total = 0.0
        for k in range(starts[row], starts[row + 1]):
            total += values[k] * vector[columns[k]]
        out[row] += weight * total


@lean_kernel
def substitute_forward(factor: Factor, load: Any) -> float:
    """Do the first half of a solve. Return the work of the load on the solution, with every pivot taken positive."""
    (starts, rows, values), work = factor.lower_by_columns, factor.work
    for k in range(len(work)):
        work[k] = load[factor.row_order[k]]
    energy = 0.0
    for column in range(len(work)):
        value = work[column]
        for k in range(starts[column], starts[column + 1]):
            work[rows[k]] -= values[k] * value
        work[column] = value * factor.inverse_pivots[column]
        energy += abs(value * work[column])
    return energy


@lean_kernel
def substitute_back(factor: Factor, solution: Any) -> None:
    """Finish the solve that `substitute_forward` began."""
    (starts, columns, values), work = factor.upper, factor.work
    for row in range(len(work) - 1, -1, -1):
        total = work[row]
        for k in range(starts[row], starts[row + 1]):
            total -= values[k] * work[columns[k]]
        work[row] = solution[factor.column_order[row]] = total
