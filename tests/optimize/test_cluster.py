import socket
import time
from contextlib import ExitStack
from functools import partial

import pytest
from analytic_searches import Analytic, answer, five_of_fifteen, forgone_worth, search
from loopback_cluster import loopback_cluster

from retrofit import cluster
from retrofit.errors import InputError
from retrofit.executors import open_executor
from retrofit.optimize.workers import PooledEvaluator

pytest.importorskip("distributed")


def test_a_search_outlives_one_lost_worker_and_stops_when_all_are_lost(tmp_path, monkeypatch):
    problem = Analytic(five_of_fifteen(), forgone_worth)
    alone = search(problem, evaluations=150)
    problem.log, problem.pause = tmp_path / "log", 0.005
    with loopback_cluster(tmp_path / "cluster") as (address, workers):

        def kill_one(progress):
            if progress.done > 70:
                workers[0].kill()

        evaluator = PooledEvaluator(problem, partial(open_executor, 1, address))
        assert answer(search(problem, workers=evaluator, watch=kill_one, evaluations=150)) == answer(alone)
        assert workers[0].wait() != 0
        assert {int(line.split()[0]) for line in problem.log.read_text().splitlines()} == {one.pid for one in workers}

        with monkeypatch.context() as patch, pytest.raises(InputError, match="another version"):
            patch.setattr(cluster, "source_hash", lambda: "edited")
            search(problem, workers=PooledEvaluator(problem, partial(open_executor, 1, address)))

        monkeypatch.setattr(cluster, "WATCH_SECONDS", 0.05)
        with open_executor(1, address) as executor:
            with pytest.raises(ValueError, match="invalid literal"):
                executor.submit(int, "x").result()
            monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
            workers[1].kill()
            with pytest.raises(InputError, match="no worker"):
                executor.submit(time.sleep, 3600).result(timeout=120)


@pytest.mark.slow
def test_a_lost_scheduler_is_explained(tmp_path):
    with ExitStack() as stack:
        with loopback_cluster(tmp_path / "cluster", workers=1) as (address, _):
            endless = stack.enter_context(open_executor(1, address)).submit(time.sleep, 3600)
        with pytest.raises(InputError, match="scheduler was lost"):
            endless.result(timeout=120)


def test_an_address_where_no_scheduler_listens_is_explained(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="no scheduler answers"), cluster.dask_executor(address):
            pass
