"""Find a table's header, and learn from it how to read each column."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from retrofit.errors import refuse, suggest
from retrofit.reading import Grid, Row, identifier, narrow, split_unit
from retrofit.study.findings import Findings
from retrofit.study.schema.base import Spec, as_keyword, as_numbers
from retrofit.study.units import SIZES, Quantity, Units, unit_named

_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "備考")
_TITLE_ROWS = 50
_COLUMNS: dict[Quantity, str] = {
    "length": "x y z offset_i offset_j buckling_length_y buckling_length_z unbraced_length",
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


class Column(NamedTuple):
    """A column that is read. `read` turns its cell into the value that would stand inline."""

    position: int
    key: str
    read: Callable[[str], Any]


def _heading(cell: str) -> tuple[str, str | None]:
    name, unit = split_unit(cell)
    return re.sub(r"[ \-]+", "_", name), unit


def header_position(grid: Grid, schema: type[Spec]) -> int:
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
        remedy = f"Put the columns' names above them: {', '.join(required or keys)}."
        raise refuse(grid.where, "has no header row.", remedy)
    return scores.index(max(scores))


def read_header(grid: Grid, rows: list[Row], schema: type[Spec], units: Units) -> tuple[list[Column], list[Row]]:
    """Return the columns of rows that begin with the header, and the rows of data."""
    header, *body = rows
    units_below = _units_in(body[0], header) if body else None
    if units_below is not None:
        del body[0]
    findings = Findings(f"{grid.where}, row {header.number}")
    columns: dict[str, Column] = {}
    for position, cell in enumerate(header.cells):
        key, unit = _heading(cell)
        if _is_note(key):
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
                unit = _one_unit(unit, (units_below or {}).get(position))
                columns[key] = Column(position, key, _reader(grid, key, _factor(key, unit, units)))
            except ValueError as error:
                findings.error((key,), str(error))
                columns[key] = Column(position, key, str)
    for key, field in schema.model_fields.items():
        if field.is_required() and key not in columns and not any(f'"{key}"?' in p.remedy for p in findings.problems):
            findings.error((), f'the column "{key}" is missing.', "Add it.")
    findings.settle()
    return list(columns.values()), body


def _is_note(key: str) -> bool:
    return key in _NOTES or key.startswith("#")


def _units_in(row: Row, header: Row) -> dict[int, str] | None:
    """Return the units by position, if the row holds nothing else."""
    found = {}
    for position, (cell, heading) in enumerate(zip(row.cells, header.cells, strict=True)):
        key, unit = _heading(heading)[0], narrow(cell).strip("()[] ")
        if unit in ("", "-") or cell == heading or _is_note(key):
            continue
        if not (unit[0].isalpha() and (key in _QUANTITY or key in _PLAIN_NUMBERS)):
            return None
        found[position] = unit
    return found


def _one_unit(in_heading: str | None, below: str | None) -> str | None:
    if in_heading and below and in_heading.lower() != below.lower():
        raise ValueError(f'this column has two units, "{in_heading}" and "{below}". Keep one.')
    return in_heading or below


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
