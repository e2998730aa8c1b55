"""The motion of a building's roof, as the base motion of a light structure that stands on it."""

import numpy as np

from retrofit.motions.response import absolute_acceleration_histories
from retrofit.motions.schema import Roof


def roof_motion(ground: np.ndarray, dt: float, roof: Roof) -> np.ndarray:
    """Return the roof's absolute acceleration as (sample, axis), by all modes. The building is rigid vertically."""
    storeys = np.arange(1, roof.storeys + 1)
    wavenumbers = (2 * storeys - 1) * np.pi / (2 * roof.storeys + 1)
    shapes = np.sin(np.outer(storeys, wavenumbers))
    shares = shapes[-1] * shapes.sum(axis=0) / np.square(shapes).sum(axis=0)
    period_ratios = np.sin(wavenumbers[0] / 2) / np.sin(wavenumbers / 2)
    motion = ground.copy()
    for axis, period in enumerate((roof.period, roof.period_y or roof.period)):
        series = ground[:, axis].copy()
        motion[:, axis] = absolute_acceleration_histories(series, dt, period * period_ratios, roof.damping) @ shares
    return motion
