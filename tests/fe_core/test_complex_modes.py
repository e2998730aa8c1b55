"""Complex stiffness, complex modes and their combination, against closed forms."""

import numpy as np
import pytest
from scipy.integrate import quad

from fe_core.analysis.complex_modes import combine, complex_modes, modal_peaks
from fe_core.analysis.complex_stiffness import complex_stiffness
from fe_core.analysis.spectrum import correlation


def stiffness_of(ductility, hardening, rule):
    return complex_stiffness(np.array([ductility]), np.array([hardening]), rule)[0]


def modes_of(mass, damping, stiffness, load):
    arrays = (np.sqrt(np.diag(mass)), damping, stiffness, np.array(load)[:, None])
    return complex_modes(*(np.array(array, complex) for array in arrays))


@pytest.mark.parametrize("rule", ["gsm", "adm", "dsm"])
def test_a_device_that_has_not_yielded_keeps_its_stiffness(rule):
    assert stiffness_of(0.4, 0.02, rule) == pytest.approx(1, abs=1e-12)


def test_gsm_and_dsm_match_a_sampled_loop():
    ductility, hardening, angles = 4.0, 0.02, np.linspace(0, 2 * np.pi, 20001)[:-1]
    x, heading = ductility * np.cos(angles), np.where(angles < np.pi, -1, 1)
    force = hardening * x + (1 - hardening) * heading * np.minimum(heading * x + ductility - 1, 1)
    harmonic = 2 * np.mean(force * np.exp(-1j * angles)) / ductility
    assert stiffness_of(ductility, hardening, "dsm") == pytest.approx(harmonic, abs=1e-6)
    assert stiffness_of(ductility, hardening, "gsm") == pytest.approx(force[0] / ductility + 1j * harmonic.imag, 1e-6)


@pytest.mark.parametrize("hardening", [0.0, 0.02, 0.3])
def test_adm_averages_gsm_damping_over_the_amplitudes(hardening):
    def damping(ductility, rule):
        stiffness = stiffness_of(ductility, hardening, rule)
        return stiffness.imag / (2 * stiffness.real)

    assert damping(4.0, "adm") == pytest.approx(quad(damping, 1, 4, args="gsm")[0] / 4, 1e-6)


def test_the_root_of_a_single_oscillator():
    """Terazawa and Takeuchi's eq. 4, for a = 0.265, b = 0.234 and 2 % viscous damping."""
    modes = modes_of([1.0], [[2 * 0.02 * 3]], [[9 * (0.265 + 0.234j)]], [1.0])
    assert modes.roots / 3 == pytest.approx([-0.230507 + 0.555800j], abs=1e-6)


@pytest.mark.parametrize("dashpot", [0.0, 3.0, 400.0])
def test_the_modes_rebuild_the_frequency_response(dashpot):
    """One node has no mass, and the largest dashpot overdamps a mode."""
    mass, load = [2.0, 0.0, 1.0], [2.0, 0.0, 1.0]
    stiffness = np.array([[500.0, -200, 0], [-200, 350, -150], [0, -150, 150]])
    damping = np.diag([dashpot, 0, 0.1])
    modes = modes_of(mass, damping, stiffness, load)
    residues = modes.shapes * modes.participation[:, 0]
    for s in 1j * np.array([0.0, 4.0, 30.0]):
        summed = (residues / (s - modes.roots) + residues.conj() / (s - modes.roots.conj())).sum(axis=1)
        assert summed == pytest.approx(np.linalg.solve(s**2 * np.diag(mass) + s * damping + stiffness, load), 1e-9)
    assert modes.effective_mass(np.array(load)[:, None]).sum() == pytest.approx(3.0)


def test_the_correlation_is_that_of_oscillators_under_white_noise():
    frequency, damping = np.array([5.0, 6.5]), np.array([0.02, 0.25])

    def covariance(i, j):
        def density(omega):
            transfer = 1 / (frequency**2 - omega**2 + 2j * damping * frequency * omega)
            return (transfer[i] * transfer[j].conj()).real

        return quad(density, 0, 500, points=frequency, limit=500)[0]

    expected = covariance(0, 1) / np.sqrt(covariance(0, 0) * covariance(1, 1))
    assert correlation(frequency, damping) == pytest.approx(np.array([[1, expected], [expected, 1]]), 1e-5)


@pytest.mark.parametrize("turn", [0.0, 0.3, 1.1])
def test_repeated_modes_combine_alike_in_any_basis(turn):
    """A mass on equal springs moves along its load by the spectral displacement, and not across it."""
    heading = np.array([np.cos(turn), np.sin(turn)])
    modes = modes_of([1.0, 1.0], 0.4 * np.eye(2), 16 * np.eye(2) + 1e-15 * np.ones((2, 2)), heading)
    responses = np.array([heading, [-heading[1], heading[0]]]) @ modes.shapes
    peaks = modal_peaks(modes, responses, np.full((2, 1), 0.07))
    assert combine(peaks, correlation(modes.frequency, modes.damping)) == pytest.approx([0.07, 0], abs=1e-8)
