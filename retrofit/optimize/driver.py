"""Run a search within its budget, then confirm its finalists."""

import math
import statistics
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace

from retrofit.optimize.checkpoint import Checkpoint, Stage
from retrofit.optimize.problem import Genes, Outcome, Quantity, SearchProblem
from retrofit.optimize.ranking import CONSTRAINT_RATIO, in_order, merit, shortlist
from retrofit.optimize.workers import Evaluator

CONFIRMATION_ROUNDS = 4


@dataclass(frozen=True)
class Plan:
    """How far a search goes. The budget counts the whole search, across every run that has resumed it."""

    seed: int = 1
    evaluations: float = math.inf
    seconds: float = math.inf
    finalists: int = 5


@dataclass(frozen=True)
class Progress:
    """Where a search stands. `total` and `seconds_left` are upper bounds, and infinite if unknown.

    `best` holds the objectives of the best feasible estimate so far, and is empty until there is one.
    """

    stage: Stage
    done: int
    total: float
    seconds_left: float
    best: dict[Quantity, float]


@dataclass
class Findings:
    """Every design in the order of its proposal, and each family's finalists by their confirmed merit."""

    estimates: dict[Genes, Outcome] = field(default_factory=dict)
    generations: dict[Genes, int] = field(default_factory=dict)
    finalists: dict[Genes, Outcome] = field(default_factory=dict)
    baselines: dict[str, tuple[Genes, Outcome, Outcome]] = field(default_factory=dict)
    stopped: str = ""
    seconds: float = 0.0


