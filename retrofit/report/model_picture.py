"""A model before any analysis: its supports, groups and local axes in 3D."""

from collections.abc import Iterator
from itertools import cycle, product
from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr

from fe_core.mesh.joints import support_axes
from fe_core.mesh.subdivision import divide_beams
from fe_core.model import Beam
from retrofit.report import theme
from retrofit.report.blocks import Amount, Block, Row, Table, View, Viewer
from retrofit.report.layout import lay_out
from retrofit.report.page import write_page
from retrofit.report.plotting import Spec, label
from retrofit.report.wireframe import Floats, Wireframe, bounds, spatial
from retrofit.study import Design

COLOURS = ("group", "type", "section")
MOST_CLASSES = 200
AXIS_COLOURS = {"x": theme.FAIL, "y": theme.SERIES[2], "z": theme.BLUE}


def write_model_picture(design: Design, path: str | PathLike[str], title: str) -> None:
    """Write a page, which opens offline, with the model in 3D and tables of its members and supports."""
    model = design.model
    counts = {"Nodes": len(model.nodes), "Members": len(model.members), "Supports": len(model.supports)}
    facts = {name: f"{count:,}" for name, count in counts.items()}
    heading = {"title": title, "kicker": "Model, before any analysis", "description": "", "facts": facts}
    view = View("model", "Model", 0, (), lambda _: _blocks(design))
    write_page(Path(path), heading, lay_out(xr.Dataset(), [view]), {})


def _picture(design: Design, colour: str, local_axes: bool) -> Spec:
    """The model in 3D at true scale, coloured by "group", "type" or "section"."""
    model, about = design.model, _descriptions(design)
    index = {name: place for place, name in enumerate(model.nodes)}
    positions = np.array([node.position for node in model.nodes.values()], float)
    ends = np.array([(index[member.i or member.j], index[member.j]) for member in model.members.values()], np.intp)
    hover = [
        "<br>".join([f"<b>{label(name)}</b>", *map(label, filter(None, facts.values()))])
        for name, facts in about.items()
    ]
    frame = Wireframe(positions, ends.reshape(-1, 2), list(about), hover)
    classes = np.array([facts[colour] or f"no {colour}" for facts in about.values()])
    if len(set(classes.tolist())) > MOST_CLASSES:
        classes = np.array([f"{facts['type']} (too many {colour}s to colour)" for facts in about.values()])
    traces = []
    for name, shade in zip(dict.fromkeys(classes.tolist()), cycle(theme.CATEGORIES)):
        style = {"line": {"color": theme.PLAIN, "width": 2} if local_axes else {"color": shade, "width": 4}}
        traces.append(frame.lines(np.flatnonzero(classes == name), name=label(name), legendrank=2000, **style))
    points = np.flatnonzero((positions[frame.ends[:, 0]] == positions[frame.ends[:, 1]]).all(axis=1))
    if points.size:
        traces.append(
            frame.middles(points, name="Spring", marker={"symbol": "circle-open", "size": 5, "color": theme.INK})
        )
    for fix, shade in zip(dict.fromkeys(support.fix for support in model.supports.values()), cycle(theme.SERIES)):
        held, fixed = (
            [name for name, support in model.supports.items() if support.fix == fix],
            f"Fixed: {' '.join(fix)}",
        )
        look = {"marker": {"symbol": "square", "size": 5, "color": shade}, "name": fixed}
        hover = [f"<b>{label(name)}</b><br>{fixed}" for name in held]
        traces.append(frame.markers(np.array([index[name] for name in held]), hovertext=hover, **look))
    legend = {"orientation": "v", "x": 0, "y": 1, "yanchor": "top", "font": {"size": 11}, "itemsizing": "constant"}
    return spatial(traces + (_local_axes(design, frame) if local_axes else []), positions, legend=legend)


def _descriptions(design: Design) -> dict[str, dict[str, str]]:
    return {
        name: {"group": member.group, "type": member.type, "section": member.section.name if member.section else ""}
        for name, member in design.members.items()
    }


def _beam_axes(design: Design) -> dict[str, Floats]:
    """Return each beam's local x, y and z as rows, as the analysis takes them."""
    nodes = design.model.nodes
    positions = np.array([node.position for node in nodes.values()], float)
    division = divide_beams(design.model, {name: place for place, name in enumerate(nodes)}, positions)
    return dict(zip(division.names, division.member_axes, strict=True))


