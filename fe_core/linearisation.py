"""Build a `LinearSystem` from a structure's element matrices."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from fe_core.elements.matrices import FamilyMatrices
from fe_core.linear_system import LinearSystem
from fe_core.materials.link_laws import ELASTIC

if TYPE_CHECKING:
    from fe_core.structure import Structure


def _scatter(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> csr_array:
    """Return the sum of the values at their broadcast rows and columns."""
    kept = values != 0
    rows, columns = (np.broadcast_to(index, values.shape)[kept] for index in (rows, columns))
    return csr_array((values[kept], (rows, columns)), shape=shape)


def _member_maps(structure: "Structure", frames: FamilyMatrices, links: FamilyMatrices) -> dict[str, csr_array]:
    """Return the members' response to a unit of each nodal direction."""
    records, count, size = structure.elements.frames, len(structure.member_names), structure.masses.size
    frame_dofs, link_dofs = structure.mesh.element_dofs
    member, link_member = records["member"][:, None], structure.elements.links["member"][:, None]
    forces = frames.basic @ frames.compatibility

    def of_both(frame_rows: np.ndarray, link_rows: np.ndarray) -> csr_array:
        shape = count, size
        return _scatter(frame_rows, member, frame_dofs, shape) + _scatter(link_rows, link_member, link_dofs, shape)

    at_end = np.column_stack([records["is_first"]] * 3 + [records["is_last"]] * 2)[:, :, None]
    rows = (5 * member + np.arange(5))[:, :, None]
    return {
        "axial_force": of_both(forces[:, 0] * records["share"][:, None], (links.basic @ links.compatibility)[:, 0]),
        "elongation": of_both(frames.compatibility[:, 0], links.compatibility[:, 0]),
        "moment": _scatter(forces[:, 1:] * at_end, rows, frame_dofs[:, None], (5 * count, size)),
    }


def _nodal_stiffness(structure: "Structure", matrices: list[np.ndarray], wanted: np.ndarray) -> csr_array:
    """Return the `wanted` rows of the stiffness in the nodal directions."""
    shape = len(wanted), len(wanted)
    frames, links = (
        _scatter(array * wanted[dofs][:, :, None], dofs[:, :, None], dofs[:, None], shape)
        for array, dofs in zip(matrices, structure.mesh.element_dofs, strict=True)
    )
    return frames + links


def linearise(structure: "Structure", links_apart: bool = True) -> LinearSystem:
    """Return the linear system. Unless `links_apart`, nonlinear links stay in the stiffness with their tangents."""
    mesh, elements, size = structure.mesh, structure.elements, structure.masses.size
    frames, links = structure.matrices()
    apart = np.flatnonzero((elements.laws["kind"] != ELASTIC) & links_apart)
    links.basic[apart] = 0.0
    matrices, each = [frames.stiffness(), links.stiffness()], np.arange(len(apart))
    stretch = _scatter(links.compatibility[apart, 0], each[:, None], mesh.element_dofs[1][apart], (len(apart), size))

    moved = csr_array(
        (mesh.expansion.data, mesh.expansion.indices, mesh.expansion.indptr), (size, len(mesh.dofs) + len(apart))
    )
    wanted = np.zeros(size, bool)
    wanted[mesh.reactions.indices] = wanted[structure.probes[1].indices] = True
    by_link = csr_array((np.ones(len(apart)), (each, len(mesh.dofs) + each)), shape=(len(apart), moved.shape[1]))
    forces = _nodal_stiffness(structure, matrices, wanted) @ moved + stretch.T @ by_link
    response = {name: matrix @ moved for name, matrix in _member_maps(structure, frames, links).items()}
    members = elements.links["member"][apart].astype(np.intp)
    response["axial_force"] += _scatter(
        np.ones(len(apart)), members, len(mesh.dofs) + each, response["axial_force"].shape
    )
    response["displacement"] = moved[: 6 * len(structure.node_names)]
    response["reaction"] = mesh.reactions @ forces
    response["probe"] = structure.probes[0] @ moved + structure.probes[1] @ forces

    inertia = mesh.reactions @ diags_array(mesh.masses.ravel())
    ground = csr_array(inertia @ np.tile(np.eye(6, 3), (len(mesh.positions), 1)))
    return LinearSystem(
        stiffness=mesh.pattern.symmetric(mesh.pattern.assemble(matrices)),
        mass=mesh.pattern.symmetric(mesh.mass_values),
        damped_stiffness=mesh.pattern.symmetric(structure.damped_stiffness),
        ground_load=mesh.ground_load,
        link_deformation=stretch @ mesh.expansion,
        link_members=members,
        laws=elements.laws[apart],
        response=response,
        reaction_inertia=hstack([inertia @ mesh.expansion, ground], format="csr"),
        base=structure.sample(),
    )
