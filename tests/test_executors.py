import os
import sys
import threading
import time
from pathlib import Path

import pytest
import xarray as xr
from worker_tasks import count_threads, die_while_answering

import retrofit
from retrofit import assessment
from retrofit.executors import InProcess, WorkerLostError, open_executor

STORED = Path(__file__).parent / "stored"


def test_a_dead_worker_costs_only_its_own_task():
    with open_executor(2) as executor:
        doomed, others = executor.submit(os._exit, 1), [executor.submit(pow, 2, k) for k in range(4)]
        with pytest.raises(WorkerLostError):
            doomed.result(timeout=120)
        assert [future.result(timeout=120) for future in others] == [1, 2, 4, 8]


@pytest.mark.skipif(sys.platform == "win32", reason="pipes there carry whole messages")
def test_a_worker_that_dies_halfway_through_its_answer_hangs_nothing():
    with open_executor(2) as executor, pytest.raises(WorkerLostError):
        executor.submit(die_while_answering).result(timeout=120)


def test_an_error_or_an_answer_that_cannot_travel_reaches_the_caller():
    with open_executor(2) as executor:
        with pytest.raises(ValueError, match="invalid literal"):
            executor.submit(int, "x").result(timeout=120)
        with pytest.raises(TypeError, match="cannot pickle"):
            executor.submit(threading.Lock).result(timeout=120)


def test_a_worker_has_one_thread_whatever_the_environment_asks(monkeypatch):
    for name in ("OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
        monkeypatch.setenv(name, "8")
    with open_executor(2) as executor:
        assert executor.submit(count_threads).result(timeout=120) == {1}


def test_leaving_ends_what_still_runs():
    with open_executor(2) as executor:
        executor.submit(sys.getrecursionlimit).result(timeout=120)
        endless = [executor.submit(time.sleep, 3600) for _ in range(3)]
    assert all(future.done() for future in endless)


@pytest.mark.slow
def test_processes_give_the_same_results():
    xr.testing.assert_identical(retrofit.assess(STORED, jobs=2), retrofit.assess(STORED))


def test_a_lost_analysis_is_a_status(monkeypatch):
    def lose_the_first(study, scenario, task):
        if scenario.name == "existing":
            raise WorkerLostError("gone")
        return real(study, scenario, task)

    real = assessment._analyse_afresh
    monkeypatch.setattr(assessment, "_analyse_afresh", lose_the_first)
    monkeypatch.setattr(assessment, "open_executor", lambda *_: InProcess())
    results = retrofit.assess(STORED, jobs=2)
    assert results.status.values.tolist() == [["error: gone"], ["ok"]]
    assert results.verdict.values[0] == "incomplete"
    assert results.peak_reaction.sel(scenario="existing").isnull().all()
