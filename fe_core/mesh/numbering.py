"""Eliminate supports and constraints exactly, in any order or chain, leaving the independent unknowns."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from fe_core.errors import ModelError
from fe_core.mesh.joints import support_axes
from fe_core.model import DOFS, Diaphragm, Model

# Nodal direction 6 x node + k by its weight. A key below zero is the motion of a support, -1 - (its equation).
Sum = dict[int, float]
NEGLIGIBLE = 1e-11
DIAPHRAGM_TILT = 0.05  # The most that a diaphragm's nodes may differ in height, over its size in plan.


class Numbering(NamedTuple):
    expansion: csr_array
    """(nodal direction, unknown)"""
    dofs: np.ndarray
    """The nodal direction that each unknown is."""
    reactions: csr_array
    """The supports' flattened global reactions, from the unbalanced nodal forces."""


class _Elimination:
    """Gauss-Jordan elimination on sparse sums: no dependent direction appears in another's expression."""

    def __init__(self) -> None:
        self.dependent: dict[int, Sum] = {}
        self._users: defaultdict[int, set[int]] = defaultdict(set)

    def require_zero(self, equation: Sum) -> None:
        """Make the first direction that can be solved for dependent. A redundant equation changes nothing."""
        reduced: Sum = defaultdict(float)
        for key, weight in equation.items():
            for other, factor in self.dependent.get(key, {key: 1.0}).items():
                reduced[other] += weight * factor
        largest = max((abs(weight) for key, weight in reduced.items() if key >= 0), default=0.0)
        if largest < 1e-9:
            return
        pivot = next(key for key, weight in reduced.items() if key >= 0 and abs(weight) > 0.01 * largest)
        lead = reduced.pop(pivot)
        solved = {key: -weight / lead for key, weight in reduced.items() if abs(weight) > NEGLIGIBLE * abs(lead)}
        users = self._users.pop(pivot, set())
        for user in users:
            expression = self.dependent[user]
            factor = expression.pop(pivot)
            for key, weight in solved.items():
                expression[key] = expression.get(key, 0.0) + factor * weight
        self.dependent[pivot] = solved
        for key in solved:
            self._users[key].update(users, (pivot,))


def _along(first: int, direction: np.ndarray) -> Sum:
    return {first + k: float(direction[k]) for k in np.argsort(-abs(direction)).tolist() if direction[k]}


def _support_directions(model: Model, node_index: dict[str, int]) -> Iterator[tuple[int, int, np.ndarray]]:
    """Yield each fixed direction's first row among the reactions, first nodal direction, and axis."""
    for place, (name, support) in enumerate(model.supports.items()):
        axes = support_axes(support)
        if not np.isfinite(axes).all():
            raise ModelError(f"The support at {name} needs an x and a z axis that are not parallel.")
        for k in sorted({DOFS.index(dof) for dof in support.fix}):
            yield 6 * place + k - k % 3, 6 * node_index[name] + k - k % 3, axes[k % 3]


def _diaphragm_equations(names: tuple[str, ...], nodes: list[int], positions: np.ndarray) -> Iterator[Sum]:
    size = np.ptp(positions[nodes], axis=0)
    if size[2] > DIAPHRAGM_TILT * size[:2].max() + 1e-9:
        raise ModelError(f"The diaphragm at node {names[0]} spans {size[2]:.3g} m in height. Keep it to one floor.")
    lead = 6 * nodes[0]
    for node in nodes[1:]:
        dx, dy, _ = (positions[node] - positions[nodes[0]]).tolist()
        yield {6 * node + 5: 1.0, lead + 5: -1.0}
        yield {6 * node: 1.0, lead: -1.0, lead + 5: dy}
        yield {6 * node + 1: 1.0, lead + 1: -1.0, lead + 5: -dx}


def _constraint_equations(model: Model, node_index: dict[str, int], positions: np.ndarray) -> Iterator[Sum]:
    for constraint in model.constraints:
        nodes = [node_index[name] for name in dict.fromkeys(constraint.nodes)]
        if len(nodes) < 2:
            raise ModelError(f"A tie or diaphragm needs two different nodes, not {list(constraint.nodes)}.")
        if isinstance(constraint, Diaphragm):
            yield from _diaphragm_equations(constraint.nodes, nodes, positions)
        else:
            for k in map(DOFS.index, constraint.dofs):
                yield from ({6 * node + k: 1.0, 6 * nodes[0] + k: -1.0} for node in nodes[1:])


def _matrix(entries: list[tuple[int, int, float]], shape: tuple[int, int]) -> csr_array:
    rows, columns, values = np.reshape(entries, (-1, 3)).T
    return csr_array(coo_array((values, (rows.astype(int), columns.astype(int))), shape=shape))


def number_unknowns(
    model: Model, node_index: dict[str, int], positions: np.ndarray, idle: list[tuple[int, np.ndarray]]
) -> Numbering:
    """Return the unknowns. A reaction is the work of the unbalanced forces on a unit motion of its support."""
    elimination, size = _Elimination(), 6 * len(positions)
    for k in (k for k, dof in enumerate(DOFS) if dof not in model.active):
        elimination.dependent |= {dof: {} for dof in range(k, size, 6)}
    supports = list(_support_directions(model, node_index))
    for equation, (_, first, axis) in enumerate(supports):
        elimination.require_zero(_along(first, axis) | {-1 - equation: -1.0})
    for node, direction in idle:
        elimination.require_zero(_along(6 * int(node) + 3, direction))
    for constraint in _constraint_equations(model, node_index, positions):
        elimination.require_zero(constraint)

    free = np.ones(size, bool)
    free[list(elimination.dependent)] = False
    dofs, unknown = np.flatnonzero(free), np.cumsum(free) - 1
    follows, reacts = [], []
    for dof, expression in elimination.dependent.items():
        for key, weight in expression.items():
            if key < 0:
                row, _, axis = supports[-1 - key]
                reacts += [(row + k, dof, weight * axis[k]) for k in range(3) if axis[k]]
            elif abs(weight) > NEGLIGIBLE:
                follows.append((dof, unknown[key], weight))
    own = csr_array((np.ones(len(dofs)), (dofs, np.arange(len(dofs)))), shape=(size, len(dofs)))
    return Numbering(own + _matrix(follows, own.shape), dofs, _matrix(reacts, (6 * len(model.supports), size)))
