import math
import random
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sap_files import FIXED, INCH, KIP, UNITS, cantilever, s2k_text, seven_storeys
from study_models import SHARED, design_of, periods_of, quiet_study

import fe_core
from retrofit import InputError, InputWarning
from retrofit.cli import main
from retrofit.exchange import read_sap2000

SEEDED = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
TOWER = SHARED / "models" / "Tower.s2k"
EI, EI_WEAK, EA = 3e7 * 0.003125, 3e7 * 0.001125, 3e7 * 0.15
TIP_LOAD = [{"Joint": 2, "LoadPat": "P", "CoordSys": "GLOBAL", "F1": 1, "F3": -1}]
ON_FRAME = {"Frame": 1, "LoadPat": "P", "CoordSys": "GLOBAL", "Type": "Force", "Dir": "Gravity"}


@pytest.fixture
def convert(tmp_path):
    def read(tables, skip=False, **form):
        (tmp_path / "model.s2k").write_bytes(s2k_text(tables, **form).encode())
        return read_sap2000(tmp_path / "model.s2k", skip_unsupported=skip)

    return read


def response(converted, case="P"):
    model = design_of(converted.model).model
    samples = fe_core.linear_static(fe_core.Structure(model), model.load_cases[case])
    return dict(zip(model.nodes, samples.displacement[-1], strict=True)), samples.reaction[-1] / 1e3


def mass_of(converted):
    return fe_core.Structure(design_of(converted.model).model).total_mass / 1e3


@pytest.mark.parametrize("form", [{"units": "Kip, in, F"}, {"units": "Tonf, cm, C", "comma": True, "wrap": 40}])
def test_the_seven_storey_frame_has_its_published_periods_and_sway(convert, form):
    converted = convert(seven_storeys(form["units"]), **form)
    published = [1.2732, 0.4313, 0.2420, 0.1602, 0.1190, 0.0951, 0.0795]
    assert periods_of(converted.model, 7) == pytest.approx(published, rel=1e-3)
    assert response(converted, "LAT")[0]["A7"][0] == pytest.approx(1.45076 * INCH, rel=1e-5)
    assert len(converted.model["levels"]) == 8


@pytest.mark.skipif(not TOWER.exists(), reason="needs a real export")
def test_a_real_export_converts_with_the_mass_of_its_own_tables(tmp_path):
    with pytest.raises(SystemExit, match="0"):
        main(["convert", str(TOWER), str(tmp_path / "new" / "model.toml")])
    text = TOWER.read_text()
    lengths = sum(map(float, re.findall(r"JointJ=\S+ .* Length=(\S+)", text)))
    area, density = (
        float(re.search(pattern, text)[1]) for pattern in (r"FSEC1 .* Area=(\S+)", r"A992Fy50 .*UnitMass=(\S+)")
    )
    model = quiet_study(tmp_path / "new" / "model.toml").existing.model
    assert fe_core.Structure(model).total_mass == pytest.approx(lengths * area * density * KIP / INCH, rel=1e-8)


@pytest.mark.parametrize(
    ("tables", "stretch", "sag"),
    [
        ({}, 4 / EA, 64 / (3 * EI)),
        ({"section": {"AS2": 0.125}}, 4 / EA, 64 / (3 * EI) + 4 / (1.25e7 * 0.125)),
        ({"section": {"AS2": 0.125, "AS3": 0.125, "A2Mod": 0, "AMod": 2}}, 2 / EA, 64 / (3 * EI)),
        (
            {
                "section": {"Shape": "SD Section", "I3Mod": 0.5},
                "FRAME_PROPERTY_MODIFIERS": [{"Frame": 1, "I33Mod": 0.5}],
            },
            4 / EA,
            256 / (3 * EI),
        ),
        ({"FRAME_LOCAL_AXES_ASSIGNMENTS_1__TYPICAL": [{"Frame": 1, "Angle": 90}]}, 4 / EA, 64 / (3 * EI_WEAK)),
        (
            {"FRAME_OFFSET_ALONG_LENGTH_ASSIGNMENTS": [{"Frame": 1, "LengthI": 2, "LengthJ": 0, "RigidFactor": 0.5}]},
            4 / EA,
            27 / (3 * EI),
        ),
        (
            {"JOINT_RESTRAINT_ASSIGNMENTS": [{"Joint": 1} | FIXED | {"U1": False, "R2": False}]}
            | {"JOINT_SPRING_ASSIGNMENTS_1__UNCOUPLED": [{"Joint": 1, "CoordSys": "Local", "U1": 1e6, "R2": 1e5}]},
            4 / EA + 1e-6,
            64 / (3 * EI) + 16e-5,
        ),
    ],
)
def test_a_cantilevers_tip_moves_as_beam_theory_says(convert, tables, stretch, sag):
    converted = convert(cantilever(JOINT_LOADS__FORCE=TIP_LOAD, **tables))
    assert response(converted)[0]["2"][[0, 2]] == pytest.approx([stretch, -sag], rel=1e-5)
    assert mass_of(converted) == pytest.approx(1.5)


