import numpy as np
import pytest
from assess_models import BOX_INERTIA, FY, column, row, rows, shaken, shear_building, study

from retrofit import InputWarning, assess

pytestmark = pytest.mark.filterwarnings("ignore::retrofit.errors.InputWarning")


def test_a_mean_takes_in_only_the_motions_along_the_same_axes():
    """A sudden, lasting acceleration gives an undamped oscillator a base shear of twice its mass times that."""
    steps = {name: np.r_[0, np.full(400, peak)] for name, peak in (("x1", 1.0), ("x2", 2.0), ("y", 0.5))}
    mixed = shaken(column(), steps, {"combine": "mean"}, dt=0.002, checks={"base_shear": {"limit": 120}})
    mixed.motions[2].acceleration[:] = np.roll(mixed.motions[2].acceleration, 1, axis=1)
    with pytest.warns(InputWarning, match="different axes"):
        results = assess(mixed)
    along_x, along_y = (row(results, "base_shear", f"shear along {k}, motions along {k}") for k in "xy")
    assert (along_x.demand, along_y.demand) == pytest.approx((2 * 50e3 * 1.5, 2 * 50e3 * 0.5), rel=1e-3)
    assert results.verdict.item() == "fail"


def test_a_beam_whose_load_acts_only_as_mass_does_not_pass():
    load = 1.2 * 8 * FY * BOX_INERTIA / 0.2 / 8**2
    model = column(mass=0) | {"loads": {"floor": {"members": [{"member": "c", "wz": -load / 1e3}]}}}
    model["nodes"][1] = {"id": "top", "x": 8, "y": 0, "z": 0}
    model["supports"] = [{"node": "base", "fix": "x y z rx"}, {"node": "top", "fix": "y z"}]
    model["mass_from_loads"] = {"floor": 1}
    as_mass = assess(shaken(model, {"still": np.full(3, 1e-9)}, {"gravity": True}))
    assert as_mass.verdict.item() == "incomplete"
    assert "dead_load" in row(as_mass, "member_yield").reason
    as_load = assess(shaken(model, {"still": np.full(3, 1e-9)}, {"dead_load": "floor"}))
    assert row(as_load, "member_yield").ratio == pytest.approx(1.2)


@pytest.mark.parametrize(("levels", "verdict"), [([0, 3, 6], "fail"), ([3, 6], "incomplete")])
def test_levels_that_omit_the_base_do_not_pass_the_drift_check(levels, verdict):
    loads = {"w": {"nodal": [{"node": "F1", "fx": 400}, {"node": "F2", "fx": 80}]}}
    results = assess(study(shear_building() | {"levels": levels, "loads": loads}, checks={"drift": {}}))
    assert rows(results, "drift", "along x").demand.iloc[-1] == pytest.approx(80 / 8000 / 3)
    assert results.verdict.item() == verdict
