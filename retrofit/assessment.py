"""Every scenario under every motion, and the Dataset that compares them."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import xarray as xr
from threadpoolctl import ThreadpoolController

from retrofit.checks.selection import refuse_unknown_names
from retrofit.errors import InputWarning, refuse
from retrofit.evaluation import Evaluation, Outcome, Request, analyse, list_cases
from retrofit.executors import WorkerLostError, open_executor
from retrofit.methods import incremental
from retrofit.methods.doubts import doubts
from retrofit.methods.prepared import Prepared, located_errors
from retrofit.results.dataset import Assessed, build_dataset
from retrofit.results.description import describe
from retrofit.results.journal import Journal
from retrofit.study import Scenario, Study, load_study

_BLAS = ThreadpoolController()


class Task(NamedTuple):
    """One analysis. Only that at `scale` 1 keeps histories."""

    scenario: str
    case: str
    scale: float = 1.0


@dataclass(frozen=True)
class Execution:
    """Where the analyses run, where finished ones are kept, and who is told (done, total) as they end."""

    jobs: int = 1
    scheduler: str | None = None
    journal: Journal | None = None
    progress: Callable[[int, int], None] = lambda done, total: None


def assess(
    study: Study | Path | str,
    scenarios: Sequence[str] | None = None,
    jobs: int = 1,
    *,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Analyse and check the study's scenarios, or those named, and return the results. Nothing is written.

    With `jobs` above 1 the analyses run in new processes, so a script must call this under
    `if __name__ == "__main__":`. `scheduler` is the address of a Dask scheduler.
    """
    return run_assessment(
        study if isinstance(study, Study) else load_study(study), scenarios, Execution(jobs, scheduler)
    )


def run_assessment(study: Study, names: Sequence[str] | None, execution: Execution) -> xr.Dataset:
    if execution.jobs < 1:
        raise refuse("jobs", f"{execution.jobs} is not a number of processes.", "Give 1 or more.")
    refuse_unknown_names(study)
    prepared = {scenario.name: Prepared(study, scenario) for scenario in choose_scenarios(study, names)}
    cases = [case.name for case in list_cases(study, Request())]
    scales = incremental.scales(study)
    with _BLAS.limit(limits=1):
        descriptions, notes = {}, []
        for name, scenario in prepared.items():
            with located_errors(scenario):
                descriptions[name] = describe(scenario)
                notes += doubts(scenario)
    _warn(notes)
    tasks = [Task(name, case, scale) for scale in dict.fromkeys([1.0, *scales]) for name in prepared for case in cases]
    outcomes = _run_tasks(tasks, prepared, execution)
    late = [
        f'Scenario "{t.scenario}", {t.case}: {text}' for t in tasks if t.scale == 1 for text in outcomes[t].warnings
    ]
    _warn(late)

    def evaluation(name: str, scale: float) -> Evaluation:
        return Evaluation(prepared[name], {case: outcomes[Task(name, case, scale)] for case in cases})

    assessed = [
        Assessed(descriptions[name], evaluation(name, 1.0), {scale: evaluation(name, scale) for scale in scales})
        for name in prepared
    ]
    return build_dataset(study, assessed, list(dict.fromkeys([*study.warnings, *notes, *late])))


def choose_scenarios(study: Study, names: Sequence[str] | None) -> list[Scenario]:
    chosen = [names] if isinstance(names, str) else names
    return [study.scenario(name) for name in dict.fromkeys(chosen)] if chosen else list(study.scenarios)


def _warn(notes: list[str]) -> None:
    for text in dict.fromkeys(notes):
        warnings.warn(text, InputWarning, stacklevel=4)


def _run_tasks(tasks: list[Task], prepared: dict[str, Prepared], execution: Execution) -> dict[Task, Outcome]:
    journal = execution.journal
    outcomes = {task: kept for task in tasks if journal and (kept := journal.read(task))}
    execution.progress(len(outcomes), len(tasks))
    for task, outcome in _finishing([task for task in tasks if task not in outcomes], prepared, execution):
        outcomes[task] = outcome
        if journal and not outcome.status.startswith("error"):
            journal.write(task, outcome)
        execution.progress(len(outcomes), len(tasks))
    return outcomes


def _finishing(
    tasks: list[Task], prepared: dict[str, Prepared], execution: Execution
) -> Iterator[tuple[Task, Outcome]]:
    jobs = min(execution.jobs, len(tasks))
    if jobs <= 1 and not execution.scheduler:
        for task in tasks:
            yield task, _analyse_task(prepared[task.scenario], task)
        return
    with open_executor(jobs, execution.scheduler) as executor:
        futures = {
            executor.submit(
                _analyse_afresh, prepared[task.scenario].study, prepared[task.scenario].scenario, task
            ): task
            for task in tasks
        }
        for future in as_completed(futures):
            try:
                outcome = future.result()
            except WorkerLostError as error:
                outcome = Outcome(f"error: {error}")
            yield futures[future], outcome


def _analyse_afresh(study: Study, scenario: Scenario, task: Task) -> Outcome:
    return _analyse_task(Prepared(study, scenario), task)


def _analyse_task(prepared: Prepared, task: Task) -> Outcome:
    (case,) = list_cases(prepared.study, Request(motions=[task.case]))
    with _BLAS.limit(limits=1):
        return analyse(prepared, incremental.scaled(case, task.scale), Request(histories=task.scale == 1))
