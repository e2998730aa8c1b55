"""What a search is made of, so that any search shares one way of running, resuming and reporting."""

import math
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

Genes = tuple[float, ...]
"""One design. Two designs are the same if their genes are equal."""


@dataclass(frozen=True)
class Quantity:
    """A number that is reported for each design, with its SI unit."""

    name: str
    units: str
    long_name: str


@dataclass(frozen=True)
class Place:
    """Something that a search decides: the members at one place, or one section."""

    name: str
    members: tuple[str, ...] = ()


@dataclass(frozen=True)
class Decision:
    """What one design does at one place: an option or a section's name, and any yield force (N) and slip (m)."""

    option: str
    capacity: float = math.nan
    slip: float = math.nan


@dataclass(frozen=True)
class Outcome:
    """The evaluation of one design.

    `violation` is 0 for a feasible design, the summed relative excess for one that breaks constraints, and
    infinite for one that has no result; `reason` then says why. An evaluation that itself improves on the design
    it was given, such as a whole local descent, names the design that it ended at in `moved_to`. Each `family`
    of designs has finalists of its own.
    """

    values: Mapping[str, float] = field(default_factory=dict)
    violation: float = 0.0
    reason: str = ""
    moved_to: Genes | None = None
    family: str = ""

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    def scores(self, objectives: Sequence[str]) -> tuple[float, ...]:
        """Return the objectives' values, infinite where there is none."""
        found = (self.values.get(name, math.nan) for name in objectives)
        return tuple(math.inf if math.isnan(value) else value for value in found)


def failure(reason: str) -> Outcome:
    """Return the outcome of a design that has no result."""
    return Outcome(violation=math.inf, reason=reason)


Proposals = Generator[Sequence[Genes], Sequence[Outcome], None]
"""A search: `outcomes = yield designs`, until it has nothing more to try or the budget closes it."""


class SearchProblem(Protocol):
    """A design space with its search and its evaluation. It is pickled once for each worker.

    A run resumes by replaying `propose` against the stored outcomes. So `propose` must depend on nothing but its
    seed and the outcomes that it is sent, and an outcome on nothing but the design.
    """

    @property
    def algorithm(self) -> str:
        """The search's name, for the report."""

    @property
    def estimated_by(self) -> str:
        """The method behind `estimate`, for the report."""

    @property
    def confirmed_by(self) -> str:
        """The method behind `confirm`, for the report."""

    @property
    def size(self) -> float:
        """The number of designs in the space, which may be infinite."""

    @property
    def objectives(self) -> Sequence[str]:
        """The names of the quantities to minimise."""

    @property
    def quantities(self) -> Sequence[Quantity]:
        """Everything that `Outcome.values` may hold, the objectives included."""

    @property
    def places(self) -> Sequence[Place]:
        """What is decided, in the order of `describe`."""

    def propose(self, seed: int) -> Proposals:
        """Yield batches of designs. A design that was proposed before costs nothing."""

    def estimate(self, genes: Genes) -> Outcome:
        """Evaluate a design as the search sees it."""

    def confirm(self, genes: Genes) -> Outcome:
        """Evaluate a finalist with every check, and by nonlinear history if the study has motions."""

    def baselines(self) -> Mapping[str, Genes]:
        """Return named designs to show beside the winners. They do not compete."""

    def describe(self, genes: Genes) -> Sequence[Decision]:
        """Return what the design does at each place."""

    def scenario(self, genes: Genes, name: str) -> dict[str, Any]:
        """Return the design as a `[[scenarios]]` table of a study file."""
