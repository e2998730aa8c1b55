"""Buckling lengths from what holds each member sideways. Only directions are read, never stiffnesses.

A *line* is a row of bars that continue each other. A *run* is the part of a line between two joints that hold it in
one sideways direction. An `axis` is the one about which a member buckles: local y, then z.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fe_core.samples import Floats
from retrofit.methods.skeleton import Bars, Skeleton, skeleton_of
from retrofit.study.design import Design, MemberInfo

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

CANTILEVER = 2.1
"""The usual design value of the effective length factor, for a theoretical 2."""
_NEGLIGIBLE = 0.01  # At this ratio, a member would hold at ten times its buckling length.
_UNKNOWN_LENGTH = "an end is free to sway and no support clamps the other; give it a buckling_factor or lengths"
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
    for member, found, unsure in _longer_than_their_own(skeleton_of(design)):
        info = infos[member]
        if info.section and info.section.shape == "angle":  # Its principal axes are not its local ones.
            found, unsure = [max(found)] * 2, [any(unsure)] * 2
        for axis in _axes_without_length(info):
            lengths[member, axis], is_lower_bound[member, axis] = found[axis], unsure[axis]
    return BucklingLengths(lengths, is_lower_bound)


def _axes_without_length(info: MemberInfo) -> list[int]:
    if not info.source:
        return []
    row = info.source[0]
    given = row.buckling_length_y, row.buckling_length_z
    return [axis for axis, length in enumerate(given) if not (length or row.buckling_factor)]


@lru_cache(maxsize=1)  # Most of a search's designs have one skeleton.
def _longer_than_their_own(skeleton: Skeleton) -> list[tuple[int, list[float], list[bool]]]:
    if not any(bending for *_, bending in skeleton.bars):
        return []
    bars = Bars(skeleton)
    found, unsure = _run_lengths(bars)
    longer = (found > bars.length[:, None]).any(axis=1)
    return list(zip(bars.member[longer].tolist(), found[longer].tolist(), unsure[longer].tolist(), strict=True))


def _is_held(bars: Bars, holds: Floats) -> Mask:
    """Return, (end, axis), whether it is held in that direction even while it is free to move in the other."""
    across = bars.sway @ holds[bars.joint] @ bars.sway.transpose(0, 2, 1)
    direct = across[:, (0, 1), (0, 1)]
    return direct - across[:, 0, 1:] ** 2 / (direct[:, ::-1] + _HOLDS / 10) > _HOLDS


def _run_lengths(bars: Bars) -> tuple[Floats, Mask]:
    """Return each bar's buckling lengths, and where they are only lower bounds."""
    first, second = _continuing_ends(bars)
    holds = bars.outer_holds + bars.holds(_anchored_axes(bars, first, second)[:, None])
    held = _is_held(bars, holds) | ~np.repeat(bars.is_beam, 2)[:, None]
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
        resting = ~at_any_end(~held & ~_is_held(bars, holds + bars.holds(bars.sway * bending[..., None])))
        if not (resting & ~stands).any():
            break
        stands |= resting
    factor: Floats = np.where(is_cantilever | ~stands, CANTILEVER, 1.0)
    length = factor * np.bincount(run.ravel(), np.repeat(bars.length, 2))
    return length[run], ~stands[run]


def _continuing_ends(bars: Bars) -> tuple[Indices, Indices]:
    """Return the pairs of ends that leave one joint in opposite directions, each pair in both orders."""
    ends = np.arange(len(bars.joint))
    incidence = sparse.csr_array((np.ones(len(ends)), bars.joint, np.arange(len(ends) + 1)))
    first, second = (incidence @ incidence.T).nonzero()
    outward = np.stack([bars.along, -bars.along], axis=1).reshape(-1, 3)
    opposed = np.einsum("pk,pk->p", outward[first], outward[second]) < -_IN_LINE
    return first[opposed], second[opposed]


def _anchored_axes(bars: Bars, first: Indices, second: Indices) -> Floats:
    """Return the axis along which each end holds its joint: zero where nothing holds its line from sliding.

    A support or a brace anchors a line, and so does being the beam of a moment frame. A bracket or a pinned link
    between two cantilevers has neither.
    """
    count = len(bars.joint)
    axis = np.repeat(bars.along * bars.takes_axial_force[:, None], 2, axis=0)
    holds = bars.outer_holds + bars.holds(axis[:, None])
    own = 1 + np.bincount(first, np.einsum("pk,pk->p", axis[first], axis[second]) ** 2, count)
    is_braced = np.einsum("ei,eij,ej->e", axis, holds[bars.joint], axis) - own > _HOLDS
    in_line = 1 + np.bincount(first, minlength=count)
    is_junction = np.bincount(bars.joint)[bars.joint] > in_line
    line = np.repeat(_components(first // 2, second // 2, count // 2), 2)
    junctions = np.bincount(line, is_junction / in_line)
    is_framed = is_junction & bars.is_rigid & (junctions[line].round() > 1)
    return axis * (np.bincount(line, is_braced | is_framed) > 0)[line, None]


def _runs(bars: Bars, held: Mask, first: Indices, second: Indices) -> tuple[Indices, Mask]:
    """Return each (bar, axis)'s run, and whether each (end, axis) is an end of its run."""
    is_turned = abs(np.einsum("pk,pk->p", bars.sway[first, 0], bars.sway[second, 0])) < math.sqrt(0.5)
    axis = np.tile([0, 1], (len(first), 1))
    other_axis, first, second = axis ^ is_turned[:, None], first[:, None], second[:, None]
    joined = ~held[first, axis] & ~held[second, other_axis]
    is_run_end = np.ones(held.shape, bool)
    is_run_end.ravel()[(2 * first + axis)[joined]] = False
    run = _components((first // 2 * 2 + axis)[joined], (second // 2 * 2 + other_axis)[joined], len(held))
    return run.reshape(-1, 2), is_run_end


def _components(first: Indices, second: Indices, count: int) -> Indices:
    graph = sparse.csr_array((np.ones(len(first)), (first, second)), (count, count))
    return connected_components(graph, directed=False)[1]