def _local_axes(design: Design, frame: Wireframe) -> list[Spec]:
    """Return three short strokes at the middle of each beam, and at each support that has axes of its own."""
    model, (low, high) = design.model, bounds(frame.positions)
    longest = 0.025 * float((high - low).max())
    origins: list[Floats] = []
    strokes: list[Floats] = []
    axes = _beam_axes(design)
    for name, ends in zip(model.members, frame.ends, strict=True):
        if name in axes:
            origins.append(frame.positions[ends].mean(axis=0))
            strokes.append(axes[name] * min(0.22 * design.members[name].length, 3 * longest))
    for name, support in model.supports.items():
        if support.axes:
            origins.append(np.array(model.nodes[name].position, float))
            strokes.append(support_axes(support) * longest)
    if not origins:
        return []
    traces = []
    for row, (axis, shade) in enumerate(AXIS_COLOURS.items()):
        start = np.array(origins)
        x, y, z = np.stack([start, start + np.array(strokes)[:, row], start * np.nan], axis=1).reshape(-1, 3).T
        name = f"Local {axis}" + {"x": " (i to j)", "y": " (width)", "z": " (depth)"}[axis]
        line = {"mode": "lines", "line": {"color": shade, "width": 6}, "hoverinfo": "skip"}
        traces.append({"type": "scatter3d", "x": x, "y": y, "z": z, "name": name, **line})
    return traces


def _member_row(design: Design, name: str, axes: dict[str, Floats]) -> list[Row]:
    member, info = design.model.members[name], design.members[name]
    row = {"Member": name, "From": member.i or "the ground", "To": member.j, "Type": info.type, "Group": info.group}
    row["Section"] = f"{info.section.name}, {info.section.material_name}" if info.section else ""
    if isinstance(member, Beam):
        row["Depth along"] = _direction(axes[name][2])
        releases = {"i": member.release_i, "j": member.release_j}
        row["Releases"] = "; ".join(f"{end}: {' '.join(free)}" for end, free in releases.items() if free) or "none"
    return [row | {"Length (m)": Amount(info.length, 3)}]


def _group_rows(design: Design) -> list[Row]:
    rows: list[Row] = []
    for group, names in design.groups.items():
        members = [design.members[name] for name in names]
        sections = dict.fromkeys(member.section.name for member in members if member.section)
        kinds = {"Types": ", ".join(dict.fromkeys(member.type for member in members)), "Sections": ", ".join(sections)}
        length = Amount(sum(member.length for member in members), 1)
        rows.append({"Group": group, "Members": len(names), "Total length (m)": length, **kinds})
    return rows


def _support_rows(design: Design) -> list[Row]:
    rows: list[Row] = []
    for name, support in design.model.supports.items():
        place = zip("xyz", design.model.nodes[name].position, strict=True)
        own = [f"{axis} along {_direction(along)}" for axis, along in zip("xyz", support_axes(support), strict=True)]
        axes = f"{own[0]}; {own[2]}" if support.axes else "global"
        position = {f"{axis} (m)": Amount(value, 3) for axis, value in place}
        rows.append({"Node": name, **position, "Fixed": " ".join(support.fix), "Axes": axes})
    return rows


def _direction(vector: Floats) -> str:
    return f"({', '.join(f'{part + 0.0:.2f}' for part in vector.round(2).tolist())})"


def _blocks(design: Design) -> Iterator[Block]:
    yield Viewer(
        "Model",
        lambda _, colour, local_axes: _picture(design, colour, local_axes == "shown"),
        "True to scale. Drag to turn, scroll to zoom, click a member to see it below, click the legend to hide a part.",
        over=("colour", "local_axes"),
        cases=product(COLOURS, ("hidden", "shown")),
        picks="member",
        wide=True,
    )
    members, axes = [(name,) for name in design.members], _beam_axes(design)
    yield Table(
        "Selected member", lambda _, member: _member_row(design, member, axes), "", ("member",), members, wide=True
    )
    yield Table("Groups", lambda _: _group_rows(design), wide=True)
    yield Table("Supports", lambda _: _support_rows(design), wide=True)
