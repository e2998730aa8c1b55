"""A two-storey shear building worked in closed form, and the checks of Table A2 worked by formula."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from small_buildings import STRUCTURE, small_study

import retrofit
from retrofit.errors import InputError
from retrofit.evaluation import evaluate
from retrofit.methods.limit_strength.method import read_building
from retrofit.methods.prepared import Prepared
from retrofit.study import load_study

G, E, F = 9.80665, 205e9, 325e6
HEIGHT, BAY, MASS = 4.0, 3.0, 100e3
COS = 0.6
YIELD = np.array([2000e3, 1500e3])


def shear_building(depth=120, changes=None, **settings):
    """Two guided box columns and one diagonal BRB a storey. The floors can only slide."""
    nodes = [
        {"id": f"{side}{k}", "x": x, "y": 0, "z": k * HEIGHT, "mass": MASS / 2e3 * (k > 0)}
        for k in range(3)
        for side, x in (("a", 0), ("b", BAY))
    ]
    members = [
        {"id": f"c{side}{k}", "i": f"{side}{k}", "j": f"{side}{k + 1}", "type": "beam", "section": "column"}
        for k in range(2)
        for side in "ab"
    ]
    members += [{"id": f"d{k}", "i": f"a{k}", "j": f"b{k + 1}", "type": "device", "section": f"{k}"} for k in range(2)]
    brb = {"device": "brb", "material": "SN490", "stiffness_ratio": 190, "hardening": 0.02}
    model = {
        "plane": "xz",
        "materials": {"steel": {"grade": "SN490", "density": 0}},
        "sections": {"column": {"shape": f"BX-{depth}x{depth}x12", "material": "steel"}},
        "devices": {f"{k}": brb | {"yield_force": YIELD[k] / 1e3} for k in range(2)},
        "nodes": nodes,
        "members": members,
        "supports": [{"node": node["id"], "fix": "z ry" if node["z"] else "x z ry"} for node in nodes],
        "ties": [{"nodes": [f"a{k}", f"b{k}"], "dofs": "x"} for k in (1, 2)],
        "levels": [0.0, HEIGHT, 2 * HEIGHT],
    }
    table = {"directions": ["x", "-x"], "safety_drift": 0.015, "steps": 200} | settings
    analysis = {"method": "limit-strength", "geometry": "linear"}
    return load_study({"model": model | (changes or {}), "analysis": analysis, "limit_strength": table})


class Worked:
    """Each storey is bilinear, and carries a fixed share of the base shear."""

    def __init__(self, depth=0.12):
        self.frame = 24 * E * (depth**4 - (depth - 0.024) ** 4) / 12 / HEIGHT**3
        self.brace = 190 * YIELD * COS**2
        self.slip = 1 / 190 / COS
        period = 0.03 * 2 * HEIGHT
        self.shares = np.array([1, 0.5 * (1 + (math.sqrt(2) - 0.5) * 2 * period / (1 + 3 * period))])
        self.yield_shears = (self.frame + self.brace) * self.slip

    def shear_at(self, drift):
        shears = self.yield_shears + (self.frame + 0.02 * self.brace) * (drift * HEIGHT - self.slip)
        return min(shears / self.shares)

    def one_mass(self, base_shear):
        shears = base_shear * self.shares
        beyond = self.slip + (shears - self.yield_shears) / (self.frame + 0.02 * self.brace)
        floors = np.cumsum(np.maximum(shears / (self.frame + self.brace), beyond))
        mass = MASS * floors.sum() ** 2 / (floors**2).sum()
        return (floors**2).sum() / floors.sum(), base_shear / mass, mass

    def demand(self, base_shear):
        damage = min(self.yield_shears / self.shares)
        sd, sa, _ = self.one_mass(base_shear)
        plasticity = sd * damage / (self.one_mass(damage)[0] * base_shear)
        fh = 1.5 / (1 + 10 * (0.25 * (1 - plasticity**-0.5) + 0.05))
        period = 2 * math.pi * math.sqrt(sd / sa)
        assert 0.16 < period < 0.864  # On soil 2, Gs x S0 is 12 m/s2 throughout; p is 0.85 for two storeys.
        return 0.85 * fh * 12.0, fh, period


@pytest.mark.parametrize("direction", ["x", "-x"])
def test_every_step_agrees_with_the_closed_form(direction):
    worked, study = Worked(), shear_building()
    evaluation = evaluate(study, study.scenarios[0])
    found = evaluation.outcomes[direction].variables
    damage, safety = min(worked.yield_shears / worked.shares), worked.shear_at(0.015)
    response = brentq(lambda shear: worked.one_mass(shear)[1] - worked.demand(shear)[0], 1.001 * damage, safety)
    assert found["design_shear"] == approx(0.2 * 2 * MASS * G * worked.shares)
    assert found["limit_base_shear"] == approx([damage, response, safety], rel=1e-4)
    expected = np.array([worked.one_mass(shear) for shear in (damage, response, safety)]).T
    for name, values in zip(("displacement", "acceleration", "mass"), expected, strict=True):
        assert found[f"limit_{name}"] == approx(values, rel=2e-4)
    demand, fh, period = worked.demand(safety)
    assert (found["limit_reduction"][2], found["limit_period"][2]) == approx((fh, period), rel=1e-4)
    assert evaluation.utilisation["limit_strength"] == approx(demand / expected[1, 2], rel=1e-4)
    assert found["ultimate_strength"][0] == approx(worked.shear_at(1 / 80), rel=1e-4)
    assert np.nanmax(found["ductility"]) == approx(0.015 * HEIGHT / worked.slip, rel=1e-4)
    design_drift = found["design_shear"] / (worked.frame + worked.brace)
    assert found["design_drift"] == approx(design_drift / HEIGHT)
    assert evaluation.utilisation["brb_elastic"] == approx(max(design_drift) / worked.slip)


def test_column_buckling_sets_the_limit_or_fails_a_check():
    drift = 1.1 * F * HEIGHT / (3 * E * 0.3)  # At which the ends of a guided column reach 1.1 F.
    study = shear_building(300)
    found = evaluate(study, study.scenarios[0]).outcomes["x"].variables
    assert str(found["safety_limit_cause"]).startswith("buckling of c")
    assert found["limit_base_shear"][2] == approx(Worked(0.3).shear_at(drift), rel=1e-4)
    study = shear_building(300, buckling="fail")
    evaluation = evaluate(study, study.scenarios[0])
    assert evaluation.utilisation["early_buckling"] == approx(0.015 / drift, rel=1e-4)
    assert evaluation.verdict == "fail"


def test_a_demand_beyond_the_safety_limit_has_no_response_and_fails():
    study = shear_building(zone=2.0)
    evaluation = evaluate(study, study.scenarios[0])
    assert np.isnan(evaluation.outcomes["x"].variables["limit_displacement"][1])
    assert evaluation.utilisation["limit_strength"] > 1


def rows_of(evaluation, title):
    (rows,) = (rows for rows in evaluation.rows if rows.rule.title == title)
    return dict(zip(rows.finding.subjects, rows.ratio, strict=True))


def test_a_pinned_beam_has_the_stress_and_sag_of_a_simple_beam():
    columns = {"C1": ["H-350x300x12x19"] * 2, "C2": ["H-350x300x12x19"] * 2, "GX2": ["H-400x200x8x13"] * 2}
    sections = STRUCTURE["sections"] | columns | {"GY2": ["H-400x200x8x13"] * 2}
    study = small_study({"system": "perimeter", "sections": sections})
    evaluation = evaluate(study, study.scenarios[0])
    load, inertia = 2 * 8e3 * 30 * 0.75 / 4, (0.2 * 0.4**3 - 0.192 * 0.374**3) / 12
    stress = load * 5 / 4 * 0.2 / inertia
    assert rows_of(evaluation, "Long-term stress")["G1-X2-Y1.5a"] == approx(stress / (F / 1.5), rel=1e-6)
    assert rows_of(evaluation, "Long-term deflection")["G1-X2-Y1.5a"] == approx(load * 125 / (48 * E * inertia) * 60)


def test_rules_on_proportions_and_the_collector_force():
    sections = STRUCTURE["sections"] | {"GY2": ["H-400x200x12x14", "H-350x150x9x12"], "C2": ["BX-300x300x9"] * 2}
    study = small_study({"sections": sections}, {"require_ultimate_strength": True})
    evaluation = evaluate(study, study.scenarios[0])
    assert evaluation.utilisation["flange_to_web"] == approx(1.3 * 12 / 14)
    assert evaluation.utilisation["width_thickness"] == approx(300 / 9 / 31.46, rel=1e-3)
    assert evaluation.utilisation["equal_depths"] == approx(50)
    box = {t: (300**3 - (300 - 2 * t) ** 3) / 4 for t in (9, 12, 16)}
    beam = (150 * 350**2 - 141 * 326**2) / 4
    assert evaluation.utilisation["column_to_beam"] == approx(1.5 * 12 * beam / (8 * box[16] + 8 * box[9]))
    found = evaluation.outcomes["x"].variables
    assert found["shape_factor"] == approx([1, 1])
    assert found["required_strength"] == approx(found["structural_factor"] * 5 * found["design_shear"])
    (stress,) = (f for f in evaluation.outcomes["x"].findings if f.rule.title == "Short-term stress")
    axial = dict(zip(stress.subjects, stress.terms["axial"], strict=True))
    area = (2 * 150 * 12 + 326 * 9) * 1e-6
    carried = found["brace_share"][0] * found["design_shear"][0] / 4
    assert axial["G1-X2.5-Y1a"] == approx(carried / (F * area), rel=1e-6)  # The half in tension governs.
    assert axial["G1-X1.5-Y1a"] == approx(0, abs=1e-9)


def test_braces_on_one_side_raise_fes():
    gone = [{"members": [f"B{storey}-X4-Y1.5{end}" for storey in (1, 2) for end in "ab"]}]
    study = small_study(scenarios=[{"name": "lopsided", "remove": gone}], limit_strength={"directions": ["y"]})
    assert evaluate(study, study.scenarios[0]).outcomes["y"].variables["shape_factor"] == approx([1.5, 1.5])


def test_columns_of_an_unbraced_storey_buckle_with_sway():
    study = small_study({"braces": {"BRX1": [500, 300]}})
    building = read_building(Prepared(study, study.scenarios[0]))
    lengths = building.lengths(building.profiles, building.bracing.sum(axis=2) > 0)
    column = list(building.framing.names).index("C1-X1-Y1")
    inertia, beam = (300**4 - 268**4) / 12, (150 * 350**3 - 141 * 326**3) / 12
    top = (inertia / 4 + inertia / 3.5) / (beam / 5)
    chart = brentq(lambda u: (top * u**2 - 36) / (6 * (top + 1)) - u / math.tan(u), 0.5, 3.1)
    assert lengths.about_y[column] == approx(4 * math.pi / chart, rel=0.02)
    assert lengths.about_z[column] == 4


def test_columns_with_neither_braces_nor_moment_joints_are_cantilevers():
    study = shear_building()
    building = read_building(Prepared(study, study.scenarios[0]))
    lengths = building.lengths(building.profiles, np.array([[False, True]] * 2))
    assert lengths.about_y[:4] == approx([2.1 * HEIGHT] * 4)


def test_a_column_that_nothing_holds_at_a_level_buckles_over_both_storeys():
    study = shear_building()
    design = study.existing
    del design.model.members["d0"], design.members["d0"], design.model.constraints[0]
    building = read_building(Prepared(study, study.scenarios[0]))
    assert building.held_lengths.about_y[:4] == approx([HEIGHT, 2 * HEIGHT] * 2)


@pytest.mark.filterwarnings("ignore::retrofit.errors.InputWarning")
def test_levels_that_omit_the_base_are_refused():
    study = shear_building(changes={"levels": [HEIGHT, 2 * HEIGHT]})
    with pytest.raises(InputError, match="omit the base"):
        evaluate(study, study.scenarios[0])


@pytest.mark.filterwarnings("ignore::retrofit.errors.InputWarning")
def test_a_plain_frame_runs_and_says_what_it_cannot_check():
    frame = {
        "type": "frame",
        "bays_x": [6.0],
        "storey_heights": [4.0, 4.0],
        "column_sections": "BX-400x400x19",
        "beam_sections": "H-500x200x9x16",
        "material": "SN490",
        "column_type": "hinged",
        "beam_type": "hinged",
        "floor_mass": 15,
    }
    tables = {"structure": frame, "analysis": {"method": "limit-strength"}}
    results = retrofit.assess(load_study(tables | {"limit_strength": {"steps": 30}}))
    assert list(results.motion) == ["x", "-x"]
    assert results.verdict.item() == "incomplete"
    assert any("long-term" in text for text in results.warning_text.values)
    assert results.steel_volume.item() == approx(16 * (0.4**2 - 0.362**2) + 12 * (0.2 * 0.5 - 0.191 * 0.468))
    assert retrofit.assess(load_study(tables | {"limit_strength": {"deflection": 0}})).verdict.item() == "pass"


def test_an_unknown_load_case_is_refused():
    study = small_study(limit_strength={"seismic_weight": "seismic"})
    with pytest.raises(InputError, match=r'no load case "seismic".*seismic-weight'):
        evaluate(study, study.scenarios[0])
