"""The time loop of a reduced system, by the average-acceleration rule.

In the coordinates used here the effective stiffness is the identity and the mass is diagonal, so a step in which no
link changes its slope costs two products of a matrix and a vector.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, eigh

from fe_core.analysis.reduced_links import Links, balance_links, commit_links, stay_elastic
from fe_core.analysis.reduction import Basis, ReductionError, rest_stiffness
from fe_core.compiling import inlined, lean_kernel
from fe_core.samples import ENERGIES, Floats, Singles

STEPS_AT_ONCE = 8192
MASSLESS = 1e-8  # The share of a coordinate's effective stiffness that comes from its mass.


class Trajectory(NamedTuple):
    """A run of steps, a row for each. It is integrated in double precision, and kept in single."""

    state: Singles
    """Side by side: the coordinates, the changes of the link forces, the ground's acceleration, the coordinates'."""
    deformation: Singles
    cumulative: Singles
    energy: Floats


class _Frame(NamedTuple):
    dt: float
    mass: Floats
    stiffness: Floats
    """The diagonal. With `coupling` and `springs` it holds the links' reference springs."""
    coupling: Floats
    """Off the diagonal; empty where that is nothing."""
    springs: Floats
    """The part of each link's reference spring that is kept apart from `stiffness`."""
    ground_load: Floats
    links: Floats


class _Motion(NamedTuple):
    displacement: Floats
    velocity: Floats
    acceleration: Floats
    restoring: Floats
    link_load: Floats
    """The load of the links' excess forces."""
    load: Floats
    """The sum of the ground's loads at both ends of the step."""
    increment: Floats
    scratch: Floats
    link_deformation: Floats
    link_force: Floats
    spring_force: Floats
    energy: Floats


class Stepper:
    """Integrates a reduced system. `transform` takes its coordinates to those of the basis."""

    def __init__(self, basis: Basis, dt: float) -> None:
        self.system, matrices = basis.system, basis.matrices
        self.reference = rest_stiffness(self.system.laws, 2 / dt)
        stiffness = matrices.stiffness + matrices.links.T * self.reference @ matrices.links
        try:
            mass, transform = eigh(matrices.mass, stiffness + 2 / dt * matrices.damping + 4 / dt**2 * matrices.mass)
        except LinAlgError:
            raise ReductionError("the structure is not stable at rest") from None
        # Rayleigh damping leaves the links out. Without this share of them the stiffness is diagonal even so.
        links, springs = matrices.links @ transform, self.reference * (1 - dt / (dt + 2 * basis.viscosity.stiffness))
        stiffness = transform.T @ stiffness @ transform - links.T * springs @ links
        diagonal = stiffness.diagonal().copy()
        coupling = stiffness - np.diag(diagonal)
        if (abs(coupling) <= 1e-9 * np.sqrt(abs(np.outer(diagonal, diagonal)))).all():
            coupling = coupling[:0]
        self.transform = transform
        loads = matrices.ground_load.T @ transform
        self.frame = _Frame(float(dt), np.maximum(mass, 0), diagonal, coupling, springs, loads, links)

    def run(self, ground: Floats) -> Iterator[Trajectory]:
        """Yield the steps from rest, some thousands at a time. `ground` has a row for each instant from zero."""
        frame, base, members = self.frame, self.system.base, self.system.link_members
        size, count = len(frame.mass), len(members)
        at_rest = base.elongation[0, members], base.axial_force[0, members]
        links = Links.at_rest(self.system.laws, self.reference, at_rest, frame.links @ frame.links.T)
        motion = _Motion(*map(np.zeros, [size] * 8 + [count] * 3 + [len(ENERGIES)]))
        massive = frame.mass > MASSLESS * frame.dt**2 / 4
        motion.acceleration[massive] = -(ground[0] @ frame.ground_load)[massive] / frame.mass[massive]
        for first in range(0, len(ground), STEPS_AT_ONCE):
            steps = min(STEPS_AT_ONCE, len(ground) - first)
            state, stretch, plastic = (np.empty((steps, n), np.float32) for n in (2 * size + count + 3, count, count))
            trajectory = Trajectory(state, stretch, plastic, np.empty((steps, len(ENERGIES))))
            done = _integrate(frame, links, motion, ground, first, trajectory)
            if done < steps:
                raise ReductionError(f"the devices found no equilibrium at {(first + done) * frame.dt:.3f} s")
            yield trajectory


@inlined
def _predict(frame: _Frame, motion: _Motion, before: Floats, after: Floats) -> None:
    """Step with the links' excess forces held, by the sum of the equations of motion at both ends of the step."""
    x, y, z = before[0] + after[0], before[1] + after[1], before[2] + after[2]
    for k in range(frame.mass.size):
        motion.load[k] = -(frame.ground_load[0, k] * x + frame.ground_load[1, k] * y + frame.ground_load[2, k] * z)
    for k in range(frame.mass.size):
        momentum = 4 / frame.dt * frame.mass[k] * motion.velocity[k]
        motion.increment[k] = motion.load[k] + momentum - 2 * (motion.restoring[k] + motion.link_load[k])
    for k in range(frame.mass.size):
        motion.scratch[k] = motion.displacement[k] + motion.increment[k]


