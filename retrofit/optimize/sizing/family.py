"""The designs that one scenario can become, and a descent among them that ends in a real assessment."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from fe_core.samples import Floats
from retrofit.errors import refuse
from retrofit.evaluation import OK, Evaluation, Request, evaluate
from retrofit.evaluation import Outcome as Analysis
from retrofit.findings import FAIL
from retrofit.methods.limit_strength.building import Building
from retrofit.methods.limit_strength.method import settings_of
from retrofit.optimize.sizing.descent import Descent
from retrofit.optimize.sizing.repair import Repair
from retrofit.optimize.sizing.screen import Corrections, Screen
from retrofit.optimize.sizing.settings import SizingSettings
from retrofit.optimize.sizing.space import WHERE, Choice, Space
from retrofit.structures.building_parameters import Parameters
from retrofit.study import Scenario, Study, build_design
from retrofit.study.study import as_tables

AS_GIVEN = -1
"""The gene of a group that is as the scenario has it."""
_CORRECTIONS = 4
_MARGIN = 1.002
STATIC = Request(method="limit-strength", checks=())
_CHANGES = ("nodes", "add", "springs", "remove", "change", "replace", "supports")


class Family:
    def __init__(self, study: Study, scenario: Scenario, settings: SizingSettings) -> None:
        self.study, self.base, self.settings = study, scenario, settings
        if used := [key for key in _CHANGES if getattr(scenario, key)]:
            cause = f'scenario "{scenario.name}" uses {used[0]}, but sizing follows the generator\'s parameters only.'
            raise refuse(WHERE, cause, "Describe it under [scenarios.parameters], or leave it out of scenarios.")
        given: Parameters = build_design(study, scenario).parameters
        everywhere = dict.fromkeys(given.brace_groups, [1.0] * len(given.part_sizes))
        design = build_design(study, Scenario.model_validate(self.table({"braces": everywhere}, scenario.name)))
        masses = np.array([np.ravel(node.mass)[0] for node in design.model.nodes.values()])
        self.building = Building(design, settings_of(study), masses)
        self.space = Space(self.building, given, settings)
        self._group_of = dict(zip(self.building.framing.names, self.space.group_of.tolist(), strict=True))

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "tools"}

    @cached_property
    def tools(self) -> tuple[Screen, Repair]:
        screen = Screen(self.building, self.space)
        return screen, Repair(screen)

    def table(self, parameters: Mapping[str, Any], name: str) -> dict[str, Any]:
        return {"name": name, "parameters": as_tables(self.base.parameters) | dict(parameters)}

    def scenario(self, choice: Choice, name: str) -> dict[str, Any]:
        return self.table({} if AS_GIVEN in choice else self.space.parameters(choice), name)

    def assess(self, choice: Choice, request: Request) -> Evaluation:
        return evaluate(self.study, Scenario.model_validate(self.scenario(choice, self.base.name)), request)

    def descend(self, start: Choice) -> tuple[Choice, Evaluation]:
        """Search on the screen. While the real assessment fails the result, correct the screen and search on."""
        random, patience = Random(str(start)), self.settings.patience
        choice = Descent(*self.tools, {}, random).lay_out(start, 1 + patience // 4)
        corrections = self._corrections(choice, self.assess(choice, STATIC), {})
        choice = Descent(*self.tools, corrections, random).explore(choice, patience)
        evaluation = self.assess(choice, STATIC)
        for _ in range(_CORRECTIONS):
            if evaluation.verdict != FAIL:
                break
            corrections = self._corrections(choice, evaluation, corrections)
            settled = Descent(*self.tools, corrections, random).settle(choice, 1 + patience // 2)
            if settled == choice:
                break
            choice, evaluation = settled, self.assess(settled, STATIC)
        return choice, evaluation

    def _corrections(self, choice: Choice, evaluation: Evaluation, earlier: Corrections) -> Corrections:
        """Return the factors that bring the screen to a design's assessment, with a small margin."""
        screened: dict[str, Floats] = {}
        for name, values, _ in self.tools[0].ratios(choice, {}):
            screened[name] = np.append(screened.get(name, []), values)
        found: dict[str, Any] = {}
        for direction, outcome in evaluation.outcomes.items():
            for name, factor in self._factors(direction[-1], outcome, screened, earlier):
                found[name] = np.maximum(found.get(name, 0.0), factor)
        return {**earlier, **found}

    def _factors(
        self, axis: str, outcome: Analysis, screened: Mapping[str, Floats], earlier: Corrections
    ) -> Iterator[tuple[str, Any]]:
        if outcome.status != OK:
            return
        buckled = str(outcome.variables["safety_limit_cause"]).startswith("buckling")
        for finding in outcome.findings:
            ratios, kind = finding.demand / finding.limit, finding.rule.kind
            name, worst = f"{kind} {axis}", float(np.fmax.reduce(ratios))
            if kind == "early_buckling":
                by_group = np.zeros(len(self.space.groups))
                np.maximum.at(by_group, [self._group_of[member] for member in finding.subjects], ratios)
                yield name, np.where(screened[name] > 0.5, _MARGIN * by_group / np.maximum(screened[name], 0.5), 1.0)
            elif buckled and name in screened:
                # The screen has no such ratio. Strength rises slowly with drift, so less margin than this will do.
                if worst > 1:
                    name = f"early_buckling {axis}"
                    yield name, earlier.get(name, 1.0) * _MARGIN * min(worst**0.5, 1.05)
            elif name in screened:
                yield name, _MARGIN * worst / screened[name].max()
            elif kind in screened and worst > max(1, screened[kind].max(initial=0)):
                yield kind, _MARGIN * worst / screened[kind].max()

    def restart(self, parents: Sequence[Choice], random: Random) -> Choice:
        """Return a good design, with another's members along y.

        At times one direction's braces are laid afresh, or as the other direction has them.
        """
        space = self.space
        first, second = (parents[int(len(parents) * random.random() ** 2)] for _ in range(2))
        choice = [b if group.along_y else a for group, a, b in zip(space.groups, first, second, strict=True)]
        for k, (together, _) in space.ties.items():
            space.set_depth(choice, together, space.groups[k].depth(choice[k]))
        along_y, luck = random.random() < 0.5, random.random()
        for (in_y, part), bracing in space.bracings.items():
            if in_y != along_y:
                continue
            if luck < 0.2:
                space.lay_braces(choice, bracing, 0.9 * space.brace_strength(choice, bracing), random)
            elif luck < 0.6:
                for k, other in zip(bracing, space.bracings.get((not in_y, part), ()), strict=False):
                    choice[k] = min(choice[other], len(space.groups[k].options) - 1)
        return space.neighbour(tuple(choice), space.free, random)
