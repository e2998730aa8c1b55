"""A two-hinged deck arch: two parabolic ribs, posts, two girders under a concrete deck, and a pier at each springing.

x runs along the bridge from the first springing, y across it and z up from the springings. Sizes are in m, sections
in mm and forces in kN. No section has a default: another bridge's would give plausible, wrong results.
"""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from retrofit.study.schema.base import Count, Name, NonNegative, Number, Positive, Spec
from retrofit.study.schema.materials import MaterialSpec
from retrofit.study.schema.model import BearingSpec
from retrofit.study.schema.sections import SectionSpec

Row = dict[str, Any]
SIDES = {"L": 0.5, "R": -0.5}
Kind = Literal["rib", "girder", "end-post", "post", "strut", "cross-beam", "deck", "sway", "lateral"]
PRIMARY = ("rib", "girder", "end-post", "post")
DIVISIONS = {"rib": 2, "girder": 1, "end-post": 2, "post": 2, "strut": 1, "cross-beam": 1, "deck": 1}
FOOT_DIVISIONS = 4  # The ribs and the end posts yield most at their feet.
HINGE = "x y z rx rz"


def _pair(value: Any) -> Any:
    return value if isinstance(value, tuple) else (value, value)


class Parameters(Spec):
    """The `[structure]` table. A pair of values is for the first end, then the second."""

    span: Positive
    rise: Positive
    width: Positive = Field(description="Between the ribs' centre lines.")
    crown_depth: Positive = Field(description="From the rib's axis at the crown up to the girder's.")
    side_span: Positive | tuple[Positive, Positive]
    pier_base: Number | tuple[Number, Number] = Field(0.0, description="The end posts' feet above the springings.")
    panels: Annotated[Count, Field(ge=4, le=60)] = 12
    side_panels: Annotated[Count, Field(le=20)] = 3
    pier_tiers: Annotated[Count, Field(le=12)] = 3
    braced_posts: Annotated[Count, Field(le=59)] = Field(5, description="Pairs at the crown with sway braces.")
    post_ends: Literal["fixed", "pinned"] = Field("pinned", description="The pair at the crown is always fixed.")
    surfacing: NonNegative = Field(description="Weight per length of all that the deck carries for good.")
    deck_wind: NonNegative = Field(0.0, description="Wind force per length of the deck.")
    member_wind: NonNegative = Field(0.0, description="Wind force per length of each rib and post.")
    refinement: Annotated[Count, Field(le=8)] = Field(1, description="A factor on every member's divisions.")
    materials: dict[Name, MaterialSpec] = Field(default_factory=dict)
    sections: dict[Kind, SectionSpec]
    bearings: dict[Literal["rib", "girder", "end-post"], BearingSpec] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _buildable(self) -> Self:
        if missing := [kind for kind in get_args(Kind) if kind not in self.sections]:
            raise ValueError(f"[structure.sections] lacks {', '.join(missing)}")
        if self.panels % 2:
            raise ValueError("panels must be even, so that a post stands at the crown")
        if self.braced_posts % 2 == 0 or self.braced_posts >= self.panels:
            raise ValueError(f"braced_posts must be odd and at most {self.panels - 1}: they are centred on the crown")
        if max(_pair(self.pier_base)) >= self.deck_level:
            raise ValueError(f"pier_base must lie below the deck, at rise + crown_depth = {self.deck_level:g}")
        if self.rise > self.span:
            raise ValueError("rise exceeds span: check that they are not swapped")
        rib = self.bearings.get("rib")
        if rib and (rib.shear_axis == "x" or ("axis" in rib.model_fields_set and rib.axis != "x")):
            raise ValueError('in a rib bearing x runs along the rib, so its axis is "x" and its shear_axis is not')
        return self

    @property
    def deck_level(self) -> float:
        return self.rise + self.crown_depth

    @property
    def stations(self) -> list[float]:
        """x of every cross-beam, from one abutment to the other."""
        first, second = _pair(self.side_span)
        side = [k / self.side_panels for k in range(1, self.side_panels + 1)]
        arch = [self.span * k / self.panels for k in range(self.panels + 1)]
        return [-first * part for part in reversed(side)] + arch + [self.span + second * part for part in side]

    def rib_point(self, panel_point: int) -> tuple[float, float]:
        """Return x and z of the rib's axis."""
        along = panel_point / self.panels
        return self.span * along, 4 * self.rise * along * (1 - along)


def generate(parameters: Parameters) -> dict[str, Any]:
    """Return the bridge in the form of a model file."""
    members = [*_deck(parameters), *_arch(parameters), *_posts(parameters), *_piers(parameters)]
    feet = {row["node"] for row in _supports(parameters) if row["fix"] == HINGE}
    for member in members:
        if member["type"] == "fibre":
            at_foot = member["i"] in feet or member["j"] in feet
            member["divisions"] = (FOOT_DIVISIONS if at_foot else DIVISIONS[member["section"]]) * parameters.refinement
    bearings = {str(kind): bearing for kind, bearing in parameters.bearings.items()}
    if "rib" in bearings:
        bearings["rib"] = bearings["rib"].model_copy(update={"axis": "x"})
    supports = [row if row["bearing"] in bearings else row | {"bearing": None} for row in _supports(parameters)]
    inner_stations = range(1, len(parameters.stations) - 1)
    return {
        "nodes": list(_nodes(parameters)),
        "members": members,
        "supports": supports,
        "materials": parameters.materials,
        "sections": parameters.sections,
        "bearings": bearings,
        # The slab keeps each cross-section plane in plan, so that it bends sideways together with both girders.
        "diaphragms": [{"nodes": [f"G{k}{place}" for place in "CLR"]} for k in inner_stations],
        "loads": _wind(parameters),
    }


