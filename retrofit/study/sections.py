"""From a section's table to its properties and fibres, in SI units."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from fe_core import sections as shapes
from fe_core.errors import ModelError
from fe_core.materials import Concrete, Material, Steel
from fe_core.model import Hinges
from fe_core.sections import Patch, Section, Stiffeners
from retrofit.codes.ultimate_strain import pipe_failure_length
from retrofit.errors import refuse
from retrofit.study import limits
from retrofit.study.designations import parse_designation
from retrofit.study.schema import sections as schema
from retrofit.study.units import Units

_DIMENSIONS = ("depth", "width", "tw", "tf", "diameter", "t")
_CORNER_RADII = (2.5, 3.5)  # Over the thickness, in BCR and BCP tubes.
_STRENGTH = ("area", "inertia_y", "inertia_z")
_PLAIN: dict[str, Any] = {
    "h": shapes.h_shape,
    "channel": shapes.channel,
    "tee": shapes.tee,
    "angle": shapes.angle,
    "pipe": shapes.pipe,
    "box": shapes.box,
    "rectangle": shapes.rectangle,
}


@dataclass(frozen=True, eq=False)
class SectionInfo:
    """A section as the checks need it. A dimension that the shape lacks is zero."""

    name: str
    shape: str
    """box, h, pipe, angle, channel, tee, rectangle, fibres or general."""
    material_name: str
    properties: Section
    """What strength rests on: a modifier may lower the area or an inertia here, but never raises it."""
    analysed: Section
    """With every modifier applied."""
    depth: float = 0.0
    width: float = 0.0
    tw: float = 0.0
    tf: float = 0.0
    diameter: float = 0.0
    t: float = 0.0
    stiffeners: Stiffeners | None = None
    diaphragm_spacing: float | None = None
    fill: Concrete | None = None
    shear_deformation: bool = False
    modified: bool = False
    """Whether the area or an inertia has a modifier, and so no longer matches the dimensions."""
    hinge_spec: schema.HingeSpec | None = None
    """With its moments in N m."""

    @property
    def material(self) -> Material:
        """The main material. An elastic one is a `Steel` of infinite yield stress."""
        return self.properties.material

    @cached_property
    def plastic_moduli(self) -> tuple[float, float]:
        """About local y and z, of the main material; zero for a section without fibres."""
        if self.shape == "pipe":
            return ((self.diameter**3 - (self.diameter - 2 * self.t) ** 3) / 6,) * 2
        if not self.properties.patches:
            return 0.0, 0.0
        _, y, z, area = self.properties.patches[0]
        if self.shape == "h":  # The web's single layer of fibres lies on the weak axis.
            return _plastic_modulus(z, area), _plastic_modulus(y, area) + (self.depth - 2 * self.tf) * self.tw**2 / 4
        return _plastic_modulus(z, area), _plastic_modulus(y, area)

    @cached_property
    def hinges(self) -> Hinges:
        """The end hinges of a hinged member of this section."""
        spec = self.hinge_spec or schema.HingeSpec()
        plain = isinstance(self.material, Steel) and len(self.properties.patches) <= 1
        strength = spec.strength_factor * getattr(self.material, "yield_stress", math.inf) if plain else math.inf
        moment_y = spec.moment_y or strength * self.plastic_moduli[0]
        moment_z = spec.moment_z or strength * self.plastic_moduli[1]
        if not (0 < moment_y < math.inf and 0 < moment_z < math.inf):
            cause = f'section "{self.name}" has no plastic moments.'
            raise refuse("", cause, "Use a steel shape, or give it hinges = { moment_y = ..., moment_z = ... }.")
        squash_load = strength * self.properties.area if spec.axial_interaction else math.inf
        return Hinges(moment_y, moment_z, spec.hardening, squash_load)


def _plastic_modulus(position: np.ndarray, area: np.ndarray) -> float:
    order = np.argsort(position)
    neutral = position[order][np.searchsorted(np.cumsum(area[order]), area.sum() / 2)]
    return float(area @ np.abs(position - neutral))


def _shape(spec: schema.SectionBase, units: Units) -> tuple[str, dict[str, float]]:
    """Return the name of a section's shape, and its dimensions in metres."""
    values, size = vars(spec), units.factor("section")
    if isinstance(spec, schema.DesignatedSpec):
        values, size = parse_designation(spec.shape) or {}, 1e-3
        if not values:
            raise refuse("", f'"{spec.shape}" is not a known designation.', "Write it as H-400x200x8x13.")
        if values["shape"] == "box" and round(values["tf"] / values["tw"], 2) in _CORNER_RADII:
            cause = f'the last number of "{spec.shape}" may be a corner radius or the flanges\' thickness.'
            raise refuse("", cause, 'Leave a radius out. For such flanges, define a section with shape = "box".')
    return values["shape"], {key: values[key] * size for key in _DIMENSIONS if key in values}


def largest_thickness(spec: schema.SectionBase, units: Units) -> float:
    """Return the thickness that sets a grade's strength."""
    shape, sizes = _shape(spec, units)
    return min(sizes.values()) if shape == "rectangle" else max(sizes.get(key, 0.0) for key in ("tw", "tf", "t"))


def material_names(spec: schema.SectionBase) -> list[str]:
    """Return the names of the materials in a section, the main one first."""
    fibres = (*getattr(spec, "fibres", ()), *getattr(spec, "bars", ()))
    others = (getattr(spec, "fill", None), getattr(spec, "bar_material", None), *(fibre.material for fibre in fibres))
    return list(dict.fromkeys(filter(None, (spec.material, *others))))


