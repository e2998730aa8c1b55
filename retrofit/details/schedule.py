"""The schedule of braces that goes to a maker, as a table on the sheet and as CSV and XLSX files."""

import csv
import io
from pathlib import Path
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

from retrofit import atomic
from retrofit.details.resolve import Brace, PeakForces
from retrofit.details.sheet import Table, figure

Cell = str | float | None


class Entry(NamedTuple):
    """One brace. Those of one `mark` are alike. `stroke` is its greatest analysed elongation to either side."""

    scenario: str
    mark: str
    member: str
    ends: tuple[str, str]
    brace: Brace
    forces: PeakForces | None = None
    stroke: float | None = None

    @property
    def row(self) -> dict[str, Cell]:
        core, design = self.brace.core, self.brace.design_forces(self.forces or PeakForces())
        return {
            "Scenario": self.scenario,
            "Mark": self.mark,
            "Member": self.member,
            "From node": self.ends[0],
            "To node": self.ends[1],
            "Length (mm)": round(self.brace.length * 1e3),
            "Core length (mm)": round(core.length * 1e3),
            "Core area (mm2)": round(core.area * 1e6),
            "Core fy (MPa)": round(core.yield_stress / 1e6),
            "Yield force (kN)": round(core.yield_force / 1e3, 1),
            "Stiffness (kN/mm)": round(core.law.stiffness / 1e6, 1),
            "Slip (mm)": round(core.slip * 1e3, 1),
            "Stroke (mm)": None if self.stroke is None else round(float(self.stroke) * 1e3, 1),
            "Connection tension (kN)": round(design.tension / 1e3),
            "Connection compression (kN)": round(design.compression / 1e3),
        }


def schedule_table(entries: list[Entry]) -> Table:
    """Return one row for each mark, with the greatest stroke and force among its braces."""
    marks: dict[tuple[str, str], list[dict[str, Cell]]] = {}
    for entry in entries:
        marks.setdefault((entry.scenario, entry.mark), []).append(entry.row)
    columns = ["Length (mm)", "Core area (mm2)", "Yield force (kN)", "Stroke (mm)", "Connection compression (kN)"]

    def greatest(rows: list[dict[str, Cell]], column: str) -> str:
        values = [value for row in rows if isinstance(value := row[column], int | float)]
        return figure(max(values)) if values else ""

    rows = [[*key, str(len(rows)), *(greatest(rows, column) for column in columns)] for key, rows in marks.items()]
    note = "The stroke is the greatest analysed elongation to either side, with no margin."
    return Table("Brace schedule", ["Scenario", "Mark", "Number", *columns], rows, note)


def _write_csv(header: list[str], rows: list[list[Cell]], path: Path) -> None:
    """Write a table that a spreadsheet opens with its text as text."""

    def inert(cell: Cell) -> Cell:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell

    text = io.StringIO()
    csv.writer(text).writerows([header, *([inert(cell) for cell in row] for row in rows)])
    atomic.write_text(path, text.getvalue(), "utf-8-sig")


def write_schedule(entries: list[Entry], folder: Path) -> list[Path]:
    """Write one row for each brace, and return the files."""
    header, rows = list(entries[0].row), [list(entry.row.values()) for entry in entries]
    paths = [folder / "braces.csv", folder / "braces.xlsx"]
    _write_csv(header, rows, paths[0])
    book = Workbook()
    page = book.worksheets[0]
    page.title, page.freeze_panes = "Braces", "D2"
    for row in (header, *rows):
        page.append(row)
    for column in page.columns:
        page.column_dimensions[column[0].column_letter].width = 2 + max(11, *(len(str(c.value)) for c in column[1:]))
        column[0].font, column[0].alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type = "s"  # A name that begins with = is not a formula.
    with atomic.replacing(paths[1]) as scratch:
        book.save(scratch)
    return paths
