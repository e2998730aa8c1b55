"""Drifts and shears as sums over the nodes, which every analysis reports as its probes."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from fe_core import Structure
from fe_core.samples import Floats
from retrofit.study import Design

_ALIGNED = 1e-3  # m


class Probes(NamedTuple):
    """The probes of some instants, split by meaning. The last axis is the direction, x then y."""

    base_shear: Floats
    shear: Floats
    """(..., storey, direction)"""
    drift: Floats
    edge_drift: Floats
    """(..., side, storey, direction)"""


def split_probes(probe: np.ndarray) -> Probes:
    """Split `Samples.probe`, or any array whose last axis is the probe."""
    lead = probe.shape[:-1]
    by_storey = probe[..., 2:].reshape(*lead, 4, (probe.shape[-1] - 2) // 8, 2)
    return Probes(probe[..., :2], by_storey[..., 0, :, :], by_storey[..., 1, :, :], by_storey[..., 2:, :, :])


class Storeys:
    """The spaces between a design's levels, each named after the level on top of it."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self.names = [level.name for level in design.levels[1:]]
        self.elevations = np.array([level.z for level in design.levels])

    def set_probes(self, structure: Structure) -> None:
        index = {name: k for k, name in enumerate(structure.node_names)}
        positions, count = structure.positions, len(self.names)
        on_displacement, on_force = np.zeros((2, 2 + 8 * count, len(positions)))
        # The base shear is the sum of the restoring forces on whatever no support holds, directly or through a tie.
        on_force[:2] = np.diff(structure.mesh.expansion.indptr).reshape(-1, 6)[:, :2].T > 0
        for name, support in self._design.model.supports.items():
            if support.axes and set(support.fix) & set("xyz"):
                on_force[:2, index[name]] = 0
        levels = [np.array([index[name] for name in level.nodes], np.intp) for level in self._design.levels]
        shears = on_force[2:].reshape(4, count, 2, len(positions))[0]
        drifts = on_displacement[2:].reshape(4, count, 2, len(positions))[1:]
        for storey, height in enumerate(np.diff(self.elevations)):
            below, above = levels[storey : storey + 2]
            shears[storey] = positions[:, 2] > self.elevations[storey] + 0.25 * height
            lines = _vertical_lines(positions, below, above)
            for direction in range(2):
                across = positions[lines[1], 1 - direction]
                edges: list[Any] = [lines[:, [k]] for k in (across.argmin(), across.argmax())] if across.size else []
                for row, (bottom, top) in enumerate([(below, above), *(edges or [(below, above)] * 2)]):
                    drifts[row, storey, direction, top] += 1 / (height * len(top))
                    drifts[row, storey, direction, bottom] -= 1 / (height * max(len(bottom), 1))
        structure.set_probes(_on_directions(on_displacement), _on_directions(on_force))


def _vertical_lines(positions: Floats, below: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Return the pairs of nodes, (2, pair), that stand one over the other."""
    if not len(below):
        return np.zeros((2, 0), np.intp)
    distance, nearest = cKDTree(positions[below, :2]).query(positions[above, :2])
    return np.array([below[nearest], above])[:, distance < _ALIGNED]


def _on_directions(weights: Floats) -> sparse.csr_array:
    """Spread weights on nodes to their x unknowns in even rows, and their y unknowns in odd ones."""
    row, node = np.nonzero(weights)
    return sparse.csr_array((weights[row, node], (row, 6 * node + row % 2)), (len(weights), 6 * weights.shape[1]))
