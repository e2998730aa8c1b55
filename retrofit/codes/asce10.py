"""The compressive strength of hot-rolled angles in lattice towers by ASCE 10, in SI units."""

import math
from typing import Literal

Ends = Literal[0, 1, 2]

MODULUS = 200e9
LARGEST_FLAT_WIDTH_RATIO = 25.0
SLENDERNESS_LIMITS = {"leg": 150.0, "brace": 200.0, "redundant": 250.0}
_SHORT_MEMBER = 120.0
_BY_ECCENTRIC_ENDS = ((0.0, 1.0), (30.0, 0.75), (60.0, 0.5))
_BY_RESTRAINED_ENDS = ((0.0, 1.0), (28.6, 0.762), (46.2, 0.615))


def effective_slenderness(slenderness: float, eccentric_ends: Ends = 0, restrained_ends: Ends = 0) -> float:
    """Return KL/r from L/r. A leg has neither eccentric nor restrained ends."""
    short = slenderness <= _SHORT_MEMBER
    offset, slope = _BY_ECCENTRIC_ENDS[eccentric_ends] if short else _BY_RESTRAINED_ENDS[restrained_ends]
    return offset + slope * slenderness


def local_buckling_stress(yield_stress: float, flat_width_ratio: float, modulus: float = MODULUS) -> float:
    """Return Fcr for a leg's flat width over its thickness; NaN beyond the largest ratio that the standard allows."""
    root = math.sqrt(yield_stress / 1e6)
    compact = 209.6 / root
    if flat_width_ratio > LARGEST_FLAT_WIDTH_RATIO:
        return math.nan
    if flat_width_ratio <= compact:
        return yield_stress
    if flat_width_ratio <= 377.3 / root:
        return (1.677 - 0.677 * flat_width_ratio / compact) * yield_stress
    return 0.0332 * math.pi**2 * modulus / flat_width_ratio**2


def compressive_stress(critical_stress: float, effective: float, modulus: float = MODULUS) -> float:
    """Return the design stress Fa from Fcr and KL/r."""
    transition = math.pi * math.sqrt(2 * modulus / critical_stress)
    if effective > transition:
        return math.pi**2 * modulus / effective**2
    return (1 - 0.5 * (effective / transition) ** 2) * critical_stress
