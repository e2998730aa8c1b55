"""The response of the whole structure, with the scenarios side by side."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from retrofit.report import theme
from retrofit.report.figures.histories import if_stopped, instant_axis, kept
from retrofit.report.lookup import largest, moves, names, read, stopped
from retrofit.report.plotting import Spec, chart, curve, figure, limit_line
from retrofit.report.text import kind_title
from retrofit.report.wireframe import bounds

HEIGHT = "Elevation (m)"
ENERGIES = {
    "devices": ("BRBs and dampers", theme.BLUE),
    "frame": ("Frame", theme.AMBER),
    "damping": ("Damping", theme.FAINT),
    "kinetic": ("Kinetic", theme.SERIES[2]),
}


@figure
def storey_drift(results: xr.Dataset, motion: str, direction: str = "x") -> Spec | None:
    """Each storey's peak drift angle over the height, with the drift at its edge where that is larger."""
    traces = _over_height(results, "peak_drift", 100, motion, direction)
    if not traces:
        return None
    for scenario, name, style in _scenarios(results, motion):
        at = {"scenario": scenario, "motion": motion, "direction": direction}
        mean, edge = read(results, "peak_drift", **at), read(results, "peak_edge_drift", **at)
        if edge.size and (larger := edge > 1.01 * mean).any():
            middles = (read(results, "storey_bottom", **at) + read(results, "storey_top", **at)) / 2
            dots: Spec = {"mode": "markers", "marker": {"color": style["color"], "size": 5}, "showlegend": False}
            traces.append(curve(f"{name}, at the edge", 100 * edge[larger], middles[larger], **dots))
    if "check_kind" in results:
        titles = read(results, "rule_title")[read(results, "check_rule")].astype(str)
        on_peaks = np.char.startswith(titles, f"Storey drift along {direction}")
        limits = np.unique(read(results, "check_limit")[on_peaks])
        heights = [np.nanmin(read(results, "storey_bottom")), np.nanmax(read(results, "storey_top"))]
        traces += [limit_line("Limit", [100 * limit] * 2, heights) for limit in limits[np.isfinite(limits)]]
    return _profile(traces, "Peak storey drift (%)")


@figure
def storey_shear(results: xr.Dataset, motion: str, direction: str = "x") -> Spec | None:
    """Each storey's peak shear, over the height."""
    return _profile(_over_height(results, "peak_storey_shear", 1e-3, motion, direction), "Peak storey shear (kN)")


@figure
def buckling_ratio(results: xr.Dataset) -> Spec | None:
    """The largest utilisation in buckling among the members at each height."""
    if "check_kind" not in results:
        return None
    rows = np.isin(read(results, "check_kind"), ("buckling_ratio", "member_buckling"))
    rows &= read(results, "check_subject_type") == "member"
    traces, levels = [], _levels(results)
    for scenario, name, style in _scenarios(results):
        chosen = rows & (read(results, "check_scenario") == scenario)
        members = results.get_index("member").get_indexer(read(results, "check_subject")[chosen])
        ends = results.get_index("node").get_indexer(read(results, "member_node", scenario=scenario)[members].ravel())
        middles = read(results, "position", scenario=scenario, axis="z")[ends].reshape(-1, 2).mean(axis=1)
        band = np.searchsorted(levels[1:-1], middles - 1e-6)
        ratios = read(results, "check_ratio")[chosen]
        if moves(ratios):
            worst = [largest(ratios[band == index]) for index in range(len(levels) - 1)]
            traces.append(curve(name, np.repeat(worst, 2), np.repeat(levels, 2)[1:-1], style))
    if traces:
        traces.append(limit_line("Limit", [1, 1], levels[[0, -1]]))
    return _profile(traces, "Buckling utilisation")


@figure
def base_shear(results: xr.Dataset, motion: str, direction: str = "x") -> Spec | None:
    """The base shear through time."""
    traces = []
    for scenario, name, style in _scenarios(results, motion):
        at = {"scenario": scenario, "motion": motion, "direction": direction}
        time, shear = read(results, "history_time", **at), read(results, "history_base_shear", **at)
        if moves(shear):
            shown = kept(shear, count=1200)
            traces.append(curve(name, time[shown], shear[shown] / 1e3, style | {"width": 1.3, "dash": "solid"}))
    return chart(traces, instant_axis(results), "Base shear (kN)")


@figure
def energy(results: xr.Dataset, scenario: str, motion: str) -> Spec | None:
    """Where the input energy has gone, through time."""
    at = {"scenario": scenario, "motion": motion}
    time, total = read(results, "history_time", **at), read(results, "history_energy", energy="input", **at)
    if not moves(total):
        return None
    parts = {part: read(results, "history_energy", energy=part, **at) for part in ENERGIES}
    shown = kept(total, *parts.values(), count=1500)
    traces = [
        curve(
            name,
            time[shown],
            parts[part][shown] / 1e3,
            {"color": colour, "width": 0},
            stackgroup="parts",
            fillcolor=colour,
        )
        for part, (name, colour) in ENERGIES.items()
        if moves(parts[part])
    ]
    traces.append(curve("Input", time[shown], total[shown] / 1e3, {"color": theme.INK, "width": 1.5}))
    legend = {"traceorder": "normal"}
    return chart(traces, instant_axis(results), "Energy (kJ)", legend=legend, **if_stopped(results, scenario, motion))


