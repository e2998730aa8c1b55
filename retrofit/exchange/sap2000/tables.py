"""The tables of a SAP2000 text file. No line is ever quoted in a message, since one may hold a licence number."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from retrofit.errors import InputError, refuse
from retrofit.study.units import SIZES

_HEADING = re.compile(r'TABLE:\s*"([^"]{1,200})"', re.IGNORECASE)
_FIELD = re.compile(r'\s*("[^"]*"|[^\s="]+)=(?:"((?:[^"]|"")*)"|([^\s"]\S*|))(?=\s|$)')
_NUMBERING = re.compile(r"(?<=\w) \d+[A-Z]?(?= - |$)")
_FORCES = {"n": "N", "kn": "kN", "kgf": "kgf", "ton": "tf", "tonf": "tf", "lb": "lbf", "kip": "kip"}
_EXPORT = "In SAP2000, use File > Export > SAP2000 .s2k Text File, with all model definition tables."


@dataclass(frozen=True)
class Record:
    """One row. Keys are in lower case; where versions name a field differently, callers give each name."""

    fields: dict[str, str]
    where: str

    def has(self, *keys: str) -> bool:
        return any(self.fields.get(key.lower()) for key in keys)

    def text(self, *keys: str, default: str | None = None) -> str:
        for key in keys:
            if value := self.fields.get(key.lower()):
                return value
        if default is None:
            raise refuse(self.where, f"the field {keys[0]} is missing.", _EXPORT)
        return default

    def word(self, *keys: str, default: str = "") -> str:
        return self.text(*keys, default=default).lower()

    def flag(self, *keys: str, default: bool = False) -> bool:
        word = self.word(*keys, default="yes" if default else "no")
        if word not in ("yes", "no", "true", "false"):
            raise refuse(self.where, f"{keys[0]} is neither Yes nor No.", "Export the file again.")
        return word in ("yes", "true")

    def number(self, *keys: str, default: float | None = None) -> float:
        text = self.text(*keys, default=None if default is None else repr(float(default)))
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not abs(value) < 1e30:
            raise refuse(self.where, f'{keys[0]} = "{text[:30]}" is not a usable number.', "Export the file again.")
        return value if abs(value) > 1e-30 else 0.0

    def undefined(self, kind: str, name: str) -> InputError:
        return refuse(self.where, f'{kind} "{name}" is not defined.', _EXPORT)


@dataclass
class Tables:
    """Rows by table, under names without their numbering, such as MATERIAL PROPERTIES - GENERAL."""

    rows: dict[str, list[Record]]
    length: float = 1.0
    """The file's unit of length, in m."""
    force: float = 1.0
    """The file's unit of force, in kN."""
    taken: set[str] = field(default_factory=set)

    @property
    def mass(self) -> float:
        """The file's unit of mass, in t."""
        return self.force / self.length

    def take(self, *names: str) -> list[Record]:
        """Return the rows of these tables, and note that they have been dealt with."""
        self.taken.update(names)
        return [row for name in names for row in self.rows.get(name, ())]

    def by(self, key: str, *names: str) -> dict[str, Record]:
        """Return one row for each value of a field, merged across the tables."""
        merged: dict[str, Record] = {}
        for row in self.take(*names):
            first = merged.setdefault(row.text(key), row)
            if first is not row:
                merged[row.text(key)] = Record(row.fields | first.fields, first.where)
        return merged

    def left(self) -> dict[str, list[Record]]:
        return {name: rows for name, rows in self.rows.items() if rows and name not in self.taken}


def parse_tables(text: str, file: str) -> Tables:
    """Return the tables of a whole export, with its units."""
    rows: dict[str, list[Record]] = {}
    current: list[Record] | None = None
    damaged = []
    for number, line in _joined(text):
        if heading := _HEADING.fullmatch(line):
            current = rows.setdefault(_NUMBERING.sub("", " ".join(heading[1].upper().split())), [])
        elif line.upper() == "END TABLE DATA" and rows:
            break
        elif current is not None and line and not line.startswith((";", "$")):
            if (fields := _fields(line)) is None:
                damaged.append((current, number))
            else:
                current.append(Record(fields, f"{file}, line {number}"))
    else:
        if not rows:
            raise refuse(file, "is not a SAP2000 text file of version 8 or later: it has no TABLE line.", _EXPORT)
        raise refuse(file, "is cut short: it does not finish with END TABLE DATA.", "Copy or export it again.")
    for table, number in damaged:
        if table is not rows.get("PROJECT INFORMATION") and table is not rows.get("DATABASE DOCUMENTATION"):
            raise refuse(f"{file}, line {number}", "is not a row of Name=value fields.", "Export the file again.")
    return _with_units(Tables(rows), file)


def _joined(text: str) -> Iterator[tuple[int, str]]:
    """Yield each row with the number of its first line; a trailing underscore carries a row on."""
    parts: list[str] = []
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if line.endswith((" _", "\t_")):
            parts.append(line[:-1])
        elif line or not parts:
            yield number - len(parts), "".join([*parts, line])
            parts = []


def _fields(line: str) -> dict[str, str] | None:
    fields, position = {}, 0
    while position < len(line):
        if not (found := _FIELD.match(line, position)):
            return None
        key, quoted, plain = found.groups()
        fields[key.strip('"').lower()] = plain if quoted is None else quoted.replace('""', '"').strip()
        position = found.end()
    return fields


def _with_units(tables: Tables, file: str) -> Tables:
    stated = [row.word("CurrUnits") for row in tables.take("PROGRAM CONTROL") if row.has("CurrUnits")]
    if not stated:
        raise refuse(file, "does not state its units: PROGRAM CONTROL has no CurrUnits.", _EXPORT)
    force, length, *_ = *re.findall(r"[a-z]+", stated[0]), "", ""
    if force not in _FORCES or length not in SIZES["length"]:
        raise refuse(file, f'the units "{stated[0][:20]}" are not known.', "Export it in kN and m.")
    if any(not row.flag("UnitsCurr", default=True) for row in tables.take("DATABASE FORMAT TYPES")):
        raise refuse(file, "gives its fields in units of their own.", "Set the database format to the current units.")
    tables.length, tables.force = SIZES["length"][length], SIZES["force"][_FORCES[force]] / 1e3
    return tables
