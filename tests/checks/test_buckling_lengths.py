"""A pipe of 100 x 5 mm is slender enough that the column curve, 1 / (0.773 + λ²), gives its length back."""

import math

import pytest
from assess_models import BOX, FIXED, FY, PIPE, PIPE_AREA, PIPE_INERTIA, STEEL, E, column, loaded, row, study

from retrofit import assess
from retrofit.methods.buckling_lengths import find_buckling_lengths

RADIUS = math.sqrt(PIPE_INERTIA / PIPE_AREA)
PINS = {"release_i": "ry rz", "release_j": "ry rz"}
SECOND_ORDER = {"static": {"nonlinear": True}, "geometry": "corotational"}


def strength(length):
    return PIPE_AREA * FY / (0.773 + (length / RADIUS / math.pi) ** 2 * FY / E)


def frame(nodes, members, supports, **more):
    """`members` maps two one-letter nodes to the member's other keys."""
    return {
        "materials": STEEL,
        "sections": {"s": PIPE | {"material": "steel"}},
        "nodes": [{"id": name, "x": x, "y": y, "z": z, "mass": 0.1} for name, (x, y, z) in nodes.items()],
        "members": [
            {"id": name, "i": name[0], "j": name[1], "type": "beam", "section": "s"} | keys
            for name, keys in members.items()
        ],
        "supports": [{"node": name, "fix": fix} for name, fix in supports.items()],
    } | more


def lengths(model):
    """Return each member's lengths about y and z; None where one is only a lower bound."""
    design = study(model).existing
    found = find_buckling_lengths(design)
    return {
        name: tuple(None if unsure else round(length, 6) for length, unsure in zip(*pair, strict=True))
        for name, *pair in zip(design.members, *found, strict=True)
    }


STACK = {"a": (0, 0, 0), "b": (0, 0, 3), "c": (0, 0, 5)}
PORTAL = {"a": (0, 0, 0), "b": (0, 0, 3), "c": (4, 0, 3), "d": (4, 0, 0)}


def test_a_cantilever_past_its_euler_load_fails():
    euler = math.pi**2 * E * PIPE_INERTIA / (2 * 4) ** 2
    found = row(assess(study(loaded(column(PIPE, mass=1), fz=-euler / 1e3))), "member_buckling")
    assert (found.limit, found.verdict) == (pytest.approx(strength(2.1 * 4)), "fail")
    assert "l = 8.4 m" in found.formula


def test_the_building_rule_takes_the_cantilever_s_length_too():
    results = assess(study(loaded(column(PIPE, mass=1), fz=-10), checks={"buckling_ratio": {}}))
    elastic = 1.5 * 0.277 * math.pi**2 * E / 0.6 / (2.1 * 4 / RADIUS) ** 2
    assert row(results, "buckling_ratio").ratio == pytest.approx(10e3 / (elastic * PIPE_AREA))


def test_a_length_in_the_row_stands():
    assert lengths(column(PIPE, buckling_factor=1)) == {"c": (4, 4)}
    assert lengths(column(PIPE, buckling_length_y=5)) == {"c": (5, 8.4)}


@pytest.mark.parametrize(
    ("supports", "lower", "upper"),
    [
        ({"a": "x y z rz", "c": "x y"}, (5, 5), (5, 5)),
        ({"a": "x y z rz", "b": "x", "c": "x y"}, (3, 5), (2, 5)),
        ({"a": FIXED}, (10.5, 10.5), (10.5, 10.5)),
        ({"a": "x y z rz", "b": "x y"}, (3, 3), (None, None)),
    ],
)
def test_members_in_line_buckle_together_between_what_holds_them(supports, lower, upper):
    assert lengths(frame(STACK, {"ab": {}, "cb": {}}, supports)) == {"ab": lower, "cb": upper}


