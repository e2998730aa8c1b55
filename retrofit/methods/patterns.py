"""Lateral load patterns. Each sums to the structure's weight, so that its load factor is a base shear coefficient."""

import numpy as np
from scipy.spatial import cKDTree

from fe_core.model import GRAVITY
from fe_core.samples import Floats
from retrofit.codes.storey_shear import design_period, floor_forces, storey_shears
from retrofit.errors import refuse
from retrofit.methods.dynamics import dominant_mode
from retrofit.methods.prepared import Prepared

_SAME_PERIOD = 1e-3


def lateral_forces(prepared: Prepared, axis: str) -> Floats:
    """Return the force along an axis on each named node."""
    spec, weights = prepared.study.analysis.pushover, free_weights(prepared, axis)
    if spec.pattern == "ai" and any(level.weight for level in prepared.design.levels):
        return _ai_forces(prepared, weights)
    if not weights.any():
        raise refuse(prepared.study.name, f"no mass can move along {axis}.", 'Give masses, or use pattern = "load".')
    if spec.pattern == "uniform":
        return weights
    if spec.pattern == "ai":
        return _ai_forces(prepared, weights)
    modes, dominant = dominant_mode(prepared, axis)
    # A square plan's modes come in pairs that point anywhere, so the pair is combined to point along the axis.
    pair, k = abs(modes.periods / modes.periods[dominant] - 1) < _SAME_PERIOD, "xyz".index(axis)
    forces = weights * (modes.participation[pair, k] @ modes.shapes[pair, :, k])
    return forces * weights.sum() / forces.sum()


def free_weights(prepared: Prepared, axis: str) -> Floats:
    """Return the weights that can move along an axis, with those inside members taken to the nearest named node."""
    structure, supports = prepared.unloaded, prepared.design.model.supports
    named = len(structure.node_names)
    held = np.array([name in supports and axis in supports[name].fix for name in structure.node_names])
    masses = structure.masses[:, "xyz".index(axis)] * (axis in prepared.design.model.active)
    nearest = cKDTree(structure.positions[:named]).query(structure.positions[named:])[1]
    return GRAVITY * np.where(held, 0, masses[:named] + np.bincount(nearest, masses[named:], named))


def _ai_forces(prepared: Prepared, weights: Floats) -> Floats:
    """Where the model has no levels, every height at which there is mass counts as a floor."""
    structure, levels = prepared.unloaded, prepared.design.levels
    heights = structure.positions[: len(weights), 2]
    elevations = prepared.storeys.elevations if len(levels) > 1 else np.unique([heights.min(), *heights[weights > 0]])
    floor = np.searchsorted((elevations[1:] + elevations[:-1]) / 2, heights)
    shares = weights.copy()
    carried = np.bincount(floor, weights, len(elevations))
    for k, level in enumerate(levels if len(levels) > 1 else ()):
        if not carried[k]:
            shares[np.isin(structure.node_names, level.nodes)] = 1
        carried[k] = carried[k] if level.weight is None else level.weight
    if len(elevations) < 2 or not carried[-1]:
        cause = "the Ai distribution needs floors above the base, with weight on the top one."
        raise refuse(f"{prepared.study.name}, analysis.pushover", cause, 'Add the weight, or use pattern = "uniform".')
    period = prepared.study.analysis.pushover.period or design_period(elevations[-1] - elevations[0])
    forces = np.append(0.0, floor_forces(storey_shears(carried[1:], period, 1.0)))
    totals = np.bincount(floor, shares, len(elevations))
    return shares * np.divide(forces, totals, out=np.zeros_like(forces), where=totals > 0)[floor]
