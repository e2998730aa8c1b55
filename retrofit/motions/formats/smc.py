"""USGS SMC: 11 lines of text, 48 integers, 50 reals, comments, then values ten characters wide."""

import re

import numpy as np

from retrofit.errors import refuse
from retrofit.motions.formats.numbers import read_series
from retrofit.motions.formats.source import Channel, Source

_KINDS = r"^\s*\d\s+((?:UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER AMP|UNKNOWN)"
_INTEGER_LINES, _REAL_LINES = 6, 10
_COMMENT_COUNT, _POINT_COUNT, _SAMPLING_RATE = 15, 16, 1  # positions from zero among the integers and the reals
_NULL_REAL = 1e38


def read(source: Source) -> list[Channel] | None:
    """Return the one channel, or None for another format."""
    kind = source.stated(_KINDS, 20)
    first_integers = source.find(r"^\s*(?:-?\d+\s+){7}-?\d+\s*$", 40)
    if not kind or not first_integers:
        return None
    name, integers_start = kind.lower(), first_integers[0]
    if name != "unknown" and "accelerogram" not in name:
        raise refuse(source.where, f"holds {name}, not acceleration.", "Use the record's acceleration file.")
    reals_start = integers_start + _INTEGER_LINES
    start = reals_start + _REAL_LINES
    integers = read_series(source, range(integers_start, reals_start), 48, 10)
    rate = read_series(source, range(reals_start, start), 50, 15)[_SAMPLING_RATE]
    if not 0 < rate < _NULL_REAL:
        cause = "states no sampling rate, which marks a record with an uneven time step."
        raise source.error(reals_start, cause, "Use the corrected record.")
    if integers[_POINT_COUNT] < 0:
        raise source.error(integers_start + 2, "the number of points is missing.")
    comments_end = start + max(int(integers[_COMMENT_COUNT]), 0)
    while start < len(source.lines) and _is_comment(source.lines[start], start < comments_end):
        start += 1
    values = read_series(source, range(start, len(source.lines)), integers[_POINT_COUNT], 10)
    if (np.abs(values) >= _NULL_REAL).any():
        raise refuse(source.where, "has gaps, marked by the null value 1.7E38.", "Use a complete record.")
    if name.startswith("uncorrected"):
        source.warnings.append(f"{source.where}: the record is uncorrected, so its baseline may drift.")
    component = source.stated(r"component\s*=\s*(\S+)", integers_start)
    unit = None if name == "unknown" else "cm/s2"
    return [Channel(values, (component,) if component else (), 1 / float(rate), unit)]


def _is_comment(line: str, announced: bool) -> bool:
    return line.startswith("|") or (announced and bool(re.search(r"[^-+.\dEe\s]", line)))
