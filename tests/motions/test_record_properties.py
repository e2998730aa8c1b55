from contextlib import suppress

import numpy as np
import pytest
import record_files as files
from damage import ENCODINGS, LINE_ENDINGS, damaged
from hypothesis import given, settings
from hypothesis import strategies as st
from record_files import FORMATS, read, shaking

from retrofit.errors import InputError

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=100)
series = st.builds(shaking, st.integers(60, 200), st.integers(0, 1000))
steps = st.sampled_from([0.005, 0.01, 0.02])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("records")


@seeded
@given(st.sampled_from(list(FORMATS)), series, steps, LINE_ENDINGS, ENCODINGS)
def test_any_format_reads_back_in_any_encoding(folder, write, gal, dt, ending, encoding):
    text = write(gal, dt) + "End of the record\n"
    record = read(folder, text.replace("\n", ending).encode(encoding, "replace"), **FORMATS[write])
    assert record.dt == dt
    expected = gal - gal.mean() if write is files.kiknet else gal
    np.testing.assert_allclose(100 * record.acceleration, expected, rtol=5e-5, atol=3e-4)


@seeded
@given(
    series,
    steps,
    st.sampled_from(
        [(",", "."), (", ", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), ("  ", ",")]
    ),
    st.sampled_from(["", "Site A, 1995\n", "# 観測\n\n", "$ Essai n°2\n"]),
    st.sampled_from([0, 0.02, 100]),
    st.booleans(),
    LINE_ENDINGS,
    ENCODINGS,
)
def test_columns_read_back_in_any_dialect(folder, gal, dt, marks, title, start, headed, ending, encoding):
    separator, decimal = marks
    heading = f"Time (s){separator}Acc (gal)\n" if headed else ""
    text = title + heading + files.columns(gal, dt, start, separator).replace(".", decimal)
    record = read(folder, text.replace("\n", ending).encode(encoding, "replace"), units=None if headed else "gal")
    assert record.dt == dt
    np.testing.assert_allclose(100 * record.acceleration, gal)


@seeded
@given(series, st.integers(1, 12), st.sampled_from(["%8.3f", "%08.3f", "%10.3f", "%13.6E", "%15.7e", "%.3f,"]))
def test_several_values_a_line_read_back(folder, gal, per_line, form):
    record = read(folder, "A title\n" + files.wrapped(gal, form, per_line), units="gal", dt=0.01, layout="rows")
    np.testing.assert_allclose(100 * record.acceleration, gal)


GAL = shaking(60)
WHOLE = [(write(GAL).encode(), options) for write, options in FORMATS.items()]
WHOLE += [
    (files.wrapped(GAL, "%8.3f", 8).encode(), {"units": "gal", "dt": 0.01}),
    (files.workbook(A=[[0.01 * index, value] for index, value in enumerate(GAL)]), {"units": "gal"}),
]


@settings(seeded, max_examples=500)
@given(st.sampled_from(range(len(WHOLE))), st.data())
def test_damaged_bytes_give_our_error_or_a_valid_record(folder, index, data):
    content, options = WHOLE[index]
    with suppress(InputError):
        record = read(folder, data.draw(damaged(content)), **options)
        assert record.dt > 0 and len(record.acceleration) > 1 and np.isfinite(record.acceleration).all()
