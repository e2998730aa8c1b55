"""A study's damping, time step and motion, in the core's terms."""

import math

import numpy as np

import fe_core
from retrofit.errors import refuse
from retrofit.methods.prepared import FEWEST_MODES, Prepared
from retrofit.methods.protocol import Run

_MOST_MODES = 50


def ground_motion(run: Run) -> "fe_core.GroundMotion":
    return fe_core.GroundMotion(run.motion.dt, run.motion.acceleration)


def history_settings(run: Run) -> "fe_core.HistorySettings":
    analysis = run.study.analysis
    return fe_core.HistorySettings(
        dt=analysis.dt or run.motion.dt,
        damping=structural_damping(run.prepared),
        hht_alpha=analysis.hht_alpha,
        free_vibration=analysis.free_vibration,
    )


def structural_damping(prepared: Prepared) -> "fe_core.Damping":
    """Return the coefficients that give the study's damping ratio at its periods, or at this scenario's modes."""
    spec = prepared.study.analysis.damping
    if not spec.ratio:
        return fe_core.Damping()
    if spec.type == "modal":
        return fe_core.Damping(modal_ratio=spec.ratio, modal_count=spec.count)
    periods = spec.periods or [mode_period(prepared, mode) for mode in spec.modes]
    first, last = 2 * math.pi / periods[0], 2 * math.pi / periods[-1]
    if spec.type == "mass":
        return fe_core.Damping(mass=2 * spec.ratio * first)
    if spec.type == "stiffness":
        return fe_core.Damping(stiffness=2 * spec.ratio / first, tangent=spec.tangent)
    stiffness = 2 * spec.ratio / (first + last)
    return fe_core.Damping(mass=stiffness * first * last, stiffness=stiffness, tangent=spec.tangent)


def mode_period(prepared: Prepared, mode: int | str) -> float:
    """Return the period of a mode given by its number, or by the axis along which it moves the most mass."""
    if isinstance(mode, str):
        modes, dominant = dominant_mode(prepared, mode)
        return float(modes.periods[dominant])
    periods = prepared.modes.periods
    if mode > len(periods):
        periods = fe_core.modal_analysis(prepared.unloaded, mode).periods
    if mode > len(periods):
        cause = f"there is no mode {mode}: the structure has {len(periods)}."
        raise refuse(f"{prepared.study.name}, analysis.damping.modes", cause, "Choose a lower one, or give periods.")
    return float(periods[mode - 1])


def dominant_mode(prepared: Prepared, axis: str) -> tuple["fe_core.Modes", int]:
    """Return enough modes to be sure which moves the most mass along an axis, and that mode's index."""
    modes, count = prepared.modes, max(prepared.study.analysis.modes, FEWEST_MODES)
    while True:
        ratios = modes.mass_ratio[:, "xyz".index(axis)]
        if len(ratios) < count or count >= _MOST_MODES or ratios.max() >= 1 - ratios.sum():
            break
        count *= 3
        modes = fe_core.modal_analysis(prepared.unloaded, count)
    if not ratios.max(initial=0) > 1e-6:
        raise refuse(prepared.study.name, f"no mode moves any mass along {axis}.", "Choose another direction.")
    return modes, int(np.argmax(ratios))
