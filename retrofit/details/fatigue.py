"""Low-cycle fatigue of a core: rainflow counting (ASTM E1049) and Miner's sum."""

import math
from dataclasses import dataclass

import numpy as np
import rainflow
from numpy.typing import ArrayLike, NDArray

from retrofit.details.refusals import require
from retrofit.devices.brb import Core

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class FatigueCurve:
    """Total strain range = sum of coefficient x cycles ** -exponent over the `terms`, with strain as a ratio."""

    terms: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        valid = bool(self.terms) and all(0 < value < math.inf for term in self.terms for value in term)
        require(valid, "fatigue_curve", "needs pairs of a coefficient and an exponent, all above zero.")

    def life(self, strain_range: ArrayLike) -> Floats:
        """Return the number of cycles to fracture at each strain range."""
        coefficient, exponent = np.array(self.terms).T[:, :, None]
        target = np.log(np.maximum(np.ravel(strain_range), 1e-12))
        # The curve is convex in logarithms, so Newton's method climbs to the root from each term's own solution.
        log_life = ((np.log(coefficient) - target) / exponent).max(axis=0)
        for _ in range(20):
            parts = coefficient * np.exp(-exponent * log_life)
            total = parts.sum(axis=0)
            log_life += (np.log(total) - target) * total / (exponent * parts).sum(axis=0)
        return np.exp(np.minimum(log_life, 700)).reshape(np.shape(strain_range))


CURVES = {
    "takeuchi": FatigueCurve(((0.005, 0.14), (0.54, 0.71))),
    "nakamura": FatigueCurve(((0.2048, 0.49),)),
}


def core_strain(core: Core, elongation: Floats, force: Floats, before: float = 0.0) -> Floats:
    """Return the core's strain over a history of the whole brace. `before` is its plastic elongation so far."""
    elastic = force / (core.modulus * core.area)
    return elastic + plastic_elongation(core, elongation, force, before) / core.length


def plastic_elongation(core: Core, elongation: Floats, force: Floats, before: float = 0.0) -> Floats:
    """Return the core's lasting elongation, which it keeps while the bolts of a delayed brace slide."""
    plastic = elongation - np.sign(force) * core.slip - force / core.law.stiffness
    if not core.slip:
        return plastic
    bearing = np.abs(force) > 1e-9 * core.yield_force
    last = np.maximum.accumulate(np.where(bearing, np.arange(force.size), -1))
    return np.where(last < 0, before, plastic[last])


def turning_points(history: ArrayLike) -> Floats:
    """Return a history's first value, its peaks and valleys, and its last value."""
    values = np.asarray(history, float)
    require(bool(np.isfinite(values).all()), "strain", "the history holds a value that is not a number.")
    values = values[np.diff(values, prepend=np.nan) != 0]
    if values.size < 3:
        return values
    rising = np.diff(values) > 0
    return values[np.r_[True, rising[1:] != rising[:-1], True]]


def count_cycles(history: ArrayLike) -> list[tuple[float, float]]:
    """Return each range in a history, in rising order, with its number of cycles."""
    points = turning_points(history)
    if points.size == 2:  # The library counts nothing in a single excursion.
        return [(float(np.ptp(points)), 0.5)]
    return rainflow.count_cycles(points.tolist())


def miner_sum(strain: ArrayLike, curve: FatigueCurve = CURVES["takeuchi"]) -> float:
    """Return the share of a core's life that a strain history uses. Fracture is expected at 1."""
    ranges, counts = np.array(count_cycles(strain)).reshape(-1, 2).T
    return float((counts / curve.life(ranges)).sum())


class FatigueCounter:
    """Takes a brace's history block by block, and keeps only the reversals of its core's strain."""

    def __init__(self, core: Core) -> None:
        self.core, self.plastic = core, 0.0
        self.reversals: list[Floats] = []

    def add(self, elongation: Floats, force: Floats) -> None:
        self.reversals.append(turning_points(core_strain(self.core, elongation, force, self.plastic)))
        self.plastic = plastic_elongation(self.core, elongation, force, self.plastic)[-1]

    def damage(self, curve: FatigueCurve) -> float:
        return miner_sum(np.concatenate(self.reversals), curve)
