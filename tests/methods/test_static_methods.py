import math

import numpy as np
import pytest
from assess_models import BOX_INERTIA, E, G, column, loaded, row, shaken, shear_building, sine, study

from retrofit import InputError, InputWarning, assess
from retrofit.motions import response_spectra

STIFFNESS = 3 * E * BOX_INERTIA / 4**3


def push(model, **keys):
    return assess(study(model, {"method": "pushover", "pushover": keys})).isel(scenario=0, motion=0)


def test_each_load_case_and_combination_stands_on_the_dead_load():
    model = loaded(column(), fx=10) | {"combinations": {"double": {"push": 2}}}
    results = assess(study(model, {"gravity": True})).isel(scenario=0)
    assert list(results.motion) == ["push", "double"]
    assert results.peak_displacement.sel(node="top", dof="x").values == pytest.approx(
        [1e4 / STIFFNESS, 2e4 / STIFFNESS]
    )
    assert results.peak_reaction.sel(support="base", dof="z").values == pytest.approx([50e3 * G] * 2)


def test_weight_counted_twice_is_warned_of():
    with pytest.warns(InputWarning, match="has it already"):
        assess(study(column() | {"loads": {"own": {"gravity": 1}}}, {"gravity": True}))


def test_an_unknown_load_case_is_refused():
    with pytest.raises(InputError, match='Did you mean "push"'):
        assess(study(loaded(column(), fx=1), {"static": {"loads": ["psuh"]}}))


def test_buckling_factor_counts_the_dead_load():
    results = assess(study(loaded(column(divisions=8), fz=-1000), {"method": "buckling", "gravity": True}))
    factor = math.pi**2 * E * BOX_INERTIA / 8**2 / (1e6 + 50e3 * G)
    assert results.buckling_factor.values.ravel()[0] == pytest.approx(factor, rel=1e-3)
    assert row(results, "linear_buckling").ratio == pytest.approx(1 / factor, rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "upper_share"),
    [
        ({"pattern": "uniform"}, 0.5),
        ({"pattern": "ai", "period": 1.0}, 0.5 * 1.457),
        ({"pattern": "mode"}, (5**0.5 - 1) / 2),
    ],
)
def test_patterns_on_two_equal_storeys(keys, upper_share):
    results = push(shear_building((10.0, 10.0)), control="load", factor=0.2, steps=2, **keys)
    shear = 0.2 * 20e3 * G
    assert results.peak_storey_shear.sel(direction="x").values == pytest.approx([shear, upper_share * shear], rel=1e-3)


def test_ai_without_levels_takes_each_height_with_mass_as_a_floor():
    model = shear_building((10.0, 10.0)) | {"levels": []}
    forces = push(model, period=1.0, control="load", factor=1.0, steps=1).peak_axial_force.values
    assert forces[1] / forces[0] == pytest.approx(0.5 * 1.457, rel=1e-3)


@pytest.mark.parametrize("direction", ["x", "-x"])
def test_capacity_curve_and_order_of_yielding(direction):
    model = shear_building((10.0, 10.0), type="bilinear", yield_force=80, hardening=0.1)
    results = push(model, pattern="uniform", direction=direction, target=0.15, steps=60)
    shear = results.pushover_base_shear.values

    def slide(force):
        return force / 8e6 + 9 * np.maximum(force - 80e3, 0) / 8e6

    assert results.pushover_displacement.values == pytest.approx(slide(shear) + slide(shear / 2), abs=1e-6)
    assert results.pushover_displacement[-1] == pytest.approx(0.15)
    assert list(results.yield_order) == [1, 2]
    assert results.yield_time.values * 20e3 * G == pytest.approx([80e3, 160e3], rel=0.03)
    assert abs(results.history_drift.sel(storey="1", direction="x")[-1]) == pytest.approx(
        slide(shear[-1]) / 3, rel=1e-5
    )


def test_arc_length_follows_a_falling_branch():
    keys = {"pattern": "uniform", "control": "arc-length", "arc_length": 0.01, "steps": 30}
    analysis = {"method": "pushover", "geometry": "pdelta", "gravity": True, "pushover": keys}
    shear = assess(study(column(kind="hinged", mass=200.0), analysis)).pushover_base_shear.values.ravel()
    assert len(shear) == 31
    assert 0 < shear[-1] < 0.8 * shear.max()


def test_a_push_past_the_strength_keeps_its_curve_and_passes_nothing():
    model = shear_building((10.0,), type="bilinear", yield_force=50)
    keys = {"pattern": "uniform", "control": "load", "factor": 1.0, "steps": 10}
    results = assess(study(model, {"method": "pushover", "pushover": keys}, checks={"drift": {}}))
    assert results.status.item().startswith("unconverged")
    assert results.pushover_base_shear.max() == pytest.approx(5e3 * G)
    assert row(results, "drift").verdict == "not checked"


def test_response_spectrum_of_one_mass():
    wave, analysis = sine(1.0), {"method": "response-spectrum", "damping": {"type": "modal", "ratio": 0.05}}
    results = assess(shaken(column(), {"m": wave}, analysis))
    period = 2 * math.pi * math.sqrt(50e3 / STIFFNESS)
    shear = 50e3 * response_spectra(wave, 0.01, np.array([period]))[0]
    assert results.peak_base_shear.sel(direction="x").item() == pytest.approx(shear, rel=1e-6)
    assert row(results, "member_yield").demand == pytest.approx(shear * 4 * 0.2 / BOX_INERTIA, rel=1e-6)
    assert np.isnan(row(results, "member_yield").time)


def test_a_response_spectrum_without_mass_is_refused():
    with pytest.raises(InputError, match="No mass can move"):
        assess(shaken(column(mass=0), {"m": sine(1.0)}, {"method": "response-spectrum"}))
