"""Read one sheet of an XLSX workbook, after checking that it is safe to unpack."""

import html
import io
import posixpath
import re
import zipfile
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple
from xml.etree import ElementTree

from retrofit.errors import InputError, refuse, suggest
from retrofit.reading.cells import narrow, shown

MAX_UNPACKED_BYTES = 250_000_000
MAX_CELLS = 10_000_000

_SAVE_AS_XLSX = "Save it from the spreadsheet program as XLSX or CSV."
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
# A sheet within A1:I999999 or within A1:Z99999 is inside the limit, which spares a look at each cell.
_PAST_NARROW = re.compile(rb"""r=["'](?![A-I]\d{1,6}["'])[A-Za-z]+\d""")
_PAST_SHORT = re.compile(rb"""r=["'](?![A-Z]\d{1,5}["'])[A-Za-z]+\d""")
_ERROR_CELL = re.compile(rb"""<(?:\w+:)?c\s(?=[^<>]*\bt="e")[^<>]*?\br="([A-Z]+)(\d+)"[^<>]*(?<!/)>""")
_UNCALCULATED_CELL = re.compile(
    rb"""<c\s(?![^<>]*\bt="str")[^<>]*?\br="([A-Z]+)(\d+)"[^<>]*><f\b[^<>]*>([^<]*)(?:</f>)?(?:<v\s*/>|<v></v>)?</c>"""
)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]*)<")
_CONTENT = re.compile(rb"<(?:\w+:)?(?:v|is)>")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)["']""")


class Merge(NamedTuple):
    """The first column and the rows of a merged cell, counted from 0."""

    column: int
    rows: slice


@dataclass(frozen=True)
class Sheet:
    """A worksheet's values, from A1. An empty cell is an empty string."""

    where: str
    rows: list[list[Any]]
    merges: tuple[Merge, ...]
    doubts: tuple[str, ...]

    def fill_merges(self) -> None:
        """Repeat a merged cell's value in each row that shows it. The file holds it in the first only."""
        for column, rows in self.merges:
            spanned = [row for row in self.rows[rows] if column < len(row)]
            for row in spanned[1:]:
                row[column] = spanned[0][column]


def is_workbook(data: bytes, where: str, sheet: str | None) -> bool:
    """Tell a workbook from text, by content."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise refuse(where, "is an old binary (XLS) or password-protected workbook.", _SAVE_AS_XLSX)
    zipped = data.startswith(b"PK\x03\x04")
    if sheet is not None and not zipped:
        raise refuse(where, f"is not a workbook, so it has no sheet {shown(sheet)}.", "Leave the sheet out.")
    return zipped


def read_sheet(data: bytes, where: str, name: str | None, usual: str = "") -> Sheet:
    """Return the named sheet. With none named: the `usual` one, or else the first visible one that holds anything."""
    try:
        return _read_sheet(data, where, name, usual)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage surfaces as any error of zlib, zipfile or expat, or as a Rust panic
        raise refuse(where, "is not an XLSX workbook, or is damaged.", _SAVE_AS_XLSX) from error


def _read_sheet(data: bytes, where: str, name: str | None, usual: str) -> Sheet:
    from python_calamine import CalamineWorkbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts, visible = _checked_parts(archive, where)
        chosen = _named(usual if name is None else name, list(parts))
        if name is not None and chosen is None:
            raise refuse(where, f"has no sheet {shown(name)}.", suggest(name, parts))
        candidates = visible if chosen is None else [chosen]
        for index, candidate in enumerate(candidates):
            place = f"{where}, sheet {shown(candidate)}"
            xml = _unpack(archive, parts[candidate])
            _check_extent(xml, place)
            cells = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(candidate)
            rows = cells.to_python(skip_empty_area=False)
            _restore_valueless_cells(xml, rows)
            if any(value != "" for row in rows for value in row):
                others = (other for other in candidates[index + 1 :] if _CONTENT.search(_unpack(archive, parts[other])))
                doubts = (f"{place} was read. For another, such as {shown(other)}, give its sheet." for other in others)
                return Sheet(place, rows, _merges(xml), tuple(islice(doubts, 1)))
    raise refuse(where if chosen is None else place, "is empty.", "Check that the right file was saved.")


def _checked_parts(archive: zipfile.ZipFile, where: str) -> tuple[dict[str, str], list[str]]:
    """Return what `_sheet_parts` does, once the archive is known to unpack within the limit."""
    unpacked = sum(entry.file_size for entry in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        cause = f"unpacks to {unpacked / 1e6:,.0f} MB; the limit is {MAX_UNPACKED_BYTES / 1e6:.0f} MB."
        raise refuse(where, cause, "Save the sheet that is needed as a file of its own.")
    parts, visible = _sheet_parts(archive)
    for part in set(archive.namelist()).difference(parts.values()):
        _unpack(archive, part)  # proves the stated size; a worksheet's is proved when its turn comes
    return parts, visible


def _unpack(archive: zipfile.ZipFile, part: str) -> bytes:
    """Inflate no more than the part's stated size. One that holds more then fails its checksum."""
    with archive.open(part) as file:
        return file.read(archive.getinfo(part).file_size + 1)