def test_local_axes_turn_anticlockwise_and_a_product_of_inertia_couples_the_planes(convert):
    turned = cantilever(
        JOINT_LOADS__FORCE=TIP_LOAD, FRAME_LOCAL_AXES_ASSIGNMENTS_1__TYPICAL=[{"Frame": 1, "Angle": 30}]
    )
    two, three = np.array([-0.5, 3**0.5 / 2]), np.array([-(3**0.5) / 2, -0.5])
    expected = -64 / 3 * (two * two[1] / EI + three * three[1] / EI_WEAK)
    assert response(convert(turned))[0]["2"][1:3] == pytest.approx(expected)
    sizes = {
        "t3": 0.1,
        "t2": 0.1,
        "tf": 0.01,
        "tw": 0.01,
        "Area": 0.0019,
        "I33": 1.8e-6,
        "I22": 1.8e-6,
        "I23": 1.066e-6,
    }
    along_two, along_three = np.linalg.solve([[1.8e-6, 1.066e-6], [1.066e-6, 1.8e-6]], [-64 / 9e7, 0])
    for shape in ("Angle", "General"):
        tip = response(convert(cantilever(sizes | {"Shape": shape}, JOINT_LOADS__FORCE=TIP_LOAD)))[0]["2"]
        assert tip[1:3] == pytest.approx([-along_three, along_two], rel=1e-4)


def test_a_top_cardinal_point_hangs_the_beam_below_its_joints(convert):
    point = [{"Frame": 1, "CardinalPt": "8 (top center)", "Transform": True}]
    pull = [{"Joint": 2, "LoadPat": "P", "F1": 1}]
    tip = response(convert(cantilever(JOINT_LOADS__FORCE=pull, FRAME_INSERTION_POINT_ASSIGNMENTS=point)))[0]["2"]
    assert tip[[0, 2]] == pytest.approx([4 / EA + 0.25**2 * 4 / EI, -0.25 * 16 / (2 * EI)])


@pytest.mark.parametrize(
    ("table", "row", "sag", "total"),
    [
        ("DISTRIBUTED", {"RelDistA": 0, "RelDistB": 1, "FOverLA": 2, "FOverLB": 2}, 2 * 256 / 8, 8),
        ("DISTRIBUTED", {"RelDistA": 0, "RelDistB": 1, "FOverLA": 3, "FOverLB": 0}, 3 * 256 / 30, 6),
        (
            "DISTRIBUTED",
            {"Dir": 2, "DistType": "AbsDist", "AbsDistA": 0, "AbsDistB": 2, "FOverLA": -1, "FOverLB": -1},
            8 * 14 / 24,
            2,
        ),
        ("POINT", {"RelDist": 0.25, "Force": 6}, 11, 6),
        ("POINT", {"Dir": "Z", "RelDist": 1, "Force": -3}, 64, 3),
    ],
)
@pytest.mark.parametrize("split", [False, True])
def test_frame_loads_keep_their_effect_across_a_joint_on_the_frame(convert, table, row, sag, total, split):
    tables = cantilever(**{f"FRAME_LOADS__{table}": [ON_FRAME | row]})
    tables["JOINT COORDINATES"] += [{"Joint": 3, "XorR": 1.5, "Y": 0, "Z": 0}] * split
    converted = convert(tables)
    moved, reactions = response(converted)
    assert [member["id"] for member in converted.model["members"]] == (["1-1", "1-2"] if split else ["1"])
    assert (moved["2"][2], reactions[0, 2]) == pytest.approx((-sag / EI, total))


