"""Where a frame lies: its axes, its offsets and the joints that divide it."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from retrofit.exchange.conversion import Draft
from retrofit.exchange.sap2000.joints import GLOBAL, SAME_PLACE, Joints
from retrofit.exchange.sap2000.tables import Record

_VERTICAL = 1e-3
_CENTRED = ("i/wide flange", "box/tube", "pipe", "rectangular", "circle")


def line_axes(along: np.ndarray, degrees: float = 0.0, second: np.ndarray | None = None) -> np.ndarray:
    """Return axes 1, 2 and 3 as rows. Axis 2 starts upward, or along X for a vertical line, and is then turned."""
    one = along / np.linalg.norm(along)
    if second is None:
        second = GLOBAL[0] if math.hypot(one[0], one[1]) < _VERTICAL else GLOBAL[2]
    two = second - one * (second @ one)
    two = two / np.linalg.norm(two)
    three, turn = np.cross(one, two), math.radians(degrees)
    two = two * math.cos(turn) + three * math.sin(turn)
    return np.array([one, two, np.cross(one, two)])


def advanced_second_axis(row: Record, along: np.ndarray, joints: Joints) -> np.ndarray | None:
    """Return a vector in the 1-2 plane from a row of advanced axes, or None if the row is not understood."""
    option, axes = row.word("PlOption1", "PlOption"), joints.system(row, key="PlCoordSys")
    candidates = []
    if option == "two joints":
        start, end = (joints.draft.positions[joints.named(row, f"PlVecJt{k}")] for k in "12")
        candidates = [end - start]
    elif option == "user vector":
        candidates = [np.array([row.number(f"PlVec{axis}") for axis in "XYZ"]) @ axes]
    elif option == "coord dir":
        words = [row.word(f"CoordDir{k}", f"PlCoordDir{k}").lstrip("+") for k in "12"]
        for word in (word for word in words if word.lstrip("-") in ("x", "y", "z")):
            candidates.append(axes["xyz".index(word[-1])] * (-1 if word[0] == "-" else 1))
    for vector in candidates:
        if np.linalg.norm(np.cross(vector, along)) > _VERTICAL * np.linalg.norm(vector) * np.linalg.norm(along):
            return np.cross(vector, along) if row.word("LocalPlane") == "13" else vector
    return None


def insertion_arms(row: Record, section: Record, axes: np.ndarray, joints: Joints) -> np.ndarray:
    """Return the vectors from joints I and J to the centroid, which a cardinal point and joint offsets set."""
    draft, length, name = joints.draft, joints.tables.length, row.text("Frame", default="")
    names = [[(f"JtOffset{axis}{end}", f"JtOff{end}{k}") for k, axis in enumerate("XYZ", 1)] for end in "IJ"]
    arms = np.array([[row.number(*keys, default=0) * length for keys in end] for end in names])
    arms = arms @ joints.system(row, axes)
    label = row.text("CardinalPt", default="10").partition(" ")[0]
    if label not in ("10", "11", "5") or (label != "10" and section.word("Shape") not in _CENTRED):
        equal_flanges = section.text("t2b", "t2", default="") == section.text("t2", default="")
        even = section.word("Shape") in _CENTRED and equal_flanges
        if not (even and label in "123456789" and len(label) == 1):
            draft.omit("cardinal points on sections that are not doubly symmetric", name)
            return arms
        up, right = divmod(int(label) - 1, 3)
        half_depth, half_width = section.number("t3") / 2, section.number("t2", "t3") / 2
        arms += ((1 - up) * half_depth * axes[1] + (right - 1) * half_width * axes[2]) * length
    if arms.any() and not row.flag("Transform", "StiffTransform", default=True):
        draft.remark("insertion offsets that do not transform the stiffness are left out", name)
        return np.zeros((2, 3))
    return arms


@dataclass
class Mesher:
    """Finds the joints along frames, as SAP2000's automatic meshing does."""

    draft: Draft
    ends: dict[str, tuple[str, str]]

    def __post_init__(self) -> None:
        self._index()
        self.spokes: dict[str, list[np.ndarray]] = defaultdict(list)
        for pair in self.ends.values():
            for joint in pair:
                self.spokes[joint].append(self.draft.positions[pair[1]] - self.draft.positions[pair[0]])

    def is_braced(self, joint: str, along: np.ndarray) -> bool:
        """Tell whether the frames that end at a joint hold it in every direction across a frame that passes it."""
        directions = np.array([along, *(spoke / (np.linalg.norm(spoke) or 1) for spoke in self.spokes[joint])])
        active = [axis in self.draft.tables.get("active", "x y z").split() for axis in "xyz"]
        return bool(np.linalg.matrix_rank(directions[:, active], tol=0.05) == sum(active))

    def _index(self) -> None:
        self.names, self.points = list(self.draft.positions), np.array(list(self.draft.positions.values()))

    def add_crossings(self, frames: list[str]) -> None:
        """Add a joint wherever another frame crosses one of these."""
        starts, ends = (np.array([self.draft.positions[pair[k]] for pair in self.ends.values()]) for k in (0, 1))
        spans = ends - starts
        for frame in frames:
            start, end = (self.draft.positions[joint] for joint in self.ends[frame])
            normals = np.cross(end - start, spans)
            squares = (normals**2).sum(axis=1)
            squares[squares <= 1e-10 * (spans**2).sum(axis=1) * ((end - start) ** 2).sum()] = np.nan
            own, other = (
                (np.cross(starts - start, span) * normals).sum(axis=1) / squares for span in (spans, end - start)
            )
            apart = abs(((starts - start) * normals).sum(axis=1)) / np.sqrt(squares)
            for fraction in own[(apart < SAME_PLACE) & (abs(own - 0.5) < 0.5) & (abs(other - 0.5) < 0.5)]:
                point = start + fraction * (end - start)
                if np.linalg.norm(self.points - point, axis=1).min() > SAME_PLACE:
                    self.draft.positions[f"~{len(self.names) + 1}"] = point
                    self._index()

    def joints_along(self, frame: str) -> list[tuple[float, str]]:
        """Return the joints strictly inside a frame, each after its fraction of the length."""
        start, end = (self.draft.positions[joint] for joint in self.ends[frame])
        length = float(np.linalg.norm(end - start))
        low, high = np.minimum(start, end) - SAME_PLACE, np.maximum(start, end) + SAME_PLACE
        near = np.flatnonzero((self.points[:, 2] >= low[2]) & (self.points[:, 2] <= high[2]))
        relative = self.points[near] - start
        along = relative @ (end - start) / length
        on_line = np.linalg.norm(relative - np.outer(along, (end - start) / length), axis=1) <= SAME_PLACE
        found: list[tuple[float, str]] = []
        for distance, index in sorted(zip(along[on_line], near[on_line], strict=True)):
            if (found[-1][0] * length if found else 0.0) + SAME_PLACE < distance < length - SAME_PLACE:
                found.append((distance / length, self.names[index]))
        return found
