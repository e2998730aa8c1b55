"""A finished search in the terminal."""

import xarray as xr
from rich import box
from rich.table import Table

from retrofit.cli.terminal import console, plain
from retrofit.optimize import summary


def print_findings(results: xr.Dataset) -> None:
    """Print the finalists' values, what each of them changes, and any cautions."""
    screen = console()
    screen.print(plain(summary.describe_search(results)))
    note = f"Values are by {summary.confirmed_by(results)}; an estimate that differs is in brackets.\n"
    screen.print(_finalists(results), plain(note))
    for index, (name, reason) in enumerate(zip(results.finalist.values, results.confirmed_reason.values, strict=True)):
        lines = [f"{name}: {summary.describe_layout(results, index)}", *filter(None, str(reason).split("\n"))]
        screen.print(plain("\n    ".join(lines)))
    for text in summary.cautions(results):
        screen.print(plain(f"\n{text}", "bold"))
    if "winner" not in results.finalist_role.values:
        for _, count, example in summary.reasons(results)[:3]:
            screen.print(plain(f"    {count:,} of the estimates, such as: {example}"))


def _finalists(results: xr.Dataset) -> Table:
    columns = {
        "Design": [str(name) for name in results.finalist.values],
        "Constraints": summary.constraint_verdicts(results),
        "Every check": summary.check_verdicts(results),
    }
    for quantity in summary.reported_quantities(results):
        confirmed, heading = summary.shown(results, f"confirmed_{quantity}")
        estimated = summary.shown(results, f"estimated_{quantity}")[0]
        pairs = zip(map(summary.amount, confirmed), map(summary.amount, estimated), strict=True)
        columns[heading] = [proven if proven == guess else f"{proven} ({guess})" for proven, guess in pairs]
    table = Table(box=box.SIMPLE_HEAD)
    for heading in columns:
        table.add_column(plain(heading), overflow="fold")
    for row in zip(*columns.values(), strict=True):
        table.add_row(*map(plain, row))
    return table
