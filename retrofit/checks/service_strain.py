"""Strain of the primary members, for use after the earthquake (Usami, Table 4, eq. 3)."""

from collections.abc import Iterator

import numpy as np

from retrofit.checks.protocol import Check
from retrofit.checks.selection import is_asked_for
from retrofit.checks.settings import ServiceStrain
from retrofit.findings import Finding, Rule, impossible
from retrofit.methods.protocol import Run

RULE = Rule(
    "service_strain",
    "Strain for use after the earthquake",
    "ε/εy = {strain:.3g} against {limit:g}",
    "Usami, Table 4, eq. 3",
    "Primary steel members: ribs, girders and posts. Compressive flange strain over the effective failure length",
)


def judge(run: Run, settings: ServiceStrain) -> Iterator[Finding]:
    members, extremes = run.prepared.members, run.peaks.flange_strain
    primary = members.named(settings.only) if settings.only else members.role == "primary"
    if not primary.any() and is_asked_for(run.study, RULE.kind):
        yield impossible(RULE, 'no member has role = "primary"; set it, or name members in only')
    turned = members.names[primary & members.is_hinged & run.peaks.last.yielded[0]]
    yield Finding(RULE._replace(formula=""), turned, reason="a hinge forms, and a hinged member has no strain")
    chosen = np.flatnonzero(primary & members.is_fibre & ~np.isnan(members.yield_strain) & (not run.elastic_frame))
    at = chosen, extremes.high[chosen].argmax(axis=1)
    strain = np.maximum(extremes.high[at], 0) / members.yield_strain[chosen]
    terms = {"strain": strain, "limit": settings.limit}
    yield Finding(RULE, members.names[chosen], strain, settings.limit, extremes.high_time[at], terms)


CHECK = Check(judge, fields=("flange_strain",))
