"""`retrofit view`: build the report again from stored results."""

import os
import sys
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from retrofit.errors import refuse


def view(
    results: Annotated[Path, typer.Argument(help="A results.nc, or the folder that holds it.", show_default=False)],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="An .html or .xlsx file. Default: report.html beside the results."),
    ] = None,
    open_it: Annotated[bool, typer.Option("--open/--no-open", help="Open the report in a browser.")] = True,
) -> None:
    """Build the report, or the workbook, from stored results alone."""
    from retrofit.cli.terminal import console, plain
    from retrofit.report import write_report, write_workbook
    from retrofit.results import read_results

    source = results / "results.nc" if results.is_dir() else results
    target = output or source.parent
    target = target / "report.html" if target.is_dir() else target
    writers = {".html": write_report, ".htm": write_report, ".xlsx": write_workbook}
    if (write := writers.get(target.suffix.lower())) is None:
        raise refuse(str(target), "is neither a page nor a workbook.", "Give a name that ends in .html or .xlsx.")
    write(read_results(source), target)
    console().print(plain(f"Wrote {target}"))
    if open_it and write is write_report and _has_desktop():
        webbrowser.open(target.resolve().as_uri())


def _has_desktop() -> bool:
    """Return whether a browser would get a window: without one, a text browser would take over the terminal."""
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
