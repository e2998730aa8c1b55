import csv
import io
import warnings

import openpyxl
import pytest
import tomli_w
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from record_files import workbook
from study_models import FIXED, PORTAL, problems_of, quiet_study, summary

from retrofit import InputError, InputWarning, load_study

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


def nodes_of(folder, text):
    (folder / "nodes.csv").write_text(text, encoding="utf-8")
    return quiet_study(PORTAL | {"nodes": "nodes.csv"}, folder=folder).existing.model.nodes


def with_members(folder, text, saved_in="utf-8", **source):
    (folder / "members.csv").write_bytes(text.encode(saved_in))
    return PORTAL | {"members": {"file": str(folder / "members.csv")} | source}


MEMBERS = "id,i,j,type,section,group\n1,A,C,beam,column,{0}\n2,B,D,beam,column,{0}\n3,C,D,beam,girder,\n"


def test_units_may_stand_in_a_row_of_their_own(tmp_path):
    rows = "A,0,0,0,0\nB,4000,0,0,0\nC,0,0,3,500\nD,4000,0,3,500\n"
    nodes = nodes_of(tmp_path, f"id,x,y,z (m),mass\n-,(mm),,m,kg\n{rows}")
    assert (nodes["D"].position, nodes["D"].mass) == ((4, 0, 3), 500)
    with pytest.raises(InputError, match='two units, "m" and "mm"'):
        nodes_of(tmp_path, f"id,x (m),y,z,mass\n,mm,,,\n{rows}")


def test_a_cell_merged_over_rows_belongs_to_each(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook(A=csv.reader(MEMBERS.format("posts").splitlines()))))
    book.active.merge_cells("F2:F3")
    book.save(tmp_path / "book.xlsx")
    assert quiet_study(PORTAL | {"members": "book.xlsx"}, folder=tmp_path).existing.groups == {"posts": ["1", "2"]}


def test_a_workbook_s_sheet_is_never_chosen_silently(tmp_path):
    sheets = {name: [["node", "fz"], ["C", -force]] for name, force in (("dead", 50), ("live", 10))}
    (tmp_path / "book").write_bytes(workbook(**sheets, Supports=[["node", "fix"], ["A", FIXED]], Springs=[]))
    model = PORTAL | {"supports": "book", "loads": {"live": {"nodal": "book"}}}
    study = quiet_study(model, folder=tmp_path)
    assert list(study.existing.model.supports) == ["A"]
    assert study.warnings == ('book, sheet "dead" was read. For another, such as "live", give its sheet.',)
    assert 'sheet "Springs": is empty' in problems_of(model | {"springs": "book"}, folder=tmp_path)[0]
    assert "give its sheet" in problems_of(PORTAL | {"nodes": "book"}, folder=tmp_path)[-1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,A,D,truss,tube,\n" + MEMBERS, "row 1: this stands above the header, so it is not read"),
        (MEMBERS + "# 4,A,D,truss,tube,\n", 'row 5: "#" does not comment out a row of several cells'),
    ],
    ids=["sorted with its header", "commented out"],
)
def test_a_row_that_may_not_be_meant_is_a_warning(tmp_path, text, words):
    (warning,) = quiet_study(with_members(tmp_path, text.format(""))).warnings
    assert words in warning


def test_a_table_with_no_rows_is_a_warning(tmp_path):
    (tmp_path / "loads.csv").write_text("node,fz\n", encoding="utf-8")
    assert "no rows" in quiet_study(PORTAL | {"loads": {"a": {"nodal": "loads.csv"}}}, folder=tmp_path).warnings[0]


@pytest.mark.parametrize(("encoding", "group"), [("cp1251", "стойки"), ("cp949", "기둥"), ("cp932", "主柱")])
def test_a_guessed_code_page_is_told_with_the_fix(tmp_path, encoding, group):
    with pytest.warns(InputWarning, match=r'members\.csv is not UTF-8.*members = \{ file = .*encoding = "'):
        load_study(with_members(tmp_path, MEMBERS.format(group), encoding))
    with warnings.catch_warnings(action="error"):
        stated = load_study(with_members(tmp_path, MEMBERS.format(group), encoding, encoding=encoding))
        assert group in stated.existing.groups
        load_study(with_members(tmp_path, f"{group}\n{MEMBERS.format('posts')}", encoding))


def test_a_guessed_code_page_is_told_when_it_causes_an_error(tmp_path):
    scenario = {"name": "s", "remove": [{"groups": ["стойки"]}]}
    study = {"model": with_members(tmp_path, MEMBERS.format("стойки"), "cp1251"), "scenarios": [scenario]}
    with pytest.warns(InputWarning, match="cp1251"), pytest.raises(InputError, match="is not defined"):
        load_study(study)


def test_a_guessed_code_page_of_a_toml_file_is_told_unless_only_comments_depend_on_it(tmp_path):
    (tmp_path / "model.toml").write_bytes(f"# мост\n{tomli_w.dumps(PORTAL)}".encode("cp1251"))
    with warnings.catch_warnings(action="error"):
        load_study(tmp_path / "model.toml")
    (tmp_path / "model.toml").write_bytes(tomli_w.dumps({"title": "мост"} | PORTAL).encode("cp1251"))
    with pytest.warns(InputWarning, match=r"model\.toml is not UTF-8.*save it as UTF-8"):
        load_study(tmp_path / "model.toml")
