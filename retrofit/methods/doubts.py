"""Warnings about a scenario that can be analysed, but perhaps not as its author meant."""

from collections.abc import Iterator

import numpy as np

from fe_core.model import Beam, Diaphragm
from retrofit.methods.premises import averages_unlike_motions
from retrofit.methods.prepared import Prepared
from retrofit.study import Study

PLAUSIBLE_PERIODS = (0.02, 10.0)
STEPS_PER_PERIOD = 10
SIGNIFICANT_MASS = 0.1
_SYMMETRIC = ("box", "h", "pipe")


def doubts(prepared: Prepared) -> list[str]:
    own = [*_periods(prepared), *_coarse_for_modes(prepared), *_restrained_beams(prepared)]
    return [*_unlike_motions(prepared.study), *(f'Scenario "{prepared.scenario.name}": {text}' for text in own)]


def _unlike_motions(study: Study) -> Iterator[str]:
    if averages_unlike_motions(study):
        yield 'The motions shake different axes, so combine = "mean" averages those along the same axes only.'


def _periods(prepared: Prepared) -> Iterator[str]:
    periods, (shortest, longest) = prepared.modes.periods, PLAUSIBLE_PERIODS
    if len(periods) and not shortest <= periods[0] <= longest:
        yield (
            f"the first period is {periods[0]:.3g} s, with a total mass of {prepared.total_mass / 1e3:.4g} t. "
            "Check the units, and that no weight is entered as a mass."
        )


def _coarse_for_modes(prepared: Prepared) -> Iterator[str]:
    modes = prepared.modes
    for motion in prepared.study.motions if prepared.study.analysis.method in ("history", "ida") else ():
        dt, shaken = prepared.study.analysis.dt or motion.dt, motion.acceleration.any(axis=0)
        significant = (modes.mass_ratio[:, shaken] > SIGNIFICANT_MASS).any(axis=1)
        for k in np.flatnonzero(significant & (modes.periods < STEPS_PER_PERIOD * dt))[-1:]:
            yield (
                f"dt = {dt:g} s is too coarse for mode {k + 1}, of period {modes.periods[k]:.3g} s. "
                f"Set analysis.dt to {modes.periods[k] / (2 * STEPS_PER_PERIOD):.1g} s or less."
            )


def _restrained_beams(prepared: Prepared) -> Iterator[str]:
    """A fibre beam whose neutral axis moves must lengthen; held at both ends it gains a false force and strength."""
    model, members = prepared.design.model, prepared.members
    if not model.constraints:
        return
    held = [
        (set(c.nodes), [0, 1] if isinstance(c, Diaphragm) else ["xyz".index(dof) for dof in c.dofs if dof in "xyz"])
        for c in model.constraints
    ]
    names = []
    for k in np.flatnonzero(members.is_fibre):
        beam, section = model.members[members.names[k]], members.info[k].section
        if isinstance(beam, Beam) and section and (section.shape not in _SYMMETRIC or section.fill):
            chord = np.subtract(model.nodes[beam.j].position, model.nodes[beam.i].position)
            along = any({beam.i, beam.j} <= nodes and chord[axes].any() for nodes, axes in held)
            if along and "x" not in beam.release_i + beam.release_j:
                names.append(members.names[k])
    if names:
        others = f" and {len(names) - 1} more" if len(names) > 1 else ""
        yield (
            f"a diaphragm or tie holds the length of fibre member {names[0]}{others}, "
            "which gives an unsymmetric or concrete section a false axial force and strength. Release x at one end."
        )
