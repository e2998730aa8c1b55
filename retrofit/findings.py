"""What a check finds: one rule applied to many subjects at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

PASS, FAIL, NOT_CHECKED, INCOMPLETE = "pass", "fail", "not checked", "incomplete"


class Rule(NamedTuple):
    """The text of a check. `formula` is a template for `str.format`, filled from a finding's terms only when read.

    `kind` is the check's name in the study. `units` are the SI units of demand and limit: "1", "N", "Pa", "rad", "m".
    Motions combine as the study says, unless `combine` says otherwise.
    """

    kind: str
    title: str
    formula: str
    source: str
    range: str = ""
    units: str = "1"
    combine: Literal["study", "maximum", "sum"] = "study"


@dataclass
class Finding:
    """Each value is one number for all subjects, or an array over them. A subject passes if demand <= limit.

    A subject with a `reason`, or whose ratio is not a number, is not checked. `terms` are in the units that the
    formula prints. A rule appears at most once for a subject in one analysis.
    """

    rule: Rule
    subjects: Sequence[str] | NDArray[Any]
    demand: Any = np.nan
    limit: Any = np.nan
    time: Any = np.nan
    terms: Mapping[str, Any] = field(default_factory=dict)
    reason: Any = ""
    subject_type: Literal["member", "support", "storey", "structure"] = "member"
    safety_factor: float = 1.0

    def take(self, chosen: NDArray[Any] | slice = slice(None)) -> "Finding":
        """Return the chosen subjects, with every value as an array over them."""

        def spread(values: Any, kind: type = float) -> NDArray[Any]:
            full: NDArray[Any] = np.empty(len(self.subjects), kind)
            full[:] = values
            return full[chosen]

        return replace(
            self,
            subjects=spread(self.subjects, object),
            demand=spread(self.demand),
            limit=spread(self.limit),
            time=spread(self.time),
            terms={name: spread(values) for name, values in self.terms.items()},
            reason=spread(self.reason, object),
        )


def impossible(rule: Rule, reason: str) -> Finding:
    """Return the finding of a check that cannot be made on any part of the structure."""
    return Finding(rule._replace(formula=""), ["structure"], reason=reason, subject_type="structure")
