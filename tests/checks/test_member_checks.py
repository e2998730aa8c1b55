import math

import pytest
from assess_models import (
    BOX,
    BOX_AREA,
    BOX_INERTIA,
    FY,
    PIPE,
    PIPE_AREA,
    PIPE_INERTIA,
    E,
    bar,
    column,
    loaded,
    row,
    rows,
    study,
    with_brb,
)

from retrofit import InputError, assess

H = {"shape": "h", "depth": 400, "width": 200, "tw": 8, "tf": 13}
STIFFENED = BOX | {"depth": 900, "width": 900, "tw": 12, "tf": 12, "diaphragm_spacing": 900}
RIBS = {"per_flange": 2, "per_web": 2, "height": 120, "thickness": 12}
NONLINEAR = {"static": {"nonlinear": True}}
YIELD_STRAIN = FY / E


def pushed(section, target, checks=None, **member):
    analysis = {"method": "pushover", "pushover": {"pattern": "uniform", "target": target, "steps": 20}}
    return assess(study(column(section, "fibre", divisions=4, **member), analysis, checks=checks or {}))


def squeezed(section, axial_ratio, area):
    return assess(study(loaded(column(section, "fibre"), fz=-axial_ratio * area * FY / 1e3), NONLINEAR))


def test_box_strain_is_held_against_equation_4_at_the_axial_force_of_that_instant():
    rf = 384 / 16 * math.sqrt(YIELD_STRAIN * 12 * 0.91 / (4 * math.pi**2))
    found = row(squeezed(BOX, 0.5, BOX_AREA), "ultimate_strain", "unstiffened")
    assert found.demand == pytest.approx(0.5)
    assert found.limit == pytest.approx(0.24 / (rf - 0.2) ** 2.8 / 1.5**2.4 + 2.8 / 1.5**0.6)
    assert f"Rf = {rf:.3f}" in found.formula
    assert found.verdict == "pass"


def test_tension_counts_as_no_axial_force():
    assert "n = N/Ny = 0.000" in row(squeezed(BOX, -0.5, BOX_AREA), "ultimate_strain").formula


def test_an_axial_force_past_the_squash_load_never_passes():
    results = squeezed(BOX, 1.005, BOX_AREA)
    assert row(results, "ultimate_strain").verdict == "not checked"


def test_stiffened_box_by_hand():
    # Panels of 296 x 12 with a 120 x 12 rib: Rf = 0.4447, rs = 35.34 mm, Q = 0.9746, so the slenderness is 0.2815.
    found = row(squeezed(STIFFENED | {"stiffeners": RIBS}, 0.2, 0.054144), "ultimate_strain", ", stiffened")
    assert found.limit == pytest.approx(0.7 / (0.4447 * 0.2815**0.18 - 0.18) ** 1.3 / 1.2**2.2 + 3.2 / 1.2, rel=2e-4)


def test_flimsy_stiffeners_put_a_box_outside_equation_5():
    results = squeezed(STIFFENED | {"stiffeners": RIBS | {"height": 40}}, 0.2, 0.046464)
    assert row(results, "ultimate_strain").title == "Flange below yield and plate buckling"


def test_pipe_takes_its_own_formula_only_within_its_range():
    rt = math.sqrt(3 * 0.91) * YIELD_STRAIN * 40
    found = row(squeezed(PIPE | {"diameter": 400}, 0.1, math.pi * 0.395 * 0.005), "ultimate_strain", "pipe")
    assert found.limit == pytest.approx(0.14 / (rt - 0.03) ** 1.4 + 3 / 1.1**0.7)
    assert row(squeezed(PIPE | {"diameter": 800}, 0.1, 0.01), "ultimate_strain").verdict == "not checked"


@pytest.mark.parametrize(
    ("target", "limits", "verdict", "overall"),
    [
        (0.02, {}, "pass", "pass"),
        (0.1, {}, "not checked", "incomplete"),
        (0.1, {"columns": 30}, "pass", "pass"),
        (0.1, {"c": 2, "columns": 30}, "fail", "fail"),
    ],
)
def test_an_h_section_passes_only_below_yield_or_a_given_limit(target, limits, verdict, overall):
    results = pushed(H, target, {"ultimate_strain": {"limits": limits}})
    assert row(results, "ultimate_strain").verdict == verdict
    assert results.verdict.item() == overall


def test_a_slender_box_is_not_checked_once_its_plate_would_buckle():
    slender, area = BOX | {"tw": 6, "tf": 6}, 0.4**2 - 0.388**2
    strength = 0.5 / (394 / 6) ** 2 / (YIELD_STRAIN * 12 * 0.91 / (4 * math.pi**2))
    assert row(squeezed(slender, 0.9 * strength, area), "ultimate_strain").ratio == pytest.approx(0.9)
    assert row(squeezed(slender, 1.1 * strength, area), "ultimate_strain").verdict == "not checked"