def _nodes(bridge: Parameters) -> Iterator[Row]:
    def across(name: str, x: float, z: float, centre: bool, weight: float = 0.0) -> Iterator[Row]:
        for side, share in SIDES.items():
            yield {"id": name + side, "x": x, "y": share * bridge.width, "z": z, "weight": weight / 2}
        if centre:
            yield {"id": name + "C", "x": x, "y": 0.0, "z": z}

    stations = bridge.stations
    for k, x in enumerate(stations):
        tributary = (stations[min(k + 1, len(stations) - 1)] - stations[max(k - 1, 0)]) / 2
        yield from across(f"G{k}", x, bridge.deck_level, True, bridge.surfacing * tributary)
    for k in range(bridge.panels + 1):
        yield from across(f"A{k}", *bridge.rib_point(k), centre=0 < k < bridge.panels)
    for pier, x, base in zip(("P1", "P2"), (0.0, bridge.span), _pair(bridge.pier_base), strict=True):
        for tier in range(bridge.pier_tiers):
            z = base + (bridge.deck_level - base) * tier / bridge.pier_tiers
            yield from across(f"{pier}-{tier}", x, z, centre=tier > 0)


def _member(group: str, place: str, i: str, j: str, **more: Any) -> Row:
    section = more.get("section", group)
    brace = section in ("sway", "lateral")
    row = {"id": f"{group}-{place}", "i": i, "j": j, "section": section, "group": group}
    role = "primary" if section in PRIMARY else "brace" if brace else "secondary"
    return row | {"type": "truss" if brace else "fibre", "role": role} | more


def _deck(bridge: Parameters) -> Iterator[Row]:
    for k in range(len(bridge.stations)):
        # No diaphragm shields an abutment's cross-beam, so it is pinned in plan, as a joint through its web is.
        pin = {"release_i": "rz"} if k in (0, len(bridge.stations) - 1) else {}
        for side in SIDES:
            yield _member("cross-beam", f"{k}{side}", f"G{k}{side}", f"G{k}C", **pin)
            if k:
                yield _member("girder", f"{k}{side}", f"G{k - 1}{side}", f"G{k}{side}")
        if k:
            yield _member("deck", str(k), f"G{k - 1}C", f"G{k}C")


def _arch(bridge: Parameters) -> Iterator[Row]:
    """The ribs, the struts between them, and K-shaped lower laterals that point to the crown.

    Like the piers' struts, these are pinned in the plane of their bracing. Across it they hold the ribs from twisting.
    """
    for k in range(1, bridge.panels + 1):
        outer, inner = (k - 1, k) if 2 * k <= bridge.panels else (k, k - 1)
        from_springing = [f"lateral-panel-{min(k, bridge.panels + 1 - k)}"]
        for side in SIDES:
            yield _member("rib", f"{k}{side}", f"A{k - 1}{side}", f"A{k}{side}")
            yield _member("lateral", f"{k}{side}", f"A{outer}{side}", f"A{inner}C", tags=from_springing)
            if k < bridge.panels:
                normal = [-4 * bridge.rise / bridge.span * (1 - 2 * k / bridge.panels), 0.0, 1.0]
                yield _member("strut", f"{k}{side}", f"A{k}{side}", f"A{k}C", up=normal, release_i="rz")


def _posts(bridge: Parameters) -> Iterator[Row]:
    for k in range(1, bridge.panels):
        from_crown, top = abs(k - bridge.panels // 2), f"G{k + bridge.side_panels}"
        pins = {"release_i": "ry rz", "release_j": "ry rz"} if bridge.post_ends == "pinned" and from_crown else {}
        for side in SIDES:
            yield _member("post", f"{k}{side}", f"A{k}{side}", top + side, **pins)
            if 2 * from_crown < bridge.braced_posts:
                yield _member("crown-sway", f"{k}{side}", f"A{k}{side}", top + "C", section="sway")


def _piers(bridge: Parameters) -> Iterator[Row]:
    """Two end posts, with an inverted V of sway braces in every tier."""
    for pier, station in (("P1", bridge.side_panels), ("P2", bridge.side_panels + bridge.panels)):
        levels = [f"{pier}-{tier}" for tier in range(bridge.pier_tiers)] + [f"G{station}"]
        for tier in range(1, bridge.pier_tiers + 1):
            below, above = levels[tier - 1 : tier + 1]
            for side in SIDES:
                place, tags = f"{pier}-{tier}{side}", [f"end-sway-tier-{tier}"]
                yield _member("end-post", place, below + side, above + side)
                yield _member("end-sway", place, below + side, above + "C", section="sway", tags=tags)
                if tier < bridge.pier_tiers:
                    yield _member("end-strut", place, above + side, above + "C", section="strut", release_i="ry")


def _supports(bridge: Parameters) -> Iterator[Row]:
    run, climb = bridge.rib_point(1)
    for side in SIDES:
        for k, inward in ((0, run), (bridge.panels, -run)):
            yield {"node": f"A{k}{side}", "fix": HINGE, "axis_x": [inward, 0.0, climb], "bearing": "rib"}
        for pier in ("P1", "P2"):
            yield {"node": f"{pier}-0{side}", "fix": HINGE, "bearing": "end-post"}
        for k in (0, len(bridge.stations) - 1):
            yield {"node": f"G{k}{side}", "fix": "y z", "bearing": "girder"}


def _wind(bridge: Parameters) -> dict[str, Any]:
    per_length = {"girder": bridge.deck_wind / 2} | dict.fromkeys(("rib", "post", "end-post"), bridge.member_wind)
    loads = [{"group": group, "wy": force} for group, force in per_length.items() if force]
    return {"wind": {"members": loads}} if loads else {}
