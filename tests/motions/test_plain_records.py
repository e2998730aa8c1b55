import numpy as np
import pytest
from record_files import columns, csv, read, shaking, workbook, wrapped

from retrofit.errors import InputError
from retrofit.motions.formats import numbers

GAL = shaking(403)
BODY = columns(GAL)
SPACED = columns(GAL, separator="  ")
ONE = wrapped(GAL, "%.3f", 1)
THREE = "".join(f"{value:.3f},{other:.3f},0.1\n" for value, other in zip(GAL, GAL[::-1], strict=True))
UNITS = {"units": "gal"}
BOTH = {"units": "gal", "dt": 0.01}

FORMS = {
    "no header": (BODY, UNITS),
    "late start": (columns(GAL, start=12.34), UNITS),
    "negative start": (columns(GAL, start=-1), UNITS),
    "square brackets": ("Time [s],Accel [cm/s²]\n" + BODY, {}),
    "suffixes": ("time_s,acc_gal\n" + BODY, {}),
    "units on a second line": ("time,acc\ns,gal\n" + BODY, {}),
    "commented heading": ("# Site A\n# t (sec)  a (cm/sec/sec)\n" + SPACED, {}),
    "japanese": ("観測記録\n時間（秒），加速度（ｇａｌ）\n" + BODY, {}),
    "declared": ("Units: cm/s2\nDT = 0.01 s\n" + ONE, {}),
    "declared rate": ("Acceleration in gal\nSampling rate: 100 Hz\n" + ONE, {}),
    "milliseconds": ("t (ms),a (gal)\n" + columns(GAL, dt=10), {}),
    "counter": ("".join(f"{index},{line}\n" for index, line in enumerate(BODY.split(), 1)), UNITS),
    "counter without time": (columns(GAL, dt=1), BOTH),
    "data frame": (",t,a (gal)\n" + "".join(f"{index},{line}\n" for index, line in enumerate(BODY.split())), {}),
    "time last": ("a (gal),t\n" + "".join(",".join(line.split(",")[::-1]) + "\n" for line in BODY.split()), {}),
    "transverse is not time": ("time,L,T,V\n" + BODY.replace(",", ",1,").replace("\n", ",2\n"), UNITS | {"channel": 2}),
    "remarks": ("t,a (gal),Remarks\n" + BODY.replace("\n", ',"checked, twice"\n'), {}),
    "figures at the side": ("t,a (gal),,\n" + BODY.replace("\n", ",,peak,400\n", 2), {}),
    "time stamps": ("at,a (gal)\n" + "".join(f"2020-01-01 00:00,{line}\n" for line in ONE.split()), {"dt": 0.01}),
    "with velocity": ("t,vel (cm/s),acc (gal)\n" + BODY.replace(",", ",1.5,"), {}),
    "named channel": ("t,NS (g),EW (gal)\n" + BODY.replace(",", ",1.5,"), {"channel": "ew"}),
    "identical channels": (wrapped(np.repeat(GAL, 3), "%10.3f", 3), BOTH | {"channel": 1}),
    "channels without time": (THREE, BOTH | {"channel": 1}),
    "decimal commas": (BODY.replace(",", ";").replace(".", ","), UNITS),
    "decimal commas in one column": (ONE.replace(".", ","), BOTH),
    "quoted decimal commas": (
        "".join(f'"{row}"\n' for row in BODY.replace(",", '";"').split()).translate({46: 44, 59: 44}),
        UNITS,
    ),
    "trailing delimiters": ("t,a (gal),,\n,,,\n" + BODY.replace("\n", ",,\n") + ",,,\n", {}),
    "title starting with a year": ("1940 record\n" + BODY + "End of data\nChecked 12 May\n", UNITS),
    "numbers in the preamble": ("Site\n35.1 135.2 10\nTime Acc\n" + SPACED, UNITS),
    "count line": ("403 0.01\n" + ONE, BOTH),
    "count line above time": ("403 0.01\n" + SPACED, UNITS),
    "comments among the data": (BODY.replace("1.0000,", "# a note\n1.0000,").replace("\n", " # first\n", 1), UNITS),
    "eight a line": (wrapped(GAL, "%10.3f", 8), BOTH),
    "thirteen a line, all full": (wrapped(GAL, "%10.3f", 13), BOTH),
    "two a line": (wrapped(GAL, "%10.3f", 2), BOTH),
    "touching signs": (wrapped(GAL, "%8.3f", 10), BOTH),
    "touching digits": (wrapped(GAL, "%08.3f", 10), BOTH),
    "fortran exponents": (wrapped(GAL, "%14.6E", 5).replace("E", "D"), BOTH),
    "exponents without a letter": (wrapped(GAL, "%14.6E", 5).replace("E", ""), BOTH),
    "time and value pairs": (wrapped(np.c_[0.01 * np.arange(403), GAL].ravel(), "%10.3f", 8), UNITS),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_record(tmp_path, form):
    text, options = FORMS[form]
    record = read(tmp_path, text, **options)
    assert record.dt == 0.01
    np.testing.assert_allclose(record.acceleration, GAL / 100, atol=1e-12)


def with_line(text, number, line):
    lines = text.split("\n")
    lines[number - 1 : number] = [line] if line is not None else []
    return "\n".join(lines)


REFUSALS = {
    "no units": (BODY, {}, "does not state its units"),
    "a quoted peak is no unit": ("PGA = 0.41 g\n" + BODY, {}, "does not state its units"),
    "unknown units": ("t,a (counts)\n" + BODY, {}, '"counts", are not known'),
    "no step": (ONE, UNITS, "does not state its time step"),
    "time in an unknown unit": (columns(GAL, dt=10), UNITS, "does not state its time step"),
    "velocity": ("time (s),velocity\n" + BODY, UNITS, "holds velocity"),
    "velocity by unit": ("t,NS (cm/s)\n" + BODY, UNITS, "holds velocity"),
    "velocity by title": ("Ground velocity of site A\n" + BODY, UNITS, "holds velocity"),
    "displacement": ("時間,変位\n" + BODY, UNITS, "holds displacement"),
    "missing row": (with_line(BODY, 50, None), UNITS, "line 50: the time step is uneven"),
    "repeated row": (with_line(BODY, 50, "0.48,1\n0.49,1"), UNITS, "line 50: the time step is uneven"),
    "shifted time": (with_line(BODY, 50, "0.493,1"), UNITS, "the time step is uneven"),
    "changing step": (BODY + columns(GAL, dt=0.02, start=4.04), UNITS, "the time step is uneven"),
    "falling time": ("t,a\n" + columns(GAL, dt=-0.01), UNITS, "the time step is uneven"),
    "nan": (with_line(BODY, 9, "0.08,NaN"), UNITS, "line 9: .* not a finite number"),
    "infinity last": (ONE + "-inf\n", BOTH, "line 404: .* not a finite number"),
    "overflow": (with_line(ONE, 9, "1e999"), BOTH, "line 9: .* not a finite number"),
    "empty cell": (with_line(BODY, 9, "0.08,"), UNITS, "line 9: has 1 value"),
    "cut last row": (BODY + "4.03\n", UNITS, "line 404: has 1 value"),
    "text in a cell": (with_line(BODY, 9, "0.08,n/a"), UNITS, 'line 9: "0.08,n/a"'),
    "text in the first row": (with_line(BODY, 1, "0.00,n/a"), UNITS, "line 1:"),
    "text for the first time": ("t (s),a (gal)\n" + with_line(BODY, 1, "n/a,0.5"), {}, "line 2:"),
    "two units": ("t,a (g)\ns,gal\n" + BODY, {}, '"g or gal", are not known'),
    "empty column": ("time,a\n" + wrapped(0.01 * np.arange(400), "%.2f,", 1), BOTH, "no accelerations"),
    "text in the last row": (BODY + "4.03,n/a\n", UNITS, "line 404:"),
    "text in one column": (with_line(ONE, 3, "oops"), BOTH, 'line 3: "oops"'),
    "spreadsheet error": (with_line(ONE, 30, "#DIV/0!"), BOTH, "line 30:"),
    "second block": (BODY + "Velocity\n" + BODY[:900], UNITS, "line 404:"),
    "fortran overflow": (with_line(wrapped(GAL, "%10.3f", 8), 5, "*" * 10 + "     1.000" * 7), BOTH, "line 5:"),
    "channels or one series": (THREE, BOTH, "may be channels or one series"),
    "unknown channel": ("t,NS,EW\n" + BODY.replace(",", ",1.5,"), UNITS | {"channel": 3}, 'no channel "3"'),
    "empty": ("", BOTH, "holds no lines of bare numbers"),
    "one point": ("1.0\n", BOTH, "holds 1 point"),
    "only time": ("time (s)\n" + wrapped(0.01 * np.arange(400), "%.2f", 1), BOTH, "no accelerations"),
}


@pytest.mark.parametrize("fault", REFUSALS)
def test_each_fault_is_named(tmp_path, fault):
    text, options, message = REFUSALS[fault]
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **options)


