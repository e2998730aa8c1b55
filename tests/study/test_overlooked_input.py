"""Input that is valid key by key, but that would give a plausible wrong number if it were passed over."""

import pytest
from study_models import BRB, PORTAL, REFERENCE, design_of, portal, problems_of, quiet_study

from retrofit.study.files import locate, read_toml

PIER = REFERENCE / "pier"
DAMPED = {"damping": {"type": "mass", "ratio": 0.02, "modes": [1]}}


def planar_study(**motion):
    return {"model": portal(plane="xz"), "analysis": DAMPED, "motions": [{"name": "m"} | motion]}


def only_warning(source, **options):
    (warning,) = quiet_study(source, **options).warnings
    return warning


def test_a_component_across_a_planar_model_is_a_warning():
    assert "along y has no effect" in only_warning(planar_study(x="ground-x.csv", y="ground-x.csv"), folder=PIER)
    assert not quiet_study(planar_study(x="ground-x.csv", z="ground-x.csv"), folder=PIER).warnings


@pytest.mark.parametrize(
    ("case", "direction"),
    [
        ({"nodal": [{"node": "C", "fx": 1, "mz": 5}]}, "rz"),
        ({"members": [{"member": "girder", "wy": -10}]}, "y"),
        ({"members": [{"member": "girder", "wy": -10, "local": True}]}, "y"),
    ],
)
def test_a_load_across_a_planar_model_is_a_warning(case, direction):
    warning = only_warning(portal(plane="xz", loads={"wind": case}))
    assert "loads.wind" in warning and f"in {direction} have no effect" in warning


def test_a_local_load_on_a_truss_follows_its_up():
    loads = {"side": {"members": [{"member": "brace", "wz": 2, "local": True}]}}
    nodal = design_of(portal(members__3__up="y", loads=loads)).model.load_cases["side"].nodal
    assert nodal["D"][:3] == pytest.approx((0, 2e3 * 5 / 2, 0))


def test_a_brace_that_is_let_buckle_keeps_its_own_bow():
    model = portal(members__2__bow=0.005, members__2__bow_axis="z")
    table = {"members": ["girder"], "device": "buckling-brace"}
    assert design_of(model, replace=[table]).model.members["girder"].bow == pytest.approx((0, 0.02))
    assert design_of(model, replace=[table | {"bow": 0.002}]).model.members["girder"].bow == pytest.approx((0, 0.008))


def test_elastic_ends_need_a_length():
    scenario = {"name": "s", "replace": [{"groups": ["braces"], "end_area": 4000} | BRB]}
    assert "end_area needs core_length_ratio" in problems_of({"model": portal(), "scenarios": [scenario]})[0]


def test_the_material_of_a_device_s_row_is_a_warning():
    brace = PORTAL["members"][3] | {"type": "device", "section": "core", "material": "LY100"}
    assert 'material of "brace" is not used' in only_warning(portal(members__3=brace, devices={"core": BRB}))


@pytest.mark.parametrize("density", [7.85e-9, 7.85e-6, 0.284])
def test_a_density_in_the_file_s_own_units_is_a_warning(density):
    assert "always in t/m3" in only_warning(portal(materials__steel__density=density))


@pytest.mark.parametrize(
    ("designation", "words"), [("□-400x400x16x40", "corner radius"), ("[-100x50x20x2.3", "is not defined")]
)
def test_a_radius_or_a_lip_is_not_taken_for_a_plate(designation, words):
    (problem,) = problems_of(portal(members__0__section=designation, members__0__material="SS400"))
    assert words in problem


def test_a_node_added_on_a_member_that_it_does_not_divide_is_a_warning():
    braces = [{"id": f"new-{foot}", "i": foot, "j": "M"} | BRB for foot in "AB"]
    chevron = {"name": "s", "nodes": [{"id": "M", "x": 2, "y": 0, "z": 3}], "add": braces}
    warning = only_warning({"model": portal(plane="xz"), "scenarios": [chevron]})
    assert 'node "M" lies on member "girder"' in warning
    halves = [PORTAL["members"][2] | {"id": f"half-{end}", "i": end, "j": "M"} for end in "CD"]
    divided = chevron | {"add": braces + halves, "remove": [{"members": ["girder"]}]}
    assert not quiet_study({"model": portal(plane="xz"), "scenarios": [divided]}).warnings


def test_a_peak_that_looks_like_g_is_a_warning():
    study = {"model": portal(), "analysis": DAMPED, "motions": [{"name": "m", "x": "ground-x.csv"}]}
    study["motions"][0]["scale_to"] = {"pga": 0.4}
    assert "For 0.4 g, write 3.92" in only_warning(study, folder=PIER)


def test_a_push_in_other_units_than_the_model_s_is_a_warning():
    analysis = {"method": "pushover", "pushover": {"target": 30}}
    assert "length in m" in only_warning({"model": portal(units={"length": "cm"}), "analysis": analysis})


def test_a_rib_bearing_cannot_read_its_shear_along_the_rib():
    structure = read_toml(locate("arch-bridge")).tables["structure"]
    structure["bearings"]["rib"] = {"shear": 900, "shear_axis": "x"}
    assert "x runs along the rib" in problems_of({"structure": structure})[0]


def test_a_study_cannot_redefine_a_grade_that_its_model_is_made_of():
    materials = {"SS400": {"E": 200000, "fy": 245}}
    (problem,) = problems_of({"model": portal(sections__column__material="SS400"), "materials": materials})
    assert "materials.SS400" in problem and "Move it to the model" in problem
    assert quiet_study({"model": portal(), "materials": materials}).existing.library.material("SS400").modulus == 2e11
