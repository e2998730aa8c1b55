"""Quick reads from the results: a report makes too many for `Dataset.sel`."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray


def read(results: xr.Dataset, name: str, **labels: Any) -> NDArray[Any]:
    """Return a variable at the given labels; an empty array if the results lack the variable or a label."""
    variable = results.variables.get(name)
    if variable is None:
        return np.empty(0)
    try:
        at = [
            results.get_index(str(dim)).get_loc(labels[dim]) if dim in labels else slice(None) for dim in variable.dims
        ]
    except KeyError:
        return np.empty(0)
    return np.asarray(variable.values[tuple(at)])


def scalar(results: xr.Dataset, name: str, **labels: Any) -> float:
    """Return one number; NaN if the results lack it."""
    value = read(results, name, **labels)
    return float(value) if value.size else float("nan")


def words(results: xr.Dataset, name: str, **labels: Any) -> str:
    """Return one text; empty if the results lack it."""
    value = read(results, name, **labels)
    return str(value) if value.size else ""


def names(results: xr.Dataset, dimension: str) -> list[Any]:
    """Return the labels of a dimension; none if the results lack it."""
    return list(read(results, dimension).tolist())


def largest(values: NDArray[Any], axis: int | None = None) -> Any:
    """Return the largest value that is not NaN, or NaN."""
    return np.fmax.reduce(np.asarray(values, float), axis=axis, initial=np.nan)


def moves(values: NDArray[Any]) -> bool:
    """Return whether there is any value other than zero and NaN."""
    return bool(largest(np.abs(values)) > 0)


def main_directions(results: xr.Dataset, name: str, dimension: str = "direction", **labels: Any) -> list[str]:
    """Return x, y or both: a direction is left out where its largest value is under 5 % of the other's."""
    peaks = {axis: largest(np.abs(read(results, name, **labels, **{dimension: axis}))) for axis in "xy"}
    return [axis for axis, peak in peaks.items() if peak > 0.05 * largest(np.array(list(peaks.values())))]


def worst_analysis(results: xr.Dataset, field: str = "kind", value: str = "") -> dict[str, str]:
    """Return, as a view's opening, the scenario and motion of the worst check, with `field` = `value` if any."""
    ratios = read(results, "check_ratio")
    for chosen in (np.where(read(results, f"check_{field}") == value, ratios, np.nan), ratios):
        if moves(chosen):
            return {name: str(read(results, f"check_{name}")[np.nanargmax(chosen)]) for name in ("scenario", "motion")}
    return {}


def stopped(results: xr.Dataset, scenario: str, motion: str | None = None) -> bool:
    """Return whether an analysis of the scenario did not finish: that of `motion`, or any."""
    labels = {} if motion is None else {"motion": motion}
    return bool((read(results, "status", scenario=scenario, **labels).astype(str) != "ok").any())


def in_time(results: xr.Dataset) -> bool:
    """Return whether the instants are seconds, not load factors."""
    return bool(results.attrs.get("time_meaning") == "time")
