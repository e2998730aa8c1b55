import math
from dataclasses import replace

import numpy as np
import pytest
from core_models import BOX, FY, PERFECT, PIN, PLANAR, STEEL, E, H, cantilever, nodes, push, static
from scipy.spatial.transform import Rotation

import fe_core as fe
from fe_core import sections

FILLED = sections.box(STEEL, 0.4, 0.4, 0.01, 0.01, fill=fe.Concrete(28e9, 30e6, peak_strain=0.02))
MEMBERS = {
    "truss": fe.Truss("a", "b", BOX),
    "brb": fe.Device("a", "b", fe.Bilinear(1e9, 1e5)),
    "spring": fe.Spring("a", "b", fe.Bilinear(1e9, 1e5), (1, 2, 3), rotational=True),
    "beam": fe.Beam("a", "b", H, shear_deformation=True, release_j=("rz",)),
    "offset beam": fe.Beam("a", "b", H, offset_i=(0.3, 0.1, 0), offset_j=(0, -0.2, 0.4)),
    "hinged": fe.Beam("a", "b", H, fe.Hinges(1e5, 3e4)),
    "fibre box": fe.Beam("a", "b", BOX, "fibre", shear_deformation=True),
    "fibre angle": fe.Beam("a", "b", sections.angle(STEEL, 0.2, 0.15, 0.015), "fibre", release_i=("ry",)),
    "fibre pipe": fe.Beam("a", "b", sections.pipe(STEEL, 0.3, 0.01), "fibre"),
    "filled box": fe.Beam("a", "b", FILLED, "fibre"),
}


def floating(member, geometry):
    """Return a member, too short to be refined, on feeble springs, so that its twelve directions are the unknowns."""
    model = fe.Model(nodes(a=(1, 2, 0.5), b=(1.6, 2.6, 0.95)), {"m": member})
    for node in "ab":
        for k in range(6):
            model.members[f"{node}{k}"] = fe.Spring(None, node, fe.Elastic(1.0), tuple(np.eye(3)[k % 3]), k > 2)
    return fe.Structure(model, geometry)


def tangent_error(structure, state, step):
    differences = np.array([structure.displace(state - h) - structure.displace(state + h) for h in step * np.eye(12)])
    structure.displace(state)
    tangent = structure.mesh.pattern.symmetric(structure.tangent()).toarray()
    return abs(tangent - differences / (2 * step)).max() / abs(tangent).max()


@pytest.mark.parametrize("name", ["fibre box", "fibre angle", "fibre pipe"])
def test_the_elastic_margin_of_a_yielded_beam_skips_no_flow(name):
    quick, careful = (floating(MEMBERS[name], "linear") for _ in range(2))
    shapes = np.random.default_rng(3).normal(size=(2, 12)) * np.tile([6e-4] * 3 + [3e-3] * 3, 2)
    skipped = 0
    for phase in np.linspace(0, 20, 600):
        state = np.sin(phase / 4) ** 8 * shapes[0] + 0.02 * np.sin(9 * phase) * shapes[1]
        beams = careful.elements.fibres.beams
        beams["margin"][beams["yielded"] != 0] = -1
        margin = quick.elements.fibres.beams["margin"][0]
        assert quick.displace(state) == pytest.approx(careful.displace(state), rel=1e-9, abs=1e-3)
        skipped += bool(beams["yielded"][0]) and 0 < margin == quick.elements.fibres.beams["margin"][0]
        quick.commit(state)
        careful.commit(state)
    assert skipped > 10


@pytest.mark.parametrize("geometry", ["linear", "corotational"])
@pytest.mark.parametrize("name", MEMBERS)
def test_tangent_matches_finite_differences_after_yielding(name, geometry):
    structure, random = floating(MEMBERS[name], geometry), np.random.default_rng(1)
    first, second = random.normal(size=(2, 12)) * np.tile([6e-4] * 3 + [3e-3] * 3, 2)
    structure.displace(first)
    structure.commit(first)
    # Steel needs a step too short for a fibre to yield in; concrete, one well above its iteration's tolerance.
    assert tangent_error(structure, second, 1e-7 if name == "filled box" else 1e-8) < 3e-5


