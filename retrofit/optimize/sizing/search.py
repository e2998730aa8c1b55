"""The sizing search as a `SearchProblem`: one evaluation is a whole descent, ended by a real assessment."""

import math
from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

import numpy as np

from retrofit.checks.verdicts import utilisation
from retrofit.errors import InputError, refuse, suggest
from retrofit.evaluation import OK, Evaluation, Request
from retrofit.optimize.problem import Decision, Genes, Outcome, Place, Proposals, Quantity, failure
from retrofit.optimize.ranking import CONSTRAINT_RATIO
from retrofit.optimize.sizing.family import AS_GIVEN, STATIC, Family
from retrofit.optimize.sizing.settings import SizingSettings
from retrofit.optimize.sizing.space import WHERE, Choice
from retrofit.results.steel_volume import member_volumes
from retrofit.structures.building_parameters import BEAMS, COLUMNS, Parameters
from retrofit.study import Study

_RESTARTS_IN_ROUND = 4
_PARENTS = 5


def _outcome(family: Family, evaluations: Sequence[Evaluation], moved_to: Genes | None = None) -> Outcome:
    design = evaluations[0].prepared.design
    values = {"steel_volume": sum(member_volumes(design, design.parameters.quantities))}
    values["brb_count"] = sum(info.core is not None for info in design.members.values())
    ratios = utilisation([rows for evaluation in evaluations for rows in evaluation.rows])
    values[CONSTRAINT_RATIO] = float(np.fmax.reduce(list(ratios.values()), initial=np.nan))
    values["limit_strength_ratio"] = ratios.get("limit_strength", math.nan)
    failed = {kind: ratio for kind, ratio in ratios.items() if ratio > 1}
    violation = sum(ratio - 1 for ratio in failed.values())
    reason = ", ".join(f"{kind} fails at {ratio:.3f}" for kind, ratio in failed.items())
    for evaluation in evaluations:
        doubts = [f"{kind} is not checked: {why}" for kind, why in evaluation.unchecked.items()]
        if evaluation.status != OK or doubts:
            violation, reason = math.inf, evaluation.status if evaluation.status != OK else doubts[0]
    if len(evaluations) > 1 and evaluations[1].status == OK:
        peaks = evaluations[1].peaks("peak_drift")
        values["history_drift"] = float(peaks.max())
    return Outcome(values, violation, reason, moved_to, family=family.base.name)


class Sizing:
    """A design's genes are its family's number, then an option for each of that family's groups."""

    algorithm = "multi-start local search"
    estimated_by = "limit-strength"
    objectives = ("steel_volume",)
    quantities = (
        Quantity("steel_volume", "m3", "Steel volume"),
        Quantity("brb_count", "1", "Number of BRBs"),
        Quantity("limit_strength_ratio", "1", "Limit strength ratio"),
        Quantity(CONSTRAINT_RATIO, "1", "Largest check ratio"),
        Quantity("history_drift", "rad", "Peak drift by history"),
    )

    def __init__(self, study: Study, settings: SizingSettings) -> None:
        if not isinstance(study.existing.parameters, Parameters):
            raise refuse(WHERE, "sizing needs a generated building.", 'Describe it in [structure], type = "building".')
        self.study, self.settings = study, settings
        self.confirmed_by = "the limit strength calculation"
        if study.motions:
            self.confirmed_by += " and, but for the baselines, nonlinear history"
        scenarios = [study.scenario(name) for name in dict.fromkeys(settings.scenarios)] or study.scenarios
        self.families = [Family(study, scenario, settings) for scenario in scenarios]
        groups = [group for family in self.families for group in family.space.groups]
        known = {"keep": [name for group in groups for name in (group.symbol, group.name)]}
        for key, names in (known | {"catalogue": ["columns", "beams", *COLUMNS, *BEAMS]}).items():
            for name in set(getattr(settings, key)) - set(names):
                raise refuse(f"{WHERE}.{key}", f'there is no group "{name}".', suggest(name, names))
        for family in self.families:
            if not family.space.free:
                cause = f'nothing is left to choose in scenario "{family.base.name}".'
                raise refuse(WHERE, cause, "Give the building braced bays, or keep fewer groups.")
        members = self.families[0].building.design.groups
        self.places = [Place(name, tuple(members.get(name, ()))) for name in dict.fromkeys(g.name for g in groups)]
        self.size = sum(math.prod(float(len(group.options)) for group in f.space.groups) for f in self.families)

    def _genes(self, number: int, choice: Sequence[int]) -> Genes:
        return tuple(map(float, (number, *choice, *[0] * (len(self.places) - len(choice)))))

    def _read(self, genes: Genes) -> tuple[Family, Choice]:
        family = self.families[int(genes[0])]
        return family, tuple(map(int, genes[1 : 1 + len(family.space.groups)]))

    def propose(self, seed: int) -> Proposals:
        random, numbered = Random(seed), list(enumerate(self.families))
        ends: list[dict[Choice, tuple[float, ...]]] = [{} for _ in numbered]
        designs = [
            self._genes(number, family.space.random_start(random))
            for _ in range(self.settings.starts)
            for number, family in numbered
        ]
        for _ in range(1 + self.settings.rounds):
            for genes, outcome in zip(designs, (yield designs), strict=True):
                end = self._read(outcome.moved_to or genes)[1]
                ends[int(genes[0])][end] = (outcome.violation, *outcome.scores(self.objectives))
            parents = [sorted(found, key=found.__getitem__)[:_PARENTS] for found in ends]
            designs = [
                self._genes(number, family.restart(parents[number], random))
                for _ in range(_RESTARTS_IN_ROUND)
                for number, family in numbered
            ]

    def estimate(self, genes: Genes) -> Outcome:
        family, choice = self._read(genes)
        try:
            if AS_GIVEN in choice:
                return _outcome(family, [family.assess(choice, STATIC)])
            end, evaluation = family.descend(choice)
        except InputError as error:
            return failure(str(error))
        return _outcome(family, [evaluation], self._genes(int(genes[0]), end))

    def confirm(self, genes: Genes) -> Outcome:
        family, choice = self._read(genes)
        requests = [Request(method="limit-strength")]
        if self.study.motions and AS_GIVEN not in choice:
            requests.append(Request(method="history"))
        return _outcome(family, [family.assess(choice, request) for request in requests])

    def baselines(self) -> Mapping[str, Genes]:
        return {f.base.name: self._genes(k, [AS_GIVEN] * len(self.places)) for k, f in enumerate(self.families)}

    def describe(self, genes: Genes) -> Sequence[Decision]:
        family, choice = self._read(genes)
        decisions = {}
        for group, option in zip(family.space.groups, choice, strict=True):
            value = family.space.own_option(group.symbol, group.part) if option == AS_GIVEN else group.options[option]
            brace = Decision("brb", 1e3 * value) if group.is_brace and value else Decision("none")
            decisions[group.name] = brace if group.is_brace else Decision(value)
        return [decisions.get(place.name, Decision("none")) for place in self.places]

    def scenario(self, genes: Genes, name: str) -> dict[str, Any]:
        family, choice = self._read(genes)
        return family.scenario(choice, name)
