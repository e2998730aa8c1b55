"""A design space as pymoo's sampling, mutation, repair and duplicate removal."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from retrofit.optimize.problem import Genes, Outcome
from retrofit.optimize.space import DesignSpace, Vector

# pymoo subtracts scores from each other, so a design without a result takes a finite one that any other beats.
WORST = 1e30


class SpaceSampling(Sampling):
    def __init__(self, space: DesignSpace) -> None:
        super().__init__()
        self.space = space

    def _do(self, problem: Problem, n_samples: int, *_: Any, random_state: Any = None, **__: Any) -> Vector:
        return self.space.sample(n_samples, random_state)


class SpaceMutation(Mutation):
    """A Poisson number of small changes to each design, `changes` on average."""

    def __init__(self, space: DesignSpace, changes: float) -> None:
        super().__init__()
        self.space = space
        self.changes = changes

    def _do(self, problem: Problem, designs: Vector, *_: Any, random_state: Any = None, **__: Any) -> Vector:
        designs = designs.copy()
        for genes in designs:
            for _change in range(random_state.poisson(self.changes)):
                self.space.mutate(genes, random_state)
        return designs


class CountRepair(Repair):
    def __init__(self, space: DesignSpace) -> None:
        super().__init__()
        self.space = space

    def _do(self, problem: Problem, designs: Vector, random_state: Any = None, **_: Any) -> Vector:
        return np.array([self.space.repair(genes, random_state) for genes in designs])


class NeverTwice(DuplicateElimination):
    """Drops offspring that are twins, or that any generation has tried."""

    def __init__(self, tried: set[Genes]) -> None:
        super().__init__()
        self.tried = tried

    def do(self, pop: Population, *others: Population, **_: Any) -> Population:
        taken = {genes for other in others for genes in genes_of(other)}
        fresh = []
        for index, genes in enumerate(genes_of(pop)):
            if genes not in taken and genes not in self.tried:
                taken.add(genes)
                fresh.append(index)
        return pop[fresh]


def genes_of(population: Population) -> list[Genes]:
    return [tuple(individual.X.tolist()) for individual in population]


def score(population: Population, outcomes: Sequence[Outcome], objectives: Sequence[str]) -> None:
    """Write the outcomes into the individuals."""
    for individual, outcome in zip(population, outcomes, strict=True):
        individual.F = np.minimum(outcome.scores(objectives), WORST)
        individual.G = np.array([min(outcome.violation, WORST)])
        individual.H = np.empty(0)
