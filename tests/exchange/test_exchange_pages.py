"""The commands and code of the pages on SAP2000 and OpenSees really run."""

import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
import tomli_w
from manual_pages import blocks, page_text, run_lines
from record_files import csv, shaking
from sap_files import s2k_text, seven_storeys
from study_models import PORTAL, SHARED, quiet_study

from retrofit.results import check_table, read_results

TOWER = SHARED / "models" / "Tower.s2k"
COLUMN = """import openseespy.opensees as ops
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.node(1, 0, 0, 0)
ops.node(2, 0, 100, 0)
ops.fix(1, 1, 1, 1, 1, 1, 1)
ops.geomTransf("Linear", 1, 1, 0, 0)
ops.element("elasticBeamColumn", 1, 1, 2, 20, 29000, 11000, 5, 800, 300, 1)
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_models_come_in_as_shown():
    Path("tower.s2k").write_text(s2k_text(seven_storeys("KN, m, C")), encoding="utf-8")
    assert "24 nodes, 35 members" in run_lines(blocks("exchange.md", "sh")[0])
    Path("frame.py").write_text(COLUMN, encoding="utf-8")
    exec(*blocks("exchange.md", "python"), {})
    assert quiet_study("frame/model.toml").existing.model.nodes["2"].position == pytest.approx((0, 0, 2.54))


@pytest.mark.skipif(not find_spec("openseespy"), reason="needs openseespy")
def test_a_study_goes_out_as_shown():
    Path("ground.csv").write_text(csv(shaking(50)), encoding="utf-8")
    study = {"model": PORTAL, "motions": [{"name": "m", "x": "ground.csv"}]}
    Path("study.toml").write_text(tomli_w.dumps(study), encoding="utf-8")
    ours, script = blocks("exchange.md", "sh")[1].split("python ")
    run_lines(ours)
    done = subprocess.run([sys.executable, script.strip()], capture_output=True, text=True, check=True)
    assert "difference" in done.stdout


@pytest.mark.slow
@pytest.mark.skipif(not TOWER.exists(), reason="needs a real export")
def test_the_tutorial_gives_the_figures_that_it_shows():
    page = "tutorial-sap2000.md"
    shutil.copy(TOWER, ".")
    convert, *compare = blocks(page, "sh")
    printed = run_lines(convert)
    assert "20 nodes, 72 members" in printed and "Total mass 19.43" in printed
    Path("tower/study.toml").write_text(*blocks(page, "toml"), encoding="utf-8")
    run_lines(*compare)
    results = read_results(Path("tower/out/results.nc"))
    checks = check_table(results)
    ratios = checks[checks.kind == "buckling_ratio"].groupby("scenario").demand.max()[results.scenario.values]
    figures = {
        "Verdict": [verdict.upper() for verdict in results.verdict.values],
        "Largest buckling ratio": [f"{ratio:.2f}" for ratio in ratios],
        "First period (s)": [f"{period:.3f}" for period in results.period.values[:, 0]],
    }
    for label, values in figures.items():
        assert f"| {label} | {' | '.join(values)} |" in page_text(page)
