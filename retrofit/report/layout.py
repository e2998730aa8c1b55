"""Turn a view's blocks into the data from which the page draws them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from retrofit.report.blocks import (
    Amount,
    Block,
    Chart,
    CheckList,
    Markup,
    Row,
    Selectable,
    Table,
    Verdict,
    View,
    Viewer,
)
from retrofit.report.plotting import unwrapped
from retrofit.report.text import DASH, number


@dataclass
class Panel:
    """A block as it stands on the page. `data` is for the scripts, and empty where the template does all."""

    block: Block
    data: dict[str, Any] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return type(self.block).__name__.lower()


@dataclass
class Tab:
    """A view with its blocks drawn."""

    name: str
    title: str
    panels: list[Panel]
    opening: Mapping[str, str] = field(default_factory=dict)

    @property
    def selectors(self) -> dict[str, list[str]]:
        """The values that each selector offers, in the order in which the blocks first use them."""
        offered: dict[str, dict[str, None]] = {}
        for panel in self.panels:
            for choice, _ in panel.data.get("variants", ()):
                for name, value in zip(panel.data["over"], choice, strict=True):
                    offered.setdefault(name, {})[value] = None
        return {name: list(values) for name, values in offered.items()}


def lay_out(results: xr.Dataset, views: Iterable[View]) -> list[Tab]:
    """Return the views that have something to show."""
    tabs = []
    for view in views:
        panels = [panel for block in view.blocks(results) if (panel := _panel(results, block))]
        if panels:
            tabs.append(Tab(view.name, view.title, panels, view.opening(results) if view.opening else {}))
    return tabs


def _panel(results: xr.Dataset, block: Block) -> Panel | None:
    if isinstance(block, CheckList):
        return Panel(block, {"of": block.of})
    if isinstance(block, Markup):
        return Panel(block, {"figures": block.figures})
    if not isinstance(block, Chart | Table | Viewer):
        return Panel(block)
    variants = _variants(results, block)
    data: dict[str, Any] = {"over": block.over, "picks": block.picks, "variants": variants}
    if isinstance(block, Viewer):
        data["movies"] = block.movies
    return Panel(block, data) if variants else None


def _variants(results: xr.Dataset, block: Selectable) -> list[tuple[list[str], Any]]:
    draw = unwrapped(block.draw)
    cases = product(*(results[name].values.tolist() for name in block.over)) if block.cases is None else block.cases
    variants = []
    for case in cases:
        drawn = draw(results, **dict(zip(block.over, case, strict=True)))
        content = _table(drawn) if isinstance(block, Table) else _spec(drawn)
        if content:
            variants.append(([str(value) for value in case], content))
    return variants


def _spec(drawn: Any) -> dict[str, Any] | None:
    if drawn is None or isinstance(drawn, dict):
        return drawn
    spec: dict[str, Any] = drawn.to_plotly_json()
    spec["layout"].pop("template", None)
    return spec


def _table(rows: list[Row] | None) -> dict[str, Any] | None:
    if not rows:
        return None
    columns = list(dict.fromkeys(heading for row in rows for heading in row))
    return {"columns": columns, "rows": [[_cell(row.get(heading)) for heading in columns] for row in rows]}


def _cell(value: Any) -> Any:
    if isinstance(value, Verdict):
        return {"state": value.state, "text": value.text or value.state}
    if isinstance(value, Amount):
        return {"value": value.value, "text": DASH if np.isnan(value.value) else f"{value.value:,.{value.decimals}f}"}
    if isinstance(value, int | np.integer):
        return {"value": value, "text": f"{value:,}"}
    if isinstance(value, float | np.floating):
        return {"value": float(value), "text": number(float(value))}
    return "" if value is None else str(value)
