"""Nothing assumes that paths are ASCII, or that the console speaks UTF-8."""

import io
import shutil
import sys
from pathlib import Path

import pytest
import xarray as xr

import retrofit
from retrofit.cli import main
from retrofit.results import read_results, write_results

STORED = Path(__file__).parent / "stored"


def test_results_are_stored_in_a_folder_whose_name_the_netcdf_library_cannot_open(tmp_path, monkeypatch):
    def open_as_on_windows(filename, *rest, **keywords):
        if not str(filename).isascii():
            raise PermissionError(13, "Permission denied")
        return real(filename, *rest, **keywords)

    real = xr.backends.NetCDF4DataStore.open
    results, path = read_results(STORED / "results.nc"), tmp_path / "補強" / "results.nc"
    with monkeypatch.context() as patch:
        patch.setattr(xr.backends.NetCDF4DataStore, "open", open_as_on_windows)
        write_results(results, path)
        xr.testing.assert_identical(read_results(path), results)
    xr.testing.assert_identical(xr.load_dataset(shutil.copy(path, tmp_path)), results)
    path.write_bytes(path.read_bytes()[:50_000])
    with pytest.raises(retrofit.InputError, match="damaged"):
        read_results(path)


@pytest.mark.parametrize(("encoding", "shown"), [("cp932", "補強"), ("ascii", r"\u88dc\u5f37")])
def test_names_stay_apart_on_a_console_of_any_encoding(tmp_path, monkeypatch, no_report, encoding, shown):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    study = tmp_path / "study.toml"
    study.write_text(study.read_text().replace('name = "brb"', 'name = "補強"'), encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
    with pytest.raises(SystemExit, match="0"):
        main(["assess", str(study), "-o", str(tmp_path / "out"), "--jobs", "1"])
    printed = sys.stdout.buffer.getvalue().decode(encoding)
    assert (shown in printed, "?" in printed) == (True, False)
