"""Base shear against what the foundation, or the building beneath, can take."""

from collections.abc import Iterator

from fe_core.model import GRAVITY
from retrofit.checks.protocol import Check
from retrofit.checks.settings import BaseShear
from retrofit.findings import Finding, Rule
from retrofit.methods.protocol import Run
from retrofit.methods.storeys import split_probes

_FORMULA = "base shear = {shear:.5g} kN against {limit:.5g} kN"
RULES = [
    Rule("base_shear", f"Base shear along {axis}", _FORMULA, "The study", "Restoring forces", "N") for axis in "xy"
]


def judge(run: Run, settings: BaseShear) -> Iterator[Finding]:
    if settings.coefficient:
        limit = settings.coefficient * GRAVITY * run.prepared.total_mass
    else:
        limit = (settings.limit or 0.0) * run.study.units.factor("force")
    shears, times = (split_probes(values).base_shear for values in (run.peaks.probe.magnitude, run.peaks.probe.time))
    for rule, shear, time in zip(RULES, shears, times, strict=True):
        terms = {"shear": shear / 1e3, "limit": limit / 1e3}
        yield Finding(rule, ["structure"], shear, limit, time, terms, subject_type="structure")


CHECK = Check(judge, fields=("probe",))
