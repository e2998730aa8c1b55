"""Time the loading of a study, the building of a design, and tables of ten times the rows."""

import gc
import tempfile
import time
from pathlib import Path

import openpyxl

from retrofit.study import build_design, load_study

TOWER = Path(__file__).parents[1] / "reference" / "tower"
MODEL = """nodes = "nodes.{0}"
members = "members.{0}"
supports = [{{ node = "N0", fix = "x y z rx ry rz" }}]
sections.tube = {{ shape = "pipe", material = "SS400", diameter = 200, t = 8 }}
"""


def best_time(work, repeats):
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def write_chain(folder, rows, suffix):
    nodes = [["id", "x", "y", "z", "mass"], *([f"N{k}", k / 100, k % 7 / 3, k % 5 / 7, 1.5] for k in range(rows + 1))]
    members = [
        ["id", "i", "j", "type", "section"],
        *([f"M{k}", f"N{k}", f"N{k + 1}", "beam", "tube"] for k in range(rows)),
    ]
    for name, table in (("nodes", nodes), ("members", members)):
        if suffix == "csv":
            (folder / f"{name}.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in table))
            continue
        book = openpyxl.Workbook()
        for row in table:
            book.active.append(row)
        book.save(folder / f"{name}.xlsx")
    (folder / "model.toml").write_text(MODEL.format(suffix))


def chain_time(rows, suffix):
    with tempfile.TemporaryDirectory() as folder:
        write_chain(Path(folder), rows, suffix)
        return best_time(lambda: load_study(Path(folder) / "model.toml"), 5)


def main():
    study = load_study(TOWER)
    print(f"load_study, reference tower: {best_time(lambda: load_study(TOWER), 30) * 1e3:.1f} ms")
    print(f"build_design, 40 BRBs: {best_time(lambda: build_design(study, 'five-storeys'), 30) * 1e3:.2f} ms")
    for suffix in ("csv", "xlsx"):
        small, large = chain_time(2_000, suffix), chain_time(20_000, suffix)
        print(f"{suffix}: 2,000 rows {small:.3f} s, 20,000 rows {large:.3f} s, ratio {large / small:.1f} (at most 12)")


if __name__ == "__main__":
    main()
