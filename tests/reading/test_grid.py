import csv
import io
import zipfile
from contextlib import suppress

import pytest
from damage import ENCODINGS, LINE_ENDINGS, damaged
from hypothesis import given, settings
from hypothesis import strategies as st
from record_files import workbook

from retrofit.errors import InputError, InputWarning
from retrofit.reading import decode, identifier, paths, read_bytes, read_grid, split_unit
from retrofit.reading import workbook as workbooks

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=100)
NAMES = {
    "cp932": ["柱", "端柱1", "上弦材", "ブレース", "下横構"],
    "gbk": ["柱", "主梁1", "上弦杆", "支撑"],
    "cp1252": ["Träger", "Stütze 1", "poutre é", "Young’s", "Größe"],
}
FULL_WIDTH = {code: code + 0xFEE0 for code in b"0123456789"}


@pytest.fixture(scope="module")
def grid_of(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table"

    def grid_of(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_grid(path, **options)

    return grid_of


def rewritten(book, old, new):
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(buffer := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return buffer.getvalue()


@seeded
@given(
    st.sampled_from([(",", "."), (",", ","), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("xlsx", ".")]),
    LINE_ENDINGS,
    ENCODINGS,
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.booleans(),
    st.data(),
)
def test_a_table_reads_back_in_any_form(grid_of, marks, ending, encoding, quoting, untidy, data):
    delimiter, decimal = marks
    names = NAMES.get(encoding) or [name for names in NAMES.values() for name in names] + ['a "b", c; d']
    numbers = st.integers(-(10**7), 10**7).map(lambda whole: whole / 1000)
    table = [(names[0], 0.5), *data.draw(st.lists(st.tuples(st.sampled_from(names), numbers), max_size=8))]
    rows = [[str(number), name, str(x).replace(".", decimal)] for number, (name, x) in enumerate(table)]
    if untidy:
        wide = FULL_WIDTH if encoding != "cp1252" else {}
        rows = [[f"{number}{decimal}0", f" {name} ", x.translate(wide), "", ""] for number, name, x in rows]
    rows = [["Nodes, bridge A"], [], ["id", "name", "x"] + [""] * 2 * untidy, *rows, ["", ""]]
    if delimiter == "xlsx":
        content = workbook(A=rows)
    else:
        csv.writer(buffer := io.StringIO(), delimiter=delimiter, quoting=quoting, lineterminator=ending).writerows(rows)
        content = buffer.getvalue().encode(encoding)
    grid = grid_of(content)
    assert grid.rows[1].cells == ("id", "name", "x")
    body = [row.cells for row in grid.rows[2:]]
    assert [(identifier(cells[0]), (cells[1], grid.number(cells[2]))) for cells in body] == [
        (str(number), row) for number, row in enumerate(table)
    ]


WHOLE = [
    b'id;name;x\r\n1;"a;b";0,5\r\n2;c;1,5\r\n',
    "id,名\n1,柱\n".encode("utf-16"),
    workbook(A=[["id", "x"], [1, 0.5]]),
]


@settings(seeded, max_examples=200)
@given(st.sampled_from(WHOLE).flatmap(damaged))
def test_damaged_bytes_give_our_error_or_a_grid(grid_of, content):
    with suppress(InputError):
        assert len({len(row.cells) for row in grid_of(content).rows}) == 1


@seeded
@given(st.data())
def test_a_damaged_sheet_in_a_sound_archive_gives_our_error_or_a_grid(grid_of, data):
    sheet = zipfile.ZipFile(io.BytesIO(WHOLE[2])).read("xl/worksheets/sheet1.xml")
    with suppress(InputError):
        assert grid_of(rewritten(WHOLE[2], sheet, data.draw(damaged(sheet)))).rows


@pytest.mark.parametrize(("encoding", "name"), [(code, name) for code, names in NAMES.items() for name in names])
def test_one_name_is_enough_to_guess_the_code_page(encoding, name):
    with pytest.warns(InputWarning, match="a guess"):
        assert decode(f"id,group\r\n1,{name}\r\n".encode(encoding), "") == f"id,group\n1,{name}\n"


def test_a_stated_encoding_settles_a_doubt():
    assert decode("ﾘﾌﾞ1".encode("cp932"), "", "shift-jis") == "ﾘﾌﾞ1"
    with pytest.raises(InputError, match='Did you mean "shift-jis"'):
        decode(b"a", "", "shfit-jis")


def test_rows_keep_the_numbers_that_an_editor_shows(grid_of):
    assert [row.number for row in grid_of('sep=;\na;b\n\n1;"two\nlines"\n;\n3;4').rows] == [2, 4, 7]
    assert [row.number for row in grid_of(workbook(A=[[], [None, "a"], [], [None, 1]])).rows] == [2, 4]


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("a;1,234", 1.234),
        ("0,5\t1,234", 1.234),
        ('0.5,"1,234"', 1234),
        ("a,1.234", 1.234),
        ("a;1.234,5", 1234.5),
        ('a,"1,234.5"', 1234.5),
        ("a;1 234,5", 1234.5),
        ("a,−１．５", -1.5),
        ("a,1.5D+02", 150),
    ],
)
def test_numbers_are_read_as_their_file_means_them(grid_of, content, value):
    grid = grid_of(content)
    assert grid.number(grid.rows[0].cells[1]) == value


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('a,"1,234"', "ambiguous"),
        ("0,5;1.234", "ambiguous"),
        ("0.5;1,234", "ambiguous"),
        ("a,nan", "not a finite"),
        ("a,1e999", "not a finite"),
        ("a,1_0", "not a number"),
        ("a,1 2", "not a number"),
        (workbook(A=[["a", "#DIV/0!"]]), '"#DIV/0!" is not a number'),
        (workbook(A=[["a", "=2*3"]]), r'"=2\*3" is not a number'),
    ],
    ids=lambda value: value if isinstance(value, str) else "workbook",
)
def test_a_doubtful_cell_is_never_a_number(grid_of, content, cause):
    grid = grid_of(content)
    with pytest.raises(ValueError, match=cause):
        grid.number(grid.rows[0].cells[1])


