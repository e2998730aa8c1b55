import math
from itertools import pairwise

import numpy as np
import pytest
from core_models import BOX, STEEL, E, cantilever, nodes, oscillator, shake, wave
from scipy.linalg import eigh
from scipy.signal import lsim
from scipy.spatial.transform import Rotation

import fe_core as fe
from fe_core import sections
from fe_core.analysis import history
from fe_core.solvers.quasi_newton import BROKEN

PULSE = np.array([0, 1.0, 0])


def shear_building(masses, stiffness, axes="x"):
    model = fe.Model({str(k): fe.Node((0, 0, k), mass) for k, mass in enumerate(masses)}, active=tuple(axes))
    for axis in axes:
        for i, j in pairwise([None, *model.nodes]):
            model.members[j + axis] = fe.Spring(i, j, fe.Elastic(stiffness), tuple(np.eye(3)["xyz".index(axis)]))
    return fe.Structure(model)


def decay_ratio(steps, node=0, dof=0):
    motion = steps.displacement[:, node, dof]
    peaks = motion[1:-1][(motion[1:-1] > motion[:-2]) & (motion[1:-1] > motion[2:])]
    decrement = math.log(peaks[0] / peaks[3]) / 3
    return decrement / math.hypot(2 * math.pi, decrement)


def test_repeated_roots_are_all_found_and_kept_together():
    modes = fe.modal_analysis(shear_building([1.0, 0.5], 610, "xy"), 3)
    assert (2 * np.pi / modes.periods) ** 2 == pytest.approx([357.3297] * 2 + [2082.6703] * 2)
    assert modes.mass_ratio.sum(axis=0) == pytest.approx([1, 1, 0]) and modes.mass_ratio[0, 1] < 1e-20


def test_triple_roots_of_a_large_model_are_all_found():
    modes = fe.modal_analysis(shear_building([1.0] * 60, 1.0, "xyz"), 9)
    expected = 2 * np.sin((2 * np.arange(3) + 1) * np.pi / 242)
    assert 2 * np.pi / modes.periods == pytest.approx(np.repeat(expected, 3))


@pytest.mark.parametrize(("asked", "found"), [(1, 1), (3, 3), (10, 3)])
def test_one_mass_has_three_modes_however_many_are_asked_for(asked, found):
    periods = fe.modal_analysis(fe.Structure(cantilever(mass=2e3, divisions=10)), asked).periods
    stiffness = E * np.array([3 * BOX.inertia_z / 64, 3 * BOX.inertia_y / 64, BOX.area / 4])
    assert periods == pytest.approx(2 * np.pi * np.sqrt(2e3 / stiffness[:found]))


@pytest.mark.parametrize(
    "damping",
    [
        fe.Damping(mass=0.1 * 2 * math.pi),
        fe.Damping.rayleigh(0.05, 1.0, 0.2),
        fe.Damping(stiffness=0.1 / (2 * math.pi), tangent=True),
        fe.Damping(modal_ratio=0.05, modal_count=1),
    ],
)
def test_a_truss_oscillator_decays_at_the_requested_ratio(damping):
    bar = {"bar": fe.Truss("a", "b", sections.general(STEEL, 1e-4))}
    points = nodes(a=(0, 0, 0)) | nodes(E * 1e-4 / (2 * math.pi) ** 2, b=(1, 0, 0))
    structure = fe.Structure(fe.Model(points, bar, {"a": fe.Support()}, active=("x",)))
    assert decay_ratio(shake(structure, PULSE, damping=damping, free_vibration=5), 1) == pytest.approx(0.05, rel=0.01)


def test_a_device_takes_no_stiffness_proportional_damping():
    steps = shake(oscillator(1.0, fe.Bilinear(40, 1e3)), PULSE, damping=fe.Damping(stiffness=0.02), free_vibration=5)
    assert abs(decay_ratio(steps)) < 1e-4


def test_tangent_damping_fades_in_a_yielding_member_where_initial_damping_does_not():
    def damped_share(tangent):
        structure = fe.Structure(cantilever(tip=(0, 0, 4), mass=3e4, plasticity=fe.Hinges(3e4, 3e4)))
        steps = shake(structure, wave(6, 2), damping=fe.Damping(stiffness=0.01, tangent=tangent))
        return steps.energy[-1, 2] / steps.energy[-1, 0]

    assert damped_share(True) < 0.5 * damped_share(False)


