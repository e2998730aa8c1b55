"""A search that is stopped, or whose inputs change, never leaves files or outcomes that do not belong together."""

import errno
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from command_line import run_command
from searched_frame import BRB, write_study

from retrofit import assessment
from retrofit.optimize import optimize
from retrofit.optimize.layout import LayoutProblem
from retrofit.optimize.problem import failure

pytestmark = [pytest.mark.filterwarnings("ignore::retrofit.errors.InputWarning"), pytest.mark.usefixtures("no_report")]


def search(folder, force=200):
    choices = [{"groups": ["brace-1"], "options": ["brb"], "yield_force": force} | BRB]
    return run_command("optimize", write_study(folder, {"choices": choices}), "-o", folder / "out", "--jobs", 1)


def outputs(folder):
    return {path.name: path.read_bytes() for path in (folder / "out").glob("[!.]*") if path.suffix != ".jsonl"}


def test_new_winners_never_stand_beside_the_report_on_earlier_ones(tmp_path, monkeypatch):
    def analyse(prepared, *rest):
        analysed.append(prepared.scenario.name)
        if len(analysed) == 3:
            raise KeyboardInterrupt
        return real(prepared, *rest)

    assert search(tmp_path).status == 0
    before, real, analysed = outputs(tmp_path), assessment.analyse, []
    monkeypatch.setattr(assessment, "analyse", analyse)
    stopped = search(tmp_path, force=300)
    assert (stopped.status, "the same command resumes" in stopped.err) == (130, True)
    assert outputs(tmp_path) == before
    assert search(tmp_path, force=300).status == 0
    assert analysed == ["existing"] * 2 + ["best-1"] * 3
    assert b"300" in outputs(tmp_path)["winners.toml"]
    assert not (tmp_path / "out" / ".analyses").exists()


def test_a_finalist_that_ran_out_of_memory_is_tried_again(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(LayoutProblem, "confirm", lambda *_: failure("error: MemoryError: "))
        assert search(tmp_path).status == 3
    assert search(tmp_path).status == 0


def test_an_error_in_the_winners_assessment_is_status_3(tmp_path, monkeypatch):
    monkeypatch.setattr(assessment, "analyse", lambda *_: assessment.Outcome("error: MemoryError: "))
    assert search(tmp_path).status == 3


def test_a_full_disk_stops_the_search_and_keeps_earlier_results(tmp_path, monkeypatch):
    def no_space_to_append(path, mode="r", *rest, **keywords):
        if mode == "ab":
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(path, mode, *rest, **keywords)

    search(tmp_path)
    before, real = outputs(tmp_path), Path.open
    monkeypatch.setattr(Path, "open", no_space_to_append)
    stopped = search(tmp_path, force=300)
    assert (stopped.status, "No space left" in stopped.err, outputs(tmp_path)) == (2, True, before)


@pytest.mark.parametrize("change", ["record", "program"])
def test_no_outcome_outlives_a_change_to_what_produced_it(tmp_path, monkeypatch, change):
    study = write_study(tmp_path, {"counts": [{"exactly": 6}]})
    optimize(study, tmp_path / "out")
    if change == "record":
        np.savetxt(tmp_path / "strong.txt", 0.5 * np.loadtxt(tmp_path / "strong.txt"))
    else:
        monkeypatch.setattr("retrofit.optimize.fingerprint.source_hash", lambda: "edited, with the same version")
    with pytest.warns(UserWarning, match="starts afresh"):
        optimize(study, tmp_path / "out")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "out" / "designs.nc"), optimize(study))
