"""Members that the analysis takes as elastic must stay so; members with hinges must not turn too far."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fe_core.compiling import kernel
from fe_core.samples import Floats, Samples
from retrofit.checks.protocol import Check
from retrofit.checks.settings import MemberYield
from retrofit.findings import Finding, Rule
from retrofit.methods.protocol import Run

AXIAL = Rule(
    "member_yield",
    "Yield of an elastic brace",
    "|N| = {force:.5g} kN against A σy = {strength:.5g} kN",
    "The gross section's yield force",
    "Bolt holes and connections are not checked",
    "N",
)
STRESS = Rule(
    "member_yield",
    "Yield of an elastic beam",
    "|N|/A + M/Z = {axial:.4g} + {bending:.4g} MPa against σy = {strength:.4g} MPa",
    "First yield of the outermost fibre",
    "At the member's ends, with forces of one instant. Shear, torsion and lateral buckling are not checked",
    "Pa",
)
HINGE = Rule(
    "member_yield",
    "Plastic hinge rotation",
    "θp = {rotation:.3g} rad against {limit:.3g} rad",
    "The study",
    "Without a limit in the study, a member passes only while it has no hinge",
    "rad",
)
_NO_STRENGTH = "its material has no yield stress"
_NO_MODULUS = "its section has no shape, or has modifiers, so its stress is unknown"
_TAKEN_AS_ELASTIC = "it yields, and this method takes it as elastic"
_NO_ROTATION = "a hinge forms; give [checks.member_yield] a hinge_rotation"


@kernel
def _raise_stresses(
    axial_force: Floats, moment: Floats, time: Floats, chosen: NDArray, factors: Floats, worst: Floats
) -> None:
    """Keep in `worst` each chosen member's largest stress, its axial part and its time."""
    for instant in range(len(time)):
        for k, member in enumerate(chosen):
            axial = abs(axial_force[instant, member]) * factors[k, 0]
            y_i, z_i = moment[instant, member, 1] * factors[k, 1], moment[instant, member, 2] * factors[k, 2]
            y_j, z_j = moment[instant, member, 3] * factors[k, 1], moment[instant, member, 4] * factors[k, 2]
            if factors[k, 3]:
                stress = axial + math.sqrt(max(y_i * y_i + z_i * z_i, y_j * y_j + z_j * z_j))
            else:
                stress = axial + max(abs(y_i) + abs(z_i), abs(y_j) + abs(z_j))
            if stress > worst[k, 0]:
                worst[k, 0], worst[k, 1], worst[k, 2] = stress, axial, time[instant]


class YieldMonitor:
    def __init__(self, run: Run, settings: MemberYield) -> None:
        self._run, self._settings = run, settings
        self._members = members = run.prepared.members
        self._may_yield = members.is_fibre | members.is_hinged
        self._beams = np.flatnonzero((members.type == "beam") | (self._may_yield & run.elastic_frame))
        self._factors = members.stress_factors[self._beams]
        self._worst = np.tile([-1.0, np.nan, np.nan], (len(self._beams), 1))

    def watch(self, samples: Samples) -> None:
        if not self._beams.size:
            return
        axial_force, moment = samples.axial_force, samples.moment
        if self._run.response == "envelope":  # The signs of the peaks are unknown, so the worst are taken together.
            axial_force, moment = abs(axial_force).max(axis=0)[None], abs(moment).max(axis=0)[None]
        arrays = (axial_force, moment, samples.time[: len(moment)])
        axial_force, moment, time = (np.require(array, float, ["C", "W"]) for array in arrays)
        _raise_stresses(axial_force, moment, time, self._beams, self._factors, self._worst)

    def judge(self) -> Iterator[Finding]:
        yield self._braces()
        yield self._beam_stresses()
        if not self._run.elastic_frame:
            yield self._hinges()

    def _braces(self) -> Finding:
        members, extremes = self._members, self._run.peaks.axial_force
        chosen = members.type == "truss"
        force, strength = extremes.magnitude[chosen], members.yield_force[chosen]
        terms = {"force": force / 1e3, "strength": strength / 1e3}
        reason = np.where(np.isnan(strength), _NO_STRENGTH, "")
        return Finding(AXIAL, members.names[chosen], force, strength, extremes.time[chosen], terms, reason)

    def _beam_stresses(self) -> Finding:
        members, chosen = self._members, self._beams
        strength = members.by_section(lambda section: section.material.modulus)[chosen] * members.yield_strain[chosen]
        stress, axial, time = np.where(np.isnan(self._factors[:, :1]), np.nan, self._worst).T
        reason = np.full(len(chosen), "", object)
        reason[self._may_yield[chosen] & (stress > strength)] = _TAKEN_AS_ELASTIC
        reason[np.isnan(stress)] = _NO_MODULUS
        reason[np.isnan(strength)] = _NO_STRENGTH
        terms = {"axial": axial / 1e6, "bending": (stress - axial) / 1e6, "strength": strength / 1e6}
        return Finding(STRESS, members.names[chosen], stress, strength, time, terms, reason)

    def _hinges(self) -> Finding:
        extremes, limit = self._run.peaks.hinge_rotation, self._settings.hinge_rotation or 0.0
        chosen = np.flatnonzero(self._members.is_hinged)
        at = chosen, extremes.high[chosen].argmax(axis=1)
        rotation = extremes.high[at]
        reason = np.where((rotation > 0) & (not limit), _NO_ROTATION, "")
        terms = {"rotation": rotation, "limit": limit}
        return Finding(HINGE, self._members.names[chosen], rotation, limit, extremes.high_time[at], terms, reason)


CHECK = Check(monitor=YieldMonitor, fields=("axial_force", "moment", "hinge_rotation"))