@pytest.mark.parametrize("name", ["truss", "offset beam"])
def test_geometric_stiffness_matches_finite_differences_at_large_rotation(name):
    state = np.random.default_rng(2).normal(size=12) * 0.3
    assert tangent_error(floating(MEMBERS[name], "corotational"), state, 1e-6) < 1e-7


@pytest.mark.parametrize("name", ["truss", "beam"])
def test_p_delta_tangent_matches_finite_differences_under_axial_force(name):
    structure = floating(MEMBERS[name], "pdelta")
    state = np.concatenate([np.zeros(6), [-0.02, -0.02, -0.015], np.zeros(3)])
    assert tangent_error(structure, state, 1e-6) < 1e-7


@pytest.mark.parametrize("name", [name for name in MEMBERS if name != "spring"])
@pytest.mark.parametrize("turn", [(0.05, -0.02, 0.03), (1.1, -0.7, 2.0)])
def test_a_finite_rigid_rotation_gives_no_force(name, turn):
    structure = floating(MEMBERS[name], "corotational")
    moved = Rotation.from_rotvec(turn).apply(structure.positions) - structure.positions + 5.0
    structure.displace(np.hstack([moved, [turn, turn]]).ravel())
    found = structure.sample()
    assert abs(found.axial_force[0, 0]) < 1e-4 and abs(found.moment[0, 0]).max() < 1e-4


@pytest.mark.parametrize("geometry", ["linear", "pdelta", "corotational"])
@pytest.mark.parametrize("plasticity", [None, "fibre", fe.Hinges(1e9, 1e9)])
def test_a_cantilever_has_the_closed_form_stiffness_in_every_direction(geometry, plasticity):
    model, rigidity = cantilever(plasticity=plasticity, divisions=3), E * np.array([BOX.inertia_z, BOX.inertia_y])
    expected = [4 / (E * BOX.area), *(4**3 / 3 / rigidity), 4 / (E / 2.6 * BOX.torsion), *(4 / rigidity[::-1])]
    found = [static(model, geometry, tip=tuple(100 * np.eye(6)[k])).displacement[0, 1, k] / 100 for k in range(6)]
    assert found == pytest.approx(expected, rel=1e-3 if plasticity == "fibre" else 1e-6, abs=0)


@pytest.mark.parametrize("plasticity", [None, "fibre"])
def test_a_uniform_load_gives_the_fixed_end_and_propped_moments(plasticity):
    loads = fe.Loads(members=[fe.MemberLoad("m", (0, 600, -1200))])
    for release, about_y, about_z in (((), 1600, 800), (PIN, 2400, 1200)):
        model = cantilever(plasticity=plasticity, divisions=2, release_j=release)
        model.supports["tip"] = fe.Support()
        assert fe.apply_loads(fe.Structure(model), loads).reaction[0, 0, 4:] == pytest.approx([-about_y, -about_z])


def test_a_rigid_arm_adds_its_lever():
    found = static(cantilever(tip=(5, 0, 0), offset_j=(-1, 0, 0)), tip=(0, 0, 1e3))
    assert found.displacement[0, 1, 2] == pytest.approx(1e3 * (5**3 - 1) / 3 / (E * BOX.inertia_y))


@pytest.mark.parametrize(
    ("section", "modulus"),
    [
        (sections.h_shape(PERFECT, 0.4, 0.2, 0.008, 0.013), 0.2 * 0.013 * 0.387 + 0.008 * 0.374**2 / 4),
        (sections.box(PERFECT, 0.4, 0.3, 0.012, 0.016), 0.3 * 0.016 * 0.384 + 0.024 * 0.368**2 / 4),
        (sections.pipe(PERFECT, 0.3, 0.01), (0.3**3 - 0.28**3) / 6),
        (sections.rectangle(PERFECT, 0.2, 0.1), 0.1 * 0.2**2 / 4),
    ],
)
def test_a_fibre_cantilever_reaches_its_plastic_moment(section, modulus):
    found = push(fe.Structure(cantilever(section, plasticity="fibre")), "tip", "z", [0.6], 0.03)
    assert 4 * found.time[-1] == pytest.approx(FY * modulus, rel=0.004)


