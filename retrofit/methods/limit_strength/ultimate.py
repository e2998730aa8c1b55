"""The ultimate lateral strength of each storey against Ds x Fes x Qud (Notification 1792)."""

import numpy as np

from fe_core.samples import Floats
from retrofit.codes import storey_shear
from retrofit.methods.limit_strength.allowable import worse_plate
from retrofit.methods.limit_strength.building import Building
from retrofit.methods.limit_strength.framing import BEAM, BRACE


def structural_factors(building: Building, axis: int) -> Floats:
    """Return Ds for each storey; NaN where it has ordinary braces, or a steel that the ranks do not cover."""
    framing, sections = building.framing, building.profiles
    if building.settings.ds:
        return np.full(len(building.storey_names), building.settings.ds)
    ratio, limit = np.moveaxis(worse_plate(building), -1, 0)
    ranks = (ratio > limit).sum(axis=1)
    moments = np.concatenate([sections.strength * sections.plastic_y, sections.strength * sections.plastic_z])
    at_joints = sum(part.sum(axis=0) for part in framing.moment_joints(axis))
    strength = (at_joints * moments).reshape(2, -1).sum(axis=0) * (framing.kind <= BEAM)
    factors = []
    for storey, braces in enumerate(building.bracing[:, axis]):
        own = (framing.storey == storey) & (strength > 0)
        known = own.any() and np.isfinite(limit[own]).all() and not braces[framing.kind == BRACE].any()
        rank = storey_shear.frame_rank(ranks[own], strength[own]) if known else None
        factors.append(np.nan if rank is None else storey_shear.structural_factor(rank))
    return np.array(factors)


def _arms(building: Building) -> Floats:
    """Return (floor, node, 2): how each node moves when its floor turns by one radian about its centre of mass."""
    plan = building.framing.positions[:, :2]
    return (plan - (building.shares @ plan)[:, None])[..., ::-1] * (-1, 1)


def twisting_forces(building: Building) -> Floats:
    """Return (node, 3) forces that twist each floor with its design force on an arm of 1 m."""
    forces = np.einsum("f,fnk->nk", storey_shear.floor_forces(building.design_shears), _twist_weights(building))
    return np.pad(forces, ((0, 0), (0, 1)))


def _twist_weights(building: Building) -> Floats:
    arms = _arms(building)
    inertia = np.einsum("fn,fnk->f", building.shares, arms**2)
    return building.shares[..., None] * arms / np.maximum(inertia, 1e-12)[:, None, None]


def shape_factors(building: Building, pushed: Floats, twisted: Floats, axis: int) -> Floats:
    """Return Fes for each storey, from (node, 6) displacements under the design forces and the `twisting_forces`.

    A storey's twist under each gives its eccentricity and its torsional stiffness.
    """
    sway = abs(np.diff(building.shares @ pushed[:, axis], prepend=0.0))
    twist, per_metre = (
        abs(np.diff(np.einsum("fnk,nk->f", _twist_weights(building), moved[:, :2]), prepend=0.0))
        for moved in (pushed, twisted)
    )
    is_spatial = {"x", "y"} <= set(building.design.model.active)
    translation = np.maximum(sway - twist**2 / np.maximum(per_metre, 1e-30), 1e-6 * sway)
    eccentricity = is_spatial * twist / np.sqrt(np.maximum(per_metre * translation, 1e-30))
    soft = storey_shear.stiffness_factor(sway / np.diff(building.framing.elevations))
    return soft * storey_shear.eccentricity_factor(eccentricity)
