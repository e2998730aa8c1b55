"""The order of merit among evaluated designs."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from moocore import pareto_rank

from retrofit.optimize.problem import Genes, Outcome

CONSTRAINT_RATIO = "constraint_ratio"
"""The value, if a problem reports it, that holds the largest demand over limit among the constraints."""


def merit(outcome: Outcome, objectives: Sequence[str]) -> tuple[float, ...]:
    """Return a sort key: feasible first, then by the objectives, then the one with more to spare."""
    return (outcome.violation, *outcome.scores([*objectives, CONSTRAINT_RATIO]))


def in_order(outcomes: Mapping[Genes, Outcome], objectives: Sequence[str]) -> list[Genes]:
    """Return the designs from best to worst. With several objectives, feasible ones go front by front."""
    ordered = sorted(outcomes, key=lambda genes: (merit(outcomes[genes], objectives), genes))
    if len(objectives) == 1:
        return ordered
    feasible = [genes for front in fronts(outcomes, objectives) for genes in front]
    return feasible + [genes for genes in ordered if not outcomes[genes].feasible]


def fronts(outcomes: Mapping[Genes, Outcome], objectives: Sequence[str]) -> list[list[Genes]]:
    """Return the feasible designs as successive Pareto fronts, each in the order of the objectives."""
    feasible = [genes for genes, outcome in outcomes.items() if outcome.feasible]
    feasible.sort(key=lambda genes: (merit(outcomes[genes], objectives), genes))
    if not feasible:
        return []
    scores = np.array([outcomes[genes].scores(objectives) for genes in feasible])
    if len(objectives) == 1:
        layers = np.split(np.arange(len(feasible)), np.flatnonzero(np.diff(scores[:, 0])) + 1)
    else:
        ranks = pareto_rank(scores)
        layers = [np.flatnonzero(ranks == rank) for rank in np.unique(ranks)]
    return [[feasible[index] for index in sorted(layer)] for layer in layers]


def shortlist(outcomes: Mapping[Genes, Outcome], objectives: Sequence[str], count: int) -> list[Genes]:
    """Return the most promising designs that have a result. A front is sampled from end to end."""
    ordered = [genes for genes in in_order(outcomes, objectives) if math.isfinite(outcomes[genes].violation)]
    if len(objectives) > 1 and (layers := fronts(outcomes, objectives)):
        distinct = {outcomes[genes].scores(objectives): genes for genes in reversed(layers[0])}
        ordered = list(dict.fromkeys([*_spread(dict(reversed(distinct.items())), count), *ordered]))
    return ordered[:count]


def _spread(front: Mapping[tuple[float, ...], Genes], count: int) -> list[Genes]:
    """Pick the point nearest the ideal, then each time the point farthest from those picked."""
    points = np.array(list(front))
    points = (points - points.min(axis=0)) / np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    picked = [int(np.linalg.norm(points, axis=1).argmin())]
    while len(picked) < min(count, len(points)):
        picked.append(int(np.linalg.norm(points[:, None] - points[picked], axis=2).min(axis=1).argmax()))
    designs = list(front.values())
    return [designs[index] for index in picked]
