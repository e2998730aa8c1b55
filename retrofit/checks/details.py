"""The parts in a study's `[details]`, under the forces of the analysis: fatigue, restrainers, joints, CFT flanges."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fe_core.model import Diaphragm, Model
from fe_core.samples import MOMENTS, Floats, Samples
from retrofit.checks.protocol import Check
from retrofit.details.fatigue import CURVES, FatigueCounter
from retrofit.details.placement import BeamEnd, details_of, placed_braces, placed_connections
from retrofit.details.resolve import Brace, PeakForces
from retrofit.findings import Finding, Rule
from retrofit.methods.protocol import Run
from retrofit.study import Design

FATIGUE = Rule(
    "brb_fatigue",
    "BRB low-cycle fatigue",
    "Miner's sum: {repeats:.0f} x sum(n / Nf) over the core's rainflow cycles <= 1",
    "ASTM E1049; the built-in fatigue curves (Takeuchi; Nakamura) are unconfirmed",
)
SEQUENCE = FATIGUE._replace(title="BRB fatigue over the sequence", combine="sum")
RESTRAINER = Rule(
    "restrainer",
    "Restrainer buckling",
    "max(Ncu = {greatest:.0f} kN, {factor:g} x N0) <= 1 / (1 / {euler:.0f} kN + {offset:.1f} mm / {moment:.1f} kN m)",
    "Takeuchi; Usami (unconfirmed)",
    "overall buckling with pinned ends",
    "N",
)
JOINT_TENSION = Rule(
    "brace_joint",
    "Brace joint in tension",
    "max(Nt, jNmax) <= min(bolts {bolts:.0f}, net section {net:.0f}, gusset {gusset:.0f}, bearing {bearing:.0f} kN)",
    "Sakai, eqs. 6 to 11",
    units="N",
)
JOINT_COMPRESSION = JOINT_TENSION._replace(
    title="Brace joint in compression", formula="Ncu <= min(bolts {bolts:.0f}, bearing {bearing:.0f} kN)"
)
CAPACITY = Rule("brace_connection", "Brace connection", "max(Nt, Ncu) <= connection_capacity", "the study", units="N")
FLANGE = Rule(
    "cft_connection",
    "CFT connection",
    "|M| / {lever:.0f} mm + N / 2 <= local tensile strength",
    "Kanno, eqs. 18, 19, 30 and 31",
    "the proportions of the paper's specimens; no tension in the column",
    "N",
)
OUTSIDE_TESTS = "outside the tests"
_HIDDEN_PULL = "a rigid floor hides the pull of the brace at its end; release the beam's ends from the floor"
_END_MOMENTS = [MOMENTS.index("y_i"), MOMENTS.index("y_j")]


class DetailMonitor:
    """Keeps each core's strain reversals and each flange's greatest pull."""

    def __init__(self, run: Run, settings: Any) -> None:
        self.run, self.details = run, details_of(run.study)
        self.index = {name: k for k, name in enumerate(run.design.members)}
        self.braces = placed_braces(run.study, run.design)
        self.beams = placed_connections(run.study, run.design)
        counted = run.response == "history" and not run.elastic_devices
        cores = {name: member.core for name, member in run.design.members.items() if member.core and counted}
        self.counters = {name: FatigueCounter(core) for name, core in cores.items()}
        self.pull, self.pull_time = np.full(len(self.beams), -np.inf), np.full(len(self.beams), np.nan)

    def watch(self, samples: Samples) -> None:
        for name, counter in self.counters.items():
            counter.add(samples.elongation[:, self.index[name]], samples.axial_force[:, self.index[name]])
        for k, beam in enumerate(self.beams):
            pull = self._flange_pull(samples, beam)
            if pull.max() > self.pull[k]:
                self.pull[k], self.pull_time[k] = pull.max(), samples.time[pull.argmax()]

    def _flange_pull(self, samples: Samples, beam: BeamEnd) -> Floats:
        """The flanges are given the web's share of both the moment and the axial force."""
        member, ends = self.index[beam.member], {"i": [0], "j": [1], "both": [0, 1]}[beam.detail.ends]
        moment = np.abs(samples.moment[:, member, _END_MOMENTS][:, ends]).max(axis=1)
        axial = samples.axial_force[:, member]
        return moment / beam.lever_arm + (axial.max() if self.run.response == "envelope" else axial) / 2

    def judge(self) -> Iterator[Finding]:
        yield from self._fatigue()
        for name, brace in self.braces.items():
            force, k = self.run.peaks.axial_force, self.index[name]
            analysed = PeakForces() if self.run.elastic_devices else PeakForces(force.high[k], -force.low[k])
            yield from _brace_findings(name, brace, brace.design_forces(analysed))
        yield from self._flanges()

    def _store(self, name: str, values: dict[str, float], units: str, long_name: str) -> None:
        self.run.variables.add(name, "member", [values.get(member, np.nan) for member in self.index], units, long_name)

    def _fatigue(self) -> Iterator[Finding]:
        rule = SEQUENCE if self.details.sequence else FATIGUE
        terms = {"repeats": self.details.repeats}
        if not self.counters:
            if self.details.sequence or self.details.repeats > 1:
                names = [name for name, member in self.run.design.members.items() if member.core]
                yield Finding(rule, names, terms=terms, reason="cycles are counted in a time history only")
            return
        damage = {
            name: counter.damage(self.braces[name].curve if name in self.braces else CURVES["takeuchi"])
            for name, counter in self.counters.items()
        }
        self._store("fatigue_damage", damage, "1", "Miner's sum of a BRB's core")
        yield Finding(rule, list(damage), self.details.repeats * np.array(list(damage.values())), 1.0, terms=terms)

    def _flanges(self) -> Iterator[Finding]:
        design = self.run.design
        on_floor = {beam.member for beam in self.beams if _lies_in_a_rigid_floor(design.model, beam.member)}
        braced = _brace_ends(design) if on_floor else set()
        for beam, pull, time in zip(self.beams, self.pull, self.pull_time, strict=True):
            joint = beam.connection
            limit = joint.yield_strength if beam.detail.strength == "yield" else joint.ultimate_strength
            reason = f"{OUTSIDE_TESTS}: {joint.outside_tests}" if joint.outside_tests else ""
            if beam.member in on_floor and _ends(design.model, beam.member) & braced:
                reason = _HIDDEN_PULL
            rule, terms = flange_rule(beam.detail.name), {"lever": beam.lever_arm * 1e3}
            yield Finding(rule, [beam.member], pull, limit, time, terms, "" if pull > limit else reason)
        if on_floor:
            self.run.warnings.append(
                "A rigid floor carries the axial force of a beam with a CFT connection, so the flange force that is "
                "checked leaves it out. Release the beam's ends from the floor to include it."
            )


