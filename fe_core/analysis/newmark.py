"""The time loop: Newmark's method, with Hilber, Hughes and Taylor's alpha."""

from typing import Any, NamedTuple

import numpy as np

from fe_core.compiling import lean_kernel, subroutine
from fe_core.elements.records import Elements
from fe_core.elements.state import commit
from fe_core.recording import Nodes, Recorder, record
from fe_core.samples import Samples
from fe_core.solvers.quasi_newton import (
    BALANCED,
    Equations,
    Iteration,
    add_low_rank,
    add_scaled,
    assign,
    balance,
    clear,
    inner,
    set_sum,
)
from fe_core.solvers.sparse import Rows, add_product
from fe_core.solvers.triangular import Factor, substitute_back, substitute_forward

INPUT, KINETIC, DAMPING, FRAME, DEVICES = range(5)


class Dynamics(NamedTuple):
    """The constant terms of M a + C v + f(u) = held - G ag, with C = damping + modal_damping' modal_damping."""

    mass: Rows
    damping: Rows
    modal_damping: np.ndarray
    ground_load: np.ndarray
    """(3, unknown)"""
    held: np.ndarray
    nodal_load: np.ndarray
    nodal_mass: np.ndarray
    has_inertia: np.ndarray
    """By named node and axis: whether its acceleration means anything."""
    alpha: float
    beta: float
    gamma: float
    tolerance: float
    inertia_scale: float
    """The least a' M a against which a residual is measured."""


class Motion(NamedTuple):
    """The converged state, beside the structure's own."""

    velocity: np.ndarray
    acceleration: np.ndarray
    restoring: np.ndarray
    viscous: np.ndarray
    shaking: np.ndarray
    """-G ag"""
    surprise: np.ndarray
    """What the last step added to its linear prediction, which the next one is likely to need too."""
    devices: np.ndarray
    """Each link's deformation and force."""
    energy: np.ndarray
    largest_inertia: np.ndarray
    scratch: np.ndarray


class Machine(NamedTuple):
    """Everything that a step reads or writes."""

    elements: Elements
    nodes: Nodes
    recorder: Recorder
    dynamics: Dynamics
    motion: Motion
    iteration: Iteration


@subroutine
def _set_load(dynamics: Dynamics, motion: Motion, ground: Any, dt: float, load: Any) -> None:
    """Set the step's load, and in the scratch's rows the acceleration and velocity that no further motion gives."""
    acceleration, velocity, shaking = motion.scratch[0], motion.scratch[1], motion.scratch[2]
    beta, gamma, lag = dynamics.beta, dynamics.gamma, dynamics.alpha / (1.0 + dynamics.alpha)
    for k in range(len(load)):
        old = motion.acceleration[k]
        acceleration[k] = -motion.velocity[k] / (beta * dt) - (0.5 / beta - 1.0) * old
        velocity[k] = motion.velocity[k] + dt * ((1.0 - gamma) * old + gamma * acceleration[k])
        shaking[k] = 0.0
        load[k] = dynamics.held[k] + lag * (
            motion.viscous[k] + motion.restoring[k] - dynamics.held[k] - motion.shaking[k]
        )
    for axis in range(3):
        add_scaled(-ground[axis], dynamics.ground_load[axis], shaking)
    add_scaled(1.0, shaking, load)
    add_product(dynamics.mass, acceleration, -1.0 / (1.0 + dynamics.alpha), load)
    add_product(dynamics.damping, velocity, -1.0, load)
    add_low_rank(dynamics.modal_damping, velocity, -1.0, load)


