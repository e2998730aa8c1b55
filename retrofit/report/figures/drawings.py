"""The structure, coloured by a result."""

import numpy as np
import xarray as xr

from retrofit.report import theme
from retrofit.report.colouring import UTILISATION, Colouring, colouring, subjects_with
from retrofit.report.lookup import names, read, stopped, words
from retrofit.report.plotting import Spec, figure, label
from retrofit.report.wireframe import Wireframe, flat, spatial

BRB_KINDS = ("brb", "brc", "delayed-brb")
DAMPER_KINDS = ("viscous", "viscoelastic")


@figure
def structure(results: xr.Dataset, scenario: str, colour: str = UTILISATION) -> Spec:
    """The structure in 3D at true scale, coloured by "utilisation", "strain" or "axial force"."""
    colours = colouring(results, scenario, colour)
    frame = _wireframe(results, scenario, colours)
    traces = [*_members(results, scenario, frame, colours, 3.5), *_supports(results, scenario, frame, "square", 5)]
    spec = spatial(traces, read(results, "position"), meta={"verdict": words(results, "verdict", scenario=scenario)})
    partial = ", up to where the analysis stopped" if stopped(results, scenario) else ""
    spec["layout"]["legend"]["title"] = {"text": f"<b>{colours.title}{partial}</b>", "side": "top"}
    return spec


@figure
def sketch(results: xr.Dataset, scenario: str) -> Spec:
    """The structure in parallel projection, coloured by utilisation: a drawing that needs no WebGL."""
    colours = colouring(results, scenario, UTILISATION)
    frame = _wireframe(results, scenario, colours)
    traces = [*_members(results, scenario, frame, colours, 5), *_supports(results, scenario, frame, "triangle-up", 8)]
    traces.append(frame.handles(np.flatnonzero(frame.present)))
    return flat(traces, read(results, "position"), meta={"choice": {"scenario": scenario}})


def _wireframe(results: xr.Dataset, scenario: str, colours: Colouring) -> Wireframe:
    ends = results.get_index("node").get_indexer(read(results, "member_node", scenario=scenario).ravel()).reshape(-1, 2)
    ends = np.where(ends < 0, ends[:, ::-1], ends)  # A spring to the ground has one node.
    members = names(results, "member")
    about = [read(results, f"member_{fact}", scenario=scenario).tolist() for fact in ("group", "section")]
    hover = [
        "<br>".join(filter(None, [f"<b>{label(member)}</b>", label(", ".join(filter(None, facts))), value]))
        for member, value, *facts in zip(members, colours.texts, *about, strict=True)
    ]
    return Wireframe(read(results, "position", scenario=scenario), ends, members, hover)


def _members(results: xr.Dataset, scenario: str, frame: Wireframe, colours: Colouring, size: float) -> list[Spec]:
    kinds = read(results, "member_kind", scenario=scenario)
    devices = np.isin(kinds, BRB_KINDS + DAMPER_KINDS) & frame.present
    traces = []
    for index, band in enumerate(colours.bands):
        inside = frame.present & (colours.band == index)
        line = {"color": band.colour, "width": band.width, "dash": band.dash}
        if (members := np.flatnonzero(inside & ~devices)).size:
            traces.append(frame.lines(members, name=band.name, legendgroup=band.name, line=line))
        if (heavy := np.flatnonzero(inside & devices)).size:
            style = {"line": line | {"width": 7}, "showlegend": not members.size}
            traces.append(frame.lines(heavy, name=band.name, legendgroup=band.name, **style))
    if devices.any():
        name = "BRB" if np.isin(kinds[devices], BRB_KINDS).all() else "BRB or damper"
        marker = {"symbol": "diamond", "size": size, "color": theme.INK, "line": {"color": "white", "width": 0.7}}
        traces.append(frame.middles(np.flatnonzero(devices), name=name, marker=marker))
    return traces


def _supports(results: xr.Dataset, scenario: str, frame: Wireframe, symbol: str, size: float) -> list[Spec]:
    supports, fixity = read(results, "support"), read(results, "support_fixity", scenario=scenario)
    if not fixity.size:
        return []
    failed, unresolved = (subjects_with(results, scenario, "support", verdict) for verdict in ("fail", "not checked"))
    looks = [
        ("Support", theme.INK, size, ~failed & ~unresolved),
        ("Bearing not checked", theme.UNRESOLVED, 1.5 * size, unresolved & ~failed),
        ("Bearing fails", theme.FAIL, 1.5 * size, failed),
    ]
    traces = []
    for name, colour, width, has_look in looks:
        if (chosen := np.flatnonzero(has_look & (fixity != ""))).size:
            hover = [f"<b>{label(supports[index])}</b><br>{name}<br>Fixed: {label(fixity[index])}" for index in chosen]
            nodes = results.get_index("node").get_indexer(supports[chosen])
            marker = {"symbol": symbol, "size": width, "color": colour}
            traces.append(frame.markers(nodes, name=name, marker=marker, hovertext=hover))
    return traces
