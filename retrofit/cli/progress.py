"""What the user sees while analyses run."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

import fe_core
from retrofit.cli import INTERRUPTED
from retrofit.cli.terminal import console, plain

if TYPE_CHECKING:
    from retrofit.optimize.driver import Progress as SearchProgress

SECONDS_BETWEEN_LINES = 10


def announce_compilation() -> None:
    if not fe_core.is_warm():
        print("Compiling the numerical kernels. This takes up to a minute, on the first run only.", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total) that draws a bar on a terminal, and prints a line anywhere else."""
    screen = console(stderr=True)
    if not screen.is_terminal:
        yield lambda done, total: print(f"Analyses: {done} of {total}", file=sys.stderr, flush=True)
        return
    columns = SpinnerColumn("line"), "Analyses", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=screen, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def search_progress() -> Iterator[Callable[["SearchProgress"], None]]:
    """Yield a watcher that keeps one line up to date in a terminal, and otherwise prints one now and then."""
    screen = console(stderr=True)
    interval, last, stage = 0.2 if screen.is_terminal else SECONDS_BETWEEN_LINES, 0.0, ""

    def watch(progress: "SearchProgress") -> None:
        nonlocal last, stage
        if progress.stage != stage or time.monotonic() - last > interval:
            last, stage = time.monotonic(), progress.stage
            (live.update if screen.is_terminal else screen.print)(plain(_search_line(progress)))

    with Live(plain(""), console=screen, transient=True) as live:
        yield watch


def _search_line(progress: "SearchProgress") -> str:
    from retrofit.optimize.summary import amount, shown_as

    activity = {"estimate": "Estimating", "confirm": "Confirming"}[progress.stage]
    parts = [f"{activity}: {progress.done:,}" + (f" of {progress.total:,.0f}" if progress.total < 1e9 else "")]
    best = [(*shown_as(quantity.units, quantity.long_name), value) for quantity, value in progress.best.items()]
    scores = ", ".join(f"{heading} {amount(value * factor)}" for factor, heading, value in best)
    parts.append(f"best so far: {scores}" if best else "none feasible so far")
    if math.isfinite(left := progress.seconds_left):
        parts.append(f"about {left:.0f} s left" if left < 100 else f"about {left / 60:,.0f} min left")
    return "; ".join(parts)


@contextmanager
def resumable(folder: Path) -> Iterator[None]:
    """Say, after Ctrl-C, that nothing is lost."""
    try:
        yield
    except KeyboardInterrupt:
        message = f"Interrupted. The work is kept in {folder}: the same command resumes it."
        console(stderr=True).print(plain(message), soft_wrap=True)
        raise typer.Exit(INTERRUPTED) from None
