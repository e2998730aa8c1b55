"""A search's Dataset in words and engineering units, for the terminal and the report alike."""

import math

import numpy as np
import xarray as xr

from retrofit.report.text import counted, number

_SHOWN_AS = {"N": (1e-3, "kN"), "kg": (1e-3, "t"), "rad": (100.0, "%"), "m": (1e3, "mm"), "1": (1.0, "")}
_ALGORITHMS = {
    "enumerate": "enumeration",
    "ga": "a genetic algorithm",
    "island-ga": "an island genetic algorithm",
    "pso": "a particle swarm",
    "mopso": "a multi-objective particle swarm",
    "nsga2": "NSGA-II",
    "single-oscillator": "the single-oscillator method",
}


def shown_as(units: str, long_name: str) -> tuple[float, str]:
    """Return the factor from SI to the unit that engineers read, and a heading with that unit."""
    factor, unit = _SHOWN_AS.get(units, (1.0, units))
    return factor, f"{long_name} ({unit})" if unit else long_name


def shown(results: xr.Dataset, variable: str) -> tuple[np.ndarray, str]:
    """Return a variable in engineering units, and its heading."""
    factor, heading = shown_as(results[variable].attrs["units"], results[variable].attrs["long_name"])
    return results[variable].values * factor, heading


def amount(value: float) -> str:
    return f"{value:,.0f}" if math.isfinite(value) and value == round(value) else number(value, 4)


def describe_search(results: xr.Dataset) -> str:
    algorithm, size = results.attrs["search_algorithm"], results.attrs["search_space_size"]
    among = "" if math.isinf(size) else f" of {size:,.0f}" if size < 1e9 else f" of {size:.1e}"
    feasible = int((results.design_violation == 0).sum())
    return (
        f"Searched by {_ALGORITHMS.get(algorithm, algorithm)} with seed {results.attrs['search_seed']}: "
        f"{counted(results.sizes['design'], 'design')}{among} estimated by {results.attrs['search_method']}, "
        f"{feasible:,} feasible. The search ended because {results.attrs['search_stopped']}."
    )


def confirmed_by(results: xr.Dataset) -> str:
    """Return the method behind the finalists' confirmed values."""
    return str(results.attrs.get("search_confirmed_by", "nonlinear history"))


def describe_layout(results: xr.Dataset, finalist: int) -> str:
    """Return what a finalist changes, with places that are treated alike listed together."""
    alike: dict[str, list[str]] = {}
    decisions = (results[f"finalist_{name}"].values[finalist] for name in ("option", "capacity", "slip"))
    for place, option, capacity, slip in zip(results.place.values, *decisions, strict=True):
        if option != "keep":
            kind = option.upper() if option in ("brb", "brc") else str(option)
            if capacity > 0:
                kind += f" {amount(capacity / 1e3)} kN"
            if slip > 0:
                kind += f", slip {slip * 1e3:g} mm"
            alike.setdefault(kind, []).append(str(place))
    return "; ".join(f"{kind}: {', '.join(places)}" for kind, places in alike.items()) or "no change"


def reported_quantities(results: xr.Dataset) -> list[str]:
    """Return the objectives, then the governing constraint's ratio if there is one."""
    names = [str(name) for name in results.objective.values]
    return [*names, "constraint_ratio"] if _has_ratio(results) else names


def _has_ratio(results: xr.Dataset) -> bool:
    return "design_constraint_ratio" in results and bool(results.design_constraint_ratio.notnull().any())


def constraint_verdicts(results: xr.Dataset) -> list[str]:
    """Return for each finalist whether it holds the constraints once confirmed."""
    unconstrained = "design_constraint_ratio" in results and not _has_ratio(results)
    held = "none set" if unconstrained else "held"
    return [held if v == 0 else "not held" if v < math.inf else "no result" for v in results.confirmed_violation.values]


def check_verdicts(results: xr.Dataset) -> list[str]:
    """Return each finalist's verdict in the full assessment, which covers the designs of winners.toml."""
    verdicts = dict(zip(results.scenario.values, results.verdict.values, strict=True)) if "verdict" in results else {}
    return [str(verdicts.get(name, "")) for name in results.finalist.values]


def cautions(results: xr.Dataset) -> list[str]:
    """Return what a reader must know before taking the first winner."""
    roles, names = results.finalist_role.values, results.finalist.values
    if "winner" not in roles:
        return [f"No design was found that holds every constraint by {confirmed_by(results)}."]
    scores = np.array([results[f"confirmed_{name}"].values for name in results.objective.values]).T
    notes = [
        f'By the confirmed values, "{names[index]}" is at least as good as every winner in every objective.'
        for index in np.flatnonzero((roles == "baseline") & (results.confirmed_violation.values == 0))
        if (scores[index] <= scores[roles == "winner"]).all()
    ]
    verdicts = check_verdicts(results)
    if unsafe := [str(names[k]) for k in np.flatnonzero(roles == "winner") if verdicts[k] not in ("pass", "")]:
        notes.append(
            f'Not every check is passed by {", ".join(unsafe)}. To require that, set constraints = ["checks"].'
        )
    return notes


def reasons(results: xr.Dataset) -> list[tuple[str, int, str]]:
    """Return each kind of reason for infeasibility, how many designs have it, and one in full; commonest first."""
    kinds: dict[str, list[str]] = {}
    for reason in results.design_reason.values:
        for part in filter(None, str(reason).split("\n")):
            kinds.setdefault(part.partition(":")[0], []).append(part)
    return sorted(((kind, len(full), full[0]) for kind, full in kinds.items()), key=lambda row: -row[1])
