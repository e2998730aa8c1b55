import dataclasses
import math

import numpy as np
import pytest
from assess_models import BOX, FY, bar, column, row, shaken, shear_building, sine, study, with_brb

from fe_core import ConvergenceError
from retrofit import InputError, InputWarning, assess
from retrofit.evaluation import Request, evaluate
from retrofit.methods import history

OMEGA = math.sqrt(8000 / 20)
DIRECT = {"integration": "direct"}


@pytest.mark.parametrize("integration", ["direct", "auto"])
@pytest.mark.parametrize(
    "damping",
    [
        {"type": "mass", "modes": [1]},
        {"type": "mass", "modes": ["x"]},
        {"type": "stiffness", "periods": [2 * math.pi / OMEGA]},
        {"type": "stiffness", "modes": [1], "tangent": True},
        {"type": "rayleigh", "periods": [2 * math.pi / OMEGA, 0.05]},
        {"type": "modal"},
    ],
)
def test_a_sudden_steady_acceleration_overshoots_as_its_damping_says(damping, integration):
    analysis = {"damping": damping | {"ratio": 0.1}, "integration": integration}
    results = assess(shaken(shear_building((20.0,)), {"step": np.ones(200)}, analysis, dt=0.002))
    overshoot = math.exp(-math.pi * 0.1 / math.sqrt(0.99))
    assert results.peak_displacement.max() == pytest.approx((1 + overshoot) / OMEGA**2, rel=1e-3)
    assert results.extreme_displacement.min() == -results.peak_displacement.max()
    assert results.energy_error < 0.01


def test_damping_on_a_mode_that_does_not_exist_is_refused():
    with pytest.raises(InputError, match="no mode 3"):
        assess(shaken(shear_building(), {"m": sine(1)}, {"damping": {"type": "mass", "ratio": 0.02, "modes": [3]}}))


def test_residual_drift_is_the_plastic_slip_of_one_excursion():
    model = shear_building((20.0,), type="bilinear", yield_force=20)
    analysis = {"damping": {"type": "mass", "ratio": 0.3, "modes": [1]}, "free_vibration": 4.0}
    results = assess(shaken(model, {"m": sine(3.0, 1.0, 0.5)}, analysis, checks={"drift": {"residual": 0.001}}))
    slip = results.peak_displacement.max().item() - 20 / 8000
    assert results.residual_displacement.min() == pytest.approx(-slip, rel=1e-3)
    assert row(results, "drift", "Residual").demand == pytest.approx(slip / 3, rel=1e-3)
    assert results.history_time.max() == pytest.approx(4.5)


def test_a_solver_failure_is_not_a_collapse_and_its_peaks_are_no_score(monkeypatch):
    usual = history.history_settings
    monkeypatch.setattr(
        history, "history_settings", lambda run: dataclasses.replace(usual(run), most_halvings=0, tolerance=1e-30)
    )
    stable = shaken(column(kind="fibre", divisions=2), {"m": sine(3.0)}, {"geometry": "pdelta", "gravity": True})
    results = assess(stable)
    assert results.status.item().startswith("unconverged")
    assert results.verdict.item() == "incomplete"
    assert (results.check_verdict == "not checked").all()
    assert np.isfinite(results.peak_displacement).all()
    with pytest.raises(ConvergenceError):
        evaluate(stable, stable.scenarios[0]).peaks("peak_displacement")


def test_a_column_that_topples_is_a_collapse_and_spares_the_other_motion():
    waves = {"weak": sine(0.05, 2.0, 8.0), "strong": sine(6.0, 2.0, 8.0)}
    model = column(kind="fibre", mass=300.0, divisions=2)
    results = assess(shaken(model, waves, {"geometry": "corotational", "gravity": True, "combine": "mean"}))
    weak, strong = results.status.values[0]
    assert weak == "ok"
    assert strong.startswith("collapse: node top moved")
    assert row(results, "collapse").verdict == results.verdict.item() == "fail"
    assert np.isfinite(results.peak_displacement).all()


def test_a_dead_load_that_cannot_be_carried_passes_nothing():
    model = column(mass=5000.0, divisions=4)
    results = assess(shaken(model, {"m": sine(1.0)}, {"geometry": "pdelta", "gravity": True}))
    assert results.status.item().startswith("unconverged")
    assert results.verdict.item() == "incomplete"
    assert results.peak_displacement.isnull().all()


