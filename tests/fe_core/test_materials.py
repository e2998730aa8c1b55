import numpy as np
import pytest
from core_models import FY, PERFECT, E, cantilever, oscillator, push, shake, wave

import fe_core as fe
from fe_core import sections
from fe_core.materials.link_laws import STATIC, commit_law, law_records, respond


def forces(law, path, dt=STATIC):
    record, found = law_records([law])[0], []
    for deformation in path:
        respond(record, deformation, dt)
        commit_law(record)
        found.append(record["force"])
    return np.array(found), record


def test_bilinear_loop_hardens_kinematically_and_counts_its_plastic_travel():
    found, record = forces(fe.Bilinear(100, 10, 0.1), [0.05, 0.3, 0.1, -0.3, 0.0])
    assert found == pytest.approx([5, 12, -8, -12, 9])
    assert record["cumulative"] == pytest.approx(0.18 + 0.36 + 0.09)


def test_a_small_unloading_rejoins_the_monotonic_curve():
    law = fe.Bilinear(100, 10)
    assert forces(law, [1.0, 0.97, 1.5])[0][-1] == pytest.approx(forces(law, [1.5])[0][-1])


def test_free_travel_stays_twice_the_slip_and_moves_with_the_plastic_elongation():
    found, _ = forces(fe.Bilinear(100, 10, 0.0, slip=0.2), [0.19, 0.25, 0.8, 0.69, 0.31, 0.25])
    assert found == pytest.approx([0, 5, 10, 0, 0, -5])


@pytest.mark.parametrize(
    ("acts_in", "expected"), [("compression", [-2, 0, 0]), ("tension", [0, 0, 2]), ("both", [-2, 0, 2])]
)
def test_a_gap_acts_only_once_closed(acts_in, expected):
    assert forces(fe.Gap(10, 0.1, acts_in), [-0.3, 0.05, 0.3])[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "law",
    [fe.Elastic(7), fe.Bilinear(90, 4, 0.05, 0.02), fe.Gap(9, 0.03), fe.Damper(3, 0.4, 2, 80), fe.Damper(3, 1.5, 2)],
)
@pytest.mark.parametrize("deformation", [-0.31, 0.013, 0.22])
def test_link_tangents_match_finite_differences(law, deformation):
    record, trial = forces(law, [0.1, 0.17], 0.05)[1], []
    for shift in (-1e-7, 1e-7, 0.0):
        respond(record, deformation + shift, 0.05)
        trial.append(record["force"])
    assert record["tangent"] == pytest.approx((trial[1] - trial[0]) / 2e-7, rel=1e-5, abs=1e-6)


def test_a_viscoelastic_damper_on_its_brace_has_the_closed_form_complex_stiffness():
    omega, times = 5.0, np.arange(1, 8001) * 2 * np.pi / 5000
    found, _ = forces(fe.Damper(3.0, 1.0, 20.0, 50.0), np.sin(omega * times), times[0])
    measured = 2j * np.mean((found * np.exp(-1j * omega * times))[-1000:])
    assert measured == pytest.approx(1 / (1 / 50 + 1 / (20 + 3j * omega)), rel=1e-4)


def test_a_linear_dashpot_equals_the_same_viscous_damping():
    with_damper = shake(oscillator(10.0, fe.Elastic(900), fe.Damper(12.0)), wave(3), tolerance=1e-8)
    damped = shake(oscillator(10.0, fe.Elastic(900)), wave(3), damping=fe.Damping(mass=1.2), tolerance=1e-8)
    assert with_damper.displacement == pytest.approx(damped.displacement, abs=1e-9)


@pytest.mark.parametrize("exponent", [0.15, 0.3, 0.6])
def test_a_power_law_dashpot_on_a_rigid_brace_converges_to_the_stiff_brace_limit(exponent):
    rigid, stiff = (
        shake(oscillator(1e4, fe.Elastic(9e5), fe.Damper(1e4, exponent, 0, brace)), wave(4)) for brace in (np.inf, 3e9)
    )
    assert abs(rigid.displacement).max() == pytest.approx(abs(stiff.displacement).max(), rel=0.01)


def test_concrete_follows_the_highway_bridge_curve_and_carries_no_tension():
    concrete, bar = fe.Concrete(28e9, 30e6, softening=2e9), 1e-3
    bars = sections.Patch(PERFECT, np.array([-1, 1, -1, 1]) * 0.1, np.array([-1, -1, 1, 1]) * 0.1, np.full(4, bar))
    model = cantilever(sections.rectangle(concrete, 0.3, 0.3, bars=bars), (1, 0, 0), plasticity="fibre")
    model.supports["tip"] = fe.Support(("y", "z", "rx", "ry", "rz"))
    found = push(fe.Structure(model), "tip", "x", [5e-4, -1e-3, -2e-3], 5e-4).time
    order = 56 / (56 - 30)
    assert found[0] == pytest.approx(4 * bar * E * 5e-4)
    assert -found[3] == pytest.approx(0.09 * 28e6 * (1 - 0.5 ** (order - 1) / order) + 4 * bar * E * 1e-3)
    assert -found[5] == pytest.approx(0.09 * 30e6 + 4 * bar * FY)


@pytest.mark.parametrize("make", [lambda: fe.Steel(-1), lambda: fe.Bilinear(1, 1, 1.0), lambda: fe.Concrete(1e9, 30e6)])
def test_impossible_laws_are_refused(make):
    with pytest.raises(fe.ModelError):
        make()
