"""The `[structure]` table of a regular steel building, and the names of its member groups."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from retrofit.errors import suggest
from retrofit.study.designations import parse_designation
from retrofit.study.grades import GRADES
from retrofit.study.schema.base import Count, Fraction, NonNegative, Positive, Spec

COLUMNS = ("C1", "C2", "C3")
BEAMS = ("GX1", "GX2", "GY1", "GY2")


def _box_or_h(text: str) -> str:
    sizes = parse_designation(text)
    if not sizes or sizes["shape"] not in ("box", "h"):
        raise ValueError(f'"{text}" is not a box or an H section in mm, such as BX-350x350x12 or H-400x200x8x13')
    if 2 * sizes["tf"] >= sizes["depth"] or 2 * sizes["tw"] >= sizes["width"]:
        raise ValueError(f'the plates of "{text}" are too thick for its size')
    return text


Designation = Annotated[str, AfterValidator(_box_or_h)]
Span = Annotated[Positive, Field(le=100)]
Bays = Annotated[tuple[Count, ...], Field(min_length=1)]


class BrbRule(Spec):
    """A BRB from its yield force alone (Takagi et al. 2021, eq. 4)."""

    stiffness_ratio: Positive = Field(default=190.0, description="Axial stiffness over yield force, in 1/m.")
    hardening: Fraction = 0.02


class Quantities(Spec):
    """What the steel count holds beside columns and beams, in m3 (Takagi et al. 2021, eq. 5 and section 4.5)."""

    per_brb: NonNegative = 0.12
    per_brb_kn: NonNegative = Field(default=6.0e-5, description="For each kN of a BRB's yield force.")
    secondary_beams: NonNegative = 0.0
    connections: NonNegative = 0.0
    miscellaneous: NonNegative = Field(default=0.0, description="A fraction of all the other steel.")


class Parameters(Spec):
    """A building with rigid floors and inverted-V BRBs in its faces, in m and kN. Lists run from the ground up."""

    system: Literal["space", "perimeter"] = "space"
    bays_x: tuple[Span, ...] = Field(min_length=1, max_length=20)
    bays_y: tuple[Span, ...] = Field(min_length=1, max_length=20)
    storeys: tuple[Span, ...] = Field(min_length=1, max_length=40, description="Heights.")
    parts: tuple[Count, ...] = Field(default=(), description="How many storeys each part has. Default: one part.")
    braced_bays_x: tuple[Bays, ...] = Field(default=(), description="The bays, from 1, of groups BRX1, BRX2 and so on.")
    braced_bays_y: tuple[Bays, ...] = ()
    moment_bays_x: Bays | None = Field(
        default=None, description="Of a perimeter frame. Default: the braced bays, or all."
    )
    moment_bays_y: Bays | None = None
    overhang: NonNegative = Field(default=0.0, description="Of the floor beyond the outer frames.")

    frame_weight: Positive = Field(description="kN/m2 of floor with walls, steel and the frame-design live load.")
    seismic_weight: Positive | None = Field(default=None, description="The same for Ai loads. Default: frame_weight.")
    mass_weight: Positive | None = Field(default=None, description="The same for the mass. Default: seismic_weight.")
    roof_factor: Positive = Field(default=1.0, description="The roof's weights over those of the other floors.")
    wall_weight: NonNegative = Field(
        default=0.0, description="kN/m2 of outer wall: the share that the perimeter carries."
    )
    midspan_share: Fraction = Field(
        default=0.75, description="Of a bay's load, to its beams' midspans; the rest to columns."
    )

    steel: str = "SN490"
    strength_factor: Positive = Field(default=1.1, description="Plastic moment over F x Zp.")
    hinge_hardening: Fraction = 0.01
    sections: dict[str, tuple[Designation, ...]] = Field(description="For each group, a section for each part.")
    braces: dict[str, tuple[NonNegative, ...]] = Field(
        default={}, description="Yield forces for each part; 0 for no brace."
    )
    staged_braces: bool = Field(default=False, description="Install the braces unstressed, once gravity is in place.")
    brb: BrbRule = BrbRule()
    quantities: Quantities = Quantities()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.steel not in GRADES:
            raise ValueError(f'steel "{self.steel}" is not a built-in grade. {suggest(self.steel, GRADES)}')
        if sum(self.part_sizes) != len(self.storeys):
            raise ValueError(f"parts add up to {sum(self.parts)} storeys, but there are {len(self.storeys)}")
        for axis in "xy":
            self._check_bays(axis)
        self._check_groups("sections", self.sections, COLUMNS + BEAMS)
        self._check_groups("braces", self.braces, self.brace_groups)
        if missing := [group for group in self.frame_groups if group not in self.sections]:
            raise ValueError(f"sections lacks {', '.join(missing)}")
        walls = max(self.wall_load(floor) for floor in range(1, len(self.storeys) + 1)) / self.floor_area
        if walls >= min(self.weights.values()) * min(self.roof_factor, 1):
            raise ValueError(f"the walls alone weigh {walls:.3g} kN/m2 of floor; each weight must include them")
        return self

    def _check_bays(self, axis: str) -> None:
        braced = [bay for group in self.braced_bays(axis) for bay in group]
        if max([*braced, *self.moment_bays(axis)]) > len(self.bays(axis)):
            raise ValueError(f"there are only {len(self.bays(axis))} bays along {axis}, counted from 1")
        if len(set(braced)) < len(braced):
            raise ValueError(f"braced_bays_{axis} names a bay twice")
        if not set(braced) <= set(self.moment_bays(axis)):
            raise ValueError(f"moment_bays_{axis} must include every braced bay")

    def _check_groups(self, key: str, table: dict[str, tuple], known: Iterable[str]) -> None:
        for group, values in table.items():
            if group not in known:
                raise ValueError(f'{key} has no group "{group}". {suggest(group, known)}')
            if len(values) != len(self.part_sizes):
                raise ValueError(f"{key}.{group} needs one value for each of the {len(self.part_sizes)} parts")

    def bays(self, axis: str) -> tuple[float, ...]:
        return self.bays_x if axis == "x" else self.bays_y

    def braced_bays(self, axis: str) -> tuple[tuple[int, ...], ...]:
        return self.braced_bays_x if axis == "x" else self.braced_bays_y

    def moment_bays(self, axis: str) -> Iterable[int]:
        given = self.moment_bays_x if axis == "x" else self.moment_bays_y
        braced = [bay for group in self.braced_bays(axis) for bay in group]
        return given or braced or range(1, len(self.bays(axis)) + 1)

    def column_group(self, ix: int, iy: int) -> str:
        """Return the group of the column on these grid lines, counted from 0."""
        if ix in (0, len(self.bays_x)):
            return "C1"
        return "C2" if iy in (0, len(self.bays_y)) else "C3"

    def beam_group(self, axis: str, line: int, bay: int) -> str:
        """Return the group of a beam along `axis`, on a grid line counted from 0 and in a bay counted from 1."""
        on_face = line in (0, len(self.bays_y if axis == "x" else self.bays_x))
        first = on_face and (self.system == "space" or bay in self.moment_bays(axis))
        return f"G{axis.upper()}{1 if first else 2}"

    def is_pinned(self, group: str) -> bool:
        return self.system == "perimeter" and group in ("GX2", "GY2")

    def part_of(self, storey: int) -> int:
        """Return the part, from 1, of a storey's braces and of the beams above it."""
        return [part for part, size in enumerate(self.part_sizes, 1) for _ in range(size)][storey - 1]

    def wall_load(self, floor: int) -> float:
        """Return the weight of wall on the floor above a storey: half a storey each way, or a parapet as high."""
        heights = self.storeys[floor - 1 : floor + 1]
        perimeter = 2 * (sum(self.bays_x) + sum(self.bays_y)) + 8 * self.overhang
        return self.wall_weight * perimeter * sum(heights) / len(heights)

    @property
    def part_sizes(self) -> tuple[int, ...]:
        return self.parts or (len(self.storeys),)

    @property
    def floor_area(self) -> float:
        return (sum(self.bays_x) + 2 * self.overhang) * (sum(self.bays_y) + 2 * self.overhang)

    @property
    def weights(self) -> dict[str, float]:
        """The weight per floor area of each load case that the building has."""
        seismic = self.seismic_weight or self.frame_weight
        return {"long-term": self.frame_weight, "seismic-weight": seismic, "mass": self.mass_weight or seismic}

    @property
    def frame_groups(self) -> list[str]:
        """The groups of columns and beams that this plan has."""
        count_x, count_y = len(self.bays_x), len(self.bays_y)
        found = {self.column_group(ix, iy) for ix in range(count_x + 1) for iy in range(count_y + 1)}
        for axis, lines, bays in (("x", count_y, count_x), ("y", count_x, count_y)):
            found |= {self.beam_group(axis, line, bay + 1) for line in range(lines + 1) for bay in range(bays)}
        return [group for group in COLUMNS + BEAMS if group in found]

    @property
    def brace_groups(self) -> list[str]:
        return [f"BR{axis.upper()}{k + 1}" for axis in "xy" for k in range(len(self.braced_bays(axis)))]
