import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from retrofit.details.brace import Outline, Overstrength, Restrainer
from retrofit.details.fatigue import CURVES, count_cycles, miner_sum
from retrofit.details.joint import Joint
from retrofit.details.slip import elongation_per_drift, slip_from_drift, slip_from_slot
from retrofit.devices.brb import Core
from retrofit.errors import InputError

OUTLINE = Outline(2240e-6, 205e9, length=4.2, core_length=3.0, taper_length=0.15, end_area=4424e-6)
JOINT = Joint(0.02, 0.022, 0.0345, 2, 5, 0.08, 0.08, 0.05, 0.06, 2, 420e6, 3193e-6, 353e6, 0.014, 353e6)
RESTRAINER = Restrainer(2e6, 40e3, length=4.0, bow=0.004, clearance=0.001, eccentricity=0.002)


@pytest.mark.parametrize(("slot", "slip", "one_in"), [(30.5, 12.5, 197), (34.5, 16.5, 149), (42.5, 24.5, 100)])
def test_slips_of_sakai_table_1(slot, slip, one_in):
    found = slip_from_slot(slot / 1e3, 0.022, 0.02)
    assert found == pytest.approx(slip / 1e3)
    assert round(elongation_per_drift(3.48, math.pi / 4) / found) == one_in
    assert slip_from_drift(1 / one_in, 3.48, math.pi / 4) == pytest.approx(found, rel=0.005)


def test_joint_of_sakai_table_5():
    found = [JOINT.bolt_strength, JOINT.net_section_strength, JOINT.bearing_strength]
    assert [round(force / 1e3) for force in found] == [1524, 1127, 1853]
    assert JOINT.yield_strength == JOINT.net_section_strength


def test_single_bolt_of_sakai_figure_13():
    one = replace(JOINT, lines=1, bolts_per_line=1, pitch=0, gauge=0, net_area=22 * 28e-6)
    found = [one.bolt_strength, one.net_section_strength, one.tear_out_strength("end"), one.bearing_strength]
    assert [round(force / 1e3) for force in found] == [152, 217, 216, 185]


def test_tear_out_blocks_with_round_holes():
    joint = replace(JOINT, slot=0.022, net_area=1.0, bolt_fy=900e6)
    by_hand = {"inner": 58 + 370, "outer": 98 + 370, "end": 10 * 50}  # Millimetres of plate at the yield stress.
    assert {mode: joint.tear_out_strength(mode) / (14 * 353) for mode in by_hand} == pytest.approx(by_hand)
    assert joint.yield_strength == pytest.approx(428 * 14 * 353)


def test_stiffness_is_the_integral_of_the_flexibility():
    stations, areas = [0, 0.45, 0.6, 3.6, 3.75, 4.2], np.array([4424, 4424, 2240, 2240, 4424, 4424]) * 1e-6
    flexibility = quad(lambda x: 1 / (205e9 * np.interp(x, stations, areas)), 0, 4.2, points=stations)[0]
    assert OUTLINE.stiffness == pytest.approx(1 / flexibility)
    assert OUTLINE.end_flexibility == pytest.approx(flexibility - 3.0 / (205e9 * 2240e-6))


@pytest.mark.parametrize(
    ("area", "modulus", "fy", "force", "displacement"),
    [(851, 213, 306, 260, 1.94), (980, 209, 273, 268, 1.78), (1180, 216, 278, 328, 1.75)],
)
def test_yield_points_of_usami_table_2(area, modulus, fy, force, displacement):
    law = Core(area * 1e-6, fy * 1e6, modulus * 1e9, 1.36, 1 / 60).law
    assert round(law.yield_force / 1e3) == force
    assert law.yield_force / law.stiffness * 1e3 == pytest.approx(displacement, rel=0.01)


def test_restrainer_yields_at_its_buckling_strength():
    force, euler = RESTRAINER.buckling_strength, math.pi**2 * 2e6 / 16
    assert force * 0.008 / (1 - force / euler) == pytest.approx(40e3)
    assert replace(RESTRAINER, bow=0, clearance=0, eccentricity=0).buckling_strength == pytest.approx(euler)


def test_connection_forces():
    assert Overstrength().tension_force(1000) == pytest.approx(1540)
    assert Overstrength().compression_force(1000) == pytest.approx(1694)


def test_rainflow_of_astm_e1049_figure_6():
    peaks = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
    published = [(3, 0.5), (4, 1.5), (6, 0.5), (8, 1.0), (9, 0.5)]
    assert count_cycles(peaks) == published
    assert count_cycles(np.repeat(np.interp(np.arange(0, 8.1, 0.25), range(9), peaks), 2)) == published


@pytest.mark.parametrize(("history", "cycles"), [([], []), ([1, 1], []), ([0, 1, 2], [(2, 0.5)])])
def test_rainflow_of_short_histories(history, cycles):
    assert count_cycles(history) == cycles
    assert (miner_sum(history) > 0) == bool(cycles)


@pytest.mark.parametrize(("name", "lives"), [("takeuchi", [389, 126, 44]), ("nakamura", [474, 115, 28])])
def test_fatigue_lives(name, lives):
    assert CURVES[name].life([0.01, 0.02, 0.04]) == pytest.approx(lives, abs=0.6)


def test_miner_sum_reaches_one_at_the_life():
    assert miner_sum([-0.01, 0.01] * 126 + [-0.01]) == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("part", "name", "value"),
    [
        (OUTLINE, "core_length", 4.0),
        (OUTLINE, "end_area", 2000e-6),
        (OUTLINE, "area", math.nan),
        (JOINT, "hole", 0.019),
        (JOINT, "slot", 0.021),
        (JOINT, "pitch", 0.03),
        (JOINT, "gauge", 0.02),
        (JOINT, "end_distance", 0.017),
        (JOINT, "edge_distance", 0.01),
        (RESTRAINER, "clearance", -0.001),
    ],
)
def test_impossible_geometry_is_refused_by_name(part, name, value):
    with pytest.raises(InputError, match=f"^{name}: "):
        replace(part, **{name: value})
