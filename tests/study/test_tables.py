import csv
import io

import openpyxl
import pytest
import tomli_w
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from study_models import FIXED, PORTAL, problems_of, quiet_study, summary

from retrofit import InputError

SEEDED = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
WIDE = str.maketrans("0123456789", "０１２３４５６７８９")
TABLES = {
    "nodes": [
        ["id", "x", "y", "z", "mass"],
        ["1", 0, 0, 0, 0],
        ["2", 0.25, -1.5, 3.125, 12.5],
        ["頂部", 0, 0, 6.5, 1250.5],
    ],
    "members": [
        ["id", "i", "j", "type", "section", "group", "divisions", "up"],
        ["10", "1", "2", "fibre", "column", "主柱", 4, "x"],
        ["11", "2", "頂部", "beam", "girder", "主柱", 1, ""],
    ],
    "supports": [["node", "fix"], ["1", FIXED]],
}
FORMS = st.fixed_dictionaries(
    {
        "separator": st.sampled_from([",", ";", "\t", "xlsx"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp932", "gbk"]),
        "newline": st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    }
    | dict.fromkeys(("comma", "shouting", "mm", "title", "gaps", "wide", "floats", "notes", "reversed"), st.booleans())
)


def cell_in(form, heading, value):
    mark = "," if form["comma"] and form["separator"] != "," else "."
    if not isinstance(value, str):
        value *= 1000 if form["mm"] and heading in ("x", "y", "z") else 1
        if form["separator"] == "xlsx":
            return value
        value = str(value).replace(".", mark)
    elif form["floats"] and value.isdigit():
        value = f"{value}{mark}0"
    return value.translate(WIDE) if form["wide"] else value


def write_table(path, rows, form):
    header, *body = rows
    body = [[cell_in(form, *pair) for pair in zip(header, row, strict=True)] for row in body]
    header = [f"{name} (mm)" if form["mm"] and name in ("x", "y", "z") else name for name in header]
    rows = [[f" {name.upper()} " if form["shouting"] else name for name in header], *body]
    if form["notes"]:
        rows = [[*row, "checked; see p. 3, sheet 2" if k else "# Source"] for k, row in enumerate(rows)]
    if form["reversed"]:
        rows = [row[::-1] for row in rows]
    if form["gaps"]:
        rows = [part for row in rows for part in ([*row, "", ""], [])]
    if form["title"]:
        rows = [["第二橋脚 model, revision 3"], [], *rows]
    if form["separator"] == "xlsx":
        book = openpyxl.Workbook()
        book.active.append(["Cover sheet"])
        sheet = book.create_sheet("Data")
        for row in rows:
            sheet.append(row)
        book.save(path.with_suffix(".xlsx"))
        return {"file": path.with_suffix(".xlsx").name, "sheet": "Data"}
    text = io.StringIO()
    csv.writer(text, delimiter=form["separator"], lineterminator="\n").writerows(rows)
    path.write_bytes(text.getvalue().replace("\n", form["newline"]).encode(form["encoding"]))
    return {"file": path.name, "encoding": "gbk"} if form["encoding"] == "gbk" else path.name


def write_model(folder, form):
    named = {name: write_table(folder / f"{name}.csv", rows, form) for name, rows in TABLES.items()}
    (folder / "model.toml").write_text(tomli_w.dumps(PORTAL | named), encoding="utf-8")
    return folder / "model.toml"


def inline():
    rows = {
        name: [{k: v for k, v in zip(head, row, strict=True) if v != ""} for row in body]
        for name, (head, *body) in TABLES.items()
    }
    return summary(quiet_study(PORTAL | rows).existing)


@settings(SEEDED, max_examples=60)
@given(FORMS)
def test_a_table_in_any_form_reads_as_the_clean_one(tmp_path, form):
    assert summary(quiet_study(write_model(tmp_path, form)).existing) == inline()


@settings(SEEDED, max_examples=80)
@given(FORMS, st.integers(0, 3), st.floats(0, 1), st.integers(0, 30), st.binary(max_size=4))
def test_damaged_bytes_give_a_model_or_a_message(tmp_path_factory, form, which, place, cut, junk):
    model = write_model(tmp_path_factory.mktemp("damaged"), form)
    path = sorted(model.parent.iterdir())[which]
    data = path.read_bytes()
    start = int(place * len(data))
    path.write_bytes(data[:start] + junk + data[start + cut :])
    try:
        assert quiet_study(model).existing.model.nodes
    except InputError as error:
        assert error.problems and all(problem.where for problem in error.problems)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,x,y,z,mas\nA,0,0,0,1\n", 'column "mas" is not known. Did you mean "mass"'),
        ("id,x,y,z,mass (kN)\nA,0,0,0,1\n", '"weight (kN)"'),
        ("id,x (yd),y,z\nA,0,0,0\n", '"yd" is not a unit of length'),
        ("id,x,y,z,X\nA,0,0,0,1\n", '"x" appears twice'),
        ("id,x,z\nA,0,0\n", 'column "y" is missing'),
        ("A,0,0,0\nB,4,0,0\n", "no header row"),
        ("id,x,y,z\nA,0,0,0\nB,4,5,0,0\n", "row 3 stands in a column with no heading"),
    ],
)
def test_a_faulty_header_is_one_message(tmp_path, text, words):
    (tmp_path / "nodes.csv").write_text(text)
    (problem,) = problems_of(PORTAL | {"nodes": "nodes.csv"}, folder=tmp_path)
    assert words in problem


def test_a_table_past_the_limit_is_refused_before_its_rows_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr("retrofit.study.limits.NODES", 2)
    (tmp_path / "nodes.csv").write_text("id,x,y,z\n" + "A,bad,0,0\n" * 3)
    (problem,) = problems_of(PORTAL | {"nodes": "nodes.csv"}, folder=tmp_path)
    assert "the limit for nodes is 2" in problem


def test_load_tables_take_compound_units(tmp_path):
    (tmp_path / "loads.csv").write_text("node,fx (tf),my (N·mm)\nC,2,5e6\n", encoding="utf-8")
    model = quiet_study(PORTAL | {"loads": {"wind": {"nodal": "loads.csv"}}}, folder=tmp_path).existing.model
    assert model.load_cases["wind"].nodal["C"] == pytest.approx((19613.3, 0, 0, 0, 5e3, 0))
