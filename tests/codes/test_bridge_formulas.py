import numpy as np
import pytest

from retrofit.codes import ultimate_strain as usami
from retrofit.codes.bridge_buckling import column_strength, plate_strength


def test_a_slenderer_stiffener_is_less_ductile():
    assert usami.stiffened_box(0.5, np.array([0.2, 0.4, 0.6]), 0.2) == pytest.approx([6.61, 5.60, 5.16], abs=0.005)
    assert usami.stiffened_box(0.5, 0.2, 0.2, exponent=-0.18) == pytest.approx(3.86, abs=0.005)


def test_unstiffened_box_and_pipe_by_hand():
    assert usami.unstiffened_box(0.7, 0.0) == pytest.approx(0.24 / 0.143587 + 2.8, rel=1e-5)
    assert usami.unstiffened_box(0.7, 1.0) == pytest.approx(1.671457 / 5.278032 + 2.8 / 1.515717, rel=1e-5)
    assert usami.pipe(0.08, 0.1) == pytest.approx(0.14 / 0.0150854 + 3 / 1.068993, rel=1e-5)


def test_a_stocky_plate_takes_the_cap():
    assert usami.unstiffened_box(0.1, 0.5) == usami.stiffened_box(0.2, 0.1, 1.0) == usami.pipe(0.02, 0.3) == 20


def test_slenderness_of_the_reference_pier():
    assert usami.plate_slenderness(574 / 26, 315 / 206000, 4) == pytest.approx(0.454, abs=5e-4)


def test_a_plate_without_stiffness_in_its_stiffeners_buckles_as_a_plain_one():
    assert usami.stiffened_plate_coefficient(3, 5.0, 0.0, 0.0) == pytest.approx(4.0)
    assert usami.stiffened_plate_coefficient(3, 0.5, 0.0, 0.0) == pytest.approx((0.5 + 2) ** 2)


def test_a_stiffener_as_thick_as_its_panel_is_wide_makes_a_rectangle():
    assert usami.stiffener_radius(0.1, 0.02, 0.1, 0.1) == pytest.approx(0.12 / 12**0.5)


def test_column_and_plate_curves():
    assert column_strength(np.array([0.1, 0.6, 1.0, 2.0])) == pytest.approx([1, 0.782, 0.564, 0.2095], abs=1e-4)
    assert plate_strength(np.array([0.0, 0.7, 1.0])) == pytest.approx([1, 1, 0.5])
