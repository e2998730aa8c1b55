"""Responses from the steps of a reduced history, by dense products."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fe_core.analysis.reduced_peaks import Responses
from fe_core.analysis.reduced_stepping import Trajectory
from fe_core.linear_system import LINEAR_FIELDS, LinearSystem
from fe_core.samples import Floats, Samples, Singles

RESPONSE_FIELDS = (*LINEAR_FIELDS, "acceleration")


class Recovery:
    """Weights have a row for each response, and a column for each of the first columns of a trajectory's state."""

    def __init__(self, system: LinearSystem, vectors: Floats) -> None:
        self._system, self._vectors = system, vectors
        self._zeros = [np.zeros_like(field) for field in system.base]
        self._known: dict[str, Singles] = {}

    def of_state(self, response: csr_array) -> Singles:
        """Return weights on the coordinates and any link forces, from those on the unknowns and the link forces."""
        (unknowns, size), links = self._vectors.shape, len(self._system.laws)
        on_links = np.flatnonzero(response.indices >= unknowns)
        weights = np.zeros((response.shape[0], size + links * bool(on_links.size)), np.float32)
        weights[:, :size] = response @ self._padded_vectors
        rows = np.searchsorted(response.indptr, on_links, side="right") - 1
        weights[rows, response.indices[on_links] - unknowns + size] = response.data[on_links]
        return weights

    @cached_property
    def _padded_vectors(self) -> Floats:
        return np.vstack([self._vectors, np.zeros((len(self._system.laws), self._vectors.shape[1]))])

    def _weights(self, name: str) -> Singles:
        if name not in self._known:
            weights = self.of_state(self._system.response[name])
            if name == "reaction":
                inertia = self._system.reaction_inertia.toarray()
                gap = np.zeros((len(weights), self._vectors.shape[1] + len(self._system.laws) - weights.shape[1]))
                parts = weights, gap, inertia[:, -3:], inertia[:, :-3] @ self._vectors
                weights = np.hstack(parts, dtype=np.float32)
            self._known[name] = weights
        return self._known[name]

    @cached_property
    def acceleration(self) -> Singles:
        """Weights on the last columns of the state: the ground's acceleration and the coordinates'."""
        size = self._vectors.shape[1]
        relative = self._weights("displacement").reshape(-1, 6, size)[:, :3].reshape(-1, size)
        ground = np.tile(np.eye(3, dtype=np.float32), (len(relative) // 3, 1))
        return np.hstack([ground, relative]) * self._system.has_inertia.reshape(-1, 1)

    def kinds(self, name: str) -> list[Responses]:
        """Return the peaks of a linear field that are worth seeking, less the coordinates' accelerations."""
        if name == "elongation":  # It peaks with the force, or is a link's and is followed at every step.
            return []
        weights = self._weights(name)[:, : self._vectors.shape[1] + len(self._system.laws) + 3]
        if name in ("displacement", "reaction"):
            halves = weights.reshape(-1, 2, 3, weights.shape[1]).swapaxes(0, 1)
            return [Responses(half.reshape(-1, weights.shape[1])) for half in halves]
        if name == "moment":
            bent = np.flatnonzero(np.diff(self._system.response[name].indptr))
            return [Responses(weights[bent], self._system.base.moment.reshape(-1, 1)[bent])]
        return [Responses(weights, share_a_unit=name != "probe")]

    def linear(self, name: str, steps: Trajectory, precision: type = np.float64) -> np.ndarray:
        """Return one of `LINEAR_FIELDS`."""
        weights, base = self._weights(name), getattr(self._system.base, name)
        values: np.ndarray = (steps.state[:, : weights.shape[1]] @ weights.T).astype(precision, copy=False)
        if base.any():
            values += base.reshape(-1)
        return values.reshape(len(values), *base.shape[1:])

    def samples(self, steps: Trajectory, time: Floats, fields: Collection[str]) -> Samples:
        """Return the steps, with read-only zeros in the fields that are not named or do not apply."""
        blank = Samples._make(np.broadcast_to(one, (len(time), *one.shape[1:])) for one in self._zeros)
        found = {name: self.linear(name, steps) for name in LINEAR_FIELDS if name in fields}
        if "acceleration" in fields:
            values = steps.state[:, -self.acceleration.shape[1] :] @ self.acceleration.T
            found["acceleration"] = values.astype(float).reshape(blank.acceleration.shape)
        plastic = np.zeros(blank.cumulative_plastic.shape)
        plastic[:, self._system.link_members] = steps.cumulative
        return blank._replace(time=time, energy=steps.energy, cumulative_plastic=plastic, yielded=plastic > 0, **found)
