"""A reduced structure whose links have complex stiffness or linear dashpots."""

import numpy as np
from scipy.linalg import eigh
from scipy.linalg.lapack import zgetrf, zgetrs

from fe_core.analysis.complex_modes import ComplexModes, complex_modes
from fe_core.analysis.complex_stiffness import Complexes
from fe_core.analysis.reduction import Matrices
from fe_core.compiling import kernel
from fe_core.errors import ConvergenceError
from fe_core.materials.link_laws import DAMPER
from fe_core.samples import Floats


class ComplexSystem:
    """Finds the modes for each new set of the links' stiffnesses.

    Without dashpots they are found among a few Krylov vectors of the ground's loads. A dashpot bends the modes away
    from those, so then the whole reduced basis is used.
    """

    def __init__(self, matrices: Matrices, laws: np.ndarray, axes: np.ndarray) -> None:
        self.matrices, self.laws = matrices, laws
        self.loads = matrices.ground_load[:, axes]
        self.has_dashpots = bool((laws["kind"] == DAMPER).any())
        self._mass, self._damping, self._links = (
            np.array(matrix, complex) for matrix in (matrices.mass, matrices.damping, matrices.links)
        )

    def link_forces(self, modes: ComplexModes, link_stiffness: Complexes) -> Complexes:
        """Return (link, mode): the forces in each mode's shape."""
        pair = link_stiffness[:, None] + self.laws["coefficient"][:, None] * modes.roots
        return pair / (1 + self.laws["series_flexibility"][:, None] * pair) * (self._links @ modes.shapes)

    def modes(self, link_stiffness: Complexes, depth: int) -> ComplexModes:
        """Return the modes, found among `depth` vectors for each load."""
        if self.has_dashpots:
            return self._all_modes(link_stiffness)
        stiffness = self._stiffness(link_stiffness)
        factor, pivots, singular = zgetrf(stiffness)
        if singular:
            raise ConvergenceError("the equivalent stiffness is singular")
        start = zgetrs(factor, pivots, self.loads)[0]
        vectors = _krylov_vectors(factor, pivots, self._mass, np.ascontiguousarray(start.T), depth)
        left, right = vectors.conj(), vectors.T
        unit_mass = np.eye(len(vectors), dtype=complex)
        modes = complex_modes(unit_mass, left @ self._damping @ right, left @ stiffness @ right, left @ self.loads)
        return modes._replace(shapes=right @ modes.shapes)

    def imbalance(self, modes: ComplexModes, link_stiffness: Complexes) -> Complexes:
        """Return (coordinate, mode): the static response to the forces that each mode leaves unbalanced."""
        if self.has_dashpots:
            return np.zeros_like(modes.shapes)
        forces = self._mass @ modes.shapes * modes.roots**2 + self._damping @ modes.shapes * modes.roots
        return modes.shapes + np.linalg.solve(self._stiffness(link_stiffness), forces)

    def _stiffness(self, link_stiffness: Complexes) -> Complexes:
        links = self.matrices.links
        # Real and imaginary parts side by side make this a real product, at half the cost.
        return self.matrices.stiffness + (links.T @ (link_stiffness[:, None] * self._links).view(float)).view(complex)

    def _all_modes(self, link_stiffness: Complexes) -> ComplexModes:
        """A dashpot on a flexible brace has its stroke as one more coordinate."""
        size, flexibility = len(self.loads), self.laws["series_flexibility"]
        braced = np.flatnonzero(flexibility)

        def padded(matrix: Floats, columns: int = len(braced)) -> Floats:
            return np.pad(matrix, ((0, len(braced)), (0, columns)))

        strokes = np.pad(self.matrices.links, ((0, 0), (0, len(braced))))
        braces = strokes[braced]
        braces[:, size:], strokes[braced] = -np.eye(len(braced)), np.eye(len(braced), size + len(braced), size)
        stiffness = padded(self.matrices.stiffness) + strokes.T * link_stiffness @ strokes
        stiffness += braces.T / flexibility[braced] @ braces
        damping = padded(self.matrices.damping) + strokes.T * self.laws["coefficient"] @ strokes
        masses, axes = eigh(self.matrices.mass)
        massive = masses > 1e-12 * masses[-1]
        mass_root = padded(axes[:, massive] * np.sqrt(masses[massive]), 0)
        arrays = mass_root, damping, stiffness, padded(self.loads, 0)
        modes = complex_modes(*(np.array(array, complex) for array in arrays))
        return modes._replace(shapes=modes.shapes[:size])


@kernel
def _solve_in_place(factor: Complexes, pivots: np.ndarray, vector: Complexes) -> None:
    size = vector.size
    for k in range(size):
        vector[k], vector[pivots[k]] = vector[pivots[k]], vector[k]
    for column in range(size):
        known = vector[column]
        for row in range(column + 1, size):
            vector[row] -= factor[row, column] * known
    for column in range(size - 1, -1, -1):
        known = vector[column] = vector[column] / factor[column, column]
        for row in range(column):
            vector[row] -= factor[row, column] * known


@kernel
def _krylov_vectors(factor: Complexes, pivots: np.ndarray, mass: Complexes, start: Complexes, depth: int) -> Complexes:
    """Return rows that are orthonormal in the mass: `start`, the deflections under their inertia, and so on."""
    loads, size = start.shape
    vectors, inertia = np.empty((loads * depth, size), np.complex128), np.empty((loads * depth, size), np.complex128)
    count = 0
    for candidate in range(loads * depth):
        if candidate - loads >= count or count == size:
            break
        vector = start[candidate].copy() if candidate < loads else inertia[candidate - loads].copy()
        if candidate >= loads:
            _solve_in_place(factor, pivots, vector)
        removed = 0.0
        for _ in range(2):
            for earlier in range(count):
                overlap = np.vdot(inertia[earlier], vector)
                removed += abs(overlap) ** 2
                for k in range(size):
                    vector[k] -= overlap * vectors[earlier, k]
        np.dot(mass, vector, inertia[count])
        square = np.vdot(vector, inertia[count]).real
        if square > 1e-14 * removed:
            for k in range(size):
                vectors[count, k] = vector[k] / np.sqrt(square)
                inertia[count, k] /= np.sqrt(square)
            count += 1
    return vectors[:count]
