import math
import shutil
from dataclasses import replace

import numpy as np
import pytest
from study_models import BRB, REFERENCE, design_of, portal, problems_of, quiet_study, summary

import fe_core
from retrofit import InputError
from retrofit.study import Scenario, build_design, save_model, save_study
from retrofit.study.files import locate, read_toml

BRACES = {"groups": ["braces"]}


def replaced(**device):
    design = design_of(replace=[BRACES | device])
    return design.model.members["brace"], design.members["brace"].core


def test_a_brb_is_its_core_between_rigid_ends():
    brace, core = replaced(**BRB, core_length_ratio=0.5)
    assert (brace.law.stiffness, brace.law.yield_force, brace.law.hardening) == pytest.approx(
        (2e8 / 2.5, 250e3, 1 / 60)
    )
    assert core.strain(np.array([0.005]), np.array([1.0])) == pytest.approx([0.002])


def test_elastic_ends_soften_the_brace_and_take_none_of_the_plastic_strain():
    brace, core = replaced(**BRB, core_length_ratio=0.6, end_area=4000)
    assert 1 / brace.law.stiffness == pytest.approx(3 / 2e8 + 2 / 8e8)
    at_yield = core.strain(np.array([250e3 / brace.law.stiffness]), np.array([250e3]))
    assert at_yield == pytest.approx([250 / 200000])


@pytest.mark.parametrize("ratio", [100, 190])
def test_a_brb_by_force_and_stiffness_ratio(ratio):
    brace, core = replaced(device="brb", yield_force=1000, stiffness_ratio=ratio, material="SN400B")
    assert (brace.law.stiffness, brace.law.yield_force) == pytest.approx((ratio * 1e6, 1e6))
    assert core.length == pytest.approx(min(5, 205000 / 235 / ratio))


@pytest.mark.parametrize(
    ("given", "slip"),
    [({"slip": 12}, 0.012), ({"drift": 0.005}, 0.012), ({"slot": 30.5, "hole": 22, "bolt": 20}, 0.0125)],
)
def test_a_delayed_brace_has_its_slip_in_any_of_three_ways(given, slip):
    assert replaced(**BRB | {"device": "delayed-brb"} | given)[0].law.slip == pytest.approx(slip)


def test_dampers_follow_the_studys_units():
    viscous = BRACES | {"device": "viscous", "coefficient": 10, "exponent": 0.5}
    law = design_of(study={"units": {"length": "mm"}}, replace=[viscous]).model.members["brace"].law
    assert law.coefficient * 0.1**0.5 == pytest.approx(10e3 * 100**0.5)
    law = replaced(device="viscoelastic", stiffness=2000, loss_factor=0.8, period=0.5)[0].law
    assert law.coefficient * 2 * math.pi / 0.5 / law.stiffness == pytest.approx(0.8)


def test_a_device_keeps_the_mass_and_the_load_of_the_member_that_it_replaces():
    model = portal(materials__steel__density=7.85, loads={"dead": {"members": [{"member": "girder", "wz": -10}]}})
    before, after = design_of(model), design_of(model, replace=[{"members": ["girder"]} | BRB])
    assert fe_core.Structure(after.model).total_mass == pytest.approx(fe_core.Structure(before.model).total_mass)
    assert after.model.load_cases["dead"].nodal["D"][2] == pytest.approx(-20e3)
    assert len(before.model.load_cases["dead"].members) == 1


def test_a_buckling_brace_bows_in_its_weak_direction_or_within_the_plane():
    table = {"members": ["girder"], "device": "buckling-brace"}
    spatial, planar = (design_of(model, staged=True, replace=[table]) for model in (portal(), portal(plane="xz")))
    girder = spatial.model.members["girder"]
    assert (girder.bow, girder.release_i, girder.plasticity, girder.staged) == (
        (0.004, 0),
        ("ry", "rz"),
        "fibre",
        False,
    )
    assert planar.model.members["girder"].bow == (0, 0.004)


