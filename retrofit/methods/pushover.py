"""A nonlinear static push, one way or in cycles, on top of the dead load."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

import fe_core
from fe_core.model import DOFS, Loads
from fe_core.samples import Samples
from retrofit.errors import refuse
from retrofit.methods.patterns import lateral_forces
from retrofit.methods.protocol import MEMBER_CHECKS, Case, Method, Run
from retrofit.methods.static import load_case
from retrofit.methods.storeys import split_probes
from retrofit.study import Study, limits
from retrofit.thinning import Sampler, Trace

DEFAULT_DRIFT = 0.02


def cases(study: Study) -> list[Case]:
    return [Case(direction) for direction in study.analysis.pushover.direction]


def respond(run: Run) -> Iterator[Samples]:
    spec, prepared = run.study.analysis.pushover, run.prepared
    axis, sign = run.case.name[-1], -1.0 if run.case.name.startswith("-") else 1.0
    run.applied = loads = _loads(run, axis, sign)
    node, dof = _control_node(run, loads), spec.dof or axis
    place = list(run.design.model.nodes).index(node), DOFS.index(dof)
    start = prepared.dead_load_response._replace(time=np.zeros(1))

    def capacity(samples: Samples) -> np.ndarray:
        shear = -samples.reaction[:, :, 2].sum(axis=1)
        if axis != "z":
            shear = split_probes(samples.probe).base_shear[:, "xy".index(axis)]
        return sign * np.column_stack([samples.displacement[:, *place], shear])

    travel, shear = Sampler(run.samples_wanted), Trace(run.samples_wanted)
    try:
        for samples in chain([start], fe_core.pushover(prepared.loaded(), loads, _control(run, node, dof, sign))):
            curve = capacity(samples) - capacity(start)
            travel.update(curve[:, 0])
            shear.update(curve[:, 1:])
            yield samples
    finally:
        if run.samples_wanted and run.peaks.instants:
            run.variables.add("pushover_displacement", "sample", travel.samples(), "m", "control displacement")
            run.variables.add("pushover_base_shear", "sample", shear.curves()[:, 0], "N", "base shear")
            run.variables.add("pushover_node", "", node, "1", "control node")
            run.variables.add_headline("pushover_strength", abs(shear.curves()).max(), "N", "largest base shear")


def _loads(run: Run, axis: str, sign: float) -> Loads:
    """Return the pattern. A load case of the user's own is pushed as it is written, or reversed for a negative axis."""
    if name := run.study.analysis.pushover.load:
        return load_case(run, name, sign)
    unit = sign * np.eye(3)["xyz".index(axis)]
    forces = zip(run.design.model.nodes, lateral_forces(run.prepared, axis), strict=True)
    return Loads({node: tuple(force * unit) for node, force in forces if force})


def _control_node(run: Run, loads: Loads) -> str:
    """Return the study's choice, or else the most central of the highest loaded nodes."""
    nodes, chosen = run.design.model.nodes, run.study.analysis.pushover.node
    if chosen is not None:
        return chosen
    names = list(loads.nodal or nodes)
    positions = np.array([nodes[name].position for name in names])
    highest = positions[:, 2] > positions[:, 2].max() - 1e-6
    distance = np.linalg.norm(positions - positions[highest].mean(axis=0), axis=1)
    return names[np.where(highest, distance, np.inf).argmin()]


def _control(run: Run, node: str, dof: str, sign: float) -> Any:
    spec, nodes = run.study.analysis.pushover, run.design.model.nodes
    length = run.study.units.factor("length")
    if spec.factor:
        return fe_core.LoadControl(spec.factor, spec.steps)
    if spec.arc_length:
        return fe_core.ArcLength(spec.arc_length * length, spec.steps)
    targets = np.array(spec.targets or [spec.target or 0.0]) * (1.0 if dof.startswith("r") else length)
    if not (spec.targets or spec.target):
        lowest = min(other.position[2] for other in nodes.values())
        targets[0] = (spec.drift or DEFAULT_DRIFT) * (nodes[node].position[2] - lowest)
    if not targets.any():
        raise refuse(f"{run.study.name}, analysis.pushover", f'node "{node}" is not pushed anywhere.', "Give a target.")
    step = abs(targets).max() / spec.steps
    if (steps := abs(np.diff(targets, prepend=0)).sum() / step) > limits.STEPS:
        cause = f"the targets take {steps:,.0f} steps; the limit is {limits.STEPS:,}."
        raise refuse(f"{run.study.name}, analysis.pushover.steps", cause, "Lower steps.")
    return fe_core.DisplacementControl(node, dof, tuple(sign * targets), step)


METHOD = Method(
    respond,
    response="static",
    cases=cases,
    checks=MEMBER_CHECKS,
    assumptions=("The checks hold for the push that was asked for, which is not the demand of any earthquake.",),
)