def test_releases_turned_restraints_and_combinations(convert):
    tables = cantilever(
        JOINT_RESTRAINT_ASSIGNMENTS=[{"Joint": 1} | FIXED, {"Joint": 2, "U1": True, "R2": True}],
        JOINT_LOCAL_AXES_ASSIGNMENTS_1__TYPICAL=[{"Joint": 2, "AngleA": 0, "AngleB": -90, "AngleC": 0}],
        FRAME_RELEASE_ASSIGNMENTS_1__GENERAL=[{"Frame": 1, "M3J": True}],
        LOAD_CASE_DEFINITIONS=[{"Case": "G", "Type": "LinStatic"}],
        CASE__STATIC_1__LOAD_ASSIGNMENTS=[{"Case": "G", "LoadName": "DEAD", "LoadSF": 2}],
        COMBINATION_DEFINITIONS=[{"ComboName": "ULS", "ComboType": "Linear Add", "CaseName": "G", "ScaleFactor": 1.5}],
    )
    assert response(convert(tables), "ULS")[1][:, 2] == pytest.approx(np.array([5, 3]) / 8 * 3 * 1.5 * 9.80665)


@pytest.mark.parametrize(
    ("source", "mass"),
    [
        ({}, 1.5 + 2),
        ({"MASS_SOURCE": [{"MassSource": "M", "Elements": False, "Masses": True, "Loads": False}]}, 2),
        (
            {
                "MASS_SOURCE": [
                    {
                        "MassSource": "M",
                        "Elements": True,
                        "Masses": False,
                        "Loads": True,
                        "LoadPat": "DEAD",
                        "Multiplier": 1,
                    },
                    {"MassSource": "M", "LoadPat": "P", "Multiplier": 0.5},
                ]
            },
            3 + 0.5 / 9.80665,
        ),
        ({"MASSES_1__MASS_SOURCE": [{"MassFrom": "Loads", "LoadCase": "DEAD", "Multiplier": 1}]}, 1.5),
    ],
)
def test_the_mass_source_sets_the_mass_and_leaves_the_weight(convert, source, mass):
    added = [{"Joint": 2, "CoordSys": "GLOBAL", "Mass1": 2, "Mass2": 2, "Mass3": 2}]
    converted = convert(cantilever(JOINT_LOADS__FORCE=TIP_LOAD, JOINT_ADDED_MASS_ASSIGNMENTS=added, **source))
    assert mass_of(converted) == pytest.approx(mass)
    assert response(converted, "DEAD")[1][0, 2] == pytest.approx(1.5 * 9.80665)


def test_a_floors_mass_may_stand_on_a_joint_of_its_own(convert):
    tables = cantilever(
        CONSTRAINT_DEFINITIONS__DIAPHRAGM=[{"Name": "D", "Axis": "Z"}],
        JOINT_CONSTRAINT_ASSIGNMENTS=[{"Joint": k, "Constraint": "D"} for k in (2, 3)],
        JOINT_ADDED_MASS_ASSIGNMENTS=[{"Joint": 3, "CoordSys": "Joint Local", "Mass2": 5}],
        section={"MMod": 0, "TorsConst": 0},
    )
    tables["JOINT COORDINATES"].append({"Joint": 3, "XorR": 6, "Y": 0, "Z": 0})
    flexibility = (64 / 3 + 2 * 16 + 4 * 4) / EI_WEAK
    assert periods_of(convert(tables).model) == pytest.approx([2 * math.pi * math.sqrt(5 * flexibility)])


def test_a_rotation_that_nothing_resists_is_no_mechanism(convert):
    held = [{"Joint": 1} | FIXED, {"Joint": 2, "U2": True}]
    tables = cantilever({"I2Mod": 0, "JMod": 0}, JOINT_LOADS__FORCE=TIP_LOAD, JOINT_RESTRAINT_ASSIGNMENTS=held)
    assert response(convert(tables))[0]["2"][2] == pytest.approx(-64 / (3 * EI))


def test_a_truss_of_frames_with_token_inertias_and_unreleased_torsion(convert):
    points = {1: (0, 0, 0), 2: (8, 0, 0), 3: (4, 4, 3), 4: (4, 0, 3)}
    tables = cantilever({"Shape": "General", "I33": 4e-10, "I22": 4e-10, "TorsConst": 4e-10}) | {
        "JOINT COORDINATES": [{"Joint": k, "XorR": x, "Y": y, "Z": z} for k, (x, y, z) in points.items()],
        "CONNECTIVITY - FRAME": [{"Frame": k, "JointI": k, "JointJ": 4} for k in (1, 2, 3)],
        "FRAME SECTION ASSIGNMENTS": [{"Frame": k, "AnalSect": "R"} for k in (1, 2, 3)],
        "FRAME RELEASE ASSIGNMENTS 1 - GENERAL": [
            {"Frame": k, "M2I": True, "M3I": True, "M2J": k > 1, "M3J": k > 1} for k in (1, 2, 3)
        ],
        "JOINT RESTRAINT ASSIGNMENTS": [{"Joint": k, "U1": True, "U2": True, "U3": True} for k in (1, 2, 3)],
        "JOINT LOADS - FORCE": [{"Joint": 4, "LoadPat": "P", "F3": -1}],
    }
    assert response(convert(tables))[0]["4"][2] == pytest.approx(-5 / (2 * 0.36 * EA))


