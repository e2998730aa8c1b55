"""A BRB's cumulative plastic strain, for low-cycle fatigue (Usami, Table 4, eq. 2)."""

from collections.abc import Iterator

import numpy as np

from retrofit.checks.protocol import Check
from retrofit.checks.settings import BrbCumulative
from retrofit.findings import Finding, Rule
from retrofit.methods.protocol import Run

RULE = Rule(
    "brb_cumulative",
    "BRB cumulative plastic strain",
    "Σ|Δεp|/εy = {cumulative:.4g} against {limit:g}",
    "Usami, Table 4, eq. 2",
    "One earthquake",
)
_NO_CYCLES = "this method does not follow the cycles; run a time history"


def judge(run: Run, settings: BrbCumulative) -> Iterator[Finding]:
    members, last = run.prepared.members, run.peaks.last
    chosen = members.is_brb
    cumulative = run.variables["cumulative_plastic_ratio"][chosen]
    reason = np.where(np.isnan(cumulative), _NO_CYCLES, "")
    terms = {"cumulative": cumulative, "limit": settings.limit}
    yield Finding(RULE, members.names[chosen], cumulative, settings.limit, last.time[0], terms, reason)


CHECK = Check(judge, fields=("elongation", "axial_force"))
