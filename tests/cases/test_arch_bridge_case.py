import tomllib
from pathlib import Path

import pytest

import retrofit
from retrofit.evaluation import evaluate
from retrofit.study import locate

TAKATORI = Path(__file__).resolve().parents[3] / "shared" / "records" / "TAK000.AT2"


def frame_strain(evaluation):
    members = evaluation.prepared.design.members.values()
    strains = zip(members, evaluation.peaks("peak_strain_ratio")[0], strict=True)
    return max(strain for member, strain in strains if member.type == "fibre" and member.group != "deck")


@pytest.fixture(scope="module")
def full():
    study = retrofit.load_study("arch-bridge")
    return evaluate(study, study.scenario("end-posts-and-laterals"))


def test_the_full_retrofit_passes_every_check(full):
    assert (full.verdict, full.unchecked) == ("pass", {})


@pytest.mark.slow
def test_the_existing_bridge_fails_and_the_full_retrofit_at_least_halves_its_strain(full):
    study = full.prepared.study
    existing = evaluate(study, study.scenario("existing"))
    assert (existing.verdict, existing.unchecked) == ("fail", {})
    assert frame_strain(full) < frame_strain(existing) / 2


@pytest.mark.slow
def test_braces_in_the_piers_alone_leave_the_rib_bearings_overloaded():
    study = retrofit.load_study("arch-bridge")
    evaluation = evaluate(study, study.scenario("end-posts"))
    assert evaluation.utilisation["ultimate_strain"] < 1 < evaluation.utilisation["bearing"]


@pytest.mark.slow
@pytest.mark.skipif(not TAKATORI.exists(), reason="the Takatori record is not distributed with the package")
def test_every_scenario_runs_to_the_end_under_the_takatori_record():
    tables = tomllib.loads(locate("arch-bridge").read_text("utf-8"))
    study = retrofit.load_study(tables | {"motions": [{"name": "Takatori", "y": {"file": str(TAKATORI)}}]})
    assert retrofit.assess(study, jobs=1)["status"].values.ravel().tolist() == ["ok"] * 3