def test_a_fixed_fibre_beam_collapses_at_sixteen_plastic_moments():
    model = cantilever(sections.rectangle(PERFECT, 0.2, 0.1), plasticity="fibre", divisions=2)
    model.supports["tip"] = fe.Support()
    collapse = 16 * FY * 0.1 * 0.2**2 / 4 / 4**2
    loads = fe.Loads(members=[fe.MemberLoad("m", (0, 0, -collapse))])
    carried = []
    with pytest.raises(fe.ConvergenceError):
        carried.extend(step.time[0] for step in fe.pushover(fe.Structure(model), loads, fe.LoadControl(1.1, 110)))
    assert carried[-1] == pytest.approx(1.0, abs=0.011)


def test_hinges_yield_at_their_moment_and_then_keep_a_hundredth_of_the_stiffness():
    model = cantilever(H, plasticity=fe.Hinges(1e5, 1e5))
    model.supports["tip"] = fe.Support(("ry",))
    stiffness, strength = 12 * E * H.inertia_y / 4**3, 2 * 1e5 / 4
    found = push(fe.Structure(model), "tip", "z", [5 * strength / stiffness], 1.0)
    assert found.time[-1] == pytest.approx(strength * 1.04)
    assert found.hinge_rotation[-1, 0] == pytest.approx([3.96 * strength / stiffness / 4] * 2)


def test_axial_force_lowers_a_hinge():
    structure = fe.Structure(cantilever(H, plasticity=fe.Hinges(1e5, 1e5, 0.0, squash_load=2e6)))
    fe.apply_loads(structure, fe.Loads({"tip": (-1e6, 0, 0)}))
    assert 4 * push(structure, "tip", "z", [0.1], 0.05).time[-1] == pytest.approx(1.18 * 0.5 * 1e5)


def test_flange_strain_is_the_mean_over_the_failure_length():
    found = static(cantilever(plasticity="fibre", divisions=30), tip=(-1e5, 0, 1e4))
    window = 0.7 * (0.3 - 0.012)
    bending = 1e4 * (4 - window / 2) * (0.4 - 0.016) / 2 / (E * BOX.inertia_y)
    assert found.flange_strain[0, 0] == pytest.approx(1e5 / (E * BOX.area) + np.array([bending, 0]), rel=1e-3)


@pytest.mark.parametrize("divisions", [1, 2, 3])
def test_a_coarse_column_is_refined_until_its_flange_strain_is_that_of_a_fine_one(divisions):
    def strain(count):
        model = replace(cantilever(tip=(0, 0, 5), plasticity="fibre", divisions=count), active=PLANAR)
        model.supports["tip"] = fe.Support(("ry",))
        structure = fe.Structure(model, "corotational")
        fe.apply_loads(structure, fe.Loads({"tip": (0, 0, -0.6 * FY * BOX.area)}))
        return push(structure, "tip", "x", [0.1], 0.05).flange_strain.max()

    assert strain(divisions) == pytest.approx(strain(20), rel=0.03)


def test_an_angle_is_bowed_along_its_principal_axis():
    structure = fe.Structure(cantilever(sections.angle(STEEL, 0.1, 0.1, 0.01), bow=(0.01, 0)))
    assert abs(structure.positions[5, 1:]) == pytest.approx([0.01 / math.sqrt(2)] * 2)


def test_a_tip_moment_rolls_a_cantilever_into_a_half_circle():
    model = replace(cantilever(H, divisions=20), active=PLANAR)
    found = static(model, "corotational", tip=(0, 0, 0, 0, math.pi * E * H.inertia_y / 4, 0)).displacement[0, 1]
    assert found[[0, 2, 4]] == pytest.approx([-4, -8 / math.pi, math.pi], rel=2e-3)


def test_a_bowed_brace_buckles_near_its_euler_load_even_in_a_linear_analysis():
    tube = sections.pipe(STEEL, 0.06, 0.003)
    model = cantilever(tube, release_i=PIN, release_j=PIN, bow=(0.002, 0), plasticity="fibre")
    model.supports["tip"] = fe.Support(("y", "z"))
    found = push(fe.Structure(model), "tip", "x", [-0.004], 1e-4)
    assert -found.axial_force.min() == pytest.approx(math.pi**2 * E * tube.inertia_y / 16, rel=0.03)
