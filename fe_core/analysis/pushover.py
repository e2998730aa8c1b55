"""Nonlinear static analysis under load, displacement or arc-length control."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fe_core.errors import ConvergenceError, ModelError
from fe_core.model import DOFS, Loads
from fe_core.samples import Samples
from fe_core.solvers.newton import Control, Iterate, StaticPath
from fe_core.structure import Structure

MOST_HALVINGS = 10
MOST_ATTEMPTS = 200  # In one step.


@dataclass(frozen=True)
class LoadControl:
    """Raise the load factor to `factor` in equal steps."""

    factor: float = 1.0
    steps: int = 10


@dataclass(frozen=True)
class DisplacementControl:
    """Move a node to each of `targets` in turn, measured from where it starts, by at most `step` at a time."""

    node: str
    dof: str
    targets: Sequence[float]
    step: float


@dataclass(frozen=True)
class ArcLength:
    """Take steps in which the root of the summed squares of the nodes' translations is `length`."""

    length: float
    steps: int


def _subdivided(path: StaticPath, control_for: Callable[[float], Control]) -> None:
    """Take one step, in smaller parts where it fails. `control_for` takes a part's share of the step."""
    left, share = 1.0, 1.0
    for _ in range(MOST_ATTEMPTS):
        share = min(share, left)
        if path.step(control_for(share)):
            left, share = left - share, 2 * share
            if left <= 0:
                return
        elif (share := share / 2) < 2.0**-MOST_HALVINGS:
            break
    member = path.structure.failed_member
    cause = f"member {member} found no state" if member else "no equilibrium was found"
    raise ConvergenceError(f"did not converge: {cause} beyond load factor {path.factor:.6g}")


def follow_load(path: StaticPath, control: LoadControl) -> Iterator[None]:
    """Advance the path, pausing after each step."""
    if control.steps < 1 or not math.isfinite(control.factor):
        raise ModelError("Load control needs a finite factor and at least one step.")
    for _ in range(control.steps):
        _subdivided(path, lambda share: lambda now: share * control.factor / control.steps - now.factor)
        yield


def _follow_displacement(path: StaticPath, control: DisplacementControl) -> Iterator[None]:
    mesh = path.structure.mesh
    if control.node not in mesh.node_index or control.dof not in DOFS:
        raise ModelError(f'The control names node "{control.node}" and direction "{control.dof}"; one does not exist.')
    if not (control.step > 0 and np.isfinite(control.targets).all()):
        raise ModelError("Displacement control needs a positive step and finite targets.")
    gauge = mesh.expansion[[6 * mesh.node_index[control.node] + DOFS.index(control.dof)]].toarray()[0]
    if not gauge.any():
        raise ModelError(f"Node {control.node} is fixed along {control.dof}, so it cannot control the analysis.")

    def moving_by(distance: float) -> Callable[[float], Control]:
        def change(share: float, now: Iterate) -> float:
            with np.errstate(divide="ignore", invalid="ignore"):
                return (share * distance - gauge @ (now.moved + now.correction)) / (gauge @ now.per_load)

        return lambda share: lambda now: change(share, now)

    for leg in np.diff(control.targets, prepend=0.0):
        steps = math.ceil(abs(leg) / control.step - 1e-9)
        for _ in range(steps):
            _subdivided(path, moving_by(leg / steps))
            yield


def _follow_arc(path: StaticPath, control: ArcLength) -> Iterator[None]:
    """Crisfield's cylindrical constraint, taking the root that turns least from the way already travelled."""
    if not control.length > 0:
        raise ModelError("Arc-length control needs a positive length.")
    structure = path.structure
    translations = structure.mesh.expansion[np.arange(structure.masses.size) % 6 < 3]
    behind = start = structure.unknowns.copy()

    def on_arc(radius: float, now: Iterate) -> float:
        fixed, along = translations @ (now.moved + now.correction), translations @ now.per_load
        heading = translations @ (now.moved if now.moved.any() else structure.unknowns - behind)
        a, b, c = along @ along, fixed @ along, fixed @ fixed - radius**2
        if not (a > 0 and b * b >= a * c):
            return math.nan
        return (-b + math.copysign(math.sqrt(b * b - a * c), heading @ along or 1.0)) / a

    def control_for(share: float) -> Control:
        nonlocal behind, start
        if not np.array_equal(start, structure.unknowns):
            behind, start = start, structure.unknowns.copy()
        return lambda now: on_arc(share * control.length, now)

    for _ in range(control.steps):
        _subdivided(path, control_for)
        yield


def pushover(
    structure: Structure, loads: Loads, control: LoadControl | DisplacementControl | ArcLength
) -> Iterator[Samples]:
    """Scale `loads` on top of those already held, and yield each step; its `time` is the load factor.

    Raises `ConvergenceError` after the steps that converged.
    """
    path = StaticPath(structure, structure.compile_loads(loads))
    if not (path.load.any() or path.pattern.span.any()):
        raise ModelError("The load pattern puts no force on anything that can move.")
    if isinstance(control, LoadControl):
        steps = follow_load(path, control)
    elif isinstance(control, DisplacementControl):
        steps = _follow_displacement(path, control)
    else:
        steps = _follow_arc(path, control)
    structure.awaits_staging = False
    for _ in steps:
        yield structure.sample(path.factor)
