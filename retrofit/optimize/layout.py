"""The search for a layout and capacities, on any model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fe_core.errors import MechanismError, ModelError
from retrofit.checks.selection import chosen_checks
from retrofit.errors import InputError, refuse, suggest
from retrofit.evaluation import OK, Evaluation, Request, evaluate, list_cases
from retrofit.methods import find_method
from retrofit.methods.prepared import Prepared
from retrofit.optimize.choices import Choices
from retrofit.optimize.first_sizing import size_braces
from retrofit.optimize.goals import Goals
from retrofit.optimize.measures import Function
from retrofit.optimize.problem import Decision, Genes, Outcome, Proposals, Quantity, failure
from retrofit.optimize.ranking import CONSTRAINT_RATIO
from retrofit.optimize.searches import Search, choose_algorithm, require_library, start_search
from retrofit.optimize.settings import DEFAULT_EVALUATIONS, SearchSettings, SingleOscillator
from retrofit.optimize.space import KEPT
from retrofit.study import Scenario, Study, build_design
from retrofit.study.study import as_tables

EXISTING, OSCILLATOR = "existing", "single-oscillator"

_METHOD_NAMES = {"grsa": "GRSA", "reduced": "reduced history", "direct": "direct history", "history": "history"}


class LayoutProblem:
    """A `SearchProblem` whose designs keep, replace or remove the members of a study's structure."""

    confirmed_by = "nonlinear history"

    def __init__(self, study: Study, settings: SearchSettings, functions: Sequence[Function] = ()) -> None:
        self.study, self.settings = study, settings
        start = study.scenario(settings.start_from) if settings.start_from else Scenario(name=EXISTING)
        self._start: dict[str, Any] = as_tables(start)
        design = build_design(study, start)
        self.choices = Choices(settings, design, study.units)
        self.places, self.size = self.choices.places, self.choices.space.size

        checks = chosen_checks(study, find_method("history"))
        self._goals = Goals(study, settings, checks, functions)
        self._measures = self._goals.recorded(len(design.levels) > 1, settings.prices is not None)
        self.objectives = [measure.quantity.name for measure in self._goals.objectives]
        self.quantities = [measure.quantity for measure in self._measures]
        self.quantities.append(Quantity(CONSTRAINT_RATIO, "1", "Governing constraint's ratio"))

        needed = [kind for kind in checks if functions or any(one.covers(kind) for one in self._goals.asked)]
        by_spectrum = study.analysis.method == "grsa" and "brb_cumulative" not in needed
        method = settings.method or ("grsa" if by_spectrum else "history")
        self.estimated_by = _METHOD_NAMES[method]
        self._request = Request(
            method="grsa" if method == "grsa" else "history",
            integration=method if method in ("reduced", "direct") else None,
            motions=list(dict.fromkeys(settings.motions)) or None,
            checks=list(dict.fromkeys([*needed, *({"collapse"} & checks.keys())])),
            fields=None if functions else ["probe", *({"displacement"} & {one.source for one in self._measures})],
        )
        cases = list_cases(study, self._request)
        self._motions = [case.name for case in cases]

        self._search = Search(self.choices.space, self.objectives, settings.population, settings.islands)
        self.algorithm = self._choose_algorithm()
        if self.algorithm != OSCILLATOR:
            require_library(self.algorithm)
        oscillator = settings.single_oscillator or (SingleOscillator() if self.algorithm == OSCILLATOR else None)
        motions = [case.motion for case in cases if case.motion]
        self.first_sizing = size_braces(self.choices, self._prepare, motions, oscillator) if oscillator else None

    def propose(self, seed: int) -> Proposals:
        if self.algorithm == OSCILLATOR and self.first_sizing:
            yield [self.first_sizing.genes]
        else:
            yield from start_search(self.algorithm, self._search, seed)

    def estimate(self, genes: Genes) -> Outcome:
        return self._evaluate(genes, self._request)

    def confirm(self, genes: Genes) -> Outcome:
        return self._evaluate(genes, Request(method="history"))

    def baselines(self) -> Mapping[str, Genes]:
        baselines = {self._start["name"]: (KEPT,) * len(self.places)}
        if self.first_sizing and self.algorithm != OSCILLATOR:
            baselines[OSCILLATOR] = self.first_sizing.genes
        return baselines

    def describe(self, genes: Genes) -> Sequence[Decision]:
        return self.choices.describe(genes)

    def scenario(self, genes: Genes, name: str) -> dict[str, Any]:
        changes = {key: self._start.get(key, []) + tables for key, tables in self.choices.changes(genes).items()}
        return {key: value for key, value in self._start.items() if key != "description"} | changes | {"name": name}

    def _choose_algorithm(self) -> str:
        algorithm, several = self.settings.algorithm, len(self.objectives) > 1
        where = "[optimize] algorithm"
        if algorithm == "auto":
            return choose_algorithm(self._search, self.settings.evaluations or DEFAULT_EVALUATIONS)
        if algorithm == "enumerate" and math.isinf(self.size):
            raise refuse(where, "a continuous range cannot be enumerated.", "Give the yield_force a step.")
        if algorithm == OSCILLATOR and self.settings.counts:
            raise refuse(where, "the single-oscillator method braces every place.", "Remove the counts.")
        if algorithm in (("ga", "island-ga", "pso") if several else ("nsga2", "mopso")):
            cause = f'"{algorithm}" does not suit {"several objectives" if several else "one objective"}.'
            raise refuse(where, cause, suggest("", ("nsga2", "mopso") if several else ("ga", "island-ga", "pso")))
        return algorithm

    def _prepare(self, genes: Genes) -> Prepared:
        return Prepared(self.study, Scenario.model_validate(self.scenario(genes, "candidate")))

    def _evaluate(self, genes: Genes, request: Request) -> Outcome:
        try:
            evaluation = evaluate(self.study, self._prepare(genes).scenario, request)
        except InputError as error:
            if not isinstance(error.__cause__, ModelError):
                raise
            kind = "mechanism" if isinstance(error.__cause__, MechanismError) else "unusable model"
            return failure(f"{kind}: {error.__cause__}")
        if evaluation.status != OK:
            return failure(" ".join(evaluation.status.split()))
        # The objectives stay comparable with their estimates; the constraints answer to every motion that was run.
        searched = evaluation
        if len(evaluation.outcomes) > len(self._motions):
            searched = replace(evaluation, outcomes={name: evaluation.outcomes[name] for name in self._motions})
        amounts = self._amounts(genes, evaluation)
        values = {measure.quantity.name: measure.of(searched, amounts) for measure in self._measures}
        return self._goals.judge(evaluation, values, amounts)

    def _amounts(self, genes: Genes, evaluation: Evaluation) -> dict[str, float]:
        members, units = evaluation.prepared.members, self.study.units
        amounts = {
            "brb_count": float(members.brb_count),
            "brb_capacity": float(members.yield_force[members.is_brb].sum()),
            "brb_mass": members.brb_mass,
            "steel_mass": members.steel_mass,
        }
        if prices := self.settings.prices:
            changed = [m for place, gene in zip(self.places, genes, strict=True) if gene != KEPT for m in place.members]
            devices = [members.index[name] for name in changed if name in members.index]
            columns = int((members.type[devices] == "brc").sum())
            amounts["cost"] = float(
                prices.removal * len(changed)
                + prices.brb * (len(devices) - columns)
                + (prices.brb if prices.brc is None else prices.brc) * columns
                + prices.yield_force * members.yield_force[devices].sum() / units.factor("force")
                + prices.steel * members.masses[devices].sum() / units.factor("mass")
            )
        return amounts
