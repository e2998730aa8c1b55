"""A few displacement vectors that describe a frame whose links alone are nonlinear.

The basis holds the static response to a force in each link, and the Krylov vectors of the ground's loads, which span
the modes that the ground excites. What it then leaves out is the static response to the inertia forces that it cannot
balance. That is the measure of its error, and the direction in which it grows.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpstrf, dtrtri
from scipy.sparse import csr_array, diags_array

from fe_core.errors import ConvergenceError
from fe_core.linear_system import LinearSystem
from fe_core.samples import Floats
from fe_core.solvers.many_loads import definite_factor

FIRST_DEPTH = 10  # Krylov vectors for each ground direction, before any error is known.
GROWTH_DEPTH = 3
MOST_VECTORS = 1000
ROUNDING = 1e-5  # The error is the root of a difference, so even a complete basis can show this much.
DEPENDENT = 1e-13  # A vector with no more than this share of its energy outside the basis adds nothing.


class ReductionError(ConvergenceError):
    """No basis of a useful size meets the tolerance."""


def rest_stiffness(laws: np.ndarray, rate: float = 0.0) -> Floats:
    """Return each link's stiffness when it bears and has not yielded. A dashpot adds its coefficient times `rate`."""
    pair = laws["stiffness"] + rate * laws["coefficient"]
    return pair / (1 + laws["series_flexibility"] * pair)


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


class Flexibility:
    """A system's stiffness at rest, factorised. It serves any design that differs only in what its links are."""

    def __init__(self, system: LinearSystem) -> None:
        links, link_stiffness = system.link_deformation, rest_stiffness(system.laws)
        self._system, self.mass = system, system.mass
        self.stiffness = csr_array(system.stiffness + links.T @ diags_array(link_stiffness) @ links)
        if (factor := definite_factor(self.stiffness)) is None:
            raise ReductionError("the structure is not stable at rest")
        self.solve = factor.solve
        self._link_deflections = self.solve(links.toarray().T)
        self._ground_vectors: dict[tuple[int, ...], Floats] = {}

    def first_vectors(self, link_members: np.ndarray, axes: tuple[int, ...]) -> Floats:
        """Return a basis for some of the links, and for ground motion along the `axes`, which index x, y and z."""
        if axes not in self._ground_vectors:
            deflections = self.solve(self._system.ground_load[:, axes])
            self._ground_vectors[axes] = self.with_krylov(deflections[:, :0], deflections, FIRST_DEPTH)
        vectors, chosen = self._ground_vectors[axes], np.isin(self._system.link_members, link_members)
        return np.hstack([vectors, self._new_part(vectors, self._link_deflections[:, chosen])])

    def with_krylov(self, vectors: Floats, displacements: Floats, depth: int) -> Floats:
        """Return the vectors, what is new in the displacements, the deflections under its inertia, and so on."""
        for level in range(1, depth + 1):
            new = self._new_part(vectors, displacements)
            vectors = np.hstack([vectors, new])
            if level < depth:
                displacements = self.solve(self.mass @ new)
        return vectors

    def _new_part(self, vectors: Floats, new: Floats) -> Floats:
        """Return what the displacements add to the vectors, orthonormal in the stiffness as those are."""
        for _ in range(4):
            forces = self.stiffness @ new
            overlap, energies = vectors.T @ forces, new.T @ forces
            scale = 1 / np.sqrt(np.maximum(energies.diagonal(), 1e-200))
            remainder = (energies - overlap.T @ overlap) * scale * scale[:, None]
            if not remainder.diagonal().max(initial=0) > DEPENDENT:
                break
            triangle, order, rank, _ = dpstrf(remainder, tol=DEPENDENT)
            mixing = np.zeros((len(scale), rank))
            mixing[order[:rank] - 1] = np.triu(dtrtri(triangle[:rank, :rank])[0])
            mixing *= scale[:, None]
            new = new @ mixing - vectors @ (overlap @ mixing)
            if triangle[rank - 1, rank - 1] > 0.3:  # Otherwise rounding was magnified, and another pass removes it.
                return new
        return new[:, :0]


class Basis:
    """A system in the coordinates of `vectors`. They are orthonormal in a stiffness, so they measure strain energy."""

    def __init__(self, system: LinearSystem, flexibility: Flexibility, viscosity: Viscosity, vectors: Floats) -> None:
        self.system, self.flexibility, self.viscosity, self.vectors = system, flexibility, viscosity, vectors
        self.size = vectors.shape[1]
        self._inertia = system.mass @ vectors
        mass, stiffness = vectors.T @ self._inertia, vectors.T @ (system.stiffness @ vectors)
        damping = viscosity.mass * mass
        if viscosity.stiffness:
            same = system.damped_stiffness is system.stiffness
            damping += viscosity.stiffness * (stiffness if same else vectors.T @ (system.damped_stiffness @ vectors))
        if viscosity.modal is not None:
            damping += (modal := vectors.T @ viscosity.modal) @ modal.T
        loads, links = vectors.T @ system.ground_load, system.link_deformation @ vectors
        self.matrices = Matrices(mass, damping, stiffness, loads, links)

    def refined(self, accelerations: Floats, size: float, tolerance: float) -> tuple[float, "Basis"]:
        """Return the relative error of a response, with this basis if that meets the tolerance, or else a larger one.

        Each column of `accelerations` is one of the response's uncorrelated patterns, and `size` is the norm of its
        coordinates over the same patterns.
        """
        if not size > 0 or self.size == len(self.vectors):
            return 0.0, self
        inertia, inside = self._inertia @ accelerations, self.matrices.mass @ accelerations
        deflections = self.flexibility.solve(inertia)
        outside = (inertia.T @ deflections - inside.T @ inside) / size**2
        error = float(np.sqrt(max(outside.trace(), 0.0)))
        if error <= tolerance:
            return error, self
        shares, patterns = np.linalg.eigh(outside)
        count = min(int(np.sum(np.cumsum(shares) > tolerance**2 / 4)), max(6, self.size // 6))
        vectors = self.flexibility.with_krylov(self.vectors, deflections @ patterns[:, -count:], GROWTH_DEPTH)
        if vectors.shape[1] == self.size and error < ROUNDING:
            return error, self
        if not self.size < vectors.shape[1] <= MOST_VECTORS:
            raise ReductionError(f"{self.size} basis vectors still leave an error of {error:.2%}")
        return error, Basis(self.system, self.flexibility, self.viscosity, vectors)
