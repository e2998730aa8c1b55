"""Sparse factorisations. Each back end hands over its triangles, so that kernels can solve with them."""

import warnings
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import Any, Literal

import numpy as np
from scipy.sparse import csc_array, csc_matrix
from scipy.sparse.linalg import splu

from fe_core.errors import ModelError
from fe_core.solvers import ldl
from fe_core.solvers.assembly import Pattern
from fe_core.solvers.triangular import WIDTH, Factor, Panels

SolverChoice = Literal["auto", "qdldl", "cholmod", "superlu"]
SMALLEST_FOR_CHOLMOD = 2000  # Unknowns. Below this no factor is dense enough to be worth a trial.
DENSE_COLUMN = 100  # CHOLMOD's dense blocks pay once the factor's work lies in columns longer than this.


class SingularMatrixError(ArithmeticError):
    """No back end could factorise the matrix."""


@cache
def cholmod() -> Any:
    """Return scikit-sparse's CHOLMOD module, or None where it is absent or of a version that is not supported."""
    try:
        version = metadata.version("scikit-sparse")
        if version.startswith("0.4."):
            from sksparse import cholmod as module

            return module
        warnings.warn(f"scikit-sparse {version} is not supported (0.4 is), so {ldl.library()} is used.", stacklevel=2)
    except ImportError:
        pass
    return None


def _symmetric_factor(triangle: Panels, pivots: np.ndarray, order: np.ndarray) -> Factor:
    order = order.astype(np.uint32)
    with np.errstate(divide="ignore", over="ignore"):
        return Factor(triangle, triangle, 1 / pivots, order, order, np.empty(len(order) + WIDTH))


class Factoriser:
    """Factorises matrices on one pattern, keeping the ordering and the last result."""

    def __init__(self, pattern: Pattern, choice: SolverChoice = "auto") -> None:
        if choice == "cholmod" and cholmod() is None:
            raise ModelError('CHOLMOD is not installed. Install the extra "cholmod", or use the default solver.')
        if choice == "qdldl" and ldl.library() != "qdldl":
            raise ModelError("qdldl is not installed. Install it with pip, or use the default solver.")
        self._pattern, self._always_pivots = pattern, choice == "superlu"
        self._on_trial = choice == "auto" and pattern.size >= SMALLEST_FOR_CHOLMOD and cholmod() is not None
        self.name = "cholmod" if self._on_trial else ldl.library() if choice == "auto" else choice
        self._ldl: Any = None
        self._symbolic: Any = None
        self._last: tuple[np.ndarray, Factor] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_ldl": None, "_symbolic": None, "_last": None}

    def factorise(self, values: np.ndarray) -> Factor:
        """Return the factor. An indefinite matrix, which the symmetric back ends do not pivot for, is verified."""
        if self._last and np.array_equal(self._last[0], values):
            return self._last[1]
        if not np.isfinite(values).all():
            raise SingularMatrixError
        self._last = None
        factor = None if self._always_pivots else self._symmetric(values)
        if factor is None or not ((factor.inverse_pivots > 0).all() or self._solves_well(factor, values)):
            factor = self._superlu(values)
        self._last = values.copy(), factor
        return factor

    def negative_pivots(self, values: np.ndarray) -> int:
        """Return how many eigenvalues of the matrix are negative; a singular matrix counts as having one."""
        factor = self._symmetric(values)
        return 1 if factor is None else int((factor.inverse_pivots < 0).sum())

    def _symmetric(self, values: np.ndarray) -> Factor | None:
        upper = self._pattern.upper(values)
        if self.name == "cholmod":
            with suppress(cholmod().CholmodError):  # It takes only positive definite matrices.
                return self._cholmod(upper)
        try:
            if self._ldl is None:
                self._ldl = ldl.decompose(upper)
            else:
                self._ldl.update(upper, upper=True)
        except (RuntimeError, ValueError):
            self._ldl = None
            return None
        triangle, pivots, order = self._ldl.factors()
        factor = _symmetric_factor(Panels.of(triangle), pivots, order)
        return factor if np.isfinite(factor.inverse_pivots).all() else None

    def _cholmod(self, upper: csc_array) -> Factor:
        lower = csc_matrix(upper.T)
        if self._symbolic is None:
            self._symbolic = cholmod().analyze(lower, mode="supernodal")
        numeric = self._symbolic.cholesky(lower)
        triangle, order = numeric.L(), numeric.P().copy()
        del numeric
        counts, roots = np.diff(triangle.indptr), triangle.data[triangle.indptr[:-1]]
        if self._on_trial and counts @ counts.astype(float) < DENSE_COLUMN * counts.sum():
            self.name = ldl.library()
        self._on_trial = False
        return _symmetric_factor(Panels.of(triangle, has_diagonal=True), roots**2, order)

    def _solves_well(self, factor: Factor, values: np.ndarray) -> bool:
        matrix = self._pattern.symmetric(values)
        scale = np.sqrt(abs(values[self._pattern.diagonal])) + 1e-300
        load = matrix @ (np.cos(np.arange(len(scale))) / scale)
        return bool(np.linalg.norm((matrix @ factor.solve(load) - load) / scale) <= 1e-8 * np.linalg.norm(load / scale))

    def _superlu(self, values: np.ndarray) -> Factor:
        try:
            parts = splu(csc_array(self._pattern.symmetric(values)), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
        except RuntimeError as error:
            raise SingularMatrixError from error
        inverse = 1 / parts.U.diagonal()
        lower, upper = (Panels.of(part.tocsc().sorted_indices(), has_diagonal=True) for part in (parts.L, parts.U.T))
        rows, columns = (np.argsort(order).astype(np.uint32) for order in (parts.perm_r, parts.perm_c))
        return Factor(lower, upper, inverse, rows, columns, np.empty(len(inverse) + WIDTH))
