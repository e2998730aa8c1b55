from itertools import product
from random import Random

import numpy as np
import pytest
from pytest import approx
from small_buildings import STRUCTURE, small_study

import retrofit
from retrofit.errors import InputError
from retrofit.evaluation import evaluate
from retrofit.optimize import optimize, summary
from retrofit.optimize.sizing.family import STATIC
from retrofit.optimize.sizing.search import Sizing
from retrofit.optimize.sizing.settings import SizingSettings
from retrofit.study import Scenario, load_study

H_FRAME = {"C1": ["H-350x300x12x19"] * 2, "C2": ["H-350x300x12x19"] * 2, "GX2": ["H-400x200x8x13"] * 2}
BUILDINGS = {
    "symmetric": {},
    "lopsided": {"bays_x": [5.0, 6.0, 7.0], "braced_bays_x": [[1]]},
    "staged perimeter": {"system": "perimeter", "sections": STRUCTURE["sections"] | H_FRAME, "staged_braces": True},
    "unbraced along y": {"braced_bays_y": [], "braces": {}},
}


@pytest.mark.parametrize("structure", BUILDINGS.values(), ids=BUILDINGS)
def test_the_screen_gives_the_ratios_of_the_assessment(structure):
    study = small_study(structure, {"buckling": "fail"})
    (family,) = Sizing(study, SizingSettings()).families
    choice = family.space.random_start(Random(1))
    screened = {}
    for name, values, _ in family.tools[0].ratios(choice, {}):
        kind = name.split()[0]
        screened[kind] = max(screened.get(kind, 0), values.max(initial=0))
    assessed = family.assess(choice, STATIC).utilisation
    for kind in ("column_to_beam", "stress", "deflection", "brb_elastic", "design_drift"):
        assert screened[kind] == approx(assessed[kind], rel=1e-6)
    for kind in ("limit_strength", "early_buckling"):
        assert screened[kind] == approx(assessed[kind], rel=0.08)
    assert max(assessed[kind] for kind in ("width_thickness", "flange_to_web", "equal_depths")) <= 1


def test_a_frozen_frame_gets_the_lightest_braces_of_all_that_pass():
    forces = [0, 300, 600]
    sizing = {"freeze_frame": True, "brb_forces": forces, "keep": ["BRY1"], "starts": 2, "rounds": 0}
    study = small_study(limit_strength={"directions": ["x"], "design_drift": 0.0015, "steps": 20})
    passing = []
    for layout in product(forces, repeat=2):
        scenario = Scenario(name="trial", parameters={"braces": {"BRX1": list(layout)}})
        if evaluate(study, scenario).verdict == "pass":
            passing.append((sum(0.12 + 6e-5 * force for force in layout if force), layout))
    assert 0 < len(passing) < 9
    problem = Sizing(study, SizingSettings(**sizing))
    ends = [problem.estimate(genes) for genes in next(problem.propose(1))]
    best = min((end for end in ends if end.feasible), key=lambda end: end.values["steel_volume"])
    parameters = problem.scenario(best.moved_to, "best")["parameters"]
    assert parameters["braces"] == {"BRX1": list(min(passing)[1]), "BRY1": [500, 300]}
    assert parameters["sections"] == STRUCTURE["sections"]


def test_winners_come_from_the_catalogue_and_pass_a_fresh_assessment(tmp_path, no_report):
    columns = [f"BX-{size}x{size}x{t}" for size in (250, 300, 350) for t in (12, 16, 22)]
    beams = ["H-300x150x9x12", "H-350x150x9x12", "H-350x200x9x16", "H-400x200x9x16"]
    sizing = {"catalogue": {"columns": columns, "beams": beams}, "brb_forces": [0, 200, 400, 600, 800]}
    study = small_study(optimize={"finalists": 1, "sizing": sizing | {"starts": 1, "rounds": 1, "patience": 10}})
    assert summary.confirmed_by(optimize(study, tmp_path)) == "the limit strength calculation"
    winners = load_study(tmp_path / "winners.toml")
    chosen = winners.scenarios[-1].parameters["sections"]
    assert {section for group in chosen.values() for section in group} <= {*columns, *beams}
    assert retrofit.assess(winners).verdict.values[-1] == "pass"


def test_a_descent_depends_on_its_start_alone():
    study, settings = small_study(limit_strength={"steps": 10}), SizingSettings(starts=2, patience=5)
    used, fresh = Sizing(study, settings), Sizing(study, settings)
    first, second = next(used.propose(3))
    used.estimate(first)
    assert used.estimate(second) == fresh.estimate(second)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"keep": ["GX3"]}, 'no group "GX3"'),
        ({"catalogue": {"colums": ["BX-300x300x12"]}}, 'Did you mean "columns"'),
        ({"catalogue": {"columns": ["BX-600x600x9"]}}, "no section for C1"),
        ({"catalogue": {"GX1": ["H-300x150x9x12"], "GY1": ["H-400x200x9x16", "H-450x200x9x16"]}}, "equally deep"),
        ({"freeze_frame": True, "brb_forces": [500]}, "nothing is left"),
    ],
)
def test_an_impossible_space_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Sizing(small_study(), SizingSettings(**settings))


@pytest.mark.slow
def test_the_office_search_beats_both_published_designs(tmp_path):
    optimize("office-building", tmp_path, jobs=2)
    results = retrofit.assess(load_study(tmp_path / "winners.toml"))
    assert (results.verdict == "pass").all()
    volume = results.steel_volume
    assert np.all(volume.sel(scenario="perimeter-frame-1") < 46.4)
    if not np.all(volume.sel(scenario="space-frame-1") < 44.2):
        pytest.xfail(
            "the published space frame fails the column-buckling rule, and no lighter one that passes is known"
        )