def test_a_run_follows_its_direction_through_a_turned_section():
    model = frame(STACK, {"ab": {}, "bc": {"up": "y"}}, {"a": "x y z rz", "b": "x", "c": "x y"})
    assert lengths(model) == {"ab": (3, 5), "bc": (5, 2)}


def test_one_skew_brace_leaves_a_direction_free():
    supports = {"a": "x y z rz", "c": "x y", "d": "x y z"}
    model = frame(STACK | {"d": (2, 2, 3)}, {"ab": {}, "bc": {}, "bd": {"type": "truss"}}, supports)
    assert lengths(model)["ab"] == (5, 5)


def test_a_bracket_holds_nothing():
    model = frame(STACK | {"d": (1, 0, 3)}, {"ab": {}, "bc": {}, "bd": {}}, {"a": "x y z rz", "c": "x y"})
    assert lengths(model) == {"ab": (5, 5), "bc": (5, 5), "bd": (None, None)}


def test_a_tie_at_one_place_is_a_joint():
    ties = [{"nodes": ["b", "d"], "dofs": FIXED}]
    model = frame(STACK | {"d": (0, 0, 3)}, {"ab": {}, "dc": {}}, {"a": FIXED}, ties=ties)
    assert lengths(model)["ab"] == (10.5, 10.5)


@pytest.mark.parametrize(
    ("more", "in_plane"),
    [({"bc": {}}, 3), ({"bc": PINS}, 6.3), ({"bc": {"type": "truss"}}, 6.3), ({"bc": PINS, "ac": PINS}, 3)],
)
def test_a_pinned_link_does_not_hold_two_cantilevers_unless_it_is_braced(more, in_plane):
    found = lengths(frame(PORTAL, {"ab": {}, "dc": {}} | more, {"a": FIXED, "d": FIXED}))
    assert (found["ab"], found["bc"]) == ((in_plane, 6.3), (4, 4))


def test_a_planar_model_is_held_out_of_its_plane():
    assert lengths(column(PIPE) | {"plane": "xz"}) == {"c": (8.4, 4)}


@pytest.mark.parametrize(("share", "verdict"), [(0.005, "pass"), (0.5, "not checked"), (1.05, "fail")])
def test_a_cantilever_on_a_flexible_root_never_passes_under_real_compression(share, verdict):
    model = loaded(column(PIPE, mass=0.1), fz=-share * strength(2.1 * 4) / 1e3)
    model["supports"] = [{"node": "base", "fix": "x y z rz"}]
    model["springs"] = [{"id": dof, "j": "base", "dof": dof, "stiffness": 10} for dof in ("rx", "ry")]
    found = row(assess(study(model)), "member_buckling")
    assert found.verdict == verdict
    assert ("buckling_factor" in found.reason) == (verdict == "not checked")


def held_column(section, load, **member):
    model = loaded(column(section, "fibre", mass=1, **member), fz=-load / 1e3)
    model["supports"].append({"node": "top", "fix": "x y rx ry rz"})
    return assess(study(model, SECOND_ORDER))


def test_a_straight_fixed_ended_fibre_column_is_held_to_the_column_curve():
    results = held_column(PIPE, 1.1 * strength(4), divisions=4)
    assert row(results, "ultimate_strain").verdict == "pass"
    assert (row(results, "member_buckling").ratio, results.verdict.item()) == (pytest.approx(1.1), "fail")


def test_only_a_bow_about_the_slender_axis_leaves_buckling_to_the_analysis():
    flat = BOX | {"depth": 200, "width": 60, "tw": 6, "tf": 6}
    area, weak = 0.2 * 0.06 - 0.188 * 0.048, (0.2 * 0.06**3 - 0.188 * 0.048**3) / 12
    assert "member_buckling" not in held_column(flat, 1e3, bow=0.001).check_kind
    found = row(held_column(flat, 1e3, bow=0.001, bow_axis="z"), "member_buckling")
    assert found.limit == pytest.approx(area * FY / (0.773 + 4**2 * area / weak / math.pi**2 * FY / E))
