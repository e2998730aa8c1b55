"""A section's properties, with y along its width and z along its depth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fe_core.errors import ModelError
from fe_core.materials import Material


class Patch(NamedTuple):
    """Fibres of one material."""

    material: Material
    y: NDArray[np.float64]
    z: NDArray[np.float64]
    area: NDArray[np.float64]


class Flange(NamedTuple):
    """Where strain is read: at `low` and `high` across the section, averaged over `length` of the member."""

    low: float
    high: float
    length: float


@dataclass(frozen=True, eq=False)
class Section:
    """Properties about the elastic centroid and the principal axes, in terms of `material`'s modulus.

    `inertia_y` resists bending in the plane of the depth. The principal axes are the given ones turned by
    `principal_angle` about the member. `flanges` holds the plates across the depth, then those across the width;
    a `round` section reads its strain at radius `high` in the direction of bending.
    """

    material: Material
    area: float
    inertia_y: float = 0.0
    inertia_z: float = 0.0
    torsion: float = 0.0
    shear_area_y: float = math.inf
    shear_area_z: float = math.inf
    mass_per_length: float = 0.0
    principal_angle: float = 0.0
    patches: tuple[Patch, ...] = ()
    flanges: tuple[Flange, ...] = ()
    round: bool = False

    @property
    def shear_modulus(self) -> float:
        return self.material.modulus / (2 * (1 + self.material.poisson))

    def averaged_over(self, *lengths: float) -> "Section":
        """Return the section with another averaging length for each of its flanges."""
        flanges = tuple(flange._replace(length=length) for flange, length in zip(self.flanges, lengths, strict=True))
        return replace(self, flanges=flanges)


def general(
    material: Material, area: float, inertia_y: float = 0.0, inertia_z: float = 0.0, torsion: float = 0.0
) -> Section:
    """Return an elastic section given by its properties."""
    if not (0 < area < math.inf and all(0 <= value < math.inf for value in (inertia_y, inertia_z, torsion))):
        raise ModelError("A section needs a positive area, and inertias that are not negative.")
    return Section(material, area, inertia_y, inertia_z, torsion, mass_per_length=area * material.density)


def fibre_section(patches: Sequence[Patch], torsion: float) -> Section:
    """Return the section that these fibres make, moved to their elastic centroid and principal axes.

    Strain is read at the outermost fibres, averaged over 0.7 of the section's size across them.
    """
    material = patches[0].material
    y, z, area = (np.concatenate([np.asarray(patch[k], float) for patch in patches]) for k in (1, 2, 3))
    if not (np.isfinite([y, z, area]).all() and (area > 0).all()):
        raise ModelError("Every fibre needs a finite position and a positive area.")
    weight = area * np.concatenate([[p.material.modulus / material.modulus] * len(p.area) for p in patches])
    y, z = y - np.average(y, weights=weight), z - np.average(z, weights=weight)
    about_y, about_z, product = weight @ z**2, weight @ y**2, weight @ (y * z)
    turn = 0.0
    if abs(product) > 1e-9 * (about_y + about_z):
        turn = 0.5 * math.atan2(-2 * product, about_y - about_z)
        y, z = y * math.cos(turn) + z * math.sin(turn), z * math.cos(turn) - y * math.sin(turn)
    ends = np.cumsum([len(patch.area) for patch in patches])[:-1]
    parts = zip(patches, np.split(y, ends), np.split(z, ends), np.split(area, ends), strict=True)
    return Section(
        material,
        area=float(weight.sum()),
        inertia_y=float(weight @ z**2),
        inertia_z=float(weight @ y**2),
        torsion=torsion,
        shear_area_y=float(weight.sum()) * 5 / 6,
        shear_area_z=float(weight.sum()) * 5 / 6,
        mass_per_length=sum(patch.material.density * float(np.sum(patch.area)) for patch in patches),
        principal_angle=turn,
        patches=tuple(Patch(patch.material, *arrays) for patch, *arrays in parts),
        flanges=(
            Flange(float(z.min()), float(z.max()), 0.7 * float(np.ptp(y))),
            Flange(float(y.min()), float(y.max()), 0.7 * float(np.ptp(z))),
        ),
    )
