"""Put the views, the styles, the scripts and Plotly into one file that needs no network."""

from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import jinja2
from plotly.offline import get_plotlyjs

from retrofit.atomic import write_text
from retrofit.report import text, theme
from retrofit.report.layout import Tab
from retrofit.report.payload import pack

STYLES = ("page.css", "summary.css", "print.css")
SCRIPTS = ("state.js", "charts.js", "tables.js", "checks.js", "cameras.js", "viewer.js", "main.js")


def write_page(path: Path, heading: Mapping[str, Any], tabs: Sequence[Tab], checks: Mapping[str, Any]) -> None:
    """Write a page. `heading` holds its `title`, `kicker`, `description`, `facts`, and any `captions` of selectors."""
    data = {
        "template": theme.TEMPLATE,
        "captions": heading.get("captions", {}),
        "checks": checks,
        "views": [
            {
                "name": tab.name,
                "selectors": list(tab.selectors.items()),
                "opening": tab.opening,
                "panels": [{"kind": panel.kind, **panel.data} for panel in tab.panels],
            }
            for tab in tabs
        ],
    }
    page = _templates().get_template("page.html")
    trusted = {"styles": _assets(STYLES), "scripts": _assets(SCRIPTS), "plotly": get_plotlyjs(), "data": pack(data)}
    write_text(path, page.render(heading=heading, tabs=tabs, theme=theme, **trusted))


def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("retrofit.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=text.number, utilisation=text.utilisation, counted=text.counted)
    environment.globals["link"] = lambda **choice: "#" + urlencode(choice)
    return environment


def _assets(names: Sequence[str]) -> str:
    return "\n".join((files("retrofit.report") / "assets" / name).read_text(encoding="utf-8") for name in names)
