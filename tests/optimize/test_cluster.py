import socket
from functools import partial

import pytest
from analytic_searches import Analytic, answer, five_of_fifteen, forgone_worth, search
from loopback_cluster import loopback_cluster

from retrofit import cluster
from retrofit.errors import InputError
from retrofit.executors import open_executor
from retrofit.optimize.workers import PooledEvaluator

pytest.importorskip("distributed")


def test_a_search_that_loses_a_worker_ends_as_one_left_alone(tmp_path):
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

        with open_executor(1, address) as executor, pytest.raises(ValueError, match="invalid literal"):
            executor.submit(int, "x").result()


def test_an_address_where_no_scheduler_listens_is_explained(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="no scheduler answers"), cluster.dask_executor(address):
            pass
