"""Read a user's design spectrum from a table of periods and values."""

from pathlib import Path

from retrofit.errors import InputError, Problem, refuse, warn
from retrofit.motions.design_spectra import DesignSpectrum, Tabulated
from retrofit.motions.formats.heading import SECONDS
from retrofit.motions.units import CHOICES, acceleration_unit, quantity_of
from retrofit.reading import Grid, read_grid, split_unit
from retrofit.reading.paths import resolve_path


def resolve_spectrum(spec: DesignSpectrum, folder: Path, hashes: dict[str, str] | None = None) -> DesignSpectrum:
    """Return a spectrum that needs no file. The hash of a file that was read is added to `hashes`."""
    if not isinstance(spec, Tabulated) or spec.file is None:
        return spec
    grid = read_grid(resolve_path(folder, spec.file), spec.sheet)
    for doubt in grid.doubts:
        warn(doubt)
    if hashes is not None:
        hashes[spec.file] = grid.sha256
    start = next((index for index, row in enumerate(grid.rows) if _is_number(grid, row.cells[0])), len(grid.rows))
    if len(grid.rows) - start < 2 or len(grid.rows[0].cells) != 2:
        remedy = "Give two columns, period and acceleration, and two rows or more."
        raise refuse(grid.where, "is not a spectrum.", remedy)
    periods, values = _points(grid, start)
    period_heading, value_heading = grid.rows[start - 1].cells if start else ("", "")
    name, unit = split_unit(period_heading)
    if SECONDS.get((unit or "s").casefold()) != 1 or name == "f" or name.startswith("freq"):
        raise refuse(grid.where, "its first column does not hold periods in seconds.", "Convert it.")
    units = _units(value_heading, spec.units, grid.where)
    return Tabulated(periods=tuple(periods), values=tuple(values), units=units, factor=spec.factor)


def _points(grid: Grid, start: int) -> tuple[list[float], list[float]]:
    periods: list[float] = []
    values: list[float] = []
    problems = []
    for row in grid.rows[start:]:
        try:
            period, value = map(grid.number, row.cells)
            if period < 0 or (periods and period <= periods[-1]):
                raise ValueError(f"the period {period:g} is negative, or not above the one before.")
            if not 0 < value <= 1e6:
                raise ValueError(f"the acceleration {value:g} is not between 0 and 1,000,000.")
        except ValueError as error:
            problems.append(Problem(f"{grid.where}, row {row.number}", str(error), "Correct it."))
            continue
        periods.append(period)
        values.append(value)
    if problems:
        raise InputError(*problems[:20])
    return periods, values


def _is_number(grid: Grid, cell: str) -> bool:
    try:
        grid.number(cell)
    except ValueError:
        return False
    return True


def _units(heading: str, given: str | None, where: str) -> str:
    written = split_unit(heading)[1]
    if (quantity := quantity_of("", written)) not in (None, "acceleration"):
        raise refuse(where, f"holds {quantity}, not acceleration.", "Give the pseudo-acceleration spectrum.")
    stated = acceleration_unit(written or "")
    if stated and given not in (None, stated):
        raise refuse(where, f"states its units as {stated}, but units = {given} was given.", "Leave units out.")
    if (units := stated or given) is None:
        raise refuse(where, "does not state its units.", f"Give units as {CHOICES}.")
    return units
