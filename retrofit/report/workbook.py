"""The summary and the checks as a spreadsheet."""

import math
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from retrofit.atomic import replacing
from retrofit.report import theme
from retrofit.report.blocks import Verdict
from retrofit.report.check_rows import check_rows
from retrofit.report.comparison import Option, measures, options
from retrofit.report.lookup import names
from retrofit.report.provenance import input_hashes, provenance
from retrofit.report.text import kind_title, number

CHECK_COLUMNS = {
    "scenario": ("Scenario", 22),
    "check": ("Check", 34),
    "where": ("Where", 16),
    "group": ("Group", 16),
    "verdict": ("Verdict", 13),
    "ratio": ("Utilisation", 12),
    "demand": ("Demand", 12),
    "limit": ("Limit", 12),
    "unit": ("Unit", 12),
    "motion": ("Motion", 16),
    "time": ("Time (s)", 10),
    "reason": ("Note", 40),
    "formula": ("Formula", 70),
    "source": ("Source", 50),
    "range": ("Range", 50),
}
WHITE = Font(bold=True, color="FFFFFF")
FILLS = {
    name: PatternFill("solid", fgColor=colour[1:])
    for name, colour in {
        "pass": theme.PASS,
        "fail": theme.FAIL,
        "other": theme.UNRESOLVED,
        "heading": theme.INK,
    }.items()
}


def write_workbook(results: xr.Dataset, path: str | PathLike[str]) -> None:
    """Write the sheets Summary, Checks and Basis. Text is stored as text, so no name can become a formula."""
    with replacing(Path(path)) as scratch:
        book = Workbook(write_only=True)
        compared = options(results)
        headings = [("Scenario", 46), *((option.name, 30) for option in compared)]
        _add_sheet(book, "Summary", headings, _summary(results, compared))
        checks = check_rows(results).reindex(columns=list(CHECK_COLUMNS))
        checks["verdict"] = [Verdict(verdict) for verdict in checks["verdict"]]
        sheet = _add_sheet(book, "Checks", list(CHECK_COLUMNS.values()), checks.itertuples(index=False))
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(CHECK_COLUMNS))}{len(checks) + 1}"
        _add_sheet(book, "Basis", [("Item", 30), ("Value", 110)], _basis(results))
        book.save(scratch)


def _summary(results: xr.Dataset, compared: list[Option]) -> Iterator[Sequence[Any]]:
    yield ["Verdict", *(Verdict(option.verdict) for option in compared)]
    for heading, field in (("Governing check", "check"), ("Where", "where"), ("Utilisation", "ratio")):
        yield [heading, *(option.checks.worst and option.checks.worst[field] for option in compared)]
    for heading, count in (
        ("Checks that fail", "failed"),
        ("Not checked", "unchecked"),
        ("Checks that pass", "passed"),
    ):
        yield [heading, *(getattr(option.checks, count) for option in compared)]
    stops = ["; ".join(f"{motion}: {status}" for motion, status in option.stops.items()) for option in compared]
    yield ["Analyses", *(Verdict("stopped", f"Stopped early. {why}") if why else "All finished" for why in stops)]
    for kind in names(results, "kind"):
        tallies = [option.kinds.get(kind) for option in compared]
        yield [f"{kind_title(kind)}: utilisation", *(tally and tally.ratio for tally in tallies)]
        yield [f"{kind_title(kind)}: verdict", *(tally and Verdict(tally.verdict) for tally in tallies)]
    for heading, rows in measures(results).items():
        for row in rows:
            yield [f"{heading}: {row.title}", *row.values]


def _basis(results: xr.Dataset) -> Iterator[Sequence[Any]]:
    yield ["Study", results.attrs.get("title", "")]
    yield from provenance(results).items()
    yield from (("Warning", text) for text in names(results, "warning_text"))
    yield from (("Assumption", text) for text in results.attrs.get("assumptions", "").splitlines())
    yield from ((file, f"SHA-256 {digest}") for file, digest in input_hashes(results).items())


def _add_sheet(book: Workbook, title: str, columns: Sequence[tuple[str, int]], rows: Iterable[Sequence[Any]]) -> Any:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    for index, (_, width) in enumerate(columns, start=1):
        sheet.column_dimensions[get_column_letter(index)].width = width
    sheet.append([_filled(_text(sheet, heading), "heading") for heading, _ in columns])
    for row in rows:
        cells = [_cell(sheet, value) for value in row]
        if title == "Summary":
            for cell in filter(None, cells):
                cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
        sheet.append(cells)
    return sheet


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, Verdict):
        return _filled(
            _text(sheet, value.text or value.state), value.state if value.state in ("pass", "fail") else "other"
        )
    if isinstance(value, str):
        return _text(sheet, value) if value else None
    if value is None or math.isnan(value):
        return None
    if math.isinf(value):
        return _text(sheet, number(value))
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = (
        "#,##0" if abs(value) >= 100 or value == round(value) else "0.000" if abs(value) >= 0.1 else "0.00000"
    )
    return cell


def _text(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", text))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # So that it stays text even after the cell has been edited.
    return cell


def _filled(cell: Any, fill: str) -> Any:
    cell.fill, cell.font = FILLS[fill], WHITE
    return cell
