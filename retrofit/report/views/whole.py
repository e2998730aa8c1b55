"""Drift, shear, buckling and energy of the whole structure; pushover and incremental dynamic curves."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from retrofit.report import figures
from retrofit.report.blocks import Block, Chart, Row, Table, Verdict, View
from retrofit.report.lookup import in_time, main_directions, names, read, scalar, worst_analysis
from retrofit.report.plotting import unwrapped
from retrofit.report.text import kind_title
from retrofit.report.wireframe import slenderness


def _failure_scales(results: xr.Dataset) -> list[Row]:
    def cell(scenario: str, kind: str) -> Verdict | float | str:
        scale = scalar(results, "ida_failure_scale", scenario=scenario, kind=kind)
        if not np.isnan(scale):
            return "Not reached" if np.isinf(scale) else scale
        applies = (read(results, "check_scenario") == scenario) & (read(results, "check_kind") == kind)
        return Verdict("unknown") if applies.any() else "Does not apply"

    return [
        {"Check": kind_title(kind)} | {scenario: cell(scenario, kind) for scenario in names(results, "scenario")}
        for kind in names(results, "kind")
        if "ida_failure_scale" in results
    ]


def _buckling_factors(results: xr.Dataset, motion: str) -> list[Row]:
    factors = read(results, "buckling_factor", motion=motion)
    return [
        {"Scenario": scenario} | {f"Mode {index}": factor for index, factor in enumerate(row, start=1)}
        for scenario, row in zip(names(results, "scenario"), factors, strict=False)
    ]


def _along(results: xr.Dataset, chart: Chart, variable: str, direction: str) -> Chart:
    """Return a chart for one direction, under those motions that move the structure that way."""
    motions = [
        (name,) for name in names(results, "motion") if direction in main_directions(results, variable, motion=name)
    ]
    draw = partial(unwrapped(chart.draw), direction=direction)
    return Chart(f"{chart.title} along {direction}", draw, chart.caption, ("motion",), motions)


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    by_motion, by_analysis = ("motion",), ("scenario", "motion")
    yield Chart("Pushover", figures.pushover, "Measured from the state under dead load.", by_motion)
    yield Chart("Storeys in the pushover", figures.storey_pushover, "For the selected scenario.", by_analysis)
    yield Chart("Incremental dynamic analysis", figures.incremental_dynamic, over=by_motion)
    yield Chart(
        "Utilisation as the motion grows", figures.incremental_utilisation, "For the selected scenario.", by_analysis
    )
    caption = "Interpolated between the scales. Where the next analysis stopped early, the last scale that passed."
    yield Table("Scale at which each check first fails", _failure_scales, caption, wide=True)
    caption = "Multiples of the dead load and the load case together."
    yield Table("Buckling factors", _buckling_factors, caption, by_motion, wide=True)
    caption = "Under the selected motion or case."
    drift = Chart("Storey drift", figures.storey_drift, f"{caption} Dots: a storey's edge, if it moves more.")
    for direction in "xy":
        yield _along(results, drift, "peak_drift", direction)
        yield _along(results, Chart("Storey shear", figures.storey_shear, caption), "peak_storey_shear", direction)
    if results.sizes.get("storey") or slenderness(read(results, "position")) > 1:
        yield Chart("Buckling", figures.buckling_ratio, "The worst member at each height, for all motions.")
    if in_time(results):
        for direction in "xy":
            yield _along(results, Chart("Base shear", figures.base_shear), "peak_base_shear", direction)
        yield Chart("Energy", figures.energy, "For the selected scenario. The parts add up to the input.", by_analysis)


VIEW = View("whole", "Whole structure", 40, ("status", "position"), _blocks, partial(worst_analysis, value="drift"))
