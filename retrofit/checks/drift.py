"""Storey drift, at its peak and after the earthquake."""

from collections.abc import Iterator

import numpy as np

from retrofit.checks.protocol import Check
from retrofit.checks.settings import Drift
from retrofit.findings import Finding, Rule, impossible
from retrofit.methods.premises import omitted_base
from retrofit.methods.protocol import Run
from retrofit.methods.storeys import split_probes

_FORMULA = "drift = {drift:.4g} % against {limit:.4g} %"
PEAK = [Rule("drift", f"Storey drift along {axis}", _FORMULA, "The study", units="rad") for axis in "xy"]
RESIDUAL = Rule("drift", "Residual storey drift", _FORMULA, "The study", "After the free vibration", "rad")
_ANY = PEAK[0]._replace(title="Storey drift")


def judge(run: Run, settings: Drift) -> Iterator[Finding]:
    storeys, extremes = run.prepared.storeys.names, run.peaks.probe
    if not storeys:
        yield impossible(_ANY, "the model has no levels")
        return
    if omission := omitted_base(run.design):
        yield impossible(_ANY, omission)
    lines = 3 if settings.at == "worst" else 1
    drift, time = (
        np.concatenate([probes.drift[None], probes.edge_drift])[:lines]
        for probes in map(split_probes, (extremes.magnitude, extremes.time))
    )
    time = np.take_along_axis(time, drift.argmax(axis=0)[None], axis=0)[0]
    for rule, demand, instant in zip(PEAK, drift.max(axis=0).T, time.T, strict=True):
        if demand.any() or not drift.any():
            terms = {"drift": 100 * demand, "limit": 100 * settings.limit}
            yield Finding(rule, storeys, demand, settings.limit, instant, terms, subject_type="storey")
    if settings.residual:
        known = "residual_drift" in run.variables
        demand = abs(run.variables["residual_drift"]).max(axis=1) if known else np.nan
        terms = {"drift": 100 * demand, "limit": 100 * settings.residual}
        reason = "" if known else "it needs a finished history with free_vibration"
        yield Finding(RESIDUAL, storeys, demand, settings.residual, run.peaks.last.time[0], terms, reason, "storey")


CHECK = Check(judge, fields=("probe",))
