"""A calculation sheet as one HTML file that needs no network and prints on A4."""

from importlib.resources import files
from pathlib import Path

import jinja2
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from retrofit import atomic
from retrofit.details.sheet import Plot, Sheet
from retrofit.report import plotting, theme


def write_page(sheet: Sheet, path: Path) -> None:
    """Write the sheet."""
    folder = files("retrofit.details")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string(folder.joinpath("page.html.jinja").read_text("utf-8"))
    page = template.render(
        sheet=sheet,
        style=folder.joinpath("page.css").read_text("utf-8"),
        plotly=get_plotlyjs() if any(part.plots for part in sheet.parts) else "",
        draw=_draw,
    )
    atomic.write_text(path, page)


def _draw(plot: Plot) -> str:
    curves = [
        plotting.curve(name, x, y, theme.series_style(index) | {"color": theme.SERIES[1 + 2 * index], "width": 1.3})
        for index, (name, (x, y)) in enumerate(plot.curves.items())
    ]
    axes = {"xaxis_title": plot.x_title, "yaxis_title": plot.y_title}
    figure = go.Figure(curves, {"template": theme.TEMPLATE, "showlegend": len(curves) > 1}).update_layout(**axes)
    config = {"displayModeBar": False, "responsive": True}
    return figure.to_html(full_html=False, include_plotlyjs=False, default_height="320px", config=config)
