"""Waves fitted to a design spectrum, from random phases or from a record's."""

from dataclasses import dataclass

import numpy as np
from numpy import fft
from numpy.polynomial.legendre import legvander

from retrofit.motions.design_spectra import DesignSpectrum
from retrofit.motions.measures import integrate
from retrofit.motions.response import pseudo_acceleration_histories, response_spectra
from retrofit.motions.schema import Criteria, Envelope

_DAMPING = 0.05
_PERIODS_PER_DECADE = 70  # neighbours 3 % apart, well inside an oscillator's band of 10 %
_AMPLITUDE_PASSES = 12
_PEAK_PASSES = 25
_PEAK_REGULARISATION = 0.1
_BASELINE_DEGREE = 5
_DRAWS = 4  # about one set of phases in ten cannot be fitted within a short envelope


@dataclass(frozen=True)
class Fit:
    """Statistics of achieved over target spectrum at 5 % damping, over a range of periods."""

    periods: tuple[float, float]
    minimum: float
    mean: float
    variation: float
    criteria: Criteria

    @property
    def shortfall(self) -> float:
        """The largest share of a criterion's allowance that is used."""
        limits = self.criteria
        dip, bias = (1 - self.minimum) / (1 - limits.minimum), abs(1 - self.mean) / limits.mean_error
        return max(dip, bias, self.variation / limits.variation)

    @property
    def acceptable(self) -> bool:
        """Whether all three criteria are met."""
        return self.shortfall <= 1

    def __str__(self) -> str:
        return (
            f"from {self.periods[0]:g} to {self.periods[1]:g} s, achieved / target has minimum {self.minimum:.3f} "
            f"(at least {self.criteria.minimum:g}), mean {self.mean:.3f} (within {self.criteria.mean_error:g} of 1) "
            f"and variation {self.variation:.3f} (at most {self.criteria.variation:g})"
        )


@dataclass(frozen=True)
class Target:
    """A spectrum to fit, over a range of periods, with a wave of a given step."""

    spectrum: DesignSpectrum
    periods: tuple[float, float]
    dt: float
    criteria: Criteria

    def grid(self, refinement: int = 1) -> np.ndarray:
        """Return periods evenly spaced on a logarithmic scale."""
        intervals = int(np.ceil(_PERIODS_PER_DECADE * np.log10(self.periods[1] / self.periods[0])))
        return np.geomspace(*self.periods, refinement * intervals + 1)

    def ratios(self, wave: np.ndarray, periods: np.ndarray) -> np.ndarray:
        """Return achieved over target pseudo-acceleration."""
        return response_spectra(wave, self.dt, periods, _DAMPING) / self.spectrum.psa(periods, _DAMPING)

    def fit_of(self, wave: np.ndarray) -> Fit:
        """Judge a wave at three times as many periods as it was fitted at."""
        ratios = self.ratios(wave, self.grid(3))
        mean = float(ratios.mean())
        return Fit(self.periods, float(ratios.min()), mean, float(ratios.std()) / mean, self.criteria)


def wave_from_seed(target: Target, envelope: Envelope, seed: tuple[int, ...]) -> np.ndarray:
    """Return a fitted wave with random phases. The same seed gives the same wave."""
    time = target.dt * np.arange(round(envelope.duration / target.dt) + 1)
    decay_start = envelope.rise + envelope.strong
    decay = envelope.tail ** (np.maximum(time - decay_start, 0) / (envelope.duration - decay_start))
    window = np.minimum(time / envelope.rise, 1) ** 2 * decay
    frequency = fft.rfftfreq(_padded(len(time)), target.dt)[1:]
    amplitude = target.spectrum.psa(1 / frequency) / np.sqrt(frequency)
    amplitude /= np.sqrt(1 + (frequency * target.periods[0] / 1.2) ** 8)
    bits = np.random.PCG64(seed)  # its raw output, unlike a Generator's, is the same in every NumPy version
    waves = []
    for _ in range(_DRAWS):
        phase = 2 * np.pi * (bits.random_raw(len(frequency)) / 2.0**64)
        waves.append(_fit(target, np.r_[0, amplitude * np.exp(1j * phase)], window, window, _PEAK_PASSES))
        if target.fit_of(waves[-1]).acceptable:
            return waves[-1]
    return min(waves, key=lambda wave: target.fit_of(wave).shortfall)


