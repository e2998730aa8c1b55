import itertools
import math

import numpy as np
import pytest
from core_models import BOX, PIN, PLANAR, E, H, cantilever, nodes, static

import fe_core as fe

HELD = fe.Support(("x", "y", "z"))


def mechanism(model):
    with pytest.raises(fe.MechanismError) as raised:
        fe.Structure(model)
    return raised.value.node, raised.value.direction


def two_spans(**options):
    members = {"left": fe.Beam("a", "b", H, **options), "right": fe.Beam("b", "c", H)}
    return fe.Model(nodes(a=(0, 0, 0), b=(1, 0, 0), c=(2, 0, 0)), members)


def test_a_hinge_in_a_simple_span_is_named():
    model = two_spans(release_j=("ry",))
    model.supports, model.active = {"a": fe.Support(("x", "z")), "c": fe.Support(("z",))}, PLANAR
    assert mechanism(model) == ("b", "z")


def test_an_unsupported_member_is_refused_without_any_load():
    assert mechanism(two_spans())[0] in "abc"


def test_a_beam_that_can_spin_about_its_axis_is_named():
    model = two_spans()
    model.supports = dict.fromkeys("abc", HELD)
    assert mechanism(model)[1] == "rx"


def test_an_orphan_node_is_named():
    model = cantilever()
    model.nodes |= nodes(stray=(9, 9, 9))
    assert mechanism(model)[0] == "stray"


@pytest.mark.parametrize("angle", [0.0, 0.3, math.pi / 2])
def test_the_crossing_of_a_flat_x_brace_is_named(angle):
    corners = itertools.product((-2, 2), (0, 3))
    points = {f"c{k}": (s * math.cos(angle), s * math.sin(angle), z) for k, (s, z) in enumerate(corners)}
    members = {name: fe.Truss(name, "crossing", H) for name in points}
    model = fe.Model(nodes(**points, crossing=(0, 0, 1.5)), members, dict.fromkeys(points, HELD))
    assert mechanism(model) == ("crossing", "y" if angle < 1 else "x")


@pytest.mark.parametrize("divisions", [1, 3])
def test_a_tripod_of_pin_ended_beams_is_a_truss_and_refuses_a_moment(divisions):
    feet = {"a": (0, 0, 0), "b": (4, 0, 0), "c": (1, 3, 0)}
    beams = {k: fe.Beam(k, "top", H, divisions=divisions, release_i=PIN, release_j=PIN) for k in feet}
    pinned, truss = (
        fe.Model(nodes(**feet, top=(2, 1, 3)), members, dict.fromkeys(feet, HELD))
        for members in (beams, {k: fe.Truss(k, "top", H) for k in feet})
    )
    found, expected = (static(model, top=(1e4, 2e4, -3e4)).displacement for model in (pinned, truss))
    assert found == pytest.approx(expected, abs=1e-12)
    with pytest.raises(fe.ModelError, match="top is pinned"):
        static(pinned, top=(0, 0, 0, 0, 5, 0))


def test_a_node_joined_only_by_bars_needs_no_fixing():
    model = two_spans()
    model.nodes |= nodes(under=(1, 0, -0.4))
    model.members |= {k: fe.Truss(k, "under", H) for k in "abc"}
    model.supports, model.active = {"a": fe.Support(("x", "z")), "c": fe.Support(("z",))}, PLANAR
    forces = static(model, b=(0, 0, -1e4)).axial_force[0]
    assert forces[3] == pytest.approx(-2 * forces[2] * 0.4 / math.hypot(1, 0.4)) and forces[3] < 0


def test_a_pin_ended_beam_anchors_no_torque():
    model = cantilever(release_j=PIN)
    model.supports = {"root": fe.Support(("x", "y", "z", "ry", "rz")), "tip": HELD}
    model.members["spring"] = fe.Spring(None, "root", fe.Elastic(1e3), (1, 0, 0), rotational=True)
    assert static(model, root=(0, 0, 0, 10, 0, 0)).displacement[0, 0, 3] == pytest.approx(0.01)


@pytest.mark.parametrize("angle", [0, 30, 90, 200])
def test_a_beam_bends_about_its_strong_axis_at_any_angle_in_plan(angle):
    tip = 4 * math.cos(math.radians(angle)), 4 * math.sin(math.radians(angle)), 0
    sag = static(cantilever(H, tip), tip=(0, 0, -1e3)).displacement[0, 1, 2]
    assert sag == pytest.approx(-1e3 * 4**3 / (3 * E * H.inertia_y))