@lru_cache(maxsize=4096)
def resolve_section(
    name: str, spec: schema.SectionBase, units: Units, materials: tuple[tuple[str, Material], ...]
) -> SectionInfo:
    """Return a section. Searches ask for the same ones again and again, hence the cache."""
    shape, sizes = _shape(spec, units)
    laws, size = dict(materials), units.factor("section")
    extras = _box_extras(spec, laws, size) if isinstance(spec, schema.BoxSpec) else {}
    try:
        section = _properties(spec, laws, size) or _PLAIN[shape](laws[spec.material], **sizes, **extras)
    except ModelError as error:
        given = ", ".join(f"{key} = {value / size:g}" for key, value in sizes.items())
        raise refuse("", f"{str(error)[0].lower()}{str(error)[1:-1]} ({given}).", "Check the dimensions.") from None
    spacing = spec.diaphragm_spacing * size if isinstance(spec, schema.BoxSpec) and spec.diaphragm_spacing else None
    section = _with_failure_lengths(section, sizes, spacing)
    strength, analysed = _modified(section, spec.modifiers)
    described: dict[str, Any] = extras | sizes
    return SectionInfo(
        name,
        shape,
        spec.material,
        strength,
        analysed,
        diaphragm_spacing=spacing,
        shear_deformation=spec.shear_deformation,
        modified=any(getattr(spec.modifiers, key, 1) != 1 for key in _STRENGTH),
        hinge_spec=spec.hinges and _hinges_in_si(spec.hinges, units),
        **described,
    )


def _with_failure_lengths(section: Section, sizes: dict[str, float], diaphragm_spacing: float | None) -> Section:
    """Set the lengths that flange strain is averaged over, where they are not the shape's own."""
    if diaphragm_spacing:
        return section.averaged_over(*(min(flange.length, diaphragm_spacing) for flange in section.flanges))
    steel = section.material
    if "diameter" in sizes and isinstance(steel, Steel) and math.isfinite(steel.yield_stress):
        length = pipe_failure_length(sizes["diameter"], sizes["t"], steel.yield_stress / steel.modulus)
        return section.averaged_over(length, length)
    return section


def _modified(section: Section, modifiers: schema.Modifiers | None) -> tuple[Section, Section]:
    """Return the section that strength rests on, and the one that is analysed."""
    if modifiers is None:
        return section, section
    factors = modifiers.model_dump()
    factors["mass_per_length"] = factors.pop("mass")
    analysed = replace(section, **{key: getattr(section, key) * factor for key, factor in factors.items()})
    return replace(analysed, **{key: min(getattr(section, key), getattr(analysed, key)) for key in _STRENGTH}), analysed


def _hinges_in_si(hinges: schema.HingeSpec, units: Units) -> schema.HingeSpec:
    moments = hinges.model_dump(include={"moment_y", "moment_z"}, exclude_none=True)
    return hinges.model_copy(update={key: moment * units.factor("moment") for key, moment in moments.items()})


def _box_extras(spec: schema.BoxSpec, laws: dict[str, Material], size: float) -> dict[str, Any]:
    if spec.fill and not isinstance(laws[spec.fill], Concrete):
        raise refuse("", f'the fill "{spec.fill}" is not a concrete.', 'Give that material type = "concrete".')
    ribs = spec.stiffeners
    if ribs and not spec.diaphragm_spacing:
        raise refuse("", "a stiffened box needs diaphragm_spacing.", "It sets the stiffeners' slenderness.")
    stiffeners = ribs and Stiffeners(ribs.per_flange, ribs.per_web, ribs.height * size, ribs.thickness * size)
    return {"stiffeners": stiffeners, "fill": laws[spec.fill] if spec.fill else None}


def _properties(spec: schema.SectionBase, laws: dict[str, Material], size: float) -> Section | None:
    """Return a section that its dimensions alone do not describe, or None for one that they do."""
    material = laws[spec.material]
    if isinstance(spec, schema.GeneralSpec):
        inertias = (value * size**4 for value in (spec.inertia_y, spec.inertia_z, spec.torsion))
        return replace(
            shapes.general(material, spec.area * size**2, *inertias),
            shear_area_y=(spec.shear_area_y or math.inf) * size**2,
            shear_area_z=(spec.shear_area_z or math.inf) * size**2,
        )
    if isinstance(spec, schema.FibresSpec):
        return shapes.fibre_section(_patches(spec.fibres, spec.material, laws, size), spec.torsion * size**4)
    if not (isinstance(spec, schema.RectangleSpec) and spec.bars):
        return None
    names = {bar.material or spec.bar_material for bar in spec.bars}
    if len(names) > 1 or not (steel := names.pop()):
        raise refuse("", "the bars need one material.", "Give bar_material.")
    (bars,) = _patches(spec.bars, steel, laws, size)
    if np.abs(bars.y).max() >= spec.width * size / 2 or np.abs(bars.z).max() >= spec.depth * size / 2:
        raise refuse("", "a bar lies outside the section.", "Measure y and z from the section's centre.")
    return shapes.rectangle(material, spec.depth * size, spec.width * size, bars=bars)


def _patches(fibres: tuple[schema.FibreSpec, ...], main: str, laws: dict[str, Material], size: float) -> list[Patch]:
    if (count := sum(fibre.count for fibre in fibres)) > limits.FIBRES_IN_SECTION:
        raise refuse("", f"there are {count} fibres.", f"The limit is {limits.FIBRES_IN_SECTION}.")
    points: dict[str, list[tuple[float, float, float]]] = {main: []}
    for fibre in fibres:
        across = np.linspace(-0.5, 0.5, fibre.count) * fibre.spread if fibre.count > 1 else np.zeros(1)
        row = [((fibre.y + y) * size, fibre.z * size, fibre.area * size**2) for y in across]
        points.setdefault(fibre.material or main, []).extend(row)
    return [Patch(laws[name], *np.array(found).T) for name, found in points.items() if found]
