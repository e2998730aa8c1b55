"""Load patterns, their linear combinations, and the mass source."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fe_core.model import GRAVITY
from retrofit.exchange.conversion import FORCES
from retrofit.exchange.sap2000.frames import Frame, Piece
from retrofit.exchange.sap2000.joints import GLOBAL, SAME_PLACE, Joints
from retrofit.exchange.sap2000.tables import Record, Tables

_PATTERN = ("LoadPat", "LoadCase")
_SAME_WEIGHT = 0.003
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(3)  # Exact for the end forces of a linearly varying load.


class MassSource(NamedTuple):
    elements: bool
    added: bool
    patterns: dict[str, float]


def read_mass_source(tables: Tables) -> MassSource:
    """Return the default mass source, in the form of version 16 on or of the versions before it."""
    if rows := tables.take("MASS SOURCE"):
        name = next((row for row in rows if row.flag("IsDefault")), rows[0]).text("MassSource")
        rows = [row for row in rows if row.text("MassSource") == name]
        elements, loads = rows[0].flag("Elements"), rows[0].flag("Loads")
        added = rows[0].flag("Masses", default=elements)
    else:
        rows = tables.take("MASSES - MASS SOURCE")
        origin = rows[0].word("MassFrom") if rows else "elements"
        elements = added = origin != "loads"
        loads = origin != "elements"
    patterns = {
        row.text(*_PATTERN): row.number("Multiplier", default=1) for row in rows if loads and row.has(*_PATTERN)
    }
    return MassSource(elements, added, patterns)


@dataclass
class LoadReader:
    joints: Joints
    frames: dict[str, Frame | None]

    def __post_init__(self) -> None:
        self.tables, self.draft = self.joints.tables, self.joints.draft

    def read(self, source: MassSource) -> None:
        old = [row for row in self.tables.rows.get("LOAD CASE DEFINITIONS", ()) if row.has("LoadCase")]
        for row in self.tables.take("LOAD PATTERN DEFINITIONS") or old:
            self._pattern(row, source)
        for row in self.tables.take("JOINT LOADS - FORCE"):
            name = self.joints.named(row)
            values = np.array([[row.number(kind + k, default=0) for k in "123"] for kind in "FM"]) * self.tables.force
            force, moment = values @ self.joints.system(row, self.joints.axes.get(name))
            self._on_node(self._case(row), name, force, moment * self.tables.length)
        readers = {"DISTRIBUTED": self._distributed, "POINT": self._concentrated, "GRAVITY": self._gravity}
        for kind, read in readers.items():
            for row in self.tables.take(f"FRAME LOADS - {kind}"):
                if (name := row.text("Frame")) not in self.frames:
                    raise row.undefined("frame", name)
                if frame := self.frames[name]:
                    read(row, frame)
                else:
                    self.draft.omit("loads on frames that are left out", name)
        self.draft.named["mass_from_loads"] = dict(source.patterns)
        self._combinations()

    def _case(self, row: Record) -> str:
        if (name := row.text(*_PATTERN)) not in self.draft.named["loads"]:
            raise row.undefined("load pattern", name)
        return name

    def _pattern(self, row: Record, source: MassSource) -> None:
        name, factor = row.text(*_PATTERN), row.number("SelfWtMult", default=0)
        frames = [frame for frame in self.frames.values() if frame]
        self.draft.named["loads"][name] = {}
        if row.word("AutoLoad") not in ("", "none"):
            self.draft.omit("automatic loads of patterns", name)
        if not factor:
            return
        gaps = (
            abs(one.weight_per_length - one.mass_per_length * GRAVITY) - _SAME_WEIGHT * one.weight_per_length
            for one in frames
        )
        if name not in source.patterns and max(gaps, default=0) <= 0:
            self.draft.named["loads"][name]["self_weight"] = factor
            return
        for frame in frames:
            weight = -GLOBAL[2] * frame.weight_per_length * factor
            self._spread(name, frame, (0.0, frame.length), (weight, weight))

    def _direction(self, row: Record, frame: Frame) -> np.ndarray | None:
        """Return the load that a unit intensity gives, or None if the direction is not understood."""
        word, _, projected = row.word("Dir").partition(" ")
        if word in ("gravity", "grav"):
            vector = -GLOBAL[2]
        elif word in ("1", "2", "3"):
            vector = frame.axes[int(word) - 1]
        elif word in ("x", "y", "z"):
            vector = self.joints.system(row)["xyz".index(word)]
        else:
            self.draft.omit("frame loads in an unknown direction", row.text("Frame"))
            return None
        return vector * np.linalg.norm(np.cross(vector, frame.axes[0])) if projected else vector

    def _distance(self, row: Record, frame: Frame, suffix: str) -> float:
        if row.has(f"RelDist{suffix}") and not (row.word("DistType") == "absdist" and row.has(f"AbsDist{suffix}")):
            return min(max(row.number(f"RelDist{suffix}"), 0.0), 1.0) * frame.length
        return min(max(row.number(f"AbsDist{suffix}") * self.tables.length, 0.0), frame.length)

    def _distributed(self, row: Record, frame: Frame) -> None:
        if row.word("Type") == "moment":
            self.draft.omit("distributed moments on frames", row.text("Frame"))
        elif (vector := self._direction(row, frame)) is not None:
            start, end = (vector * row.number(f"FOverL{k}") * self.tables.force / self.tables.length for k in "AB")
            reach = self._distance(row, frame, "A"), self._distance(row, frame, "B")
            self._spread(self._case(row), frame, reach, (start, end))

    def _gravity(self, row: Record, frame: Frame) -> None:
        factors = np.array([row.number(f"Multiplier{axis}", default=0) for axis in "XYZ"]) @ self.joints.system(row)
        self._spread(self._case(row), frame, (0.0, frame.length), (factors * frame.weight_per_length,) * 2)

    def _concentrated(self, row: Record, frame: Frame) -> None:
        distance, case = self._distance(row, frame, ""), self._case(row)
        piece = next(piece for piece in frame.pieces if distance <= piece.reach[1])
        if (vector := self._direction(row, frame)) is None:
            return
        if row.word("Type") != "moment":
            self._point(case, frame, piece, distance, vector * row.number("Force") * self.tables.force)
        elif (end := _rigid_end(piece, distance)) and not piece.row[f"release_{end}"] and piece.row["type"] == "beam":
            moment = vector * row.number("Moment") * self.tables.force * self.tables.length
            self._on_node(case, piece.row[end], np.zeros(3), moment)
        else:
            self.draft.omit("moments within the length of frames", row.text("Frame"))

    def _spread(self, case: str, frame: Frame, reach: tuple[float, float], ends: tuple[np.ndarray, np.ndarray]) -> None:
        """Add a load that varies linearly between two distances."""
        for piece in frame.pieces:
            marks = (piece.reach[0], *piece.flexible, piece.reach[1])
            for zone in range(3):
                low, high = max(marks[zone], reach[0]), min(marks[zone + 1], reach[1])
                if high - low < 1e-9:
                    continue
                whole = high - low > marks[zone + 1] - marks[zone] - 1e-6
                if zone == 1 and whole and np.allclose(*ends, rtol=1e-9, atol=0):
                    load = dict(zip(("wx", "wy", "wz"), _clean(ends[0]), strict=True))
                    self.draft.add_load(case, "members", {"member": piece.row["id"]} | load)
                    continue
                if zone == 1:
                    self.draft.remark(
                        "partial and varying loads become three point loads of the same end forces", piece.row["id"]
                    )
                for point, weight in zip(_POINTS, _WEIGHTS, strict=True):
                    distance = low + (high - low) * (1 + point) / 2
                    intensity = ends[0] + (ends[1] - ends[0]) * (distance - reach[0]) / (reach[1] - reach[0])
                    self._point(case, frame, piece, distance, intensity * weight * (high - low) / 2)

    def _point(self, case: str, frame: Frame, piece: Piece, distance: float, force: np.ndarray) -> None:
        if end := _rigid_end(piece, distance):
            lever = frame.start + distance * frame.axes[0] - self.draft.positions[piece.row[end]]
            turns = piece.row[f"offset_{end}"] is not None
            self._on_node(case, piece.row[end], force, np.cross(lever, force) * turns)
        else:
            at = (distance - piece.flexible[0]) / (piece.flexible[1] - piece.flexible[0])
            load = dict(zip(FORCES, _clean(force), strict=False))
            self.draft.add_load(case, "members", {"member": piece.row["id"]} | load | {"at": at})

    def _on_node(self, case: str, node: str, force: np.ndarray, moment: np.ndarray) -> None:
        values = dict(zip(FORCES, (*_clean(force), *_clean(moment)), strict=True))
        self.draft.add_load(case, "nodal", {"node": node} | values)

    def _combinations(self) -> None:
        """Carry over the sums of linear static cases, as sums of their patterns."""
        patterns = self.draft.named["loads"]
        cases = [row for kind in ("LOAD", "ANALYSIS") for row in self.tables.rows.get(f"{kind} CASE DEFINITIONS", ())]
        linear = {row.text("Case") for row in cases if row.word("Type") == "linstatic" and row.has("Case")}
        sums: dict[str, list[tuple[str, float]]] = defaultdict(list)
        for row in self.tables.rows.get("CASE - STATIC - LOAD ASSIGNMENTS", ()):
            if row.text("Case") in linear:
                sums[row.text("Case")].append((row.text("LoadName"), row.number("LoadSF", "TransAccSF", default=1)))
        parts: dict[str, list[Record]] = defaultdict(list)
        for row in self.tables.take("COMBINATION DEFINITIONS"):
            parts[row.text("ComboName")].append(row)
        for name, rows in parts.items():
            terms = [(row.text("CaseName", default=""), row.number("ScaleFactor", default=1)) for row in rows]
            flat = [(load, factor * inner) for case, factor in terms for load, inner in sums.get(case) or [("", 0.0)]]
            is_sum = rows[0].word("ComboType") == "linear add" and all(load in patterns for load, _ in flat)
            if not is_sum or name in patterns:
                self.draft.remark("combinations other than sums of linear static cases are left out", name)
                continue
            total = {load: sum(factor for other, factor in flat if other == load) for load, _ in flat}
            self.draft.named["combinations"][name], sums[name] = total, flat


def _rigid_end(piece: Piece, distance: float) -> str:
    """Return the end whose joint takes a load at this distance directly, if either does."""
    if distance <= piece.flexible[0] + SAME_PLACE:
        return "i"
    return "j" if distance >= piece.flexible[1] - SAME_PLACE else ""


def _clean(vector: np.ndarray) -> np.ndarray:
    return np.where(abs(vector) > 1e-12 * abs(vector).max(), vector, 0.0)
