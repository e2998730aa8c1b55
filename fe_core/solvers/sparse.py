"""Sparse products inside kernels."""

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


@lean_kernel
def add_product(matrix: Rows, vector: Any, weight: float, out: Any) -> None:
    """out += weight x matrix @ vector"""
    starts, columns, values = matrix
    for row in range(len(starts) - 1):
        total = 0.0
        for k in range(starts[row], starts[row + 1]):
            total += values[k] * vector[columns[k]]
        out[row] += weight * total
