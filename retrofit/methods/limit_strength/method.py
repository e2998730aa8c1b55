"""`method = "limit-strength"`: the analyses of one direction, their checks and their results."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import cKDTree

import fe_core
from fe_core.errors import ConvergenceError, ModelError
from fe_core.model import Loads
from fe_core.samples import Floats, Samples
from retrofit.codes import steel_design
from retrofit.errors import InputError
from retrofit.findings import Finding
from retrofit.methods.limit_strength import allowable, rules, ultimate
from retrofit.methods.limit_strength.building import Building
from retrofit.methods.limit_strength.capacity import at_step, first_reaching, ground_spectrum
from retrofit.methods.limit_strength.framing import BRB
from retrofit.methods.limit_strength.push import Push
from retrofit.methods.limit_strength_settings import LimitStrengthSettings
from retrofit.methods.premises import withhold_unbent
from retrofit.methods.prepared import Prepared
from retrofit.methods.protocol import Case, Method, Run

if TYPE_CHECKING:
    from retrofit.study import Study

TALLEST = 60.0  # m
_DEMAND_PERIODS = np.unique(np.r_[np.geomspace(0.1, 6, 60), 0.16, 0.576, 0.64, 0.864, 1.152])


def settings_of(study: "Study") -> LimitStrengthSettings:
    return study.tables.get("limit_strength") or LimitStrengthSettings()


def read_building(prepared: Prepared) -> Building:
    """Return the scenario as a building. The mass of a member's inner node goes to the nearest named one."""
    structure = prepared.unloaded
    named = structure.positions[: len(structure.node_names)]
    nearest = cKDTree(named).query(structure.positions)[1]
    nearest[: len(named)] = np.arange(len(named))
    masses = np.bincount(nearest, structure.masses[:, :2].max(axis=1)).astype(float)
    return Building(prepared.design, settings_of(prepared.study), masses)


def _directions(study: "Study") -> list[Case]:
    active = study.existing.model.active
    return [Case(direction) for direction in dict.fromkeys(settings_of(study).directions) if direction[-1] in active]


def _loaded(prepared: Prepared, loads: Loads) -> tuple["fe_core.Structure", Samples]:
    structure = prepared.unloaded.copy()
    return structure, fe_core.apply_loads(structure, loads).take(slice(-1, None))


def _respond(run: Run) -> Iterator[Samples]:
    try:
        building = read_building(run.prepared)
        loads = building.long_term_loads, building.gravity_in_earthquake
        building.floor_weights  # noqa: B018
    except InputError as error:
        raise ModelError(str(error)) from error
    structure, long_term = _loaded(run.prepared, loads[0])
    structure, gravity = (structure, long_term) if loads[1] is loads[0] else _loaded(run.prepared, loads[1])
    push = Push(building, structure, gravity, run.case.name)
    _allowable_stress(run, push, long_term)
    try:
        push.run()
    except ConvergenceError as error:
        run.findings.append(Finding(rules.LIMIT_STRENGTH, [run.case.name], subject_type="structure", **_unknown(error)))
        yield push.samples
        raise
    yield push.to_safety_limit
    _limit_strength(run, push)
    _ultimate_strength(run, push)
    if building.settings.buckling == "fail":
        run.findings.append(_early_buckling(push))


def _unknown(error: ConvergenceError) -> dict:
    terms = dict.fromkeys(("period", "fh", "demand", "capacity", "drift"), np.nan)
    return {"terms": terms, "reason": f"the pushover stopped: {error}"}


def _over_members(building: Building, values: Floats) -> Floats:
    """Spread values over the frame's members to all the model's."""
    spread = np.full((len(building.design.members), *values.shape[1:]), np.nan)
    spread[building.framing.index] = values
    return spread


def _allowable_stress(run: Run, push: Push, long_term: Samples) -> None:
    building = push.building
    gravity, lateral = building.forces(push.gravity)[-1], building.forces(push.elastic)[-1]
    lasting = allowable.stress_ratios(building, building.forces(long_term), 1.0)
    seismic = allowable.stress_ratios(
        building, np.array([gravity + lateral, gravity - lateral]), steel_design.SHORT_TERM
    )
    drifts = allowable.storey_drifts(building, push.elastic.displacement, push.axis)[-1]
    for rule, ratios, loads in (
        (rules.LONG_TERM_STRESS, lasting, building.long_term_loads),
        (rules.SHORT_TERM_STRESS, seismic, building.gravity_in_earthquake),
    ):
        run.findings.append(withhold_unbent(run, allowable.stress_finding(building, rule, ratios, loads), loads))
    run.findings += [
        allowable.brb_finding(building, gravity, lateral),
        *([allowable.deflection_finding(building, long_term)] if building.settings.deflection else []),
        allowable.drift_finding(building, drifts),
        *allowable.proportion_findings(building, push.axis),
    ]
    add = run.variables.add
    for name, ratios in (("long_term", lasting), ("short_term", seismic)):
        meaning = f"{name.replace('_', '-').capitalize()} stress over allowable stress"
        add(f"{name}_stress_ratio", "member", _over_members(building, ratios[3]), "1", meaning)
    add("design_shear", "storey", building.design_shears, "N", "Storey shear of the allowable-stress design")
    add("design_drift", "storey", drifts, "rad", "Largest drift angle under the design shears")
    braced = building.bracing[:, push.axis] @ abs(lateral[:, 0] * building.framing.along[:, push.axis])
    add("brace_share", "storey", braced / building.design_shears, "1", "Braces' share of the design shear")
    if building.settings.long_term_loads not in building.design.model.load_cases:
        run.warnings.append(
            f'The model has no load case "{building.settings.long_term_loads}", so the long-term stresses are those '
            "of its dead load or the weight of its masses, with no further live load. A beam that is loaded at its "
            "ends only shows no bending from the floor."
        )


