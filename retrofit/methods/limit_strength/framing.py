"""A model read as a building: which members are columns, beams and braces, and how they meet."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fe_core.model import Beam, Device, Diaphragm, Model, Truss
from fe_core.samples import Floats

Indices = NDArray[np.intp]

COLUMN, BEAM, BRACE, BRB = range(4)
_LEVEL = 1e-3  # m
_PLUMB = 0.98  # Cosine of the angle within which a member counts as upright, level or in line.


class Framing:
    """Arrays over the `names` of the frame's members. A *span* is a whole column or beam, of one or more members."""

    def __init__(self, model: Model, names: list[str], elevations: Floats) -> None:
        self.model, self.names, self.elevations = model, np.array(names, object), elevations
        self.members = [member for name in names if isinstance(member := model.members[name], Beam | Truss | Device)]
        order = {name: k for k, name in enumerate(model.members)}
        self.index = np.array([order[name] for name in names], np.intp)
        self.node_index = {name: k for k, name in enumerate(model.nodes)}
        self.positions = np.array([node.position for node in model.nodes.values()])
        self.ends = np.array([(self.node_index[member.i], self.node_index[member.j]) for member in self.members])
        chord = self.positions[self.ends[:, 1]] - self.positions[self.ends[:, 0]]
        self.length = np.linalg.norm(chord, axis=1)
        self.along = chord / self.length[:, None]
        self.kind = np.array(
            [_kind(member, rise) for member, rise in zip(self.members, abs(self.along[:, 2]), strict=True)]
        )
        self.across, self.deep = self._section_axes()
        self.rigid = np.array([[_rigid(member, end) for end in "ij"] for member in self.members])
        """(member, end, axis): whether the end takes a moment about local y and z."""
        middle = self.positions[self.ends, 2].mean(axis=1)
        self.storey = np.clip(np.searchsorted(elevations, middle - _LEVEL) - 1, 0, len(elevations) - 2)
        """A beam belongs to the storey under it."""
        self.span_of, self.span_ends = self._spans()
        self.span = np.linalg.norm(np.diff(self.positions[self.span_ends], axis=1)[:, 0], axis=1)

    def _section_axes(self) -> tuple[Floats, Floats]:
        upright = abs(self.along[:, 2]) > np.cos(np.radians(1))
        up = np.array(
            [
                getattr(member, "up", None) or ((1.0, 0.0, 0.0) if vertical else (0.0, 0.0, 1.0))
                for member, vertical in zip(self.members, upright, strict=True)
            ]
        )
        across = np.cross(up, self.along)
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        return across, np.cross(self.along, across)

    def touches(self, kind: int) -> NDArray[np.bool_]:
        """Return, for each node, whether a member of this kind ends there."""
        return np.bincount(self.ends[self.kind == kind].ravel(), minlength=len(self.positions)) > 0

    def _spans(self) -> tuple[Indices, Indices]:
        """Return each member's span, and the two nodes that end that span."""
        held = np.isin(list(self.model.nodes), list(self.model.supports))
        at_level = abs(self.positions[:, 2, None] - self.elevations).min(axis=1) < _LEVEL
        breaks = {COLUMN: held | at_level | self.touches(BEAM), BEAM: held | self.touches(COLUMN)}
        seen: dict[tuple[int, int], list[int]] = {}
        links = []
        for member, (kind, ends) in enumerate(zip(self.kind.tolist(), self.ends.tolist(), strict=True)):
            for node in ends:
                if kind in breaks and not breaks[kind][node]:
                    others = seen.setdefault((kind, node), [])
                    links += [(member, k) for k in others if abs(self.along[k] @ self.along[member]) > _PLUMB]
                    others.append(member)
        count = len(self.names)
        graph = sparse.coo_array((np.ones(len(links)), np.array(links, int).reshape(-1, 2).T), (count, count))
        span_of = connected_components(graph, directed=False)[1]
        first = np.unique(span_of, return_index=True)[1]
        station = np.einsum("mek,mk->me", self.positions[self.ends], self.along[first[span_of]]).ravel()
        order = np.lexsort((station, np.repeat(span_of, 2)))
        stops = np.cumsum(2 * np.bincount(span_of))
        extremes = self.ends.ravel()[order[np.stack([np.r_[0, stops[:-1]], stops - 1], axis=1)]]
        return span_of, extremes[span_of]

    def incidence(self, weights: NDArray) -> sparse.csr_array:
        """Return the (node, member) matrix that holds a (member, end) array of weights."""
        members = np.repeat(np.arange(len(self.names)), 2)
        values = np.broadcast_to(weights, self.ends.shape).astype(float).ravel()
        return sparse.csr_array((values, (self.ends.ravel(), members)), (len(self.positions), len(self.names)))

    @cached_property
    def collector(self) -> sparse.csr_array:
        """The beams' axial forces from the braces' ones, which a rigid floor hides (Appendix 2, item 6).

        The beams in line at a brace's upper end, or at an end inside a span, share its horizontal force equally.
        """
        floors = [node for tie in self.model.constraints if isinstance(tie, Diaphragm) for node in tie.nodes]
        on_floor = np.isin(list(self.model.nodes), floors)[self.ends]
        height = self.positions[self.ends, 2]
        loaded = (
            (self.kind >= BRACE)[:, None] & on_floor & ((height > height[:, ::-1]) | ~self.touches(COLUMN)[self.ends])
        )
        total = sparse.csr_array((len(self.names),) * 2)
        for axis in range(2):
            pull = self.along[:, axis, None] * (1, -1)  # The force on each end node under unit tension.
            in_line = ((self.kind == BEAM) & (abs(self.along[:, axis]) > _PLUMB))[:, None]
            sharing = np.maximum(self.incidence(in_line).sum(axis=1), 1)
            total -= self.incidence(in_line * pull / sharing[self.ends]).T @ self.incidence(loaded * pull)
        return sparse.csr_array(total)

    def moment_joints(self, axis: int) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Return what the columns and the beams bring to each joint of the moment frames along a global axis.

        Both are (node, 2 x member), to multiply a property about local y followed by the same about local z.
        """
        beams = ((self.kind == BEAM) & (abs(self.along[:, axis]) > 0.7))[:, None] & self.rigid[:, :, 0]
        is_joint = ((self.incidence(beams).sum(axis=1) > 0) & self.touches(COLUMN))[self.ends]
        columns = (self.kind == COLUMN)[:, None] & is_joint
        shares = (self.deep[:, axis, None] ** 2, self.across[:, axis, None] ** 2)
        of_columns = [self.incidence(columns * self.rigid[:, :, k] * shares[k]) for k in range(2)]
        of_beams = [self.incidence(beams & is_joint), self.incidence(np.zeros(1))]
        return sparse.hstack(of_columns, format="csr"), sparse.hstack(of_beams, format="csr")

    @cached_property
    def floor_joints(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """`moment_joints` summed over each floor under the roof: the rows are the floors along x, then along y."""
        on_floor = sparse.csr_array((abs(self.positions[:, 2] - self.elevations[1:-1, None]) < _LEVEL).astype(float))
        columns, beams = zip(*(self.moment_joints(axis) for axis in range(2)), strict=True)
        return tuple(sparse.vstack([on_floor @ part for part in parts], format="csr") for parts in (columns, beams))

    @cached_property
    def drifts(self) -> tuple[Indices, list[sparse.csr_array]]:
        """A member of each column, and the matrices from (node x 6) displacements to their drifts along x and y."""
        columns = self.one_of_each_span(COLUMN)
        rise = np.diff(self.positions[self.span_ends[columns], 2], axis=1)
        return columns, [self._rows(6 * self.span_ends[columns] + axis, (-1, 1) / rise) for axis in range(2)]

    @cached_property
    def deflections(self) -> tuple[Indices, sparse.csr_array]:
        """The beam members that end inside their span, and the matrix that gives that end's sag from the chord."""
        inside = (self.kind == BEAM)[:, None] & (self.ends[:, :, None] != self.span_ends[:, None, :]).all(axis=2)
        members, end = np.nonzero(inside)
        nodes, chord = self.ends[members, end], self.span_ends[members]
        first = np.unique(np.stack([self.span_of[members], nodes]), axis=1, return_index=True)[1]
        members, nodes, chord = members[first], nodes[first], chord[first]
        at = np.linalg.norm(self.positions[nodes] - self.positions[chord[:, 0]], axis=1) / self.span[members]
        weights = np.stack([1 - at, at, -np.ones_like(at)], axis=1)
        return members, self._rows(6 * np.column_stack([chord, nodes]) + 2, weights)

    def one_of_each_span(self, kind: int) -> Indices:
        first = np.unique(self.span_of, return_index=True)[1]
        return first[self.kind[first] == kind]

    def _rows(self, columns: Indices, weights: Floats) -> sparse.csr_array:
        rows = np.repeat(np.arange(len(columns)), columns.shape[1])
        return sparse.csr_array((weights.ravel(), (rows, columns.ravel())), (len(columns), 6 * len(self.positions)))


def _kind(member: Beam | Truss | Device, rise: float) -> int:
    if isinstance(member, Device):
        return BRB
    if isinstance(member, Truss):
        return BRACE
    return COLUMN if rise > _PLUMB else BEAM if rise**2 < 1 - _PLUMB**2 else BRACE


def _rigid(member: Beam | Truss | Device, end: str) -> list[bool]:
    return [isinstance(member, Beam) and axis not in getattr(member, f"release_{end}") for axis in ("ry", "rz")]
