"""Find a motion that strains nothing."""

import numpy as np

from fe_core.errors import MechanismError
from fe_core.mesh.mesh import Mesh
from fe_core.model import DOFS
from fe_core.solvers.factorisation import Factoriser, SingularMatrixError

# The lowest eigenvalue of the stiffness scaled to a unit diagonal. Below this, rounding decides the answer.
NO_STIFFNESS = 1e-13


def require_stable(mesh: Mesh, factoriser: Factoriser, stiffness: np.ndarray) -> None:
    """Raise `MechanismError`, naming the node and direction that move most, if the stiffness is singular."""
    diagonal = stiffness[mesh.pattern.diagonal]
    if (slack := diagonal <= 0).any():
        raise _named(mesh, 1.0 * (np.arange(len(slack)) == slack.argmax()))
    try:
        factor = factoriser.factorise(stiffness)
    except SingularMatrixError:
        shifted = stiffness.copy()
        shifted[mesh.pattern.diagonal] *= 1 + NO_STIFFNESS / 10
        factor = factoriser.factorise(shifted)
    motion = np.random.default_rng(0).standard_normal(len(diagonal)) / np.sqrt(diagonal)
    for _ in range(3):
        motion = factor.solve(diagonal * motion)
        motion /= np.sqrt(diagonal @ motion**2)
    # Twice the upper triangle's work counts the diagonal's, which is one, twice.
    if not 2 * motion @ (mesh.pattern.upper(stiffness) @ motion) - 1 > NO_STIFFNESS:
        raise _named(mesh, motion)
    # A direction may hold only rounding, as across a flat truss, which the scaling would take for stiffness.
    translation = mesh.dofs % 6 < 3
    stiffest = np.zeros(len(mesh.positions))
    np.maximum.at(stiffest, mesh.dofs // 6, diagonal * translation)
    if (slack := translation & (diagonal < NO_STIFFNESS * stiffest[mesh.dofs // 6])).any():
        raise _named(mesh, 1.0 * (np.arange(len(slack)) == slack.argmax()))


def _named(mesh: Mesh, unknowns: np.ndarray) -> MechanismError:
    motion = abs(mesh.expansion @ np.nan_to_num(unknowns)).reshape(-1, 6)
    motion[:, 3:] *= 1e-4 * (np.ptp(mesh.positions, axis=0).max() or 1.0)  # A rotation is named only for a pure spin.
    motion[len(mesh.node_index) :] *= 1e-3
    node, direction = np.unravel_index(motion.argmax(), motion.shape)
    return MechanismError(mesh.describe_node(int(node)), DOFS[direction])
