"""GRSA, against ordinary CQC, a hand iteration and the history."""

import numpy as np
import pytest
from braced_studies import BRB, FRAME, TOWER, WAVE, assessed, braced_study
from scipy.linalg import eigh
from scipy.optimize import brentq

import fe_core
import retrofit
from fe_core.analysis.complex_spectrum import Grsa, GrsaSettings
from fe_core.analysis.reduction import Basis, Flexibility, Viscosity
from retrofit.errors import InputError
from retrofit.methods.grsa_spectra import record_spectrum
from retrofit.motions import response_spectra
from retrofit.results import check_table

pytestmark = pytest.mark.filterwarnings("ignore::retrofit.errors.InputWarning")


def smooth_spectrum(periods, damping):
    return np.minimum(8, 5 / periods) * np.sqrt(2.25 / (1 + 25 * damping)) * (periods / (2 * np.pi)) ** 2


def analysed(model, axes, viscosity, **settings):
    system = fe_core.Structure(model).linearise()
    flexibility = Flexibility(system)
    basis = Basis(system, flexibility, viscosity, flexibility.first_vectors(system.link_members, axes))
    return Grsa(basis, dict.fromkeys(axes, smooth_spectrum), GrsaSettings(**settings))


def ordinary_cqc(system, axes, viscosity, field):
    inverse_squares, shapes = eigh(system.mass.toarray(), system.stiffness.toarray())
    kept = inverse_squares > 1e-12 * inverse_squares.max()
    omega = inverse_squares[kept] ** -0.5
    shapes, xi = shapes[:, kept] * omega, (viscosity.mass / omega + viscosity.stiffness * omega) / 2
    r, i, j = omega / omega[:, None], xi[:, None], xi
    rho = 8 * np.sqrt(i * j) * (i + r * j) * r**1.5
    rho /= (1 - r**2) ** 2 + 4 * i * j * r * (1 + r**2) + 4 * (i**2 + j**2) * r**2
    squares = 0
    for axis in axes:
        peaks = system.response[field] @ shapes * (system.ground_load[:, axis] @ shapes)
        peaks *= smooth_spectrum(2 * np.pi / omega, xi)
        squares += np.einsum("qs,sr,qr->q", peaks, rho, peaks)
    return np.sqrt(np.maximum(squares, 0))


@pytest.mark.parametrize("axes", [(0,), (0, 1), (0, 1, 2)])
@pytest.mark.parametrize(("tolerance", "difference"), [(1e-7, 1e-6), (0.02, 0.01)])
def test_without_yielding_a_square_tower_gives_ordinary_cqc(axes, tolerance, difference):
    model = braced_study(None, TOWER | {"storey_heights": [4, 3]}).existing.model
    viscosity = Viscosity(0.3, 2e-4)
    analysis = analysed(model, axes, viscosity, basis_tolerance=tolerance)
    for field in ("displacement", "axial_force", "moment"):
        expected = ordinary_cqc(analysis.system, axes, viscosity, field)
        assert getattr(analysis.peaks(), field).ravel() == pytest.approx(expected, abs=difference * expected.max())


def oscillator(law):
    return fe_core.Model(
        nodes={"mass": fe_core.Node((0, 0, 0), 1e3)},
        members={"device": fe_core.Spring(None, "mass", law, (1, 0, 0))},
        active=("x",),
    )


def test_a_yielding_oscillator_settles_where_a_hand_iteration_does():
    omega, strength, hardening = 10.0, 3e3, 0.1
    yield_displacement = strength / (1e3 * omega**2)

    def displacement(mu):
        a, b = (1 + hardening * (mu - 1)) / mu, 4 * (1 - hardening) * (mu - 1) / (np.pi * mu**2)
        root = 1j * omega * np.sqrt(a + 1j * b)
        beta = 1 / (2 * root)
        factor = np.hypot(2 * (root.conjugate() * beta).real, 2 * abs(root) * beta.real)
        return factor * smooth_spectrum(2 * np.pi / abs(root), -root.real / abs(root))

    mu = brentq(lambda mu: displacement(mu) - mu * yield_displacement, 1.01, 50)
    model = oscillator(fe_core.Bilinear(1e3 * omega**2, strength, hardening))
    peaks = analysed(model, (0,), Viscosity(), tolerance=1e-9).peaks()
    assert peaks.displacement[0, 0, 0] == pytest.approx(mu * yield_displacement, 1e-6)
    assert peaks.axial_force[0, 0] == pytest.approx(strength * (1 + hardening * (mu - 1)), 1e-6)


def test_a_dashpot_adds_its_damping_ratio():
    analysis = analysed(oscillator(fe_core.Damper(4e3, stiffness=1e5)), (0,), Viscosity())
    table = analysis.mode_table(yielded=True)
    assert [*table.period, *table.damping, *table.mass_ratio[:, 0]] == pytest.approx([0.2 * np.pi, 0.2, 1])
    assert analysis.peaks().displacement[0, 0, 0] == pytest.approx(smooth_spectrum(0.2 * np.pi, 0.2))


def test_a_dashpot_on_a_flexible_brace_has_the_root_of_its_cubic():
    mass, spring, dashpot, brace = 1e3, 1e5, 9e3, 3e5
    roots = np.roots([mass * dashpot, mass * (spring + brace), brace * dashpot, brace * spring])
    root = roots[roots.imag.argmax()]
    law = fe_core.Damper(dashpot, stiffness=spring, series_stiffness=brace)
    table = analysed(oscillator(law), (0,), Viscosity()).mode_table(yielded=True)
    assert [*table.period, *table.damping] == pytest.approx([2 * np.pi / abs(root), -root.real / abs(root)])


