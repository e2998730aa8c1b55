"""Nonlinear time history: when to refactorise and when to subdivide, around the compiled time loop."""

from collections.abc import Iterator

import numpy as np

from fe_core.analysis.dynamics import GroundMotion, HistorySettings
from fe_core.analysis.modal import modal_damping
from fe_core.analysis.newmark import Dynamics, Machine, Motion, advance
from fe_core.analysis.tangent_damping import DampedTangent
from fe_core.compiling import is_compiled
from fe_core.elements.state import ALL_FOUND
from fe_core.errors import ConvergenceError, ModelError
from fe_core.samples import ENERGIES, Samples
from fe_core.solvers.factorisation import SingularMatrixError
from fe_core.solvers.quasi_newton import BALANCED, TOO_SLOW, Equations, Iteration
from fe_core.solvers.sparse import Rows
from fe_core.structure import Structure

BLOCK_BYTES = 4 << 20
MOST_REFACTORISATIONS = 5  # In one step.
# Residuals are measured against the largest inertia force so far, but never against less than these give.
LEAST_RESPONSE = 0.25  # Of the peak ground acceleration.
SMALLEST_ACCELERATION = 1e-6  # m/s2


def is_warm() -> bool:
    """Return whether a history will start without compiling first."""
    return is_compiled(advance)


def _dynamics(structure: Structure, ground: GroundMotion, settings: HistorySettings) -> Dynamics:
    mesh, damping = structure.mesh, settings.damping
    mass = mesh.pattern.symmetric(mesh.mass_values)
    shaken = mesh.movable_mass[:, :3].sum(axis=0)
    peaks = abs(np.asarray(ground.acceleration)).max(axis=0)
    if not shaken.any() or (peaks.any() and not shaken @ peaks):
        raise ModelError("No mass can move in the direction of the ground motion. Add mass, or shake another axis.")
    modal = np.zeros((0, len(mesh.dofs)))
    if damping.modal_ratio:
        modal = np.ascontiguousarray(modal_damping(structure, damping.modal_ratio, damping.modal_count).T)
    return Dynamics(
        mass=Rows.of(mass),
        damping=Rows.of(mass),
        modal_damping=modal,
        ground_load=np.ascontiguousarray(mesh.ground_load.T),
        held=mesh.contraction @ structure.loading.nodal.ravel(),
        nodal_load=structure.loading.nodal,
        nodal_mass=mesh.masses,
        has_inertia=mesh.has_inertia,
        alpha=float(settings.hht_alpha),
        beta=float(settings.beta),
        gamma=float(settings.gamma),
        tolerance=float(settings.tolerance),
        inertia_scale=float(shaken @ np.maximum(LEAST_RESPONSE * peaks, SMALLEST_ACCELERATION) ** 2),
    )


