"""What the user sees while analyses run."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

import fe_core
from retrofit.cli.terminal import console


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
