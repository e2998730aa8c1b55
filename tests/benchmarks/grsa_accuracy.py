"""GRSA against the nonlinear history, over random layouts of BRBs in the tower and the nine-storey frame.

    python tests/benchmarks/grsa_accuracy.py [LAYOUTS]

Prints the table of docs/grsa.md. An error is (GRSA - history) / history, for one layout under one motion.
"""

import sys
from dataclasses import replace

import numpy as np

import retrofit
from retrofit.evaluation import Request, evaluate
from retrofit.methods.grsa import Settings
from retrofit.study import Scenario

QUANTITIES = {
    "drift": "peak_drift",
    "base shear": "peak_base_shear",
    "axial force": "peak_axial_force",
    "BRB strain": "peak_strain_ratio",
}


def tower_layout(random):
    """BRBs of the paper's capacities in five of the fifteen storeys."""
    core = {"device": "brb", "fy": 225, "hardening": 0.02}
    storeys = random.choice(np.arange(1, 16), 5, replace=False)
    tables = [core | {"groups": [f"diagonal-{n}"], "yield_force": 388 if n <= 2 else 200} for n in storeys]
    return Scenario.model_validate({"name": "layout", "replace": tables})


def frame_layout(random):
    """A pair of BRBs in any bay of five to nine of the storeys."""
    storeys = random.choice(np.arange(1, 10), random.integers(5, 10), replace=False)
    braces = [{"storeys": [int(n)], "bays": [int(random.integers(1, 5))], "sections": "brb"} for n in storeys]
    return Scenario.model_validate({"name": "layout", "parameters": {"braces": braces}})


def largest(study, layouts, method, motions):
    """Return (layout and motion, quantity), with NaN where an analysis did not finish."""
    request = Request(method=method, motions=motions, checks=[])
    outcomes = [outcome for layout in layouts for outcome in evaluate(study, layout, request).outcomes.values()]
    return np.array(
        [
            [np.nanmax(o.variables[name]) if o.status == "ok" else np.nan for name in QUANTITIES.values()]
            for o in outcomes
        ]
    )


def summary(errors):
    worst = errors[abs(errors).argmax()]
    return f"{np.median(abs(errors)):.1%} / {errors.mean():+.1%} / {worst:+.0%}".replace("%", "")


def main(count):
    tower, frame = retrofit.load_study("lattice-tower"), retrofit.load_study("brb-frame")
    sets = {
        "Tower on the ground": (tower, tower_layout, ["1G", "2G", "3G"], "adm"),
        "Tower on the roof": (tower, tower_layout, ["1R", "2R", "3R"], "adm"),
        "Nine-storey frame": (frame, frame_layout, None, "gsm"),
    }
    print(f"| Case | Rule | Converged | {' | '.join(name[0].upper() + name[1:] for name in QUANTITIES)} |")
    print("|---" * (3 + len(QUANTITIES)) + "|")
    defaults = []
    for title, (study, layout, motions, default) in sets.items():
        random = np.random.default_rng(0)
        layouts = [layout(random) for _ in range(count)]
        history = largest(study, layouts, "history", motions)
        for rule in ("gsm", "adm", "dsm"):
            ruled = replace(study, tables=study.tables | {"grsa": Settings(linearisation=rule)})
            errors = largest(ruled, layouts, "grsa", motions) / history - 1
            defaults += [errors] * (rule == default)
            print(row(title, rule.upper() + " (default)" * (rule == default), errors))
    print(row("All", "Default", np.vstack(defaults)))


def row(title, rule, errors):
    done = errors[~np.isnan(errors).any(axis=1)]
    return f"| {title} | {rule} | {len(done)} of {len(errors)} | {' | '.join(map(summary, done.T))} |"


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 24)
