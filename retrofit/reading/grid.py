"""A CSV file or a worksheet as a grid of text cells that remember their row."""

import csv
import hashlib
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import compress, islice
from pathlib import Path
from typing import NamedTuple

from retrofit.errors import refuse
from retrofit.reading.cells import NumberStyle
from retrofit.reading.code_pages import Guess
from retrofit.reading.collector import collector_paused
from retrofit.reading.paths import read_bytes
from retrofit.reading.text import decode_or_guess
from retrofit.reading.workbook import MAX_CELLS, is_workbook, read_sheet

_DELIMITERS = "\t;,|"  # a tie goes to the earlier one, since commas may be decimal marks
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_SNIFFED_ROWS = 200


class Row(NamedTuple):
    """The cells of one row, and its number as an editor shows it."""

    number: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, stripped and of equal width, without the columns that hold nothing.

    The reader of a grid passes on to the user its `doubts`, and any `guess` of its encoding.
    """

    where: str
    rows: tuple[Row, ...]
    sha256: str
    style: NumberStyle
    doubts: tuple[str, ...] = ()
    guess: Guess | None = None

    def number(self, cell: str) -> float:
        """Return a cell's finite value, or raise a ValueError that gives the cause."""
        return self.style.parse(cell)


@collector_paused()
def read_grid(path: Path, sheet: str | None = None, encoding: str | None = None, *, usual_sheet: str = "") -> Grid:
    """Read delimited text or an XLSX sheet (by default `usual_sheet`, or the first), whatever the extension."""
    data = read_bytes(path)
    sha256 = hashlib.sha256(data).hexdigest()
    if is_workbook(data, path.name, sheet):
        worksheet = read_sheet(data, path.name, sheet, usual_sheet)
        worksheet.fill_merges()
        rows = _tidy(enumerate((map(_as_text, row) for row in worksheet.rows), 1), worksheet.where)
        return Grid(worksheet.where, rows, sha256, NumberStyle(), worksheet.doubts)
    text, guess = decode_or_guess(data, path.name, encoding)
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter, text = declared.group(1), text[declared.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(text, candidate))
    rows = _tidy(_split(text, delimiter, path.name), path.name)
    has_commas = "，" in text or ('"' if delimiter == "," else ",") in text
    style = NumberStyle.of((cell for row in rows for cell in row.cells), delimiter) if has_commas else NumberStyle()
    return Grid(path.name, rows, sha256, style, guess=guess)


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value).lower() if isinstance(value, bool) else str(value)


def _regularity(text: str, delimiter: str) -> int:
    """Count the leading rows that the delimiter splits into the commonest number of cells."""
    reader = csv.reader(io.StringIO(text[:200_000]), delimiter=delimiter, skipinitialspace=True)
    try:
        widths = Counter(islice((len(cells) for cells in reader if cells), _SNIFFED_ROWS))
    except csv.Error:
        return 0
    del widths[1]
    return widths.total() + max(widths.values(), default=0)


def _split(text: str, delimiter: str, where: str) -> Iterator[tuple[int, list[str]]]:
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise refuse(where, f"has more than {MAX_CELLS:,} cells, the limit for a table.", "Keep only what is needed.")
    unclosed = "Close the quotation mark, or remove it."
    end = "\x00"  # a last row that only a cell left open can swallow
    number = 1
    try:
        reader = csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if cells == [end]:
                return
            if cells and cells[-1].endswith(end):
                break
            yield number, cells
            number = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise refuse(f"{where}, row {number}", f"cannot be split into cells: {error}.", unclosed) from None
    raise refuse(f"{where}, row {number}", "a quoted cell never ends.", unclosed)


def _tidy(raw: Iterable[tuple[int, Iterable[str]]], where: str) -> tuple[Row, ...]:
    stripped = ((number, tuple(map(str.strip, cells))) for number, cells in raw)
    rows = [Row(number, cells) for number, cells in stripped if any(cells)]
    if not rows:
        raise refuse(where, "is empty.", "Check that the right file was saved.")
    width = max(len(row.cells) for row in rows)
    if width * len(rows) > MAX_CELLS:
        raise refuse(where, f"spans more than {MAX_CELLS:,} cells, the limit for a table.", "Remove stray cells.")
    rows = [
        row if len(row.cells) == width else Row(row.number, row.cells + ("",) * (width - len(row.cells)))
        for row in rows
    ]
    used = [any(row.cells[column] for row in rows) for column in range(width)]
    return tuple(rows if all(used) else (Row(row.number, tuple(compress(row.cells, used))) for row in rows))
