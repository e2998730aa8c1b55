"""`retrofit optimize`."""

import math
import re
from pathlib import Path
from typing import Annotated

import typer

from retrofit.cli import CHECK_FAILED, UNFINISHED
from retrofit.cli.options import Jobs, Scheduler, StudyOrCase


def optimize(
    study: StudyOrCase,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: results/NAME-search.")] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    variant: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Of [optimize.variants]; repeats.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="In place of the study's seed.")] = None,
    evaluations: Annotated[int | None, typer.Option(min=1, help="Budget, in designs.")] = None,
    minutes: Annotated[float | None, typer.Option(help="Budget, in minutes of searching.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 if no design holds the constraints.")] = False,
) -> None:
    """Search for the best layout, capacities or sections. The same command resumes an interrupted search."""
    from retrofit.cli.progress import announce_compilation, resumable, search_progress
    from retrofit.cli.search_summary import print_findings
    from retrofit.cli.terminal import console, plain
    from retrofit.executors import available_cores
    from retrofit.optimize.session import Resources, run_search, search_settings
    from retrofit.study import load_study

    announce_compilation()
    loaded = load_study(study)
    given = {"seed": seed, "evaluations": evaluations, "minutes": minutes}
    settings = search_settings(loaded, variant or (), {key: value for key, value in given.items() if value is not None})
    folder = output or Path("results") / re.sub(r"[^\w.-]", "_", "-".join([loaded.name, "search", *(variant or ())]))
    with resumable(folder), search_progress() as watch:
        results = run_search(loaded, settings, Resources(jobs or available_cores(), scheduler, folder, watch))
    print_findings(results)
    console().print(plain(f"Written to {folder}: winners.toml, designs.nc, results.nc, report.html"), soft_wrap=True)
    violations = results.confirmed_violation.values[results.finalist_role.values != "baseline"]
    errors = [status for status in results["status"].values.flat if status.startswith("error")]
    if errors or not len(violations) or any(map(math.isinf, violations)):
        raise typer.Exit(UNFINISHED)
    if strict and "winner" not in results.finalist_role.values:
        raise typer.Exit(CHECK_FAILED)
