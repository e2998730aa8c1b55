"""Load cases as arrays."""

from dataclasses import dataclass

import numpy as np

from fe_core.errors import ModelError
from fe_core.mesh.mesh import Mesh
from fe_core.mesh.subdivision import SAME_PLACE
from fe_core.model import GRAVITY, Loads, MemberLoad


@dataclass(frozen=True)
class Loading:
    """Forces on the (node, 6) directions, with the span loads' end shears, and each element's local span load."""

    nodal: np.ndarray
    span: np.ndarray

    def plus(self, factor: float, other: "Loading") -> "Loading":
        return Loading(self.nodal + factor * other.nodal, self.span + factor * other.span)


def _add_member_load(mesh: Mesh, load: MemberLoad, absent: np.ndarray, nodal: np.ndarray, spread: np.ndarray) -> None:
    if load.member not in mesh.member_index:
        raise ModelError(f'A load names the member "{load.member}", which does not exist.')
    if load.at is not None and not 0 <= load.at <= 1:
        raise ModelError(f"The load on member {load.member} must stand between 0 and 1 of its length.")
    division, member, force = mesh.division, mesh.member_index[load.member], np.array(load.force, float)
    beam = int(np.searchsorted(mesh.beam_members, member))
    is_beam = beam < len(mesh.beam_members) and mesh.beam_members[beam] == member
    if load.local and not is_beam:
        raise ModelError(f"Member {load.member} is not a beam, so give its load in global axes.")
    if load.local:
        force = force @ division.member_axes[beam]
    if not is_beam or absent[member]:  # By the lever rule.
        ends = mesh.member_ends[member]
        if ends[0] < 0:
            raise ModelError(f"Member {load.member} is a spring to the ground, so load its node.")
        length = np.linalg.norm(np.diff(mesh.positions[ends], axis=0))
        nodal[ends, :3] += np.outer([length / 2] * 2 if load.at is None else [1 - load.at, load.at], force)
        return
    first, stop = np.searchsorted(division.owner, [beam, beam + 1])
    if load.at is None:
        spread[first:stop] += force
        return
    distance = abs(np.array(division.stations[beam]) - load.at)
    if distance.min() > SAME_PLACE:
        raise ModelError(f"Member {load.member} has no node under its load. Put the load in the model's load_cases.")
    station = int(distance.argmin())
    node = division.ends[first, 0] if station == 0 else division.ends[first + station - 1, 1]
    given = division.beams[beam]
    arm = given.offset_i if station == 0 else given.offset_j if first + station == stop else (0, 0, 0)
    nodal[node] += [*force, *np.cross(arm, force)]


def _add_weights(mesh: Mesh, loads: Loads, absent: np.ndarray, nodal: np.ndarray, spread: np.ndarray) -> None:
    # A node's weight goes with its largest translational mass, since a model may give mass in plan alone.
    nodal[:, 2] -= loads.gravity * GRAVITY * mesh.nodal_masses[:, :3].max(axis=1)
    weight = (loads.gravity + loads.self_weight) * GRAVITY
    bends = np.zeros(len(absent), bool)
    bends[mesh.beam_members] = ~absent[mesh.beam_members]
    np.add.at(nodal[:, 2], mesh.member_ends[~bends], -weight * mesh.member_mass[~bends, None] / 2)
    spread[:, 2] -= weight * mesh.mass_per_length * bends[mesh.beam_members[mesh.division.owner]]


def compile_loads(mesh: Mesh, frames: np.ndarray, loads: Loads, staging: bool = True) -> Loading:
    """Return the load case as arrays. While `staging`, a staged member passes its loads straight to its nodes."""
    absent = mesh.staged & staging
    nodal, spread = np.zeros((len(mesh.positions), 6)), np.zeros((len(frames), 3))
    for name, force in loads.nodal.items():
        if name not in mesh.node_index or len(force) not in (3, 6):
            raise ModelError(f'The load at "{name}" needs a node that exists, and three or six components.')
        nodal[mesh.node_index[name], : len(force)] += force
    for node, direction in mesh.idle_rotations if nodal[:, 3:].any() else ():
        if abs(nodal[node, 3:] @ direction) > 1e-9 * abs(nodal[node, 3:]).max():
            raise ModelError(f"Node {mesh.describe_node(node)} is pinned, so no member there can carry its moment.")
    for load in loads.members:
        _add_member_load(mesh, load, absent, nodal, spread)
    _add_weights(mesh, loads, absent, nodal, spread)
    if not (np.isfinite(nodal).all() and np.isfinite(spread).all()):
        raise ModelError("A load is not a finite number.")

    span = np.einsum("eij,ej->ei", frames["axes"], spread)
    halves = np.repeat((spread * frames["length"][:, None] / 2)[:, None], 2, axis=1)
    slides = mesh.free_ends[:, ::-1, 0].astype(float) - mesh.free_ends[:, :, 0]  # The other end takes the axial load.
    halves += (slides * (span[:, 0] * frames["length"] / 2)[:, None])[:, :, None] * frames["axes"][:, None, 0]
    np.add.at(nodal, mesh.division.ends, np.concatenate([halves, np.cross(frames["arms"], halves)], axis=2))
    return Loading(nodal, span)


def set_span_loads(mesh: Mesh, frames: np.ndarray, span: np.ndarray) -> None:
    """Put the span loads on the frame records."""
    frames["span_load"] = span
    turning = span[:, [2, 1]] * [1, -1] * frames["length"][:, None] ** 3 / 24
    flexural = mesh.rigidity[:, 2:4]
    frames["load_rotation"] = np.divide(turning, flexural, out=np.zeros_like(turning), where=flexural > 0)
