"""The numbers by which designs are judged: responses, checks, quantities and cost."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retrofit.errors import refuse, suggest
from retrofit.evaluation import Evaluation
from retrofit.optimize.problem import Quantity
from retrofit.study.units import Quantity as UnitKind

EVERY_CHECK, CHECK_PREFIX = "checks", "check."

Function = Callable[[Evaluation], float]
PerMotion = NDArray[np.float64]


def _largest(variable: str, part: Any = ...) -> Callable[[Evaluation], PerMotion]:
    def read(evaluation: Evaluation) -> PerMotion:
        peaks = evaluation.peaks(variable)[part]
        return np.nanmax(peaks.reshape(len(peaks), -1), axis=1)

    return read


def _drift_deviation(evaluation: Evaluation) -> PerMotion:
    return evaluation.peaks("peak_drift").std(axis=1).max(axis=1)


RESPONSES: dict[str, tuple[Callable[[Evaluation], PerMotion], str, str]] = {
    "drift": (_largest("peak_drift"), "rad", "Storey drift"),
    "edge_drift": (_largest("peak_edge_drift"), "rad", "Storey drift at the worst line"),
    "drift_deviation": (_drift_deviation, "rad", "Deviation of drift over storeys"),
    "base_shear": (_largest("peak_base_shear"), "N", "Base shear"),
    "displacement": (_largest("peak_displacement", np.s_[..., :2]), "m", "Horizontal displacement"),
}
AMOUNTS = {
    "brb_count": ("1", "Number of BRBs"),
    "brb_capacity": ("N", "Total yield force"),
    "brb_mass": ("kg", "BRB steel"),
    "steel_mass": ("kg", "All steel"),
    "cost": ("1", "Cost"),
}
FILE_UNITS: dict[str, UnitKind] = {"N": "force", "m": "length", "kg": "mass"}


@dataclass(frozen=True)
class Measure:
    """A response, an amount, a check's largest ratio or a user's function, and how its motions combine."""

    quantity: Quantity
    source: str | Function
    combine: str = "mean"

    @property
    def is_check(self) -> bool:
        return isinstance(self.source, str) and (self.source == EVERY_CHECK or self.source.startswith(CHECK_PREFIX))

    def covers(self, kind: str) -> bool:
        return self.source in (EVERY_CHECK, CHECK_PREFIX + kind)

    def of(self, evaluation: Evaluation, amounts: dict[str, float]) -> float:
        """Return the value, or NaN where a check could not be made. The mean is eq. 9 of Terazawa and Takeuchi."""
        if callable(self.source):
            return float(self.source(evaluation))
        if self.source in AMOUNTS:
            return amounts[self.source]
        values = self._check_ratios(evaluation) if self.is_check else RESPONSES[self.source][0](evaluation)
        return float(values.mean() if self.combine == "mean" else values.max())

    def _check_ratios(self, evaluation: Evaluation) -> PerMotion:
        """Return each motion's largest ratio, or NaN if any is unknown: even a failing one is then a lower bound."""
        largest = np.zeros(len(evaluation.outcomes))
        rows = [row for row in evaluation.rows if self.covers(row.rule.kind)]
        found = [one for each in evaluation.outcomes.values() for one in each.findings if self.covers(one.rule.kind)]
        unknown = any(np.isnan(row.ratio).any() for row in rows) or any(any(one.reason) for one in found)
        if unknown or (self.source == EVERY_CHECK and not rows):
            return largest + math.nan
        for row in rows:
            largest = np.fmax(largest, np.fmax.reduce(row.motion_ratio, axis=0))
        return largest


def find_measure(name: str | Function, combine: str, checks: Collection[str], where: str) -> Measure:
    """Return the measure of this name. `checks` are the kinds that the study makes."""
    if callable(name):
        title = getattr(name, "__name__", type(name).__name__)
        return Measure(Quantity(f"user_{title if title.isidentifier() else 'function'}", "1", title), name)
    if name in RESPONSES:
        return Measure(Quantity(name, *RESPONSES[name][1:]), name, combine)
    if name in AMOUNTS:
        return Measure(Quantity(name, *AMOUNTS[name]), name)
    if name == EVERY_CHECK:
        return Measure(Quantity(name, "1", "Largest ratio of any check"), name, combine)
    kind = name.removeprefix(CHECK_PREFIX)
    if kind == "details":
        raise refuse(where, "the details are several kinds of check.", f'Use "{EVERY_CHECK}", which includes them.')
    if kind in checks:
        title = kind.replace("_", " ").capitalize().replace("Brb", "BRB")
        quantity = Quantity(f"check_{kind}", "1", title if kind.endswith("ratio") else f"{title} over its limit")
        return Measure(quantity, CHECK_PREFIX + kind, combine)
    known: Sequence[str] = [*RESPONSES, *AMOUNTS, EVERY_CHECK, *(CHECK_PREFIX + kind for kind in checks)]
    remedy = f"{suggest(name, known)} A check must be one that the study makes: see [checks]."
    raise refuse(where, f'"{name}" is neither a response nor one of the study\'s checks.', remedy)
