"""The moments that loads between a beam's ends add to those that its end moments give."""

from typing import NamedTuple

import numpy as np

from fe_core.model import Loads
from fe_core.structure import Structure

POINTS = 17


class SpanMoments(NamedTuple):
    """A section's moment is (place - 1) x the moment at i + place x the moment at j + `moments`."""

    places: np.ndarray
    """(member, point): fractions of the length, with one under each concentrated load."""
    moments: np.ndarray
    """(member, point, 2): about local y and z, in the simply supported member."""


def span_moments(structure: Structure, loads: Loads) -> SpanMoments:
    """Return the first-order moments of each member under `loads`; they are zero for one that is not a beam."""
    mesh, frames = structure.mesh, structure.elements.frames
    loading = structure.compile_loads(loads)
    places = np.tile(np.linspace(0, 1, POINTS), (len(structure.member_names), 1))
    spread = np.zeros((len(places), 3))
    np.add.at(spread, frames["member"], loading.span * frames["share"][:, None])
    lengths = np.bincount(frames["member"], frames["length"], len(places))
    concentrated = [(mesh.member_index[load.member], load.at, load) for load in loads.members if load.at is not None]
    for member, at, _ in concentrated:
        places[member, abs(places[member] - at).argmin()] = at
    across = (places * (1 - places) * lengths[:, None] ** 2 / 2)[:, :, None] * spread[:, None, :]
    for member, at, load in concentrated:
        if lengths[member]:
            axes = mesh.division.member_axes[np.searchsorted(mesh.beam_members, member)]
            force = load.force @ axes if load.local else np.array(load.force)
            lever = np.minimum(places[member] * (1 - at), at * (1 - places[member])) * lengths[member]
            across[member] += np.outer(lever, frames["axes"][frames["member"] == member][0] @ force)
    return SpanMoments(places, across[:, :, [2, 1]] * [1, -1])