def test_a_check_asked_only_of_members_that_it_does_not_cover_is_incomplete():
    results = pushed(BOX, 0.001, {"member_yield": {"only": ["c"]}})
    assert (row(results, "member_yield").verdict, results.verdict.item()) == ("not checked", "incomplete")


def test_only_primary_members_are_held_to_two_yield_strains():
    assert rows(pushed(BOX, 0.06), "service_strain").empty
    results = pushed(BOX, 0.06, role="primary")
    found = row(results, "service_strain")
    assert (found.limit, found.verdict) == (2, "fail")
    assert found.demand == results.peak_strain_ratio.item()


def test_an_elastic_brace_is_checked_against_yield_and_buckling():
    results = assess(study(loaded(bar(), fx=-100)))
    slenderness = 4 / math.sqrt(PIPE_INERTIA / PIPE_AREA) * math.sqrt(YIELD_STRAIN) / math.pi
    assert row(results, "member_yield").ratio == pytest.approx(100e3 / (PIPE_AREA * FY))
    assert row(results, "member_buckling").limit == pytest.approx(PIPE_AREA * FY / (0.773 + slenderness**2))
    assert row(assess(study(loaded(bar(), fx=100))), "member_buckling").ratio == 0


def test_a_brace_without_inertia_is_not_checked_for_buckling():
    model = loaded(bar({"shape": "general", "area": 1000}), fx=-1)
    assert assess(study(model)).verdict.item() == "incomplete"
    assert assess(study(model, checks={"member_buckling": {"exclude": ["columns"]}})).verdict.item() == "pass"
    assert assess(study(model, checks={"member_buckling": {"enabled": False}})).verdict.item() == "pass"


def test_an_elastic_beam_adds_axial_and_biaxial_stresses():
    found = row(assess(study(loaded(column(), fx=30, fy=-40, fz=-500))), "member_yield")
    assert found.demand == pytest.approx(500e3 / BOX_AREA + 70e3 * 4 * 0.2 / BOX_INERTIA)


def test_a_hinge_needs_a_limit_from_the_study():
    analysis = {"method": "pushover", "pushover": {"pattern": "uniform", "target": 0.1, "steps": 10}}
    assert row(assess(study(column(kind="hinged"), analysis)), "member_yield", "rotation").verdict == "not checked"
    limited = study(column(kind="hinged"), analysis, checks={"member_yield": {"hinge_rotation": 0.03}})
    assert 0.4 < row(assess(limited), "member_yield", "rotation").ratio < 0.025 / 0.03


def test_brb_strain_and_cumulative_strain_over_a_known_cycle():
    travel = 2.0 * YIELD_STRAIN  # The core is half of the 4 m brace.
    push = {"pattern": "uniform", "targets": [5 * travel, -10 * travel], "steps": 10}
    checks = {"brb_strain": {"safety_factor": 2.5}, "brb_cumulative": {"limit": 100}}
    scenarios = with_brb(core_length_ratio=0.5, hardening=0.1)
    results = assess(study(bar(), {"method": "pushover", "pushover": push}, scenarios=scenarios, checks=checks))
    strain, cumulative = row(results, "brb_strain"), row(results, "brb_cumulative")
    assert (strain.demand, strain.limit, strain.verdict) == (pytest.approx(10), 8, "fail")
    assert "safety factor of 2.5" in strain.formula
    assert cumulative.ratio == pytest.approx(0.9 * (4 + 13) / 100)


def test_slip_and_elastic_ends_are_not_core_strain():
    scenarios = with_brb(device="delayed-brb", slip=5, core_length_ratio=0.5, end_area=2000)
    model = loaded(bar(), fx=1) | {"springs": [{"id": "k", "j": "top", "dof": "x", "stiffness": 100}]}
    push = {"pattern": "load", "load": "push", "target": 0.005 + 0.5 * 3 * YIELD_STRAIN, "steps": 5}
    results = assess(study(model, {"method": "pushover", "pushover": push}, scenarios=scenarios))
    assert row(results, "brb_strain").demand == pytest.approx(0.5)


def test_a_linear_method_never_passes_what_yields():
    assert row(assess(study(loaded(bar(), fx=300), scenarios=with_brb())), "brb_strain").verdict == "not checked"
    assert row(assess(study(loaded(column(kind="fibre"), fx=300))), "member_yield").verdict == "not checked"