def test_a_square_towers_repeated_modes_are_listed_once():
    model = braced_study(None, TOWER).existing.model
    table = analysed(model, (0, 1), Viscosity(0.3)).mode_table(yielded=False)
    ordinary = fe_core.modal_analysis(fe_core.Structure(model), 2)
    assert table.period[0] == pytest.approx(ordinary.periods[0]) and table.period[1] < 0.5 * table.period[0]
    assert table.mass_ratio[0, :2] == pytest.approx(ordinary.mass_ratio[:2, :2].sum(axis=0))


def test_the_table_of_a_record_follows_its_spectrum():
    motion, random = braced_study().motions[0], np.random.default_rng(0)
    periods, damping = np.exp(random.uniform(-4, 2, 30)), np.exp(random.uniform(-5, 0, 30))
    exact = response_spectra(motion.acceleration[:, 0], motion.dt, periods, damping) * (periods / (2 * np.pi)) ** 2
    assert record_spectrum(motion.acceleration[:, 0], motion.dt)(periods, damping) == pytest.approx(exact, 0.03)


@pytest.mark.parametrize(
    "device",
    [
        BRB,
        {"device": "viscous", "coefficient": 800},
        {"device": "viscous", "coefficient": 1500, "brace_stiffness": 30000},
        {"device": "viscoelastic", "stiffness": 8000, "coefficient": 600, "brace_stiffness": 90000},
    ],
)
def test_the_estimate_is_within_the_papers_thirty_percent_of_a_history(device):
    estimate, history = (assessed(braced_study(device, method=name, gravity=True)) for name in ("grsa", "history"))
    assert estimate.integration == "grsa"
    for name in ("peak_drift", "peak_base_shear", "peak_axial_force"):
        assert float(estimate[name].max()) == pytest.approx(float(history[name].max()), 0.3)


def test_yielding_lengthens_and_damps_the_first_mode_and_leaves_cumulative_strain_unchecked():
    everything = retrofit.assess(braced_study(BRB, method="grsa"), jobs=1)
    results = everything.isel(scenario=0, motion=0, excited_mode=0, mode=0).sel(axis="x")
    assert float(results.initial_period) == pytest.approx(float(results.period), 1e-3)
    assert float(results.initial_mass_ratio) == pytest.approx(float(results.mass_ratio), 1e-2)
    assert (
        results.yielded_period > 1.1 * results.initial_period and results.yielded_damping > 2 * results.initial_damping
    )
    assert results.cumulative_plastic_ratio.isnull().all() and results.verdict != "pass"
    assert set(check_table(everything).query("kind == 'brb_cumulative'").verdict) == {"not checked"}


def test_the_dead_load_adds_to_the_peaks_and_softens_the_frame():
    def under(**analysis):
        return assessed(braced_study(method="grsa", tables={"grsa": {"spectrum": "design"}}, **analysis))

    weightless, loaded, softened = under(), under(gravity=True), under(gravity=True, geometry="pdelta")
    weight = loaded.extreme_reaction.sel(dof="z").mean("extreme").sum()
    assert float(weight) == pytest.approx(float(loaded.total_mass) * 9.80665)
    assert float(loaded.peak_base_shear.max()) == pytest.approx(float(weightless.peak_base_shear.max()))
    assert softened.initial_period[0] > loaded.initial_period[0]


def test_a_design_spectrum_is_read_directly():
    """One storey on BRI-L2's plateau of 10 m/s2, at 2 % damping."""
    frame = FRAME | {"storey_heights": [4], "braces": [], "rigid_floors": True}
    damping, tables = {"type": "mass", "ratio": 0.02, "modes": [1]}, {"grsa": {"spectrum": "design"}}
    results = assessed(braced_study(None, frame, tables=tables, method="grsa", damping=damping))
    assert 0.2 < results.period[0] < 0.6
    expected = 10 * np.sqrt((1 + 75 * 0.05) / (1 + 75 * 0.02)) * (float(results.period[0]) / (2 * np.pi)) ** 2
    assert float(results.peak_displacement.sel(dof="x").max()) == pytest.approx(expected, 0.005)


@pytest.mark.parametrize(("height", "rule"), [(13.0, "gsm"), (13.5, "adm")])
def test_the_rule_follows_the_height(height, rule):
    assert (
        assessed(braced_study(BRB, FRAME | {"storey_heights": [height] * 3}, method="grsa")).grsa_linearisation == rule
    )


@pytest.mark.parametrize(("scale", "warns"), [(0.1, False), (3.0, True)])
def test_a_frame_that_would_yield_is_warned_of(scale, warns):
    results = assessed(braced_study(BRB, motion={"x": WAVE | {"scale": scale}}, method="grsa"))
    assert any("takes the frame as elastic" in text for text in results.warning_text.values) == warns


def test_not_converging_is_a_status_and_not_a_result():
    results = assessed(braced_study(BRB, tables={"grsa": {"iterations": 2}}, method="grsa"))
    assert results.status.item().startswith("unconverged") and results.verdict == "incomplete"
    assert "peak_drift" not in results or results.peak_drift.isnull().all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"device": BRB | {"device": "delayed-brb", "slip": 5}}, "R1-1a, which is a brace that slips"),
        ({"device": {"device": "viscous", "coefficient": 300, "exponent": 0.3}}, "exponent is not 1"),
        ({"motion": {"x": WAVE, "roof": {"period": 0.5}}, "tables": {"grsa": {"spectrum": "design"}}}, "no design"),
        ({"motion": {"y": WAVE}}, "No mass can move"),
    ],
)
def test_what_cannot_be_treated_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        assessed(braced_study(method="grsa", **changes))
