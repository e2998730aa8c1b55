"""The time loop of a reduced system, by the average-acceleration rule.

In the coordinates used here the effective stiffness is the identity and the mass is diagonal, so a step in which no
link changes its slope costs two products of a matrix and a vector.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, eigh

from fe_core.analysis.reduced_links import Links, balance_links
from fe_core.analysis.reduction import Matrices, ReductionError, rest_stiffness
from fe_core.compiling import kernel
from fe_core.linear_system import LinearSystem
from fe_core.materials.link_laws import commit_law
from fe_core.samples import ENERGIES, Floats

STEPS_AT_ONCE = 8192
MASSLESS = 1e-8  # The share of a coordinate's effective stiffness that comes from its mass.


class Trajectory(NamedTuple):
    """A run of steps, a row for each."""

    state: Floats
    """Side by side: the coordinates, the changes of the link forces, the ground's acceleration, the coordinates'."""
    deformation: Floats
    cumulative: Floats
    energy: Floats


class _Frame(NamedTuple):
    dt: float
    mass: Floats
    stiffness: Floats
    """With the links' reference springs. Where it is diagonal, a single row."""
    ground_load: Floats
    links: Floats


class _Motion(NamedTuple):
    displacement: Floats
    velocity: Floats
    acceleration: Floats
    restoring: Floats
    link_load: Floats
    """The load of the links' excess forces."""
    energy: Floats


class Stepper:
    """Integrates a reduced system. `transform` takes its coordinates to those of the matrices."""

    def __init__(self, system: LinearSystem, matrices: Matrices, dt: float) -> None:
        self.system = system
        self.reference = rest_stiffness(system.laws, 2 / dt)
        stiffness = matrices.stiffness + matrices.links.T * self.reference @ matrices.links
        try:
            mass, transform = eigh(matrices.mass, stiffness + 2 / dt * matrices.damping + 4 / dt**2 * matrices.mass)
        except LinAlgError:
            raise ReductionError("the structure is not stable at rest") from None
        stiffness = transform.T @ stiffness @ transform
        diagonal = stiffness.diagonal()
        if (abs(stiffness - np.diag(diagonal)) <= 1e-9 * np.sqrt(abs(np.outer(diagonal, diagonal)))).all():
            stiffness = diagonal[None].copy()
        self.transform = transform
        loads = matrices.ground_load.T @ transform
        self.frame = _Frame(float(dt), np.maximum(mass, 0), stiffness, loads, matrices.links @ transform)

    def run(self, ground: Floats) -> Iterator[Trajectory]:
        """Yield the steps from rest, some thousands at a time. `ground` has a row for each instant from zero."""
        frame, base, members = self.frame, self.system.base, self.system.link_members
        size, count = len(frame.mass), len(members)
        at_rest = base.elongation[0, members], base.axial_force[0, members]
        links = Links.at_rest(self.system.laws, self.reference, at_rest, frame.links @ frame.links.T)
        motion = _Motion(*np.zeros((5, size)), np.zeros(len(ENERGIES)))  # type: ignore[call-arg]
        massive = frame.mass > MASSLESS * frame.dt**2 / 4
        motion.acceleration[massive] = -(ground[0] @ frame.ground_load)[massive] / frame.mass[massive]
        for first in range(0, len(ground), STEPS_AT_ONCE):
            steps = min(STEPS_AT_ONCE, len(ground) - first)
            widths = (2 * size + count + 3, count, count, len(ENERGIES))
            trajectory = Trajectory(*(np.empty((steps, width)) for width in widths))
            done = _integrate(frame, links, motion, ground, first, trajectory)
            if done < steps:
                raise ReductionError(f"the devices found no equilibrium at {(first + done) * frame.dt:.3f} s")
            yield trajectory


@kernel
def _integrate(frame: _Frame, links: Links, motion: _Motion, ground: Floats, first: int, out: Trajectory) -> int:
    """Fill the trajectory from instant `first` on, and return how many of its rows converged."""
    size, count, dt = frame.mass.size, links.laws.size, frame.dt
    q, v, a, restoring, link_load, energy = motion
    load, increment, target, new_restoring = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    old_deformation, force = links.deformation.copy(), links.excess + links.reference * links.deformation
    for row in range(out.state.shape[0]):
        now = first + row
        if now > 0:
            # The sum of the equations of motion at both ends of the step, which needs no acceleration.
            x, y, z = ground[now - 1, 0], ground[now - 1, 1], ground[now - 1, 2]
            x, y, z = x + ground[now, 0], y + ground[now, 1], z + ground[now, 2]
            for k in range(size):
                load[k] = -(frame.ground_load[0, k] * x + frame.ground_load[1, k] * y + frame.ground_load[2, k] * z)
                increment[k] = load[k] + 4 / dt * frame.mass[k] * v[k] - 2 * (restoring[k] + link_load[k])
                target[k] = q[k] + increment[k]
            if count:
                np.dot(frame.links, target, links.deformation)
                if not balance_links(links, dt):
                    return row
            springs = 0.0
            for j in range(count):
                commit_law(links.laws[j])
                change = links.change[j]
                if change != 0.0:
                    links.excess[j] += change
                    for k in range(size):
                        increment[k] -= frame.links[j, k] * change
                        link_load[k] += frame.links[j, k] * change
                deformation, before = links.deformation[j], force[j]
                force[j] = links.excess[j] + links.reference[j] * deformation
                energy[4] += (links.base_force[j] + (before + force[j]) / 2) * (deformation - old_deformation[j])
                springs += (links.base_force[j] + links.reference[j] * deformation / 2) * deformation
                old_deformation[j] = deformation
            for k in range(size):
                q[k] += increment[k]
                new_restoring[k] = frame.stiffness[0, k] * q[k]
            if frame.stiffness.shape[0] > 1:
                np.dot(frame.stiffness, q, new_restoring)
            work = kinetic = viscous = strain = 0.0
            for k in range(size):
                step, inertia_share = increment[k], 4 / dt**2 * frame.mass[k]
                speed = 2 / dt * step - v[k]
                a[k] = 2 / dt * (speed - v[k]) - a[k] if inertia_share > MASSLESS else 0.0
                work += load[k] * step
                kinetic += frame.mass[k] * speed**2
                viscous += step * ((1 - inertia_share) * step - (new_restoring[k] - restoring[k]))
                strain += q[k] * new_restoring[k]
                v[k], restoring[k] = speed, new_restoring[k]
            energy[0] += work / 2
            energy[1] = kinetic / 2
            energy[2] += viscous / 2
            energy[3] = strain / 2 - springs
        for k in range(size):
            out.state[row, k] = q[k]
        for j in range(count):
            out.state[row, size + j] = force[j]
            out.deformation[row, j] = links.deformation[j]
            out.cumulative[row, j] = links.laws[j].cumulative
        for k in range(3):
            out.state[row, size + count + k] = ground[now, k]
        for k in range(size):
            out.state[row, size + count + 3 + k] = a[k]
        for k in range(energy.size):
            out.energy[row, k] = energy[k]
    return out.state.shape[0]
