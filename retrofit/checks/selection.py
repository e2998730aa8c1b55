"""Which checks a study makes, and on which members."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, get_args

import numpy as np

from retrofit.checks.settings import Checks, CheckSettings, MemberSettings
from retrofit.errors import InputError, Problem, refuse, suggest
from retrofit.findings import Finding, Rule
from retrofit.methods.premises import apart_by_axes, withhold_unbent
from retrofit.methods.protocol import Method, Run
from retrofit.study import Study, build_design

_FRAME_CHECKS = ("ultimate_strain", "member_yield", "member_buckling", "buckling_ratio")
_BENDING_CHECKS = ("ultimate_strain", "service_strain", "member_yield", "cft_connection")


@cache
def _default(name: str) -> CheckSettings:
    return get_args(Checks.model_fields[name].annotation)[0]()


def chosen_checks(study: Study, method: Method, names: Sequence[str] | None = None) -> dict[str, Any]:
    """Return the settings of the checks in `names`; by default, of the method's and those that the study asks for."""
    given = {name: settings for name, settings in study.tables.get("checks") or () if settings is not None}
    if names is not None:
        for name in set(names) - set(Checks.model_fields):
            raise refuse("checks", f'there is no check "{name}".', suggest(name, Checks.model_fields))
        return {name: given.get(name) or _default(name) for name in names}
    defaults = [*method.checks, *(["details"] if study.tables.get("details") else [])]
    if "buckling_ratio" in given and given["buckling_ratio"].enabled and not given["buckling_ratio"].only:
        defaults = [name for name in defaults if name != "member_buckling"]
    if study.analysis.geometry == "linear":
        defaults = [name for name in defaults if name != "collapse"]
    chosen = {name: _default(name) for name in defaults} | given
    return {name: settings for name, settings in chosen.items() if settings.enabled}


def is_asked_for(study: Study, name: str) -> bool:
    """Return whether the study has a table for this check."""
    return getattr(study.tables.get("checks"), name, None) is not None


def refuse_unknown_names(study: Study) -> None:
    """Refuse a group or member in the checks' settings that no scenario has."""
    asked = {
        name: f"{study.name}, checks.{kind}.{key}"
        for kind, settings in study.tables.get("checks") or ()
        for key in ("only", "exclude", "limits")
        for name in getattr(settings, key, ())
    }
    known: set[str] = set()
    for scenario in study.scenarios:
        if asked.keys() <= known:
            return
        design = build_design(study, scenario)
        known |= {*design.members, *design.groups}
    if unknown := [name for name in asked if name not in known]:
        cause = 'there is no group or member "{}".'
        raise InputError(*(Problem(asked[name], cause.format(name), suggest(name, sorted(known))) for name in unknown))


def apply_settings(run: Run, finding: Finding, settings: CheckSettings) -> Finding:
    """Return the finding as it counts: with the safety factor, and without the members that the settings leave out."""
    finding, factor = apart_by_axes(run, finding), settings.safety_factor
    if factor != 1:
        finding = replace(finding, limit=np.divide(finding.limit, factor), safety_factor=factor)
    if finding.rule.kind in _BENDING_CHECKS:
        finding = withhold_unbent(run, finding, run.design.dead_load, run.applied)
    if finding.subject_type != "member" or not isinstance(settings, MemberSettings):
        return finding
    if not (settings.only or settings.exclude):
        return finding
    members = run.prepared.members
    wanted = (members.named(settings.only) if settings.only else True) & ~members.named(settings.exclude)
    return finding.take(wanted[[members.index[name] for name in finding.subjects]])


def unreached(run: Run, kind: str, settings: Any, found: Sequence[Finding]) -> list[Finding]:
    """Return as not checked the members that `only` names, if the check covers none and they are not devices."""
    if kind not in _FRAME_CHECKS or not settings.only or any(len(finding.subjects) for finding in found):
        return []
    members = run.prepared.members
    named = members.names[members.named(settings.only) & ~members.named(settings.exclude) & ~members.is_device]
    rule = Rule(kind, "Asked for in the study", "", "The study")
    return [Finding(rule, named, reason="this check does not cover such a member; change its type, or `only`")]
