import math
import pickle

import numpy as np
import pytest
from study_models import FIXED, REFERENCE, design_of, periods_of, portal, problems_of, quiet_study

import fe_core
from retrofit.study import build_design
from retrofit.study.designations import parse_designation

G = 9.80665


@pytest.mark.parametrize(("name", "nodes", "members", "brbs"), [("tower", 124, 360, 40), ("arch", 93, 229, 24)])
def test_a_reference_study_loads_and_needs_no_disk_afterwards(name, nodes, members, brbs):
    study = pickle.loads(pickle.dumps(quiet_study(REFERENCE / name / "study.toml")))
    design = build_design(study, study.scenarios[-1])
    assert (len(design.model.nodes), len(design.members)) == (nodes, members)
    assert sum(member.type == "brb" for member in design.members.values()) == brbs
    assert list(design.members) == list(design.model.members) == list(study.existing.members)
    assert study.warnings == ()
    assert {"study.toml", "model.toml", "nodes.csv"} < study.hashes.keys()


def test_other_units_give_the_same_structure():
    inch, ksi = 25.4, 6.894757293168
    model = portal(units={"length": "ft", "section": "IN", "stress": "ksi", "mass": "lb", "force": "kip"})
    for node in model["nodes"]:
        node |= {key: node[key] / 0.3048 for key in "xyz"} | {"mass": node.get("mass", 0) / 0.45359237e-3}
    for section in model["sections"].values():
        section |= {key: value / inch for key, value in section.items() if not isinstance(value, str)}
    model["materials"]["steel"] |= {"E": 200000 / ksi, "fy": 250 / ksi}
    assert periods_of(model) == pytest.approx(periods_of(portal()), rel=1e-9)


def test_masses_come_from_mass_weight_direction_and_loads():
    loads = {"dead": {"members": [{"group": "girders", "wz": -10}], "nodal": [{"node": "D", "fz": -30}]}}
    model = portal(
        nodes__2__weight=49, nodes__2__mass_x=2, nodes__2__mass_rz=3, loads=loads, mass_from_loads={"dead": 0.5}
    )
    nodes = design_of(model).model.nodes
    common = 10e3 + (49e3 + 10e3) / G
    assert nodes["C"].mass == pytest.approx((common + 2e3, common, common, 0, 0, 3e3))
    assert nodes["D"].mass == pytest.approx(10e3 + 25e3 / G)


def test_combinations_add_their_cases_and_reach_the_supports():
    loads = {
        "dead": {"members": [{"member": "girder", "wz": -10}, {"member": "brace", "wz": -2}]},
        "live": {"members": [{"member": "girder", "fz": -8, "at": 0.25}], "nodal": [{"node": "C", "fx": 5}]},
    }
    model = design_of(portal(loads=loads, combinations={"both": {"dead": 1.2, "live": 1.5}})).model
    reactions = fe_core.linear_static(fe_core.Structure(model), model.load_cases["both"]).reaction[-1]
    assert reactions[:, :3].sum(axis=0) == pytest.approx([-7.5e3, 0, 1.2 * 50e3 + 12e3], abs=1e-3)


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("H-400x200x8x13", {"shape": "h", "depth": 400, "width": 200, "tw": 8, "tf": 13}),
        ("Ｈ－４００×２００×８×１３", {"shape": "h", "depth": 400, "width": 200, "tw": 8, "tf": 13}),
        ("□-400x16", {"shape": "box", "depth": 400, "width": 400, "tw": 16, "tf": 16}),
        ("○-216.3x8.2", {"shape": "pipe", "diameter": 216.3, "t": 8.2}),
        ("L-90x75x9", {"shape": "angle", "depth": 90, "width": 75, "t": 9}),
        ("[-200x80x7.5x11", {"shape": "channel", "depth": 200, "width": 80, "tw": 7.5, "tf": 11}),
        ("C-100x50x20x2.3", None),
        ("H-400x200", None),
        ("leg-1", None),
    ],
)
def test_designations(text, sizes):
    assert parse_designation(text) == sizes


