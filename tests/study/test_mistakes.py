import math
import re
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from study_models import BRB, FIXED, PORTAL, REFERENCE, design_of, portal, problems_of, quiet_study

import fe_core
from retrofit import InputError, InputWarning, load_study
from retrofit.cli import main
from retrofit.study import save_model

FLOORED = portal(loads={"dead": {"members": [{"member": "girder", "wz": -30}]}}, mass_from_loads={"dead": 1})
ORPHAN = {"id": "E", "x": 9, "y": 9, "z": 9}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"members__0__section": "colunm"}, ["members[1]", 'section "colunm" is not defined', 'mean "column"']),
        ({"members__3__j": "d"}, ['node "d" is not defined', 'mean "D"']),
        ({"members__0__type": "fiber"}, ['"fiber"', 'mean "fibre"']),
        ({"members__0__divison": 2}, ['"divison"', 'mean "divisions"']),
        ({"members__0__divisions": 10**9}, ["divisions", "at most 200"]),
        ({"members__1__id": "left"}, ['"left" is already used', "members[1]"]),
        ({"members__0__up": "z"}, ['parallel to member "left"']),
        ({"members__0__up": [0, 0]}, ["up", "too few"]),
        ({"members__2__j": "C"}, ['"girder" has zero length']),
        ({"members__2__offset_i": [5, 0, 0]}, ["offsets", '"girder"']),
        ({"nodes__2__mass": -50 / 9.8}, ["nodes[3].mass", "-5.1", "at least 0"]),
        ({"nodes__2__x": math.nan}, ["nodes[3].x", "not a finite number"]),
        ({"nodes__2__x": True}, ["nodes[3].x", "not a number"]),
        ({"nodes": [*PORTAL["nodes"], ORPHAN]}, ['node "E" belongs to no member']),
        ({"supports": []}, ["mechanism", "no supports"]),
        ({"supports__0__fix": "x y zz"}, ['"zz"', 'mean "z"']),
        ({"sections__column__tw": 150}, ["sections.column", "too thick", "tw = 150"]),
        ({"sections__column__shape": "boxx"}, ["sections.column", 'mean "box"']),
        ({"sections__column__dept": 1}, ['"dept"', 'mean "depth"']),
        ({"sections__tube__material": "SS40"}, ["sections.tube", 'mean "SS400"']),
        ({"materials__steel__E": math.inf}, ["materials.steel.E"]),
        ({"units": {"length": "metre"}}, ["units.length", '"metre"', "m, cm, mm"]),
        ({"format": 2}, ["format 2", "upgrade"]),
        ({"loads": {"up": {"nodal": [{"node": "C", "fz": 50}]}}, "mass_from_loads": {"up": 1}}, ["negative mass"]),
        ({"combinations": {"own": {"own": 1}}}, ['load case "own" is not defined']),
        ({"members__3__offset_i": [0, 0, 1]}, ['truss "brace"', "offset"]),
        ({"supports__1": {"node": "B", "fix": "", "bearing": "b"}}, ["bearing but fixes nothing"]),
        ({"diaphragms": [{"z": 2}]}, ["diaphragms[1]", "z = 2"]),
    ],
)
def test_a_mistake_gives_one_message_with_its_place_and_value(change, words):
    (problem,) = problems_of(portal(**change))
    assert all(word in problem for word in words), problem


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"replace": [{"groups": ["brace"]} | BRB]}, ['scenario "s", replace[1]', 'mean "braces"']),
        ({"replace": [BRB]}, ["selects nothing"]),
        ({"replace": [{"groups": ["braces"]} | BRB, {"members": ["brace"]} | BRB]}, ["replace[2]", '"brace"', "twice"]),
        ({"replace": [{"groups": ["braces"]} | BRB], "remove": [{"members": ["brace"]}]}, ["twice"]),
        ({"replace": [{"groups": ["braces"], "yield_force": 9} | BRB]}, ["exactly one of area, yield_force"]),
        ({"replace": [{"groups": ["braces"]} | BRB | {"device": "BRB"}]}, ['mean "brb"']),
        ({"replace": [{"groups": ["braces"], "hardning": 0.1} | BRB]}, ['mean "hardening"']),
        ({"add": [{"id": "left", "i": "A", "j": "B"} | BRB]}, ['"left" is already used']),
        ({"parameters": {"span": 3}}, ["only a generated structure"]),
    ],
)
def test_a_mistake_in_a_scenario(tables, words):
    (problem,) = problems_of({"model": portal(), "scenarios": [{"name": "s"} | tables]})
    assert all(word in problem for word in words), problem


