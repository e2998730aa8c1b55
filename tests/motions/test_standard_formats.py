import csv
import json
import warnings
from pathlib import Path

import numpy as np
import pytest
import record_files as files
from record_files import FORMATS, read, shaking

from retrofit.cli import main
from retrofit.errors import InputError, InputWarning
from retrofit.motions import response_spectra
from retrofit.motions.record import read_record
from retrofit.motions.schema import RecordSpec

SAMPLES = Path(__file__).parent / "samples"
RECORDS = Path(__file__).parents[3] / "shared" / "records"
needs_records = pytest.mark.skipif(not RECORDS.is_dir(), reason="the public records are not in ../shared")
GAL = shaking()


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["motion", *map(str, arguments)])
    return stop.value.code, capsys.readouterr()


@needs_records
def test_public_records_give_their_stated_step_count_and_peak(capsys):
    rows = list(csv.DictReader((RECORDS / "index.csv").read_text(encoding="utf-8").splitlines()))
    assert len(rows) >= 12
    for row in rows:
        status, output = run(capsys, RECORDS / row["file"], *row["options"].split(), "--json")
        if row["dt"] == "refuse":
            assert status == 2 and "velocity" in output.err
            continue
        figures = json.loads(output.out)
        assert (figures["dt"], figures["npts"], output.err) == (float(row["dt"]), int(row["npts"]), ""), row["file"]
        assert figures["pga"] == pytest.approx(float(row["pga"]), rel=5e-6), row["file"]


@needs_records
@pytest.mark.parametrize(("column", "file"), [(1, "RSN6_IMPVALL.I_I-ELC180.AT2"), (2, "RSN15_KERN_TAF021.AT2")])
def test_spectra_agree_with_those_that_peer_publishes(column, file):
    table = np.loadtxt(RECORDS / "peer-spectra.csv", delimiter=",", skiprows=1)
    record = read_record(RecordSpec(file=file), RECORDS)
    psa = response_spectra(record.acceleration, record.dt, table[:, 0])
    np.testing.assert_allclose(psa / files.G, table[:, column], rtol=1e-4)


@pytest.mark.parametrize(
    ("file", "channel", "peak"),
    [("XXX0012001010000.NS", None, 4.19967), ("jma.csv", 1, 4.2), ("jma.csv", "e-w", 3.1), ("jma.csv", "3", 1.5)],
)
def test_japanese_samples(file, channel, peak):
    record = read_record(RecordSpec(file=file, channel=channel), SAMPLES)
    assert (record.dt, len(record.acceleration), record.warnings) == (0.01, 1000, ())
    assert np.abs(record.acceleration).max() == pytest.approx(peak, rel=2e-6)


@pytest.mark.parametrize("write", [write for write in FORMATS if write not in (files.jma, files.csv)])
def test_a_file_cut_short_is_refused(tmp_path, write):
    lines = write(GAL).splitlines(keepends=True)
    kept = lines[:80] if write is files.v2 else lines[:-3]
    with pytest.raises(InputError, match="fewer than the 400"):
        read(tmp_path, "".join(kept), **FORMATS[write])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (files.at2(GAL, line3="VELOCITY TIME SERIES IN UNITS OF CM/S"), "holds velocity"),
        (files.at2(GAL, line3="DISPLACEMENT TIME HISTORY IN UNITS OF CM"), "holds displacement"),
        (files.at2(GAL, line3="ACCELERATION TIME SERIES"), "does not state its units"),
        (files.at2(GAL, dt=0), "time step of 0 s"),
        (files.at2(np.r_[GAL[:7], np.nan, GAL]), "line 6: a value is not a finite"),
        (files.at2(GAL).replace("    400,", "99999999999,"), "the limit is 2,000,000"),
        (files.smc(GAL, kind="3 VELOCITY"), "holds velocity"),
        (files.smc(GAL, dt=None, kind="1 UNCORRECTED ACCELEROGRAM"), "uneven time step"),
        (files.smc(GAL, kind="0 UNKNOWN"), "does not state its units"),
        (files.esm(GAL, kind="DISPLACEMENT", unit="cm"), "holds displacement"),
        (files.esm(GAL, kind="ACCELERATION RESPONSE SPECTRUM"), "response spectrum"),
        (files.kiknet(GAL).replace("(gal)/", "(cm/s)/"), "holds velocity"),
        (files.kiknet(GAL).replace("2000(gal)/8388608", ""), "scale factor"),
        (files.jma(GAL), 'has 3 channels.*1 "NS", 2 "EW", 3 "UD"'),
        ("Uncorrected Accelerogram Data   Processed: 01/01/20\n1 2\n", "volume 1"),
    ],
    ids=lambda value: value[:20].strip(),
)
def test_refusals_name_their_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("channel", [2, "up", "Chan 5"])
def test_csmip_channels_go_by_position_or_name_and_keep_their_own_length(tmp_path, channel):
    record = read(tmp_path, files.v2(GAL), channel=channel)
    np.testing.assert_allclose(record.acceleration, -GAL[:-3] / 200, atol=1e-7)


