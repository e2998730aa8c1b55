"""Standard shapes, without fillets.

Fibres stand at Gauss points, so that few of them give a plate's area and inertia exactly.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fe_core.errors import ModelError
from fe_core.materials import Concrete, Material
from fe_core.sections.section import Flange, Patch, Section, fibre_section

FIBRES_ALONG_PLATE = 12
FIBRES_AROUND_PIPE = 32
STOCKY_PLATE = 8  # A plate narrower than this many thicknesses has two layers of fibres.
FAILURE_LENGTH_RATIO = 0.7


class Stiffeners(NamedTuple):
    """Flat longitudinal stiffeners, evenly spaced inside each flange and each web of a box."""

    per_flange: int
    per_web: int
    height: float
    thickness: float


class _Plate(NamedTuple):
    y: float
    z: float
    width: float
    depth: float
    along: int = FIBRES_ALONG_PLATE


def _gauss_points(count: int) -> np.ndarray:
    """Equally weighted points on (-1/2, 1/2): Gauss pairs, or the centre alone."""
    if count == 1:
        return np.zeros(1)
    centres = (np.arange(count // 2) + 0.5) * 2 / count - 0.5
    return np.add.outer(centres, np.array([-1, 1]) / (math.sqrt(3) * count)).ravel()


def _patch(material: Material, plates: list[_Plate], across: int | None = None) -> Patch:
    fibres = []
    for plate in plates:
        thin, wide = sorted((plate.width, plate.depth))
        layers = across or (2 if wide < STOCKY_PLATE * thin else 1)
        in_y, in_z = (plate.along, layers) if plate.width >= plate.depth else (layers, plate.along)
        y, z = np.meshgrid(plate.y + plate.width * _gauss_points(in_y), plate.z + plate.depth * _gauss_points(in_z))
        fibres.append([y.ravel(), z.ravel(), np.full(y.size, thin * wide / y.size)])
    return Patch(material, *np.concatenate(fibres, axis=1))


def _plated(material: Material, plates: list[_Plate], torsion: float, fill: Patch | None = None) -> Section:
    """Return a section of plates, with the plates' own inertia across their thickness included."""
    patch = _patch(material, plates)
    extra = [fill] if fill else []
    section = fibre_section([patch, *extra], torsion)
    exact = fibre_section([_patch(material, plates, across=2), *extra], torsion)
    return replace(section, inertia_y=exact.inertia_y, inertia_z=exact.inertia_z)


def _require(shape: str, fits: bool, *sizes: float) -> None:
    if not all(0 < size < math.inf for size in sizes):
        raise ModelError(f"Every dimension of {shape} must be positive.")
    if not fits:
        raise ModelError(f"The walls of {shape} are too thick for its size.")


def _flange(distance: float, width: float) -> Flange:
    return Flange(-distance / 2, distance / 2, FAILURE_LENGTH_RATIO * width)


def box(
    material: Material,
    depth: float,
    width: float,
    tw: float,
    tf: float,
    *,
    stiffeners: Stiffeners | None = None,
    fill: Concrete | None = None,
) -> Section:
    """Return a box, which may be stiffened or filled. Either pair of plates can be the flange."""
    _require("a box", 2 * tw < width and 2 * tf < depth, depth, width, tw, tf)
    high, wide = depth - tf, width - tw
    plates = [_Plate(0, side * high / 2, width, tf) for side in (-1, 1)]
    plates += [_Plate(side * wide / 2, 0, tw, depth - 2 * tf) for side in (-1, 1)]
    if stiffeners:
        per_flange, per_web, height, thickness = stiffeners
        spacing = min(wide / (per_flange + 1), high / (per_web + 1))
        fits = 2 * height < min(high - tf, wide - tw) and thickness < spacing
        _require("a stiffened box", fits, height, thickness)
        for side in (-1, 1):
            for y in np.linspace(-wide / 2, wide / 2, per_flange + 2)[1:-1]:
                plates.append(_Plate(y, side * (high - tf - height) / 2, thickness, height, along=2))
            for z in np.linspace(-high / 2, high / 2, per_web + 2)[1:-1]:
                plates.append(_Plate(side * (wide - tw - height) / 2, z, height, thickness, along=2))
    core = _patch(fill, [_Plate(0, 0, wide - tw, high - tf, along=8)], across=8) if fill else None
    return replace(
        _plated(material, plates, 2 * (high * wide) ** 2 / (high / tw + wide / tf), core),
        shear_area_y=2 * width * tf,
        shear_area_z=2 * depth * tw,
        flanges=(_flange(high, wide), _flange(wide, high)),
    )


