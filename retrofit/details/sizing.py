"""Size BRB cores as Usami does (section 3.2): the least area within allowable stress under Level 1 and wind."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import fe_core
from fe_core.samples import Floats, Samples
from retrofit.details.refusals import located, require
from retrofit.details.schema import SizingDetail
from retrofit.details.sheet import Part, Quantity
from retrofit.errors import suggest
from retrofit.methods.members import Members
from retrofit.methods.prepared import Prepared, located_errors
from retrofit.motions import resolve_spectrum
from retrofit.study import Design, Scenario, Study
from retrofit.study.schema.devices import BrbSpec
from retrofit.study.schema.scenario import Selection

MODES = 40
LEAST_MASS_RATIO = 0.8
ROUNDS = 200
SETTLED = 1e-3
_ENDS = np.array([[0, 1, 2], [0, 3, 4]])  # The columns of `Actions` that act together.
SOURCE = "Usami, section 3.2; the factors are unconfirmed"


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


class Actions(NamedTuple):
    """Each member's axial force and end moments (y_i, z_i, y_j, z_j), as magnitudes with the dead load's added."""

    design: Design
    earthquake: Floats
    wind: Floats
    doubt: str


@dataclass(frozen=True)
class Sizing:
    """The sized scenario, with the forces in it. `doubt` says why they cannot be relied on, if so."""

    scenario: Scenario
    actions: Actions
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
        actions = _analyse(study, scenario, settings)
        demands = _demands(scenario, actions)
        areas = np.array([demand.area for demand in demands])
        needed = np.maximum([demand.required_area(settings) for demand in demands], least)
        if rounding and (needed <= areas * (1 + 1e-9)).all():
            return Sizing(scenario, actions, rounds, actions.doubt)
        if rounding:  # Rounding one table up can draw force into another; from here areas only grow.
            needed = np.maximum(needed, areas)
        rounding = rounding or bool(np.allclose(needed, areas, rtol=SETTLED, atol=0))
        analysed = scenario
        scenario = _with_areas(start, (np.ceil(needed / step - 1e-9) * step if rounding else needed) / unit)
    return Sizing(analysed, actions, ROUNDS, f"the forces had not settled after {ROUNDS} rounds")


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


def _analyse(study: Study, scenario: Scenario, settings: SizingDetail) -> Actions:
    prepared = Prepared(study, scenario)
    design, spectrum = prepared.design, resolve_spectrum(settings.spectrum, study.folder)
    with located_errors(prepared):
        dead, structure = _magnitudes(prepared.dead_load_response), prepared.unloaded
        modes = fe_core.modal_analysis(structure, MODES)
        psa = {str(settings.direction): lambda period: spectrum.psa(period, settings.damping)}
        earthquake = dead + _magnitudes(fe_core.response_spectrum(structure, modes, psa, settings.damping))
        wind = np.zeros_like(dead)
        if settings.wind:
            wind = dead + _magnitudes(fe_core.linear_static(structure, design.model.load_cases[settings.wind]))
    share = float(modes.mass_ratio[:, "xyz".index(settings.direction)].sum())
    doubt = f"{MODES} modes hold only {share:.0%} of the mass" if share < LEAST_MASS_RATIO else ""
    return Actions(design, earthquake, wind, doubt)


def _magnitudes(samples: Samples) -> Floats:
    return np.abs(np.c_[samples.axial_force[0], samples.moment[0, :, 1:]])


def _demands(scenario: Scenario, actions: Actions) -> list[Demand]:
    design, demands = actions.design, []
    index = {name: k for k, name in enumerate(design.members)}
    for table in _tables(scenario):
        label, names = _members(table, design)
        core, chosen = design.members[names[0]].core, [index[name] for name in names]
        assert core is not None
        forces = (action[chosen, 0].max() for action in (actions.earthquake, actions.wind))
        demands.append(Demand(label, core.area, core.yield_stress, *forces))
    return demands


def _frame_part(sizing: Sizing, settings: SizingDetail) -> list[Part]:
    """A smaller core sheds force into the frame, so the frame's most stressed member is checked as well."""
    actions = sizing.actions
    found: list[tuple[float, str, float, float, float]] = []
    all_factors = np.nan_to_num(Members(actions.design).stress_factors)
    for k, (name, member) in enumerate(actions.design.members.items()):
        section = member.section
        strength = getattr(section.material, "yield_stress", np.inf) if section else np.inf
        if section is None or not np.isfinite(strength):
            continue
        factors = all_factors[k, :3]
        factors[0] = 1 / section.properties.area
        earthquake, wind = (float((action[k, _ENDS] @ factors).max()) for action in (actions.earthquake, actions.wind))
        stress = max(earthquake / settings.earthquake_increase, wind / settings.wind_increase)
        found.append((stress / strength, name, strength, earthquake, wind))
    if not found:
        return []
    ratio, name, strength, earthquake, wind = max(found)
    part, source = _part(f"{sizing.scenario.name}: the other members", strength, settings), "|N| / A + |M| / Z"
    scope = "at the members' ends, with no reduction for buckling; N / A alone where a section has no shape"
    part.step(f"Dead load and earthquake in {name}", "σe", Quantity(earthquake, "MPa"), source, scope)
    part.step("Dead load and wind", "σw", Quantity(wind, "MPa"), source)
    needed = Quantity(ratio * strength * settings.safety_factor, "MPa")
    part.step("Strength needed", "Fr = max({σe} / {ke}, {σw} / {kw}) × {γ}", needed, SOURCE)
    part.check(f"Allowable stress of {name}", "Fr", "F", SOURCE, sizing.doubt)
    if part.verdict == "fail":
        part.notes.append("The frame is overstressed with these cores. Raise least_area, or strengthen the member.")
    return [part]


def _part(title: str, strength: float, settings: SizingDetail) -> Part:
    part = Part(title)
    part.given("Design strength", "F", strength, "MPa")
    part.given("Safety factor", "γ", settings.safety_factor)
    part.given("Increase for earthquake", "ke", settings.earthquake_increase)
    part.given("Increase for wind", "kw", settings.wind_increase)
    return part


def sizing_parts(sizing: Sizing, settings: SizingDetail) -> list[Part]:
    """Return the calculation of each table's area, and of the frame's stress with those areas."""
    parts = []
    for demand in _demands(sizing.scenario, sizing.actions):
        part = _part(f"{sizing.scenario.name}: {demand.label}", demand.yield_stress, settings)
        how = f"response spectrum along {settings.direction}, CQC, after {sizing.rounds} rounds"
        part.step("Dead load and earthquake", "Ne", Quantity(demand.earthquake, "kN"), how)
        part.step("Dead load and wind", "Nw", Quantity(demand.wind, "kN"), "linear static" if settings.wind else "none")
        required = Quantity(demand.required_area(settings), "mm²")
        part.step("Area needed", "Ar = max({Ne} / {ke}, {Nw} / {kw}) × {γ} / {F}", required, SOURCE)
        part.step("Area chosen", "A", Quantity(demand.area, "mm²"), "a multiple of area_step, and least_area or more")
        part.check("Allowable stress", "Ar", "A", SOURCE, sizing.doubt)
        part.notes.append("This is the least core. Assess sized.toml under the Level 2 earthquake.")
        parts.append(part)
    return parts + _frame_part(sizing, settings)
