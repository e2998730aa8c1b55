"""Bearing forces against their capacities, and the reactions of all supports."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
import xarray as xr

from retrofit.report import figures
from retrofit.report.blocks import Amount, Block, Chart, CheckList, Row, Table, Verdict, View
from retrofit.report.check_rows import check_rows
from retrofit.report.colouring import subjects_with
from retrofit.report.lookup import names, read, stopped, worst_analysis
from retrofit.report.plotting import unwrapped

CAPTIONS = {
    "axial": "Along the bearing's own axis.",
    "shear": "Against the least capacity. One given for a peak of the axial force holds only at that instant.",
}


def _bearings(results: xr.Dataset) -> list[str]:
    """Return the supports that have checks or curves, the most utilised first."""
    rows = check_rows(results)
    checked = rows["where"][rows["place"] == "support"].tolist()
    return list(dict.fromkeys([*checked, *names(results, "bearing")]))


def _reactions(results: xr.Dataset, scenario: str, motion: str) -> list[Row]:
    peaks = read(results, "peak_reaction", scenario=scenario, motion=motion) / 1e3
    vertical = read(results, "extreme_reaction", scenario=scenario, motion=motion, dof="z") / 1e3
    found = {
        verdict: subjects_with(results, scenario, "support", verdict) for verdict in ("fail", "not checked", "pass")
    }
    warning = {"Analysis": Verdict("stopped early")} if stopped(results, scenario, motion) else {}
    rows: list[Row] = []
    for index, name in enumerate(names(results, "support")):
        if np.isfinite(peaks[index]).any():
            verdict = next(({"Bearing": Verdict(verdict)} for verdict, has in found.items() if has[index]), {})
            forces = {"Along x": peaks[index, 0], "Along y": peaks[index, 1]}
            forces |= {"Least vertical": vertical[index, 0], "Greatest vertical": vertical[index, 1]}
            cells = {f"{heading} (kN)": Amount(force, 0) for heading, force in forces.items()}
            rows.append({"Support": name, **cells, **verdict, **warning})
    return rows


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    bearings = _bearings(results)
    cases = list(product(names(results, "scenario"), names(results, "motion"), bearings))
    if bearings:
        yield CheckList("Checks on this bearing", of="support")
    for component, caption in CAPTIONS.items():
        draw = partial(unwrapped(figures.bearing_force), component=component)
        yield Chart(f"{component.capitalize()} force", draw, caption, ("scenario", "motion", "support"), cases)
    caption = "Peaks in global axes, with any dead load. A negative vertical reaction is uplift."
    yield Table("Reactions of all supports", _reactions, caption, ("scenario", "motion"), wide=True)


VIEW = View(
    "bearings", "Supports", 35, ("peak_reaction", "extreme_reaction"), _blocks, partial(worst_analysis, value="bearing")
)
