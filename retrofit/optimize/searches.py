"""Choose and start a search. Each is a generator that yields designs and is sent their outcomes."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec

from retrofit.errors import refuse
from retrofit.optimize.problem import Proposals
from retrofit.optimize.space import DesignSpace

ENUMERATION_BATCH = 4096


@dataclass(frozen=True)
class Search:
    """A space, what to minimise in it, and the size of a generation (of each island, if there are several)."""

    space: DesignSpace
    objectives: Sequence[str]
    population: int = 30
    islands: int = 4


def choose_algorithm(search: Search, evaluations: int) -> str:
    """Return the search that suits a space and a budget."""
    if search.space.size <= evaluations:
        return "enumerate"
    several = len(search.objectives) > 1
    if search.space.has_fixed_layout:
        return "mopso" if several else "pso"
    return "nsga2" if several else "ga"


def require_library(algorithm: str) -> None:
    """Refuse a search that needs pymoo where that is not installed."""
    if algorithm != "enumerate" and not find_spec("pymoo"):
        cause = f'"{algorithm}" needs pymoo, which is left out from Python 3.15 on because it has no wheel there.'
        remedy = 'Run "pip install pymoo", which may need a C++ compiler, or use Python 3.11 to 3.14.'
        raise refuse("[optimize] algorithm", cause, remedy)


def start_search(algorithm: str, search: Search, seed: int) -> Proposals:
    if algorithm == "enumerate":
        return _enumerate(search.space)
    from retrofit.optimize.evolution import EVOLUTIONS

    return EVOLUTIONS[algorithm](search, seed)


def _enumerate(space: DesignSpace) -> Proposals:
    designs = iter(space)
    while batch := list(itertools.islice(designs, ENUMERATION_BATCH)):
        yield batch
