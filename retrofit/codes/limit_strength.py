"""The limit strength calculation of Japanese buildings (Notifications 1457 and 1461), in SI units."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from retrofit.codes.storey_shear import Soil

Floats = NDArray[np.float64]

_LONG_PERIOD_AMPLIFICATION = {2: 2.025, 3: 2.7}


class OneMass(NamedTuple):
    """A building reduced to one mass, at each step of a pushover."""

    displacement: Floats
    acceleration: Floats
    mass: Floats

    @property
    def period(self) -> Floats:
        return 2 * np.pi * np.sqrt(self.displacement / self.acceleration)


def reduce_to_one_mass(masses: ArrayLike, displacements: ArrayLike, base_shear: ArrayLike) -> OneMass:
    """Return the equivalent oscillator. The last axis of `displacements` is the floor."""
    moved, mass = np.asarray(displacements, float), np.asarray(masses, float)
    first, second = moved @ mass, moved**2 @ mass
    effective = first**2 / second
    return OneMass(second / first, np.asarray(base_shear, float) / effective, effective)


def very_rare_bedrock_spectrum(period: ArrayLike) -> Floats:
    """Return the acceleration at 5 % damping on outcropping bedrock; the rare earthquake's is a fifth of it."""
    period = np.asarray(period, float)
    return np.minimum(3.2 + 30 * period, 5.12 / np.maximum(period, 0.64))


def surface_amplification(period: ArrayLike, soil: Soil) -> Floats:
    """Return Gs by the simplified rule."""
    period = np.asarray(period, float)
    if soil == 1:
        return 0.864 / np.clip(period, 0.576, 0.64)
    return np.clip(1.5 * period / 0.64, 1.5, _LONG_PERIOD_AMPLIFICATION[soil])


def equivalent_damping(plasticity: ArrayLike, gamma: float = 0.25) -> Floats:
    """Return h for a degree of plasticity Df: the damage limit's secant stiffness over the present one."""
    return gamma * (1 - 1 / np.sqrt(np.maximum(np.asarray(plasticity, float), 1))) + 0.05


def damping_reduction(damping: ArrayLike) -> Floats:
    """Return Fh."""
    return 1.5 / (1 + 10 * np.asarray(damping, float))


def storey_count_factor(period: ArrayLike, storeys: int) -> Floats:
    """Return p, which lowers the demand on buildings of under five storeys."""
    return 1 - 0.05 * max(5 - storeys, 0) * np.minimum(np.asarray(period, float) / 0.16, 1)


def effective_mass_factor(mass_ratio: ArrayLike) -> Floats:
    """Return q, which raises the demand where the effective mass is under 0.75 of the whole."""
    return np.maximum(0.75 / np.asarray(mass_ratio, float), 1)
