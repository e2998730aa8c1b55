"""A first sizing of a frame's braces from the single-oscillator performance curve."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fe_core.errors import ModelError
from retrofit.errors import refuse
from retrofit.methods.prepared import Prepared
from retrofit.motions import Motion, response_spectra
from retrofit.optimize.choices import Choices
from retrofit.optimize.counts import DEVICE
from retrofit.optimize.oscillator import Oscillator, PerformancePoint, storey_brace_stiffness
from retrofit.optimize.problem import Genes
from retrofit.optimize.settings import SingleOscillator
from retrofit.optimize.space import KEPT, REMOVED, Vector
from retrofit.study import Design

WHERE = "[optimize.single_oscillator]"
ALPHA_ARTIFICIAL, ALPHA_RECORDED = 75.0, 25.0
LEAST_COSINE = 0.05


class FirstSizing(NamedTuple):
    genes: Genes
    point: PerformancePoint
    curve: list[PerformancePoint]


class _Sway(NamedTuple):
    """The mode with most mass in one direction. Storey shears and drifts are those of its shape."""

    period: float
    height: float
    shears: Vector
    drifts: Vector


class _Brace(NamedTuple):
    place: int
    storey: int
    rise: float
    cosine: float
    stiffness: float
    yield_elongation: float


def size_braces(
    choices: Choices, prepare: Callable[[Genes], Prepared], motions: Sequence[Motion], settings: SingleOscillator
) -> FirstSizing:
    """Size a brace at every place that allows one and that sways in the chosen direction."""
    if any(choice.slip for choice in choices.tables):
        raise refuse(WHERE, "the method does not cover braces that slip.", "Remove slip from the choices.")
    axis = "xy".index(settings.direction)
    slots = choices.space.slots
    trial = tuple(slot.capacities.values[0] if DEVICE in slot.actions else KEPT for slot in slots)
    design = prepare(trial).design
    braces = _braces(design, choices, trial, axis)
    sized = {brace.place for brace in braces}
    if not braces or len(design.levels) < 2:
        raise refuse(WHERE, f"it needs storeys, and places for braces that sway along {settings.direction}.")
    fixed_area = {choices.tables[choices.sites[place].choice].area is not None for place in sized}
    if fixed_area != {settings.drift is None}:
        remedy = "Give every choice an area and no drift here, or every choice an fy and a drift here."
        raise refuse(WHERE, "braces of a fixed area take the curve's best point, and others need a target.", remedy)
    bare = prepare(tuple(REMOVED if place in sized else KEPT for place in range(len(slots))))
    frame = _sway(bare, axis)
    spectrum, artificial = _spectrum(motions, axis, damping := bare.study.analysis.damping.ratio or 0.0)
    alpha = settings.alpha or (ALPHA_ARTIFICIAL if artificial else ALPHA_RECORDED)
    oscillator = Oscillator(frame.period, damping, spectrum, alpha)
    bare_drift = spectrum(frame.period) / frame.height
    if settings.drift is None:
        braced = _sway(prepare(tuple(gene if place in sized else KEPT for place, gene in enumerate(trial))), axis)
        point = oscillator.best((frame.period / braced.period) ** 2 - 1)
        yield_drift = point.displacement * bare_drift / point.ductility
        forces = [brace.stiffness * brace.cosine * brace.rise * yield_drift for brace in braces]
    else:
        yield_drift = float(np.mean([brace.yield_elongation / (brace.cosine * brace.rise) for brace in braces]))
        if (reached := oscillator.reach(settings.drift / bare_drift, settings.drift / yield_drift)) is None:
            raise refuse(WHERE, f"no brace stiffness reaches a drift of {settings.drift:g}.", "Allow more drift.")
        point, heights = reached, np.diff([level.z for level in design.levels])
        forces = _share(storey_brace_stiffness(point, frame.shears, heights, frame.shears / frame.drifts), braces)
    genes = [KEPT] * len(slots)
    for place in sized:
        force = np.mean([force for brace, force in zip(braces, forces, strict=True) if brace.place == place])
        genes[place] = float(f"{force / choices.units.factor('force'):.4g}") if force > 1 else REMOVED
    return FirstSizing(tuple(genes), point, oscillator.curve(point.stiffness_ratio))


def _braces(design: Design, choices: Choices, trial: Genes, axis: int) -> list[_Brace]:
    elevations, braces = [level.z for level in design.levels], []
    for place, site in enumerate(choices.sites):
        for name in site.members if trial[place] > 0 else ():
            member, info = design.model.members[name], design.members[name]
            assert member.i is not None and info.core is not None
            start, end = (np.array(design.model.nodes[node].position) for node in (member.i, member.j))
            chord, law = abs(end - start), info.core.law
            if min(chord[axis], chord[2]) > LEAST_COSINE * info.length:
                storey = int(np.clip(np.searchsorted(elevations, (start + end)[2] / 2), 1, len(elevations) - 1)) - 1
                cosine = chord[axis] / info.length
                braces.append(_Brace(place, storey, chord[2], cosine, law.stiffness, law.yield_force / law.stiffness))
    return braces


def _share(storey_stiffness: Vector, braces: Sequence[_Brace]) -> list[float]:
    """Return the yield force of each brace, the same throughout a storey, that gives the storey its stiffness."""
    per_force = np.bincount([b.storey for b in braces], [b.cosine**2 / b.yield_elongation for b in braces])
    return [storey_stiffness[brace.storey] / per_force[brace.storey] for brace in braces]


def _sway(prepared: Prepared, axis: int) -> _Sway:
    try:
        structure, modes = prepared.unloaded, prepared.modes
    except ModelError as error:
        raise refuse(WHERE, f"the method needs a frame that stands without these braces. {error}") from error
    mode, levels = int(modes.mass_ratio[:, axis].argmax()), prepared.design.levels
    shape = modes.shapes[mode, :, axis]
    period, elevation = float(modes.periods[mode]), structure.positions[: len(shape), 2]
    forces = structure.masses[: len(shape), axis] * shape * (2 * math.pi / period) ** 2
    index = {name: k for k, name in enumerate(structure.node_names)}
    sways = [shape[[index[node] for node in level.nodes]].mean() if level.nodes else 0.0 for level in levels]
    shears = [forces[elevation > (low.z + high.z) / 2].sum() for low, high in pairwise(levels)]
    height = float(forces @ (elevation - levels[0].z) / forces.sum())
    return _Sway(period, height, np.abs(shears), np.abs(np.diff(sways)))


def _spectrum(motions: Sequence[Motion], axis: int, damping: float) -> tuple[Callable[[float], float], bool]:
    """Return the motions' mean spectral displacement, and whether all are fitted to design spectra."""
    shaking = [motion for motion in motions if motion.acceleration[:, axis].any()]
    if not shaking:
        raise refuse(WHERE, f"no motion acts along {'xy'[axis]}.", "Give the direction of the shaking.")
    targets = [motion.spectra.get("xy"[axis]) for motion in shaking]

    def displacement(period: float) -> float:
        at = np.array([period])
        accelerations = [
            target.psa(at, damping)
            if target
            else response_spectra(motion.acceleration[:, axis], motion.dt, at, damping)
            for motion, target in zip(shaking, targets, strict=True)
        ]
        return float(np.mean(accelerations)) * (period / (2 * math.pi)) ** 2

    return displacement, all(targets)