def _ends(model: Model, member: str) -> set[str | None]:
    return {model.members[member].i, model.members[member].j}


def _lies_in_a_rigid_floor(model: Model, member: str) -> bool:
    floors = (tie for tie in model.constraints if isinstance(tie, Diaphragm) or {"x", "y"} & set(tie.dofs))
    return any(_ends(model, member) <= set(floor.nodes) for floor in floors)


def _brace_ends(design: Design) -> set[str | None]:
    """Return the nodes at which a member that is neither level nor upright ends."""
    model, nodes = design.model, set()
    for name, member in model.members.items():
        rise = abs(model.nodes[member.j].position[2] - model.nodes[member.i or member.j].position[2])
        if 0.2 * design.members[name].length < rise < 0.98 * design.members[name].length:
            nodes |= _ends(model, name)
    return nodes


def flange_rule(connection: str) -> Rule:
    """Return the rule of one named connection; a beam may have a different one at each end."""
    return FLANGE._replace(title=f"{FLANGE.title} {connection}")


def _brace_findings(name: str, brace: Brace, forces: PeakForces) -> Iterator[Finding]:
    nominal = brace.core.yield_force
    if (tube := brace.restrainer) and brace.detail.restrainer:
        factor = brace.detail.restrainer.safety_factor
        terms = {"greatest": forces.compression / 1e3, "factor": factor, "euler": tube.euler_load / 1e3}
        terms |= {"offset": tube.offset * 1e3, "moment": tube.yield_moment / 1e3}
        yield Finding(
            RESTRAINER, [name], max(forces.compression, factor * nominal), tube.buckling_strength, terms=terms
        )
    if (joint := brace.joint) and brace.detail.joint:
        terms = {"bolts": joint.bolt_strength / 1e3, "bearing": joint.bearing_strength / 1e3}
        yield Finding(JOINT_COMPRESSION, [name], forces.compression, joint.compression_strength, terms=terms)
        gusset = min(map(joint.tear_out_strength, joint.tear_outs))
        terms = terms | {"net": joint.net_section_strength / 1e3, "gusset": gusset / 1e3}
        tension = max(forces.tension, brace.detail.joint.design_factor * nominal)
        yield Finding(JOINT_TENSION, [name], tension, joint.tension_strength, terms=terms)
    if brace.connection_capacity:
        yield Finding(CAPACITY, [name], max(forces), brace.connection_capacity)


CHECK = Check(monitor=DetailMonitor)
