"""Set aside the columns of text that people keep beside a record in a spreadsheet."""

import csv
import re
from collections import Counter
from dataclasses import replace

from retrofit.motions.formats.source import Source

_NUMERIC = re.compile(r"\s*[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+)?\s*")
_SAMPLED_LINES = 60
_MOST_COLUMNS = 1000


def without_remarks(source: Source) -> Source:
    """Return the source with only its columns of numbers, if anything else stands on their lines."""
    spread = source.lines[len(source.lines) // 10 :: len(source.lines) // _SAMPLED_LINES + 1]
    delimiter = next((mark for mark in "\t;," if sum(mark in line for line in spread) > 0.8 * len(spread)), None)
    if delimiter is None or len(spread) < 20:
        return source
    rows = [_cells(line, delimiter) for line in spread]
    numbers = Counter(column for row in rows for column, cell in enumerate(row) if _NUMERIC.fullmatch(cell))
    kept = sorted(column for column, count in numbers.items() if count > 0.05 * len(rows))
    leading = [_cells(line, delimiter) for line in source.head]
    if not kept or not any(_has_remark(row, kept) for row in rows + leading):
        return source

    def shortened(line: str) -> str:
        cells = _cells(line, delimiter)
        if len(cells) <= kept[-1] or not any(cells[column].strip() for column in kept[1:] or kept):
            return line
        return "\t".join(cells[column] for column in kept)

    return replace(source, text="\n".join(map(shortened, source.text.split("\n"))))


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' in line and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=delimiter))[:_MOST_COLUMNS]
    return line.split(delimiter, _MOST_COLUMNS)


def _has_remark(cells: list[str], kept: list[int]) -> bool:
    """Tell a line of data with text beside it."""
    if len(cells) <= kept[-1] or not all(_NUMERIC.fullmatch(cells[column]) for column in kept):
        return False
    others = [cell for column, cell in enumerate(cells) if column not in kept and cell.strip()]
    return any(not _NUMERIC.fullmatch(cell) and not re.match(r"\s*[-+]?[\d.]+\s", cell) for cell in others)
