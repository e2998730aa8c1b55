"""Paths as they are written on any system."""

import shutil

import pytest
from study_models import PORTAL, REFERENCE, problems_of, quiet_study

from retrofit.study import save_model, save_study
from retrofit.study.files import read_toml

PIER = REFERENCE / "pier"


def with_record(file):
    return {"model": PORTAL, "motions": [{"name": "m", "x": file}]}


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'x = "records\tak000.AT2"', "records/tak000.AT2"),
        (r'x = "records\\new.AT2"', "records/new.AT2"),
        (r'file = "C:\Users\uno\a.csv"', "C:/Users/uno/a.csv"),
        (r'file = "\\server\share\a.csv"', "//server/share/a.csv"),
        (r'file = "\\\\server\\share\\a.csv"', "//server/share/a.csv"),
        (r'file = "\\data\\a.csv"', "/data/a.csv"),
        (r'file = "a\\\u67f1.csv"', "a/柱.csv"),
    ],
)
def test_a_backslash_in_a_path_separates_folders(tmp_path, written, meant):
    (tmp_path / "study.toml").write_text(written, encoding="utf-8")
    assert list(read_toml(tmp_path / "study.toml").tables.values()) == [meant]


def test_a_name_may_hold_a_full_width_space(tmp_path):
    folder = tmp_path / "橋脚\u3000P1"
    save_model(PORTAL, folder / "model.toml")
    shutil.copy(PIER / "ground-x.csv", folder)
    tables = with_record(f"{folder.name}/ground-x.csv") | {"model": f"{folder.name}\\model.toml"}
    study = quiet_study(tables, folder=tmp_path)
    save_study(study, tmp_path / "out" / "study.toml")
    assert quiet_study(tmp_path / "out").fingerprint == study.fingerprint


@pytest.mark.parametrize(
    "tables",
    [
        {"model": "a\tb.toml"},
        PORTAL | {"nodes": "a\nb.csv"},
        with_record("a\tb.csv"),
        with_record({"spectrum": {"type": "table", "file": "a\0b.csv"}}),
    ],
    ids=["model", "table", "record", "spectrum"],
)
def test_a_control_character_in_any_path_is_refused(tables):
    assert "holds a control character" in problems_of(tables)[0]


def test_a_folder_s_name_in_another_case_is_suggested():
    if (REFERENCE / "PIER").exists():
        pytest.skip("this file system ignores case")
    assert 'Did you mean "pier"?' in problems_of(with_record("PIER\\ground-x.csv"), folder=REFERENCE)[0]


def test_a_path_from_another_computer_says_what_to_do(tmp_path):
    (problem,) = problems_of(with_record("Q:\\waves\\kobe.csv"), folder=tmp_path)
    assert "Q:" in problem and str(tmp_path) not in problem