def _limit_strength(run: Run, push: Push) -> None:
    curve, damage, settings = push.curve, push.damage_limit, push.building.settings
    demand, capacity = float(curve.demand[-1]), float(curve.acceleration[-1])
    drift = float(at_step(push.drifts, push.safety_step).max())
    terms = {"period": curve.period[-1], "fh": curve.reduction[-1], "demand": demand, "capacity": capacity}
    too_tall = np.ptp(push.building.framing.elevations) > TALLEST
    run.findings.append(
        Finding(
            rules.LIMIT_STRENGTH,
            [run.case.name],
            demand / capacity,
            1.0,
            terms=terms | {"drift": 100 * drift},
            reason=f"a building over {TALLEST:g} m needs a time history" if too_tall else "",
            subject_type="structure",
        )
    )
    add = run.variables.add
    add("capacity_displacement", "push_step", curve.displacement, "m", "Sd of the building as one mass")
    add("capacity_acceleration", "push_step", curve.acceleration, "m/s2", "Sa of the building as one mass")
    add("demand_acceleration", "push_step", curve.demand, "m/s2", "Demand at each step's period and damping")
    run.variables.labels["demand_period"] = _DEMAND_PERIODS.tolist()
    add("demand_spectrum", "demand_period", ground_spectrum(_DEMAND_PERIODS, settings), "m/s2", "Demand at 5 % damping")

    step = first_reaching(curve.acceleration / curve.demand, 1.0)
    table = np.column_stack([*curve, push.to_safety_limit.time])
    response = np.full(table.shape[1], np.nan) if np.isinf(step) else at_step(table, step)
    points = np.array([[*np.concatenate(damage), push.damage_factor], response, table[-1]]).T
    run.variables.labels["limit"] = ["damage", "response", "safety"]
    add("limit_displacement", "limit", points[0], "m", "Sd at the limits and the response")
    add("limit_acceleration", "limit", points[1], "m/s2", "Sa at the limits and the response")
    add("limit_mass", "limit", points[2], "kg", "Effective mass")
    add("limit_period", "limit", points[3], "s", "Equivalent period")
    add("limit_damping", "limit", points[4], "1", "Equivalent damping ratio h")
    add("limit_reduction", "limit", points[5], "1", "Reduction of the demand by damping, Fh")
    add("limit_base_shear", "limit", points[-1] * push.building.design_shears[0], "N", "Base shear")
    add("safety_limit_cause", "", np.array(push.safety_cause, object), "", "What sets the safety limit")
    moved = allowable.storey_drifts(
        push.building, push.to_safety_limit.displacement - push.gravity.displacement, push.axis
    )
    at_response = moved[0] * np.nan if np.isinf(step) else at_step(moved, step)
    add("response_drift", "storey", at_response, "rad", "Drift angle at the response point")
    add("ductility", "member end", _over_members(push.building, push.ductility), "1", "Ductility at the safety limit")


def _early_buckling(push: Push) -> Finding:
    framing, drift = push.building.framing, push.building.settings.safety_drift
    step = first_reaching(push.drifts.max(axis=1), drift)
    index = np.maximum(push.buckling[: int(step) + 1].max(axis=0), at_step(push.buckling, step))
    finding = Finding(rules.EARLY_BUCKLING, framing.names, index, 1.0, terms={"drift": 100 * drift})
    return finding.take(framing.kind != BRB)


def _ultimate_strength(run: Run, push: Push) -> None:
    building, settings = push.building, push.building.settings
    strength = float(at_step(push.samples.time, push.step_at(settings.ultimate_drift))) * building.design_shears
    twisted = fe_core.linear_static(push.structure, building.as_loads(ultimate.twisting_forces(building)))
    fes = ultimate.shape_factors(building, push.elastic.displacement[-1], twisted.displacement[-1], push.axis)
    ds = ultimate.structural_factors(building, push.axis)
    elastic = building.design_shears * settings.ultimate_c0 / settings.c0
    add = run.variables.add
    add("ultimate_strength", "storey", strength, "N", "Ultimate lateral strength Qu")
    add("required_strength", "storey", ds * fes * elastic, "N", "Required ultimate strength Ds Fes Qud")
    add("structural_factor", "storey", ds, "1", "Ds")
    add("shape_factor", "storey", fes, "1", "Fes")
    coefficient = strength[0] / building.floor_weights.sum()
    add("ultimate_shear_coefficient", "", coefficient, "1", "Base shear coefficient at the ultimate strength")
    if settings.require_ultimate_strength:
        reason = np.where(np.isnan(ds), "Ds is not tabulated here for this storey: give limit_strength.ds", "")
        terms = {"ds": ds, "fes": fes, "elastic": elastic / 1e3}
        names, required = building.storey_names, ds * fes * elastic
        run.findings.append(
            Finding(
                rules.ULTIMATE_STRENGTH, names, required, strength, terms=terms, reason=reason, subject_type="storey"
            )
        )


METHOD = Method(
    _respond,
    response="static",
    cases=_directions,
    checks=(),
    assumptions=(
        "Peaks are those at the safety limit: a drift, or the first member to reach 1.1 times its short-term strength.",
        "Beams in line with a brace's apex share its horizontal force, and buckle about their strong axis only, "
        "unless beam_bracing is given.",
        "The factors p and q, and the required ultimate strength, follow commonly quoted forms that are unconfirmed.",
    ),
)
