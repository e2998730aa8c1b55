"""What the text above a block of numbers states: column names, units, the time step and the quantity."""

import csv
import re
from dataclasses import dataclass

from retrofit.motions.formats.block import COMMENT_MARKS
from retrofit.motions.formats.source import NUMBER, to_float
from retrofit.motions.units import acceleration_unit, quantity_of
from retrofit.reading import split_unit

SECONDS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "second": 1.0, "seconds": 1.0, "秒": 1.0, "ms": 1e-3, "msec": 1e-3}

_TIME = re.compile(r"(?:t|time|times|sec|secs|seconds|zeit|temps|tiempo|tempo)(?![a-z])|(?:経過)?時[間刻]|时间")
_WORD_WITH_UNIT = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]")
_SUFFIX = re.compile(r"(.+?)(?:[ _]in)?[ _/]+(\S+)")
_STATED_UNIT = re.compile(
    r"(?:\bunits?\b(?:\s+(?:of|are|is|in)\b)*|単位|单位|\bacc(?:el\w*)?(?:\s+\w+){0,2}\s+in\b(?!\s+units))[\s,:=(\[\"]*([^\s,;()\[\]\"]+)"
    r"|^\W*(?:ground\s+)?(?:acc(?:el\w*)?|加速度)\s*[(\[]([^)\]]+)[)\]][\s,;\"]*$",
    re.IGNORECASE,
)
_STATED_STEP = re.compile(
    rf"(?:\bdt|Δt|\btime[ _]?(?:step|interval)|\bsampling[ _](?:interval|period)|時間刻み|時間間隔)"
    rf"\s*(?:[(\[](\w+)[)\]])?[\s=:,;\"]+({NUMBER})(?![\d/]|,\d)\s*([a-z]+)?",
    re.IGNORECASE,
)
_STATED_RATE = re.compile(rf"\bsampl\w+[ _](?:rate|freq\w*)[\s=:,;\"]+({NUMBER})\s*hz", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """One column's heading."""

    name: str = ""
    unit: str | None = None

    @property
    def is_time(self) -> bool:
        """Whether the heading names time."""
        return (bool(_TIME.match(self.name)) and not acceleration_unit(self.unit or "")) or self.unit in SECONDS


def columns_above(header: list[str], width: int) -> list[Column] | None:
    """Return the columns that the last lines name: one line, or a line of names over a line of units."""
    rows = [_cells(line, width) for line in header[-2:]]
    if not rows or rows[-1] is None or any(re.search(r"[=:]\s*\S", cell) for cell in rows[-1]):
        return None
    columns = [_column(cell) for cell in rows[-1]]
    is_units_row = all(column.name in ("", "-") for column in columns) and any(column.unit for column in columns)
    if len(rows) == 2 and rows[0] and is_units_row:
        return [_stacked(_column(cell), lower) for cell, lower in zip(rows[0], columns, strict=True)]
    return columns


def _stacked(upper: Column, lower: Column) -> Column:
    units = dict.fromkeys(acceleration_unit(unit) or unit for unit in (upper.unit, lower.unit) if unit)
    return Column(upper.name, " or ".join(units) or None)


def _cells(line: str, width: int) -> list[str] | None:
    line = line.strip().lstrip(COMMENT_MARKS)
    splits = [next(csv.reader([line], delimiter=mark, skipinitialspace=True), []) for mark in "\t;,|" if mark in line]
    for cells in splits or (re.split(r"\s{2,}", line), _WORD_WITH_UNIT.findall(line)):
        filled = [cell.strip(' "') for cell in cells if cell.strip()]
        if len(filled) == width:
            return filled
        if len(filled) == width - 1 and len(cells) == width and not cells[0].strip():
            return ["", *filled]  # a data frame's index has no heading
    return None


def _column(cell: str) -> Column:
    name, unit = split_unit(cell)
    if unit is not None:
        return Column(name, unit.casefold() if unit.casefold() in SECONDS else unit)
    if _is_unit(name):
        return Column("", name)
    suffixed = _SUFFIX.fullmatch(name)
    if suffixed and _is_unit(suffixed[2]) and not re.search(r"\d", suffixed[1][-1]):
        return Column(suffixed[1], suffixed[2])
    return Column(name)


def _is_unit(text: str) -> bool:
    return text in SECONDS or quantity_of("", text) is not None


def stated_unit(header: list[str]) -> str | None:
    """Return the unit, if the header declares one and only one. A quoted peak such as `PGA 0.3 g` does not."""
    written = [match[1] or match[2] for line in header for match in _STATED_UNIT.finditer(line)]
    accelerations = {acceleration_unit(unit) for unit in written} - {None}
    if accelerations:
        return accelerations.pop() if len(accelerations) == 1 else None
    return next((unit for unit in written if quantity_of("", unit) == "velocity"), None)


def stated_step(header: list[str]) -> float | None:
    """Return the time step, if the header declares one and only one."""
    steps = set()
    for line in header:
        for match in _STATED_STEP.finditer(line):
            steps.add(to_float(match[2]) * SECONDS.get((match[1] or match[3] or "s").casefold(), 1.0))
        steps.update(1 / to_float(match[1]) for match in _STATED_RATE.finditer(line) if to_float(match[1]))
    return steps.pop() if len(steps) == 1 else None


def stated_quantity(header: list[str]) -> str | None:
    """Return the quantity that a title names. Mentions of a peak or of the soil's wave speed do not count."""
    titles = (line for line in header if not re.search(r"(?i)peak|max|shear|wave vel|initial|最大", line))
    return quantity_of(" ".join(titles))
