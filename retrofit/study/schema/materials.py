"""The `[materials.NAME]` tables."""

from typing import Annotated, Literal, Self

from pydantic import Field, Tag, model_validator

from retrofit.study.schema.base import Fraction, Name, NonNegative, Positive, Spec, chosen_by

Poisson = Annotated[float, Field(strict=True, ge=0, le=0.5)]


class SteelSpec(Spec):
    """Bilinear kinematic steel. `grade` supplies E and fy where they are not given. Density is in t/m3."""

    type: Literal["steel"] = "steel"
    grade: Name | None = None
    E: Positive | None = None
    fy: Positive | None = None
    hardening: Fraction = 0.01
    poisson: Poisson = 0.3
    density: NonNegative = 7.85

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.grade is None and (self.E is None or self.fy is None):
            raise ValueError('give E and fy, or a grade; a material with no strength has type = "elastic"')
        return self


class ElasticSpec(Spec):
    """A material with no strength: its members cannot yield and cannot be checked."""

    type: Literal["elastic"] = "elastic"
    E: Positive
    poisson: Poisson = 0.3
    density: NonNegative


class ConcreteSpec(Spec):
    """The highway-bridge curve, with no tension. `softening` is the falling slope, in units of stress."""

    type: Literal["concrete"] = "concrete"
    E: Positive
    fc: Positive
    peak_strain: Annotated[float, Field(strict=True, gt=0, lt=0.1)] = 0.002
    softening: NonNegative = 0.0
    poisson: Poisson = 0.2
    density: NonNegative = 2.5


MaterialSpec = Annotated[
    Annotated[SteelSpec, Tag("<steel>")]
    | Annotated[ElasticSpec, Tag("<elastic>")]
    | Annotated[ConcreteSpec, Tag("<concrete>")],
    chosen_by("type", {kind: f"<{kind}>" for kind in ("steel", "elastic", "concrete")}, default="steel"),
]