def test_modal_damping_in_one_mode_matches_modal_superposition():
    masses, ground = [1.0352] * 3 + [0.5176], wave(2, 2, 0.001)
    stiffness = 610 * (np.diag([2, 2, 2, 1]) - np.eye(4, k=1) - np.eye(4, k=-1))
    squares, shapes = eigh(stiffness, np.diag(masses))
    assert math.sqrt(squares[0]) == pytest.approx(9.4715, abs=1e-4)
    roof, times = 0.0, np.arange(len(ground)) * 0.001
    for mode, square in enumerate(squares):
        unit = lsim(([-1.0], [1, 0.1 * math.sqrt(square) * (mode == 0), square]), ground, times)[1]
        roof += unit * (shapes[:, mode] @ masses) * shapes[-1, mode]
    found = shake(shear_building(masses, 610), ground, 0.001, damping=fe.Damping(modal_ratio=0.05, modal_count=1))
    assert found.displacement[:, -1, 0] == pytest.approx(roof, abs=5e-4 * abs(roof).max())


def test_rayleigh_and_modal_damping_agree_on_two_masses():
    periods = fe.modal_analysis(shear_building([1.0, 0.5], 610)).periods
    rayleigh, modal = (
        shake(shear_building([1.0, 0.5], 610), wave(2), damping=damping, tolerance=1e-9).displacement
        for damping in (fe.Damping.rayleigh(0.05, *periods), fe.Damping(modal_ratio=0.05, modal_count=2))
    )
    assert modal == pytest.approx(rayleigh, abs=1e-8)


@pytest.mark.parametrize("alpha", [0.0, -0.2])
def test_the_integrator_is_second_order_from_a_sudden_start(alpha):
    def error(dt):
        steps = shake(oscillator(1.0, fe.Elastic(40)), np.ones(round(1 / dt) + 1), dt, hht_alpha=alpha, tolerance=1e-9)
        return abs(steps.displacement[:, 0, 0] - (np.cos(math.sqrt(40) * steps.time) - 1) / 40).max()

    assert error(0.02) / error(0.01) == pytest.approx(4, rel=0.05)


def test_hht_damps_an_unresolved_period_at_its_spectral_radius():
    steps = shake(oscillator(1.0, fe.Elastic(1e14)), PULSE, hht_alpha=-0.1, free_vibration=1.0)
    size = abs(steps.displacement[:, 0, 0])
    assert (size[60] / size[50]) ** 0.1 == pytest.approx(0.9 / 1.1, rel=0.03)


def test_reactions_hold_the_inertia_of_every_mass():
    model = cantilever(tip=(0, 0, 4), mass=2e3)
    model.nodes["root"] = fe.Node((0, 0, 0), 500.0)
    steps = shake(fe.Structure(model), wave(3), tolerance=1e-7)
    assert steps.reaction[:, 0, 0] == pytest.approx(steps.acceleration[:, :, 0] @ [500, 2e3], abs=0.01)
    assert steps.acceleration[:, 0, 0] == pytest.approx(wave(3))


def pier(length=1.0, force=1.0, turn=(0, 0, 0), swapped=False):
    """The same braced fibre column, in other units, axes or numbering."""
    rotate, stress = Rotation.from_rotvec(turn).apply, force / length**2
    box = sections.box(fe.Steel(E * stress, 235e6 * stress, density=0), *np.array([0.4, 0.3, 0.012, 0.016]) * length)
    points = nodes(root=(0, 0, 0), side=rotate([3 * length, length, 0]))
    points |= nodes(4e4 * force / length, tip=rotate([0, 0, 4 * length]))
    order = -1 if swapped else 1
    members = {
        "column": fe.Beam(*("root", "tip")[::order], box, "fibre", 3, up=tuple(rotate([1, 0, 0]))),
        "brb": fe.Device(*("side", "tip")[::order], fe.Bilinear(2e7 * force / length, 6e4 * force)),
    }
    model = fe.Model(dict(list(points.items())[::order]), members, {"root": fe.Support(), "side": fe.Support()})
    structure = fe.Structure(model, "corotational")
    fe.apply_loads(structure, fe.Loads({"tip": tuple(rotate([0, 0, -4e5 * force]))}))
    steps = shake(
        structure, wave(9 * length, 2), direction=rotate([0.8, 0.6, 0]), damping=fe.Damping(0.3), tolerance=1e-5
    )
    tip = steps.displacement[:, structure.node_names.index("tip"), :3] / length
    assert steps.yielded[-1].all() and steps.energy[-1, 1:].sum() == pytest.approx(steps.energy[-1, 0], rel=1e-4)
    return Rotation.from_rotvec(turn).inv().apply(tip), steps.flange_strain[:, 0].max()


