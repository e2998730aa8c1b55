"""Turn lines of numbers into an array: free or fixed width, touching or not, with Fortran exponents."""

import math
import re
from dataclasses import dataclass
from itertools import chain

import numpy as np

from retrofit.errors import refuse
from retrofit.motions.formats.source import Source
from retrofit.reading.cells import shown

MAX_POINTS = 2_000_000

_TOUCHING_SIGN = re.compile(r"-(?<=[\d.]-)")
_BARE_EXPONENT = re.compile(r"(\.\d+)([-+]\d{2,3})(?![\d.])")
_STARTS_WITH_TEXT = re.compile(r"\s*(?![-+]?(?:nan|inf)|\*{3,}\s*[-\d])[^-+.\d\s]|[^\d]*$", re.IGNORECASE)


@dataclass(frozen=True)
class Numbers:
    """The values of some lines in reading order, and how many each line holds."""

    values: np.ndarray
    widths: np.ndarray


class BadNumberError(ValueError):
    """A field that is not a finite number."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def parse_lines(lines: list[str], field_width: int | None = None) -> Numbers:
    """Parse non-blank lines, trying the quickest reading first."""
    numbers = _regular(lines)
    if numbers is None:
        text = "\n".join(lines)
        if "D" in text or "d" in text:
            text = re.sub(r"[dD](?=[-+]?\d)", "E", text)
        numbers = _fixed_width(text.split("\n"), field_width) or _irregular(text)
    if not (finite := np.isfinite(numbers.values)).all():
        position = int(finite.argmin())
        line = int(np.searchsorted(np.cumsum(numbers.widths), position, side="right"))
        raise BadNumberError(line, "a value is not a finite number: it is NaN or infinite.")
    return numbers


def _regular(lines: list[str]) -> Numbers | None:
    """Read separated numbers, equally many on every line but perhaps the last."""
    try:
        parts = [np.loadtxt(part, comments=None, ndmin=2) for part in (lines[:-1], lines[-1:]) if part]
    except ValueError:
        return None
    if not parts:
        return Numbers(np.empty(0), np.empty(0, int))
    widths = np.concatenate([np.full(len(part), part.shape[1]) for part in parts])
    return Numbers(np.concatenate([part.ravel() for part in parts]), widths)


def _fixed_width(lines: list[str], width: int | None) -> Numbers | None:
    """Read right-aligned fields. Unless their width is given, their decimal points must line up."""
    lines = [line.rstrip() for line in lines]
    aligned = width is None
    width = width or len(lines[0]) // max(lines[0].count("."), 1)
    lengths = np.fromiter(map(len, lines), int, len(lines))
    packed = "".join(lines).encode("ascii", "replace")
    if not 1 < width <= 40 or (lengths % width).any() or b"_" in packed:
        return None
    if aligned and packed[packed.find(b".") % width :: width].strip(b"."):
        return None
    try:
        return Numbers(np.frombuffer(packed, f"S{width}").astype(float), lengths // width)
    except ValueError:
        return None


def _irregular(text: str) -> Numbers:
    text = _TOUCHING_SIGN.sub(" -", _BARE_EXPONENT.sub(r"\1E\2", text))
    rows = [line.split() for line in text.split("\n")]
    try:
        values = np.array(list(map(float, chain.from_iterable(rows))))
    except ValueError:
        values = None
    if values is None or "_" in text:
        line, field = next((index, field) for index, row in enumerate(rows) for field in row if not is_number(field))
        raise BadNumberError(line, f"{shown(field)} is not a number.")
    return Numbers(values, np.fromiter(map(len, rows), int, len(rows)))


def is_number(field: str) -> bool:
    """Tell whether a field is one number, finite or not."""
    try:
        float(field)
    except ValueError:
        return False
    return "_" not in field


def read_series(source: Source, lines: range, count: float, field_width: int | None = None) -> np.ndarray:
    """Return the `count` values that a header announces, from lines that text may follow."""
    if not math.isfinite(count) or count > MAX_POINTS:
        raise refuse(source.where, f"states {count:,.0f} points; the limit is {MAX_POINTS:,}.", "Check the header.")
    count = round(count)
    body = source.lines[lines.start : lines.stop]
    while body and _STARTS_WITH_TEXT.match(body[-1]):
        body.pop()
    try:
        values = parse_lines(body, field_width).values
    except BadNumberError as fault:
        values = _parse_or_refuse(source, range(lines.start, lines.start + fault.line), field_width)
        if len(values) < count:
            raise source.error(lines.start + fault.line, str(fault)) from None
    if len(values) < count:
        cause = f"holds {len(values):,} points, fewer than the {count:,} that its header states."
        raise refuse(source.where, cause, "The file is cut short: download it again.")
    if values[count:].any():
        source.warnings.append(f"{source.where}: only the {count:,} points stated are read, of {len(values):,}.")
    return values[:count]


def _parse_or_refuse(source: Source, lines: range, field_width: int | None) -> np.ndarray:
    try:
        return parse_lines(source.lines[lines.start : lines.stop], field_width).values
    except BadNumberError as fault:
        raise source.error(lines.start + fault.line, str(fault)) from None
