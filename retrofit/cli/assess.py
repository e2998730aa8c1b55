"""`retrofit assess`."""

from pathlib import Path
from typing import Annotated

import typer

from retrofit.cli import CHECK_FAILED, UNFINISHED


def assess(
    study: Annotated[str, typer.Argument(metavar="STUDY_OR_CASE", help="A study file, or the name of a case.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Folder for the results [results/NAME].")
    ] = None,
    scenario: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this scenario; may be repeated.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes to use [one a core].")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 unless every scenario passes.")] = False,
) -> None:
    """Analyse and check every scenario, and compare them. An interrupted run resumes."""
    from retrofit.assessment import Execution, run_assessment
    from retrofit.cli.comparison import print_comparison
    from retrofit.cli.progress import announce_compilation, progress_bar
    from retrofit.cli.terminal import console, plain
    from retrofit.executors import available_cores
    from retrofit.results.folder import locked, write_folder
    from retrofit.results.journal import Journal
    from retrofit.study import load_study

    announce_compilation()
    loaded = load_study(study)
    for name in scenario or ():
        loaded.scenario(name)
    folder = output or Path("results") / _folder_name(study)
    with locked(folder):
        journal = Journal(folder / ".analyses", loaded.fingerprint)
        with progress_bar() as progress:
            results = run_assessment(
                loaded, scenario, Execution(jobs or available_cores(), scheduler, journal, progress)
            )
        if journal.resumed:
            console().print(f"Resumed: {journal.resumed} finished analyses were kept from an earlier run.")
        print_comparison(results)
        write_folder(results, folder)
        statuses = [str(status) for status in results["status"].values.flat]
        statuses += [
            s for s in results.get("ida_status", results["status"]).values.flat if not s.startswith("collapse")
        ]
        if not any(status.startswith("error") for status in statuses):
            journal.discard()
    console().print(plain(f"Report: {folder / 'report.html'}"), soft_wrap=True)
    if any(status != "ok" for status in statuses):
        raise typer.Exit(UNFINISHED)
    if strict and (results["verdict"] != "pass").any():
        raise typer.Exit(CHECK_FAILED)


def _folder_name(study: str) -> str:
    path = Path(study).resolve()
    return (path.parent.name if path.name == "study.toml" else path.stem) or "study"
