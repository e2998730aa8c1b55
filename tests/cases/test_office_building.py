"""The case against Takagi et al. (2021): Table 2 and sections 4.2 to 4.5."""

import tomllib

import numpy as np
import pytest
from pytest import approx

import retrofit
from retrofit.report import write_report
from retrofit.study import load_study, locate


def tables_of(case):
    return tomllib.loads(locate(case).read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def results():
    tables = tables_of("office-building")
    del tables["motions"]
    return retrofit.assess(load_study(tables), jobs=1)


def test_steel(results):
    assert list(results.scenario) == ["space-frame", "perimeter-frame"]
    assert results.steel_volume.values == approx([44.2, 46.4], abs=0.05)
    assert results.steel_per_floor_area.values == approx([116, 118], abs=0.5)


def test_periods(results):
    dominant = results.mass_ratio.sel(axis=["x", "y"]).idxmax("mode")
    assert results.period.sel(mode=dominant).values == approx(np.array([[0.89, 0.94], [0.95, 0.90]]), rel=0.05)


def test_strength_and_equivalent_periods(results):
    assert results.ultimate_shear_coefficient.values == approx(np.array([[0.36, 0.32], [0.30, 0.30]]), abs=0.01)
    assert results.limit_period.sel(limit="safety").values == approx(np.array([[1.44, 1.55], [1.61, 1.56]]), rel=0.03)


def test_stress_ratios_of_the_braces_and_the_inner_columns(results):
    space = results.sel(scenario="space-frame")
    ratios = np.maximum(space.long_term_stress_ratio, space.short_term_stress_ratio).max("motion")
    published = {"BRX2-1": 0.85, "BRX1-2": 0.86, "BRX2-3": 0.78, "BRY2-1": 0.99, "BRY1-2": 0.91, "BRY2-3": 0.82}
    for group, ratio in (published | {"C3-1": 0.86, "C3-2": 0.71, "C3-3": 0.22}).items():
        assert ratios[space.member_group.values == group].max() == approx(ratio, abs=0.015)


def test_the_report_has_the_building_views(results, tmp_path):
    write_report(results, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for title in ("Sa-Sd diagram", "Hinges at the safety limit", "Stress ratios", "Steel by kind of member"):
        assert title in page


def test_the_history_variant_has_the_same_buildings_and_waves():
    static, history = tables_of("office-building"), tables_of("office-building-history")
    for key in ("structure", "scenarios", "motions", "checks"):
        assert history[key] == static[key]
