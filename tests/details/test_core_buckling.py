import numpy as np
import pytest

from fe_core import Steel
from retrofit.details.core_buckling import FlatCore, buckle_core, count_half_waves
from retrofit.details.document import build_document
from retrofit.errors import InputError

STEEL = Steel(213e9, 306e6, 0.01)


def test_a_short_core_buckles_in_waves_and_straightens_again():
    core = FlatCore(STEEL, length=0.4, width=0.1, thickness=0.00849, clearance=0.001)
    found = buckle_core(core, [-15 * core.yield_elongation, 15 * core.yield_elongation])
    yield_force = 306e6 * 849e-6
    assert found.elongation.min() / core.yield_elongation == pytest.approx(-15, rel=0.01)
    assert found.force.max() == pytest.approx(yield_force * (1 + 0.01 * 14), rel=0.03)
    assert 0.9 < -found.force.min() / yield_force < 1.15
    assert np.abs(found.deflection).max() == pytest.approx(0.001, rel=0.25)
    # A half wave is no shorter than a strut that buckles at the reduced modulus, and splits once it is twice that.
    force, half_wave = -found.force.min(), core.length / (2 * found.waves)
    reduced_modulus = 4 * 213e9 * 0.01 / (1 + 0.1) ** 2
    assert 1 < half_wave / (np.pi * np.sqrt(reduced_modulus * 0.1 * 0.00849**3 / 12 / force)) < 2
    # Pinned struts that zigzag from wall to wall bound the push: the core's bending stiffness only lessens it.
    assert 0 < found.wall_force < found.waves * 2 * force * 2 * core.clearance / half_wave


def test_half_waves_are_counted_between_the_walls():
    assert count_half_waves(np.sin(np.linspace(0, 7 * np.pi, 200)), 1.0) == 7
    assert count_half_waves(np.zeros(9), 1.0) == 0


@pytest.mark.parametrize(("sizes", "name"), [((0.01, 0.02, 0.001), "thickness"), ((0.1, 0.01, 0.02), "clearance")])
def test_impossible_plates_are_refused_by_name(sizes, name):
    with pytest.raises(InputError, match=f"^{name}: "):
        FlatCore(STEEL, 1.0, *sizes)


@pytest.mark.slow
def test_usamis_specimens_stay_near_the_bilinear_law():
    parts = build_document("arch-bridge-specimens").sheet.parts
    for part in parts:
        assert part.symbols["rt"].value == pytest.approx((1 + 19 / 100) / (1 + 19 / 60), rel=0.02)
        assert part.symbols["rE"].value == pytest.approx(1, abs=0.1)
    assert parts[0].symbols["nw"] > parts[2].symbols["nw"]  # As in the tests, the slenderer core has more waves.
