"""Assemble the Dataset."""

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from xarray.indexes import PandasIndex

from retrofit import __version__
from retrofit.evaluation import Evaluation
from retrofit.methods import find_method
from retrofit.results.check_rows import check_variables
from retrofit.results.margins import add_margins
from retrofit.results.motions import describe_motion
from retrofit.results.response import add_missing_peaks
from retrofit.results.stacking import Group, Layout
from retrofit.results.storage import FORMAT_VERSION
from retrofit.study import Study
from retrofit.variables import Variables

_DIMENSION_UNITS = {"spectrum_period": "s"}


class Assessed(NamedTuple):
    """A scenario: what it is, how it fared, and how it fared at each scale of an incremental analysis."""

    description: Variables
    evaluation: Evaluation
    scaled: dict[float, Evaluation]


def build_dataset(study: Study, assessed: Sequence[Assessed], warnings: Sequence[str]) -> xr.Dataset:
    method = find_method(study.analysis.method)
    evaluations = {item.evaluation.prepared.scenario.name: item.evaluation for item in assessed}
    cases = method.cases(study)
    motions = [case.name for case in cases]
    rows = {name: evaluation.rows for name, evaluation in evaluations.items()}
    common = check_variables(rows, motions, "s" if method.response == "history" else "1")
    common.add("warning_text", "warning", np.array(warnings, object), "1", "warning")
    analyses, first_row = {}, 0
    for s, (description, evaluation, scaled) in enumerate(assessed):
        first_row += _add_verdict(description, evaluation, first_row)
        for m, outcome in enumerate(evaluation.outcomes.values()):
            analyses[s, m] = outcome.variables
            add_missing_peaks(outcome.variables)
            outcome.variables.add("status", "", outcome.status, "1", "ok, or why the analysis stopped")
            outcome.variables.add("integration", "", outcome.integration, "1", "the path that ran")
        if scaled:
            add_margins(description, scaled)
    groups: list[Group] = [
        (("scenario",), {(s,): item.description for s, item in enumerate(assessed)}),
        (("scenario", "motion"), analyses),
        (("motion",), {(m,): describe_motion(case.motion) for m, case in enumerate(cases) if case.motion}),
        ((), {(): common}),
    ]
    return _dataset(Layout({"scenario": list(evaluations), "motion": motions}, groups), groups, _attributes(assessed))


def _dataset(layout: Layout, groups: list[Group], attributes: dict[str, Any]) -> xr.Dataset:
    variables = {}
    for group in groups:
        for name, (dims, values, units, long_name, headline) in layout.stack(group).items():
            attrs = {"units": units, "long_name": long_name} | ({"headline": 1} if headline else {})
            variables[name] = xr.Variable(dims, values, attrs, fastpath=True)
    indexes = {dim: _index(dim, tuple(labels)) for dim, labels in layout.labels.items()}
    coords = {}
    for dim, index in indexes.items():
        coords[dim] = index.create_variables()[dim]
        coords[dim].attrs = {"units": _DIMENSION_UNITS.get(dim, "1"), "long_name": dim.replace("_", " ")}
    return xr.Dataset(variables, xr.Coordinates(coords, indexes), attributes)


@lru_cache(maxsize=64)
def _index(dim: str, labels: tuple[Any, ...]) -> PandasIndex:
    """Most dimensions have the same labels every time, and an index is slow to build."""
    values = np.array(labels, None if labels else str)
    return PandasIndex(values, dim, coord_dtype=values.dtype)


def _add_verdict(description: Variables, evaluation: Evaluation, first_row: int) -> int:
    """Add the scenario's summary of its checks, and return its number of rows."""
    members, rows, add = evaluation.prepared.members, evaluation.rows, description.add
    ratios = np.concatenate([np.empty(0), *(row.ratio for row in rows)])
    governing = -1 if np.isnan(ratios).all() else first_row + np.nanargmax(ratios)
    add("verdict", "", evaluation.verdict, "1", "pass, fail or incomplete")
    add("governing_check", "", governing, "1", "row of the check with the largest ratio")
    utilisation = evaluation.utilisation
    description.labels["kind"] = list(utilisation)
    add("utilisation", "kind", np.array(list(utilisation.values()), float), "1", "largest ratio of each kind of check")
    by_member = np.full(len(members.names) + 1, np.nan)
    for row in rows:
        if row.finding.subject_type == "member":
            np.fmax.at(by_member, [members.index.get(name, -1) for name in row.finding.subjects], row.ratio)
    add("member_utilisation", "member", by_member[:-1], "1", "largest ratio of any check on the member")
    return len(ratios)


def _attributes(assessed: Sequence[Assessed]) -> dict[str, Any]:
    prepared = [item.evaluation.prepared for item in assessed]
    study = prepared[0].study
    analysis, method = study.analysis, find_method(study.analysis.method)
    assumptions = [*method.assumptions, f"The geometry is {analysis.geometry}."]
    if not any(scenario.design.dead_load for scenario in prepared):
        assumptions.append("No dead load acts.")
    if any(scenario.design.model.constraints and scenario.members.is_device.any() for scenario in prepared):
        assumptions.append("Diaphragms and ties carry axial force for the members in them: check collectors apart.")
    if any(scenario.members.of_type("viscous", "viscoelastic", "spring").any() for scenario in prepared):
        assumptions.append("Dampers and springs have no capacity to check: compare their peaks with the maker's.")
    if any(each.members.is_fibre.any() and "primary" not in each.members.role for each in prepared):
        assumptions.append("No member has the role primary, which would limit its strain for use after the earthquake.")
    return {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "title": study.spec.title or study.name,
        "description": study.spec.description or "",
        "method": analysis.method,
        "time_meaning": "time" if method.response == "history" else "load factor",
        "combine": assessed[0].evaluation.combine,
        "solver": ", ".join(dict.fromkeys(scenario.unloaded.solver_name for scenario in prepared)),
        "study": json.dumps(study.document | {"analysis": analysis.model_dump(exclude_none=True)}, ensure_ascii=False),
        "input_hashes": json.dumps(study.hashes, ensure_ascii=False),
        "fingerprint": study.fingerprint,
        "assumptions": "\n".join(assumptions),
    }
