"""Colours that colour-blind readers can tell apart (after Okabe and Ito), and the look of every figure."""

from typing import Any

INK = "#1b2733"
MUTED = "#5a6877"
FAINT = "#c3ccd5"
GRID = "#e9edf1"
PLAIN = "#a8b0b8"
BLUE = "#0072b2"
AMBER = "#e69f00"
PASS = "#00786b"
FAIL = "#c83c00"
UNRESOLVED = "#8a3fb0"
SERIES = ("#4a5866", BLUE, "#009e73", AMBER, "#56b4e9", "#cc79a7", "#8c6d1f", "#000000")
CATEGORIES = (*SERIES[1:], "#332288", "#882255", "#44aa99", "#999933", "#aa4499", "#7a8794")
DASHES = ("solid", "dash", "dot", "dashdot")
BANDS = ("#86b1d6", "#1c69a8", "#e3a21a")
RAMP = ("#d9c84a", "#5ec962", "#21918c", "#3b528b", "#440154")
FONT = '-apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, "Noto Sans CJK JP", "Yu Gothic", sans-serif'

_AXIS = {
    "gridcolor": GRID,
    "linecolor": FAINT,
    "zerolinecolor": FAINT,
    "showline": True,
    "ticks": "outside",
    "ticklen": 4,
    "tickcolor": FAINT,
    "automargin": True,
    "exponentformat": "none",
    "separatethousands": True,
    "title": {"standoff": 8, "font": {"size": 12, "color": MUTED}},
}

TEMPLATE: dict[str, Any] = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": INK},
        "colorway": list(SERIES),
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 56, "r": 16, "t": 12, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": FAINT, "font": {"color": INK}, "namelength": -1},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


def series_style(index: int) -> dict[str, Any]:
    """Return the line of the index-th scenario or series: the same in every figure, and distinct without colour."""
    return {"color": SERIES[index % len(SERIES)], "dash": DASHES[index % len(DASHES)], "width": 2}
