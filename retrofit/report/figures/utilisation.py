"""The checks of all scenarios at a glance."""

import numpy as np
import xarray as xr

from retrofit.report import text, theme
from retrofit.report.comparison import options
from retrofit.report.lookup import largest, names
from retrofit.report.plotting import Spec, chart, figure, label


@figure
def utilisation_by_kind(results: xr.Dataset) -> Spec | None:
    """Each scenario's largest utilisation in each kind of check. A bar is hatched where checks could not be made."""
    kinds, compared = names(results, "kind"), options(results)
    if not kinds:
        return None
    ratios = np.array([tally.ratio for option in compared for tally in option.kinds.values()])
    longest = float(largest(np.append(ratios[np.isfinite(ratios)], 1.0)))
    traces = []
    for index, option in enumerate(compared):
        tallies = [option.kinds.get(kind) for kind in kinds]
        hatching = {"shape": ["/" if tally and tally.unchecked else "" for tally in tallies]}
        bars = {
            "x": [min(np.nan_to_num(tally.ratio), longest) if tally else None for tally in tallies],
            "y": [label(text.kind_title(kind)) for kind in kinds],
            "text": [tally.caption if tally else "" for tally in tallies],
            "marker": {"color": theme.series_style(index)["color"], "pattern": hatching},
        }
        fixed = {
            "type": "bar",
            "orientation": "h",
            "textposition": "outside",
            "cliponaxis": False,
            "constraintext": "none",
        }
        traces.append(fixed | bars | {"name": label(option.name), "hoverinfo": "name+text", "textfont": {"size": 11}})
    limit = {"type": "line", "x0": 1, "x1": 1, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return chart(
        traces,
        {"title": {"text": "Utilisation = demand / limit"}, "range": [0, 1.25 * longest]},
        {"type": "category", "autorange": "reversed", "ticks": ""},
        shapes=[limit | {"line": {"color": theme.FAIL, "dash": "dash", "width": 1.5}}],
        height=110 + len(kinds) * (12 + 15 * len(compared)),
    )
