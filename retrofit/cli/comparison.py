"""The table that compares scenarios in the terminal, read from the results alone."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from rich import box
from rich.table import Table
from rich.text import Text

from retrofit.cli.terminal import console, plain
from retrofit.findings import FAIL, INCOMPLETE, NOT_CHECKED, PASS
from retrofit.report.text import kind_title, utilisation

_STYLES = {PASS: "bold green", FAIL: "bold red", INCOMPLETE: "bold yellow"}
_SHOWN_UNITS = {"N": ("kN", 1e-3), "kg": ("t", 1e-3), "1": ("", 1.0)}
_REASONS_SHOWN = 6
Row = tuple[str, list[Text]]


def print_comparison(results: xr.Dataset) -> None:
    table = Table(
        title=plain(results.attrs["title"], "bold"), box=box.SIMPLE_HEAD, title_justify="left", pad_edge=False
    )
    table.add_column("", overflow="fold")
    for name in results["scenario"].values:
        table.add_column(plain(name), overflow="fold")
    for section in (_verdicts, _ratios, _margins, _peaks, _figures):
        rows = list(section(results))
        for k, (label, cells) in enumerate(rows):
            table.add_row(plain(label), *cells, end_section=k == len(rows) - 1)
    screen = console()
    screen.print(table)
    for line in _remarks(results):
        screen.print(plain(line), soft_wrap=True)


def _verdicts(results: xr.Dataset) -> Iterator[Row]:
    yield "Verdict", [plain(verdict.upper(), _STYLES[verdict]) for verdict in results["verdict"].values]
    rows = [results.isel(check=k) if k >= 0 else None for k in results["governing_check"].values]
    titles = results["rule_title"].values
    yield "Governing check", [plain(titles[row["check_rule"].item()] if row else "-") for row in rows]
    yield "  where", [plain(_place(row, results.attrs["time_meaning"]) if row else "-") for row in rows]
    yield "  demand / limit", [_ratio(row["check_ratio"].item() if row else np.nan) for row in rows]


def _place(row: xr.Dataset, time_meaning: str) -> str:
    kind, subject, time = (row[f"check_{name}"].item() for name in ("subject_type", "subject", "time"))
    place = subject if kind in ("member", "structure") else f"{kind} {subject}"
    if row.sizes["motion"] > 1 and row["check_motion"].item() != subject:
        place += f", {row['check_motion'].item()}"
    return f"{place} at {time:.2f} s" if time_meaning == "time" and np.isfinite(time) else place


def _ratio(ratio: float, unchecked: int = 0) -> Text:
    text = plain("" if np.isnan(ratio) else utilisation(ratio))
    if ratio > 1:
        text = plain(f"{text} fails", "red")
    if unchecked:
        text += plain(f"{', ' if text else ''}{unchecked} not checked", "yellow")
    return text or plain("-")


def _ratios(results: xr.Dataset) -> Iterator[Row]:
    unchecked = results["check_verdict"].values == NOT_CHECKED
    scenarios, kinds = (results[f"check_{name}"].values[unchecked] for name in ("scenario", "kind"))
    for kind, ratios in zip(results["kind"].values, results["utilisation"].values.T, strict=True):
        counts = [int(((scenarios == name) & (kinds == kind)).sum()) for name in results["scenario"].values]
        yield kind_title(kind), [_ratio(*cell) for cell in zip(ratios, counts, strict=True)]


def _margins(results: xr.Dataset) -> Iterator[Row]:
    if "ida_failure_scale" not in results:
        return
    beyond = f"over {results['scale'].values.max():g}"
    for kind, scales in zip(results["kind"].values, results["ida_failure_scale"].values.T, strict=True):
        cells = [beyond if np.isinf(scale) else "-" if np.isnan(scale) else f"{scale:.2f}" for scale in scales]
        yield f"{kind_title(kind)} fails at scale", [plain(cell) for cell in cells]


def _numbers(values: np.ndarray, factor: float = 1.0) -> list[Text]:
    digits = [f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}" for value in values * factor]
    return [plain("-" if text == "nan" else text) for text in digits]


def _largest(variable: xr.DataArray) -> np.ndarray:
    return np.fmax.reduce(variable.values.reshape(len(variable), -1), axis=1, initial=np.nan)


def _peaks(results: xr.Dataset) -> Iterator[Row]:
    figures = {
        "First period (s)": results["period"],
        "Peak displacement (mm)": 1e3 * results["peak_displacement"][..., :3],
        "Frame strain / yield strain": results["peak_strain_ratio"].where(results["core_length"].isnull()),
        "BRB cumulative / yield strain": results["cumulative_plastic_ratio"],
    }
    if "peak_drift" in results:
        drift = results["peak_drift"].max("direction")
        figures["Peak drift (%)"] = 100 * drift
        if results.sizes["storey"] > 1:
            figures["  over the storeys' mean"] = drift / drift.mean("storey")
        figures["Peak base shear (kN)"] = 1e-3 * results["peak_base_shear"]
        if "peak_acceleration" in results:
            figures["Peak acceleration (m/s2)"] = results["peak_acceleration"][..., :2]
    unfinished = (results["status"].values != "ok").any(axis=1)
    for label, variable in figures.items():
        if not np.isnan(values := _largest(variable)).all():
            partial = unfinished & ~np.isnan(values) & ("motion" in variable.dims)
            cells = zip(_numbers(values), partial, strict=True)
            yield label, [plain(">= ") + cell if cut else cell for cell, cut in cells]


def _figures(results: xr.Dataset) -> Iterator[Row]:
    if results["brb_count"].any():
        yield "BRBs", _numbers(results["brb_count"].values)
        yield "  their cores (t)", _numbers(results["brb_mass"].values, 1e-3)
    for variable in results.data_vars.values():
        if variable.attrs.get("headline"):
            units, factor = _SHOWN_UNITS.get(variable.units, (variable.units, 1.0))
            cases = results["motion"].values if "motion" in variable.dims else [""]
            for case, values in zip(cases, variable.values.reshape(len(variable), -1).T, strict=True):
                label = variable.long_name[0].upper() + variable.long_name[1:] + (f", {case}" if len(cases) > 1 else "")
                yield label + (f" ({units})" if units else ""), _numbers(values, factor)


def _remarks(results: xr.Dataset) -> Iterator[str]:
    for scenario, statuses in zip(results["scenario"].values, results["status"].values, strict=True):
        for motion, status in zip(results["motion"].values, statuses, strict=True):
            if status != "ok":
                yield f"Did not finish: {scenario}, {motion}: {status}"
        if (statuses == "ok").all() and scenario not in results["check_scenario"].values:
            yield f"No check applies to {scenario}. Ask for one under [checks], such as [checks.drift]."
    unchecked = results["check_verdict"].values == NOT_CHECKED
    subjects: dict[tuple[str, str], dict[str, None]] = {}
    columns = (results[f"check_{name}"].values[unchecked] for name in ("kind", "reason", "subject"))
    for kind, reason, subject in zip(*columns, strict=True):
        subjects.setdefault((kind, reason), {})[subject] = None
    for (kind, reason), (first, *others) in list(subjects.items())[:_REASONS_SHOWN]:
        yield f"Not checked: {kind_title(kind)} of {first}{f' and {len(others)} more' if others else ''}: {reason}."
    if len(subjects) > _REASONS_SHOWN:
        yield "checks.csv gives every other reason."
