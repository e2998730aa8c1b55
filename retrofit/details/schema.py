"""The `[details]` table. Lengths along a brace are in the `length` unit, all other sizes in the `section` unit."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from retrofit.errors import suggest
from retrofit.motions import SpectrumSpec
from retrofit.study.schema.base import Axis, Count, Fraction, Name, Names, NonNegative, Positive, Spec
from retrofit.study.schema.devices import Bow
from retrofit.study.units import Units

Factor = Annotated[float, Field(strict=True, ge=1, le=10)]
Drift = Annotated[Positive, Field(le=0.2)]
Few = Annotated[Count, Field(le=100)]


class CoreDetail(Spec):
    """The core of a brace that stands alone: its `area`, or `plates` of `width` and `thickness`."""

    area: Positive | None = None
    width: Positive | None = None
    thickness: Positive | None = None
    plates: Few = 1
    fy: Positive
    E: Positive
    hardening: Fraction = 1 / 60
    length: Positive
    core_length: Positive | None = None
    taper_length: NonNegative = 0.0
    end_area: Positive | None = None
    slip: NonNegative | None = None

    @model_validator(mode="after")
    def _one_area(self) -> Self:
        self.require_one("area", "width")
        self.require_one("area", "thickness")
        return self


class OverstrengthDetail(Spec):
    """Factors on the nominal yield force."""

    material: Factor = 1.1
    hardening: Factor = 1.4
    compression: Factor = 1.1


class RestrainerDetail(Spec):
    """A square tube of `width`, a pipe of `diameter`, or any section by its weaker `inertia` and its `depth`."""

    width: Positive | None = None
    diameter: Positive | None = None
    t: Positive | None = None
    inertia: Positive | None = None
    depth: Positive | None = None
    fy: Positive
    E: Positive | None = None
    length: Positive | None = None
    bow: Bow = 0.001
    clearance: NonNegative
    eccentricity: NonNegative = 0.0
    safety_factor: Factor = 3.0

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        self.require_one("width", "diameter", "inertia")
        if (self.inertia is None) != (self.depth is None) or (self.inertia is None) == (self.t is None):
            raise ValueError("give width and t, diameter and t, or inertia and depth")
        return self


class JointDetail(Spec):
    """Bolts in bearing between the core and a gusset. Without a `slot`, the gusset's holes are round."""

    bolt: Positive
    hole: Positive
    slot: Positive | None = None
    lines: Few
    bolts_per_line: Few
    pitch: NonNegative = 0.0
    gauge: NonNegative = 0.0
    end_distance: Positive
    edge_distance: Positive
    shear_planes: Few
    bolt_fy: Positive
    net_area: Positive
    core_fy: Positive | None = None
    gusset_thickness: Positive
    gusset_fy: Positive
    design_factor: Factor = 1.4


class StoreyDetail(Spec):
    """The storey whose drift a lone brace follows; `angle` is in degrees above the horizontal."""

    height: Positive
    angle: Annotated[float, Field(strict=True, gt=0, lt=90)]


class LoadingDetail(Spec):
    """A cyclic test: `cycles` at each storey shear, then at each drift, then at each multiple of the yield strain."""

    shears: tuple[Positive, ...] = Field((), max_length=50)
    drifts: tuple[Drift, ...] = Field((), max_length=50)
    ductilities: tuple[Annotated[Positive, Field(le=100)], ...] = Field((), max_length=50)
    cycles: Annotated[Count, Field(le=1000)] = 1
    tested_life: Positive | None = None

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not (self.shears or self.drifts or self.ductilities):
            raise ValueError("give shears, drifts or ductilities")
        return self


class CoreBucklingDetail(Spec):
    """The model of a flat core between rigid walls, with `clearance` on each side."""

    clearance: Positive
    steel_hardening: Annotated[Fraction, Field(gt=0)] = 0.01
    elements: Annotated[Count, Field(ge=8, le=400)] | None = None


class Item(Spec):
    """`like` names an earlier item, which supplies every key that this one leaves out."""

    name: Name
    like: Name | None = None
    groups: Names = ()
    members: Names = ()
    note: str | None = None

    @property
    def placed(self) -> bool:
        """Whether the item stands for members of the study's structure."""
        return bool(self.groups or self.members)


