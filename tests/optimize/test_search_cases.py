import math
import re
import tomllib
from pathlib import Path

import pytest

from retrofit import load_study
from retrofit.optimize import optimize
from retrofit.optimize.choices import Choices
from retrofit.optimize.session import build_problem, search_settings
from retrofit.optimize.settings import OptimizeSettings

MANUAL = (Path(__file__).parents[2] / "docs" / "optimize.md").read_text(encoding="utf-8")
THIRDS = math.factorial(45) // math.factorial(15) ** 3
pytestmark = pytest.mark.filterwarnings("ignore::retrofit.errors.InputWarning")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.DOTALL | re.MULTILINE)


def test_the_skin_has_the_papers_genes_and_counts():
    study = load_study("braced-skin")
    expected = {
        (): (45, math.comb(45, 15)),
        ("remove",): (45, THIRDS),
        ("columns",): (49, 3 * math.comb(45, 15) + math.comb(45, 14)),  # One pair of columns, or all three.
        ("all", "even"): (49, 3 * THIRDS),
    }
    for variants, (genes, designs) in expected.items():
        choices = Choices(search_settings(study, variants, {}), study.existing, study.units)
        assert (len(choices.places), choices.space.size) == (genes, float(designs))


def test_the_manuals_table_is_valid():
    (table,) = blocks("toml")
    assert OptimizeSettings.model_validate(tomllib.loads(table)["optimize"]).minimize == ("cost",)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["lattice-tower", "brb-frame", "brb-frame-4", "brb-frame-10", "arch-bridge"])
def test_every_variant_of_a_case_is_a_search_with_designs_to_try(case):
    study = load_study(case)
    for variant in [(), *study.tables["optimize"].variants]:
        assert next(build_problem(study, search_settings(study, variant, {})).propose(1))


@pytest.mark.slow
def test_the_manuals_code_runs():
    names = {}
    for code in blocks("python"):
        exec(code, names)
    assert names["designs"].finalist_role.values[0] == "winner"
    assert names["point"].displacement < 1


@pytest.mark.slow
def test_the_towers_search_beats_the_existing_tower_in_the_history():
    drift = optimize("lattice-tower", variant="quick").confirmed_drift
    assert drift.sel(finalist="best-1") < 0.9 * drift.sel(finalist="existing")
