"""Linear buckling under the axial forces of a load case."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from fe_core.analysis.static import elastic_twin, solve_linear
from fe_core.elements.records import BAR
from fe_core.elements.transformation import PDELTA
from fe_core.errors import ConvergenceError
from fe_core.model import Loads
from fe_core.structure import Structure

LARGEST_DENSE = 300  # Unknowns.
# The work of a unit axial force on the end rotations of a cubic of unit length, by whether i and j are released.
_BOWING = np.array([[[[4, -1], [-1, 4]], [[6, 0], [0, 0]]], [[[0, 0], [0, 6]], [[0, 0], [0, 0]]]]) / 30


@dataclass(frozen=True)
class Buckling:
    """Positive load factors from the lowest up, and (mode, named node, 6) shapes whose largest motion is one."""

    factors: np.ndarray
    shapes: np.ndarray


def _geometric_stiffness(twin: Structure) -> np.ndarray:
    records, free = twin.elements.frames, twin.mesh.free_ends.astype(int)
    records["geometry"] = PDELTA
    twin.elements.links["geometry"][twin.elements.links["kind"] == BAR] = PDELTA
    frames, links = twin.matrices()
    basic, work = np.zeros_like(frames.basic), (records["force"][:, 0] * records["length"])[:, None, None]
    for axis in range(2):
        basic[:, 2 + axis :: 2, 2 + axis :: 2] = work * _BOWING[free[:, 0, 2 + axis], free[:, 1, 2 + axis]]
    return twin.mesh.pattern.assemble([frames._replace(basic=basic).stiffness(), links.geometric])


def buckling_analysis(structure: Structure, loads: Loads, count: int = 3) -> Buckling:
    """Return the factors on `loads` at which the elastic structure buckles in flexure.

    A member buckles between its own ends only if it is a beam with at least two divisions; four are accurate.
    """
    twin, mesh = elastic_twin(structure), structure.mesh
    solve_linear(twin, loads)
    softening, stiffness = (
        -mesh.pattern.symmetric(_geometric_stiffness(twin)),
        mesh.pattern.symmetric(twin.initial_stiffness),
    )
    size = len(mesh.dofs)
    if not softening.nnz:
        return Buckling(np.zeros(0), np.zeros((0, len(structure.node_names), 6)))
    if size <= max(LARGEST_DENSE, 3 * count):
        values, vectors = eigh(softening.toarray(), stiffness.toarray())
    else:
        inverse = LinearOperator((size, size), twin.factoriser.factorise(twin.initial_stiffness).solve, dtype=float)
        start = np.random.default_rng(0).standard_normal(size)
        try:
            values, vectors = eigsh(softening, count + 2, stiffness, Minv=inverse, which="LA", v0=start, maxiter=500)
        except ArpackError as error:
            raise ConvergenceError("the buckling modes did not converge; is anything in compression?") from error
    order = np.argsort(-values)[:count]
    order = order[values[order] > 1e-10 * abs(values).max()]
    shapes = (mesh.expansion @ vectors[:, order]).T.reshape(len(order), len(mesh.positions), 6)
    for shape in shapes:
        moving = shape[:, :3] if abs(shape[:, :3]).max() > 1e-9 * abs(shape).max() else shape
        shape /= moving.flat[abs(moving).argmax()]
    return Buckling(1 / values[order], shapes[:, : len(structure.node_names)])
