"""The curves of an incremental dynamic analysis, and the scale at which each check first fails."""

import math
from collections.abc import Sequence

import numpy as np

from retrofit.evaluation import OK, Evaluation
from retrofit.variables import Variables


def add_margins(description: Variables, scaled: dict[float, Evaluation]) -> None:
    """Add the failure scales to a scenario's description, and the curves to its analyses at scale 1."""
    kinds, evaluations = description.labels["kind"], list(scaled.values())
    brackets = np.array([failure_scale(scaled, kind) for kind in kinds]).reshape(-1, 2)
    description.labels["scale"] = list(scaled)
    description.add("ida_failure_scale", "kind", brackets[:, 0], "1", "scale at which the check first fails")
    description.add("ida_passing_scale", "kind", brackets[:, 1], "1", "last scale analysed before that")
    for motion, outcome in scaled[1.0].outcomes.items():
        alone = [Evaluation(each.prepared, {motion: each.outcomes[motion]}) for each in evaluations]
        curves = outcome.variables
        curves.labels["kind"] = kinds
        ratios = [[each.utilisation.get(kind, np.nan) for kind in kinds] for each in alone]
        curves.add("ida_utilisation", "scale kind", ratios, "1", "largest ratio at each scale")
        curves.add("ida_status", "scale", [each.status for each in alone], "1", "status at each scale")
        curves.add(
            "ida_displacement", "scale", _largest(alone, "peak_displacement"), "m", "peak horizontal displacement"
        )
        if "peak_drift" in curves:
            curves.add("ida_drift", "scale", _largest(alone, "peak_drift"), "rad", "largest storey drift")


def _largest(evaluations: Sequence[Evaluation], name: str) -> list[float]:
    return [each.peaks(name)[..., :2].max() if each.status == OK else np.nan for each in evaluations]


def failure_scale(scaled: dict[float, Evaluation], kind: str) -> tuple[float, float]:
    """Return the scale at which a check first fails, and the last one analysed at which it is known to pass.

    The first is interpolated on the ratio. Where the failing analysis did not finish, its ratio is only a lower
    bound, so the passing scale stands for both.
    """
    passing, passing_ratio = math.nan, math.nan
    for scale, evaluation in scaled.items():
        ratio = evaluation.utilisation.get(kind, math.nan)
        if ratio > 1:
            if math.isnan(passing):
                return 0.0, math.nan
            share = (1 - passing_ratio) / (ratio - passing_ratio) if evaluation.status == OK else 0.0
            return passing + share * (scale - passing), passing
        if evaluation.status != OK or kind in evaluation.unchecked:
            return math.nan, passing
        passing, passing_ratio = scale, 0.0 if math.isnan(ratio) else ratio
    return math.inf, passing