def test_every_mistake_of_every_file_comes_at_once_and_none_has_an_echo(tmp_path):
    save_model(portal(), tmp_path / "model.toml")
    for file, old, new in [
        ("nodes.csv", "C,0,0,3,10", "C,0,zero,3,10"),
        ("nodes.csv", "D,4,0,3,10", "D,4,0,3,-10"),
        ("members.csv", "truss,tube", "truss,tub"),
        ("model.toml", "tf = 13.0", "tf = 300"),
    ]:
        (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    (tmp_path / "study.toml").write_text('model = "model.toml"\n[analysis]\ngeometri = "linear"\n')
    places = sorted(problem.split(":")[0] for problem in problems_of(tmp_path))
    assert places == [
        "members.csv, row 5",
        "model.toml, sections.girder",
        "nodes.csv, row 4, y",
        "nodes.csv, row 5, mass",
        "study.toml, analysis",
    ]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"model": portal(materials__steel__E=2e11)}, "E is 2e\\+11 MPa"),
        ({"model": portal(materials__steel__density=7850)}, "t/m3"),
        ({"model": portal(nodes__2__weight=98)}, 'twice at "C"'),
        ({"model": portal(nodes__1__x=0.0004)}, 'coincident nodes are not connected: "A" with "B"'),
        ({"model": portal(levels=[3])}, "lowest level lies above the supports"),
        ({"model": FLOORED, "analysis": {"gravity": True}}, "bend no beam"),
        ({"model": FLOORED, "analysis": {"method": "static"}}, "acts twice"),
        ({"model": portal(nodes__3__z=3000)}, "measures 3000 m"),
        (
            {
                "model": portal(units={"section": "cm"}),
                "scenarios": [{"name": "s", "replace": [{"groups": "braces"} | BRB]}],
            },
            "section in mm",
        ),
        (
            {"model": portal(sections__girder={"shape": "general", "material": "steel", "area": 1, "inertia_y": 1})},
            '"girder" have no stiffness',
        ),
        ({"model": portal(), "motions": [{"name": "m", "x": "ground-x.csv"}], "analysis": {"dt": 0.02}}, "coarser"),
    ],
)
def test_what_looks_wrong_is_a_warning(tables, words):
    with pytest.warns(InputWarning) as caught:
        load_study(tables, REFERENCE / "pier")
    assert any(re.search(words, str(warning.message)) for warning in caught)


def test_a_diaphragm_that_would_strengthen_a_concrete_beam_is_a_warning():
    model = portal(
        materials__c={"type": "concrete", "E": 25000, "fc": 30}, members__2__type="fibre", diaphragms=[{"z": 3}]
    )
    model["sections"]["girder"] = {"shape": "rectangle", "material": "c", "depth": 500, "width": 300}
    assert '"girder" from lengthening' in quiet_study(model).warnings[0]


@pytest.mark.parametrize(
    ("analysis", "key"),
    [
        ({"dt": 1e-12}, "analysis.dt"),
        ({"free_vibration": 1e9}, "analysis.free_vibration"),
        ({"modes": 10**6}, "analysis.modes"),
    ],
)
def test_a_limit_is_refused_by_its_key(analysis, key):
    study = {"model": "model.toml", "motions": [{"name": "m", "x": "ground-x.csv"}], "analysis": analysis}
    (problem,) = problems_of(study, folder=REFERENCE / "pier")
    assert key in problem


def test_a_mesh_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr("retrofit.study.limits.MEMORY_BYTES", 10**6)
    assert "fewer divisions" in problems_of(portal(members__0__type="fibre", members__0__divisions=200))[0]


def test_a_weight_cannot_act_twice():
    model = portal(
        loads={"dead": {"nodal": [{"node": "C", "fz": -9}]}},
        combinations={"all": {"dead": 1}},
        mass_from_loads={"dead": 1},
    )
    assert "twice" in problems_of({"model": model, "analysis": {"dead_load": "all"}})[0]


