"""The checks as the report lists them: failures first, then what could not be checked, each from the worst down."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from retrofit.report.lookup import in_time, names, read
from retrofit.report.text import DASH, display_unit, number, utilisation
from retrofit.results import check_table

RANKS = {"fail": 0, "not checked": 1, "pass": 2}
STRAINS = ("ultimate_strain", "service_strain", "brb_strain", "brb_cumulative")


def check_rows(results: xr.Dataset) -> pd.DataFrame:
    """Return a row for each check, in engineering units, indexed by its place along `check`."""
    if not results.sizes.get("check"):
        return pd.DataFrame(columns=["scenario", "kind", "where", "place", "verdict", "ratio"])
    rule = read(results, "check_rule")
    stored = {field: read(results, f"check_{field}") for field in ("scenario", "kind", "verdict", "ratio", "motion")}
    factors, units = zip(*map(display_unit, names(results, "rule_units")), strict=True)
    rows = pd.DataFrame(stored).assign(
        check=read(results, "rule_title")[rule],
        where=read(results, "check_subject"),
        place=read(results, "check_subject_type"),
        demand=read(results, "check_demand") * np.array(factors)[rule],
        limit=read(results, "check_limit") * np.array(factors)[rule],
        unit=np.array(units)[rule],
        time=read(results, "check_time") if in_time(results) else np.nan,
        reason=read(results, "check_reason"),
        formula=check_table(results)["formula"].to_numpy(),
        source=read(results, "rule_source")[rule],
        range=read(results, "rule_range")[rule],
    )
    rows.loc[rows["kind"].isin(STRAINS) & rows["formula"].str.contains("/εy"), "unit"] = "εy"
    rows["group"] = _groups(results, rows)
    return rows.iloc[np.lexsort((-rows["ratio"].fillna(0), rows["verdict"].map(RANKS)))]


def check_columns(results: xr.Dataset) -> dict[str, list[Any]]:
    """Return the checks for the page's script, with every number also as text."""
    rows = check_rows(results)
    if rows.empty:
        return {}
    columns = {str(name): column.tolist() for name, column in rows.items()}
    for field in ("demand", "limit"):
        columns[f"{field}_text"] = list(map(amount, columns[field], columns["unit"]))
    columns["ratio_text"] = list(map(utilisation, columns["ratio"]))
    columns["time_text"] = [DASH if np.isnan(time) else f"{time:.2f}" for time in columns["time"]]
    return columns


def amount(value: float, unit: str) -> str:
    """Return a demand or a limit with its unit."""
    return DASH if np.isnan(value) else f"{number(value)} {unit}".strip()


def _groups(results: xr.Dataset, rows: pd.DataFrame) -> Any:
    if not results.sizes.get("member"):
        return ""
    members = results.get_index("member").get_indexer(rows["where"])
    groups = read(results, "member_group")[results.get_index("scenario").get_indexer(rows["scenario"]), members]
    return np.where((rows["place"] == "member") & (members >= 0), groups, "")
