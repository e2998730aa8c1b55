"""Buckling-restrained braces, ordinary and delayed."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fe_core.materials import Bilinear, Steel
from fe_core.model import Vector
from retrofit.details.slip import slip_from_drift, slip_from_slot
from retrofit.errors import refuse
from retrofit.study.schema.devices import CoreSpec, DelayedBrbSpec
from retrofit.study.units import Units


@dataclass(frozen=True)
class Core:
    """A BRB's yielding core, in SI units. `end_flexibility` is that of the rest of the brace, in m/N."""

    area: float
    yield_stress: float
    modulus: float
    length: float
    hardening: float
    end_flexibility: float = 0.0
    slip: float = 0.0

    @property
    def yield_force(self) -> float:
        return self.area * self.yield_stress

    @property
    def yield_strain(self) -> float:
        return self.yield_stress / self.modulus

    @property
    def law(self) -> Bilinear:
        flexibility = self.length / (self.modulus * self.area) + self.end_flexibility
        return Bilinear(1 / flexibility, self.yield_force, self.hardening, self.slip)

    def strain(self, elongation: NDArray[np.float64], force: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the core's strain. While a delayed brace slides it is the least possible, so peaks are exact."""
        travel = np.where(force == 0, np.clip(elongation, -self.slip, self.slip), np.sign(force) * self.slip)
        return (elongation - travel - force * self.end_flexibility) / self.length


def brb_core(spec: CoreSpec, steel: Steel, chord: Vector, units: Units) -> Core:
    """Return the core of a brace that spans `chord`. `steel` gives what the table does not."""
    length = math.hypot(*chord)
    yield_stress = spec.fy * units.factor("stress") if spec.fy else steel.yield_stress
    modulus = spec.E * units.factor("stress") if spec.E else steel.modulus
    force = (spec.yield_force or 0.0) * units.factor("force")
    area = spec.area * units.factor("area") if spec.area else force / yield_stress
    core_length, end_flexibility = length * (spec.core_length_ratio or 1.0), 0.0
    stiffness = (spec.stiffness or 0.0) * units.factor("stiffness")
    if spec.stiffness_ratio:  # Takagi and others, eq. 4.
        stiffness = spec.stiffness_ratio / units.factor("length") * area * yield_stress
    if stiffness:
        longest = modulus * area / stiffness
        if spec.core_length_ratio and core_length > longest * (1 + 1e-9):
            cause = f"a core of {core_length:.3f} m is softer than the stiffness given for the whole brace."
            raise refuse("", cause, f"Lower the stiffness, or core_length_ratio to {longest / length:.3f} or less.")
        core_length = min(core_length, longest)
        end_flexibility = max(longest - core_length, 0.0) / (modulus * area)
    elif spec.end_area:
        end_flexibility = (length - core_length) / (modulus * spec.end_area * units.factor("area"))
    slip = _slip(spec, chord, units.factor("section")) if isinstance(spec, DelayedBrbSpec) else 0.0
    return Core(area, yield_stress, modulus, core_length, spec.hardening, end_flexibility, slip)


def _slip(spec: DelayedBrbSpec, chord: Vector, size: float) -> float:
    if spec.slot and spec.hole and spec.bolt:
        return slip_from_slot(spec.slot * size, spec.hole * size, spec.bolt * size)
    if spec.drift is None:
        return (spec.slip or 0.0) * size
    height, run = abs(chord[2]), math.hypot(*chord[:2])
    if min(height, run) < 0.01 * math.hypot(*chord):
        raise refuse("", "drift sets the slip of an inclined brace only.", "Give slip for a level or upright one.")
    return slip_from_drift(spec.drift, height, math.atan2(height, run))
