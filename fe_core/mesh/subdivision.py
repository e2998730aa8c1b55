"""Divide beams into elements, and give each its axes."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fe_core.errors import ModelError
from fe_core.model import Beam, Model

FEWEST_IN_BOW = 8  # Elements. With these the buckling load is 1.3 % high.
FEWEST_IN_COLUMN = 4
LONGEST_END_ELEMENT = 6  # Averaging windows.
NEARLY_VERTICAL = math.cos(math.radians(1))
SHORTEST_MEMBER = 1e-6
SAME_PLACE = 1e-3  # Of a member's length.


class Division(NamedTuple):
    """The beams of a model as elements. `stations` holds each beam's nodes as fractions of its length."""

    names: list[str]
    beams: list[Beam]
    member_axes: np.ndarray
    member_length: np.ndarray
    member_arms: np.ndarray
    """(beam, end, 3): the rigid offsets."""
    stations: list[list[float]]
    owner: np.ndarray
    """Each element's place in `beams`."""
    ends: np.ndarray
    axes: np.ndarray
    length: np.ndarray
    inner_positions: np.ndarray
    inner_owner: np.ndarray

    @property
    def at_member_end(self) -> np.ndarray:
        """(element, 2): whether its end i, or j, is its member's."""
        is_new = np.diff(self.owner, prepend=-1, append=-1) != 0
        return np.column_stack([is_new[:-1], is_new[1:]])[: len(self.owner)]


def require_length(names: list[str], length: np.ndarray) -> None:
    if (short := ~(length >= SHORTEST_MEMBER)).any():
        raise ModelError(f"Member {names[short.argmax()]} has no length. Join its two nodes, or use a spring.")


def _axes(along: np.ndarray, up: np.ndarray) -> np.ndarray:
    across = np.cross(up, along)
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    return np.stack([along, across, np.cross(along, across)], axis=1)


def member_axes(names: list[str], beams: list[Beam], along: np.ndarray) -> np.ndarray:
    """Return each beam's local x, y and z as rows, given its unit direction."""
    upright = abs(along[:, 2]) >= NEARLY_VERTICAL
    defaults = [(1.0, 0.0, 0.0) if vertical else (0.0, 0.0, 1.0) for vertical in upright]
    up = np.array([d if beam.up is None else beam.up for beam, d in zip(beams, defaults, strict=True)], float)
    up = up.reshape(-1, 3)
    if (parallel := ~(np.linalg.norm(np.cross(up, along), axis=1) > 1e-3 * np.linalg.norm(up, axis=1))).any():
        raise ModelError(f"Member {names[parallel.argmax()]} is parallel to its up vector. Give one that crosses it.")
    return _axes(along, up)


def _graded(beam: Beam, window: float) -> list[float]:
    """Return a column's inner nodes. With one at the edge of each plastic zone, the axial force acts on its kink."""
    place = min(2 * window, 1 / FEWEST_IN_COLUMN)
    near, far = (not {"ry", "rz"} <= set(release) for release in (beam.release_i, beam.release_j))
    return [place] * near + [0.5] + [1 - place] * far


def _stations(beam: Beam, length: float, loaded: set[float], second_order: bool) -> list[float]:
    count = beam.divisions
    if count == 1 and not (beam.plasticity or loaded or any(beam.bow)):
        return [0.0, 1.0]
    if any(beam.bow):
        count = max(count + count % 2, FEWEST_IN_BOW)
    inner = [k / count for k in range(1, count)]
    if beam.plasticity == "fibre" and not any(beam.bow):
        window = max(flange.length for flange in beam.section.flanges) / length
        is_coarse = count < FEWEST_IN_COLUMN and count * window * LONGEST_END_ELEMENT < 1
        is_closed = beam.section.torsion > 0.3 * min(beam.section.inertia_y, beam.section.inertia_z)
        if second_order and is_coarse and is_closed:
            inner = _graded(beam, window)
        if inner and window > min(inner[0], 1 - inner[-1]):  # An end element must hold a whole averaging window.
            clear = [place for place in inner if window + 0.5 / (len(inner) + 1) < min(place, 1 - place)]
            inner = [window, *clear, 1 - window] if window < 0.4 else [0.5] if window <= 0.5 else []
    for place in sorted(loaded):
        if SAME_PLACE < place < 1 - SAME_PLACE:
            inner = sorted([other for other in inner if abs(other - place) > SAME_PLACE] + [place])
    return [0.0, *inner, 1.0]


def divide_beams(
    model: Model, node_index: dict[str, int], positions: np.ndarray, second_order: bool = False
) -> Division:
    """Return the elements of every `Beam`. Inner nodes are numbered after the named ones."""
    names = [name for name, member in model.members.items() if isinstance(member, Beam)]
    beams = [member for member in model.members.values() if isinstance(member, Beam)]
    nodes = np.array([(node_index[beam.i], node_index[beam.j]) for beam in beams], int).reshape(-1, 2)
    arms = np.array([(beam.offset_i, beam.offset_j) for beam in beams], float).reshape(-1, 2, 3)
    tips = positions[nodes] + arms
    span = tips[:, 1] - tips[:, 0]
    length = np.linalg.norm(span, axis=1)
    require_length(names, length)
    local_axes = member_axes(names, beams, span / length[:, None])

    loaded = defaultdict(set)
    for load in (load for case in model.load_cases.values() for load in case.members):
        if load.at is not None:
            loaded[load.member].add(load.at)
    stations = [_stations(beams[k], length[k], loaded[name], second_order) for k, name in enumerate(names)]
    counts = np.array([len(places) for places in stations], int)
    point_owner, last = np.repeat(np.arange(len(beams)), counts), np.cumsum(counts) - 1
    fraction = np.array([place for places in stations for place in places])
    inner = (fraction > 0) & (fraction < 1)
    turn = np.array([beam.section.principal_angle for beam in beams])[:, None]
    principal_up = np.cos(turn) * local_axes[:, 2] - np.sin(turn) * local_axes[:, 1]
    bow_axes = _axes(local_axes[:, 0], principal_up) if {"x", "y", "z"} <= set(model.active) else local_axes
    bow = np.einsum("mk,mkd->md", np.reshape([beam.bow for beam in beams], (-1, 2)), bow_axes[:, 1:])
    points = tips[point_owner, 0] + fraction[:, None] * span[point_owner]
    points += (np.sin(np.pi * fraction) * inner)[:, None] * bow[point_owner]
    numbers = len(positions) + np.cumsum(inner) - 1
    numbers[last - counts + 1], numbers[last] = nodes.T

    start = np.flatnonzero(fraction < 1)
    owner, chord = point_owner[start], points[start + 1] - points[start]
    element_length = np.linalg.norm(chord, axis=1)
    axes = _axes(chord / element_length[:, None], principal_up[owner])
    ends = np.column_stack([numbers[start], numbers[start + 1]])
    inner_nodes = points[inner], point_owner[inner]
    return Division(names, beams, local_axes, length, arms, stations, owner, ends, axes, element_length, *inner_nodes)
