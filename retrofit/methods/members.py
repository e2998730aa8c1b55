"""A design's members as arrays, so that a check treats all of them at once."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_core.materials import Steel
from fe_core.samples import Floats
from retrofit.methods.buckling_lengths import BucklingLengths, find_buckling_lengths
from retrofit.methods.peaks import Peaks
from retrofit.study import Design
from retrofit.study.sections import SectionInfo

STEEL_DENSITY = 7850.0
_BEYOND_LAST_FIBRE = 0.036  # Of a plate's width: from its outermost Gauss point to its edge.
Mask = NDArray[np.bool_]


class Members:
    """Arrays in the model's order, with NaN where a value does not apply."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self.info = info = list(design.members.values())
        self.names = np.array(list(design.members), object)
        self.type = np.array([member.type for member in info], str)
        self.length = np.array([member.length for member in info], float)
        sections: dict[SectionInfo | None, int] = {}
        self._section_index = np.array([sections.setdefault(m.section, len(sections)) for m in info], np.intp)
        self._sections = list(sections)
        self.is_fibre = self.of_type("fibre", "buckling-brace")
        self.is_hinged = self.type == "hinged"
        self.is_brb = np.array([member.core is not None for member in info], bool)
        self.is_device = self.is_brb | self.of_type("viscous", "viscoelastic")
        self.yield_strain, self.yield_force, self._steel_area = self.by_section(_strengths, 3).T.copy()
        cores = np.full((len(info), 6), np.nan)
        for k, member in enumerate(info):
            if core := member.core:
                cores[k] = core.yield_strain, core.yield_force, core.area, core.length, core.slip, core.end_flexibility
        for array, column in zip((self.yield_strain, self.yield_force, self._steel_area), cores.T, strict=False):
            np.copyto(array, column, where=self.is_brb)
        self.core_length, self._slip, self._end_flexibility = cores.T[3:]
        self.core_yield_elongation = self.core_length * self.yield_strain

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: k for k, name in enumerate(self._design.members)}

    @cached_property
    def role(self) -> NDArray[np.str_]:
        return np.array([member.role for member in self.info], str)

    @cached_property
    def stress_factors(self) -> Floats:
        """(member, 4): 1/A, 1/Zy, 1/Zz, and 1 where the resultant moment is what counts."""
        return self.by_section(_stress_factors, 4)

    @cached_property
    def buckling_lengths(self) -> BucklingLengths:
        return find_buckling_lengths(self._design)

    @cached_property
    def _groups(self) -> dict[str, list[str]]:
        return self._design.groups

    @property
    def brb_count(self) -> int:
        return int(self.is_brb.sum())

    @property
    def masses(self) -> Floats:
        """Each member's steel, whatever density the analysis gives it. A BRB's is a core as long as the brace."""
        return STEEL_DENSITY * np.nan_to_num(self._steel_area) * self.length

    @property
    def brb_mass(self) -> float:
        return float(self.masses[self.is_brb].sum())

    @property
    def steel_mass(self) -> float:
        return float(self.masses.sum())

    def of_type(self, *types: str) -> Mask:
        return np.logical_or.reduce([self.type == name for name in types])

    def named(self, names: Iterable[str]) -> Mask:
        """Return the members that have these names or are in these groups."""
        chosen = np.zeros(len(self.names), bool)
        for name in names:
            members = (name, *self._groups.get(name, ()))
            chosen[[self.index[member] for member in members if member in self.index]] = True
        return chosen

    def by_section(self, function: Callable[[SectionInfo], Any], *shape: int) -> Floats:
        """Return, for each member, the numbers that a function gives for its section. It is called once a section."""
        table = np.full((len(self._sections), *shape), np.nan)
        for k, section in enumerate(self._sections):
            if section:
                table[k] = function(section)
        return table[self._section_index]

    def core_strain_ratio(self, peaks: Peaks) -> Floats:
        """Return each BRB's largest core strain over its yield strain. Force and elongation peak together."""
        stretched = peaks.elongation.high - self._end_flexibility * peaks.axial_force.high
        shortened = self._end_flexibility * peaks.axial_force.low - peaks.elongation.low
        return np.maximum(np.maximum(stretched, shortened) - self._slip, 0) / self.core_yield_elongation


def steel_yield_strain(section: SectionInfo) -> float:
    """Return the yield strain; NaN unless the section's main material is a steel with a strength."""
    steel = section.material
    return (
        steel.yield_stress / steel.modulus if isinstance(steel, Steel) and steel.yield_stress < math.inf else math.nan
    )


def true_properties(section: SectionInfo) -> tuple[float, float, float]:
    """Return the A, Iy and Iz that strength rests on, with NaN for an inertia that was not given."""
    properties = section.properties
    return properties.area, properties.inertia_y or math.nan, properties.inertia_z or math.nan


@lru_cache(maxsize=4096)
def _strengths(section: SectionInfo) -> tuple[float, float, float]:
    """Return the yield strain, the squash load and the area of steel."""
    strain, properties = steel_yield_strain(section), section.properties
    if properties.patches:
        area = sum(float(patch.area.sum()) for patch in properties.patches if isinstance(patch.material, Steel))
    else:
        area = 0.0 if math.isnan(strain) else properties.area
    return strain, min(area, properties.area) * strain * section.material.modulus, area


@lru_cache(maxsize=4096)
def _stress_factors(section: SectionInfo) -> tuple[float, float, float, float]:
    properties, (area, inertia_y, inertia_z) = section.properties, true_properties(section)
    if not properties.patches or math.isnan(inertia_y + inertia_z):
        return (math.nan,) * 4
    wide, deep = (section.diameter or section.width) / 2, (section.diameter or section.depth) / 2
    if section.shape not in ("box", "h", "pipe", "rectangle"):
        edge = max(_BEYOND_LAST_FIBRE * max(section.depth, section.width), section.tf / 2, section.tw / 2)
        wide, deep = edge + np.max([(abs(p.y).max(), abs(p.z).max()) for p in properties.patches], axis=0)
    return 1 / area, deep / inertia_y, wide / inertia_z, float(properties.round)
