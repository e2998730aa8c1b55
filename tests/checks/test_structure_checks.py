import numpy as np
import pytest
from assess_models import FIXED, G, column, loaded, row, rows, shaken, shear_building, sine, study

from retrofit import assess
from retrofit.checks.verdicts import combine_findings, scenario_verdict
from retrofit.findings import Finding, Rule


def on_bearing(model, bearing, **axes):
    return model | {"bearings": {"b": bearing}, "supports": [{"node": "base", "fix": FIXED, "bearing": "b"} | axes]}


def test_a_bearing_is_checked_in_its_own_axes():
    bearing = {"axis": "x", "compression": 100, "tension": 50, "shear": 100}
    results = assess(study(on_bearing(loaded(column(), fy=20, fz=-100), bearing, axis_x=[3, 0, 4])))
    assert row(results, "bearing", "compression").demand == pytest.approx(80e3)
    assert row(results, "bearing", "tension").demand == 0
    assert row(results, "bearing", "shear").demand == pytest.approx(np.hypot(60e3, 20e3))


def test_shear_is_read_at_the_instants_of_peak_compression_and_tension():
    bearing = {"shear_axis": "x", "compression": 500, "tension": 500, "shear_at_compression": 9, "shear_at_tension": 99}
    push = {"pattern": "load", "load": "push", "targets": [0.002, -0.001], "steps": 4}
    results = assess(
        study(on_bearing(loaded(column(), fx=1, fz=-10), bearing), {"method": "pushover", "pushover": push})
    )
    pushed, pulled = (row(results, "bearing", f"^Bearing {word}$").demand for word in ("compression", "tension"))
    assert pushed == pytest.approx(2 * pulled)
    assert row(results, "bearing", "at peak compression").demand == pytest.approx(pushed / 10)
    assert row(results, "bearing", "at peak tension").demand == pytest.approx(pulled / 10)
    assert results.history_bearing_force.sel(bearing_component="axial").min() == pytest.approx(-pulled)


def test_uplift_without_a_capacity_is_not_checked():
    results = assess(study(on_bearing(loaded(column(), fz=10), {"compression": 100})))
    assert row(results, "bearing", "tension").verdict == "not checked"


def test_peaks_without_signs_add_up_on_a_sloping_bearing():
    model = on_bearing(column(), {"axis": "x", "compression": 1e4, "tension": 1e4}, axis_x=[3, 0, 4])
    analysis = {"method": "response-spectrum", "gravity": True, "damping": {"type": "modal", "ratio": 0.05}}
    results = assess(shaken(model, {"m": sine(1.0)}, analysis))
    sway = results.peak_reaction.sel(dof="x").item()
    assert row(results, "bearing", "compression").demand == pytest.approx(0.8 * 50e3 * G + 0.6 * sway)


def test_drift_and_base_shear_under_known_forces():
    model = shear_building() | {"loads": {"w": {"nodal": [{"node": "F1", "fx": 40}, {"node": "F2", "fx": 80}]}}}
    results = assess(study(model, checks={"drift": {"limit": 0.004}, "base_shear": {"coefficient": 0.5}}))
    assert list(rows(results, "drift").demand) == pytest.approx([120 / 8000 / 3, 80 / 8000 / 3])
    assert list(rows(results, "drift").verdict) == ["fail", "pass"]
    assert row(results, "base_shear", "along x").ratio == pytest.approx(120e3 / (0.5 * 30e3 * G))
    assert results.peak_storey_shear.sel(direction="x").values.ravel() == pytest.approx([120e3, 80e3])


