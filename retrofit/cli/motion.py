"""`retrofit motion`: describe a record, or the motions of a study."""

import json
import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from retrofit.errors import InputError, Problem, refuse, warn

if TYPE_CHECKING:
    from retrofit.cli.motion_summary import Summary

_NUMBERS = re.compile(r"[-+]?[\d.][\d.,eE+-]*")


def motion(
    arguments: Annotated[list[str], typer.Argument(metavar="FILE", help="A record, or a study's .toml file.")],
    units: Annotated[str | None, typer.Option(help="g, m/s2, gal, ..., if the file does not say.")] = None,
    dt: Annotated[float | None, typer.Option(help="The time step in seconds, if the file does not say.")] = None,
    channel: Annotated[str | None, typer.Option(help="A number from 1, or a name.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    layout: Annotated[
        str | None, typer.Option(help="rows: one series, several values a line. columns: channels.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="The text encoding, if it is recognised wrongly.")] = None,
    periods: Annotated[list[str] | None, typer.Option(metavar="T ...", help="Periods of the spectra, in s.")] = None,
    damping: Annotated[float, typer.Option(help="The damping ratio of the spectra.")] = 0.05,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write histories and spectra here.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in SI units.")] = False,
) -> None:
    """Describe a ground motion: step, length, peaks and response spectra."""
    from retrofit.cli.motion_summary import write_plot
    from retrofit.cli.terminal import printable

    file, wanted = _file_and_periods(arguments, periods or [])
    if not 0 <= damping < 1:
        raise refuse("--damping", f"{damping:g} is not a ratio from 0 to below 1.", "Write 5 % as 0.05.")
    if plot and (plot.suffix.lower() not in (".html", ".htm") or plot.resolve() == Path(file).resolve()):
        raise refuse("--plot", f"{plot} is not a new HTML page.", "Give a name that ends in .html.")
    options = {"units": units, "dt": dt, "channel": channel, "sheet": sheet, "layout": layout, "encoding": encoding}
    is_study = file.lower().endswith(".toml")
    summaries = _of_study(file, options, damping) if is_study else [_of_record(file, options, damping)]
    if as_json:
        figures = [summary.as_json(wanted) for summary in summaries]
        print(json.dumps(figures if is_study else figures[0]))
    else:
        print("\n\n".join("\n".join(map(printable, summary.lines(wanted))) for summary in summaries))
    if plot:
        write_plot(summaries, plot)
        typer.echo(f"\nWrote {printable(str(plot))}", err=as_json)


def _file_and_periods(arguments: list[str], periods: list[str]) -> tuple[str, list[float]]:
    """Sort the bare arguments, since an option takes one value and `--periods 0.5 1 2` leaves the rest among them."""
    files = [argument for argument in arguments if not (periods and _NUMBERS.fullmatch(argument))] or arguments[:1]
    if len(files) > 1:
        raise refuse(files[1], "is one argument too many.", "Give one file, and periods after --periods.")
    others = list(arguments)
    others.remove(files[0])
    values = []
    for text in " ".join([*periods, *others]).replace(",", " ").split():
        try:
            values.append(float(text))
        except ValueError:
            values.append(math.nan)
        if not 0 <= values[-1] <= 1000:
            raise refuse("--periods", f'"{text}" is not a period from 0 to 1000 s.', "Write --periods 0.5 1 2.")
    return files[0], values


def _of_record(file: str, options: dict[str, Any], damping: float) -> "Summary":
    from pydantic import ValidationError

    from retrofit.cli.motion_summary import Summary
    from retrofit.motions.record import read_record
    from retrofit.motions.schema import RecordSpec

    try:
        spec = RecordSpec(file=file, **options)
    except ValidationError as error:
        causes = {fault["loc"][0]: fault["msg"].removeprefix("Value error, ").rstrip(".") for fault in error.errors()}
        raise InputError(*(Problem(f"--{key}", f"{cause}.") for key, cause in causes.items())) from None
    record = read_record(spec, Path())
    for warning in record.warnings:
        warn(warning)
    details = ", ".join(filter(None, (record.format, record.channel and f"channel {record.channel}")))
    return Summary(f"{Path(file).name} ({details})", record.acceleration, record.dt, damping)


def _of_study(file: str, options: dict[str, Any], damping: float) -> list["Summary"]:
    from retrofit.cli.motion_summary import Summary
    from retrofit.study import load_study

    if given := [key for key, value in options.items() if value is not None]:
        raise refuse(f"--{given[0]}", "applies to a record, not to a study.", "Set it in the study's [[motions]].")
    summaries = [
        Summary(f"{one.name}, {axis}", series, one.dt, damping, one.spectra.get(axis), one.fits.get(axis))
        for one in load_study(file).motions
        for axis, series in zip("xyz", one.acceleration.T, strict=True)
        if series.any()
    ]
    if not summaries:
        raise refuse(file, "has no motions.", "Add a [[motions]] table.")
    return summaries
