"""Responses from the steps of a reduced history, by dense products."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fe_core.analysis.reduced_stepping import Trajectory
from fe_core.analysis.reduction import has_inertia
from fe_core.linear_system import LINEAR_FIELDS, LinearSystem
from fe_core.samples import Floats, Samples, Singles

RESPONSE_FIELDS = (*LINEAR_FIELDS, "acceleration")


class Recovery:
    """Weights have a row for each response, and a column for each of the first columns of a trajectory's state."""

    def __init__(self, system: LinearSystem, vectors: Floats) -> None:
        self._system, self._vectors = system, vectors
        (unknowns, size), links = vectors.shape, len(system.laws)
        self._expansion = np.zeros((unknowns + links, size + links + 3))
        self._expansion[:unknowns, :size], self._expansion[unknowns:, size:-3] = vectors, np.eye(links)
        self._zeros = [np.zeros_like(field) for field in system.base]
        self._known: dict[str, Singles] = {}

    def of_state(self, response: csr_array) -> Singles:
        """Return weights on the coordinates, link forces and ground, from those on the unknowns and link forces."""
        return (response @ self._expansion).astype(np.float32)

    def _weights(self, name: str) -> Singles:
        if name not in self._known:
            weights = self.of_state(self._system.response[name])
            if name == "reaction":
                inertia = self._system.reaction_inertia.toarray()
                parts = weights[:, :-3], inertia[:, -3:], inertia[:, :-3] @ self._vectors
                weights = np.hstack(parts, dtype=np.float32)
            self._known[name] = weights
        return self._known[name]

    @cached_property
    def acceleration(self) -> Singles:
        """Weights on the last columns of the state: the ground's acceleration and the coordinates'."""
        size = self._vectors.shape[1]
        relative = self._weights("displacement")[:, :size].reshape(-1, 6, size)[:, :3].reshape(-1, size)
        ground = np.tile(np.eye(3, dtype=np.float32), (len(relative) // 3, 1))
        return np.hstack([ground, relative]) * has_inertia(self._system).reshape(-1, 1)

    def kinds(self, name: str) -> list[Singles]:
        """Return a linear field's weights, less the coordinates' accelerations, in groups of one unit each."""
        width = self._expansion.shape[1]
        if name == "elongation":  # It peaks with the force, or is a link's and is followed at every step.
            return []
        weights = self._weights(name)[:, :width]
        if name == "probe":
            return list(weights[weights.any(axis=1), None])
        if name in ("displacement", "reaction"):
            return [part.reshape(-1, width) for part in weights.reshape(-1, 2, 3, width).swapaxes(0, 1)]
        return [weights[weights.any(axis=1)]]

    def field(self, name: str, steps: Trajectory) -> Floats:
        """Return one of `RESPONSE_FIELDS`, the energies or the cumulative plastic deformations."""
        base, count = getattr(self._system.base, name), len(steps.state)
        if name == "energy":
            return steps.energy
        if name == "cumulative_plastic":
            values = np.zeros((count, base.size))
            values[:, self._system.link_members] = steps.cumulative
        elif name == "acceleration":
            values = (steps.state[:, -self.acceleration.shape[1] :] @ self.acceleration.T).astype(float)
        else:
            weights = self._weights(name)
            moved = name in ("displacement", "moment", "elongation")  # These follow from the coordinates alone.
            width = self._vectors.shape[1] if moved else weights.shape[1]
            values = (steps.state[:, :width] @ weights[:, :width].T).astype(float)
            if base.any():
                values += base.reshape(-1)
        return values.reshape(count, *base.shape[1:])

    def samples(self, steps: Trajectory, time: Floats, fields: Collection[str]) -> Samples:
        """Return the steps, with read-only zeros in the fields that are not named or do not apply."""
        blank = Samples._make(np.broadcast_to(one, (len(time), *one.shape[1:])) for one in self._zeros)
        names = [name for name in RESPONSE_FIELDS if name in fields] + ["energy", "cumulative_plastic"]
        found = {name: self.field(name, steps) for name in names}
        return blank._replace(time=time, yielded=found["cumulative_plastic"] > 0, **found)
