"""`results.nc` and `checks.csv`."""

import csv
import io
import math
from pathlib import Path
from typing import Any

import netCDF4
import xarray as xr

from retrofit.atomic import replacing, write_text
from retrofit.errors import refuse
from retrofit.results.check_rows import check_table

FORMAT_VERSION = 1
_COMPRESSED_FROM = 10_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_results(results: xr.Dataset, path: Path | str) -> None:
    """Store results as NetCDF, whole or not at all."""
    encoding = {
        name: {"zlib": True, "complevel": 1, "shuffle": True}
        for name, variable in results.data_vars.items()
        if variable.dtype.kind == "f" and variable.size > _COMPRESSED_FROM
    }
    empty_text = {name: v.astype(str) for name, v in results.data_vars.items() if v.dtype == object and not v.size}
    with replacing(Path(path)) as scratch:
        try:
            _store(results.assign(empty_text), scratch, encoding)
        except RuntimeError as error:  # How the HDF5 library reports a full disk.
            raise OSError(str(error)) from error


def read_results(path: Path | str) -> xr.Dataset:
    """Return stored results, in memory."""
    remedy = "Give the results.nc that retrofit wrote."
    if not Path(path).is_file():
        raise refuse(str(path), "there is no such file.", remedy)
    try:
        results = _load(Path(path))
    except (OSError, ValueError, RuntimeError, AttributeError) as error:
        raise refuse(str(path), "this is not a NetCDF file, or it is damaged.", remedy) from error
    version = results.attrs.get("format_version")
    if version is None:
        raise refuse(str(path), "this file does not hold results.", remedy)
    if str(version) != str(FORMAT_VERSION):
        raise refuse(
            str(path), f"its format is {version}, and this version reads {FORMAT_VERSION}.", "Upgrade retrofit."
        )
    return results


def _library_can_open(path: Path) -> bool:
    """On Windows the NetCDF library fails on a path that is not ASCII (netcdf4-python, report 941)."""
    return str(path.absolute()).isascii()


def _store(results: xr.Dataset, path: Path, encoding: dict[Any, Any]) -> None:
    if _library_can_open(path):  # Preferred, since a file made in memory loses the order of its variables.
        results.to_netcdf(path, engine="netcdf4", encoding=encoding)
        return
    file = netCDF4.Dataset("results.nc", "w", memory=0)
    results.dump_to_store(xr.backends.NetCDF4DataStore(file), encoding=encoding)
    path.write_bytes(file.close())


def _load(path: Path) -> xr.Dataset:
    if _library_can_open(path):
        return xr.load_dataset(path, engine="netcdf4")
    return xr.load_dataset(xr.backends.NetCDF4DataStore(netCDF4.Dataset("results.nc", memory=path.read_bytes())))


def write_checks(results: xr.Dataset, path: Path) -> None:
    """Write the checks as CSV that a spreadsheet opens as it is: UTF-8 with a mark, and no text taken for a formula."""
    table, text = check_table(results), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table.columns)
    writer.writerows([_cell(value) for value in row] for row in table.itertuples(index=False))
    write_text(path, text.getvalue(), "utf-8-sig")


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(_FORMULA_STARTS) else value
    return "" if math.isnan(value) else f"{value:.6g}"
