import csv
import math
import re

import openpyxl
import pytest

from retrofit.cli import main
from retrofit.details.document import build_document
from retrofit.details.sheet import SI_PER_UNIT

NAME = "=1+1 <script>x</script> [red]"
BRACE = f"""
[[details.braces]]
name = "{NAME}"
core = {{ area = 5000, fy = 235, E = 205000, length = 6.0, core_length = 4.0 }}
restrainer = {{ diameter = 216.3, t = 5.8, fy = 235, clearance = 1 }}
connection_capacity = 2500
"""
FRAME = f"""
motions = [{{ name = "m", x = {{ spectrum = {{ type = "bri-l2" }}, seed = 1, envelope = "near-fault" }} }}]
analysis = {{ gravity = false, damping = {{ type = "mass", ratio = 0.02, periods = [0.5] }} }}
scenarios = [{{ name = "{NAME}", replace = [{{ members = ["b"], device = "brb", area = 1000, fy = 235 }}] }}]
[details.sizing]
scenario = "{NAME}"
spectrum = {{ type = "highway-bridge", level = "1", ground = "II" }}
direction = "x"
area_step = 100
[model]
nodes = [{{ id = "A", x = 0, y = 0, z = 0 }}, {{ id = "B", x = 5, y = 0, z = 0, mass = 60 }}]
members = [{{ id = "b", i = "A", j = "B", type = "truss", section = "s" }}]
supports = [{{ node = "A", fix = "x y z" }}, {{ node = "B", fix = "y z" }}]
sections.s = {{ shape = "general", material = "SS400", area = 3000 }}
"""


def detail(tmp_path, text, *flags):
    (tmp_path / "file.toml").write_text(text, "utf-8")
    with pytest.raises(SystemExit) as stop:
        main(["detail", str(tmp_path / "file.toml"), "-o", str(tmp_path / "out"), *flags])
    return stop.value.code


def evaluated(numbers):
    """Read a line's numbers as a checker would, with a calculator."""
    units = "|".join(map(re.escape, sorted(filter(None, SI_PER_UNIT), key=len, reverse=True)))
    text = re.sub(r"(?<=\d),(?=\d{3})", "", numbers)
    text = re.sub(rf"([\d.e+-]*\d) ?({units})", lambda found: f"({found[1]} * {SI_PER_UNIT[found[2]]})", text)
    for sign, python in {"×": "*", "²": "**2", "√": "sqrt", "π": "pi", "ln": "log"}.items():
        text = text.replace(sign, python)
    return eval(text, vars(math).copy())


@pytest.fixture(scope="module")
def delayed():
    return build_document("delayed-brace", ["delayed-brb"])


def test_every_printed_formula_gives_its_printed_result(delayed):
    parts = delayed.sheet.parts + build_document("cft-connection").sheet.parts
    lines = [line for part in parts for line in part.lines if line.numbers and not line.verdict]
    assert len(lines) > 200
    for line in lines:
        assert evaluated(line.numbers) == pytest.approx(evaluated(line.result), rel=0.005), line


def test_the_specimens_sheet_shows_the_papers_values(delayed):
    parts = {part.title: {symbol: str(value) for symbol, value in part.symbols.items()} for part in delayed.sheet.parts}
    assert [parts[f"No. {k}"]["δd"] for k in (1, 2, 3)] == ["12.5 mm", "16.5 mm", "24.5 mm"]
    shown = [parts["No. 2"][symbol] for symbol in ("N0", "Ny", "jNmax", "Py1", "Pb", "Rd")]
    assert shown == ["728 kN", "800.8 kN", "1,019 kN", "1,524 kN", "1,853 kN", "1/149 rad"]
    assert parts["No. 4"]["Ntest"] == "58"


def test_a_brace_with_no_restrainer_never_reads_as_a_pass(delayed):
    assert [part.verdict for part in delayed.sheet.parts] == ["incomplete"] * 5 + ["pass"]


def test_a_failed_check_is_an_exit_status_only_when_strict(tmp_path, capsys):
    assert detail(tmp_path, BRACE) == 0
    assert NAME in capsys.readouterr().out
    page = (tmp_path / "out" / "sheet.html").read_text("utf-8")
    assert "&lt;script&gt;" in page and "<script>x" not in page and "verdict fail" in page
    assert detail(tmp_path, BRACE, "--strict") == 1
    assert detail(tmp_path, BRACE.replace("216.3, t = 5.8", "355.6, t = 9.5"), "--strict") == 0


def test_other_units_give_the_same_sheet(tmp_path):
    in_cm = (
        BRACE.replace("= 5000", "= 50").replace("216.3, t = 5.8", "21.63, t = 0.58").replace("ance = 1", "ance = 0.1")
    )
    in_cm = '[units]\nsection = "cm"\nforce = "MN"\n' + in_cm.replace("2500", "2.5")
    lines = []
    for text in (BRACE, in_cm):
        (tmp_path / "file.toml").write_text(text, "utf-8")
        lines.append([line.result for line in build_document(tmp_path / "file.toml").sheet.parts[0].lines])
    assert lines[0] == lines[1]


def test_the_schedule_and_the_sized_study(tmp_path):
    assert detail(tmp_path, FRAME) == 0
    with (tmp_path / "out" / "braces.csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert [row[key] for key in ("Scenario", "Length (mm)", "Yield force (kN)")] == [f"'{NAME}", "5000", "235.0"]
    assert float(row["Stroke (mm)"]) > 5000 * 235 / 205000
    cells = openpyxl.load_workbook(tmp_path / "out" / "braces.xlsx").active[2]
    assert (cells[0].value, cells[0].data_type, cells[5].value) == (NAME, "s", 5000)
    sized = build_document(tmp_path / "out" / "sized.toml", [f"{NAME}-sized"])
    assert sized.schedule[0].row["Core area (mm2)"] == 800  # 60 t x 2.5 m/s2 over 235 x 1.5 / 1.7 MPa, rounded up.


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("core_length = 4.0", "core_length = 7.0", "core.core_length: the core and its tapers"),
        ("diameter = 216.3", "diameter = 60", "restrainer.diameter: the core does not fit"),
        ("clearance = 1", "clearance = 1, length = 3", "restrainer.length: "),
        ("restrainer", "restrainr", 'Did you mean "restrainer"'),
        ("connection_capacity = 2500", 'like = "B"', "names no earlier item"),
        ("connection_capacity = 2500", "loading = { drifts = [0.01] }", "needs the storey"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(tmp_path, capsys, old, new, words):
    assert detail(tmp_path, BRACE.replace(old, new)) == 2
    error = capsys.readouterr().err
    assert words in error and "file.toml" in error
    assert not (tmp_path / "out").exists()
