"""The plates of a section: how slender they are, and which formula gives their ultimate strain."""

import math
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from fe_core.materials import Concrete
from retrofit.codes import ultimate_strain as usami
from retrofit.codes.bridge_buckling import plate_strength
from retrofit.methods.members import steel_yield_strain
from retrofit.study.sections import SectionInfo


class Formula(IntEnum):
    UNSTIFFENED = 0
    STIFFENED = 1
    PIPE = 2
    ELASTIC = 3
    """No ultimate strain: the plate is known to hold only until it yields or buckles."""
    CONCRETE = 4
    NONE = 5
    GIVEN = 6


class Plate(NamedTuple):
    """`strength` is the stress at which it buckles over the yield stress, at most 1."""

    formula: Formula
    slenderness: float = math.nan
    stiffener_slenderness: float = math.nan
    strength: float = math.nan


class _Wall(NamedTuple):
    """A plate of a box, between its neighbours' centre lines. `k` is its buckling coefficient over that width."""

    width: float
    t: float
    panels: int
    k: float


@lru_cache(maxsize=4096)
def flange_plates(section: SectionInfo, pipe_range: tuple[float, float] = usami.PIPE_RANGE) -> tuple[Plate, Plate]:
    """Return the plates that act as flanges in bending about local y, and about local z."""
    strain = steel_yield_strain(section)
    if isinstance(section.material, Concrete):
        plate = Plate(Formula.CONCRETE)
    elif math.isnan(strain) or section.shape in ("fibres", "general"):
        plate = Plate(Formula.NONE)
    elif section.shape == "box":
        flange, web = (_box_plate(section, wall) for wall in _box_walls(section))
        return flange, web
    elif section.shape == "pipe":
        rt = float(usami.pipe_slenderness(section.diameter / section.t, strain, section.material.poisson))
        plate = (
            Plate(Formula.PIPE, max(rt, pipe_range[0]), strength=1.0)
            if rt <= pipe_range[1]
            else Plate(Formula.NONE, rt)
        )
    else:
        plate = _elastic_plate(_slenderness(section, _outstand(section), usami.OUTSTAND))
    return plate, plate


def local_strength(section: SectionInfo) -> float:
    """Return the factor on a strut's strength for its weakest plate. A section without plates is taken as compact."""
    if section.shape in ("fibres", "general"):
        return 1.0
    flange, web = flange_plates(section)
    if section.shape in ("h", "channel"):
        web = _elastic_plate(
            _slenderness(section, (section.depth - 2 * section.tf) / section.tw, usami.SUPPORTED_PLATE)
        )
    return min(flange.strength, web.strength)


def box_panels(section: SectionInfo) -> list[float]:
    """Return how many sub-panels a box's flange and web act as: fewer than they have if the stiffeners are weak."""
    return [math.sqrt(wall.k / usami.SUPPORTED_PLATE) for wall in _box_walls(section)]


def _slenderness(section: SectionInfo, width_over_t: float, k: float) -> float:
    return float(usami.plate_slenderness(width_over_t, steel_yield_strain(section), k, section.material.poisson))


def _elastic_plate(slenderness: float) -> Plate:
    return Plate(Formula.ELASTIC, slenderness, strength=float(plate_strength(slenderness)))


def _outstand(section: SectionInfo) -> float:
    """Return the width over the thickness of the most slender plate with a free edge."""
    if section.shape == "rectangle":
        return 0.0
    if section.shape == "angle":
        return max(section.depth, section.width) / section.t - 1
    flange = (section.width - section.tw) / section.tf / (1 if section.shape == "channel" else 2)
    return max(flange, (section.depth - section.tf) / section.tw) if section.shape == "tee" else flange


def _box_walls(section: SectionInfo) -> tuple[_Wall, _Wall]:
    ribs, spacing = section.stiffeners, section.diaphragm_spacing

    def wall(width: float, t: float, stiffeners: int) -> _Wall:
        if not (stiffeners and ribs and spacing):
            return _Wall(width, t, 1, usami.SUPPORTED_PLATE)
        panels, area_ratio = stiffeners + 1, ribs.height * ribs.thickness / (width * t)
        rigidity = usami.stiffener_rigidity(width, t, ribs.height, ribs.thickness)
        whole = usami.stiffened_plate_coefficient(panels, spacing / width, area_ratio, rigidity)
        return _Wall(width, t, panels, min(whole, usami.SUPPORTED_PLATE * panels**2))

    return (
        wall(section.width - section.tw, section.tf, ribs.per_flange if ribs else 0),
        wall(section.depth - section.tf, section.tw, ribs.per_web if ribs else 0),
    )


def _box_plate(section: SectionInfo, wall: _Wall) -> Plate:
    plate = _elastic_plate(rf := _slenderness(section, wall.width / wall.t, wall.k))
    lowest, highest = usami.STIFFENED_RANGE if wall.panels > 1 else usami.UNSTIFFENED_RANGE
    buckles_as_a_whole = wall.k < usami.SUPPORTED_PLATE * wall.panels**2
    if rf > highest or buckles_as_a_whole or section.fill:
        return plate
    if not (wall.panels > 1 and (ribs := section.stiffeners) and (spacing := section.diaphragm_spacing)):
        return plate._replace(formula=Formula.UNSTIFFENED, slenderness=max(rf, lowest))
    radius = usami.stiffener_radius(wall.width / wall.panels, wall.t, ribs.height, ribs.thickness)
    slenderness = usami.stiffener_slenderness(rf, spacing / radius, steel_yield_strain(section))
    return Plate(Formula.STIFFENED, max(rf, lowest), slenderness, plate.strength)
