import hashlib
import pickle

import numpy as np
import pytest
from pydantic import ValidationError
from record_files import csv, shaking
from scipy import integrate, signal

from retrofit.errors import InputError
from retrofit.motions import MotionSpec, resolve_motion, response_spectra

TYPE_II = {"type": "highway-bridge", "level": "2-II", "ground": "II"}
A, B = shaking(400, 1) / 100, shaking(300, 2) / 200


@pytest.fixture
def resolve(tmp_path):
    (tmp_path / "waves").mkdir()
    (tmp_path / "waves" / "a").write_text(csv(100 * A))
    (tmp_path / "b").write_text(csv(100 * B))
    return lambda **table: resolve_motion(MotionSpec(name="m", **table), tmp_path)


def test_components_are_padded_and_their_files_hashed(resolve, tmp_path):
    motion = pickle.loads(pickle.dumps(resolve(x="waves\\a", z={"file": "b", "scale": -2})))
    np.testing.assert_allclose(motion.acceleration, np.c_[A, 0 * A, np.pad(-2 * B, (0, 100))], atol=2e-5)
    assert motion.hashes["b"] == hashlib.sha256((tmp_path / "b").read_bytes()).hexdigest()


def test_unlike_steps_keep_every_sample(resolve, tmp_path):
    (tmp_path / "c").write_text(csv(100 * A, 0.025))
    motion = resolve(x="waves/a", y="c")
    assert motion.dt == 0.005
    np.testing.assert_allclose([motion.acceleration[:800:2, 0], motion.acceleration[::5, 1]], [A, A])


def test_a_pair_is_trimmed_scaled_together_and_rotated(resolve):
    motion = resolve(x="waves/a", y="b", trim=[0.5, 2], scale_to={"pga": 6}, rotate=30)
    x, y = np.array([A[50:201], B[50:201]]) * 6 / np.abs(A[50:201]).max()
    np.testing.assert_allclose(motion.acceleration[:, :2].T, [0.75**0.5 * x - y / 2, x / 2 + 0.75**0.5 * y], atol=2e-5)


def test_scaling_to_a_peak_velocity(resolve):
    ground = resolve(x={"file": "waves/a", "scale_to": {"pgv": 0.5}}).acceleration[:, 0]
    assert np.abs(integrate.cumulative_trapezoid(ground, dx=0.01)).max() == pytest.approx(0.5)


def test_a_drifting_baseline_is_reported_when_it_sets_the_scale(resolve, tmp_path):
    (tmp_path / "c").write_text(csv(100 * A + 30))
    assert "velocity drifts" in resolve(x={"file": "c", "scale_to": {"pgv": 0.5}}).warnings[-1]


@pytest.mark.parametrize(("rule", "statistic"), [("mean", np.mean), ("above", np.min)])
def test_scaling_to_a_spectrum_over_a_range(resolve, rule, statistic):
    motion = resolve(x="waves/a", scale_to={"spectrum": "notification", "periods": [0.2, 0.6], "rule": rule})
    psa = response_spectra(motion.acceleration[:, 0], 0.01, np.geomspace(0.2, 0.6, 1000))
    assert statistic(np.log(psa / 8)) == pytest.approx(0, abs=0.01)


def test_roof_motion_agrees_with_the_shear_building_integrated_whole(resolve):
    stiffness = np.array([[2.0, -1, 0], [-1, 2, -1], [0, -1, 1]])
    squares, shapes = np.linalg.eigh(stiffness)
    to_period = (2 * np.pi / 0.5) ** 2 / squares[0]
    restoring = -np.c_[to_period * stiffness, shapes * (2 * 0.03 * np.sqrt(to_period * squares)) @ shapes.T]
    system = (np.r_[np.eye(3, 6, 3), restoring], np.c_[[0, 0, 0, -1, -1, -1]], restoring[2:], [[0]])
    motion = resolve(y="waves/a", z="waves/a", roof={"period": 0.2, "period_y": 0.5, "storeys": 3})
    np.testing.assert_allclose(motion.acceleration[:, 1], signal.lsim(system, A, 0.01 * np.arange(400))[1], atol=1e-8)
    np.testing.assert_allclose(motion.acceleration[:, 2], A)