def beam_line(points, fixes, kind="beam"):
    nodes = [{"id": k, "x": x, "y": y, "z": z, "mass": 1} for k, (x, y, z) in enumerate(points)]
    members = [{"id": k, "i": k, "j": k + 1, "type": kind, "section": "girder"} for k in range(len(points) - 1)]
    return portal(nodes=nodes, members=members, supports=[{"node": k, "fix": fix} for k, fix in fixes.items()])


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (beam_line([(0, 0, 0), (1, 0, 0), (2, 0, 0)], dict.fromkeys(range(3), "x y z")), "to rotate about x"),
        (
            beam_line([(0, 0, 0), (1, 0, 1), (2, 0, 0)], dict.fromkeys((0, 2), "x y z"), "truss"),
            "node 1 is free along y",
        ),
    ],
)
def test_a_mechanism_is_named_by_node_and_direction(tmp_path, capsys, model, words):
    save_model(model, tmp_path / "model.toml")
    with pytest.raises(SystemExit, match="2"):
        main(["inspect", str(tmp_path / "model.toml")])
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("tip", "load"),
    [
        ((2, 0, 0), "z"),
        ((3**0.5, 1, 0), "z"),
        ((0, 2, 0), "z"),
        ((0, 0, 2), "x"),
        ((0, 2e-6, 2), "x"),
        ((0, 0, -2), "x"),
    ],
)
@pytest.mark.parametrize("swapped", [False, True])
def test_a_cantilever_bends_about_its_strong_axis_wherever_it_points(tip, load, swapped):
    model = beam_line([(0, 0, 0), tip], {0: FIXED})
    model["members"][0] |= {"i": int(swapped), "j": int(not swapped)}
    force = np.eye(3)["xyz".index(load)]
    moved = fe_core.linear_static(fe_core.Structure(design_of(model).model), fe_core.Loads({"1": tuple(force)}))
    inertia = (0.2 * 0.4**3 - 0.192 * 0.374**3) / 12
    assert moved.displacement[-1, 1, :3] @ force == pytest.approx(8 / (3 * 2e11 * inertia))


def paths_in(value, path=()):
    yield path
    for key, item in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield from paths_in(item, (*path, key))


def rich_study():
    model = portal(
        springs=[{"id": "s", "j": "C", "dof": "y", "stiffness": 5}],
        levels=[0, {"z": 3}],
        ties=[{"nodes": ["C", "D"], "dofs": "x"}],
        loads={"dead": {"members": [{"member": "girder", "wz": -1}], "nodal": [{"node": "C", "fz": -1}]}},
        combinations={"all": {"dead": 1}},
        mass_from_loads={"dead": 1},
        units={"length": "m"},
    )
    model["members"][0] |= {"up": "x", "divisions": 2, "offset_j": [0, 0, -0.1], "release_j": "ry", "type": "fibre"}
    scenario = {
        "name": "s",
        "replace": [{"groups": ["braces"]} | BRB],
        "change": [{"members": ["left"], "type": "hinged"}],
    }
    analysis = {"dt": 0.01, "damping": {"type": "rayleigh", "ratio": 0.02, "modes": [1, "x"]}}
    return {"model": model, "scenarios": [scenario], "analysis": analysis, "motions": []}


ODD_VALUES = [
    None,
    True,
    0,
    -1,
    1e300,
    1e29,
    1e-29,
    10**400,
    math.nan,
    "",
    "x",
    "\0",
    "A",
    [],
    [[]],
    [1, "a"],
    {},
    {"a": {}},
    [{}],
]


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(st.sampled_from(list(paths_in(rich_study()))[1:]), st.sampled_from(ODD_VALUES))
def test_any_value_in_any_place_gives_a_study_or_a_message(path, value):
    holder = study = rich_study()
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    try:
        assert quiet_study(study).existing.model.nodes
    except InputError as error:
        assert error.problems and all(problem.cause for problem in error.problems)


def test_a_study_saved_on_windows_loads(tmp_path):
    shutil.copytree(REFERENCE / "pier", tmp_path / "new data")
    text = (REFERENCE / "pier" / "study.toml").read_text().replace('"model.toml"', '".\\new data\\model.toml"')
    text = text.replace('"ground-x.csv"', "'new data\\ground-x.csv'").replace("\n", "\r\n")
    (tmp_path / "study.toml").write_bytes(text.encode("utf-8-sig"))
    assert quiet_study(tmp_path).fingerprint == quiet_study(REFERENCE / "pier").fingerprint
