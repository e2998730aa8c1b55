import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from report_studies import unpack

from retrofit.report.payload import pack
from retrofit.report.plotting import label, thin
from retrofit.report.text import kind_title, number, utilisation


def unpacked(data):
    return unpack(pack(data))


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.integers(1, 5000), st.integers(8, 600), st.integers(0, 1000))
def test_thinning_keeps_the_ends_and_the_true_peaks_of_every_series(length, count, seed):
    series = np.random.default_rng(seed).normal(size=(2, length))
    kept = thin(count, *series)
    assert len(kept) <= count + 2
    assert (kept[0], kept[-1]) == (0, length - 1)
    assert (np.diff(kept) > 0).all()
    assert (series[:, kept].max(axis=1) == series.max(axis=1)).all()
    assert (series[:, kept].min(axis=1) == series.min(axis=1)).all()


def test_thinning_looks_past_gaps():
    values = np.full(1000, np.nan)
    values[[501, 502]] = 3.0, -2.0
    assert {501, 502} <= set(thin(10, values).tolist())


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e9])
def test_packed_curves_keep_five_figures_of_their_range(scale):
    values = np.random.default_rng(1).normal(size=200) * scale
    assert np.abs(unpacked(values) - values).max() <= 0.5e-4 * np.ptp(values)


def test_packed_values_that_span_decades_stay_positive():
    values = np.geomspace(1e-6, 1e3, 10)
    np.testing.assert_allclose(unpacked(values), values, rtol=0.005)


def test_packing_turns_what_is_not_finite_into_gaps_and_keeps_text():
    data = {"curve": np.array([1.0, np.nan, np.inf]), "one": float("nan"), "names": np.array(["</b>", "鋼"], object)}
    assert unpacked(data) == {"curve": [1.0, None, None], "one": None, "names": ["</b>", "鋼"]}


def test_labels_hold_no_tag_template_or_tex():
    assert label("<b>%{x} & $a$") == "&lt;b&gt;&#37;{x} &amp; &#36;a&#36;"


@pytest.mark.parametrize(("value", "text"), [(12345.6, "12,346"), (1.0, "1.00"), (-0.012345, "-0.0123"), (np.nan, "–")])
def test_numbers(value, text):
    assert number(value) == text


def test_ratios_are_rounded_up_so_that_a_failure_never_reads_as_one():
    assert [utilisation(ratio) for ratio in (0.721, 1.0, 1 + 1e-13, np.inf)] == ["0.73", "1.00", "1.01", "∞"]


def test_kinds_become_headings():
    assert [kind_title(kind) for kind in ("brb_strain", "ultimate_strain")] == ["BRB strain", "Ultimate strain"]
