"""A search from its study to its files."""

import math
import pickle
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import xarray as xr
from threadpoolctl import threadpool_limits

from retrofit.assessment import Execution
from retrofit.checks.selection import refuse_unknown_names
from retrofit.errors import refuse
from retrofit.executors import open_executor
from retrofit.optimize.checkpoint import Checkpoint
from retrofit.optimize.dataset import build_dataset, name_finalists, performance_curve
from retrofit.optimize.driver import Driver, Plan, Progress
from retrofit.optimize.fingerprint import fingerprint
from retrofit.optimize.layout import LayoutProblem
from retrofit.optimize.measures import Function
from retrofit.optimize.output import winning_study, write_outputs
from retrofit.optimize.problem import SearchProblem
from retrofit.optimize.settings import DEFAULT_EVALUATIONS, OptimizeSettings, SearchSettings
from retrofit.optimize.sizing.search import Sizing
from retrofit.optimize.workers import Evaluator, PooledEvaluator
from retrofit.results.folder import locked
from retrofit.study import Study, load_study


@dataclass(frozen=True)
class Resources:
    """Where a search runs, where it keeps its work, and who is told of its progress."""

    jobs: int = 1
    scheduler: str | None = None
    folder: Path | None = None
    watch: Callable[[Progress], None] | None = None


def optimize(
    study: Study | Path | str,
    output: Path | str | None = None,
    *,
    variant: str | Sequence[str] = (),
    minimize: str | Function | Sequence[str | Function] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Run the study's search, and return every evaluated design and the finalists.

    With `output` the search writes its files there and resumes from them; without it nothing is written.
    `minimize` takes the place of the study's objectives. A function among them is given a design's evaluation and
    returns a number. With `jobs` above 1, a script must call this under `if __name__ == "__main__":`.
    """
    loaded = study if isinstance(study, Study) else load_study(study)
    given = [] if minimize is None else [minimize] if isinstance(minimize, str) or callable(minimize) else minimize
    changes = {} if minimize is None else {"minimize": [one for one in given if not callable(one)]}
    resources = Resources(jobs, scheduler, None if output is None else Path(output))
    functions = [one for one in given if callable(one)]
    return run_search(loaded, search_settings(loaded, variant, changes), resources, functions)


def search_settings(study: Study, variant: str | Sequence[str], changes: Mapping[str, Any]) -> SearchSettings:
    """Return the settings of one of the study's searches, with some keys changed."""
    table: OptimizeSettings | None = study.tables.get("optimize")
    if table is None:
        raise refuse(study.name, "the study has no [optimize] table.", "See docs/optimize.md, or the case braced-skin.")
    return table.with_variants([variant] if isinstance(variant, str) else variant).changed(changes)


def run_search(
    study: Study, settings: SearchSettings, resources: Resources, functions: Sequence[Function] = ()
) -> xr.Dataset:
    if resources.jobs < 1:
        raise refuse("jobs", f"{resources.jobs} is not a number of processes.", "Give 1 or more.")
    refuse_unknown_names(study)
    folder = resources.folder
    with threadpool_limits(1):
        problem = build_problem(study, settings, functions)
        with locked(folder) if folder else nullcontext():
            search = f"{problem.algorithm} {settings.seed} {settings.population} {settings.islands}"
            checkpoint = Checkpoint(folder, fingerprint(study, settings, functions), search)
            with closing(_evaluator(problem, resources)) as evaluator:
                findings = Driver(evaluator, _plan(problem, settings), checkpoint, resources.watch).run()
            designs = build_dataset(problem, findings, settings.seed)
            if isinstance(problem, LayoutProblem) and problem.first_sizing:
                designs = designs.assign(performance_curve(problem.first_sizing))
            if folder is None:
                return designs
            winners = winning_study(study, problem, name_finalists(findings))
            return write_outputs(designs, winners, folder, Execution(resources.jobs, resources.scheduler))


def build_problem(study: Study, settings: SearchSettings, functions: Sequence[Function] = ()) -> SearchProblem:
    if settings.sizing is None:
        return LayoutProblem(study, settings, functions)
    unused = [key for key in settings.given() if key not in ("sizing", "seed", "evaluations", "minutes", "finalists")]
    if unused or functions:
        cause = f"section sizing has its own variables and objective, and does not use {[*unused, 'minimize'][0]}."
        raise refuse("[optimize]", cause, "Remove that key, or [optimize.sizing].")
    return Sizing(study, settings.sizing)


def _plan(problem: SearchProblem, settings: SearchSettings) -> Plan:
    unlimited = settings.minutes is not None or problem.algorithm == "enumerate"
    evaluations = settings.evaluations or (math.inf if unlimited else DEFAULT_EVALUATIONS)
    return Plan(settings.seed, evaluations, 60 * (settings.minutes or math.inf), settings.finalists)


def _evaluator(problem: SearchProblem, resources: Resources) -> Evaluator:
    if resources.jobs == 1 and not resources.scheduler:
        return Evaluator(problem)
    serialise = _with_functions if resources.scheduler else pickle.dumps
    return PooledEvaluator(problem, partial(open_executor, resources.jobs, resources.scheduler), serialise)


def _with_functions(problem: object) -> bytes:
    """A cluster's workers cannot import the user's script, so its functions are sent whole."""
    return import_module("cloudpickle").dumps(problem)
