"""One pass over every element: trial forces from displacements, and keeping a converged state."""

from typing import Any

from fe_core.compiling import lean_kernel, subroutine
from fe_core.elements.fibre_beam import commit_fibre_beam, is_elastic, solve_fibre_beam
from fe_core.elements.hinges import commit_hinges, relax_hinges
from fe_core.elements.links import add_link_forces
from fe_core.elements.records import FIBRE_FRAME, HINGED_FRAME, Elements
from fe_core.elements.rotations import rodrigues_terms
from fe_core.elements.transformation import Basic, end_forces, locate
from fe_core.elements.vectors import accumulate, scale, subtract, triple
from fe_core.materials.link_laws import commit_law

ALL_FOUND = -1


@subroutine
def _set_elastic_forces(frame: Any, deformation: Basic) -> None:
    for k in range(6):
        frame.deformation[k] = deformation[k]
    for k in range(2):
        frame.force[k] = frame.axial[k] * (deformation[k] - frame.rest[k] - frame.plastic[k])
        near = deformation[2 + k] - frame.rest[2 + k] - frame.plastic[2 + k] + frame.load_rotation[k]
        far = deformation[4 + k] - frame.rest[4 + k] - frame.plastic[4 + k] - frame.load_rotation[k]
        frame.force[2 + k] = frame.bending[k, 0] * near + frame.bending[k, 1] * far
        frame.force[4 + k] = frame.bending[k, 1] * near + frame.bending[k, 2] * far


@lean_kernel
def resist(elements: Elements, displacement: Any, forces: Any, dt: float) -> int:
    """Fill the (node, 6) restoring forces. Return the member whose state could not be found, or `ALL_FOUND`."""
    terms, fibres = elements.rotation_terms, elements.fibres
    for node in range(len(displacement)):
        terms[node, 0], terms[node, 1], terms[node, 2] = rodrigues_terms(triple(displacement, node, 3))
        for k in range(6):
            forces[node, k] = 0.0
    for index in range(len(elements.frames)):
        frame = elements.frames[index]
        i, j = frame.i, frame.j
        turn_i = triple(displacement, i, 3), triple(terms, i, 0)
        turn_j = triple(displacement, j, 3), triple(terms, j, 0)
        apart = subtract(triple(displacement, j, 0), triple(displacement, i, 0))
        pose, deformation = locate(frame, apart, turn_i, turn_j)
        _set_elastic_forces(frame, deformation)
        if frame.kind == FIBRE_FRAME:
            beam = fibres.beams[frame.detail]
            if is_elastic(frame, beam, fibres):
                beam.inelastic = False
            elif not solve_fibre_beam(frame, beam, fibres):
                return frame.member
        elif frame.kind == HINGED_FRAME:
            relax_hinges(frame, elements.hinges[frame.detail])
        force, moment_i, moment_j = end_forces(frame, pose, frame.force, turn_i, turn_j)
        frame.end_force[0], frame.end_force[1], frame.end_force[2] = force
        accumulate(forces, i, 0, scale(-1.0, force))
        accumulate(forces, i, 3, moment_i)
        accumulate(forces, j, 0, force)
        accumulate(forces, j, 3, moment_j)
    add_link_forces(elements.links, elements.laws, displacement, forces, dt)
    return ALL_FOUND


@lean_kernel
def commit(elements: Elements) -> None:
    """Keep the state of the last `resist`."""
    for index in range(len(elements.frames)):
        frame = elements.frames[index]
        if frame.kind == FIBRE_FRAME:
            commit_fibre_beam(frame, elements.fibres.beams[frame.detail], elements.fibres)
        elif frame.kind == HINGED_FRAME:
            commit_hinges(frame, elements.hinges[frame.detail])
    for index in range(len(elements.laws)):
        commit_law(elements.laws[index])
