"""A building's steel by kind of member, and for each square metre of floor."""

from collections.abc import Iterator

import xarray as xr

from retrofit.report import theme
from retrofit.report.blocks import Amount, Block, Chart, Row, Table, View
from retrofit.report.lookup import moves, names, read, scalar
from retrofit.report.plotting import Spec, chart, figure, label


def _kinds(results: xr.Dataset) -> list[str]:
    return [
        kind for kind in names(results, "steel_kind") if moves(read(results, "steel_volume_by_kind", steel_kind=kind))
    ]


def _heading(kind: str) -> str:
    return kind[0].upper() + kind[1:]


@figure
def steel_volumes(results: xr.Dataset) -> Spec | None:
    """Each scenario's steel, stacked by kind of member."""
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": _heading(kind),
            "y": [label(scenario) for scenario in names(results, "scenario")],
            "x": read(results, "steel_volume_by_kind", steel_kind=kind),
            "marker": {"color": theme.SERIES[k]},
            "texttemplate": "%{x:.1f}",
            "hovertemplate": "%{x:.2f} m³",
        }
        for k, kind in enumerate(_kinds(results))
    ]
    y_axis = {"type": "category", "autorange": "reversed"}
    return chart(bars, "Volume (m³)", y_axis, barmode="stack", legend={"traceorder": "normal"})


def _table(results: xr.Dataset) -> list[Row]:
    rows: list[Row] = []
    for scenario in names(results, "scenario"):
        volumes = {
            _heading(kind): scalar(results, "steel_volume_by_kind", scenario=scenario, steel_kind=kind)
            for kind in _kinds(results)
        }
        volumes |= {"Frame and BRBs": scalar(results, "steel_volume", scenario=scenario), "All": sum(volumes.values())}
        per_area = Amount(scalar(results, "steel_per_floor_area", scenario=scenario), 0)
        cells = {f"{kind} (m³)": Amount(volume, 1) for kind, volume in volumes.items()}
        rows.append({"Scenario": scenario, **cells, "Per floor area (kg/m²)": per_area})
    return rows


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    caption = "A BRB counts as the volume of ordinary steel that costs as much, with its connections."
    yield Chart("Steel by kind of member", steel_volumes, caption, wide=True)
    yield Table("Quantities", _table, wide=True)


VIEW = View("steel", "Steel", 55, ("steel_volume_by_kind",), _blocks)
