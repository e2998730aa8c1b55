"""An elastic beam between rigid-plastic end hinges with kinematic hardening."""

import math
from typing import Any

import numpy as np

from fe_core.compiling import subroutine

SMALLEST_HARDENING = 1e-6  # In the tangent alone, so that a joint between perfect hinges is not singular.


@subroutine
def relax_hinges(frame: Any, hinges: Any) -> None:
    """Turn the frame's elastic trial moments into those that its hinges allow."""
    for axis in range(2):
        coupling, slope = frame.bending[axis, 1], hinges.plastic_slope[axis]
        for end in range(2):
            plastic = hinges.trial_plastic[axis, end] = hinges.plastic[axis, end]
            frame.force[2 + 2 * end + axis] -= frame.bending[axis, 2 * end] * plastic
            frame.force[4 - 2 * end + axis] -= coupling * plastic
        for _ in range(400):  # Each end in turn; a sweep cuts the error about fourfold.
            settled = True
            for end in range(2):
                own, strength = frame.bending[axis, 2 * end], hinges.strength[axis, end]
                if own == 0.0 or strength == math.inf:
                    continue
                flow = hinges.trial_plastic[axis, end] - hinges.plastic[axis, end]
                shifted = frame.force[2 + 2 * end + axis] + own * flow - slope * hinges.plastic[axis, end]
                excess = max(abs(shifted) - strength * hinges.reduction, 0.0)
                wanted = math.copysign(excess, shifted) / (own + slope)
                hinges.trial_plastic[axis, end] = hinges.plastic[axis, end] + wanted
                frame.force[2 + 2 * end + axis] -= own * (wanted - flow)
                frame.force[4 - 2 * end + axis] -= coupling * (wanted - flow)
                settled &= abs(own * (wanted - flow)) <= 1e-12 * (strength + excess)
            if settled:
                break


@subroutine
def commit_hinges(frame: Any, hinges: Any) -> None:
    for axis in range(2):
        for end in range(2):
            hinges.cumulative += abs(hinges.trial_plastic[axis, end] - hinges.plastic[axis, end])
            hinges.plastic[axis, end] = hinges.trial_plastic[axis, end]
    if hinges.squash_load < math.inf:
        hinges.reduction = min(max(hinges.interaction * (1.0 - abs(frame.force[0]) / hinges.squash_load), 0.0), 1.0)


def hinged_tangents(elastic: np.ndarray, frames: np.ndarray, hinges: np.ndarray) -> np.ndarray:
    """Return the basic tangents of hinged frames, given their elastic ones. A hinge at its strength is open."""
    tangent = elastic.copy()
    for axis in range(2):
        slope = hinges["plastic_slope"][:, axis]
        for end in range(2):
            k = 2 + 2 * end + axis
            shifted = frames["force"][:, k] - slope * hinges["trial_plastic"][:, axis, end]
            at_strength = abs(shifted) / hinges["strength"][:, axis, end] >= hinges["reduction"] - 1e-9
            is_open = at_strength & (elastic[:, k, k] > 0) & np.isfinite(hinges["strength"][:, axis, end])
            column = tangent[is_open, :, k]
            pivot = column[:, k] + np.maximum(slope, SMALLEST_HARDENING * elastic[:, k, k])[is_open]
            tangent[is_open] -= column[:, :, None] * column[:, None, :] / pivot[:, None, None]
    return tangent
