"""Elastic response spectra, exact for an acceleration that is linear between its samples."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from fe_core.compiling import inlined, kernel

_LOOKS_PER_PERIOD = 10  # as PEER does: the peak is sought at the samples, and between them below ten steps a period
_MOST_SUBSTEPS = 20


def response_spectra(acceleration: ArrayLike, dt: float, periods: ArrayLike, damping: ArrayLike = 0.05) -> np.ndarray:
    """Return the pseudo-acceleration of oscillators that start at rest, over the length of the record.

    Periods and damping ratios broadcast, so `periods[:, None]` with a row of ratios gives a table.
    A period of zero gives the peak acceleration.
    """
    ground = np.ascontiguousarray(acceleration, dtype=float)
    period, ratio = np.broadcast_arrays(np.asarray(periods, dtype=float), np.asarray(damping, dtype=float))
    if ground.ndim != 1 or not len(ground) or not np.isfinite(ground).all() or not 0 < dt < np.inf:
        raise ValueError("A spectrum needs one finite series of accelerations and a positive time step.")
    if not (np.isfinite(period + ratio).all() and (period >= 0).all() and (ratio >= 0).all()):
        raise ValueError("Periods and damping ratios must be finite and not negative.")
    psa = np.full(period.shape, np.abs(ground).max())
    flexible = period > 1e-4 * dt
    substeps = np.ceil(_LOOKS_PER_PERIOD * dt / np.where(flexible, period, dt) - 1e-9).clip(1, _MOST_SUBSTEPS)
    for count in np.unique(substeps[flexible]).astype(int):
        chosen = flexible & (substeps == count)
        psa[chosen] = _peaks(ground, _recurrence(dt / count, period[chosen], ratio[chosen]), count)
    return psa


def pseudo_acceleration_histories(acceleration: np.ndarray, dt: float, periods: np.ndarray, ratio: float) -> np.ndarray:
    """Return omega² times the displacement at every sample, as (sample, period)."""
    return _histories(acceleration, _recurrence(dt, periods, np.full(len(periods), ratio)), 0.0)


def absolute_acceleration_histories(
    acceleration: np.ndarray, dt: float, periods: np.ndarray, ratio: float
) -> np.ndarray:
    """Return the acceleration of each oscillator's mass at every sample, as (sample, period)."""
    return -_histories(acceleration, _recurrence(dt, periods, np.full(len(periods), ratio)), 2.0 * ratio)


def _recurrence(step: float, periods: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """Return the (2, 4, oscillator) map from (omega² u, omega v, ground, its increment) to the next two.

    These are Nigam and Jennings' coefficients. As a matrix exponential they hold at any damping,
    and keep their digits at long periods.
    """
    angle = 2 * np.pi * step / periods
    rates = np.zeros((len(periods), 4, 4))
    rates[:, 0, 1] = angle
    rates[:, 1, 0] = rates[:, 1, 2] = -angle
    rates[:, 1, 1] = -2 * ratios * angle
    rates[:, 2, 3] = 1
    return np.ascontiguousarray(expm(rates)[:, :2].transpose(1, 2, 0))


@inlined
def _advance(step: np.ndarray, force: np.ndarray, speed: np.ndarray, ground: float, increment: float) -> None:
    for k in range(len(force)):
        f, s = force[k], speed[k]
        force[k] = step[0, 0, k] * f + step[0, 1, k] * s + step[0, 2, k] * ground + step[0, 3, k] * increment
        speed[k] = step[1, 0, k] * f + step[1, 1, k] * s + step[1, 2, k] * ground + step[1, 3, k] * increment


@kernel
def _peaks(ground: np.ndarray, step: np.ndarray, substeps: int) -> np.ndarray:
    count = step.shape[2]
    force, speed, peak = np.zeros(count), np.zeros(count), np.zeros(count)
    for sample in range(len(ground) - 1):
        increment = (ground[sample + 1] - ground[sample]) / substeps
        for substep in range(substeps):
            _advance(step, force, speed, ground[sample] + substep * increment, increment)
            for k in range(count):
                peak[k] = max(peak[k], abs(force[k]))
    return peak


@kernel
def _histories(ground: np.ndarray, step: np.ndarray, speed_weight: float) -> np.ndarray:
    count = step.shape[2]
    force, speed, history = np.zeros(count), np.zeros(count), np.zeros((len(ground), count))
    for sample in range(len(ground) - 1):
        _advance(step, force, speed, ground[sample], ground[sample + 1] - ground[sample])
        for k in range(count):
            history[sample + 1, k] = force[k] + speed_weight * speed[k]
    return history
