"""`retrofit detail`: the calculation sheet of braces and connections."""

from pathlib import Path
from typing import Annotated

import typer

from retrofit.cli import CHECK_FAILED, UNFINISHED


def detail(
    source: Annotated[str, typer.Argument(metavar="FILE_OR_CASE", help="A study, a file of details, or a case.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Folder for the files [results/NAME].")] = None,
    scenario: Annotated[list[str] | None, typer.Option(help="Only this scenario; may be repeated.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 unless every check passes.")] = False,
) -> None:
    """Check braces and connections, and write their calculation sheet and schedule."""
    from retrofit.cli.detail_sheet import print_sheet
    from retrofit.cli.terminal import console, plain
    from retrofit.details.document import build_document

    document, screen = build_document(source, scenario or ()), console()
    print_sheet(document.sheet, screen)
    for path in document.write(output or Path("results") / document.name):
        screen.print(plain(f"Wrote {path}"))
    for analysis in document.unfinished:
        console(stderr=True).print(plain(f"Did not finish: {analysis}"))
    if document.unfinished:
        raise typer.Exit(UNFINISHED)
    if strict and any(part.verdict in ("fail", "incomplete") for part in document.sheet.parts):
        raise typer.Exit(CHECK_FAILED)