def test_drift_is_taken_on_the_worst_line():
    nodes = [{"id": f"{y}-{z}", "x": 0, "y": y, "z": z} for y in (0, 5) for z in (0, 4)]
    springs = [{"id": f"s{y}", "i": f"{y}-0", "j": f"{y}-4", "dof": "x", "stiffness": 1000} for y in (0, 5)]
    model = {"active": "x", "nodes": nodes, "springs": springs, "levels": [0, 4]}
    model |= {"supports": [{"node": f"{y}-0", "fix": "x"} for y in (0, 5)]}
    model |= {"loads": {"w": {"nodal": [{"node": "5-4", "fx": 40}]}}}
    assert row(assess(study(model, checks={"drift": {}})), "drift").demand == pytest.approx(0.01)
    assert row(assess(study(model, checks={"drift": {"at": "centre"}})), "drift").demand == pytest.approx(0.005)


def test_base_shear_counts_a_foot_that_is_held_through_a_tie():
    model = loaded(column(), fx=10)
    model["nodes"].append({"id": "ground", "x": 0, "y": 0, "z": 0})
    model |= {"supports": [{"node": "ground", "fix": FIXED}], "ties": [{"nodes": ["base", "ground"], "dofs": FIXED}]}
    assert assess(study(model)).peak_base_shear.sel(direction="x").item() == pytest.approx(10e3)


@pytest.mark.parametrize("check", ["drift", "service_strain", "bearing"])
def test_a_check_asked_for_with_nothing_to_apply_to_is_not_checked(check):
    assert assess(study(loaded(column(), fx=1), checks={check: {}})).verdict.item() == "incomplete"


@pytest.mark.parametrize(("combine", "share"), [("maximum", 1.0), ("mean", 0.75)])
def test_motions_combine_as_the_study_says(combine, share):
    waves = {"weak": sine(1.0), "strong": sine(2.0)}
    results = assess(shaken(shear_building((20.0,)), waves, {"combine": combine}, checks={"drift": {}}))
    found = row(results, "drift")
    assert found.demand == pytest.approx(share * results.peak_drift.max().item())
    assert (found.motion, found.limit) == ("strong", pytest.approx(0.01))


@pytest.mark.parametrize(
    ("demands", "finished", "combine", "verdict"),
    [
        ([0.5, 1.0], [True, True], "maximum", "pass"),
        ([0.5, 0.5], [True, False], "maximum", "incomplete"),
        ([0.5, 1.1], [True, False], "maximum", "fail"),
        ([0.5, np.nan], [True, True], "maximum", "incomplete"),
        ([0.5, 1.4], [True, True], "mean", "pass"),
        ([0.5, 1.4], [True, False], "mean", "incomplete"),
        ([np.nan, 1.4], [True, True], "mean", "incomplete"),
        ([np.nan, 2.1], [True, True], "mean", "fail"),
        ([0.6, 0.6], [True, True], "sum", "fail"),
    ],
)
def test_what_is_unknown_can_fail_but_never_pass(demands, finished, combine, verdict):
    findings = [[Finding(Rule("k", "t", "", ""), ["a"], demand, 1.0).take()] for demand in demands]
    combined = combine_findings(findings, finished, combine)
    assert scenario_verdict(combined, all(finished)) == verdict
    assert combined[0].verdict[0] == {"incomplete": "not checked"}.get(verdict, verdict)


def test_no_check_is_no_pass():
    assert assess(shaken(shear_building(), {"m": sine(1.0)})).verdict.item() == "incomplete"


def test_load_cases_are_never_averaged():
    model = shear_building((20.0,)) | {
        "loads": {name: {"nodal": [{"node": "F1", "fx": fx}]} for name, fx in (("a", 1), ("b", 240))}
    }
    assert row(assess(study(model, {"combine": "mean"}, checks={"drift": {}})), "drift").demand == pytest.approx(0.01)


def test_springs_to_the_ground_load_their_bearing():
    model = on_bearing(loaded(column(), fx=30, fz=-100), {"compression": 500, "shear": 20}, fix="y rx ry rz")
    model["springs"] = [{"id": dof, "j": "base", "dof": dof, "stiffness": 1e4} for dof in "xz"]
    results = assess(study(model))
    assert row(results, "bearing", "shear").ratio == pytest.approx(1.5)
    assert row(results, "bearing", "compression").demand == pytest.approx(100e3)
