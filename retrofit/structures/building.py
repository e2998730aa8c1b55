"""A regular steel building as a space frame or a perimeter frame (Takagi et al. 2021, Appendices 1 and 2).

Joints are named floor-line-line, such as F2-X1-Y3, with floor 0 the ground. A member's group is its symbol and its
part, such as GX1-2; the symbol alone is a tag.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, product
from typing import Any, NamedTuple

from retrofit.structures.building_parameters import BEAMS, Parameters

__all__ = ["Parameters", "generate"]

Row = dict[str, Any]
Grid = tuple[float, float]
"""A place in plan, in grid lines from 0; a midspan lies half-way between two."""


class Span(NamedTuple):
    """A beam's place in plan."""

    axis: str
    line: int
    bay: int

    @property
    def points(self) -> list[Grid]:
        """Its start, its middle and its end."""
        along = (self.bay - 1, self.bay - 0.5, self.bay)
        return [(at, self.line) if self.axis == "x" else (self.line, at) for at in along]


def generate(parameters: Parameters) -> dict[str, Any]:
    """Return the building in the form of a model file."""
    p = parameters
    floors = range(1, len(p.storeys) + 1)
    heights = [0.0, *accumulate(p.storeys)]
    loads = {case: _nodal_weights(p, weight) for case, weight in p.weights.items()}
    masses = loads.pop("mass")
    plan = [*_joints(p), *(span.points[1] for span in _spans(p))]
    nodes = [_node(p, _name(0, point), point, 0.0) for point in _joints(p)]
    members: list[Row] = []
    for floor in floors:
        if _is_spliced(p, floor):
            middle = (heights[floor - 1] + heights[floor]) / 2
            nodes += [_node(p, _name(floor, point, "S"), point, middle) for point in _joints(p)]
        names = [_name(floor, point) for point in plan]
        nodes += [
            _node(p, name, point, heights[floor]) | {"weight": masses[name]}
            for name, point in zip(names, plan, strict=True)
        ]
        members += [*_columns(p, floor), *_beams(p, floor), *_braces(p, floor)]
    return {
        "units": {"length": "m", "section": "mm", "force": "kN", "stress": "MPa", "mass": "t"},
        "materials": {"frame": {"type": "steel", "grade": p.steel, "density": 0.0}},  # The weights include the steel.
        "sections": dict(_sections(p)),
        "devices": dict(_devices(p)),
        "nodes": nodes,
        "members": members,
        "supports": [{"node": _name(0, point), "fix": "x y z rx ry rz"} for point in _joints(p)],
        "diaphragms": [{"z": heights[floor]} for floor in floors],
        "levels": [{"z": height} for height in heights],
        "loads": {
            case: {"nodal": [{"node": node, "fz": -weight} for node, weight in weights.items()]}
            for case, weights in loads.items()
        },
    }


def _joints(p: Parameters) -> list[Grid]:
    return list(product(range(len(p.bays_x) + 1), range(len(p.bays_y) + 1)))


def _spans(p: Parameters) -> Iterator[Span]:
    for axis, across in ("xy", "yx"):
        for line, bay in product(range(len(p.bays(across)) + 1), range(1, len(p.bays(axis)) + 1)):
            yield Span(axis, line, bay)


def _face_spans(p: Parameters) -> list[Span]:
    return [span for span in _spans(p) if span.line in (0, len(p.bays_y if span.axis == "x" else p.bays_x))]


def _name(floor: int, point: Grid, prefix: str = "F") -> str:
    return f"{prefix}{floor}-X{point[0] + 1:g}-Y{point[1] + 1:g}"


def _node(p: Parameters, name: str, point: Grid, z: float) -> Row:
    x, y = (
        sum(bays[: int(at)]) + (bays[int(at)] / 2 if at % 1 else 0)
        for bays, at in zip((p.bays_x, p.bays_y), point, strict=True)
    )
    return {"id": name, "x": float(x), "y": float(y), "z": z}


def _is_spliced(p: Parameters, storey: int) -> bool:
    return storey > 1 and p.part_of(storey) != p.part_of(storey - 1)


def _section_name(p: Parameters, symbol: str, part: int) -> str:
    return f"{symbol}-{part} {p.sections[symbol][part - 1]}"


def _frame_member(p: Parameters, symbol: str, part: int, ends: tuple[str, str]) -> Row:
    section = _section_name(p, symbol, part)
    return {"i": ends[0], "j": ends[1], "type": "hinged", "section": section, "group": f"{symbol}-{part}"} | {
        "tags": [symbol],
        "role": "beam" if symbol in BEAMS else "column",
    }


