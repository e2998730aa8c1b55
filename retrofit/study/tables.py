"""Read a CSV or XLSX table into the rows that would stand inline."""

from pathlib import Path
from typing import Any, NamedTuple

from retrofit.errors import explained_by, refuse
from retrofit.reading import Grid, Row, identifier, read_grid
from retrofit.reading.paths import resolve_path
from retrofit.study import limits
from retrofit.study.columns import Column, header_position, read_header
from retrofit.study.findings import Findings, Rows
from retrofit.study.schema.base import Spec
from retrofit.study.units import Units


class TableFile(Spec):
    """A table in a file of its own. A workbook's sheet defaults to the one named after the table, or the first."""

    file: str
    sheet: str | None = None
    encoding: str | None = None

    def grid(self, folder: Path, name: str) -> Grid:
        """Read the file, for the table of this name."""
        return read_grid(resolve_path(folder, self.file), self.sheet, self.encoding, usual_sheet=name)


class Table(NamedTuple):
    rows: list[dict[str, Any]]
    origin: Rows
    sha256: str
    rejected: list[dict[str, str]]


def read_table(grid: Grid, name: str, schema: type[Spec], units: Units, findings: Findings) -> Table:
    """Return a table's rows in the units of the file that names it. Unreadable cells go to the findings."""
    with explained_by(grid.doubts):
        start = header_position(grid, schema)
        most = limits.NODES if name == "nodes" else limits.MEMBERS
        if len(grid.rows) - start - 1 > most:
            cause = f"has {len(grid.rows):,} rows; the limit for {name} is {most:,}."
            raise refuse(grid.where, cause, "Use a smaller model.")
        rows = [grid.rows[start], *(row for row in grid.rows[start + 1 :] if not _is_comment(row))]
        columns, body = read_header(grid, rows, schema, units)
    if grid.guess:
        statement = f'{name} = {{ file = ..., encoding = "{grid.guess.encoding}" }}'
        grid.guess.warn_if_used(" ".join(row.cells[column.position] for row in body for column in columns), statement)
    above = [row for row in grid.rows[:start] if _is_data(row, columns, schema)]
    findings.warnings += [*grid.doubts, *_doubts(grid.where, above, body, columns)]
    table = Table([], Rows([], grid.where), grid.sha256, [])
    for number, cells in body:
        values, readable = {}, True
        for position, key, read in columns:
            if cell := cells[position]:
                try:
                    values[key] = read(cell)
                except ValueError as error:
                    findings.of(f"{grid.where}, row {number}").error((key,), str(error))
                    readable = False
        if not readable:
            table.rejected.append({key: identifier(cells[position]) for position, key, _ in columns})
        elif values:
            table.rows.append(values)
            table.origin.numbers.append(number)
    return table


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and not any(row.cells[1:])


def _is_data(row: Row, columns: list[Column], schema: type[Spec]) -> bool:
    """Tell a row that would be valid in the table from a title."""
    try:
        values = {key: read(row.cells[position]) for position, key, read in columns if row.cells[position]}
        schema.model_validate(values)
    except ValueError:
        return False
    return len(values) > 1


def _doubts(where: str, above: list[Row], body: list[Row], columns: list[Column]) -> list[str]:
    doubts = [] if body else [f"{where} has no rows below its header."]
    if above:
        doubts.append(f"{where}, row {above[0].number}: this stands above the header, so it is not read. Move it down.")
    marked = [row for row in body if row.cells[0].startswith("#")]
    if 0 < len(marked) < len(body) and columns[0].position == 0:
        cause = '"#" does not comment out a row of several cells, so this one is read.'
        doubts.append(f"{where}, row {marked[0].number}: {cause} To leave it out, delete it.")
    return doubts