def test_kiknet_digits_name_the_sensor(tmp_path):
    assert read(tmp_path, files.kiknet(GAL, 0.005), channel="EW").channel == "EW2"


def test_options_that_contradict_a_header_are_refused_together(tmp_path):
    with pytest.raises(InputError) as error:
        read(tmp_path, files.at2(GAL), units="gal", dt=0.02)
    assert [problem.cause for problem in error.value.problems] == [
        "states its units as g, but units = gal was given.",
        "has a time step of 0.01 s, but dt = 0.02 was given.",
    ]


def test_padding_is_dropped_silently_and_surplus_points_with_a_warning(tmp_path):
    assert read(tmp_path, files.at2(GAL) + " .0000E+00 .0000E+00\n*** End Data ***\n").warnings == ()
    record = read(tmp_path, files.at2(GAL) + " .1000E+00\n")
    assert len(record.acceleration) == 400 and "of 401" in record.warnings[0]


def test_a_peer_header_kept_above_time_and_acceleration_is_read_as_columns(tmp_path):
    header = "".join(files.at2(GAL, line3="ACCELERATION IN UNITS OF CM/S/S").splitlines(keepends=True)[:4])
    np.testing.assert_allclose(read(tmp_path, header + files.columns(GAL, separator=" ")).acceleration, GAL / 100)


def test_a_peak_unlike_the_headers_is_reported(tmp_path):
    assert "header states" in read(tmp_path, files.kiknet(GAL).replace("2000(gal)", "3000(gal)")).warnings[0]


def test_command_prints_spectra_at_the_periods_in_order_and_writes_a_plot(tmp_path, capsys):
    time = 0.005 * np.arange(4001)
    (tmp_path / "sine").write_text(files.csv(100 * np.sin(4 * np.pi * time), 0.005))
    status, output = run(capsys, tmp_path / "sine", "--periods", 0.5, 0, "--json", "--plot", tmp_path / "sine.html")
    figures = json.loads(output.out)
    assert status == 0 and figures["psa"] == pytest.approx([1 / (2 * 0.05), 1], rel=1e-3)
    assert figures["pgv"] == pytest.approx(2 / (4 * np.pi), rel=1e-3)
    assert "Pseudo-acceleration" in (tmp_path / "sine.html").read_text(encoding="utf-8")
    assert "4,001 points, 20 s" in run(capsys, "--periods", 0.5, 1, tmp_path / "sine")[1].out


@pytest.mark.parametrize(
    "options", [["--dt", "1e-12"], ["--units", "cm"], ["--periods", "-1"], ["--damping", "5"], ["--plot", "a.png"]]
)
def test_command_names_a_bad_option(capsys, options):
    status, output = run(capsys, SAMPLES / "XXX0012001010000.NS", *options)
    assert status == 2 and output.err.startswith(f"Error: {options[0]}:")


def test_command_reports_the_fit_of_a_studys_waves(capsys):
    status, output = run(capsys, Path(__file__).parents[2] / "cases" / "arch-bridge" / "study.toml", "--json")
    assert status == 0 and all(motion["fit"]["acceptable"] for motion in json.loads(output.out))


def test_a_count_that_is_read_as_the_first_value_is_reported(tmp_path):
    (warning,) = read(tmp_path, "1000\n" + files.wrapped(GAL, "%.3f", 1), units="gal", dt=0.01).warnings
    assert "among the first values" in warning


def test_a_guessed_code_page_is_told_only_where_a_channel_s_name_depends_on_it(tmp_path):
    with warnings.catch_warnings(action="error"):
        read(tmp_path, files.jma(GAL).encode("cp932"), channel="NS")
    with pytest.warns(InputWarning, match="--encoding"), pytest.raises(InputError, match="has no channel"):
        read(
            tmp_path, files.jma(GAL).replace("試験地点", "").replace("NS,", "север,").encode("cp1251"), channel="север"
        )
