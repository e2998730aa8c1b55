"""Write the converged state into a row of `Samples`."""

import math
from typing import Any, NamedTuple

import numpy as np

from fe_core.compiling import lean_kernel, subroutine
from fe_core.elements.flange_strain import largest_flange_strain
from fe_core.elements.records import FIBRE_FRAME, HINGED_FRAME, Elements
from fe_core.elements.vectors import add, dot, scale, subtract, triple
from fe_core.samples import Samples
from fe_core.solvers.sparse import Rows, add_product


class Nodes(NamedTuple):
    """The (node, 6) state. `unbalance` is restoring force plus inertia less load, which the supports take."""

    displacement: np.ndarray
    force: np.ndarray
    unbalance: np.ndarray


class Recorder(NamedTuple):
    reactions: Rows
    probe_displacement: Rows
    probe_force: Rows
    member_ends: np.ndarray
    positions: np.ndarray


@subroutine
def _record_chord(frame: Any, recorder: Recorder, displacement: Any, samples: Samples, row: int) -> None:
    """A bowed member's force and elongation are those along the line between its nodes."""
    i, j = recorder.member_ends[frame.member, 0], recorder.member_ends[frame.member, 1]
    span = subtract(triple(recorder.positions, j, 0), triple(recorder.positions, i, 0))
    now = add(span, subtract(triple(displacement, j, 0), triple(displacement, i, 0)))
    length, force = math.sqrt(dot(now, now)), (frame.end_force[0], frame.end_force[1], frame.end_force[2])
    samples.axial_force[row, frame.member] += frame.share * dot(force, scale(1.0 / length, now))
    samples.elongation[row, frame.member] = length - math.sqrt(dot(span, span))


@subroutine
def _record_hinges(frame: Any, hinges: Any, samples: Samples, row: int) -> None:
    samples.yielded[row, frame.member] |= hinges.cumulative > 0.0
    for end in range(2):
        if frame.is_last if end else frame.is_first:
            turned = math.sqrt(hinges.plastic[0, end] ** 2 + hinges.plastic[1, end] ** 2)
            samples.hinge_rotation[row, frame.member, end] = turned


@lean_kernel
def record(elements: Elements, nodes: Nodes, recorder: Recorder, samples: Samples, row: int) -> None:
    """Fill a blank row, except for its time, accelerations and energies."""
    for node in range(samples.displacement.shape[1]):
        for k in range(6):
            samples.displacement[row, node, k] = nodes.displacement[node, k]
    add_product(recorder.reactions, nodes.unbalance.reshape(-1), 1.0, samples.reaction[row].reshape(-1))
    add_product(recorder.probe_displacement, nodes.displacement.reshape(-1), 1.0, samples.probe[row])
    add_product(recorder.probe_force, nodes.force.reshape(-1), 1.0, samples.probe[row])
    for index in range(len(elements.frames)):
        frame = elements.frames[index]
        member = frame.member
        if frame.bowed:
            _record_chord(frame, recorder, nodes.displacement, samples, row)
        else:
            samples.axial_force[row, member] += frame.share * frame.force[0]
            samples.elongation[row, member] += frame.deformation[0] - frame.rest[0]
        for k in range(5):
            if frame.is_first if k < 3 else frame.is_last:
                samples.moment[row, member, k] = frame.force[k + 1]
        if frame.kind == FIBRE_FRAME:
            beam = elements.fibres.beams[frame.detail]
            samples.yielded[row, member] |= beam.yielded
            for flange in range(2):
                strain = largest_flange_strain(frame, beam, elements.fibres, flange)
                samples.flange_strain[row, member, flange] = max(samples.flange_strain[row, member, flange], strain)
        elif frame.kind == HINGED_FRAME:
            _record_hinges(frame, elements.hinges[frame.detail], samples, row)
    for index in range(len(elements.links)):
        link, law = elements.links[index], elements.laws[index]
        samples.axial_force[row, link.member] = law.force
        samples.elongation[row, link.member] = link.deformation - link.rest
        if law.cumulative > 0.0:
            samples.cumulative_plastic[row, link.member], samples.yielded[row, link.member] = law.cumulative, True
