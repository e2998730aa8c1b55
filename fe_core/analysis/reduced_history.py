"""The nonlinear history of an elastic frame with yielding links, in a reduced basis."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpstrf
from scipy.sparse import csr_array

from fe_core.analysis.reduced_peaks import Responses, mark_extremes_of_columns, mark_peaks
from fe_core.analysis.reduced_recovery import RESPONSE_FIELDS, Recovery
from fe_core.analysis.reduced_stepping import STEPS_AT_ONCE, Stepper, Trajectory
from fe_core.analysis.reduction import Basis
from fe_core.linear_system import LINEAR_FIELDS
from fe_core.samples import Floats, Samples, Singles

TOLERANCE = 1.5e-3
SMALL_BASIS = 40  # Below this size more vectors cost little, so the tolerance is ten times tighter.
PRECISION = 1e-3
ACCELERATION_PRECISION = 1e-2  # The basis itself gives accelerations no better.
INSTANTS_AT_ONCE = 128
GAIN_OF_GROWTH = 4  # About how many times one enlargement cuts the error.
FEWEST_FOR_TRIAL, TRIAL_PARTS = 4000, 8  # Steps; and how many times shorter the trial is.


class ReducedHistory:
    """The response to `ground`, which has the three accelerations at every step from time zero.

    Making one grows the basis until its error meets the tolerance, or raises `ReductionError`. The error is the root
    mean square over time of the strain-energy norm, over that of the response.
    """

    def __init__(self, basis: Basis, ground: Floats, dt: float, tolerance: float = TOLERANCE) -> None:
        self.system, self._ground = basis.system, np.array(ground, float, order="C")
        self.time: Floats = np.arange(len(ground), dtype=float) * dt
        self._basis, self._stepper = basis, Stepper(basis, dt)
        while len(ground) > FEWEST_FOR_TRIAL and self._grow(_strongest_part(self._ground), dt, tolerance):
            if self.error < GAIN_OF_GROWTH * tolerance:
                break
        while self._grow(self._ground, dt, tolerance):
            pass
        self._vectors, self.size = self._basis.vectors @ self._stepper.transform, self._basis.size
        self._recovery = Recovery(self.system, self._vectors)
        self._taken: tuple[NDArray[np.intp], Trajectory] | None = None

    def _grow(self, ground: Floats, dt: float, tolerance: float) -> bool:
        """Integrate, and enlarge the basis if its error is beyond the tolerance. Return whether it was."""
        self._kept = list(self._stepper.run(ground)) if len(ground) <= STEPS_AT_ONCE else None
        patterns, size = _patterns_and_size(self._kept or self._stepper.run(ground), self._stepper.transform)
        wanted = tolerance / 10 if self._basis.size < SMALL_BASIS else tolerance
        self.error, larger = self._basis.refined(patterns, size, wanted)
        if larger is self._basis:
            return False
        self._basis, self._stepper = larger, Stepper(larger, dt)
        return True

    def _trajectories(self) -> Iterable[Trajectory]:
        """A long history is integrated again, not kept."""
        return self._kept or self._stepper.run(self._ground)

    def _parts(self, steps: NDArray[np.intp]) -> Iterator[tuple[Trajectory, NDArray[np.intp]]]:
        """Yield each part of the history with its rows among the given steps, which are in order."""
        for index, part in enumerate(self._trajectories()):
            yield part, steps[steps // STEPS_AT_ONCE == index] % STEPS_AT_ONCE

    def _rows(self, steps: NDArray[np.intp]) -> Trajectory:
        """The last answer is kept, since each may cost an integration."""
        if self._taken is None or not np.array_equal(self._taken[0], steps):
            parts = [[array[rows] for array in part] for part, rows in self._parts(steps)]
            arrays = parts[0] if len(parts) == 1 else map(np.vstack, zip(*parts, strict=True))
            self._taken = steps, Trajectory(*arrays)
        return self._taken[1]

    def _links_of(self, members: NDArray[np.intp]) -> NDArray[np.intp]:
        column = {member: k for k, member in enumerate(self.system.link_members)}
        return np.array([column[member] for member in members], np.intp)

    def link_history(self, members: NDArray[np.intp], steps: NDArray[np.intp]) -> tuple[Singles, Singles]:
        """Return the elongations and axial forces of members that are links, in one pass over the history."""
        links, base = self._links_of(members), self.system.base
        elongations, forces = [], []
        for part, rows in self._parts(steps):
            elongations.append(part.deformation[rows].take(links, axis=1))
            forces.append(part.state[rows, self.size : self.size + len(self.system.laws)].take(links, axis=1))
        elongation, force = (field[0, members].astype(np.float32) for field in (base.elongation, base.axial_force))
        return np.vstack(elongations) + elongation, np.vstack(forces) + force

    def cumulative_plastic(self, members: NDArray[np.intp], steps: NDArray[np.intp]) -> Singles:
        """Return the cumulative plastic deformations of members that are links."""
        return self._rows(steps).cumulative.take(self._links_of(members), axis=1)

    def unknowns_at(self, steps: NDArray[np.intp]) -> Floats:
        """Return the changes of the unknowns, a row for each step."""
        return self._rows(steps).state[:, : self.size] @ self._vectors.T

    def most_strained_steps(self, count: int) -> NDArray[np.intp]:
        """Return the step of greatest strain energy in each of `count` equal parts of the history."""
        energy = np.concatenate([part.energy[:, 3] for part in self._trajectories()])
        parts = np.array_split(np.arange(len(energy)), min(count, len(energy)))
        return np.array([part[energy[part].argmax()] for part in parts])

    def take(self, field: str, steps: NDArray[np.intp]) -> Singles:
        """Return a linear field or the energies at the given steps, without the cost of the other fields."""
        rows = self._rows(steps)
        return rows.energy.astype(np.float32) if field == "energy" else self._recovery.linear(field, rows, np.float32)

    def samples(self) -> Iterator[Samples]:
        """Yield every step."""
        for index, part in enumerate(self._trajectories()):
            yield from self._blocks(part, index, np.arange(len(part.state)), RESPONSE_FIELDS)

    def peak_samples(
        self, fields: Collection[str], combined: tuple[csr_array, Floats] | None = None
    ) -> Iterator[Samples]:
        """Yield the ends, and the instants where a link first yields or where it or one of the fields peaks.

        Of `RESPONSE_FIELDS`, those that are not named may be left zero. Of a moment or an acceleration only the largest
        size is sought, and vertical accelerations only under a vertical motion. `combined` is further sums, as rows on
        the unknowns and the link forces, and their base values by group; each group's largest size is sought.
        """
        inertia_begins, recovery = self.size + len(self.system.laws), self._recovery
        static = [kind for name in LINEAR_FIELDS if name in fields for kind in recovery.kinds(name)]
        static += [] if combined is None else [Responses(recovery.of_state(combined[0]), combined[1])]
        sought = np.tile([True, True, self._ground[:, 2].any()], self.system.base.acceleration.shape[1])
        for index, part in enumerate(self._trajectories()):
            chosen = np.zeros(len(part.state), bool)
            chosen[[0, -1]] = True
            mark_extremes_of_columns(part.deformation, chosen)
            chosen[(part.cumulative > 0).argmax(axis=0)] = True
            mark_peaks(part.state[:, : inertia_begins + 3], static, chosen, PRECISION)
            if "acceleration" in fields:
                accelerations = Responses(recovery.acceleration[sought], np.zeros((sought.sum(), 1)))
                mark_peaks(part.state[:, inertia_begins:], [accelerations], chosen, ACCELERATION_PRECISION)
            yield from self._blocks(part, index, np.flatnonzero(chosen), {*fields, "axial_force", "elongation"})

    def _blocks(self, part: Trajectory, index: int, rows: np.ndarray, fields: Collection[str]) -> Iterator[Samples]:
        for block in np.split(rows, range(INSTANTS_AT_ONCE, len(rows), INSTANTS_AT_ONCE)):
            steps = Trajectory(*(array[block] for array in part))
            yield self._recovery.samples(steps, self.time[index * STEPS_AT_ONCE + block], fields)


def _strongest_part(ground: Floats) -> Floats:
    """Return the part of a motion that has most energy, faded in. It shows cheaply what the basis lacks."""
    length = min(len(ground), STEPS_AT_ONCE) // TRIAL_PARTS
    energy = np.cumsum(np.sum(ground**2, axis=1))
    first = int(np.argmax(energy[length:] - energy[:-length]))
    return ground[first : first + length] * np.minimum(np.linspace(0, 10, length), 1)[:, None]


def _patterns_and_size(parts: Iterable[Trajectory], transform: Floats) -> tuple[Floats, float]:
    """Return the uncorrelated patterns of a response's accelerations, and its norm, in the basis."""
    size = len(transform)
    accelerations, displacements = np.zeros((2, size, size))
    for part in parts:
        accelerations += part.state[:, -size:].T @ part.state[:, -size:]
        displacements += part.state[::4, :size].T @ part.state[::4, :size] * 4
    scale = np.sqrt(np.where(accelerations.diagonal() > 0, accelerations.diagonal(), 1.0))
    triangle, order, rank, _ = dpstrf(accelerations / np.outer(scale, scale), tol=1e-6)
    patterns = (transform * scale)[:, order - 1] @ np.triu(triangle)[:rank].T
    return patterns, float(np.sqrt(np.vdot(transform @ displacements, transform)))
