"""Time a warm `retrofit.assess` against OpenSeesPy's history, in turn on one core.

python tests/benchmarks/against_opensees.py [--peer ../shared/reference/peer.py] [--like-for-like]
"""

import argparse
import itertools
import json
import os
import random
import statistics
import subprocess
import sys
import time
import tomllib
import warnings
from pathlib import Path

from threadpoolctl import threadpool_limits

import retrofit
from retrofit.optimize.layout import LayoutProblem
from retrofit.optimize.session import search_settings

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "tests" / "reference"
FASTEST = {
    "arch": ["--pdelta"],
    "building": ["--pdelta"],
    "tower": ["--system", "BandSPD", "--algorithm", "ModifiedNewton -initial"],
}
SECONDS_TIMED = 10
WORK = [
    ("arch", "fibre history", {}, 25),
    ("building", "fibre history", {}, 25),
    ("tower", "direct history", {"integration": "direct"}, 25),
    ("tower", "reduced history", {"integration": "reduced"}, 400),
    ("tower", "GRSA", {"method": "grsa"}, 200),
]


def opensees_seconds(peer, name, flags):
    command = [sys.executable, peer, REFERENCE / name / "study.toml", "--time", *flags]
    printed = subprocess.run(command, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}, capture_output=True, check=True)
    return json.loads(printed.stdout)["seconds"]


def median_seconds(work, inputs):
    """Return the median wall time after a first call, over enough calls to outlast a burst of the machine's noise."""
    times = []
    for given in inputs:
        start = time.perf_counter()
        work(given)
        times.append(time.perf_counter() - start)
        if sum(times[1:]) > SECONDS_TIMED:
            break
    return statistics.median(times[1:])


def reference_study(name, **analysis):
    """Return a reference study with other analysis settings."""
    folder = REFERENCE / name
    document = tomllib.loads((folder / "study.toml").read_text())
    document["model"] = str(folder / document["model"])
    document["analysis"] |= analysis
    for motion, axis in itertools.product(document["motions"], "xyz"):
        if axis in motion:
            motion[axis]["file"] = str(folder / motion[axis]["file"])
    return document


def assess_last(study):
    results = retrofit.assess(study, scenarios=[study.scenarios[-1].name], jobs=1)
    assert (results.status == "ok").all()


def search_seconds():
    """Return the time of one layout under one motion in the tower's search."""
    study = retrofit.load_study("lattice-tower")
    settings = search_settings(study, (), {})
    problem = LayoutProblem(study, settings)
    layouts = list(problem.choices.space)
    assert problem.estimate(layouts[0]).feasible
    return median_seconds(problem.estimate, random.Random(0).sample(layouts, 500)) / len(settings.motions)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", default=ROOT.parent / "shared" / "reference" / "peer.py")
    parser.add_argument("--like-for-like", action="store_true", help="also time OpenSees with corotational beams")
    options = parser.parse_args()
    warnings.simplefilter("ignore", retrofit.InputWarning)
    threadpool_limits(1)
    theirs = {}

    def show(work, baseline, ours, floor):
        print(f"| {work} | {baseline:.1f} s | {1e3 * ours:,.1f} ms | {baseline / ours:,.0f} | {floor} |", flush=True)

    print("| Work | OpenSees | Ours | Ratio | Floor |\n|---|---|---|---|---|")
    for name, work, analysis, floor in WORK:
        if name not in theirs:
            theirs[name] = opensees_seconds(options.peer, name, FASTEST[name])
        studies = (retrofit.load_study(reference_study(name, **analysis)) for _ in itertools.count())
        ours = median_seconds(assess_last, studies)
        show(f"Reference {name}, {work}", theirs[name], ours, floor)
        if options.like_for_like and name != "tower":
            show("The same, with OpenSees corotational too", opensees_seconds(options.peer, name, []), ours, "")
    show("One GRSA evaluation in the tower's search", theirs["tower"], search_seconds(), "2,000")


if __name__ == "__main__":
    main()