def h_shape(material: Material, depth: float, width: float, tw: float, tf: float) -> Section:
    """Return an H section. Its strain is averaged across the flange, so weak-axis bending adds none."""
    _require("an H section", tw < width and 2 * tf < depth, depth, width, tw, tf)
    plates = [_Plate(0, side * (depth - tf) / 2, width, tf) for side in (-1, 1)] + [_Plate(0, 0, tw, depth - 2 * tf)]
    return replace(
        _plated(material, plates, _open_torsion(plates)),
        shear_area_y=5 / 3 * width * tf,
        shear_area_z=depth * tw,
        flanges=(_flange(depth - tf, width), _flange(0.0, width)),
    )


def channel(material: Material, depth: float, width: float, tw: float, tf: float) -> Section:
    """Return a channel whose flanges point along +y."""
    _require("a channel", tw < width and 2 * tf < depth, depth, width, tw, tf)
    plates = [_Plate(width / 2, side * (depth - tf) / 2, width, tf) for side in (-1, 1)]
    plates.append(_Plate(tw / 2, 0, tw, depth - 2 * tf))
    section = _plated(material, plates, _open_torsion(plates))
    flanges = (_flange(depth - tf, width), section.flanges[1]._replace(length=FAILURE_LENGTH_RATIO * width))
    return replace(section, shear_area_y=5 / 3 * width * tf, shear_area_z=depth * tw, flanges=flanges)


def tee(material: Material, depth: float, width: float, tw: float, tf: float) -> Section:
    """Return a tee with its flange on top."""
    _require("a tee", tw < width and tf < depth, depth, width, tw, tf)
    plates = [_Plate(0, depth - tf / 2, width, tf), _Plate(0, (depth - tf) / 2, tw, depth - tf)]
    section = _plated(material, plates, _open_torsion(plates))
    return replace(section, shear_area_y=5 / 6 * width * tf, shear_area_z=depth * tw)


def angle(material: Material, depth: float, width: float, t: float) -> Section:
    """Return an angle with legs along +z and +y. Its inertias are the principal ones, the larger about y."""
    _require("an angle", t < min(depth, width), depth, width, t)
    plates = [_Plate(t / 2, depth / 2, t, depth), _Plate((width + t) / 2, t / 2, width - t, t)]
    section = fibre_section([_patch(material, plates, across=2)], _open_torsion(plates))
    return replace(section, shear_area_y=5 / 12 * section.area, shear_area_z=5 / 12 * section.area)


def rectangle(material: Material, depth: float, width: float, *, bars: Patch | None = None) -> Section:
    """Return a solid rectangle. `bars` are reinforcement, placed from its centre; they displace no concrete."""
    _require("a rectangle", True, depth, width)
    thin, wide = sorted((depth, width))
    torsion = wide * thin**3 * (1 / 3 - 0.21 * thin / wide * (1 - (thin / wide) ** 4 / 12))
    count = 20 if isinstance(material, Concrete) else FIBRES_ALONG_PLATE
    solid = _patch(material, [_Plate(0, 0, width, depth, along=count)], across=count if wide < 4 * thin else 8)
    section = fibre_section([solid, bars] if bars else [solid], torsion)
    if section.principal_angle:
        return section
    y, z = float(section.patches[0].y.mean()), float(section.patches[0].z.mean())
    faces = (
        Flange(z - depth / 2, z + depth / 2, FAILURE_LENGTH_RATIO * width),
        Flange(y - width / 2, y + width / 2, FAILURE_LENGTH_RATIO * depth),
    )
    return replace(section, flanges=faces)


def pipe(material: Material, diameter: float, t: float) -> Section:
    """Return a circular tube."""
    _require("a pipe", 2 * t < diameter, diameter, t)
    area = math.pi * (diameter - t) * t
    radius = math.hypot(diameter, diameter - 2 * t) / math.sqrt(8)  # The ring with the tube's inertia.
    around = (np.arange(FIBRES_AROUND_PIPE) + 0.5) * 2 * math.pi / FIBRES_AROUND_PIPE
    ring = Patch(material, radius * np.cos(around), radius * np.sin(around), np.full(around.size, area / around.size))
    return replace(
        fibre_section([ring], area * radius**2),
        shear_area_y=area / 2,
        shear_area_z=area / 2,
        flanges=(_flange(diameter - t, diameter),) * 2,
        round=True,
    )


def _open_torsion(plates: list[_Plate]) -> float:
    return sum(max(plate.width, plate.depth) * min(plate.width, plate.depth) ** 3 for plate in plates) / 3
