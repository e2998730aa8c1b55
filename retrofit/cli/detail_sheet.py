"""A calculation sheet in the terminal."""

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from retrofit.cli.terminal import plain
from retrofit.details.sheet import Line, Part, Sheet, Table

STYLES = {"pass": "bold green", "fail": "bold red", "not checked": "bold magenta", "incomplete": "bold magenta"}


def print_sheet(sheet: Sheet, console: Console) -> None:
    """Print every calculation, then the tables that sum them up."""
    console.print(plain(sheet.title, "bold"))
    for part in sheet.parts:
        _print_part(part, console)
    for table in sheet.tables:
        _print_table(table, console)


def _print_part(part: Part, console: Console) -> None:
    console.print()
    console.rule(plain(part.title, "bold"), align="left")
    console.print(plain("; ".join(part.inputs), "dim"))
    for line in part.lines:
        console.print(Text.assemble(plain(line.title), (f"  [{line.source}]" if line.source else "", "dim")))
        console.print(Padding(_working(line), (0, 0, 0, 4), expand=False))
    for note in part.notes:
        console.print(plain(f"Note: {note}", "yellow"))


def _working(line: Line) -> Text:
    if line.verdict:
        working = ", ".join(filter(None, (line.formula, line.numbers, line.result)))
        text = Text.assemble(working and f"{working}: ", (line.verdict, STYLES[line.verdict]))
    else:
        text = Text.assemble(*(f"{step} = " for step in (line.formula, line.numbers) if step), (line.result, "bold"))
    label = "Reason" if line.verdict else "Range"
    return text.append(f"\n{label}: {line.valid_for}", "dim") if line.valid_for else text


def _print_table(table: Table, console: Console) -> None:
    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column, heading in enumerate(table.header):
        longest = max(
            len(word) for text in [heading, *(row[column] for row in table.rows)] for word in text.split() or [""]
        )
        justify = "right" if table.is_numeric(column) else "left"
        shown.add_column(plain(heading), justify=justify, overflow="fold", min_width=min(longest, 24))  # type: ignore[arg-type]
    for row in table.rows:
        shown.add_row(*(plain(cell, STYLES.get(cell, "")) for cell in row))
    console.print()
    console.print(plain(table.title, "bold"))
    console.print(shown, crop=False)
    if table.note:
        console.print(plain(table.note))
