"""The reduced history against the direct one. Prints the table of docs/reduced-history.md.

python tests/benchmarks/reduced_accuracy.py
"""

from pathlib import Path

import numpy as np

import retrofit
from retrofit.evaluation import Request, evaluate

RUNS = {
    "Reference tower": (Path(__file__).parents[1] / "reference/tower/study.toml", "five-storeys", "synthetic"),
    "`lattice-tower`, 1G": ("lattice-tower", "retrofitted", "1G"),
    "`lattice-tower`, 1R": ("lattice-tower", "retrofitted", "1R"),
    "`lattice-tower-viscoelastic`, 1R": ("lattice-tower-viscoelastic", "viscoelastic", "1R"),
    "`brb-frame`": ("brb-frame", "staggered", "wave-1"),
}
QUANTITIES = {
    "Displacement": ("peak_displacement", np.s_[..., :3]),
    "Reaction": ("peak_reaction", np.s_[..., :3]),
    "Axial force": ("peak_axial_force", ...),
    "Moment": ("peak_moment", ...),
    "BRB strain": ("peak_strain_ratio", ...),
    "Cumulative": ("cumulative_plastic_ratio", ...),
    "Horizontal acceleration": ("peak_acceleration", np.s_[..., :2]),
}


def difference(reduced, direct, name, part):
    found, expected = (np.nan_to_num(evaluation.peaks(name)[part]) for evaluation in (reduced, direct))
    return f"{100 * abs(found - expected).max() / expected.max():.2f}" if expected.any() else ""


def main():
    print(f"| Structure | Vectors | {' | '.join(QUANTITIES)} |\n" + "|---" * (2 + len(QUANTITIES)) + "|")
    for title, (source, scenario, motion) in RUNS.items():
        study = retrofit.load_study(source)
        reduced, direct = (
            evaluate(study, study.scenario(scenario), Request(integration=path, motions=[motion], histories=True))
            for path in ("reduced", "direct")
        )
        cells = [difference(reduced, direct, *quantity) for quantity in QUANTITIES.values()]
        print(f"| {title} | {reduced.peaks('basis_size')[0]} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
