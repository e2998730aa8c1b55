"""Figures of a search: its convergence, its trade-offs, and the layouts that it found."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from retrofit.optimize.summary import amount, shown
from retrofit.report import theme
from retrofit.report.plotting import Spec, chart, curve, figure, label, limit_line, thin

MOST_CLICKABLE = 200
MOST_IN_CLOUD = 4000
MOST_LABELS = 16
TALL = 460
BEST_SHARE, FEWEST_BEST = 0.02, 10
SPENDING = ("brb_count", "brb_capacity", "brb_mass", "steel_mass", "cost")

_OPTIONS = {
    "brb": ("BRB", {"color": theme.BLUE, "width": 3.5}),
    "brc": ("Restrained column", {"color": theme.AMBER, "width": 4.5}),
    "remove": ("Removed", {"color": theme.FAIL, "width": 1, "dash": "dot"}),
}

Indices = NDArray[np.intp]


def design_name(index: int) -> str:
    return f"design {index + 1}"


def varies(results: xr.Dataset, quantity: str) -> bool:
    values = results[f"design_{quantity}"].values
    return len(np.unique(values[np.isfinite(values)].astype(np.float32))) > 1


def trade_off(results: xr.Dataset) -> tuple[str, str] | None:
    """Return the front's axes: two objectives, or the only one beside another quantity that the designs vary in."""
    names = [str(name) for name in (*results.objective.values, "constraint_ratio", *results.quantity.values)]
    varied = [name for name in dict.fromkeys(names) if f"design_{name}" in results and varies(results, name)]
    return (varied[0], varied[1]) if len(varied) > 1 else None


def front_designs(results: xr.Dataset) -> Indices:
    """Return the feasible designs that no other beats on both axes, from left to right."""
    if (axes := trade_off(results)) is None:
        return np.zeros(0, np.intp)
    x, y = (results[f"design_{name}"].values for name in axes)
    order = np.lexsort((y, x))
    order = order[((results.design_violation.values == 0) & np.isfinite(x + y))[order]]
    front = order[y[order] < np.minimum.accumulate(np.r_[np.inf, y[order]])[:-1]]
    return front[np.unique(np.linspace(0, len(front) - 1, min(len(front), MOST_CLICKABLE)).round().astype(int))]


def best_by_count(results: xr.Dataset) -> tuple[str, Indices]:
    """Return the response that braces are bought for, and the design with the least of it for each number."""
    names = [str(name) for name in (*results.objective.values, "constraint_ratio", *results.quantity.values)]
    bought = [name for name in names if name not in SPENDING and f"design_{name}" in results and varies(results, name)]
    if not bought or "design_brb_count" not in results or not varies(results, "brb_count"):
        return "", np.zeros(0, np.intp)
    counts, response = results.design_brb_count.values, results[f"design_{bought[0]}"].values
    order = np.lexsort((response, results.design_violation.values > 0, counts))
    order = order[np.isfinite(counts + response)[order]]
    return bought[0], order[np.unique(counts[order], return_index=True)[1]]


def _points(name: str, x: NDArray, y: NDArray, marker: Spec, names: list[str] | None = None) -> list[Spec]:
    clickable: Spec = {"customdata": names, "text": [label(one) for one in names]} if names else {}
    hover: Spec = {"hovertemplate": "%{text}: %{x:,.4~r}, %{y:,.4~r}"} if names else {"hoverinfo": "skip"}
    return [curve(name, x, y, mode="markers", marker=marker, **clickable, **hover)] if len(x) else []


def _finalist_points(results: xr.Dataset, axes: tuple[str, str], stage: str, role: str, marker: Spec) -> list[Spec]:
    x, y = (shown(results, f"{stage}_{name}")[0] for name in axes)
    chosen = np.flatnonzero((results.finalist_role.values == role) & np.isfinite(x + y))
    title = {"winner": "Winners", "rejected": "Rejected finalists", "baseline": "Baselines"}[role]
    names = [str(name) for name in results.finalist.values[chosen]]
    return _points(f"{title}, {'history' if stage == 'confirmed' else 'estimate'}", x[chosen], y[chosen], marker, names)


