"""What to minimise and what must hold: from an evaluation to an outcome."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from retrofit.errors import refuse
from retrofit.evaluation import Evaluation
from retrofit.optimize.measures import AMOUNTS, FILE_UNITS, Function, Measure, find_measure
from retrofit.optimize.problem import Outcome, Quantity
from retrofit.optimize.ranking import CONSTRAINT_RATIO
from retrofit.optimize.settings import Constraint, SearchSettings
from retrofit.study import Study

LARGEST_EXCESS = 1e3
UNCHECKED_SUBJECT = 0.1
# Every design shares a check that the method cannot make, so it must not outweigh those that tell them apart.
BEYOND_THE_METHOD = 1e-6

Breach = tuple[float, str]


@dataclass(frozen=True)
class Limit:
    """A bound on a measure, in SI units. A check without one must pass, as it does in an assessment."""

    measure: Measure
    bound: float | None


class Goals:
    """The objectives and constraints of a search, and the other quantities that it records for each design."""

    def __init__(
        self, study: Study, settings: SearchSettings, checks: Collection[str], functions: Sequence[Function] = ()
    ) -> None:
        self._study, self._combine, self._checks = study, settings.combine, checks
        wanted: list[str | Function] = [*settings.minimize, *functions]
        if not wanted:
            raise refuse("[optimize]", "there is nothing to minimise.", 'Give, for example, minimize = "drift".')
        self.objectives = [find_measure(one, settings.combine, checks, "[optimize] minimize") for one in wanted]
        if len({one.quantity.name for one in self.objectives}) < len(wanted):
            raise refuse("[optimize] minimize", "two objectives have the same name.", "Give each once.")
        self.limits = [self._limit(constraint) for constraint in settings.constraints]
        self.asked = self.objectives + [limit.measure for limit in self.limits]
        if settings.prices is None and any(measure.source == "cost" for measure in self.asked):
            raise refuse("[optimize]", "cost needs unit prices.", "Add, for example, prices = { brb = 3000 }.")

    def recorded(self, has_storeys: bool, has_prices: bool) -> list[Measure]:
        """Return the measures that were asked for, then those that cost nothing to add."""
        if not has_storeys and any(
            measure.source in ("drift", "edge_drift", "drift_deviation") for measure in self.asked
        ):
            raise refuse("[optimize]", "drift needs storeys.", 'Give the model levels, or use "displacement".')
        free = ["drift" if has_storeys else "displacement", "base_shear", *AMOUNTS]
        extras = [find_measure(name, self._combine, (), "") for name in free if has_prices or name != "cost"]
        return list({measure.quantity.name: measure for measure in self.asked + extras}.values())

    def judge(self, evaluation: Evaluation, values: dict[str, float], amounts: dict[str, float]) -> Outcome:
        """Return the outcome of a finished evaluation whose recorded measures have these `values`."""
        breaches: list[Breach] = []
        ratios = []
        for limit in self.limits:
            if limit.bound is None:
                ratios += [ratio for kind, ratio in evaluation.utilisation.items() if limit.measure.covers(kind)]
                breaches += _unpassed(limit.measure, evaluation)
                continue
            name, ratio = limit.measure.quantity.name, limit.measure.of(evaluation, amounts) / limit.bound
            ratios.append(ratio)
            if math.isnan(ratio):
                breaches += _unchecked(limit.measure, evaluation) or [(1.0, f"{name} not checked: it has no value")]
            elif ratio > 1:
                breaches.append((min(ratio - 1, LARGEST_EXCESS), f"{name} exceeded: {ratio:.3f} times its bound"))
        for objective in self.objectives:
            if not math.isfinite(values[objective.quantity.name]):
                why = [text for _, text in _unchecked(objective, evaluation)] or ["it is not a finite number"]
                breaches.append((math.inf, f"{objective.quantity.name} has no value: {why[0]}"))
        if known := [ratio for ratio in ratios if not math.isnan(ratio)]:
            values = values | {CONSTRAINT_RATIO: float(max(known))}
        breaches = list(dict.fromkeys(breaches))
        return Outcome(values, float(sum(excess for excess, _ in breaches)), "\n".join(text for _, text in breaches))

    def _limit(self, constraint: Constraint) -> Limit:
        where, combine = "[optimize] constraints", constraint.combine or self._study.analysis.combine
        # A layout that twists the floors can hold their mean drift and break the bound at an edge.
        response = "edge_drift" if constraint.response == "drift" else constraint.response
        measure = find_measure(response, combine, self._checks, where)
        if constraint.max is None and not measure.is_check:
            raise refuse(where, f'"{constraint.response}" needs a bound.', "Give its max.")
        if constraint.max is None and constraint.combine:
            cause = "a check that must pass combines its motions as [analysis] says."
            raise refuse(where, cause, "Remove combine, or add max = 1.")
        quantity = measure.quantity
        if measure.source not in AMOUNTS and combine != self._combine:
            renamed = Quantity(f"{quantity.name}_{combine}", quantity.units, f"{quantity.long_name}, {combine}")
            measure = replace(measure, quantity=renamed)
        factor = self._study.units.factor(FILE_UNITS[quantity.units]) if quantity.units in FILE_UNITS else 1.0
        return Limit(measure, constraint.max and constraint.max * factor)


def _unpassed(measure: Measure, evaluation: Evaluation) -> list[Breach]:
    if not evaluation.rows:
        return [(1.0, "not checked: no check applies to this design")] if measure.source == "checks" else []
    breaches = []
    for row in evaluation.rows:
        if measure.covers(row.rule.kind) and (failed := row.ratio[row.ratio > 1]).size:
            worst = row.finding.subjects[int(np.nanargmax(row.ratio))]
            excess = float(np.minimum(failed - 1, LARGEST_EXCESS).sum())
            breaches.append((excess, f"{row.rule.kind} fails: {worst} reaches {failed.max():.3f} times its limit"))
    return breaches + _unchecked(measure, evaluation)


def _unchecked(measure: Measure, evaluation: Evaluation) -> list[Breach]:
    by_spectrum = all(outcome.integration == "grsa" for outcome in evaluation.outcomes.values())
    breaches = []
    for kind, reason in evaluation.unchecked.items():
        if measure.covers(kind):
            subjects = sum(int(np.isnan(row.ratio).sum()) for row in evaluation.rows if row.rule.kind == kind)
            weight = BEYOND_THE_METHOD if by_spectrum else UNCHECKED_SUBJECT * subjects
            breaches.append((weight, f"{kind} not checked: {reason}"))
    return breaches