def test_a_designation_is_in_millimetres_whatever_the_units():
    model = portal(members__2__section="H-400x200x8x13", members__2__material="SS400", units={"section": "cm"})
    model["sections"]["named"] = {"shape": "H-400x200x8x13", "material": "SS400"}
    model["members"][0]["section"] = "named"
    members = design_of(model).members
    for name in ("girder", "left"):
        assert members[name].section.properties.area == pytest.approx(8192e-6)


@pytest.mark.parametrize(("thickness", "strength"), [(40, 325e6), (45, 295e6)])
def test_a_grade_is_weaker_in_thick_plates(thickness, strength):
    model = portal(sections__column__material="SN490B", sections__column__tf=thickness)
    assert design_of(model).members["left"].section.material.yield_stress == strength


def test_strain_is_averaged_over_the_effective_failure_length():
    plain, short = (design_of(portal(sections__column__diaphragm_spacing=a)).members for a in (900, 150))
    assert plain["left"].section.properties.flanges[0].length == pytest.approx(0.7 * 0.288)
    assert short["left"].section.properties.flanges[0].length == pytest.approx(0.15)
    rt = math.sqrt(3 * 0.91) * 250 / 200000 * 600 / (2 * 10)
    tube = design_of(portal(sections__tube__diameter=600, sections__tube__t=10)).members["brace"].section
    assert tube.properties.flanges[0].length == pytest.approx(1.2 * (rt**-0.08 - 1) * 0.6)


def test_hinges_take_the_plastic_moments_of_the_shape():
    model = portal(members__2__type="hinged", sections__girder__hinges={"strength_factor": 1.1})
    hinges = design_of(model).model.members["girder"].plasticity
    assert hinges.moment_y == pytest.approx(275 * (200 * 13 * 387 + 8 * 374**2 / 4) / 1e3)
    assert hinges.moment_z == pytest.approx(275 * (13 * 200**2 / 2 + 374 * 8**2 / 4) / 1e3)
    assert hinges.squash_load == pytest.approx(275 * 8192)


def test_concrete_sections_are_transformed_by_their_moduli():
    model = portal(materials__c={"type": "concrete", "E": 25000, "fc": 30}, sections__column__fill="c")
    bars = [{"z": z, "area": 500, "count": 3, "spread": 200} for z in (-200, 200)]
    model["sections"]["girder"] = {"shape": "rectangle", "material": "c", "depth": 500, "width": 300}
    model["sections"]["girder"] |= {"bars": bars, "bar_material": "steel"}
    members = design_of(model).members
    assert members["left"].section.properties.area == pytest.approx(0.09 - 0.276**2 * 7 / 8)
    assert members["girder"].section.properties.inertia_y == pytest.approx(0.3 * 0.5**3 / 12 + 8 * 3000e-6 * 0.04)


def test_springs_supports_and_levels():
    springs = [
        {"id": "slide", "j": "C", "dof": "x", "stiffness": 2, "type": "bilinear", "yield_force": 7},
        {"id": "turn", "i": "C", "j": "D", "about": "0 3 4", "stiffness": 5, "type": "gap", "gap": 0.01},
    ]
    supports = [{"node": "A", "fix": FIXED}, {"node": "B", "fix": "z,x", "axis_x": [1, 0, 1], "bearing": "b"}]
    tables = {"units": {"length": "cm"}, "springs": springs, "supports": supports, "bearings": {"b": {"tension": 9}}}
    design = design_of(portal(levels=[3, 0], diaphragms=[{"z": 3}], **tables))
    assert design.model.members["slide"].law == fe_core.Bilinear(2e5, 7e3, 0.0)
    assert design.model.members["turn"] == fe_core.Spring(
        "C", "D", fe_core.Gap(50.0, 0.01), pytest.approx((0, 0.6, 0.8)), True
    )
    assert np.array(design.model.supports["B"].axes) == pytest.approx(np.array([[1, 0, 1], [-1, 0, 1]]) / 2**0.5)
    assert design.bearings["B"].tension == 9e3
    assert [level.nodes for level in design.levels] == [("A", "B"), ("C", "D")]
    assert design.model.constraints == [fe_core.Diaphragm(("C", "D"))]


def test_a_case_is_found_by_name_and_a_misspelt_one_is_not():
    assert 'Did you mean "arch-bridge"?' in problems_of("arch-brige")[0]
    assert "retrofit detail" in problems_of("cft-connection")[0]
