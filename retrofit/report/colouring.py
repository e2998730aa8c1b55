"""Sort a scenario's members into bands of colour, on one scale for all scenarios."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from retrofit.errors import suggest
from retrofit.report import theme
from retrofit.report.lookup import largest, moves, read
from retrofit.report.text import number, utilisation


class Band(NamedTuple):
    """One entry of the legend."""

    name: str
    colour: str
    width: float = 3.0
    dash: str = "solid"


class Quantity(NamedTuple):
    """A peak response by which members can be coloured."""

    variable: str
    title: str
    factor: float
    ceiling: float = np.inf
    """The bands' edges stay below this, so that one outlier does not put all else in the lowest band."""


class Colouring(NamedTuple):
    """The legend, and each member's band and value as text."""

    title: str
    bands: tuple[Band, ...]
    band: NDArray[np.intp]
    texts: list[str]


UTILISATION = "utilisation"
QUANTITIES = {
    "strain": Quantity("peak_strain_ratio", "Peak strain / yield strain", 1.0, 20.0),
    "axial force": Quantity("peak_axial_force", "Peak axial force (kN)", 1e-3),
}
UTILISATION_EDGES = (0.5, 0.8)
UTILISATION_BANDS = (
    Band("No check applies", theme.PLAIN, 2),
    Band("up to 0.5", theme.BANDS[0]),
    Band("0.5 to 0.8", theme.BANDS[1]),
    Band("0.8 to 1", theme.BANDS[2], 3.6),
    Band("Not checked", theme.UNRESOLVED, 5, "dot"),
    Band("Fails", theme.FAIL, 6),
)


def colours_of(results: xr.Dataset) -> list[str]:
    """Return what the results can be coloured by."""
    return [UTILISATION, *(name for name, quantity in QUANTITIES.items() if moves(read(results, quantity.variable)))]


def subjects_with(results: xr.Dataset, scenario: str, subject_type: str, verdict: str) -> NDArray[np.bool_]:
    """Return which members, or supports, have a check with that verdict."""
    subjects = read(results, subject_type)
    if "check_verdict" not in results:
        return np.zeros(len(subjects), bool)
    rows = read(results, "check_verdict") == verdict
    rows &= (read(results, "check_scenario") == scenario) & (read(results, "check_subject_type") == subject_type)
    found = set(read(results, "check_subject")[rows].tolist())
    return np.array([subject in found for subject in subjects.tolist()], bool)


def colouring(results: xr.Dataset, scenario: str, colour: str) -> Colouring:
    """Return the members' bands, for the worst of the motions."""
    if colour == UTILISATION:
        return _by_utilisation(results, scenario)
    if colour not in QUANTITIES:
        raise ValueError(f'Members cannot be coloured by "{colour}". {suggest(colour, [UTILISATION, *QUANTITIES])}')
    variable, title, factor, ceiling = QUANTITIES[colour]
    values = largest(read(results, variable, scenario=scenario), axis=0) * factor
    edges = _round_numbers_below(min(largest(read(results, variable)) * factor, ceiling), len(theme.RAMP) - 1)
    spans = [
        f"up to {edges[0]:,g}",
        *(f"{low:,g} to {high:,g}" for low, high in pairwise(edges)),
        f"over {edges[-1]:,g}",
    ]
    bands = (
        Band(name, shade, 3 + 0.6 * rank) for rank, (name, shade) in enumerate(zip(spans, theme.RAMP, strict=True))
    )
    band = np.where(np.isnan(values), 0, 1 + np.searchsorted(edges, values))
    texts = ["" if np.isnan(value) else f"{title}: {number(value)}" for value in values.tolist()]
    return Colouring(title, (Band("No value", theme.PLAIN, 2), *bands), band, texts)


def _by_utilisation(results: xr.Dataset, scenario: str) -> Colouring:
    ratios = read(results, "member_utilisation", scenario=scenario)
    if not ratios.size:
        ratios = np.full(results.sizes["member"], np.nan)
    unresolved, failed = (subjects_with(results, scenario, "member", verdict) for verdict in ("not checked", "fail"))
    last = len(UTILISATION_BANDS) - 1
    band = np.select(
        [failed, unresolved, np.isnan(ratios)], [last, last - 1, 0], 1 + np.searchsorted(UTILISATION_EDGES, ratios)
    )
    verdicts = np.select(
        [failed, unresolved, np.isnan(ratios)], ["Fails", "Not fully checked", "No check applies"], "Passes"
    )
    texts = [
        verdict if np.isnan(ratio) else f"{verdict}, utilisation {utilisation(ratio)}"
        for verdict, ratio in zip(verdicts.tolist(), ratios.tolist(), strict=True)
    ]
    return Colouring("Utilisation", UTILISATION_BANDS, band, texts)


def _round_numbers_below(top: float, count: int) -> list[float]:
    top = top if 0 < top < np.inf else 1.0
    power = int(np.floor(np.log10(top)))
    steps = [digit * 10.0**exponent for exponent in range(power - count, power + 1) for digit in (1, 2, 5)]
    return [step for step in steps if step < top][-count:]
