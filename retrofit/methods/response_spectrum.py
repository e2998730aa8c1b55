"""Elastic response spectrum analysis: the modes under dead load, combined by CQC."""

from collections.abc import Callable, Iterator

import numpy as np

import fe_core
from fe_core.errors import ModelError
from fe_core.samples import Floats, Samples
from retrofit.findings import Rule, impossible
from retrofit.methods.patterns import free_weights
from retrofit.methods.prepared import FEWEST_MODES
from retrofit.methods.protocol import Method, Run
from retrofit.methods.static import STATIC_CHECKS, flag_nonlinear_links, superposed
from retrofit.motions import Motion, response_spectra

ENOUGH_MASS = 0.9
_MOST_MODES = 200
_TOO_FEW_MODES = Rule("modal_mass", "Mass in the modes", "", "At least 90 % along each shaken axis")


def respond(run: Run) -> Iterator[Samples]:
    analysis, motion, structure = run.study.analysis, run.motion, run.prepared.loaded()
    shaken = [k for k in range(3) if motion.acceleration[:, k].any()]
    moving = [k for k in shaken if free_weights(run.prepared, "xyz"[k]).any()]
    if not moving:
        raise ModelError("No mass can move in the direction of the ground motion. Add mass, or shake another axis.")
    count = max(analysis.modes, 2 * FEWEST_MODES)
    while True:
        modes = fe_core.modal_analysis(structure, count)
        captured = modes.mass_ratio[:, moving].sum(axis=0).min()
        if captured >= ENOUGH_MASS or len(modes.periods) < count or count >= _MOST_MODES:
            break
        count *= 2
    if captured < ENOUGH_MASS:
        reason = f"{len(modes.periods)} modes move only {captured:.0%} of the mass, so the forces are too low"
        run.findings.append(impossible(_TOO_FEW_MODES, reason))
    if run.prepared.members.of_type("viscous", "viscoelastic").any():
        run.warnings.append('this method gives dampers no damping and no viscous force. Use "grsa" or "history".')
    ratio = analysis.damping.ratio
    spectra = {"xyz"[k]: _spectrum(motion, k, ratio) for k in shaken}
    peaks = fe_core.response_spectrum(structure, modes, spectra, ratio, analysis.response_spectrum.combination)
    run.elastic_frame = run.elastic_devices = True
    run.variables.add("captured_mass_ratio", "", captured, "1", "least share of the mass that the modes move")
    dead = run.prepared.dead_load_response._replace(time=np.full(1, np.nan), acceleration=peaks.acceleration)
    yield Samples.join([superposed(dead, peaks, sign) for sign in (1.0, -1.0)])
    flag_nonlinear_links(run)


def _spectrum(motion: Motion, axis: int, ratio: float) -> Callable[[Floats], Floats]:
    """Return the design spectrum of a fitted wave, and otherwise the record's own."""
    if target := motion.spectra.get("xyz"[axis]):
        return lambda periods: target.psa(periods, ratio)
    return lambda periods: response_spectra(motion.acceleration[:, axis], motion.dt, periods, ratio)


METHOD = Method(
    respond,
    response="envelope",
    checks=STATIC_CHECKS,
    assumptions=("Everything is elastic, and every mode has the study's damping ratio.",),
)
