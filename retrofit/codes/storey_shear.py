"""Design storey shears and required ultimate strength of Japanese buildings (Notifications 1792 and 1793).

Arrays run from the lowest storey up; `weights[i]` is that of the floor on top of storey i.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Soil = Literal[1, 2, 3]

_CORNER_PERIODS = {1: 0.4, 2: 0.6, 3: 0.8}
_DS_WITH_RANK_A_BRACES = (0.25, 0.30, 0.35, 0.40)


def design_period(height: float, steel_share: float = 1.0) -> float:
    """Return the code's period in s for a height in m, of which `steel_share` is in steel or timber storeys."""
    return height * (0.02 + 0.01 * steel_share)


def vibration_factor(period: float, soil: Soil = 2) -> float:
    """Return Rt."""
    relative = period / _CORNER_PERIODS[soil]
    if relative < 1:
        return 1.0
    return 1 - 0.2 * (relative - 1) ** 2 if relative < 2 else 1.6 / relative


def carried_weights(weights: ArrayLike) -> Floats:
    """Return the weight that each storey carries."""
    return np.cumsum(np.asarray(weights, float)[::-1])[::-1]


def ai_distribution(weights: ArrayLike, period: float) -> Floats:
    """Return Ai for each storey."""
    carried = carried_weights(weights)
    share = carried / carried[0]
    return 1 + (1 / np.sqrt(share) - share) * 2 * period / (1 + 3 * period)


def storey_shears(weights: ArrayLike, period: float, base_coefficient: float) -> Floats:
    """Return each storey's shear. `base_coefficient` is Z x Rt x C0."""
    return base_coefficient * ai_distribution(weights, period) * carried_weights(weights)


def floor_forces(shears: ArrayLike) -> Floats:
    """Return the forces on the floors that give these storey shears."""
    return -np.diff(np.asarray(shears, float), append=0.0)


def frame_rank(ranks: ArrayLike, strengths: ArrayLike) -> int:
    """Return a storey's group rank, 0 to 3 for A to D, from its members' ranks (0 to 3 for FA to FD) and strengths."""
    rank, strength = np.asarray(ranks), np.asarray(strengths, float)
    if (rank == 3).any():
        return 3
    share_a, share_c = (strength[rank == k].sum() / strength.sum() for k in (0, 2))
    if share_a >= 0.5 and share_c <= 0.2:
        return 0
    return 1 if share_c < 0.5 else 2


def structural_factor(rank: int) -> float:
    """Return Ds for a steel frame of this group rank, unbraced or with braces of rank A, as BRBs are taken to be."""
    return _DS_WITH_RANK_A_BRACES[rank]


def stiffness_factor(drift_angles: ArrayLike) -> Floats:
    """Return Fs for each storey from the drift angles under the design shears."""
    stiffness = 1 / np.asarray(drift_angles, float)
    return np.maximum(1.0, 2 - stiffness / stiffness.mean() / 0.6)


def eccentricity_factor(eccentricity_ratio: ArrayLike) -> Floats:
    """Return Fe from Re: a storey's eccentricity over its elastic radius."""
    return np.interp(np.asarray(eccentricity_ratio, float), (0.15, 0.30), (1.0, 1.5))
