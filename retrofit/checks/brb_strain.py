"""A BRB's peak core strain (Usami, Table 4, eq. 1)."""

from collections.abc import Iterator

import numpy as np

from retrofit.checks.protocol import Check
from retrofit.checks.settings import BrbStrain
from retrofit.findings import Finding, Rule
from retrofit.methods.protocol import Run

RULE = Rule(
    "brb_strain",
    "BRB core strain",
    "ε/εy = {strain:.3g} against {limit:g}, with εy = {yield_strain:.3g} % and a core {length:.3g} m long",
    "Usami, Table 4, eq. 1",
    "The restrainer and the connections are taken to hold",
)
_YIELDS = "it yields, and this method takes it as elastic"


def judge(run: Run, settings: BrbStrain) -> Iterator[Finding]:
    members = run.prepared.members
    chosen = members.is_brb
    strain = members.core_strain_ratio(run.peaks)[chosen]
    terms = {"strain": strain, "limit": settings.limit}
    terms |= {"yield_strain": 100 * members.yield_strain[chosen], "length": members.core_length[chosen]}
    reason = np.where(run.elastic_devices & (strain > 1), _YIELDS, "")
    yield Finding(RULE, members.names[chosen], strain, settings.limit, run.peaks.elongation.time[chosen], terms, reason)


CHECK = Check(judge, fields=("elongation", "axial_force"))
