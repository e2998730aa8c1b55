"""Everything about a structure that an analysis does not change."""

from functools import cached_property

import numpy as np

from fe_core.elements.links import link_dofs
from fe_core.elements.records import Elements
from fe_core.elements.transformation import GEOMETRIES
from fe_core.errors import ModelError
from fe_core.mesh.fibres import fibre_records
from fe_core.mesh.frames import frame_records, hinge_records, rigidities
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
        if geometry not in GEOMETRIES:
            raise ModelError(f'The geometry "{geometry}" is not one of {", ".join(GEOMETRIES)}.')
        self._geometry = GEOMETRIES[geometry]
        self.node_index = {name: index for index, name in enumerate(model.nodes)}
        self.member_index = {name: index for index, name in enumerate(model.members)}
        self.support_names = tuple(model.supports)
        self.staged = np.array([member.staged for member in model.members.values()], bool)
        ends = [(self.node_index.get(m.i or "", -1), self.node_index[m.j]) for m in model.members.values()]
        self.member_ends = np.array(ends, np.int64)

        positions, masses = node_arrays(model)
        self.division = division = divide_beams(model, self.node_index, positions, geometry != "linear")
        self.positions = np.vstack([positions, division.inner_positions])
        self.beam_members = np.array([self.member_index[name] for name in division.names], int)
        self.rigidity = rigidities(division.beams)[division.owner]
        released, self.idle_rotations = find_joints(model, self.node_index, division)
        self.free_ends = released[division.owner] & division.at_member_end[:, :, None]
        self._links, self._laws, link_masses = link_records(model, self.node_index, self.positions, self._geometry)

        numbering = number_unknowns(model, self.node_index, self.positions, self.idle_rotations)
        self.expansion, self.dofs, self.reactions = numbering
        if not len(self.dofs):
            raise ModelError("Every node is fixed, so there is nothing to analyse.")
        self.contraction = self.expansion.T.tocsr()
        self.element_dofs = [(6 * division.ends[:, :, None] + np.arange(6)).reshape(-1, 12), link_dofs(self._links)]
        self.pattern = Pattern(self.expansion, self.element_dofs)

        self.nodal_masses = np.vstack([masses, np.zeros((len(self.positions) - len(masses), 6))])
        self.mass_per_length = np.array([beam.section.mass_per_length for beam in division.beams])[division.owner]
        self.member_mass, self.masses = self._lumped(self.mass_per_length * division.length, link_masses)

    def _lumped(self, frame_masses: np.ndarray, link_masses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each member's mass, and the (node, 6) masses with half of each element's at either end."""
        by_member, by_node, linked = np.zeros(len(self.staged)), self.nodal_masses.copy(), self._links["member"]
        np.add.at(by_member, self.beam_members[self.division.owner], frame_masses)
        np.add.at(by_member, linked, link_masses)
        np.add.at(by_node[:, :3], self.division.ends, frame_masses[:, None, None] / 2)
        np.add.at(by_node[:, :3], self.member_ends[linked], link_masses[:, None, None] / 2)
        return by_member, by_node

    def unstressed_elements(self) -> Elements:
        division, rigidity = self.division, self.rigidity
        frames = frame_records(division, rigidity, self.free_ends, self.beam_members, self._geometry)
        fibres = fibre_records(frames, division, self.free_ends, rigidity[:, 4:])
        hinges = hinge_records(frames, division, rigidity)
        return Elements(frames, hinges, fibres, self._links.copy(), self._laws.copy(), np.zeros_like(self.positions))

    @cached_property
    def mass_values(self) -> np.ndarray:
        return self.pattern.assemble_nodal(self.masses)

    @cached_property
    def ground_load(self) -> np.ndarray:
        """(unknown, 3): the inertia forces of a unit acceleration of the ground along each axis."""
        return self.contraction @ (self.masses[:, :, None] * np.eye(6, 3)).reshape(-1, 3)

    @cached_property
    def movable_mass(self) -> np.ndarray:
        """(node, 6): the masses that no support holds."""
        return self.masses * (np.diff(self.expansion.indptr) > 0).reshape(-1, 6)

    @cached_property
    def has_inertia(self) -> np.ndarray:
        """(named node, 3): where acceleration is reported. A point without mass can jump, and has none."""
        massless = self.mass_values[self.pattern.diagonal] == 0
        return (abs(self.expansion) @ massless == 0).reshape(-1, 6)[: len(self.node_index), :3].copy()

    def describe_node(self, node: int) -> str:
        if node < len(self.node_index):
            return list(self.node_index)[node]
        return f"inside member {self.division.names[self.division.inner_owner[node - len(self.node_index)]]}"
