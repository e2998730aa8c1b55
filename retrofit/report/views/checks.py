"""Every check, to sort, filter and open."""

from collections.abc import Iterator

import xarray as xr

from retrofit.report import figures
from retrofit.report.blocks import Block, Chart, CheckList, Row, Table, Verdict, View
from retrofit.report.check_rows import check_rows
from retrofit.report.comparison import tally
from retrofit.report.lookup import names


def _by_group(results: xr.Dataset) -> list[Row]:
    rows = check_rows(results)
    rows, scenarios = rows[rows["group"] != ""], names(results, "scenario")
    table: dict[str, dict[str, Verdict | None]] = {group: dict.fromkeys(scenarios) for group in rows["group"].unique()}
    for (group, scenario), some in rows.groupby(["group", "scenario"]):
        checks = tally(some)
        table[str(group)][str(scenario)] = Verdict(checks.verdict, checks.caption)
    return [{"Group of members": group, **cells} for group, cells in table.items()]


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    yield CheckList("All checks")
    yield Chart("Largest utilisation of each kind of check", figures.utilisation_by_kind, wide=True)
    yield Table("Largest utilisation in each group", _by_group, wide=True)


VIEW = View("checks", "Checks", 80, ("check_verdict",), _blocks)
