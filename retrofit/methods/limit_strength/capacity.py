"""From a pushover to the capacity curve of one mass, its limits and its response (Takagi et al. 2021, 2.2)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fe_core.model import GRAVITY
from retrofit.codes import limit_strength as code
from retrofit.methods.limit_strength_settings import LimitStrengthSettings

Floats = NDArray[np.float64]


class Curve(NamedTuple):
    """The equivalent oscillator at each step of a pushover, with what the very rare earthquake asks of it there."""

    displacement: Floats
    acceleration: Floats
    mass: Floats
    period: Floats
    damping: Floats
    reduction: Floats
    demand: Floats


def first_reaching(values: Floats, limit: float) -> float:
    """Return the step, with its fraction, at which the values first reach the limit; infinite if they never do."""
    reached = np.flatnonzero(values >= limit)
    if not reached.size:
        return math.inf
    after = int(reached[0])
    return after - float((values[after] - limit) / (values[after] - values[after - 1])) if after else 0.0


def at_step(values: Floats, step: float) -> Floats:
    """Return the values at a fractional step of their first axis."""
    before = min(int(step), len(values) - 2)
    return values[before] + (step - before) * (values[before + 1] - values[before])


def ground_spectrum(period: Floats, settings: LimitStrengthSettings) -> Floats:
    """Return the very rare earthquake's acceleration at the surface, at 5 % damping."""
    return settings.zone * code.surface_amplification(period, settings.soil) * code.very_rare_bedrock_spectrum(period)


def capacity_curve(weights: Floats, floors: Floats, base_shear: Floats, settings: LimitStrengthSettings) -> Curve:
    """Return the curve for floor displacements (step, floor). The first step must be elastic, and not at rest."""
    masses = weights / GRAVITY
    one = code.reduce_to_one_mass(masses, floors, base_shear)
    flexibility = one.displacement / base_shear
    damping = code.equivalent_damping(flexibility / flexibility[0], settings.gamma)
    reduction, period = code.damping_reduction(damping), one.period
    storey_factor = settings.p or code.storey_count_factor(period, len(masses))
    mass_factor = settings.q or code.effective_mass_factor(one.mass / masses.sum())
    demand = storey_factor * mass_factor * reduction * ground_spectrum(period, settings)
    return Curve(*one, period, damping, reduction, demand)