def test_an_old_versions_names_and_a_linear_link(convert):
    tables = cantilever(
        MATERIAL_PROPERTIES_1__GENERAL=[{"Material": "C", "DesignType": "Steel", "UnitMass": 0, "E": 3e7, "U": 0.2}],
        MATERIAL_PROPERTIES_3__DESIGN_STEEL=[{"Material": "C", "Fy": 235e3}],
        LOAD_CASE_DEFINITIONS=[{"LoadCase": "P", "SelfWtMult": 0}],
        JOINT_LOADS__FORCE=[{"Joint": 2, "LoadCase": "P", "F3": -1}],
        CONNECTIVITY__LINK=[{"Link": 1, "JointI": 2, "JointJ": 2}],
        LINK_PROPERTY_ASSIGNMENTS=[{"Link": 1, "LinkProp": "K"}],
        LINK_PROPERTY_DEFINITIONS_01__GENERAL=[{"Link": "K", "LinkType": "Linear"}],
        LINK_PROPERTY_DEFINITIONS_02__LINEAR=[{"Link": "K", "DOF": "U1", "Fixed": False, "TransKE": 900}],
    )
    del tables["MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES"], tables["LOAD PATTERN DEFINITIONS"]
    converted = convert(tables)
    assert converted.model["materials"]["C"]["fy"] == 235
    assert response(converted)[0]["2"][2] == pytest.approx(-1 / (900 + 3 * EI / 64))


def test_frames_that_cross_are_joined_where_the_file_says_so(convert):
    tables = cantilever(
        FRAME_AUTO_MESH_ASSIGNMENTS=[{"Frame": 1, "AutoMesh": True, "AtJoints": True, "AtFrames": True}]
    )
    tables["JOINT COORDINATES"] += [{"Joint": 3 + k, "XorR": 1, "Y": y, "Z": 0} for k, y in enumerate((-1, 2))]
    tables["CONNECTIVITY - FRAME"].append({"Frame": 2, "JointI": 3, "JointJ": 4})
    tables["FRAME SECTION ASSIGNMENTS"].append({"Frame": 2, "AnalSect": "R"})
    tables["GROUPS 2 - ASSIGNMENTS"] = [{"GroupName": name, "ObjectType": "Frame", "ObjectLabel": 2} for name in "GH"]
    design = design_of(convert(tables).model)
    assert design.groups == {"R": ["1-1", "1-2"], "G": ["2-1", "2-2"], "H": ["2-1", "2-2"]}
    assert design.model.nodes[design.model.members["2-1"].j].position == (1, 0, 0)
    assert design.members["1-1"].buckling_length == design.members["1-2"].buckling_length == (4, 4)


@pytest.mark.parametrize("shape", ["General", "Rectangular"])
def test_a_stiffness_modifier_adds_no_strength(convert, shape):
    design = design_of(convert(cantilever({"Shape": shape, "AMod": 10})).model)
    assert design.model.members["1"].section.area == pytest.approx(1.5)
    assert design.members["1"].section.properties.area == pytest.approx(0.15)


def test_what_cannot_be_carried_over_stops_the_conversion_unless_it_is_skipped(convert):
    tables = cantilever(
        CONNECTIVITY__AREA=[{"Area": 1}],
        CONNECTIVITY__CABLE=[],
        FRAME_LOADS__TEMPERATURE=[{"Frame": 1}],
        FRAME_RELEASE_ASSIGNMENTS_1__GENERAL=[{"Frame": 1, "V2J": True}],
        CABLE_SECTION_DEFINITIONS=[{"CableSect": "CAB1"}],
    )
    with pytest.raises(InputError) as caught:
        convert(tables)
    converted = convert(tables, skip=True)
    assert len(converted.omissions) == 3
    assert all(
        words in str(caught.value) for words in ("shells", "TEMPERATURE", "shear releases", "--skip-unsupported")
    )
    assert any("CABLE SECTION" in remark for remark in converted.remarks)