class Driver:
    """Replays a search against its checkpoint, and evaluates only the designs that the checkpoint lacks."""

    def __init__(
        self, workers: Evaluator, plan: Plan, checkpoint: Checkpoint, watch: Callable[[Progress], None] | None = None
    ) -> None:
        self.problem: SearchProblem = workers.problem
        self.workers, self.plan, self.checkpoint, self.watch = workers, plan, checkpoint, watch
        self._asked: set[Genes] = set()
        self._best: Outcome | None = None
        self._began = time.monotonic()
        self._seconds_before = checkpoint.seconds
        self._evaluated_now = 0

    def run(self) -> Findings:
        findings = Findings()
        baselines = self.problem.baselines()
        findings.stopped = self._search(findings)
        findings.seconds = self.checkpoint.seconds
        for family in sorted({outcome.family for outcome in findings.estimates.values()}):
            kin = {genes: outcome for genes, outcome in findings.estimates.items() if outcome.family == family}
            findings.finalists |= self._confirm_finalists(kin)
        designs = list(baselines.values())
        estimated, confirmed = self._outcomes("estimate", designs), self._outcomes("confirm", designs)
        findings.baselines = {name: (genes, estimated[genes], confirmed[genes]) for name, genes in baselines.items()}
        return findings

    def _search(self, findings: Findings) -> str:
        known = self.checkpoint.outcomes["estimate"]
        with closing(self.problem.propose(self.plan.seed)) as proposals, suppress(StopIteration):
            batch, generation = next(proposals), 0
            while True:
                fresh = [genes for genes in dict.fromkeys(batch) if genes not in self._asked]
                affordable = fresh[: int(min(len(fresh), self.plan.evaluations - len(self._asked)))]
                self._estimate(affordable)
                for genes in (genes for genes in affordable if genes in known):
                    self._asked.add(genes)
                    design = known[genes].moved_to or genes
                    findings.estimates.setdefault(design, known[genes])
                    findings.generations.setdefault(design, generation)
                if not self._asked.issuperset(affordable):
                    return "the time budget was spent"
                if len(affordable) < len(fresh):
                    return "the evaluation budget was spent"
                batch, generation = proposals.send([known[genes] for genes in batch]), generation + 1
        return "every design was evaluated" if len(self._asked) >= self.problem.size else "it found nothing new to try"

    def _estimate(self, designs: Sequence[Genes]) -> None:
        known = self.checkpoint.outcomes["estimate"]
        missing = [genes for genes in designs if genes not in known]
        self._note_best([known[genes] for genes in designs if genes in known])
        if not missing or self.checkpoint.seconds >= self.plan.seconds:
            return
        done = len(self._asked) + len(designs) - len(missing)
        total = min(self.plan.evaluations, self.problem.size)
        for results in self.workers.evaluate("estimate", missing):
            elapsed = time.monotonic() - self._began
            self.checkpoint.add("estimate", results, self._seconds_before + elapsed)
            self._note_best([outcome for _, outcome in results])
            self._evaluated_now += len(results)
            done += len(results)
            time_left = self.plan.seconds - self.checkpoint.seconds
            left = min((total - done) * elapsed / self._evaluated_now, max(time_left, 0))
            self._tell("estimate", done, total, left)
            if time_left <= 0:
                return

    def _tell(self, stage: Stage, done: int, total: float, seconds_left: float) -> None:
        if self.watch:
            values = self._best.values if self._best and self._best.feasible else {}
            objectives = [one for one in self.problem.quantities if one.name in self.problem.objectives]
            best = {quantity: values[quantity.name] for quantity in objectives if quantity.name in values}
            self.watch(Progress(stage, done, total, seconds_left, best))

    def _note_best(self, outcomes: list[Outcome]) -> None:
        contenders = outcomes if self._best is None else [self._best, *outcomes]
        self._best = min(contenders, key=lambda outcome: merit(outcome, self.problem.objectives), default=None)

    def _outcomes(self, stage: Stage, designs: Sequence[Genes]) -> dict[Genes, Outcome]:
        """Return outcomes whatever is left of the budget."""
        known = self.checkpoint.outcomes[stage]
        missing = [genes for genes in dict.fromkeys(designs) if genes not in known]
        began, done = time.monotonic(), 0
        if missing:
            self._tell(stage, 0, len(missing), math.inf)
        for results in self.workers.evaluate(stage, missing):
            self.checkpoint.add(stage, results, self.checkpoint.seconds)
            done += len(results)
            self._tell(stage, done, len(missing), (len(missing) - done) * (time.monotonic() - began) / done)
        return {genes: known[genes] for genes in designs}

    def _confirm_finalists(self, estimates: dict[Genes, Outcome]) -> dict[Genes, Outcome]:
        """Confirm the best estimates. If the history rejects them all, try designs with more to spare."""
        objectives = self.problem.objectives
        confirmed: dict[Genes, Outcome] = {}
        for _ in range(CONFIRMATION_ROUNDS):
            optimism = _optimism(estimates, confirmed)
            rest = {genes: _discounted(one, optimism) for genes, one in estimates.items() if genes not in confirmed}
            confirmed |= self._outcomes("confirm", shortlist(rest, objectives, self.plan.finalists))
            hopeful = any(_may_hold(outcome, optimism) for genes, outcome in rest.items() if genes not in confirmed)
            if any(outcome.feasible for outcome in confirmed.values()) or not hopeful:
                break
        return {genes: confirmed[genes] for genes in in_order(confirmed, objectives)}


def _optimism(estimates: dict[Genes, Outcome], confirmed: dict[Genes, Outcome]) -> float:
    """Return by what factor the history has exceeded the estimates of the governing constraint."""
    pairs = [
        (one.values.get(CONSTRAINT_RATIO, 0.0), estimates[genes].values.get(CONSTRAINT_RATIO, 0.0))
        for genes, one in confirmed.items()
    ]
    factors = [proven / estimated for proven, estimated in pairs if proven > 0 and estimated > 0]
    return max(statistics.median(factors), 1.0) if factors else 1.0


def _may_hold(outcome: Outcome, optimism: float) -> bool:
    """A design that is infeasible only for a check that the estimate cannot make may yet pass in the history."""
    return outcome.feasible or outcome.values.get(CONSTRAINT_RATIO, math.inf) * optimism <= 1


def _discounted(outcome: Outcome, optimism: float) -> Outcome:
    excess = outcome.values.get(CONSTRAINT_RATIO, 0.0) * optimism - 1
    return replace(outcome, violation=excess) if optimism > 1 and excess > outcome.violation else outcome
