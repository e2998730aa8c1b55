"""A search's findings as a Dataset."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from retrofit.optimize.driver import Findings
from retrofit.optimize.first_sizing import FirstSizing
from retrofit.optimize.problem import Genes, Outcome, SearchProblem
from retrofit.optimize.ranking import fronts, in_order

WINNER, REJECTED, BASELINE = "winner", "rejected", "baseline"

Variables = dict[str, tuple[Any, ...]]


class Finalist(NamedTuple):
    """A design that was run again with every check. A winner holds every constraint there; a rejected one does not."""

    name: str
    role: str
    genes: Genes
    estimated: Outcome
    confirmed: Outcome


def name_finalists(findings: Findings) -> list[Finalist]:
    """Return the finalists in order of merit, then the baselines."""
    finalists = []
    numbers: Counter[str] = Counter()
    for genes, confirmed in findings.finalists.items():
        estimated = findings.estimates[genes]
        stem = (estimated.family or "best") if confirmed.feasible else f"{estimated.family}-rejected".lstrip("-")
        numbers[stem] += 1
        while (name := f"{stem}-{numbers[stem]}") in findings.baselines:
            numbers[stem] += 1
        finalists.append(Finalist(name, WINNER if confirmed.feasible else REJECTED, genes, estimated, confirmed))
    return finalists + [Finalist(name, BASELINE, *baseline) for name, baseline in findings.baselines.items()]


def build_dataset(problem: SearchProblem, findings: Findings, seed: int) -> xr.Dataset:
    """Return every evaluated design, and the finalists beside their estimates."""
    designs, finalists = list(findings.estimates), name_finalists(findings)
    number = {genes: index for index, genes in enumerate(designs, 1)}
    rank = {genes: index for index, genes in enumerate(in_order(findings.estimates, problem.objectives), 1)}
    front = {genes for layer in fronts(findings.estimates, problem.objectives)[:1] for genes in layer}
    members = [(member, place.name) for place in problem.places for member in place.members]
    variables: Variables = {
        **_decisions(problem, "design", designs),
        **_outcomes(problem, "design", "design", list(findings.estimates.values())),
        "design_generation": _whole("design", findings.generations.values(), "Generation that proposed the design"),
        "design_rank": _whole("design", map(rank.get, designs), "Rank by the estimate, from 1"),
        "design_on_front": _whole("design", (one in front for one in designs), "1 if no feasible design is better"),
        "design_family": _text("design", [one.family for one in findings.estimates.values()], "Family of designs"),
        **_decisions(problem, "finalist", [one.genes for one in finalists]),
        **_outcomes(problem, "estimated", "finalist", [one.estimated for one in finalists]),
        **_outcomes(problem, "confirmed", "finalist", [one.confirmed for one in finalists]),
        "finalist_role": _text("finalist", [one.role for one in finalists], "winner, rejected or baseline"),
        "finalist_design": _whole("finalist", (number.get(one.genes, 0) for one in finalists), "Its design, or 0"),
        "placed_member": _text("placement", [member for member, _ in members], "A member that the search may change"),
        "placed_in": _text("placement", [place for _, place in members], "The member's place"),
    }
    coordinates = {
        "design": _whole("design", number.values(), "Designs in the order of their proposal"),
        "finalist": _text("finalist", [one.name for one in finalists], "Designs that were run again with every check"),
        "place": _text("place", [place.name for place in problem.places], "What the search decides"),
        "objective": _text("objective", list(problem.objectives), "Quantities that were minimised"),
        "quantity": _text("quantity", [one.name for one in problem.quantities], "Quantities that were recorded"),
    }
    attributes = {
        "search_algorithm": problem.algorithm,
        "search_method": problem.estimated_by,
        "search_confirmed_by": problem.confirmed_by,
        "search_seed": str(seed),
        "search_space_size": float(problem.size),
        "search_stopped": findings.stopped,
        "search_seconds": findings.seconds,
    }
    return xr.Dataset(variables, coordinates, attributes)


def performance_curve(sizing: FirstSizing) -> Variables:
    """Return the single oscillator's curve and the point chosen on it."""
    point, curve = sizing.point, [(one.displacement, one.acceleration) for one in sizing.curve]
    variables = {
        "curve": (("oscillator_sample", "oscillator_ratio"), curve, "Rd and Ra as the braces' ductility rises"),
        "point": ("oscillator_ratio", [point.displacement, point.acceleration], "Rd and Ra of the first sizing"),
        "stiffness_ratio": ((), point.stiffness_ratio, "The braces' stiffness over the frame's"),
        "ductility": ((), point.ductility, "The braces' ductility in the first sizing"),
    }
    return {
        f"oscillator_{name}": (dimensions, values, {"units": "1", "long_name": long_name})
        for name, (dimensions, values, long_name) in variables.items()
    }


def _decisions(problem: SearchProblem, dimension: str, designs: Sequence[Genes]) -> Variables:
    described = [decision for genes in designs for decision in problem.describe(genes)]
    shape, dimensions = (len(designs), len(problem.places)), (dimension, "place")
    options = np.array([decision.option for decision in described], dtype=str).reshape(shape)
    capacities = np.array([decision.capacity for decision in described], dtype=float).reshape(shape)
    slips = np.array([decision.slip for decision in described], dtype=float).reshape(shape)
    return {
        f"{dimension}_slip": (dimensions, slips, {"units": "m", "long_name": "Slip of each delayed BRB"}),
        f"{dimension}_option": (dimensions, options, {"units": "", "long_name": "What is done at each place"}),
        f"{dimension}_capacity": (dimensions, capacities, {"units": "N", "long_name": "Yield force of each device"}),
    }


def _outcomes(problem: SearchProblem, prefix: str, dimension: str, outcomes: Sequence[Outcome]) -> Variables:
    variables: Variables = {
        f"{prefix}_{quantity.name}": (
            dimension,
            np.array([outcome.values.get(quantity.name, math.nan) for outcome in outcomes], dtype=float),
            {"units": quantity.units, "long_name": quantity.long_name},
        )
        for quantity in problem.quantities
    }
    excess = {"units": "1", "long_name": "Summed excess over the constraints: 0 if feasible, infinite with no result"}
    return variables | {
        f"{prefix}_violation": (dimension, np.array([one.violation for one in outcomes], dtype=float), excess),
        f"{prefix}_reason": _text(dimension, [one.reason for one in outcomes], "Why the design is infeasible"),
    }


def _whole(dimension: str, values: Any, long_name: str) -> tuple[Any, ...]:
    return dimension, np.fromiter(values, dtype=np.int32), {"units": "1", "long_name": long_name}


def _text(dimension: str, values: Sequence[str], long_name: str) -> tuple[Any, ...]:
    return dimension, np.array(values, dtype=object), {"units": "", "long_name": long_name}