@figure
def pushover(results: xr.Dataset, motion: str) -> Spec | None:
    """The capacity curve of each scenario."""
    traces = []
    for scenario, name, style in _scenarios(results, motion):
        sway, shear = (
            read(results, f"pushover_{part}", scenario=scenario, motion=motion)
            for part in ("displacement", "base_shear")
        )
        if moves(sway):
            traces.append(curve(name, sway * 1e3, shear / 1e3, style))
    return chart(traces, _from_zero("Displacement (mm)"), _from_zero("Base shear (kN)"))


@figure
def storey_pushover(results: xr.Dataset, scenario: str, motion: str) -> Spec | None:
    """Each storey's shear against its drift in a pushover, in the direction in which it moves most."""
    drift, shear = (
        read(results, f"history_{part}", scenario=scenario, motion=motion) for part in ("drift", "storey_shear")
    )
    if "pushover_displacement" not in results or not moves(drift):
        return None
    along = int(np.argmax(largest(np.abs(drift).reshape(-1, 2), axis=0)))
    traces = [
        curve(storey, drift[:, index, along] * 100, shear[:, index, along] / 1e3, theme.series_style(index))
        for index, storey in enumerate(names(results, "storey"))
    ]
    return chart(traces, "Storey drift (%)", "Storey shear (kN)", **if_stopped(results, scenario, motion))


@figure
def incremental_dynamic(results: xr.Dataset, motion: str) -> Spec | None:
    """The motion's scale against the peak drift, or the peak displacement where there are no storeys."""
    by_drift = moves(read(results, "ida_drift"))
    variable, factor, title = (
        ("ida_drift", 100, "Peak storey drift (%)") if by_drift else ("ida_displacement", 1e3, "Peak displacement (mm)")
    )
    traces = []
    for index, scenario in enumerate(names(results, "scenario")):
        at, style = {"scenario": scenario, "motion": motion}, theme.series_style(index)
        if (response := read(results, variable, **at)).size:
            traces.append(_by_scale(results, at, scenario, response * factor) | {"line": style})
            traces += _first_stop(results, at, f"{scenario}: stopped early", factor * largest(read(results, variable)))
    return chart(traces, _from_zero(title), _from_zero("Scale of the motion"))


@figure
def incremental_utilisation(results: xr.Dataset, scenario: str, motion: str) -> Spec | None:
    """The motion's scale against the utilisation of each kind of check, shown up to three."""
    at = {"scenario": scenario, "motion": motion}
    traces = [
        _by_scale(results, at, kind_title(kind), ratios) | {"line": theme.series_style(index)}
        for index, kind in enumerate(names(results, "kind"))
        if moves(ratios := read(results, "ida_utilisation", kind=kind, **at))
    ]
    if not traces:
        return None
    traces += [
        limit_line("Limit", [1, 1], [0, read(results, "scale").max()]),
        *_first_stop(results, at, "Stopped early", 3),
    ]
    return chart(
        traces, {"title": {"text": "Utilisation"}, "range": [0, 3]}, _from_zero("Scale of the motion"), height=400
    )


def _by_scale(results: xr.Dataset, at: dict[str, str], name: str, values: NDArray[Any]) -> Spec:
    """Return a line through the analyses that finished."""
    finished = read(results, "ida_status", **at) == "ok"
    return curve(name, np.where(finished, values, np.nan), read(results, "scale"), mode="lines+markers")


def _first_stop(results: xr.Dataset, at: dict[str, str], name: str, width: float) -> list[Spec]:
    """Return a line across the figure at the lowest scale whose analysis did not finish, if there is one."""
    scales = read(results, "scale")[read(results, "ida_status", **at) != "ok"]
    style = {"color": theme.UNRESOLVED, "dash": "dot", "width": 2}
    return [curve(name, [0, width if width > 0 else 1], [scale, scale], style) for scale in scales[:1]]


def _scenarios(results: xr.Dataset, motion: str | None = None) -> Iterator[tuple[str, str, Spec]]:
    """Yield each scenario with its entry in a legend and its line."""
    for index, scenario in enumerate(names(results, "scenario")):
        suffix = " (stopped early)" if stopped(results, scenario, motion) else ""
        yield scenario, scenario + suffix, theme.series_style(index)


def _over_height(results: xr.Dataset, variable: str, factor: float, motion: str, direction: str) -> list[Spec]:
    traces = []
    for scenario, name, style in _scenarios(results, motion):
        values = read(results, variable, scenario=scenario, motion=motion, direction=direction)
        if moves(values):
            levels = np.column_stack([read(results, f"storey_{end}", scenario=scenario) for end in ("bottom", "top")])
            traces.append(curve(name, np.repeat(values * factor, 2), levels.ravel(), style))
    return traces


def _levels(results: xr.Dataset) -> NDArray[Any]:
    """Return the elevations between which members are compared: the storeys', or else a dozen equal bands."""
    levels = np.unique([read(results, "storey_bottom"), read(results, "storey_top")])
    low, high = bounds(read(results, "position"))
    return levels[np.isfinite(levels)] if moves(levels) else np.linspace(low[2], high[2], 13)


def _profile(traces: list[Spec], title: str) -> Spec | None:
    """Return a figure over the height, with room beyond its largest value."""
    widest = largest(np.array([largest(trace["x"][np.isfinite(trace["x"])]) for trace in traces]))
    return chart(traces, {"title": {"text": title}, "range": [0, 1.06 * widest]}, HEIGHT)


def _from_zero(title: str) -> Spec:
    return {"title": {"text": title}, "rangemode": "tozero"}
