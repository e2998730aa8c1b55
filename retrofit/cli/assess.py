"""`retrofit assess`."""

from pathlib import Path
from typing import Annotated

import typer

from retrofit.cli import CHECK_FAILED, UNFINISHED
from retrofit.cli.options import Jobs, Scheduler, StudyOrCase


def assess(
    study: StudyOrCase,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="DIR", help="Default: results/NAME.")] = None,
    scenario: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this scenario; may be repeated.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 unless every scenario passes.")] = False,
) -> None:
    """Analyse and check every scenario, and compare them. An interrupted run resumes."""
    from retrofit.assessment import Execution, run_assessment
    from retrofit.cli.comparison import print_comparison
    from retrofit.cli.progress import announce_compilation, progress_bar, resumable
    from retrofit.cli.terminal import console, plain
    from retrofit.executors import available_cores
    from retrofit.results.folder import locked, replace_files, result_files
    from retrofit.results.journal import Journal
    from retrofit.study import load_study

    announce_compilation()
    loaded = load_study(study)
    for name in scenario or ():
        loaded.scenario(name)
    folder = output or Path("results") / loaded.name
    with resumable(folder), locked(folder):
        journal = Journal(folder, loaded.fingerprint)
        with progress_bar() as progress:
            execution = Execution(jobs or available_cores(), scheduler, journal, progress)
            results = run_assessment(loaded, scenario, execution)
        try:
            if journal.resumed:
                console().print(f"Resumed: {journal.resumed} finished analyses were kept from an earlier run.")
            print_comparison(results)
        finally:  # A closed pipe must not cost the files, nor a full disk the comparison.
            replace_files(folder, result_files(results))
        journal.tidy()
    console().print(plain(f"Report: {folder / 'report.html'}"), soft_wrap=True)
    # A collapse at another scale than 1 is what an incremental analysis looks for.
    scaled = results["ida_status"].values.flat if "ida_status" in results else ()
    statuses = [*results["status"].values.flat, *(status for status in scaled if not status.startswith("collapse"))]
    if any(status != "ok" for status in statuses):
        raise typer.Exit(UNFINISHED)
    if strict and (results["verdict"] != "pass").any():
        raise typer.Exit(CHECK_FAILED)
