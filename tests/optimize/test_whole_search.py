import subprocess
import sys
import time
import tomllib

import numpy as np
import pytest
import xarray as xr
from assess_models import bar, shaken, sine
from command_line import run_command
from searched_frame import BAY, BRB, HEIGHT, frame_model, write_study

import retrofit
from retrofit.errors import InputError
from retrofit.evaluation import Evaluation, Outcome
from retrofit.findings import Finding, Rule
from retrofit.methods.prepared import Prepared
from retrofit.optimize import optimize
from retrofit.optimize.fingerprint import fingerprint
from retrofit.optimize.measures import find_measure
from retrofit.optimize.session import search_settings
from retrofit.results.folder import locked

pytestmark = pytest.mark.filterwarnings("ignore::retrofit.errors.InputWarning")
FITTED = [{"name": "wave", "x": {"spectrum": {"type": "bri-l2"}, "seed": 1, "envelope": "near-fault"}}]
CHEAPEST = {"minimize": "cost", "constraints": ["checks"], "prices": {"brb": 1000, "yield_force": 2, "removal": 50}}


def drift_of(storey):
    def storey_drift(evaluation):
        return evaluation.peaks("peak_drift")[:, storey, 0].mean()

    return storey_drift


def with_scenarios(folder, *storeys):
    """Assess layouts that are written out here, without the search."""
    scenarios = [
        {"name": name, "replace": [{"groups": [f"brace-{s}"], "device": "brb", "yield_force": 200} | BRB for s in name]}
        for name in storeys
    ]
    return retrofit.assess(write_study(folder, {}, scenarios=scenarios))


