import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_core import Bilinear
from retrofit.details.fatigue import CURVES, FatigueCounter, core_strain, miner_sum
from retrofit.details.loop import cyclic_targets, forces_along, path_through
from retrofit.devices.brb import Core

STIFFNESS, YIELD_FORCE, HARDENING = 150e6, 728e3, 1 / 60
TARGETS = st.lists(st.floats(-0.09, 0.09), min_size=1, max_size=8)


def gap_and_spring(elongation, slip):
    """A bolt that slides in its slot, in series with an elastic spring beside an elastic-perfectly-plastic one.

    The bolt's place is found by bisection: it moves the way the force pulls until that is zero or the slot ends.
    """
    slider = 0.0

    def pull(stretch):
        yielding = np.clip(STIFFNESS * (stretch - slider), -YIELD_FORCE, YIELD_FORCE)
        return HARDENING * STIFFNESS * stretch + (1 - HARDENING) * yielding

    forces, stretches = [], []
    for total in elongation:
        low, high = -slip, slip
        for _ in range(45):
            bolt = (low + high) / 2
            low, high = (bolt, high) if pull(total - bolt) > 0 else (low, bolt)
        stretch = total - bolt
        forces.append(pull(stretch))
        stretches.append(stretch)
        slider = min(max(slider, stretch - YIELD_FORCE / STIFFNESS), stretch + YIELD_FORCE / STIFFNESS)
    return np.array(forces), np.array(stretches)


@settings(derandomize=True, max_examples=15, deadline=None)
@given(TARGETS, st.sampled_from([0.0, 0.0125, 0.0245]))
def test_the_loop_is_a_gap_and_a_bilinear_spring_in_series(targets, slip):
    elongation = path_through(targets, 0.005)
    force, stretch = gap_and_spring(elongation, slip)
    found = forces_along(Bilinear(STIFFNESS, YIELD_FORCE, HARDENING, slip), elongation)
    assert found == pytest.approx(force, abs=1.0)
    core = Core(
        area=2240e-6, yield_stress=325e6, modulus=STIFFNESS * 3 / 2240e-6, length=3, hardening=1 / 60, slip=slip
    )
    assert core_strain(core, elongation, found) * 3 == pytest.approx(stretch, abs=1e-8)


def test_free_travel_stays_twice_the_slip_and_moves_with_the_core():
    elongation = path_through([0.06, -0.03], 1e-5)
    force = forces_along(Bilinear(STIFFNESS, YIELD_FORCE, 0.0, 0.0165), elongation)
    free = elongation[elongation.argmax() :][force[elongation.argmax() :] == 0]
    assert (free.max(), np.ptp(free)) == pytest.approx((0.06 - YIELD_FORCE / STIFFNESS, 0.033), abs=3e-5)


def test_counting_block_by_block_equals_counting_at_once():
    core = Core(2240e-6, 325e6, 205e9, 3.0, HARDENING, 1e-9, 0.0165)
    elongation = path_through(cyclic_targets([0.03, 0.06, 0.02, 0.05], 2), 0.002)
    force, counter = forces_along(core.law, elongation), FatigueCounter(core)
    for block in np.array_split(np.arange(force.size), 61):
        counter.add(elongation[block], force[block])
    assert counter.damage(CURVES["takeuchi"]) == pytest.approx(miner_sum(core_strain(core, elongation, force)))
