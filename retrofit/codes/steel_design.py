"""Allowable stresses and member ranks of the Japanese steel rules (AIJ; Notifications 1024 and 1792), in SI units.

Stresses are the long-term values: multiply by `SHORT_TERM` for earthquakes. `strength` is the design strength F.
"""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Plate = Literal["box", "column flange", "column web", "beam flange", "beam web", "pipe"]

MODULUS = 205e9
SHORT_TERM = 1.5
RANKS = ("FA", "FB", "FC", "FD")
RANKED_STRENGTHS = (205e6, 375e6)
_BASE_STRENGTH = 235e6
_WIDTH_THICKNESS: dict[Plate, tuple[float, float, float]] = {
    "box": (33, 37, 48),
    "column flange": (9.5, 12, 15.5),
    "column web": (43, 45, 48),
    "beam flange": (9, 11, 15.5),
    "beam web": (60, 65, 71),
    "pipe": (50, 70, 100),
}


def allowable_tension(strength: ArrayLike) -> Floats:
    """Return ft, which is also the allowable bending stress where nothing buckles laterally."""
    return np.asarray(strength, float) / 1.5


def allowable_shear(strength: ArrayLike) -> Floats:
    """Return fs."""
    return allowable_tension(strength) / math.sqrt(3)


def limiting_slenderness(strength: ArrayLike, modulus: ArrayLike = MODULUS) -> Floats:
    """Return the slenderness at which buckling turns elastic."""
    return np.pi * np.sqrt(np.asarray(modulus, float) / (0.6 * np.asarray(strength, float)))


def allowable_compression(strength: ArrayLike, slenderness: ArrayLike, modulus: ArrayLike = MODULUS) -> Floats:
    """Return fc for a buckling length over radius of gyration of `slenderness`."""
    squared = (np.asarray(slenderness, float) / limiting_slenderness(strength, modulus)) ** 2
    inelastic = (1 - 0.4 * squared) / (1.5 + 2 / 3 * squared)
    return np.asarray(strength, float) * np.where(squared <= 1, inelastic, 0.277 / np.maximum(squared, 1))


def allowable_h_bending(strength: ArrayLike, plates: ArrayLike, length: ArrayLike) -> Floats:
    """Return fb about the strong axis of an H section, braced laterally every `length`, by the classic AIJ formula.

    The last axis of `plates` is depth, width, web thickness and flange thickness. The moment is taken as uniform
    (C = 1), which is on the safe side.
    """
    depth, width, web, flange = np.moveaxis(np.asarray(plates, float), -1, 0)
    unbraced, tension = np.asarray(length, float), allowable_tension(strength)
    stem = np.maximum(depth / 6 - flange, 0)
    tee_radius_squared = (flange * width**3 + stem * web**3) / 12 / (flange * width + stem * web)
    relative = unbraced**2 / tee_radius_squared / limiting_slenderness(strength) ** 2
    torsional = 89_000e6 * width * flange / (unbraced * depth)
    return np.minimum(np.maximum((1 - 0.4 * relative) * tension, torsional), tension)


def compact_ratio(plate: Literal["angle", "outstand", "internal", "pipe"], strength: float, modulus: float) -> float:
    """Return the largest width over thickness at which a plate in compression counts in full (AIJ; unconfirmed)."""
    if plate == "pipe":
        return 0.114 * modulus / strength
    return {"angle": 0.44, "outstand": 0.53, "internal": 1.6}[plate] * math.sqrt(modulus / strength)


def width_thickness_limits(plate: Plate, strength: float) -> tuple[float, ...]:
    """Return the largest ratios of ranks FA, FB and FC, which are NaN outside `RANKED_STRENGTHS`.

    A box takes its full width, a flange half its width, a web its clear depth and a pipe its diameter.
    """
    if not RANKED_STRENGTHS[0] <= strength <= RANKED_STRENGTHS[1]:
        return (math.nan,) * 3
    scale = (_BASE_STRENGTH / strength) ** (1 if plate == "pipe" else 0.5)
    return tuple(limit * scale for limit in _WIDTH_THICKNESS[plate])
