"""Size BRB cores as Usami does (section 3.2): the least area within allowable stress under Level 1 and wind."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import fe_core
from retrofit.details.refusals import located, require
from retrofit.details.schema import SizingDetail
from retrofit.details.sheet import Part, Quantity
from retrofit.errors import suggest
from retrofit.methods.prepared import Prepared, located_errors
from retrofit.motions import resolve_spectrum
from retrofit.study import Design, Scenario, Study
from retrofit.study.schema.devices import BrbSpec
from retrofit.study.schema.scenario import Selection

MODES = 40
LEAST_MASS_RATIO = 0.8
ROUNDS = 200
SETTLED = 1e-3


class Demand(NamedTuple):
    """The greatest force in one table's braces under each action, dead load included, in SI units."""

    label: str
    area: float
    yield_stress: float
    earthquake: float
    wind: float

    def required_area(self, settings: SizingDetail) -> float:
        force = max(self.earthquake / settings.earthquake_increase, self.wind / settings.wind_increase)
        return force * settings.safety_factor / self.yield_stress


@dataclass(frozen=True)
class Sizing:
    """The sized scenario, with the forces in it. `doubt` says why they cannot be relied on, if so."""

    scenario: Scenario
    demands: list[Demand]
    rounds: int
    doubt: str


def size_cores(study: Study, settings: SizingDetail) -> Sizing:
    """Return the scenario with each table's area set by its forces, repeating until areas and forces agree."""
    scenarios = {scenario.name: scenario for scenario in study.scenarios}
    with located(f"{study.name}, details.sizing."):
        name = settings.scenario
        require(name in scenarios, "scenario", f'"{name}" is not a scenario.', suggest(name, scenarios))
        start = scenarios[name]
        require(bool(_tables(start)), "scenario", f'"{name}" places no BRB.', 'Choose one with device = "brb".')
        cases, wind = study.existing.model.load_cases, settings.wind
        require(not wind or wind in cases, "wind", f'"{wind}" is not a load case.', suggest(wind or "", cases))
    unit = study.units.factor("area")
    step, least = settings.area_step * unit, (settings.least_area or settings.area_step) * unit
    scenario, rounding = start, False
    for rounds in range(1, ROUNDS + 1):
        demands, doubt = _demands(study, scenario, settings)
        areas = np.array([demand.area for demand in demands])
        needed = np.maximum([demand.required_area(settings) for demand in demands], least)
        if rounding and (needed <= areas * (1 + 1e-9)).all():
            return Sizing(scenario, demands, rounds, doubt)
        if rounding:  # Rounding one table up can draw force into another; from here areas only grow.
            needed = np.maximum(needed, areas)
        rounding = rounding or bool(np.allclose(needed, areas, rtol=SETTLED, atol=0))
        analysed = scenario
        scenario = _with_areas(start, (np.ceil(needed / step - 1e-9) * step if rounding else needed) / unit)
    return Sizing(analysed, demands, ROUNDS, f"the forces had not settled after {ROUNDS} rounds")


def _tables(scenario: Scenario) -> list[BrbSpec]:
    return [table for table in (*scenario.replace, *scenario.add) if isinstance(table, BrbSpec)]


def _with_areas(scenario: Scenario, areas: np.ndarray) -> Scenario:
    remaining = iter(areas)

    def resized(table: object) -> object:
        if not isinstance(table, BrbSpec):
            return table
        return table.model_copy(update={"area": float(f"{next(remaining):.10g}"), "yield_force": None})

    tables = {key: tuple(map(resized, getattr(scenario, key))) for key in ("replace", "add")}
    return scenario.model_copy(update=tables | {"name": f"{scenario.name}-sized"})


def _members(table: BrbSpec, design: Design) -> tuple[str, list[str]]:
    if not isinstance(table, Selection):
        return vars(table)["id"], [vars(table)["id"]]
    names = [name for group in table.groups for name in design.groups[group]] + list(table.members)
    return ", ".join((*table.groups, *table.members)), names


def _demands(study: Study, scenario: Scenario, settings: SizingDetail) -> tuple[list[Demand], str]:
    prepared = Prepared(study, scenario)
    design, spectrum = prepared.design, resolve_spectrum(settings.spectrum, study.folder)
    with located_errors(prepared):
        dead, structure = np.abs(prepared.dead_load_response.axial_force[0]), prepared.unloaded
        modes = fe_core.modal_analysis(structure, MODES)
        psa = {str(settings.direction): lambda period: spectrum.psa(period, settings.damping)}
        earthquake = dead + np.abs(fe_core.response_spectrum(structure, modes, psa, settings.damping).axial_force[0])
        wind = np.zeros_like(dead)
        if settings.wind:
            wind = dead + np.abs(
                fe_core.linear_static(structure, design.model.load_cases[settings.wind]).axial_force[0]
            )
    index, demands = {name: k for k, name in enumerate(design.members)}, []
    for table in _tables(scenario):
        label, names = _members(table, design)
        core, chosen = design.members[names[0]].core, [index[name] for name in names]
        assert core is not None
        demands.append(Demand(label, core.area, core.yield_stress, earthquake[chosen].max(), wind[chosen].max()))
    share = float(modes.mass_ratio[:, "xyz".index(settings.direction)].sum())
    return demands, f"{MODES} modes hold only {share:.0%} of the mass" if share < LEAST_MASS_RATIO else ""


def sizing_parts(sizing: Sizing, settings: SizingDetail) -> list[Part]:
    """Return the calculation of each table's area."""
    parts, source = [], "Usami, section 3.2; the factors are unconfirmed"
    for demand in sizing.demands:
        part = Part(f"Sizing {sizing.scenario.name}: {demand.label}")
        part.given("Design strength", "F", demand.yield_stress, "MPa")
        part.given("Safety factor", "γ", settings.safety_factor)
        part.given("Increase for earthquake", "ke", settings.earthquake_increase)
        part.given("Increase for wind", "kw", settings.wind_increase)
        how = f"response spectrum along {settings.direction}, CQC, after {sizing.rounds} rounds"
        part.step("Dead load and earthquake", "Ne", Quantity(demand.earthquake, "kN"), how)
        part.step("Dead load and wind", "Nw", Quantity(demand.wind, "kN"), "linear static" if settings.wind else "none")
        required = Quantity(demand.required_area(settings), "mm²")
        part.step("Area needed", "Ar = max({Ne} / {ke}, {Nw} / {kw}) × {γ} / {F}", required, source)
        part.step("Area chosen", "A", Quantity(demand.area, "mm²"), "rounded up to area_step")
        part.check("Allowable stress", "Ar", "A", source, sizing.doubt)
        part.notes.append("This sets the least core. Assess the sized scenario under the Level 2 earthquake.")
        parts.append(part)
    return parts
