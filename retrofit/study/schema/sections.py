"""The `[sections.NAME]` tables. Every dimension is in the `section` unit."""

from typing import Annotated, Literal

from pydantic import Field, Tag

from retrofit.study import limits
from retrofit.study.designations import DESIGNATION_PATTERN, parse_designation
from retrofit.study.schema.base import Count, Fraction, Name, NonNegative, Number, Positive, Spec, chosen_by

_Few = Annotated[int, Field(strict=True, ge=0, le=50)]


class Modifiers(Spec):
    """Factors on the properties of an elastic member."""

    area: Positive = 1.0
    inertia_y: Positive = 1.0
    inertia_z: Positive = 1.0
    torsion: Positive = 1.0
    shear_area_y: Positive = 1.0
    shear_area_z: Positive = 1.0
    mass: NonNegative = 1.0


class HingeSpec(Spec):
    """The end hinges of a `hinged` member. Moments default to `strength_factor` x fy x plastic modulus."""

    moment_y: Positive | None = None
    moment_z: Positive | None = None
    strength_factor: Positive = 1.0
    hardening: Fraction = 0.01
    axial_interaction: bool = True


class SectionBase(Spec):
    material: Name
    shear_deformation: bool = False
    modifiers: Modifiers | None = None
    hinges: HingeSpec | None = None


class PlatedSpec(SectionBase):
    """An H, a channel or a tee."""

    shape: Literal["h", "channel", "tee"]
    depth: Positive
    width: Positive
    tw: Positive
    tf: Positive


class StiffenerSpec(Spec):
    """Flat longitudinal stiffeners, evenly spaced inside each flange and each web."""

    per_flange: _Few
    per_web: _Few
    height: Positive
    thickness: Positive


class BoxSpec(SectionBase):
    """A box, which may be stiffened, and filled with a concrete."""

    shape: Literal["box"] = "box"
    depth: Positive
    width: Positive
    tw: Positive
    tf: Positive
    stiffeners: StiffenerSpec | None = None
    diaphragm_spacing: Positive | None = None
    fill: Name | None = None


class PipeSpec(SectionBase):
    """A circular tube."""

    shape: Literal["pipe"] = "pipe"
    diameter: Positive
    t: Positive


class AngleSpec(SectionBase):
    """An angle, which bends about its principal axes."""

    shape: Literal["angle"] = "angle"
    depth: Positive
    width: Positive
    t: Positive


class FibreSpec(Spec):
    """`count` fibres or bars of `area` each, at height z. Several spread evenly over `spread`, centred on y."""

    y: Number = 0.0
    z: Number
    area: Positive
    count: Annotated[Count, Field(le=200)] = 1
    spread: NonNegative = 0.0
    material: Name | None = None


class RectangleSpec(SectionBase):
    """A solid rectangle. `bars` of `bar_material` reinforce it, placed from its centre."""

    shape: Literal["rectangle"] = "rectangle"
    depth: Positive
    width: Positive
    bars: tuple[FibreSpec, ...] = Field(default=(), max_length=100)
    bar_material: Name | None = None


class FibresSpec(SectionBase):
    """A section given fibre by fibre, with y along its width and z along its depth."""

    shape: Literal["fibres"] = "fibres"
    fibres: tuple[FibreSpec, ...] = Field(min_length=1, max_length=limits.FIBRES_IN_SECTION)
    torsion: Positive


class GeneralSpec(SectionBase):
    """An elastic section given by its properties. `inertia_y` resists bending in the plane of the depth."""

    shape: Literal["general"] = "general"
    area: Positive
    inertia_y: NonNegative = 0.0
    inertia_z: NonNegative = 0.0
    torsion: NonNegative = 0.0
    shear_area_y: Positive | None = None
    shear_area_z: Positive | None = None


class DesignatedSpec(SectionBase):
    """A JIS designation in mm, such as H-400x200x8x13."""

    shape: str = Field(json_schema_extra={"pattern": DESIGNATION_PATTERN})


_OWN_CLASS = ("box", "pipe", "angle", "rectangle", "fibres", "general")
_TAGS = {shape: f"<{shape}>" for shape in _OWN_CLASS} | dict.fromkeys(("h", "channel", "tee"), "<plated>")
SectionSpec = Annotated[
    Annotated[PlatedSpec, Tag("<plated>")]
    | Annotated[BoxSpec, Tag("<box>")]
    | Annotated[PipeSpec, Tag("<pipe>")]
    | Annotated[AngleSpec, Tag("<angle>")]
    | Annotated[RectangleSpec, Tag("<rectangle>")]
    | Annotated[FibresSpec, Tag("<fibres>")]
    | Annotated[GeneralSpec, Tag("<general>")]
    | Annotated[DesignatedSpec, Tag("<jis>")],
    chosen_by("shape", _TAGS, otherwise=lambda shape: "<jis>" if parse_designation(shape) else None),
]
