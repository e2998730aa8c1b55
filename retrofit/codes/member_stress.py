"""Stress ratios of steel members by the AIJ allowable-stress rules, over arrays of members, in SI units."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from retrofit.codes import steel_design

Floats = NDArray[np.float64]

BOX, H, PIPE, AXIAL = range(4)


class Profiles(NamedTuple):
    """Sections: each field is a number, or an array over members. Axis y resists bending in the depth's plane."""

    shape: Floats
    depth: Floats
    width: Floats
    tw: Floats
    tf: Floats
    strength: Floats
    modulus: Floats
    area: Floats
    inertia_y: Floats
    inertia_z: Floats
    torsion: Floats
    plastic_y: Floats
    """Plastic section modulus."""
    plastic_z: Floats


class Resistances(NamedTuple):
    """Long-term allowable forces. A shear is stated as the sum of the end moments that gives it."""

    tension: Floats
    compression: Floats
    bending_y: Floats
    bending_z: Floats
    web_bending: Floats
    """The moment at which the web's edge reaches the allowable stress."""
    shear_y: Floats
    shear_z: Floats


class Lengths(NamedTuple):
    """Each member's own length, its buckling lengths about y and z, and the spacing of its lateral bracing."""

    member: Floats
    about_y: Floats
    about_z: Floats
    lateral: Floats


def plated_properties(shape: int, depth: float, width: float, tw: float, tf: float) -> tuple[float, ...]:
    """Return the fields of `Profiles` from `area` on, for a box, an H without fillets, or a pipe."""
    if shape == PIPE:
        bore = depth - 2 * tw
        inertia, plastic = math.pi * (depth**4 - bore**4) / 64, (depth**3 - bore**3) / 6
        return math.pi * (depth - tw) * tw, inertia, inertia, 2 * inertia, plastic, plastic
    clear = depth - 2 * tf
    hollow = width - (2 * tw if shape == BOX else tw)
    if shape == BOX:
        inertia_z, plastic_z = (depth * width**3 - clear * hollow**3) / 12, (depth * width**2 - clear * hollow**2) / 4
        torsion = 2 * ((depth - tf) * (width - tw)) ** 2 / ((depth - tf) / tw + (width - tw) / tf)
    else:
        inertia_z, plastic_z = (2 * tf * width**3 + clear * tw**3) / 12, (2 * tf * width**2 + clear * tw**2) / 4
        torsion = (2 * width * tf**3 + clear * tw**3) / 3
    inertia_y, plastic_y = (width * depth**3 - hollow * clear**3) / 12, (width * depth**2 - hollow * clear**2) / 4
    return width * depth - hollow * clear, inertia_y, inertia_z, torsion, plastic_y, plastic_z


def resistances(sections: Profiles, lengths: Lengths) -> Resistances:
    """Return what each member may carry. A buckling length of zero means that the member is held."""
    s = sections
    tension = steel_design.allowable_tension(s.strength)
    slenderness = np.sqrt(s.area * np.maximum(lengths.about_y**2 / s.inertia_y, lengths.about_z**2 / s.inertia_z))
    bending = tension.copy()
    if (free := (s.shape == H) & (lengths.lateral > 0)).any():
        plates = np.stack([s.depth[free], s.width[free], s.tw[free], s.tf[free]], axis=-1)
        bending[free] = steel_design.allowable_h_bending(s.strength[free], plates, lengths.lateral[free])
    clear = s.depth - 2 * s.tf
    is_pipe, is_h = s.shape == PIPE, s.shape == H
    web = np.where(is_pipe, s.area / 2, clear * s.tw * np.where(is_h, 1, 2))
    flanges = np.where(is_pipe, s.area / 2, s.width * s.tf * np.where(is_h, 4 / 3, 2))
    shear = steel_design.allowable_shear(s.strength) * lengths.member
    return Resistances(
        tension=tension * s.area,
        compression=steel_design.allowable_compression(s.strength, slenderness, s.modulus) * s.area,
        bending_y=bending * 2 * s.inertia_y / s.depth,
        bending_z=tension * 2 * s.inertia_z / s.width,
        web_bending=tension * 2 * s.inertia_y / clear,
        shear_y=shear * flanges,
        shear_z=shear * web,
    )


def axial_ratio(allowed: Resistances, forces: Floats) -> Floats:
    """Return the axial term of the stress ratio. The last axis of `forces` is N, T, My_i, Mz_i, My_j, Mz_j."""
    axial = forces[..., 0]
    return np.maximum(axial / allowed.tension, -axial / allowed.compression)


def bending_ratio(allowed: Resistances, forces: Floats) -> Floats:
    """Return the two bending terms of the stress ratio, at the worse end."""
    size = np.abs(forces)
    at_i = size[..., 2] / allowed.bending_y + size[..., 3] / allowed.bending_z
    return np.maximum(at_i, size[..., 4] / allowed.bending_y + size[..., 5] / allowed.bending_z)


def shear_ratio(allowed: Resistances, forces: Floats) -> Floats:
    """Return the larger of the web edge's combined stress and the flanges' shear, over their allowable values."""
    moment = np.maximum(np.abs(forces[..., 2]), np.abs(forces[..., 4]))
    normal = np.abs(forces[..., 0]) / allowed.tension + moment / allowed.web_bending
    web = np.sqrt(normal**2 + ((forces[..., 2] + forces[..., 4]) / allowed.shear_z) ** 2)
    return np.maximum(web, np.abs(forces[..., 3] + forces[..., 5]) / allowed.shear_y)


def stress_ratio(allowed: Resistances, forces: Floats) -> Floats:
    """Return the governing stress over its long-term allowable value."""
    return np.maximum(axial_ratio(allowed, forces) + bending_ratio(allowed, forces), shear_ratio(allowed, forces))


def sway_length_factor(top: Floats, bottom: Floats) -> Floats:
    """Return K of a column that is free to sway, from the ratios G of column to beam stiffness at its ends.

    This is Dumonteil's (1992) closed form of the alignment chart.
    """
    return np.sqrt((1.6 * top * bottom + 4 * (top + bottom) + 7.5) / (top + bottom + 7.5))
