"""The `[[motions]]` table of a study."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictInt, model_validator

from retrofit.motions.design_spectra import SpectrumSpec
from retrofit.motions.settings import AccelerationUnit, Positive, Settings

SHORTEST_STEP, LONGEST_STEP = 1e-5, 1.0
AXES = ("x", "y", "z")


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("The first value must be less than the second.")
    return bounds


def _not_zero(factor: float) -> float:
    if factor == 0:
        raise ValueError("A scale of zero leaves no motion.")
    return factor


Period = Annotated[float, Field(ge=0.01, le=50)]
PeriodRange = Annotated[tuple[Period, Period], AfterValidator(_rising)]
Time = Annotated[float, Field(ge=0, le=1e7)]
Scale = Annotated[float, Field(ge=-1e6, le=1e6), AfterValidator(_not_zero)]


class RecordSpec(Settings):
    """A record's file, and what the file itself does not state."""

    file: str | None = Field(default=None, min_length=1)
    units: AccelerationUnit | None = None
    dt: float | None = Field(default=None, ge=SHORTEST_STEP, le=LONGEST_STEP)
    channel: StrictInt | str | None = None
    sheet: str | None = None
    encoding: str | None = None
    layout: Literal["rows", "columns"] | None = None


class Envelope(Settings):
    """Jennings' shape, in seconds: a parabolic rise, strong shaking, then an exponential decay to `tail`."""

    rise: Positive
    strong: Time
    duration: float = Field(ge=2, le=1000)
    tail: float = Field(default=0.1, ge=1e-4, le=1)

    @model_validator(mode="after")
    def _leaves_a_decay(self) -> Self:
        if self.rise + self.strong >= self.duration:
            raise ValueError("The duration must be longer than rise + strong.")
        return self


ENVELOPES = {
    "near-fault": Envelope(rise=2, strong=6, duration=25, tail=0.02),
    "crustal": Envelope(rise=3, strong=12, duration=40),
    "moderate": Envelope(rise=5, strong=20, duration=60),
    "long": Envelope(rise=5, strong=30, duration=120),
}


def _named_envelope(value: Any) -> Any:
    if isinstance(value, str) and value not in ENVELOPES:
        raise ValueError(f"Use one of {', '.join(ENVELOPES)}, or give rise, strong and duration.")
    return ENVELOPES[value] if isinstance(value, str) else value


class Criteria(Settings):
    """Limits on achieved over target spectrum: its minimum, its mean's distance from 1, and its variation."""

    minimum: float = Field(default=0.85, gt=0, lt=1)
    mean_error: Positive = 0.02
    variation: Positive = 0.05


class ScaleTarget(Settings):
    """What to scale to: a peak acceleration (m/s2), a peak velocity (m/s), or a spectrum over some periods."""

    pga: Positive | None = None
    pgv: Positive | None = None
    spectrum: SpectrumSpec | None = None
    periods: PeriodRange | None = None
    rule: Literal["mean", "above"] = "mean"

    @model_validator(mode="after")
    def _is_one_target(self) -> Self:
        if [self.pga, self.pgv, self.spectrum].count(None) != 2:
            raise ValueError("Give one of pga, pgv and spectrum.")
        if (self.spectrum is None) != (self.periods is None) or (self.spectrum is None and self.rule != "mean"):
            raise ValueError("A spectrum needs periods = [shortest, longest], and only it takes periods or a rule.")
        return self


class ComponentSpec(RecordSpec):
    """The motion along one axis: a record, or a wave fitted to a spectrum from a seed or a record's phase."""

    spectrum: SpectrumSpec | None = None
    seed: StrictInt | None = Field(default=None, ge=0)
    envelope: Annotated[Envelope | None, BeforeValidator(_named_envelope)] = None
    phase: RecordSpec | None = None
    periods: PeriodRange | None = None
    criteria: Criteria | None = None
    scale: Scale = 1.0
    scale_to: ScaleTarget | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_file_name(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _is_record_or_wave(self) -> Self:
        if (self.file is None) == (self.spectrum is None):
            raise ValueError(
                "Give either a file or a spectrum. To scale a record to a spectrum use scale_to; "
                "to fit a wave with a record's phase use phase = { file = ... }."
            )
        if self.file is not None:
            kind, unused = "a file", ["seed", "envelope", "phase", "periods", "criteria"]
        else:
            kind, unused = "a spectrum", ["units", "channel", "sheet", "encoding", "layout"]
        if self.phase is not None and self.file is None:
            kind, unused = "a record's phase", [*unused, "seed", "envelope", "dt"]
        if given := [key for key in unused if getattr(self, key) is not None]:
            raise ValueError(f"{', '.join(given)} cannot be used with {kind}.")
        return self


class Roof(Settings):
    """An elastic shear building of equal storeys, on whose roof the structure stands."""

    period: Period
    period_y: Period | None = None
    damping: float = Field(default=0.03, ge=0, lt=1)
    storeys: int = Field(default=1, ge=1, le=100)


class MotionSpec(Settings):
    """Up to three components. They are trimmed, scaled, rotated and carried to a roof, in that order."""

    name: str = Field(min_length=1, coerce_numbers_to_str=True)
    x: ComponentSpec | None = None
    y: ComponentSpec | None = None
    z: ComponentSpec | None = None
    trim: Annotated[tuple[Time, Time], AfterValidator(_rising)] | None = None
    scale: Scale = 1.0
    scale_to: ScaleTarget | None = None
    rotate: float = Field(default=0.0, ge=-360, le=360, description="Degrees about z, from x towards y.")
    roof: Roof | None = None

    @model_validator(mode="after")
    def _has_a_component(self) -> Self:
        if not self.components:
            raise ValueError("A motion needs at least one of x, y and z.")
        return self

    @property
    def components(self) -> dict[str, ComponentSpec]:
        """The components that are given, by axis."""
        return {axis: component for axis in AXES if (component := getattr(self, axis)) is not None}
