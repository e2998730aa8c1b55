"""PEER AT2: three lines of text, a line with the count and the step, then the values."""

import re

import numpy as np

from retrofit.motions.formats.heading import stated_quantity, stated_unit
from retrofit.motions.formats.numbers import is_number, read_series
from retrofit.motions.formats.source import NUMBER, Channel, Source, to_float
from retrofit.motions.units import quantity_of

_NEW = rf"^\s*NPTS\s*=\s*(\d+)[\s,;]*DT\s*=\s*({NUMBER})"
_OLD = rf"^\s*(\d+)[\s,]+({NUMBER})[\s,]+NPTS[\s,]*DT"


def read(source: Source) -> list[Channel] | None:
    """Return the one channel, or None for another format."""
    found = source.find(_NEW, 30) or source.find(_OLD, 30)
    if not found:
        return None
    index, header = found
    if _is_table(source.head[index + 1 :]):
        return None
    stated = source.find(r"^(.*?)\bUNITS\s+OF\s+([^\s,;]+)", index)
    words, unit = stated[1].groups() if stated else ("", stated_unit(source.head[:index]))
    values = read_series(source, range(index + 1, len(source.lines)), float(header[1]))
    title = source.head[max(index - 2, 0)]
    component = re.sub(r"\(.*", "", title.rpartition(",")[2]).strip() if "," in title else ""
    quantity = quantity_of(words) or quantity_of("", unit) or stated_quantity(source.head[:index])
    return [Channel(values, (component,) if component else (), to_float(header[2]), unit, quantity)]


def _is_table(lines: list[str]) -> bool:
    """Tell whether the header has been kept above headed, delimited or timed columns, which are plain text."""
    if not lines or re.search(r"^\s*[A-Za-z#]|[,;]", lines[0]):
        return bool(lines)
    rows = [line.split() for line in lines[:20]]
    if not all(len(row) > 1 and is_number(row[0]) for row in rows):
        return False
    steps = np.diff([float(row[0]) for row in rows])
    return len(steps) > 2 and bool(steps.min() > 1e-4 and steps.max() < 1.001 * steps.min())
