"""A recorded script's elements, materials and sections as members, in kN, m and t."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from retrofit.exchange.conversion import MM, MPA, Draft, direction, written_up
from retrofit.exchange.opensees.fibres import Fibre
from retrofit.study.geometry import local_axes

_POISSON = 0.3
_ONE_SECTION = ("Lobatto", "Legendre", "NewtonCotes", "Radau", "Trapezoidal", "CompositeSimpson", "Simpson")
_FIBRE_BEAMS = ("forceBeamColumn", "dispBeamColumn", "nonlinearBeamColumn")
_RIGID_TORSION = 1.0  # m4, where a fibre section states none.


class UnsupportedError(Exception):
    """An element that has no counterpart. Its text says what kind, in the plural."""


def option(arguments: tuple[Any, ...], flag: str) -> list[Any]:
    """Return the numbers that follow a flag."""
    rest = arguments[arguments.index(flag) + 1 :] if flag in arguments else ()
    return list(rest[: next((k for k, value in enumerate(rest) if isinstance(value, str)), len(rest))])


def positional(arguments: tuple[Any, ...]) -> list[Any]:
    return option(("", *arguments), "")


@dataclass
class Elements:
    """`turn` takes the script's axes to ours. Definitions are kept as their arguments, by command and tag."""

    draft: Draft
    length: float
    force: float
    turn: np.ndarray
    planar: bool = False
    definitions: dict[tuple[str, int], tuple[Any, ...]] = field(default_factory=dict)
    fibres: dict[int, list[Fibre]] = field(default_factory=dict)
    axes: dict[str, np.ndarray] = field(default_factory=dict)
    """Each beam's local axes in the script's sense, as rows."""
    _names: dict[str, str] = field(default_factory=dict)

    @property
    def stress(self) -> float:
        return self.force / self.length**2 * MPA

    def vector(self, parts: list[float]) -> np.ndarray:
        return self.turn @ [*parts, 0.0][:3]

    def add(self, kind: str, tag: int, *arguments: Any) -> None:
        row: dict[str, Any] = {"id": str(tag), "i": str(arguments[0]), "j": str(arguments[1])}
        if kind == "zeroLength":
            self._springs(row, arguments)
            return
        if kind.lower() in ("truss", "corottruss"):
            row |= self._bar(*arguments[2:4])
        elif kind == "elasticBeamColumn" or kind in _FIBRE_BEAMS:
            row |= self._beam(kind, row, arguments[2:])
        else:
            raise UnsupportedError(f"{kind} elements")
        self.draft.tables["members"].append(row | {"group": row["section"]})
        span = np.linalg.norm(self.draft.positions[row["j"]] - self.draft.positions[row["i"]])
        for per_length in option(arguments, "-mass") + option(arguments, "-rho"):
            for end in "ij":
                self.draft.masses[row[end]][:3] += per_length * self.force / self.length**2 * span / 2
        if "-cMass" in arguments and option(arguments, "-cMass") != [0]:
            self.draft.remark("consistent masses are lumped", row["id"])

    def _named(self, kind: str, prefix: str, table: dict[str, Any]) -> str:
        """Return the name of a material, section or device, which is defined when first seen."""
        known = self.draft.named[kind]
        name = self._names.setdefault(repr((kind, table)), f"{prefix}-{len(known) + 1}")
        known[name] = table
        return name

    def _law(self, tag: int) -> tuple[float, float | None, float]:
        """Return a uniaxial material's modulus, strength and hardening, in the script's units."""
        kind, *values = self.definitions["uniaxialMaterial", tag]
        if kind == "Elastic" and not any(values[1:2]) and values[2:3] in ([], values[:1]):
            return values[0], None, 0.0
        if kind == "Steel01" and not any(values[3:6:2]):
            return values[1], values[0], values[2]
        options = " with further options" if kind in ("Elastic", "Steel01") else ""
        raise UnsupportedError(f"elements of {kind} material{options}")

    def _material(self, modulus: float, strength: float | None = None, hardening: float = 0.0) -> str:
        table = {"type": "elastic", "E": modulus * self.stress, "density": 0.0}
        if strength is not None:
            table |= {"type": "steel", "fy": strength * self.stress, "hardening": float(hardening)}
        return self._named("materials", "material", table)

    def _bar(self, area: float, material: int) -> dict[str, Any]:
        modulus, strength, hardening = self._law(material)
        area *= (self.length * MM) ** 2
        if strength is None:
            section = {"shape": "general", "material": self._material(modulus), "area": area}
            return {"type": "truss", "section": self._named("sections", "bar", section)}
        self.draft.remark("trusses of Steel01 yield in compression too, so they become BRBs")
        values = {"area": area, "fy": strength * self.stress, "E": modulus * self.stress, "hardening": float(hardening)}
        return {"type": "device", "section": self._named("devices", "brb", {"device": "brb"} | values)}

    def _beam(self, kind: str, row: dict[str, Any], arguments: tuple[Any, ...]) -> dict[str, Any]:
        values = positional(arguments)
        if kind == "elasticBeamColumn" and len(values) > 2:
            transform = values[-1]
            area, modulus, *rest = values[:-1]
            shear, torsion, about_y, about_z = (0, 0, 0, rest[0]) if self.planar else rest
            typed = self._elastic(modulus, area, about_z, *(() if self.planar else (about_y, shear, torsion)))
        elif kind == "elasticBeamColumn" or len(values) == 3:
            transform, typed = values[-1], self._section(values[-2])
        else:
            transform, (rule, section, *_) = values[0], self.definitions["beamIntegration", values[1]]
            if rule not in _ONE_SECTION:
                raise UnsupportedError(f"beams with {rule} integration")
            typed = self._section(section)
        return typed | self._placement(row, self.definitions["geomTransf", transform][1:]) | self._releases(arguments)

    def _placement(self, row: dict[str, Any], transform: tuple[Any, ...]) -> dict[str, Any]:
        arms = np.zeros((2, 3))
        if offsets := option(transform, "-jntOffset"):
            arms = np.array([self.vector(list(part)) for part in np.reshape(offsets, (2, -1))]) * self.length
        along = self.draft.positions[row["j"]] + arms[1] - self.draft.positions[row["i"]] - arms[0]
        in_plane = self.turn[:, 2] if self.planar else self.vector(positional(transform))
        if not np.cross(along, in_plane).any():
            raise ValueError("the element has no length, or lies along its transformation's vector")
        axes = self.axes[row["id"]] = np.array(local_axes(tuple(along), tuple(in_plane)))
        up = axes[1] if self.planar else axes[2]
        placed = {f"offset_{end}": arm for end, arm in zip("ij", arms, strict=True) if arm.any()}
        return placed | {"up": written_up(up, along)}

    def _releases(self, arguments: tuple[Any, ...]) -> dict[str, Any]:
        flags = {"-release": "ry"} if self.planar else {"-releasey": "ry", "-releasez": "rz"}
        codes = {ours: code for flag, ours in flags.items() for code in option(arguments, flag)}
        ends = {"release_i": 1, "release_j": 2}
        return {key: " ".join(dof for dof, code in codes.items() if code & bit) or None for key, bit in ends.items()}

    def _elastic(self, modulus: float, area: float, about_z: float, *rest: float) -> dict[str, Any]:
        """Return a beam of an elastic section, given as to OpenSees' section command."""
        size, usual_shear = self.length * MM, modulus / (2 * (1 + _POISSON))
        if self.planar:
            shear, factors = (rest[0], {"shear_area_z": rest[1]}) if rest else (0.0, {})
            inertias = {"inertia_y": about_z}
        else:
            shear, factors = rest[1], dict(zip(("shear_area_y", "shear_area_z"), rest[3:], strict=False))
            inertias = {"inertia_y": rest[0], "inertia_z": about_z, "torsion": rest[2] * shear / usual_shear}
        section = {"shape": "general", "material": self._material(modulus), "area": area * size**2}
        section |= {key: value * size**4 for key, value in inertias.items()}
        section |= {key: factor * area * size**2 * shear / usual_shear for key, factor in factors.items() if factor}
        section["shear_deformation"] = any(factors.values()) or None
        return {"type": "beam", "section": self._named("sections", "beam", section)}

    def _section(self, tag: int) -> dict[str, Any]:
        kind, *values = definition = self.definitions["section", tag]
        if kind == "Elastic":
            return self._elastic(*values)
        if kind != "Fiber":
            raise UnsupportedError(f"beams of {kind} sections")
        name, size = f"fibres-{tag}", self.length * MM
        if name not in self.draft.named["sections"]:
            laws = {material: self._law(material) for material, *_ in self.fibres[tag]}
            main = max(laws.values(), key=lambda law: law[1] is not None)
            names = {material: self._material(*law) if law != main else None for material, law in laws.items()}
            rows = [
                {"y": y * size, "z": z * size, "area": area * size**2, "material": names[material]}
                for material, y, z, area in self._turned(self.fibres[tag])
            ]
            rigidity = option(definition, "-GJ") or [
                self._law(material)[0] for material in option(definition, "-torsion")
            ]
            torsion = rigidity[0] * 2 * (1 + _POISSON) / main[0] * size**4 if rigidity else _RIGID_TORSION * MM**4
            table = {"shape": "fibres", "material": self._material(*main), "torsion": torsion, "fibres": rows}
            self.draft.named["sections"][name] = table
            self.draft.remark("fibre sections have no shape, so give them one for the strain checks", name)
        material = self.draft.named["materials"][self.draft.named["sections"][name]["material"]]
        return {"type": "fibre" if material["type"] == "steel" else "beam", "section": name}

    def _turned(self, fibres: list[Fibre]) -> list[Fibre]:
        """In a plane, the script's y is the depth, and z is unused: the fibres are mirrored to keep that so."""
        if not self.planar:
            return fibres
        width = max(abs(z) for _, _, z, _ in fibres) or max(abs(y) for _, y, _, _ in fibres) / 2
        return [
            (material, side * (abs(z) or width), y, area / 2) for material, y, z, area in fibres for side in (-1, 1)
        ]

    def _springs(self, row: dict[str, Any], arguments: tuple[Any, ...]) -> None:
        orient = option(arguments, "-orient") or [1, 0, 0]
        x = self.vector(orient[:3])
        y = self.vector(orient[3:]) if orient[3:] else np.cross(self.turn[:, 2], x)
        axes = [x, np.cross(np.cross(x, y), x), np.cross(x, y)]
        springs = []
        for material, number in zip(option(arguments, "-mat"), option(arguments, "-dir"), strict=True):
            turns, (stiffness, strength, hardening) = number > (2 if self.planar else 3), self._law(material)
            force, travel = (self.force * self.length, 1.0) if turns else (self.force, self.length)
            axis = direction(axes[2] if turns and self.planar else axes[(number - 1) % 3])
            spring = row | {"id": f"{row['id']}-{number}", "about" if turns else "along": axis}
            spring["stiffness"] = stiffness * force / travel
            if strength is not None:
                spring |= {"type": "bilinear", "yield_force": strength * force, "hardening": float(hardening)}
            springs.append(spring)
        self.draft.tables["springs"] += springs
