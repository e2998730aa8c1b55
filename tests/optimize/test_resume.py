import json
import shutil
from functools import partial
from pathlib import Path

import pytest
from analytic_searches import BEST_LAYOUT, Analytic, answer, bowl, five_of_fifteen, forgone_worth, search, sizes

from retrofit.errors import InputError, InputWarning
from retrofit.executors import open_executor
from retrofit.optimize.checkpoint import Checkpoint
from retrofit.optimize.problem import Outcome, failure
from retrofit.optimize.workers import PooledEvaluator

FIXTURE = Path(__file__).parent / "checkpoint-0123456789ab.jsonl"


def interrupt_at(count):
    def watch(progress):
        if progress.done == count:
            raise KeyboardInterrupt

    return watch


@pytest.mark.parametrize("algorithm", ["ga", "island-ga", "pso", "enumerate"])
def test_an_interrupted_search_resumes_to_the_same_answer_without_repeating_work(tmp_path, algorithm):
    problem = Analytic(five_of_fifteen(), forgone_worth, algorithm)
    alone = search(problem, evaluations=120)
    problem.log = tmp_path / "log"
    with pytest.raises(KeyboardInterrupt):
        search(problem, tmp_path, watch=interrupt_at(67), evaluations=120)
    assert answer(search(problem, tmp_path, evaluations=120)) == answer(alone)
    assert len(problem.log.read_text().splitlines()) == len(alone.estimates)


def test_a_line_cut_short_by_a_kill_costs_one_evaluation(tmp_path):
    problem = Analytic(sizes(4), bowl, "pso")
    search(problem, tmp_path, evaluations=30, finalists=0)
    stored = tmp_path / FIXTURE.name
    stored.write_bytes(stored.read_bytes()[:-25])
    problem.log = tmp_path / "log"
    runs = [answer(search(problem, tmp_path, evaluations=50)) for _ in range(2)]
    assert len(problem.log.read_text().splitlines()) == 21
    assert runs[0] == runs[1] == answer(search(problem, evaluations=50))


def test_a_spent_time_budget_stays_spent_and_a_larger_one_goes_on(tmp_path):
    problem = Analytic(five_of_fifteen(), forgone_worth, pause=0.002)
    first = search(problem, tmp_path, seconds=0.01)
    assert first.stopped == "the time budget was spent"
    assert answer(search(problem, tmp_path, seconds=0.01)) == answer(first)
    assert search(problem, tmp_path, seconds=0.01, seed=2).estimates
    assert answer(search(problem, tmp_path, evaluations=40)) == answer(search(problem, evaluations=40))


def test_a_changed_study_neither_uses_nor_loses_the_earlier_work(tmp_path):
    stored = {(1.0,): failure("mechanism"), (2.0,): Outcome({"f": 0.1 + 0.2}, moved_to=(3.0,), family="a")}
    Checkpoint(tmp_path, "a" * 64).add("estimate", stored.items(), 1.0)
    with pytest.warns(InputWarning, match="the study has changed"):
        assert Checkpoint(tmp_path, "b" * 64).outcomes["estimate"] == {}
    assert Checkpoint(tmp_path, "a" * 64).outcomes["estimate"] == stored


def test_a_stored_checkpoint_of_format_1_still_opens(tmp_path):
    shutil.copy(FIXTURE, tmp_path)
    checkpoint = Checkpoint(tmp_path, "0123456789abcdef")
    estimates = checkpoint.outcomes["estimate"]
    assert len(estimates) == 12
    assert all(outcome == forgone_worth(genes) for genes, outcome in estimates.items())
    assert len(checkpoint.outcomes["confirm"]) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [(json.dumps({"format": 2}), "format 2"), ("", "cannot be read"), ("\x80\x04pickle", "cannot be read")],
)
def test_a_foreign_checkpoint_is_refused_and_left_alone(tmp_path, content, message):
    (tmp_path / FIXTURE.name).write_bytes(content.encode())
    with pytest.raises(InputError, match=message):
        Checkpoint(tmp_path, "0123456789abcdef")
    assert (tmp_path / FIXTURE.name).read_bytes() == content.encode()


def test_the_answer_does_not_depend_on_the_number_of_workers(tmp_path):
    problem = Analytic(five_of_fifteen(), forgone_worth)
    alone = search(problem, evaluations=300)
    problem.log = tmp_path / "log"
    shared = search(problem, workers=PooledEvaluator(problem, partial(open_executor, 2)), evaluations=300)
    assert answer(shared) == answer(alone)
    assert next(iter(shared.finalists)) == BEST_LAYOUT
    assert len({line.split()[0] for line in problem.log.read_text().splitlines()}) == 2


def test_a_function_that_cannot_travel_is_explained():
    problem = Analytic(five_of_fifteen(), lambda genes: Outcome())
    with pytest.raises(InputError, match="top level of a module"):
        search(problem, workers=PooledEvaluator(problem, partial(open_executor, 2)))
