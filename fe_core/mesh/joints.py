"""Find the node rotations that nothing resists and nothing needs, so that pinned joints take no hand-fixing."""

from typing import NamedTuple

import numpy as np

from fe_core.mesh.subdivision import Division
from fe_core.model import DOFS, Diaphragm, Model, Spring, Support


class Joints(NamedTuple):
    released: np.ndarray
    """(beam, end, 4): whether x, rx, ry and rz are released."""
    idle_rotations: list[tuple[int, np.ndarray]]
    """Named nodes, each with a direction in which it is held only for want of any stiffness."""


def support_axes(support: Support) -> np.ndarray:
    """Return the support's x, y and z as rows."""
    if support.axes is None:
        return np.eye(3)
    x, up = np.array(support.axes, float)
    y = np.cross(up, x)
    axes = np.array([x, y, np.cross(x, y)])
    with np.errstate(invalid="ignore"):
        return axes / np.linalg.norm(axes, axis=1, keepdims=True)


def _projectors(directions: np.ndarray) -> np.ndarray:
    return directions[..., :, None] * directions[..., None, :]


def _restraints(model: Model, node_index: dict[str, int]) -> tuple[np.ndarray, np.ndarray]:
    """Return the rotations that supports and springs resist, and those that only constraints govern."""
    resisted, governed = np.zeros((2, len(node_index), 3, 3))
    governed += np.diag([dof not in model.active for dof in DOFS[3:]])
    for name, support in model.supports.items():
        fixed = [dof in support.fix for dof in DOFS[3:]]
        resisted[node_index[name]] += np.nan_to_num(_projectors(support_axes(support)[fixed]).sum(axis=0))
    for spring in model.members.values():
        if isinstance(spring, Spring) and spring.rotational:
            nodes = [node_index[end] for end in (spring.i, spring.j) if end is not None]
            resisted[nodes] += _projectors(np.array(spring.direction) / np.linalg.norm(spring.direction))
    for constraint in model.constraints:
        nodes = [node_index[name] for name in constraint.nodes]
        if isinstance(constraint, Diaphragm):
            governed[nodes, 2, 2] += 1
        else:
            resisted[nodes] += np.diag([dof in constraint.dofs for dof in DOFS[3:]])
    return resisted, governed


def find_joints(model: Model, node_index: dict[str, int], division: Division) -> Joints:
    """A pin is a node where no member carries bending. Its rotations are held, and it anchors no torque."""
    beams, arms = division.beams, division.member_arms
    released = np.zeros((len(beams), 2, 4), bool)
    for index, beam in enumerate(beams):
        if beam.release_i or beam.release_j:
            released[index] = [[d in end for d in ("x", "rx", "ry", "rz")] for end in (beam.release_i, beam.release_j)]
    first = np.searchsorted(division.owner, np.arange(len(beams)))
    last = np.searchsorted(division.owner, np.arange(len(beams)), side="right") - 1
    nodes = np.column_stack([division.ends[first, 0], division.ends[last, 1]])
    axes = _projectors(np.stack([division.axes[first], division.axes[last]], axis=1))

    resisted, governed = _restraints(model, node_index)
    np.add.at(resisted, nodes, np.einsum("bek,bekij->beij", ~released[:, :, 2:], axes[:, :, 1:]))
    reach = np.linalg.norm(arms, axis=2, keepdims=True)
    np.add.at(resisted, nodes[reach[..., 0] > 0], np.eye(3) - _projectors(arms / (reach + 1e-300))[reach[..., 0] > 0])
    at_pin = (np.trace(resisted, axis1=1, axis2=2) == 0)[nodes]
    released[:, :, 1] |= at_pin & ~at_pin[:, ::-1] & ~released[:, ::-1, 1]
    released[:, 1, :2] &= ~released[:, 0, :2]  # One release frees a member; a second would let its inside float.
    has_torsion = np.array([beam.section.torsion > 0 for beam in beams], bool)
    twists = (has_torsion & ~released[:, :, 1].any(axis=1))[:, None] & ~at_pin
    np.add.at(resisted, nodes[twists], axes[:, :, 0][twists])

    strength, directions = np.linalg.eigh(resisted + governed)
    idle = [(node, directions[node, :, k]) for node, k in zip(*np.nonzero(strength < 1e-10), strict=True)]
    for element in np.flatnonzero(~has_torsion[division.owner] & (division.ends[:, 1] >= len(node_index))):
        idle.append((division.ends[element, 1], division.axes[element, 0]))
    return Joints(released, idle)
