"""The tower and the frames, against what Terazawa and Takeuchi (2018) publish of them."""

import numpy as np
import pytest
from benchmarks.grsa_accuracy import frame_layout, largest, tower_layout

import fe_core
import retrofit
from retrofit.codes.storey_shear import ai_distribution
from retrofit.evaluation import Request, evaluate
from retrofit.study import build_design

pytestmark = pytest.mark.filterwarnings("error::retrofit.errors.InputWarning")
TABLE_6 = {
    "brb-frame-4": (671e3, [61, 86, 75, 51]),
    "brb-frame-10": (2803e3, [168, 255, 251, 232, 227, 220, 184, 172, 160, 135]),
}


def storey_stiffnesses(design):
    """Return kN/mm under Ai loads."""
    levels, structure = design.levels, fe_core.Structure(design.model)
    storeys = len(levels) - 1
    shears = np.arange(storeys, 0, -1) * ai_distribution(np.ones(storeys), 0.03 * levels[-1].z)
    forces = -np.diff(shears, append=0)
    nodal = {n: (f / len(level.nodes), 0, 0) for level, f in zip(levels[1:], forces, strict=True) for n in level.nodes}
    sway = fe_core.linear_static(structure, fe_core.Loads(nodal=nodal)).displacement[0, :, 0]
    means = [np.mean([sway[structure.node_names.index(node)] for node in level.nodes]) for level in levels]
    return shears / np.diff(means) / 1e6


@pytest.mark.parametrize("case", TABLE_6)
def test_the_frames_have_the_published_stiffness_and_mass(case):
    design, (mass, stiffnesses) = build_design(retrofit.load_study(case), "no-brb"), TABLE_6[case]
    assert storey_stiffnesses(design) == pytest.approx(stiffnesses, 0.01)
    assert fe_core.modal_analysis(fe_core.Structure(design.model), 1).participation[0, 0] ** 2 == pytest.approx(
        mass, 0.01
    )


def test_the_nine_storey_frame_has_its_period_and_its_brbs_cut_the_drift():
    study = retrofit.load_study("brb-frame")
    bare, braced = (evaluate(study, study.scenario(name)) for name in ("no-brb", "all-storeys"))
    assert braced.prepared.modes.periods[0] == pytest.approx(1.08, 0.005)
    assert braced.peaks("peak_drift").max() < 0.8 * bare.peaks("peak_drift").max()


@pytest.mark.parametrize("case", ["lattice-tower", "lattice-tower-viscoelastic"])
def test_devices_relieve_the_towers_buckling(case):
    study, request = retrofit.load_study(case), Request(motions=["1G", "1R"], checks=["buckling_ratio"])
    existing, retrofitted = (evaluate(study, scenario, request) for scenario in study.scenarios)
    assert retrofitted.prepared.members.is_device.sum() == 40
    assert retrofitted.utilisation["buckling_ratio"] < 0.8 * existing.utilisation["buckling_ratio"]
    assert study.existing.members["diagonal-1-1"].length > 10 and study.existing.levels[-1].z == pytest.approx(54, 0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "layout", "motions"),
    [("lattice-tower", tower_layout, ["1G", "2G", "3G"]), ("brb-frame", frame_layout, None)],
)
def test_over_twenty_layouts_the_median_error_of_grsa_in_drift_is_under_15_percent(case, layout, motions):
    study, random = retrofit.load_study(case), np.random.default_rng(1)
    layouts = [layout(random) for _ in range(20)]
    estimate, history = (largest(study, layouts, method, motions)[:, 0] for method in ("grsa", "history"))
    assert np.median(abs(estimate / history - 1)) < 0.15
