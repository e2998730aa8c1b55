import numpy as np
import pytest

import retrofit


@pytest.mark.slow
def test_delayed_braces_spread_the_drift_and_spare_their_cores():
    results = retrofit.assess(retrofit.load_study("delayed-brace"), jobs=1)
    assert results["verdict"].values.tolist() == ["fail", "pass", "pass"]
    drift = results["peak_drift"].max(["motion", "direction"]).transpose("scenario", "storey").values
    bare, _, delayed = drift.max(axis=1) / drift.mean(axis=1)
    assert delayed < bare
    _, ordinary, delayed = np.nan_to_num(results["cumulative_plastic_ratio"].max(["motion", "member"]).values)
    assert 0 < delayed < ordinary
    periods = results["period"].isel(mode=0).values
    assert periods[2] == pytest.approx(periods[0], rel=0.01)
