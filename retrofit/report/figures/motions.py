"""A ground motion and its spectrum."""

import numpy as np
import xarray as xr

from retrofit.report import theme
from retrofit.report.figures.histories import kept, peak_marker
from retrofit.report.lookup import largest, moves, names, read
from retrofit.report.plotting import Spec, chart, curve, figure
from retrofit.report.text import number


@figure
def ground_motion(results: xr.Dataset, motion: str, axis: str = "x") -> Spec | None:
    """One component of the ground's acceleration."""
    time, acceleration = (
        read(results, f"ground_{part}", motion=motion, axis=axis) for part in ("time", "acceleration")
    )
    if not moves(acceleration):
        return None
    shown = kept(acceleration, count=4000)
    line = curve("Acceleration", time[shown], acceleration[shown], {"color": theme.INK, "width": 1})
    return chart(
        [line, peak_marker(time[shown], acceleration[shown], "m/s²")], "Time (s)", "Ground acceleration (m/s²)"
    )


@figure
def spectrum(results: xr.Dataset, motion: str, axis: str = "x") -> Spec | None:
    """One component's response spectrum, its target, and each scenario's dominant period along that axis."""
    periods = read(results, "spectrum_period")
    styles = {
        "spectrum": ("Motion", {"color": theme.INK, "width": 1.5}),
        "target_spectrum": ("Target", {"color": theme.FAINT, "width": 5}),
    }
    traces = [
        curve(name, periods, values, style, zorder=-1 if name == "Target" else 0)
        for variable, (name, style) in styles.items()
        if moves(values := read(results, variable, motion=motion, axis=axis))
    ]
    if not traces:
        return None
    top = 1.05 * max(largest(trace["y"]) for trace in traces)
    for index, scenario in enumerate(names(results, "scenario")):
        if moves(shares := read(results, "mass_ratio", scenario=scenario, axis=axis)):
            period = float(read(results, "period", scenario=scenario)[np.nanargmax(shares)])
            style = theme.series_style(index) | {"width": 1.5, "dash": theme.DASHES[1 + index % 3]}
            traces.append(curve(f"{scenario}: {number(period)} s", [period, period], [0, top], style))
    ticks = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20]
    period_axis = {"title": {"text": "Period (s)"}, "type": "log", "tickvals": ticks}
    return chart(traces, period_axis, {"title": {"text": "Pseudo-acceleration (m/s²)"}, "rangemode": "tozero"})
