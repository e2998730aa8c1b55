"""Buckling lengths from what holds each member sideways. Only directions are read, never stiffnesses.

What holds a node is the sum of the outer products of the directions along which it is held, a 3 x 3 matrix. A *line*
is a row of members that continue each other. A *run* is the part of a line between two nodes that hold it in one
sideways direction. Arrays over `(bar, axis)` are for buckling about local y, then z.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fe_core.materials import Gap
from fe_core.model import DOFS, Beam, Diaphragm, Model, Spring, Tie
from fe_core.samples import Floats
from retrofit.study.design import Design, MemberInfo
from retrofit.study.geometry import SAME_LEVEL

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

CANTILEVER = 2.1
"""The usual design value of the effective length factor, for a theoretical 2."""
_NEGLIGIBLE = 0.01  # At this ratio, a member would hold at ten times its buckling length.
_UNKNOWN_LENGTH = "an end is free to sway and no support clamps the other; give it a buckling_factor or lengths"
_TRIPLES = DOFS[:3], DOFS[3:]
_IN_LINE = math.cos(math.radians(10))
_HOLDS = 1 - _IN_LINE**2  # What a member that is just out of line adds across it.


class BucklingLengths(NamedTuple):
    """Both are (member, axis). Where `is_lower_bound`, the member hangs on a joint of unknown stiffness."""

    length: Floats
    is_lower_bound: Mask

    def doubts(self, chosen: Indices, ratio: Floats) -> NDArray[np.object_]:
        """Return why each chosen member cannot pass at its ratio of demand to limit; nothing where it can."""
        unsure = self.is_lower_bound[chosen].any(axis=1) & (ratio > _NEGLIGIBLE) & (ratio <= 1)
        return np.where(unsure, _UNKNOWN_LENGTH, "").astype(object)


def find_buckling_lengths(design: Design) -> BucklingLengths:
    """Return the lengths that the members' rows give and, for the others, those of their runs."""
    infos = list(design.members.values())
    lengths = np.array([info.buckling_length for info in infos], float).reshape(-1, 2)
    is_lower_bound = np.zeros(lengths.shape, bool)
    if any(isinstance(member, Beam) for member in design.model.members.values()):
        bars = _Bars(design)
        found, unsure = _run_lengths(bars)
        for bar in np.flatnonzero(((found > bars.length[:, None]) | unsure).any(axis=1)):
            member, info = bars.index[bar], infos[bars.index[bar]]
            if info.section and info.section.shape == "angle":  # Its principal axes are not its local ones.
                found[bar], unsure[bar] = found[bar].max(), unsure[bar].any()
            for axis in _axes_without_length(info):
                lengths[member, axis], is_lower_bound[member, axis] = found[bar, axis], unsure[bar, axis]
    return BucklingLengths(lengths, is_lower_bound)


def _axes_without_length(info: MemberInfo) -> list[int]:
    if not info.source:
        return []
    row = info.source[0]
    given = row.buckling_length_y, row.buckling_length_z
    return [axis for axis, length in enumerate(given) if not (length or row.buckling_factor)]


def _is_bar(info: MemberInfo) -> bool:
    return bool(info.section or (info.core and not info.core.slip) or info.type == "viscoelastic")


