"""The `[analysis]` table. Times are in seconds."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fe_core.model import Geometry
from retrofit.study import limits
from retrofit.study.schema.base import (
    Axis,
    Count,
    Dof,
    Fraction,
    Name,
    Names,
    NonNegative,
    Number,
    Positive,
    Spec,
    as_list,
)

Method = Literal["history", "grsa", "pushover", "limit-strength", "static", "response-spectrum", "buckling", "ida"]
SHAKEN_METHODS = ("history", "grsa", "response-spectrum", "ida")
Heading = Literal["x", "-x", "y", "-y", "z", "-z"]
ModeCount = Annotated[Count, Field(le=limits.MODES)]


class DampingSpec(Spec):
    """A damping ratio, met at `periods` or at `modes`: numbers from 1, or an axis for its dominant mode.

    Modal damping acts on the lowest `count` modes. `tangent` uses the current stiffness, not the initial one.
    """

    type: Literal["mass", "rayleigh", "stiffness", "modal"]
    ratio: Fraction
    periods: tuple[Positive, ...] = ()
    modes: tuple[ModeCount | Axis, ...] = ()
    count: ModeCount = 12
    tangent: bool = False

    @model_validator(mode="after")
    def _anchored(self) -> Self:
        self.allow_one("periods", "modes")
        wanted = {"mass": 1, "stiffness": 1, "rayleigh": 2, "modal": 0}[self.type]
        if len(self.periods + self.modes) != wanted and self.ratio:
            needs = ("takes count, not periods or modes", "needs one period or mode", "needs two periods or modes")
            raise ValueError(f"{self.type} damping {needs[wanted]}")
        if self.tangent and self.type in ("mass", "modal"):
            raise ValueError("tangent applies to rayleigh and stiffness damping only")
        return self


class PushoverSpec(Spec):
    """A push to a `target` displacement or a `drift` of the height, through cyclic `targets`, or to a load `factor`."""

    pattern: Literal["ai", "mode", "uniform", "load"] = "ai"
    load: Name | None = None
    period: Positive | None = None
    direction: Annotated[
        tuple[Heading, ...], BeforeValidator(as_list, json_schema_input_type=Heading | list[Heading])
    ] = Field(default=("x",), min_length=1)
    control: Literal["displacement", "load", "arc-length"] = "displacement"
    node: Name | None = None
    dof: Dof | None = None
    target: Positive | None = None
    targets: tuple[Number, ...] = ()
    drift: Annotated[Positive, Field(le=1)] | None = None
    factor: Positive | None = None
    arc_length: Positive | None = None
    steps: Annotated[Count, Field(le=limits.STEPS)] = 100

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.allow_one("target", "targets", "drift")
        if (self.pattern == "load") != (self.load is not None):
            raise ValueError('load goes with pattern = "load"')
        for control, key in (("load", "factor"), ("arc-length", "arc_length")):
            if (self.control == control) != (getattr(self, key) is not None):
                raise ValueError(f'{key} goes with control = "{control}"')
        if len(set(self.direction)) < len(self.direction):
            raise ValueError("a direction is listed twice")
        return self


class StaticSpec(Spec):
    """The load cases and combinations of a static or buckling analysis; by default, all of them."""

    loads: Names = ()
    nonlinear: bool = False
    buckling_modes: ModeCount = 3


class ResponseSpectrumSpec(Spec):
    """How the responses to the components of a motion combine. Modes combine by CQC."""

    combination: Literal["srss", "100-30"] = "srss"


class IdaSpec(Spec):
    """The factors on the motions in an incremental dynamic analysis."""

    scales: tuple[Positive, ...] = Field(default=(0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0), min_length=1, max_length=200)

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if list(self.scales) != sorted(set(self.scales)):
            raise ValueError("scales must rise")
        return self


def _combine(value: Any) -> Any:
    return "maximum" if value == "max" else value


class Analysis(Spec):
    """How every scenario is analysed. `gravity` and the load case `dead_load` are applied first, and stay on."""

    method: Method = "history"
    geometry: Geometry = "pdelta"
    gravity: bool = True
    dead_load: Name | None = None
    dt: Positive | None = None
    integration: Literal["auto", "direct", "reduced"] = "auto"
    damping: DampingSpec = Field(default_factory=lambda: DampingSpec(type="mass", ratio=0.02, modes=(1,)))
    hht_alpha: Annotated[float, Field(strict=True, ge=-1 / 3, le=0)] = 0.0
    free_vibration: NonNegative = 0.0
    modes: ModeCount = 6
    combine: Annotated[Literal["maximum", "mean"], BeforeValidator(_combine)] = "maximum"
    history_samples: Annotated[Count, Field(ge=16, le=limits.STEPS)] = 2048
    pushover: PushoverSpec = Field(default_factory=PushoverSpec)
    static: StaticSpec = Field(default_factory=StaticSpec)
    response_spectrum: ResponseSpectrumSpec = Field(default_factory=ResponseSpectrumSpec)
    ida: IdaSpec = Field(default_factory=IdaSpec)