@subroutine
def _finish_step(dynamics: Dynamics, motion: Motion, now: Iteration, dt: float) -> None:
    """Move the motion to the converged change, and add the step's work by the trapezoidal rule."""
    change, energy, shaking, momentum = now.change, motion.energy, motion.scratch[2], motion.scratch[0]
    set_sum(motion.scratch[0], 1.0 / (dynamics.beta * dt * dt), change, motion.acceleration)
    set_sum(motion.scratch[1], dynamics.gamma / (dynamics.beta * dt), change, motion.velocity)
    energy[INPUT] += 0.5 * (inner(motion.shaking, change) + inner(shaking, change))
    energy[FRAME] += 0.5 * (inner(motion.restoring, change) + inner(now.restoring, change)) - inner(
        dynamics.held, change
    )
    energy[DAMPING] += 0.5 * inner(motion.viscous, change)
    clear(motion.viscous)
    add_product(dynamics.damping, motion.velocity, 1.0, motion.viscous)
    add_low_rank(dynamics.modal_damping, motion.velocity, 1.0, motion.viscous)
    energy[DAMPING] += 0.5 * inner(motion.viscous, change)
    assign(shaking, motion.shaking)
    assign(now.restoring, motion.restoring)
    clear(momentum)
    add_product(dynamics.mass, motion.velocity, 1.0, momentum)
    energy[KINETIC] = 0.5 * inner(momentum, motion.velocity)


@subroutine
def _add_device_work(elements: Elements, motion: Motion) -> None:
    for index in range(len(elements.links)):
        link, force, last = elements.links[index], elements.laws[index].force, motion.devices[index]
        if link.is_device:
            work = 0.5 * (force + last[1]) * (link.deformation - last[0])
            motion.energy[DEVICES] += work
            motion.energy[FRAME] -= work
            last[0], last[1] = link.deformation, force


@subroutine
def _record_inertia(dynamics: Dynamics, nodes: Nodes, ground: Any, out: Any) -> float:
    """Turn the relative accelerations in `nodes.unbalance` into the unbalance, and return the absolute a' M a."""
    inertia = 0.0
    for node in range(len(nodes.force)):
        for k in range(6):
            relative, mass = nodes.unbalance[node, k], dynamics.nodal_mass[node, k]
            absolute = relative + ground[k] if k < 3 else relative
            inertia += mass * absolute * absolute
            nodes.unbalance[node, k] = nodes.force[node, k] + mass * absolute - dynamics.nodal_load[node, k]
            if k < 3 and node < len(out) and dynamics.has_inertia[node, k]:
                out[node, k] = absolute
    return inertia


@lean_kernel
def advance(
    machine: Machine, equations: Equations, factor: Factor, ground: Any, samples: Samples, row: int, resume: bool
) -> tuple[int, int]:
    """Take the steps from `row` to the end of `ground`. Return the first row not done, and the reason.

    With `resume`, the first step goes on from the iterate at which an earlier call gave up.
    """
    elements, nodes, recorder, dynamics, motion, now = machine
    dt, predicted = equations.dt, motion.scratch[3]
    while row < len(ground):
        _set_load(dynamics, motion, ground[row], dt, equations.load)
        if not resume:
            set_sum(equations.load, -1.0, motion.restoring, now.residual)
            substitute_forward(factor, now.residual)
            substitute_back(factor, predicted)
            set_sum(predicted, 1.0, motion.surprise, now.change)
        limit = dynamics.tolerance**2 * dynamics.beta * dt * dt * max(dynamics.inertia_scale, motion.largest_inertia[0])
        outcome = balance(equations, elements, nodes, factor, now, limit)
        if outcome != BALANCED:
            return row, outcome
        commit(elements)
        add_scaled(1.0, now.change, equations.start)
        set_sum(now.change, -1.0, now.change if resume else predicted, motion.surprise)
        _finish_step(dynamics, motion, now, dt)
        _add_device_work(elements, motion)
        clear(nodes.unbalance.reshape(-1))
        add_product(equations.expansion, motion.acceleration, 1.0, nodes.unbalance.reshape(-1))
        inertia = _record_inertia(dynamics, nodes, ground[row], samples.acceleration[row])
        motion.largest_inertia[0] = max(motion.largest_inertia[0], inertia)
        record(elements, nodes, recorder, samples, row)
        assign(motion.energy, samples.energy[row])
        row, resume = row + 1, False
    return row, BALANCED
