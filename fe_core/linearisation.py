"""Build a `LinearSystem` from a structure's element matrices."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array

from fe_core.elements.matrices import FamilyMatrices
from fe_core.linear_system import LinearSystem
from fe_core.materials.link_laws import ELASTIC

if TYPE_CHECKING:
    from fe_core.structure import Structure

Entries = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Values, with the rows and columns that broadcast to them."""


def _matrix(shape: tuple[int, int], *parts: Entries) -> csr_array:
    """Return the sum of the parts."""
    values, rows, columns = (np.concatenate(arrays) for arrays in zip(*_without_zeros(parts), strict=True))
    return csr_array((values, (rows, columns)), shape=shape)


def _without_zeros(parts: Iterable[Entries]) -> Iterable[Entries]:
    for values, rows, columns in parts:
        kept = values != 0
        yield values[kept], np.broadcast_to(rows, kept.shape)[kept], np.broadcast_to(columns, kept.shape)[kept]


def _member_maps(
    structure: "Structure", frames: FamilyMatrices, links: FamilyMatrices, apart: np.ndarray
) -> dict[str, csr_array]:
    """Return the members' response to a unit of each nodal direction, then of the force in each link that is apart."""
    records, count, size = structure.elements.frames, len(structure.member_names), structure.masses.size
    frame_dofs, link_dofs = structure.mesh.element_dofs
    member, link_member = records["member"][:, None], structure.elements.links["member"][:, None]
    forces, width = frames.basic @ frames.compatibility, size + len(apart)
    at_end = np.column_stack([records["is_first"]] * 3 + [records["is_last"]] * 2)[:, :, None]
    moments = forces[:, 1:] * at_end, (5 * member + np.arange(5))[:, :, None], frame_dofs[:, None]
    return {
        "axial_force": _matrix(
            (count, width),
            (forces[:, 0] * records["share"][:, None], member, frame_dofs),
            ((links.basic @ links.compatibility)[:, 0], link_member, link_dofs),
            (np.ones(len(apart)), link_member[apart, 0], size + np.arange(len(apart))),
        ),
        "elongation": _matrix(
            (count, width),
            (frames.compatibility[:, 0], member, frame_dofs),
            (links.compatibility[:, 0], link_member, link_dofs),
        ),
        "moment": _matrix((5 * count, width), moments),
    }


def _nodal_forces(structure: "Structure", matrices: list[np.ndarray], stretch: Entries) -> csr_array:
    """As `_member_maps`, for the restoring forces in those nodal directions that a reaction or a probe reads."""
    size, (weights, link, dof) = structure.masses.size, stretch
    wanted = np.zeros(size, bool)
    wanted[structure.mesh.reactions.indices] = wanted[structure.probes[1].indices] = True
    families = zip(matrices, structure.mesh.element_dofs, strict=True)
    stiffness = ((array * wanted[dofs][:, :, None], dofs[:, :, None], dofs[:, None]) for array, dofs in families)
    return _matrix((size, size + len(link)), *stiffness, (weights, dof, size + link))


def _with_link_forces(expansion: csr_array, count: int) -> csr_array:
    """Return the expansion, followed by the identity on so many link forces."""
    (size, unknowns), each = expansion.shape, np.arange(count)
    parts = (
        np.append(expansion.data, np.ones(count)),
        np.append(expansion.indices, unknowns + each),
        np.append(expansion.indptr, expansion.indptr[-1] + 1 + each),
    )
    return csr_array(parts, (size + count, unknowns + count))


def _reaction_inertia(structure: "Structure") -> csr_array:
    mesh, axes = structure.mesh, np.tile(np.eye(6, 3), (len(structure.positions), 1))
    inertia, moved = mesh.reactions.copy(), mesh.expansion.tocoo()
    inertia.data *= mesh.masses.ravel()[inertia.indices]
    with_ground = axes, np.arange(len(axes))[:, None], len(mesh.dofs) + np.arange(3)
    return inertia @ _matrix((len(axes), len(mesh.dofs) + 3), (moved.data, moved.row, moved.col), with_ground)


def linearise(structure: "Structure", links_apart: bool = True) -> LinearSystem:
    """Return the linear system. Unless `links_apart`, nonlinear links stay in the stiffness with their tangents."""
    mesh, elements, size = structure.mesh, structure.elements, structure.masses.size
    frames, links = structure.matrices()
    apart = np.flatnonzero((elements.laws["kind"] != ELASTIC) & links_apart)
    links.basic[apart] = 0.0
    matrices = [frames.stiffness(), links.stiffness()]
    stretch = links.compatibility[apart, 0], np.arange(len(apart))[:, None], mesh.element_dofs[1][apart]

    expansion = _with_link_forces(mesh.expansion, len(apart))
    moved, forces = expansion[:size], _nodal_forces(structure, matrices, stretch) @ expansion
    response = {name: matrix @ expansion for name, matrix in _member_maps(structure, frames, links, apart).items()}
    response["displacement"] = moved[: 6 * len(structure.node_names)]
    response["reaction"] = mesh.reactions @ forces
    response["probe"] = structure.probes[0] @ moved + structure.probes[1] @ forces
    return LinearSystem(
        stiffness=mesh.pattern.symmetric(mesh.pattern.assemble(matrices)),
        mass=mesh.pattern.symmetric(mesh.mass_values),
        damped_stiffness=mesh.pattern.symmetric(structure.damped_stiffness),
        ground_load=mesh.ground_load,
        link_deformation=_matrix((len(apart), size), stretch) @ mesh.expansion,
        link_members=elements.links["member"][apart].astype(np.intp),
        laws=elements.laws[apart],
        response=response,
        reaction_inertia=_reaction_inertia(structure),
        has_inertia=mesh.has_inertia,
        base=structure.sample(),
    )
