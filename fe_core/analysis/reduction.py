"""A few displacement vectors that describe a frame whose links alone are nonlinear.

The basis holds the static response to a force in each link, and the Krylov vectors of the ground's loads, which span
the modes that the ground excites. What it then leaves out is the static response to the inertia forces that it cannot
balance. That is the measure of its error, and the direction in which it grows.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, solve_triangular
from scipy.linalg.lapack import dpstrf
from scipy.sparse import csc_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from fe_core.errors import ConvergenceError
from fe_core.linear_system import LinearSystem
from fe_core.samples import Floats

FIRST_DEPTH = 10  # Krylov vectors for each ground direction, before any error is known.
GROWTH_DEPTH = 3
MOST_VECTORS = 1000
DEPENDENT = 1e-13  # A vector with no more than this share of its energy outside the basis adds nothing.


class ReductionError(ConvergenceError):
    """No basis of a useful size meets the tolerance."""


def rest_stiffness(laws: np.ndarray, rate: float = 0.0) -> Floats:
    """Return each link's stiffness when it bears and has not yielded. A dashpot adds its coefficient times `rate`."""
    pair = laws["stiffness"] + rate * laws["coefficient"]
    return pair / (1 + laws["series_flexibility"] * pair)


def has_inertia(system: LinearSystem) -> np.ndarray:
    """Return (node, 3): where acceleration is reported. A point without mass can jump, and has none."""
    massless = np.append(system.mass.diagonal() == 0, np.zeros(len(system.laws)))
    return (abs(system.response["displacement"]) @ massless == 0).reshape(-1, 6)[:, :3]


class Flexibility:
    """A factorised stiffness: a system's at rest. It also serves any design that differs in its links alone."""

    def __init__(self, system: LinearSystem) -> None:
        links, link_stiffness = system.link_deformation, rest_stiffness(system.laws)
        self.stiffness = csr_array(system.stiffness + links.T @ diags_array(link_stiffness) @ links)
        options = {"SymmetricMode": True}
        try:
            factor = splu(csc_array(self.stiffness), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options=options)
        except RuntimeError:
            factor = None
        if factor is None or not (factor.U.diagonal() > 0).all():
            raise ReductionError("the structure is not stable at rest")
        self.solve = factor.solve


class Viscosity(NamedTuple):
    """C = `mass` M + `stiffness` K + `modal` times its transpose, which has a column for each damped mode."""

    mass: float = 0.0
    stiffness: float = 0.0
    modal: Floats | None = None


class Matrices(NamedTuple):
    """A `LinearSystem` in the coordinates of a basis. `stiffness` leaves the links out."""

    mass: Floats
    damping: Floats
    stiffness: Floats
    ground_load: Floats
    links: Floats


class Basis:
    """Columns of `vectors` are orthonormal in the flexibility's stiffness, so a coordinate measures strain energy."""

    def __init__(self, system: LinearSystem, flexibility: Flexibility, axes: np.ndarray) -> None:
        """Begin a basis for ground motion along the `axes`, which index x, y and z."""
        self.system, self.flexibility = system, flexibility
        self.vectors = np.zeros((system.mass.shape[0], 0))
        self._inertial_deflections = self.vectors
        self._add_krylov(flexibility.solve(system.ground_load[:, axes]), FIRST_DEPTH)
        self._add(flexibility.solve(system.link_deformation.toarray().T))

    @property
    def size(self) -> int:
        return self.vectors.shape[1]

    def project(self, viscosity: Viscosity) -> Matrices:
        """Return the reduced matrices."""
        system, vectors = self.system, self.vectors
        mass, stiffness = (vectors.T @ (matrix @ vectors) for matrix in (system.mass, system.stiffness))
        damping = viscosity.mass * mass
        if viscosity.stiffness:
            damping += viscosity.stiffness * (vectors.T @ (system.damped_stiffness @ vectors))
        if viscosity.modal is not None:
            damping += (modal := vectors.T @ viscosity.modal) @ modal.T
        return Matrices(mass, damping, stiffness, vectors.T @ system.ground_load, system.link_deformation @ vectors)

    def refine(self, accelerations: Floats, square_size: float, tolerance: float) -> float:
        """Return the relative error of a response, and grow the basis if that exceeds the tolerance.

        `accelerations` is the sum of the outer products of the coordinates' accelerations, and `square_size` the
        sum of the coordinates' squares, over the same instants.
        """
        if not square_size > 0 or self.size == len(self.vectors):
            return 0.0
        inertia = self.system.mass @ self.vectors
        known = self._inertial_deflections
        deflections = self._inertial_deflections = np.hstack(
            [known, self.flexibility.solve(inertia[:, known.shape[1] :])]
        )
        inside = self.vectors.T @ inertia
        outside = inertia.T @ deflections - inside @ inside
        error = float(np.sqrt(max(np.vdot(outside, accelerations), 0.0) / square_size))
        if error <= tolerance:
            return error
        if self.size >= MOST_VECTORS:
            raise ReductionError(f"{self.size} basis vectors leave an error of {error:.2%}")
        squares, directions = eigh(accelerations)
        root = directions * np.sqrt(np.maximum(squares, 0))
        shares, patterns = eigh(root.T @ outside @ root)
        count = min(int(np.sum(np.cumsum(shares) > tolerance**2 * square_size / 4)), max(6, self.size // 6))
        size = self.size
        self._add_krylov(deflections @ (root @ patterns[:, -max(count, 1) :]), GROWTH_DEPTH)
        if self.size == size:
            raise ReductionError(f"the basis cannot bring its error below {error:.2g}")
        return error

    def _add_krylov(self, displacements: Floats, depth: int) -> None:
        for level in range(1, depth + 1):
            new = self._add(displacements)
            if level < depth:
                displacements = self.flexibility.solve(self.system.mass @ new)

    def _add(self, displacements: Floats) -> Floats:
        """Append what is new in the displacements, and return it."""
        stiffness, vectors = self.flexibility.stiffness, self.vectors
        new = displacements
        for _ in range(2):  # The second pass removes the rounding that the first has magnified.
            forces = stiffness @ new
            energies = np.einsum("ij,ij->j", new, forces)
            scale = np.divide(1, np.sqrt(abs(energies)), np.zeros_like(energies), where=energies > 0)
            if not scale.any():
                return new[:, :0]
            overlap = vectors.T @ forces * scale
            remainder = new.T @ forces * np.outer(scale, scale) - overlap.T @ overlap
            triangle, order, rank, _ = dpstrf(remainder, tol=DEPENDENT)
            if not remainder.diagonal().max() > DEPENDENT:
                return new[:, :0]
            kept = order[:rank] - 1
            new = new[:, kept] * scale[kept] - vectors @ overlap[:, kept]
            new = solve_triangular(triangle[:rank, :rank], new.T, trans="T", check_finite=False).T
        self.vectors = np.hstack([vectors, new])
        return new
