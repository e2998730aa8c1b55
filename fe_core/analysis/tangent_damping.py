"""The stiffness that tangent-proportional damping multiplies."""

import numpy as np

from fe_core.elements.matrices import elastic_basic, softened_frames
from fe_core.structure import Structure


class DampedTangent:
    """The damped initial stiffness less what yielding has taken from it, on the undeformed geometry."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        still = structure.copy()
        still.nodes.displacement[:] = 0.0
        self._compatibility = still.matrices()[0].compatibility
        self._elastic = elastic_basic(structure.elements.frames)
        self._losses = np.zeros((len(self._elastic), 12, 12))
        self._softened, self._lost = np.zeros(0, int), np.zeros((0, 6, 6))

    def renewed(self) -> np.ndarray | None:
        """Return the stiffness of the present state, or None if it is as it was."""
        structure = self._structure
        softened, tangents = softened_frames(structure.elements)
        lost = self._elastic[softened] - tangents
        is_yielding = lost.any(axis=(1, 2))
        softened, lost = softened[is_yielding], lost[is_yielding]
        if np.array_equal(softened, self._softened) and np.array_equal(lost, self._lost):
            return None
        self._losses[self._softened] = 0.0
        compatibility = self._compatibility[softened]
        self._losses[softened] = compatibility.transpose(0, 2, 1) @ lost @ compatibility
        self._softened, self._lost = softened, lost
        return structure.damped_stiffness - structure.mesh.pattern.assemble([self._losses])
