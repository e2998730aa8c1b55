"""The genetic and swarm searches, on pymoo."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.cmopso import CMOPSO
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA, FitnessSurvival
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.util.archive import MultiObjectiveArchive

from retrofit.optimize.operators import (
    CountRepair,
    CubeSampling,
    NeverTwice,
    SpaceCrossover,
    SpaceMutation,
    SpaceSampling,
    genes_of,
    score,
)
from retrofit.optimize.problem import Genes, Proposals
from retrofit.optimize.searches import Search

# Terazawa and Takeuchi (2018), Tables 4 and 9.
TOURNAMENT = 3
CROSSOVER_RATE = 0.6
MIGRANTS = 2
GENERATIONS_BETWEEN_MIGRATIONS = 6

USUAL_CHANGES = 1.0
BURST_CHANGES = 4.0
GENERATIONS_BEFORE_BURST = 8
MATING_ROUNDS = 10
IDLE_GENERATIONS = 20


def _start(search: Search, algorithm: Algorithm, seed: int) -> Algorithm:
    problem = Problem(n_var=len(search.space.slots), n_obj=len(search.objectives), n_ieq_constr=1, xl=0.0, xu=1.0)
    return algorithm.setup(problem, seed=seed, termination=NoTermination())


def genetic(search: Search, seed: int) -> Proposals:
    return _evolve(search, [seed])


def island_genetic(search: Search, seed: int) -> Proposals:
    return _evolve(search, np.random.SeedSequence(seed).generate_state(search.islands).tolist())


def swarm(search: Search, seed: int) -> Proposals:
    kind = PSO if len(search.objectives) == 1 else _SeededMopso
    algorithm = _start(search, kind(pop_size=search.population, sampling=CubeSampling()), seed)
    tried: set[Genes] = set()
    idle = 0
    while idle < IDLE_GENERATIONS:
        particles = algorithm.ask()
        designs = [tuple(search.space.decode(one.X, algorithm.random_state).tolist()) for one in particles]
        idle = idle + 1 if tried.issuperset(designs) else 0
        tried.update(designs)
        score(particles, (yield designs), search.objectives)
        algorithm.tell(infills=particles)


EVOLUTIONS: dict[str, Callable[[Search, int], Proposals]] = {
    "ga": genetic,
    "island-ga": island_genetic,
    "nsga2": genetic,
    "pso": swarm,
    "mopso": swarm,
}


class _SeededMopso(CMOPSO):
    """pymoo thins its elites with an unseeded generator, which would make a run unrepeatable."""

    def _setup(self, problem: Problem, **options: Any) -> None:
        super()._setup(problem, **options)

        def thin(elites: Population, count: int) -> Population:
            return RankAndCrowding().do(problem, elites, n_survive=count, random_state=self.random_state)

        self.elites = MultiObjectiveArchive(truncation=thin, max_size=self.pop_size, truncate_size=self.elite_size)


class _Island:
    """One population. When it stops improving, it mutates heavily for a generation and keeps its best."""

    def __init__(self, search: Search, tried: set[Genes], seed: int) -> None:
        self.mutation = SpaceMutation(search.space, USUAL_CHANGES)
        parts = {
            "pop_size": search.population,
            "sampling": SpaceSampling(search.space),
            "crossover": SpaceCrossover(search.space, CROSSOVER_RATE),
            "mutation": self.mutation,
            "repair": CountRepair(search.space),
            "eliminate_duplicates": NeverTwice(tried),
        }
        if len(search.objectives) > 1:
            algorithm = NSGA2(**parts)
        else:
            selection = TournamentSelection(_first_in_order, pressure=TOURNAMENT)
            algorithm = GA(selection=selection, advance_after_initial_infill=True, **parts)
        algorithm.mating.n_max_iterations = MATING_ROUNDS
        self.algorithm = _start(search, algorithm, seed)
        self.stalled = 0

    def breed(self) -> Population:
        burst = self.stalled and self.stalled % GENERATIONS_BEFORE_BURST == 0
        for changes in (BURST_CHANGES,) if burst else (USUAL_CHANGES, BURST_CHANGES):
            self.mutation.changes = changes
            if (offspring := self.algorithm.ask()) is not None:
                return offspring
        return Population.empty()

    def accept(self, offspring: Population) -> None:
        if len(offspring):
            self.algorithm.tell(infills=offspring)
        improved = len(offspring) and not set(genes_of(offspring)).isdisjoint(genes_of(self.algorithm.opt))
        self.stalled = 0 if improved else self.stalled + 1

    def receive(self, migrants: Population) -> None:
        own = self.algorithm.pop
        merged = Population.merge(own, NeverTwice(set()).do(migrants, own))
        self.algorithm.pop = FitnessSurvival().do(self.algorithm.problem, merged, n_survive=self.algorithm.pop_size)


def _first_in_order(population: Population, entrants: np.ndarray, **_: Any) -> np.ndarray:
    """Win each tournament by position, since survival leaves the population sorted from best to worst."""
    return entrants.min(axis=1, keepdims=True)


def _evolve(search: Search, seeds: Sequence[int]) -> Proposals:
    tried: set[Genes] = set()
    islands = [_Island(search, tried, seed) for seed in seeds]
    ring = np.random.default_rng(seeds)
    idle = 0
    for generation in itertools.count(1):
        broods = []
        for island in islands:
            broods.append(island.breed())
            tried.update(genes_of(broods[-1]))
        designs = [genes for brood in broods for genes in genes_of(brood)]
        outcomes = iter((yield designs))
        for island, brood in zip(islands, broods, strict=True):
            score(brood, list(itertools.islice(outcomes, len(brood))), search.objectives)
            island.accept(brood)
        idle = 0 if designs else idle + 1
        if idle == IDLE_GENERATIONS or len(tried) >= search.space.size:
            return
        islands = [island for island in islands if island.algorithm.is_initialized]
        if len(islands) > 1 and generation % GENERATIONS_BETWEEN_MIGRATIONS == 0:
            order = ring.permutation(len(islands))
            best = [islands[index].algorithm.pop[:MIGRANTS] for index in order]
            for index, migrants in zip(np.roll(order, 1), best, strict=True):
                islands[index].receive(migrants)
