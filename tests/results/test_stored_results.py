import shutil
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from assess_models import bar, shaken, shear_building, sine, with_brb
from hypothesis import given, settings
from hypothesis import strategies as st

import retrofit
from retrofit.results import check_table, read_results, write_results
from retrofit.results.journal import read_outcome
from retrofit.thinning import Trace

STORED = Path(__file__).parents[1] / "stored"


def test_files_of_format_1_still_open_and_still_agree():
    old, new = read_results(STORED / "results.nc"), retrofit.assess(STORED / "study.toml")
    assert set(old.variables) <= set(new.variables)
    both = check_table(old).merge(check_table(new), on=["scenario", "title", "subject"])
    assert len(both) == old.sizes["check"]
    np.testing.assert_allclose(both.ratio_y, both.ratio_x, rtol=0.01, atol=1e-6)
    kept = read_outcome(STORED / "analysis.npz")
    assert kept.variables["peak_strain_ratio"] == pytest.approx(new.peak_strain_ratio[1, 0].values, 0.01, nan_ok=True)


@pytest.mark.parametrize("name", ["model.toml", "study.toml"])
def test_a_model_or_study_of_a_newer_format_is_refused(tmp_path, name):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_text((STORED / name).read_text().replace("format = 1", "format = 2\nnew_key = 1"))
    with pytest.raises(retrofit.InputError, match=f"{name}.*format 2.*upgrade"):
        retrofit.load_study(tmp_path)


def test_results_without_checks_or_warnings_round_trip(tmp_path):
    results = retrofit.assess(shaken(shear_building(), {"m": sine(1.0)}))
    write_results(results, tmp_path / "r.nc")
    assert check_table(read_results(tmp_path / "r.nc")).empty


@pytest.mark.parametrize(("attrs", "message"), [({}, "does not hold results"), ({"format_version": 2}, "Upgrade")])
def test_other_netcdf_files_are_refused(tmp_path, attrs, message):
    xr.Dataset(attrs=attrs).to_netcdf(tmp_path / "r.nc")
    with pytest.raises(retrofit.InputError, match=message):
        read_results(tmp_path / "r.nc")


@pytest.mark.parametrize("share", [0.0, 0.01, 0.5])
def test_a_truncated_file_is_refused(tmp_path, share):
    whole = (STORED / "results.nc").read_bytes()
    (tmp_path / "r.nc").write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(retrofit.InputError, match="damaged"):
        read_results(tmp_path / "r.nc")


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.integers(1, 400), st.integers(4, 50), st.integers(1, 90))
def test_a_thinned_curve_is_bounded_and_keeps_its_peaks(length, capacity, block):
    values = np.random.default_rng(length).standard_normal((length, 3)).astype(np.float32).astype(float)
    trace, time = Trace(capacity), Trace(capacity)
    for start in range(0, length, block):
        trace.update(values[start : start + block])
        time.update(np.arange(length, dtype=float)[start : start + block])
    curves, steps = trace.curves(), time.samples()
    assert min(length, capacity // 2) <= len(curves) == len(steps) <= capacity
    assert (steps[0], steps[-1]) == (0, length - 1)
    assert np.array_equal([curves.min(axis=0), curves.max(axis=0)], [values.min(axis=0), values.max(axis=0)])
    assert abs(steps[curves.argmax(axis=0)] - values.argmax(axis=0)).max() <= np.diff(steps).max(initial=0)


@pytest.mark.parametrize("integration", ["direct", "auto"])
def test_thinned_histories_hold_the_true_peaks(integration):
    analysis = {"history_samples": 32, "integration": integration}
    results = retrofit.assess(shaken(bar(mass=100.0), {"m": sine(6.0, 0.33, 10.0)}, analysis, scenarios=with_brb()))
    assert results.sizes["sample"] <= 32
    assert abs(results.history_axial_force).max() == pytest.approx(results.peak_axial_force.item(), rel=1e-6)
    assert abs(results.loop_elongation).max() == pytest.approx(results.peak_elongation.item(), rel=1e-6)


def test_six_hundred_braces_are_all_recorded_in_one_file(tmp_path):
    model, names = bar(mass=6000.0), [f"b{k}" for k in range(600)]
    model["members"] = [model["members"][0] | {"id": name} for name in names]
    results = retrofit.assess(shaken(model, {"m": sine(1.0, duration=0.2)}, scenarios=with_brb(members=names)))
    write_results(results, tmp_path / "r.nc")
    stored = read_results(tmp_path / "r.nc")
    assert list(stored.device) == names
    assert (abs(stored.loop_force).max("loop_sample") > 0).all()
    np.testing.assert_allclose(stored.loop_force, 200e9 * 1e-3 / 4 * stored.loop_elongation, rtol=1e-4, atol=1e-3)


def test_memory_does_not_grow_with_the_steps():
    def peak_bytes(duration):
        analysis = {"integration": "direct", "history_samples": 64, "free_vibration": duration}
        study = shaken(shear_building((10.0,) * 20), {"m": sine(1.0)}, analysis)
        tracemalloc.start()
        retrofit.assess(study)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak_bytes(1.0)
    assert peak_bytes(100.0) < 1.3 * peak_bytes(10.0)
