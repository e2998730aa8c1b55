"""Buckling strength over yield strength, by the Japanese Specifications for Highway Bridges."""

import math

import numpy as np

from retrofit.codes.ultimate_strain import Values


def column_slenderness(length_over_radius: Values, yield_strain: Values) -> Values:
    return length_over_radius * np.sqrt(yield_strain) / math.pi


def column_strength(slenderness: Values) -> Values:
    return np.where(slenderness <= 1, np.minimum(1.109 - 0.545 * slenderness, 1), 1 / (0.773 + slenderness**2))


def plate_strength(slenderness: Values) -> Values:
    return np.minimum(0.5 / np.maximum(slenderness, 0.7) ** 2, 1)