def _sheet_parts(archive: zipfile.ZipFile) -> tuple[dict[str, str], list[str]]:
    """Return each worksheet's part in the archive, and the names of the visible ones."""
    relations = ElementTree.fromstring(_unpack(archive, "xl/_rels/workbook.xml.rels"))
    targets = {
        relation.attrib["Id"]: posixpath.normpath(posixpath.join("xl", relation.attrib["Target"])).lstrip("/")
        for relation in relations
        if relation.get("Type", "").endswith("/worksheet")
    }
    parts, visible = {}, []
    for sheet in ElementTree.fromstring(_unpack(archive, "xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        relation_id = next(value for key, value in sheet.items() if key.endswith("}id"))
        if relation_id in targets:
            parts[sheet.attrib["name"]] = targets[relation_id]
            if sheet.get("state", "visible") == "visible":
                visible.append(sheet.attrib["name"])
    return parts, visible


def _named(name: str, names: list[str]) -> str | None:
    alike = (known for known in names if narrow(known).strip().casefold() == narrow(name).strip().casefold())
    return name if name in names else next(alike, None)


def _merges(xml: bytes) -> tuple[Merge, ...]:
    found = _MERGED.findall(xml)
    return tuple(Merge(_column_number(letters) - 1, slice(int(top) - 1, int(end))) for letters, top, end in found)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper()[:8])))


def _check_extent(xml: bytes, where: str) -> None:
    """Refuse a sheet whose rectangle, which is allocated whole, is too large."""
    if not _PAST_NARROW.search(xml) or not _PAST_SHORT.search(xml):
        return
    columns, last_row = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    last_column = max(map(_column_number, columns), default=0)
    if last_row * last_column > MAX_CELLS:
        cause = f"spans {last_row:,} rows and {last_column:,} columns; the limit is {MAX_CELLS:,} cells."
        raise refuse(where, cause, "Delete stray cells far from the table.")


def _restore_valueless_cells(xml: bytes, rows: list[list[Any]]) -> None:
    """Write in the errors and the formulas never calculated, which would otherwise pass for empty cells."""
    found = []
    if b't="e"' in xml:
        for cell in _ERROR_CELL.finditer(xml):
            value = _VALUE.search(xml, cell.end(), cell.end() + 10_000)
            found.append((cell, value[1] if value else b"#ERROR"))
    if b"<f" in xml:
        found += [(cell, b"=" + cell[3]) for cell in _UNCALCULATED_CELL.finditer(xml)]
    for cell, text in found:
        row, column = int(cell[2]), _column_number(cell[1])
        rows.extend([] for _ in range(row - len(rows)))
        rows[row - 1].extend([""] * (column - len(rows[row - 1])))
        rows[row - 1][column - 1] = html.unescape(text.decode("utf-8", "replace"))