def test_damping_on_the_initial_stiffness_is_reported_where_it_resists_yielding():
    damping = {"type": "stiffness", "ratio": 0.05, "modes": [1]}
    with pytest.warns(InputWarning, match="of its yield force to member c"):
        results = assess(shaken(column(kind="hinged"), {"m": sine(6.0)}, {"damping": damping}))
    assert results.damping_force_ratio.item() > 0.1


def test_a_brb_takes_no_stiffness_damping():
    analysis = {"damping": {"type": "stiffness", "ratio": 0.2, "modes": [1]}}
    results = assess(shaken(bar(mass=100.0), {"m": sine(6.0)}, analysis, scenarios=with_brb(hardening=0)))
    assert results.peak_acceleration.sel(node="top", axis="x").item() == pytest.approx(1e-3 * FY / 100e3, rel=1e-3)


def test_reduction_is_refused_for_a_frame_that_yields():
    with pytest.raises(InputError, match="cannot be reduced"):
        assess(shaken(column(kind="fibre"), {"m": sine(1.0)}, {"integration": "reduced"}))


def test_the_scale_at_which_an_elastic_structure_first_fails():
    analysis = {"method": "ida", "ida": {"scales": [0.5, 2.0, 4.0]}}
    checks = {"drift": {"limit": 0.004}, "base_shear": {"limit": 1e6}}
    results = assess(shaken(shear_building((20.0,)), {"m": sine(1.0)}, analysis, checks=checks)).isel(scenario=0)
    ratio = results.utilisation.sel(kind="drift").item()
    assert 1 < 1 / ratio < 2
    assert results.ida_failure_scale.sel(kind=["drift", "base_shear"]).values == pytest.approx([1 / ratio, np.inf])
    assert results.ida_passing_scale.sel(kind="drift") == 1
    assert results.ida_drift.values[0] == pytest.approx(results.scale.values * 0.004 * ratio)


def test_a_margin_is_unknown_past_the_scale_at_which_a_check_cannot_be_made():
    section = {"shape": "h", "depth": 400, "width": 400, "tw": 13, "tf": 21}
    analysis = {"method": "ida", "ida": {"scales": [10.0]}}
    results = assess(shaken(column(section, "fibre"), {"m": sine(0.2)}, analysis)).sel(kind="ultimate_strain")
    assert np.isnan(results.ida_failure_scale.item())
    assert results.ida_passing_scale.item() == 1


def test_evaluate_agrees_with_assess_and_makes_only_the_checks_asked_for():
    both = shaken(bar(mass=100.0), {"a": sine(3.0), "b": sine(6.0)}, DIRECT, scenarios=with_brb())
    evaluation = evaluate(both, both.scenarios[0], Request(motions=["b"], checks=["brb_strain"]))
    assert evaluation.utilisation == {"brb_strain": assess(both).utilisation.sel(kind="brb_strain").item()}
    assert evaluation.peaks("peak_strain_ratio").shape == (1, 1)
    lean = evaluate(both, both.scenarios[0], Request(checks=["brb_strain"], fields=["probe"]))
    assert lean.utilisation == evaluation.utilisation
    assert "peak_base_shear" in lean.outcomes["a"].variables
    assert "peak_moment" not in lean.outcomes["a"].variables


def test_weight_entered_as_mass_is_warned_of():
    with pytest.warns(InputWarning, match="no weight is entered as a mass"):
        assess(shaken(column(mass=50e3), {"m": sine(1.0)}))


def test_a_step_too_coarse_for_a_mode_is_warned_of():
    with pytest.warns(InputWarning, match="too coarse for mode 1"):
        assess(shaken(shear_building((0.5,)), {"m": sine(1.0)}))


@pytest.mark.parametrize(("shape", "warned"), [("tee", True), ("box", False)])
def test_a_tie_across_an_unsymmetric_fibre_beam_is_warned_of(shape, warned):
    model = column()
    model["sections"]["girder"] = BOX | {"shape": shape, "material": "steel"}
    model["nodes"] += [node | {"id": f"{node['id']}2", "x": 6} for node in model["nodes"]]
    model["supports"].append(model["supports"][0] | {"node": "base2"})
    model["members"].append(model["members"][0] | {"id": "c2", "i": "base2", "j": "top2"})
    model["members"].append({"id": "g", "i": "top", "j": "top2", "type": "fibre", "section": "girder"})
    model["ties"] = [{"nodes": ["top", "top2"], "dofs": "x"}]
    results = assess(study(model, {"gravity": True}))
    assert any("false axial force" in text for text in results.warning_text.values) == warned