def test_times_rounded_in_print_give_the_true_step(tmp_path):
    text = "".join(f"{index / 256:.3f} {value}\n" for index, value in enumerate(shaking(3000)))
    assert read(tmp_path, text, **UNITS).dt == pytest.approx(1 / 256, rel=1e-5)


def test_layout_settles_what_the_numbers_cannot(tmp_path):
    assert len(read(tmp_path, THREE, layout="rows", **BOTH).acceleration) == 3 * 403


@pytest.mark.parametrize(("scale", "units", "word"), [(1, "g", "high"), (0.01, "g", "high"), (0.01, "gal", "low")])
def test_a_peak_implausible_for_its_units_is_reported(tmp_path, scale, units, word):
    assert f"implausibly {word}" in read(tmp_path, columns(scale * GAL), units=units).warnings[0]


def test_a_workbook_is_read_from_its_named_sheet(tmp_path):
    rows = [[None, "Site A"], [], [None, "t (s)", "a (gal)"], *([None, 0.01 * i, a] for i, a in enumerate(GAL))]
    book = workbook(Other=[[0, 1], [0.02, -1]], NS=rows)
    record = read(tmp_path, book, sheet="NS")
    assert (record.dt, record.warnings) == (0.01, ())
    np.testing.assert_allclose(record.acceleration, GAL / 100)
    assert 'such as "NS"' in read(tmp_path, book, units="g").warnings[0]


def test_too_long_a_record_is_refused_before_it_is_parsed(tmp_path):
    with pytest.raises(InputError, match="the limit for a record"):
        read(tmp_path, csv(GAL) + "1\n" * 2 * numbers.MAX_POINTS)
