import numpy as np
import pytest
from analytic_searches import Analytic, five_of_fifteen, forgone_worth, search, sizes, two_bowls

from retrofit.optimize import summary
from retrofit.optimize.dataset import build_dataset
from retrofit.optimize.problem import Outcome, Place, Quantity, failure
from retrofit.optimize.space import DesignSpace
from retrofit.report import write_report
from retrofit.report.figures import search as figures

HOSTILE = "</script><b>x"


def dataset(problem, **plan):
    return build_dataset(problem, search(problem, **plan), seed=1)


def trace(figure, name):
    return next(one for one in figure.data if one.name == name)


def test_the_front_holds_exactly_the_undominated_designs_and_each_opens_its_layout():
    found = dataset(Analytic(sizes(2), two_bowls, "nsga2", ("f", "g")), evaluations=60)
    f, g = found.design_f.values, found.design_g.values
    undominated = {(a, b) for a, b in zip(f, g, strict=True) if not ((f <= a) & (g <= b) & (f + g < a + b)).any()}
    front = trace(figures.pareto_front(found), "Front")
    assert set(zip(front.x, front.y, strict=True)) == undominated
    genes = figures.design_layout(found, front.customdata[0]).data[0].x * 1e3
    assert two_bowls(genes).scores("fg") == pytest.approx((front.x[0], front.y[0]))


def test_convergence_falls_to_the_best_and_the_best_places_are_chosen_most():
    found = dataset(Analytic(five_of_fifteen(), forgone_worth, "enumerate"))
    best = figures.convergence(found, "f").data[0].y
    assert (np.diff(best) <= 0).all()
    assert best[-1] == 55
    shares = figures.place_frequency(found).data[0].x
    assert (shares.argmax(), shares[2], shares.sum()) == (6, 0, pytest.approx(500))
    assert summary.reasons(found) == [("mechanism", 1001, "mechanism")]


def test_each_extra_brace_buys_the_next_most_worthy_place():
    class Counted(Analytic):
        quantities = (Quantity("f", "1", "f"), Quantity("brb_count", "1", "count"))

    def worth(genes):
        return Outcome({"f": 10 - np.dot(genes, [2, 5, 1]), "brb_count": sum(genes)})

    space = DesignSpace(five_of_fifteen().slots[:3])
    points = trace(figures.brace_value(dataset(Counted(space, worth, "enumerate"))), "Feasible")
    assert (list(points.x), list(points.y)) == ([0, 1, 2, 3], [10, 5, 3, 2])


def test_a_baseline_that_beats_the_winners_is_pointed_out():
    problem = Analytic(sizes(2), two_bowls, "pso")
    problem.baselines = lambda: {"ideal": (1.5, 1.5), "poor": (3.0, 3.0)}
    (caution,) = summary.cautions(dataset(problem, evaluations=10))
    assert '"ideal" is at least as good as every winner' in caution


@pytest.mark.parametrize("function", [forgone_worth, lambda _: failure(HOSTILE)])
def test_a_report_of_the_search_alone_keeps_names_as_text(tmp_path, function):
    class Named(Analytic):
        places = tuple(Place(f"{HOSTILE}{index}") for index in range(15))

    write_report(dataset(Named(five_of_fifteen(), function), evaluations=30), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Searched by a genetic algorithm" in page
    assert HOSTILE not in page
