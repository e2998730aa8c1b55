"""The commands and code of the pages on assessment really run."""

import re
import shlex
import sys
import tomllib
import types
from pathlib import Path

import pytest
from assess_models import bar, loaded, study
from command_line import run_command

from retrofit.checks.settings import Checks
from retrofit.evaluation import Request, analyse
from retrofit.methods.prepared import Prepared
from retrofit.methods.protocol import Case
from retrofit.results import read_results
from retrofit.study.schema.analysis import Analysis

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def follow(*pages):
    """Do what the pages say, in the current folder, and return the names that their code defines."""
    names = {"__name__": "reader"}
    for language, text in (block for page in pages for block in blocks(page)):
        if language == "python":
            exec(text, names)
        elif language == "toml":
            with open("my-bridge/study.toml", "a", encoding="utf-8") as file:
                file.write(f"\n{text}")
        else:
            for line in text.splitlines():
                finished = run_command(*shlex.split(line)[1:])
                assert finished.status == 0, finished.err
    return names


@pytest.mark.slow
def test_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = follow("tutorial.md", "results.md")
    assert list(names["results"].verdict) == ["fail", "fail", "pass"]
    assert names["margins"].ida_failure_scale.notnull().any()


def test_python_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert list(follow("python.md")["results"].verdict) == ["fail", "pass", "pass"]


def test_the_tables_shown_are_valid():
    ((_, checks),), ((_, analysis),) = blocks("checks.md"), blocks("assess.md")
    assert Checks.model_validate(tomllib.loads(checks)["checks"]).brb_cumulative.limit == 200
    assert Analysis.model_validate(tomllib.loads(analysis)["analysis"]).method == "pushover"


def test_the_check_shown_works_once_registered(monkeypatch):
    monkeypatch.setitem(sys.modules, "retrofit.checks.stroke", types.SimpleNamespace(**follow("extending.md")))
    settings = types.SimpleNamespace(limit=0.05, safety_factor=2.0)
    monkeypatch.setattr("retrofit.evaluation.chosen_checks", lambda *_: {"stroke": settings})
    damper = {"members": ["c"], "device": "viscoelastic", "stiffness": 1000, "coefficient": 10}
    damped = study(loaded(bar(), fx=10), scenarios=[{"name": "damped", "replace": [damper]}])
    (found,) = analyse(Prepared(damped, damped.scenarios[0]), Case("push"), Request()).findings
    assert found.demand / found.limit == pytest.approx([0.01 / 0.025])


def test_every_check_and_variable_is_in_the_manual():
    checks, results = ((DOCS / page).read_text(encoding="utf-8") for page in ("checks.md", "results.md"))
    assert not [name for name in Checks.model_fields if f"`{name}`" not in checks]
    stored = read_results(Path(__file__).parent / "stored" / "results.nc")
    assert not [name for name in stored.variables if f"`{name}`" not in results]