class BraceDetail(Item):
    """A brace with a `core` of its own, or the BRBs that the scenarios put in `groups` and `members`."""

    core: CoreDetail | None = None
    overstrength: OverstrengthDetail = Field(default_factory=OverstrengthDetail)
    restrainer: RestrainerDetail | None = None
    joint: JointDetail | None = None
    connection_capacity: Positive | None = None
    fatigue_curve: Literal["takeuchi", "nakamura"] | tuple[tuple[Positive, Positive], ...] = "takeuchi"
    storey: StoreyDetail | None = None
    loading: LoadingDetail | None = None
    core_buckling: CoreBucklingDetail | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.placed == (self.core is not None):
            raise ValueError("give either a core, or the groups or members whose cores the scenarios define")
        if self.placed and (self.loading or self.storey or self.core_buckling):
            raise ValueError("storey, loading and core_buckling are for a brace with a core of its own")
        if self.loading and (self.loading.shears or self.loading.drifts) and not self.storey:
            raise ValueError("a loading by shears or drifts needs the storey's height and angle")
        if self.core_buckling and not (self.loading and self.core and self.core.width and self.core.plates == 1):
            raise ValueError("core_buckling needs a loading, and a core of one plate with its width and thickness")
        return self


class ConnectionDetail(Item):
    """A beam flange on a concrete-filled tube: alone under a `force`, or at the ends of the chosen beams."""

    axis: Literal["weak", "strong"]
    tube_width: Positive
    tube_thickness: Positive
    tube_fy: Positive
    tube_fu: Positive
    diaphragm_thickness: Positive
    diaphragm_fy: Positive
    diaphragm_fu: Positive
    opening: Positive
    air_hole: NonNegative
    stiffener_depth: NonNegative
    stiffener_width: NonNegative = 0.0
    stiffener_thickness: NonNegative = 0.0
    flange_width: Positive
    fc: Positive
    ld: Positive | None = None
    l2: Positive | None = None
    y4: Positive | None = None
    force: Positive | None = None
    strength: Literal["yield", "ultimate"] = "yield"
    ends: Literal["i", "j", "both"] = "both"
    tested_yield: Positive | None = None
    tested_ultimate: Positive | None = None

    @model_validator(mode="after")
    def _one_force(self) -> Self:
        if self.placed and self.force:
            raise ValueError("the analysis gives the force on the chosen members: remove force")
        return self


class SizingDetail(Spec):
    """Size the cores of a scenario's `replace` and `add` tables, one area to a table, by allowable stress."""

    scenario: Name
    spectrum: SpectrumSpec
    direction: Axis
    damping: Annotated[Fraction, Field(gt=0)] = 0.05
    wind: Name | None = None
    safety_factor: Factor = 1.7
    earthquake_increase: Factor = 1.5
    wind_increase: Factor = 1.25
    area_step: Positive
    least_area: Positive | None = None


def _merged(base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    both = [key for key in own if isinstance(own[key], dict) and isinstance(base.get(key), dict)]
    return base | own | {key: base[key] | own[key] for key in both}


def _inherited(items: Any) -> Any:
    """Fill in each item from the one that it is `like`. What tells items apart is never handed down."""
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        return items
    own = ("name", "groups", "members", "note", "loading", "force", "tested_yield", "tested_ultimate")
    earlier: dict[str, dict[str, Any]] = {}
    filled: list[dict[str, Any]] = []
    for item in items:
        if "like" in item:
            if (like := str(item["like"])) not in earlier:
                raise ValueError(f'like = "{like}" names no earlier item. {suggest(like, earlier)}')
            item = _merged(earlier[like], item)
        if (name := str(item.get("name", len(filled)))) in earlier:
            raise ValueError(f'the name "{name}" is used twice')
        earlier[name] = {key: value for key, value in item.items() if key not in own}
        filled.append(item)
    return filled


class Details(Spec):
    """Parts to check. With `sequence`, the study's motions strike one after another, each `repeats` times."""

    braces: tuple[BraceDetail, ...] = ()
    connections: tuple[ConnectionDetail, ...] = ()
    sequence: bool = False
    repeats: Few = 1
    sizing: SizingDetail | None = None

    @model_validator(mode="before")
    @classmethod
    def _resolve_likes(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        return table | {key: _inherited(table[key]) for key in ("braces", "connections") if key in table}


class DetailFile(Spec):
    """A file of details with no structure."""

    format: Literal[1] = 1
    title: str | None = None
    description: str | None = None
    units: Units = Field(default_factory=Units)
    details: Details
