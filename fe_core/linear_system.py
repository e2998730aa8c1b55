"""A structure linearised about its present state, with its nonlinear links left out as forces."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fe_core.samples import Floats, Samples

LINEAR_FIELDS = ("displacement", "reaction", "axial_force", "moment", "elongation", "probe")


@dataclass(frozen=True)
class LinearSystem:
    """M a + C v + K u + B' f = -G ag, where u and the link forces f are changes from the `base` state.

    The links are all members whose law is not `Elastic`. K holds the geometric stiffness of the base state.
    """

    stiffness: csr_array
    mass: csr_array
    damped_stiffness: csr_array
    """What stiffness-proportional damping multiplies: the initial stiffness without devices."""
    ground_load: Floats
    """G: (unknown, 3)."""
    link_deformation: csr_array
    """B: (link, unknown)."""
    link_members: np.ndarray
    """Each link's place among the members. Its base deformation and force are in `base`."""
    laws: np.ndarray
    """A copy of each link's `LAW` record in the base state."""
    response: dict[str, csr_array]
    """For each of `LINEAR_FIELDS`, flattened: its change for a unit of each unknown, then of each link force."""
    reaction_inertia: csr_array
    """The flattened reactions for a unit acceleration of each unknown, then of the ground along x, y and z."""
    has_inertia: np.ndarray
    """(node, 3): where acceleration is reported."""
    base: Samples
    """The one instant about which the structure is linearised."""

    def changes(self, unknowns: Floats, link_forces: Floats, accelerations: Floats | None = None) -> Samples:
        """Return the response less `base`, for real arrays with a row per instant.

        `accelerations` has a column for each unknown, relative to the ground, then three for the ground.
        """
        count = len(unknowns)
        samples = Samples._make(np.zeros((count, *array.shape[1:]), array.dtype) for array in self.base)
        state = np.ascontiguousarray(np.hstack([unknowns, link_forces]).T)
        for name, matrix in self.response.items():
            field = getattr(samples, name)
            field[:] = (matrix @ state).T.reshape(field.shape)
        if accelerations is not None:
            samples.reaction[:] += (self.reaction_inertia @ accelerations.T).T.reshape(samples.reaction.shape)
            relative = self.response["displacement"][:, : unknowns.shape[1]] @ accelerations[:, :-3].T
            samples.acceleration[:] = relative.T.reshape(count, -1, 6)[:, :, :3] + accelerations[:, None, -3:]
        return samples
