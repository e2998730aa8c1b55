"""Enumerate the tower's 3,003 layouts by GRSA and by history, then judge the GA and GRSA against those tables.

    python tests/benchmarks/search_tower_layouts.py FOLDER [--variant NAME] [--jobs N] [--grsa-only]

The tables are kept in FOLDER, so a second run resumes or only reports.
"""

import argparse
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

from retrofit import load_study
from retrofit.executors import open_executor
from retrofit.optimize.checkpoint import Checkpoint
from retrofit.optimize.driver import Driver, Plan
from retrofit.optimize.fingerprint import fingerprint
from retrofit.optimize.layout import LayoutProblem
from retrofit.optimize.session import search_settings
from retrofit.optimize.workers import Evaluator, PooledEvaluator

OBJECTIVES = {"drift": "drift", "check.buckling_ratio": "check_buckling_ratio"}
SEEDS = range(1, 11)


class Shuffled(LayoutProblem):
    """Enumerates in a random order, so that an unfinished table is a fair sample."""

    def propose(self, seed):
        layouts = list(self.choices.space)
        yield [layouts[index] for index in np.random.default_rng(seed).permutation(len(layouts))]

    def baselines(self):
        return {}


class Lookup(Evaluator):
    def __init__(self, problem, table):
        super().__init__(problem)
        self.table = table

    def evaluate(self, stage, designs):
        return ([(genes, self.table[genes])] for genes in designs)


def enumerate_layouts(study, method, arguments):
    changes = {"method": method, "algorithm": "enumerate", "minimize": list(OBJECTIVES)}
    settings = search_settings(study, arguments.variant, changes)
    problem = Shuffled(study, settings)
    checkpoint = Checkpoint(arguments.folder / "-".join([method, *arguments.variant]), fingerprint(study, settings))
    with closing(PooledEvaluator(problem, partial(open_executor, arguments.jobs))) as evaluator:
        Driver(evaluator, Plan(finalists=0), checkpoint).run()
    table = {genes: checkpoint.outcomes["estimate"][genes] for genes in problem.choices.space}
    failed = sum(not outcome.feasible for outcome in table.values())
    print(f"{method}: {len(table)} layouts in {checkpoint.seconds:.0f} s, {failed} without a result")
    return table


def storeys(genes):
    return " ".join(str(storey) for storey, gene in enumerate(genes, 1) if gene)


def scores(table, name):
    return np.array([outcome.scores([name])[0] for outcome in table.values()])


def judge_ga(study, variants, objective, table):
    name = OBJECTIVES[objective]
    problem = LayoutProblem(study, search_settings(study, variants, {"algorithm": "ga", "minimize": objective}))
    problem.baselines = dict
    best, gaps, needed = scores(table, name).min(), [], []
    for seed in SEEDS:
        plan = Plan(seed, evaluations=len(table) // 5, finalists=0)
        found = scores(Driver(Lookup(problem, table), plan, Checkpoint()).run().estimates, name) / best - 1
        gaps.append(found.min())
        needed.append(int(np.argmax(found <= 0.01)) + 1 if found.min() <= 0.01 else np.inf)
    close = int((scores(table, name) <= 1.01 * best).sum())
    print(
        f"  GA, {len(table) // 5} evaluations: within 1 % in {sum(gap <= 0.01 for gap in gaps)} of {len(gaps)} seeds "
        f"({close} layouts are), worst {max(gaps):.2%}; evaluations needed: median {np.median(needed):.0f}"
    )


def judge_grsa(name, estimates, histories):
    estimated, proven, layouts = scores(estimates, name), scores(histories, name), list(estimates)
    order, both = np.argsort(estimated), np.isfinite(estimated + proven)
    print(f"  Spearman {spearmanr(estimated[both], proven[both]).statistic:.3f}", end="; ")
    print(f"median GRSA / history {np.median(estimated[both] / proven[both]):.3f}")
    print(f"  best by history: storeys {storeys(layouts[proven.argmin()])}, {proven.min():.4g}")
    for count in (1, 5, 20):
        worse = proven[order[:count]].min() / proven.min() - 1
        print(f"  the best by history among GRSA's first {count} is {worse:.1%} worse than that")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--variant", action="append", default=[])
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--grsa-only", action="store_true")
    arguments = parser.parse_args()
    study = load_study("lattice-tower")
    estimates = enumerate_layouts(study, "grsa", arguments)
    histories = None if arguments.grsa_only else enumerate_layouts(study, "history", arguments)
    for objective, name in OBJECTIVES.items():
        for variants, first in (([], 0), (["upper"], 2)):
            table = {genes: outcome for genes, outcome in estimates.items() if not any(genes[:first])}
            best = list(table)[scores(table, name).argmin()]
            print(f"{objective}, {len(table)} layouts. Best by GRSA: storeys {storeys(best)}")
            judge_ga(study, [*arguments.variant, *variants], objective, table)
            if histories:
                judge_grsa(name, table, {genes: histories[genes] for genes in table})


if __name__ == "__main__":
    main()
