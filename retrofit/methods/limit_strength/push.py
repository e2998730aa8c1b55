"""The Ai pushover of one direction, with its damage and safety limits."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

import fe_core
from fe_core.errors import ConvergenceError
from fe_core.samples import Floats, Samples
from retrofit.codes import member_stress, steel_design
from retrofit.codes.member_stress import Resistances
from retrofit.methods.limit_strength.allowable import storey_drifts
from retrofit.methods.limit_strength.building import OVERSTRENGTH, Building
from retrofit.methods.limit_strength.capacity import Curve, at_step, capacity_curve, first_reaching
from retrofit.methods.limit_strength.framing import BEAM, BRB, COLUMN

BUCKLING_FACTOR = OVERSTRENGTH * steel_design.SHORT_TERM
NUDGE = 1e-6
"""The load factor of the curve's first point, which gives its elastic slope."""


def buckling_index(allowed: Resistances, forces: Floats, bending: Floats) -> Floats:
    """Return the stress ratio against 1.1 times the short-term allowable stresses (section 2.2, item d)."""
    ratio = member_stress.axial_ratio(allowed, forces) + bending * member_stress.bending_ratio(allowed, forces)
    return ratio / BUCKLING_FACTOR


def _arrays(samples: Samples) -> list[Any]:
    return list(samples)


class Push:
    """`structure` carries the gravity loads, whose response is `gravity`. Load factors are on the design earthquake."""

    def __init__(self, building: Building, structure: "fe_core.Structure", gravity: Samples, direction: str) -> None:
        self.building, self.structure, self.gravity = building, structure, gravity
        self.axis, self.sign = "xy".index(direction[-1]), -1.0 if direction[0] == "-" else 1.0
        self.loads = building.as_loads(self.sign * building.lateral_forces(self.axis))
        self.elastic = fe_core.linear_static(structure, self.loads)
        """What the design earthquake adds."""
        pairs = zip(_arrays(gravity), _arrays(self.elastic), strict=True)
        first = Samples(*(a + NUDGE * b if a.dtype == float else a for a, b in pairs))
        self.blocks = [first._replace(time=np.array([NUDGE]))]

    def run(self) -> None:
        """Push to both the safety drift and the ultimate strength's drift, or until buckling settles the matter."""
        building, settings = self.building, self.building.settings
        drift = max(settings.safety_drift, settings.ultimate_drift)
        roof = drift * float(np.ptp(building.framing.elevations))
        plan = building.framing.positions[:, :2]
        off_centre = np.linalg.norm(plan - building.shares[-1] @ plan, axis=1)
        candidates = (building.shares[-1] > 0) & building.framing.touches(COLUMN)
        node = int(np.where(candidates, off_centre, np.inf).argmin())
        name = self.structure.node_names[node]
        control = fe_core.DisplacementControl(name, "xy"[self.axis], (1.5 * self.sign * roof,), roof / settings.steps)
        for block in self._steps(control):
            self.blocks.append(block)
            if self._drifts(block).max() >= drift or (
                settings.buckling == "limit" and self._buckling(block).max() >= 1
            ):
                return
        raise ConvergenceError("the push ended before any storey reached the safety drift")

    def _steps(self, control: "fe_core.DisplacementControl") -> Iterator[Samples]:
        for block in fe_core.pushover(self.structure.copy(), self.loads, control):
            if (block.time > NUDGE).any():
                yield block.take(np.flatnonzero(block.time > NUDGE))

    def _drifts(self, samples: Samples) -> Floats:
        return storey_drifts(self.building, samples.displacement - self.gravity.displacement, self.axis)

    def _buckling(self, samples: Samples) -> Floats:
        building = self.building
        index = buckling_index(building.resistances, building.forces(samples), building.bending_ends_push)
        return index * (building.framing.kind != BRB)

    @cached_property
    def samples(self) -> Samples:
        return Samples.join(self.blocks)

    @cached_property
    def drifts(self) -> Floats:
        """(step, storey)"""
        return self._drifts(self.samples)

    @cached_property
    def buckling(self) -> Floats:
        """(step, member)"""
        return self._buckling(self.samples)

    def step_at(self, drift: float) -> float:
        """Return the step at which any storey reaches this drift, or an earlier buckling that sets the limit."""
        buckles = (
            first_reaching(self.buckling.max(axis=1), 1.0) if self.building.settings.buckling == "limit" else np.inf
        )
        return min(first_reaching(self.drifts.max(axis=1), drift), buckles)

    @cached_property
    def safety_step(self) -> float:
        return self.step_at(self.building.settings.safety_drift)

    @cached_property
    def safety_cause(self) -> str:
        building, step = self.building, self.safety_step
        if step < first_reaching(self.drifts.max(axis=1), building.settings.safety_drift):
            member = int(at_step(self.buckling, step).argmax())
            return f"buckling of {building.framing.names[member]}"
        return f"drift of storey {building.storey_names[at_step(self.drifts, step).argmax()]}"

    @cached_property
    def to_safety_limit(self) -> Samples:
        """The steps before the safety limit, then the limit itself."""
        step = self.safety_step
        last = (
            at_step(array, step) if array.dtype == float else array[math.ceil(step)] for array in _arrays(self.samples)
        )
        limit = Samples(*(np.asarray(array)[None] for array in last))
        return Samples.join([self.samples.take(slice(math.ceil(step))), limit])

    def _curve(self, moved: Floats, factors: Floats) -> Curve:
        building = self.building
        floors = self.sign * moved[:, :, self.axis] @ building.shares.T
        return capacity_curve(building.floor_weights, floors, factors * building.design_shears[0], building.settings)

    @cached_property
    def curve(self) -> Curve:
        samples = self.to_safety_limit
        return self._curve(samples.displacement - self.gravity.displacement, samples.time)

    @cached_property
    def damage_factor(self) -> float:
        """The load factor at which the first BRB yields or the first hinge forms."""
        building, index = self.building, self.building.framing.index
        standing, rate = (building.forces(samples)[-1] for samples in (self.gravity, self.elastic))
        room = np.maximum(building.yield_forces - np.sign(rate) * standing, 0.0)
        factors = np.divide(room, abs(rate), out=np.full((len(index), 6), np.inf), where=rate != 0)
        return min(max(float(factors.min()), NUDGE), float(self.to_safety_limit.time.max()))

    @cached_property
    def damage_limit(self) -> Curve:
        return self._curve(self.damage_factor * self.elastic.displacement, np.array([self.damage_factor]))

    @cached_property
    def ductility(self) -> Floats:
        """(member, end) at the safety limit; NaN for a member that has not yielded.

        A BRB's is its elongation over that at yield. A hinge's is the span's chord rotation over Mp L / 6 E I.
        """
        building, framing, limit = self.building, self.building.framing, self.to_safety_limit
        sections, rotation = building.profiles, limit.hinge_rotation[-1, framing.index]
        weak = (framing.kind != BEAM) & (abs(framing.across[:, self.axis]) > 0.7)
        moment = np.where(weak, building.yield_forces[:, 3], building.yield_forces[:, 2])
        rigidity = sections.modulus * np.where(weak, sections.inertia_z, sections.inertia_y)
        ductility = np.where(rotation > 0, 1 + rotation / (moment * framing.span / (6 * rigidity))[:, None], np.nan)
        for k, info in enumerate(building.infos):
            if info.core:
                stretch = abs(limit.elongation[-1, framing.index[k]]) * info.core.law.stiffness / info.core.yield_force
                ductility[k] = stretch if stretch > 1 else np.nan
        return ductility
