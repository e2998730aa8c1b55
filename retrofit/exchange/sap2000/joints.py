"""Joints: their places, axes, restraints, springs, masses and constraints."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from fe_core.model import DOFS, GRAVITY
from retrofit.errors import refuse
from retrofit.exchange.conversion import Draft, direction
from retrofit.exchange.sap2000.tables import Record, Tables

LOCAL_DOFS = ("U1", "U2", "U3", "R1", "R2", "R3")
GLOBAL_DOFS = ("UX", "UY", "UZ", "RX", "RY", "RZ")
GLOBAL = np.eye(3)
SAME_PLACE = 1e-3


def _turned(row: Record, *angles: str) -> np.ndarray:
    """Return, as rows, the axes after turning about Z, then about the new Y, then about the new X."""
    return Rotation.from_euler("ZYX", [row.number(key, default=0) for key in angles], degrees=True).as_matrix().T


@dataclass
class Joints:
    """The joints of a file, whose places go to the draft."""

    tables: Tables
    draft: Draft
    systems: dict[str, Record] = field(default_factory=dict)
    axes: dict[str, np.ndarray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.systems = {name.lower(): row for name, row in self.tables.by("Name", "COORDINATE SYSTEMS").items()}
        for row in self.tables.take("JOINT COORDINATES"):
            if row.text("Joint") in self.draft.positions:
                raise refuse(row.where, f'joint "{row.text("Joint")}" is given twice.', "Export the file again.")
            self.draft.positions[row.text("Joint")] = self._position(row) * self.tables.length
        for row in self.tables.take("JOINT LOCAL AXES ASSIGNMENTS - TYPICAL"):
            self.axes[self.named(row)] = _turned(row, "AngleA", "AngleB", "AngleC")

    def named(self, row: Record, key: str = "Joint") -> str:
        """Return the joint that a row names."""
        if (name := row.text(key)) not in self.draft.positions:
            raise row.undefined("joint", name)
        return name

    def system(self, row: Record, local: np.ndarray | None = None, key: str = "CoordSys") -> np.ndarray:
        """Return the axes of the coordinate system that a row names. With none named, they are `local`."""
        name = row.word(key)
        if name == "global" or not name or (name.endswith("local") and name not in self.systems):
            return GLOBAL if name == "global" or local is None else local
        if name not in self.systems:
            raise row.undefined("coordinate system", row.text(key))
        return _turned(self.systems[name], "AboutZ", "AboutY", "AboutX")

    def _position(self, row: Record) -> np.ndarray:
        if row.has("GlobalX"):
            return np.array([row.number(f"Global{axis}") for axis in "XYZ"])
        first, z = row.number("XorR", "X"), row.number("Z")
        if row.word("CoordType") == "cylindrical":
            turn = math.radians(row.number("T"))
            point = np.array([first * math.cos(turn), first * math.sin(turn), z])
        else:
            point = np.array([first, row.number("Y"), z])
        origin = self.systems.get(row.word("CoordSys"), Record({}, ""))
        return point @ self.system(row) + [origin.number(axis, default=0) for axis in "XYZ"]

    def read_restraints(self) -> None:
        for row in self.tables.take("JOINT RESTRAINT ASSIGNMENTS"):
            name, fixed = self.named(row), [dof for dof, key in zip(DOFS, LOCAL_DOFS, strict=True) if row.flag(key)]
            axes = self.axes.get(name, GLOBAL)
            turned = {} if np.allclose(axes, GLOBAL) else {"axis_x": direction(axes[0]), "axis_z": direction(axes[2])}
            if fixed:
                self.draft.tables["supports"].append({"node": name, "fix": " ".join(fixed)} | turned)

    def read_springs(self) -> None:
        for row in self.tables.take("JOINT SPRING ASSIGNMENTS - UNCOUPLED"):
            name = self.named(row)
            stiffnesses = [row.number(key, default=0) for key in LOCAL_DOFS]
            self.add_springs(f"spring-{name}", {"j": name}, self.system(row, self.axes.get(name)), stiffnesses)

    def add_springs(self, name: str, ends: dict[str, str], axes: np.ndarray, stiffnesses: list[float]) -> None:
        """Add a spring for each of six stiffnesses, in the file's units, that is not zero."""
        force, length = self.tables.force, self.tables.length
        for index, stiffness in enumerate(stiffnesses):
            key, size = ("along", force / length) if index < 3 else ("about", force * length)
            if stiffness:
                row = {key: direction(axes[index % 3]), "stiffness": stiffness * size}
                self.draft.tables["springs"].append({"id": f"{name}-{LOCAL_DOFS[index]}"} | ends | row)

    def read_masses(self, densities: dict[str, float]) -> None:
        """Read the added masses, however they are given. `densities` are in t/m3, by material."""
        mass, length = self.tables.mass, self.tables.length
        kinds = {"": "Mass", " BY WEIGHT": "Weight", " BY VOLUME": "Vol"}
        for suffix, prefix in kinds.items():
            for row in self.tables.take(f"JOINT ADDED MASS{suffix} ASSIGNMENTS"):
                size = self.tables.force / GRAVITY if prefix == "Weight" else mass
                if prefix == "Vol":
                    if (material := row.text("Material")) not in densities:
                        raise row.undefined("material", material)
                    size = densities[material] * length**3
                inertia = prefix[0] + "MI"
                names = [(f"{prefix}{k}", f"U{k}") for k in "123"] + [(f"{inertia}{k}", f"R{k}") for k in "123"]
                if not any(row.has(*keys) for keys in names):
                    raise refuse(row.where, f"the field {prefix}1 is missing.", "Export the file again.")
                values = np.array([row.number(*keys, default=0) for keys in names]) * size
                self._add_mass(row, values[:3], values[3:] * length**2)

    def _add_mass(self, row: Record, *parts: np.ndarray) -> None:
        name = self.named(row)
        axes = self.system(row, self.axes.get(name))
        tensors = [axes.T @ np.diag(part) @ axes for part in parts]
        if any(abs(tensor - np.diag(tensor.diagonal())).max() > 1e-6 * abs(tensor).max() for tensor in tensors):
            self.draft.omit("masses that differ along turned joint axes", name)
        else:
            self.draft.masses[name] += np.concatenate([tensor.diagonal() for tensor in tensors])

    def read_constraints(self) -> None:
        prefix = "CONSTRAINT DEFINITIONS - "
        kinds = {table: table.removeprefix(prefix) for table in self.tables.rows if table.startswith(prefix)}
        defined = {row.text("Name"): (kind, row) for table, kind in kinds.items() for row in self.tables.take(table)}
        joints: dict[str, list[str]] = defaultdict(list)
        for row in self.tables.take("JOINT CONSTRAINT ASSIGNMENTS"):
            if (name := row.text("Constraint")) not in defined:
                raise row.undefined("constraint", name)
            joints[name].append(self.named(row))
        for name, (kind, row) in defined.items():
            if len(set(joints[name])) < 2:
                self.draft.remark("constraints on fewer than two joints are left out", name)
            elif not self._constrain(kind, row, joints[name]):
                self.draft.omit(f"{kind.lower()} constraints of this geometry", name)

    def _constrain(self, kind: str, row: Record, joints: list[str]) -> bool:
        """Add the constraint, if it amounts to ties or to diaphragms in plan."""
        points = np.array([self.draft.positions[joint] for joint in joints])
        spread = np.ptp(points, axis=0) > SAME_PLACE
        axis, axes = row.word("Axis", default="auto"), self.system(row)
        if kind == "DIAPHRAGM":
            if not (abs(axes["xyz".index(axis), 2]) > 1 - 1e-9 if axis in ("x", "y", "z") else not spread[2]):
                return False
            heights = np.round(points[:, 2] / SAME_PLACE) * row.flag("MultiLevel")
            floors = (
                [joint for joint, z in zip(joints, heights, strict=True) if z == level] for level in np.unique(heights)
            )
            self.draft.tables["diaphragms"] += [{"nodes": floor} for floor in floors if len(floor) > 1]
            return True
        dofs = [dof for dof, key in zip(DOFS, GLOBAL_DOFS, strict=True) if row.flag(key)]
        if kind == "ROD" and spread.sum() == 1 and axis in ("auto", DOFS[spread.argmax()]):
            dofs = [DOFS[spread.argmax()]]
        elif not (kind == "EQUAL" or (kind == "BODY" and not spread.any())):
            return False
        if not (dofs and np.allclose(axes, GLOBAL)):
            return False
        self.draft.tables["ties"].append({"nodes": joints, "dofs": " ".join(dofs)})
        return True

    def hold_floor_joints(self) -> None:
        """Fix the directions in which a joint that only a diaphragm holds has no stiffness, as SAP2000 does."""
        held = self.draft.connected() | {node for tie in self.draft.tables["ties"] for node in tie["nodes"]}
        supports = {row["node"]: row for row in self.draft.tables["supports"]}
        for name in (node for floor in self.draft.tables["diaphragms"] for node in floor["nodes"] if node not in held):
            if self.draft.masses[name][2:5].any():
                self.draft.omit("mass out of a floor's plane on joints that only a diaphragm holds", name)
                self.draft.masses[name][2:5] = 0
            row = supports.setdefault(name, {"node": name, "fix": ""})
            row["fix"] = " ".join(dof for dof in DOFS if dof in ("z", "rx", "ry", *row["fix"].split()))
            self.draft.remark("joints that only a diaphragm holds are fixed out of its plane", name)
        self.draft.tables["supports"] = list(supports.values())
