"""Sparse products inside kernels."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fe_core.compiling import lean_kernel

SHORTEST_COPY = 8


class Rows(NamedTuple):
    """A matrix in compressed rows, without its empty rows, and with its stretches of the identity kept apart.

    Unsigned indices spare the kernels a test for negative ones.
    """

    copies: np.ndarray
    """The first row, first column and length of each stretch of the identity."""
    rows: np.ndarray
    starts: np.ndarray
    columns: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, matrix: Any) -> "Rows":
        matrix = matrix if isinstance(matrix, csr_array) else csr_array(matrix)
        counts = np.diff(matrix.indptr)
        copies = _stretches_of_identity(matrix, counts)
        is_listed = counts > 0
        for row, _, length in copies.tolist():
            is_listed[row : row + length] = False
        rows, entries = np.flatnonzero(is_listed), np.repeat(is_listed, counts)
        indices = copies, rows, np.append(0, np.cumsum(counts[rows])), matrix.indices[entries]
        return cls._make([*(np.array(part, np.uint32, order="C") for part in indices), 1.0 * matrix.data[entries]])


def _stretches_of_identity(matrix: csr_array, counts: np.ndarray) -> np.ndarray:
    rows = np.flatnonzero(counts == 1)
    rows = rows[matrix.data[matrix.indptr[rows]] == 1]
    columns = matrix.indices[matrix.indptr[rows]]
    firsts = np.flatnonzero((np.diff(rows, prepend=-2) != 1) | (np.diff(columns, prepend=-2) != 1))
    lengths = np.diff(firsts, append=len(rows))
    return np.column_stack([rows[firsts], columns[firsts], lengths])[lengths >= SHORTEST_COPY]


@lean_kernel
def add_product(matrix: Rows, vector: Any, weight: float, out: Any) -> None:
    """out += weight x matrix @ vector"""
    copies, rows, starts, columns, values = matrix
    for copy in range(len(copies)):
        target, source = out[copies[copy, 0] :], vector[copies[copy, 1] :]
        for k in range(copies[copy, 2]):
            target[k] += weight * source[k]
    for index in range(len(rows)):
        total = 0.0
        for k in range(starts[index], starts[index + 1]):
            total += values[k] * vector[columns[k]]
        out[rows[index]] += weight * total
