"""The four reference studies against OpenSees, through `retrofit.assess`."""

import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest

import retrofit

REFERENCES = Path(__file__).parent / "reference"
YIELDING_FRAME = {
    "period": 0.015,
    "peak_displacement": 0.05,
    "peak_reaction": 0.06,
    "peak_strain_ratio": 0.08,
    "cumulative_plastic_ratio": 0.08,
}
ELASTIC_FRAME = dict.fromkeys(YIELDING_FRAME, 0.015)


def run(name, scenarios=None, **analysis):
    study = retrofit.load_study(REFERENCES / name / "study.toml")
    return retrofit.assess(dataclasses.replace(study, analysis=study.analysis.model_copy(update=analysis)), scenarios)


def assert_agrees(name, results, tolerances):
    """A peak's error counts against the largest along its axis, and at least against a fifth of the largest of all."""
    answers = json.loads((REFERENCES / name / "expected.json").read_text())
    assert (results.status == "ok").all()
    assert (results.energy_error < 0.01).all()
    for scenario in results.scenario.values:
        ours = results.sel(scenario=scenario, dof=["x", "y", "z"]).isel(motion=0)
        periods = answers[scenario].pop("period")
        np.testing.assert_allclose(ours.period[: len(periods)], periods, rtol=tolerances["period"])
        for quantity, by_id in answers[scenario].items():
            theirs = np.array(list(by_id.values()))
            size = np.maximum(theirs.max(axis=0), theirs.max() / 5)
            misfit = abs(ours[quantity].loc[list(by_id)].values - theirs) / size
            assert misfit.max() <= tolerances[quantity], (scenario, quantity)


def test_pier_and_its_ultimate_strain():
    results = run("pier")
    assert_agrees("pier", results, YIELDING_FRAME)
    assert results.utilisation.sel(kind="ultimate_strain").item() == pytest.approx(1.487, rel=0.02)
    assert results.verdict.item() == "fail"
    assert (results.history_strain_ratio / results.history_strain_limit).max() == pytest.approx(1.487, rel=0.02)


@pytest.mark.parametrize("geometry", ["corotational", "pdelta"])
def test_building(geometry):
    assert_agrees("building", run("building", geometry=geometry), YIELDING_FRAME)


@pytest.mark.parametrize("integration", ["direct", "auto"])
def test_tower(integration):
    assert_agrees("tower", run("tower", integration=integration), ELASTIC_FRAME)


def test_arch():
    results = run("arch")
    assert list(results.brb_count) == [0, 12, 24]
    assert_agrees("arch", results, YIELDING_FRAME)
