"""The nonlinear history of an elastic frame with yielding links, in a reduced basis."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpstrf
from scipy.sparse import csr_array

from fe_core.analysis.reduced_peaks import mark_peaks
from fe_core.analysis.reduced_stepping import STEPS_AT_ONCE, Stepper, Trajectory
from fe_core.analysis.reduction import Basis, has_inertia
from fe_core.samples import Floats, Samples

TOLERANCE = 1.5e-3
SMALL_BASIS = 40  # Below this size more vectors cost little, so the tolerance is ten times tighter.
INSTANTS_AT_ONCE = 64


class ReducedHistory:
    """The response to `ground`, which has the three accelerations at every step from time zero.

    Making one grows the basis until its error meets the tolerance, or raises `ReductionError`. The error is the root
    mean square over time of the strain-energy norm, over that of the response.
    """

    def __init__(self, basis: Basis, ground: Floats, dt: float, tolerance: float = TOLERANCE) -> None:
        self.system, self._ground = basis.system, np.array(ground, float, order="C")
        self.time: Floats = np.arange(len(ground), dtype=float) * dt
        tried = None
        while basis is not tried:
            tried, wanted = basis, tolerance / 10 if basis.size < SMALL_BASIS else tolerance
            self._stepper = Stepper(basis.system, basis.matrices, dt)
            self._kept = list(self._stepper.run(self._ground)) if len(ground) <= STEPS_AT_ONCE else None
            self.error, basis = basis.refined(*self._acceleration_patterns_and_size(), wanted)
        self.vectors, self.size = basis.vectors @ self._stepper.transform, basis.size
        self._inertial = has_inertia(self.system)

    def _acceleration_patterns_and_size(self) -> tuple[Floats, float]:
        transform = self._stepper.transform
        size = len(transform)
        accelerations, displacements = np.zeros((2, size, size))
        for part in self._trajectories():
            accelerations += part.state[:, -size:].T @ part.state[:, -size:]
            displacements += part.state[::4, :size].T @ part.state[::4, :size] * 4
        triangle, order, rank, _ = dpstrf(accelerations, tol=1e-14 * accelerations.max())
        patterns = transform[:, order - 1] @ np.triu(triangle)[:rank].T
        return patterns, float(np.sqrt(np.vdot(transform @ displacements, transform)))

    def _trajectories(self) -> Iterable[Trajectory]:
        """A long history is integrated again, not kept."""
        return self._kept or self._stepper.run(self._ground)

    def _rows(self, steps: NDArray[np.intp]) -> Trajectory:
        """Return the given steps, which are in order."""
        parts = []
        for index, part in enumerate(self._trajectories()):
            rows = steps[steps // STEPS_AT_ONCE == index] % STEPS_AT_ONCE
            parts.append([array[rows] for array in part])
        return Trajectory(*(parts[0] if len(parts) == 1 else map(np.vstack, zip(*parts, strict=True))))

    def link_history(self) -> tuple[Floats, Floats]:
        """Return the links' deformations and forces at every step."""
        base, members = self.system.base, self.system.link_members
        deformation, force = np.empty((2, len(self.time), len(members)))
        for index, part in enumerate(self._trajectories()):
            rows = slice(index * STEPS_AT_ONCE, (index + 1) * STEPS_AT_ONCE)
            np.add(part.deformation, base.elongation[0, members], out=deformation[rows])
            np.add(part.state[:, self.size : -self.size - 3], base.axial_force[0, members], out=force[rows])
        return deformation, force

    def state_at(self, steps: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """Return the changes of the unknowns and of the links' forces, a row for each step."""
        state = self._rows(steps).state
        return state[:, : self.size] @ self.vectors.T, state[:, self.size : -self.size - 3]

    def most_strained_steps(self, count: int) -> NDArray[np.intp]:
        """Return the step of greatest strain energy in each of `count` equal parts of the history."""
        energy = np.concatenate([part.energy[:, 3] for part in self._trajectories()])
        parts = np.array_split(np.arange(len(energy)), min(count, len(energy)))
        return np.array([part[energy[part].argmax()] for part in parts])

    def take(self, field: str, steps: NDArray[np.intp]) -> Floats:
        """Return one field of `Samples` at the given steps, without the cost of the others."""
        rows, base = self._rows(steps), getattr(self.system.base, field)
        if field == "energy":
            return rows.energy
        if field == "cumulative_plastic":
            values = np.zeros((len(steps), base.size))
            values[:, self.system.link_members] = rows.cumulative
            return values
        weights = self._weights[field]
        values = rows.state[:, : weights.shape[1]] @ weights.T
        values += base.reshape(-1)
        return values.reshape(len(steps), *base.shape[1:])

    def samples(self) -> Iterator[Samples]:
        """Yield every step."""
        for index, part in enumerate(self._trajectories()):
            yield from self._blocks(part, index, np.arange(len(part.state)))

    def peak_samples(self, combined: csr_array | None = None) -> Iterator[Samples]:
        """Yield the response at the ends, and where anything peaks or first yields.

        `combined` has a row on the unknowns, then the link forces, for each further sum whose peak is wanted.
        """
        inertia_begins = self.size + len(self.system.laws)
        static, inertial = self._peaked_responses(combined)
        for index, part in enumerate(self._trajectories()):
            chosen = np.zeros(len(part.state), bool)
            chosen[[0, -1]] = True
            for instants in (part.deformation.argmin, part.deformation.argmax, (part.cumulative > 0).argmax):
                chosen[instants(axis=0)] = True
            mark_peaks(part.state[:, : inertia_begins + 3], static, chosen)
            mark_peaks(part.state[:, inertia_begins:], inertial, chosen)
            yield from self._blocks(part, index, np.flatnonzero(chosen))

    def _blocks(self, part: Trajectory, index: int, rows: NDArray[np.intp]) -> Iterator[Samples]:
        for block in np.split(rows, range(INSTANTS_AT_ONCE, len(rows), INSTANTS_AT_ONCE)):
            time = self.time[index * STEPS_AT_ONCE + block]
            yield self._recover(Trajectory(*(array[block] for array in part)), time)

    @cached_property
    def _expansion(self) -> Floats:
        """The unknowns and the link forces, from the coordinates, the link forces and the ground's acceleration."""
        unknowns, links = len(self.vectors), len(self.system.laws)
        expansion = np.zeros((unknowns + links, self.size + links + 3))
        expansion[:unknowns, : self.size], expansion[unknowns:, self.size : -3] = self.vectors, np.eye(links)
        return expansion

    @cached_property
    def _weights(self) -> dict[str, Floats]:
        """Each linear field from the first columns of a trajectory's state."""
        weights = {name: matrix @ self._expansion for name, matrix in self.system.response.items()}
        inertia = self.system.reaction_inertia.toarray()
        weights["reaction"][:, -3:] = inertia[:, -3:]
        weights["reaction"] = np.hstack([weights["reaction"], inertia[:, :-3] @ self.vectors])
        return weights

    def _peaked_responses(self, combined: csr_array | None) -> tuple[list[Floats], list[Floats]]:
        """Return weights on the coordinates, link forces and ground; and on the ground and the accelerations."""
        weights, width = self._weights, self._expansion.shape[1]
        kinds = [weights["axial_force"], weights["moment"]]
        for name in ("displacement", "reaction"):
            along_and_about = weights[name][:, :width].reshape(-1, 2, 3, width).swapaxes(0, 1)
            kinds += [part.reshape(-1, width) for part in along_and_about]
        translations = kinds[2][:, : self.size]
        accelerations = np.hstack([np.tile(np.eye(3), (len(translations) // 3, 1)), translations])
        kinds += list(weights["probe"][:, None])  # Probes are of mixed units, so each is a kind of its own.
        if combined is not None:
            kinds.append(combined @ self._expansion)
        return kinds, [accelerations[self._inertial.ravel()]]

    def _recover(self, steps: Trajectory, time: Floats) -> Samples:
        size, base, members, state = self.size, self.system.base, self.system.link_members, steps.state
        accelerations = np.hstack([state[:, -size:] @ self.vectors.T, state[:, -size - 3 : -size]])
        samples = self.system.changes(state[:, :size] @ self.vectors.T, state[:, size : -size - 3], accelerations)
        for name in self.system.response:
            getattr(samples, name)[:] += getattr(base, name)
        samples.acceleration[:] *= self._inertial
        samples.cumulative_plastic[:, members] = steps.cumulative
        samples.yielded[:, members] = steps.cumulative > 0
        return samples._replace(time=time, energy=steps.energy)
