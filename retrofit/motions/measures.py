"""Integrals and peaks of an acceleration series."""

import numpy as np


def integrate(series: np.ndarray, dt: float) -> np.ndarray:
    """Return the running integral from zero along the first axis, by the trapezoidal rule."""
    return dt * (np.cumsum(series, axis=0) - (series + series[0]) / 2)


def peak_velocity(acceleration: np.ndarray, dt: float) -> float:
    """Return the largest absolute velocity, from rest and with no filtering."""
    return float(np.abs(integrate(acceleration, dt)).max())


def velocity_drifts(acceleration: np.ndarray, dt: float) -> bool:
    """Tell whether the velocity ends so far from zero that its peak says more of the baseline than of the shaking."""
    velocity = integrate(acceleration, dt)
    return bool(abs(velocity[-(len(velocity) // 5 + 1) :].mean()) > 0.25 * np.abs(velocity).max())
