"""Frames as members: one for each piece between two joints."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from retrofit.errors import refuse
from retrofit.exchange.conversion import written_up
from retrofit.exchange.sap2000.joints import SAME_PLACE, Joints
from retrofit.exchange.sap2000.placement import Mesher, advanced_second_axis, insertion_arms, line_axes
from retrofit.exchange.sap2000.sections import Sections, Variant, modifiers
from retrofit.exchange.sap2000.tables import Record

_RELEASES = {"P": "x", "T": "rx", "M3": "ry", "M2": "rz"}
_ASSIGNMENTS = (
    "FRAME SECTION ASSIGNMENTS",
    "FRAME LOCAL AXES ASSIGNMENTS - TYPICAL",
    "FRAME RELEASE ASSIGNMENTS - GENERAL",
    "FRAME OFFSET ALONG LENGTH ASSIGNMENTS",
    "FRAME INSERTION POINT ASSIGNMENTS",
    "FRAME PROPERTY MODIFIERS",
    "FRAME AUTO MESH ASSIGNMENTS",
    "FRAME AUTO SUBDIVIDE ASSIGNMENTS",
    "FRAME ADDED MASS ASSIGNMENTS",
)


class Piece(NamedTuple):
    """The member that stands for a frame between two of its joints. Distances run from the frame's start."""

    row: dict[str, Any]
    reach: tuple[float, float]
    flexible: tuple[float, float]

    @property
    def span(self) -> float:
        return self.reach[1] - self.reach[0]

    @property
    def flexible_share(self) -> float:
        return (self.flexible[1] - self.flexible[0]) / self.span


class Frame(NamedTuple):
    """A frame as its loads need it. `start` is that of its centroidal axis."""

    start: np.ndarray
    axes: np.ndarray
    length: float
    pieces: list[Piece]
    mass_per_length: float
    weight_per_length: float


