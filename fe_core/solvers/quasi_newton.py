"""Equilibrium in a time step, by limited-memory BFGS on a factor that is kept for many steps."""

from typing import Any, NamedTuple

import numpy as np

from fe_core.compiling import subroutine
from fe_core.elements.records import Elements
from fe_core.elements.state import ALL_FOUND, resist
from fe_core.recording import Nodes
from fe_core.solvers.sparse import Rows, add_product
from fe_core.solvers.triangular import Factor, substitute_back, substitute_forward

MEMORY = 12  # Also the most iterations on one factor.
BALANCED, TOO_SLOW, BROKEN = range(3)


class Equations(NamedTuple):
    """load - (inertial + low_rank' low_rank) change - restoring forces(start + change) = 0"""

    expansion: Rows
    contraction: Rows
    inertial: Rows
    low_rank: np.ndarray
    start: np.ndarray
    load: np.ndarray
    dt: float


class Iteration(NamedTuple):
    """The iterate and its work space."""

    change: np.ndarray
    restoring: np.ndarray
    residual: np.ndarray
    vector: np.ndarray
    steps: np.ndarray
    drops: np.ndarray
    """How much the residual fell in each step."""
    scalars: np.ndarray
    counts: np.ndarray
    """Passes over the elements so far, and the last member that found no state."""

    @classmethod
    def of_size(cls, size: int) -> "Iteration":
        change, restoring, residual, vector = np.zeros((4, size))
        steps, drops = np.zeros((2, MEMORY, size))
        return cls(change, restoring, residual, vector, steps, drops, np.zeros((2, MEMORY)), np.array([0, ALL_FOUND]))


@subroutine
def inner(a: Any, b: Any) -> float:
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total


@subroutine
def add_scaled(weight: float, a: Any, out: Any) -> None:
    for k in range(len(out)):
        out[k] += weight * a[k]


@subroutine
def set_sum(a: Any, weight: float, b: Any, out: Any) -> None:
    for k in range(len(out)):
        out[k] = a[k] + weight * b[k]


@subroutine
def assign(a: Any, out: Any) -> None:
    for k in range(len(out)):
        out[k] = a[k]


@subroutine
def clear(out: Any) -> None:
    for k in range(len(out)):
        out[k] = 0.0


@subroutine
def add_low_rank(rows: Any, vector: Any, weight: float, out: Any) -> None:
    for k in range(len(rows)):
        add_scaled(weight * inner(rows[k], vector), rows[k], out)


@subroutine
def _evaluate(equations: Equations, elements: Elements, nodes: Nodes, now: Iteration) -> bool:
    """Set the trial state and the residual at the present change."""
    set_sum(equations.start, 1.0, now.change, now.vector)
    moved = nodes.displacement.reshape(-1)
    clear(moved)
    add_product(equations.expansion, now.vector, 1.0, moved)
    failed = resist(elements, nodes.displacement, nodes.force, equations.dt)
    now.counts[0] += 1
    if failed != ALL_FOUND:
        now.counts[1] = failed
        return False
    clear(now.restoring)
    add_product(equations.contraction, nodes.force.reshape(-1), 1.0, now.restoring)
    set_sum(equations.load, -1.0, now.restoring, now.residual)
    add_product(equations.inertial, now.change, -1.0, now.residual)
    add_low_rank(equations.low_rank, now.change, -1.0, now.residual)
    return True


@subroutine
def _start_direction(factor: Factor, now: Iteration, pairs: int) -> float:
    """Do the first half of the two-loop recursion, and return the residual's work on the coming step."""
    assign(now.residual, now.vector)
    work = 0.0
    for k in range(pairs - 1, -1, -1):
        along = inner(now.steps[k], now.vector)
        now.scalars[1, k] = along * now.scalars[0, k]
        work += along * now.scalars[1, k]
        add_scaled(-now.scalars[1, k], now.drops[k], now.vector)
    return work + substitute_forward(factor, now.vector)


@subroutine
def _finish_direction(factor: Factor, now: Iteration, pairs: int) -> None:
    step = now.steps[pairs]
    substitute_back(factor, step)
    for k in range(pairs):
        add_scaled(now.scalars[1, k] - now.scalars[0, k] * inner(now.drops[k], step), now.steps[k], step)


@subroutine
def balance(
    equations: Equations, elements: Elements, nodes: Nodes, factor: Factor, now: Iteration, limit: float
) -> int:
    """Iterate from the present change until the residual's work is below `limit`."""
    pairs, trials, slope = -1, 0, 0.0
    low, low_slope, high, high_slope, fraction = 0.0, 0.0, 1.0, 0.0, 1.0
    while True:  # One call of `_evaluate` serves both the iteration and its line search, which halves compilation.
        if not _evaluate(equations, elements, nodes, now):
            return BROKEN
        if pairs >= 0:
            step, drop = now.steps[pairs], now.drops[pairs]
            work = inner(step, now.residual)
            if trials < 8 and slope > 0.0 and (work < -0.8 * slope or (trials > 0 and work > 0.8 * slope)):
                if work < 0.0:
                    high, high_slope = fraction, work
                else:
                    low, low_slope, high_slope = fraction, work, 0.5 * high_slope
                guess = low + (high - low) * min(max(low_slope / (low_slope - high_slope), 0.05), 0.9)
                add_scaled(guess - fraction, step, now.change)
                fraction, trials = guess, trials + 1
                continue
            add_scaled(-1.0, now.residual, drop)
            curvature = slope - work
            for k in range(len(step)):
                step[k] *= fraction
            now.scalars[0, pairs] = 1.0 / (fraction * curvature) if curvature > 1e-6 * abs(slope) else 0.0
        pairs += 1
        energy = _start_direction(factor, now, pairs)
        if energy <= limit:
            return BALANCED
        if not energy < np.inf:
            return BROKEN
        if pairs == MEMORY:
            return TOO_SLOW
        _finish_direction(factor, now, pairs)
        assign(now.residual, now.drops[pairs])
        slope = inner(now.steps[pairs], now.residual)
        add_scaled(1.0, now.steps[pairs], now.change)
        low, low_slope, high, fraction, trials = 0.0, slope, 1.0, 1.0, 0
