"""The files of a finished search."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import xarray as xr

from retrofit import __version__
from retrofit.assessment import Execution, run_assessment
from retrofit.errors import refuse
from retrofit.optimize.dataset import BASELINE, WINNER, Finalist, Variables
from retrofit.optimize.first_sizing import FirstSizing
from retrofit.optimize.layout import EXISTING, LayoutProblem
from retrofit.optimize.problem import SearchProblem
from retrofit.results.folder import write_folder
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
        return replace(study, analysis=by_history, scenarios=(as_it_stands, *scenarios))
    existing = [problem.scenario(one.genes, one.name) for one in finalists if one.name == EXISTING]
    return replace(study, scenarios=(*map(Scenario.model_validate, existing), *scenarios))


def write_outputs(designs: xr.Dataset, winners: Study, folder: Path, execution: Execution) -> xr.Dataset:
    """Write the search's own files, then assess the winners and write both together as results and a report."""
    stamp = {"format_version": FORMAT_VERSION, "package_version": __version__}
    designs = designs.assign_attrs(stamp, title=winners.spec.title or winners.name)
    write_results(designs, folder / "designs.nc")
    if not winners.scenarios:
        reason = designs.design_reason.values[0] if designs.sizes["design"] else "none was tried"
        raise refuse(winners.name, f"no design has a result ({reason}).", f"See {folder / 'designs.nc'}.")
    save_study(winners, folder / "winners.toml", without=["optimize"])
    assessed = run_assessment(winners, None, execution)
    results = xr.merge([assessed, designs], compat="identical", join="exact", combine_attrs="override")
    results.attrs = designs.attrs | assessed.attrs
    write_folder(results, folder)
    return results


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


def _description(finalist: Finalist) -> str:
    if finalist.role == WINNER:
        return "Found by the search; holds its constraints."
    return f"Does NOT hold the search's constraints: {'; '.join(finalist.confirmed.reason.splitlines())}"
