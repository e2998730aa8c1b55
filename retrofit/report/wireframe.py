"""A structure as lines and markers, in 3D or projected on a plane."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retrofit.report import theme
from retrofit.report.plotting import Spec

Indices = NDArray[np.intp]
Floats = NDArray[np.float64]
DENSE_FROM = 100
"""The number of nodes from which a flat drawing takes finer lines."""


@dataclass(frozen=True)
class Wireframe:
    """Node positions (NaN where absent), and each member's end nodes (-1 where absent), name and hover text."""

    positions: Floats
    ends: Indices
    names: Sequence[str]
    hover: Sequence[str]

    @property
    def present(self) -> NDArray[np.bool_]:
        return np.asarray((self.ends >= 0).all(axis=1))

    def lines(self, members: Indices, **trace: Any) -> Spec:
        """Return members as one broken line. Its `meta` tells an animation which node each vertex follows."""
        nodes = np.column_stack([self.ends[members], np.full(len(members), -1)]).ravel()
        points = np.where(nodes[:, None] < 0, np.nan, self.positions[nodes])
        each = np.repeat(members, 3)
        return _trace(points, mode="lines", meta={"nodes": nodes}, **self._about(each), **trace)

    def middles(self, members: Indices, **trace: Any) -> Spec:
        """Return a marker at the middle of each member."""
        first, second = self.ends[members].T
        points = (self.positions[first] + self.positions[second]) / 2
        return _trace(
            points, mode="markers", meta={"nodes": first, "partners": second}, **self._about(members), **trace
        )

    def handles(self, members: Indices) -> Spec:
        """Return unseen points along the members, since a flat line answers the pointer only at its vertices."""
        each = np.repeat(members, 2)
        share = np.tile([0.3, 0.7], len(members))[:, None]
        points = (1 - share) * self.positions[self.ends[each, 0]] + share * self.positions[self.ends[each, 1]]
        return _trace(points, mode="none", showlegend=False, **self._about(each))

    def markers(self, nodes: Indices, **trace: Any) -> Spec:
        """Return a marker at each node."""
        return _trace(self.positions[nodes], mode="markers", meta={"nodes": nodes}, hoverinfo="text", **trace)

    def _about(self, members: Indices) -> Spec:
        return {
            "customdata": [self.names[member] for member in members],
            "hovertext": [self.hover[member] for member in members],
            "hoverinfo": "text",
        }


def _trace(points: Floats, **trace: Any) -> Spec:
    return {"type": "scatter3d", "x": points[:, 0], "y": points[:, 1], "z": points[:, 2], **trace}


def bounds(positions: Floats) -> tuple[Floats, Floats]:
    """Return the lowest and highest corner of the box round any array of points."""
    points = positions.reshape(-1, 3)
    return np.nanmin(points, axis=0), np.nanmax(points, axis=0)


def _is_planar(positions: Floats) -> bool:
    low, high = bounds(positions)
    plan = (high - low)[:2]
    return bool(plan.min() <= 1e-6 * plan.max())


def slenderness(positions: Floats) -> float:
    """Return the structure's height over its greatest extent in plan."""
    low, high = bounds(positions)
    length, width, height = (high - low).tolist()
    return height / max(length, width) if max(length, width) else math.inf


def spatial(traces: list[Spec], positions: Floats, **layout: Any) -> Spec:
    """Return a 3D figure at true scale, with room round the points for an animation."""
    low, high = bounds(positions)
    margin = 0.045 * (float((high - low).max()) or 1.0)
    sizes = high - low + 2 * margin
    scene: Spec = {
        "aspectmode": "manual",
        "aspectratio": dict(zip("xyz", (2 * sizes / sizes.max()).tolist(), strict=True)),
        "camera": {"projection": {"type": "orthographic"}, "eye": {"x": -2.2, "y": -3.0, "z": 1.6}},
        "dragmode": "turntable",
    }
    for index, axis in enumerate("xyz"):
        scene[f"{axis}axis"] = {
            "title": {"text": f"{axis} (m)", "font": {"size": 11, "color": theme.MUTED}},
            "range": [low[index] - margin, high[index] + margin],
            "nticks": 3 + int(6 * sizes[index] / sizes.max()),
            "tickfont": {"size": 10, "color": theme.MUTED},
            "gridcolor": theme.GRID,
            "zeroline": False,
            "showspikes": False,
        }
    legend = {"y": 0, "yanchor": "bottom", "x": 0.01, "font": {"size": 11}, "itemsizing": "constant"}
    frame = {"scene": scene, "margin": dict.fromkeys("lrtb", 0), "legend": legend, "showlegend": True}
    meta = {"planar": _is_planar(positions)} | layout.get("meta", {})
    return {"data": traces, "layout": frame | layout | {"meta": meta}}


def flat(traces: list[Spec], positions: Floats, **layout: Any) -> Spec:
    """Return the traces in parallel projection, at true scale: an elevation if the structure is planar."""
    low, high = bounds(positions)
    length, width, _ = high - low
    turn, tilt = (0.0, 0.0) if _is_planar(positions) else (math.radians(28), math.radians(15))
    turn += math.pi / 2 if width > length else 0.0
    right = np.array([math.cos(turn), -math.sin(turn), 0.0])
    up = np.array([math.sin(turn) * math.sin(tilt), math.cos(turn) * math.sin(tilt), math.cos(tilt)])
    data, finer = [], 2.0 if positions.shape[-2] < DENSE_FROM else 2.8
    for trace in traces:
        points = np.column_stack([trace["x"], trace["y"], trace["z"]])
        kept = {key: value for key, value in trace.items() if key not in ("z", "meta")}
        if trace["mode"] == "lines":
            kept |= {
                "hoverinfo": "skip",
                "hovertext": None,
                "line": trace["line"] | {"width": trace["line"]["width"] / finer},
            }
        data.append(kept | {"type": "scatter", "x": points @ right, "y": points @ up})
    hidden = {"visible": False, "fixedrange": True}
    frame = {"xaxis": hidden, "yaxis": hidden | {"scaleanchor": "x"}, "margin": dict.fromkeys("lrtb", 4)}
    height = round(float(np.clip(380 * slenderness(positions) + 110, 170, 330)))
    return {"data": data, "layout": frame | {"showlegend": False, "dragmode": False, "height": height} | layout}
