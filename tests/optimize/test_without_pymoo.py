"""The default install on a Python for which pymoo and qdldl have no wheels."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from searched_frame import write_study

from retrofit.optimize import optimize

pytestmark = pytest.mark.filterwarnings("ignore::retrofit.errors.InputWarning")
TWO_OBJECTIVES = {"minimize": ["drift", "brb_count"], "constraints": [{"response": "drift", "max": 1}]}


def search_without_them(study, output):
    script = "import sys; sys.modules.update(pymoo=None, qdldl=None); from retrofit.cli import main; main()"
    command = [sys.executable, "-c", script, "optimize", study, "-o", output, "--jobs", "1"]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2]), "COLUMNS": "400"}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_an_enumeration_gives_the_same_designs(tmp_path):
    study = write_study(tmp_path, TWO_OBJECTIVES)
    assert search_without_them(study, tmp_path / "out").returncode == 0
    found, expected = xr.load_dataset(tmp_path / "out" / "designs.nc"), optimize(study)
    assert found.design_drift.values == pytest.approx(expected.design_drift.values, rel=1e-5)


def test_a_genetic_search_is_refused_with_the_remedy(tmp_path):
    finished = search_without_them(write_study(tmp_path, TWO_OBJECTIVES | {"algorithm": "nsga2"}), tmp_path / "out")
    assert finished.returncode == 2
    assert "pip install pymoo" in finished.stderr and "Traceback" not in finished.stderr
