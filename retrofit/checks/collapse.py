"""Collapse, by a physical criterion: how far the structure has moved, never whether the solver converged."""

from collections.abc import Iterator

import numpy as np

from retrofit.checks.protocol import Check
from retrofit.checks.settings import Collapse
from retrofit.findings import Finding, Rule
from retrofit.methods.protocol import Run
from retrofit.methods.storeys import split_probes

STOP_MARGIN = 2.0
"""An analysis is stopped at this many times the criterion."""
RULE = Rule(
    "collapse",
    "Collapse",
    "the larger of displacement / height and storey drift = {drift:.3g} % against {limit:.3g} %",
    "The study's criterion of collapse",
    "The height is at least a tenth of the plan's largest side",
    "rad",
    combine="maximum",
)


def _largest_drift(run: Run) -> tuple[float, float, str]:
    """Return the measure of collapse, when it was reached, and a sentence that says where."""
    peaks, height = run.peaks, run.prepared.height
    moved = peaks.displacement.magnitude[:, :3]
    node, axis = np.unravel_index(moved.argmax(), moved.shape)
    drift = moved[node, axis] / height if height else 0.0
    storeys = split_probes(peaks.probe.magnitude).drift
    if storeys.size and storeys.max() > drift:
        at = np.unravel_index(storeys.argmax(), storeys.shape)
        where = f"storey {run.prepared.storeys.names[at[0]]} drifted {storeys[at]:.1%}"
        return storeys[at], split_probes(peaks.probe.time).drift[at], where
    where = f"node {list(run.design.model.nodes)[node]} moved {drift:.1%} of the height along {'xyz'[axis]}"
    return drift, peaks.displacement.time[node, axis], where


def describe(run: Run, settings: Collapse, margin: float) -> str:
    """Return the status of a structure that has passed `margin` times the criterion, or else nothing."""
    drift, time, where = _largest_drift(run)
    if drift <= margin * settings.drift:
        return ""
    return f"collapse: {where} at {time:.4g}{' s' * (run.response == 'history')}; the criterion is {settings.drift:.1%}"


def judge(run: Run, settings: Collapse) -> Iterator[Finding]:
    if run.prepared.height:
        drift, time, _ = _largest_drift(run)
        terms = {"drift": 100 * drift, "limit": 100 * settings.drift}
        yield Finding(RULE, ["structure"], drift, settings.drift, time, terms, subject_type="structure")


CHECK = Check(judge, fields=("displacement", "probe"))
