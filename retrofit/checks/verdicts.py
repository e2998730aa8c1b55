"""From each motion's findings to one row for each rule and subject, and to the scenario's verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_core.samples import Floats
from retrofit.findings import FAIL, INCOMPLETE, NOT_CHECKED, PASS, Finding, Rule

UNFINISHED = "the analysis did not finish"
_NO_NUMBER = "the formula gives no number here"
_VERDICTS = np.array([PASS, FAIL, NOT_CHECKED], object)


@dataclass
class Rows:
    """One rule on its subjects. The `finding` holds the worst motion's time and terms, and the combined demand."""

    finding: Finding
    ratio: Floats
    verdict: NDArray[Any]
    motion: NDArray[np.intp]
    motion_ratio: Floats
    """(subject, motion)"""

    @property
    def rule(self) -> Rule:
        return self.finding.rule


def combine_findings(findings: Sequence[Sequence[Finding]], finished: Sequence[bool], combine: str) -> list[Rows]:
    """Return the rows of a scenario from the findings under each motion, whose values are arrays."""
    by_rule: dict[tuple[Rule, str], list[tuple[int, Finding]]] = {}
    for motion, found in enumerate(findings):
        for finding in found:
            if len(finding.subjects):
                by_rule.setdefault((finding.rule, finding.subject_type), []).append((motion, finding))
    return [
        _combine(parts, np.array(finished), combine if rule.combine == "study" else rule.combine)
        for (rule, _), parts in by_rule.items()
    ]


def _places(parts: list[tuple[int, Finding]]) -> tuple[NDArray[Any], list[Any]]:
    """Return all the subjects, and where each part's stand among them."""
    first = np.asarray(parts[0][1].subjects)
    if all(np.array_equal(first, finding.subjects) for _, finding in parts[1:]):
        return first, [slice(None)] * len(parts)
    index: dict[str, int] = {}
    places = [[index.setdefault(name, len(index)) for name in finding.subjects] for _, finding in parts]
    return np.array(list(index), object), places


def _combine(parts: list[tuple[int, Finding]], finished: NDArray[np.bool_], combine: str) -> Rows:
    model = parts[0][1]
    subjects, places = _places(parts)
    shape = (len(subjects), len(finished))
    numbers = np.full((3 + len(model.terms), *shape), np.nan)
    reason, present = np.full(shape, "", object), np.zeros(shape, bool)
    for (motion, finding), place in zip(parts, places, strict=True):
        columns = (finding.demand, finding.limit, finding.time, *(finding.terms[name] for name in model.terms))
        numbers[:, place, motion] = columns
        reason[place, motion], present[place, motion] = finding.reason, True
    demand, limit = numbers[:2]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where((demand <= 0) & (limit >= 0), 0.0, np.where(limit < 0, np.inf, demand / limit))
    reason[present & np.isnan(ratio) & (reason == "")] = _NO_NUMBER
    ratio[reason != ""] = np.nan
    reason[(reason == "") & ~finished] = UNFINISHED
    unknown = reason != ""

    # What is known is a lower bound on the demand: enough to fail, never to pass.
    known = np.where(np.isnan(ratio), 0.0, ratio)
    count = np.maximum((present | ~finished).sum(axis=1), 1) if combine == "mean" else 1
    combined = known.sum(axis=1) / count if combine in ("mean", "sum") else known.max(axis=1)
    failed = combined > 1
    unchecked = unknown.any(axis=1) & ~failed
    worst = np.where(unchecked, unknown.argmax(axis=1), np.where(np.isnan(ratio), -1.0, ratio).argmax(axis=1))
    each = np.arange(len(subjects))
    chosen = numbers[:, each, worst]
    if combine in ("mean", "sum") and len(finished) > 1:
        total = np.where(np.isnan(ratio), 0.0, demand).sum(axis=1) / count
        regular = ~unchecked & (combined > 0) & np.isfinite(combined)
        chosen[0] = np.where(unchecked, chosen[0], total)
        chosen[1] = np.divide(total, combined, out=chosen[1], where=regular)
    finding = Finding(
        model.rule,
        subjects,
        demand=chosen[0],
        limit=chosen[1],
        time=chosen[2],
        terms=dict(zip(model.terms, chosen[3:], strict=True)),
        reason=np.where(unchecked, reason[each, worst], ""),
        subject_type=model.subject_type,
        safety_factor=model.safety_factor,
    )
    ratio[unknown & ~(ratio > 1)] = np.nan
    return Rows(finding, np.where(unchecked, np.nan, combined), _VERDICTS[failed + 2 * unchecked], worst, ratio)


def scenario_verdict(rows: Sequence[Rows], finished: bool) -> str:
    if any((row.ratio > 1).any() for row in rows):
        return FAIL
    return PASS if finished and rows and not any(np.isnan(row.ratio).any() for row in rows) else INCOMPLETE


def utilisation(rows: Sequence[Rows]) -> dict[str, float]:
    """Return the largest ratio of each kind of check; NaN if none of that kind could be made."""
    largest: dict[str, float] = {}
    for row in rows:
        largest[row.rule.kind] = float(np.fmax.reduce(row.ratio, initial=largest.get(row.rule.kind, np.nan)))
    return largest


def unchecked_reasons(rows: Sequence[Rows]) -> dict[str, str]:
    """Return, for each kind of check that is not complete, one subject and why."""
    reasons: dict[str, str] = {}
    for row in rows:
        for k in np.flatnonzero(np.isnan(row.ratio))[:1]:
            reasons.setdefault(row.rule.kind, f"{row.finding.subjects[k]}: {row.finding.reason[k]}")
    return reasons
