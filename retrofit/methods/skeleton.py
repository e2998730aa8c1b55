"""A design as lines, and the directions in which its joints are held. It knows no section and no stiffness.

What holds a joint is a 3 x 3 matrix: the sum of the outer products of the directions along which it is held.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fe_core.materials import Gap
from fe_core.model import DOFS, Beam, Diaphragm, Spring, Support, Tie, Vector
from fe_core.samples import Floats
from retrofit.study.design import Design
from retrofit.study.geometry import SAME_LEVEL

Bending = tuple[Vector | None, tuple[str, ...], tuple[str, ...]]
"""A beam's `up`, and its releases at i and at j."""
_MOVES, _TURNS = DOFS[:3], DOFS[3:]


class Skeleton(NamedTuple):
    """It is hashable, and stays the same where a BRB replaces a truss. A *bar* is a member that resists a slow push."""

    positions: tuple[tuple[str, Vector], ...]
    bars: tuple[tuple[int, str | None, str, float, Bending | None], ...]
    """Each one's place among the members, its nodes, its length, and how it bends if it does."""
    supports: tuple[tuple[str, Support], ...]
    constraints: tuple[Tie | Diaphragm, ...]
    springs: tuple[Spring, ...]
    active: tuple[str, ...]


def skeleton_of(design: Design) -> Skeleton:
    model, springs = design.model, []
    bars: list[tuple[int, str | None, str, float, Bending | None]] = []
    for k, (member, info) in enumerate(zip(model.members.values(), design.members.values(), strict=True)):
        if isinstance(member, Beam):
            bars.append((k, member.i, member.j, info.length, (member.up, member.release_i, member.release_j)))
        elif info.section or (info.core and not info.core.slip) or info.type == "viscoelastic":
            bars.append((k, member.i, member.j, info.length, None))
        elif isinstance(member, Spring) and not (member.rotational or isinstance(member.law, Gap)):
            springs.append(member)
    positions = tuple((name, node.position) for name, node in model.nodes.items())
    supports = tuple(model.supports.items())
    return Skeleton(positions, tuple(bars), supports, tuple(model.constraints), tuple(springs), model.active)


class Bars:
    """A skeleton's bars as arrays. Bar k has the ends 2k and 2k + 1. An `axis` is local y, then z."""

    def __init__(self, skeleton: Skeleton) -> None:
        members, starts, ends, lengths, bendings = zip(*skeleton.bars, strict=True)
        self.member, self.length = np.array(members), np.array(lengths)
        place = {name: k for k, (name, _) in enumerate(skeleton.positions)}
        positions = np.array([position for _, position in skeleton.positions], float)
        nodes = np.array([[place[name] for name in names] for names in (starts, ends)]).T.ravel()
        joints, fixed_moves, fixed_turns = _restraints(skeleton, place, positions)
        self.joint = joints[nodes]
        self.outer_holds = np.zeros_like(fixed_moves)
        """What holds each joint, apart from the bars."""
        np.add.at(self.outer_holds, joints, fixed_moves)

        self.is_beam = np.array([bending is not None for bending in bendings])
        self.takes_axial_force = np.ones(len(members), bool)
        up, takes_moment = np.zeros((len(members), 3)), np.tile(self.is_beam[:, None, None], (2, 2))
        for k, bending in enumerate(bendings):
            if bending and bending[0]:
                up[k] = bending[0]
            if bending and any(releases := bending[1:]):
                self.takes_axial_force[k] = "x" not in releases[0] + releases[1]
                takes_moment[k] = [["ry" not in end, "rz" not in end] for end in releases]

        self.along = _unit(positions[nodes[1::2]] - positions[nodes[::2]])
        default_up = np.where(abs(self.along[:, 2:]) > math.cos(math.radians(1)), (1, 0, 0), (0, 0, 1))
        local_y = _unit(np.cross(np.where(up.any(axis=1, keepdims=True), up, default_up), self.along))
        self.sway = np.repeat(np.stack([np.cross(self.along, local_y), local_y], axis=1), 2, axis=0)
        """(end, axis, 3): the direction in which the bar buckles."""
        turns_about, takes_moment = self.sway[:, ::-1], takes_moment.reshape(-1, 2)
        self.is_rigid = takes_moment.all(axis=1)
        self.is_clamped = takes_moment & (((turns_about @ fixed_turns[nodes]) * turns_about).sum(axis=2) > 0.99)

    def holds(self, directions: Floats) -> Floats:
        """Return what holds each joint, if each end holds its own along these (end, any number, 3) directions."""
        products = np.einsum("edi,edj->ije", directions, directions).reshape(9, -1)
        sums = [np.bincount(self.joint, row, len(self.outer_holds)) for row in products]
        return np.stack(sums, axis=1, dtype=float).reshape(-1, 3, 3)


def _restraints(
    skeleton: Skeleton, place: dict[str, int], positions: Floats
) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Return each node's joint, and what keeps it from moving and from turning. Nodes tied at one place are a joint."""
    absent, joints = set(DOFS) - set(skeleton.active), np.arange(len(place))
    moves, turns = (np.tile(_among(absent, dofs), (len(place), 1, 1)) for dofs in (_MOVES, _TURNS))
    for name, support in skeleton.supports:
        axes = (
            np.array([support.axes[0], np.cross(*support.axes[::-1]), support.axes[1]]) if support.axes else np.eye(3)
        )
        moves[place[name]] += axes.T @ _among(set(support.fix), _MOVES) @ axes
        turns[place[name]] += axes.T @ _among(set(support.fix), _TURNS) @ axes
    for tie in skeleton.constraints:
        nodes, tied = [place[name] for name in tie.nodes], set("xy" if isinstance(tie, Diaphragm) else tie.dofs)
        if set(_MOVES) <= tied | absent and np.ptp(positions[nodes], axis=0).max() < SAME_LEVEL:
            joints[np.isin(joints, joints[nodes])] = joints[nodes[0]]
        else:
            moves[nodes] += _among(tied, _MOVES)
    for spring in skeleton.springs:
        moves[[place[name] for name in (spring.i, spring.j) if name]] += np.outer(spring.direction, spring.direction)
    return joints, moves, turns


def _among(held: set[str], dofs: tuple[str, ...]) -> Floats:
    return np.diag([float(dof in held) for dof in dofs])


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