def test_a_restrained_column_bends_as_before_and_stretches_as_its_core():
    def tip(design):
        loads = fe_core.Loads(nodal={"C": (1e3, 0, 1e3)})
        return fe_core.linear_static(fe_core.Structure(design.model), loads).displacement[-1, 1]

    model = portal()
    model |= {"nodes": model["nodes"][::2], "members": model["members"][:1], "supports": model["supports"][:1]}
    after = tip(design_of(model, replace=[{"members": ["left"]} | BRB | {"device": "brc"}]))
    assert after[0] == pytest.approx(tip(design_of(model))[0])
    assert after[2] == pytest.approx(1e3 * 3 / 2e8)


def test_add_change_remove_and_supports_leave_the_existing_structure_alone():
    study = quiet_study({"model": portal(), "sections": {"big": {"shape": "□-400x16", "material": "BCR295"}}})
    before = summary(study.existing)
    scenario = Scenario(
        name="in code",
        staged=True,
        nodes=[{"id": "M", "x": 2, "y": 0, "z": 0}],
        add=[{"id": "new", "i": "M", "j": "C", "group": "new"} | BRB],
        change=[{"groups": ["columns"], "section": "big"}, {"members": ["girder"], "section": "H-500x200x10x16"}],
        remove=[BRACES],
        supports=[{"node": "M", "fix": "x y z"}, {"node": "B", "fix": ""}],
    )
    design = build_design(study, scenario)
    assert list(design.members) == ["left", "right", "girder", "new"]
    assert [member.staged for member in design.model.members.values()] == [False, False, False, True]
    assert design.members["left"].section.material.yield_stress == 295e6
    assert (design.members["girder"].section.depth, design.members["girder"].section.material_name) == (0.5, "steel")
    assert list(design.model.supports) == ["A", "M"]
    assert summary(study.existing) == before


def test_removing_its_last_member_removes_a_massless_node():
    model = portal(nodes__3__mass=0)
    assert "D" not in design_of(model, remove=[{"members": ["right", "girder", "brace"]}]).model.nodes


def test_a_scenario_overrides_a_generators_parameters():
    scenarios = [{"name": "existing"}, {"name": "higher", "parameters": {"rise": 20}}]
    structure = read_toml(locate("arch-bridge")).tables["structure"]
    study = quiet_study({"structure": structure, "scenarios": scenarios})
    assert [build_design(study, name).parameters.rise for name in ("existing", "higher")] == [structure["rise"], 20]
    scenarios[1]["parameters"] = {"raise": 20}
    (problem,) = problems_of({"structure": structure, "scenarios": scenarios})
    assert 'scenario "higher"' in problem and 'Did you mean "rise"?' in problem


def test_a_scenario_made_in_code_is_checked_when_it_is_built():
    with pytest.raises(InputError, match=r'group "brace" is not defined\. Did you mean "braces"'):
        build_design(quiet_study({"model": portal()}), Scenario(name="s", remove=[{"groups": ["brace"]}]))


def test_a_saved_study_runs_from_its_own_folder_and_moves_with_the_project(tmp_path):
    shutil.copytree(REFERENCE / "pier", tmp_path / "project")
    study = quiet_study(tmp_path / "project")
    chosen = (Scenario(name='a "winner"', replace=[{"groups": ["pier"], "device": "brc", "area": 9e3, "fy": 235}]),)
    save_study(study, tmp_path / "project" / "out" / "winners.toml", chosen)
    (tmp_path / "project").rename(tmp_path / "moved")
    again = quiet_study(tmp_path / "moved" / "out" / "winners.toml")
    assert again.scenarios == chosen
    assert again.fingerprint == replace(study, scenarios=chosen).fingerprint != study.fingerprint


@pytest.mark.parametrize("name", ["柱, 1", "=cmd|x", "#1"])
def test_a_model_built_in_code_is_saved_and_no_name_becomes_a_formula(tmp_path, name):
    model = portal(
        members__0__id=name, members__0__up=[0, 1, 0.5], members__0__tags=["a b", "c"], members__0__staged=True
    )
    save_model(model, tmp_path / "new" / "model.toml")
    assert summary(quiet_study(tmp_path / "new" / "model.toml").existing) == summary(design_of(model))
    assert (tmp_path / "new" / "members.csv").exists() == (name == "柱, 1")
