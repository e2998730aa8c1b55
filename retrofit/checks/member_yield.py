"""Members that the analysis takes as elastic must stay so; members with hinges must not turn too far."""

from collections.abc import Iterator

import numpy as np

from fe_core.samples import Samples
from retrofit.checks.beam_stress import BeamStress
from retrofit.checks.protocol import Check
from retrofit.checks.settings import MemberYield
from retrofit.findings import Finding, Rule
from retrofit.methods.members import Mask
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
    "Along the member, with forces of one instant. Shear, torsion and lateral buckling are not checked",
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
SPAN = Rule(
    "member_yield",
    "Moment between the hinges",
    "M/Mp = {ratio:.3g} against 1",
    "The section's plastic moment",
    "Where a load in the span makes the moment peak between the ends, at which alone the model has hinges",
)
_HINGE_IN_SPAN = "a hinge would form within its span; put a node there"
_NO_STRENGTH = "its material has no yield stress"
_NO_MODULUS = "its section has no shape, so its stress is unknown"
_TAKEN_AS_ELASTIC = "it yields, and this method takes it as elastic"
_NO_ROTATION = "a hinge forms; give [checks.member_yield] a hinge_rotation"


class YieldMonitor:
    def __init__(self, run: Run, settings: MemberYield) -> None:
        self._run, self._settings = run, settings
        self._members = members = run.prepared.members
        self._may_yield = members.is_fibre | members.is_hinged
        self._beams = np.flatnonzero((members.type == "beam") | (self._may_yield & run.elastic_frame))
        self._stress = BeamStress(run, self._beams, members.stress_factors[self._beams])
        self._hinged = np.flatnonzero(members.is_hinged & (not run.elastic_frame))
        hinges = (section.hinges for k in self._hinged if (section := members.info[k].section))
        factors = np.array([(0, 1 / each.moment_y, 1 / each.moment_z, 1) for each in hinges], float).reshape(-1, 4)
        self._span = BeamStress(run, self._hinged, factors, ends_count=False)

    def watch(self, samples: Samples) -> None:
        self._stress.watch(samples)
        self._span.watch(samples)

    def judge(self) -> Iterator[Finding]:
        yield self._axial(AXIAL, self._members.type == "truss")
        yield self._beam_stresses()
        if not self._run.elastic_frame:
            yield self._axial(AXIAL._replace(title="Axial yield of a hinged member"), self._members.is_hinged)
            yield self._hinges()
            yield self._between_hinges()

    def _axial(self, rule: Rule, chosen: Mask) -> Finding:
        members, extremes = self._members, self._run.peaks.axial_force
        force, strength = extremes.magnitude[chosen], members.yield_force[chosen]
        terms = {"force": force / 1e3, "strength": strength / 1e3}
        reason = np.where(np.isnan(strength), _NO_STRENGTH, "")
        return Finding(rule, members.names[chosen], force, strength, extremes.time[chosen], terms, reason)

    def _beam_stresses(self) -> Finding:
        members, chosen = self._members, self._beams
        strength = members.by_section(lambda section: section.material.modulus)[chosen] * members.yield_strain[chosen]
        stress, axial, time = np.where(self._stress.worst < 0, np.nan, self._stress.worst).T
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

    def _between_hinges(self) -> Finding:
        ratio, _, time = self._span.worst.T
        names, reason = self._members.names[self._hinged], np.where(ratio > 1, _HINGE_IN_SPAN, "")
        return Finding(SPAN, names, ratio, 1.0, time, {"ratio": ratio}, reason).take(ratio > 0)


CHECK = Check(monitor=YieldMonitor, fields=("axial_force", "moment", "hinge_rotation"))
