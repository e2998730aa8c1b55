"""Viscous and viscoelastic dampers."""

import math

from fe_core.materials import Damper
from retrofit.study.schema.devices import ViscoelasticSpec, ViscousSpec
from retrofit.study.units import Units


def damper_law(spec: ViscousSpec | ViscoelasticSpec, units: Units) -> Damper:
    """Return the law of a damper with its brace."""
    brace = (spec.brace_stiffness or math.inf) * units.factor("stiffness")
    if isinstance(spec, ViscousSpec):
        coefficient = spec.coefficient * units.factor("force") / units.factor("length") ** spec.exponent
        return Damper(coefficient, spec.exponent, series_stiffness=brace)
    stiffness = spec.stiffness * units.factor("stiffness")
    if spec.loss_factor and spec.period:
        coefficient = spec.loss_factor * stiffness * spec.period / (2 * math.pi)
    else:
        coefficient = (spec.coefficient or 0.0) * units.factor("stiffness")
    return Damper(coefficient, stiffness=stiffness, series_stiffness=brace)