def test_the_command_finds_the_cheapest_passing_design_and_its_winners_run_as_they_stand(tmp_path):
    assessed = with_scenarios(tmp_path, "1", "2", "3", "12", "13", "23", "123")
    passing = sorted(assessed.scenario.values[assessed.verdict.values == "pass"], key=len)
    assert 0 < len(passing) < 7
    output = tmp_path / "deep" / "out"
    finished = run_command("optimize", write_study(tmp_path, CHEAPEST), "-o", output, "--jobs", 1, "--strict")
    assert finished.status == 0
    assert "best-1: BRB 200 kN: brace-" in finished.out

    designs = xr.load_dataset(output / "designs.nc")
    assert designs.sizes["design"] == 8
    assert int((designs.design_violation == 0).sum()) == len(passing)
    assert designs.confirmed_cost.sel(finalist="best-1") == 2 * len(passing[0]) * (1000 + 2 * 200 + 50)
    assert "member_buckling fails" in designs.confirmed_reason.sel(finalist="existing").item()
    assert all({"units", "long_name"} <= set(variable.attrs) for variable in designs.variables.values())

    assert "optimize" not in tomllib.loads((output / "winners.toml").read_text(encoding="utf-8"))
    winners = retrofit.assess(output / "winners.toml")
    assert winners.verdict.values.tolist() == ["fail"] + ["pass"] * len(passing)
    assert winners.scenario.values.tolist()[:2] == ["existing", "best-1"]
    assert "Pareto front" in (output / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("combine", ["mean", "maximum"])
def test_objectives_are_those_of_an_assessment_combined_over_motions(tmp_path, combine):
    one = with_scenarios(tmp_path, "123").sel(scenario="123")
    drift = one.peak_drift.sel(direction="x")
    buckling = one.check_motion_ratio[one.check_kind == "member_buckling"].max("check")
    expected = {
        "drift": drift.max("storey"),
        "edge_drift": one.peak_edge_drift.max(("storey", "direction")),
        "drift_deviation": drift.std("storey"),
        "base_shear": one.peak_base_shear.max("direction"),
        "check.member_buckling": buckling,
    }
    choices = [{"groups": ["brace-*"], "options": ["brb"], "yield_force": 200} | BRB]
    found = optimize(write_study(tmp_path, {"choices": choices, "minimize": list(expected), "combine": combine}))
    for name, values in expected.items():  # The reduced history finds the instants of its peaks in single precision.
        combined = values.mean() if combine == "mean" else values.max()
        assert found[f"design_{name.replace('.', '_')}"].item() == pytest.approx(combined.item(), rel=1e-6)
    assert found.design_brb_count.item() == 6
    assert found.design_steel_mass.item() == pytest.approx(one.steel_mass.item())


def test_a_search_on_some_motions_is_confirmed_on_all(tmp_path):
    settings = {"motions": ["weak"], "minimize": "brb_count", "constraints": [{"response": "drift", "max": 1}]}
    drifts = optimize(write_study(tmp_path, settings)).sel(finalist="existing")
    assert drifts.confirmed_drift == drifts.estimated_drift
    assert drifts.estimated_constraint_ratio == drifts.estimated_edge_drift_maximum
    assert drifts.confirmed_constraint_ratio > 1.2 * drifts.estimated_constraint_ratio


@pytest.mark.slow
def test_bounds_are_in_the_studys_units_and_an_impossible_one_leaves_no_winner(tmp_path):
    study = write_study(tmp_path, {"constraints": [{"response": "base_shear", "max": 2, "combine": "mean"}]})
    finished = run_command("optimize", study, "-o", tmp_path / "out", "--jobs", 1, "--strict")
    assert finished.status == 1
    assert "No design was found that holds every constraint" in finished.out
    designs = xr.load_dataset(tmp_path / "out" / "designs.nc")
    assert designs.design_constraint_ratio.values == pytest.approx(designs.design_base_shear.values / 2000)
    scenarios = tomllib.loads((tmp_path / "out" / "winners.toml").read_text(encoding="utf-8"))["scenarios"]
    assert [scenario["name"] for scenario in scenarios] == ["existing", "rejected-1"]


@pytest.mark.parametrize("method", ["history", "grsa"])
def test_a_mechanism_is_infeasible_with_its_reason(tmp_path, method):
    choices = [{"groups": ["brace-*"], "options": ["keep", "remove"]}]
    settings = {"choices": choices, "minimize": "steel_mass", "method": method}
    found = optimize(write_study(tmp_path, settings, model=frame_model("truss")))
    removes = (found.design_option == "remove").any("place").values
    assert removes.sum() == 7
    assert np.isinf(found.design_violation.values).tolist() == removes.tolist()
    assert all(reason.startswith("mechanism") for reason in found.design_reason.values[removes])


def test_a_check_that_grsa_cannot_make_is_infeasible_until_the_history_makes_it(tmp_path):
    found = optimize(write_study(tmp_path, CHEAPEST | {"method": "grsa"}))
    assert (found.design_violation > 0).all()
    assert all("brb_cumulative not checked" in reason for reason in found.design_reason.values[1:])
    assert found.finalist_role.values[0] == "winner"


def test_a_python_function_is_an_objective(tmp_path):
    expected = with_scenarios(tmp_path, "123").peak_drift.sel(direction="x").mean("motion").values[0]
    study = write_study(tmp_path, {"counts": [{"exactly": 6}]})
    assert optimize(study, minimize=drift_of(2)).design_user_storey_drift == pytest.approx(expected[2])


def test_whatever_changes_an_outcome_changes_the_fingerprint_and_nothing_else_does(tmp_path):
    def mark(settings=(), functions=(), **tables):
        study = retrofit.load_study(write_study(tmp_path, dict(settings), **tables))
        return fingerprint(study, search_settings(study, (), {}), functions)

    assert mark() == mark({"seed": 4, "evaluations": 9, "algorithm": "ga"}) == mark(title="Another title")
    others = [
        mark({"combine": "maximum"}),
        mark({"method": "grsa"}),
        mark({"choices": [{"groups": ["brace-*"], "yield_force": 201} | BRB]}),
        mark(checks={"brb_strain": {"limit": 10}}),
        mark(model=frame_model("fibre")),
        mark(functions=[drift_of(0)]),
        mark(functions=[drift_of(1)]),
    ]
    assert len({mark(), *others}) == 8


def test_a_value_that_a_function_uses_in_a_generator_is_part_of_the_fingerprint(tmp_path):
    def mark(weights):
        names = {"WEIGHTS": weights}
        exec("def weighted(evaluation): return sum(WEIGHTS[k] for k in range(3))", names)
        return fingerprint(study, search_settings(study, (), {}), [names["weighted"]])

    study, weights = retrofit.load_study(write_study(tmp_path, {})), np.ones(2000)
    assert mark(weights) == mark(weights.copy()) != mark(weights + (np.arange(2000) == 1000))


def test_braces_may_be_tried_on_a_frame_that_does_not_stand_without_them(tmp_path, no_report):
    model = frame_model("truss")
    braces = [member for member in model["members"] if member["section"] == "brace"]
    model["members"] = [member for member in model["members"] if member not in braces]
    settings = {"start_from": "braced", "counts": [{"exactly": 6}]}
    study = write_study(tmp_path, settings, model=model, scenarios=[{"name": "braced", "add": braces}])
    assert optimize(study, tmp_path / "out").scenario.values.tolist() == ["best-1"]


def test_a_bound_is_not_held_by_a_check_that_one_motion_left_unknown():
    rule = Rule("drift", "Drift", "", "")
    found = [Finding(rule, ["s"], 1.2, 1.0).take(), Finding(rule, ["s"], reason="out of range").take()]
    outcomes = {name: Outcome("ok", findings=[one]) for name, one in zip("ab", found, strict=True)}
    evaluation = Evaluation(Prepared(shaken(bar(), {"a": sine(1.0)}), None), outcomes)
    assert np.isnan(find_measure("check.drift", "mean", ["drift"], "").of(evaluation, {}))
    unchecked = Evaluation(evaluation.prepared, {"a": Outcome("ok")})
    assert np.isnan(find_measure("checks", "mean", [], "").of(unchecked, {}))


def test_the_single_oscillator_analyses_the_forces_that_it_reports(tmp_path):
    choices = [{"groups": ["brace-*"], "options": ["brb"], "area": 600} | BRB]
    found = optimize(write_study(tmp_path, {"choices": choices, "algorithm": "single-oscillator"}, motions=FITTED))
    assert found.design_brb_capacity.item() == pytest.approx(2 * found.design_capacity.sum().item())


def test_the_single_oscillator_sizes_braces_in_proportion_to_their_stiffness(tmp_path):
    choices = [
        {"groups": [f"brace-{storey}"], "options": ["brb"], "area": area, "yield_force": 100}
        for storey, area in ((1, 900), (2, 600), (3, 300))
    ]
    found = optimize(write_study(tmp_path, {"choices": choices, "algorithm": "single-oscillator"}, motions=FITTED))
    forces = found.design_capacity.values[0]
    assert forces / forces[2] == pytest.approx([3, 2, 1], rel=2e-3)
    yield_drift = forces[0] / (205e9 * 900e-6) * (BAY**2 + HEIGHT**2) / (BAY * HEIGHT)
    assert found.confirmed_drift.values[0] == pytest.approx(yield_drift * found.oscillator_ductility.item(), rel=0.5)


def test_the_single_oscillator_comes_near_a_target_drift(tmp_path):
    settings = {"algorithm": "single-oscillator", "single_oscillator": {"drift": 0.005}}
    found = optimize(write_study(tmp_path, settings, motions=FITTED))
    assert found.confirmed_drift.values[0] == pytest.approx(0.005, rel=0.3)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"minimize": "drfit"}, 'Did you mean "drift"'),
        ({"minimize": "cost"}, "needs unit prices"),
        ({"minimize": []}, "nothing to minimise"),
        ({"constraints": ["drift"]}, "needs a bound"),
        ({"constraints": ["check.base_shear"]}, "one that the study makes"),
        ({"constraints": ["check.details"]}, "several kinds of check"),
        ({"motions": ["storng"]}, 'Did you mean "strong"'),
        ({"algorithm": "nsga2"}, "does not suit one objective"),
        ({"start_from": "nothing"}, "is not defined"),
        ({"single_oscillator": {}}, "others need a target"),
    ],
)
def test_bad_goals_are_explained_before_anything_is_written(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        optimize(write_study(tmp_path, settings), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_check_that_names_no_member_is_refused_before_it_can_pass_everything(tmp_path):
    with pytest.raises(InputError, match='no group or member "brase-1"'):
        optimize(write_study(tmp_path, CHEAPEST, checks={"member_buckling": {"only": ["brase-1"]}}))


def test_two_searches_cannot_share_a_folder(tmp_path):
    with locked(tmp_path / "out"), pytest.raises(InputError, match="another"):
        optimize(write_study(tmp_path, {}), tmp_path / "out")


@pytest.mark.slow
def test_a_killed_command_resumes_to_the_same_answer_as_one_left_alone_or_run_on_dask(tmp_path):
    from loopback_cluster import loopback_cluster

    choices = [{"members": ["brace-*"], "yield_force": {"min": 50, "max": 400}} | BRB]
    study = write_study(tmp_path, {"choices": choices, "evaluations": 400, "finalists": 2})
    alone = optimize(study)
    killed = tmp_path / "killed"
    process = subprocess.Popen([sys.executable, "-m", "retrofit", "optimize", study, "-o", killed, "--jobs", "2"])
    while process.poll() is None and sum(len(one.read_bytes().splitlines()) for one in killed.glob("*.jsonl")) < 100:
        time.sleep(0.02)
    process.kill()
    process.wait()
    assert not (killed / "designs.nc").exists()
    assert run_command("optimize", study, "-o", killed, "--jobs", 1).status == 0
    xr.testing.assert_equal(xr.load_dataset(killed / "designs.nc"), alone)

    pytest.importorskip("distributed")
    with loopback_cluster(tmp_path / "cluster") as (address, _):
        loaded = retrofit.load_study(study)
        expected = retrofit.assess(loaded).peak_drift
        for record in tmp_path.glob("*.txt"):
            record.unlink()
        xr.testing.assert_equal(optimize(loaded, scheduler=address), alone)
        xr.testing.assert_equal(retrofit.assess(loaded, scheduler=address).peak_drift, expected)
