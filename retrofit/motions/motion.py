"""Turn a `[[motions]]` table into accelerations: read or fit, trim, scale, rotate."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fe_core.model import GRAVITY
from retrofit.errors import InputError, Problem, refuse
from retrofit.motions.design_spectra import DesignSpectrum
from retrofit.motions.formats.numbers import MAX_POINTS
from retrofit.motions.measures import peak_velocity, velocity_drifts
from retrofit.motions.record import HIGHEST_PLAUSIBLE_PEAK, Record, read_record
from retrofit.motions.schema import AXES, ENVELOPES, ComponentSpec, Criteria, MotionSpec, RecordSpec, ScaleTarget
from retrofit.motions.spectrum_table import resolve_spectrum

if TYPE_CHECKING:
    from retrofit.motions.synthesis import Fit

MAX_FITTED_POINTS = 100_000
_FITTED_STEP = 0.01
_LOWEST_USUAL_TARGET = 0.1 * GRAVITY  # a pga below this is more likely to be meant in g than in m/s2


@dataclass(frozen=True, eq=False)
class Motion:
    """Ground acceleration in m/s2 as (sample, axis), whose first sample is at time zero.

    `spectra` holds the scaled target of each axis that is still a whole fitted wave; `fits`, how well each was fitted.
    """

    name: str
    dt: float
    acceleration: np.ndarray
    spectra: dict[str, DesignSpectrum] = field(default_factory=dict)
    fits: dict[str, "Fit"] = field(default_factory=dict)
    hashes: dict[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


@dataclass
class _Series:
    values: np.ndarray
    dt: float
    spectrum: DesignSpectrum | None = None

    def multiply(self, factor: float) -> None:
        self.values = factor * self.values
        if self.spectrum is not None:
            self.spectrum = self.spectrum.model_copy(update={"factor": abs(factor) * self.spectrum.factor})


def resolve_motion(spec: MotionSpec, folder: Path) -> Motion:
    """Read or generate a motion. Its files are relative to `folder`."""
    return _Resolver(spec, folder).motion()


class _Resolver:
    def __init__(self, spec: MotionSpec, folder: Path) -> None:
        self.spec, self.folder = spec, folder
        self.where = f'motion "{spec.name}"'
        self.fits: dict[str, Fit] = {}
        self.hashes: dict[str, str] = {}
        self.warnings: list[str] = []

    def motion(self) -> Motion:
        spec = self.spec
        series: dict[str, _Series] = {}
        problems: list[Problem] = []
        for axis, component in spec.components.items():
            try:
                series[axis] = self._component(axis, component)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*dict.fromkeys(problems))
        horizontal = [series[axis] for axis in "xy" if axis in series] or [series["z"]]
        factor = spec.scale * self._factor(horizontal, spec.scale_to, self.where)
        for one in series.values():
            one.multiply(factor)
        dt, acceleration = self._side_by_side(series)
        if spec.rotate:
            cos, sin = np.round([math.cos(math.radians(spec.rotate)), math.sin(math.radians(spec.rotate))], 15)
            acceleration[:, :2] = acceleration[:, :2] @ np.array([[cos, sin], [-sin, cos]])
        peak = np.abs(acceleration).max()
        if peak == 0:
            raise refuse(self.where, "is zero throughout.", "Check the file, the channel and the trim.")
        if peak > HIGHEST_PLAUSIBLE_PEAK and not any("implausibly high" in warning for warning in self.warnings):
            self.warnings.append(f"{self.where}: its peak of {peak / GRAVITY:.3g} g is implausible. Check the scale.")
        if spec.roof:
            from retrofit.motions.roof import roof_motion

            acceleration = roof_motion(acceleration, dt, spec.roof)
        intact = "z" if spec.rotate or spec.roof else "xyz"
        spectra = {axis: one.spectrum for axis, one in series.items() if one.spectrum and axis in intact}
        return Motion(spec.name, dt, acceleration, spectra, self.fits, self.hashes, tuple(dict.fromkeys(self.warnings)))

    def _component(self, axis: str, spec: ComponentSpec) -> _Series:
        where = f"{self.where}, {axis}"
        if spec.spectrum is None:
            record = self._read(spec)
            series = _Series(record.acceleration, record.dt)
        else:
            series = self._fitted(axis, spec, resolve_spectrum(spec.spectrum, self.folder, self.hashes))
        if self.spec.trim:
            start, end = self.spec.trim
            kept = series.values[round(start / series.dt) : round(end / series.dt) + 1]
            if len(kept) < 2:
                cause = f"trim = [{start:g}, {end:g}] leaves nothing of its {(len(series.values) - 1) * series.dt:g} s."
                raise refuse(where, cause, "Give a start and an end in seconds from the first sample.")
            series = _Series(kept, series.dt)
        series.multiply(spec.scale * self._factor([series], spec.scale_to, where))
        return series

    def _read(self, spec: RecordSpec) -> Record:
        record = read_record(spec, self.folder)
        self.hashes[str(spec.file)] = record.sha256
        self.warnings += record.warnings
        return record

    def _fitted(self, axis: str, spec: ComponentSpec, spectrum: DesignSpectrum) -> _Series:
        from retrofit.motions.synthesis import Target, wave_from_phase, wave_from_seed

        where = f"{self.where}, {axis}"
        record = self._read(spec.phase) if spec.phase else None
        envelope = spec.envelope or ENVELOPES[spectrum.envelope]
        dt = record.dt if record else spec.dt or _FITTED_STEP
        duration = (len(record.acceleration) - 1) * dt if record else envelope.duration
        if duration / dt > MAX_FITTED_POINTS:
            cause = (
                f"dt = {dt:g} over {duration:g} s passes the limit of {MAX_FITTED_POINTS:,} points for a fitted wave."
            )
            raise refuse(where, cause, "Use a longer dt or a shorter wave.")
        usual = spectrum.period_range
        periods = spec.periods or (max(usual[0], 4 * dt), min(usual[1], duration / 5))
        if not 3 * dt <= periods[0] < periods[1] <= duration / 2 or duration < 2:
            cause = f"a wave of {duration:g} s at dt = {dt:g} cannot be fitted from {periods[0]:g} to {periods[1]:g} s."
            raise refuse(where, cause, "Keep the periods between three steps and half the duration.")
        if record and np.ptp(record.acceleration[1:-1]) == 0:
            raise refuse(where, "the record is constant, so it has no phase.", "Check the file and the channel.")
        target = Target(spectrum, periods, dt, spec.criteria or Criteria())
        if record:
            wave = wave_from_phase(target, record.acceleration)
        else:
            wave = wave_from_seed(target, envelope, self._seed(axis, spec))
        fit = self.fits[axis] = target.fit_of(wave)
        if not fit.acceptable:
            self.warnings.append(f"{where}: the wave misses the fit criteria: {fit}. Try another seed, phase or range.")
        return _Series(wave, dt, spectrum)

    def _seed(self, axis: str, spec: ComponentSpec) -> tuple[int, ...]:
        """Give independent waves to axes that share a seed: equal ones would shake along a diagonal only."""
        seeds = {name: other.seed or 0 for name, other in self.spec.components.items() if other.spectrum}
        return spec.seed or 0, sum(name < axis and seed == seeds[axis] for name, seed in seeds.items())

    def _factor(self, series: list[_Series], target: ScaleTarget | None, where: str) -> float:
        """Return the factor that brings the larger peak, or the geometric mean of the spectra, to the target."""
        if target is None:
            return 1.0
        if target.spectrum is not None and target.periods is not None:
            from retrofit.motions.response import response_spectra

            periods = np.geomspace(*target.periods, 100)
            spectra = np.prod([response_spectra(one.values, one.dt, periods) for one in series], axis=0)
            wanted = resolve_spectrum(target.spectrum, self.folder, self.hashes).psa(periods)
            ratios = spectra ** (1 / len(series)) / wanted
            achieved = ratios.min() if target.rule == "above" or not ratios.all() else np.exp(np.log(ratios).mean())
        elif target.pgv is not None:
            achieved = max(peak_velocity(one.values, one.dt) for one in series) / target.pgv
            if any(velocity_drifts(one.values, one.dt) for one in series):
                self.warnings.append(f"{where}: the velocity drifts, so pgv scales it wrongly. Correct the baseline.")
        else:
            pga = target.pga or 1.0
            achieved = max(np.abs(one.values).max() for one in series) / pga
            if pga < _LOWEST_USUAL_TARGET:
                doubt = f"pga is in m/s2, so {pga:g} is only {pga / GRAVITY:.2g} g"
                self.warnings.append(f"{where}: {doubt}. For {pga:g} g, write {pga * GRAVITY:.3g}.")
        if not achieved > 1e-9:
            raise refuse(where, "is zero, or nearly, so scale_to cannot be met.", "Check the file and the channel.")
        return float(1 / achieved)

    def _side_by_side(self, series: dict[str, _Series]) -> tuple[float, np.ndarray]:
        """Put the components on a step that holds all their samples, and pad the shorter ones with zeros."""
        finest = min(one.dt for one in series.values())
        ratios = [Fraction(one.dt / finest).limit_denominator(20) for one in series.values()]
        if any(abs(ratio * finest / one.dt - 1) > 1e-6 for ratio, one in zip(ratios, series.values(), strict=True)):
            cause = f"its components' steps ({', '.join(f'{one.dt:g}' for one in series.values())} s) share no grid."
            raise refuse(self.where, cause, "Resample them to one step.")
        divisions = math.lcm(*(ratio.denominator for ratio in ratios))
        strides = [int(ratio * divisions) for ratio in ratios]
        lengths = [(len(one.values) - 1) * stride + 1 for one, stride in zip(series.values(), strides, strict=True)]
        if max(lengths) > MAX_POINTS:
            cause = f"needs {max(lengths):,} points on a common dt; the limit is {MAX_POINTS:,}."
            raise refuse(self.where, cause, "Resample its components to one step.")
        acceleration = np.zeros((max(lengths), 3))
        for (axis, one), stride, length in zip(series.items(), strides, lengths, strict=True):
            samples = np.arange(length)
            acceleration[:length, AXES.index(axis)] = np.interp(samples, samples[::stride], one.values)
        return finest / divisions, acceleration
