"""A rectangular steel frame, planar or spatial, with braces.

Grid lines count from 1 along x and from A along y. A joint is N<level>-<line>, such as N3-2, or N3-2B in a spatial
frame; the middle of the beam that begins there is MX3-2 or MY3-2B.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, product
from string import ascii_uppercase
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from retrofit.structures.storeyed import ByStorey, StoreyedSpec, of_storey, require_each_storey
from retrofit.study.schema.base import Count, Keyword, Name, NonNegative, Positive, Spec

Row = dict[str, Any]
Spans = Annotated[tuple[Positive, ...], Field(max_length=len(ascii_uppercase) - 1)]
FrameMember = Keyword[Literal["beam", "hinged", "fibre"]]
# Each brace's foot and head, as fractions of its bay.
PATTERNS = {
    "diagonal": ((0, 1),),
    "reverse-diagonal": ((1, 0),),
    "x": ((0, 1), (1, 0)),
    "v": ((0.5, 0), (0.5, 1)),
    "inverted-v": ((0, 0.5), (1, 0.5)),
}


class Braces(Spec):
    """Braces of one pattern. Bays, storeys and the lines across `direction` count from 1."""

    pattern: Keyword[Literal["diagonal", "reverse-diagonal", "x", "v", "inverted-v"]] = "inverted-v"
    direction: Keyword[Literal["x", "y"]] = "x"
    bays: tuple[Count, ...] = ()
    storeys: tuple[Count, ...] = ()
    lines: tuple[Count, ...] = ()
    type: Keyword[Literal["truss", "buckling-brace"]] = "truss"
    sections: ByStorey[Name]
    material: Name | None = None


class Parameters(StoreyedSpec):
    """The `[structure]` table of a `frame`. Without `bays_y` it is planar, in x and z."""

    bays_x: Annotated[Spans, Field(min_length=1)]
    bays_y: Spans = ()
    column_sections: ByStorey[Name]
    outer_column_sections: ByStorey[Name] | None = None
    beam_sections: ByStorey[Name]
    beam_sections_y: ByStorey[Name] | None = None
    column_material: Name | None = None
    column_type: FrameMember = "beam"
    beam_type: FrameMember = "beam"
    base: Keyword[Literal["fixed", "pinned"]] = "fixed"
    rigid_floors: bool = False
    floor_mass: ByStorey[NonNegative]
    mass_distribution: Keyword[Literal["tributary", "equal"]] = "tributary"
    braces: tuple[Braces, ...] = ()

    def spans(self, direction: str) -> tuple[float, ...]:
        return self.bays_x if direction == "x" else self.bays_y

    def line_count(self, direction: str) -> int:
        """Return how many frames run along the direction."""
        return len(self.bays_y if direction == "x" else self.bays_x) + 1

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        storeys = len(self.storey_heights)
        sections = ("column_sections", "outer_column_sections", "beam_sections", "beam_sections_y")
        require_each_storey(self, storeys, "floor_mass", *sections)
        for braces in self.braces:
            if not self.spans(braces.direction):
                raise ValueError("braces along y need bays_y")
            require_each_storey(braces, storeys, "sections")
            counts = {"bays": len(self.spans(braces.direction)), "lines": self.line_count(braces.direction)}
            for key, count in (counts | {"storeys": storeys}).items():
                if (last := max(getattr(braces, key), default=0)) > count:
                    raise ValueError(f"braces list {last} among their {key}, but the frame has only {count}")
        panels = Counter(panel for panel, _ in _braced_panels(self))
        if twice := next((panel for panel, count in panels.items() if count > 1), None):
            raise ValueError(f"bay {twice.bay + 1} along {twice.direction} of storey {twice.level} is braced twice")
        return self


class Bay(NamedTuple):
    """The beam of a bay at a level, and the panel beneath it. `line` and `bay` count from 0."""

    level: int
    direction: str
    line: int
    bay: int

    def joint(self, end: int) -> tuple[int, int]:
        return (self.bay + end, self.line) if self.direction == "x" else (self.line, self.bay + end)


def _braced_panels(frame: Parameters) -> Iterator[tuple[Bay, Braces]]:
    for braces in frame.braces:
        storeys = braces.storeys or range(1, len(frame.storey_heights) + 1)
        lines = braces.lines or sorted({1, frame.line_count(braces.direction)})
        bays = braces.bays or range(1, len(frame.spans(braces.direction)) + 1)
        for storey, line, bay in product(storeys, lines, bays):
            yield Bay(storey, braces.direction, line - 1, bay - 1), braces


def generate(parameters: Parameters) -> dict[str, Any]:
    """Return the frame in the form of a model file."""
    grid = _Grid(parameters)
    members = [*grid.braces(), *grid.columns(), *grid.beams()]
    fix = "x y z rx ry rz" if parameters.base == "fixed" else "x y z"
    model: dict[str, Any] = parameters.definitions | {
        "nodes": list(grid.nodes.values()),
        "members": members,
        "supports": [{"node": name, "fix": fix} for name, node in grid.nodes.items() if node["z"] == 0],
        "levels": [{"z": z} for z in grid.z],
    }
    if not parameters.bays_y:
        model["plane"] = "xz"
    if parameters.rigid_floors:
        model["diaphragms"] = [{"z": z} for z in grid.z[1:]]
    return model


class _Grid:
    """The joints, and the middles of those beams that braces meet."""

    def __init__(self, frame: Parameters) -> None:
        self.frame = frame
        self.x, self.y, self.z = (
            [round(distance, 9) for distance in accumulate(spans, initial=0.0)]
            for spans in (frame.bays_x, frame.bays_y, frame.storey_heights)
        )
        self.joints = list(product(range(len(self.x)), range(len(self.y))))
        self.nodes: dict[str, Row] = {}
        for (level, z), (i, j) in product(enumerate(self.z), self.joints):
            mass = of_storey(frame.floor_mass, level) * self._share(i, j) if level else 0.0
            name = f"N{level}-{self._line(i, j)}"
            self.nodes[name] = {"id": name, "x": self.x[i], "y": self.y[j], "z": z, "mass": mass}

    def _line(self, i: int, j: int) -> str:
        return f"{i + 1}{ascii_uppercase[j] if self.frame.bays_y else ''}"

    def _share(self, i: int, j: int) -> float:
        if self.frame.mass_distribution == "equal":
            return 1 / len(self.joints)
        return _tributary(self.frame.bays_x, i) * _tributary(self.frame.bays_y, j)

    def _label(self, bay: Bay) -> str:
        """Return a bay's storey and place: 3-2 in a planar frame, x3-2B in a spatial one."""
        return f"{bay.direction if self.frame.bays_y else ''}{bay.level}-{self._line(*bay.joint(0))}"

    def _middle(self, bay: Bay) -> str:
        return f"M{bay.direction.upper()}{bay.level}-{self._line(*bay.joint(0))}"

    def _node_at(self, bay: Bay, fraction: float) -> str:
        """Return the node at a beam's start, middle or end, and make it if it is new."""
        if fraction != 0.5:
            return f"N{bay.level}-{self._line(*bay.joint(int(fraction)))}"
        name, start, end = self._middle(bay), self.nodes[self._node_at(bay, 0)], self.nodes[self._node_at(bay, 1)]
        self.nodes[name] = {"id": name} | {axis: (start[axis] + end[axis]) / 2 for axis in "xyz"}
        return name

    def braces(self) -> Iterator[Row]:
        for bay, braces in _braced_panels(self.frame):
            section = of_storey(braces.sections, bay.level)
            row = _labels("brace", bay.level, self._label(bay)) | self.frame.made_of(section, braces.material)
            row["type"] = "device" if section in self.frame.devices else braces.type
            for letter, (foot, head) in zip("ab", PATTERNS[braces.pattern], strict=False):
                i, j = self._node_at(bay._replace(level=bay.level - 1), foot), self._node_at(bay, head)
                yield row | {"id": f"R{self._label(bay)}{letter}", "i": i, "j": j}

    def columns(self) -> Iterator[Row]:
        frame = self.frame
        for storey, (i, j) in product(range(1, len(self.z)), self.joints):
            outer = i in (0, len(frame.bays_x)) or (bool(frame.bays_y) and j in (0, len(frame.bays_y)))
            sections = (frame.outer_column_sections if outer else None) or frame.column_sections
            line = self._line(i, j)
            row = _labels("column", storey, f"{storey}-{line}") | {"type": frame.column_type}
            row |= frame.made_of(of_storey(sections, storey), frame.column_material)
            yield row | {"id": f"C{storey}-{line}", "i": f"N{storey - 1}-{line}", "j": f"N{storey}-{line}"}

    def beams(self) -> Iterator[Row]:
        frame = self.frame
        for level, direction in product(range(1, len(self.z)), "xy"):
            sections = (frame.beam_sections_y if direction == "y" else None) or frame.beam_sections
            for line, index in product(range(frame.line_count(direction)), range(len(frame.spans(direction)))):
                bay = Bay(level, direction, line, index)
                row = _labels("beam", level, self._label(bay)) | {"type": frame.beam_type}
                row |= frame.made_of(of_storey(sections, level))
                pieces = {"a": (0, 0.5), "b": (0.5, 1)} if self._middle(bay) in self.nodes else {"": (0, 1)}
                for letter, (start, end) in pieces.items():
                    i, j = self._node_at(bay, start), self._node_at(bay, end)
                    yield row | {"id": f"B{self._label(bay)}{letter}", "i": i, "j": j}


def _labels(role: str, storey: int, place: str) -> Row:
    return {"role": role, "group": f"{role}-{storey}", "tags": [role, f"{role}-{place}"]}


def _tributary(spans: tuple[float, ...], line: int) -> float:
    return sum(spans[max(line - 1, 0) : line + 1]) / (2 * sum(spans)) if spans else 1.0