@pytest.mark.parametrize("seed", range(4))
def test_results_do_not_depend_on_units_axes_numbering_or_member_direction(seed):
    random = np.random.default_rng(seed)
    motion, strain = pier(*10.0 ** random.integers([0, -3], [4, 1]), random.normal(size=3), bool(seed % 2))
    expected_motion, expected_strain = pier()
    assert motion == pytest.approx(expected_motion, abs=1e-5) and strain == pytest.approx(expected_strain, rel=1e-4)


def test_a_step_that_fails_is_subdivided(monkeypatch):
    def run(dt):
        return shake(oscillator(1.0, fe.Bilinear(40, 1)), np.interp(np.arange(0, 2.001, dt), [0, 1, 2], [0, 3, -3]), dt)

    expected, advance = run(0.005), history.advance

    def fussy(machine, equations, factor, ground, samples, row, resume):
        if equations.dt > 0.009 and row < len(ground):
            return row, BROKEN
        return advance(machine, equations, factor, ground, samples, row, resume)

    monkeypatch.setattr(history, "advance", fussy)
    assert run(0.01).displacement == pytest.approx(expected.displacement[::2], abs=1e-4)


def test_a_history_that_cannot_converge_says_when_after_its_good_steps():
    structure, blocks = fe.Structure(cantilever(tip=(0, 0, 4), mass=2e3, plasticity="fibre"), "corotational"), []
    ground = fe.GroundMotion(0.01, np.outer([0] * 5 + [3] * 50, (1, 0, 0)))
    with pytest.raises(fe.ConvergenceError, match=r"did not converge at 0\.0"):
        blocks.extend(fe.time_history(structure, ground, fe.HistorySettings(0.01, tolerance=1e-30, most_halvings=2)))
    assert blocks and all(np.isfinite(field).all() for block in blocks for field in block)


def test_shaking_a_planar_model_across_its_plane_is_refused():
    with pytest.raises(fe.ModelError, match="No mass can move"):
        shake(oscillator(1.0, fe.Elastic(1)), PULSE, direction=(0, 1, 0))


def test_cqc_of_a_square_building_is_the_same_in_any_basis_of_its_repeated_modes():
    structure = shear_building([1.0, 0.5], 610, "xy")
    modes, turn = fe.modal_analysis(structure, 4), np.kron(np.eye(2), [[0.6, 0.8], [-0.8, 0.6]])
    mixed = fe.Modes(modes.periods, modes.shapes, turn.T @ modes.participation, modes.mass_ratio, modes.vectors @ turn)
    first, second = 1.2071068 / 357.3297, -0.2071068 / 2082.6703
    r = math.sqrt(357.3297 / 2082.6703)
    rho = 8 * 0.05**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * 0.05**2 * r * (1 + r) ** 2)
    roof = math.sqrt(first**2 + second**2 + 2 * rho * first * second)
    for basis in (modes, mixed):
        found = fe.response_spectrum(structure, basis, {"x": np.ones_like})
        assert found.displacement[0, 1, :2] == pytest.approx([roof, 0], rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(("combination", "share"), [("srss", math.sqrt(2)), ("100-30", 1.3)])
def test_directions_combine_as_asked(combination, share):
    springs = {str(s): fe.Spring(None, "a", fe.Elastic(50), (1, s, 0)) for s in (-1, 1)}
    structure = fe.Structure(fe.Model(nodes(2.0, a=(0, 0, 0)), springs, active=("x", "y")))
    spectra = dict.fromkeys("xy", np.ones_like)
    found = fe.response_spectrum(structure, fe.modal_analysis(structure), spectra, combination=combination)
    assert found.axial_force[0] == pytest.approx([share * math.sqrt(2)] * 2)