def _columns(p: Parameters, storey: int) -> Iterator[Row]:
    part = p.part_of(storey)
    whole = dict.fromkeys(("buckling_length_y", "buckling_length_z", "unbraced_length"), p.storeys[storey - 1])
    for point in _joints(p):
        symbol = p.column_group(int(point[0]), int(point[1]))
        foot, splice, head = _name(storey - 1, point), _name(storey, point, "S"), _name(storey, point)
        pieces = [("", part, (foot, head))]
        if _is_spliced(p, storey):
            pieces = [("a", part - 1, (foot, splice)), ("b", part, (splice, head))]
        for suffix, own_part, ends in pieces:
            name = _name(storey, point, "C") + suffix
            yield _frame_member(p, symbol, own_part, ends) | whole | {"id": name, "up": "y" if symbol == "C1" else "x"}


def _beams(p: Parameters, floor: int) -> Iterator[Row]:
    for span in _spans(p):
        symbol = p.beam_group(*span)
        start, middle, end = (_name(floor, point) for point in span.points)
        for suffix, ends, pin in (("a", (start, middle), "release_i"), ("b", (middle, end), "release_j")):
            row = _frame_member(p, symbol, p.part_of(floor), ends) | {"id": _name(floor, span.points[1], "G") + suffix}
            yield row | {pin: ["ry", "rz"]} if p.is_pinned(symbol) else row


def _braces(p: Parameters, storey: int) -> Iterator[Row]:
    part = p.part_of(storey)
    for span in _face_spans(p):
        for number, bays in enumerate(p.braced_bays(span.axis), 1):
            symbol = f"BR{span.axis.upper()}{number}"
            if span.bay not in bays or symbol not in p.braces or not p.braces[symbol][part - 1]:
                continue
            start, middle, end = span.points
            for suffix, foot in (("a", start), ("b", end)):
                yield {
                    "id": _name(storey, middle, "B") + suffix,
                    "i": _name(storey - 1, foot),
                    "j": _name(storey, middle),
                    "type": "device",
                    "section": f"{symbol}-{part}",
                    "group": f"{symbol}-{part}",
                    "tags": [symbol],
                    "role": "brace",
                    "staged": p.staged_braces,
                }


def _sections(p: Parameters) -> Iterator[tuple[str, Row]]:
    for symbol in p.frame_groups:
        # A beam is two members, each of which would give its hinges twice the whole beam's hardening.
        hardening = p.hinge_hardening / (2 - p.hinge_hardening if symbol in BEAMS else 1)
        hinges = {"strength_factor": p.strength_factor, "hardening": hardening, "axial_interaction": False}
        for part, shape in enumerate(p.sections[symbol], 1):
            yield _section_name(p, symbol, part), {"shape": shape, "material": "frame", "hinges": hinges}


def _devices(p: Parameters) -> Iterator[tuple[str, Row]]:
    core = {"device": "brb", "material": "frame", "mass": 0.0} | p.brb.model_dump()
    for symbol, forces in p.braces.items():
        for part, force in enumerate(forces, 1):
            if force:
                yield f"{symbol}-{part}", core | {"yield_force": force}


def _nodal_weights(p: Parameters, weight: float) -> dict[str, float]:
    """Share each floor's weight among its joints and midspans: the walls' along the faces, the rest by area."""
    area: dict[Grid, float] = defaultdict(float)
    edge: dict[Grid, float] = defaultdict(float)
    for (ix, wide), (iy, deep) in product(enumerate(p.bays_x), enumerate(p.bays_y)):
        for dx, dy in product((0, 0.5, 1), repeat=2):
            if (dx, dy) != (0.5, 0.5):
                share = p.midspan_share if 0.5 in (dx, dy) else 1 - p.midspan_share
                area[ix + dx, iy + dy] += wide * deep * share / 4
    for span in _face_spans(p):
        for point, share in zip(span.points, (0.25, 0.5, 0.25), strict=True):
            edge[point] += share * p.bays(span.axis)[span.bay - 1]
            area[point] += share * p.bays(span.axis)[span.bay - 1] * p.overhang
    for corner in product((0, len(p.bays_x)), (0, len(p.bays_y))):
        edge[corner] += 2 * p.overhang
        area[corner] += p.overhang**2
    perimeter = sum(edge.values())
    weights: dict[str, float] = {}
    for floor in range(1, len(p.storeys) + 1):
        walls = p.wall_load(floor)
        slab = weight * (p.roof_factor if floor == len(p.storeys) else 1) - walls / p.floor_area
        weights |= {_name(floor, point): slab * area[point] + walls * edge[point] / perimeter for point in area}
    return weights
