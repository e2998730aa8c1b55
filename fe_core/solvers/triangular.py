"""Triangular solves inside kernels.

A node's columns share their rows, so a triangle is stored as panels six columns wide: one index serves six products.
"""

from typing import Any, NamedTuple

import numpy as np

from fe_core.compiling import lean_kernel

WIDTH = 6


class Panels(NamedTuple):
    """A unit lower triangle. A panel of fewer than `WIDTH` columns is padded with zeros."""

    first_column: np.ndarray
    first_row: np.ndarray
    """Where each panel's part of `rows` and `values` starts."""
    heads: np.ndarray
    """Each panel's own small triangle."""
    rows: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, lower: Any, has_diagonal: bool = False) -> "Panels":
        """Convert a sorted CSC triangle. A diagonal, if it has one, is divided out of its columns."""
        starts, rows = lower.indptr.astype(np.int64), lower.indices.astype(np.int32, copy=False)
        first_column, first_row = np.zeros((2, len(starts)), np.int64)
        count = _find_panels(starts, rows, int(has_diagonal), first_column, first_row)
        size = first_row[count]
        bounds = first_column[: count + 1].astype(np.uint32), first_row[: count + 1].astype(np.uint32)
        panels = cls(*bounds, np.zeros((count, WIDTH, WIDTH)), np.zeros(size, np.uint32), np.zeros((size, WIDTH)))
        _fill_panels(starts, rows, lower.data, int(has_diagonal), panels)
        return panels


class Factor(NamedTuple):
    """A[row_order][:, column_order] = L D U."""

    lower: Panels
    upper_transposed: Panels
    inverse_pivots: np.ndarray
    row_order: np.ndarray
    column_order: np.ndarray
    work: np.ndarray
    """`WIDTH` longer than the matrix."""

    def solve(self, load: np.ndarray) -> np.ndarray:
        """Return the solution for a vector, or for each column of a matrix."""
        rows = np.array(load.T, float, order="C", ndmin=2)
        _solve_rows(self, rows)
        return rows.T if load.ndim == 2 else rows[0]


@lean_kernel
def _find_panels(starts: Any, rows: Any, skip: int, first_column: Any, first_row: Any) -> int:
    count, width = 0, 0
    for column in range(len(starts) - 1):
        width += 1
        start, stop = starts[column] + skip, starts[column + 1]
        joins = width < WIDTH and start < stop and rows[start] == column + 1
        joins = joins and stop - start - 1 == starts[column + 2] - stop - skip
        for k in range(stop - start - 1 if joins else 0):
            joins &= rows[start + 1 + k] == rows[stop + skip + k]
        if not joins:
            count, width = count + 1, 0
            first_column[count], first_row[count] = column + 1, first_row[count - 1] + stop - start
    return count


@lean_kernel
def _fill_panels(starts: Any, rows: Any, values: Any, skip: int, panels: Panels) -> None:
    for panel in range(len(panels.heads)):
        first, top = np.int64(panels.first_column[panel]), np.int64(panels.first_row[panel])
        width = np.int64(panels.first_column[panel + 1]) - first
        for column in range(width):
            scale = 1.0 / values[starts[first + column]] if skip else 1.0
            start = starts[first + column] + skip
            for k in range(starts[first + column + 1] - start):
                below = column + 1 + k - width
                if below < 0:
                    panels.heads[panel, column + 1 + k, column] = scale * values[start + k]
                else:
                    panels.rows[top + below] = rows[start + k]
                    panels.values[top + below, column] = scale * values[start + k]


@lean_kernel
def substitute_forward(factor: Factor, load: Any) -> float:
    """Do the first half of a solve. Return the work of the load on the solution, with every pivot taken positive."""
    (first_column, first_row, heads, rows, values), work = factor.lower, factor.work
    for k in range(len(load)):
        work[k] = load[factor.row_order[k]]
    for k in range(len(load), len(work)):
        work[k] = 0.0  # So that a NaN cannot linger in the padding.
    for panel in range(len(heads)):
        x, h = work[first_column[panel] :], heads[panel]
        a = x[0]
        b = x[1] - h[1, 0] * a
        c = x[2] - h[2, 0] * a - h[2, 1] * b
        d = x[3] - h[3, 0] * a - h[3, 1] * b - h[3, 2] * c
        e = x[4] - h[4, 0] * a - h[4, 1] * b - h[4, 2] * c - h[4, 3] * d
        f = x[5] - h[5, 0] * a - h[5, 1] * b - h[5, 2] * c - h[5, 3] * d - h[5, 4] * e
        x[1], x[2], x[3], x[4], x[5] = b, c, d, e, f
        for k in range(first_row[panel], first_row[panel + 1]):
            v = values[k]
            work[rows[k]] -= v[0] * a + v[1] * b + v[2] * c + v[3] * d + v[4] * e + v[5] * f
    energy = 0.0
    for k in range(len(load)):
        energy += abs(work[k] * work[k] * factor.inverse_pivots[k])
        work[k] *= factor.inverse_pivots[k]
    return energy


@lean_kernel
def substitute_back(factor: Factor, solution: Any) -> None:
    """Finish the solve that `substitute_forward` began."""
    (first_column, first_row, heads, rows, values), work = factor.upper_transposed, factor.work
    for panel in range(len(heads) - 1, -1, -1):
        x, h = work[first_column[panel] :], heads[panel]
        a, b, c, d, e, f = x[0], x[1], x[2], x[3], x[4], x[5]
        for k in range(first_row[panel], first_row[panel + 1]):
            v, known = values[k], work[rows[k]]
            a, b, c = a - v[0] * known, b - v[1] * known, c - v[2] * known
            d, e, f = d - v[3] * known, e - v[4] * known, f - v[5] * known
        e -= h[5, 4] * f
        d -= h[5, 3] * f + h[4, 3] * e
        c -= h[5, 2] * f + h[4, 2] * e + h[3, 2] * d
        b -= h[5, 1] * f + h[4, 1] * e + h[3, 1] * d + h[2, 1] * c
        a -= h[5, 0] * f + h[4, 0] * e + h[3, 0] * d + h[2, 0] * c + h[1, 0] * b
        x[0], x[1], x[2], x[3], x[4], x[5] = a, b, c, d, e, f
    for k in range(len(solution)):
        solution[factor.column_order[k]] = work[k]


@lean_kernel
def _solve_rows(factor: Factor, loads: Any) -> None:
    for row in range(len(loads)):
        substitute_forward(factor, loads[row])
        substitute_back(factor, loads[row])
