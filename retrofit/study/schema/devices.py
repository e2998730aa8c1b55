"""The catalogue values of each device. Its `device` key names the kind."""

from typing import Annotated, Literal, Self

from pydantic import Field, Tag, model_validator

from retrofit.study import limits
from retrofit.study.schema.base import Count, Fraction, Name, NonNegative, Positive, Spec, chosen_by

Bow = Annotated[float, Field(strict=True, gt=0, le=0.05)]
Divisions = Annotated[Count, Field(le=limits.DIVISIONS)]


class CoreSpec(Spec):
    """A yielding core between ends that are rigid, unless a stiffness or `end_area` says otherwise."""

    area: Positive | None = None
    yield_force: Positive | None = None
    material: Name | None = None
    fy: Positive | None = None
    E: Positive | None = None
    hardening: Fraction = 1 / 60
    core_length_ratio: Annotated[Positive, Field(le=1)] | None = None
    stiffness: Positive | None = None
    stiffness_ratio: Positive | None = None
    end_area: Positive | None = None
    mass: NonNegative | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_one("area", "yield_force")
        self.allow_one("stiffness", "stiffness_ratio", "end_area")
        if self.fy is None and self.material is None:
            raise ValueError("give the core's fy, or its material")
        return self

    @model_validator(mode="after")
    def _has_ends(self) -> Self:
        if self.end_area and self.core_length_ratio is None:
            raise ValueError("end_area needs core_length_ratio, without which the brace has no ends")
        return self


class BrbSpec(CoreSpec):
    """A buckling-restrained brace. As a `brc`, it leaves a column its bending stiffness."""

    device: Literal["brb", "brc"] = "brb"


class DelayedBrbSpec(CoreSpec):
    """A BRB that carries no force until its slots close. Slip and bolt sizes are in the `section` unit."""

    device: Literal["delayed-brb"] = "delayed-brb"
    slip: NonNegative | None = None
    drift: Annotated[float, Field(strict=True, ge=0, le=0.2)] | None = None
    slot: Positive | None = None
    hole: Positive | None = None
    bolt: Positive | None = None

    @model_validator(mode="after")
    def _one_slip(self) -> Self:
        self.require_one("slip", "drift", "slot")
        if len({size is None for size in (self.slot, self.hole, self.bolt)}) > 1:
            raise ValueError("slot, hole and bolt go together")
        if self.slot and self.hole and self.bolt and self.bolt > min(self.slot, self.hole):
            raise ValueError(f"a bolt of {self.bolt:g} does not fit the slot ({self.slot:g}) and hole ({self.hole:g})")
        return self


class ViscousSpec(Spec):
    """A dashpot of force `coefficient` x velocity ^ `exponent`, on a brace of `brace_stiffness` (default rigid)."""

    device: Literal["viscous"] = "viscous"
    coefficient: Positive
    exponent: Annotated[float, Field(strict=True, ge=0.1, le=2)] = 1.0
    brace_stiffness: Positive | None = None
    mass: NonNegative | None = None


class ViscoelasticSpec(Spec):
    """A spring beside a dashpot, which is given by its `coefficient` or by a `loss_factor` at a `period`."""

    device: Literal["viscoelastic"] = "viscoelastic"
    stiffness: Positive
    coefficient: Positive | None = None
    loss_factor: Positive | None = None
    period: Positive | None = None
    brace_stiffness: Positive | None = None
    mass: NonNegative | None = None

    @model_validator(mode="after")
    def _one_dashpot(self) -> Self:
        self.require_one("coefficient", "loss_factor")
        if (self.loss_factor is None) != (self.period is None):
            raise ValueError("loss_factor and period go together")
        return self


class BucklingBraceSpec(Spec):
    """The member itself, bowed so that it buckles and yields. `bow` is a fraction of its length."""

    device: Literal["buckling-brace"] = "buckling-brace"
    section: Name | None = None
    bow: Bow = 0.001
    bow_axis: Literal["y", "z"] | None = None
    ends: Literal["pinned", "fixed"] = "pinned"
    divisions: Annotated[Divisions, Field(ge=2)] = 8


AxialDeviceSpec = BrbSpec | DelayedBrbSpec | ViscousSpec | ViscoelasticSpec
DEVICE_TAGS = {"brb": "<brb>", "brc": "<brb>"} | {
    kind: f"<{kind}>" for kind in ("delayed-brb", "viscous", "viscoelastic")
}
DeviceSpec = Annotated[
    Annotated[BrbSpec, Tag("<brb>")]
    | Annotated[DelayedBrbSpec, Tag("<delayed-brb>")]
    | Annotated[ViscousSpec, Tag("<viscous>")]
    | Annotated[ViscoelasticSpec, Tag("<viscoelastic>")],
    chosen_by("device", DEVICE_TAGS),
]
