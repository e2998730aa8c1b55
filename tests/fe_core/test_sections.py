import math

import numpy as np
import pytest
from core_models import STEEL, E, cantilever, static

import fe_core as fe
from fe_core import sections


def test_plated_shapes_have_their_closed_form_properties():
    box, h = sections.box(STEEL, 0.5, 0.3, 0.01, 0.02), sections.h_shape(STEEL, 0.4, 0.2, 0.008, 0.013)
    assert (box.area, box.inertia_y) == pytest.approx((0.15 - 0.28 * 0.46, (0.3 * 0.5**3 - 0.28 * 0.46**3) / 12))
    assert box.torsion == pytest.approx(4 * (0.48 * 0.29) ** 2 / (2 * 0.48 / 0.01 + 2 * 0.29 / 0.02))
    assert h.inertia_z == pytest.approx((2 * 0.013 * 0.2**3 + 0.374 * 0.008**3) / 12)
    assert sections.pipe(STEEL, 0.3, 0.01).inertia_y == pytest.approx(math.pi * (0.3**4 - 0.28**4) / 64)
    assert sections.rectangle(STEEL, 1, 1).torsion == pytest.approx(0.1406, rel=0.002)


def test_a_tee_and_a_channel_bend_about_their_centroids():
    centroid = (0.002 * 0.195 + 0.0019 * 0.095) / 0.0039
    inertia = (
        0.2 * 0.01**3 / 12 + 0.002 * (0.195 - centroid) ** 2 + 0.01 * 0.19**3 / 12 + 0.0019 * (0.095 - centroid) ** 2
    )
    assert sections.tee(STEEL, 0.2, 0.2, 0.01, 0.01).inertia_y == pytest.approx(inertia)
    assert sections.channel(STEEL, 0.2, 0.08, 0.01, 0.01).inertia_y == pytest.approx(
        (0.08 * 0.2**3 - 0.07 * 0.18**3) / 12
    )


def test_an_angle_deflects_sideways_as_its_product_of_inertia_says():
    area, y, z = np.array([0.15 * 0.01, 0.09 * 0.01]), np.array([0.005, 0.055]), np.array([0.075, 0.005])
    y, z = y - area @ y / area.sum(), z - area @ z / area.sum()
    own_y, own_z = area @ np.array([0.01, 0.09]) ** 2 / 12, area @ np.array([0.15, 0.01]) ** 2 / 12
    inertia = np.array([[area @ y**2 + own_y, area @ (y * z)], [area @ (y * z), area @ z**2 + own_z]])
    found = static(cantilever(sections.angle(STEEL, 0.15, 0.1, 0.01)), tip=(0, 0, 100))
    assert found.displacement[0, 1, 1:3] == pytest.approx(np.linalg.solve(E * inertia, [0, 100 * 4**3 / 3]))


def test_stiffeners_and_fill_add_their_area():
    plain = sections.box(STEEL, 1.0, 0.8, 0.02, 0.02).area
    stiffened = sections.box(STEEL, 1.0, 0.8, 0.02, 0.02, stiffeners=sections.Stiffeners(1, 2, 0.15, 0.015))
    filled = sections.box(STEEL, 1.0, 0.8, 0.02, 0.02, fill=fe.Concrete(E / 7, 30e6))
    assert (stiffened.area, filled.area) == pytest.approx((plain + 6 * 0.15 * 0.015, plain + 0.96 * 0.76 / 7))


def test_a_wall_thicker_than_its_section_is_refused():
    with pytest.raises(fe.ModelError, match="too thick"):
        sections.pipe(STEEL, 0.1, 0.06)