@figure
def pareto_front(results: xr.Dataset) -> Spec | None:
    """Every design on two quantities, with the front and the finalists' histories."""
    if (axes := trade_off(results)) is None:
        return None
    (x, x_title), (y, y_title) = (shown(results, f"design_{name}") for name in axes)
    feasible, front = results.design_violation.values == 0, front_designs(results)
    traces = []
    for name, among, marker in (
        ("Infeasible", ~feasible, {"color": theme.FAINT, "size": 4, "symbol": "x-thin-open"}),
        ("Feasible", feasible, {"color": theme.BANDS[1], "size": 4, "opacity": 0.5}),
    ):
        cloud = np.flatnonzero(among & np.isfinite(x + y))
        cloud = cloud[:: len(cloud) // MOST_IN_CLOUD + 1]
        traces += _points(name, x[cloud], y[cloud], marker)
    traces += _points("Front", x[front], y[front], {"color": theme.BLUE, "size": 8}, [design_name(k) for k in front])
    for stage, role, colour, symbol in (
        ("confirmed", "winner", theme.PASS, "star"),
        ("confirmed", "rejected", theme.FAIL, "x"),
        ("estimated", "baseline", theme.INK, "square-open"),
        ("confirmed", "baseline", theme.INK, "square"),
    ):
        traces += _finalist_points(results, axes, stage, role, {"color": colour, "symbol": symbol, "size": 10})
    return chart(traces, x_title, y_title, height=TALL)


@figure
def brace_value(results: xr.Dataset) -> Spec | None:
    """The best response found for each number of braces."""
    quantity, designs = best_by_count(results)
    if not len(designs):
        return None
    response, title = shown(results, f"design_{quantity}")
    counts, feasible = results.design_brb_count.values, results.design_violation.values[designs] == 0
    traces = [curve("", counts[designs], response[designs], {"color": theme.FAINT}, showlegend=False, hoverinfo="skip")]
    for name, chosen, marker in (
        ("Feasible", designs[feasible], {"color": theme.BLUE, "size": 9}),
        ("Infeasible", designs[~feasible], {"color": theme.FAIL, "size": 8, "symbol": "x"}),
    ):
        traces += _points(name, counts[chosen], response[chosen], marker, [design_name(k) for k in chosen])
    if quantity == "constraint_ratio":
        traces.append(limit_line("Limit", counts[designs[[0, -1]]], [1, 1]))
    return chart(traces, "Number of BRBs", title)


@figure
def convergence(results: xr.Dataset, objective: str) -> Spec | None:
    """The best feasible estimate so far, or while there is none the least excess over the constraints."""
    values, title = shown(results, f"design_{objective}")
    violation = results.design_violation.values
    feasible = violation == 0
    best = np.fmin.accumulate(np.where(feasible, values, np.nan) if feasible.any() else violation)
    known = np.flatnonzero(np.isfinite(best))
    if not len(known):
        return None
    known = known[thin(1000, best[known])]
    line = curve("Best so far", known + 1, best[known], {"color": theme.BLUE, "width": 2, "shape": "hv"})
    line["mode"] = "lines" if len(known) > 1 else "markers"
    return chart([line], "Designs evaluated", title if feasible.any() else "Least excess over the constraints")


def best_designs(results: xr.Dataset) -> Indices:
    """Return the best fiftieth of the designs, at least ten and the whole front; feasible ones if there are any."""
    order, violation = np.argsort(results.design_rank.values), results.design_violation.values
    order = order[(violation == 0 if (violation == 0).any() else np.isfinite(violation))[order]]
    return order[: max(FEWEST_BEST, round(BEST_SHARE * len(violation)), int(results.design_on_front.sum()))]


@figure
def place_frequency(results: xr.Dataset) -> Spec | None:
    """How often each place takes each option among the best designs."""
    options = results.design_option.values[best_designs(results)]
    places = [label(place) for place in results.place.values]
    traces = [
        {"type": "bar", "orientation": "h", "name": name, "y": places, "x": 100 * (options == option).mean(axis=0)}
        | {"marker": {"color": style["color"]}, "hovertemplate": "%{y}: %{x:.0f} %"}
        for option, (name, style) in _OPTIONS.items()
        if (options == option).any()
    ]
    share = {"title": {"text": f"Share of the {len(options)} best designs (%)"}, "range": [0, 100]}
    return chart(traces, share, {"type": "category", "dtick": 1}, barmode="stack", height=_height(len(places)))


@figure
def design_layout(results: xr.Dataset, design: str) -> Spec | None:
    """A finalist, by name, or "design N": on the structure if the results hold it, otherwise place by place."""
    if design in results.finalist.values:
        chosen = results[["finalist_option", "finalist_capacity"]].sel(finalist=design)
    else:
        chosen = results[["design_option", "design_capacity"]].sel(design=int(design.split()[-1]))
    options, capacities = (variable.values for variable in chosen.data_vars.values())
    if "position" in results and results.sizes["placement"] and set(options) <= {"keep", *_OPTIONS}:
        return _on_structure(results, options, capacities)
    places = [label(place) for place in results.place.values]
    bars = {"type": "bar", "orientation": "h", "y": places, "x": np.nan_to_num(capacities) / 1e3, "name": "Yield force"}
    bars |= {"text": [label(option) for option in options], "textposition": "outside", "cliponaxis": False}
    force = {"title": {"text": "Yield force (kN)"}, "rangemode": "nonnegative"}
    return chart([bars], force, {"type": "category", "dtick": 1}, showlegend=False, height=_height(len(places)))


def _height(rows: int) -> int:
    return max(340, 16 * rows + 90)


def _on_structure(results: xr.Dataset, options: NDArray, capacities: NDArray) -> Spec | None:
    lines = _projected_members(results)
    place_index = {place: index for index, place in enumerate(results.place.values)}
    placed = {m: place_index[p] for m, p in zip(results.placed_member.values, results.placed_in.values, strict=True)}
    changed = {member: place for member, place in placed.items() if options[place] != "keep" and member in lines}

    def trace(name: str, members: list[str], style: Spec, **more: Any) -> Spec:
        x, y = np.concatenate([lines[member] for member in members]).T
        return curve(name, x, y, style, **more)

    rest = [member for member in lines if member not in changed]
    traces = [trace("Unchanged", rest, {"color": theme.FAINT, "width": 1}, hoverinfo="skip")] if rest else []
    for option, (name, style) in _OPTIONS.items():
        if members := [member for member, place in changed.items() if options[place] == option]:
            forces = ["" if option == "remove" else f", {amount(capacities[changed[m]] / 1e3)} kN" for m in members]
            text = [label(member) + force for member, force in zip(members, forces, strict=True) for _ in range(3)]
            traces.append(trace(name, members, style, text=text, hovertemplate="%{text}"))
    sized = {place: member for member, place in changed.items() if capacities[place] > 0}
    if len(sized) <= MOST_LABELS and len(set(capacities[list(sized)])) > 1:
        right = np.nanmax([line[:, 0] for line in lines.values()])
        y = [lines[member][:2, 1].mean() for member in sized.values()]
        if len(set(np.round(y, 1))) == len(y):
            text = [f"  {amount(capacities[place] / 1e3)} kN" for place in sized]
            beside: Spec = {"mode": "text", "textposition": "middle right", "cliponaxis": False, "hoverinfo": "skip"}
            traces.append(curve("", [right] * len(y), y, text=text, showlegend=False, **beside))
    return chart(traces, {"visible": False}, {"visible": False, "scaleanchor": "x"}, height=TALL, margin={"r": 70})


def _projected_members(results: xr.Dataset) -> dict[str, NDArray[np.float64]]:
    """Return each member's ends, then a gap, in an oblique view of the structure's longer side."""
    position = np.fmax.reduce(results.position.values, axis=0)
    along = int(np.ptp(position[:, 1]) > 1.01 * np.ptp(position[:, 0]))
    flat = position[:, [along, 2]] + position[:, [1 - along]] * [0.45, 0.3]
    node = dict(zip(results.node.values, flat, strict=True))
    lines = {}
    for scenario in results.member_node.values[::-1]:
        for member, (i, j) in zip(results.member.values, scenario, strict=True):
            if i in node and j in node:
                lines[member] = np.array([node[i], node[j], [np.nan, np.nan]])
    return lines


@figure
def performance_curve(results: xr.Dataset) -> Spec | None:
    """The single oscillator's response over the bare frame's, as the braces' ductility rises."""
    if "oscillator_curve" not in results:
        return None
    displacement, acceleration = results.oscillator_curve.values.T
    point = results.oscillator_point.values
    name = f"Braces {float(results.oscillator_stiffness_ratio):.2f} times as stiff as the frame"
    chosen = f"Chosen: ductility {float(results.oscillator_ductility):.1f}"
    traces = [curve(name, displacement, acceleration), *_points(chosen, point[:1], point[1:], {"size": 10})]
    axes = ({"title": {"text": text}, "rangemode": "tozero"} for text in ("Drift ratio Rd", "Base shear ratio Ra"))
    return chart(traces, *axes)