def test_converting_again_keeps_an_edited_model(tmp_path, capsys):
    (tmp_path / "a.s2k").write_text(s2k_text(cantilever()))
    arguments = ["convert", str(tmp_path / "a.s2k"), str(tmp_path / "model.toml")]
    for status in ("0", "0", "2"):
        if status == "2":
            (tmp_path / "nodes.csv").write_text("edited")
        with pytest.raises(SystemExit, match=status):
            main(arguments)
    assert (tmp_path / "nodes.csv").read_text() == "edited"
    assert "SECRET" not in str(capsys.readouterr()) + (tmp_path / "model.toml").read_text()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"SYSTEM\n  DOF=UX\nJOINT\n", "not a SAP2000"),
        (b"\x00\x01\x02" * 9, "not a text"),
        (s2k_text(cantilever())[:900].encode(), "cut short"),
    ],
)
def test_a_foreign_or_truncated_file(tmp_path, data, words):
    (tmp_path / "a.s2k").write_bytes(data)
    with pytest.raises(InputError, match=words):
        read_sap2000(tmp_path / "a.s2k")


@settings(SEEDED, max_examples=20)
@given(
    st.sampled_from(list(UNITS)),
    st.booleans(),
    st.integers(20, 240),
    st.sampled_from(["\n", "\r\n", "\r\r\n"]),
    st.integers(0, 999),
)
def test_units_wrapping_commas_and_the_order_of_tables_change_nothing(convert, units, comma, wrap, newline, seed):
    tables = dict(random.Random(seed).sample(list(seven_storeys(units).items()), k=len(seven_storeys(units))))
    model = convert(tables, units=units, comma=comma, wrap=wrap, newline=newline).model
    assert model["sections"]["W 3910"]["inertia_y"] == pytest.approx(3910 * 25.4**4)
    assert model["nodes"][-2] == {
        "id": "B7",
        "x": 9.144,
        "y": 0,
        "z": 28.0416,
        "mass_x": pytest.approx(0.49 * KIP / INCH / 1e3),
    }


RICH = s2k_text(
    cantilever(
        JOINT_LOADS__FORCE=TIP_LOAD,
        FRAME_LOADS__DISTRIBUTED=[ON_FRAME | {"RelDistA": 0, "RelDistB": 0.5, "FOverLA": 2, "FOverLB": 1}],
        FRAME_OFFSET_ALONG_LENGTH_ASSIGNMENTS=[{"Frame": 1, "LengthI": 1, "RigidFactor": 0.5}],
        FRAME_INSERTION_POINT_ASSIGNMENTS=[{"Frame": 1, "CardinalPt": "8 (top center)"}],
        FRAME_AUTO_MESH_ASSIGNMENTS=[{"Frame": 1, "AtFrames": True, "NumSegments": 2, "MaxLength": 1}],
    ),
    wrap=90,
)
SPANS = [found.span() for found in re.finditer(r"[^\s=]+|=|\n", RICH)]


@settings(SEEDED, max_examples=150)
@given(st.sampled_from(SPANS), st.sampled_from(["", "0", "-1", "1E+29", "1E-29", "NaN", '"', "x", "\n", " _", "2"]))
def test_a_damaged_file_gives_a_model_or_a_message_without_the_licence(tmp_path, span, junk):
    (tmp_path / "a.s2k").write_text(RICH[: span[0]] + junk + RICH[span[1] :])
    try:
        assert "SECRET" not in repr(read_sap2000(tmp_path / "a.s2k"))
    except InputError as error:
        assert error.problems and "SECRET" not in str(error)


def test_a_pin_ended_frame_stays_pinned_when_its_type_is_changed(convert):
    releases = [{"Frame": 1, "TI": True} | dict.fromkeys(("M2I", "M3I", "M2J", "M3J"), True)]
    model = convert(cantilever(FRAME_RELEASE_ASSIGNMENTS_1__GENERAL=releases)).model
    assert model["members"][0]["type"] == "truss"
    beam = design_of(model, change=[{"groups": ["pin-ended"], "type": "beam"}]).model.members["1"]
    assert (beam.release_i, beam.release_j) == (("rx", "ry", "rz"), ("ry", "rz"))


def test_a_guessed_code_page_is_told(tmp_path):
    groups = [{"GroupName": "балка", "ObjectType": "Frame", "ObjectLabel": 1}]
    (tmp_path / "a.s2k").write_bytes(s2k_text(cantilever(GROUPS_2__ASSIGNMENTS=groups)).encode("cp1251"))
    with pytest.warns(InputWarning, match=r"a\.s2k is not UTF-8"):
        read_sap2000(tmp_path / "a.s2k")