@pytest.mark.parametrize(
    ("spectrum", "duration"),
    [
        (TYPE_II, 25),
        (TYPE_II | {"level": "1"}, 60),
        ("bri-l2", 120),
        ({"type": "notification", "soil": 2}, 120),
        ({"type": "eurocode-8", "ag": 0.3, "ground": "C"}, 40),
        ({"type": "asce-7", "sds": 1.0, "sd1": 0.6, "tl": 8}, 40),
        ({"type": "table", "periods": [0.1, 0.5, 3], "values": [0.8, 0.8, 0.1], "units": "g"}, 40),
    ],
)
def test_a_fitted_wave_meets_the_criteria_at_other_periods_and_ends_at_rest(resolve, spectrum, duration):
    motion = resolve(x={"spectrum": spectrum, "seed": 7})
    wave, fit = motion.acceleration[:, 0], motion.fits["x"]
    periods = np.exp(np.random.default_rng(0).uniform(*np.log(fit.periods), 300))
    ratios = response_spectra(wave, motion.dt, periods) / motion.spectra["x"].psa(periods)
    assert ratios.min() >= 0.85 and ratios.std() / ratios.mean() <= 0.05 and abs(ratios.mean() - 1) <= 0.02
    assert fit.acceptable and not motion.warnings and (len(wave) - 1) * motion.dt == duration
    velocity = integrate.cumulative_trapezoid(wave, dx=motion.dt, initial=0)
    assert (wave[0], velocity[-1], integrate.trapezoid(velocity, dx=motion.dt)) == pytest.approx((0, 0, 0), abs=1e-8)


def test_a_seed_repeats_its_wave_and_axes_that_share_it_are_independent(resolve):
    wave = {"spectrum": TYPE_II, "seed": 1}
    single, pair = resolve(y=wave), resolve(x=wave, y=wave, scale=2)
    np.testing.assert_array_equal(2 * single.acceleration[:, 1], pair.acceleration[:, 0])
    assert abs(np.corrcoef(pair.acceleration[:, :2].T)[0, 1]) < 0.3
    assert pair.spectra["y"].psa(1.0) == pytest.approx(35)
    energy = np.cumsum(single.acceleration[:, 1] ** 2)
    assert energy[1200] > 0.7 * energy[-1]


def test_a_wave_keeps_the_phase_of_its_record(resolve, tmp_path):
    time = 0.01 * np.arange(3000)
    record = 100 * np.random.default_rng(3).normal(size=3000) * np.exp(-(((time - 15) / 4) ** 2))
    (tmp_path / "c").write_text(csv(record))
    motion = resolve(x={"spectrum": TYPE_II, "phase": {"file": "c"}})
    band = slice(30, 200)
    shift = np.angle(np.fft.rfft(motion.acceleration[:, 0])[band] / np.fft.rfft(record)[band])
    assert motion.fits["x"].acceptable and np.median(np.abs(shift)) < 0.3


def test_a_wave_that_misses_its_criteria_says_so(resolve):
    motion = resolve(x={"spectrum": TYPE_II, "periods": [0.2, 1], "criteria": {"variation": 1e-5}})
    assert not motion.fits["x"].acceptable and "misses the fit criteria" in motion.warnings[0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "at least one of x, y and z"),
        ({"x": {"file": "b", "spectrum": "bri-l2"}}, "either a file or a spectrum"),
        ({"x": {"file": "b", "seed": 1}}, "seed cannot be used with a file"),
        ({"x": {"file": "b", "dt": 1e-12}}, "x.dt"),
        ({"x": {"file": "b", "scale": float("nan")}}, "x.scale"),
        ({"x": {"spectrum": "bri-l2", "envelope": "short"}}, "near-fault"),
        ({"x": "b", "scale_to": {"pga": 1, "pgv": 1}}, "one of pga, pgv and spectrum"),
        ({"x": "b", "trim": [2, 1]}, "less than the second"),
    ],
)
def test_a_contradictory_table_is_refused(table, message):
    with pytest.raises(ValidationError, match=message):
        MotionSpec(name="m", **table)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"x": "c", "y": "d"}, "(?s)c: does not exist.*d: does not exist"),
        ({"x": "b", "trim": [50, 60]}, "leaves nothing of its 2.99 s"),
        ({"x": {"spectrum": "bri-l2", "dt": 1e-5}}, "dt = 1e-05 .* limit"),
        ({"x": {"spectrum": TYPE_II, "periods": [0.1, 20]}}, "cannot be fitted from 0.1 to 20 s"),
    ],
)
def test_what_cannot_be_made_is_refused(resolve, table, message):
    with pytest.raises(InputError, match=message):
        resolve(**table)