def test_a_misspelt_group_in_a_check_is_refused():
    with pytest.raises(InputError, match=r'checks.member_yield.exclude.*Did you mean "columns"'):
        assess(study(loaded(bar(), fx=1), checks={"member_yield": {"exclude": ["colums"]}}))


def span(kind, fix, **load):
    model = column(kind=kind, mass=0)
    model["nodes"][1] = {"id": "top", "x": 8, "y": 0, "z": 0}
    model["supports"] = [{"node": "base", "fix": fix}, {"node": "top", "fix": fix.removeprefix("x ")}]
    return model | {"loads": {"w": {"members": [{"member": "c"} | load]}}}


@pytest.mark.parametrize(
    ("fix", "load", "moment"),
    [
        ("x y z rx", {"wz": -10}, 10e3 * 8**2 / 8),
        ("x y z rx", {"wy": 10}, 10e3 * 8**2 / 8),
        ("x y z rx", {"fz": -10, "at": 0.3}, 10e3 * 8 * 0.3 * 0.7),
        ("x y z rx ry rz", {"wz": -10}, 10e3 * 8**2 / 12),
        ("x y z rx ry rz", {"wy": 10}, 10e3 * 8**2 / 12),
    ],
)
@pytest.mark.parametrize("analysis", [{}, {"dead_load": "w"}])
def test_a_load_in_the_span_counts_in_a_beams_stress(fix, load, moment, analysis):
    found = row(assess(study(span("beam", fix, **load), analysis)), "member_yield")
    assert found.demand == pytest.approx(moment * 0.2 / BOX_INERTIA)


def test_a_hinged_beam_that_yields_within_its_span_does_not_pass():
    plastic_load = 8 * FY * (0.4**3 - 0.368**3) / 4 / 8**2 / 1e3
    light, heavy = (assess(study(span("hinged", "x y z rx", wz=-k * plastic_load), NONLINEAR)) for k in (0.5, 1.1))
    assert row(light, "member_yield", "between").ratio == pytest.approx(0.5, rel=0.01)
    assert heavy.verdict.item() == "incomplete"


def test_a_slender_fibre_column_fails_where_the_analysis_cannot_buckle_it():
    results = assess(study(loaded(column(PIPE, "fibre"), fz=-0.8 * PIPE_AREA * FY / 1e3), NONLINEAR))
    assert row(results, "ultimate_strain").verdict == "pass"
    assert row(results, "member_buckling").verdict == "fail"


def test_an_h_that_yields_about_its_weak_axis_or_in_tension_does_not_pass():
    assert row(pushed(H, 0.2, up="y"), "ultimate_strain").verdict == "not checked"
    assert row(squeezed(H, -1.05, 0.008192), "ultimate_strain").verdict == "not checked"


def test_a_hinged_member_is_checked_for_its_axial_force():
    results = assess(study(loaded(column(kind="hinged"), fz=1.2 * BOX_AREA * FY / 1e3), NONLINEAR))
    assert row(results, "member_yield", "Axial").ratio == pytest.approx(1.2)


def test_a_linear_method_does_not_pass_a_one_way_spring():
    model = loaded(bar(), fx=1) | {"springs": [{"id": "k", "j": "top", "dof": "x", "stiffness": 100, "type": "gap"}]}
    assert assess(study(model)).verdict.item() == "incomplete"
    assert assess(study(model, NONLINEAR)).verdict.item() == "pass"


def test_modifiers_lower_strength_but_never_raise_it():
    stiff = {"modifiers": {"area": 5, "inertia_y": 5, "inertia_z": 5}}
    plain, modified = (assess(study(loaded(column(PIPE | extra), fx=1, fz=-10))) for extra in ({}, stiff))
    assert modified.check_ratio.values == pytest.approx(plain.check_ratio.values)
    general = assess(study(loaded(bar({"shape": "general", "area": 1000} | stiff), fx=1)))
    assert row(general, "member_yield").limit == pytest.approx(1e-3 * FY)
    corroded = assess(study(loaded(bar(PIPE | {"modifiers": {"area": 0.5}}), fx=1)))
    assert row(corroded, "member_yield").limit == pytest.approx(0.5 * PIPE_AREA * FY)


def test_a_straight_pinned_fibre_strut_is_held_to_the_column_curve():
    model = loaded(column(PIPE, "fibre", height=3.0, divisions=4, release_i="ry rz", release_j="ry rz"), fz=-280)
    model["supports"].append({"node": "top", "fix": "x y rx ry rz"})
    assert row(assess(study(model, NONLINEAR | {"geometry": "corotational"})), "member_buckling").verdict == "fail"