class _Bars:
    """The members that resist a slow push. An *end* is numbered 2 x bar for i, and one more for j."""

    def __init__(self, design: Design) -> None:
        model, infos = design.model, list(design.members.values())
        self.index = [k for k, info in enumerate(infos) if _is_bar(info)]
        everything = list(model.members.values())
        members = [everything[k] for k in self.index]
        self.length = np.array([infos[k].length for k in self.index])
        place = {name: k for k, name in enumerate(model.nodes)}
        nodes = np.array([place[name or ""] for member in members for name in (member.i, member.j)], np.intp)
        self.joint = _joints(model, place)[nodes]
        self.outer_holds, fixed_rotations = _outer_holds(model, place)

        self.is_beam, self.is_strut = np.zeros(len(members), bool), np.ones(len(members), bool)
        up, released = np.zeros((len(members), 3)), np.zeros((len(members), 2, 2), bool)
        for k, member in enumerate(members):
            if isinstance(member, Beam):
                self.is_beam[k] = True
                if member.up:
                    up[k] = member.up
                if member.release_i or member.release_j:
                    self.is_strut[k] = "x" not in member.release_i + member.release_j
                    released[k] = [["ry" in end, "rz" in end] for end in (member.release_i, member.release_j)]

        positions = np.array([node.position for node in model.nodes.values()])
        self.along = _unit(positions[nodes[1::2]] - positions[nodes[::2]])
        is_upright = abs(self.along[:, 2:]) > math.cos(math.radians(1))
        up = np.where(up.any(axis=1, keepdims=True), up, np.where(is_upright, (1, 0, 0), (0, 0, 1)))
        local_y = _unit(np.cross(up, self.along))
        self.sway = np.repeat(np.stack([np.cross(self.along, local_y), local_y], axis=1), 2, axis=0)
        """(end, axis, 3): the direction in which it buckles."""
        takes_moment = np.repeat(self.is_beam, 2)[:, None] & ~released.reshape(-1, 2)
        self.is_rigid = takes_moment.all(axis=1)
        turns_about = self.sway[:, ::-1]
        self.is_clamped = takes_moment & (((turns_about @ fixed_rotations[nodes]) * turns_about).sum(axis=2) > 0.99)

    def at_joints(self, directions: Floats) -> Floats:
        """Return what holds each joint, if each end holds it along these (end, any, 3) directions."""
        products = (directions.transpose(0, 2, 1) @ directions).reshape(-1, 9)
        sums = [np.bincount(self.joint, column, len(self.outer_holds)) for column in products.T]
        return np.stack(sums, axis=1).reshape(-1, 3, 3)

    def is_held(self, holds: Floats) -> Mask:
        """Return, (end, axis), whether it is held in that direction even while it is free to move in the other."""
        across = self.sway @ holds[self.joint] @ self.sway.transpose(0, 2, 1)
        direct = across[:, (0, 1), (0, 1)]
        return direct - across[:, 0, 1:] ** 2 / (direct[:, ::-1] + _HOLDS / 10) > _HOLDS


def _run_lengths(bars: _Bars) -> tuple[Floats, Mask]:
    """Return each bar's buckling lengths, and where they are only lower bounds."""
    first, second = _continuing_ends(bars)
    holds = bars.outer_holds + bars.at_joints(_anchored_axes(bars, first, second)[:, None])
    held = bars.is_held(holds) | ~np.repeat(bars.is_beam, 2)[:, None]
    if held.all():
        return np.tile(bars.length[:, None], 2), np.zeros((len(bars.length), 2), bool)
    run, is_run_end = _runs(bars, held, first, second)
    run_at = np.repeat(run, 2, axis=0)

    def at_any_end(flag: Mask) -> Mask:
        return np.bincount(run_at.ravel(), (flag & is_run_end).ravel()) > 0

    has_free_end = at_any_end(~held)
    is_cantilever = has_free_end & at_any_end(held & bars.is_clamped)
    stands = is_cantilever | ~has_free_end
    while not stands.all():  # A run that stands holds, by bending, the ends of others that rest on it.
        bending = stands[run_at] & np.repeat(bars.is_beam, 2)[:, None]
        resting = ~at_any_end(~held & ~bars.is_held(holds + bars.at_joints(bars.sway * bending[..., None])))
        if not (resting & ~stands).any():
            break
        stands |= resting
    length = np.bincount(run.ravel(), np.repeat(bars.length, 2)) * np.where(is_cantilever | ~stands, CANTILEVER, 1)
    return length[run], ~stands[run]


def _continuing_ends(bars: _Bars) -> tuple[Indices, Indices]:
    """Return the pairs of ends that leave one joint in opposite directions, each pair in both orders."""
    ends = np.arange(len(bars.joint))
    incidence = sparse.csr_array((np.ones(len(ends)), bars.joint, np.arange(len(ends) + 1)))
    first, second = (incidence @ incidence.T).nonzero()
    outward = np.stack([bars.along, -bars.along], axis=1).reshape(-1, 3)
    opposed = np.einsum("pk,pk->p", outward[first], outward[second]) < -_IN_LINE
    return first[opposed], second[opposed]


