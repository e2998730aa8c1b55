"""Materials and frame sections. SAP2000's axis 2 is our local z, and its axis 3 our local -y."""

import math
from dataclasses import dataclass, field
from itertools import chain, count
from typing import Any, NamedTuple

from fe_core.errors import ModelError
from fe_core.materials import Steel
from fe_core.sections import Section, angle, box, channel, h_shape, pipe, rectangle, tee
from retrofit.errors import refuse
from retrofit.exchange.conversion import MM, MPA, Draft
from retrofit.exchange.sap2000.tables import Record, Tables

_PLATED = {"depth": "t3", "width": "t2", "tw": "tw", "tf": "tf"}
_SHAPES: dict[str, tuple[str, Any, dict[str, str]]] = {
    "i/wide flange": ("h", h_shape, _PLATED),
    "box/tube": ("box", box, _PLATED),
    "channel": ("channel", channel, _PLATED),
    "tee": ("tee", tee, _PLATED),
    "pipe": ("pipe", pipe, {"diameter": "t3", "t": "tw"}),
    "rectangular": ("rectangle", rectangle, {"depth": "t3", "width": "t2"}),
    "angle": ("angle", angle, {"depth": "t3", "width": "t2", "t": "tw"}),
}
# Our name: the field, the power of length, and the names of its modifier.
_PROPERTIES = {
    "area": ("Area", 2, ("AMod",)),
    "inertia_y": ("I33", 4, ("I3Mod", "I33Mod")),
    "inertia_z": ("I22", 4, ("I2Mod", "I22Mod")),
    "torsion": ("TorsConst", 4, ("JMod",)),
    "shear_area_z": ("AS2", 2, ("A2Mod", "AS2Mod")),
    "shear_area_y": ("AS3", 2, ("A3Mod", "AS3Mod")),
}
_MODIFIERS = {key: names for key, (_, _, names) in _PROPERTIES.items()} | {
    "mass": ("MMod", "MassMod"),
    "weight": ("WMod", "WeightMod"),
}
_SAME = 1e-5
_NO_SHEAR_DEFORMATION = 1e9  # A factor on one shear area, where only the other deforms.
_MATERIAL_TABLES = ("GENERAL", "BASIC MECHANICAL PROPERTIES", "STEEL DATA", "DESIGN STEEL", "COLD FORMED DATA")


class Material(NamedTuple):
    table: dict[str, Any]
    density: float
    unit_weight: float
    shear_factor: float
    """The file's shear modulus over the one that Poisson's ratio gives."""


class Variant(NamedTuple):
    """A section as one frame has it. `turn` carries axis 2 to a principal axis, about the member."""

    name: str
    mass_per_length: float
    weight_per_length: float
    turn: float
    limp: tuple[str, ...]
    """The rotations, of rx, ry and rz, that it does not resist."""


def modifiers(row: Record) -> dict[str, float]:
    return {key: row.number(*names, default=1) for key, names in _MODIFIERS.items()}


