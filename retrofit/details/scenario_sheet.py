"""The calculation sheet of one scenario's braces and connections, with the forces from its analyses."""

from dataclasses import astuple, replace

import numpy as np

from retrofit.checks.details import OUTSIDE_TESTS, flange_rule
from retrofit.details.brace_sheet import brace_part
from retrofit.details.connection_sheet import connection_part
from retrofit.details.loading_sheet import fatigue_source
from retrofit.details.placement import BeamEnd, details_of, placed_braces, placed_connections
from retrofit.details.resolve import PeakForces, resolve_brace
from retrofit.details.schedule import Entry
from retrofit.details.schema import BraceDetail
from retrofit.details.sheet import Part, Quantity
from retrofit.evaluation import OK, Evaluation, Request, evaluate
from retrofit.methods import find_method
from retrofit.study import Scenario, Study, build_design

YIELDING_METHODS = ("history", "grsa", "pushover", "limit-strength")


class ScenarioSheet:
    """Analyses a scenario if it has anything to detail. `status` is "ok", or why its forces are missing."""

    def __init__(self, study: Study, scenario: Scenario) -> None:
        self.study, self.name, self.design = study, scenario.name, build_design(study, scenario)
        self.braces = placed_braces(study, self.design)
        for name, member in self.design.members.items():
            if member.core and name not in self.braces:
                plain = BraceDetail(name=member.group or name, members=(name,))
                self.braces[name] = resolve_brace(plain, study.units, (member.core, member.length))
        self.beams = placed_connections(study, self.design)
        self.status = OK
        self.evaluation: Evaluation | None = None
        method = study.analysis.method
        method = "history" if method == "ida" else method
        if (self.braces or self.beams) and method in YIELDING_METHODS and find_method(method).cases(study):
            by_worst_motion = replace(study, analysis=study.analysis.model_copy(update={"combine": "maximum"}))
            evaluation = evaluate(by_worst_motion, scenario, Request(method=method, checks=["details"]))
            self.status = evaluation.status
            self.evaluation = evaluation if self.status == OK else None

    @property
    def entries(self) -> list[Entry]:
        """A row of the schedule for each brace."""
        marks: dict[tuple, str] = {}
        entries = []
        for k, (name, member) in enumerate(self.design.model.members.items()):
            if not (brace := self.braces.get(name)):
                continue
            kind = (brace.detail.name, *(f"{value:.5g}" for value in (brace.length, *astuple(brace.core))))
            mark = marks.setdefault(kind, f"B{len(marks) + 1}")
            entry = Entry(self.name, mark, name, (member.i or "", member.j), brace)
            if self.evaluation:
                force = self.evaluation.peaks("extreme_axial_force")[:, k]
                forces = PeakForces(max(force.max(), 0.0), max(-force.min(), 0.0))
                entry = entry._replace(forces=forces, stroke=self.evaluation.peaks("peak_elongation")[:, k].max())
            entries.append(entry)
        return entries

    @property
    def parts(self) -> list[Part]:
        """A calculation for each mark of brace and each connection."""
        marks: dict[str, list[Entry]] = {}
        for entry in self.entries:
            marks.setdefault(entry.mark, []).append(entry)
        connections = {beam.detail.name: beam for beam in self.beams}
        parts = [self._brace_part(alike) for alike in marks.values()]
        for name, beam in connections.items():
            parts.append(self._connection_part(name, beam))
        for part in parts if self.evaluation is None else ():
            no_analysis = "the study has no analysis in which the braces yield"
            part.skip("Forces from the analysis", no_analysis if self.status == OK else self.status)
        return parts

    def _brace_part(self, alike: list[Entry]) -> Part:
        first, forces = alike[0], [entry.forces for entry in alike if entry.forces]
        title = f"{self.name}: {first.mark}, {len(alike)} × {first.brace.detail.name}"
        part = brace_part(title, first.brace, PeakForces(*np.max(forces, axis=0)) if forces else None)
        if not self.evaluation or "fatigue_damage" not in next(iter(self.evaluation.outcomes.values())).variables:
            return part
        details, order = details_of(self.study), list(self.design.members)
        damage = self.evaluation.peaks("fatigue_damage")[:, [order.index(entry.member) for entry in alike]]
        once = (damage.sum(axis=0) if details.sequence else damage).max()
        scope = "summed over the motions" if details.sequence else "under the worst motion"
        part.given("Repeats of each earthquake", "n", details.repeats)
        part.given("Miner's sum at fracture", "Du", 1.0)
        part.step("Miner's sum of the worst core", "D1", Quantity(once), fatigue_source(first.brace), scope)
        part.step("With the repeats", "D = {n} × {D1}", Quantity(details.repeats * once), "")
        part.check("Low-cycle fatigue", "D", "Du", "rainflow counting, ASTM E1049")
        return part

    def _connection_part(self, name: str, beam: BeamEnd) -> Part:
        outcomes = self.evaluation.outcomes.values() if self.evaluation else ()
        pulls = [finding for outcome in outcomes for finding in outcome.findings if finding.rule == flange_rule(name)]
        worst = max(pulls, key=lambda pull: pull.demand[0], default=None)
        force = float(worst.demand[0]) if worst else None
        part = connection_part(f"{self.name}: {name}", beam.connection, beam.detail.strength, force)
        if worst:
            part.notes.append(f"T = |M| / (depth - tf) + N / 2 is greatest in {worst.subjects[0]}.")
        for member, reason in {pull.subjects[0]: pull.reason[0] for pull in pulls}.items():
            if reason and not reason.startswith(OUTSIDE_TESTS):  # The part's own check says that.
                part.skip(f"Flange of {member}", reason)
        return part
