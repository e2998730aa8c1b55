"""What the curves of one analysis have in common."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from retrofit.report import theme
from retrofit.report.lookup import in_time, stopped
from retrofit.report.plotting import Spec, thin
from retrofit.report.text import number

POINTS = 600


def kept(*series: NDArray[Any], count: int = POINTS) -> NDArray[np.intp]:
    """Return the samples to draw: no padding, and thinned so that every series keeps its peaks."""
    filled = np.flatnonzero(np.isfinite(series[0]))
    return filled[thin(count, *(values[filled] for values in series))]


def instant_axis(results: xr.Dataset) -> str:
    """Return the title of the axis along which an analysis runs."""
    return "Time (s)" if in_time(results) else "Load factor"


def peak_marker(x: NDArray[Any], y: NDArray[Any], unit: str = "") -> Spec:
    """Return a marker on the value farthest from zero, which the legend spells out."""
    at = int(np.nanargmax(np.abs(y)))
    return {
        "type": "scatter",
        "mode": "markers",
        "name": f"Peak {number(float(y[at]))} {unit}".strip(),
        "x": [float(x[at])],
        "y": [float(y[at])],
        "marker": {"size": 8, "color": "white", "line": {"color": theme.INK, "width": 2}},
        "hoverinfo": "x+y",
    }


def if_stopped(results: xr.Dataset, scenario: str, motion: str) -> Spec:
    """Return the layout that marks the curves of an analysis that did not finish."""
    if not stopped(results, scenario, motion):
        return {}
    place = {"xref": "paper", "yref": "paper", "x": 0.01, "y": 0.99, "showarrow": False, "borderpad": 4}
    text = "<b>The analysis stopped early: not the full response</b>"
    return {"annotations": [place | {"text": text, "bgcolor": theme.UNRESOLVED, "font": {"color": "white"}}]}