@dataclass
class Sections:
    """The definitions of a file. Only those that a frame uses reach the draft."""

    tables: Tables
    draft: Draft
    own_mass: bool
    rows: dict[str, Record] = field(default_factory=dict)
    materials: dict[str, Record] = field(default_factory=dict)
    _variants: dict[tuple[Any, ...], Variant | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.rows = self.tables.by("SectionName", "FRAME SECTION PROPERTIES - GENERAL")
        self.materials = self.tables.by("Material", *(f"MATERIAL PROPERTIES - {name}" for name in _MATERIAL_TABLES))

    def densities(self) -> dict[str, float]:
        size = self.tables.mass / self.tables.length**3
        return {name: row.number("UnitMass", default=0) * size for name, row in self.materials.items()}

    def remark_unused(self) -> None:
        used = {key[0] for key in self._variants}
        if sections := [name for name in self.rows if name not in used]:
            self.draft.remark("sections that nothing uses are left out", *sections)
        if materials := [name for name in self.materials if name not in self.draft.named["materials"]]:
            self.draft.remark("materials that nothing uses are left out", *materials)

    def variant(self, assignment: Record, factors: dict[str, float], mirrored: bool) -> Variant | None:
        """Return the section of a frame with its own modifiers, or None if it cannot be carried over."""
        name = assignment.text("AnalSect")
        if name not in self.rows:
            raise assignment.undefined("section", name)
        material = assignment.text("MatProp", default="Default")
        key = (name, material, mirrored, *(round(factor, 6) for factor in factors.values()))
        if key not in self._variants:
            self._variants[key] = self._convert(self.rows[name], material, factors, mirrored)
        return self._variants[key]

    def _material(self, name: str, user: Record) -> Material:
        if name not in self.materials:
            raise user.undefined("material", name)
        row, stress = self.materials[name], self.tables.force / self.tables.length**2
        modulus, poisson = row.number("E1", "E"), row.number("U12", "U", default=0.3)
        if row.word("SymType") in ("orthotropic", "anisotropic") or row.flag("TempDepend"):
            self.draft.omit("directional or temperature-dependent properties of materials", name)
        poisson = min(max(poisson, 0.0), 0.5)
        density = row.number("UnitMass") * self.tables.mass / self.tables.length**3
        table = {"type": "elastic", "E": modulus * stress * MPA, "poisson": poisson, "density": density * self.own_mass}
        if row.number("Fy", default=0) > 0 and {row.word("Type"), row.word("DesignType")} & {"steel", "coldformed"}:
            table |= {"type": "steel", "fy": row.number("Fy") * stress * MPA}
        shear = row.number("G12", default=0) * 2 * (1 + poisson) / modulus if modulus else 0.0
        weight = row.number("UnitWeight", default=0) * stress / self.tables.length
        return Material(table, density * self.own_mass, weight, shear or 1.0)

    def _convert(self, row: Record, material_name: str, factors: dict[str, float], mirrored: bool) -> Variant | None:
        name, length = row.text("SectionName"), self.tables.length
        if row.word("Shape") == "nonprismatic":
            self.draft.omit("frames of nonprismatic sections", name)
            return None
        material_name = row.text("Material") if material_name.lower() == "default" else material_name
        material = self._material(material_name, row)
        product = -row.number("I23", default=0) * length**4 * (-1 if mirrored else 1)
        shape, exact = self._shape(row, product, mirrored)
        stated = self._stated(row, exact)
        factors = {key: factor * factors[key] for key, factor in modifiers(row).items()}
        for key in ("torsion", "shear_area_y", "shear_area_z"):
            factors[key] *= material.shear_factor
        values = {key: value * factors[key] for key, value in stated.items()}
        if values["area"] <= 0 or min(values.values()) < 0:
            raise refuse(row.where, f'section "{name}" has no area, or a negative property.', "Mend it in SAP2000.")
        turn = _to_principal(values, product * math.sqrt(factors["inertia_y"] * factors["inertia_z"]))
        limp = tuple(
            dof for dof, key in (("rx", "torsion"), ("ry", "inertia_y"), ("rz", "inertia_z")) if not values[key]
        )
        if exact and shape["shape"] == "angle" and not product:
            self.draft.remark("angles bend about their principal axes, which the file does not give", name)
            values |= {key: getattr(exact, key) * factors[key] for key in ("inertia_y", "inertia_z")}
        mass_area = stated["area"] * factors["mass"]
        if exact and values["inertia_y"] and values["inertia_z"] and values["torsion"]:
            table, turn = shape | _as_modifiers(values, mass_area, exact), 0.0
        else:
            _to_principal(stated, product)
            table = _as_general(values, stated, mass_area)
        sections = self.draft.named["sections"]
        label = next(label for label in chain([name], (f"{name}~{k}" for k in count(2))) if label not in sections)
        self.draft.named["materials"][material_name] = material.table
        sections[label] = {"shape": table["shape"], "material": material_name} | table
        weight = stated["area"] * factors["weight"] * material.unit_weight
        return Variant(label, mass_area * material.density, weight, turn, limp)

    def _shape(self, row: Record, product: float, mirrored: bool) -> tuple[dict[str, Any], Section | None]:
        """Return the table of one of our shapes and its exact properties, if the section is such a shape."""
        shape, build, fields = _SHAPES.get(row.word("Shape"), ("", None, {}))
        sizes = {key: row.number(source, default=0) * self.tables.length for key, source in fields.items()}
        pairs = {"h": (("t2b", "t2"), ("tfb", "tf")), "angle": (("tf", "tw"),)}.get(shape, ())
        uneven = any(row.has(one) and row.number(one) != row.number(other, default=0) for one, other in pairs)
        if not build or uneven or (shape == "angle" and (product > 0 or mirrored)) or (shape != "angle" and product):
            return {}, None
        try:
            return {"shape": shape} | {key: size * MM for key, size in sizes.items()}, build(Steel(1.0), **sizes)
        except ModelError:
            return {}, None

    def _stated(self, row: Record, exact: Section | None) -> dict[str, float]:
        """Return the properties that the file states, or else those that its dimensions give."""
        length = self.tables.length
        if row.has("Area") or not (exact or row.word("Shape") == "circle"):
            row.number("Area")  # Refuses a section that has neither properties nor a shape.
            return {key: row.number(name, default=0) * length**power for key, (name, power, _) in _PROPERTIES.items()}
        if exact:
            return {key: getattr(exact, key) for key in _PROPERTIES}
        area = math.pi * (row.number("t3") * length) ** 2 / 4
        inertia = area**2 / (4 * math.pi)
        return dict(zip(_PROPERTIES, (area, inertia, inertia, 2 * inertia, 0.9 * area, 0.9 * area), strict=True))


def _to_principal(values: dict[str, float], product: float) -> float:
    """Replace the inertias with the principal ones, and return the angle that the axes turn through."""
    about_y, about_z = values["inertia_y"], values["inertia_z"]
    if abs(product) <= 1e-9 * (about_y + about_z):
        return 0.0
    radius = math.hypot((about_y - about_z) / 2, product)
    values["inertia_y"], values["inertia_z"] = (about_y + about_z) / 2 + radius, (about_y + about_z) / 2 - radius
    return 0.5 * math.atan2(-2 * product, about_y - about_z)


def _as_modifiers(values: dict[str, float], mass_area: float, exact: Section) -> dict[str, Any]:
    """Return the factors that give a shape the file's properties, which may include fillets."""
    sheared = bool(values["shear_area_y"] or values["shear_area_z"])
    ratios = {
        key: value / getattr(exact, key) or (_NO_SHEAR_DEFORMATION if sheared else 1.0) for key, value in values.items()
    }
    differing = {
        key: ratio for key, ratio in (ratios | {"mass": mass_area / exact.area}).items() if abs(ratio - 1) > _SAME
    }
    return {"shear_deformation": sheared or None, "modifiers": differing or None}


def _as_general(values: dict[str, float], stated: dict[str, float], mass_area: float) -> dict[str, Any]:
    """Keep the modifiers apart from the area and the inertias, since they change stiffness and not strength."""
    kept = {key: stated[key] for key in ("area", "inertia_y", "inertia_z") if values[key] and stated[key] > 0}
    sized = {
        key: value * MM ** _PROPERTIES[key][1] for key, value in (values | kept).items() if value or "shear" not in key
    }
    ratios = {key: values[key] / kept[key] for key in kept} | {"mass": mass_area / stated["area"]}
    differing = {key: ratio for key, ratio in ratios.items() if abs(ratio - 1) > 1e-9}
    return {"shape": "general"} | sized | {"shear_deformation": len(sized) > 4 or None, "modifiers": differing or None}
