"""The named materials, sections, devices and bearings of a study, in SI units."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar

from fe_core.errors import ModelError
from fe_core.materials import Concrete, Material, Steel
from retrofit.errors import InputError, refuse, suggest
from retrofit.study import grades
from retrofit.study.designations import parse_designation
from retrofit.study.findings import Findings
from retrofit.study.schema.devices import AxialDeviceSpec
from retrofit.study.schema.materials import ConcreteSpec, ElasticSpec, SteelSpec
from retrofit.study.schema.model import BearingSpec, Definitions
from retrofit.study.schema.sections import DesignatedSpec, SectionBase
from retrofit.study.sections import SectionInfo, largest_thickness, material_names, resolve_section
from retrofit.study.units import DENSITY, Units

_Item = TypeVar("_Item")
_MOST_COMPARED = 1000
_CAPACITIES = ("compression", "tension", "shear", "shear_at_compression", "shear_at_tension")
_PLAUSIBLE_MODULUS = {"steel": (60e9, 700e9), "concrete": (5e9, 80e9), "elastic": (1e8, 1e17)}
_PLAUSIBLE_DENSITY = (0.3, 30.0)  # Steel is 0.284 in lb/in3.


class _Material(NamedTuple):
    """The law of thin plates and that of thick ones, which differ only for a grade."""

    thin: Material
    thick: Material


@dataclass
class Library:
    """Definitions by name. A study's are added to its model's. Bearings hold their capacities in N."""

    materials: dict[str, _Material] = field(default_factory=dict)
    sections: dict[str, tuple[SectionBase, Units]] = field(default_factory=dict)
    devices: dict[str, tuple[AxialDeviceSpec, Units]] = field(default_factory=dict)
    bearings: dict[str, BearingSpec] = field(default_factory=dict)
    rejected: set[tuple[str, str]] = field(default_factory=set)
    _resolved: dict[tuple[str, str | None], SectionInfo] = field(default_factory=dict)
    _materials_in_use: set[str] = field(default_factory=set)

    def define(self, file: Definitions, findings: Findings) -> None:
        """Add a file's definitions, and check each of them, used or not."""
        self.rejected = findings.rejected
        for kind in ("materials", "sections", "devices", "bearings"):
            for name in getattr(file, kind).keys() & getattr(self, kind).keys():
                findings.error((kind, name), "the model already defines this name.", "Choose another.")
        for name in file.materials.keys() & (self._materials_in_use - self.materials.keys()):
            cause = "the structure is already made of the built-in grade of this name, which this table cannot change."
            findings.error(("materials", name), cause, "Move it to the model, or to [structure.materials].")
        for name, material in file.materials.items():
            with findings.at("materials", name, defining=("materials", name)):
                self.materials[name] = _material(material, file.units)
                if doubt := _doubt(material.type, self.materials[name].thin):
                    findings.warn(("materials", name), doubt)
        for name, section in file.sections.items():
            self.sections[name] = (section, file.units)
            with findings.at("sections", name, defining=("sections", name)):
                try:
                    self.section(name)
                except InputError:
                    del self.sections[name]
                    raise
        self.devices |= {name: (device, file.units) for name, device in file.devices.items()}
        for name, bearing in file.bearings.items():
            given = {key: value for key in _CAPACITIES if (value := getattr(bearing, key))}
            scaled = {key: value * file.units.factor("force") for key, value in given.items()}
            self.bearings[name] = bearing.model_copy(update=scaled)

    def find(self, kind: str, name: str, known: Mapping[str, _Item]) -> _Item:
        """Return the named item of a kind such as "nodes". One that was refused earlier raises no second problem."""
        if name in known:
            return known[name]
        if (kind, name) in self.rejected or ("members" if kind == "groups" else kind, "*") in self.rejected:
            raise InputError
        noun = "load case" if kind == "loads" else kind[:-1]
        raise refuse("", f'{noun} "{name}" is not defined.', suggest(name, _likely(name, known)))

    def material(self, name: str, thickness: float = 0.0) -> Material:
        """Return a defined material or a built-in grade, for plates of this thickness."""
        known = self.materials if ("materials", name) in self.rejected else _GRADES | self.materials
        material = self.find("materials", name, known)
        self._materials_in_use.add(name)
        return material.thick if thickness > grades.THICK_PLATE * (1 + 1e-9) else material.thin

    def section(self, name: str, material: str | None = None) -> SectionInfo:
        """Return a defined or designated section, in its own material or another."""
        if resolved := self._resolved.get((name, material)):
            return resolved
        spec: SectionBase
        if name not in self.sections and parse_designation(name):
            if material is None:
                raise refuse("", f'section "{name}" has no material.', "Give the member a material.")
            spec, units = DesignatedSpec(shape=name, material=material), Units()
        else:
            spec, units = self.find("sections", name, self.sections)
            spec = spec.model_copy(update={"material": material}) if material else spec
        thickness = largest_thickness(spec, units)
        laws = tuple((used, self.material(used, thickness)) for used in material_names(spec))
        self._resolved[name, material] = resolved = resolve_section(name, spec, units, laws)
        return resolved


