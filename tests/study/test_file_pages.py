"""The examples on the pages about models, studies and generators really load and run."""

import csv
import re
import shutil
import sys
import tomllib
from pathlib import Path

import pytest
from manual_pages import blocks, page_text, run_lines
from record_files import workbook
from study_models import FIXED, REFERENCE, portal, quiet_study

from retrofit.structures import arch_bridge, frame, lattice_tower
from retrofit.study import build_design
from retrofit.study.schema import analysis, devices, materials, model, rows, scenario, sections


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_models_shown_load():
    pier, in_files, floors = map(tomllib.loads, blocks("model-file.md", "toml"))
    assert quiet_study(pier).existing.members["pier"].section.material.yield_stress == 325e6

    shutil.copytree(REFERENCE / "pier", ".", dirs_exist_ok=True)
    members = csv.reader(Path("members.csv").read_text(encoding="utf-8").splitlines())
    Path("bridge.xlsx").write_bytes(workbook(**{"Cover": [["Pier"]], "Main members": members}))
    written = tomllib.loads(Path("model.toml").read_text(encoding="utf-8"))
    assert quiet_study(written | in_files).existing.members.keys() == quiet_study(written).existing.members.keys()

    places = {"S1": (0, 0), "S2": (4, 0), "A": (0, 4.8), "B": (4, 4.8), "R1": (0, 8.6), "R2": (4, 8.6)}
    ends = {"C1": "S1 A", "C2": "S2 B", "C3": "A R1", "C4": "B R2", "girder": "A B", "G3": "R1 R2"}
    two_storeys = portal(
        nodes=[{"id": name, "x": x, "y": 0, "z": z} for name, (x, z) in places.items()],
        members=[
            dict(zip("ij", pair.split(), strict=True), id=name, group=name, type="beam", section="girder")
            for name, pair in ends.items()
        ],
        supports=[{"node": node, "fix": FIXED} for node in ("S1", "S2")],
    )
    nodes = quiet_study(two_storeys | floors).existing.model.nodes
    assert sum(node.mass for node in nodes.values()) == pytest.approx((20 * 4 + 50 + 0.25 * 30) * 1e3 / 9.80665)


def test_the_study_shown_loads_and_is_written_out_again():
    shutil.copytree(REFERENCE / "arch", ".", dirs_exist_ok=True)
    (study,), (code,) = blocks("study-file.md", "toml"), blocks("study-file.md", "python")
    Path("study.toml").write_text(study, encoding="utf-8")
    exec(code, {})
    options = quiet_study("options")
    cores = {info.core.area for info in build_design(options, "4000 mm2").members.values() if info.core}
    assert list(cores) == pytest.approx([0.004])
    assert len(quiet_study("options/model.toml").existing.members) == 229
    assert run_lines(*blocks("study-file.md", "sh")).count("Wrote") == 2


def test_the_arch_is_copied_inspected_and_written_as_a_model():
    assert "valid" in run_lines(*blocks("arch-bridge.md", "sh"))
    assert {"rib-1L", "end-post-P1-1L", "end-sway-P2-1R"} < quiet_study("my-model/model.toml").existing.members.keys()


@pytest.mark.parametrize(("index", "names"), [(0, {"diagonal-3-5"}), (1, {"C3-2B", "Bx3-2Ba", "Rx3-2Bb"})])
def test_the_tower_and_the_frame_shown_stand(index, names):
    Path("study.toml").write_text(blocks("tower-and-frame.md", "toml")[index], encoding="utf-8")
    assert "valid" in run_lines(*blocks("tower-and-frame.md", "sh"))
    assert names < quiet_study("study.toml").existing.members.keys()


@pytest.mark.parametrize(
    ("pages", "modules"),
    [
        (["model-file.md", "study-file.md"], [analysis, devices, materials, model, rows, scenario, sections]),
        (["arch-bridge.md"], [arch_bridge]),
        (["tower-and-frame.md"], [frame, lattice_tower]),
    ],
    ids=["files", "arch", "tower and frame"],
)
def test_every_key_is_in_the_manual(pages, modules):
    tables = [table for module in modules for table in vars(module).values() if hasattr(table, "model_fields")]
    keys = {key for table in tables if sys.modules[table.__module__] in modules for key in table.model_fields}
    assert not keys - set(re.findall(r"\w+", " ".join(map(page_text, pages))))