@inlined
def _correct(frame: _Frame, links: Links, motion: _Motion) -> None:
    """Correct the step for the changes of the links' excess forces."""
    for j in range(links.laws.size):
        change = links.change[j]
        if change != 0.0:
            for k in range(frame.mass.size):
                motion.increment[k] -= frame.links[j, k] * change
                motion.link_load[k] += frame.links[j, k] * change


@inlined
def _follow_links(frame: _Frame, links: Links, motion: _Motion) -> float:
    """Bring the links' forces and work to the end of the step. Return their share of the stiffness's strain energy."""
    work = stored = 0.0
    for j in range(links.laws.size):
        deformation, base = links.deformation[j], links.base_force[j]
        force = links.excess[j] + links.reference[j] * deformation
        work += (base + (motion.link_force[j] + force) / 2) * (deformation - motion.link_deformation[j])
        stored += (base + links.reference[j] * deformation / 2) * deformation
        motion.link_force[j] = force
    for j in range(links.laws.size):  # Apart, since the compiler does not vectorise a loop over too many arrays.
        motion.link_deformation[j] = links.deformation[j]
        motion.spring_force[j] = frame.springs[j] * links.deformation[j]
    motion.energy[4] += work
    return stored


@inlined
def _complete(frame: _Frame, motion: _Motion, restoring: Floats, in_links: float) -> None:
    """Bring the rates and the energies to the end of the step. Damping is what the effective stiffness has left."""
    rate = 2 / frame.dt
    work = kinetic = viscous = strain = 0.0
    for k in range(frame.mass.size):
        step, mass = motion.increment[k], frame.mass[k]
        work += motion.load[k] * step
        kinetic += mass * (rate * step - motion.velocity[k]) ** 2
        viscous += step * ((1 - rate * rate * mass) * step - (restoring[k] - motion.restoring[k]))
        strain += motion.displacement[k] * restoring[k]
    for k in range(frame.mass.size):
        gain = rate * motion.increment[k] - 2 * motion.velocity[k]
        motion.acceleration[k] = (rate * gain - motion.acceleration[k]) * (rate * rate * frame.mass[k] > MASSLESS)
        motion.velocity[k] += gain
    _copy(restoring, motion.restoring)
    motion.energy[0] += work / 2
    motion.energy[1] = kinetic / 2
    motion.energy[2] += viscous / 2
    motion.energy[3] = strain / 2 - in_links


@inlined
def _copy(values: Floats, out: np.ndarray, first: int = 0) -> None:
    start = max(first, 0)  # Known not to be negative, the index needs no check and the loop vectorises.
    for k in range(values.size):
        out[start + k] = values[k]


@inlined
def _add_rows(matrix: Floats, factors: Floats, out: Floats) -> None:
    """Add the rows times their factors to `out`, four at a time so that it is loaded less often."""
    whole = factors.size // 4
    for four in range(whole):
        row = 4 * four
        a, b, c, d = factors[row], factors[row + 1], factors[row + 2], factors[row + 3]
        for k in range(out.size):
            out[k] += a * matrix[row, k] + b * matrix[row + 1, k] + c * matrix[row + 2, k] + d * matrix[row + 3, k]
    for row in range(4 * whole, factors.size):
        for k in range(out.size):
            out[k] += factors[row] * matrix[row, k]


@inlined
def _multiply(matrix: Floats, vector: Floats, out: Floats) -> None:
    whole = out.size // 4
    for four in range(whole):
        row = 4 * four
        a = b = c = d = 0.0
        for k in range(vector.size):
            a, b = a + matrix[row, k] * vector[k], b + matrix[row + 1, k] * vector[k]
            c, d = c + matrix[row + 2, k] * vector[k], d + matrix[row + 3, k] * vector[k]
        out[row], out[row + 1], out[row + 2], out[row + 3] = a, b, c, d
    for row in range(4 * whole, out.size):
        a = 0.0
        for k in range(vector.size):
            a += matrix[row, k] * vector[k]
        out[row] = a


@lean_kernel
def _integrate(frame: _Frame, links: Links, motion: _Motion, ground: Floats, first: int, out: Trajectory) -> int:
    """Fill the trajectory from instant `first` on, and return how many of its rows converged."""
    size, count, restoring = frame.mass.size, links.laws.size, motion.scratch
    for row in range(out.state.shape[0]):
        now = first + row
        if now > 0:
            _predict(frame, motion, ground[now - 1], ground[now])
            _multiply(frame.links, motion.scratch, links.deformation)
            if not stay_elastic(links):
                if not balance_links(links, frame.dt):
                    return row
                commit_links(links)
                _correct(frame, links, motion)
            in_links = _follow_links(frame, links, motion)
            for k in range(size):
                motion.displacement[k] += motion.increment[k]
                restoring[k] = frame.stiffness[k] * motion.displacement[k]
            if frame.coupling.size:
                _add_rows(frame.coupling, motion.displacement, restoring)
            _add_rows(frame.links, motion.spring_force, restoring)
            _complete(frame, motion, restoring, in_links)
        state = out.state[row]
        _copy(motion.displacement, state)
        _copy(motion.link_force, state, size)
        _copy(ground[now], state, size + count)
        _copy(motion.acceleration, state, size + count + 3)
        _copy(links.deformation, out.deformation[row])
        _copy(motion.energy, out.energy[row])
        _copy(links.cumulative, out.cumulative[row])
    return out.state.shape[0]