def _likely(name: str, known: Mapping[str, object]) -> Iterable[str]:
    """Narrow a long list to the names that start or end alike, since finding the nearest is slow."""
    if len(known) <= _MOST_COMPARED:
        return known
    start, end = name[: len(name) // 2], name[len(name) // 2 :]
    alike = (other for other in known if other.startswith(start) or other.endswith(end))
    return list(islice(chain(alike, known), _MOST_COMPARED))


def _of_grade(grade: grades.Grade, steel: Steel) -> _Material:
    return _Material(replace(steel, yield_stress=grade.thin), replace(steel, yield_stress=grade.thick))


_GRADES = {name: _of_grade(grade, Steel(grades.MODULUS)) for name, grade in grades.GRADES.items()}


def _material(spec: SteelSpec | ElasticSpec | ConcreteSpec, units: Units) -> _Material:
    stress = units.factor("stress")
    modulus = spec.E * stress if spec.E else grades.MODULUS
    shared: dict[str, Any] = {"poisson": spec.poisson, "density": spec.density * DENSITY}
    law: Material
    if isinstance(spec, ConcreteSpec):
        try:
            law = Concrete(modulus, spec.fc * stress, spec.peak_strain, spec.softening * stress, **shared)
        except ModelError:
            cause = f"E x peak_strain = {spec.E * spec.peak_strain:g} does not exceed fc = {spec.fc:g}."
            raise refuse("", cause, "Check their units, or raise peak_strain.") from None
    elif isinstance(spec, ElasticSpec):
        law = Steel(modulus, **shared)
    else:
        law = Steel(modulus, spec.fy * stress if spec.fy else math.inf, spec.hardening, **shared)
        if spec.grade and spec.grade not in grades.GRADES:
            raise refuse("", f'grade "{spec.grade}" is not known.', suggest(spec.grade, grades.GRADES))
        if spec.grade and spec.fy is None:
            return _of_grade(grades.GRADES[spec.grade], law)
    return _Material(law, law)


def _doubt(kind: str, law: Material) -> str:
    """Return a warning if a material looks as if it were in the wrong units."""
    low, high = _PLAUSIBLE_MODULUS[kind]
    if not low <= law.modulus <= high:
        return f"E is {law.modulus / 1e6:g} MPa, which is unusual for {kind} material. Check [units] stress."
    if kind == "steel" and isinstance(law, Steel) and not 20e6 <= law.yield_stress <= 3000e6:
        return f"fy is {law.yield_stress / 1e6:g} MPa, which is unusual for steel. Check [units] stress."
    if law.density and not _PLAUSIBLE_DENSITY[0] <= law.density / DENSITY <= _PLAUSIBLE_DENSITY[1]:
        return f"the density is {law.density / DENSITY:g} t/m3. Densities are always in t/m3: steel has 7.85."
    return ""
