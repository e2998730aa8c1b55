"""A design space as pymoo's sampling, crossover, mutation, repair and duplicate removal."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.operators.crossover.ux import UniformCrossover

from retrofit.optimize.problem import Genes, Outcome
from retrofit.optimize.space import DesignSpace, Vector, scattered

# pymoo subtracts scores from each other, so a design without a result takes a finite one that any other beats.
WORST = 1e30


class SpaceSampling(Sampling):
    def __init__(self, space: DesignSpace) -> None:
        super().__init__()
        self.space = space

    def _do(self, problem: Problem, n_samples: int, *_: Any, random_state: Any = None, **__: Any) -> Vector:
        return self.space.sample(n_samples, random_state)


class CubeSampling(Sampling):
    def _do(self, problem: Problem, n_samples: int, *_: Any, random_state: Any = None, **__: Any) -> Vector:
        return np.array([scattered(problem.n_var, random_state) for _sample in range(n_samples)])


class SpaceCrossover(UniformCrossover):
    """Uniform crossover, which also blends a continuous capacity that both parents have."""

    def __init__(self, space: DesignSpace, rate: float) -> None:
        super().__init__(prob=rate)
        self.space = space

    def _do(self, problem: Problem, parents: Vector, *_: Any, random_state: Any = None, **__: Any) -> Vector:
        children = super()._do(problem, parents, random_state=random_state)
        for place, slot in enumerate(self.space.slots):
            if slot.capacities.continuous:
                for mating in np.flatnonzero((parents[:, :, place] > 0).all(axis=0)):
                    one, other = parents[:, mating, place]
                    blends = one + (other - one) * random_state.uniform(-0.25, 1.25, 2)
                    children[:, mating, place] = [slot.capacities.rounded(blend) for blend in blends]
        return children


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