@pytest.mark.parametrize("tip", [(0, 0, 4), (0, 1e-6, 4), (1e-6, 0, -4)])
def test_a_column_has_its_depth_along_x_by_default(tip):
    assert static(cantilever(H, tip), tip=(1e3, 0, 0)).displacement[0, 1, 0] == pytest.approx(
        64e3 / (3 * E * H.inertia_y)
    )


def test_an_up_vector_along_the_member_is_refused():
    with pytest.raises(fe.ModelError, match="m is parallel"):
        fe.Structure(cantilever(up=(2, 0, 0)))


def test_a_skew_roller_reacts_along_its_own_normal():
    model = two_spans()
    model.supports = {"a": fe.Support(("x", "z")), "c": fe.Support(("z",), axes=((3, 0, 4), (-4, 0, 3)))}
    model.active = PLANAR
    found = static(model, b=(0, 0, -600))
    assert found.reaction[0, :, :3] == pytest.approx(np.array([[400, 0, 300], [-400, 0, 300]]))
    assert found.displacement[0, 2, 2] == pytest.approx(found.displacement[0, 2, 0] * 4 / 3)


@pytest.mark.parametrize("order", list(itertools.permutations("abc")))
def test_chained_ties_keep_every_mass_in_any_numbering(order):
    points = {name: fe.Node((0, 0, 0), {"a": 1.0, "b": 2.0, "c": 4.0}[name]) for name in order}
    ties = [fe.Tie(order[:2], ("x",)), fe.Tie(order[:0:-1], ("x",)), fe.Tie(order[::2], ("x",))]
    model = fe.Model(points, {"k": fe.Spring(None, "b", fe.Elastic(70), (1, 0, 0))}, constraints=ties, active=("x",))
    modes = fe.modal_analysis(fe.Structure(model))
    assert modes.periods == pytest.approx([2 * math.pi / math.sqrt(10)]) and modes.mass_ratio[0, 0] == pytest.approx(1)


def test_a_support_takes_the_force_that_a_tie_brings_to_it():
    model = cantilever()
    model.nodes |= nodes(anchor=(4, 0, 0))
    model.supports["anchor"], model.constraints = fe.Support(), [fe.Tie(("anchor", "tip"), ("z",))]
    assert static(model, tip=(0, 0, -50)).reaction[0, :, 2] == pytest.approx([0, 50])


def storey(constraints, lift=0.0):
    """Four cantilever columns under a floor whose joints are doubled, with the mass on the doubles."""
    model = fe.Model(constraints=constraints)
    for k, (x, y) in enumerate(itertools.product((-3, 3), (-2, 2))):
        model.nodes |= nodes(**{f"foot{k}": (x, y, 0), f"top{k}": (x, y, 3)})
        model.nodes |= nodes(1e3, **{f"twin{k}": (x, y, 3 + lift * (k == 1))})
        model.supports[f"foot{k}"], model.members[f"{k}"] = fe.Support(), fe.Beam(f"foot{k}", f"top{k}", BOX)
    return model


@pytest.mark.parametrize(("reverse", "lift"), [(False, 0), (True, 0), (False, 1e-3)])
def test_a_diaphragm_and_ties_give_the_closed_form_periods_in_either_order(reverse, lift):
    constraints = [fe.Diaphragm(tuple(f"twin{k}" for k in range(4)))]
    constraints += [fe.Tie((f"top{k}", f"twin{k}"), ("x", "y", "z")) for k in range(4)]
    periods = fe.modal_analysis(fe.Structure(storey(constraints[:: -1 if reverse else 1], lift)), 3).periods
    along_x, along_y = 3 * E * BOX.inertia_y / 27, 3 * E * BOX.inertia_z / 27
    stiffness = np.array([along_y, (4 * along_x + 9 * along_y) / 13, along_x])
    assert periods == pytest.approx(2 * np.pi * np.sqrt(1e3 / stiffness))


def test_a_diaphragm_across_two_floors_is_refused():
    with pytest.raises(fe.ModelError, match="one floor"):
        fe.Structure(storey([fe.Diaphragm(("top0", "top1", "foot2"))]))
