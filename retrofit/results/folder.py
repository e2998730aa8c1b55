"""An output folder: one run at a time, and no file left from an earlier run beside newer ones."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from retrofit import report
from retrofit.errors import refuse
from retrofit.results.storage import write_checks, write_results

if TYPE_CHECKING:
    import xarray as xr

DERIVED = ("checks.csv", "report.html", "results.xlsx")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder and hold it. The system releases the lock if the process dies."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise refuse(str(folder), "another run is writing here.", "Wait for it, or choose another folder.") from None
    except OSError as error:
        raise refuse(str(folder), f"cannot be written: {error.strerror or error}.", "Choose another folder.") from error
    try:
        for scratch in folder.glob(".????????????.part.*"):  # Left by a run that was killed while writing.
            scratch.unlink(missing_ok=True)
        yield
    finally:
        lock.release()


def write_folder(results: "xr.Dataset", folder: Path) -> None:
    """Write the results and what derives from them. Earlier files stay until the new results are safely stored."""
    write_results(results, folder / "results.nc")
    for name in DERIVED:
        try:
            (folder / name).unlink(missing_ok=True)
        except OSError as error:
            raise refuse(
                str(folder / name), f"cannot be replaced: {error.strerror}.", "Close it and run again."
            ) from error
    write_checks(results, folder / "checks.csv")
    report.write_report(results, folder / "report.html")
    report.write_workbook(results, folder / "results.xlsx")