def test_ids_and_headings():
    assert [identifier(cell) for cell in ("1.0", " １２ ", "1.10", "007", "A1.0")] == ["1", "12", "1.10", "007", "A1.0"]
    assert [split_unit(cell) for cell in (" X  (mm) ", "Ｍａｓｓ［t］", "id")] == [
        ("x", "mm"),
        ("mass", "t"),
        ("id", None),
    ]


def test_sheets_go_by_name_or_the_first_with_content(grid_of):
    book = workbook(Blank=[], Nodes=[[1.0, 2.5]], Members=[["m"]])
    assert grid_of(book).rows[0].cells == ("1", "2.5")
    assert grid_of(book, sheet="members").where == 'table, sheet "Members"'
    with pytest.raises(InputError, match='Did you mean "Nodes"'):
        grid_of(book, sheet="Node")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b'id,x\n1,"2\n3,4\n', "row 2: a quoted cell never ends"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "XLS"),
        (b"\x89PNG\r\n" + bytes(99) + b"IEND", "not a text file"),
        (WHOLE[2][:-50], "damaged"),
        (rewritten(WHOLE[2], b'r="B2"', b'r="XFD1048576"'), "the limit is 10,000,000 cells"),
        (b"a,b\n" * 4000 + b"a," * 4000, "10,000,000 cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_files_are_refused_with_the_cause(grid_of, content, message):
    with pytest.raises(InputError, match=message):
        grid_of(content)


def test_size_limits_apply_before_reading_or_unpacking(grid_of, tmp_path, monkeypatch):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(paths.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit on file size"):
        read_bytes(tmp_path / "huge")
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to"):
        grid_of(WHOLE[2])


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "nodes.csv").touch()
    with pytest.raises(InputError, match=r'Did you mean "nodes\.csv"'):
        read_bytes(tmp_path / "node.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_bytes(tmp_path)
