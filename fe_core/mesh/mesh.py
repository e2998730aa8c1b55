"""Everything about a structure that an analysis does not change."""

from functools import cached_property

import numpy as np

from fe_core.elements.matrices import element_dofs
from fe_core.elements.records import Elements
from fe_core.elements.transformation import GEOMETRIES
from fe_core.errors import ModelError
from fe_core.mesh.fibres import fibre_records
from fe_core.mesh.frames import element_releases, frame_records, hinge_records, rigidities
from fe_core.mesh.joints import find_joints
from fe_core.mesh.links import link_records
from fe_core.mesh.numbering import number_unknowns
from fe_core.mesh.subdivision import divide_beams
from fe_core.mesh.validation import check_model, node_arrays
from fe_core.model import Geometry, Model
from fe_core.solvers.assembly import Pattern


class Mesh:
    """Nodes, masses, unknowns and the sparsity pattern."""

    def __init__(self, model: Model, geometry: Geometry) -> None:
        check_model(model)
        self.node_index = {name: index for index, name in enumerate(model.nodes)}
        self.member_index = {name: index for index, name in enumerate(model.members)}
        self.support_names = tuple(model.supports)
        self.staged = np.array([member.staged for member in model.members.values()], bool)
        positions, masses = node_arrays(model)
        self.division = divide_beams(model, self.node_index, positions, geometry != "linear")
        self.positions = np.vstack([positions, self.division.inner_positions])
        self.nodal_masses = np.vstack([masses, np.zeros((len(self.positions) - len(masses), 6))])
        self.released, self.idle_rotations = find_joints(model, self.node_index, self.division)
        numbering = number_unknowns(model, self.node_index, self.positions, self.idle_rotations)
        self.expansion, self.dofs, self.reactions = numbering
        if not len(self.dofs):
            raise ModelError("Every node is fixed, so there is nothing to analyse.")
        self.contraction = self.expansion.T.tocsr()
        ends = [(self.node_index.get(m.i or "", -1), self.node_index[m.j]) for m in model.members.values()]
        self.member_ends = np.array(ends, np.int64)
        self.beam_members = np.array([self.member_index[name] for name in self.division.names], int)

    def make_elements(self, model: Model, geometry: Geometry) -> Elements:
        """Return the unstressed elements, and take from them the masses and the pattern."""
        if geometry not in GEOMETRIES:
            raise ModelError(f'The geometry "{geometry}" is not one of {", ".join(GEOMETRIES)}.')
        division = self.division
        frames = frame_records(division, self.released, self.beam_members, GEOMETRIES[geometry])
        self.free_ends = element_releases(frames, division, self.released)
        self.rigidity = rigidities(division.beams)[division.owner]
        fibres = fibre_records(frames, division, self.free_ends, self.rigidity[:, 4:])
        links, laws, link_masses = link_records(model, self.node_index, self.positions, GEOMETRIES[geometry])
        elements = Elements(frames, hinge_records(frames, division), fibres, links, laws, np.zeros_like(self.positions))
        self.mass_per_length = np.array([beam.section.mass_per_length for beam in division.beams])[division.owner]
        self.member_mass = np.bincount(frames["member"], self.mass_per_length * frames["length"], len(self.staged))
        self.member_mass = self.member_mass + np.bincount(links["member"], link_masses, len(self.staged))
        self.masses = self.nodal_masses.copy()
        np.add.at(self.masses[:, :3], division.ends, (self.mass_per_length * frames["length"] / 2)[:, None, None])
        np.add.at(self.masses[:, :3], self.member_ends[links["member"]], (link_masses / 2)[:, None, None])
        self.element_dofs = element_dofs(elements)
        self.pattern = Pattern(self.expansion, self.element_dofs)
        return elements

    @cached_property
    def mass_values(self) -> np.ndarray:
        return self.pattern.assemble_nodal(self.masses)

    @cached_property
    def ground_load(self) -> np.ndarray:
        """(unknown, 3): the inertia forces of a unit acceleration of the ground along each axis."""
        return self.contraction @ (self.masses[:, :, None] * np.eye(6, 3)).reshape(-1, 3)

    def describe_node(self, node: int) -> str:
        if node < len(self.node_index):
            return list(self.node_index)[node]
        return f"inside member {self.division.names[self.division.inner_owner[node - len(self.node_index)]]}"
