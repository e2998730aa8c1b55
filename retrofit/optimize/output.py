"""The files of a finished search."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import xarray as xr

from fe_core.errors import MechanismError
from retrofit import __version__
from retrofit.assessment import Execution, run_assessment
from retrofit.errors import InputError, refuse
from retrofit.methods.prepared import Prepared
from retrofit.optimize.dataset import BASELINE, WINNER, Finalist
from retrofit.optimize.layout import EXISTING, LayoutProblem
from retrofit.optimize.problem import SearchProblem
from retrofit.results.folder import RESULT_FILES, Writer, replace_files, result_files
from retrofit.results.journal import Journal
from retrofit.results.storage import FORMAT_VERSION, write_results
from retrofit.study import Scenario, Study, save_study


def winning_study(study: Study, problem: SearchProblem, finalists: Sequence[Finalist]) -> Study:
    """Return a study of the existing structure, if any, then the winners; without a winner, the nearest to one."""
    chosen = [one for one in finalists if one.role == WINNER] or [one for one in finalists if one.role != BASELINE][:1]
    scenarios = [
        Scenario.model_validate(problem.scenario(one.genes, one.name) | {"description": _description(one)})
        for one in chosen
    ]
    if isinstance(problem, LayoutProblem):
        by_history = study.analysis.model_copy(update={"method": "history"})
        as_it_stands = study.scenario(EXISTING) if problem.settings.start_from == EXISTING else Scenario(name=EXISTING)
        if _stands(study, as_it_stands):
            scenarios.insert(0, as_it_stands)
        return replace(study, analysis=by_history, scenarios=tuple(scenarios))
    existing = [problem.scenario(one.genes, one.name) for one in finalists if one.name == EXISTING]
    return replace(study, scenarios=(*map(Scenario.model_validate, existing), *scenarios))


def write_outputs(designs: xr.Dataset, winners: Study, folder: Path, execution: Execution) -> xr.Dataset:
    """Assess the winners, and only then write every file: an earlier report has other designs under the same names."""
    stamp = {"format_version": FORMAT_VERSION, "package_version": __version__}
    designs = designs.assign_attrs(stamp, title=winners.spec.title or winners.name)
    files: dict[str, Writer] = {"designs.nc": partial(write_results, designs)}
    if not winners.scenarios:
        replace_files(folder, files, outdated=["winners.toml", *RESULT_FILES])
        reason = designs.design_reason.values[0] if designs.sizes["design"] else "none was tried"
        raise refuse(winners.name, f"no design has a result ({reason}).", f"See {folder / 'designs.nc'}.")
    files["winners.toml"] = partial(save_study, winners, without=["optimize"])
    journal = Journal(folder, winners.fingerprint)
    try:
        assessed = run_assessment(winners, None, replace(execution, journal=journal))
    except InputError:  # The search's findings hold even if its winners cannot be assessed.
        replace_files(folder, files, outdated=RESULT_FILES)
        raise
    results = xr.merge([assessed, designs], compat="identical", join="exact", combine_attrs="override")
    results.attrs = designs.attrs | assessed.attrs
    replace_files(folder, files | result_files(results))
    journal.tidy()
    return results


def _stands(study: Study, scenario: Scenario) -> bool:
    """A frame whose braces are all added by `start_from` may be a mechanism without them."""
    try:
        return Prepared(study, scenario).unloaded is not None
    except MechanismError:
        return False


def _description(finalist: Finalist) -> str:
    if finalist.role == WINNER:
        return "Found by the search; holds its constraints."
    return f"Does NOT hold the search's constraints: {'; '.join(finalist.confirmed.reason.splitlines())}"
