"""One scenario, from its study to its verdict. `assess` and the searches share this."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_core.errors import ConvergenceError
from retrofit.checks import collapse, find_check, verdicts
from retrofit.checks.protocol import Monitor
from retrofit.checks.selection import apply_settings, chosen_checks, unreached
from retrofit.errors import refuse, suggest
from retrofit.findings import Finding
from retrofit.methods import find_method
from retrofit.methods.prepared import Prepared, located_errors
from retrofit.methods.protocol import Case, Method, Run
from retrofit.results.histories import Recorder, sample_capacity
from retrofit.results.response import add_peaks
from retrofit.study import Scenario, Study
from retrofit.variables import Variables

OK = "ok"

# Once it has freed a block this large, glibc keeps the heap between analyses. Otherwise each one maps its pages anew,
# which is 7 % of a reduced history. The block is never touched, so it costs no memory.
np.empty(30 << 20, np.uint8)


@dataclass(frozen=True)
class Request:
    """What to run, where that differs from the study. `checks` names exactly the checks to make.

    With `fields`, only the peaks of those fields of `Samples`, and of those that the checks read, are found.
    """

    method: str | None = None
    integration: str | None = None
    motions: Sequence[str] | None = None
    checks: Sequence[str] | None = None
    fields: Sequence[str] | None = None
    histories: bool = False


@dataclass
class Outcome:
    """One analysis as plain data. Unless `status` is "ok", its peaks cover only the steps that converged."""

    status: str
    integration: str = ""
    variables: Variables = field(default_factory=Variables)
    findings: list[Finding] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class Evaluation:
    """A scenario's analyses by the names of their motions, and their checks combined."""

    prepared: Prepared
    outcomes: dict[str, Outcome]
    method: str | None = None
    """Where it is not the study's."""

    @property
    def combine(self) -> str:
        """Motions combine as the study says. Load cases and directions are never averaged."""
        analysis = self.prepared.study.analysis
        return "maximum" if find_method(self.method or analysis.method).response == "static" else analysis.combine

    @property
    def status(self) -> str:
        """Either "ok", or why the first unfinished analysis stopped."""
        return next((outcome.status for outcome in self.outcomes.values() if outcome.status != OK), OK)

    @cached_property
    def rows(self) -> list[verdicts.Rows]:
        outcomes = self.outcomes.values()
        finished = [outcome.status == OK for outcome in outcomes]
        return verdicts.combine_findings([outcome.findings for outcome in outcomes], finished, self.combine)

    @property
    def verdict(self) -> str:
        return verdicts.scenario_verdict(self.rows, self.status == OK)

    @property
    def utilisation(self) -> dict[str, float]:
        """The largest ratio of each kind of check. See also `unchecked`."""
        return verdicts.utilisation(self.rows)

    @property
    def unchecked(self) -> dict[str, str]:
        """Each kind of check that could not be made everywhere, with a reason."""
        return verdicts.unchecked_reasons(self.rows)

    def peaks(self, name: str) -> NDArray[Any]:
        """Return a variable of the results, such as `peak_drift`, with the motion as its first axis."""
        if self.status != OK:
            raise ConvergenceError(f"The peaks of an unfinished analysis are not a result ({self.status}).")
        return np.array([outcome.variables[name] for outcome in self.outcomes.values()])


def evaluate(study: Study, scenario: Scenario, request: Request | None = None) -> Evaluation:
    """Analyse and check a scenario in this process, building no Dataset. A mechanism raises `InputError`."""
    request = request or Request()
    prepared = Prepared(study, scenario)
    outcomes = {case.name: analyse(prepared, case, request) for case in list_cases(study, request)}
    return Evaluation(prepared, outcomes, request.method)


def list_cases(study: Study, request: Request) -> list[Case]:
    """Return the analyses that each scenario needs."""
    name = request.method or study.analysis.method
    cases = {case.name: case for case in find_method(name).cases(study)}
    if not cases:
        raise refuse(study.name, f'the method "{name}" needs a ground motion.', "Add a [[motions]] table.")
    for motion in set(request.motions or ()) - set(cases):
        raise refuse(study.name, f'there is no motion "{motion}".', suggest(motion, cases))
    return [cases[motion] for motion in request.motions or cases]


def analyse(prepared: Prepared, case: Case, request: Request) -> Outcome:
    """Run one analysis and check it."""
    analysis = prepared.study.analysis
    name = request.method or analysis.method
    method = find_method(name)
    integration = (request.integration or analysis.integration) if method.response == "history" else name
    run = Run(prepared, case, sample_capacity(prepared) if request.histories else 0, method.response, integration)
    settings = chosen_checks(prepared.study, method, request.checks)
    read = [request.fields, *(find_check(kind).fields for kind in settings)]
    if not (request.histories or None in read):
        run.fields = frozenset(name for fields in read for name in fields or ())
    watchers = _Watchers(run, settings)
    with located_errors(prepared):
        status = _respond(method, watchers)
    if run.peaks.instants:
        add_peaks(run, finished=status == OK)
        if watchers.recorder:
            watchers.recorder.finish()
        for kind, chosen in settings.items():
            judge = find_check(kind).judge
            found = judge(run, chosen) if judge else watchers.monitors[kind].judge()
            kept = [apply_settings(run, finding, chosen) for finding in found]
            run.findings += kept + unreached(run, kind, chosen, kept)
    findings = [finding.take() for finding in run.findings if len(finding.subjects)]
    if run.response == "envelope":
        findings = [replace(finding, time=np.full(len(finding.subjects), np.nan)) for finding in findings]
    return Outcome(status, run.integration, run.variables, findings, run.warnings)


class _Watchers:
    """Everything that sees the blocks. It starts at the first, when the method has said how it runs."""

    def __init__(self, run: Run, settings: dict[str, Any]) -> None:
        self.run, self.settings = run, settings
        self.monitors: dict[str, Monitor] = {}
        self.recorder: Recorder | None = None

    def begin(self) -> None:
        starts = {kind: find_check(kind).monitor for kind in self.settings}
        self.monitors = {kind: start(self.run, self.settings[kind]) for kind, start in starts.items() if start}
        if self.run.samples_wanted and self.run.response != "envelope":
            self.recorder = Recorder(self.run)

    def collapse(self, margin: float) -> str:
        return collapse.describe(self.run, self.settings["collapse"], margin) if "collapse" in self.settings else ""


def _respond(method: Method, watchers: _Watchers) -> str:
    """Pass the method's blocks to the peaks and the watchers, and return the status."""
    run = watchers.run
    try:
        for samples in method.respond(run):
            if not len(samples.time):
                continue
            first = not run.peaks.instants
            run.peaks.update(samples)
            if first:
                watchers.begin()
            for monitor in watchers.monitors.values():
                monitor.watch(samples)
            if watchers.recorder:
                watchers.recorder.watch(samples)
            if fallen := watchers.collapse(collapse.STOP_MARGIN):
                return fallen
    except ConvergenceError as error:
        return (watchers.collapse(1.0) if run.peaks.instants else "") or f"unconverged: {error}"
    except (ArithmeticError, MemoryError, RuntimeError, np.linalg.LinAlgError) as error:
        return f"error: {type(error).__name__}: {error}"
    return OK
