"""Shake three structures with real records scaled from 0.1 to 3 g, and count how the analyses end.

    python tests/benchmarks/records_sweep.py RECORDS [--structures arch building tower] [--peaks 0.1 3] [--jobs 2]

RECORDS is a folder whose index.csv has the columns file, options (as for `retrofit motion`) and dt ("refuse" to skip).
Exits with 1 unless 99 % finish or collapse, and none stores a peak that is not a number or passes after failing.
"""

import argparse
import csv
import sys
import time
import tomllib
import warnings
from collections import Counter
from concurrent.futures import as_completed
from pathlib import Path

import numpy as np

import retrofit
from fe_core.model import GRAVITY
from retrofit.executors import open_executor

REFERENCES = Path(__file__).resolve().parents[1] / "reference"
AXES = {"arch": "y", "building": "x", "tower": "x"}
PEAKS = ("peak_displacement", "peak_reaction", "peak_axial_force", "peak_moment")


def records(folder):
    with (folder / "index.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            words = row["options"].replace("--", "").split()
            kinds = {"dt": float, "channel": int}
            options = {key: kinds.get(key, str)(value) for key, value in zip(words[::2], words[1::2], strict=True)}
            if row["dt"] != "refuse":
                yield {"file": str((folder / row["file"]).resolve())} | options


def study_table(structure, record, peak):
    """The reference study's first scenario. The tower stands under its weight, and every diagonal can buckle."""
    table = tomllib.loads((REFERENCES / structure / "study.toml").read_text())
    table["model"] = str(REFERENCES / structure / "model.toml")
    table["motions"] = [{"name": "record", AXES[structure]: record, "scale_to": {"pga": peak * GRAVITY}}]
    table["scenarios"] = table["scenarios"][:1]
    if structure == "tower":
        table["analysis"] |= {"geometry": "corotational", "gravity": True}
        braces = {"groups": [f"diagonal-{storey}" for storey in range(1, 16)], "device": "buckling-brace"}
        table["scenarios"] = [{"name": "buckling", "replace": [braces]}]
    return table


def shake(structure, record, peak):
    """Return the status, the verdict, whether the results can be trusted as stored, and the seconds taken."""
    warnings.simplefilter("ignore", retrofit.InputWarning)
    started = time.process_time()
    results = retrofit.assess(retrofit.load_study(study_table(structure, record, peak)))
    status, verdict = results.status.item(), results.verdict.item()
    sound = all(name in results and np.isfinite(results[name]).all() for name in PEAKS)
    sound &= status == "ok" or (verdict != "pass" and "pass" not in results.check_verdict.values)
    return status, verdict, sound, time.process_time() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("records", type=Path)
    parser.add_argument("--structures", nargs="+", choices=list(AXES), default=list(AXES))
    parser.add_argument("--peaks", nargs="+", type=float, default=[0.1, 0.5, 1.0, 2.0, 3.0], help="in g")
    parser.add_argument("--files", nargs="+", help="only the records of these file names")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    chosen = [r for r in records(options.records) if not options.files or Path(r["file"]).name in options.files]
    runs = [(s, r, peak) for peak in options.peaks for s in options.structures for r in chosen]
    endings, unsound = Counter(), 0
    with open_executor(options.jobs) as executor:
        if options.jobs > 1:
            futures = {executor.submit(shake, *run): run for run in runs}
            finishing = ((futures[future], future.result()) for future in as_completed(futures))
        else:
            finishing = ((run, shake(*run)) for run in runs)
        for (structure, record, peak), (status, verdict, sound, seconds) in finishing:
            endings[status.partition(":")[0]] += 1
            unsound += not sound
            label = f"{structure:9}{Path(record['file']).name[:26]:27}{peak:4g} g{seconds:7.1f} s"
            print(f"{label}  {verdict:11}{'' if sound else 'UNSOUND '}{status}", flush=True)
    share = (endings["ok"] + endings["collapse"]) / len(runs)
    print(f"{dict(endings)}: {share:.1%} of {len(runs)} finish or collapse; {unsound} unsound")
    sys.exit(int(share < 0.99 or unsound > 0))


if __name__ == "__main__":
    main()
