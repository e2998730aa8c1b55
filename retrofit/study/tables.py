"""Read a CSV or XLSX table into the rows that would stand inline."""

import re
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from retrofit.errors import InputError, refuse, suggest
from retrofit.reading import Grid, Row, identifier, read_grid, split_unit
from retrofit.study import limits
from retrofit.study.files import resolve_path
from retrofit.study.findings import Findings, Rows
from retrofit.study.schema.base import Spec, as_keyword, as_numbers
from retrofit.study.units import SIZES, Quantity, Units, unit_named

_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "備考")
_TITLE_ROWS = 50
_LENGTHS = "x y z offset_i offset_j buckling_length_y buckling_length_z unbraced_length"
_COLUMNS: dict[Quantity, str] = {
    "length": _LENGTHS,
    "mass": "mass mass_x mass_y mass_z",
    "rotary_inertia": "mass_rx mass_ry mass_rz",
    "force": "weight fx fy fz",
    "moment": "mx my mz",
    "stiffness": "wx wy wz",
}
_QUANTITY = {column: quantity for quantity, columns in _COLUMNS.items() for column in columns.split()}
_PLAIN_NUMBERS = ("bow", "buckling_factor", "at", "stiffness", "yield_force", "hardening", "gap")
_COMPOUND = {"moment": ("force", "", 1), "stiffness": ("force", "/", -1), "rotary_inertia": ("mass", "", 2)}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class TableFile(Spec):
    """A table in a file of its own. A workbook's sheet defaults to the one named after the table, or the first."""

    file: str
    sheet: str | None = None
    encoding: str | None = None


class Table(NamedTuple):
    rows: list[dict[str, Any]]
    origin: Rows
    sha256: str
    rejected: list[dict[str, str]]


class _Column(NamedTuple):
    position: int
    key: str
    read: Callable[[str], Any]


def read_table(
    source: TableFile, name: str, schema: type[Spec], folder: Path, context: tuple[Units, Findings]
) -> Table:
    """Return a table's rows in the units of the file that names it. Unreadable cells go to the findings."""
    units, findings = context
    grid = _grid(resolve_path(folder, source.file), source, name)
    start = _header_position(grid, schema)
    most = limits.NODES if name == "nodes" else limits.MEMBERS
    if len(grid.rows) - start - 1 > most:
        raise refuse(
            grid.where, f"has {len(grid.rows):,} rows; the limit for {name} is {most:,}.", "Use a smaller model."
        )
    body = [row for row in grid.rows[start + 1 :] if not _is_comment(row)]
    columns = _columns(grid, grid.rows[start], body, schema, units)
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


def _grid(path: Path, source: TableFile, name: str) -> Grid:
    if source.sheet is None and path.suffix.lower() in (".xlsx", ".xlsm"):
        try:
            return read_grid(path, name)
        except InputError:
            pass
    return read_grid(path, source.sheet, source.encoding)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and not any(row.cells[1:])


def _heading(cell: str) -> tuple[str, str | None]:
    name, unit = split_unit(cell)
    return re.sub(r"[ \-]+", "_", name), unit


def _header_position(grid: Grid, schema: type[Spec]) -> int:
    """Return the position of the row that names the most columns, which may stand below a title."""
    keys = schema.model_fields.keys()
    required = [key for key, field in schema.model_fields.items() if field.is_required()]
    scores = []
    for position, row in enumerate(grid.rows[:_TITLE_ROWS]):
        names = {_heading(cell)[0] for cell in row.cells} & keys
        if required and names.issuperset(required):
            return position
        scores.append(len(names))
    if max(scores) < min(2, len(required) - 1) or not max(scores):
        raise refuse(
            grid.where, "has no header row.", f"Put the columns' names above them: {', '.join(required or keys)}."
        )
    return scores.index(max(scores))


def _columns(grid: Grid, header: Row, body: list[Row], schema: type[Spec], units: Units) -> list[_Column]:
    findings = Findings(f"{grid.where}, row {header.number}")
    columns: dict[str, _Column] = {}
    for position, cell in enumerate(header.cells):
        key, unit = _heading(cell)
        if key in _NOTES or key.startswith("#"):
            continue
        if not key:
            if stray := next((row for row in body if row.cells[position]), None):
                cause = f'"{stray.cells[position][:40]}" in row {stray.number} stands in a column with no heading.'
                findings.error((), cause, 'Head a column of notes "note", and quote a cell that holds a separator.')
        elif key not in schema.model_fields:
            remedy = f'{suggest(key, schema.model_fields)} To keep a column as notes, start its heading with "#".'
            findings.error((), f'the column "{cell[:40]}" is not known.', remedy)
        elif key in columns:
            findings.error((), f'the column "{key}" appears twice.', "Keep one.")
        else:
            try:
                columns[key] = _Column(position, key, _reader(grid, key, _factor(key, unit, units)))
            except ValueError as error:
                findings.error((key,), str(error))
                columns[key] = _Column(position, key, str)
    for key, field in schema.model_fields.items():
        if field.is_required() and key not in columns and not any(f'"{key}"?' in p.remedy for p in findings.problems):
            findings.error((), f'the column "{key}" is missing.', "Add it.")
    findings.settle()
    return list(columns.values())


def _factor(key: str, unit: str | None, units: Units) -> float:
    """Return the size of a heading's own unit in the units of the file."""
    if unit is None or unit == "-":
        return 1.0
    quantity = _QUANTITY.get(key)
    if quantity is None:
        raise ValueError(f'this column takes no unit, but has "{unit}". Remove it, and set [units] if need be.')
    if quantity == "mass" and unit.lower() in map(str.lower, SIZES["force"]):
        raise ValueError(f'"{unit}" is a force, not a mass. Head the column "weight ({unit})".')
    if quantity not in _COMPOUND:
        return SIZES[quantity][unit_named(quantity, unit)] / units.factor(quantity)
    kind, joint, power = _COMPOUND[quantity]
    typed = re.sub(r"[\s*·.^\-]", "", unit.lower().replace("²", "2"))
    for first, size in SIZES[kind].items():
        for length, metres in SIZES["length"].items():
            if typed == f"{first}{joint}{length}{'2' if power == 2 else ''}".lower():
                return size * metres**power / units.factor(quantity)
    raise ValueError(f'"{unit}" is not a unit of this column. Write it like kN m, kN/m or t m2.')


def _reader(grid: Grid, key: str, factor: float) -> Callable[[str], Any]:
    if key.startswith("offset"):
        return lambda cell: [part * factor for part in as_numbers(cell)]
    if key in _QUANTITY or key in _PLAIN_NUMBERS:
        return lru_cache(256)(lambda cell: grid.number(cell) * factor)
    if key == "divisions":
        return lru_cache(256)(lambda cell: int(value) if (value := grid.number(cell)).is_integer() else value)
    if key in ("staged", "local"):
        return lambda cell: _TRUTH.get(as_keyword(identifier(cell)), cell)
    return str