class _Stepper:
    """Drives the compiled loop, and mends the steps at which it gives up."""

    def __init__(self, structure: Structure, ground: GroundMotion, settings: HistorySettings) -> None:
        self.structure, self.ground, self.settings = structure, ground, settings
        mesh, size, elements = structure.mesh, len(structure.unknowns), structure.elements
        dynamics = _dynamics(structure, ground, settings)
        vectors = np.zeros((6, size))
        devices = np.column_stack([elements.links["deformation"], elements.laws["force"]])
        motion = Motion._make([*vectors, devices, np.zeros(len(ENERGIES)), np.zeros(1), np.zeros((4, size))])
        motion.restoring[:] = mesh.contraction @ structure.nodes.force.ravel()
        motion.shaking[:] = -mesh.ground_load @ ground.acceleration[0]
        if motion.shaking.any():  # The limit of a very short step, which leaves massless unknowns in equilibrium.
            brief = mesh.mass_values + 1e-8 * settings.dt**2 * structure.initial_stiffness
            motion.acceleration[:] = structure.factoriser.factorise(brief).solve(motion.shaking)
        self.machine = Machine(elements, structure.nodes, structure.recorder, dynamics, motion, Iteration.of_size(size))
        self._maps = Rows.of(mesh.expansion), Rows.of(mesh.contraction)
        self._set_damping(structure.damped_stiffness)
        self._restart(settings.dt)

    def _set_damping(self, stiffness: np.ndarray) -> None:
        mesh, damping = self.structure.mesh, self.settings.damping
        self._damping = damping.mass * mesh.mass_values + damping.stiffness * stiffness
        dynamics = self.machine.dynamics._replace(damping=Rows.of(mesh.pattern.symmetric(self._damping)))
        self.machine = self.machine._replace(dynamics=dynamics)

    def _set_equations(self, dt: float) -> None:
        structure, dynamics = self.structure, self.machine.dynamics
        on_damping, on_mass = dynamics.gamma / (dynamics.beta * dt), 1 / ((1 + dynamics.alpha) * dynamics.beta * dt**2)
        self._inertial = on_mass * structure.mesh.mass_values + on_damping * self._damping
        inertial = Rows.of(structure.mesh.pattern.symmetric(self._inertial))
        low_rank, load = np.sqrt(on_damping) * dynamics.modal_damping, np.zeros(len(structure.unknowns))
        self.equations = Equations(*self._maps, inertial, low_rank, structure.unknowns, load, float(dt))

    def _refactorise(self) -> None:
        """Factorise the trial state's tangent; where that is not positive definite, the initial stiffness."""
        structure = self.structure
        self.machine.motion.surprise[:] = 0.0
        try:
            self.factor = structure.factoriser.factorise(self._inertial + structure.tangent())
            if (self.factor.inverse_pivots > 0).all():
                return
        except (SingularMatrixError, np.linalg.LinAlgError):
            pass
        self.factor = structure.factoriser.factorise(self._inertial + structure.initial_stiffness)

    def _restart(self, dt: float) -> None:
        self.structure.revert(dt)
        self._set_equations(dt)
        self._refactorise()

    def fill_following(self, tangent: DampedTangent, samples: Samples) -> int:
        """As `fill`, with the damping renewed from the converged tangent after each step."""
        for row in range(len(samples.time)):
            if not self.fill(samples.take(slice(row, row + 1))):
                return row
            if (stiffness := tangent.renewed()) is not None:
                self._set_damping(stiffness)
                self._set_equations(self.equations.dt)
        return len(samples.time)

    def fill(self, samples: Samples, halvings: int = 0) -> int:
        """Step to each of the samples' times, and return how many were reached."""
        ground, row, retries = self.ground.at(samples.time), 0, 0
        while True:
            reached, outcome = advance(self.machine, self.equations, self.factor, ground, samples, row, retries > 0)
            if outcome == BALANCED:
                return reached
            row, retries = reached, retries + 1 if reached == row else 1
            if outcome == TOO_SLOW and retries <= MOST_REFACTORISATIONS:
                self._refactorise()
            elif halvings < self.settings.most_halvings and self._halve(samples, row, halvings):
                row, retries = row + 1, 0
            else:
                return row

    def _halve(self, samples: Samples, row: int, halvings: int) -> bool:
        dt, halves = self.equations.dt, self.structure.blank_samples(2)
        halves.time[:] = samples.time[row] - dt / 2, samples.time[row]
        self._restart(dt / 2)
        if self.fill(halves, halvings + 1) < 2:
            return False
        for field, finer in zip(samples, halves, strict=True):
            field[row] = finer[1]
        self._set_equations(dt)
        self._refactorise()
        return True

    def failure(self, time: float) -> ConvergenceError:
        failed = self.machine.iteration.counts[1]
        self.structure.revert(self.equations.dt)
        trouble = "" if failed == ALL_FOUND else f"; member {self.structure.member_names[failed]} found no state"
        return ConvergenceError(f"did not converge at {time:.4g} s{trouble}")


def time_history(structure: Structure, ground: GroundMotion, settings: HistorySettings) -> Iterator[Samples]:
    """Shake the structure from rest, under the loads that it holds, and yield every step in blocks.

    The first instant is time zero. Raises `ConvergenceError` after the steps that converged.
    """
    structure.awaits_staging = False
    structure.revert()
    start = structure.sample()
    stepper = _Stepper(structure, ground, settings)
    yield start
    steps = ground.steps(settings.dt, settings.free_vibration)
    block = min(max(BLOCK_BYTES // sum(field.nbytes for field in start), 1), 256)
    tangent = DampedTangent(structure) if settings.damping.tangent and settings.damping.stiffness else None
    for first in range(1, steps + 1, block):
        samples = structure.blank_samples(min(block, steps + 1 - first))
        samples.time[:] = (first + np.arange(len(samples.time))) * settings.dt
        reached = stepper.fill_following(tangent, samples) if tangent else stepper.fill(samples)
        if reached:
            yield samples.take(slice(reached))
        if reached < len(samples.time):
            raise stepper.failure(samples.time[reached])
