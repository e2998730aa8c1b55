"""One member, or one bearing, through an analysis."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from retrofit.report.figures.histories import POINTS, if_stopped, instant_axis, kept, peak_marker
from retrofit.report.lookup import largest, moves, read, scalar
from retrofit.report.plotting import Spec, chart, curve, figure, limit_line

BEARING_AXES = {"axial": "Axial force (kN)", "shear": "Shear (kN)"}


@figure
def member_strain(results: xr.Dataset, scenario: str, motion: str, member: str) -> Spec | None:
    """A fibre member's averaged compressive strain, with its ultimate strain at each instant."""
    at = {"scenario": scenario, "motion": motion, "fibre_member": member}
    time, strain, limit = (read(results, f"history_{name}", **at) for name in ("time", "strain_ratio", "strain_limit"))
    if not np.isfinite(strain).any():
        return None
    has_limit = np.isfinite(limit).any()
    with np.errstate(divide="ignore", invalid="ignore"):
        shown = kept(strain, strain / limit, limit) if has_limit else kept(strain)
    traces = [curve("Strain", time[shown], strain[shown])]
    if has_limit:
        traces.append(limit_line("Ultimate strain", time[shown], limit[shown]))
        traces[-1]["line"]["dash"] = "solid"
    traces.append(peak_marker(time[shown], strain[shown]))
    axis = {"title": {"text": "Compressive strain / yield strain"}, "rangemode": "tozero"}
    return chart(
        traces, instant_axis(results), axis, meta={"timeline": "member"}, **if_stopped(results, scenario, motion)
    )


@figure
def axial_force(results: xr.Dataset, scenario: str, motion: str, member: str) -> Spec | None:
    """A member's axial force over its yield force; in kN where it has none."""
    at = {"scenario": scenario, "motion": motion, "member": member}
    time, force = (read(results, f"history_{name}", **at) for name in ("time", "axial_force"))
    if not moves(force):
        return None
    yield_force = scalar(results, "yield_force", **at)
    divisor, title, unit = (yield_force, "/ yield force", "") if yield_force > 0 else (1e3, "(kN)", "kN")
    shown = kept(force)
    time, force = time[shown], force[shown] / divisor
    traces = [curve("Tension positive", time, force), peak_marker(time, force, unit)]
    axis = {"title": {"text": f"Axial force {title}"}, "rangemode": "tozero"}
    return chart(
        traces, instant_axis(results), axis, meta={"timeline": "member"}, **if_stopped(results, scenario, motion)
    )


@figure
def brb_loop(results: xr.Dataset, scenario: str, motion: str, member: str) -> Spec | None:
    """A device's force against its core strain; against its elongation where that is not all the core's."""
    at = {"scenario": scenario, "motion": motion, "member": member, "device": member}
    elongation, force = (read(results, f"loop_{name}", **at) for name in ("elongation", "force"))
    if not moves(elongation):
        return None
    at_yield = scalar(results, "core_length", **at) * scalar(results, "yield_strain", **at)
    core_travel = at_yield * scalar(results, "peak_strain_ratio", **at)
    is_all_core = core_travel > 0.999 * largest(np.abs(elongation))  # No slip, and no elastic ends.
    divisor, title, unit = (
        (at_yield, "Core strain / yield strain", "") if is_all_core else (1e-3, "Elongation (mm)", "mm")
    )
    shown = kept(elongation, force, count=4 * POINTS)
    stretch, force = elongation[shown] / divisor, force[shown] / 1e3
    peak = peak_marker(force, stretch, unit)
    traces = [curve("Tension positive", stretch, force), peak | {"x": peak["y"], "y": peak["x"]}]
    return chart(traces, title, "Axial force (kN)", **if_stopped(results, scenario, motion))


@figure
def cumulative_strain(results: xr.Dataset, scenario: str, motion: str, member: str) -> Spec | None:
    """A BRB's cumulative plastic strain."""
    at = {"scenario": scenario, "motion": motion, "device": member}
    time, total = (read(results, f"history_{name}", **at) for name in ("time", "cumulative_ratio"))
    if not np.isfinite(total).any():
        return None
    shown = kept(total)
    traces = [curve("Sum so far", time[shown], total[shown]), peak_marker(time[shown], total[shown])]
    traces += _limits("Limit", time[shown], _cumulative_limit(results, scenario, member))
    axis = {"title": {"text": "Plastic strain / yield strain"}, "rangemode": "tozero"}
    return chart(traces, instant_axis(results), axis, **if_stopped(results, scenario, motion))


@figure
def bearing_force(
    results: xr.Dataset, scenario: str, motion: str, support: str, component: str = "axial"
) -> Spec | None:
    """A bearing's "axial" or "shear" force in its own axes, with its capacities."""
    at = {"scenario": scenario, "motion": motion, "bearing": support, "bearing_component": component}
    time, force = (read(results, f"history_{name}", **at) for name in ("time", "bearing_force"))
    if not moves(force):
        return None
    shown = kept(force)
    time, force = time[shown], force[shown] / 1e3
    traces = [
        curve("Compression positive" if component == "axial" else "Shear", time, force),
        peak_marker(time, force, "kN"),
    ]
    capacities = read(results, "bearing_capacity", **at) / 1e3
    is_resultant = component == "shear" and force.min() >= 0
    traces += _limits("Capacity", time, capacities[1:] if is_resultant else capacities)
    layout = if_stopped(results, scenario, motion) | {"meta": {"timeline": "support"}}
    return chart(traces, instant_axis(results), BEARING_AXES[component], **layout)


def _limits(name: str, time: NDArray[Any], levels: NDArray[Any]) -> list[Spec]:
    ends = [time.min(), time.max()]
    return [
        limit_line(name, ends, [level, level], legendgroup=name, showlegend=index == 0)
        for index, level in enumerate(levels[np.isfinite(levels)].tolist())
    ]


def _cumulative_limit(results: xr.Dataset, scenario: str, member: str) -> NDArray[Any]:
    if "check_kind" not in results:
        return np.empty(0)
    rows = np.flatnonzero(read(results, "check_kind") == "brb_cumulative")
    rows = rows[(read(results, "check_subject")[rows] == member) & (read(results, "check_scenario")[rows] == scenario)]
    return np.asarray(read(results, "check_limit")[rows])
