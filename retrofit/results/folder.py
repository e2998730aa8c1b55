"""An output folder: one run at a time, whose files take the place of an earlier run's all together."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import xarray as xr
from filelock import FileLock, Timeout

from retrofit import report
from retrofit.atomic import remove_scratch, scratch_beside
from retrofit.errors import InputError, Problem, refuse
from retrofit.results.storage import write_checks, write_results

RESULT_FILES = ("results.nc", "checks.csv", "report.html", "results.xlsx")

Writer = Callable[[Path], object]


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
        remove_scratch(folder)
        yield
    finally:
        lock.release()


def result_files(results: xr.Dataset) -> dict[str, Writer]:
    """Return the writer of the results, and of each file that derives from them."""
    writers = (write_results, write_checks, report.write_report, report.write_workbook)
    return {name: partial(write, results) for name, write in zip(RESULT_FILES, writers, strict=True)}


def replace_files(folder: Path, files: Mapping[str, Writer], outdated: Iterable[str] = ()) -> None:
    """Write a run's files under scratch names, and change nothing else until all of them are stored."""
    written: dict[Path, Path] = {}
    earlier = [folder / name for name in (*files, *outdated)]
    try:
        for name, write in files.items():
            write(scratch := scratch_beside(folder / name))
            written[folder / name] = scratch
    except InputError as error:
        raise InputError(*(replace(problem, where=str(folder / name)) for problem in error.problems)) from error
    except Exception:  # A fault in building the report must not cost the results.
        if written:
            _swap(written, earlier)
        raise
    else:
        _swap(written, earlier)
    finally:
        for scratch in written.values():
            scratch.unlink(missing_ok=True)


def _swap(written: Mapping[Path, Path], earlier: list[Path]) -> None:
    """Replace the first file, or else nothing. Every other earlier file goes before any other new one comes."""
    first, *rest = written
    if problem := _attempt(first, written[first].replace):
        raise InputError(problem)
    problems = {path: _attempt(path, partial(Path.unlink, missing_ok=True)) for path in earlier if path != first}
    for path in rest:
        problems[path] = _attempt(path, written[path].replace)
    if any(problems.values()):
        raise InputError(*filter(None, problems.values()))


def _attempt(path: Path, change: Writer) -> Problem | None:
    """On Windows a file that another program holds open can be neither removed nor replaced."""
    try:
        change(path)
    except OSError as error:
        return Problem(str(path), f"cannot be replaced: {error.strerror}.", "Close it and run the same command again.")
    return None
