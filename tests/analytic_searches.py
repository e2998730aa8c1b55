"""Search problems whose answers are known in closed form."""

import math
import os
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from retrofit.optimize.checkpoint import Checkpoint
from retrofit.optimize.counts import DEVICE, KEEP, Count
from retrofit.optimize.driver import Driver, Plan
from retrofit.optimize.problem import Decision, Outcome, Place, Quantity, failure
from retrofit.optimize.searches import Search, start_search
from retrofit.optimize.space import Capacities, DesignSpace, Slot
from retrofit.optimize.workers import Evaluator

WORTH = np.array([3, 14, 1, 9, 12, 5, 15, 7, 2, 11, 4, 13, 6, 10, 8.0])
BEST_LAYOUT = tuple(float(worth > 10) for worth in WORTH)


def count_of(action, places, least, most):
    weights = np.zeros((places, 3), dtype=int)
    weights[:, action] = 1
    return Count(weights, least, most)


def five_of_fifteen():
    return DesignSpace([Slot((KEEP, DEVICE))] * 15, [count_of(DEVICE, 15, 5, 5)])


def sizes(count):
    return DesignSpace([Slot((DEVICE,), Capacities((1.0, 3.0), continuous=True))] * count)


def forgone_worth(genes):
    """Least, at 55, for the five places of most worth. A device at the third place is a mechanism."""
    return failure("mechanism") if genes[2] else Outcome({"f": float(WORTH @ (1 - np.array(genes)))})


def bowl(genes):
    """With the sum held to 8 or more, four genes are best at 2 each, where f = 1."""
    ratio = 8 / sum(genes)
    values = {"f": sum((gene - 1.5) ** 2 for gene in genes), "constraint_ratio": ratio}
    return Outcome(values, max(ratio - 1, 0.0), "too light" if ratio > 1 else "")


def two_bowls(genes):
    """The front is sqrt(f) + sqrt(g) = sqrt(number of genes)."""
    return Outcome({"f": sum((gene - 1.5) ** 2 for gene in genes), "g": sum((gene - 2.5) ** 2 for gene in genes)})


@dataclass
class Analytic:
    space: DesignSpace
    function: object
    algorithm: str = "ga"
    objectives: tuple = ("f",)
    proof: object = None
    log: Path | None = None
    pause: float = 0.0
    estimated_by = "formula"
    confirmed_by = "nonlinear history"

    @property
    def size(self):
        return self.space.size

    @property
    def quantities(self):
        return [Quantity(name, "1", name) for name in (*self.objectives, "constraint_ratio")]

    @property
    def places(self):
        return [Place(f"place-{index}", (f"member-{index}",)) for index in range(len(self.space.slots))]

    def propose(self, seed):
        return start_search(self.algorithm, Search(self.space, self.objectives, population=20, islands=3), seed)

    def estimate(self, genes):
        if self.log:
            with self.log.open("a") as file:
                file.write(f"{os.getpid()} {genes}\n")
        time.sleep(self.pause)
        return self.function(genes)

    def confirm(self, genes):
        return (self.proof or self.function)(genes)

    def baselines(self):
        return {}

    def describe(self, genes):
        return [Decision("brb" if gene else "keep", gene or math.nan) for gene in genes]

    def scenario(self, genes, name):
        return {"name": name}


def search(problem, folder=None, workers=None, watch=None, **plan):
    workers = workers or Evaluator(problem)
    try:
        return Driver(
            workers, Plan(**plan), Checkpoint(folder, "0123456789abcdef", str(plan.get("seed", 1))), watch
        ).run()
    finally:
        workers.close()


def answer(findings):
    return list(findings.estimates.items()), list(findings.finalists.items()), findings.stopped
