"""The workbook, and `retrofit view`."""

import zipfile

import openpyxl
import pytest
from report_studies import FORMULA, JAPANESE, MARKUP, braced_frame, collapsed_results, frame_results, unpack

from retrofit.cli import main
from retrofit.report import write_model_picture, write_report, write_workbook
from retrofit.results import write_results
from retrofit.study import build_design, load_study


def sheets(results, folder):
    write_workbook(results, folder / "results.xlsx")
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "results.xlsx")}


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["view", *map(str, arguments)])
    return stop.value.code


def test_workbook_holds_the_summary_and_every_check_in_engineering_units(tmp_path):
    results = frame_results()
    book = sheets(results, tmp_path)
    summary = {row[0]: row[1:] for row in book["Summary"]}
    assert summary["Scenario"] == (FORMULA, MARKUP)
    assert summary["Verdict"] == ("fail", "pass")
    assert summary["Utilisation"] == pytest.approx(results.utilisation.max("kind").values)
    headings, *rows = book["Checks"]
    assert len(rows) == results.sizes["check"]
    checks = [dict(zip(headings, row, strict=True)) for row in rows]
    assert {(row["Limit"], row["Unit"]) for row in checks if row["Check"] == "Bearing tension"} == {(3000, "kN")}
    assert {FORMULA, MARKUP, JAPANESE, "007"} <= {row["Where"] for row in checks}


def test_workbook_holds_no_formula_and_survives_control_characters(tmp_path):
    book = sheets(frame_results().assign_attrs(title="=A1\x07"), tmp_path)
    assert book["Basis"][1] == ("Study", "=A1\ufffd")
    with zipfile.ZipFile(tmp_path / "results.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_workbook_marks_an_analysis_that_stopped(tmp_path):
    summary = {row[0]: row[1:] for row in sheets(collapsed_results(), tmp_path)["Summary"]}
    assert summary["Analyses"][1].startswith("Stopped early")
    assert summary["BRB strain: verdict"] == (None, "not checked")


def test_view_rebuilds_the_same_report_from_the_stored_results_and_opens_it(tmp_path, monkeypatch):
    addresses = []
    monkeypatch.setenv("BROWSER", "any")
    monkeypatch.setattr("webbrowser.open", addresses.append)
    write_results(frame_results(), tmp_path / "results.nc")
    write_report(frame_results(), tmp_path / "direct.html")
    assert run(tmp_path / "results.nc") == 0
    assert (tmp_path / "report.html").read_bytes() == (tmp_path / "direct.html").read_bytes()
    assert run(tmp_path, "-o", tmp_path / "new" / "checks.xlsx") == 0
    assert openpyxl.load_workbook(tmp_path / "new" / "checks.xlsx").sheetnames == ["Summary", "Checks", "Basis"]
    assert addresses == [(tmp_path / "report.html").as_uri()]


def test_the_summary_of_an_analysis_that_stopped_gives_only_a_lower_bound(tmp_path):
    write_report(collapsed_results(), tmp_path / "report.html")
    card = (tmp_path / "report.html").read_text(encoding="utf-8").split('class="card option')[2].split("</article>")[0]
    assert all(words in card for words in ("&lt;/script&gt;&lt;b&gt;x", "Analysis stopped", "≥", "not checked"))
    assert "checks pass" not in card


def test_model_picture_holds_the_axes_that_the_analysis_uses(tmp_path):
    write_model_picture(
        build_design(load_study({"model": braced_frame()["model"]}), "existing"), tmp_path / "m.html", ""
    )
    packed = (tmp_path / "m.html").read_text(encoding="utf-8").split('octet-stream">')[1].split("<")[0]
    members = {name: table for (name,), table in unpack(packed)["views"][0]["panels"][1]["variants"]}
    depths = [members[name]["rows"][0][members[name]["columns"].index("Depth along")] for name in ("C10", "G10")]
    assert depths == ["(1.00, 0.00, 0.00)", "(0.00, 0.00, 1.00)"]


def test_view_refuses_bad_input_and_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "results.nc").write_text("not results")
    assert run(tmp_path / "results.nc") == 2
    assert run(tmp_path / "results.nc", "-o", tmp_path / "results.nc") == 2
    assert "ends in .html or .xlsx" in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("results.nc", "not results")]
