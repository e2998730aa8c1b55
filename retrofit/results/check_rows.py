"""The checks as variables along `check` and `rule`, and those variables as a table that a person can read."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from retrofit.checks.verdicts import Rows
from retrofit.findings import NOT_CHECKED
from retrofit.variables import Variables

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_RULE_TEXTS = ("title", "formula", "source", "range", "units")
_COLUMNS = (
    "scenario",
    "kind",
    "subject",
    "subject_type",
    "demand",
    "limit",
    "ratio",
    "verdict",
    "reason",
    "motion",
    "time",
)


def check_variables(rows: Mapping[str, Sequence[Rows]], motions: Sequence[str], time_units: str) -> Variables:
    """Return every scenario's rows as one table."""
    blocks = [block for found in rows.values() for block in found]
    findings = [block.finding for block in blocks]
    counts = np.array([len(block.ratio) for block in blocks], np.intp)
    keys = [(finding.rule, " ".join(finding.terms), finding.safety_factor) for finding in findings]
    rules = {key: k for k, key in enumerate(dict.fromkeys(keys))}
    terms = np.full((counts.sum(), max((len(finding.terms) for finding in findings), default=0)), np.nan)
    for end, count, finding in zip(counts.cumsum(), counts, findings, strict=True):
        for column, values in enumerate(finding.terms.values()):
            terms[end - count : end, column] = values

    def repeated(values: list[Any], kind: type = object) -> np.ndarray:
        return np.repeat(np.array(values, kind), counts)

    def joined(arrays: list[Any], kind: type = float) -> np.ndarray:
        return np.concatenate([np.empty(0, kind), *arrays])

    table = Variables()
    add = table.add
    add("check_scenario", "check", repeated([name for name, found in rows.items() for _ in found]), "1", "scenario")
    add("check_kind", "check", repeated([f.rule.kind for f in findings]), "1", "kind of check")
    add("check_subject", "check", joined([f.subjects for f in findings], object), "1", "what is checked")
    add("check_subject_type", "check", repeated([f.subject_type for f in findings]), "1", "what the subject is")
    add("check_demand", "check", joined([f.demand for f in findings]), "see rule_units", "demand")
    add("check_limit", "check", joined([f.limit for f in findings]), "see rule_units", "limit")
    add("check_ratio", "check", joined([block.ratio for block in blocks]), "1", "demand over limit")
    add("check_verdict", "check", joined([block.verdict for block in blocks], object), "1", "verdict")
    add("check_reason", "check", joined([f.reason for f in findings], object), "1", "why it was not checked")
    worst = joined([block.motion for block in blocks], np.intp)
    add("check_motion", "check", np.array(motions, object)[worst], "1", "governing motion")
    add("check_time", "check", joined([f.time for f in findings]), time_units, "governing instant")
    by_motion = np.concatenate([np.empty((0, len(motions))), *(block.motion_ratio for block in blocks)])
    add("check_motion_ratio", "check motion", by_motion, "1", "demand over limit under each motion")
    add("check_rule", "check", repeated([rules[key] for key in keys], np.int32), "1", "row along rule")
    add("check_terms", "check term", terms, "as the formula prints them", "numbers in the formula")
    for text in _RULE_TEXTS:
        add(f"rule_{text}", "rule", np.array([getattr(rule, text) for rule, *_ in rules], object), "1", text)
    add("rule_terms", "rule", np.array([names for _, names, _ in rules], object), "1", "names of the formula's terms")
    add("rule_safety_factor", "rule", np.array([factor for *_, factor in rules], float), "1", "safety factor")
    return table


def check_table(results: "xr.Dataset") -> "pd.DataFrame":
    """Return one row for each check, in the order of the `check` dimension, with its formula's numbers filled in.

    The columns are scenario, kind, title, subject, subject_type, demand, limit, units, ratio, verdict, reason,
    motion, time, formula, source and range.
    """
    import pandas as pd

    rule = results["check_rule"].values
    table = pd.DataFrame({name: results[f"check_{name}"].values for name in _COLUMNS})
    table.insert(2, "title", results["rule_title"].values[rule])
    table.insert(7, "units", results["rule_units"].values[rule])
    templates, names, factors = (results[f"rule_{name}"].values for name in ("formula", "terms", "safety_factor"))
    table["formula"] = [
        _filled(str(templates[k]), dict(zip(str(names[k]).split(), terms, strict=False)), factors[k], verdict)
        for k, terms, verdict in zip(rule, results["check_terms"].values.tolist(), table["verdict"], strict=True)
    ]
    for name in ("source", "range"):
        table[name] = results[f"rule_{name}"].values[rule]
    return table


def _filled(template: str, terms: dict[str, float], safety_factor: float, verdict: str) -> str:
    if verdict == NOT_CHECKED and any(np.isnan(value) for value in terms.values()):
        return ""
    try:
        text = template.format(**terms)
    except (LookupError, ValueError, AttributeError, TypeError):
        text = template
    return text if safety_factor == 1 else f"{text}; the limit is divided by a safety factor of {safety_factor:g}"
