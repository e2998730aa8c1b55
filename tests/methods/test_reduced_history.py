"""The reduced history, against OpenSees and against the direct one."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from braced_studies import BRB, FRAME, TOWER, WAVE, assessed, braced_study

import retrofit
from fe_core.analysis import reduction
from fe_core.analysis.reduced_peaks import Responses, mark_peaks
from retrofit.errors import InputError
from retrofit.evaluation import Request, evaluate
from retrofit.methods.prepared import Prepared
from retrofit.methods.swapped_bars import swapped_system
from retrofit.study import Scenario

pytestmark = pytest.mark.filterwarnings("ignore::retrofit.errors.InputWarning")
REFERENCE = Path(__file__).parents[1] / "reference" / "tower"
COMPARED = (
    "extreme_displacement",
    "extreme_reaction",
    "extreme_axial_force",
    "peak_moment",
    "peak_drift",
    "peak_storey_shear",
    "peak_strain_ratio",
    "cumulative_plastic_ratio",
)


def integrated(study, integration):
    return replace(study, analysis=study.analysis.model_copy(update={"integration": integration}))


def assert_close(found, expected, tolerance, name):
    found, expected = np.nan_to_num(np.asarray(found, float)), np.nan_to_num(np.asarray(expected, float))
    assert abs(found - expected).max() <= tolerance * abs(expected).max(), name


def assert_paths_agree(study, tolerance=0.005):
    reduced, direct = assessed(study), assessed(integrated(study, "direct"))
    assert (reduced.integration, direct.integration, reduced.status, direct.status) == ("reduced", "direct", "ok", "ok")
    for name in (*COMPARED, "utilisation"):
        assert_close(reduced[name], direct[name], tolerance, name)
    assert reduced.energy_error < 1e-6
    return reduced, direct


def test_the_reference_tower_is_within_half_the_limit_of_opensees():
    results = retrofit.assess(integrated(retrofit.load_study(REFERENCE / "study.toml"), "reduced"), jobs=1)
    assert (results.integration == "reduced").all()
    for scenario, answers in json.loads((REFERENCE / "expected.json").read_text()).items():
        del answers["period"]
        for name, answer in answers.items():
            found, expected = results[name].sel(scenario=scenario, motion="synthetic"), np.array(list(answer.values()))
            found = found.loc[list(answer)].values
            scale = np.maximum(expected.max(axis=0), 0.2 * expected.max())
            assert (abs((found[:, :3] if found.ndim == 2 else found) - expected) / scale).max() < 0.0075, name


@pytest.mark.parametrize(
    "device",
    [
        None,
        BRB,
        BRB | {"hardening": 0.0},
        BRB | {"device": "delayed-brb", "slip": 5},
        {"device": "viscous", "coefficient": 800},
        {"device": "viscous", "coefficient": 300, "exponent": 0.3},
        {"device": "viscous", "coefficient": 300, "exponent": 0.5, "brace_stiffness": 60000},
        {"device": "viscoelastic", "stiffness": 8000, "coefficient": 600, "brace_stiffness": 90000},
    ],
)
def test_every_device_gives_the_direct_history(device):
    assert_paths_agree(braced_study(device))


@pytest.mark.parametrize(
    "analysis",
    [
        {"gravity": True},
        {"damping": {"type": "modal", "ratio": 0.03, "count": 6}},
        {"damping": {"type": "mass", "ratio": 0.03, "modes": [1]}, "dt": 0.004},
    ],
)
def test_other_settings_give_the_direct_history(analysis):
    assert_paths_agree(braced_study(BRB, **analysis))


def test_staged_braces_in_a_tower_under_three_components():
    motion = {axis: WAVE | {"seed": seed, "scale": 0.6} for seed, axis in enumerate("xyz")}
    tower = TOWER | {"antennas": [{"level": 4, "mass": 2}]}
    reduced, _ = assert_paths_agree(
        braced_study(BRB | {"yield_force": 60, "staged": True}, tower, motion, gravity=True)
    )
    assert reduced.basis_size < 6 * 32 and reduced.peak_strain_ratio.max() > 3


def test_rigid_floors_in_space():
    braces = [{"bays": [1], "lines": [1], "sections": "P-139.8x4.5"}]
    frame = FRAME | {"bays_y": [6], "rigid_floors": True, "braces": braces}
    reduced, direct = assert_paths_agree(braced_study(BRB, frame, {"x": WAVE, "y": WAVE | {"seed": 2}}))
    assert_close(reduced.peak_acceleration[:, :2], direct.peak_acceleration[:, :2], 0.02, "acceleration")


def test_a_long_history_is_integrated_in_parts():
    reduced, direct = assert_paths_agree(braced_study(BRB, dt=0.001, free_vibration=2))
    assert_close(reduced.residual_drift, direct.residual_drift, 0.02, "residual drift")
    assert np.nanmax(reduced.history_time) == pytest.approx(np.nanmax(direct.history_time))


def test_stored_histories_and_yield_times_are_those_of_the_direct_path():
    reduced, direct = assert_paths_agree(braced_study(BRB, gravity=True))
    histories = ("history_time", "history_drift", "history_axial_force", "history_energy")
    for name in (*histories, "loop_elongation", "loop_force", "yield_time"):
        assert_close(reduced[name], direct[name], 0.01, name)


def test_p_delta_is_linearised_about_the_dead_load():
    reduced, _ = assert_paths_agree(braced_study(BRB, geometry="pdelta", gravity=True), tolerance=0.015)
    assert abs(reduced.peak_drift / assessed(braced_study(BRB, gravity=True)).peak_drift - 1).max() > 0.003


def test_p_delta_that_changes_with_the_shaking_goes_direct():
    """A heavy load on slender columns, shaken vertically: their axial force is far from constant."""
    frame = FRAME | {"column_sections": "BOX-200x200x9", "braces": []}
    study = braced_study(None, frame, {"x": WAVE | {"scale": 0.3}, "z": WAVE}, geometry="pdelta", gravity=True)
    assert assessed(study).integration == "direct"
    forced = assessed(integrated(study, "reduced"))
    assert forced.integration == "reduced" and any("P-delta" in text for text in forced.warning_text.values)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"geometry": "corotational"}, "corotational"),
        ({"hht_alpha": -0.1}, "HHT"),
        ({"structure": FRAME | {"column_type": "hinged"}}, "C1-1 can yield"),
    ],
)
def test_auto_goes_direct_where_reduced_is_refused(changes, reason):
    study = braced_study(BRB, **changes)
    assert assessed(study).integration == "direct"
    with pytest.raises(InputError, match=reason):
        assessed(integrated(study, "reduced"))


def test_a_basis_that_cannot_meet_its_tolerance_is_never_a_result(monkeypatch):
    monkeypatch.setattr(reduction, "FIRST_DEPTH", 1)
    monkeypatch.setattr(reduction, "MOST_VECTORS", 1)
    assert assessed(braced_study(BRB)).integration == "direct"
    assert assessed(braced_study(BRB, integration="reduced")).status.item().startswith("unconverged")


def test_a_poor_first_basis_grows_until_it_is_right(monkeypatch):
    monkeypatch.setattr(reduction, "FIRST_DEPTH", 1)
    assert_paths_agree(braced_study(BRB))


def test_a_basis_stays_orthonormal_until_the_space_runs_out():
    system = Prepared(study := braced_study(BRB), study.scenarios[0]).unloaded.linearise()
    flexibility = reduction.Flexibility(system)
    vectors = flexibility.first_vectors(system.link_members, (0,))
    vectors = flexibility.with_krylov(vectors, flexibility.solve(system.mass @ vectors), depth=20)
    assert vectors.T @ flexibility.stiffness @ vectors == pytest.approx(np.eye(vectors.shape[1]), abs=1e-9)


def beating_waves():
    random = np.random.default_rng(0)
    time = np.arange(3001)[:, None] * 0.01
    state = np.sin(time * random.uniform(2, 90, 30) + random.uniform(0, 6, 30)) * np.exp(-((time - 12) ** 2) / 60)
    weights = random.standard_normal((1200, 30)) * 0.8 ** np.arange(30)
    return state.astype(np.float32), weights.astype(np.float32), np.zeros(len(state), bool)


def test_the_marked_instants_hold_the_largest_size_in_each_group():
    state, weights, chosen = beating_waves()
    base = np.random.default_rng(1).standard_normal((240, 5))
    mark_peaks(state, [Responses(weights, base)], chosen, 1e-3)
    sizes = abs((state @ weights.T).reshape(-1, 240, 5) + base).max(axis=2)
    assert sizes[chosen].max(axis=0) == pytest.approx(sizes.max(axis=0), 0.003)
    assert chosen.sum() <= 240


def test_a_state_at_rest_has_no_peaks():
    state, weights, chosen = beating_waves()
    mark_peaks(0 * state, [Responses(weights)], chosen, 1e-3)
    assert not chosen.any()


def test_the_marked_instants_hold_every_peak():
    state, weights, chosen = beating_waves()
    weights = weights[:500]
    mark_peaks(state, [Responses(weights)], chosen, 1e-3)
    responses = state @ weights.T
    assert responses[chosen].max(axis=0) == pytest.approx(responses.max(axis=0), 0.003)
    assert responses[chosen].min(axis=0) == pytest.approx(responses.min(axis=0), 0.003)
    assert chosen.sum() < 500


@pytest.mark.parametrize("method", ["history", "grsa"])
def test_a_search_shares_one_reduction_and_ignores_the_order_of_designs(method):
    def design(storey):
        table = BRB | {"yield_force": 60, "groups": [f"diagonal-{storey}"]}
        return Scenario.model_validate({"name": "design", "replace": [table]})

    used, fresh = (braced_study(None, TOWER, method=method) for _ in range(2))
    assert swapped_system(Prepared(used, design(1)))[1] is swapped_system(Prepared(used, design(3)))[1]
    evaluate(used, design(1))
    later, first = evaluate(used, design(3)), evaluate(fresh, design(3))
    alone = evaluate(fresh, design(3), Request(histories=True))
    for name in COMPARED:
        np.testing.assert_array_equal(later.peaks(name), first.peaks(name))
        assert_close(later.peaks(name), alone.peaks(name), 0.01, name)


@pytest.mark.parametrize(
    "change",
    [
        {"remove": [{"members": ["diagonal-2-1"]}]},
        {"replace": [BRB | {"groups": ["diagonal-2"], "mass": 0.5}]},
        {"replace": [BRB | {"groups": ["leg-1"]}]},
        {"change": [{"groups": ["diagonal-2"], "section": "P-89.1x3.2"}]},
    ],
)
def test_other_designs_are_built_afresh(change):
    assert swapped_system(Prepared(braced_study(None, TOWER), Scenario.model_validate({"name": "x"} | change))) is None
