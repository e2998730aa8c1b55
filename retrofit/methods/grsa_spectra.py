"""Displacement spectra over period and damping, from a record or from a design spectrum."""

import math
from functools import lru_cache

import numpy as np

from fe_core.analysis.complex_spectrum import DisplacementSpectrum
from fe_core.samples import Floats
from retrofit.motions import Spectrum
from retrofit.motions.response import response_spectra

DAMPINGS = np.array([0, 0.2, 0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100]) / 100
SHORTEST, LONGEST = 0.002, 100.0
PERIOD_STEP = 0.004  # Of the period's logarithm.
PERIODS_AT_ONCE = 4
RIGID_PERIOD = 0.1  # Below this, damping loses its effect on a design spectrum.
_PERIODS = SHORTEST * np.exp(PERIOD_STEP * np.arange(math.log(LONGEST / SHORTEST) / PERIOD_STEP + 2))
_DAMPING_OFFSET = 0.01


class RecordSpectrum:
    """A table that is interpolated in logarithms. Each part is computed once, when it is first needed."""

    def __init__(self, acceleration: Floats, dt: float) -> None:
        self._acceleration, self._dt = acceleration, dt
        self._log_psa = np.full((len(_PERIODS), len(DAMPINGS)), np.nan)
        self._damping_axis = np.log(DAMPINGS + _DAMPING_OFFSET), np.arange(len(DAMPINGS)) * (1 - 1e-12)

    def __call__(self, periods: Floats, damping: Floats) -> Floats:
        periods = np.minimum(periods, LONGEST)
        along_period, row = np.modf(np.log(np.maximum(periods / SHORTEST, 1)) / PERIOD_STEP)
        along_damping, column = np.modf(np.interp(np.log(damping + _DAMPING_OFFSET), *self._damping_axis))
        rows, columns = row.astype(int) + np.array([[0], [1]]), column.astype(int)
        self._fill(rows[np.isnan(self._log_psa[rows, 0])])
        low, high = self._log_psa[rows, columns], self._log_psa[rows, columns + 1]
        shorter, longer = low + along_damping * (high - low)
        return np.exp(shorter + along_period * (longer - shorter)) * (periods / (2 * np.pi)) ** 2

    def _fill(self, rows: np.ndarray) -> None:
        """The parts are fixed, so that no value depends on the order in which they were asked for."""
        for part in set((rows // PERIODS_AT_ONCE).tolist()):
            span = slice(part * PERIODS_AT_ONCE, (part + 1) * PERIODS_AT_ONCE)
            psa = response_spectra(self._acceleration, self._dt, _PERIODS[span, None], DAMPINGS)
            self._log_psa[span] = np.log(np.maximum(psa, np.finfo(float).tiny))


@lru_cache(maxsize=64)
def _of_content(content: bytes, dt: float) -> RecordSpectrum:
    return RecordSpectrum(np.frombuffer(content).copy(), dt)


def record_spectrum(acceleration: Floats, dt: float) -> DisplacementSpectrum:
    """Return a record's table, which every design that this process analyses shares."""
    return _of_content(np.asarray(acceleration, float).tobytes(), dt)


def design_spectrum(spectrum: Spectrum, alpha: float) -> DisplacementSpectrum:
    """Return the spectrum at 5 %, times sqrt((1 + 0.05 alpha) / (1 + alpha damping)) as Terazawa and Takeuchi do."""

    def displacements(periods: Floats, damping: Floats) -> Floats:
        factor = ((1 + 0.05 * alpha) / (1 + alpha * damping)) ** (0.5 * np.minimum(periods / RIGID_PERIOD, 1))
        return spectrum.psa(periods) * factor * (periods / (2 * np.pi)) ** 2

    return displacements
