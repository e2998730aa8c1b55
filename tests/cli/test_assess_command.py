import csv
import errno
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from command_line import run_command

from retrofit import assessment
from retrofit.atomic import replacing
from retrofit.results import read_results
from retrofit.results.folder import locked

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def project(tmp_path, monkeypatch):
    for name in ("study.toml", "model.toml", "ground.csv"):
        shutil.copy(STORED / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def edit(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new), encoding="utf-8")


def assess(*options):
    return run_command("assess", "study.toml", "-o", "out", "--jobs", 1, *options)


def test_prints_the_comparison_and_writes_every_file(project):
    status, out, _ = assess()
    assert status == 0
    assert "Buckling of a straight member" in out
    assert {"results.nc", "checks.csv", "report.html", "results.xlsx"} <= {p.name for p in Path("out").iterdir()}
    with xr.open_dataset("out/results.nc") as results, open("out/checks.csv", encoding="utf-8-sig") as file:
        assert all({"units", "long_name"} <= set(variable.attrs) for variable in results.variables.values())
        assert [row["verdict"] for row in csv.DictReader(file)] == list(results.check_verdict.values)
        assert "ground.csv" in json.loads(results.attrs["input_hashes"])


def test_strict_turns_a_failed_check_into_status_1(project, no_report):
    assert assess("--strict", "--scenario", "brb").status == 1
    assert list(read_results("out/results.nc").scenario) == ["brb"]


def test_an_unknown_scenario_is_bad_input(project):
    status, _, err = assess("--scenario", "brbs")
    assert (status, 'Did you mean "brb"' in err, Path("out").exists()) == (2, True, False)


@pytest.mark.parametrize("command", ["assess", "inspect"])
def test_a_mechanism_is_named(project, command):
    edit("model.toml", '"x z ry"', '"z"')
    status, _, err = run_command(command, "study.toml")
    assert status == 2
    assert "mechanism: node" in err
    assert "along x" in err


def test_an_analysis_that_fails_leaves_the_others_written(project):
    weak = '[[scenarios]]\nname = "weak"\n[[scenarios.change]]\nmembers = ["left", "right"]\nsection = "brace"\n'
    edit("study.toml", "[checks.drift]", f'{weak}[[scenarios.remove]]\ngroups = ["braces"]\n[checks.drift]')
    status, out, _ = assess()
    results = read_results("out/results.nc")
    assert (status, "Did not finish: weak" in out) == (3, True)
    assert list(results.status.values[:, 0] == "ok") == [True, True, False]
    assert "pass" not in results.check_verdict.values[results.check_scenario == "weak"]
    assert results.member_kind.sel(member="brace").values.tolist() == ["truss", "brb", ""]


def test_names_stay_text(project):
    edit("study.toml", 'name = "brb"', 'name = "=1+1 [red]補強"')
    assert "=1+1 [red]補強" in assess().out
    with open("out/checks.csv", encoding="utf-8-sig") as file:
        assert {row["scenario"] for row in csv.DictReader(file)} == {"existing", "'=1+1 [red]補強"}


def interrupt_the_second_analysis(monkeypatch):
    def analyse(prepared, *rest):
        if prepared.scenario.name == "brb":
            raise KeyboardInterrupt
        return real(prepared, *rest)

    real = assessment.analyse
    with monkeypatch.context() as patch:
        patch.setattr(assessment, "analyse", analyse)
        stopped = assess()
    assert (stopped.status, "the same command resumes" in stopped.err) == (130, True)


def test_an_interrupted_run_resumes_to_the_same_results(project, no_report, monkeypatch):
    assess()
    whole = read_results("out/results.nc")
    interrupt_the_second_analysis(monkeypatch)
    xr.testing.assert_identical(read_results("out/results.nc"), whole)
    assert "Resumed: 1 " in assess().out
    xr.testing.assert_identical(read_results("out/results.nc"), whole)
    assert not Path("out/.analyses").exists()


@pytest.mark.parametrize("change", ["motion", "damage"])
def test_a_stale_or_damaged_analysis_is_run_again(project, no_report, monkeypatch, change):
    interrupt_the_second_analysis(monkeypatch)
    if change == "motion":
        edit("ground.csv", "0.00,0.000", "0.00,0.100")
    for kept in Path("out/.analyses").iterdir() if change == "damage" else ():
        kept.write_bytes(kept.read_bytes()[:-200])
    status, out, _ = assess()
    assert (status, "Resumed" in out) == (0, False)


def test_a_run_of_one_scenario_keeps_the_finished_analyses_of_the_others(project, no_report, monkeypatch):
    interrupt_the_second_analysis(monkeypatch)
    assess("--scenario", "brb")
    assert "Resumed: 1 " in assess().out


def test_studies_in_folders_that_differ_after_a_dot_do_not_share_their_results(project, no_report):
    for name in ("frame.v1", "frame.v2"):
        shutil.copytree(STORED, name)
        run_command("assess", name, "--scenario", "brb")
    assert sorted(path.name for path in Path("results").iterdir()) == ["frame.v1", "frame.v2"]


