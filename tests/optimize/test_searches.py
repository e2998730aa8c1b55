import math
from dataclasses import replace

import pytest
from analytic_searches import (
    BEST_LAYOUT,
    Analytic,
    answer,
    bowl,
    count_of,
    five_of_fifteen,
    forgone_worth,
    search,
    sizes,
    two_bowls,
)

from retrofit.optimize.counts import DEVICE, KEEP
from retrofit.optimize.problem import Outcome, failure
from retrofit.optimize.ranking import fronts, shortlist
from retrofit.optimize.searches import Search, choose_algorithm
from retrofit.optimize.space import DesignSpace, Slot


@pytest.mark.parametrize(("algorithm", "evaluations"), [("enumerate", 3003), ("ga", 300), ("island-ga", 600)])
def test_the_best_layout_is_found_with_counts_kept_and_nothing_evaluated_twice(algorithm, evaluations):
    evaluated = []
    problem = Analytic(five_of_fifteen(), lambda g: evaluated.append(g) or forgone_worth(g), algorithm)
    problem.proof = forgone_worth
    findings = search(problem, evaluations=evaluations)
    assert next(iter(findings.finalists)) == BEST_LAYOUT
    assert len(evaluated) == len(set(evaluated)) == evaluations
    assert {sum(genes) for genes in evaluated} == {5}
    assert {outcome.reason for genes, outcome in findings.estimates.items() if genes[2]} == {"mechanism"}


@pytest.mark.parametrize("algorithm", ["pso", "ga"])
def test_a_constrained_minimum_is_approached_from_the_feasible_side(algorithm):
    runs = [search(Analytic(sizes(4), bowl, algorithm), evaluations=900, seed=seed) for seed in (1, 2, 3)]
    lowest, median, _ = sorted(next(iter(run.finalists.values())).values["f"] for run in runs)
    assert 1 <= lowest <= median < 1.05


@pytest.mark.parametrize("algorithm", ["mopso", "nsga2"])
def test_the_front_of_two_bowls_is_found_from_end_to_end(algorithm):
    findings = search(Analytic(sizes(3), two_bowls, algorithm, ("f", "g")), evaluations=600)
    points = [outcome.scores("fg") for outcome in findings.finalists.values()]
    assert all(math.sqrt(f) + math.sqrt(g) == pytest.approx(math.sqrt(3), rel=0.2) for f, g in points)
    assert min(f for f, _ in points) < 0.1
    assert min(g for _, g in points) < 0.1


@pytest.mark.parametrize("algorithm", ["ga", "island-ga", "pso", "nsga2", "mopso"])
def test_the_seed_fixes_the_search(algorithm):
    objectives = ("f", "g") if algorithm in ("nsga2", "mopso") else ("f",)
    problem = Analytic(sizes(2), two_bowls, algorithm, objectives)
    first, again, other = (answer(search(problem, evaluations=160, seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("algorithm", ["ga", "island-ga", "pso", "nsga2", "mopso"])
@pytest.mark.parametrize("result", [failure("mechanism"), Outcome({"f": 1.0, "g": 1.0})])
def test_a_tiny_flat_space_ends_the_search(algorithm, result):
    space = DesignSpace([Slot((KEEP, DEVICE))] * 3, [count_of(DEVICE, 3, 1, 1)])
    objectives = ("f", "g") if algorithm in ("nsga2", "mopso") else ("f",)
    findings = search(Analytic(space, lambda _: result, algorithm, objectives))
    assert findings.stopped == "every design was evaluated"
    assert len(findings.finalists) == (3 if result.feasible else 0)


def test_the_algorithm_follows_the_space_and_the_budget():
    layouts = five_of_fifteen()
    assert choose_algorithm(Search(layouts, "f"), 3003) == "enumerate"
    assert choose_algorithm(Search(layouts, "f"), 3002) == "ga"
    assert choose_algorithm(Search(layouts, "fg"), 600) == "nsga2"
    assert choose_algorithm(Search(sizes(2), "f"), 600) == "pso"
    assert choose_algorithm(Search(sizes(2), "fg"), 600) == "mopso"


def test_finalists_are_ranked_by_the_history_not_by_the_estimate():
    def reverse(genes):
        return Outcome({"f": -forgone_worth(genes).values["f"]})

    findings = search(Analytic(five_of_fifteen(), forgone_worth, "enumerate", proof=reverse), finalists=2)
    assert [findings.estimates[genes].values["f"] for genes in findings.finalists] == [56, 55]


def test_when_the_history_rejects_every_finalist_designs_with_more_to_spare_are_tried():
    def harsher(genes):
        ratio = bowl(genes).values["constraint_ratio"] * 1.15
        return Outcome({"f": bowl(genes).values["f"], "constraint_ratio": ratio}, max(ratio - 1, 0.0))

    findings = search(Analytic(sizes(4), bowl, "ga", proof=harsher), evaluations=200, finalists=3)
    assert [outcome.feasible for outcome in findings.finalists.values()] == [True] * 3 + [False] * 3


def test_fronts_leave_out_the_infeasible_and_the_shortlist_spans_the_first():
    points = [(0, 10), (1, 6), (3, 3), (6, 1), (10, 0), (5, 5)]
    outcomes = {(float(f),): Outcome({"f": f, "g": g}) for f, g in points} | {(-1.0,): Outcome({"f": 0, "g": 0}, 0.1)}
    assert fronts(outcomes, "fg") == [[(0,), (1,), (3,), (6,), (10,)], [(5,)]]
    assert shortlist(outcomes, "fg", 3) == [(3,), (0,), (10,)]


def test_each_family_has_finalists_of_its_own():
    def by_first_place(genes):
        return replace(forgone_worth(genes), family="with" if genes[0] else "without")

    findings = search(Analytic(five_of_fifteen(), by_first_place, "enumerate"), finalists=1)
    assert [(one.family, one.values["f"]) for one in findings.finalists.values()] == [("with", 63), ("without", 55)]
