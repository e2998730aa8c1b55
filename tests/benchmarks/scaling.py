"""How time and memory grow. Each measurement is a process of its own.

python tests/benchmarks/scaling.py [growth] [large] [compile]
"""

import csv
import itertools
import multiprocessing
import os
import resource
import sys
import tempfile
import time
import tomllib
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from against_opensees import REFERENCE, assess_last, median_seconds, reference_study

import fe_core as fe
import retrofit


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)


def in_a_row(name, copies):
    """Return the model of several copies of a reference structure along x, each tied to the next by a bar."""
    model = tomllib.loads((REFERENCE / name / "model.toml").read_text())
    tables = {
        key: list(csv.DictReader((REFERENCE / name / model[key]).read_text().splitlines()))
        for key in ("nodes", "members", "supports")
    }
    along = [float(node["x"]) for node in tables["nodes"]]
    pitch, bar = max(along) - min(along) + 5, next(row for row in tables["members"] if row["type"] == "truss")
    by_place = sorted(tables["nodes"], key=lambda node: (float(node["z"]), float(node["y"]), float(node["x"])))
    level = [node["id"] for node in by_place if (node["y"], node["z"]) == (by_place[-1]["y"], by_place[-1]["z"])]

    def placed(row, copy):
        row = {key: f"{copy}.{cell}" if key in ("id", "i", "j", "node") else cell for key, cell in row.items() if cell}
        numbers = {key: float(row[key]) + copy * pitch * (key == "x") for key in ("x", "y", "z", "mass") if key in row}
        return row | numbers | ({"divisions": int(row["divisions"])} if "divisions" in row else {})

    model |= {key: [placed(row, copy) for copy in range(copies) for row in rows] for key, rows in tables.items()}
    for copy in range(1, copies):
        ends = {"i": f"{copy - 1}.{level[-1]}", "j": f"{copy}.{level[0]}"}
        model["members"].append({"id": f"tie-{copy}", "type": "truss", "section": bar["section"]} | ends)
    return model


def assessment(name, integration, copies, repeats):
    warnings.simplefilter("ignore")
    document = reference_study(name, integration=integration) | {"model": in_a_row(name, copies)}
    component = next(part for part in document["motions"][0].values() if isinstance(part, dict))
    record = np.loadtxt(component["file"], delimiter=",", skiprows=1)[:, 1]
    with tempfile.TemporaryDirectory() as folder:
        component |= {"file": str(Path(folder) / "record.txt"), "units": "m/s2", "dt": 0.01}
        np.savetxt(component["file"], np.tile(record, repeats))
        study = retrofit.load_study(document)
    return median_seconds(assess_last, [study] * 3), peak_megabytes()


def growth():
    print("| Work | As it is | Ten times the members | Ten times the steps |\n|---|---|---|---|")
    for name, integration in (("arch", "direct"), ("tower", "direct"), ("tower", "reduced")):
        (seconds, memory), *larger = (
            in_new_process(assessment, name, integration, *n) for n in ((1, 1), (10, 1), (1, 10))
        )
        cells = [f"{more / seconds:.1f} times, {peak:.0f} MB" for more, peak in larger]
        print(
            f"| Reference {name}, {integration} | {seconds:.2f} s, {memory:.0f} MB | {' | '.join(cells)} |", flush=True
        )


def spatial_frame(lines, storeys):
    """Return a frame of fibre columns and girders."""
    steel, model = fe.Steel(205e9, 325e6, density=0), fe.Model()
    column, girder = fe.sections.box(steel, 0.7, 0.7, 0.032, 0.032), fe.sections.h_shape(steel, 0.7, 0.3, 0.013, 0.024)
    for point in itertools.product(range(lines), range(lines), range(storeys + 1)):
        model.nodes[str(point)] = fe.Node((6.4 * point[0], 6.4 * point[1], 4.0 * point[2]), 2.5e4)
        if not point[2]:
            model.supports[str(point)] = fe.Support()
        for axis in (axis for axis in range(3) if point[axis] and point[2]):
            before = tuple(index - (k == axis) for k, index in enumerate(point))
            model.members[f"{point}{axis}"] = fe.Beam(str(before), str(point), column if axis == 2 else girder, "fibre")
    return model


def large_history(solver):
    record = np.loadtxt(REFERENCE / "arch" / "ground-y.csv", delimiter=",", skiprows=1)[:, 1]
    start = time.perf_counter()
    structure = fe.Structure(spatial_frame(11, 18), "pdelta", solver)
    fe.apply_loads(structure, fe.Loads(gravity=1))
    ready = time.perf_counter()
    ground, settings = fe.GroundMotion(0.01, np.outer(record, (1, 0.3, 0))), fe.HistorySettings(0.01, fe.Damping(0.08))
    yielded = max(block.yielded[-1].sum() for block in fe.time_history(structure, ground, settings))
    cells = f"{ready - start:.0f} s", f"{time.perf_counter() - ready:.0f} s", f"{peak_megabytes():,.0f} MB"
    return f"| {solver} | {len(structure.unknowns):,} | {yielded:,} | {' | '.join(cells)} |"


def large():
    print(
        "| Solver | Unknowns | Members that yield | Set-up and gravity | 2,000 steps | Peak memory |\n"
        + "|---" * 6
        + "|"
    )
    for solver in ("cholmod", "qdldl"):
        print(in_new_process(large_history, solver), flush=True)


def first_run():
    from fe_core.elements.fibre_section import respond_section

    study, times = retrofit.load_study(REFERENCE / "arch" / "study.toml"), []
    for _ in range(2):
        start = time.perf_counter()
        assess_last(study)
        times.append(time.perf_counter() - start)
    code = "".join(respond_section.inspect_asm().values()).splitlines()
    vector = sum(("ymm" in line or "zmm" in line or ".2d" in line) and ("mul" in line or "fm" in line) for line in code)
    cost = f"Compilation: {times[0] - times[1]:.0f} s, {peak_megabytes():.0f} MB."
    return f"{cost} Vector products in the fibre loop: {vector}."


def compilation():
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        print(in_new_process(first_run))
    del os.environ["NUMBA_CACHE_DIR"]


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    parts = {"growth": growth, "large": large, "compile": compilation}
    for part in sys.argv[1:] or parts:
        parts[part]()
