"""PEER AT2: three lines of text, a line with the count and the step, then the values."""

import re

from retrofit.motions.formats.numbers import read_series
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
    stated = source.find(r"^(.*?)\bUNITS\s+OF\s+([^\s,;]+)", index)
    if not stated and not source.find(r"\bPEER\b", index):
        return None  # plain text that borrows the line
    words, unit = stated[1].groups() if stated else (source.head[index - 1], None)
    values = read_series(source, range(index + 1, len(source.lines)), float(header[1]))
    title = source.head[max(index - 2, 0)]
    component = re.sub(r"\(.*", "", title.rpartition(",")[2]).strip() if "," in title else ""
    quantity = quantity_of(words) or quantity_of("", unit)
    return [Channel(values, (component,) if component else (), to_float(header[2]), unit, quantity)]
