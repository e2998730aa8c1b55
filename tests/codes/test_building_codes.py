import math

import numpy as np
import pytest
from pytest import approx

from retrofit.codes import asce10, limit_strength, steel_design, storey_shear


@pytest.mark.parametrize(("slenderness", "tabulated"), [(0, 156.7), (100, 86.3), (150, 41.5), (200, 23.3)])
def test_allowable_compression_meets_the_table_for_235_steel(slenderness, tabulated):
    assert steel_design.allowable_compression(235e6, slenderness) / 1e6 == approx(tabulated, abs=0.06)


def test_slender_columns_keep_a_factor_of_13_6_on_euler():
    euler = math.pi**2 * 205e9 / 180**2
    assert steel_design.allowable_compression(325e6, 180) == approx(euler * 6 / 13, rel=1e-3)


def test_bending_of_a_long_h_beam_is_held_by_torsion_and_of_a_short_one_by_yield():
    plates = (0.4, 0.2, 0.008, 0.013)
    assert steel_design.allowable_h_bending(235e6, plates, 8.0) == approx(89_000e6 / (8000 * 400 / 2600))
    assert steel_design.allowable_h_bending(235e6, plates, 1.0) == approx(235e6 / 1.5)


def test_width_thickness_limits_scale_with_strength_and_end_with_the_rule():
    assert steel_design.width_thickness_limits("box", 325e6) == approx((28.1, 31.5, 40.8), abs=0.05)
    assert steel_design.width_thickness_limits("pipe", 325e6) == approx((36.2, 50.6, 72.3), abs=0.05)
    assert np.isnan(steel_design.width_thickness_limits("box", 440e6)).all()


def test_ai_of_the_upper_half_and_forces_that_sum_to_the_base_shear():
    assert storey_shear.ai_distribution([5, 5], 1.0) == approx([1, 1.457], abs=5e-4)
    forces = storey_shear.floor_forces(storey_shear.storey_shears([5, 5], 1.0, 0.2))
    assert forces == approx([2 - 1.457, 1.457], abs=5e-4)


def test_vibration_factor_on_its_three_branches():
    assert [storey_shear.vibration_factor(period, 2) for period in (0.5, 0.9, 2.4)] == approx([1, 0.95, 0.4])


def test_group_rank_and_soft_storey_factor():
    assert storey_shear.frame_rank([0, 1], [1, 1]) == 0
    assert storey_shear.frame_rank([0, 2], [7, 3]) == 1
    assert storey_shear.frame_rank([0, 2], [1, 1]) == 2
    assert storey_shear.frame_rank([0, 3], [99, 1]) == 3
    assert storey_shear.stiffness_factor([1 / 150, 1 / 850]) == approx([1.5, 1])


def test_limit_strength_spectrum_at_its_corners():
    assert limit_strength.very_rare_bedrock_spectrum([0, 0.16, 0.64, 2]) == approx([3.2, 8, 8, 2.56])
    assert limit_strength.surface_amplification([0.5, 0.6, 1], 1) == approx([1.5, 1.44, 1.35])
    assert limit_strength.surface_amplification([0.5, 0.8, 2], 2) == approx([1.5, 1.875, 2.025])
    assert limit_strength.damping_reduction(limit_strength.equivalent_damping([0.5, 4])) == approx([1, 1.5 / 2.75])
    assert limit_strength.storey_count_factor([0.08, 1], 1) == approx([0.9, 0.8])
    assert limit_strength.effective_mass_factor([0.5, 0.9]) == approx([1.5, 1])


def test_asce10_curves_meet_at_120_and_at_the_transition():
    for ends in (0, 1, 2):
        assert asce10.effective_slenderness(120, eccentric_ends=ends) == approx(120)
        assert asce10.effective_slenderness(120.001, restrained_ends=ends) == approx(120, abs=0.05)
    assert asce10.compressive_stress(250e6, math.pi * 40) == approx(125e6)
    assert asce10.compressive_stress(250e6, 200) == approx(49.35e6, rel=1e-3)


def test_asce10_local_buckling_falls_with_the_flat_width_and_ends_at_25():
    assert asce10.local_buckling_stress(400e6, 10) == 400e6
    assert asce10.local_buckling_stress(400e6, 15.72) == approx(0.6615 * 400e6)
    assert asce10.local_buckling_stress(400e6, 20) == approx(163.8e6, rel=1e-3)
    assert math.isnan(asce10.compressive_stress(asce10.local_buckling_stress(400e6, 26), 50))
