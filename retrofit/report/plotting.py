"""Small parts from which figures are built.

A figure is put together as a plain dictionary, since a report holds thousands and Plotly's objects are slow to make.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike, NDArray

from retrofit.report import theme

Spec = dict[str, Any]
Arguments = ParamSpec("Arguments")

# Plotly reads tags, entities, %{templates} and $TeX$ in its labels.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


def label(text: object) -> str:
    """Return a user's text so that Plotly shows it as it was typed."""
    return str(text).translate(_ENTITIES)


def figure(build: Callable[Arguments, Spec | None]) -> Callable[Arguments, go.Figure]:
    """Turn a function that returns a `chart`, or None where there is no data, into one that returns a figure."""

    @wraps(build)
    def draw(*args: Arguments.args, **kwargs: Arguments.kwargs) -> go.Figure:
        spec = build(*args, **kwargs)
        if spec is None:
            raise ValueError(f"The results hold no data for this {build.__name__.replace('_', ' ')} figure.")
        return go.Figure(data=spec["data"], layout={**spec["layout"], "template": theme.TEMPLATE})

    return draw


def chart(traces: list[Spec], x: str | Spec, y: str | Spec, **layout: Any) -> Spec | None:
    """Return a figure's dictionary, or None without traces. An axis is its title, with units, or Plotly's settings."""
    if not traces:
        return None
    xaxis, yaxis = ({"title": {"text": axis}} if isinstance(axis, str) else axis for axis in (x, y))
    return {"data": traces, "layout": {"xaxis": xaxis, "yaxis": yaxis, "showlegend": True, **layout}}


def curve(name: object, x: ArrayLike, y: ArrayLike, style: Spec | None = None, **trace: Any) -> Spec:
    """Return a line. `style` holds its colour, dash and width."""
    return {
        "type": "scatter",
        "mode": "lines",
        "name": label(name),
        "x": np.asarray(x),
        "y": np.asarray(y),
        "line": style or {"color": theme.BLUE, "width": 1.5},
        "hovertemplate": "%{x:,.4~r}, %{y:,.4~r}",
        **trace,
    }


def limit_line(name: object, x: ArrayLike, y: ArrayLike, **trace: Any) -> Spec:
    """Return a capacity or a limit, which looks the same in every figure."""
    return curve(name, x, y, {"color": theme.FAIL, "width": 1.5, "dash": "dash"}, **trace)


def thin(count: int, *series: NDArray[Any]) -> NDArray[np.intp]:
    """Return about `count` indices, in order, that keep both ends and every stretch's extremes of each series."""
    length = len(series[0])
    if length <= count:
        return np.arange(length)
    width = -(-length // max(1, count // (2 * len(series))))
    starts = np.arange(0, length, width)
    stretches = np.minimum(starts[:, None] + np.arange(width), length - 1)
    kept = [np.array([0, length - 1])]
    for values in series:
        for signed in (values[stretches], -values[stretches]):
            kept.append(starts + np.where(np.isnan(signed), -np.inf, signed).argmax(axis=1))
    return np.unique(np.concatenate(kept))


def unwrapped(draw: Callable[..., Any]) -> Callable[..., Any]:
    """Return the function behind a `figure`, which gives a plain dictionary or None."""
    return getattr(draw, "__wrapped__", draw)