def test_results_are_written_even_if_they_cannot_be_printed(project, no_report, monkeypatch):
    def closed_pipe(results):
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")

    monkeypatch.setattr("retrofit.cli.comparison.print_comparison", closed_pipe)
    assert assess().status != 0
    assert list(read_results("out/results.nc").scenario) == ["existing", "brb"]


@pytest.mark.parametrize(("held", "report"), [("results.nc", "earlier"), ("checks.csv", "report")])
def test_a_file_that_is_held_open_is_named_and_the_report_stays_with_its_results(project, no_report, held, report):
    Path("out", held).mkdir(parents=True)  # No more replaceable than a file that a program holds on Windows.
    Path("out/report.html").write_text("earlier")
    status, _, err = assess()
    assert (status, f"{held}: cannot be replaced" in err, Path("out/report.html").read_text()) == (2, True, report)
    Path("out", held).rmdir()
    assert "Resumed: 2 " in assess().out


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_earlier_files_stay_until_the_last_new_one_is_stored(project, no_report, monkeypatch, stop):
    def write_workbook(results, path):
        with replacing(path):
            raise stop

    assess()
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    monkeypatch.setattr("retrofit.report.write_workbook", write_workbook)
    assert assess("--scenario", "brb").err.count("results.xlsx: cannot be written") == isinstance(stop, OSError)
    assert {path: path.read_bytes() for path in Path("out").iterdir() if path.is_file()} == before


def test_a_fault_in_the_report_does_not_cost_the_results(project, monkeypatch):
    monkeypatch.setattr("retrofit.report.write_report", lambda results, path: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        assess()
    assert sorted(path.name for path in Path("out").glob("[!.]*")) == ["checks.csv", "results.nc"]


def test_a_second_run_on_one_folder_is_refused(project):
    with locked(Path("out")):
        status, _, err = assess()
    assert (status, "another run is writing here" in err) == (2, True)


def test_a_full_disk_leaves_earlier_results_whole(project, no_report, monkeypatch):
    def no_space(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    assess()
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    monkeypatch.setattr("os.fsync", no_space)
    status, out, err = assess("--scenario", "brb")
    assert (status, "No space left" in err, "Verdict" in out) == (2, True, True)
    assert {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()} == before


@pytest.mark.slow
def test_a_write_cut_short_inside_netcdf_is_reported(project):
    resource = pytest.importorskip("resource")
    assess()
    before = Path("out/results.nc").read_bytes()
    done = subprocess.run(
        [sys.executable, "-m", "retrofit", "assess", "study.toml", "-o", "out", "--jobs", "1"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000)),
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
    assert Path("out/results.nc").read_bytes() == before


@pytest.mark.slow
def test_a_killed_run_resumes_and_leaves_no_worker(project):
    motions = "".join(
        f'[[motions]]\nname = "m{k}"\nx = {{ file = "ground.csv", scale = {k / 9} }}\n' for k in range(1, 9)
    )
    edit("study.toml", "[[motions]]", f"free_vibration = 200.0\n{motions}[[motions]]")
    command = [sys.executable, "-m", "retrofit", "assess", "study.toml", "-o", "out", "--jobs", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        while process.poll() is None and not list(Path("out").glob(".analyses/[0-9a-f]*.npz")):
            time.sleep(0.02)
        process.kill()
        process.communicate(timeout=60)  # The pipe closes only when the workers have gone too.
    assert "Resumed" in assess().out
    resumed = read_results("out/results.nc")
    assess()
    np.testing.assert_array_equal(resumed.check_ratio, read_results("out/results.nc").check_ratio)


def test_inspect_gives_mass_and_periods(project):
    found = json.loads(run_command("inspect", "model.toml", "--json").out)
    steel = 7850 * (14 * (0.4**2 - 0.368**2) + 52**0.5 * np.pi * 0.1098 * 0.0045)
    assert found["mass"] == pytest.approx(200e3 + steel)
    assert len(found["periods"]) >= 6
    pier = STORED.parent / "reference" / "pier"
    assert "only 3 modes" in run_command("inspect", pier, "--plot", "model.html").out
    assert Path("model.html").exists()


def test_example_lists_and_copies_but_never_overwrites(project, monkeypatch):
    monkeypatch.setattr("retrofit.study.files.case_folders", lambda: {"portal": STORED})
    assert run_command("example").out.split() == ["portal", "Braced", "portal"]
    assert run_command("example", "portal", "mine").status == 0
    Path("mine/study.toml").write_text("edited")
    assert run_command("example", "portal", "mine").status == 2
    assert Path("mine/study.toml").read_text() == "edited"
    assert 'Did you mean "portal"' in run_command("example", "protal").err


def test_help_imports_nothing_heavy():
    script = "import sys, retrofit.cli as c\ntry: c.main(['--help'])\nfinally: print(sorted(sys.modules))"
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "assess" in out
    assert not [name for name in ("numba", "plotly", "xarray") if f"'{name}'" in out]
