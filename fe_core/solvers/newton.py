"""Static equilibrium by Newton's method, with the load factor as a further unknown."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fe_core.mesh.loading import Loading
from fe_core.solvers.factorisation import SingularMatrixError
from fe_core.structure import Structure

TOLERANCE = 1e-8  # Of the loads, both scaled by the root of the diagonal stiffness.
ROUNDING = 1e-14
MOST_ITERATIONS = 30


class Iterate(NamedTuple):
    """A step's progress: the changes so far, and the tangent's answers to the residual and to the load pattern."""

    moved: np.ndarray
    factor: float
    correction: np.ndarray
    per_load: np.ndarray


# Returns the change of load factor that brings an iterate to the step's goal, or NaN where none does.
Control = Callable[[Iterate], float]


class StaticPath:
    """Follows a structure under the loads that it holds plus a factor on a pattern."""

    def __init__(self, structure: Structure, pattern: Loading) -> None:
        self.structure, self.pattern, self.held = structure, pattern, structure.loading
        self.factor = 0.0
        self.load = structure.mesh.contraction @ pattern.nodal.ravel()
        self._root = np.sqrt(structure.initial_stiffness[structure.mesh.pattern.diagonal])
        self._held_size = self._size(structure.mesh.contraction @ self.held.nodal.ravel())
        self._largest_factor = 0.0
        self._is_bent = bool(pattern.span.any())
        # A direction that has lost all stiffness, such as a sliding slot, must not make the tangent singular.
        self._floor = np.zeros_like(structure.initial_stiffness)
        self._floor[structure.mesh.pattern.diagonal] = ROUNDING * 100 * self._root**2
        structure.revert()

    def _size(self, force: np.ndarray) -> float:
        return float(np.linalg.norm(force / self._root))

    def _residual(self, unknowns: np.ndarray, factor: float) -> np.ndarray:
        self.structure.set_loading(self.held.plus(factor, self.pattern))
        return self.structure.displace(unknowns)

    def _load_rate(self, unknowns: np.ndarray, factor: float, residual: np.ndarray) -> np.ndarray:
        """Return the residual's change with the factor, which under span loads includes their fixed-end moments."""
        if not self._is_bent:
            return self.load
        step = 1e-6 * max(abs(factor), 1.0)
        return (self._residual(unknowns, factor + step) - residual) / step

    def _is_balanced(self, residual: np.ndarray, unknowns: np.ndarray, factor: float) -> bool:
        loads = self._held_size + max(abs(factor), self._largest_factor) * self._size(self.load)
        return self._size(residual) <= TOLERANCE * loads + ROUNDING * np.linalg.norm(
            self._root * (abs(unknowns) + 0.01)
        )

    def _search(self, unknowns: np.ndarray, factor: float, step: np.ndarray, slope: float) -> tuple[float, np.ndarray]:
        """Return the fraction of a step at which the residual does little work along it, and that residual."""
        low, low_slope, high, high_slope, fraction = 0.0, slope, 1.0, 0.0, 1.0
        for trial in range(16):
            residual = self._residual(unknowns + fraction * step, factor)
            work = float(step @ residual)
            if np.isfinite(work) and (slope <= 0 or abs(work) <= 0.7 * slope or (work > 0 and trial == 0)):
                break
            if trial == 15:
                break
            if work > 0:
                low, low_slope, high_slope = fraction, work, high_slope / 2
            else:
                high, high_slope = fraction, work if np.isfinite(work) else -3 * abs(slope)
            share = low_slope / (low_slope - high_slope) if slope > 0 else 0.25
            fraction = low + (high - low) * min(max(share, 0.05), 0.9)
        return fraction, residual

    def step(self, control: Control) -> bool:
        """Try one step. Commit it and return True, or leave the structure as it was."""
        # A corotational step lands off its arc, and the next iteration mends that by itself where a line search
        # would only crawl. So the plain iteration goes first, and the damped one takes the steps that it fails.
        for searching in (False, True):
            try:
                if self._iterate(control, searching):
                    return True
            except SingularMatrixError:
                pass
            self.structure.set_loading(self.held.plus(self.factor, self.pattern))
            self.structure.revert()
        return False

    def _iterate(self, control: Control, searching: bool) -> bool:
        structure = self.structure
        unknowns, factor = structure.unknowns.copy(), self.factor
        residual = structure.mesh.contraction @ (structure.loading.nodal - structure.nodes.force).ravel()
        for iteration in range(MOST_ITERATIONS if searching else MOST_ITERATIONS // 2):
            elastic_start = searching and iteration == 0  # Right where the step unloads.
            tangent = structure.initial_stiffness if elastic_start else structure.tangent() + self._floor
            solver, rate = structure.factoriser.factorise(tangent), self._load_rate(unknowns, factor, residual)
            correction, per_load = solver.solve(residual), solver.solve(rate)
            change = control(Iterate(unknowns - structure.unknowns, factor - self.factor, correction, per_load))
            step, factor = correction + change * per_load, factor + change
            if not np.isfinite(step).all():
                return False
            if searching and iteration:
                fraction, residual = self._search(unknowns, factor, step, float(step @ (residual + change * rate)))
            else:
                fraction, residual = 1.0, self._residual(unknowns + step, factor)
            unknowns = unknowns + fraction * step
            if not np.isfinite(residual).all():
                return False
            if self._is_balanced(residual, unknowns, factor):
                if abs(structure.nodes.displacement[:, 3:]).max() > np.pi * 1.9 and structure.geometry != "linear":
                    return False  # The rotation vector is singular at a full turn.
                structure.commit(unknowns)
                self.factor, self._largest_factor = factor, max(self._largest_factor, abs(factor))
                return True
        return False
