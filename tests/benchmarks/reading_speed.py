"""Time the readers against numpy.loadtxt, and on ten times the rows.

Run from the repository's root: python tests/benchmarks/reading_speed.py
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

import record_files as files

from retrofit.motions.record import read_record
from retrofit.motions.schema import RecordSpec
from retrofit.reading import read_grid

POINTS, TABLE_ROWS, REPEATS = 30_000, 5_000, 5
GIVEN = {"units": "gal", "dt": 0.01}
# The writer, its options, and how many numbers it writes for each point.
RECORDS = {
    "Two-column CSV": (files.csv, {}, 2),
    "Decimal commas": (lambda gal: files.csv(gal).replace(",", ";").replace(".", ","), {}, 2),
    "One column": (lambda gal: files.wrapped(gal, "%.3f", 1), GIVEN, 1),
    "Touching fields": (lambda gal: files.wrapped(gal, "%8.3f", 10), GIVEN, 1),
    "PEER AT2": (files.at2, {}, 1),
    "K-NET": (files.kiknet, {}, 1),
    "JMA CSV": (files.jma, {"channel": 1}, 3),
    "CSMIP V2": (files.v2, {"channel": 1}, 2),
    "USGS SMC": (files.smc, {}, 1),
    "ESM ASCII": (files.esm, {}, 1),
    "XLSX": (lambda gal: files.workbook(A=[[0.01 * i, a] for i, a in enumerate(gal.tolist())]), GIVEN, 2),
}


def best_times(*jobs):
    """Interleave the jobs, so that a busy moment slows them alike."""
    times = np.empty((REPEATS, len(jobs)))
    for repeat, index in np.ndindex(times.shape):
        start = time.process_time()
        jobs[index]()
        times[repeat, index] = time.process_time() - start
    return times.min(axis=0)


def saved(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_numbers(path):
    grid = read_grid(path)
    return sum(grid.number(cell) for row in grid.rows[1:] for cell in row.cells[1:])


def main(folder):
    print(f"{'':18}{'ms':>8}{'/ loadtxt':>11}{'x10 rows':>10}")
    short, long = files.shaking(POINTS), files.shaking(10 * POINTS)
    for name, (write, options, width) in RECORDS.items():
        np.savetxt(folder / "bare", np.tile(short[:, None], width), "%.3f")
        specs = [RecordSpec(file=str(saved(folder / str(len(gal)), write(gal))), **options) for gal in (short, long)]
        bare, one, ten = best_times(
            partial(np.loadtxt, folder / "bare"), *(partial(read_record, spec, folder) for spec in specs)
        )
        print(f"{name:18}{1e3 * one:8.1f}{one / bare:11.1f}{ten / one:10.1f}")
    rows = [["id", "x", "y", "z"], *([f"N{i}", 0.5 * i, 3.25, -0.125 * i] for i in range(10 * TABLE_ROWS))]
    tables = {
        "Table, CSV": lambda rows: "\n".join(",".join(map(str, row)) for row in rows),
        "Table, XLSX": lambda rows: files.workbook(A=rows),
    }
    for name, write in tables.items():
        paths = [saved(folder / str(count), write(rows[: count + 1])) for count in (TABLE_ROWS, 10 * TABLE_ROWS)]
        one, ten = best_times(*(partial(read_numbers, path) for path in paths))
        print(f"{name:18}{1e3 * one:8.1f}{'':11}{ten / one:10.1f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
