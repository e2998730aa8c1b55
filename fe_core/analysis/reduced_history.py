"""The nonlinear history of an elastic frame with yielding links, in a reduced basis."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpstrf
from scipy.sparse import csr_array

from fe_core.analysis.reduced_peaks import mark_extremes_of_columns, mark_peaks
from fe_core.analysis.reduced_recovery import RESPONSE_FIELDS, Recovery
from fe_core.analysis.reduced_stepping import STEPS_AT_ONCE, Stepper, Trajectory
from fe_core.analysis.reduction import Basis
from fe_core.linear_system import LINEAR_FIELDS
from fe_core.samples import Floats, Samples

TOLERANCE = 1.5e-3
SMALL_BASIS = 40  # Below this size more vectors cost little, so the tolerance is ten times tighter.
PRECISION = 1e-3
ACCELERATION_PRECISION = 1e-2  # The basis itself gives accelerations no better.
INSTANTS_AT_ONCE = 128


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
            self._stepper = Stepper(basis, dt)
            self._kept = list(self._stepper.run(self._ground)) if len(ground) <= STEPS_AT_ONCE else None
            self.error, basis = basis.refined(*self._acceleration_patterns_and_size(), wanted)
        self._vectors, self.size = basis.vectors @ self._stepper.transform, basis.size
        self._recovery = Recovery(self.system, self._vectors)
        self._taken: tuple[NDArray[np.intp], Trajectory] | None = None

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

    def unknowns_at(self, steps: NDArray[np.intp]) -> Floats:
        """Return the changes of the unknowns, a row for each step."""
        return self._rows(steps).state[:, : self.size] @ self._vectors.T

    def most_strained_steps(self, count: int) -> NDArray[np.intp]:
        """Return the step of greatest strain energy in each of `count` equal parts of the history."""
        energy = np.concatenate([part.energy[:, 3] for part in self._trajectories()])
        parts = np.array_split(np.arange(len(energy)), min(count, len(energy)))
        return np.array([part[energy[part].argmax()] for part in parts])

    def take(self, field: str, steps: NDArray[np.intp]) -> Floats:
        """Return one field of `Samples` at the given steps, without the cost of the others."""
        if self._taken is None or not np.array_equal(self._taken[0], steps):
            self._taken = steps, self._rows(steps)
        return self._recovery.field(field, self._taken[1])

    def samples(self) -> Iterator[Samples]:
        """Yield every step."""
        for index, part in enumerate(self._trajectories()):
            yield from self._blocks(part, index, np.arange(len(part.state)), RESPONSE_FIELDS)

    def peak_samples(self, fields: Collection[str], combined: csr_array | None = None) -> Iterator[Samples]:
        """Yield the ends, and the instants where a link first yields or where it or one of the fields peaks.

        Of `RESPONSE_FIELDS`, those that are not named may be left zero. `combined` has a row on the unknowns, then
        the link forces, for each further sum whose peak is wanted. Peaks of vertical acceleration are sought only
        under a vertical motion.
        """
        inertia_begins, recovery = self.size + len(self.system.laws), self._recovery
        static = [kind for name in LINEAR_FIELDS if name in fields for kind in recovery.kinds(name)]
        static += [] if combined is None else [recovery.of_state(combined)]
        sought = np.tile([True, True, self._ground[:, 2].any()], self.system.base.acceleration.shape[1])
        for index, part in enumerate(self._trajectories()):
            chosen = np.zeros(len(part.state), bool)
            chosen[[0, -1]] = True
            mark_extremes_of_columns(part.deformation, chosen)
            chosen[(part.cumulative > 0).argmax(axis=0)] = True
            mark_peaks(part.state[:, : inertia_begins + 3], static, chosen, PRECISION)
            if "acceleration" in fields:
                mark_peaks(
                    part.state[:, inertia_begins:], [recovery.acceleration[sought]], chosen, ACCELERATION_PRECISION
                )
            yield from self._blocks(part, index, np.flatnonzero(chosen), {*fields, "axial_force", "elongation"})

    def _blocks(self, part: Trajectory, index: int, rows: np.ndarray, fields: Collection[str]) -> Iterator[Samples]:
        for block in np.split(rows, range(INSTANTS_AT_ONCE, len(rows), INSTANTS_AT_ONCE)):
            steps = Trajectory(*(array[block] for array in part))
            yield self._recovery.samples(steps, self.time[index * STEPS_AT_ONCE + block], fields)
