"""The generated towers and frames, against statics and their own dimensions."""

import math

import numpy as np
import pytest

import fe_core
from retrofit.errors import InputError
from retrofit.study import load_study

WEIGHTLESS = {"material": "steel", "materials": {"steel": {"type": "steel", "E": 200000, "fy": 235, "density": 0}}}
TOWER = WEIGHTLESS | {
    "type": "lattice-tower",
    "storey_heights": [4, 3, 3],
    "base_width": 3,
    "leg_sections": "P-165.2x4.5",
    "diagonal_sections": "L-65x65x6",
    "ring_sections": "L-75x75x6",
    "level_mass": 1,
}
FRAME = WEIGHTLESS | {
    "type": "frame",
    "bays_x": [6, 8],
    "storey_heights": [4, 3],
    "column_sections": "BOX-300x300x12",
    "beam_sections": ["H-500x200x10x16", "H-400x200x8x13"],
    "floor_mass": [28, 14],
}


def design_of(structure, **changes):
    return load_study({"structure": structure | changes, "analysis": {"method": "pushover"}}).existing


def pushed(design, nodal):
    structure = fe_core.Structure(design.model)
    samples = fe_core.linear_static(structure, fe_core.Loads(nodal=nodal))
    moved = dict(zip(structure.node_names, samples.displacement[0], strict=True))
    return moved, dict(zip(structure.member_names, samples.axial_force[0], strict=True))


@pytest.mark.parametrize("joints", ["rigid", "pinned"])
@pytest.mark.parametrize("legs", [3, 4])
@pytest.mark.parametrize(("bracing", "in_face"), [("k", 2), ("x", 2), ("single", 1), (["x", "k", "single"], 2)])
def test_every_tower_stands_and_has_its_diagonals(legs, joints, bracing, in_face):
    design = design_of(TOWER, legs=legs, joints=joints, bracing=bracing, top_width=1.5)
    assert len(design.groups["diagonal-2"]) == legs * in_face
    modes = fe_core.modal_analysis(fe_core.Structure(design.model), 4)
    along_x, along_y = modes.periods[modes.mass_ratio[:, :2].argmax(axis=0)]
    assert along_x == pytest.approx(along_y) and modes.periods[0] < 0.5


def test_the_k_braces_of_a_pinned_tower_carry_its_shear():
    _, force = pushed(design_of(TOWER, joints="pinned"), {f"N3{leg}": (1e3, 0, 0) for leg in "abcd"})
    expected = 4e3 / 4 * math.hypot(1.5, 3) / 1.5
    assert sorted(abs(force[f"diagonal-2-{k}"]) for k in range(1, 9)) == pytest.approx(
        [0] * 4 + [expected] * 4, abs=1e-6
    )


@pytest.mark.parametrize("legs", [3, 4])
def test_a_tower_tapers_and_carries_its_masses(legs):
    masses = {"platforms": [{"level": 3, "mass": 6}], "antennas": [{"level": 3, "leg": "b", "mass": 0.5}]}
    nodes = design_of(TOWER, legs=legs, top_width=1.6, taper_storeys=2, **masses).model.nodes
    widths = [math.dist(nodes[f"N{level}a"].position, nodes[f"N{level}b"].position) for level in range(4)]
    assert widths == pytest.approx([3, 2.2, 1.6, 1.6])
    assert np.mean(nodes["N3b"].mass) == pytest.approx(7e3 / legs + 500)


def test_a_frame_with_rigid_beams_is_a_shear_building():
    rigid = {"shape": "general", "material": "steel", "area": 1e9, "inertia_y": 1e15, "inertia_z": 1e15, "torsion": 1e9}
    sections = {"rigid": rigid, "column": rigid | {"inertia_y": 2e8}}
    design = design_of(FRAME, sections=sections, beam_sections="rigid", column_sections="column")
    moved, _ = pushed(design, {"N2-1": (1e5, 0, 0)})
    assert moved["N2-3"][0] == pytest.approx(1e5 * (4**3 + 3**3) / (3 * 12 * 200e9 * 2e-4), 1e-4)
    assert [np.mean(design.model.nodes[f"N1-{line}"].mass) for line in (1, 2, 3)] == pytest.approx([6e3, 14e3, 8e3])


@pytest.mark.parametrize(
    ("pattern", "ends"),
    [
        ("diagonal", [(6, 14)]),
        ("reverse-diagonal", [(14, 6)]),
        ("x", [(6, 14), (14, 6)]),
        ("v", [(10, 6), (10, 14)]),
        ("inverted-v", [(6, 10), (14, 10)]),
    ],
)
def test_braces_stand_where_their_pattern_says(pattern, ends):
    design = design_of(FRAME, braces=[{"pattern": pattern, "bays": [2], "sections": "P-165.2x4.5"}])
    model = design.model
    for storey, (bottom, top) in ((1, (0, 4)), (2, (4, 7))):
        braces = [model.members[name] for name in design.groups[f"brace-{storey}-2"]]
        found = [(model.nodes[brace.i].position, model.nodes[brace.j].position) for brace in braces]
        assert found == [((foot, 0, bottom), (head, 0, top)) for foot, head in ends]
    assert sum(design.members[name].length for name in design.groups["beam"]) == pytest.approx(28)
    assert abs(pushed(design, {"N2-1": (1e5, 0, 0)})[1]["R1-2a"]) > 1e4


def test_a_spatial_frame_is_braced_on_its_faces():
    braces = [{"direction": axis, "bays": [1], "sections": "core"} for axis in "xy"]
    devices = {"core": {"device": "brb", "yield_force": 300, "fy": 225}}
    design = design_of(FRAME, bays_y=[6, 8], rigid_floors=True, braces=braces, devices=devices)
    assert [design.members[name].type for name in design.groups["brace-1"]] == ["brb"] * 8
    assert fe_core.Structure(design.model).total_mass == pytest.approx(42e3)
    assert {"brace-x1-1A", "brace-x1-1C", "brace-y1-1A", "brace-y1-3A"} <= set(design.groups)


@pytest.mark.parametrize(
    ("structure", "changes", "message"),
    [
        (TOWER, {"leg_sections": ["P-165.2x4.5"] * 2}, "leg_sections has 2 values"),
        (TOWER, {"platforms": [{"level": 4, "mass": 1}]}, "the top is level 3"),
        (TOWER, {"legs": 3, "antennas": [{"level": 1, "mass": 1, "leg": "d"}]}, "only a, b and c"),
        (TOWER, {"widths": [2, 2]}, "widths has 2 values"),
        (TOWER, {"taper_storeys": 2}, "needs a top_width"),
        (FRAME, {"braces": [{"bays": [3], "sections": "P-165.2x4.5"}]}, "has only 2"),
        (FRAME, {"braces": [{"direction": "y", "sections": "P-165.2x4.5"}]}, "need bays_y"),
        (FRAME, {"braces": [{"sections": "P-165.2x4.5"}] * 2}, "braced twice"),
        (FRAME, {"beam_sections": "girder"}, "girder"),
    ],
)
def test_impossible_parameters_are_named(structure, changes, message):
    with pytest.raises(InputError, match=message):
        design_of(structure, **changes)
