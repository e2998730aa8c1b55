"""A model ready for analysis: its arrays and its present state."""

import copy
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from fe_core.elements.matrices import FamilyMatrices, element_matrices
from fe_core.elements.state import ALL_FOUND, commit, resist
from fe_core.errors import ModelError
from fe_core.linear_system import LinearSystem
from fe_core.linearisation import linearise
from fe_core.materials.link_laws import STATIC
from fe_core.mesh.loading import Loading, compile_loads, set_span_loads
from fe_core.mesh.mesh import Mesh
from fe_core.model import Geometry, Loads, Model
from fe_core.recording import Nodes, Recorder, record
from fe_core.samples import Samples
from fe_core.solvers.factorisation import Factoriser, SolverChoice
from fe_core.solvers.mechanism import require_stable
from fe_core.solvers.sparse import Rows


class Structure:
    """Analyses advance a structure, each from where the last one left it; `copy` keeps a state.

    Raises `ModelError` for a faulty model, and `MechanismError` for one that cannot stand. Its public parts are the
    names, `positions`, `masses`, `total_mass`, `solver_name`, `set_probes`, `sample`, `linearise` and `copy`.
    """

    def __init__(self, model: Model, geometry: Geometry = "linear", solver: SolverChoice = "auto") -> None:
        self.mesh = mesh = Mesh(model, geometry)
        self.geometry = geometry
        self.elements = mesh.unstressed_elements()
        self.node_names, self.member_names = tuple(model.nodes), tuple(model.members)
        self.support_names, self.positions, self.masses = mesh.support_names, mesh.positions, mesh.masses
        self.unknowns = np.zeros(len(mesh.dofs))
        self.nodes = Nodes(*np.zeros((3, len(mesh.positions), 6)))
        self.loading = Loading(np.zeros((len(mesh.positions), 6)), np.zeros((len(self.elements.frames), 3)))
        self.awaits_staging = bool(mesh.staged.any())
        self.failed_member: str | None = None
        self.factoriser = Factoriser(mesh.pattern, solver)
        self.set_probes(None, None)
        self.displace(self.unknowns)
        self.initial_link_stiffness = self.elements.laws["tangent"].copy()
        frames, links = self.matrices()
        stiffness = [frames.stiffness(), links.stiffness()]
        self.initial_stiffness = mesh.pattern.assemble(stiffness)
        stiffness[1][self.elements.links["is_device"]] = 0.0
        self.damped_stiffness = mesh.pattern.assemble(stiffness)
        require_stable(mesh, self.factoriser, self.initial_stiffness)

    @property
    def total_mass(self) -> float:
        """The mass of nodes and members, in the direction that has most."""
        return float(self.masses[:, :3].sum(axis=0).max())

    @property
    def solver_name(self) -> str:
        return self.factoriser.name

    def copy(self) -> "Structure":
        """Return a structure in the same state, which analyses advance independently of this one."""
        twin = copy.copy(self)
        twin.elements, twin.nodes = copy.deepcopy((self.elements, self.nodes))
        twin.unknowns, twin.factoriser = self.unknowns.copy(), copy.copy(self.factoriser)
        return twin

    def set_probes(self, on_displacement: Any, on_force: Any) -> None:
        """Ask for weighted sums of nodal displacements and restoring forces, such as drifts and storey shears.

        Each matrix has a row per probe and six columns per row of `positions`; None stands for zeros.
        """
        given = [matrix for matrix in (on_displacement, on_force) if matrix is not None]
        shape = (given[0].shape[0] if given else 0, self.masses.size)
        if any(matrix.shape != shape for matrix in given):
            raise ModelError(f"Both probe matrices need the shape {shape}.")
        self.probes = tuple(csr_array(shape if matrix is None else matrix) for matrix in (on_displacement, on_force))
        reactions, moved, forced = map(Rows.of, (self.mesh.reactions, *self.probes))
        self.recorder = Recorder(reactions, moved, forced, self.mesh.member_ends, self.positions)

    def sample(self, time: float = 0.0) -> Samples:
        """Return the present state, at rest, as one instant."""
        samples = self.blank_samples(1)
        samples.time[0] = time
        np.subtract(self.nodes.force, self.loading.nodal, out=self.nodes.unbalance)
        record(self.elements, self.nodes, self.recorder, samples, 0)
        return samples

    def linearise(self) -> LinearSystem:
        """Return the equations of small motion about the present state."""
        return linearise(self)

    def blank_samples(self, instants: int) -> Samples:
        sizes = len(self.node_names), len(self.member_names), len(self.support_names), self.probes[0].shape[0]
        return Samples.zeros(instants, *sizes)

    def compile_loads(self, loads: Loads, staging: bool = False) -> Loading:
        """Return the loads as arrays. While `staging`, those on staged members go straight to their nodes."""
        return compile_loads(self.mesh, self.elements.frames, loads, staging)

    def set_loading(self, loading: Loading) -> None:
        if loading.span.any() or self.loading.span.any():
            set_span_loads(self.mesh, self.elements.frames, loading.span)
        self.loading = loading

    def displace(self, unknowns: np.ndarray, dt: float = STATIC) -> np.ndarray:
        """Set the trial state, and return the loads less the restoring forces: NaN if an element found no state."""
        self.nodes.displacement.reshape(-1)[:] = self.mesh.expansion @ unknowns
        failed = resist(self.elements, self.nodes.displacement, self.nodes.force, dt)
        if failed != ALL_FOUND:
            self.failed_member = self.member_names[failed]
            return np.full(len(unknowns), np.nan)
        return self.mesh.contraction @ (self.loading.nodal - self.nodes.force).ravel()

    def commit(self, unknowns: np.ndarray) -> None:
        """Keep the trial state, which `unknowns` must have produced."""
        commit(self.elements)
        self.unknowns[:] = unknowns
        self.failed_member = None

    def revert(self, dt: float = STATIC) -> None:
        """Return to the last converged state."""
        self.elements.fibres.beams["stale"] = True
        self.displace(self.unknowns, dt)

    def matrices(self) -> tuple[FamilyMatrices, FamilyMatrices]:
        return element_matrices(self.elements, self.nodes.displacement)

    def tangent(self) -> np.ndarray:
        """Return the trial state's stiffness, as values on the pattern."""
        return self.mesh.pattern.assemble([family.stiffness() for family in self.matrices()])
