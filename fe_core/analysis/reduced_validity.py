"""How far a structure's geometry carries it from the linear system that a reduced history assumes."""

import numpy as np

from fe_core.analysis.reduced_history import ReducedHistory
from fe_core.analysis.reduction import Flexibility
from fe_core.materials.link_laws import ELASTIC
from fe_core.structure import Structure

INSTANTS = 12


def linearisation_error(structure: Structure, flexibility: Flexibility, history: ReducedHistory) -> float:
    """Return the largest static response to the forces that the history neglects, over its own largest response.

    Both are in the strain-energy norm, at the most strained instants. The structure is the one that was linearised;
    its trial state is changed.
    """
    system, laws = history.system, structure.elements.laws
    nonlinear = laws["kind"] != ELASTIC
    unbalance_at_rest, force_at_rest = structure.displace(structure.unknowns), laws["force"][nonlinear]
    error = size = 0.0
    for change in history.unknowns_at(history.most_strained_steps(INSTANTS)):
        restoring = unbalance_at_rest - structure.displace(structure.unknowns + change)
        linear = system.stiffness @ change + system.link_deformation.T @ (laws["force"][nonlinear] - force_at_rest)
        error = np.maximum(error, (restoring - linear) @ flexibility.solve(restoring - linear))
        size = max(size, change @ (flexibility.stiffness @ change))
    return float(np.sqrt(error / size)) if size else 0.0
