"""A free-standing lattice tower with three or four legs.

Leg nodes are N<level><leg> and the middles of the rings M<level><face>, with letters from a. A face has the letter
of the leg at which it begins, going anticlockwise from the leg on the +x, +y side.
"""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from retrofit.structures.storeyed import ByStorey, StoreyedSpec, of_storey, require_each_storey
from retrofit.study.schema.base import Count, Keyword, Name, NonNegative, Positive, Spec

Row = dict[str, Any]
LETTERS = "abcd"


class Platform(Spec):
    """A mass shared by the legs at the top of storey `level`."""

    level: Count
    mass: Positive


class Antenna(Platform):
    """A mass on one leg."""

    leg: Keyword[Literal["a", "b", "c", "d"]] = "a"


class Parameters(StoreyedSpec):
    """The `[structure]` table of a `lattice-tower`. Widths are those of a face, between the legs' centre lines."""

    legs: Literal[3, 4] = 4
    base_width: Positive
    top_width: Positive | None = None
    taper_storeys: Count | None = None
    widths: tuple[Positive, ...] = ()
    bracing: ByStorey[Keyword[Literal["k", "x", "single"]]] = ("k",)
    joints: Keyword[Literal["rigid", "pinned"]] = "rigid"
    leg_sections: ByStorey[Name]
    diagonal_sections: ByStorey[Name]
    ring_sections: ByStorey[Name]
    plan_sections: ByStorey[Name] | None = None
    leg_materials: ByStorey[Name] | None = None
    diagonal_buckling_factor: Annotated[Positive, Field(le=2)] | None = None
    level_mass: ByStorey[NonNegative] = (0.0,)
    platforms: tuple[Platform, ...] = ()
    antennas: tuple[Antenna, ...] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        storeys = len(self.storey_heights)
        sections = (f"{part}_sections" for part in ("leg", "diagonal", "ring", "plan"))
        require_each_storey(self, storeys, "bracing", "leg_materials", "level_mass", *sections)
        self.allow_one("widths", "top_width")
        if self.widths and len(self.widths) != storeys:
            raise ValueError(f"widths has {len(self.widths)} values: give one for the top of each of {storeys} storeys")
        if self.taper_storeys and (self.top_width is None or self.taper_storeys > storeys):
            raise ValueError(f"taper_storeys needs a top_width, and cannot exceed the {storeys} storeys")
        for load in (*self.platforms, *self.antennas):
            if load.level > storeys:
                raise ValueError(f"a mass stands at level {load.level}, but the top is level {storeys}")
        if self.legs == 3 and any(antenna.leg == "d" for antenna in self.antennas):
            raise ValueError("an antenna is on leg d, but a tower of three legs has only a, b and c")
        return self


def generate(parameters: Parameters) -> dict[str, Any]:
    """Return the tower in the form of a model file."""
    heights = list(accumulate(parameters.storey_heights, initial=0.0))
    nodes = [
        node
        for level, (z, width) in enumerate(zip(heights, _widths(parameters, heights), strict=True))
        for node in _level_nodes(parameters, level, round(z, 9), width)
    ]
    fix = "x y z rx ry rz" if parameters.joints == "rigid" else "x y z"
    return parameters.definitions | {
        "nodes": nodes,
        "members": [member for storey in range(1, len(heights)) for member in _storey_members(parameters, storey)],
        "supports": [{"node": f"N0{leg}", "fix": fix} for leg in LETTERS[: parameters.legs]],
        "levels": [{"z": round(z, 9)} for z in heights],
    }


def _widths(tower: Parameters, heights: list[float]) -> list[float]:
    if tower.widths:
        return [tower.base_width, *tower.widths]
    taper_height = heights[tower.taper_storeys or -1]
    narrowing = tower.base_width - (tower.top_width or tower.base_width)
    return [tower.base_width - narrowing * min(z / taper_height, 1) for z in heights]


def _level_mass(tower: Parameters, level: int, leg: str) -> float:
    if level == 0:
        return 0.0
    shared = of_storey(tower.level_mass, level) + sum(p.mass for p in tower.platforms if p.level == level)
    return shared / tower.legs + sum(a.mass for a in tower.antennas if (a.level, a.leg) == (level, leg))


def _level_nodes(tower: Parameters, level: int, z: float, width: float) -> Iterator[Row]:
    half_angle = math.pi / tower.legs
    radius = width / (2 * math.sin(half_angle))

    def node(name: str, distance: float, angle: float) -> Row:
        x, y = (round(distance * part(angle), 12) + 0.0 for part in (math.cos, math.sin))
        return {"id": name, "x": x, "y": y, "z": z}

    for index, letter in enumerate(LETTERS[: tower.legs]):
        angle = (2 * index + 1) * half_angle
        yield node(f"N{level}{letter}", radius, angle) | {"mass": _level_mass(tower, level, letter)}
        if level and of_storey(tower.bracing, level) == "k":
            yield node(f"M{level}{letter}", radius * math.cos(half_angle), angle + half_angle)


def _storey_ends(tower: Parameters, storey: int) -> dict[str, list[tuple[str, str]]]:
    """Return the end nodes of each part's members. A storey's ring and plan bracing are those at its top."""
    letters = LETTERS[: tower.legs]
    foot, head, middle = ([f"{row}{k}" for k in letters] for row in (f"N{storey - 1}", f"N{storey}", f"M{storey}"))
    faces = [(k, (k + 1) % tower.legs) for k in range(tower.legs)]
    square, bracing = tower.legs == 4, of_storey(tower.bracing, storey)
    if bracing == "k":
        rings = [(head[leg], middle[face[0]]) for face in faces for leg in face]
        diagonals = [(foot[leg], middle[face[0]]) for face in faces for leg in face]
        plan = [(middle[a], middle[b]) for a, b in faces]
        if square and tower.joints == "pinned":
            plan += [(middle[0], middle[2]), (middle[1], middle[3])]
    else:
        rings = [(head[a], head[b]) for a, b in faces]
        slopes = (1, -1) if bracing == "x" else (1 if storey % 2 else -1,)
        diagonals = [(foot[a], head[b]) for face in faces for a, b in (face[::slope] for slope in slopes)]
        plan = [(head[0], head[2]), (head[1], head[3])] if square else []
    return {"leg": list(zip(foot, head, strict=True)), "ring": rings, "diagonal": diagonals, "plan": plan}


def _storey_members(tower: Parameters, storey: int) -> Iterator[Row]:
    frame = "beam" if tower.joints == "rigid" else "truss"
    leg_material = of_storey(tower.leg_materials, storey) if tower.leg_materials else None
    parts: dict[str, Row] = {
        "leg": {"type": frame, "role": "leg"} | tower.made_of(of_storey(tower.leg_sections, storey), leg_material),
        "ring": {"type": frame, "role": "brace"} | tower.made_of(of_storey(tower.ring_sections, storey)),
        "diagonal": {"type": "truss", "role": "brace"} | tower.made_of(of_storey(tower.diagonal_sections, storey)),
        "plan": {"type": "truss", "role": "redundant"},
    }
    parts["plan"] |= tower.made_of(of_storey(tower.plan_sections or tower.ring_sections, storey))
    if tower.diagonal_buckling_factor:
        parts["diagonal"]["buckling_factor"] = tower.diagonal_buckling_factor
    for part, ends in _storey_ends(tower, storey).items():
        group = f"{part}-{storey}"
        for number, (i, j) in enumerate(ends, 1):
            yield {"id": f"{group}-{number}", "i": i, "j": j, "group": group, "tags": [part]} | parts[part]
