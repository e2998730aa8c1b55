"""`retrofit optimize`."""

import math
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from retrofit.cli import CHECK_FAILED, UNFINISHED

if TYPE_CHECKING:
    import xarray as xr

    from retrofit.optimize.driver import Progress

INTERRUPTED = 130
SECONDS_BETWEEN_LINES = 10


def optimize(
    study: Annotated[str, typer.Argument(metavar="STUDY_OR_CASE", help="A study file, or the name of a case.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: results/NAME-search.")] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Local processes. Default: one for each core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    variant: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Of [optimize.variants]; repeats.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="In place of the study's seed.")] = None,
    evaluations: Annotated[int | None, typer.Option(min=1, help="Budget, in designs.")] = None,
    minutes: Annotated[float | None, typer.Option(help="Budget, in minutes of searching.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 if no design holds the constraints.")] = False,
) -> None:
    """Search for the best layout, capacities or sections. The same command resumes an interrupted search."""
    from retrofit.cli.progress import announce_compilation
    from retrofit.cli.terminal import console, plain
    from retrofit.executors import available_cores
    from retrofit.optimize.session import Resources, run_search, search_settings
    from retrofit.study import load_study

    announce_compilation()
    loaded = load_study(study)
    given = {"seed": seed, "evaluations": evaluations, "minutes": minutes}
    settings = search_settings(loaded, variant or (), {key: value for key, value in given.items() if value is not None})
    folder = output or Path("results") / re.sub(r"[^\w.-]", "_", "-".join([loaded.name, "search", *(variant or ())]))
    try:
        with _progress() as watch:
            results = run_search(loaded, settings, Resources(jobs or available_cores(), scheduler, folder, watch))
    except KeyboardInterrupt:
        console(stderr=True).print(plain(f"Interrupted. The work is kept in {folder}: the same command resumes it."))
        raise typer.Exit(INTERRUPTED) from None
    _print_findings(results)
    console().print(plain(f"Written to {folder}: winners.toml, designs.nc, results.nc, report.html"))
    contenders = results.finalist_role.values != "baseline"
    if not contenders.any() or any(map(math.isinf, results.confirmed_violation.values[contenders])):
        raise typer.Exit(UNFINISHED)
    if strict and "winner" not in results.finalist_role.values:
        raise typer.Exit(CHECK_FAILED)


@contextmanager
def _progress() -> Iterator[Callable[["Progress"], None]]:
    """Yield a watcher that keeps one line up to date in a terminal, and otherwise prints one now and then."""
    from rich.live import Live

    from retrofit.cli.terminal import console, plain

    screen = console(stderr=True)
    interval, last, stage = 0.2 if screen.is_terminal else SECONDS_BETWEEN_LINES, 0.0, ""

    def watch(progress: "Progress") -> None:
        nonlocal last, stage
        if progress.stage != stage or time.monotonic() - last > interval:
            last, stage = time.monotonic(), progress.stage
            (live.update if screen.is_terminal else screen.print)(plain(_progress_line(progress)))

    with Live(plain(""), console=screen, transient=True) as live:
        yield watch


def _progress_line(progress: "Progress") -> str:
    from retrofit.optimize.summary import amount, shown_as

    activity = {"estimate": "Estimating", "confirm": "Confirming by history"}[progress.stage]
    parts = [f"{activity}: {progress.done:,}" + (f" of {progress.total:,.0f}" if progress.total < 1e9 else "")]
    best = [(*shown_as(quantity.units, quantity.long_name), value) for quantity, value in progress.best.items()]
    scores = ", ".join(f"{heading} {amount(value * factor)}" for factor, heading, value in best)
    parts.append(f"best so far: {scores}" if best else "none feasible so far")
    if math.isfinite(left := progress.seconds_left):
        parts.append(f"about {left:.0f} s left" if left < 100 else f"about {left / 60:,.0f} min left")
    return "; ".join(parts)


def _print_findings(results: "xr.Dataset") -> None:
    from rich import box
    from rich.table import Table

    from retrofit.cli.terminal import console, plain
    from retrofit.optimize import summary

    screen, table = console(), Table(box=box.SIMPLE_HEAD)
    names = [str(name) for name in results.finalist.values]
    columns = {
        "Design": names,
        "Constraints": summary.constraint_verdicts(results),
        "Every check": summary.check_verdicts(results),
    }
    for quantity in summary.reported_quantities(results):
        confirmed, heading = summary.shown(results, f"confirmed_{quantity}")
        estimated = summary.shown(results, f"estimated_{quantity}")[0]
        pairs = zip(map(summary.amount, confirmed), map(summary.amount, estimated), strict=True)
        columns[heading] = [proven if proven == guess else f"{proven} ({guess})" for proven, guess in pairs]
    for heading in columns:
        table.add_column(plain(heading), overflow="fold")
    for row in zip(*columns.values(), strict=True):
        table.add_row(*map(plain, row))
    screen.print(plain(summary.describe_search(results)))
    screen.print(table, plain("Values are by nonlinear history; an estimate that differs is in brackets.\n"))
    for index, (name, reason) in enumerate(zip(names, results.confirmed_reason.values, strict=True)):
        lines = [f"{name}: {summary.describe_layout(results, index)}", *filter(None, str(reason).split("\n"))]
        screen.print(plain("\n    ".join(lines)))
    for text in summary.cautions(results):
        screen.print(plain(f"\n{text}", "bold"))
    if "winner" not in results.finalist_role.values:
        for _, count, example in summary.reasons(results)[:3]:
            screen.print(plain(f"    {count:,} of the estimates, such as: {example}"))
