"""The arguments and options that `assess` and `optimize` share."""

from typing import Annotated

import typer

StudyOrCase = Annotated[str, typer.Argument(metavar="STUDY_OR_CASE", help="A study file, or the name of a case.")]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Local processes. Default: one for each core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
