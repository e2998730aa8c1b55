"""Ultimate compressive strain of thin-walled steel members, after Usami, in yield strains.

`axial_ratio` is compression over the squash load, from 0 to 1. Every function takes numbers or arrays.
"""

import math
from typing import Any

import numpy as np

Values = Any

STRAIN_CAP = 20.0
UNSTIFFENED_RANGE = (0.2, 0.7)
STIFFENED_RANGE = (0.3, 0.5)
PIPE_RANGE = (0.03, 0.09)
SUPPORTED_PLATE = 4.0
OUTSTAND = 0.43
_AT_CAP = 1e-9  # A bracket of zero or less means that the cap governs.


def plate_slenderness(width_over_t: Values, yield_strain: Values, k: Values, poisson: Values = 0.3) -> Values:
    """Return R for a plate with buckling coefficient k: 4 n^2 for a flange of n sub-panels."""
    return width_over_t * np.sqrt(yield_strain * 12 * (1 - poisson**2) / (math.pi**2 * k))


def pipe_slenderness(diameter_over_t: Values, yield_strain: Values, poisson: Values = 0.3) -> Values:
    """Return Rt."""
    return np.sqrt(3 * (1 - poisson**2)) * yield_strain * diameter_over_t / 2


def stiffener_radius(panel: float, t: float, height: float, thickness: float) -> float:
    """Return the radius of gyration of one flat stiffener with its sub-panel of plate."""
    plate, rib = panel * t, height * thickness
    inertia = (plate * t**2 + rib * height**2) / 12 + plate * rib / (plate + rib) * ((t + height) / 2) ** 2
    return math.sqrt(inertia / (plate + rib))


def stiffener_slenderness(rf: float, spacing_over_radius: float, yield_strain: float) -> float:
    """Return the stiffener's slenderness between diaphragms, raised for the local buckling of its sub-panel."""
    beta = 1.33 * rf + 0.868
    strength = min((beta - math.sqrt(beta**2 - 4 * rf)) / (2 * rf), 1.0)
    return spacing_over_radius * math.sqrt(yield_strain / strength) / math.pi


def stiffened_plate_coefficient(panels: int, aspect: float, area_ratio: float, rigidity: float) -> float:
    """Return k for a stiffened plate that buckles as a whole. It reaches 4 n^2 where gamma / gamma* reaches 1.

    `aspect` is diaphragm spacing over width; `area_ratio` and `rigidity` (gamma) are one stiffener's over the plate's.
    """
    aspect = min(aspect, (1 + panels * rigidity) ** 0.25)
    return ((1 + aspect**2) ** 2 + panels * rigidity) / (aspect**2 * (1 + panels * area_ratio))


def stiffener_rigidity(width: float, t: float, height: float, thickness: float) -> float:
    """Return gamma of one flat stiffener, about the face of the plate."""
    return thickness * height**3 / 3 / (width * t**3 / 11)


def unstiffened_box(rf: Values, axial_ratio: Values) -> Values:
    """Usami, eq. 4."""
    loaded = 1 + axial_ratio
    return np.minimum(0.24 / (np.maximum(rf - 0.2, _AT_CAP) ** 2.8 * loaded**2.4) + 2.8 / loaded**0.6, STRAIN_CAP)


def stiffened_box(rf: Values, stiffener: Values, axial_ratio: Values, exponent: float = 0.18) -> Values:
    """Usami, eq. 5, with a positive exponent on the stiffener's slenderness: a slenderer one is less ductile."""
    loaded = 1 + axial_ratio
    bracket = np.maximum(rf * stiffener**exponent - 0.18, _AT_CAP)
    return np.minimum(0.7 / (bracket**1.3 * loaded**2.2) + 3.2 / loaded, STRAIN_CAP)


def pipe(rt: Values, axial_ratio: Values) -> Values:
    """Ge and Usami's formula for circular tubes."""
    local = 0.14 * (1.1 - axial_ratio) ** 1.8 / np.maximum(rt - 0.03, _AT_CAP) ** 1.4
    return np.minimum(local + 3.0 / (1 + axial_ratio) ** 0.7, STRAIN_CAP)


def pipe_failure_length(diameter: float, t: float, yield_strain: float) -> float:
    """Return the length over which a tube buckles. Rt is held within the formula's range."""
    rt = min(max(pipe_slenderness(diameter / t, yield_strain), PIPE_RANGE[0]), PIPE_RANGE[1])
    return float(1.2 * (rt**-0.08 - 1) * diameter)
