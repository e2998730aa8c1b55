import math

import numpy as np
import pytest
from scipy.integrate import quad

from retrofit.optimize.oscillator import Oscillator, storey_brace_stiffness

FRAME = Oscillator(period=1.0, damping=0.02)


def test_elastic_braces_only_shorten_the_period():
    point = FRAME.respond(stiffness_ratio=3, ductility=1)
    assert (point.period, point.damping, point.displacement, point.acceleration) == pytest.approx((0.5, 0.02, 0.5, 2))


def test_added_damping_is_the_loops_damping_averaged_over_amplitude():
    def loop_damping(amplitude):  # Frame stiffness 1, brace stiffness 2, yield displacement 1.
        return 4 * 2 * (amplitude - 1) / (2 * math.pi * (amplitude + 2) * amplitude)

    point = FRAME.respond(stiffness_ratio=2, ductility=4)
    assert point.damping == pytest.approx(0.02 + quad(loop_damping, 1, 4)[0] / 4)
    assert point.displacement == pytest.approx(math.sqrt(2.5 / (1 + 75 * point.damping) / 1.5))


def test_on_a_plateau_of_acceleration_only_damping_lowers_it():
    point = Oscillator(1.0, 0.02, spectrum=lambda period: period**2, alpha=25).respond(1, 3)
    assert point.acceleration == pytest.approx(math.sqrt(1.5 / (1 + 25 * point.damping)))


def test_the_best_point_is_the_nearest_to_the_origin():
    best = FRAME.best(1.0)
    nearest = min(math.hypot(point.displacement, point.acceleration) for point in FRAME.curve(1.0, 2000))
    assert math.hypot(best.displacement, best.acceleration) == pytest.approx(nearest, rel=1e-6)


def test_a_target_gives_the_stiffness_that_reaches_it():
    assert FRAME.reach(0.5, ductility=1).stiffness_ratio == pytest.approx(3)
    assert FRAME.reach(1.2, ductility=4).stiffness_ratio == 0
    assert FRAME.reach(0.01, ductility=4) is None


def test_the_storey_distribution_evens_out_drift():
    shears, heights, frame = np.array([3.0, 2.5, 1.5]), np.array([6.0, 4.0, 4.0]), np.array([50.0, 70.0, 45.0])
    braces = storey_brace_stiffness(FRAME.respond(2.0, 4.0), shears, heights, frame)
    drifts = shears / (frame + braces / 4) / heights
    assert drifts == pytest.approx(drifts[0])
    assert braces @ heights**2 == pytest.approx(2 * frame @ heights**2)
