"""One member at a time: where it is, its checks and its curves."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import xarray as xr

from retrofit.report import figures
from retrofit.report.blocks import Block, Chart, CheckList, Note, Row, Table, Verdict, View
from retrofit.report.check_rows import RANKS
from retrofit.report.colouring import subjects_with
from retrofit.report.lookup import largest, names, read, stopped, worst_analysis
from retrofit.report.text import utilisation

MOST_CURVES = 1500
"""How many sets of curves, one for a member in an analysis, a page holds."""
TEXTS = {"Type": "member_kind", "Section": "member_section"}
PEAKS = {
    "Axial force (kN)": ("peak_axial_force", 1e-3),
    "Strain / εy": ("peak_strain_ratio", 1.0),
    "Cumulative / εy": ("cumulative_plastic_ratio", 1.0),
}


def _by_importance(results: xr.Dataset) -> list[str]:
    """Return the members in the order in which they get curves: each scenario's worst, devices, then by concern."""
    members, ratios = read(results, "member"), np.nan_to_num(read(results, "member_utilisation"))
    if not ratios.size:
        return list(members.tolist())
    concern = ratios.max(axis=0)
    for scenario in names(results, "scenario"):
        concern = np.maximum(concern, subjects_with(results, scenario, "member", "not checked"))
    governs = np.isin(np.arange(len(members)), ratios.argmax(axis=1))
    is_device = np.isin(members.astype(str), read(results, "device").astype(str))
    return list(members[np.lexsort((-concern, ~(is_device | (concern >= 1)), ~governs))].tolist())


def _utilisations(results: xr.Dataset, scenario: str) -> list[Verdict | str]:
    """Return each member's verdict with its largest ratio; nothing where no check applies."""
    ratios = np.resize(read(results, "member_utilisation", scenario=scenario), results.sizes["member"]).tolist()
    states = np.select([subjects_with(results, scenario, "member", state) for state in RANKS], list(RANKS), "").tolist()
    return [
        state and Verdict(state, "" if state == "not checked" else utilisation(ratio))
        for state, ratio in zip(states, ratios, strict=True)
    ]


def _peak_rows(results: xr.Dataset) -> dict[str, list[Row]]:
    """Return, for each member, a row for each scenario that has it."""
    rows: dict[str, list[Row]] = {member: [] for member in names(results, "member")}
    for scenario in names(results, "scenario"):
        columns = {heading: read(results, variable, scenario=scenario).tolist() for heading, variable in TEXTS.items()}
        for heading, (variable, factor) in PEAKS.items():
            if variable in results:
                columns[heading] = (largest(read(results, variable, scenario=scenario), axis=0) * factor).tolist()
        columns["Utilisation"] = _utilisations(results, scenario)
        warning = {"Analysis": Verdict("stopped early")} if stopped(results, scenario) else {}
        for index, member in enumerate(rows):
            if columns["Type"][index]:
                cells = {heading: column[index] for heading, column in columns.items()}
                held = {heading: cell for heading, cell in cells.items() if cell != "" and cell == cell}  # Not NaN.
                rows[member].append({"Scenario": scenario, **held, **warning})
    return rows


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    scenarios, motions, ranked = names(results, "scenario"), names(results, "motion"), _by_importance(results)
    drawn = ranked[: max(len(scenarios), MOST_CURVES // max(1, len(scenarios) * len(motions)))]
    rows = _peak_rows(results)
    yield Chart("Where it is", figures.sketch, "Click another member to open it.", ("scenario",), picks="member")
    yield Table(
        "In each scenario",
        lambda _, member: rows[member],
        "The largest values of all motions. εy is the yield strain.",
        over=("member",),
        cases=[(member,) for member in rows],
    )
    yield CheckList("Checks on this member", of="member")
    for title, draw, caption in (
        ("Strain", figures.member_strain, "Averaged over the failure length. The limit moves with the axial force."),
        ("Hysteresis", figures.brb_loop, ""),
        ("Cumulative plastic strain", figures.cumulative_strain, ""),
        ("Axial force", figures.axial_force, ""),
    ):
        yield Chart(title, draw, caption, ("scenario", "motion", "member"), product(scenarios, motions, drawn))
    if len(drawn) < len(ranked) and "history_time" in results:
        yield Note(
            f"To keep this file small it holds curves for the {len(drawn):,} most utilised members and devices, of "
            f"{len(ranked):,}. retrofit.report.figures draws the others from results.nc."
        )


def _opening(results: xr.Dataset) -> dict[str, str]:
    member = _by_importance(results)[0]
    return {"member": member, **worst_analysis(results, "subject", member)}


VIEW = View("members", "Members", 30, ("position", "member_node"), _blocks, _opening)
