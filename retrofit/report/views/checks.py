"""Every check, to sort, filter and open."""

from collections.abc import Iterator

import xarray as xr

from retrofit.report import figures
from retrofit.report.blocks import Block, Chart, CheckList, View


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    yield CheckList("All checks")
    yield Chart("Largest utilisation of each kind of check", figures.utilisation_by_kind, wide=True)


VIEW = View("checks", "Checks", 80, ("check_verdict",), _blocks)
