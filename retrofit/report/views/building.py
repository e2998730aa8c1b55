"""The limit strength calculation: Sa-Sd, hinges, stress ratios and storey strengths."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from retrofit.report import theme
from retrofit.report.blocks import Amount, Block, Chart, Row, Table, Verdict, View
from retrofit.report.lookup import largest, names, read, scalar, words
from retrofit.report.plotting import Spec, chart, curve, figure, label, limit_line

_POINTS = {
    "damage": ("Damage limit", "square"),
    "response": ("Response", "circle"),
    "safety": ("Safety limit", "diamond"),
}
_BOTH = ("scenario", "motion")
_MOST_LABELS = 60
_HEIGHT = 520


@figure
def sa_sd(results: xr.Dataset, scenario: str, motion: str) -> Spec | None:
    """The capacity curve against the demand spectrum, at 5 % damping and reduced by Fh."""
    at = {"scenario": scenario, "motion": motion}
    sd, sa = read(results, "capacity_displacement", **at), read(results, "capacity_acceleration", **at)
    if not largest(sd) > 0:
        return None
    spectrum, periods = read(results, "demand_spectrum", **at), read(results, "demand_period")
    reach = 1e3 * spectrum * (periods / (2 * np.pi)) ** 2
    response = scalar(results, "limit_reduction", limit="response", **at)
    where, fh = (
        ("safety limit", scalar(results, "limit_reduction", limit="safety", **at))
        if np.isnan(response)
        else ("response", response)
    )
    demand = read(results, "demand_acceleration", **at)
    traces = [
        curve("Demand at 5 %", reach, spectrum, {"color": theme.MUTED, "width": 1, "dash": "dot"}),
        curve(f"× Fh = {fh:.2f} at the {where}", fh * reach, fh * spectrum, {"color": theme.MUTED, "width": 1.5}),
        limit_line("Demand along the push", 1e3 * sd * demand / sa, demand),
        curve("Capacity", 1e3 * sd, sa, {"color": theme.BLUE, "width": 2.5}),
    ]
    for limit, (name, symbol) in _POINTS.items():
        x, y = (
            scalar(results, f"limit_{quantity}", limit=limit, **at) for quantity in ("displacement", "acceleration")
        )
        if not np.isnan(x):
            marker = {"symbol": f"{symbol}-open", "size": 11, "color": theme.INK, "line": {"width": 2}}
            traces.append(curve(name, [1e3 * x], [y], mode="markers", marker=marker))
    x_axis = {"title": {"text": "Sd (mm)"}, "range": [0, 1.3e3 * largest(np.r_[sd, sd * demand / sa])]}
    return chart(traces, x_axis, {"title": {"text": "Sa (m/s²)"}, "rangemode": "tozero"}, height=_HEIGHT)


@figure
def hinges(results: xr.Dataset, scenario: str, motion: str) -> Spec | None:
    """The frames along the push, laid over one another, with the largest ductility at each place."""
    ductility = read(results, "ductility", scenario=scenario, motion=motion)
    kinds, index = read(results, "member_kind", scenario=scenario), results.get_index("node")
    if not ductility.size:
        return None
    nodes = index.get_indexer(read(results, "member_node", scenario=scenario).ravel()).reshape(-1, 2)
    ends = read(results, "position", scenario=scenario)[nodes][:, :, ["xy".index(motion[-1]), 2]]
    drawn = (kinds != "") & (nodes >= 0).all(axis=1)
    is_brb = kinds == "brb"
    in_plane = np.ptp(ends[:, :, 0], axis=1) > 1e-6
    traces = []
    for name, chosen, colour in (
        ("Frame", drawn & ~is_brb, theme.FAINT),
        ("BRB", drawn & is_brb & in_plane, theme.BLUE),
    ):
        lines = np.unique(ends[chosen].round(3), axis=0)
        x, z = np.pad(lines, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
        traces.append(curve(name, x, z, {"color": colour, "width": 1.5}, hoverinfo="skip", hovertemplate=None))
    along = np.where(is_brb[:, None], 0.45, (0.15, 0.85))[..., None]
    places = (ends[:, :1] + along * (ends[:, 1:] - ends[:, :1])).round(3)
    members = names(results, "member")
    for name, chosen, colour in (("Hinge", ~is_brb, theme.AMBER), ("Yielded BRB", is_brb, theme.BLUE)):
        found = sorted(
            (ductility[k, end], k, end) for k, end in np.argwhere(chosen[:, None] & (ductility > 1)).tolist()
        )
        worst = {tuple(places[k, end]): (value, members[k]) for value, k, end in found}
        if worst:
            x, z = np.array(list(worst)).T
            texts: Spec = {
                "text": [f"{value:.1f}" for value, _ in worst.values()],
                "hovertext": [f"{label(member)}: {value:.2f}" for value, member in worst.values()],
                "mode": "markers+text" if len(worst) <= _MOST_LABELS else "markers",
            }
            style: Spec = {"marker": {"color": colour, "size": 7}, "textfont": {"size": 10, "color": colour}}
            traces.append(curve(name, x, z, textposition="top center", hovertemplate="%{hovertext}", **texts, **style))
    plain = {"showgrid": False, "zeroline": False, "constrain": "domain"}
    x_axis, y_axis = {"title": {"text": f"{motion[-1]} (m)"}}, {"title": {"text": "Height (m)"}, "scaleanchor": "x"}
    return chart(traces, x_axis | plain, y_axis | plain, height=_HEIGHT)


def _limits(results: xr.Dataset) -> list[Row]:
    rows: list[Row] = []
    for scenario in names(results, "scenario"):
        for motion in names(results, "motion"):
            at = {"scenario": scenario, "motion": motion}
            damage, response, safety = np.resize(read(results, "limit_displacement", **at), 3)
            missing = Verdict("not checked") if np.isnan(safety) else Verdict("fail", "beyond the limit")
            rows.append(
                {
                    "Scenario": scenario,
                    "Direction": motion,
                    "Safety limit set by": words(results, "safety_limit_cause", **at) or "not reached",
                    "Sd there (mm)": Amount(1e3 * safety, 0),
                    "Response (mm)": Amount(1e3 * response, 0) if response > 0 else missing,
                    "Period (s)": Amount(scalar(results, "limit_period", limit="safety", **at), 2),
                    "Fh": Amount(scalar(results, "limit_reduction", limit="safety", **at), 3),
                    "Ductility": Amount(safety / damage, 2),
                    "Ultimate base shear coefficient": Amount(scalar(results, "ultimate_shear_coefficient", **at), 3),
                }
            )
    return rows


def _stress_ratios(results: xr.Dataset, scenario: str) -> list[Row]:
    groups, sections = (read(results, f"member_{key}", scenario=scenario) for key in ("group", "section"))
    short = read(results, "short_term_stress_ratio", scenario=scenario)
    columns = {"Long-term": largest(read(results, "long_term_stress_ratio", scenario=scenario), axis=0)}
    columns |= {f"Short-term {motion}": ratios for motion, ratios in zip(names(results, "motion"), short, strict=True)}
    is_brb = read(results, "member_kind", scenario=scenario) == "brb"
    forces, covered = read(results, "yield_force", scenario=scenario), ~np.isnan(columns["Long-term"])
    rows: list[Row] = []
    for group, section in sorted(set(zip(groups[covered], sections[covered], strict=True))):
        members = (groups == group) & (sections == section)
        made_of = (
            f"BRB, {largest(forces[members]) / 1e3:,.0f} kN"
            if is_brb[members].all()
            else section.removeprefix(f"{group} ")
        )
        ratios = {heading: Amount(largest(values[members]), 2) for heading, values in columns.items()}
        rows.append({"Group": group, "Section": made_of, **ratios})
    return rows


def _storeys(results: xr.Dataset, scenario: str, motion: str) -> list[Row]:
    columns = {
        "Design shear (kN)": ("design_shear", 1e-3, 0),
        "Braces' share (%)": ("brace_share", 100, 0),
        "Design drift (%)": ("design_drift", 100, 2),
        "Drift at the response (%)": ("response_drift", 100, 2),
        "Ds": ("structural_factor", 1, 2),
        "Fes": ("shape_factor", 1, 2),
        "Required strength (kN)": ("required_strength", 1e-3, 0),
        "Ultimate strength (kN)": ("ultimate_strength", 1e-3, 0),
    }
    return [
        {"Storey": storey}
        | {
            heading: Amount(scale * scalar(results, name, scenario=scenario, motion=motion, storey=storey), decimals)
            for heading, (name, scale, decimals) in columns.items()
        }
        for storey in reversed(names(results, "storey"))
    ]


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    yield Chart("Sa-Sd diagram", sa_sd, "The response is where the capacity meets the reduced demand.", over=_BOTH)
    caption = "All frames along the push, laid over one another, with the largest ductility at each place."
    yield Chart("Hinges at the safety limit", hinges, caption, over=_BOTH)
    yield Table("Limits", _limits, "Ductility is Sd at the safety limit over Sd at the damage limit.", wide=True)
    caption = "The required strength is a check only where the study sets require_ultimate_strength."
    yield Table("Storeys", _storeys, caption, over=_BOTH, wide=True)
    caption = "The largest in each group. A BRB's short-term ratio is its force over its yield force."
    yield Table("Stress ratios", _stress_ratios, caption, over=("scenario",), wide=True)


VIEW = View("limit-strength", "Limit strength", 50, ("capacity_displacement", "short_term_stress_ratio"), _blocks)
