"""Turn the tables of `[details]`, in a file's units, into parts in SI units."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

from retrofit.details.brace import Outline, Overstrength, Restrainer
from retrofit.details.cft import Connection
from retrofit.details.fatigue import CURVES, FatigueCurve
from retrofit.details.joint import Joint
from retrofit.details.refusals import located, mm, require
from retrofit.details.schema import BraceDetail, ConnectionDetail, CoreDetail, JointDetail, RestrainerDetail
from retrofit.details.slip import slip_from_slot
from retrofit.devices.brb import Core
from retrofit.study.schema.base import Spec
from retrofit.study.units import Units

SLIP_TOLERANCE = 0.5e-3  # Slots are cut to half a millimetre.
_STRESSES = ("fy", "fu", "fc")


class PeakForces(NamedTuple):
    """The greatest forces in a brace, both positive."""

    tension: float = 0.0
    compression: float = 0.0


@dataclass(frozen=True)
class Brace:
    """A core with whichever of its other parts are given."""

    detail: BraceDetail
    core: Core
    length: float
    outline: Outline | None
    overstrength: Overstrength
    curve: FatigueCurve
    restrainer: Restrainer | None
    joint: Joint | None
    connection_capacity: float | None

    def design_forces(self, analysed: PeakForces) -> PeakForces:
        """Return what the parts round the core must carry: its adjusted strengths, or the analysed forces if more."""
        nominal = self.core.yield_force
        adjusted = (self.overstrength.tension_force(nominal), self.overstrength.compression_force(nominal))
        return PeakForces(*map(max, adjusted, analysed))


def place_of(kind: str, name: str) -> str:
    """Return how an error names an item of `[details]`."""
    return f'details.{kind} "{name}", '


def _sizes(detail: Spec, part: type, units: Units) -> dict:
    """Return the keys that a part shares with its table, in SI: strengths, areas and sizes go by their names."""
    values = {field.name: getattr(detail, field.name) for field in fields(part)}
    for name, value in values.items():
        if isinstance(value, float):
            kind = "stress" if name.endswith(_STRESSES) else "area" if name.endswith("area") else "section"
            values[name] = value * units.factor(kind)  # type: ignore[arg-type]
    return values


def resolve_connection(detail: ConnectionDetail, units: Units) -> Connection:
    """Return a CFT connection."""
    with located(place_of("connections", detail.name)):
        return Connection(**_sizes(detail, Connection, units))


def resolve_brace(detail: BraceDetail, units: Units, placed: tuple[Core, float] | None = None) -> Brace:
    """Return a brace around its own core, or around a core `placed` in a member of some length."""
    place = place_of("braces", detail.name)
    if placed:
        (core, length), outline = placed, None
    else:
        assert detail.core is not None
        with located(place + "joint."):
            slip = _slotted_slip(detail.joint, units)
        with located(place + "core."):
            outline = _outline(detail.core, units)
        core, length = _core(detail.core, units, outline, slip), outline.length
    with located(place + "restrainer."):
        restrainer = _restrainer(detail.restrainer, units, core, length) if detail.restrainer else None
    with located(place + "joint."):
        joint = _joint(detail.joint, units, core) if detail.joint else None
    with located(place):
        curve = detail.fatigue_curve
        fatigue = CURVES[curve] if isinstance(curve, str) else FatigueCurve(curve)
    capacity = detail.connection_capacity and detail.connection_capacity * units.factor("force")
    factors = Overstrength(**dict(detail.overstrength))
    return Brace(detail, core, length, outline, factors, fatigue, restrainer, joint, capacity)


def _slotted_slip(joint: JointDetail | None, units: Units) -> float:
    if joint is None or joint.slot is None:
        return 0.0
    return slip_from_slot(*(size * units.factor("section") for size in (joint.slot, joint.hole, joint.bolt)))


def _outline(detail: CoreDetail, units: Units) -> Outline:
    length, area, stress = units.factor("length"), units.factor("area"), units.factor("stress")
    return Outline(
        area=(detail.area or detail.plates * (detail.width or 0) * (detail.thickness or 0)) * area,
        modulus=detail.E * stress,
        length=detail.length * length,
        core_length=(detail.core_length or detail.length - 2 * detail.taper_length) * length,
        taper_length=detail.taper_length * length,
        end_area=detail.end_area and detail.end_area * area,
    )


def _core(detail: CoreDetail, units: Units, outline: Outline, slotted_slip: float) -> Core:
    return Core(
        area=outline.area,
        yield_stress=detail.fy * units.factor("stress"),
        modulus=outline.modulus,
        length=outline.core_length,
        hardening=detail.hardening,
        end_flexibility=outline.end_flexibility,
        slip=slotted_slip if detail.slip is None else detail.slip * units.factor("section"),
    )


def _joint(detail: JointDetail, units: Units, core: Core) -> Joint:
    sizes = _sizes(detail, Joint, units)
    sizes.update(slot=sizes["slot"] or sizes["hole"], core_fy=sizes["core_fy"] or core.yield_stress)
    joint = Joint(**sizes)
    slip = _slotted_slip(detail, units)
    cause = f"the joint gives a slip of {mm(slip)}, but the brace has {mm(core.slip)}."
    wanted = (
        f"A slot of {mm(core.slip + 2 * joint.bolt - joint.hole)} would match." if core.slip else "Remove the slot."
    )
    require(abs(slip - core.slip) <= SLIP_TOLERANCE, "slot", cause, wanted)
    return joint


def _restrainer(detail: RestrainerDetail, units: Units, core: Core, brace_length: float) -> Restrainer:
    size, stress = units.factor("section"), units.factor("stress")
    depth = (detail.width or detail.diameter or detail.depth or 0.0) * size
    if detail.t is None:
        inertia = (detail.inertia or 0.0) * units.factor("inertia")
    else:
        inside = depth - 2 * detail.t * size
        require(inside > 0, "t", "the walls fill the tube.")
        area_factor, inertia_factor = (1.0, 1 / 12) if detail.width else (math.pi / 4, math.pi / 64)
        fits = area_factor * inside**2 > core.area
        require(fits, "width" if detail.width else "diameter", "the core does not fit inside.", "Enlarge the tube.")
        inertia = inertia_factor * (depth**4 - inside**4)
    require(2 * detail.clearance * size < depth, "clearance", "is wider than the restrainer.")
    length = detail.length * units.factor("length") if detail.length else brace_length
    cause = f"{mm(length)} leaves part of the {mm(core.length)} core unrestrained."
    require(length >= core.length * (1 - 1e-9), "length", cause, "Lengthen it, or leave it out.")
    return Restrainer(
        flexural_rigidity=(detail.E * stress if detail.E else core.modulus) * inertia,
        yield_moment=detail.fy * stress * inertia / (depth / 2),
        length=length,
        bow=detail.bow * length,
        clearance=detail.clearance * size,
        eccentricity=detail.eccentricity * size,
    )
