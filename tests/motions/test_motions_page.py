"""The examples on the page about motions really run."""

import shutil
import tomllib
from pathlib import Path

import pytest
import tomli_w
from manual_pages import blocks, run_lines
from record_files import at2, shaking, wrapped
from study_models import PORTAL


def test_the_motions_shown_are_read_and_described(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    records = {"TAK000.AT2": at2(shaking()), "TAK090.AT2": at2(shaking(seed=1))}
    (motions,) = map(tomllib.loads, blocks("motions.md", "toml"))
    others = {"elcentro.txt": wrapped(shaking(), "%.3f", 1), "study.toml": tomli_w.dumps({"model": PORTAL} | motions)}
    for name, text in (records | others).items():
        Path(name).write_text(text, encoding="utf-8")
    shutil.copy(Path(__file__).parent / "samples" / "jma.csv", tmp_path)
    printed = run_lines(*blocks("motions.md", "sh"))
    assert all(words in printed for words in ("3.1 m/s2", "kobe, y", "0.5 m/s", "meets the criteria"))
    assert Path("motions.html").is_file()


def test_the_spectra_shown_are_computed():
    (code,), names = blocks("motions.md", "python"), {}
    exec(code, names)
    assert names["psa"].shape == (50, 2)
    assert names["psa"][-1, 1] * 5 / 6.2832 == pytest.approx(1, rel=0.15)  # BRI-L2 has a pseudo-velocity of 1 m/s.