def _anchored_axes(bars: _Bars, first: Indices, second: Indices) -> Floats:
    """Return the axis along which each end holds its joint: zero where nothing holds its line from sliding.

    A support or a brace anchors a line, and so does being the beam of a moment frame. A bracket or a pinned link
    between two cantilevers has neither.
    """
    count = len(bars.joint)
    axis = np.repeat(bars.along * bars.is_strut[:, None], 2, axis=0)
    holds = bars.outer_holds + bars.at_joints(axis[:, None])
    own = 1 + np.bincount(first, np.einsum("pk,pk->p", axis[first], axis[second]) ** 2, count)
    is_braced = np.einsum("ei,eij,ej->e", axis, holds[bars.joint], axis) - own > _HOLDS
    is_junction = np.bincount(bars.joint)[bars.joint] > 1 + np.bincount(first, minlength=count)
    line = np.repeat(_components(first // 2, second // 2, count // 2), 2)
    junctions = np.bincount(line, is_junction / (1 + np.bincount(first, minlength=count)))
    is_framed = is_junction & bars.is_rigid & (junctions[line] > 1.5)
    return axis * (np.bincount(line, is_braced | is_framed) > 0)[line, None]


def _runs(bars: _Bars, held: Mask, first: Indices, second: Indices) -> tuple[Indices, Mask]:
    """Return each (bar, axis)'s run, and whether each (end, axis) is an end of its run."""
    is_turned = abs(np.einsum("pk,pk->p", bars.sway[first, 0], bars.sway[second, 0])) < math.sqrt(0.5)
    axis = np.tile([0, 1], (len(first), 1))
    other_axis, first, second = axis ^ is_turned[:, None], first[:, None], second[:, None]
    joined = ~held[first, axis] & ~held[second, other_axis]
    is_run_end = np.ones(held.shape, bool)
    is_run_end.ravel()[(2 * first + axis)[joined]] = False
    run = _components((first // 2 * 2 + axis)[joined], (second // 2 * 2 + other_axis)[joined], len(held))
    return run.reshape(-1, 2), is_run_end


def _is_splice(model: Model, tie: Tie | Diaphragm) -> bool:
    """Return whether a tie makes one joint of nodes at one place."""
    start = model.nodes[tie.nodes[0]].position
    return (
        isinstance(tie, Tie)
        and set("xyz") & set(model.active) <= set(tie.dofs)
        and all(math.dist(start, model.nodes[name].position) < SAME_LEVEL for name in tie.nodes)
    )


def _joints(model: Model, place: dict[str, int]) -> Indices:
    """Return each node's joint: the node itself, or one to which it is spliced."""
    joint = np.arange(len(place))
    for tie in model.constraints:
        if _is_splice(model, tie):
            spliced = joint[[place[name] for name in tie.nodes]]
            joint[np.isin(joint, spliced)] = spliced[0]
    return joint


def _outer_holds(model: Model, place: dict[str, int]) -> tuple[Floats, Floats]:
    """Return what holds each joint apart from the bars, and what keeps each node from turning."""
    moves, turns = (np.tile(_along(set(DOFS) - set(model.active), dofs), (len(place), 1, 1)) for dofs in _TRIPLES)
    for name, support in model.supports.items():
        x, z = np.array(support.axes or ((1.0, 0.0, 0.0), (0.0, 0.0, 1.0)))
        axes = np.array([x, np.cross(z, x), z]) if support.axes else np.eye(3)
        for matrices, dofs in zip((moves, turns), _TRIPLES, strict=True):
            matrices[place[name]] += axes.T @ _along(set(support.fix), dofs) @ axes
    for tie in model.constraints:
        if not _is_splice(model, tie):
            tied = {"x", "y"} if isinstance(tie, Diaphragm) else set(tie.dofs)
            moves[[place[name] for name in tie.nodes]] += _along(tied, DOFS[:3])
    for spring in model.members.values():
        if isinstance(spring, Spring) and not (spring.rotational or isinstance(spring.law, Gap)):
            moves[[place[name] for name in (spring.i, spring.j) if name]] += np.outer(*[spring.direction] * 2)
    holds = np.zeros_like(moves)
    np.add.at(holds, _joints(model, place), moves)
    return holds, turns


def _along(held: set[str], dofs: tuple[str, ...]) -> Floats:
    return np.diag([float(dof in held) for dof in dofs])


def _components(first: Indices, second: Indices, count: int) -> Indices:
    graph = sparse.csr_array((np.ones(len(first)), (first, second)), (count, count))
    return connected_components(graph, directed=False)[1]


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
