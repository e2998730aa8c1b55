"""Force-deformation laws as records, with their state.

`respond` sets a law's trial state from its committed one and may be called any number of times; `commit_law` keeps it.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fe_core.compiling import inlined, lean_kernel
from fe_core.materials.bilinear import plastic_flow, plastic_modulus
from fe_core.materials.definitions import Bilinear, Elastic, Gap, Law

ELASTIC, BILINEAR, GAP, DAMPER = range(4)
STATIC = math.inf  # The time step of a static analysis.
CREEP_RATE = 1e-4  # m/s. A power-law dashpot is linear below this, where its own slope would be unbounded.

_PARAMETERS = ["stiffness", "yield_force", "plastic_slope", "slack_in", "slack_out"]
_DASHPOT = ["coefficient", "exponent", "series_flexibility"]
# `inner` is a bilinear law's plastic deformation, or a dashpot's stroke.
_STATE = ["inner", "rate", "cumulative", "trial_inner", "trial_rate", "force", "tangent"]
LAW = np.dtype([("kind", np.int64), *((name, np.float64) for name in _PARAMETERS + _DASHPOT + _STATE)], align=True)


def _row(law: Law) -> tuple[float, ...]:
    if isinstance(law, Elastic):
        return ELASTIC, law.stiffness, math.inf, 0, 0, 0, 0, 0, 0
    if isinstance(law, Bilinear):
        slope = plastic_modulus(law.stiffness, law.hardening)
        return BILINEAR, law.stiffness, law.yield_force, slope, law.slip, law.slip, 0, 0, 0
    if isinstance(law, Gap):
        slack_in = math.inf if law.acts_in == "tension" else law.gap
        slack_out = math.inf if law.acts_in == "compression" else law.gap
        return GAP, law.stiffness, math.inf, 0, slack_in, slack_out, 0, 0, 0
    return DAMPER, law.stiffness, math.inf, 0, 0, 0, law.coefficient, law.exponent, 1 / law.series_stiffness


def law_records(laws: Sequence[Law]) -> np.ndarray:
    """Return the laws as unstressed records."""
    return np.array([_row(law) + (0.0,) * len(_STATE) for law in laws], LAW)


@inlined
def _yield_towards(law: Any, deformation: float) -> None:
    flow = plastic_flow(law.stiffness, law.yield_force, law.plastic_slope, deformation, law.inner)
    law.trial_inner = law.inner + flow
    law.force = law.stiffness * (deformation - law.trial_inner)
    law.tangent = law.stiffness * (law.plastic_slope / (law.stiffness + law.plastic_slope) if flow != 0.0 else 1.0)


@inlined
def _bilinear(law: Any, deformation: float) -> None:
    _yield_towards(law, deformation - law.slack_out)
    if law.slack_out == 0.0 or law.force > 0.0:
        return
    _yield_towards(law, deformation + law.slack_in)
    if law.force >= 0.0:
        # Sliding. A core whose back force exceeds its strength has yielded back while it unloaded.
        reach = law.yield_force / law.plastic_slope
        law.trial_inner, law.force, law.tangent = min(max(law.inner, -reach), reach), 0.0, 0.0


@inlined
def _gap(law: Any, deformation: float) -> None:
    if deformation >= law.slack_out:
        law.force, law.tangent = law.stiffness * (deformation - law.slack_out), law.stiffness
    elif deformation <= -law.slack_in:
        law.force, law.tangent = law.stiffness * (deformation + law.slack_in), law.stiffness
    else:
        law.force, law.tangent = 0.0, 0.0


@lean_kernel
def _damper(law: Any, deformation: float, dt: float) -> None:
    """Find the rate at which stroke and brace together give the deformation, by the trapezoidal rule."""
    softening = 1.0 + law.series_flexibility * law.stiffness
    if dt == STATIC:
        law.trial_inner, law.trial_rate = deformation / softening, 0.0
        law.force, law.tangent = law.stiffness * law.trial_inner, law.stiffness / softening
        return
    coasting = law.inner + 0.5 * dt * law.rate
    excess = deformation - softening * coasting
    low, high = 0.0, abs(excess) / (0.5 * dt * softening)
    speed, drag, slope = high, 0.0, 0.0
    for _ in range(100):
        secant = law.coefficient * max(speed, CREEP_RATE) ** (law.exponent - 1.0)
        drag, slope = secant * speed, secant * (law.exponent if speed > CREEP_RATE else 1.0)
        error = 0.5 * dt * softening * speed + law.series_flexibility * drag - abs(excess)
        if not abs(error) > 1e-13 * abs(excess):
            break
        low, high = (low, speed) if error > 0.0 else (speed, high)
        speed -= error / (0.5 * dt * softening + law.series_flexibility * slope)
        if not low < speed < high:
            speed = 0.5 * (low + high)
    law.trial_rate = math.copysign(speed, excess)
    law.trial_inner = coasting + 0.5 * dt * law.trial_rate
    law.force = law.stiffness * law.trial_inner + math.copysign(drag, excess)
    pair = law.stiffness + 2.0 * slope / dt
    law.tangent = pair / (1.0 + law.series_flexibility * pair)


@inlined
def respond(law: Any, deformation: float, dt: float) -> None:
    """Set the law's force and tangent at the end of a step of `dt`, which is `STATIC` outside a history."""
    if law.kind == ELASTIC:
        law.force, law.tangent = law.stiffness * deformation, law.stiffness
    elif law.kind == BILINEAR:
        _bilinear(law, deformation)
    elif law.kind == GAP:
        _gap(law, deformation)
    else:
        _damper(law, deformation, dt)


@inlined
def elastic_range(law: Any) -> tuple[float, float]:
    """Return the deformations between which a law keeps its committed state and its `stiffness`. It may be empty."""
    if law.kind not in (ELASTIC, BILINEAR) or law.slack_out != 0.0:
        return math.inf, -math.inf
    middle, reach = law.inner * (1.0 + law.plastic_slope / law.stiffness), law.yield_force / law.stiffness
    return middle - reach, middle + reach


@inlined
def commit_law(law: Any) -> None:
    """Keep the trial state."""
    if law.kind == BILINEAR:
        law.cumulative += abs(law.trial_inner - law.inner)
    law.inner, law.rate = law.trial_inner, law.trial_rate
