"""The scenarios side by side: what the summary and the workbook say about each."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from retrofit.report.check_rows import check_rows
from retrofit.report.lookup import largest, main_directions, moves, names, read, scalar, stopped, words
from retrofit.report.text import display_unit, kind_title, utilisation


class Tally(NamedTuple):
    """A set of checks: how many there are of each verdict, and the row with the largest ratio, if any has one."""

    passed: int
    failed: int
    unchecked: int
    worst: dict[str, Any] | None

    @property
    def verdict(self) -> str:
        return "fail" if self.failed else "not checked" if self.unchecked or not self.passed else "pass"

    @property
    def ratio(self) -> float:
        return float(self.worst["ratio"]) if self.worst else float("nan")

    @property
    def caption(self) -> str:
        parts = [utilisation(self.ratio) + (" fails" if self.failed else "")] if self.worst else []
        return ", ".join(parts + ([f"{self.unchecked} not checked"] if self.unchecked else []))


class Measure(NamedTuple):
    """A quantity with a value for each scenario. A `peak` is too small where an analysis stopped early."""

    title: str
    values: list[float]
    peak: bool = False


@dataclass(frozen=True)
class Option:
    """One scenario. `stops` holds why each unfinished analysis stopped, by motion."""

    name: str
    description: str
    verdict: str
    existing: bool
    checks: Tally
    kinds: dict[str, Tally]
    stops: dict[str, str]
    brb_count: int
    brb_tonnes: float
    period: float
    members_without_check: int


def options(results: xr.Dataset) -> list[Option]:
    """Return the scenarios in the study's order."""
    rows = check_rows(results)
    return [_option(results, scenario, rows[rows["scenario"] == scenario]) for scenario in names(results, "scenario")]


def measures(results: xr.Dataset) -> dict[str, list[Measure]]:
    """Return the quantities that are compared, under their headings, leaving out those that no scenario has."""

    def each(variable: str, factor: float = 1.0, **labels: Any) -> list[float]:
        found = (read(results, variable, scenario=name, **labels) for name in names(results, "scenario"))
        return [float(largest(values)) * factor for values in found]

    def peaks(title: str, variable: str, factor: float, dimension: str) -> list[Measure]:
        axes = main_directions(results, variable, dimension)
        return [Measure(title.format(axis), each(variable, factor, **{dimension: axis}), True) for axis in axes]

    sections = {
        "Steel": [
            Measure("Number of BRBs", each("brb_count")),
            Measure("BRB cores (t)", each("brb_mass", 1e-3)),
            Measure("All members' steel (t)", each("steel_mass", 1e-3)),
        ],
        "Periods": [Measure(f"Mode {mode} (s)", each("period", mode=mode)) for mode in names(results, "mode")[:3]],
        "Response": [
            *peaks("Peak displacement along {} (mm)", "peak_displacement", 1e3, "dof"),
            *peaks("Peak storey drift along {} (%)", "peak_drift", 100, "direction"),
            *peaks("Peak base shear along {} (kN)", "peak_base_shear", 1e-3, "direction"),
        ],
    }
    for name, variable in results.data_vars.items():
        if variable.attrs.get("headline"):
            factor, unit = display_unit(variable.attrs["units"])
            title = kind_title(variable.attrs["long_name"]) + (f" ({unit})" if unit else "")
            for labels in (
                [{"motion": motion} for motion in names(results, "motion")] if "motion" in variable.dims else [{}]
            ):
                suffix = f", {labels['motion']}" if labels and results.sizes["motion"] > 1 else ""
                measure = Measure(title + suffix, each(str(name), factor, **labels), bool(labels))
                sections["Response" if labels else "Steel"].append(measure)
    held = {heading: [row for row in rows if moves(np.array(row.values))] for heading, rows in sections.items()}
    return {heading: rows for heading, rows in held.items() if rows}


def change(value: float, base: float) -> float:
    """Return the change as a fraction of the base; NaN where there is none to compare with."""
    return value / base - 1 if 0 < base < np.inf and np.isfinite(value) else float("nan")


def _option(results: xr.Dataset, scenario: str, rows: pd.DataFrame) -> Option:
    statuses = zip(names(results, "motion"), read(results, "status", scenario=scenario).tolist(), strict=False)
    return Option(
        name=scenario,
        description=words(results, "scenario_description", scenario=scenario),
        verdict=words(results, "verdict", scenario=scenario),
        existing=scalar(results, "existing", scenario=scenario) > 0,
        checks=tally(rows),
        kinds={str(kind): tally(some) for kind, some in rows.groupby("kind")},
        stops={motion: status for motion, status in statuses if status != "ok"} if stopped(results, scenario) else {},
        brb_count=int(np.nan_to_num(scalar(results, "brb_count", scenario=scenario))),
        brb_tonnes=scalar(results, "brb_mass", scenario=scenario) / 1e3,
        members_without_check=_members_without_check(results, scenario, rows),
        period=scalar(results, "period", scenario=scenario, mode=1),
    )


def _members_without_check(results: xr.Dataset, scenario: str, rows: pd.DataFrame) -> int:
    members = read(results, "member")[read(results, "member_kind", scenario=scenario) != ""]
    return len(set(members.tolist()) - set(rows["where"][rows["place"] == "member"]))


def tally(rows: pd.DataFrame) -> Tally:
    """Return the count of each verdict among some `check_rows`, and the worst of them."""
    rated = rows.dropna(subset="ratio")
    worst = {str(field): value for field, value in rated.loc[rated["ratio"].idxmax()].items()} if len(rated) else None
    passed, failed, unchecked = (int((rows["verdict"] == verdict).sum()) for verdict in ("pass", "fail", "not checked"))
    return Tally(passed, failed, unchecked, worst)