def wave_from_phase(target: Target, record: np.ndarray) -> np.ndarray:
    """Return a fitted wave that keeps a record's Fourier phase, and so its build-up and decay."""
    from scipy.ndimage import gaussian_filter1d

    time = target.dt * np.arange(len(record))
    window = np.minimum(np.minimum(time, time[-1] - time) / 0.2, 1)
    strength = np.sqrt(gaussian_filter1d(record**2, 1.0 / target.dt))
    strength = window * (strength / strength.max() + 0.05)
    passes = 3 * _PEAK_PASSES  # there are no other phases to try
    return _fit(target, fft.rfft(record, _padded(len(record))), window, strength, passes)


def _padded(count: int) -> int:
    return 1 << int(np.ceil(np.log2(1.5 * count)))


def _fit(target: Target, fourier: np.ndarray, window: np.ndarray, strength: np.ndarray, passes: int) -> np.ndarray:
    """Scale the Fourier amplitudes pass by pass, then, if that is not enough, correct the peaks in time."""
    periods, baseline = target.grid(), _Baseline(strength, target.dt)
    length = _padded(len(window))
    line_periods = 1 / np.maximum(fft.rfftfreq(length, target.dt), 1e-9)
    fourier = fourier / np.sqrt(1 + (line_periods / (1.5 * periods[-1])) ** 8)
    for _ in range(_AMPLITUDE_PASSES):
        wave = baseline.correct(window * fft.irfft(fourier, length)[: len(window)])
        ratios = target.ratios(wave, periods)
        typical = np.exp(np.log(ratios).mean())
        gain = np.interp(np.log(line_periods), np.log(periods), typical / ratios)
        outside = (line_periods < periods[0]) | (line_periods > periods[-1])
        fourier *= np.where(outside, np.minimum(gain, 1), gain) / typical
    return _correct_peaks(target, wave / typical, baseline, passes)


def _correct_peaks(target: Target, wave: np.ndarray, baseline: "_Baseline", passes: int) -> np.ndarray:
    """Add the least correction that moves each oscillator's peak to its target (Lilhanand and Tseng, 1988)."""
    periods, count = target.grid(), len(wave)
    wanted = target.spectrum.psa(periods, _DAMPING)
    unit_sample = np.r_[0.0, 1.0, np.zeros(count - 1)]
    impulse = pseudo_acceleration_histories(unit_sample, target.dt, periods, _DAMPING)[:0:-1].T.copy()
    best, least = wave, np.inf
    for attempt in range(passes):
        ratios = target.ratios(wave, periods)
        wave, ratios = wave / ratios.mean(), ratios / ratios.mean()
        if (shortfall := target.fit_of(wave).shortfall) < least:
            best, least = wave, shortfall
        if least < (0.6 if attempt < _PEAK_PASSES else 1):
            break
        response = pseudo_acceleration_histories(wave, target.dt, periods, _DAMPING)
        instants = np.abs(response).argmax(axis=0)
        influence = np.zeros((len(periods), instants.max() + 1))
        for row, instant in enumerate(instants):
            influence[row, : instant + 1] = impulse[row, count - 1 - instant :]
        reach = baseline.strength[: influence.shape[1]]
        influence *= reach
        gram = influence @ influence.T
        gram[np.diag_indices_from(gram)] *= 1 + _PEAK_REGULARISATION
        misfit = np.sign(response[instants, np.arange(len(periods))]) * wanted * (1 - ratios)
        correction = reach * (np.linalg.solve(gram, misfit) @ influence)
        wave = baseline.correct(wave + np.pad(correction, (0, count - len(correction))))
    return best


class _Baseline:
    """Removes the enveloped polynomial that leaves the least displacement and brings the ground to rest at zero."""

    def __init__(self, strength: np.ndarray, dt: float) -> None:
        self.strength, self.dt = strength, dt
        self.shapes = strength[:, None] * legvander(np.linspace(-1, 1, len(strength)), _BASELINE_DEGREE)
        self.displacements, ends = self._motion(self.shapes)
        normal = self.displacements.T @ self.displacements / len(strength)
        self.system = np.block([[normal, ends.T], [ends, np.zeros((2, 2))]])

    def _motion(self, acceleration: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        velocity = integrate(acceleration, self.dt)
        displacement = integrate(velocity, self.dt)
        return displacement, np.array([velocity[-1], displacement[-1]])

    def correct(self, wave: np.ndarray) -> np.ndarray:
        displacement, ends = self._motion(wave)
        weights = np.linalg.solve(self.system, np.r_[displacement @ self.displacements / len(wave), ends])
        return wave - self.shapes @ weights[:-2]
