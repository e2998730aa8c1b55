"""L D L' of a symmetric matrix without pivoting: by qdldl, or by SuperLU where qdldl is not installed."""

from typing import Any

import numpy as np
from scipy.sparse import csc_array, tril, triu
from scipy.sparse.linalg import splu

try:
    import qdldl
except ImportError:
    qdldl = None


def library() -> str:
    return "qdldl" if qdldl else "superlu"


def decompose(upper: csc_array) -> Any:
    """Return an object with the methods of `_Unpivoted`. A zero pivot raises `RuntimeError` or `ValueError`."""
    return qdldl.Solver(upper, upper=True) if qdldl else _Unpivoted(upper)


class _Unpivoted:
    """SuperLU held to the diagonal, in the form of qdldl's solver. It orders each matrix anew, so it is slower."""

    def __init__(self, triangle: csc_array) -> None:
        self.update(triangle)

    def update(self, triangle: csc_array, upper: bool = True) -> None:
        whole = csc_array(triangle + triu(triangle, 1).T)
        parts = splu(whole, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        if not np.array_equal(parts.perm_r, parts.perm_c):
            raise RuntimeError("a pivot is zero")
        self._parts = parts

    def factors(self) -> tuple[csc_array, np.ndarray, np.ndarray]:
        """Return L below its diagonal, D, and the order of the matrix's rows in them."""
        parts = self._parts
        return tril(parts.L, -1, format="csc").sorted_indices(), parts.U.diagonal(), np.argsort(parts.perm_c)

    def solve(self, load: np.ndarray) -> np.ndarray:
        return self._parts.solve(load)
