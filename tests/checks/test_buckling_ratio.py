import math

import pytest
from pytest import approx

from retrofit.evaluation import evaluate
from retrofit.study import load_study

LOAD = 50e3


def strut(section, length, role="brace", pull=False, kind="truss", **check):
    model = {
        "materials": {"steel": {"E": 205000, "fy": 235, "density": 0}},
        "sections": {"s": section | {"material": "steel"}},
        "nodes": [{"id": "a", "x": 0, "y": 0, "z": 0}, {"id": "b", "x": 0, "y": 0, "z": length, "mass": 1}],
        "members": [{"id": "m", "i": "a", "j": "b", "type": kind, "section": "s", "role": role}],
        "supports": [{"node": "a", "fix": "x y z"}, {"node": "b", "fix": "x y"}],
        "loads": {"axial": {"nodal": [{"node": "b", "fz": (1 if pull else -1) * LOAD / 1e3}]}},
    }
    analysis = {"method": "static", "gravity": False, "geometry": "linear"}
    study = load_study({"model": model, "analysis": analysis, "checks": {"buckling_ratio": check}})
    return evaluate(study, study.scenarios[0])


def test_pipe_at_a_slenderness_of_100_has_the_tabulated_strength():
    area, radius = math.pi * 95 * 5, math.hypot(100, 90) / 4
    found = strut({"shape": "pipe", "diameter": 100, "t": 5}, radius / 10)
    assert found.utilisation["buckling_ratio"] == approx(LOAD / (1.5 * 86.3 * area), rel=1e-3)


def test_tension_has_no_buckling_ratio():
    assert strut({"shape": "pipe", "diameter": 100, "t": 5}, 3, pull=True).utilisation["buckling_ratio"] == 0


@pytest.mark.parametrize(("role", "effective"), [("leg", 2000 / 19.65), ("brace", 60 + 1000 / 19.65)])
def test_angle_by_asce10(role, effective):
    # L-100x100x10 without fillets: 1900 mm2, least radius of gyration 19.65 mm.
    found = strut({"shape": "angle", "depth": 100, "width": 100, "t": 10}, 2, role, rule="asce10")
    stress = (1 - effective**2 * 235 / (4 * math.pi**2 * 205000)) * 235
    assert found.utilisation["buckling_ratio"] == approx(LOAD / (stress * 1900), rel=2e-3)
    assert found.utilisation["slenderness"] == approx(effective / {"leg": 150, "brace": 200}[role], rel=2e-3)


def test_a_slender_angle_leg_lowers_the_strength():
    angle = {"shape": "angle", "depth": 150, "width": 150, "t": 6}
    full, reduced = (strut(angle, 2, slender_plates=on).utilisation["buckling_ratio"] for on in (False, True))
    assert full / reduced == approx(0.44 * math.sqrt(205000 / 235) / 25)


@pytest.mark.parametrize(
    ("section", "rule"),
    [
        ({"shape": "general", "area": 2000}, "japan"),
        ({"shape": "pipe", "diameter": 400, "t": 3}, "japan"),
        ({"shape": "angle", "depth": 200, "width": 200, "t": 6}, "asce10"),
    ],
)
def test_a_section_outside_the_rule_is_not_checked(section, rule):
    found = strut(section, 2, rule=rule)
    assert "buckling_ratio" in found.unchecked
    assert found.verdict == "incomplete"


def test_a_stiffness_modifier_adds_no_strength():
    pipe = {"shape": "pipe", "diameter": 100, "t": 5}
    stiffened = strut(pipe | {"modifiers": {"area": 2, "inertia_y": 10, "inertia_z": 10}}, 3)
    assert stiffened.utilisation["buckling_ratio"] == approx(strut(pipe, 3).utilisation["buckling_ratio"], rel=1e-3)


def test_a_buckling_brace_that_a_linear_method_keeps_straight_has_a_ratio():
    area, radius = math.pi * 95 * 5, math.hypot(100, 90) / 4
    found = strut({"shape": "pipe", "diameter": 100, "t": 5}, radius / 10, kind="buckling-brace")
    assert found.utilisation["buckling_ratio"] == approx(LOAD / (1.5 * 86.3 * area), rel=2e-3)


@pytest.mark.parametrize("height", [20, 120])
def test_stiffeners_count_only_as_far_as_they_hold_their_plate(height):
    ribs = {"per_flange": 1, "per_web": 1, "height": height, "thickness": 8}
    box = {"shape": "box", "depth": 608, "width": 608, "tw": 8, "tf": 8, "diaphragm_spacing": 600, "stiffeners": ribs}
    full, reduced = (strut(box, 2, slender_plates=on).utilisation["buckling_ratio"] for on in (False, True))
    gamma, delta = 11 * 8 * height**3 / 3 / (600 * 8**3), 8 * height / (600 * 8)
    k = min((4 + 2 * gamma) / (1 + 2 * delta), 16)  # Timoshenko's square plate with one stiffener.
    assert full / reduced == approx(min(1.6 * math.sqrt(205000 / 235) * math.sqrt(k / 4) / 74, 1))