@dataclass
class FrameReader:
    joints: Joints
    sections: Sections

    def read(self) -> dict[str, Frame | None]:
        """Add every frame to the draft. One that is left out maps to None."""
        tables = self.joints.tables
        rows = tables.by("Frame", "CONNECTIVITY - FRAME", *_ASSIGNMENTS)
        self.advanced = tables.by("Frame", "FRAME LOCAL AXES ASSIGNMENTS - ADVANCED")
        self.groups: dict[str, list[str]] = defaultdict(list)
        for row in tables.take("GROUPS - ASSIGNMENTS"):
            if row.word("ObjectType") == "frame" and row.word("GroupName") != "all":
                self.groups[row.text("ObjectLabel")].append(row.text("GroupName"))
            else:
                self.joints.draft.remark("groups keep their frames only", row.text("GroupName"))
        ends = {
            name: (self.joints.named(row, "JointI"), self.joints.named(row, "JointJ")) for name, row in rows.items()
        }
        self.mesher = Mesher(self.joints.draft, ends)
        if crossed := [name for name, row in rows.items() if _meshed(row) and row.flag("AtFrames", "DivAtFrames")]:
            self.mesher.add_crossings(crossed)
        return {name: self._frame(name, row) for name, row in rows.items()}

    def _frame(self, name: str, row: Record) -> Frame | None:
        draft = self.joints.draft
        if row.word("AnalSect") == "none":
            draft.remark("lines with no section are left out", name)
            return None
        if row.flag("IsCurved"):
            draft.omit("the curvature of frames", name)
        points = np.array([draft.positions[joint] for joint in self.mesher.ends[name]])
        section = self.sections.rows.get(row.text("AnalSect"), row)
        arms = insertion_arms(row, section, self._axes(name, row, points), self.joints)
        axes, length = self._axes(name, row, points + arms), math.dist(*(points + arms))
        rigid = [row.number("RigidFactor", default=0) * row.number(f"Length{end}", default=0) for end in "IJ"]
        zones = rigid[0] * self.joints.tables.length, length - rigid[1] * self.joints.tables.length
        inside = _meshed(row) and (
            row.flag("AtJoints", "DivAtJoints", default=True) or row.flag("AtFrames", "DivAtFrames")
        )
        first, last = self.mesher.ends[name]
        stations = [(0.0, first), *(self.mesher.joints_along(name) if inside else ()), (1.0, last)]
        frame = Frame(points[0] + arms[0], axes, length, [], 0.0, 0.0)
        for number, ((low, i), (high, j)) in enumerate(pairwise(stations), 1):
            label = name if len(stations) == 2 else f"{name}-{number}"
            reach = low * length, high * length
            piece = Piece({"id": label, "i": i, "j": j}, reach, (max(reach[0], zones[0]), min(reach[1], zones[1])))
            if piece.flexible[1] - piece.flexible[0] < SAME_PLACE:
                raise refuse(row.where, f'frame "{name}" has no length between its rigid zones.', "Shorten them.")
            if (variant := self._section(piece, row)) is None:
                return None
            self._fill(piece, frame, row, variant)
            mass = variant.mass_per_length * piece.flexible_share
            frame = frame._replace(mass_per_length=mass, weight_per_length=variant.weight_per_length)
            frame.pieces.append(piece)
        if len(frame.pieces) > 1:
            self._set_buckling_lengths(frame)
            draft.remark("frames are split at the joints along them, as NAME-1, NAME-2 and so on", name)
        draft.tables["members"] += [piece.row for piece in frame.pieces]
        return frame

    def _set_buckling_lengths(self, frame: Frame) -> None:
        """A piece buckles between the joints that brace its frame, which a crossing or a loose joint does not."""
        held = [piece.reach[0] for piece in frame.pieces[1:] if self.mesher.is_braced(piece.row["i"], frame.axes[0])]
        for low, high in pairwise([0.0, *held, frame.length]):
            between = [piece for piece in frame.pieces if low <= piece.reach[0] < high]
            for piece in between if len(between) > 1 else ():
                piece.row.update(buckling_length_y=high - low, buckling_length_z=high - low, unbraced_length=high - low)

    def _axes(self, name: str, row: Record, points: np.ndarray) -> np.ndarray:
        along, second = points[1] - points[0], None
        if np.linalg.norm(along) < SAME_PLACE:
            raise refuse(row.where, f'frame "{name}" has no length.', "Delete it in SAP2000.")
        if name in self.advanced and (second := advanced_second_axis(self.advanced[name], along, self.joints)) is None:
            self.joints.draft.omit("advanced local axes of frames", name)
        return line_axes(along, row.number("Angle", default=0), second)

    def _section(self, piece: Piece, row: Record) -> Variant | None:
        """Return a piece's section. SAP2000's rigid zones stiffen bending and shear only, and keep their mass."""
        factors = modifiers(row)
        factors["area"] *= piece.flexible_share
        factors["torsion"] *= piece.flexible_share
        factors["mass"] /= piece.flexible_share
        mirrored = row.flag("Mirror2", "MirrorAbt2") != row.flag("Mirror3", "MirrorAbt3")
        return self.sections.variant(row, factors, mirrored)

    def _fill(self, piece: Piece, frame: Frame, row: Record, section: Variant) -> None:
        """Complete a member's row."""
        draft, member, name, span = self.joints.draft, piece.row, row.text("Frame"), piece.span
        group, *tags = self.groups.get(name) or [row.text("AnalSect")]
        member |= {"type": "beam", "section": section.name, "group": group, "tags": tags or None}
        outer = piece.reach[0] == 0, piece.reach[1] == frame.length
        for end, distance, is_outer in zip("ij", piece.flexible, outer, strict=True):
            arm = (frame.start + distance * frame.axes[0] - draft.positions[member[end]]).round(9)
            member[f"offset_{end}"] = arm if np.linalg.norm(arm) > SAME_PLACE else None
            member[f"release_{end}"] = self._releases(row, end.upper()) if is_outer else None
        divisions = _divisions(row, span / frame.length, span / self.joints.tables.length) if _meshed(row) else 1
        self._add_mass(row, member, span, divisions)
        if _is_bar(member, section, divisions):
            member |= {"type": "truss", "tags": [*tags, "pin-ended"]}  # Its releases stay, for a change of type.
            return
        if divisions == 1 and "active" not in draft.tables:
            _release_limp(member, [dof for dof in section.limp if dof != "rx"])
        up = line_axes(frame.axes[0], math.degrees(section.turn), frame.axes[1])[1]
        member |= {"divisions": divisions if divisions > 1 else None, "up": written_up(up, frame.axes[0])}

    def _releases(self, row: Record, end: str) -> str | None:
        if row.flag(f"V2{end}") or row.flag(f"V3{end}"):
            self.joints.draft.omit("shear releases of frames", row.text("Frame"))
        return " ".join(ours for theirs, ours in _RELEASES.items() if row.flag(theirs + end)) or None

    def _add_mass(self, row: Record, member: dict[str, Any], span: float, divisions: int) -> None:
        tables, draft = self.joints.tables, self.joints.draft
        if self.sections.own_mass and (added := row.number("MassPerLen", default=0) * tables.mass / tables.length):
            for end in "ij":
                draft.masses[member[end]][:3] += added * span / 2
            if divisions > 1:
                draft.remark("mass added to meshed frames is lumped at their joints", row.text("Frame"))


def _is_bar(member: dict[str, Any], section: Variant, divisions: int) -> bool:
    """Tell a member that carries axial force alone, from joint to joint."""
    freed = f"{member['release_i']} {member['release_j']}".split()
    pinned = freed.count("ry") == freed.count("rz") == 2 and "rx" in freed and divisions == 1
    direct = member["offset_i"] is None and member["offset_j"] is None
    return (pinned or len(section.limp) == 3) and "x" not in freed and direct


def _release_limp(member: dict[str, Any], dofs: list[str]) -> None:
    """Release the bending that has no inertia, so that a rotation that nothing resists is not taken for a mechanism."""
    for key in ("release_i", "release_j"):
        member[key] = " ".join(dict.fromkeys([*(member[key] or "").split(), *dofs])) or None


def _meshed(row: Record) -> bool:
    return row.flag("AutoMesh", "AutoDivide", default=True)


def _divisions(row: Record, share: float, length: float) -> int:
    longest = row.number("MaxLength", default=0)
    wanted = max(row.number("NumSegments", default=0) * share, length / longest if longest > 0 else 0, 1)
    return math.ceil(wanted - 1e-6)
